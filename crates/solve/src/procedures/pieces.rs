//! Takes out of a bound what its proof may not need.

use dashu_int::IBig;
use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Expr, Piece};

use super::survey::Survey;

/// The claim without its potential, and with the main formula wherever the piece for small sizes agrees with it.
pub(super) fn simplified(claim: &Claim, survey: &Survey) -> Claim {
    let Statement::Bound { bound, .. } = &claim.statement else { return claim.clone() };
    let mut pieces = bound.pieces.clone();
    pieces.dedup_by(|later, earlier| {
        let is_last = later.guard == bound.pieces[bound.pieces.len() - 1].guard;
        (is_last && later.value == earlier.value).then(|| earlier.guard = later.guard.clone()).is_some()
    });
    if let [small, main] = pieces.as_slice()
        && let Some(narrower) = narrowed(small, main, survey)
    {
        pieces = narrower.into_iter().chain([main.clone()]).collect();
    }
    let statement = Statement::Bound { bound: Bound { pieces }, potential: None, exact: false };
    Claim { function: claim.function.clone(), statement }
}

/// The piece for `n <= k`, without the values of `n` next to the main piece at which the two agree.
fn narrowed(small: &Piece, main: &Piece, survey: &Survey) -> Option<Option<Piece>> {
    let Condition::Compare(size @ Expr::Variable(name), Comparison::Le, Expr::Number(last)) = &small.guard
    else {
        return None;
    };
    let column = survey.parameters().iter().position(|parameter| parameter.name == *name)? + 1;
    let mut last = u8::try_from(last.numerator()).ok().filter(|_| survey.is_natural(column))?;
    let at = |formula: &Expr, value: u8| {
        formula.substitute(&|other| (other == name).then(|| Expr::int(IBig::from(value)))).tidy()
    };
    while at(&small.value, last) == at(&main.value, last) {
        let Some(lower) = last.checked_sub(1) else { return Some(None) };
        last = lower;
    }
    Some(Some(match last {
        0 => Piece {
            guard: Condition::Compare(size.clone(), Comparison::Eq, Expr::int(0)),
            value: at(&small.value, 0),
        },
        _ => Piece {
            guard: Condition::Compare(size.clone(), Comparison::Le, Expr::int(last)),
            value: small.value.clone(),
        },
    }))
}
