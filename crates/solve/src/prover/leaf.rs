//! One case of a template's obligation: a goal that is linear in the unknowns, and the hull it must lie in.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Monomial, Need, Node, Poly, Table};

use super::branch::{Branch, Role, cofactor, lone_atoms, side};
use super::budget::Budget;
use super::cone::Place;
use super::hull::Hull;
use super::master::Cut;
use super::number::{Sparse, dot};
use super::products;

/// A goal, and the combinations of facts that can show it.
pub(super) struct Leaf {
    hull: Hull,
    /// The goal, as what each unknown multiplies and what none does.
    parts: BTreeMap<Option<usize>, Sparse>,
}

impl Leaf {
    /// The leaf that refutes `denial`; none if its goal is not linear in the unknowns.
    pub fn new(
        branch: &mut Branch,
        denial: Id,
        need: Need,
        table: &mut Table,
        budget: &Budget,
    ) -> Option<Leaf> {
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
        let mut monomials: Vec<Monomial> = parts.values().flatten().map(|term| term.0.clone()).collect();
        monomials.sort();
        monomials.dedup();
        let facts = branch.facts.iter().filter(|fact| fact.id != denial).cloned().collect();
        let hull = products::hull(branch, facts, &monomials, table, budget);
        let parts = parts.into_iter().filter(|_| !branch.is_absurd());
        let parts =
            parts.map(|(unknown, terms)| Some((unknown, hull.entries(&terms.into_iter().collect())?)));
        Some(Leaf { parts: parts.collect::<Option<_>>()?, hull })
    }

    /// A constraint that all solutions meet and these values break, if they break one. An error if unsettled.
    pub fn cut(&mut self, values: &[f64], budget: &Budget) -> Result<Option<Cut>, ()> {
        let target: Vec<_> =
            self.parts.iter().map(|(at, part)| (at.map_or(1.0, |at| values[at]), &part[..])).collect();
        let form = match self.hull.cone.locate(&target, budget) {
            Place::Inside => return Ok(None),
            Place::Outside(form) => form,
            Place::Unsettled => return Err(()),
        };
        let least = self.parts.get(&None).map(|part| -dot(&form, part)).unwrap_or_default();
        let factors = self.parts.iter().filter_map(|(at, part)| Some(((*at)?, dot(&form, part))));
        Ok(Some(Cut { form: factors.filter(|entry| !entry.1.is_zero()).collect(), least }))
    }
}

/// The number of an atom that is an unknown.
pub(super) fn unknown(table: &Table, atom: Id) -> Option<usize> {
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
        let factor = cofactor(&goal, atom);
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
