//! Chernikova's algorithm: a cone as constraints and as generators, each kept minimal as the other grows.
//!
//! The two descriptions are dual, so one routine serves both: adding constraints cuts the generators, and
//! adding generators cuts the constraints.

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
        self.both_ways.iter().all(|line| dot(line, row) == 0)
            && self.one_way.iter().all(|ray| dot(ray, row) >= 0)
    }

    /// Whether `row` has a product of 0 with every row.
    pub fn are_normal_to(&self, row: &[i64]) -> bool {
        self.both_ways.iter().chain(&self.one_way).all(|other| dot(other, row) == 0)
    }

    /// The set of one-way rows whose product with `row` is 0.
    pub fn touching(&self, row: &[i64]) -> u128 {
        let touched = self.one_way.iter().enumerate().filter(|(_, other)| dot(other, row) == 0);
        touched.fold(0, |set, (index, _)| set | 1 << index)
    }
}

/// Adds rows to the description `own`, and returns it with its dual. Both come in and go out minimal.
pub(crate) fn add(own: &Rows, dual: &Rows, added: &Rows) -> Result<(Rows, Rows), TooLarge> {
    let mut own = own.clone();
    let mut cut = Cut {
        lines: dual.both_ways.clone(),
        rays: dual.one_way.iter().map(|ray| (ray.clone(), own.touching(ray))).collect(),
    };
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
    let dual = Rows { both_ways: cut.lines, one_way: cut.rays.into_iter().map(|(ray, _)| ray).collect() };
    Ok((without_redundancy(own, &dual)?, dual))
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
                *row = combine(pivot[column].into(), row, -i128::from(row[column]), &pivot)?;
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

/// The scalar product.
pub(crate) fn dot(a: &[i64], b: &[i64]) -> i128 {
    a.iter().zip(b).fold(0, |sum: i128, (a, b)| sum.saturating_add(i128::from(*a) * i128::from(*b)))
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
        if let Some(crossing) = self.lines.iter().position(|line| dot(line, row) != 0) {
            let line = self.lines.swap_remove(crossing);
            self.slide_along(line, row, bit)?;
            return Ok(true);
        }
        let products: Vec<i128> = self.rays.iter().map(|(ray, _)| dot(ray, row)).collect();
        let stays = |product: i128| product == 0 || (product > 0 && index.is_some());
        if products.iter().all(|product| stays(*product)) {
            return Ok(false);
        }
        let mut rays = Vec::new();
        for above in (0..products.len()).filter(|ray| products[*ray] > 0) {
            for below in (0..products.len()).filter(|ray| products[*ray] < 0) {
                let common = self.rays[above].1 & self.rays[below].1;
                let on_face = self.rays.iter().filter(|(_, touched)| touched & common == common);
                if on_face.take(3).count() == 2 {
                    let ray =
                        combine(products[above], &self.rays[below].0, -products[below], &self.rays[above].0)?;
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
    fn slide_along(&mut self, line: Row, row: &[i64], bit: u128) -> Result<(), TooLarge> {
        let line = if dot(&line, row) < 0 { negated(&line) } else { line };
        let speed = dot(&line, row);
        for other in self.lines.iter_mut().chain(self.rays.iter_mut().map(|(ray, _)| ray)) {
            let distance = dot(other, row);
            if distance != 0 {
                *other = combine(speed, other, -distance, &line)?;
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
fn without_redundancy(rows: Rows, dual: &Rows) -> Result<Rows, TooLarge> {
    let mut both_ways = rows.both_ways;
    let mut facets: Vec<(Row, u128)> = Vec::new();
    for row in rows.one_way {
        let touched = dual.touching(&row);
        if touched.count_ones() as usize == dual.one_way.len() {
            both_ways.push(row);
        } else if facets.iter().all(|(_, other)| other & touched != touched) {
            facets.retain(|(_, other)| other & touched != *other);
            facets.push((row, touched));
        }
    }
    reduce(Rows { both_ways, one_way: facets.into_iter().map(|(row, _)| row).collect() })
}

/// `p * a + q * b`, in lowest terms.
fn combine(p: i128, a: &[i64], q: i128, b: &[i64]) -> Result<Row, TooLarge> {
    let narrow = |value: i128| i64::try_from(value).ok().filter(|value| *value != i64::MIN).ok_or(TooLarge);
    let (p, q) = (i128::from(narrow(p)?), i128::from(narrow(q)?));
    let sums = a.iter().zip(b).map(|(a, b)| narrow(p * i128::from(*a) + q * i128::from(*b)));
    let mut row = sums.collect::<Result<Row, TooLarge>>()?;
    let divisor = row.iter().fold(0, |divisor, value| gcd(divisor, value.unsigned_abs())) as i64;
    if divisor > 1 {
        row.iter_mut().for_each(|value| *value /= divisor);
    }
    Ok(row)
}
