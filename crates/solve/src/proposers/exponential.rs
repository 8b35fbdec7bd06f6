//! Several calls that each take a constant from a size make an exponential.
//!
//! | recursion | terms |
//! |---|---|
//! | `T(n - 1) + T(n - 2)` | `1.619^n`, the largest root of `x^2 = x + 1` rounded up |
//! | `5T(n - 1) - 6T(n - 2)` | `2^n` beside `3^n`, for an exact bound |
//! | `k*T(n - 1)` | `max(k, 1)^n` |
//! | `2^n*T(n - 1)` | `2^(n(n + 1)/2)` |

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr};

use super::{RecursionRate, Role, is_whole, raised};
use crate::prover::round_up;

/// How far a measured base may lie above the true one.
const ERROR: f64 = 1e-6;
/// A base that is a fraction with this denominator is not rounded.
const PLAIN: u64 = 12;
/// The denominators that a base is rounded up to, if it was computed for all arguments. Long steps take high powers
/// of the base, whose digits a proof may not afford.
const PRECISIONS: [u64; 2] = [10_000, 20];
/// Samples may miss the worst arguments, so ever larger bases follow: a factor, an addend and a denominator for each.
const ROOM: [(f64, f64, u64); 6] =
    [(1.0, -ERROR, 1000), (1.0, 1e-3, 1000), (1.005, 0.0, 100), (1.05, 0.0, 4), (1.2, 0.0, 1), (1.0, 1.5, 1)];
/// A sampled base up to this one is 1 but for the error of the samples.
const FLAT: f64 = 1.0001;

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    match rate {
        RecursionRate::Branches { base, is_sampled } => {
            let bases = bases(*base, *is_sampled).into_iter().filter(|base| *base > RBig::ONE);
            bases.map(|base| (Role::Leading, raised(base, size.clone()))).collect()
        }
        RecursionRate::HasRoot(base) => vec![(Role::Minor, raised(*base, size.clone()))],
        RecursionRate::Scales(by) => product(by, size).map(|it| (Role::Leading, it)).into_iter().collect(),
        _ => Vec::new(),
    }
}

fn bases(base: f64, is_sampled: bool) -> Vec<RBig> {
    if !is_sampled {
        let denominators: &[u64] = if is_whole(base * PLAIN as f64) { &[PLAIN] } else { &PRECISIONS };
        return denominators.iter().map(|denominator| round_up(base - ERROR, *denominator)).collect();
    }
    let rounded = ROOM.map(|(factor, addend, denominator)| round_up(base * factor + addend, denominator));
    rounded.into_iter().filter(|_| base > FLAT).collect()
}

/// The product of a coefficient over all the steps, if it is an exponential itself or does not depend on the size.
fn product(coefficient: &Expr, size: &Expr) -> Option<Expr> {
    if let Expr::Binary(Binary::Power, base, _) = coefficient
        && let Expr::Number(base) = &**base
    {
        let pairs = size.clone() * (size.clone() + Expr::int(1));
        return Some(raised(base.clone(), Expr::binary(Binary::FloorDiv, pairs, Expr::int(2))));
    }
    let mut depends = false;
    coefficient.walk(&mut |part| depends |= part == size);
    let base = Expr::Max(vec![coefficient.clone(), Expr::int(1)]);
    (!depends).then(|| Expr::binary(Binary::Power, base, size.clone()))
}
