//! Tests of the OCaml front end, through its public functions.

mod costs;
mod limits;
mod meaning;
mod text;
mod unsupported;
mod values;

use recurra_cost::CostModel;
use recurra_ir::{Document, Interface};
use recurra_pcf_eval::{Evaluator, Options, Outcome};
use recurra_syntax::{Body, Program};

/// The program, which must be valid IR.
fn compile(text: &str) -> Program {
    let program = recurra_ocaml::compile(text).unwrap().program;
    program.validate().unwrap();
    program
}

fn interface(text: &str, name: &str) -> Interface {
    let program = compile(text);
    program[program.find(name).unwrap()].interface.clone()
}

/// Each unsupported definition's name, the text at fault and the reason.
fn refusals(text: &str) -> Vec<(String, &str, String)> {
    let refusal = |definition: recurra_syntax::Definition| match definition.body {
        Body::Unsupported { reason, span } if !definition.interface.hidden => {
            Some((definition.interface.name, &text[span.unwrap().within(text)], reason))
        }
        _ => None,
    };
    compile(text).definitions.into_iter().filter_map(refusal).collect()
}

/// What a call gives, as the toplevel prints it, and what it costs.
fn run(text: &str, call: &str, model: CostModel) -> (String, u64) {
    let runnable =
        recurra_ocaml::compile_call(text, call).unwrap_or_else(|no| panic!("{call}: {no:?}")).runnable;
    let run = Evaluator::new(&runnable.program, model).evaluate(runnable.expression, &Options::default());
    let printed = match run.outcome {
        Outcome::Value(Some(value)) => value.to_string(),
        Outcome::Raised(exception) => format!("Exception: {exception}"),
        other => format!("{other:?}"),
    };
    (printed, u64::try_from(&run.cost.0).unwrap())
}

fn value(text: &str, call: &str) -> String {
    run(text, call, CostModel::STEPS).0
}

/// The text of each file in `fixtures/ocaml`.
fn fixtures() -> Vec<String> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/ocaml")).unwrap();
    let mut paths: Vec<_> = folder.map(|entry| entry.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "ml"));
    paths.sort();
    paths.iter().map(|path| std::fs::read_to_string(path).unwrap()).collect()
}
