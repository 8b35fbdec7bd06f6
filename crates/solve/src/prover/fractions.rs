//! From floating-point values to fractions that a person would write.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::hull::float;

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

/// Tidy values to try in place of a least coefficient, best first. A leading one may grow by about 1%.
pub(super) fn round_ups(least: f64, leading: bool) -> Vec<RBig> {
    let plain = [12, 720].map(|denominator| round_up(least, denominator));
    if let Some(plain) =
        plain.into_iter().find(|plain| (float(plain) - least).abs() < 1e-8 * (1.0 + least.abs()))
    {
        return vec![plain];
    }
    let room =
        if leading || least.abs() < 1.0 { least.abs() / if leading { 100.0 } else { 10.0 } } else { 1.0 };
    let rounded =
        [1, 2, 4, 10, 100, 1_000, 10_000, 1_000_000].map(|denominator| round_up(least, denominator));
    let mut near: Vec<RBig> =
        rounded.into_iter().filter(|it| float(it) - least <= room || (!leading && it.is_zero())).collect();
    near.dedup();
    near.truncate(3);
    near
}
