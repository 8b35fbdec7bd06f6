//! `recurra run`

use std::path::Path;

use recurra::report::printable;
use recurra::{Ending, MAX_SOURCE_BYTES};
use recurra_ir::Diagnostic;
use serde_json::json;

use crate::arguments::Run;
use crate::files;
use crate::terminal::{self, Failure};

pub fn run(arguments: &Run) -> Result<(), Failure> {
    if arguments.call == "-" && files::is_standard(&arguments.file) {
        return Err(Failure::Usage("standard input can hold the program or the call, not both".to_owned()));
    }
    let source = files::read_source(&arguments.file, arguments.common.language())?;
    let call = if arguments.call == "-" {
        files::read_text(Path::new("-"), MAX_SOURCE_BYTES)?
    } else {
        arguments.call.clone()
    };
    let run = recurra::run(&source, &call, &arguments.common.options(), arguments.fuel)
        .map_err(|error| Failure::about(&source.name, error))?;
    terminal::diagnose(&source, &run.warnings);
    let (outcome, value, error) = match &run.ending {
        Ending::Value(value) => ("value", value.as_ref().map(ToString::to_string), None),
        Ending::Error(message, _) => ("error", None, Some(message)),
        _ => ("out-of-fuel", None, None),
    };
    let bound = run.bound.as_ref().map(ToString::to_string);
    if arguments.common.json {
        let cost = run.cost.to_string();
        terminal::print_json(
            &json!({ "outcome": outcome, "value": value, "error": error, "cost": cost, "predicted": run.predicted, "bound": bound }),
        )?;
    } else {
        let stopped = match run.ending {
            Ending::Value(_) => "too large to write out".to_owned(),
            Ending::OutOfFuel => format!("none: out of fuel after {} evaluator steps", arguments.fuel),
            _ => "none: the run failed".to_owned(),
        };
        let rows = [
            ("value", value.unwrap_or(stopped)),
            ("cost", format!("{} ({})", run.cost, arguments.common.cost)),
            ("predicted", run.predicted.clone().unwrap_or("not known".to_owned())),
            ("bound", format!("{} ({})", bound.unwrap_or("none".to_owned()), run.explanation)),
        ];
        terminal::print(&rows.map(|(label, text)| format!("{label:<10} {}\n", printable(&text))).concat())?;
    }
    let limits = [run.predicted.as_ref().and_then(|text| text.parse().ok()), run.bound.clone()];
    if limits.into_iter().flatten().any(|limit| limit < run.cost.0.clone().into()) {
        return Err(Failure::Message(
            "the run cost more than the analysis allows; this is a bug in Recurra".to_owned(),
        ));
    }
    match run.ending {
        Ending::Error(message, Some(span)) => {
            Err(Failure::Text(source, vec![Diagnostic::error("The run failed", span, message)]))
        }
        Ending::Error(message, None) => Err(Failure::Message(message)),
        _ => Ok(()),
    }
}
