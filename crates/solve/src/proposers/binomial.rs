//! Calls that step down two sizes follow the paths of a lattice: `T(n - 1, m) + T(n, m - 1)` gets `(n + m)!/(n! m!)`.

use recurra_recurrence::{Binary, Expr};

use super::{RecursionRate, Role};

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    let RecursionRate::Lattice(other) = rate else { return Vec::new() };
    let sides = [(size.clone() + other.clone()).tidy(), size.clone(), other.clone()];
    let [total, first, second] = sides.map(|side| Expr::Factorial(side.into()));
    vec![(Role::Leading, Expr::binary(Binary::FloorDiv, total, Expr::Product(vec![first, second])))]
}
