//! The lexicographically least point that meets some linear constraints, which arrive one at a time.
//!
//! It is the dual simplex method on the corner at hand: each pivot swaps one of the constraints that meet there.

use super::budget::Budget;
use super::cone::TOLERANCE;
use super::number::{Number, Sparse, divide, dot, eliminate};

/// The constraint `form >= least`, for a linear form in the unknowns.
#[derive(Clone, Debug)]
pub(super) struct Cut {
    pub form: Sparse,
    pub least: Number,
}

/// A linear program over the unknowns of a template.
#[derive(Clone)]
pub(super) struct Master {
    /// The forms to minimise, in order, each unknown among them.
    objectives: Vec<Sparse>,
    /// The constraints; first the two limits on each unknown.
    cuts: Vec<Cut>,
    /// For each cut that meets at the corner: its position, and the edge along which only it grows, by 1.
    corner: Vec<(usize, Vec<Number>)>,
}

impl Master {
    /// No unknown is larger than this, so that there is always a least point.
    pub const LIMIT: f64 = 1e15;

    /// The program whose unknowns may be negative where `signed` says so.
    pub fn new(signed: &[bool], objectives: Vec<Sparse>) -> Master {
        let (mut cuts, mut corner, lowest) = (Vec::new(), Vec::new(), Number::near(-Master::LIMIT));
        for (at, &signed_here) in signed.iter().enumerate() {
            let first = objectives.iter().flatten().find(|entry| entry.0 == at);
            let rises = first.is_some_and(|entry| entry.1.real < 0.0);
            let mut edge = vec![Number::default(); signed.len()];
            edge[at] = if rises { -Number::ONE } else { Number::ONE };
            corner.push((cuts.len() + usize::from(rises), edge));
            cuts.push(Cut {
                form: vec![(at, Number::ONE)],
                least: if signed_here { lowest } else { Number::default() },
            });
            cuts.push(Cut { form: vec![(at, -Number::ONE)], least: lowest });
        }
        Master { objectives, cuts, corner }
    }

    /// The least point.
    pub fn point(&self) -> Vec<f64> {
        self.exact_point().iter().map(|value| value.real).collect()
    }

    pub fn exact_point(&self) -> Vec<Number> {
        let mut point = vec![Number::default(); self.corner.len()];
        for (cut, edge) in self.corner.iter().filter(|(cut, _)| !self.cuts[*cut].least.is_zero()) {
            for (value, step) in point.iter_mut().zip(edge).filter(|(_, step)| !step.is_zero()) {
                *value = *value + *step * self.cuts[*cut].least;
            }
        }
        point
    }

    /// Adds a constraint, and tells whether a point is left.
    pub fn add(&mut self, cut: Cut, budget: &Budget) -> bool {
        self.cuts.push(cut);
        for _ in 0..1_000 + 100 * self.corner.len() {
            let size =
                5 * self.corner.len().pow(2) + self.cuts.iter().map(|cut| 3 * cut.form.len()).sum::<usize>();
            let point = self.point();
            let is_open =
                |at: &usize| self.cuts[*at].is_broken(&point) && self.corner.iter().all(|it| it.0 != *at);
            let Some(broken) = (0..self.cuts.len()).rfind(is_open) else { return true };
            if !budget.spend(size) || self.pivot(broken).is_none() {
                break;
            }
        }
        false
    }

    /// Moves to where a broken cut holds, along the edge on which the objectives grow least.
    fn pivot(&mut self, broken: usize) -> Option<()> {
        let slopes = self.slopes(broken);
        let mut best: Vec<usize> = (0..slopes.len()).filter(|&at| slopes[at].real > 0.0).collect();
        for objective in &self.objectives {
            if best.len() <= 1 {
                break;
            }
            let rise = |at: usize| dot(&self.corner[at].1, objective);
            let ratio = |at: usize| rise(at).real / slopes[at].real;
            let least = best.iter().copied().min_by(|left, right| ratio(*left).total_cmp(&ratio(*right)))?;
            best.retain(|&at| (rise(at) * slopes[least] - rise(least) * slopes[at]).is_zero());
        }
        if self.exchange(*best.first()?, broken, &slopes) {
            self.invert();
        }
        Some(())
    }

    /// Puts a cut with these slopes at a position of the corner, and tells whether the edges have lost too many digits.
    fn exchange(&mut self, leaving: usize, cut: usize, slopes: &[Number]) -> bool {
        let (lead, mut is_imprecise) = (divide(&mut self.corner[leaving].1, slopes[leaving]), false);
        for (at, (_, edge)) in self.corner.iter_mut().enumerate().filter(|(at, _)| *at != leaving) {
            is_imprecise |= eliminate(edge, slopes[at], &lead);
        }
        self.corner[leaving].0 = cut;
        is_imprecise
    }

    /// Finds the edges afresh, by the largest pivots.
    fn invert(&mut self) {
        let mut cuts: Vec<usize> = self.corner.iter().map(|(cut, _)| *cut).collect();
        cuts.sort_by_key(|&cut| self.cuts[cut].form.len());
        for (at, (_, edge)) in self.corner.iter_mut().enumerate() {
            edge.fill(Number::default());
            edge[at] = Number::ONE;
        }
        let mut free: Vec<usize> = (0..cuts.len()).collect();
        for cut in cuts {
            let slopes = self.slopes(cut);
            let size = |at: &usize| slopes[free[*at]].real.abs();
            let best = (0..free.len()).max_by(|left, right| size(left).total_cmp(&size(right))).unwrap_or(0);
            self.exchange(free.swap_remove(best), cut, &slopes);
        }
    }

    fn slopes(&self, cut: usize) -> Vec<Number> {
        self.corner.iter().map(|(_, edge)| dot(edge, &self.cuts[cut].form)).collect()
    }
}

impl Cut {
    pub fn is_broken(&self, point: &[f64]) -> bool {
        let terms = self.form.iter().map(|&(at, value)| point[at] * value.real).chain([-self.least.real]);
        let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        sum < -2.0 * TOLERANCE * size
    }

    /// How far a point falls short of it.
    pub fn shortfall(&self, point: &[f64]) -> f64 {
        self.least.real - self.form.iter().map(|&(at, value)| point[at] * value.real).sum::<f64>()
    }

    /// The constraint that the form is at most the same number.
    pub fn reversed(&self) -> Cut {
        Cut { form: self.form.iter().map(|&(at, value)| (at, -value)).collect(), least: -self.least }
    }
}
