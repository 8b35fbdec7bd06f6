//! What the solver says of a function, beside its real calls.

use dashu_int::IBig;
use recurra_recurrence::Definition;
use recurra_solve::{Answer, Solution};

use super::recurrences::{Call, Modelled};
use super::{Checked, End, FUEL, LATER_FUEL, Trial};
use crate::choices::Choices;

/// The work allowed for solving one group of recurrences.
const SOLVER_WORK: u64 = 30_000_000;
/// A call that is said to end is expected to do so within [`LATER_FUEL`], if its size and its bound are this small.
const SMALL_SIZE: usize = 2;
const SMALL_BOUND: u64 = 50;

/// Generates one program, solves its recurrences, and holds every answer against calls.
pub(crate) fn bounds(choices: &mut Choices, trial: &mut Trial) -> Checked {
    let modelled = Modelled::new(choices, trial)?;
    let mut calls = Vec::new();
    for (subject, entry) in modelled.entries() {
        calls.append(&mut modelled.calls(subject, entry, trial)?);
    }
    if trial.has_passed_sought() {
        return Ok(());
    }
    let results = modelled.entries().flat_map(|(_, entry)| &entry.results).map(|(name, _)| name.as_str());
    let roots: Vec<&str> =
        modelled.entries().map(|(_, entry)| entry.function.as_str()).chain(results).collect();
    let mut options = recurra_solve::Options::default();
    options.work = SOLVER_WORK;
    let solution = recurra_solve::solve(&modelled.model.system, &roots, &options);
    trial.succeeds("the certificate checks", recurra_certify::check(&solution.certificate))?;
    trial.round_trip(&modelled.model)?;
    trial.round_trip(&solution.certificate)?;

    for call in &calls {
        let answer = &solution.functions[&call.entry.function];
        cost(call, answer, trial)?;
        relations(call, answer, trial)?;
        result_bounds(call, &solution, trial)?;
    }
    // The library solves afresh with a far larger budget, so it is asked only where the search was short.
    match calls.iter().rfind(|call| call.predicted.is_ok() && call.run.end != End::OutOfFuel) {
        Some(call) if solution.work < SOLVER_WORK / 2 => as_a_user(call, trial),
        _ => Ok(()),
    }
}

fn cost(call: &Call, answer: &Answer, trial: &mut Trial) -> Checked {
    let Ok(proved) = &answer.bound else { return Ok(()) };
    let Some(bound) = proved.bound.at(&call.sizes) else { return Ok(()) };
    trial.finite = true;
    trial.recursed_and_finite |= call.recursed;
    call.costs_at_most("no bound is below a run", &bound, trial)?;

    // The evaluator of procedures gives an upper bound where it cannot try every choice, so only equations count.
    if let (Definition::Equations(_), Ok(predicted)) = (&call.function.definition, &call.predicted) {
        let detail =
            || call.describe(format!("the recurrence gives {predicted}, and {} gives {bound}", proved.bound));
        trial.require("no bound is below its equations", *predicted <= bound, detail)?;
    }
    let is_small = call.size <= SMALL_SIZE && bound <= IBig::from(SMALL_BOUND);
    if call.run.end == End::OutOfFuel && proved.terminates && is_small {
        let detail = || call.describe(format!("said to end within {}", proved.bound));
        trial.require("a call that is said to end does", !call.outlasts(LATER_FUEL), detail)?;
    }
    Ok(())
}

fn relations(call: &Call, answer: &Answer, trial: &mut Trial) -> Checked {
    let (Definition::Procedure(procedure), End::Returned(_)) = (&call.function.definition, &call.run.end)
    else {
        return Ok(());
    };
    let results = procedure.results.iter().map(|result| result.name.as_str()).zip(call.result_sizes());
    let sizes: Vec<(&str, IBig)> = call.sizes.iter().cloned().chain(results).collect();
    for relation in &answer.relations {
        if let Ok(holds) = relation.at(&sizes) {
            let detail =
                || call.describe(format!("{relation} fails with results {:?}", &sizes[call.sizes.len()..]));
            trial.require("each size relation holds of a run", holds, detail)?;
        }
    }
    Ok(())
}

fn result_bounds(call: &Call, solution: &Solution, trial: &mut Trial) -> Checked {
    for ((name, _), size) in call.entry.results.iter().zip(call.result_sizes()) {
        let Ok(proved) = &solution.functions[name].bound else { continue };
        if let Some(bound) = proved.bound.at(&call.sizes) {
            let detail = || call.describe(format!("{name} is said to be at most {}", proved.bound));
            trial.require("no size bound is below a result", size <= bound, detail)?;
        }
    }
    Ok(())
}

/// The numbers that `recurra run` prints for a call.
fn as_a_user(call: &Call, trial: &mut Trial) -> Checked {
    let mut options = recurra::Options::default();
    (options.cost, options.sizes) = (call.modelled.source.costs, call.modelled.sizes);
    let source = recurra::Source::new(call.file_name(), &call.modelled.source.text);
    let run =
        trial.succeeds("a generated call runs", recurra::run(&source, &call.text(), &options, 100 * FUEL))?;
    let predicted = run.predicted.as_ref().and_then(|predicted| predicted.parse::<IBig>().ok());
    let holds = predicted.iter().chain(&run.bound).all(|said| IBig::from(run.cost.0.clone()) <= *said);
    trial.require("`recurra run` reports no number below the cost", holds, || {
        call.describe(format!("{run:?}"))
    })
}
