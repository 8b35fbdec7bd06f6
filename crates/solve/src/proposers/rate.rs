//! How recursive calls use up a size, and the roots of the characteristic and Akra-Bazzi equations.

use dashu_ratio::RBig;
use recurra_recurrence::{Expr, Rounding};

use super::plus;
use crate::prover::float;

/// The greatest exponent of a power of the size that is looked for.
const MAX_EXPONENT: f64 = 12.0;
/// The greatest base of an exponential that is looked for.
const MAX_BASE: f64 = 4096.0;
/// How far a root that is found may lie above the true one.
const ROOT_ERROR: f64 = 1e-9;
/// How far a computed number may lie from a whole one and count as whole.
const WHOLE_ERROR: f64 = 1e-5;

/// What the calls do to one size, which the examples call `n`.
#[derive(Clone, Debug)]
pub(crate) enum RecursionRate {
    /// There is no recursive call.
    NoCalls,
    /// A call takes something from it: `T(n - 1)`.
    Falls,
    /// Each call takes 1 from it and from these others: `T(n - 1, m - 1)`.
    FallsWith(Vec<Expr>),
    /// Each call takes this parameter from it: `T(n - k, k)`. The rounding is up if less than `k` may be left to take.
    FallsBy(Expr, Rounding),
    /// The calls depend on its remainder by this number: `T(n/2)` if `n` is even, and else `T(n - 1)`.
    Alternates(Expr),
    /// A counter rises while its power of this degree is at most the size: `T(d + 1, n)` if `d*d <= n`.
    Roots { counter: Expr, degree: u32 },
    /// A call leaves a fraction of it: `T(n/2)`.
    Divides(Levels),
    /// Each of so many calls multiplies a counter that the size limits: `T(2i, n)` if `i <= n`.
    Multiplies { counter: Expr, base: RBig, calls: usize },
    /// A call leaves a root of it, and together the calls keep this power of its logarithm: `2T(sqrt(n))`.
    Flattens(u8),
    /// The calls are averaged over all smaller sizes: `sum(i in 0..n-1, T(i))/n`.
    Averages,
    /// Several calls each leave a fraction of it: `T(n/2) + T(n/3)`.
    Splits(Split),
    /// Several calls each take a constant from it: `T(n - 1) + T(n - 2)`. This root of their characteristic equation
    /// is the largest. It is sampled if it was measured at a few points only.
    Branches { base: f64, is_sampled: bool },
    /// That equation has this whole root, which need not be the largest: 2 for `5T(n - 1) - 6T(n - 2)`.
    HasRoot(u8),
    /// The call has this coefficient, which is not a number: `k*T(n - 1)`.
    Scales(Expr),
    /// The number of calls grows with it, by about this slope if that is known: `n*T(n - 1)`.
    Repeats(Option<f64>),
    /// One call takes 1 from it, and another from this size: `T(n - 1, m) + T(n, m - 1)`.
    Lattice(Expr),
}

/// The logarithm that falls by at least 1 at each call: that of the size plus `offset`.
#[derive(Clone, Debug)]
pub(crate) struct Levels {
    pub base: RBig,
    pub rounding: Rounding,
    pub offset: i64,
}

/// Calls on fractions of a size.
#[derive(Clone, Debug)]
pub(crate) struct Split {
    pub levels: Levels,
    /// The root of the Akra-Bazzi equation: the `p` at which the `p`-th powers of the fractions add up to 1.
    pub exponent: f64,
    /// Whether each fraction is a power of the largest, so that each call goes down by whole levels.
    pub in_step: bool,
    /// The size less this number is what shrinks by those fractions: 1 for `T(ceil(n/2))`.
    pub shift: i64,
    /// The least value of that difference at which there is a call, if it is known.
    pub first: Option<f64>,
    /// Whether the first values can be checked by evaluation, so that the induction need not cover them.
    pub may_evaluate: bool,
}

impl Levels {
    pub fn down(base: impl Into<RBig>, offset: i64) -> Levels {
        Levels { base: base.into(), rounding: Rounding::Down, offset }
    }

    pub fn of(&self, size: &Expr) -> Expr {
        Expr::Log(self.base.clone(), self.rounding, plus(size, self.offset).into())
    }

    /// Whether each of these fractions is a whole number of levels.
    pub fn are_in_step(&self, fractions: &[f64]) -> bool {
        fractions.iter().all(|fraction| is_whole(fraction.log(float(&self.base))))
    }
}

/// The least exponent that suffices, for a test that holds from some exponent on.
pub(crate) fn least_exponent(suffices: impl Fn(f64) -> bool) -> Option<f64> {
    least(0.0, MAX_EXPONENT, suffices)
}

/// The least base from `low` on that suffices, for a test that holds from some base on.
pub(crate) fn least_base(low: f64, suffices: impl Fn(f64) -> bool) -> Option<f64> {
    least(low.ln(), MAX_BASE.ln(), |rate| suffices(rate.exp())).map(f64::exp)
}

/// Whether a computed number is whole.
pub(crate) fn is_whole(value: f64) -> bool {
    (value - value.round()).abs() < WHOLE_ERROR
}

/// The least value between two at which a test holds, by bisection.
fn least(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> Option<f64> {
    if holds(low) {
        return Some(low);
    }
    holds(high).then_some(())?;
    while high - low > ROOT_ERROR {
        let middle = low.midpoint(high);
        *(if holds(middle) { &mut high } else { &mut low }) = middle;
    }
    Some(high)
}
