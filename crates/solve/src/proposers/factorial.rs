//! Calls on one less, whose number grows with the size, make a factorial.
//!
//! | recursion | terms |
//! |---|---|
//! | `n*T(n - 1)`, or a loop of `n` such calls | `n!`; then `n!^2` |
//! | `2n*T(n - 1)` | also `n!*2^n` |
//! | `(n + 2)*T(n - 1)` | `(n + 2)!` |

use std::ops::Range;

use dashu_ratio::RBig;
use recurra_recurrence::Expr;

use super::{RecursionRate, Role, raised};

/// The slopes of the number of calls that get an exponential beside the factorial.
const STEEP: Range<f64> = 1.3..9.0;

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    let factorial = || Expr::Factorial(size.clone().into());
    let is_above =
        |other: &Expr| matches!((other.clone() - size.clone()).tidy(), Expr::Number(it) if it > RBig::ZERO);
    let factors = match rate {
        RecursionRate::Repeats(slope) => {
            let base = slope.filter(|slope| STEEP.contains(slope)).map(|slope| slope.round().max(2.0) as u8);
            let steep = base.map(|base| factorial() * raised(base, size.clone()));
            [factorial(), factorial() * factorial()].into_iter().chain(steep).collect()
        }
        RecursionRate::Scales(by) if is_above(by) => vec![Expr::Factorial(by.tidy().into())],
        _ => Vec::new(),
    };
    factors.into_iter().map(|factor| (Role::Leading, factor)).collect()
}
