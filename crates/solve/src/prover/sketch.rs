//! From the steps that a search took to a proof that holds only those it needs.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use recurra_certify::Proof;
use recurra_certify::kernel::{Id, Inference, Lemma, Node, Poly, Product, Table};
use rustc_hash::FxHashSet;

use super::branch::Branch;

/// The steps taken in a branch, in order.
#[derive(Clone, Default)]
pub(super) struct Log(pub Vec<Rc<Logged>>);

pub(super) enum Logged {
    /// A step, what it needs beside the facts that it names, and the formula that it gives.
    Step(Inference, Vec<Id>, Id),
    /// The one case of a disjunction that was possible in a branch. The others are refuted when that matters.
    Forced { cases: Id, case: usize, branch: Rc<Branch> },
}

/// A refutation, and the formulas that it takes as known.
#[derive(Default)]
pub(super) struct Refutation {
    pub steps: VecDeque<Inference>,
    pub needs: FxHashSet<Id>,
}

impl Log {
    pub fn record(&mut self, step: Inference, needs: Vec<Id>, gives: Id) {
        self.0.push(Rc::new(Logged::Step(step, needs, gives)));
    }
}

impl Refutation {
    /// The refutation where false is known.
    pub fn absurd() -> Refutation {
        Refutation { steps: [Inference::Absurd].into(), needs: FxHashSet::from_iter([Id::FALSE]) }
    }

    /// The refutation of a disjunction from those of its cases.
    pub fn of_cases(cases: Id, parts: impl IntoIterator<Item = Refutation>) -> Refutation {
        let mut whole =
            Refutation { steps: [Inference::Cases(cases)].into(), needs: FxHashSet::from_iter([cases]) };
        for part in parts {
            whole.steps.extend(part.steps);
            whole.needs.extend(part.needs);
        }
        whole
    }

    /// Notes that a formula is known from here on, and tells whether the refutation needs it.
    pub fn supply(&mut self, table: &Table, formula: Id) -> bool {
        let (mut needed, mut waiting) = (false, vec![formula]);
        while let Some(formula) = waiting.pop() {
            needed |= self.needs.remove(&formula);
            if let Node::All(parts) = &**table.node(formula) {
                waiting.extend(parts);
            }
        }
        needed
    }

    /// Puts a step in front.
    pub fn prepend(&mut self, step: &Inference, needs: &[Id]) {
        self.needs.extend(needs);
        if let Inference::Sum(products) = step {
            self.needs.extend(products.iter().flat_map(|product| &product.facts));
        }
        self.steps.push_front(step.clone());
    }
}

/// The proof that has these steps, with only the nodes that they reach.
pub(super) fn compact(table: &Table, steps: Vec<Inference>, evaluated: u32) -> Proof {
    let mut waiting = vec![Id::TRUE, Id::FALSE];
    for step in &steps {
        match step {
            Inference::Lemma(lemma) => waiting.extend(&lemma.nodes),
            Inference::Sum(products) => {
                waiting
                    .extend(products.iter().flat_map(|it| it.times.atoms().chain(it.facts.iter().copied())));
            }
            Inference::Cases(cases) => waiting.push(*cases),
            Inference::Absurd => {}
        }
    }
    let mut positions = BTreeMap::new();
    while let Some(id) = waiting.pop() {
        if positions.insert(id, id).is_none() {
            waiting.extend(table.node(id).formulas());
            waiting.extend(table.node(id).operands().into_iter().flat_map(Poly::atoms));
        }
    }
    positions.values_mut().zip(0..).for_each(|(position, at)| *position = Id(at));
    let renumber = Renumber(&positions);
    Proof {
        nodes: positions.keys().skip(2).map(|&id| renumber.node(table.node(id))).collect(),
        steps: steps.into_iter().map(|step| renumber.step(step)).collect(),
        evaluated,
    }
}

struct Renumber<'a>(&'a BTreeMap<Id, Id>);

impl Renumber<'_> {
    fn ids(&self, ids: &[Id]) -> Vec<Id> {
        ids.iter().map(|id| self.0[id]).collect()
    }

    fn poly(&self, poly: &Poly) -> Poly {
        poly.terms()
            .iter()
            .map(|(atoms, value)| (atoms.iter().map(|id| self.0[id]).collect(), value.clone()))
            .collect()
    }

    fn step(&self, step: Inference) -> Inference {
        let product = |it: &Product| Product { times: self.poly(&it.times), facts: self.ids(&it.facts) };
        match step {
            Inference::Lemma(lemma) => Inference::Lemma(Lemma { nodes: self.ids(&lemma.nodes), ..lemma }),
            Inference::Sum(products) => Inference::Sum(products.iter().map(product).collect()),
            Inference::Cases(cases) => Inference::Cases(self.0[&cases]),
            Inference::Absurd => step,
        }
    }

    fn node(&self, node: &Node) -> Node {
        use Node::*;
        let poly = |poly| self.poly(poly);
        match node {
            Variable(_) | Unknown(_) | Index(_) | Cost(_) => node.clone(),
            NonNegative(a) => NonNegative(poly(a)),
            Positive(a) => Positive(poly(a)),
            All(parts) => All(self.ids(parts)),
            Any(parts) => Any(self.ids(parts)),
            Call(name, arguments) => Call(name.clone(), arguments.iter().map(poly).collect()),
            If(condition, a, b) => If(self.0[condition], poly(a), poly(b)),
            Quotient(a, b) => Quotient(poly(a), poly(b)),
            Remainder(a, b) => Remainder(poly(a), poly(b)),
            Log(base, rounding, a) => Log(base.clone(), *rounding, poly(a)),
            Root(a, power, degree) => Root(poly(a), *power, *degree),
            Power(a, b) => Power(poly(a), poly(b)),
            Factorial(a) => Factorial(poly(a)),
            Paths(a, b) => Paths(poly(a), poly(b)),
        }
    }
}
