//! The theorems that speak of the sized-domain model: bounding, adequacy and agreement.

use recurra_ir::{BaseType, Datum, Literal, Nat};
use recurra_pcfc_sizeorder::{NodeId, Program, Stop, Type, TypeId, read};
use recurra_sized_domains::{Denotations, Element, Extent, Order};

use super::cbpv::complexity;
use super::{Checked, End, FUEL, Main, Run, Trial};
use crate::generate::Dialect;

/// The steps that the model may take for one number.
const BUDGET: u64 = 10 * FUEL;

pub(super) fn model(program: &Program) -> Denotations<'_> {
    Denotations::new(program).with_budget(BUDGET)
}

/// Where the extracted cost is finite, the run ends within it, and its result is within the potential.
pub(super) fn bounding(program: &Program, mains: &[Main], trial: &mut Trial) -> Checked {
    let mut model = model(program);
    for Main { position, run, recursed } in mains {
        let node = complexity(program, *position);
        let (whole, ty) = (model.term(node), program[node].ty);
        let Some(bound) = within(&mut model, program, run, (whole, ty), Nat::default(), trial)? else {
            continue;
        };
        trial.finite = true;
        trial.recursed_and_finite |= *recursed;
        adequacy(&mut model, program, node, &bound, trial)?;
    }
    Ok(())
}

/// The same for calls of a definition on data. The arguments' potentials are their sizes, or now and then more.
pub(super) fn function_bounding(
    program: &Program,
    position: usize,
    dialect: Dialect,
    calls: &[(Run, Vec<Datum>)],
    trial: &mut Trial,
) -> Checked {
    let mut model = model(program);
    for ((run, arguments), slack) in calls.iter().zip([0, 1].into_iter().cycle()) {
        let (mut element, mut ty) =
            (model.definition(position), program[program.definitions[position].binder].ty);
        let mut paid = Extent::Finite(Nat::from(program.application_cost * arguments.len() as u64));
        for argument in arguments {
            // By value, each argument but the last gives a cost and a function that takes the next.
            if let Some(function) = program.potential_of(ty) {
                let cost = model.project(element, 0);
                paid = match (paid, model.extent(cost)) {
                    (Extent::Finite(paid), Extent::Finite(cost)) => Extent::Finite(Nat(paid.0 + cost.0)),
                    _ => Extent::Unknown,
                };
                (element, ty) = (model.project(element, 1), function);
            }
            let Type::Arrow(_, result) = program[ty] else {
                unreachable!("a call has no more arguments than its type")
            };
            let potential =
                potential(&mut model, program, argument, slack, (dialect == Dialect::ByName).then_some(0));
            (element, ty) = (model.apply(element, potential), result);
        }
        if let Extent::Finite(paid) = paid
            && within(&mut model, program, run, (element, ty), paid, trial)?.is_some()
        {
            trial.checked.push("a function is within its potential");
        }
    }
    Ok(())
}

/// A potential that bounds a value. By name it is a complexity, and `owed` is what reaching the value costs.
fn potential(
    model: &mut Denotations,
    program: &Program,
    value: &Datum,
    slack: u64,
    owed: Option<u64>,
) -> Element {
    if let Datum::Tuple(parts) = value {
        let owed = owed.map(|owed| owed + program.projection_cost);
        let parts: Vec<Element> =
            parts.iter().map(|part| potential(model, program, part, slack, owed)).collect();
        return model.tuple(&parts);
    }
    let size = model.number(size(value).map_or_else(Nat::default, |size| Nat(size.0 + slack)));
    owed.map_or(size, |owed| {
        let cost = model.number(owed);
        model.tuple(&[cost, size])
    })
}

/// Holds a run against a complexity, with `paid` added to its cost. Gives that cost if it is finite.
fn within(
    model: &mut Denotations,
    program: &Program,
    run: &Run,
    (complexity, ty): (Element, TypeId),
    paid: Nat,
    trial: &mut Trial,
) -> Checked<Option<Nat>> {
    let (cost, potential) = (model.project(complexity, 0), model.project(complexity, 1));
    let Extent::Finite(Nat(cost)) = model.extent(cost) else { return Ok(None) };
    let bound = Nat(cost + paid.0);
    trial.require("a run costs no more than the model says", run.cost <= bound, || {
        format!("the run gives {run}, and the model {bound}")
    })?;
    if let (End::Returned(value), Some(ty)) = (&run.end, program.potential_of(ty)) {
        let excess = excess(model, program, value, potential, ty);
        trial.require("a result is within its potential", excess.is_none(), || {
            format!("the run gives {run}, and the model the size {}", excess.unwrap_or_default())
        })?;
    }
    Ok(Some(bound))
}

