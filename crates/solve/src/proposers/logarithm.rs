//! A logarithm counts the levels of a recursion that changes a size by a factor.
//!
//! | recursion | terms |
//! |---|---|
//! | `T(n/2)` | `floor(log2 n)` |
//! | `T(2i, n)` if `i <= n` | `floor(log2 n) - floor(log2 i)` |
//! | `2T(sqrt(n))` | `floor(log2 n)`, and its powers for more calls |
//! | `sum(i in 0..n-1, T(i))/n` | `L = floor(log2 n)`; and `2^L` and `4^L`, which the sum of `i*L` has |

use recurra_recurrence::{Binary, Expr};

use super::{Levels, RecursionRate, Role, raised};

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    let log2 = || Levels::down(2, 0).of(size);
    match rate {
        RecursionRate::Divides(levels) => vec![(Role::Levels, levels.of(size))],
        RecursionRate::Multiplies { counter, base, .. } => {
            let levels = Levels::down(base.clone(), 0);
            vec![(Role::Levels, levels.of(size) - levels.of(counter))]
        }
        RecursionRate::Flattens(degree) => {
            let power = |degree: u8| Expr::binary(Binary::Power, log2(), Expr::int(degree)).tidy();
            (1..=*degree).map(|degree| (Role::Minor, power(degree))).collect()
        }
        RecursionRate::Averages => {
            vec![(Role::Levels, log2()), (Role::Stair, raised(2, log2())), (Role::Stair, raised(4, log2()))]
        }
        _ => Vec::new(),
    }
}
