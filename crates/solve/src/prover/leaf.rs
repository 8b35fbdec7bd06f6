//! One case of a template's obligation: a goal that is linear in the unknowns, and the hull it must lie in.

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Monomial, Need, Node, Poly, Table};

use super::branch::{Branch, Role, cofactor, lone_atoms, side};
use super::budget::Budget;
use super::cone::{Entry, Place, TOLERANCE};
use super::hull::{Hull, float};
use super::master::Cut;
use super::products;

/// A goal, and the combinations of facts that can show it.
pub(super) struct Leaf {
    hull: Hull,
    /// The terms of the goal: a row of the hull, the unknown that is a factor if one is, and a coefficient.
    terms: Vec<(usize, Option<usize>, f64)>,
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
        let mut terms = Vec::new();
        for (monomial, value) in goal.terms() {
            let (unknowns, rest): (Monomial, Monomial) =
                monomial.iter().copied().partition(|it| unknown(table, *it).is_some());
            (unknowns.len() <= 1).then_some(())?;
            terms.push((rest, unknowns.first().and_then(|atom| unknown(table, *atom)), float(value)));
        }
        let mut monomials: Vec<Monomial> = terms.iter().map(|term| term.0.clone()).collect();
        monomials.sort();
        monomials.dedup();
        let facts = branch.facts.iter().filter(|fact| fact.id != denial).cloned().collect();
        let hull = products::hull(branch, facts, &monomials, table, budget);
        let terms = terms.into_iter().filter(|_| !branch.is_absurd());
        let terms = terms.map(|(monomial, unknown, value)| Some((hull.row(&monomial)?, unknown, value)));
        Some(Leaf { terms: terms.collect::<Option<_>>()?, hull })
    }

    /// A constraint that all solutions meet and these values break, if they break one. An error if unsettled.
    pub fn cut(&mut self, values: &[f64], budget: &Budget) -> Result<Option<Cut>, ()> {
        let mut target: Vec<Entry> = Vec::new();
        for &(row, unknown, coefficient) in &self.terms {
            let value = coefficient * unknown.map_or(1.0, |at| values[at]);
            match target.iter_mut().find(|entry| entry.row == row) {
                Some(entry) => (entry.value, entry.size) = (entry.value + value, entry.size + value.abs()),
                None => target.push(Entry { row, value, size: value.abs() }),
            }
        }
        let form = match self.hull.cone.locate(&target, budget) {
            Place::Inside => return Ok(None),
            Place::Outside(form) => form,
            Place::Unsettled => return Err(()),
        };
        let mut sums = vec![(0.0_f64, 0.0); values.len() + 1];
        for &(row, unknown, coefficient) in &self.terms {
            let (sum, size) = &mut sums[unknown.unwrap_or(values.len())];
            *sum += form[row] * coefficient;
            *size += (form[row] * coefficient).abs();
        }
        let mut sums: Vec<f64> =
            sums.iter().map(|&(sum, size)| if sum.abs() > TOLERANCE * size { sum } else { 0.0 }).collect();
        let least = -sums.pop().unwrap_or_default();
        Ok(Some(Cut { form: sums.into_iter().enumerate().filter(|entry| entry.1 != 0.0).collect(), least }))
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
