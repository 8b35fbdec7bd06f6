//! From floating-point values to fractions that a person would write.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::number::float;

/// The simplest fraction that differs from the value only by rounding error.
pub(crate) fn fraction_near(value: f64) -> RBig {
    let error = 1e-9 + 1e-11 * value.abs();
    let [low, high] = [value - error, value + error].map(|end| RBig::try_from(end).unwrap_or_default());
    let whole = RBig::try_from(value.round()).unwrap_or_default();
    if low < whole && whole < high { whole } else { RBig::simplest_in(low, high) }
}

/// The least fraction with this denominator that is not below the value, but for rounding error.
pub(crate) fn round_up(value: f64, denominator: u64) -> RBig {
    let scaled = value * denominator as f64;
    let above = IBig::try_from((scaled - 1e-7 - 1e-10 * scaled.abs().min(1e9)).ceil()).unwrap_or_default();
    RBig::from_parts(above, UBig::from(denominator))
}

/// The value, if it is a fraction that needs no rounding.
pub(super) fn plain(value: f64) -> Option<RBig> {
    let fractions = [12, 720].into_iter().map(|denominator| round_up(value, denominator));
    fractions.into_iter().find(|plain| (float(plain) - value).abs() < 1e-12 * (1.0 + value.abs()))
}

/// How far a coefficient may grow to become tidy: a leading one by 1%, and another by more.
pub(super) fn room(value: f64, leading: bool) -> f64 {
    if leading { value.abs() / 100.0 } else { (value.abs() / 100.0).max((value.abs() / 4.0).clamp(0.1, 1.0)) }
}

/// Tidy values to try in place of a coefficient, best first.
pub(super) fn tidy_near(value: f64) -> Vec<RBig> {
    let both_ways = |denominator| [round_up(value, denominator), -round_up(-value, denominator)];
    let rounded = [1, 2, 4, 10, 100, 1_000, 10_000, 1_000_000].into_iter().flat_map(both_ways);
    plain(value).into_iter().chain(rounded).fold(Vec::new(), |mut kept, it| {
        kept.extend((!kept.contains(&it) && (float(&it) - value).abs() <= room(value, false)).then_some(it));
        kept
    })
}
