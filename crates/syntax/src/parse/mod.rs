//! From `.pcf` text to the surface syntax tree.

mod doubts;
mod error;
mod expr;
mod input;
mod item;
mod lexer;
mod pattern;
mod token;
mod typeset;

use chumsky::extra::SimpleState;
use chumsky::prelude::*;
use recurra_ir::{Diagnostic, Span};

use self::input::{Extra, Progress, Rule, Tokens, Wanted, token};
use self::token::{Kind, Token};
pub use self::typeset::plain_spelling;
use crate::limits::MAX_ERRORS;
use crate::surface::{Expr, Module};

/// As much of a file as could be read.
#[derive(Default)]
pub(crate) struct Parsed {
    /// The items without syntax errors.
    pub module: Module,
    pub errors: Vec<Diagnostic>,
    /// The names in the other items, any of which they may have been meant to define.
    pub lost_names: Vec<Span>,
}

/// Parses a `.pcf` file. After an error it goes on at the next item that starts a line.
pub(crate) fn file(text: &str) -> Parsed {
    let parsed = lexer::tokens(text).and_then(|(tokens, errors)| {
        let mut parsed = run(module(), text, &tokens).map_err(|error| joined(errors.clone(), error))?;
        parsed.errors.extend(errors);
        parsed.module.warnings = doubts::doubts(text, &tokens);
        parsed.module.warnings.extend(parsed.module.items.iter().flat_map(doubts::unchecked_budgets));
        Ok(parsed)
    });
    parsed.unwrap_or_else(|errors| Parsed { errors, ..Parsed::default() })
}

/// Parses one `.pcf` expression, such as a call.
pub fn parse_expression(text: &str) -> Result<Expr, Vec<Diagnostic>> {
    let (tokens, errors) = lexer::tokens(text)?;
    let ending = input::maybe(Kind::Separator).or_not().then(token(Kind::EndOfText));
    run(expr::expr().then_ignore(ending).boxed(), text, &tokens).map_err(|error| joined(errors, error))
}

/// The lexer's errors and the parser's, in source order.
fn joined(mut errors: Vec<Diagnostic>, error: Option<Diagnostic>) -> Vec<Diagnostic> {
    errors.extend(error);
    errors.sort_by_key(|error| error.span);
    errors
}

fn run<'a, T>(rule: Rule<'a, T>, text: &'a str, tokens: Tokens<'a>) -> Result<T, Option<Diagnostic>> {
    let mut progress = SimpleState(Progress {
        text,
        tokens,
        furthest: 0,
        expected: Vec::new(),
        fault: None,
        depth: 0,
        operator: 0,
    });
    let parsed = rule.parse_with_state(tokens, &mut progress).into_output();
    parsed.ok_or_else(|| error::explain(&mut progress, 0))
}

fn module<'a>() -> Rule<'a, Parsed> {
    let (strategy, item) = (item::strategy(), item::item());
    custom::<_, Tokens<'a>, _, Extra<'a>>(move |input| {
        let mut parsed = Parsed::default();
        parsed.module.strategy = input.parse(&strategy)?;
        // Where the current item starts, and how many intact ones come before it.
        let (mut start, mut before) = (*input.cursor().inner(), 0);
        while parsed.errors.len() < MAX_ERRORS {
            let index = *input.cursor().inner();
            let progress = input.state();
            progress.reach(index);
            // A phrase may end early, because what follows it broke off part of the way through.
            let intact = progress.furthest == index && progress.fault.is_none();
            let resume = match progress.tokens[index].kind {
                Kind::EndOfText if intact => break,
                Kind::Separator if intact => index + 1,
                kind if intact && kind.starts_item() => {
                    (start, before) = (index, parsed.module.items.len());
                    let checkpoint = input.save();
                    match input.parse(&item) {
                        Ok(item) => parsed.module.items.push(item),
                        Err(_) => input.rewind(checkpoint),
                    }
                    continue;
                }
                _ => {
                    if intact {
                        progress.expected = vec![Wanted::Phrase("a definition")];
                    }
                    parsed.errors.extend(error::explain(progress, start));
                    parsed.module.items.truncate(before);
                    let resume = next_item(progress).max(index);
                    let is_name = |token: &&Token| matches!(token.kind, Kind::Name | Kind::Constructor);
                    parsed
                        .lost_names
                        .extend(progress.tokens[start..resume].iter().filter(is_name).map(|name| name.span));
                    resume
                }
            };
            (start, before) = (resume, parsed.module.items.len());
            (progress.furthest, progress.depth) = (resume, 0);
            progress.expected.clear();
            (index..resume).for_each(|_| input.skip());
        }
        while input.next().is_some() {}
        Ok(parsed)
    })
    .boxed()
}

/// The index of the first unread token that starts both a line and an item, or of the end.
fn next_item(progress: &Progress<'_>) -> usize {
    let unread = progress.tokens.iter().skip(progress.furthest);
    let skipped =
        unread.take_while(|token| !(token.kind.starts_item() && token.starts_line(progress.text))).count();
    (progress.furthest + skipped).min(progress.tokens.len() - 1)
}
