//! Of sizes that fall together, the least runs out first: `T(n - 1, m - 1) + 1` gets `min(n, m)`.

use recurra_recurrence::Expr;

use super::{RecursionRate, Role};

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    let RecursionRate::FallsWith(others) = rate else { return Vec::new() };
    vec![(Role::Count, Expr::Min([size].into_iter().chain(others).cloned().collect()))]
}
