//! Tests of the evaluator through its public interface.

mod calls;
mod cases;
mod limits;
mod matches;
mod semantics;

use recurra_cost::CostModel;
use recurra_ir::Document;
use recurra_pcf_eval::{Evaluator, Options, Outcome, Run};
use recurra_syntax::{Runnable, elaborate_call, parse, parse_expression};

fn runnable(text: &str, call: &str) -> Runnable {
    let call = elaborate_call(&parse(text).unwrap(), &parse_expression(call).unwrap()).unwrap();
    call.compiled.program.validate().unwrap();
    call.runnable.program.validate().unwrap();
    call.runnable
}

fn run(text: &str, call: &str, costs: CostModel, options: &Options) -> Run {
    let runnable = runnable(text, call);
    Evaluator::new(&runnable.program, costs).evaluate(runnable.expression, options)
}

/// How a run ended, in words.
fn ending(run: &Run) -> String {
    match &run.outcome {
        Outcome::Value(Some(value)) => value.to_string(),
        Outcome::Value(None) => "a value".to_owned(),
        Outcome::Raised(exception) => format!("raised {exception}"),
        Outcome::OutOfFuel => "out of fuel".to_owned(),
        Outcome::Error(error) => format!("error: {error}"),
    }
}
