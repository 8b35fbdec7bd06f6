//! One call, measured, beside what the analysis of its function says of it.

use dashu_int::IBig;
use recurra_cost::Event;
use recurra_ir::{Datum, Diagnostic, Nat, Span};
use recurra_pcf_eval::{Evaluator, Outcome};
use recurra_recurrence::System;
use recurra_report::Answer;
use recurra_sized_domains::Query;
use recurra_syntax::{Call, CallError};

use crate::bounds::{Sizes, sizes_of, withdraw_below};
use crate::{Bounds, Error, Language, Options, Source, stage};

/// What a call did, and what was predicted of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub ending: Ending,
    /// What it cost until then.
    pub cost: Nat,
    /// The recurrence at the call's sizes: a number, or `inf`.
    pub predicted: Option<String>,
    /// The proved bound at the call's sizes, rounded down.
    pub bound: Option<IBig>,
    /// The bound's formula and the sizes, or why there is no bound.
    pub explanation: String,
    /// What is doubtful about the file.
    pub warnings: Vec<Diagnostic>,
}

/// How a call ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Ending {
    /// It returned; a value that is too large to write out is left out.
    Value(Option<Datum>),
    /// It was stopped.
    OutOfFuel,
    /// It raised an exception, or could not go on, at this place in the file.
    Error(String, Option<Span>),
}

/// Evaluates `call` in the scope of a file, for at most `fuel` steps.
pub fn run(source: &Source, call: &str, options: &Options, fuel: u64) -> Result<Run, Error> {
    let call = compile(source, call)?;
    let mut evaluator = Evaluator::new(&call.runnable.program, options.cost);
    let limits = recurra_pcf_eval::Options::default().fuel(fuel).value(true);
    let measured = evaluator.evaluate(call.runnable.expression, &limits);
    let ending = match measured.outcome {
        Outcome::Value(value) => Ending::Value(value),
        Outcome::OutOfFuel => Ending::OutOfFuel,
        Outcome::Raised(exception) => Ending::Error(format!("the exception {exception} was raised"), None),
        Outcome::Error(error) => Ending::Error(error.message, error.span),
    };
    let explanation = "only a call of a top-level function is analysed".to_owned();
    let warnings = call.compiled.warnings.clone();
    let mut run = Run { ending, cost: measured.cost, predicted: None, bound: None, explanation, warnings };
    let arguments: Vec<Option<(Datum, Nat)>> = (call.runnable.arguments.iter())
        .map(|argument| match evaluator.argument(*argument, &limits) {
            recurra_pcf_eval::Run { outcome: Outcome::Value(Some(value)), cost, .. } => Some((value, cost)),
            _ => None,
        })
        .collect();
    predict(&call, &arguments, options, &mut run)?;
    if measured.overflowed && withdraw_below(&run.cost, &mut run.predicted, &mut run.bound) {
        run.explanation = "an integer overflowed in this run, and a bound assumes that none does".to_owned();
    }
    Ok(run)
}

fn compile(source: &Source, call: &str) -> Result<Call, Error> {
    let compiled = match source.language {
        Language::Ocaml => recurra_ocaml::compile_call(&source.text, call),
        Language::Pcf => recurra_syntax::parse(&source.text).map_err(CallError::File).and_then(|module| {
            recurra_syntax::elaborate_call(
                &module,
                &recurra_syntax::parse_expression(call).map_err(CallError::Call)?,
            )
        }),
    };
    compiled.map_err(|error| match error {
        CallError::File(diagnostics) => Error::in_text(source, diagnostics),
        CallError::Call(diagnostics) => Error::in_text(&Source::new("--call", call), diagnostics),
    })
}

/// Fills in what the analysis says. It sees the function and the sizes of the arguments, never the run.
fn predict(
    call: &Call,
    arguments: &[Option<(Datum, Nat)>],
    options: &Options,
    run: &mut Run,
) -> Result<(), Error> {
    let Some(target) = &call.target else { return Ok(()) };
    let unit = Datum::Literal(recurra_ir::Literal::Unit);
    let argument = |position: usize| arguments[position].as_ref().map(|(value, cost)| (value, cost.clone()));
    // A wrapper has the call's function arguments filled in, and costs its own applications more than the call.
    let (definition, passed, rebate): (_, Vec<Option<(&Datum, Nat)>>, u64) = match &target.wrapper {
        None => (target.reported, (0..arguments.len()).map(argument).collect(), 0),
        Some(wrapper) => {
            let passed = wrapper
                .parameters
                .iter()
                .map(|position| position.map_or(Some((&unit, Nat::default())), argument));
            (
                wrapper.definition,
                passed.collect(),
                wrapper.parameters.len() as u64 * options.cost.weight(Event::Apply),
            )
        }
    };
    let term = stage::extract(&stage::embed(&call.compiled.program, options.cost)?, options.sizes)?;
    let bounds = Bounds::under(
        stage::model_of(&term, &[Query::new(definition.index()).with_arguments(passed.len())]),
        options,
    )?;
    let (Some(entry), Some(finding)) = (bounds.entries().first(), bounds.findings().pop()) else {
        return Ok(());
    };
    let sizes =
        bounds.system().function(&entry.function).and_then(|function| sizes_of(entry, function, &passed));
    if let Some(sizes) = &sizes {
        run.predicted = bounds.predicted(&mut evaluator(bounds.system(), sizes), entry, sizes, rebate);
        run.bound = finding.proof().and_then(|proof| proof.bound.at(sizes)).map(|bound| bound - rebate);
    }
    run.explanation = match (&finding.answer, sizes) {
        (Answer::Proved(proof), Some(sizes)) => {
            let mut bound = proof.bound.clone();
            if run.bound.is_some() {
                bound.pieces = bound
                    .pieces
                    .into_iter()
                    .find(|piece| piece.guard.at(&sizes) == Ok(true))
                    .into_iter()
                    .collect();
            }
            for piece in &mut bound.pieces {
                piece.value = (piece.value.clone() - recurra_recurrence::Expr::int(rebate))
                    .collected(&bounds.system().constants);
            }
            let values: String = sizes.iter().map(|(name, size)| format!(", {name} = {size}")).collect();
            format!("{bound}{}", values.replacen(',', " at", 1))
        }
        (Answer::Proved(_), None) => "the size of an argument is not known".to_owned(),
        (answer, _) => answer.obstacle().map(|(reason, _)| reason.to_owned()).unwrap_or_default(),
    };
    Ok(())
}

/// An evaluator of the recurrence. A table over two large sizes cannot be filled, so little is spent on trying.
fn evaluator<'a>(system: &'a System, sizes: &Sizes<'_>) -> recurra_recurrence::Evaluator<'a> {
    const LARGE: u32 = 10_000;
    const TRIAL_WORK: u64 = 600_000;
    let evaluator = recurra_recurrence::Evaluator::new(system);
    let has_table = system.functions.iter().any(|function| function.parameters.len() > 1);
    let is_large = sizes.iter().any(|(_, size)| *size > LARGE.into());
    if has_table && is_large { evaluator.with_budget(TRIAL_WORK) } else { evaluator }
}
