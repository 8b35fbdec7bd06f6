//! Measures calls that leave a fraction of a size, as in `f(n/2); f(n/3)`.

use dashu_base::Inverse;
use dashu_ratio::RBig;
use recurra_recurrence::Rounding;

use super::candidates::Offers;
use super::recursion::{Recursion, share};
use super::survey::{Site, combined, shifted};
use crate::proposers::{Levels, RecursionRate, Split, Term, is_whole, least_exponent, propose};
use crate::prover::float;
use crate::relate::{Row, negated};

/// How many of the powers that are offered for one exponent are tried.
const MAX_POWERS: usize = 2;

/// A call that leaves a fraction of a size.
struct Part<'s> {
    site: &'s Site<'s>,
    /// The size in the caller and in the callee, as forms at the site.
    whole: Row,
    left: Row,
    /// The most that is left for each unit of the whole.
    share: RBig,
}

impl Recursion<'_, '_> {
    /// Adds the logarithm of a norm that calls divide, and the powers that several such calls give.
    pub(super) fn dividing(&self, norm: &[i64], offers: &mut Offers) -> Option<()> {
        let form = shifted(norm, 0);
        let (size, parts) = (self.survey.expression(&form), self.parts(norm));
        let levels = levels(&parts)?;
        offers.add(RecursionRate::Divides(levels.clone()), &size);
        for calls in parts.chunk_by(|a, b| a.site.clause == b.site.clause) {
            let least = calls.iter().filter_map(|part| share(part.site, &part.whole, &part.left));
            let least: Vec<f64> = least.filter(|it| !it.is_zero()).map(|it| 1.0 / float(&it)).collect();
            offers.least_degree = offers.least_degree.max(exponent(&least, 1).unwrap_or(0.0));
        }

        // A call that does not divide this size is taken to be like the largest that does.
        let (base, mut is_guessed) = (float(&levels.base), false);
        let (mut power, mut in_step) = (0.0_f64, true);
        for calls in self.clauses() {
            let known = parts.iter().filter(|part| part.site.clause == calls[0].clause);
            let mut fractions: Vec<f64> = known.map(|part| float(&part.share)).collect();
            is_guessed |= calls.len() > fractions.len().max(1);
            fractions.resize(calls.len(), 1.0 / base);
            power = power.max(exponent(&fractions, self.multiplicity)?);
            in_step &= levels.are_in_step(&fractions);
        }
        let shift = parts.iter().filter_map(Part::fixed_point).fold(0, i64::max);
        let first = parts.iter().map(|part| part.site.maximum(&negated(&part.whole))).max().flatten();
        let first = first.map(|most| -(most as f64) - shift as f64);
        let split = |exponent: f64, in_step: bool| {
            let levels = levels.clone();
            RecursionRate::Splits(Split { levels, exponent, in_step, shift, first, may_evaluate: false })
        };
        // If all calls were like the largest, the power would be higher, and easier to prove.
        let coarse = (self.most_calls() as f64).log(base);
        let mut tier = 0;
        for (exponent, in_step, count) in
            [(power, in_step, MAX_POWERS), (coarse, true, usize::from(coarse > power.max(1.0) && !in_step))]
        {
            if is_whole(exponent) || (is_guessed && exponent < 1.0) {
                continue;
            }
            let powers = propose(&split(exponent, in_step), &size);
            // Another size that is divided too, and is paid at each call, leaves one degree less to this one.
            let lower =
                if exponent > 1.0 { propose(&split(exponent - 1.0, in_step), &size) } else { Vec::new() };
            for (at, offer) in powers.into_iter().take(count).enumerate() {
                let others = self.norms[self.member].naturals.iter().filter(|other| *other != norm);
                for (other, lower) in others.filter_map(|other| Some((other, lower.get(at)?))) {
                    offers.take(lower.clone(), tier, &Term::of(self.survey.expression(other)));
                }
                offers.take(offer, tier, &Term::default());
                tier += 1;
            }
        }
        // A result that counts a call twice steps with the levels, as `2f(n/2)` does.
        if self.multiplicity > 1 && self.most_calls() as f64 >= base {
            offers.counts.extend(propose(&split(1.0, true), &size).into_iter().map(|it| Term::of(it.factor)));
        }
        Some(())
    }

    /// The calls that leave a fraction of a norm, in some norm of their callee.
    fn parts(&self, norm: &[i64]) -> Vec<Part<'_>> {
        let parts = self.survey.recursions().filter_map(|(site, callee)| {
            let mut others = self.norms[callee].all().filter(|other| callee != self.member || *other == norm);
            others.find_map(|other| {
                let (whole, left) =
                    (site.before(&shifted(norm, 0)), site.after(&shifted(other, 0), self.survey));
                let share =
                    share(site, &left, &whole).filter(|share| *share < RBig::ONE && !share.is_zero())?;
                Some(Part { site, whole, left, share })
            })
        });
        parts.collect()
    }
}

impl Part<'_> {
    /// The most by which `above` times what is left exceeds `below` times the whole.
    fn slack(&self, (above, below): (i64, i64)) -> Option<i64> {
        self.site.maximum(&combined(above, &self.left, -below, &self.whole))
    }

    /// The least `s` such that the size less `s` shrinks by the share: 2 for `f(n/2 + 1)`.
    fn fixed_point(&self) -> Option<i64> {
        let (above, below) = fraction(&self.share.clone().inv())?;
        Some(-(-self.slack((above, below))?).div_euclid(above - below))
    }
}

/// The logarithm that each of these calls makes smaller.
fn levels(parts: &[Part]) -> Option<Levels> {
    let base = parts.iter().map(|part| part.share.clone().inv()).min()?;
    let (above, below) = fraction(&base)?;
    let (slack, room) = (parts.iter().filter_map(|part| part.slack((above, below))).max()?, above - below);
    // The logarithm rounded down is 0 on all of `0..base`, so it misses a call there. This one does not.
    let recurs_below_base = |offset: i64| {
        let short = |part: &Part| part.site.maximum(&negated(&shifted(&part.whole, offset - above)));
        below == 1 && parts.iter().any(|part| short(part).is_some_and(|short| short > 0))
    };
    let (rounding, offset) = match slack {
        ..=0 if recurs_below_base(-slack / room) => (Rounding::Up, -slack / room + 1),
        ..=0 => (Rounding::Down, -slack / room),
        _ if below == 1 => (Rounding::Up, -((slack - 1) / room)),
        _ => (Rounding::Down, -((slack + room - 1) / room)),
    };
    Some(Levels { base, rounding, offset })
}

/// The root of the Akra-Bazzi equation of calls on these fractions, each of which counts so many times.
fn exponent(fractions: &[f64], times: usize) -> Option<f64> {
    least_exponent(|p| times as f64 * fractions.iter().map(|fraction| fraction.powf(p)).sum::<f64>() <= 1.0)
}

/// The numerator and the denominator, if they are small.
fn fraction(value: &RBig) -> Option<(i64, i64)> {
    Some((i32::try_from(value.numerator()).ok()?.into(), i32::try_from(value.denominator()).ok()?.into()))
}
