//! What to tell the user when equations get no bound.

use recurra_certify::kernel::Need;
use recurra_recurrence::{Definition, Expr};

use super::group::Group;
use crate::prover::Failure;
use crate::{Obstacle, Outcomes};

/// The most characters of a clause that a reason quotes.
const MAX_QUOTE: usize = 80;

/// The obstacle of a callee if one has no bound, and else the clause or call where the proof failed.
pub(super) fn explain(group: &Group, failure: &Failure, outcomes: &Outcomes) -> Obstacle {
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
    Obstacle { reason, function: name.to_owned(), span: failure.span.or(function.span) }
}

fn quote(kind: &str, expr: Option<&Expr>, otherwise: String) -> String {
    let text = expr.map(Expr::to_string).filter(|text| text.len() <= MAX_QUOTE);
    text.map_or(otherwise, |text| format!("{kind} `{text}`"))
}
