//! Several calls on fractions of a size make a power of it, with the exponent of Akra and Bazzi.
//!
//! | recursion | terms |
//! |---|---|
//! | `3T(n/2)` | `3^floor(log2 n)`, which steps with the calls; then `n^1.6` |
//! | `T(n/2) + T(n/3)` | `n^0.788`; then `n^0.8`, which leaves the proof more room |
//! | `T(2i, n) + T(2i + 1, n)` if `i <= n` | `2^(floor(log2 n) - floor(log2 i))` |

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding};

use super::{Levels, RecursionRate, Role, Split, is_whole, plus, raised};
use crate::prover::{float, round_up};

/// An exponent or a count that is a fraction with this denominator is not rounded.
const PLAIN: u64 = 12;
/// The room that is added to an exponent, and the denominator that it is then rounded up to.
const FINE: (f64, u64) = (1e-4, 1000);
const COARSE: (f64, u64) = (1e-2, 50);
/// How far a measured exponent or count may lie above the true one.
const ERROR: f64 = 1e-5;
/// The value that a root must have at the first call, for its floor to lose little.
const LEAST_ROOT: f64 = 8.0;
/// The most times that a size is doubled to give its root that value.
const MAX_DOUBLINGS: f64 = 40.0;
/// Tidying multiplies out a power up to this one, and the lemmas on roots would no longer see its base.
const MAX_EXPANDED: u32 = 12;

pub(super) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<(Role, Expr)> {
    match rate {
        RecursionRate::Splits(split) => {
            powers(split, size).into_iter().map(|it| (Role::Leading, it)).collect()
        }
        RecursionRate::Multiplies { counter, base, calls: calls @ 2.. } => {
            let levels = Levels::down(base.clone(), 0);
            vec![(Role::Count, raised(*calls, levels.of(size) - levels.of(counter)))]
        }
        _ => Vec::new(),
    }
}

fn powers(split: &Split, size: &Expr) -> Vec<Expr> {
    let Split { levels, exponent, in_step, .. } = split;
    // How many calls one call stands for, a level further down.
    let count = float(&levels.base).powf(*exponent);
    let plain = |value: f64| is_whole(value * PLAIN as f64).then(|| round_up(value - ERROR, PLAIN));
    let mut powers = Vec::new();
    if *in_step || is_whole(count) {
        let count = plain(count).unwrap_or_else(|| round_up(count - ERROR, FINE.1));
        powers.push(raised(count.clone(), levels.of(size)));
        let from_first = from_first_call(split, size).filter(|_| *in_step && count.is_int());
        powers.extend(from_first.map(|levels| raised(count, levels)));
    }
    if !is_whole(*exponent) {
        let rounded = |(room, denominator): (f64, u64)| round_up(exponent + room, denominator);
        let fine = (!in_step || !levels.base.is_int()).then(|| rounded(FINE));
        // Where values are evaluated, an exact root is as easy to prove as the steps, and reads better.
        let at = if split.may_evaluate { 0 } else { powers.len() };
        powers.splice(at..at, plain(*exponent).map(|exponent| root(split, size, &exponent)));
        powers.extend(fine.into_iter().chain([rounded(COARSE)]).map(|exponent| root(split, size, &exponent)));
    }
    powers
}

/// The levels, counted from the least size that makes a call: `floor(log2(n/5))` if `3T(n/2)` starts at 5.
fn from_first_call(split: &Split, size: &Expr) -> Option<Expr> {
    let Levels { base, rounding, .. } = &split.levels;
    let is_between_levels = |first: &f64| *first > 1.0 && !is_whole(first.log(float(base)));
    let first = split.first.filter(|_| split.may_evaluate && base.is_int()).filter(is_between_levels)?;
    let division = if *rounding == Rounding::Up { Binary::CeilDiv } else { Binary::FloorDiv };
    Some(split.levels.of(size).map(&mut |size| Expr::binary(division, size.clone(), Expr::int(first as u64))))
}

/// `floor(size^exponent)`.
///
/// The floor may lose 1 at each call, which at small sizes is all of it. If those cannot be evaluated, the root is
/// of a multiple of the size: `floor((8n)^0.788)` for `T(n/2) + T(n/3)` from 2 on.
fn root(split: &Split, size: &Expr, exponent: &RBig) -> Expr {
    let mut size = plus(size, -split.shift);
    let doublings = LEAST_ROOT.log2() / float(exponent) - split.first.unwrap_or(1.0).max(1.0).log2();
    if !split.may_evaluate && doublings > 0.0 {
        size = (Expr::int(1_u64 << doublings.ceil().min(MAX_DOUBLINGS) as u32) * size).tidy();
    }
    let power = u32::try_from(exponent.numerator()).unwrap_or(u32::MAX).max(1);
    let degree = u32::try_from(exponent.denominator()).unwrap_or(u32::MAX);
    if power == 1 {
        return Expr::Root(degree, Rounding::Down, size.into());
    }
    let times = if matches!(size, Expr::Variable(_)) { 1 } else { MAX_EXPANDED / power + 1 };
    let radicand = Expr::binary(Binary::Power, size, Expr::int(power * times));
    Expr::Root(degree.saturating_mul(times), Rounding::Down, radicand.into())
}
