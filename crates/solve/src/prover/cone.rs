//! Whether a vector is a non-negative combination of given ones, by the dual simplex method in floating point.
//!
//! The basis is kept between questions, so a question like the last takes few pivots. Answers only guide the
//! search: a proof takes the basis and finds its multipliers again in exact arithmetic.

use super::budget::Budget;

/// The error allowed in a sum, as a fraction of the sizes of its terms.
pub(super) const TOLERANCE: f64 = 1e-10;

/// The non-negative combinations of some sparse columns.
pub(super) struct Cone {
    columns: Vec<Vec<(usize, f64)>>,
    /// The column that is basic in each row, or none where an artificial one that must stay 0 still is.
    basis: Vec<Option<usize>>,
    /// The inverse of the basis, by rows.
    inverse: Vec<Vec<f64>>,
    /// The reduced cost of each column.
    costs: Vec<f64>,
}

/// One coordinate of a vector.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub row: usize,
    pub value: f64,
    /// The sum of the sizes of the terms that gave the value.
    pub size: f64,
}

/// Where a vector lies.
pub(super) enum Place {
    Inside,
    /// Outside, as a linear form shows that is negative on it and on no column.
    Outside(Vec<f64>),
    /// The work ran out, or the pivots did not settle.
    Unsettled,
}

impl Cone {
    pub fn new(rows: usize, mut columns: Vec<Vec<(usize, f64)>>) -> Cone {
        for column in &mut columns {
            let largest = column.iter().fold(0.0, |largest: f64, entry| largest.max(entry.1.abs()));
            column.iter_mut().for_each(|entry| entry.1 /= largest);
        }
        // Uneven costs keep the pivots from stalling, and favour short columns.
        let cost = |(at, column): (usize, &Vec<_>)| column.len() as f64 + (at * 7919 % 1009) as f64 / 1009.0;
        Cone {
            costs: columns.iter().enumerate().map(cost).collect(),
            columns,
            basis: vec![None; rows],
            inverse: (0..rows).map(|row| (0..rows).map(|at| f64::from(at == row)).collect()).collect(),
        }
    }

    /// The columns that combine to the last vector that was inside.
    pub fn basis(&self) -> impl Iterator<Item = usize> {
        self.basis.iter().flatten().copied()
    }

    pub fn locate(&mut self, target: &[Entry], budget: &Budget) -> Place {
        let rows = self.basis.len();
        for _ in 0..50 + 30 * rows {
            if !budget.spend(50 + rows * target.len()) {
                break;
            }
            let Some((row, sign)) = self.most_violated(target) else { return Place::Inside };
            let form: Vec<f64> = self.inverse[row].iter().map(|value| sign * value).collect();
            let slopes: Vec<f64> = self.columns.iter().map(|column| dot(&form, column)).collect();
            budget.spend(rows * rows + 2 * self.columns.iter().map(Vec::len).sum::<usize>());
            // Among the columns that all but tie for the least ratio, the steepest is the safest pivot.
            let falling = || slopes.iter().enumerate().filter(|(_, slope)| **slope < 0.0);
            let reach =
                falling().map(|(at, slope)| (self.costs[at] + 1e-7) / -slope).fold(f64::INFINITY, f64::min);
            let near = falling().filter(|(at, slope)| self.costs[*at] / -**slope <= reach);
            let Some((entering, slope)) = near.min_by(|left, right| left.1.total_cmp(right.1)) else {
                return Place::Outside(form);
            };
            let step = self.costs[entering] / -slope;
            for (cost, slope) in self.costs.iter_mut().zip(&slopes) {
                *cost = (*cost + step * slope).max(0.0);
            }
            self.pivot(row, entering);
        }
        Place::Unsettled
    }

    /// The row whose multiplier is furthest from its limits, and the sign that makes it negative.
    fn most_violated(&self, target: &[Entry]) -> Option<(usize, f64)> {
        let violations = self.inverse.iter().enumerate().filter_map(|(row, form)| {
            let value: f64 = target.iter().map(|entry| form[entry.row] * entry.value).sum();
            let size: f64 = target.iter().map(|entry| form[entry.row].abs() * entry.size).sum();
            let excess = if self.basis[row].is_some() { -value } else { value.abs() };
            let length = || form.iter().map(|value| value * value).sum::<f64>();
            (excess > TOLERANCE * size).then(|| (excess * excess / length(), row, -value.signum()))
        });
        violations.max_by(|left, right| left.0.total_cmp(&right.0)).map(|(_, row, sign)| (row, sign))
    }

    fn pivot(&mut self, row: usize, entering: usize) {
        let column = &self.columns[entering];
        let mut lead = std::mem::take(&mut self.inverse[row]);
        let pivot = dot(&lead, column);
        lead.iter_mut().for_each(|value| *value /= pivot);
        for other in self.inverse.iter_mut().filter(|other| !other.is_empty()) {
            let factor = dot(other, column);
            eliminate(other, factor, &lead);
        }
        self.inverse[row] = lead;
        self.basis[row] = Some(entering);
    }
}

/// The product of a dense and a sparse vector; 0 where it is all rounding error.
pub(super) fn dot(dense: &[f64], sparse: &[(usize, f64)]) -> f64 {
    let terms = sparse.iter().map(|&(at, value)| dense[at] * value);
    let (sum, size) = terms.fold((0.0, 0.0), |(sum, size): (f64, f64), term| (sum + term, size + term.abs()));
    if sum.abs() > TOLERANCE * size { sum } else { 0.0 }
}

/// Takes a multiple of `lead` from `row`, leaving 0 where the rest is all rounding error.
pub(super) fn eliminate(row: &mut [f64], factor: f64, lead: &[f64]) {
    if factor != 0.0 {
        for (value, lead) in row.iter_mut().zip(lead) {
            let rest = *value - factor * lead;
            *value = if rest.abs() > TOLERANCE * value.abs() { rest } else { 0.0 };
        }
    }
}
