//! Refutes linear inequalities over whole numbers by Fourier–Motzkin elimination.

use dashu_base::Gcd;

/// `row[0] + row[1] * x1 + row[2] * x2 + ... >= 0`. Missing coefficients are 0.
pub type Row = Vec<i64>;

/// Elimination gives up rather than hold more rows than this.
const MAX_ROWS: usize = 200;

/// Whether it is shown that no whole numbers satisfy all the rows.
pub fn refuted(rows: &[Row]) -> bool {
    let width = rows.iter().map(Vec::len).max().unwrap_or(1);
    let padded = |row: &Row| tightened(row.iter().copied().chain(std::iter::repeat(0)).take(width).collect());
    let mut rows: Vec<Row> = rows.iter().map(padded).collect();
    while rows.len() <= MAX_ROWS {
        if rows.iter().any(|row| row[0] < 0 && row[1..].iter().all(|coefficient| *coefficient == 0)) {
            return true;
        }
        let count = |column: usize, sign: i64| rows.iter().filter(|row| row[column].signum() == sign).count();
        let used = (1..width).filter(|column| count(*column, 0) < rows.len());
        let Some(column) = used.min_by_key(|column| count(*column, 1) * count(*column, -1)) else { break };
        let side = |sign: i64| rows.iter().filter(move |row| row[column].signum() == sign);
        let sums =
            side(1).flat_map(|lower| side(-1).filter_map(move |upper| cancelled(lower, upper, column)));
        rows = side(0).cloned().chain(sums).collect();
        rows.sort_by(|first, second| (&first[1..], first[0]).cmp(&(&second[1..], second[0])));
        rows.dedup_by(|weaker, kept| weaker[1..] == kept[1..]);
    }
    false
}

/// The positive combination of two rows in which a column vanishes, unless it overflows.
fn cancelled(lower: &Row, upper: &Row, column: usize) -> Option<Row> {
    let entry =
        |(low, up): (&i64, &i64)| up.checked_mul(lower[column])?.checked_sub(low.checked_mul(upper[column])?);
    lower.iter().zip(upper).map(entry).collect::<Option<Row>>().map(tightened)
}

/// Divides by the coefficients' common factor, and rounds the number down.
fn tightened(mut row: Row) -> Row {
    let factor =
        row[1..].iter().filter(|entry| **entry != 0).map(|entry| entry.unsigned_abs()).reduce(Gcd::gcd);
    if let Some(factor) = factor.and_then(|factor| i64::try_from(factor).ok()) {
        row.iter_mut().for_each(|entry| *entry = entry.div_euclid(factor));
    }
    row
}
