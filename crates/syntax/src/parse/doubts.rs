//! Warnings about text whose layout says one thing while the grammar reads another.

use recurra_ir::{Diagnostic, deep};
use rustc_hash::FxHashSet;

use super::token::{Kind, Token};
use crate::limits::MAX_ERRORS;
use crate::surface::{Item, ItemKind, Pattern, PatternKind};

/// The warnings, in source order.
pub(super) fn doubts(text: &str, tokens: &[Token]) -> Vec<Diagnostic> {
    let mut doubts = Vec::new();
    // The recursive functions of the current item, and whether the current application calls one.
    let (mut recursive, mut calling) = (FxHashSet::default(), false);
    for (index, pair) in tokens.windows(2).enumerate() {
        let (previous, token) = (pair[0], pair[1]);
        match token.kind {
            Kind::Name if matches!(previous.kind, Kind::Rec | Kind::Fix) => {
                recursive.insert(token.text(text));
            }
            Kind::Name if previous.kind.ends_argument() && token.starts_line(text) => {
                doubts.push(unindented_argument(token));
            }
            Kind::Name | Kind::Number if previous.kind.ends_argument() => {
                doubts.extend(calling.then(|| tight_operator(text, &tokens[index + 1..])).flatten());
            }
            Kind::Name => calling = recursive.contains(token.text(text)),
            kind if kind.starts_item() && token.starts_line(text) => recursive = FxHashSet::default(),
            _ => calling = false,
        }
        if doubts.len() == MAX_ERRORS {
            break;
        }
    }
    doubts
}

/// The budgets of an item that no reported definition will have.
pub(super) fn unchecked_budgets(item: &Item) -> Vec<Diagnostic> {
    let ItemKind::Let { bindings, .. } = &item.kind else { return Vec::new() };
    let unreported = bindings.iter().filter(|binding| item.hidden || !has_name(&binding.pattern));
    let warning = |span| {
        Diagnostic::unchecked_budget(span, "nothing checks a budget in this place")
            .with_hint("give it to a definition that has a name and is not hidden")
    };
    unreported.filter_map(|binding| Some(warning(binding.budget.as_ref()?.span))).collect()
}

fn has_name(pattern: &Pattern) -> bool {
    deep(|| match &*pattern.kind {
        PatternKind::Var(_) | PatternKind::As(..) => true,
        PatternKind::Any | PatternKind::Literal(_) | PatternKind::Range(..) => false,
        PatternKind::Tuple(parts) | PatternKind::List(parts) => parts.iter().any(has_name),
        PatternKind::Cons(head, tail) => has_name(head) || has_name(tail),
        PatternKind::Construct(_, argument) => argument.iter().any(has_name),
        PatternKind::Record(fields) => fields.iter().any(|(_, field)| has_name(field)),
        PatternKind::Or(inner, _) | PatternKind::Annotated(inner, _) => has_name(inner),
    })
}

/// A line such as `fact 5` or `f x = x` after a definition is more arguments for the end of that definition.
fn unindented_argument(token: Token) -> Diagnostic {
    Diagnostic::warning("unindented argument", token.span, "this is read as an argument to the line above")
        .with_hint(
            "start a definition with `let`, give an expression to run with `--call`, or indent this line",
        )
}

/// In `f n-1`, the recursive call is on `n`. `tokens` start at that argument.
fn tight_operator(text: &str, tokens: &[Token]) -> Option<Diagnostic> {
    let [argument, operator, number, ..] = tokens else { return None };
    let tight = argument.span.end == operator.span.start && operator.span.end == number.span.start;
    (tight && matches!((operator.kind, number.kind), (Kind::Minus | Kind::Slash, Kind::Number))).then(|| {
        let span = argument.span.cover(number.span);
        let (argument, whole) = (argument.text(text), &text[span.within(text)]);
        let message =
            format!("the function gets `{argument}`, and {} works on its result", operator.kind.describe());
        Diagnostic::warning("operator outside a call", span, message)
            .with_hint(format!("write `({whole})` to pass it all, or put spaces around the operator"))
    })
}
