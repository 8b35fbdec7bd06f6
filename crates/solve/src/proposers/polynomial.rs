//! A size that falls counts the calls: `T(n - 1) + n` gets `n`, which with the work makes `n^2`.

use recurra_recurrence::Expr;

use super::{RecursionRate, Role};

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    matches!(rate, RecursionRate::Falls).then(|| (Role::Rank, size.clone())).into_iter().collect()
}
