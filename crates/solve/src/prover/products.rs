//! Which products of facts can help to show a polynomial goal (Handelman).
//!
//! Atoms fall into classes, such as the sizes that facts relate and the logarithms. A monomial's shape counts its
//! atoms of each class. A product is taken only if each of its shapes divides one that the goal calls for.

use std::collections::BTreeMap;
use std::mem::{Discriminant, discriminant};

use dashu_base::Abs;
use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Monomial, Node, Table};
use rustc_hash::{FxHashMap, FxHashSet};

use super::branch::{Branch, Fact, lone_atoms};
use super::budget::Budget;
use super::hull::{ConicHull, Factors, Origin};

/// The most products that are tried for one goal.
const MAX_PRODUCTS: usize = 6_000;
/// The most atoms in a monomial that a fact adds to those of the goal.
const MAX_ADDED_DEGREE: u32 = 6;

/// Four bits for each class.
type Shape = u128;

/// The hull in which to look for a goal that has these monomials.
pub(super) fn hull(
    branch: &mut Branch,
    facts: Vec<Fact>,
    goal: &[Monomial],
    table: &mut Table,
    budget: &Budget,
) -> ConicHull {
    // Projection only saves products, or rounds coefficients other than 1.
    let is_plain = |fact: &Fact| fact.is_linear() && !fact.is_coarse();
    if goal.iter().all(|monomial| monomial.len() <= 1) && facts.iter().all(is_plain) {
        let (generators, origin) =
            ((0..facts.len()).map(|at| Factors::from_slice(&[at])).collect(), Origin::of(&facts));
        return ConicHull::new(facts, generators, goal, origin, budget);
    }
    let mut facts = project(branch, facts, goal, table, budget);
    let classes = Classes::new(&facts, goal, table);
    let wanted = classes.wanted(&facts, goal, table);
    let is_linear = wanted.iter().all(|&shape| degree(shape) <= 1);
    if !is_linear {
        drop_implied(&mut facts, &classes, budget);
    }
    let shapes: Vec<Vec<Shape>> = facts.iter().map(|fact| classes.shapes(fact)).collect();
    let mut generators = Vec::new();
    for (at, own) in shapes.iter().enumerate() {
        extend(
            &mut generators,
            Factors::from_slice(&[at]),
            own,
            if is_linear { &[] } else { &shapes },
            &wanted,
        );
    }
    budget.spend(20 * generators.len() * facts.len());
    let origin = Origin::of(&facts);
    ConicHull::new(facts, generators, goal, origin, budget)
}

/// Lists a product, which has the shapes `own`, and the wanted ones that extend it.
fn extend(
    generators: &mut Vec<Factors>,
    factors: Factors,
    own: &[Shape],
    shapes: &[Vec<Shape>],
    wanted: &FxHashSet<Shape>,
) {
    generators.push(factors.clone());
    for (at, next) in shapes.iter().enumerate().skip(factors[factors.len() - 1]) {
        let sums = || own.iter().flat_map(|left| next.iter().map(move |right| left.wrapping_add(*right)));
        if generators.len() < MAX_PRODUCTS && sums().all(|shape| wanted.contains(&shape)) {
            let mut longer: Vec<Shape> = sums().collect();
            longer.sort_unstable();
            longer.dedup();
            extend(generators, factors.iter().copied().chain([at]).collect(), &longer, shapes, wanted);
        }
    }
}

/// Removes the atoms that the goal lacks and no fact multiplies, where that leaves no more facts (Fourier-Motzkin).
fn project(
    branch: &mut Branch,
    mut facts: Vec<Fact>,
    goal: &[Monomial],
    table: &mut Table,
    budget: &Budget,
) -> Vec<Fact> {
    let monomials = facts.iter().flat_map(Fact::body).map(|term| &term.0);
    let kept: FxHashSet<Id> = monomials.filter(|it| it.len() > 1).chain(goal).flatten().copied().collect();
    loop {
        let mut signs: BTreeMap<Id, [usize; 2]> = BTreeMap::new();
        for (monomial, value) in facts.iter().flat_map(Fact::body).filter(|term| !kept.contains(&term.0[0])) {
            signs.entry(monomial[0]).or_default()[usize::from(*value > RBig::ZERO)] += 1;
        }
        let cheapest = signs.into_iter().filter(|(_, [a, b])| a * b <= a + b).min_by_key(|(_, [a, b])| a * b);
        let Some((atom, _)) = cheapest.filter(|_| budget.spend(100 * facts.len())) else { return facts };
        let coefficient =
            |fact: &Fact| fact.body().iter().find(|term| term.0[0] == atom).map(|term| term.1.clone());
        let (mut lower, mut upper) = (Vec::new(), Vec::new());
        facts.retain(|fact| {
            let Some(value) = coefficient(fact) else { return true };
            if value > RBig::ZERO { &mut lower } else { &mut upper }.push((value.abs(), fact.clone()));
            false
        });
        for ((a, low), (b, high)) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
            budget.spend(5 * Budget::EXACT * (low.numbers.len() + high.numbers.len()));
            let joined = branch.combine(table, [(b.clone(), low), (a.clone(), high)]);
            facts.extend(joined.filter(|new| facts.iter().all(|old| old.id != new.id)));
        }
    }
}

