//! Another tool's polynomial bounds, and whether our growths are as good.
//!
//! The tools name sizes differently, so growths are compared by their degree when all sizes are one.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use recurra::{FileSummary, FunctionSummary};

/// The other tool's results, in the order of the definitions.
pub struct Table(Vec<Row>);

struct Row {
    file: String,
    function: String,
    /// The degree of its bound, if it found one.
    degree: Option<f64>,
}

impl Table {
    pub fn read(path: &Path) -> Result<Table> {
        let text =
            std::fs::read_to_string(path).with_context(|| format!("cannot read {}", path.display()))?;
        let mut lines = text.lines().map(|line| line.split('\t').collect::<Vec<&str>>());
        let header = lines.next().unwrap_or_default();
        let column = |name: &str| {
            let found = header.iter().position(|title| *title == name);
            found.with_context(|| format!("{} has no column `{name}`", path.display()))
        };
        let (file, function, bound) = (column("file")?, column("function")?, column("bound")?);
        let row = |cells: Vec<&str>| {
            let degree = cells.get(bound).filter(|cell| !cell.is_empty()).map(|cell| degree(cell));
            Some(Row {
                file: cells.get(file)?.to_string(),
                function: cells.get(function)?.to_string(),
                degree,
            })
        };
        Ok(Table(lines.filter_map(row).collect()))
    }

    /// The files that the table names. Of several with one name, the nearest to the top is meant.
    pub fn files_among(&self, mut paths: Vec<PathBuf>) -> Vec<PathBuf> {
        paths.retain(|path| self.0.iter().any(|row| path.ends_with(&row.file)));
        paths.sort_by_key(|path| (path.file_name().map(ToOwned::to_owned), path.components().count()));
        paths.dedup_by(|later, first| later.file_name() == first.file_name());
        paths
    }

    /// Prints each function on which the other tool does better, and then the totals.
    pub fn compare(&self, files: &[FileSummary]) {
        let (mut bounded, mut as_good, mut better, mut only_ours) = (0, 0, 0, 0);
        println!();
        for (index, row) in self.0.iter().enumerate() {
            let function = self.counterpart(index, files);
            let growth = function.and_then(|function| function.growth.as_deref());
            let Some(theirs) = row.degree else {
                only_ours += usize::from(growth.is_some());
                continue;
            };
            bounded += 1;
            match growth.map(degree).filter(|ours| *ours <= theirs) {
                Some(ours) => (as_good, better) = (as_good + 1, better + usize::from(ours < theirs)),
                None => {
                    let ours = growth.or(function.and_then(|function| function.reason.as_deref()));
                    let ours = ours.unwrap_or("not reported");
                    println!("{} `{}`: degree {theirs} there; here {ours}", row.file, row.function);
                }
            }
        }
        println!("\nOf the {bounded} functions that the table bounds, {as_good} get a growth no worse.");
        println!("Of those, {better} get a better one.");
        println!("Of the {} that it does not bound, {only_ours} get a bound.", self.0.len() - bounded);
    }

    /// Our finding for a row. Where a name is defined again, the definitions correspond from the last.
    fn counterpart<'a>(&self, index: usize, files: &'a [FileSummary]) -> Option<&'a FunctionSummary> {
        let row = &self.0[index];
        let later =
            self.0[index + 1..].iter().filter(|it| it.file == row.file && it.function == row.function);
        let file = files.iter().find(|file| Path::new(&file.file).ends_with(&row.file))?;
        file.functions.iter().filter(|function| function.name == row.function).nth_back(later.count())
    }
}

/// The degree of a sum of products. A logarithm counts as a small power, and an exponential as infinite.
fn degree(formula: &str) -> f64 {
    const LOGARITHM: f64 = 1e-4;
    let of_factor = |factor: &str| {
        let (base, exponent) = factor.trim().split_once('^').unwrap_or((factor.trim(), "1"));
        let exponent = exponent.parse().unwrap_or(f64::INFINITY);
        match base {
            _ if base.ends_with('!') || exponent == f64::INFINITY => f64::INFINITY,
            _ if base.parse::<f64>().is_ok() => 0.0,
            _ if base.starts_with("log(") => LOGARITHM * exponent,
            _ => exponent,
        }
    };
    let of_term = |term: &str| term.split('/').next().unwrap_or(term).split('*').map(of_factor).sum::<f64>();
    formula.split(['+', '-']).filter(|term| !term.trim().is_empty()).map(of_term).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::degree;

    #[test]
    fn degrees_order_growths() {
        let rising = ["7", "log(n)", "3 + 2.5*M", "n*log(n)", "n^1.585", "4 - 8*K + 3*K*N", "m+m*n^2", "2^n"];
        assert!(rising.windows(2).all(|pair| degree(pair[0]) < degree(pair[1])));
        assert_eq!(degree("3 - 9*L*M + 9*L*M^2"), 3.0);
    }
}
