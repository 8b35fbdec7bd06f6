//! One case of a template's obligation: a goal that is linear in the unknowns, and the hull it must lie in.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Monomial, Need, Node, Poly, Table};

use super::branch::{Branch, Role, cofactor, lone_atoms, side};
use super::budget::Budget;
use super::cone::{Cone, Place};
use super::master::Cut;
use super::number::Number;
use super::products;

/// A goal, and the combinations of facts that can show it.
pub(super) struct Leaf {
    cone: Cone,
    /// The unknown that multiplies each part of the goal, if any does.
    unknowns: Vec<Option<usize>>,
}

impl Leaf {
    /// The leaf that refutes the negated goal; none if the branch has no unknowns, or is not linear in them.
    pub fn new(branch: &mut Branch, need: Need, table: &mut Table, budget: &Budget) -> Option<Leaf> {
        let denials = branch.facts.iter().rev().filter(|fact| fact.role == Role::Denial);
        let longest = denials.max_by_key(|fact| fact.body().len()).map(|fact| fact.id);
        let denial = branch.templated_denial().or(longest).filter(|_| !branch.templates.is_empty())?;
        let node = table.node(denial).clone();
        let gap = i8::from(matches!(*node, Node::NonNegative(_)) && table.is_whole(side(&node)));
        let goal = branch.reduce(&with_hypotheses(branch, (-side(&node)).plus(-gap), need, table));
        budget.spend(10 * Budget::EXACT * goal.terms().len());
        let mut parts: BTreeMap<Option<usize>, Vec<(Monomial, RBig)>> = BTreeMap::new();
        for (monomial, value) in goal.terms() {
            let (unknowns, rest): (Monomial, Monomial) =
                monomial.iter().copied().partition(|it| unknown(table, *it).is_some());
            (unknowns.len() <= 1).then_some(())?;
            parts
                .entry(unknowns.first().and_then(|atom| unknown(table, *atom)))
                .or_default()
                .push((rest, value.clone()));
        }
        let mut monomials: Vec<Monomial> =
            parts.values().flatten().map(|term| Monomial::from_slice(&term.0)).collect();
        monomials.sort_unstable();
        monomials.dedup();
        let facts = branch.facts.iter().filter(|fact| fact.id != denial).cloned().collect();
        let hull = products::hull(branch, facts, &monomials, table, budget);
        if branch.is_absurd() {
            parts.clear();
        }
        let unknowns = parts.keys().copied().collect();
        let parts = parts.into_values().map(|terms| hull.entries(&terms.into_iter().collect()));
        let (parts, mut cone) = (parts.collect::<Option<_>>()?, hull.cone);
        cone.aim(parts);
        Some(Leaf { cone, unknowns })
    }

    /// A constraint that all solutions meet and these values break, if they break one. An error if unsettled.
    pub fn cut(&mut self, values: &[f64], budget: &Budget) -> Result<Option<Cut>, ()> {
        let weights: Vec<f64> = self.unknowns.iter().map(|at| at.map_or(1.0, |at| values[at])).collect();
        let factors = match self.cone.locate(&weights, budget) {
            Place::Inside => return Ok(None),
            Place::Outside(factors) => factors,
            Place::Unsettled => return Err(()),
        };
        let mut cut = Cut { form: Vec::new(), least: Number::default() };
        for (unknown, factor) in self.unknowns.iter().zip(factors).filter(|it| !it.1.is_zero()) {
            match unknown {
                Some(at) => cut.form.push((*at, factor)),
                None => cut.least = -factor,
            }
        }
        Ok(cut.is_broken(values).then_some(cut))
    }
}

/// The number of an atom that is an unknown.
fn unknown(table: &Table, atom: Id) -> Option<usize> {
    let Node::Unknown(name) = &**table.node(atom) else { return None };
    name[1..].parse().ok()
}

/// The goal after each hypothesis with unknowns is used once, so that the result stays linear in them.
///
/// A bound on a call replaces the call's cost or value, if the goal falls as that grows. Any other is subtracted.
fn with_hypotheses(branch: &Branch, goal: Poly, need: Need, table: &Table) -> Poly {
    let mut goal = branch.reduce(&goal);
    let mut bounds: Vec<(Id, bool, Poly)> = Vec::new();
    for (id, _) in branch.templates.iter().rev().filter(|(_, role)| *role == Role::Given) {
        let poly = side(table.node(*id));
        let amounts = lone_atoms(poly)
            .filter(|(atom, _)| matches!(**table.node(*atom), Node::Cost(_) | Node::Call(..)));
        match amounts.last() {
            Some((atom, value)) => {
                bounds.push((
                    atom,
                    *value < RBig::ZERO,
                    &Poly::atom(atom) - poly.times(&(RBig::ONE / value)),
                ));
            }
            None if need == Need::Claim => goal = &goal - poly,
            None => {}
        }
    }
    let mut next = goal.atoms().max();
    while let Some(atom) = next {
        let is_open =
            bounds.iter().any(|bound| bound.0 == atom) || matches!(**table.node(atom), Node::Quotient(..));
        let factor = if is_open { cofactor(&goal, atom) } else { Poly::default() };
        let upper = factor.terms().last().is_some_and(|term| term.1 < RBig::ZERO);
        let value = match &**table.node(atom) {
            Node::Quotient(dividend, divisor) if depends(branch, table, dividend, &bounds) => {
                // An average: the goal is multiplied by the divisor, which cancels against the quotient.
                if upper && divisor.as_constant().is_none() {
                    let rest = &goal - &factor * &Poly::atom(atom);
                    goal = branch.reduce(&(&(&rest * divisor) + &factor * dividend));
                }
                divisor.as_constant().map(|by| {
                    let slack = if upper { RBig::ZERO } else { RBig::ONE - &by };
                    branch.reduce(dividend).plus(slack).times(&(RBig::ONE / by))
                })
            }
            _ => bounds.iter().find(|bound| (bound.0, bound.1) == (atom, upper)).map(|bound| bound.2.clone()),
        };
        if let Some(value) = value {
            goal = &goal + &factor * &(&value - Poly::atom(atom));
        }
        next = goal.atoms().filter(|other| *other < atom).max();
    }
    goal
}

/// Whether a polynomial holds a call that has a bound with unknowns, perhaps under divisions.
fn depends(branch: &Branch, table: &Table, poly: &Poly, bounds: &[(Id, bool, Poly)]) -> bool {
    let inner = |atom: Id| matches!(&**table.node(atom), Node::Quotient(it, _) if it != poly && it.atoms().any(|at| bounds.iter().any(|bound| bound.0 == at)));
    branch.reduce(poly).atoms().any(|atom| bounds.iter().any(|bound| bound.0 == atom) || inner(atom))
}
