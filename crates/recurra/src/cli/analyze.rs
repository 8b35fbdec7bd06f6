//! `recurra analyze`

use std::path::Path;

use recurra::report::{self, Measurement, Report};
use recurra::{Analysis, Selection, Summary};

use crate::arguments::Analyze;
use crate::files;
use crate::terminal::{self, Failure};

pub fn analyze(arguments: &Analyze) -> Result<(), Failure> {
    if arguments.certificate.is_some() && arguments.files.len() > 1 {
        return Err(Failure::Usage("--certificate takes one FILE".to_owned()));
    }
    let outputs: Vec<&Path> =
        [&arguments.html, &arguments.certificate].into_iter().flatten().map(Path::new).collect();
    files::distinct(&outputs, &arguments.files)?;
    let (mut reports, mut failed) = (Vec::new(), false);
    for outcome in files::each(&arguments.files, arguments.jobs, |path| file(path, arguments))? {
        match outcome {
            Ok((analysis, report)) => {
                terminal::diagnose(analysis.source(), analysis.warnings());
                if let Some(path) = &arguments.certificate {
                    files::write(path, &(recurra_ir::to_json(analysis.certificate()) + "\n"))?;
                }
                reports.push(report);
            }
            Err(failure) => {
                failure.report();
                failed = true;
            }
        }
    }
    if reports.is_empty() {
        return Err(Failure::Explained);
    }
    if let Some(path) = &arguments.html {
        files::write(path, &report::html(&reports))?;
    }
    let exceeded = reports
        .iter()
        .flat_map(|report| &report.findings)
        .find(|finding| finding.measurements.iter().any(Measurement::exceeds));
    let exceeded = exceeded.map(|finding| {
        format!("a run of `{}` cost more than the analysis allows; this is a bug in Recurra", finding.name)
    });
    if !outputs.iter().any(|path| files::is_standard(path)) {
        print(reports, arguments)?;
    }
    exceeded.map(Failure::Message).or(failed.then_some(Failure::Explained)).map_or(Ok(()), Err)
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
        analysis.measure(&mut report, &search);
    }
    if arguments.html.is_some() {
        analysis.illustrate(&mut report).map_err(about)?;
    }
    Ok((analysis, report))
}

fn print(mut reports: Vec<Report>, arguments: &Analyze) -> Result<(), Failure> {
    if !arguments.measure {
        let findings = reports.iter_mut().flat_map(|report| &mut report.findings);
        findings.filter(|finding| !finding.measurements.iter().any(Measurement::exceeds)).for_each(
            |finding| {
                finding.measurements.clear();
                finding.unmeasured = None;
            },
        );
    }
    if arguments.common.json {
        return terminal::print_json(&Summary::of(&reports));
    }
    let view = |report: &Report| match arguments.latex {
        true => report::latex(&report.findings),
        false => report::report_text(report, terminal::style()),
    };
    terminal::print(&reports.iter().map(view).collect::<Vec<String>>().join("\n"))
}
