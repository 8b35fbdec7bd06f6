//! The grammar of top-level items.

use chumsky::prelude::*;
use recurra_ir::{Budget, Diagnostic};

use super::expr::{binding, expr};
use super::input::{Context, Rule, bracketed, maybe, nested, place, separated, token, word};
use super::pattern::{type_expr, type_parameters};
use super::token::Kind;
use crate::Strategy;
use crate::surface::{Binding, Item, ItemKind, TypeDeclaration, TypeDefinition, Variant};

/// `strategy cbv` or `strategy cbn`, if it is there.
pub(super) fn strategy<'a>() -> Rule<'a, Strategy> {
    let named = word(Kind::Name).map_with(|name, context| match name.text.as_str() {
        "cbv" => Strategy::Cbv,
        "cbn" => Strategy::Cbn,
        _ => {
            let fault = Diagnostic::error("unknown strategy", name.span, "this is not a strategy");
            context
                .state()
                .refuse(fault.with_hint("write `cbv` for call-by-value or `cbn` for call-by-name"));
            Strategy::default()
        }
    });
    maybe(Kind::Strategy).ignore_then(named).or_not().map(Option::unwrap_or_default).boxed()
}

/// One item.
pub(super) fn item<'a>() -> Rule<'a, Item> {
    let expr = expr();
    let binding = binding(expr.clone());
    let leading = attribute(Kind::LeadingAttribute).repeated().collect::<Vec<_>>().boxed();
    let first = maybe(Kind::Let).ignore_then(leading.clone()).then(maybe(Kind::Rec).or_not());
    let first =
        first.then(definition(binding.clone())).map_with(|((leading, recursive), definition), context| {
            (recursive.is_some(), attributed((leading, definition), context))
        });
    let later = maybe(Kind::And).ignore_then(leading).then(definition(binding)).map_with(attributed);
    let definitions =
        first.then(later.repeated().collect::<Vec<_>>()).map(|((recursive, first), mut definitions)| {
            definitions.insert(0, first);
            let hidden = definitions.iter().all(|(_, hidden)| *hidden);
            let bindings = definitions.into_iter().map(|(binding, _)| binding).collect();
            Item { kind: ItemKind::Let { recursive, bindings }, hidden }
        });
    let types = maybe(Kind::Type)
        .ignore_then(separated(type_declaration(), Kind::And))
        .map(|declarations| ItemKind::Types { recursive: true, declarations });
    let params =
        maybe(Kind::Param).ignore_then(separated(word(Kind::Name), Kind::Comma)).map(ItemKind::Params);
    let assumption = maybe(Kind::Assume)
        .ignore_then(word(Kind::Name))
        .then(token(Kind::Colon).ignore_then(type_expr()))
        .then(token(Kind::Eq).ignore_then(expr))
        .map_with(|((name, ty), potential), context| ItemKind::Assume {
            name,
            ty,
            potential,
            span: place(context),
        });
    let exception = maybe(Kind::Exception).ignore_then(variant()).map(ItemKind::Exception);
    let others = choice([types.boxed(), exception.boxed(), params.boxed(), assumption.boxed()])
        .then(attribute(Kind::Attribute).or_not())
        .map_with(|(kind, attribute), context| {
            if let Some(Attribute::Cost(Budget { span, .. })) = attribute {
                let fault = Diagnostic::error("misplaced budget", span, "only a `let` can have a budget");
                context.state().refuse(fault.with_hint("move it after the definition that it is meant for"));
            }
            Item { kind, hidden: matches!(attribute, Some(Attribute::Hidden)) }
        });
    definitions.or(others).boxed()
}

enum Attribute {
    Cost(Budget),
    Hidden,
}

/// A binding, and the attributes after it.
fn definition<'a>(binding: Rule<'a, Binding>) -> Rule<'a, (Binding, Vec<Attribute>)> {
    binding.then(attribute(Kind::Attribute).repeated().collect()).boxed()
}

/// A binding with the attributes before and after it, and whether it is hidden.
fn attributed(
    (leading, (mut binding, trailing)): (Vec<Attribute>, (Binding, Vec<Attribute>)),
    context: &mut Context<'_, '_>,
) -> (Binding, bool) {
    let mut hidden = false;
    for attribute in leading.into_iter().chain(trailing) {
        match attribute {
            Attribute::Hidden => hidden = true,
            Attribute::Cost(budget) if binding.budget.is_none() => binding.budget = Some(budget),
            Attribute::Cost(Budget { span, .. }) => context.state().refuse(
                Diagnostic::error("two budgets", span, "this definition has a budget already")
                    .with_hint("keep one of them"),
            ),
        }
    }
    (binding, hidden)
}

/// `[@@cost "..."]` or `[@@hidden]`. Any other is an error, so that a misspelt budget cannot pass unchecked.
fn attribute<'a>(open: Kind) -> Rule<'a, Attribute> {
    bracketed(open, word(Kind::Name).then(word(Kind::Text).or_not()).boxed())
        .map_with(|(name, text), context| match (name.text.as_str(), text, place(context)) {
            ("cost", Some(quoted), span) => {
                // The budget is kept as written, for the parser of formulas to read.
                let source = context.state().text;
                let mut inside = source[quoted.span.within(source)].chars();
                inside.next();
                inside.next_back();
                Attribute::Cost(Budget { text: inside.as_str().to_owned(), span })
            }
            ("hidden", None, _) => Attribute::Hidden,
            (_, _, span) => {
                let fault = Diagnostic::error("unknown attribute", span, "this is not a budget");
                context.state().refuse(fault.with_hint("a budget is written `[@@cost \"n*log(n)\"]`"));
                Attribute::Hidden
            }
        })
        .boxed()
}

fn variant<'a>() -> Rule<'a, Variant> {
    let argument = maybe(Kind::Of).ignore_then(type_expr()).or_not();
    word(Kind::Constructor).then(argument).map(|(name, argument)| Variant { name, argument }).boxed()
}

fn type_declaration<'a>() -> Rule<'a, TypeDeclaration> {
    let variants = maybe(Kind::Bar).or_not().ignore_then(separated(variant(), Kind::Bar));
    let definition =
        variants.map(TypeDefinition::Variants).or(nested(None, type_expr()).map(TypeDefinition::Alias));
    type_parameters()
        .then(word(Kind::Name))
        .then(token(Kind::Eq).ignore_then(definition))
        .map(|((parameters, name), definition)| TypeDeclaration { name, parameters, definition })
        .boxed()
}
