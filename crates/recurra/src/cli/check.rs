//! `recurra check`

use std::path::Path;

use recurra::{Analysis, Gate, Selection, Source, Verdict};
use recurra_ir::{Diagnostic, Severity, Span};
use serde_json::json;

use crate::arguments::Check;
use crate::baseline::{self, Baseline};
use crate::terminal::{self, Failure};
use crate::{files, walk};

/// The checks of one file.
struct Checked {
    source: Source,
    /// Its JSON, which has the functions that were checked.
    record: serde_json::Value,
    passes: usize,
    failures: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

pub fn check(arguments: &Check) -> Result<(), Failure> {
    let cost = arguments.common.cost.to_string();
    let baseline = arguments
        .baseline
        .as_deref()
        .map(|path| Baseline::read(path, &cost))
        .transpose()?
        .unwrap_or_default();
    let walk::Found { sources, unreadable } = walk::sources(&arguments.paths);
    if sources.is_empty() && unreadable.is_empty() {
        return Err(Failure::Message("there is no .pcf, .ml or .raml file to check".to_owned()));
    }
    let is_foreign = unreadable.is_empty() && !sources.iter().any(|path| baseline.has(path));
    if let Some(path) = arguments.baseline.as_deref().filter(|_| is_foreign) {
        return Err(Failure::Message(format!(
            "{} has none of these files; run check where analyze was run",
            files::name(path)
        )));
    }
    let count = sources.len();
    let outcomes = files::each(&sources, |path| file(path, arguments, &baseline));
    let unsearched = unreadable.into_iter().map(|(path, failure)| (path, Err(failure)));
    let (mut records, mut passes, mut failures, mut unread) = (Vec::new(), 0, 0, 0);
    for (path, outcome) in sources.into_iter().zip(outcomes).chain(unsearched) {
        match outcome {
            Ok(checked) => {
                terminal::diagnose(&checked.source, &checked.warnings);
                terminal::diagnose(&checked.source, &checked.failures);
                (passes, failures) = (passes + checked.passes, failures + checked.failures.len());
                records.push(checked.record);
            }
            Err(failure) => {
                records.push(json!(files::unread(&path, &failure)));
                failure.report();
                unread += 1;
            }
        }
    }
    let passed = failures == 0 && unread == 0;
    let printed = if arguments.common.json {
        terminal::print_json(&json!({ "passed": passed, "cost": cost, "files": records }))
    } else {
        let outcome = match passes + failures {
            0 if unread == 0 => {
                "no budgets are declared; write one as [@@cost \"n\"] after a definition".to_owned()
            }
            checks => format!("{passes} of {checks} checks passed"),
        };
        let unread = if unread > 0 { format!("; {unread} could not be read") } else { String::new() };
        terminal::print(&format!("{count} file{}: {outcome}{unread}.\n", if count == 1 { "" } else { "s" }))
    };
    if passed { printed } else { Err(Failure::Explained) }
}

fn file(path: &Path, arguments: &Check, baseline: &Baseline) -> Result<Checked, Failure> {
    let known = baseline.functions(path);
    let before = known.clone().unwrap_or_default();
    let mut options = arguments.common.options();
    let guarded = before.iter().filter(|function| function.growth.is_some());
    options.functions = Selection::Guarded(guarded.map(|function| function.name.clone()).collect());
    let source = files::read_source(path, arguments.common.language())?;
    let analysis =
        Analysis::new(source.clone(), &options).map_err(|error| Failure::about(&source.name, error))?;
    let report = analysis.report();

    let (mut failures, warnings): (Vec<Diagnostic>, _) = analysis
        .warnings()
        .iter()
        .cloned()
        .partition(|warning| warning.kind == recurra_ir::DiagnosticKind::UncheckedBudget);
    failures.iter_mut().for_each(|failure| failure.severity = Severity::Error);
    let top = first_line(Span::new(0, source.text.len()), &source.text);
    failures.extend(known.err().map(|reason| Diagnostic::error("No baseline for this file", top, reason)));
    let mut summary = files::summary(path, &analysis, &report);
    summary.errors = terminal::placed(&source, &failures);

    let (mut record, mut passes) = (json!(summary), 0);
    let gates = Gate::all(&analysis, &report.findings);
    let earlier = baseline::matched(&report.findings, &gates, before);
    for (position, (finding, interface)) in report.findings.iter().zip(analysis.interfaces()).enumerate() {
        let budget = interface.budget.as_ref().map(|budget| {
            (
                format!("The budget \"{}\" of `{}` is not proved", budget.text, finding.name),
                budget.span,
                gates[position].against_budget(&budget.text),
            )
        });
        let growth = earlier[position].filter(|before| before.growth.is_some()).map(|before| {
            (
                format!("`{}` is worse than in the baseline", finding.name),
                first_line(finding.span.unwrap_or_default(), &source.text),
                gates[position].against_baseline(before),
            )
        });
        let mut reasons = Vec::new();
        for (title, span, verdict) in [budget, growth].into_iter().flatten() {
            if let Verdict::Broken(reason) = verdict {
                failures.push(Diagnostic::error(title, span, &reason));
                reasons.push(reason);
            } else {
                passes += 1;
            }
        }
        let function = &mut record["functions"][position];
        function["budget"] = json!(interface.budget.as_ref().map(|budget| &budget.text));
        function["failures"] = json!(reasons);
    }
    failures.sort_by_key(|failure| failure.span.end);
    Ok(Checked { source, record, passes, failures, warnings })
}

fn first_line(span: Span, text: &str) -> Span {
    let range = span.within(text);
    Span::new(range.start, text[range.clone()].find('\n').map_or(range.end, |length| range.start + length))
}
