//! What a definition's text shows of it: its names and its parameters.

use recurra_ir::deep;
use rustc_hash::FxHashSet;

use crate::draft::shown;
use crate::surface::{Expr, ExprKind, Label, Pattern, PatternKind};

/// The variables that a pattern binds, from left to right.
pub(super) fn names_in(pattern: &Pattern) -> Vec<&str> {
    let (mut names, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(pattern) = pending.pop() {
        match &*pattern.kind {
            PatternKind::Any | PatternKind::Literal(_) | PatternKind::Range(..) => {}
            PatternKind::Var(name) => names.push(name.as_str()),
            PatternKind::As(inner, name) => {
                names.push(name.text.as_str());
                pending.push(inner);
            }
            PatternKind::Tuple(parts) | PatternKind::List(parts) => pending.extend(parts.iter().rev()),
            PatternKind::Cons(head, tail) => pending.extend([tail, head]),
            PatternKind::Construct(_, argument) => pending.extend(argument),
            PatternKind::Record(fields) => pending.extend(fields.iter().rev().map(|(_, field)| field)),
            PatternKind::Or(inner, _) | PatternKind::Annotated(inner, _) => pending.push(inner),
        }
    }
    names
}

/// The patterns of a function's leading parameters, without annotations.
pub(super) fn parameters_of(value: &Expr) -> Vec<String> {
    leading_parameters(value).into_iter().map(|(_, pattern)| outline(pattern)).collect()
}

/// The labels and variables of those parameters that their outlines leave out.
pub(super) fn inner_names_of(value: &Expr) -> Vec<String> {
    let mut inner = Vec::new();
    for (label, pattern) in leading_parameters(value) {
        let outline = outline(pattern);
        let outlined: FxHashSet<&str> = outline.split(['(', ')', ',', ' ', '?']).collect();
        let label =
            if let Label::Named(name) | Label::Optional(name) = label { Some(name.as_str()) } else { None };
        let names =
            label.into_iter().chain(names_in(pattern)).map(|name| shown(name).trim_start_matches('?'));
        inner.extend(names.filter(|name| !outlined.contains(name)).map(str::to_owned));
    }
    inner
}

fn leading_parameters(mut value: &Expr) -> Vec<&(Label, Pattern)> {
    let mut parameters = Vec::new();
    loop {
        value = match &*value.kind {
            ExprKind::Fun(patterns, body) => {
                parameters.extend(patterns);
                body
            }
            ExprKind::Annotated(inner, _) | ExprKind::Rec(_, inner) | ExprKind::Fix(_, inner) => inner,
            _ => return parameters,
        }
    }
}

/// A pattern's variables and tuples, with `_` for anything else.
fn outline(pattern: &Pattern) -> String {
    deep(|| match &*pattern.kind {
        PatternKind::Var(name) => shown(name).to_owned(),
        PatternKind::As(_, name) => shown(&name.text).to_owned(),
        PatternKind::Annotated(inner, _) => outline(inner),
        PatternKind::Literal(literal) => literal.to_string(),
        PatternKind::Tuple(parts) => {
            format!("({})", parts.iter().map(outline).collect::<Vec<_>>().join(", "))
        }
        _ => "_".to_owned(),
    })
}
