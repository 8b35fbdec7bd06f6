//! A bound that outgrows its printed growth does so along some ray, where the ratio of the two then keeps rising.

use dashu_int::IBig;
use dashu_int::ops::Abs;
use dashu_ratio::RBig;
use recurra::report::Proof;
use recurra_recurrence::{Sort, Variable, parse_formula};

use crate::Tally;

pub const BOUNDS: &str = "the bound keeps within its growth";

/// The binary logarithms of the sizes along a ray. The second serve where the first are too large to work with.
const SCALES: [[usize; 3]; 2] = [[24, 48, 96], [5, 7, 9]];

pub fn check(proof: &Proof, sizes: &[Variable], constants: &[Variable], tally: &mut Tally) {
    let names: Vec<&str> = sizes.iter().chain(constants).map(|variable| variable.name.as_str()).collect();
    let growth = parse_formula(&proof.growth.to_string(), &names).unwrap();
    // One size grows, or all do.
    let rays = (0..sizes.len()).map(Some).chain([None]).flat_map(|ray| [(ray, 1), (ray, -1)]);
    for (ray, sign) in rays {
        let ratio = |scale: usize| {
            let size = |(position, size): (usize, &Variable)| match ray.is_none_or(|ray| ray == position) {
                true => (IBig::ONE << scale) * if size.sort == Sort::Integer { sign } else { 1 },
                false => 4.into(),
            };
            let values = sizes.iter().enumerate().map(size).chain(std::iter::repeat(2.into()));
            let point: Vec<(&str, IBig)> = names.iter().copied().zip(values).collect();
            let magnitudes: Vec<(&str, IBig)> =
                point.iter().map(|(name, size)| (*name, size.clone().abs())).collect();
            let limit = growth.at(&magnitudes).ok()?.max(growth.at(&point).unwrap_or_default());
            Some(RBig::from(proof.bound.at(&point)?) / limit.max(RBig::ONE))
        };
        let Some(ratios) =
            SCALES.iter().find_map(|scales| scales.map(ratio).into_iter().collect::<Option<Vec<_>>>())
        else {
            continue;
        };
        let rises = ratios.windows(2).all(|pair| &pair[1] * RBig::from(2) > &pair[0] * RBig::from(3));
        tally.require(BOUNDS, !rises, || format!("{} is not {} along {ray:?}", proof.bound, proof.order()));
    }
}
