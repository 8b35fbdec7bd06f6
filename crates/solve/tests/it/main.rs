//! The solver and the checker together, on equations.

mod altered;
mod budgets;
mod kinds;
mod random;

use dashu_int::IBig;
use dashu_ratio::RBig;
use recurra_recurrence::{Bound, Evaluator, Function, Stuck, System, parse_system};
use recurra_solve::{Obstacle, Options, Proved, Solution, solve};

/// The value that every unknown constant is given.
const CONSTANT: u8 = 3;

fn solved(text: &str) -> (System, Solution) {
    let system = parse_system(text).unwrap().system;
    let solution = solve(&system, &["T"], &Options::default());
    (system, solution)
}

fn outcome(text: &str) -> Result<Proved, Obstacle> {
    solved(text).1.functions["T"].bound.clone()
}

/// The values that the constants and a function's parameters have at a point.
fn scope<'a>(system: &'a System, function: &'a Function, point: &[u64]) -> Vec<(&'a str, IBig)> {
    let constants = system.constants.iter().map(|constant| (&*constant.name, CONSTANT.into()));
    constants
        .chain(function.parameters.iter().zip(point).map(|(it, &value)| (&*it.name, value.into())))
        .collect()
}

fn evaluator(system: &System, budget: u64) -> Evaluator<'_> {
    let evaluator = Evaluator::new(system).with_budget(budget);
    system
        .constants
        .iter()
        .fold(evaluator, |evaluator, it| evaluator.with_constant(&it.name, CONSTANT.into()))
}

/// Asserts that wherever the bound applies at small arguments, the function is finite and keeps to it.
fn assert_holds(system: &System, name: &str, bound: &Bound, exact: bool) {
    let (function, mut evaluator) = (system.function(name).unwrap(), evaluator(system, 200_000));
    let (count, side) =
        (function.parameters.len() as u32, if function.parameters.len() == 1 { 70_u64 } else { 8 });
    let small =
        (0..side.pow(count)).map(|code| (0..count).map(|at| code / side.pow(at) % side).collect::<Vec<_>>());
    for point in small.chain([255, 256, 257, 300].map(|size| vec![size; count as usize])) {
        let scope = scope(system, function, &point);
        let Some(piece) = bound.pieces.iter().find(|piece| piece.guard.at(&scope) == Ok(true)) else {
            continue;
        };
        let value =
            evaluator.call(name, &point.iter().map(|&it| it.into()).collect::<Vec<_>>()).map(RBig::from);
        match (value, piece.value.at(&scope)) {
            (Err(Stuck::Budget), _) | (_, Err(Stuck::Budget)) => return,
            (Ok(value), Ok(limit)) if value == limit || (value < limit && !exact) => {}
            (value, limit) => panic!("{system}{name}{point:?} is {value:?}, but {bound} gives {limit:?}"),
        }
    }
}
