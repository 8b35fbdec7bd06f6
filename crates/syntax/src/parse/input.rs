//! The parsers of single tokens, and the state that they share.
//!
//! The grammar needs one token of look-ahead, so the first token that nothing accepts is the error. The state
//! records it, and from then on every earlier token is refused. That keeps a failed parse linear: chumsky
//! would otherwise try the broken phrase again at each enclosing level.

use chumsky::extra::{Full, SimpleState};
use chumsky::input::MapExtra;
use chumsky::prelude::*;
use recurra_ir::{Diagnostic, Nat, Span, deep};

use super::token::{Kind, Token};
use super::typeset::spelling;
use crate::limits::{MAX_NESTING, too_deep};
use crate::surface::{Name, Tree};

pub(super) type Tokens<'a> = &'a [Token];
pub(super) type Extra<'a> = Full<EmptyErr, SimpleState<Progress<'a>>, ()>;
pub(super) type Rule<'a, T> = Boxed<'a, 'a, Tokens<'a>, T, Extra<'a>>;
pub(super) type Context<'a, 'b> = MapExtra<'a, 'b, Tokens<'a>, Extra<'a>>;

/// How far the parse has come.
pub(super) struct Progress<'a> {
    pub text: &'a str,
    pub tokens: Tokens<'a>,
    /// The index of the last token looked at.
    pub furthest: usize,
    /// What would have been accepted there.
    pub expected: Vec<Wanted>,
    /// A fault that has a better message than a list of what was expected.
    pub fault: Option<Diagnostic>,
    pub depth: usize,
    /// The index of the last operator counted in `depth`.
    pub operator: usize,
}

/// Something that the parser looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Token(Kind),
    Phrase(&'static str),
}

/// A token that `select` accepts. A failure is not mentioned in messages.
pub(super) fn quietly<'a, T: 'a>(select: impl Fn(Kind) -> Option<T> + Clone + 'a) -> Rule<'a, T> {
    accept(None, move |token, _| select(token.kind))
}

/// This token, where the phrase could go on without it.
pub(super) fn maybe<'a>(kind: Kind) -> Rule<'a, ()> {
    quietly(move |found| (found == kind).then_some(()))
}

/// This token.
pub(super) fn token<'a>(kind: Kind) -> Rule<'a, ()> {
    accept(Some(Wanted::Token(kind)), move |found, _| (found.kind == kind).then_some(()))
}

/// The text of a token of this kind.
pub(super) fn word<'a>(kind: Kind) -> Rule<'a, Name> {
    accept(Some(Wanted::Token(kind)), move |found, text| {
        (found.kind == kind).then(|| Name { text: spelling(found.text(text)).into_owned(), span: found.span })
    })
}

/// A numeral.
pub(super) fn number<'a>() -> Rule<'a, Nat> {
    accept(Some(Wanted::Token(Kind::Number)), |found, text| {
        // The parser of numbers passes over `_`.
        (found.kind == Kind::Number).then(|| Nat(spelling(found.text(text)).parse().unwrap_or_default()))
    })
}

fn accept<'a, T: 'a>(
    wanted: Option<Wanted>,
    select: impl Fn(Token, &str) -> Option<T> + Clone + 'a,
) -> Rule<'a, T> {
    custom::<_, Tokens<'a>, T, Extra<'a>>(move |input| {
        let (index, found) = (*input.cursor().inner(), input.next());
        let progress = input.state();
        progress.reach(index);
        if index < progress.furthest || progress.fault.is_some() {
            return Err(EmptyErr::default());
        }
        found.and_then(|found| select(found, progress.text)).ok_or_else(|| {
            progress.expected.extend(wanted);
            EmptyErr::default()
        })
    })
    .boxed()
}

/// `rule`, one level deeper. If it cannot even start, messages say that `phrase` was expected.
pub(super) fn nested<'a, T: 'a>(phrase: Option<&'static str>, rule: Rule<'a, T>) -> Rule<'a, T> {
    custom::<_, Tokens<'a>, T, Extra<'a>>(move |input| {
        let index = *input.cursor().inner();
        input.state().reach(index);
        let known = input.state().expected.len();
        input.state().descend(index);
        let parsed = deep(|| input.parse(&rule));
        let progress = input.state();
        progress.depth -= 1;
        if parsed.is_err() && progress.furthest == index {
            progress.expected.truncate(known);
            progress.expected.extend(phrase.map(Wanted::Phrase));
        }
        parsed
    })
    .boxed()
}

