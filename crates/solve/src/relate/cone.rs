//! Chernikova's algorithm: a cone as constraints and as generators, each kept minimal as the other grows.
//!
//! The two descriptions are dual, so one routine serves both: adding constraints cuts the generators, and
//! adding generators cuts the constraints.

use smallvec::SmallVec;

/// The most one-way rows in a description. Sets of rows are the bits of one word.
const MAX_ROWS: usize = u128::BITS as usize;

/// The coefficients of a constraint, or the coordinates of a generator.
pub(crate) type Row = Vec<i64>;

/// A cone outgrew [`MAX_ROWS`] or 64-bit numbers, or the work allowed for it ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct TooLarge;

/// One description of a cone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Rows {
    /// Equalities, or lines.
    pub both_ways: Vec<Row>,
    /// Inequalities, or rays.
    pub one_way: Vec<Row>,
}

impl Rows {
    /// The number of rows.
    pub fn len(&self) -> usize {
        self.both_ways.len() + self.one_way.len()
    }

    /// Whether `row` has a product of at least 0 with everything that these rows span.
    pub fn admit(&self, row: &[i64]) -> bool {
        let row = Support::of(row);
        self.one_way.iter().all(|ray| row.dot(ray) >= 0)
            && self.both_ways.iter().all(|line| row.dot(line) == 0)
    }

    /// Whether `row` has a product of 0 with every row.
    pub fn are_normal_to(&self, row: &[i64]) -> bool {
        let row = Support::of(row);
        self.one_way.iter().chain(&self.both_ways).all(|other| row.dot(other) == 0)
    }

    /// The set of one-way rows whose product with `row` is 0.
    pub fn touching(&self, row: &[i64]) -> u128 {
        let row = Support::of(row);
        self.one_way.iter().rev().fold(0, |set, other| set << 1 | u128::from(row.dot(other) == 0))
    }
}

/// The entries of a row that are not 0. Most rows have two or three, and are multiplied with many others.
pub(super) struct Support(SmallVec<[(usize, i64); 8]>);

impl Support {
    #[inline]
    pub fn of(row: &[i64]) -> Support {
        let mut entries = SmallVec::new();
        for (at, &value) in row.iter().enumerate() {
            if value != 0 {
                entries.push((at, value));
            }
        }
        Support(entries)
    }

    /// The scalar product.
    #[inline]
    pub fn dot(&self, other: &[i64]) -> i128 {
        let term = |&(at, value): &(usize, i64)| i128::from(value) * i128::from(other[at]);
        self.0.iter().map(term).fold(0, i128::saturating_add)
    }
}

/// Adds rows to the description `own`, and returns it with its dual. Both come in and go out minimal.
pub(crate) fn add(mut own: Rows, dual: Rows, added: &Rows) -> Result<(Rows, Rows), TooLarge> {
    let touch = |ray: Row| {
        let touched = own.touching(&ray);
        (ray, touched)
    };
    let mut cut = Cut { lines: dual.both_ways, rays: dual.one_way.into_iter().map(touch).collect() };
    for row in &added.both_ways {
        if cut.by(row, None)? {
            own.both_ways.push(row.clone());
        }
    }
    for row in &added.one_way {
        if own.one_way.len() == MAX_ROWS {
            return Err(TooLarge);
        }
        if cut.by(row, Some(own.one_way.len()))? {
            own.one_way.push(row.clone());
        }
    }
    let own = without_redundancy(own, &cut.rays)?;
    Ok((own, Rows { both_ways: cut.lines, one_way: cut.rays.into_iter().map(|(ray, _)| ray).collect() }))
}

/// Brings the two-way rows to echelon form, from the last column down, and clears their pivots from the rest.
pub(crate) fn reduce(rows: Rows) -> Result<Rows, TooLarge> {
    let Rows { both_ways: mut pending, mut one_way } = rows;
    let mut both_ways: Vec<Row> = Vec::new();
    for column in (0..pending.first().map_or(0, Vec::len)).rev() {
        let Some(found) = pending.iter().position(|row| row[column] != 0) else { continue };
        let mut pivot = pending.swap_remove(found);
        if pivot[column] < 0 {
            pivot = negated(&pivot);
        }
        for row in pending.iter_mut().chain(&mut both_ways).chain(&mut one_way) {
            if row[column] != 0 {
                let factor = -i128::from(row[column]);
                combine(pivot[column].into(), row, factor, &pivot)?;
            }
        }
        both_ways.push(pivot);
    }
    Ok(Rows { both_ways, one_way })
}

/// The row with every sign turned.
pub(crate) fn negated(row: &[i64]) -> Row {
    row.iter().map(|value| -value).collect()
}

