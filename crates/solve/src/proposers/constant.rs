//! A function that does not recur does its work once: `T(n) = U(n) + 3` gets 1, times the terms of `U`.

use recurra_recurrence::Expr;

use super::{RecursionRate, Role};

pub(super) fn propose(rate: &RecursionRate, _: &Expr) -> Vec<(Role, Expr)> {
    matches!(rate, RecursionRate::NoCalls).then(|| (Role::Rank, Expr::int(1))).into_iter().collect()
}