/// The place of what was just parsed.
pub(super) fn place(context: &mut Context<'_, '_>) -> Span {
    let (range, tokens) = (context.span(), context.state().tokens);
    tokens[range.start].span.cover(tokens[range.end.saturating_sub(1).max(range.start)].span)
}

/// What `rule` parses, with its place.
pub(super) fn located<'a, K: Default + 'a>(rule: Rule<'a, K>) -> Rule<'a, Tree<K>> {
    rule.map_with(|kind, context| Tree::new(kind, place(context))).boxed()
}

/// `open`, then `rule`, then the matching bracket.
pub(super) fn bracketed<'a, T: 'a>(open: Kind, rule: Rule<'a, T>) -> Rule<'a, T> {
    rule.delimited_by(maybe(open), token(open.closer().unwrap_or(open))).boxed()
}

/// One or more of `rule`, with `separator` between them.
pub(super) fn separated<'a, T: 'a>(rule: Rule<'a, T>, separator: Kind) -> Rule<'a, Vec<T>> {
    rule.separated_by(maybe(separator)).at_least(1).collect().boxed()
}

/// Any number of `rule`, such as arguments. Each becomes a level of nesting, so there is a limit on them.
pub(super) fn several<'a, T: 'a>(rule: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    let limited = |all: Vec<T>, context: &mut Context<'a, '_>| {
        if all.len() > MAX_NESTING {
            let span = place(context);
            context.state().refuse(too_deep(span));
        }
        all
    };
    nested(None, rule).repeated().at_most(MAX_NESTING + 1).collect().map_with(limited).boxed()
}

/// `[a; b; c]`.
pub(super) fn list<'a, T: 'a>(element: Rule<'a, T>) -> Rule<'a, Vec<T>> {
    bracketed(Kind::OpenList, element.separated_by(token(Kind::Semicolon)).allow_trailing().collect().boxed())
}

/// One part as it stands, or several as a tuple.
pub(super) fn tuple<'a, K: Default + 'a>(
    parts: Rule<'a, Vec<Tree<K>>>,
    make: fn(Vec<Tree<K>>) -> K,
) -> Rule<'a, Tree<K>> {
    parts
        .map_with(move |mut parts, context| match parts.len() {
            1 => parts.remove(0),
            _ => Tree::new(make(parts), place(context)),
        })
        .boxed()
}

/// Two trees under one node.
pub(super) fn joined<K: Default>(
    left: Tree<K>,
    right: Tree<K>,
    make: impl Fn(Tree<K>, Tree<K>) -> K,
) -> Tree<K> {
    let span = left.span.cover(right.span);
    Tree::new(make(left, right), span)
}

/// `a, b, c` as `make(a, make(b, c))`.
pub(super) fn to_the_right<'a, K: Default + 'a>(
    parts: Rule<'a, Vec<Tree<K>>>,
    make: fn(Tree<K>, Tree<K>) -> K,
) -> Rule<'a, Tree<K>> {
    let fold =
        move |parts: Vec<Tree<K>>| parts.into_iter().rev().reduce(|right, left| joined(left, right, make));
    parts.try_map(move |parts, _| fold(parts).ok_or_else(EmptyErr::default)).boxed()
}

impl Progress<'_> {
    /// Notes that the token with this index is being looked at.
    pub fn reach(&mut self, index: usize) {
        if index > self.furthest {
            self.furthest = index;
            self.expected.clear();
        }
    }

    /// Counts one more level of nesting, at the token with this index.
    pub fn descend(&mut self, index: usize) {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            self.refuse(too_deep(self.tokens[index.min(self.tokens.len() - 1)].span));
        }
    }

    /// Stops the parse of this item with a message of its own.
    pub fn refuse(&mut self, fault: Diagnostic) {
        self.fault.get_or_insert(fault);
    }
}
