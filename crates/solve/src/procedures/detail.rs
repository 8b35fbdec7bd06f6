//! Coarser claims about callees, for a caller whose proof would drown in their cases.
//!
//! A proof splits at each piece, minimum or case of a callee, so `k` such calls in a row give `2^k` branches.

use std::collections::{BTreeMap, BTreeSet};

use dashu_ratio::RBig;
use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Binary, Bound, Condition, Expr, Piece, Sort, Step, Variable};

use super::cost::{Solved, Version};
use super::{SIDE_SHARE, Solver};
use crate::Obstacle;
use crate::relate::{self, Frame, names_in};

/// The most branches that the claims about its callees may bring about in one clause.
const MAX_BRANCHES: usize = 64;

/// What was set aside while a component is solved.
#[derive(Default)]
pub(super) struct Shelf<'a> {
    bounds: Vec<&'a str>,
    cases: Vec<(&'a str, Option<Condition>)>,
    /// What is known on all inputs of the callees that have a bound for this caller alone.
    pub general: Vec<(&'a str, Result<Solved<'a>, Obstacle>)>,
}

impl<'a> Solver<'_, 'a> {
    /// Makes the claims about callees coarse where a clause has too many branches otherwise.
    pub(super) fn coarsen_crowded(&mut self, frames: &[Frame<'a>], shelf: &mut Shelf<'a>) {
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
                each.fold(1, usize::saturating_mul) > MAX_BRANCHES
            };
            if is_crowded(self) {
                self.coarsen_bounds(&callees, shelf);
            }
            if is_crowded(self) {
                callees.iter().for_each(|callee| self.shelve_cases(callee, shelf));
            }
        }
    }

    /// Puts a bound without cases in the place of each that has some, and tells whether there was any.
    pub(super) fn coarsen_bounds(&mut self, callees: &[&'a str], shelf: &mut Shelf<'a>) -> bool {
        let before = shelf.bounds.len();
        for callee in callees {
            if self.prepare_coarse(callee).is_some() {
                self.swap_versions(callee);
                shelf.bounds.push(callee);
            }
        }
        shelf.bounds.len() > before
    }

    /// Brings back the sharp and general claims.
    pub(super) fn restore(&mut self, shelf: Shelf<'a>) {
        shelf.bounds.iter().for_each(|callee| self.swap_versions(callee));
        shelf.general.into_iter().for_each(|(callee, general)| self.put_back(callee, general));
        for (callee, cases) in shelf.cases {
            self.prover.set_in_use(self.case_claims[callee], true);
            self.summaries.entry(callee).and_modify(|summary| summary.cases = cases);
        }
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
        (cases * pieces.len()) << choices.len().min(MAX_BRANCHES.ilog2() as usize + 1)
    }

    fn shelve_cases(&mut self, callee: &'a str, shelf: &mut Shelf<'a>) {
        if let Some(summary) = self.summaries.get_mut(callee).filter(|summary| summary.cases.is_some()) {
            self.prover.set_in_use(self.case_claims[callee], false);
            shelf.cases.push((callee, summary.cases.take()));
        }
    }

    fn swap_versions(&mut self, callee: &str) {
        if let Some(Ok(solved)) = self.solved.get_mut(callee)
            && let Some(Some(spare)) = &mut solved.spare
        {
            std::mem::swap(&mut solved.version, spare);
            solved.is_coarse ^= true;
            self.prover.set_in_use(spare.claim, false);
            self.prover.set_in_use(solved.version.claim, true);
        }
    }

    /// Proves the coarse bound on a callee from its sharp one, the first time that it is asked for. None if there
    /// is no such bound, or it is in use already.
    fn prepare_coarse(&mut self, callee: &str) -> Option<()> {
        let solved = self.solved.get_mut(callee)?.as_mut().ok().filter(|solved| !solved.is_coarse)?;
        let frame = &self.summaries[callee].frame;
        let spare = solved.spare.get_or_insert_with(|| {
            let value = coarse(&solved.version.bound, &frame.inputs)?;
            let bound =
                Bound { pieces: vec![Piece { guard: relate::region(&solved.domain, &frame.inputs), value }] };
            let statement = Statement::Bound { bound, potential: None, exact: false };
            let claim = Claim { function: callee.to_owned(), statement };
            let proved = self.prover.with_share(SIDE_SHARE, |prover| {
                super::pieces::corollaries(prover, vec![claim], &solved.support)
            });
            Some(Version::of(self.prover, proved.ok()?[0], &frame.function.parameters))
        });
        spare.as_ref().map(|_| ())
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
fn coarse(bound: &Bound, sizes: &[Variable]) -> Option<Expr> {
    let mut greatest: BTreeMap<Expr, RBig> = BTreeMap::new();
    let mut has_changed = bound.pieces.len() > 1;
    for piece in &bound.pieces {
        let added = added_part(&piece.value);
        let raised = raised(&added, sizes);
        has_changed |= raised != added;
        for (coefficient, term) in raised.terms() {
            let known = greatest.entry(term).or_default();
            *known = coefficient.max(known.clone());
        }
    }
    let terms = greatest.into_iter().map(|(term, coefficient)| Expr::Number(coefficient) * term);
    has_changed.then(|| Expr::Sum(terms.collect()).tidy())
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
