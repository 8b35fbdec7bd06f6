//! Takes out of a bound what its proof may not need.

use dashu_int::IBig;
use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Expr, Piece};

use super::survey::Survey;

/// What to take out of a bound, beside its potential.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Trim {
    /// The piece for small sizes.
    AllPieces,
    /// As much of that piece as agrees with the main formula.
    IdlePieces,
}

impl Trim {
    pub fn apply(self, claim: &Claim, survey: &Survey) -> Claim {
        let Statement::Bound { bound, .. } = &claim.statement else { return claim.clone() };
        let mut pieces = bound.pieces.clone();
        if let [small, main] = bound.pieces.as_slice() {
            pieces.clear();
            if self == Trim::IdlePieces {
                pieces.extend(narrowed(small, main, survey).unwrap_or_else(|| Some(small.clone())));
            }
            pieces.push(main.clone());
        }
        let statement = Statement::Bound { bound: Bound { pieces }, potential: None, exact: false };
        Claim { function: claim.function.clone(), statement }
    }
}

/// The piece for `n <= k`, without the values of `n` next to the main piece at which the two agree.
fn narrowed(small: &Piece, main: &Piece, survey: &Survey) -> Option<Option<Piece>> {
    let Condition::Compare(size @ Expr::Variable(name), Comparison::Le | Comparison::Eq, Expr::Number(last)) =
        &small.guard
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
