//! `recurra solve`

use std::path::Path;

use dashu_int::IBig;
use recurra::report::{self, Finding};
use recurra::{FunctionSummary, MAX_SOURCE_BYTES, Options, Point, Recurrence};
use recurra_recurrence::Stuck;
use serde_json::json;

use crate::arguments::Solve;
use crate::terminal::{self, Failure};
use crate::{cache, files, trace};

pub fn solve(arguments: &Solve) -> Result<(), Failure> {
    files::may_write(arguments.certificate.as_deref().as_slice(), &[])?;
    let text = match arguments.recurrence.as_str() {
        "-" => files::read_text(Path::new("-"), MAX_SOURCE_BYTES)?,
        text => text.to_owned(),
    };
    let mut options = Options::default();
    options.cache = cache::open();
    let recurrence =
        Recurrence::solve_with(&text, &options).map_err(|error| Failure::about("the recurrence", error))?;
    if arguments.trace {
        trace::note("the recurrence", recurrence.trace());
    }
    let finding = recurrence.finding();
    let at: Vec<IBig> = arguments.at.iter().cloned().map(IBig::from).collect();
    let constants: Vec<(String, IBig)> =
        arguments.constants.iter().map(|(name, value)| (name.clone(), value.clone().into())).collect();
    let point = (!at.is_empty())
        .then(|| recurrence.at(&at, &constants))
        .transpose()
        .map_err(|error| Failure::Usage(format!("--at: {error}")))?;
    if let Some(path) = &arguments.certificate {
        files::write(path, &(recurra_ir::to_json(recurrence.certificate()) + "\n"))?;
    }
    if !arguments.certificate.as_deref().is_some_and(files::is_standard) {
        print(arguments, &finding, point.as_ref())?;
    }
    let fault = match point {
        Some(point) => point.value.err(),
        None => finding.proof().is_none().then(|| recurrence.fault()).flatten(),
    };
    match fault {
        Some(negative @ Stuck::Negative(..)) => Err(Failure::Message(negative.to_string())),
        _ => Ok(()),
    }
}

fn print(arguments: &Solve, finding: &Finding, point: Option<&Point>) -> Result<(), Failure> {
    if arguments.latex {
        return terminal::print(&report::latex(std::slice::from_ref(finding)));
    }
    if arguments.json {
        let summary = FunctionSummary::of(finding);
        let at = point.map(|point| {
            let (value, why) = (point.value.as_ref().ok(), point.value.as_ref().err());
            json!({
                "value": value.map(ToString::to_string),
                "bound": point.bound.as_ref().map(ToString::to_string),
                "reason": why.map(ToString::to_string),
            })
        });
        return terminal::print_json(&json!({
            "status": summary.status, "recurrence": summary.recurrence, "bound": summary.bound, "growth": summary.growth,
            "exact": finding.proof().is_some_and(|proof| proof.exact), "condition": summary.condition,
            "reason": summary.reason, "notes": summary.notes, "at": at,
        }));
    }
    let mut text = report::finding_text(finding, None, terminal::style());
    if let Some(point) = point {
        let at = arguments.at.iter().map(ToString::to_string).collect::<Vec<String>>().join(", ");
        let value =
            point.value.as_ref().map_or_else(|stuck| format!("not known ({stuck})"), ToString::to_string);
        let bound = point.bound.as_ref().map_or(String::new(), |bound| format!(", bound {bound}"));
        text += &format!("  {:<11} value {value}{bound}\n", format!("at {at}"));
    }
    terminal::print_in(terminal::style(), &text)
}
