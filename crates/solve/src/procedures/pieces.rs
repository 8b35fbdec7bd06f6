//! Proves a bound in the plainest form that holds: without a potential, and with as few pieces as can be.

use dashu_int::IBig;
use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Expr, Piece, Rounding};

use super::recursion::WeightedPair;
use super::shape::Shape;
use super::survey::Survey;
use crate::prover::{ClaimId, Failure, Prover};
use crate::relate::names_in;

/// How many constants are tried in a bound that has the logarithm of one size in place of a weighted sum of two.
const MAX_OFFSETS: i64 = 3;

/// The claims about a component that have been proved.
pub(super) struct Proofs {
    /// The bound on each member, to show and to use at calls.
    pub shown: Vec<ClaimId>,
    /// Those that only serve to prove them, and are not in use.
    pub support: Vec<ClaimId>,
}

/// Proves fitted claims: one for each survey, then those on callees that lend to them.
pub(super) fn establish_plainly(
    prover: &mut Prover,
    fitted: Vec<Claim>,
    surveys: &[Survey],
    shapes: &[Shape],
) -> Result<Proofs, Failure> {
    let plain: Vec<Claim> =
        fitted.iter().zip(surveys).map(|(claim, survey)| plain(prover, claim, survey)).collect();
    let mut proofs = match prover.establish(plain.clone()) {
        Ok(shown) => Proofs { shown, support: Vec::new() },
        Err(failure) if plain == fitted || failure.exhausted => return Err(failure),
        // The plain claims are too weak for an induction, but follow from the fitted ones.
        Err(_) => {
            let mut support = prover.establish(fitted.clone())?;
            let shown = corollaries(prover, plain, &support);
            Proofs { shown: shown.unwrap_or_else(|_| support.drain(..surveys.len()).collect()), support }
        }
    };
    if let ([Shape { pair: Some(pair), .. }], [.., ordered, last]) = (shapes, bound(&fitted[0])) {
        let all = [&proofs.shown[..], &proofs.support].concat();
        let simpler = (0..MAX_OFFSETS).find_map(|offset| {
            let piece =
                Piece { guard: last.guard.clone(), value: in_second(&ordered.value, pair, offset).tidy() };
            corollaries(prover, vec![with_pieces(&fitted[0], vec![piece])], &all).ok()
        });
        if let Some(shown) = simpler {
            proofs = Proofs { shown, support: all };
        }
    }
    proofs.shown.iter().for_each(|claim| prover.set_in_use(*claim, true));
    Ok(proofs)
}

/// The pieces of a claim that is a bound.
pub(super) fn bound(claim: &Claim) -> &[Piece] {
    match &claim.statement {
        Statement::Bound { bound, .. } => &bound.pieces,
        _ => &[],
    }
}

/// Proves claims with the help of others, which are not in use afterwards.
pub(super) fn corollaries(
    prover: &mut Prover,
    claims: Vec<Claim>,
    support: &[ClaimId],
) -> Result<Vec<ClaimId>, Failure> {
    support.iter().for_each(|claim| prover.set_in_use(*claim, true));
    let proved = prover.establish(claims);
    support.iter().for_each(|claim| prover.set_in_use(*claim, false));
    proved
}

/// The claim without its potential, and without as much of its pieces as the main formula covers.
fn plain(prover: &mut Prover, claim: &Claim, survey: &Survey) -> Claim {
    let mut pieces = bound(claim).to_vec();
    while let [.., other, main] = pieces.as_slice()
        && other.value == main.value
    {
        pieces.remove(pieces.len() - 2);
    }
    if let [small, main] = pieces.clone().as_slice() {
        let is_covered = Condition::Compare(small.value.clone(), Comparison::Le, main.value.clone());
        pieces.clear();
        if !prover.implies(survey.parameters(), &small.guard, &is_covered) {
            let small = Piece { guard: relevant(&small.guard, &main.value), value: small.value.clone() };
            pieces.extend(narrowed(&small, main, survey).unwrap_or(Some(small)));
        }
        pieces.push(main.clone());
    }
    with_pieces(claim, pieces)
}

fn with_pieces(claim: &Claim, pieces: Vec<Piece>) -> Claim {
    let statement = Statement::Bound { bound: Bound { pieces }, potential: None, exact: false };
    Claim { function: claim.function.clone(), statement }
}

/// The alternatives of a guard that speak of a size in the formula.
fn relevant(guard: &Condition, formula: &Expr) -> Condition {
    let Condition::Any(parts) = guard else { return guard.clone() };
    let matters = |part: &&Condition| names_in([formula]).iter().any(|name| part.mentions(name));
    let kept: Vec<Condition> = parts.iter().filter(matters).cloned().collect();
    if kept.is_empty() { guard.clone() } else { Condition::Any(kept).tidy() }
}

/// The formula with `log(second) + k` for the logarithm of the weighted sum, where `k` is `offset` above the least that
/// can hold after one call.
fn in_second(formula: &Expr, pair: &WeightedPair, offset: i64) -> Expr {
    let Expr::Log(base, rounding, _) = formula else {
        return formula.map(&mut |part| in_second(part, pair, offset));
    };
    let steps = Expr::Log(base.clone(), Rounding::Up, Expr::int(pair.weight).into());
    Expr::Log(base.clone(), *rounding, pair.second.clone().into()) + steps + Expr::int(offset)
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
