//! Whether a vector is a non-negative combination of given ones, by the dual simplex method in floating point.
//!
//! The basis is kept between questions, so a question like the last takes few pivots. Answers only guide the
//! search: a proof takes the basis and finds its multipliers again in exact arithmetic.

use super::budget::Budget;
use super::number::{Number, Sparse, divide, dot, eliminate, identity};

/// The error allowed in a sum, as a fraction of the sizes of its terms.
pub(super) const TOLERANCE: f64 = 1e-10;

/// The non-negative combinations of some sparse columns.
pub(super) struct Cone {
    columns: Vec<Sparse>,
    /// The largest entry of each column, in size.
    scales: Vec<f64>,
    /// The column that is basic in each row, or none where an artificial one that must stay 0 still is.
    basis: Vec<Option<usize>>,
    /// The inverse of the basis, by rows.
    inverse: Vec<Vec<Number>>,
    /// The reduced cost of each column.
    costs: Vec<f64>,
}

/// A vector, as a sum of exact vectors with inexact factors.
pub(super) type Target<'a> = [(f64, &'a [(usize, Number)])];

/// Where a vector lies.
pub(super) enum Place {
    Inside,
    /// Outside, as a linear form shows that is negative on it and on no column.
    Outside(Vec<Number>),
    /// The work ran out, or the pivots did not settle.
    Unsettled,
}

impl Cone {
    pub fn new(rows: usize, columns: Vec<Sparse>) -> Cone {
        let largest = |column: &Sparse| column.iter().fold(0.0, |most: f64, it| most.max(it.1.real.abs()));
        let scales: Vec<f64> = columns.iter().map(largest).collect();
        // Uneven costs keep the pivots from stalling, and favour short columns.
        let cost = |at: usize| scales[at] * (columns[at].len() as f64 + (at * 7919 % 1009) as f64 / 1009.0);
        Cone {
            costs: (0..columns.len()).map(cost).collect(),
            columns,
            scales,
            basis: vec![None; rows],
            inverse: identity(rows),
        }
    }

    /// The columns that combine to the last vector that was inside.
    pub fn basis(&self) -> impl Iterator<Item = usize> {
        self.basis.iter().flatten().copied()
    }

    pub fn locate(&mut self, target: &Target, budget: &Budget) -> Place {
        let (rows, entries) = (self.basis.len(), target.iter().map(|part| 1 + part.1.len()).sum::<usize>());
        for _ in 0..50 + 30 * rows {
            if !budget.spend(50 + 2 * rows * entries) {
                break;
            }
            let Some((row, sign)) = self.most_violated(target) else { return Place::Inside };
            let form = &self.inverse[row];
            let slopes: Vec<f64> = self.columns.iter().map(|column| sign * dot(form, column).real).collect();
            budget.spend(rows * rows + 3 * self.columns.iter().map(Vec::len).sum::<usize>());
            // Among the columns that all but tie for the least ratio, the steepest is the safest pivot.
            let falling = || (0..slopes.len()).filter(|&at| slopes[at] < 0.0);
            let ratio = |at: usize, slack: f64| (self.costs[at] + slack * self.scales[at]) / -slopes[at];
            let reach = falling().map(|at| ratio(at, 1e-7)).fold(f64::INFINITY, f64::min);
            let steepness = |at: &usize| -slopes[*at] / self.scales[*at];
            let near = falling().filter(|&at| ratio(at, 0.0) <= reach);
            let Some(entering) = near.max_by(|left, right| steepness(left).total_cmp(&steepness(right)))
            else {
                return Place::Outside(
                    self.inverse[row].iter().map(|&value| if sign < 0.0 { -value } else { value }).collect(),
                );
            };
            let step = ratio(entering, 0.0);
            for (cost, slope) in self.costs.iter_mut().zip(&slopes) {
                *cost = (*cost + step * slope).max(0.0);
            }
            if self.pivot(row, entering) {
                self.invert(budget);
            }
        }
        Place::Unsettled
    }

    /// The row whose multiplier is furthest from its limits, and the sign that makes it negative.
    fn most_violated(&self, target: &Target) -> Option<(usize, f64)> {
        let violations = self.inverse.iter().enumerate().filter_map(|(row, form)| {
            let (value, size) =
                sum_and_size(target.iter().map(|(factor, part)| factor * dot(form, part).real));
            let excess = if self.basis[row].is_some() { -value } else { value.abs() };
            let length = || form.iter().map(|value| value.real * value.real).sum::<f64>();
            (excess > TOLERANCE * size).then(|| (excess * excess / length(), row, -value.signum()))
        });
        violations.max_by(|left, right| left.0.total_cmp(&right.0)).map(|(_, row, sign)| (row, sign))
    }

    /// Finds the inverse afresh, by the largest pivots.
    fn invert(&mut self, budget: &Budget) {
        let mut free: Vec<usize> = (0..self.basis.len()).filter(|&row| self.basis[row].is_some()).collect();
        let mut columns: Vec<usize> = self.basis().collect();
        columns.sort_by_key(|&column| self.columns[column].len());
        self.inverse = identity(self.basis.len());
        for column in columns {
            budget.spend(self.basis.len() * (self.basis.len() + 4 * self.columns[column].len()));
            let sizes = free.iter().map(|&row| dot(&self.inverse[row], &self.columns[column]).real.abs());
            let best =
                sizes.enumerate().max_by(|left, right| left.1.total_cmp(&right.1)).map_or(0, |best| best.0);
            self.pivot(free.swap_remove(best), column);
        }
    }

    /// Brings a column into the basis, and tells whether the inverse has lost too many digits.
    fn pivot(&mut self, row: usize, entering: usize) -> bool {
        let mut is_blurred = false;
        let column = &self.columns[entering];
        let pivot = dot(&self.inverse[row], column);
        let lead = divide(&mut self.inverse[row], pivot);
        for (_, other) in self.inverse.iter_mut().enumerate().filter(|(at, _)| *at != row) {
            let factor = dot(other, column);
            is_blurred |= eliminate(other, factor, &lead);
        }
        self.basis[row] = Some(entering);
        is_blurred
    }
}

/// The sum of some terms, and the sum of their sizes, by which its error is judged.
pub(super) fn sum_and_size(terms: impl Iterator<Item = f64>) -> (f64, f64) {
    terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()))
}
