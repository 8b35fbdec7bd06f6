//! Whether a vector is a non-negative combination of given ones, by the dual simplex method in floating point.
//!
//! The basis is kept between questions, so a question like the last takes few pivots. Answers only guide the
//! search: a proof takes the basis and finds its multipliers again in exact arithmetic.

use smallvec::SmallVec;

use super::budget::Budget;
use super::number::{Number, Sparse, collected, entry, subtract};

/// The error allowed in a sum, as a fraction of the sizes of its terms.
pub(super) const TOLERANCE: f64 = 1e-10;
/// The work of one product and sum of [`Number`]s.
const STEP: usize = 5;
/// How many of the forms that showed a target to be outside are tried on the next.
const WITNESSES: usize = 12;

/// The non-negative combinations of some sparse columns, and a target that is a weighted sum of parts.
pub(super) struct Cone {
    columns: Matrix,
    /// The same entries by rows.
    rows: Matrix,
    /// The largest entry of each column, in size.
    scales: Vec<f64>,
    /// The reduced cost of each column.
    costs: Vec<f64>,
    /// The column that is basic in each row, or none where an artificial one that must stay 0 still is.
    basis: Vec<Option<usize>>,
    /// The inverse of the basis, by columns. An empty one stands for that of the identity.
    inverse: Vec<Sparse>,
    parts: Vec<Sparse>,
    /// The inverse times each part.
    images: Vec<Sparse>,
    /// Linear forms that are negative on no column, the latest first.
    witnesses: Vec<Vec<f64>>,
}

/// Sparse vectors, one after another.
#[derive(Default)]
pub(super) struct Matrix {
    entries: Sparse,
    ends: Vec<usize>,
}

/// Where a vector lies.
pub(super) enum Place {
    Inside,
    /// Outside. These are the values on the parts of a linear form that is negative on the target and on no column.
    Outside(Vec<Number>),
    /// The work ran out, or the pivots did not settle.
    Unsettled,
}

impl Matrix {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, at: usize) -> &[(usize, Number)] {
        &self.entries[if at == 0 { 0 } else { self.ends[at - 1] }..self.ends[at]]
    }

    pub fn push(&mut self, vector: &[(usize, Number)]) {
        self.entries.extend_from_slice(vector);
        self.ends.push(self.entries.len());
    }

    fn transposed(&self, length: usize) -> Matrix {
        let mut ends = vec![0; length];
        self.entries.iter().for_each(|entry| ends[entry.0] += 1);
        ends.iter_mut().fold(0, |start, end| start + std::mem::replace(end, start));
        let mut entries = self.entries.clone();
        for at in 0..self.len() {
            for &(other, value) in self.get(at) {
                entries[ends[other]] = (at, value);
                ends[other] += 1;
            }
        }
        Matrix { entries, ends }
    }
}

impl Cone {
    /// The cone of these columns. Those that are unit vectors make the first basis, which spares most pivots.
    pub fn new(rows: usize, columns: Matrix) -> Cone {
        let (mut basis, mut scales, mut costs) =
            (vec![None; rows], vec![1.0; columns.len()], vec![0.0; columns.len()]);
        for at in 0..columns.len() {
            match columns.get(at) {
                &[(row, value)] if value.is_one() && basis[row].is_none() => basis[row] = Some(at),
                column => {
                    scales[at] = column.iter().fold(0.0, |most: f64, it| most.max(it.1.real.abs()));
                    // Uneven costs keep the pivots from stalling, and favour short columns.
                    costs[at] = scales[at] * (column.len() as f64 + (at * 7919 % 1009) as f64 / 1009.0);
                }
            }
        }
        let (inverse, (parts, images, witnesses)) = (vec![Sparse::new(); rows], Default::default());
        Cone {
            rows: columns.transposed(rows),
            columns,
            scales,
            costs,
            basis,
            inverse,
            parts,
            images,
            witnesses,
        }
    }

