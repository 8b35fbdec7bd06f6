//! Coarser claims about callees, for a caller whose proof would drown in their cases.
//!
//! A proof splits at each piece, minimum or case of a callee, so `k` such calls in a row give `2^k` branches.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;
use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Binary, Bound, Condition, Expr, Piece, Sort, Step, Variable};

use super::cost::Version;
use super::{Solver, Want};
use crate::limits::LIMITS;
use crate::relate::{self, Frame, Row, names_in};

impl<'a> Solver<'_, 'a> {
    /// Makes the claims about callees coarse where a clause has too many branches otherwise.
    pub(super) fn coarsen_crowded(&mut self, frames: &[Frame<'a>]) {
        for clause in frames.iter().flat_map(|frame| &frame.procedure.clauses) {
            let calls = clause.steps.iter().filter_map(|step| match step {
                Step::Call { function, arguments, .. } if !names_in(arguments).is_empty() => {
                    Some((function.as_str(), arguments))
                }
                _ => None,
            });
            let callees: Vec<&str> = calls.collect::<BTreeSet<_>>().into_iter().map(|call| call.0).collect();
            let is_crowded = |solver: &Self| {
                let each = callees.iter().map(|callee| solver.branches(callee));
                each.fold(1, usize::saturating_mul) > LIMITS.branches
            };
            if is_crowded(self) {
                self.coarsen_bounds(&callees);
            }
            if is_crowded(self) {
                callees.iter().for_each(|callee| self.drop_cases(callee));
            }
        }
    }

    /// Puts a bound without cases in the place of each that has some, and tells whether there was any.
    pub(super) fn coarsen_bounds(&mut self, callees: &[&'a str]) -> bool {
        let mut coarsen = |callee: &&'a str| {
            let (solved, want) = (self.solved.get(callee)?.as_ref().ok()?, self.want(callee));
            (!want.is_coarse).then_some(())?;
            coarse(&solved.version.bound, &solved.domain, &self.summaries[callee].frame.inputs)?;
            self.ask(callee, Want { is_coarse: true, ..want })
        };
        callees.iter().filter_map(&mut coarsen).count() > 0
    }

    /// Into how many branches a call splits a proof, at most.
    fn branches(&self, callee: &str) -> usize {
        let cases = match self.summaries.get(callee).and_then(|summary| summary.cases.as_ref()) {
            Some(Condition::Any(cases)) => cases.len(),
            Some(_) => 2,
            None => 1,
        };
        let Some(Ok(solved)) = self.solved.get(callee) else { return cases };
        let pieces = &solved.version.bound.pieces;
        let mut choices = BTreeSet::new();
        for piece in pieces {
            piece.value.walk(&mut |part| choices.extend(is_choice(part).then_some(part)));
        }
        (cases * pieces.len()) << choices.len().min(LIMITS.branches.ilog2() as usize + 1)
    }

    fn drop_cases(&mut self, callee: &str) {
        if self.summaries.get_mut(callee).and_then(|summary| summary.cases.take()).is_some() {
            self.prover.set_in_use(self.case_claims[callee], false);
        }
    }

    /// Replaces the bound on a member by a coarse one that follows from it, if there is any.
    pub(super) fn coarsen_member(&mut self, frame: &Frame<'a>) {
        let name = &*frame.function.name;
        let Some(Ok(mut solved)) = self.solved.remove(name) else { return };
        let proved = coarse(&solved.version.bound, &solved.domain, &frame.inputs).and_then(|value| {
            let bound =
                Bound { pieces: vec![Piece { guard: relate::region(&solved.domain, &frame.inputs), value }] };
            let statement = Statement::Bound { bound, potential: None, exact: false };
            let claim = Claim { function: name.to_owned(), statement };
            self.prover.with_share(LIMITS.side_share, |prover| {
                super::pieces::corollaries(prover, vec![claim], &solved.support).ok()
            })
        });
        if let Some(proved) = proved {
            // The other members' proofs go on from the sharp bound.
            self.prover.set_in_use(proved[0], false);
            solved.version = Version::of(self.prover, proved[0], &frame.function.parameters);
        }
        self.solved.insert(name, Ok(solved));
    }
}

