//! What to tell the user when equations get no bound.

use dashu_int::IBig;
use recurra_certify::kernel::Need;
use recurra_recurrence::{Definition, Evaluator, Expr, Function, Stuck, System};
use serde::{Deserialize, Serialize};

use super::group::Group;
use crate::Obstacle;
use crate::component::Place;
use crate::obstacle::Kind;
use crate::prover::Failure;

/// The most characters of a clause that a reason quotes.
const MAX_QUOTE: usize = 80;
/// How many arguments are evaluated to find one that goes wrong, and the budget of each.
const MAX_WITNESSES: usize = 32;
const WITNESS_BUDGET: u64 = 5_000;

/// Where the proof about equations failed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Fault {
    gap: Gap,
    /// The equation, if one is to blame.
    clause: Option<usize>,
    /// Small arguments of the first member, at which evaluation may show a fault.
    points: Vec<Vec<i64>>,
}

/// What was not shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum Gap {
    OutOfWork,
    Smaller,
    Natural,
    Defined,
    Covered,
    Finite,
    Bound,
}

/// The clause or call where the proof failed.
pub(super) fn of(group: &Group, failure: &Failure) -> Obstacle {
    let (gap, is_undefined) = match failure.need {
        Some(Need::Smaller) => (Gap::Smaller, true),
        Some(Need::Natural) => (Gap::Natural, true),
        Some(Need::Defined) => (Gap::Defined, true),
        Some(Need::Covered) => (Gap::Covered, true),
        Some(Need::Finite) => (Gap::Finite, false),
        _ => (Gap::Bound, false),
    };
    let points = group.members[0].points.iter().take(if is_undefined { MAX_WITNESSES } else { 0 });
    let fault = Fault {
        gap: if failure.exhausted { Gap::OutOfWork } else { gap },
        clause: failure.clause,
        points: points.map(|point| point.iter().map(|it| *it as i64).collect()).collect(),
    };
    let function = group.members[failure.claim.min(group.members.len() - 1)].function;
    Obstacle::new(Kind::Equations(fault), &function.name, failure.span)
}

/// The obstacle, with its sentence, for a fault in `function`, whose component starts with `first`.
pub(crate) fn explain(
    system: &System,
    [first, function]: [&Function; 2],
    place: Place,
    fault: &Fault,
) -> Obstacle {
    let name = function.name.split('#').next().unwrap_or_default();
    let value = match &function.definition {
        Definition::Equations(equations) if name == function.name => {
            fault.clause.and_then(|at| equations.get(at)).map(|equation| &equation.value)
        }
        _ => None,
    };
    let clause = quote("the clause", value, format!("a clause of `{name}`"));
    let call = quote("the call", value.and(place.call_in(function)), format!("a call in {clause}"));
    let reason = witness(system, &first.name, &fault.points).unwrap_or_else(|| match fault.gap {
        Gap::OutOfWork => format!("the search for a bound on `{name}` ran out of its budget"),
        Gap::Smaller => format!("nothing is shown to shrink at {call}, so the recursion may not end"),
        Gap::Natural => format!("an argument or an exponent may be negative at {call}"),
        Gap::Defined => format!("{call} may lie outside the arguments at which its function is defined"),
        Gap::Covered => format!("the clauses of `{name}` are not shown to cover every argument"),
        Gap::Finite => format!("{clause} is infinite"),
        Gap::Bound => format!("no formula that was tried bounds {clause}"),
    });
    Obstacle { reason, ..Obstacle::new(Kind::Equations(fault.clone()), name, place.span_in(function)) }
}

/// What goes wrong at the first small argument where evaluation shows a fault. If that lies below every argument
/// with a value, the user may not think it is ever reached, so a later call that needs it is named too.
fn witness(system: &System, name: &str, points: &[Vec<i64>]) -> Option<String> {
    let mut evaluator = points.first().map(|_| Evaluator::new(system).with_budget(WITNESS_BUDGET))?;
    let mut calls = points.iter().map(|point| {
        let arguments: Vec<IBig> = point.iter().map(|&it| it.into()).collect();
        (evaluator.call(name, &arguments).err(), arguments)
    });
    let is_shown = |fault: &Stuck| {
        matches!(fault, Stuck::Circular(_) | Stuck::NoCase(_) | Stuck::Negative(..))
            && !fault.to_string().contains('#')
    };
    let (place, fault) =
        calls.by_ref().enumerate().find_map(|(place, (fault, _))| Some((place, fault.filter(is_shown)?)))?;
    let mut later = calls.skip_while(|(fault, _)| fault.is_some());
    Some(match later.find(|(other, _)| place == 0 && other.as_ref() == Some(&fault)) {
        Some((_, arguments)) => {
            let arguments: Vec<String> = arguments.iter().map(IBig::to_string).collect();
            format!("{fault}, and {name}({}) needs it", arguments.join(", "))
        }
        None => fault.to_string(),
    })
}

fn quote(kind: &str, expr: Option<&Expr>, otherwise: String) -> String {
    let text = expr.map(Expr::to_string).filter(|text| text.len() <= MAX_QUOTE && !text.contains('#'));
    text.map_or(otherwise, |text| format!("{kind} `{text}`"))
}
