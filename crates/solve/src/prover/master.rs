//! The lexicographically least point that meets some linear constraints, which arrive one at a time.
//!
//! It is the dual simplex method on the corner at hand: each pivot swaps one of the constraints that meet there.

use super::budget::Budget;
use super::cone::{TOLERANCE, dot, eliminate};

/// A sparse linear form in the unknowns.
pub(super) type Form = Vec<(usize, f64)>;

/// The constraint `form >= least`.
#[derive(Clone)]
pub(super) struct Cut {
    pub form: Form,
    pub least: f64,
}

/// A linear program over the unknowns of a template.
#[derive(Clone)]
pub(super) struct Master {
    /// The forms to minimise, in order, each unknown among them.
    objectives: Vec<Form>,
    cuts: Vec<Cut>,
    /// For each cut that meets at the corner: its position, and the edge along which only it grows, by 1.
    corner: Vec<(usize, Vec<f64>)>,
}

impl Master {
    /// No unknown is larger than this, so that there is always a least point.
    pub const LIMIT: f64 = 1e13;

    /// The program whose unknowns may be negative where `signed` says so.
    pub fn new(signed: &[bool], objectives: Vec<Form>) -> Master {
        let (mut cuts, mut corner) = (Vec::new(), Vec::new());
        for (at, &signed_here) in signed.iter().enumerate() {
            let first = objectives.iter().flatten().find(|entry| entry.0 == at);
            let sign = first.map_or(1.0, |entry| entry.1.signum());
            let edge = (0..signed.len()).map(|other| if other == at { sign } else { 0.0 }).collect();
            corner.push((cuts.len() + usize::from(sign < 0.0), edge));
            cuts.push(Cut { form: vec![(at, 1.0)], least: if signed_here { -Master::LIMIT } else { 0.0 } });
            cuts.push(Cut { form: vec![(at, -1.0)], least: -Master::LIMIT });
        }
        Master { objectives, cuts, corner }
    }

    /// The least point.
    pub fn point(&self) -> Vec<f64> {
        let mut point = vec![0.0; self.corner.len()];
        self.corner.iter().for_each(|(cut, edge)| eliminate(&mut point, -self.cuts[*cut].least, edge));
        point
    }

    /// Adds a constraint, and tells whether a point is left.
    pub fn add(&mut self, cut: Cut, budget: &Budget) -> bool {
        self.cuts.push(cut);
        for _ in 0..1_000 + 100 * self.corner.len() {
            let size =
                3 * self.corner.len().pow(2) + self.cuts.iter().map(|cut| 3 * cut.form.len()).sum::<usize>();
            let point = self.point();
            let Some(broken) = self.cuts.iter().rposition(|cut| cut.is_broken(&point)) else { return true };
            if !budget.spend(size) || self.pivot(broken).is_none() {
                break;
            }
        }
        false
    }

    /// Moves to where a broken cut holds, along the edge on which the objectives grow least.
    fn pivot(&mut self, broken: usize) -> Option<()> {
        let slopes: Vec<f64> =
            self.corner.iter().map(|(_, edge)| dot(edge, &self.cuts[broken].form)).collect();
        let mut best: Vec<usize> = (0..slopes.len()).filter(|&at| slopes[at] > 0.0).collect();
        for objective in &self.objectives {
            if best.len() <= 1 {
                break;
            }
            let ratio = |at: usize| dot(&self.corner[at].1, objective) / slopes[at];
            let least = best.iter().map(|&at| ratio(at)).fold(f64::INFINITY, f64::min);
            best.retain(|&at| ratio(at) <= least + 10.0 * TOLERANCE * least.abs());
        }
        let leaving = *best.first()?;
        let lead: Vec<f64> = self.corner[leaving].1.iter().map(|value| value / slopes[leaving]).collect();
        self.corner.iter_mut().zip(&slopes).for_each(|((_, edge), slope)| eliminate(edge, *slope, &lead));
        self.corner[leaving] = (broken, lead);
        Some(())
    }
}

impl Cut {
    pub fn is_broken(&self, point: &[f64]) -> bool {
        let terms = self.form.iter().map(|&(at, value)| point[at] * value).chain([-self.least]);
        let (sum, size) =
            terms.fold((0.0, 0.0), |(sum, size): (f64, f64), term| (sum + term, size + term.abs()));
        sum < -10.0 * TOLERANCE * size
    }

    /// The constraint that the form is at most the same number.
    pub fn reversed(&self) -> Cut {
        Cut { form: self.form.iter().map(|&(at, value)| (at, -value)).collect(), least: -self.least }
    }
}