/// Removes the linear facts that follow from other linear ones about the same classes.
fn drop_implied(facts: &mut Vec<Fact>, classes: &Classes, budget: &Budget) {
    for at in (0..facts.len()).rev() {
        let fact = facts.remove(at);
        let own = classes.shapes(&fact);
        let is_akin = |other: &&Fact| other.body().iter().all(|term| own.contains(&classes.shape(&term.0)));
        let others = || facts.iter().filter(is_akin);
        let matched = |term: &(Monomial, RBig)| {
            others().flat_map(Fact::body).any(|other| other.0 == term.0 && other.1.sign() == term.1.sign())
        };
        let may_follow = fact.is_linear() && fact.body().iter().all(matched);
        if !(may_follow
            && ConicHull::linear(others().cloned().collect(), budget).contains(fact.poly(), 0.0, budget))
        {
            facts.insert(at, fact);
        }
    }
}

/// The shape of each atom alone.
struct Classes(FxHashMap<Id, Shape>);

#[derive(PartialEq)]
enum Kind {
    Size,
    /// A cost or value that nothing multiplies.
    Amount(Id),
    Other(Discriminant<Node>),
}

impl Classes {
    /// Atoms of one kind share a class if a linear fact about that kind alone relates them.
    fn new(facts: &[Fact], goal: &[Monomial], table: &Table) -> Classes {
        let monomials = || facts.iter().flat_map(Fact::body).map(|term| &term.0).chain(goal);
        let multiplied: FxHashSet<Id> = monomials().filter(|it| it.len() > 1).flatten().copied().collect();
        let kind = |atom: Id| match &**table.node(atom) {
            Node::Cost(_) => Kind::Amount(atom),
            Node::Call(..) if !multiplied.contains(&atom) && goal.iter().any(|it| it[..] == [atom]) => {
                Kind::Amount(atom)
            }
            node @ (Node::Log(..) | Node::Root(..) | Node::Power(..) | Node::Factorial(_)) => {
                Kind::Other(discriminant(node))
            }
            _ => Kind::Size,
        };
        let mut leaders: BTreeMap<Id, Id> = monomials().flatten().map(|&atom| (atom, atom)).collect();
        for fact in facts.iter().filter(|fact| fact.is_linear()) {
            let atoms: Vec<Id> = fact.poly().atoms().collect();
            if atoms.iter().all(|&atom| kind(atom) == kind(atoms[0])) {
                let joined: Vec<Id> = atoms.iter().map(|atom| leaders[atom]).collect();
                leaders
                    .values_mut()
                    .filter(|leader| joined.contains(leader))
                    .for_each(|leader| *leader = joined[0]);
            }
        }
        let mut numbers = FxHashMap::default();
        let shapes = leaders.into_iter().map(|(atom, leader)| {
            let next = numbers.len();
            (atom, 1 << (*numbers.entry(leader).or_insert(next) % 32 * 4))
        });
        Classes(shapes.collect())
    }

    fn shape(&self, monomial: &[Id]) -> Shape {
        monomial.iter().fold(0, |shape: Shape, atom| shape.wrapping_add(self.0[atom]))
    }

    fn shapes(&self, fact: &Fact) -> Vec<Shape> {
        let mut shapes: Vec<Shape> = fact.body().iter().map(|term| self.shape(&term.0)).collect();
        shapes.sort_unstable();
        shapes.dedup();
        shapes
    }

    /// The shapes of the goal, those that it gets when a fact replaces one of its atoms, and their divisors.
    fn wanted(&self, facts: &[Fact], goal: &[Monomial], table: &Table) -> FxHashSet<Shape> {
        let is_amount = |atom: &Id| matches!(**table.node(*atom), Node::Cost(_) | Node::Call(..));
        let mut monomials = goal.to_vec();
        for fact in facts.iter().rev().chain(facts) {
            let lone: Vec<Id> = lone_atoms(fact.poly()).map(|(atom, _)| atom).collect();
            let amounts: Vec<Id> = lone.iter().copied().filter(is_amount).collect();
            let bounded = if amounts.is_empty() && !fact.is_linear() { lone } else { amounts };
            // A size gives way to the power of its root once, and only where no root is yet.
            let is_root = |atom: &Id| matches!(**table.node(*atom), Node::Root(..));
            let of_root = fact.body().iter().any(|term| term.0.len() > 1 && term.0.iter().all(is_root));
            if of_root && goal.iter().all(|monomial| monomial.len() <= 1) {
                monomials.extend(fact.body().iter().map(|term| term.0.clone()));
            }
            for at in 0..monomials.len().min(200) {
                if of_root && monomials[at].iter().any(is_root) {
                    continue;
                }
                let Some(place) = monomials[at].iter().position(|atom| bounded.contains(atom)) else {
                    continue;
                };
                for (other, _) in fact.body() {
                    let mut new = monomials[at].clone();
                    new.remove(place);
                    new.extend_from_slice(other);
                    new.sort_unstable();
                    if new.len() <= MAX_ADDED_DEGREE as usize && !monomials.contains(&new) {
                        monomials.push(new);
                    }
                }
            }
        }
        let mut waiting: Vec<Shape> = monomials.iter().map(|monomial| self.shape(monomial)).collect();
        let mut wanted = FxHashSet::default();
        while let Some(shape) = waiting.pop() {
            if wanted.len() < MAX_PRODUCTS && wanted.insert(shape) {
                waiting.extend(
                    (0..32)
                        .filter(|class| shape >> (4 * class) & 15 > 0)
                        .map(|class| shape - (1 << (4 * class))),
                );
            }
        }
        wanted
    }
}

fn degree(shape: Shape) -> u32 {
    (0..32).map(|class| (shape >> (4 * class) & 15) as u32).sum()
}
