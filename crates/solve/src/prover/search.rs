//! The case analysis of an obligation. It ends in a proof, or in the cases that a template must suit.

use std::rc::Rc;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Node, Poly, Product, Table};

use super::branch::{Branch, Fact, Role, has_unknown, is_unknown, lone_atoms, mentions, side};
use super::budget::Budget;
use super::hull::ConicHull;
use super::number::float;
use super::sketch::{Logged, Refutation};
use super::{products, suggest};

/// A search for the refutation of one obligation.
pub(super) struct Search<'a> {
    pub table: &'a mut Table,
    pub budget: &'a Budget,
    /// Whether the goal is a template's. No proof is written then.
    pub is_fit: bool,
}

impl Search<'_> {
    /// The branch in which the goal fails. The cases of the goal come first.
    pub fn deny(&mut self, mut branch: Branch, goal: Id) -> Branch {
        let (denial, given) = (self.table.not(goal), branch.pending.len());
        branch.take(self.table, denial, Role::Denial);
        branch.pending.rotate_left(given);
        branch
    }

    /// Shows that the branch is absurd.
    pub fn refute(&mut self, mut branch: Branch) -> Option<Refutation> {
        self.saturate(&mut branch)?;
        let mut refutation =
            if branch.is_absurd() || (branch.pending.is_empty() && self.conclude(&mut branch)) {
                Refutation::absurd()
            } else {
                recurra_ir::deep(|| self.split(&mut branch))?
            };
        for logged in branch.log.0.iter().rev() {
            match &**logged {
                Logged::Step(step, needs, gives) => {
                    if refutation.supply(self.table, *gives) {
                        refutation.prepend(step, needs);
                    }
                }
                Logged::Forced { cases, case, branch } => {
                    refutation = self.force(refutation, *cases, *case, branch)?
                }
            }
        }
        Some(refutation)
    }

    /// Draws conclusions until the branch is absurd, must be split, or has no more to give. None if the work
    /// runs out.
    pub fn saturate(&mut self, branch: &mut Branch) -> Option<()> {
        let mut last: Option<ConicHull> = None;
        while !branch.is_absurd() {
            let size = branch.known.len() + 20 * branch.facts.len();
            (self.budget.spend(2_000 + 10 * size) && self.table.fault().is_none()).then_some(())?;
            // Lemmas often add only disjunctions.
            last.take_if(|hull| !hull.is_of(&branch.facts));
            let is_new = last.is_none();
            let hull = last.get_or_insert_with(|| ConicHull::linear(branch.facts.clone(), self.budget));
            if (is_new && self.contradict(branch, hull)) || self.propagate(branch, hull) {
                continue;
            }
            if !branch.pending.is_empty() || !suggest::more(branch, hull, self.table, self.budget) {
                break;
            }
        }
        Some(())
    }

    /// Closes the branch if its facts contradict one another linearly.
    fn contradict(&mut self, branch: &mut Branch, hull: &mut ConicHull) -> bool {
        let strict: Vec<Fact> = branch.facts.iter().filter(|fact| fact.is_strict()).cloned().collect();
        self.close(branch, hull, None) || strict.iter().any(|fact| self.close(branch, hull, Some(fact)))
    }

    /// Closes the branch if the hull shows the contrary of a fact, or else of `0 >= 0`.
    fn close(&mut self, branch: &mut Branch, hull: &mut ConicHull, fact: Option<&Fact>) -> bool {
        let gap = match fact {
            Some(fact) if fact.is_strict() => RBig::ZERO,
            Some(_) => RBig::NEG_ONE / RBig::from(1024),
            None => RBig::NEG_ONE,
        };
        let contrary = fact.map(|fact| -fact.poly()).unwrap_or_default();
        if self.is_fit {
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
    fn propagate(&mut self, branch: &mut Branch, hull: &mut ConicHull) -> bool {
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
        let before = (!self.is_fit && !forced.is_empty()).then(|| {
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
    fn excludes(&mut self, branch: &Branch, hull: &mut ConicHull, formula: Id) -> bool {
        let node = self.table.node(formula).clone();
        let mut parts = node.formulas().iter();
        match &*node {
            Node::All(_) => recurra_ir::deep(|| parts.any(|&part| self.excludes(branch, hull, part))),
            Node::Any(_) => recurra_ir::deep(|| parts.all(|&part| self.excludes(branch, hull, part))),
            _ if has_unknown(self.table, side(&node)) || branch.known.contains(&formula) => false,
            _ => {
                self.budget.spend(3 * Budget::EXACT * side(&node).terms().len());
                let reduced = branch.reduce_inequality(self.table, formula);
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
    fn force(
        &mut self,
        mut refutation: Refutation,
        cases: Id,
        case: usize,
        before: &Branch,
    ) -> Option<Refutation> {
        let node = self.table.node(cases).clone();
        if !refutation.supply(self.table, node.formulas()[case]) {
            return Some(refutation);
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
        parts.insert(case, refutation);
        Some(Refutation::of_cases(cases, parts))
    }

    /// Refutes each case of the first open disjunction. A refutation that ignores its case serves for all.
    fn split(&mut self, branch: &mut Branch) -> Option<Refutation> {
        let (cases, _) = *branch.pending.first()?;
        let mut parts = Vec::new();
        for at in 0..self.table.node(cases).formulas().len() {
            let (case, taken) = self.case(branch, at);
            let mut refutation = self.refute(case)?;
            if taken.iter().filter(|&&formula| refutation.supply(self.table, formula)).count() == 0 {
                return Some(refutation);
            }
            parts.push(refutation);
        }
        Some(Refutation::of_cases(cases, parts))
    }

    /// One case of the first open disjunction, and what it assumes: that it holds, and that simple ones before fail.
    pub fn case(&mut self, branch: &Branch, at: usize) -> (Branch, Vec<Id>) {
        let mut case = branch.clone();
        (case.served, case.log) = Default::default();
        let (cases, role) = case.pending.remove(0);
        let (node, mut taken) = (self.table.node(cases).clone(), Vec::new());
        for &part in &node.formulas()[..at] {
            let simple = self.table.node(part).formulas().is_empty();
            if (simple || role == Role::Denial)
                && !mentions(self.table, part, &|atom| is_unknown(self.table, atom))
            {
                taken.push(self.table.not(part));
            }
        }
        taken.iter().for_each(|&denial| case.take(self.table, denial, Role::Given));
        case.take(self.table, node.formulas()[at], role);
        taken.push(node.formulas()[at]);
        (case, taken)
    }

    /// Puts first a disjunction that the goal is sure to need, and tells whether there is one: a part of the goal,
    /// a claim about a call, or the definition of a maximum in either.
    pub fn prefer_goal(&self, branch: &mut Branch) -> bool {
        let is_amount =
            |atom| matches!(**self.table.node(atom), Node::Unknown(_) | Node::Cost(_) | Node::Call(..));
        let facts = branch
            .facts
            .iter()
            .filter(|fact| fact.role == Role::Denial || fact.poly().atoms().any(is_amount));
        let inequalities = facts.map(|fact| fact.id).chain(branch.templates.iter().map(|it| it.0));
        let atoms = inequalities.flat_map(|id| side(self.table.node(id)).atoms());
        let choices: Vec<Id> =
            atoms.filter(|atom| matches!(**self.table.node(*atom), Node::If(..))).collect();
        let needed = branch.pending.iter().position(|&(cases, role)| {
            role == Role::Denial
                || mentions(self.table, cases, &|atom| is_amount(atom) || choices.contains(&atom))
        });
        needed.inspect(|&at| branch.pending[..=at].rotate_right(1)).is_some()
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

    /// Closes a case that cannot be split further, if products of its facts can.
    pub fn conclude(&mut self, branch: &mut Branch) -> bool {
        let mut denials: Vec<Fact> =
            branch.facts.iter().filter(|fact| fact.role == Role::Denial).cloned().collect();
        denials.sort_by_key(|fact| std::cmp::Reverse(fact.body().len()));
        // A product of sizes that is assumed to be negative may be absurd, whatever the goal is.
        let is_ceiling = |fact: &&Fact| {
            fact.role == Role::Given
                && !fact.is_linear()
                && fact.poly().terms().iter().all(|it| it.1 < RBig::ZERO)
        };
        let ceilings: Vec<Fact> = branch.facts.iter().filter(is_ceiling).take(2).cloned().collect();
        if ceilings.iter().any(|fact| self.close_by_products(branch, fact)) {
            return true;
        }
        if branch.templated_denial().is_some() || branch.facts.iter().all(Fact::is_linear) {
            return false;
        }
        let cleared = denials.first().and_then(|denial| self.without_divisor(branch, denial));
        denials.iter().take(3).chain(&cleared).any(|denial| self.close_by_products(branch, denial))
    }
}

/// How far below 0 floating point must find a polynomial before it counts as negative.
pub(super) fn margin(poly: &Poly) -> f64 {
    1e-3 + 1e-9 * float(&poly.offset()).abs()
}
