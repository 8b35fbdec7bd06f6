//! What the form of an expression shows of its sign.

use std::cmp::Ordering;
use std::collections::HashSet;

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Sort, Variable};

/// `Greater` if the form of an amount shows it to be positive, and `Equal` if only that it is not negative.
pub(crate) fn sign(amount: &Expr, signed: &dyn Fn(&str) -> bool) -> Option<Ordering> {
    let signs = |parts: &[Expr]| parts.iter().map(|part| sign(part, signed)).collect::<Option<Vec<_>>>();
    match amount {
        Expr::Number(value) => Some(value.cmp(&RBig::ZERO)).filter(|sign| sign.is_ge()),
        Expr::Variable(name) if !signed(name) => Some(Ordering::Equal),
        Expr::Binary(Binary::Monus, ..) | Expr::Log(..) | Expr::Root(..) => Some(Ordering::Equal),
        Expr::Binary(Binary::FloorDiv | Binary::CeilDiv | Binary::Mod, left, right) => {
            sign(left, signed).and(sign(right, signed)).and(Some(Ordering::Equal))
        }
        Expr::Sum(parts) | Expr::Max(parts) => signs(parts)?.into_iter().max(),
        Expr::Product(parts) | Expr::Min(parts) => signs(parts)?.into_iter().min(),
        _ => None,
    }
}

/// The names of the variables that may be negative.
pub(crate) fn integers(variables: &[Variable]) -> HashSet<&str> {
    variables.iter().filter(|it| it.sort != Sort::Natural).map(|it| &*it.name).collect()
}

/// The expression with the meaning that the checker gives it in a claim written out: `2^(n - 1)` is
/// `2^max(n - 1, 0)`, and likewise for a factorial.
pub(crate) fn clamped(expr: &Expr, signed: &dyn Fn(&str) -> bool) -> Expr {
    let natural = |operand: Expr| match &operand {
        Expr::Max(parts) if parts.contains(&Expr::int(0)) => operand,
        _ if sign(&operand, signed).is_some() => operand,
        _ => Expr::Max(vec![operand, Expr::int(0)]),
    };
    match expr.map(&mut |child| recurra_ir::deep(|| clamped(child, signed))) {
        Expr::Binary(Binary::Power, base, exponent) => Expr::binary(Binary::Power, *base, natural(*exponent)),
        Expr::Factorial(operand) => Expr::Factorial(natural(*operand).into()),
        other => other,
    }
}
