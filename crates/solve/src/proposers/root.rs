//! A counter with a power below a size stops at a root: `T(d + 1, n)` if `d*d <= n` gets `max(sqrt(n) + 1 - d, 0)`.

use recurra_recurrence::{Binary, Expr, Rounding};

use super::{RecursionRate, Role};

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    let RecursionRate::Roots { counter, degree } = rate else { return Vec::new() };
    let end = Expr::Root(*degree, Rounding::Down, size.clone().into()) + Expr::int(1);
    vec![(Role::Rank, Expr::binary(Binary::Monus, end, counter.clone()))]
}