    /// The columns that combine to the first part, if that is inside.
    pub fn support(&self) -> impl Iterator<Item = usize> {
        self.images[0].iter().filter_map(|(row, _)| self.basis[*row])
    }

    /// Sets the parts of the target.
    pub fn aim(&mut self, parts: Vec<Sparse>) {
        self.images = parts.iter().map(|part| self.image(part)).collect();
        self.parts = parts;
    }

    /// Whether a vector is inside once `offset` is added to its first coordinate.
    pub fn contains(&mut self, vector: Sparse, offset: f64, budget: &Budget) -> bool {
        let separates = |form: &Vec<f64>| {
            let terms = vector.iter().map(|(at, value)| form[*at] * value.real).chain([form[0] * offset]);
            let (sum, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
            sum < -TOLERANCE * size
        };
        if self.witnesses.iter().any(separates) {
            return false;
        }
        self.aim(vec![vector, if offset == 0.0 { Vec::new() } else { vec![(0, Number::ONE)] }]);
        matches!(self.locate(&[1.0, offset], budget), Place::Inside)
    }

    /// Where the sum of the parts with these weights lies.
    pub fn locate(&mut self, weights: &[f64], budget: &Budget) -> Place {
        for _ in 0..50 + 30 * self.basis.len() {
            if !budget.spend(100 + self.basis.len() + self.images.iter().map(Vec::len).sum::<usize>()) {
                break;
            }
            let Some((row, sign)) = self.most_violated(weights) else { return Place::Inside };
            let form = self.row_of_inverse(row);
            let slopes = self.slopes(&form, sign, budget);
            // Among the columns that all but tie for the least ratio, the steepest is the safest pivot.
            let falling = || slopes.iter().filter(|(_, slope)| *slope < 0.0);
            let ratio =
                |&(at, slope): &(usize, f64), slack: f64| (self.costs[at] + slack * self.scales[at]) / -slope;
            let reach = falling().map(|it| ratio(it, 1e-7)).fold(f64::INFINITY, f64::min);
            let steepness = |(at, slope): &(usize, f64)| -slope / self.scales[*at];
            let near = falling().filter(|it| ratio(it, 0.0) <= reach);
            let Some(entering) = near.max_by(|left, right| steepness(left).total_cmp(&steepness(right)))
            else {
                let mut witness = vec![0.0; self.basis.len()];
                form.iter().for_each(|(at, value)| witness[*at] = sign * value.real);
                self.witnesses.truncate(WITNESSES - 1);
                self.witnesses.insert(0, witness);
                let values = self.images.iter().map(|image| entry(image, row).unwrap_or_default());
                return Place::Outside(values.map(|value| if sign < 0.0 { -value } else { value }).collect());
            };
            let step = ratio(entering, 0.0);
            for &(at, slope) in &slopes {
                self.costs[at] = (self.costs[at] + step * slope).max(0.0);
            }
            if self.pivot(row, entering.0, budget) {
                self.invert(budget);
            }
        }
        Place::Unsettled
    }

    /// The inverse times a vector.
    fn image(&self, vector: &[(usize, Number)]) -> Sparse {
        let mut terms = Vec::with_capacity(vector.iter().map(|it| self.inverse[it.0].len().max(1)).sum());
        for &(at, value) in vector {
            match &self.inverse[at][..] {
                [] => terms.push((at, value)),
                column => terms.extend(column.iter().map(|&(row, other)| (row, other * value))),
            }
        }
        collected(terms)
    }

    /// The row whose multiplier is furthest from its limits, and the sign that makes it negative.
    fn most_violated(&self, weights: &[f64]) -> Option<(usize, f64)> {
        // For each row: the multiplier, the size of its terms, and the square of the row's length in the inverse.
        let mut sums = vec![[0.0; 3]; self.basis.len()];
        for (image, weight) in self.images.iter().zip(weights).filter(|(_, weight)| **weight != 0.0) {
            for (row, value) in image {
                sums[*row][0] += weight * value.real;
                sums[*row][1] += (weight * value.real).abs();
            }
        }
        let is_violated = |row: usize, [value, size, _]: [f64; 3]| {
            TOLERANCE * size < if self.basis[row].is_some() { -value } else { value.abs() }
        };
        let violated: SmallVec<[usize; 16]> =
            (0..sums.len()).filter(|&row| is_violated(row, sums[row])).collect();
        for (at, column) in self.inverse.iter().enumerate().take_while(|_| violated.len() > 1) {
            sums[at][2] += f64::from(column.is_empty());
            column.iter().for_each(|(row, value)| sums[*row][2] += value.real * value.real);
        }
        let distances = violated.iter().map(|&row| (sums[row][0] * sums[row][0] / sums[row][2], row));
        let (_, row) = distances.max_by(|left, right| left.0.total_cmp(&right.0))?;
        Some((row, -sums[row][0].signum()))
    }

    fn row_of_inverse(&self, row: usize) -> Sparse {
        let mut form = Vec::with_capacity(self.inverse.len());
        for (at, column) in self.inverse.iter().enumerate() {
            let value =
                if column.is_empty() { (at == row).then_some(Number::ONE) } else { entry(column, row) };
            form.extend(value.map(|value| (at, value)));
        }
        form
    }

    /// A form with this sign on each column where that is not 0.
    fn slopes(&self, form: &Sparse, sign: f64, budget: &Budget) -> Vec<(usize, f64)> {
        let mut sums = vec![Number::default(); self.columns.len()];
        for &(at, factor) in form {
            budget.spend(STEP * self.rows.get(at).len());
            for &(other, value) in self.rows.get(at) {
                sums[other] = sums[other].plus_product(factor, value).0;
            }
        }
        budget.spend(200 + 2 * sums.len() + 5 * self.basis.len());
        let mut slopes = Vec::with_capacity(sums.len());
        slopes.extend(
            sums.iter().enumerate().filter(|it| !it.1.is_zero()).map(|(at, sum)| (at, sign * sum.real)),
        );
        slopes
    }

    /// Finds the inverse afresh, by the largest pivots.
    fn invert(&mut self, budget: &Budget) {
        let mut free: Vec<bool> = self.basis.iter().map(Option::is_some).collect();
        let mut columns: Vec<usize> = self.basis.iter().flatten().copied().collect();
        columns.sort_by_key(|&column| self.columns.get(column).len());
        self.inverse.iter_mut().for_each(Vec::clear);
        self.images.clear();
        for column in columns {
            let open = self.image(self.columns.get(column)).into_iter().filter(|(row, _)| free[*row]);
            if let Some((row, _)) =
                open.max_by(|left, right| left.1.real.abs().total_cmp(&right.1.real.abs()))
            {
                free[row] = false;
                self.pivot(row, column, budget);
            }
        }
        self.images = self.parts.iter().map(|part| self.image(part)).collect();
    }

    /// Brings a column into the basis, and tells whether the inverse has lost too many digits.
    fn pivot(&mut self, row: usize, entering: usize, budget: &Budget) -> bool {
        let mut direction = self.image(self.columns.get(entering));
        let Some(at) = direction.iter().position(|entry| entry.0 == row) else { return true };
        let (scale, mut is_imprecise) = (Number::ONE / direction.remove(at).1, false);
        let mut spare = Sparse::new();
        if self.inverse[row].is_empty() {
            self.inverse[row].push((row, Number::ONE));
        }
        for vector in self.inverse.iter_mut().chain(&mut self.images) {
            let Ok(at) = vector.binary_search_by_key(&row, |entry| entry.0) else { continue };
            let factor = vector[at].1 * scale;
            vector[at].1 = factor;
            budget.spend(STEP * direction.len() + vector.len());
            is_imprecise |= !direction.is_empty() && subtract(vector, factor, &direction, &mut spare);
        }
        self.basis[row] = Some(entering);
        is_imprecise
    }
}