/// The greatest common divisor; 0 for two zeros.
pub(crate) fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

/// A description being cut by the rows of its dual. Each ray has the set of those rows that it touches.
struct Cut {
    lines: Vec<Row>,
    rays: Vec<(Row, u128)>,
}

impl Cut {
    /// Cuts by a one-way row, which takes the bit `index`, or by a two-way row. Says whether anything changed.
    fn by(&mut self, row: &[i64], index: Option<usize>) -> Result<bool, TooLarge> {
        let bit = index.map_or(0, |index| 1 << index);
        let row = Support::of(row);
        if let Some(crossing) = self.lines.iter().position(|line| row.dot(line) != 0) {
            let line = self.lines.swap_remove(crossing);
            self.slide_along(line, &row, bit)?;
            return Ok(true);
        }
        let products: Vec<i128> = self.rays.iter().map(|(ray, _)| row.dot(ray)).collect();
        let stays = |product: i128| product == 0 || (product > 0 && index.is_some());
        if products.iter().all(|product| stays(*product)) {
            return Ok(false);
        }
        let mut rays = Vec::with_capacity(2 * products.len());
        for above in (0..products.len()).filter(|ray| products[*ray] > 0) {
            for below in (0..products.len()).filter(|ray| products[*ray] < 0) {
                let common = self.rays[above].1 & self.rays[below].1;
                let on_face = self.rays.iter().filter(|(_, touched)| touched & common == common);
                if on_face.take(3).count() == 2 {
                    let mut ray = self.rays[below].0.clone();
                    combine(products[above], &mut ray, -products[below], &self.rays[above].0)?;
                    rays.push((ray, common | bit));
                }
            }
        }
        for ((ray, touched), product) in self.rays.drain(..).zip(products) {
            if stays(product) {
                rays.push((ray, if product == 0 { touched | bit } else { touched }));
            }
        }
        self.rays = rays;
        if self.rays.len() > MAX_ROWS { Err(TooLarge) } else { Ok(true) }
    }

    /// Moves every generator along a line that crosses `row` until it touches `row`. Half of the line stays
    /// if the row is one-way.
    fn slide_along(&mut self, line: Row, row: &Support, bit: u128) -> Result<(), TooLarge> {
        let line = if row.dot(&line) < 0 { negated(&line) } else { line };
        let speed = row.dot(&line);
        for other in self.lines.iter_mut().chain(self.rays.iter_mut().map(|(ray, _)| ray)) {
            let distance = row.dot(other);
            if distance != 0 {
                combine(speed, other, -distance, &line)?;
            }
        }
        for (_, touched) in &mut self.rays {
            *touched |= bit;
        }
        if bit != 0 {
            self.rays.push((line, bit - 1));
        }
        if self.rays.len() > MAX_ROWS { Err(TooLarge) } else { Ok(()) }
    }
}

/// Keeps the rows that touch a maximal set of the dual's rays. One that touches them all holds both ways.
fn without_redundancy(rows: Rows, rays: &[(Row, u128)]) -> Result<Rows, TooLarge> {
    let mut both_ways = rows.both_ways;
    let mut facets: Vec<(Row, u128)> = Vec::with_capacity(rows.one_way.len());
    for (index, row) in rows.one_way.into_iter().enumerate() {
        let bit = 1 << index;
        let touched = rays.iter().fold(0, |set: u128, ray| set << 1 | u128::from(ray.1 & bit != 0));
        if touched.count_ones() as usize == rays.len() {
            both_ways.push(row);
        } else if facets.iter().all(|(_, other)| other & touched != touched) {
            facets.retain(|(_, other)| other & touched != *other);
            facets.push((row, touched));
        }
    }
    reduce(Rows { both_ways, one_way: facets.into_iter().map(|(row, _)| row).collect() })
}

/// Replaces `a` by `p * a + q * b`, in lowest terms.
fn combine(p: i128, a: &mut [i64], q: i128, b: &[i64]) -> Result<(), TooLarge> {
    let narrow = |value: i128| i64::try_from(value).ok().filter(|value| *value != i64::MIN).ok_or(TooLarge);
    let (p, q, mut divisor) = (i128::from(narrow(p)?), i128::from(narrow(q)?), 0);
    for (a, b) in a.iter_mut().zip(b).filter(|(a, b)| **a | **b != 0) {
        *a = narrow(p * i128::from(*a) + q * i128::from(*b))?;
        if divisor != 1 {
            divisor = gcd(a.unsigned_abs(), divisor);
        }
    }
    if divisor > 1 {
        a.iter_mut().for_each(|value| *value /= divisor as i64);
    }
    Ok(())
}
