//! `recurra stage`

use std::fmt::Display;

use recurra::report::{self, Style};
use recurra::stage::{self, Simplified};
use recurra::{Bounds, Error};
use recurra_ir::{Document, format_of, from_json, to_json};

use crate::arguments::{Stage, StageName};
use crate::files;
use crate::terminal::{self, Failure};

pub fn stage(arguments: &Stage) -> Result<(), Failure> {
    let about = |error| Failure::about(&files::name(&arguments.file), error);
    let output = if arguments.name == StageName::Parse {
        let source = files::read_source(&arguments.file, arguments.common.language())?;
        let compiled = source.compile().map_err(about)?;
        terminal::diagnose(&source, &compiled.warnings);
        written(&compiled.program, arguments)
    } else {
        transform(&files::read_json(&arguments.file)?, arguments).map_err(about)?
    };
    let is_styled = arguments.name == StageName::Solve && arguments.text;
    terminal::print_in(if is_styled { terminal::style() } else { Style::Plain }, &output)
}

fn transform(json: &str, arguments: &Stage) -> Result<String, Error> {
    let options = arguments.common.options();
    Ok(match arguments.name {
        StageName::Parse | StageName::Embed => {
            written(&stage::embed(&from_json(json)?, options.cost)?, arguments)
        }
        StageName::Extract => written(&stage::extract(&from_json(json)?, options.sizes)?, arguments),
        StageName::Simplify if arguments.text => stage::simplify(from_json(json)?).tidy.to_string(),
        StageName::Simplify => to_json(&stage::simplify(from_json(json)?)) + "\n",
        StageName::Model if format_of(json)? == Simplified::FORMAT => {
            written(&stage::model_simplified(&from_json(json)?), arguments)
        }
        StageName::Model => written(&stage::model(&from_json(json)?), arguments),
        StageName::Solve if arguments.text => {
            let findings = Bounds::new(from_json(json)?).findings();
            let texts = findings.iter().map(|finding| report::finding_text(finding, None, terminal::style()));
            texts.collect::<Vec<String>>().join("\n")
        }
        StageName::Solve => to_json(&stage::solve(from_json(json)?)) + "\n",
    })
}

fn written(document: &(impl Document + Display), arguments: &Stage) -> String {
    let text = if arguments.text { document.to_string() } else { to_json(document) };
    if text.ends_with('\n') { text } else { text + "\n" }
}
