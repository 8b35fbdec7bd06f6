//! `recurra check`

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use recurra::{
    Analysis, FileSummary, FunctionSummary, Language, Selection, Source, Summary, Verdict, against_baseline,
    against_budget,
};
use recurra_ir::{Diagnostic, Span};
use serde_json::json;
use walkdir::{DirEntry, WalkDir};

use crate::arguments::Check;
use crate::files;
use crate::terminal::{self, Failure};

/// The functions of each file of an earlier summary, by the file's full path.
type Baseline = BTreeMap<PathBuf, Vec<FunctionSummary>>;

/// The checks of one file.
struct Checked {
    source: Source,
    /// One JSON record for each function that was checked.
    functions: Vec<serde_json::Value>,
    checks: usize,
    failures: Vec<Diagnostic>,
}

pub fn check(arguments: &Check) -> Result<(), Failure> {
    let baseline =
        arguments.baseline.as_deref().map(|path| baseline(path, arguments)).transpose()?.unwrap_or_default();
    let paths = sources(&arguments.paths)?;
    if let Some(path) =
        arguments.baseline.as_deref().filter(|_| paths.iter().all(|path| !baseline.contains_key(&full(path))))
    {
        return Err(Failure::Message(format!(
            "{} has none of these files; run check where analyze was run",
            files::name(path)
        )));
    }
    let (mut records, mut checks, mut failures, mut unreadable) = (Vec::new(), 0, 0, 0);
    for outcome in files::each(&paths, arguments.jobs, |path| file(path, arguments, &baseline))? {
        match outcome {
            Ok(checked) => {
                terminal::diagnose(&checked.source, &checked.failures);
                (checks, failures) = (checks + checked.checks, failures + checked.failures.len());
                records.push(json!({ "file": checked.source.name, "functions": checked.functions }));
            }
            Err(failure) => {
                failure.report();
                unreadable += 1;
            }
        }
    }
    let passed = failures == 0 && unreadable == 0;
    let printed = if arguments.common.json {
        terminal::print_json(
            &json!({ "passed": passed, "cost": arguments.common.cost.to_string(), "files": records }),
        )
    } else {
        let outcome = match checks {
            0 if unreadable == 0 => {
                "no budgets are declared; write one as [@@cost \"n\"] after a definition".to_owned()
            }
            _ => format!("{} of {checks} checks passed", checks - failures),
        };
        let unread = if unreadable > 0 { format!("; {unreadable} could not be read") } else { String::new() };
        terminal::print(&format!(
            "{} file{}: {outcome}{unread}.\n",
            paths.len(),
            if paths.len() == 1 { "" } else { "s" }
        ))
    };
    if passed { printed } else { Err(Failure::Explained) }
}

fn file(path: &Path, arguments: &Check, baseline: &Baseline) -> Result<Checked, Failure> {
    let before = baseline.get(&full(path)).map_or(&[][..], Vec::as_slice);
    let mut options = arguments.common.options();
    options.functions = Selection::Guarded(
        before
            .iter()
            .filter(|function| function.growth.is_some())
            .map(|function| function.name.clone())
            .collect(),
    );
    let source = files::read_source(path, arguments.common.language())?;
    let analysis =
        Analysis::new(source.clone(), &options).map_err(|error| Failure::about(&source.name, error))?;
    let report = analysis.report();
    let mut checked = Checked { source, functions: Vec::new(), checks: 0, failures: Vec::new() };
    // Of several functions of one name, the last is matched with the last, which is the one that callers see.
    let mut earlier: BTreeMap<&str, Vec<&FunctionSummary>> = BTreeMap::new();
    before.iter().for_each(|function| earlier.entry(&function.name).or_default().push(function));
    let mut matched: Vec<Option<&FunctionSummary>> =
        report.findings.iter().rev().map(|finding| earlier.get_mut(finding.name.as_str())?.pop()).collect();
    for ((finding, interface), summary) in
        report.findings.iter().zip(analysis.interfaces()).zip(FileSummary::of(&report).functions)
    {
        let budget = interface.budget.as_ref().map(|budget| {
            (
                format!("The budget \"{}\" of `{}` is not proved", budget.text, finding.name),
                budget.span,
                against_budget(finding, &budget.text),
            )
        });
        let growth = matched.pop().flatten().filter(|before| before.growth.is_some()).map(|before| {
            (
                format!("`{}` is worse than in the baseline", finding.name),
                first_line(finding.span, &report.source),
                against_baseline(finding, before),
            )
        });
        let mut reasons = Vec::new();
        for (title, span, verdict) in [budget, growth].into_iter().flatten() {
            checked.checks += 1;
            if let Verdict::Broken(reason) = verdict {
                checked.failures.push(Diagnostic::error(title, span, &reason));
                reasons.push(reason);
            }
        }
        let mut record = json!(summary);
        record["budget"] = json!(interface.budget.as_ref().map(|budget| &budget.text));
        record["failures"] = json!(reasons);
        checked.functions.push(record);
    }
    Ok(checked)
}

fn first_line(span: Option<Span>, text: &str) -> Span {
    let range = span.unwrap_or_default().within(text);
    Span::new(range.start, text[range.clone()].find('\n').map_or(range.end, |length| range.start + length))
}

fn baseline(path: &Path, arguments: &Check) -> Result<Baseline, Failure> {
    let refuse = |cause: String| Failure::Message(format!("{}: {cause}", files::name(path)));
    let summary: Summary = serde_json::from_str(&files::read_json(path)?)
        .map_err(|error| refuse(format!("it is not the output of `analyze --json`: {error}")))?;
    if let Some(cost) = summary.cost.filter(|cost| *cost != arguments.common.cost.to_string()) {
        return Err(refuse(format!("it was made with --cost {cost}; check with the same")));
    }
    Ok(summary.files.into_iter().map(|file| (full(Path::new(&file.file)), file.functions)).collect())
}

fn full(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

/// The named files, and the sources under the named directories, each once.
fn sources(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let skipped = |entry: &DirEntry| {
        let name = entry.file_name().to_string_lossy();
        entry.depth() > 0
            && (name.starts_with('.')
                || (entry.file_type().is_dir() && ["_build", "_opam"].contains(&&*name)))
    };
    let mut found = Vec::new();
    for path in paths {
        if !path.is_dir() {
            found.push(path.clone());
            continue;
        }
        for entry in WalkDir::new(path).sort_by_file_name().into_iter().filter_entry(|entry| !skipped(entry))
        {
            let path = entry.map_err(|error| Failure::Message(error.to_string()))?.into_path();
            // An empty module is common in a project, and is no fault there.
            let blank = |length: u64| {
                length < 16 && std::fs::read(&path).is_ok_and(|bytes| bytes.trim_ascii().is_empty())
            };
            if Language::of(&path).is_some()
                && path.metadata().is_ok_and(|metadata| metadata.is_file() && !blank(metadata.len()))
            {
                found.push(path);
            }
        }
    }
    let mut seen = std::collections::BTreeSet::new();
    found.retain(|path| seen.insert(full(path)));
    if found.is_empty() {
        return Err(Failure::Message("there is no .pcf, .ml or .raml file to check".to_owned()));
    }
    Ok(found)
}
