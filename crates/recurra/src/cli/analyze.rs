//! `recurra analyze`

use std::path::Path;

use recurra::report::{self, Measurement, Report, Style};
use recurra::{Analysis, Selection, Summary};

use crate::arguments::Analyze;
use crate::terminal::{self, Failure};
use crate::{files, trace};

pub fn analyze(arguments: &Analyze) -> Result<(), Failure> {
    if arguments.certificate.is_some() && arguments.files.len() > 1 {
        return Err(Failure::Usage("--certificate takes one FILE".to_owned()));
    }
    let outputs: Vec<&Path> =
        [&arguments.html, &arguments.certificate].into_iter().flatten().map(Path::new).collect();
    files::may_write(&outputs, &arguments.files)?;
    let (mut reports, mut summary) = (Vec::new(), Summary::default());
    summary.cost = Some(arguments.common.cost.to_string());
    let outcomes = files::each(&arguments.files, |path| file(path, arguments));
    for (path, outcome) in arguments.files.iter().zip(outcomes) {
        match outcome {
            Ok((analysis, report)) => {
                terminal::diagnose(analysis.source(), analysis.warnings());
                if arguments.trace {
                    trace::note(&files::name(path), analysis.trace());
                }
                if let Some(path) = &arguments.certificate {
                    files::write(path, &(recurra_ir::to_json(analysis.certificate()) + "\n"))?;
                }
                if arguments.common.json {
                    summary.files.push(files::summary(path, &analysis, &shown(report.clone(), arguments)));
                }
                reports.push(report);
            }
            Err(failure) => {
                summary.unread.push(files::unread(path, &failure));
                failure.report();
            }
        }
    }
    if let Some(path) = arguments.html.as_ref().filter(|_| !reports.is_empty()) {
        files::write(path, &report::html(&reports))?;
    }
    let exceeded = reports
        .iter()
        .flat_map(|report| &report.findings)
        .find(|finding| finding.measurements.iter().any(Measurement::exceeds));
    let exceeded = exceeded.map(|finding| {
        format!("a run of `{}` cost more than the analysis allows; this is a bug in Recurra", finding.name)
    });
    let is_taken = outputs.iter().any(|path| files::is_standard(path));
    let printed = if is_taken { Ok(()) } else { print(reports, &summary, arguments) };
    let failed = (!summary.unread.is_empty()).then_some(Failure::Explained);
    printed.or_else(|failure| if matches!(failure, Failure::ClosedPipe) { Ok(()) } else { Err(failure) })?;
    exceeded.map(Failure::Message).or(failed).map_or(Ok(()), Err)
}

fn file(path: &Path, arguments: &Analyze) -> Result<(Analysis, Report), Failure> {
    let mut options = arguments.common.options();
    if !arguments.functions.is_empty() {
        // Among several files, a function need not be in each.
        let names = arguments.functions.clone();
        options.functions =
            if arguments.files.len() == 1 { Selection::Named(names) } else { Selection::Any(names) };
    }
    let about = |error| Failure::about(&files::name(path), error);
    let analysis =
        Analysis::new(files::read_source(path, arguments.common.language())?, &options).map_err(about)?;
    let mut report = analysis.report();
    if arguments.measure || arguments.html.is_some() {
        let mut search = recurra::measure::Options::default();
        search.seed = arguments.seed;
        if !arguments.measure {
            search = search.brief(report.findings.len());
        }
        analysis.measure(&mut report, &search);
    }
    if arguments.html.is_some() {
        analysis.illustrate(&mut report).map_err(about)?;
    }
    Ok((analysis, report))
}

/// The report without the measurements that were made only for the page.
fn shown(mut report: Report, arguments: &Analyze) -> Report {
    for finding in report.findings.iter_mut().filter(|_| !arguments.measure) {
        if !finding.measurements.iter().any(Measurement::exceeds) {
            finding.measurements.clear();
            finding.unmeasured = None;
        }
    }
    report
}

fn print(reports: Vec<Report>, summary: &Summary, arguments: &Analyze) -> Result<(), Failure> {
    if arguments.common.json {
        return terminal::print_json(summary);
    }
    let style = if arguments.latex { Style::Plain } else { terminal::style() };
    let view = |report: Report| match arguments.latex {
        true => report::latex(&report.findings),
        false => report::report_text(&shown(report, arguments), style),
    };
    terminal::print_in(style, &reports.into_iter().map(view).collect::<Vec<String>>().join("\n"))
}