/// Where a cost or a size is finite in the model, its term evaluates to no more.
fn adequacy(
    model: &mut Denotations,
    program: &Program,
    node: NodeId,
    bound: &Nat,
    trial: &mut Trial,
) -> Checked {
    let property = "the model is adequate";
    let (cost, evaluated) = match read(program, node, BUDGET) {
        Err(Stop::OutOfFuel) => return Ok(()),
        read => trial.succeeds(property, read)?,
    };
    trial.require(property, cost <= *bound, || format!("{bound} in the model, {cost} evaluated"))?;
    let Some(ty) = program.potential_of(program[node].ty) else { return Ok(()) };
    let whole = model.term(node);
    let potential = model.project(whole, 1);
    let holds = match &evaluated {
        Ok(value) => excess(model, program, value, potential, ty).is_none(),
        Err(Stop::Diverges) if program[ty] == Type::Base(BaseType::Nat) => {
            !matches!(model.extent(potential), Extent::Finite(_))
        }
        Err(_) => true,
    };
    trial.require(property, holds, || format!("the potential evaluates to {evaluated:?}, above the model's"))
}

/// The direct extraction and the one through CBPV denote the same.
pub(super) fn agreement(direct: &Program, extracted: &Program, trial: &mut Trial) -> Checked {
    let [direct, extracted] = [direct, extracted].map(observations);
    below("the direct extraction agrees in the model", &direct, &extracted, trial)?;
    below("the direct extraction agrees in the model", &extracted, &direct, trial)
}

/// What the simplifier's derivation claims is true in the model.
pub(super) fn simplification(raw: &Program, tidy: &Program, trial: &mut Trial) -> Checked {
    below("the tidy term bounds the raw one in the model", &observations(raw), &observations(tidy), trial)
}

/// Each number in the first list is at most the one in its place in the second.
pub(super) fn below(property: &'static str, left: &[Extent], right: &[Extent], trial: &mut Trial) -> Checked {
    let holds = left.len() == right.len()
        && left.iter().zip(right).all(|(a, b)| Order::Size.holds(a, b) != Some(false));
    trial.require(property, holds, || {
        let [left, right] =
            [left, right].map(|list| list.iter().map(Extent::to_string).collect::<Vec<_>>().join(" "));
        format!("one side gives {left}\nthe other      {right}")
    })
}

/// The numbers in each definition, functions taken at sampled arguments. Equal types get equal samples.
pub(super) fn observations(program: &Program) -> Vec<Extent> {
    let (mut model, mut numbers) = (model(program).with_budget(BUDGET / 10), Vec::new());
    for (position, definition) in program.definitions.iter().enumerate() {
        let element = model.definition(position);
        observe(&mut model, program, element, program[definition.binder].ty, &mut numbers);
    }
    numbers
}

fn observe(
    model: &mut Denotations,
    program: &Program,
    element: Element,
    ty: TypeId,
    numbers: &mut Vec<Extent>,
) {
    match &program[ty] {
        Type::Cost | Type::Base(BaseType::Nat) => numbers.push(model.extent(element)),
        Type::Product(parts) => {
            for (index, part) in parts.iter().enumerate() {
                let component = model.project(element, index);
                observe(model, program, component, *part, numbers);
            }
        }
        Type::Arrow(parameter, result) => {
            let argument = model.sample(*parameter);
            let applied = model.apply(element, argument);
            observe(model, program, applied, *result, numbers);
        }
        _ => {}
    }
}

/// A size in the potential that the value passes, if there is one.
fn excess(
    model: &mut Denotations,
    program: &Program,
    value: &Datum,
    potential: Element,
    ty: TypeId,
) -> Option<Nat> {
    match (value, &program[ty]) {
        (Datum::Tuple(parts), Type::Product(types)) => {
            parts.iter().zip(types).enumerate().find_map(|(index, (part, ty))| {
                let component = model.project(potential, index);
                excess(model, program, part, component, *ty)
            })
        }
        (_, Type::Base(BaseType::Nat)) => match model.extent(potential) {
            Extent::Finite(bound) if bound < size(value)? => Some(bound),
            _ => None,
        },
        _ => None,
    }
}

/// The paper's size of a number or a list.
fn size(value: &Datum) -> Option<Nat> {
    match value {
        Datum::Literal(Literal::Nat(number)) => Some(number.clone()),
        Datum::List(elements) => Some(Nat::from(elements.len() as u64)),
        _ => None,
    }
}
