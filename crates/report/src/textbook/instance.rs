//! A bound as an expression, at the arguments of a call.

use recurra_recurrence::{Bound, Condition, Expr, Piece, Variable};

/// A bound at some arguments, as one expression. It is infinite where the bound says nothing.
pub fn instance(parameters: &[Variable], bound: &Bound, arguments: &[Expr]) -> Option<Expr> {
    let (last, earlier) = bound.pieces.split_last()?;
    let choose = |rest: Expr, piece: &Piece| {
        Expr::If(piece.guard.clone().into(), piece.value.clone().into(), rest.into())
    };
    let last =
        if domain(bound) == Condition::TRUE { last.value.clone() } else { choose(Expr::Infinity, last) };
    Some(substituted(parameters, &earlier.iter().rev().fold(last, choose), arguments))
}

/// Where a bound says something.
pub fn domain(bound: &Bound) -> Condition {
    Condition::Any(bound.pieces.iter().map(|piece| piece.guard.clone()).collect()).tidy()
}

pub fn mentions(bound: &Bound, name: &str) -> bool {
    bound.pieces.iter().any(|piece| piece.value.mentions(name) || piece.guard.mentions(name))
}

pub fn substituted(parameters: &[Variable], value: &Expr, arguments: &[Expr]) -> Expr {
    value.substitute(&|name| {
        arguments.get(parameters.iter().position(|parameter| parameter.name == name)?).cloned()
    })
}

pub fn is_finite(expr: &Expr) -> bool {
    !has(expr, &|part| *part == Expr::Infinity)
}

/// Whether the expression has a part of some kind.
pub fn has(expr: &Expr, kind: &dyn Fn(&Expr) -> bool) -> bool {
    kind(expr) || expr.children().into_iter().any(|child| has(child, kind))
}
