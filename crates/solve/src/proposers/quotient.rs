//! Quotients and remainders.
//!
//! | recursion | terms |
//! |---|---|
//! | `T(n - k, k)` | `floor(n/k)`, or `ceil(n/k)` if the last step may be short |
//! | `T(n/2)` if `n` is even, and else `T(n - 1)` | `n mod 2`, since an odd size costs more |

use recurra_recurrence::{Binary, Expr, Rounding};

use super::{RecursionRate, Role};

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    let (role, operation, divisor) = match rate {
        RecursionRate::FallsBy(step, Rounding::Down) => (Role::Count, Binary::FloorDiv, step),
        RecursionRate::FallsBy(step, _) => (Role::Count, Binary::CeilDiv, step),
        RecursionRate::Alternates(modulus) => (Role::Minor, Binary::Mod, modulus),
        _ => return Vec::new(),
    };
    vec![(role, Expr::binary(operation, size.clone(), divisor.clone()))]
}
