//! The earlier summary that `check --baseline` compares with.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use recurra::report::Finding;
use recurra::{FileSummary, FunctionSummary, Gate, Summary};

use crate::files;
use crate::terminal::Failure;

/// The files of the summary, by their full paths.
#[derive(Default)]
pub struct Baseline(BTreeMap<PathBuf, Vec<FileSummary>>);

impl Baseline {
    pub fn read(path: &Path, cost: &str) -> Result<Baseline, Failure> {
        let refuse = |cause: String| Failure::Message(format!("{}: {cause}", files::name(path)));
        let summary: Summary = serde_json::from_str(&files::read_json(path)?)
            .map_err(|error| refuse(format!("it is not the output of `analyze --json`: {error}")))?;
        if let Some(other) = summary.cost.filter(|other| other != cost) {
            return Err(refuse(format!("it was made with --cost {other}; check with the same")));
        }
        let mut baseline = Baseline::default();
        for file in summary.files.into_iter().chain(summary.unread) {
            baseline.0.entry(files::full(&files::path_of(&file))).or_default().push(file);
        }
        Ok(baseline)
    }

    pub fn has(&self, path: &Path) -> bool {
        !self.records(path).is_empty()
    }

    /// The functions that a file had, or why those are not known.
    pub fn functions(&self, path: &Path) -> Result<&[FunctionSummary], String> {
        match self.records(path) {
            [] => Ok(&[]),
            [.., last] if last.functions.is_empty() && !last.errors.is_empty() => {
                Err("it could not be read when the baseline was made; make that again".to_owned())
            }
            [_, .., last] if path.to_str().is_none() && last.file_bytes.is_none() => {
                Err("the baseline cannot tell its name from another that is not UTF-8; make that again"
                    .to_owned())
            }
            [.., last] => Ok(&last.functions),
        }
    }

    /// A summary without `file_bytes` has only the name as it is shown.
    fn records(&self, path: &Path) -> &[FileSummary] {
        let shown = || self.0.get(&files::full(Path::new(&*path.to_string_lossy())));
        self.0.get(&files::full(path)).or_else(shown).map_or(&[], Vec::as_slice)
    }
}

/// For each finding, the earlier function that it is held to.
///
/// Of several of one name, the last is matched with the last, which is the one that callers see, and so on backwards.
/// If there are more than before, any may be the new one, so those left over are held to the first.
pub fn matched<'a>(
    findings: &[Finding],
    gates: &[Gate<'_>],
    before: &'a [FunctionSummary],
) -> Vec<Option<&'a FunctionSummary>> {
    let mut earlier: BTreeMap<&str, Vec<&FunctionSummary>> = BTreeMap::new();
    before.iter().for_each(|function| earlier.entry(&function.name).or_default().push(function));
    let counterpart = |(finding, gate): (&Finding, &Gate<'_>)| {
        let left = earlier.get_mut(finding.name.as_str()).filter(|_| !gate.is_data())?;
        if left.len() > 1 { left.pop() } else { left.first().copied() }
    };
    let mut matched: Vec<_> = findings.iter().zip(gates).rev().map(counterpart).collect();
    matched.reverse();
    matched
}
