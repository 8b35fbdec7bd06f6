//! The theorems about PCF programs: printing, the embeddings, and the direct extractions.

use recurra_cost::CostModel;
use recurra_ir::Datum;
use recurra_pcf_eval::{Evaluator, Options, Outcome};
use recurra_syntax::{DefinitionId, Program, compile, render};

use super::{Checked, End, Extra, FUEL, LATER_FUEL, Main, Run, Trial, cbpv, model};
use crate::extract_directly;
use crate::generate::{Dialect, Source, Subject};

/// The most parts of a result that is compared between stages.
const MAX_PARTS: usize = 20_000;

pub(super) fn check(source: &Source, trial: &mut Trial) -> Checked {
    trial.program = format!("(* --cost {} *)\n{}", source.costs, source.text);
    let program = read(&source.text, source.dialect, "a generated program compiles", trial)?;
    trial.valid(&program)?;
    trial.round_trip(&program)?;
    let mains = ["main0", "main1"].map(|name| {
        let main = program.find(name).expect("a generated program has both");
        let recursed = !evaluate(&program, CostModel::TICKS, main, FUEL).cost.0.is_zero();
        Main { position: main.index(), run: evaluate(&program, source.costs, main, FUEL), recursed }
    });
    printing(&program, source.costs, &mains[0], trial)?;

    let embedded = embed(&program, source.costs, trial)?;
    for Main { position, run, .. } in &mains {
        let found =
            cbpv::run(&embedded, *position, if run.end == End::OutOfFuel { FUEL } else { LATER_FUEL });
        let expected = match (&run.end, &found.end) {
            (End::OutOfFuel, End::OutOfFuel) => continue,
            (End::OutOfFuel, _) => {
                &evaluate(&program, source.costs, DefinitionId(*position as u32), LATER_FUEL)
            }
            _ => run,
        };
        trial.same_run("the embedding preserves value and cost", expected, &found)?;
    }
    let extracted = cbpv::check(&embedded, &mains, trial)?;
    if let Some(subject) = source.subjects.last() {
        function(&program, source, subject, &extracted, trial)?;
    }
    let direct = extract_directly(&program, source.costs);
    trial.valid(&direct)?;
    model::agreement(&direct, &extracted, trial)
}

pub(super) fn read(
    text: &str,
    dialect: Dialect,
    property: &'static str,
    trial: &mut Trial,
) -> Checked<Program> {
    let compiled = if dialect == Dialect::Ocaml { recurra_ocaml::compile(text) } else { compile(text) };
    let compiled = compiled.map_err(|errors| render(&errors, "generated", text, false));
    Ok(trial.succeeds(property, compiled)?.program)
}

pub(super) fn embed(
    program: &Program,
    costs: CostModel,
    trial: &mut Trial,
) -> Checked<recurra_cbpv::Program> {
    trial.succeeds("each stage is well typed", recurra::stage::embed(program, costs))
}

pub(super) fn measured(run: recurra_pcf_eval::Run) -> Run {
    let end = match run.outcome {
        Outcome::Value(Some(value)) => End::Returned(value),
        Outcome::Raised(exception) => End::Raised(exception),
        Outcome::OutOfFuel => End::OutOfFuel,
        Outcome::Error(error) if run.steps == 0 => panic!("a generated call cannot start: {error}"),
        _ => End::Error,
    };
    Run { end, cost: run.cost }
}

/// The run of a closed definition. Sharing can hide a huge result, and later stages spend fuel on writing it out,
/// so one of more than [`MAX_PARTS`] parts counts as a lack of fuel.
fn evaluate(program: &Program, costs: CostModel, main: DefinitionId, fuel: u64) -> Run {
    let mut run = Evaluator::new(program, costs).evaluate(main, &Options::default().fuel(fuel));
    let is_huge = |value| {
        let mut waiting: Vec<&Datum> = vec![value];
        std::iter::from_fn(|| waiting.pop().inspect(|it| waiting.extend(it.parts()))).nth(MAX_PARTS).is_some()
    };
    if matches!(&run.outcome, Outcome::Value(value) if value.as_ref().is_none_or(is_huge)) {
        run.outcome = Outcome::OutOfFuel;
    }
    measured(run)
}

/// Bounding at a function type: calls on sampled arguments are within what the model gives at sizes above theirs.
fn function(
    program: &Program,
    source: &Source,
    subject: &Subject,
    extracted: &recurra_extract::Program,
    trial: &mut Trial,
) -> Checked {
    let definition = program.find(&subject.name).expect("the program defines each subject");
    let (mut evaluator, mut random) = (Evaluator::new(program, source.costs), fastrand::Rng::with_seed(0));
    let calls = [1, 2, 4].map(|size| {
        let arguments: Vec<_> =
            subject.parameters.iter().map(|ty| ty.sample(&mut random, size, source.dialect)).collect();
        (measured(evaluator.call(definition, &arguments, &Options::default().fuel(FUEL))), arguments)
    });
    model::function_bounding(extracted, definition.index(), source.dialect, &calls, trial)
}

/// The text form of the typed IR reads back as a program that runs the same.
fn printing(program: &Program, costs: CostModel, main: &Main, trial: &mut Trial) -> Checked {
    let property = "printing then parsing changes nothing";
    if main.run.end == End::OutOfFuel || trial.extra != Extra::Printing {
        return Ok(());
    }
    let reread = read(&program.to_string(), Dialect::ByValue, property, trial)?;
    let found = trial.succeeds(property, reread.find("main0").ok_or("`main0` is gone"))?;
    trial.same_run(property, &main.run, &evaluate(&reread, costs, found, LATER_FUEL))
}
