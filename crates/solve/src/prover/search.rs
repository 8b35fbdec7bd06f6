//! The case analysis of an obligation. It ends in a proof, or in the constraints that a template must meet.

use std::rc::Rc;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Need, Node, Poly, Product, Table};

use super::branch::{Branch, Fact, Role, has_unknown, lone_atoms, side};
use super::budget::Budget;
use super::hull::Hull;
use super::leaf::Leaf;
use super::number::float;
use super::sketch::{Logged, Sketch};
use super::{products, suggest};

/// A search for the refutation of one obligation.
pub(super) struct Search<'a> {
    pub table: &'a mut Table,
    pub budget: &'a Budget,
    /// For a template, where the cases that depend on its unknowns go. No proof is written then.
    pub leaves: Option<&'a mut Vec<Leaf>>,
    pub need: Need,
}

impl Search<'_> {
    /// Shows that the goal follows from what the branch knows.
    pub fn prove(&mut self, mut branch: Branch, goal: Id) -> Option<Sketch> {
        let (denial, given) = (self.table.not(goal), branch.pending.len());
        branch.take(self.table, denial, Role::Denial);
        branch.pending.rotate_left(given);
        self.refute(branch)
    }

    fn refute(&mut self, mut branch: Branch) -> Option<Sketch> {
        let mut sketch = recurra_ir::deep(|| self.extend(&mut branch))?;
        for logged in branch.log.0.iter().rev().filter(|_| self.leaves.is_none()).collect::<Vec<_>>() {
            match &**logged {
                Logged::Step(step, needs, gives) => {
                    if sketch.supply(self.table, *gives) {
                        sketch.prepend(step, needs);
                    }
                }
                Logged::Forced { cases, case, branch } => {
                    sketch = self.force(sketch, *cases, *case, branch)?
                }
            }
        }
        Some(sketch)
    }

    /// Draws conclusions until the branch is absurd, must be split, or has no more to give.
    fn extend(&mut self, branch: &mut Branch) -> Option<Sketch> {
        while !branch.is_absurd() {
            let size = branch.known.len() + 20 * branch.facts.len();
            (self.budget.spend(2_000 + 10 * size) && self.table.fault().is_none()).then_some(())?;
            let mut hull = Hull::linear(branch.facts.clone(), self.budget);
            if self.contradict(branch, &mut hull) || self.propagate(branch, &mut hull) {
                continue;
            }
            if !branch.pending.is_empty() {
                return self.split(branch);
            }
            if !suggest::more(branch, &mut hull, self.table, self.budget) {
                return self.conclude(branch);
            }
        }
        Some(Sketch::absurd())
    }

    /// Closes the branch if its facts contradict one another linearly.
    fn contradict(&mut self, branch: &mut Branch, hull: &mut Hull) -> bool {
        let strict: Vec<Fact> = branch.facts.iter().filter(|fact| fact.is_strict()).cloned().collect();
        self.close(branch, hull, None) || strict.iter().any(|fact| self.close(branch, hull, Some(fact)))
    }

    /// Closes the branch if the hull shows the contrary of a fact, or else of `0 >= 0`.
    fn close(&mut self, branch: &mut Branch, hull: &mut Hull, fact: Option<&Fact>) -> bool {
        let gap = match fact {
            Some(fact) if fact.is_strict() => RBig::ZERO,
            Some(_) => RBig::NEG_ONE / RBig::from(1024),
            None => RBig::NEG_ONE,
        };
        let contrary = fact.map(|fact| -fact.poly()).unwrap_or_default();
        if self.leaves.is_some() {
            return hull.contains(&contrary, float(&gap), self.budget) && branch.known.insert(Id::FALSE);
        }
        // Over the integers a gap of 1 is the goal itself, which floating point sees best.
        let gaps = fact.is_some_and(|fact| fact.whole).then_some(RBig::NEG_ONE).into_iter().chain([gap]);
        let mut shown =
            gaps.filter_map(|gap| Some((hull.combination(&contrary.plus(gap.clone()), self.budget)?, gap)));
        let Some((mut products, gap)) = shown.next() else { return false };
        products.extend(fact.map(|fact| fact.times(RBig::ONE)));
        branch.derive(self.table, products, Poly::constant(gap), fact.is_some_and(Fact::is_strict));
        branch.known.insert(Id::FALSE)
    }

    /// Drops each disjunction that holds already, and takes the case of each that has only one left.
    fn propagate(&mut self, branch: &mut Branch, hull: &mut Hull) -> bool {
        let mut forced = Vec::new();
        for (cases, role) in std::mem::take(&mut branch.pending) {
            let node = self.table.node(cases).clone();
            let parts = node.formulas().iter().copied().enumerate();
            let open: Vec<_> = parts.filter(|(_, part)| !self.excludes(branch, hull, *part)).collect();
            if let [(case, part)] = open[..] {
                forced.push((cases, case, part, role));
            } else if !open.iter().any(|(_, part)| {
                let denial = self.table.not(*part);
                self.excludes(branch, hull, denial)
            }) {
                branch.pending.push((cases, role));
            }
        }
        let before = (self.leaves.is_none() && !forced.is_empty()).then(|| {
            let log = std::mem::take(&mut branch.log);
            let before = Rc::new(branch.clone());
            branch.log = log;
            before
        });
        for &(cases, case, part, role) in &forced {
            let logged = before.clone().map(|branch| Rc::new(Logged::Forced { cases, case, branch }));
            branch.log.0.extend(logged.filter(|_| !branch.known.contains(&part)));
            branch.take(self.table, part, role);
        }
        !forced.is_empty()
    }

    /// Whether the facts rule the formula out, linearly.
    fn excludes(&mut self, branch: &Branch, hull: &mut Hull, formula: Id) -> bool {
        let node = self.table.node(formula).clone();
        let mut parts = node.formulas().iter();
        match &*node {
            Node::All(_) => recurra_ir::deep(|| parts.any(|&part| self.excludes(branch, hull, part))),
            Node::Any(_) => recurra_ir::deep(|| parts.all(|&part| self.excludes(branch, hull, part))),
            _ if has_unknown(self.table, side(&node)) || branch.known.contains(&formula) => false,
            _ => {
                self.budget.spend(3 * Budget::EXACT * side(&node).terms().len());
                let reduced = self.table.sign(branch.reduce(side(&node)), matches!(*node, Node::Positive(_)));
                let denial = self.table.not(reduced);
                match &**self.table.node(reduced) {
                    _ if branch.facts.iter().any(|fact| fact.id == denial) => true,
                    Node::Positive(poly) => hull.contains(&-poly, 0.0, self.budget),
                    Node::NonNegative(poly) => hull.contains(&-poly, -margin(poly), self.budget),
                    _ => reduced == Id::FALSE,
                }
            }
        }
    }

    /// Puts in front of a refutation that needs a forced case those of the other cases.
    fn force(&mut self, mut sketch: Sketch, cases: Id, case: usize, before: &Branch) -> Option<Sketch> {
        let node = self.table.node(cases).clone();
        if !sketch.supply(self.table, node.formulas()[case]) {
            return Some(sketch);
        }
        let mut parts = Vec::new();
        for (_, &part) in node.formulas().iter().enumerate().filter(|(at, _)| *at != case) {
            let mut other = before.clone();
            other.pending.clear();
            other.take(self.table, part, Role::Given);
            let mut refuted = self.refute(other)?;
            refuted.supply(self.table, part);
            parts.push(refuted);
        }
        parts.insert(case, sketch);
        Some(Sketch::of_cases(cases, parts))
    }

    /// Refutes each case of the first open disjunction. A refutation that ignores its case serves for all.
    fn split(&mut self, branch: &mut Branch) -> Option<Sketch> {
        let (cases, role) = branch.pending.remove(0);
        let (mut parts, mut passed) = (Vec::new(), Vec::new());
        for &part in self.table.node(cases).clone().formulas() {
            let mut case = branch.clone();
            (case.served, case.log) = Default::default();
            passed.iter().for_each(|&denial| case.take(self.table, denial, Role::Given));
            case.take(self.table, part, role);
            let mut sketch = self.refute(case)?;
            let uses =
                passed.iter().chain([&part]).filter(|&&formula| sketch.supply(self.table, formula)).count();
            if uses == 0 && self.leaves.is_none() {
                return Some(sketch);
            }
            parts.push(sketch);
            let simple = self.table.node(part).formulas().is_empty();
            if (simple || role == Role::Denial) && !self.has_unknowns(part) {
                passed.push(self.table.not(part));
            }
        }
        Some(Sketch::of_cases(cases, parts))
    }

    fn has_unknowns(&self, formula: Id) -> bool {
        let node = self.table.node(formula);
        node.operands().iter().any(|poly| has_unknown(self.table, poly))
            || recurra_ir::deep(|| node.formulas().iter().any(|&part| self.has_unknowns(part)))
    }

    /// Closes the branch if products of the other facts show the contrary of this one.
    fn close_by_products(&mut self, branch: &mut Branch, fact: &Fact) -> bool {
        let others = branch.facts.iter().filter(|other| other.id != fact.id).cloned().collect();
        let goal: Vec<_> = fact.body().iter().map(|term| term.0.clone()).collect();
        let mut hull = products::hull(branch, others, &goal, self.table, self.budget);
        branch.is_absurd() || self.close(branch, &mut hull, Some(fact))
    }

    /// The negated goal times the divisor of a quotient that it holds, so that the dividend can take its place.
    fn without_divisor(&mut self, branch: &mut Branch, denial: &Fact) -> Option<Fact> {
        let divisor = lone_atoms(denial.poly()).find_map(|(atom, _)| match &**self.table.node(atom) {
            Node::Quotient(_, divisor) if divisor.as_constant().is_none() => Some(branch.reduce(divisor)),
            _ => None,
        })?;
        let least = |fact: &Fact| (&divisor - fact.poly()).as_constant().filter(|least| *least > RBig::ZERO);
        let (limit, least) = branch.facts.iter().find_map(|fact| Some((fact.id, least(fact)?)))?;
        let products =
            vec![Product { times: Poly::constant(1), facts: vec![limit, denial.id] }, denial.times(least)];
        let id = branch.derive(self.table, products, &divisor * denial.poly(), denial.is_strict());
        (limit != denial.id && id != Id::TRUE && id != Id::FALSE)
            .then(|| Fact::new(self.table, id, Role::Denial))
    }

    /// Ends a case that cannot be split further, by products of its facts.
    fn conclude(&mut self, branch: &mut Branch) -> Option<Sketch> {
        let mut denials: Vec<Fact> =
            branch.facts.iter().filter(|fact| fact.role == Role::Denial).cloned().collect();
        denials.sort_by_key(|fact| std::cmp::Reverse(fact.body().len()));
        let templated = branch.templates.iter().find(|(_, role)| *role == Role::Denial).map(|(id, _)| *id);
        // A product of sizes that is assumed to be negative may be absurd, whatever the goal is.
        let is_ceiling = |fact: &&Fact| {
            fact.role == Role::Given
                && !fact.is_linear()
                && fact.poly().terms().iter().all(|it| it.1 < RBig::ZERO)
        };
        let ceilings: Vec<Fact> = branch.facts.iter().filter(is_ceiling).take(2).cloned().collect();
        if ceilings.iter().any(|fact| self.close_by_products(branch, fact)) {
            return Some(Sketch::absurd());
        }
        if templated.is_none() && !branch.facts.iter().all(Fact::is_linear) {
            let cleared = denials.first().and_then(|denial| self.without_divisor(branch, denial));
            if denials.iter().take(3).chain(&cleared).any(|denial| self.close_by_products(branch, denial)) {
                return Some(Sketch::absurd());
            }
        }
        let denial =
            templated.or(denials.first().map(|fact| fact.id)).filter(|_| !branch.templates.is_empty())?;
        let leaf = Leaf::new(branch, denial, self.need, self.table, self.budget)?;
        self.leaves.as_mut()?.push(leaf);
        Some(Sketch::default())
    }
}

/// How far below 0 floating point must find a polynomial before it counts as negative.
pub(super) fn margin(poly: &Poly) -> f64 {
    1e-3 + 1e-9 * float(&poly.offset()).abs()
}
