//! What to tell the user when equations get no bound.

use dashu_int::IBig;
use recurra_certify::kernel::Need;
use recurra_recurrence::{Definition, Evaluator, Expr, Stuck, System};

use super::group::Group;
use crate::prover::Failure;
use crate::{Obstacle, Outcomes};

/// The most characters of a clause that a reason quotes.
const MAX_QUOTE: usize = 80;
/// How many arguments are evaluated to find one that goes wrong, and the budget of each.
const MAX_WITNESSES: usize = 32;
const WITNESS_BUDGET: u64 = 5_000;

/// The obstacle of a callee if one has no bound, and else the clause or call where the proof failed.
pub(super) fn explain(system: &System, group: &Group, failure: &Failure, outcomes: &Outcomes) -> Obstacle {
    if let Some(obstacle) = group.callees.keys().find_map(|name| outcomes.get(*name)?.as_ref().err()) {
        return obstacle.clone();
    }
    let function = group.members[failure.claim.min(group.members.len() - 1)].function;
    let name = function.name.split('#').next().unwrap_or_default();
    let value = match &function.definition {
        Definition::Equations(equations) if name == function.name => {
            failure.clause.map(|at| &equations[at].value)
        }
        _ => None,
    };
    let mut calls = Vec::new();
    value.inspect(|value| {
        value.walk(&mut |part| match part {
            Expr::Call(.., origin) if origin.0 == failure.span && !part.to_string().contains('#') => {
                calls.push(part)
            }
            _ => {}
        });
    });
    let clause = quote(
        "the clause",
        value.filter(|value| !value.to_string().contains('#')),
        format!("a clause of `{name}`"),
    );
    let call = quote("the call", calls.first().copied(), format!("a call in {clause}"));
    let reason = match failure.need {
        _ if failure.exhausted => format!("the search for a bound on `{name}` ran out of its budget"),
        Some(Need::Smaller) => format!("nothing is shown to shrink at {call}, so the recursion may not end"),
        Some(Need::Natural) => format!("an argument or an exponent may be negative at {call}"),
        Some(Need::Defined) => {
            format!("{call} may lie outside the arguments at which its function is defined")
        }
        Some(Need::Covered) => format!("the clauses of `{name}` are not shown to cover every argument"),
        Some(Need::Finite) => format!("{clause} is infinite"),
        _ => format!("no formula that was tried bounds {clause}"),
    };
    let is_undefined =
        matches!(failure.need, Some(Need::Smaller | Need::Natural | Need::Defined | Need::Covered));
    let reason = is_undefined.then(|| witness(system, group)).flatten().unwrap_or(reason);
    Obstacle { reason, function: name.to_owned(), span: failure.span.or(function.span) }
}

/// What goes wrong at the first small argument where evaluation shows a fault. If that lies below every argument
/// with a value, the user may not think it is ever reached, so a later call that needs it is named too.
fn witness(system: &System, group: &Group) -> Option<String> {
    let (member, mut evaluator) = (&group.members[0], Evaluator::new(system).with_budget(WITNESS_BUDGET));
    let name = &member.function.name;
    let mut calls = member.points.iter().take(MAX_WITNESSES).map(|point| {
        let arguments: Vec<IBig> = point.iter().map(|it| (*it as i64).into()).collect();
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
    let text = expr.map(Expr::to_string).filter(|text| text.len() <= MAX_QUOTE);
    text.map_or(otherwise, |text| format!("{kind} `{text}`"))
}
