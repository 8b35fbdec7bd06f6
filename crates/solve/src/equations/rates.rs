//! How fast a recurrence grows by its calls alone: the roots of its characteristic and Akra-Bazzi equations.
//!
//! A trial function stands in for the calls. The rate is the least at which the right side gives no more back.

use super::defined::Axis;
use super::group::Group;
use super::probe::Value;
use crate::proposers::{least_base, least_exponent};

/// A sum is added up term by term to this length, and is unknown beyond it.
const MAX_SUM: f64 = 500.0;
/// A measure up to this is too small to show a rate.
const MIN_MEASURE: f64 = 8.0;
/// The most rounds in which the weights of the members are adjusted.
const MAX_ROUNDS: usize = 200;
/// A scan for the largest root goes down by this factor, in so many steps, to this base.
const SCAN_FACTOR: f64 = 1.05;
const SCAN_STEPS: i32 = 170;
const SCAN_END: f64 = 1.001;

/// A group, measured along an axis at points of about one size.
pub(super) struct Gauge<'a> {
    group: &'a Group<'a>,
    axis: &'a Axis,
    /// For each member that is not a sum, the points at which the measure is large.
    points: Vec<(usize, Vec<f64>)>,
}

/// The logarithm of a trial function, given the measure and the arguments.
type Trial<'a> = &'a dyn Fn(f64, &[f64]) -> f64;

impl<'a> Gauge<'a> {
    pub fn new(group: &'a Group, axis: &'a Axis, size: f64) -> Gauge<'a> {
        let mut gauge = Gauge { group, axis, points: Vec::new() };
        for (at, member) in group.members.iter().enumerate().filter(|(_, member)| !group.is_inner_sum(member))
        {
            let large = member
                .large_points(size)
                .into_iter()
                .filter(|point| member.value(&axis[at], point) > MIN_MEASURE);
            gauge.points.extend(large.map(|point| (at, point)));
            if gauge.points.last().is_none_or(|(last, _)| *last != at) {
                return Gauge { points: Vec::new(), ..gauge };
            }
        }
        gauge
    }

    /// The measure of the caller and of the callee at each call.
    pub fn steps(&self) -> Vec<(f64, f64)> {
        let mut steps = Vec::new();
        for (at, point) in &self.points {
            self.step(*at, point, &mut |callee, arguments| {
                steps.push((self.measure(*at, point), self.measure(callee, arguments)));
                0.0
            });
        }
        steps
    }

    /// The least `p` at which `measure^p`, times the `j`-th power of the other arguments, solves the recurrence.
    pub fn exponent(&self, j: u32) -> Option<f64> {
        least_exponent(|p| {
            self.gain(&|measure, all| p * measure.max(1.0).ln() + others(measure, all, j)) <= 1.0 + 1e-9
        })
    }

    /// The least `c` from which on `c^measure`, times the `j`-th power of the other arguments, solves the recurrence.
    /// It is found from above where calls subtract.
    pub fn base(&self, subtracts: bool, j: u32) -> Option<f64> {
        let suffices = |base: f64| {
            self.gain(&|measure, all| measure * base.ln() + others(measure, all, j)) <= 1.0 + 1e-12
        };
        let mut downwards = (0..SCAN_STEPS).rev().map(|step| SCAN_END * SCAN_FACTOR.powi(step));
        let low = if subtracts { downwards.find(|base| !suffices(*base)).unwrap_or(1.0) } else { 1.0 };
        least_base(low, suffices)
    }

    /// What the right side gives back for `base^measure`, as a multiple of it.
    pub fn gain_at_base(&self, base: f64) -> f64 {
        self.gain(&|measure, _| measure * base.ln())
    }

    /// The factor by which one step multiplies the trial function, with the best weights on the members.
    fn gain(&self, trial: Trial) -> f64 {
        let mut weights = vec![1.0; self.group.members.len()];
        let mut gain = f64::NAN;
        for _ in 0..MAX_ROUNDS {
            let mut next = vec![f64::NAN; weights.len()];
            for (at, point) in &self.points {
                let here = trial(self.measure(*at, point), point);
                let mut own = |callee: usize, arguments: &[f64]| {
                    weights[callee] * (trial(self.measure(callee, arguments), arguments) - here).exp()
                };
                let weight = self.step(*at, point, &mut own);
                next[*at] = if weight.is_nan() { f64::INFINITY } else { weight.max(next[*at]) };
            }
            let ratios = next.iter().zip(&weights).map(|(next, weight)| next / weight);
            let low = ratios.clone().fold(f64::NAN, f64::min);
            gain = ratios.fold(f64::NAN, f64::max);
            // The gain lies between the least ratio and the greatest, and only its side of 1 matters.
            if gain - low < 1e-10 || low > 1.0 + 1e-8 || !(1.0..f64::INFINITY).contains(&gain) {
                break;
            }
            weights.iter_mut().zip(next).for_each(|(weight, next)| *weight = (*weight + next.max(0.0)) / 2.0);
        }
        gain
    }

    /// The weight of the right side, where `own` weighs each call of a member that is not a sum.
    fn step(&self, member: usize, point: &[f64], own: &mut dyn FnMut(usize, &[f64]) -> f64) -> f64 {
        let value = self.group.step(member, point, &mut |callee, arguments| {
            let weight = match self.group.is_inner_sum(&self.group.members[callee]) {
                true if arguments[0].abs() <= MAX_SUM => {
                    recurra_ir::deep(|| self.step(callee, arguments, own))
                }
                true => f64::NAN,
                false => own(callee, arguments),
            };
            Value { weight, plain: 0.0 }
        });
        value.map_or(f64::NAN, |value| value.weight)
    }

    fn measure(&self, member: usize, point: &[f64]) -> f64 {
        self.group.members[member].value(&self.axis[member], point)
    }
}

/// The logarithm of the `j`-th power of the sum of the arguments other than the measure.
fn others(measure: f64, arguments: &[f64], j: u32) -> f64 {
    f64::from(j) * (arguments.iter().sum::<f64>() - measure).max(1.0).ln()
}