/// Whether a proof has to tell cases apart to know the value.
fn is_choice(expr: &Expr) -> bool {
    match expr {
        Expr::Min(_) | Expr::Max(_) | Expr::Binary(Binary::Monus, ..) => true,
        Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, _, divisor) => !matches!(**divisor, Expr::Number(_)),
        _ => false,
    }
}

/// One formula that is at least each piece and has fewer choices; none if the bound is such a formula already.
fn coarse(bound: &Bound, domain: &[Row], sizes: &[Variable]) -> Option<Expr> {
    let mut greatest: BTreeMap<Expr, RBig> = BTreeMap::new();
    let mut has_changed = bound.pieces.len() > 1;
    for piece in &bound.pieces {
        let rewritten = in_differences(&piece.value, domain, sizes);
        let added = added_part(rewritten.as_ref().unwrap_or(&piece.value));
        let raised = raised(&added, sizes);
        has_changed |= raised != added || rewritten.is_some();
        for (coefficient, term) in raised.terms() {
            let known = greatest.entry(term).or_default();
            *known = coefficient.max(known.clone());
        }
    }
    let terms = greatest.into_iter().map(|(term, coefficient)| Expr::Number(coefficient) * term);
    has_changed.then(|| Expr::Sum(terms.collect()).tidy())
}

/// The formula in the differences of signed sizes that its domain keeps from being negative, if it has any.
///
/// `up(i, j) = 3 + up(i, j - 1)`, which ends at `i = j`, costs `3j - 3i` if `i <= j`. Neither term suggests a bound to
/// a caller that tests `i <= j` first. `3*max(j - i, 0)` does.
fn in_differences(formula: &Expr, domain: &[Row], sizes: &[Variable]) -> Option<Expr> {
    let (mut formula, mut differences) = (formula.clone(), Vec::new());
    for form in domain.iter().filter(|form| form[1..].iter().filter(|factor| **factor != 0).count() > 1) {
        let mut terms = sizes.iter().zip(&form[1..]).filter(|(size, _)| formula.mentions(&size.name));
        let is_signed = terms.clone().any(|(size, factor)| *factor != 0 && size.sort == Sort::Integer);
        let Some((size, _)) = terms.find(|(_, factor)| is_signed && **factor == 1) else { continue };
        // With `d = j - i`, the size `j` is `d + i`.
        let (name, difference) = (format!("#{}", differences.len()), relate::expression(form, sizes));
        let value = Expr::variable(&name) + Expr::variable(&size.name) - difference;
        formula = formula.substitute(&|other| (other == size.name).then(|| value.clone())).tidy();
        let [added, taken] =
            [1, -1].map(|sign| form.iter().map(|it| it.saturating_mul(sign).max(0)).collect::<Row>());
        let [added, taken] = [added, taken].map(|side| relate::expression(&side, sizes));
        differences.push((name, Expr::binary(Binary::Monus, added, taken)));
    }
    let difference =
        |name: &str| differences.iter().find(|(other, _)| other == name).map(|(_, it)| it.clone());
    (!differences.is_empty()).then(|| formula.substitute(&difference))
}

/// The formula without the terms that it subtracts.
fn added_part(formula: &Expr) -> Expr {
    let added = formula.terms().into_iter().filter(|(coefficient, _)| *coefficient > RBig::ZERO);
    Expr::Sum(added.map(|(coefficient, term)| Expr::Number(coefficient) * term).collect())
}

/// The expression with each choice among naturals replaced by an operand that is at least its value.
fn raised(expr: &Expr, sizes: &[Variable]) -> Expr {
    let is_signed = sizes.iter().any(|size| size.sort == Sort::Integer && expr.mentions(&size.name));
    match expr {
        Expr::Min(parts) if !parts.is_empty() => raised(&parts[0], sizes),
        Expr::Binary(Binary::Monus, left, _) if !is_signed => raised(&added_part(left), sizes),
        Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, _) if is_choice(expr) => raised(left, sizes),
        Expr::Sum(_) | Expr::Product(_) | Expr::Binary(Binary::Power, ..) => {
            expr.map(&mut |part| raised(part, sizes))
        }
        _ => expr.clone(),
    }
}
