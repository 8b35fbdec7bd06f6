//! The theorems about CBPV programs, wherever they come from: reduction, exactness and simplification.

use recurra_cbpv::{
    Body, Builder, Computation, ComputationId, Interface, Outcome, Program, Type, Value, evaluate,
};
use recurra_extract::{Sizes, extract};
use recurra_ir::Nat;
use recurra_pcfc_sizeorder::simplify::{Simplified, simplify};
use recurra_pcfc_sizeorder::{self as pcfc, Stop};

use super::{Checked, End, Extra, LATER_FUEL, Main, Run, Trial, domains, model};

/// How many steps of weak-head reduction are taken from a program.
const REDUCTIONS: usize = 25;

/// Checks a program against the runs of its closed definitions. Gives its extraction under the paper's sizes.
pub(super) fn check(program: &Program, mains: &[Main], trial: &mut Trial) -> Checked<pcfc::Program> {
    trial.recursed = mains.iter().any(|main| main.recursed);
    trial.endless = mains.iter().any(|main| main.run.end == End::OutOfFuel);
    trial.higher_order = is_higher_order(program);
    trial.round_trip(program)?;
    reduction(program, &mains[0], trial)?;

    let exact = extracted(program, Sizes::Relational, trial)?;
    for main in mains.iter().filter(|main| main.run.end != End::OutOfFuel) {
        reading(&exact, main, trial)?;
    }
    let paper = extracted(program, Sizes::Paper, trial)?;
    trial.round_trip(&exact)?;
    model::bounding(&paper, mains, trial)?;

    let simplified = tidied(paper, trial)?;
    model::simplification(&simplified.raw, &simplified.tidy, trial)?;
    match trial.extra {
        Extra::Json => trial.round_trip(&simplified)?,
        Extra::Domains => domains::check(&simplified.raw, trial)?,
        Extra::TidyExact => _ = tidied(exact, trial)?,
        Extra::Printing => {}
    }
    Ok(simplified.raw)
}

fn tidied(raw: pcfc::Program, trial: &mut Trial) -> Checked<Simplified> {
    let simplified = simplify(raw);
    trial.succeeds("the simplifier's derivation checks", simplified.check())?;
    Ok(simplified)
}

/// The run of a closed definition.
pub(super) fn run(program: &Program, position: usize, fuel: u64) -> Run {
    run_computation(program, body(program, position), fuel)
}

pub(super) fn extracted(program: &Program, sizes: Sizes, trial: &mut Trial) -> Checked<pcfc::Program> {
    let extracted = trial.succeeds("each stage is well typed", extract(program, sizes))?;
    trial.valid(&extracted)?;
    Ok(extracted)
}

/// The complexity of a closed definition: by name its term, and by value the term whose potential it is.
pub(super) fn complexity(program: &pcfc::Program, position: usize) -> pcfc::NodeId {
    let body = program.definitions[position].body.node().expect("a generated definition has a term");
    match program[body].term {
        pcfc::Term::Project(1, whole) if program.potential_of(program[body].ty).is_none() => whole,
        _ => body,
    }
}

fn body(program: &Program, position: usize) -> ComputationId {
    match program.definitions[position].body {
        Body::Run(computation) => computation,
        Body::Value(value) if let Value::Thunk(computation) = program[value] => computation,
        _ => unreachable!("a closed call is run or suspended"),
    }
}

fn run_computation(program: &Program, computation: ComputationId, fuel: u64) -> Run {
    let run = evaluate(program, computation, fuel);
    let end = match run.outcome {
        Outcome::Returned(value) => End::Returned(value),
        Outcome::Raised(exception) => End::Raised(exception),
        Outcome::OutOfFuel => End::OutOfFuel,
        _ => End::Error,
    };
    Run { end, cost: run.cost }
}

/// Whether some function takes a thunk of a function.
pub(super) fn is_higher_order(program: &Program) -> bool {
    program.nodes.iter().any(|node| match node.term {
        recurra_cbpv::Term::Computation(Computation::Lambda { binder, .. }) => {
            matches!(program[program[binder].ty], Type::Thunk(inner) if matches!(program[inner], Type::Arrow(..)))
        }
        _ => false,
    })
}

/// Reduces a closed definition, paying each charge that comes to the front. What is left must do the rest.
fn reduction(program: &Program, main: &Main, trial: &mut Trial) -> Checked {
    if main.run.end == End::OutOfFuel {
        return Ok(());
    }
    let mut out = Builder::extend(program.clone());
    let (mut reduct, mut paid) = (body(program, main.position), Nat::default());
    for _ in 0..REDUCTIONS {
        if let Computation::Charge { cost, body } = &out[reduct] {
            (paid.0, reduct) = (paid.0 + &cost.0, *body);
        } else if let Some(next) = out.reduce(reduct) {
            reduct = next;
        } else {
            // There is no step that needs a definition which has to be run first.
            let may_wait =
                program.definitions[..main.position].iter().any(|it| matches!(it.body, Body::Run(_)));
            if !may_wait && matches!(main.run.end, End::Returned(_)) {
                let has_returned = matches!(out[reduct], Computation::Return(_));
                trial.require("weak-head reduction makes progress", has_returned, || out.show(reduct))?;
            }
            break;
        }
    }
    let reduct = out.charge(paid, reduct);
    let original = &program.definitions[main.position];
    let body = match original.body {
        Body::Run(_) => Body::Run(reduct),
        _ => Body::Value(out.value(Value::Thunk(reduct))),
    };
    let binder = out.binder("reduct", program[original.binder].ty);
    out.define(Interface::named("reduct"), binder, body);
    trial.valid(&*out)?;
    trial.same_run(
        "weak-head reduction preserves value and cost",
        &main.run,
        &run_computation(&out, reduct, LATER_FUEL),
    )
}

/// Read literally, the relational extraction is the run itself.
fn reading(exact: &pcfc::Program, main: &Main, trial: &mut Trial) -> Checked {
    let property = "the exact reading equals the run";
    let (cost, potential) = match pcfc::read(exact, complexity(exact, main.position), LATER_FUEL) {
        // A number past the limit stops a run at once, and a lazy reading only if the number is needed.
        Err(Stop::Stuck(_)) if main.run.end == End::Error => return Ok(()),
        read => trial.succeeds("the exact reading ends", read)?,
    };
    let end = match potential {
        Ok(value) => End::Returned(value),
        Err(Stop::Raised(exception)) => End::Raised(exception),
        Err(Stop::Failed) => End::Error,
        Err(_) => End::OutOfFuel,
    };
    trial.same_run(property, &main.run, &Run { end, cost })
}
