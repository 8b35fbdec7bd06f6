//! The grammar of patterns and types.

use chumsky::prelude::*;
use recurra_ir::Literal;

use super::input::{
    Rule, bracketed, joined, list, located, maybe, nested, number, place, quietly, separated, several,
    to_the_right, token, tuple, word,
};
use super::token::Kind;
use crate::surface::{Label, Pattern, PatternKind, Tree, TypeExpr, TypeKind};

/// A whole pattern.
pub(super) fn pattern<'a>() -> Rule<'a, Pattern> {
    recursive(|pattern| {
        let simple = simple_pattern(pattern.boxed());
        let constructed = word(Kind::Constructor)
            .then(nested(None, simple.clone()).or_not())
            .map(|(name, argument)| PatternKind::Construct(name, argument));
        let operand = nested(Some("a pattern"), located(constructed.boxed()).or(simple).boxed());
        let cons = to_the_right(separated(operand, Kind::Cons), PatternKind::Cons);
        let alternative = tuple(separated(cons.clone(), Kind::Comma), PatternKind::Tuple);
        let further = maybe(Kind::Bar).ignore_then(alternative.clone()).repeated();
        let alternatives = alternative.foldl(further.clone(), |a, b| joined(a, b, PatternKind::Or));
        // `as` names all that is before it, and the pattern may go on, as in `x :: _ as all, n`.
        let naming = maybe(Kind::As)
            .ignore_then(word(Kind::Name))
            .then(maybe(Kind::Comma).ignore_then(cons).repeated().collect::<Vec<Pattern>>())
            .then(further.collect::<Vec<Pattern>>());
        alternatives
            .foldl(naming.repeated(), |pattern: Pattern, ((name, mut components), others)| {
                let span = pattern.span.cover(name.span);
                let mut named = Tree::new(PatternKind::As(pattern, name), span);
                if let Some(span) = components.last().map(|last| span.cover(last.span)) {
                    components.insert(0, named);
                    named = Tree::new(PatternKind::Tuple(components), span);
                }
                others.into_iter().fold(named, |a, b| joined(a, b, PatternKind::Or))
            })
            .boxed()
    })
    .boxed()
}

/// A pattern that can be a parameter without parentheses.
pub(super) fn simple_pattern<'a>(pattern: Rule<'a, Pattern>) -> Rule<'a, Pattern> {
    let annotated = pattern.clone().then(annotation()).map_with(|(pattern, ty), context| match ty {
        Some(ty) => Tree::new(PatternKind::Annotated(pattern, ty), place(context)),
        None => pattern,
    });
    let parenthesised = bracketed(Kind::Open, annotated.or_not().boxed()).map_with(|inner, context| {
        inner.unwrap_or_else(|| Tree::new(PatternKind::Literal(Literal::Unit), place(context)))
    });
    let plain = choice([
        word(Kind::Name).map(|name| PatternKind::Var(name.text)).boxed(),
        maybe(Kind::Underscore).to(PatternKind::Any).boxed(),
        literal().map(PatternKind::Literal).boxed(),
        word(Kind::Constructor).map(|name| PatternKind::Construct(name, None)).boxed(),
        list(pattern).map(PatternKind::List).boxed(),
    ]);
    located(plain.boxed()).or(parenthesised).boxed()
}

/// A numeral or a truth value.
pub(super) fn literal<'a>() -> Rule<'a, Literal> {
    let truth =
        quietly(|kind| matches!(kind, Kind::True | Kind::False).then_some(Literal::Bool(kind == Kind::True)));
    number().map(Literal::Nat).or(truth).boxed()
}

/// `: type`, if it is there.
pub(super) fn annotation<'a>() -> Rule<'a, Option<TypeExpr>> {
    maybe(Kind::Colon).ignore_then(type_expr()).or_not().boxed()
}

/// A type variable, without its quote.
pub(super) fn type_variable<'a>() -> Rule<'a, String> {
    word(Kind::TypeVariable).map(|name| name.text[1..].to_owned()).boxed()
}

/// A type.
pub(super) fn type_expr<'a>() -> Rule<'a, TypeExpr> {
    recursive(|ty| {
        let plain = choice([
            word(Kind::Name).map(|name| TypeKind::Named(name, Vec::new())).boxed(),
            type_variable().map(TypeKind::Var).boxed(),
            maybe(Kind::Underscore).to(TypeKind::Any).boxed(),
        ]);
        let arguments = located(plain.boxed())
            .map(|only| vec![only])
            .or(bracketed(Kind::Open, separated(ty.boxed(), Kind::Comma)));
        let names = several(word(Kind::Name));
        let applied =
            nested(Some("a type"), arguments.boxed()).then(names).map_with(|(mut types, names), context| {
                let span = place(context);
                for name in names {
                    let span = recurra_ir::Span { end: name.span.end, ..span };
                    types = vec![Tree::new(TypeKind::Named(name, types), span)];
                }
                if types.len() > 1 {
                    let message = "these types need the name of a type after them";
                    let fault = recurra_ir::Diagnostic::error("syntax error", span, message);
                    context.state().refuse(fault.with_hint("the type of pairs is written `a * b`"));
                }
                types.remove(0)
            });
        let product = tuple(separated(applied.boxed(), Kind::Star), TypeKind::Tuple);
        to_the_right(separated(product, Kind::Arrow), |a, b| TypeKind::Arrow(Label::None, a, b))
    })
    .boxed()
}

/// The parameters of a type declaration: none, `'a`, or `('a, 'b)`.
pub(super) fn type_parameters<'a>() -> Rule<'a, Vec<String>> {
    let several = separated(type_variable(), Kind::Comma).delimited_by(maybe(Kind::Open), token(Kind::Close));
    let some = nested(None, type_variable().map(|only| vec![only]).or(several).boxed());
    some.or_not().map(Option::unwrap_or_default).boxed()
}
