//! Removes the locals of a clause that its facts decide, or that its cost does not depend on.

use dashu_base::{Abs, Signed};
use dashu_ratio::RBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr, Sort, Variable};

use super::clause::Path;
use super::facts::{Facts, compare};
use super::linear::{balanced, isolate, leaves, not_negative, slacks, upper_limit};
use super::view::View;

/// A cost, and the facts that limit its locals.
#[derive(Clone)]
pub struct Choice<'a> {
    pub view: &'a View<'a>,
    pub locals: Vec<&'a Variable>,
    /// Each with whether the clause tests it. The others are known of calls, and never make a guard.
    pub facts: Vec<(Condition, bool)>,
    pub value: Expr,
}

/// A clause with more locals or facts than this is printed without its facts.
const MAX_FACTS: usize = 60;
/// The most facts that forgetting one local may add.
const MAX_PAIRS: usize = 16;

impl<'a> Choice<'a> {
    /// The path, with as few locals as reads well; `None` if a fact is false.
    pub fn settled(mut self) -> Option<Path> {
        if self.locals.len().max(self.facts.len()) > MAX_FACTS {
            self.facts.clear();
            let mut path = self.unlimited();
            path.value = self.view.finish(&self.value, &self.known(|_| false));
            return Some(path);
        }
        self.decide_alternatives();
        while self.eliminate(1) || self.eliminate_last() {}
        self.finish();
        let has_cases = |fact: &Condition| matches!(fact, Condition::Any(parts) if !parts.is_empty());
        while self.pin(&has_cases) {}
        self.facts.retain(|(fact, tested)| *tested || !has_cases(fact));
        while self.forget(self.view.manner.literal) || self.raise() {}
        self.finish();
        if self.locals.is_empty() {
            return self.path();
        }
        // `a + b = n` reads better than `n - a`, unless solving it leaves nothing to choose.
        let mut solved = self.clone();
        while solved.eliminate(usize::MAX) {}
        solved.finish();
        while solved.forget(self.view.manner.literal) || solved.pin(&|_| true) || solved.raise() {}
        solved.finish();
        if solved.locals.is_empty() { solved.path() } else { self.path() }
    }

    fn finish(&mut self) {
        self.value = self.view.finish(&self.value, &self.known(|_| true));
    }

    /// The facts at some positions.
    pub fn known(&self, wanted: impl Fn(usize) -> bool) -> Facts<'a> {
        let facts = self.facts.iter().enumerate().filter(|(position, _)| wanted(*position));
        let variables = self.view.head.parameters.iter().chain(self.locals.iter().copied());
        Facts::new(variables, facts.map(|(_, (fact, _))| fact.clone()).collect())
    }

    /// Drops the cases of a callee's relation that this call cannot take.
    fn decide_alternatives(&mut self) {
        for position in 0..self.facts.len() {
            let (Condition::Any(parts), tested) = self.facts[position].clone() else { continue };
            if tested && !self.view.manner.literal {
                continue;
            }
            let others = self.known(|other| other != position);
            let left =
                Condition::Any(parts.iter().filter(|part| !others.exclude(part)).cloned().collect()).tidy();
            self.facts[position].0 = Condition::TRUE;
            self.facts.extend(left.conjuncts().into_iter().map(|fact| (fact.clone(), tested)));
        }
    }

    /// Solves an equality that has at most `most` locals for the last of them.
    fn eliminate(&mut self, most: usize) -> bool {
        self.solve(&|choice, fact, _| choice.locals_in(fact).len() <= most)
    }

    /// Solves an equality for a local that a call returns, or a match makes, from locals that came before it.
    fn eliminate_last(&mut self) -> bool {
        self.solve(&|choice, fact, coefficients| {
            let last = coefficients.last().is_some_and(RBig::is_positive);
            let alone =
                coefficients.iter().filter(|coefficient| coefficient.is_positive() == last).count() == 1;
            let unused =
                choice.locals_in(fact).last().is_some_and(|local| !choice.value.mentions(&local.name));
            alone || (unused && coefficients.len() > 2)
        })
    }

    fn solve(&mut self, wanted: &dyn Fn(&Choice<'_>, &Condition, &[RBig]) -> bool) -> bool {
        let found = self.facts.iter().enumerate().find_map(|(position, (fact, tested))| {
            let Condition::Compare(left, Comparison::Eq, right) = fact else { return None };
            let difference = left.clone() - right.clone();
            let locals = self.locals_in(fact);
            let parts = locals
                .iter()
                .map(|local| isolate(&difference, &local.name))
                .collect::<Option<Vec<(RBig, Expr)>>>()?;
            let coefficients: Vec<RBig> = parts.iter().map(|(coefficient, _)| coefficient.clone()).collect();
            let (coefficient, rest) = parts.last()?;
            (coefficient.clone().abs().is_one() && wanted(self, fact, &coefficients)).then(|| {
                (position, *tested, locals[locals.len() - 1], Expr::Number(-coefficient) * rest.clone())
            })
        });
        let Some((position, tested, local, value)) = found else { return false };
        self.facts.remove(position);
        self.replace(local, &value, tested);
        true
    }

    /// Takes out the last local that the cost does not mention, keeping what its limits say of each other.
    ///
    /// If it must be `exact`, that is a local whose facts are few and linear.
    fn forget(&mut self, exact: bool) -> bool {
        let is_lossless = |local: &Variable| {
            let facts = || self.facts.iter().map(|(fact, _)| fact).filter(|fact| fact.mentions(&local.name));
            let is_unit =
                |slack: &Expr| isolate(slack, &local.name).is_some_and(|(factor, _)| factor.abs().is_one());
            facts().all(|fact| slacks(fact).first().is_some_and(is_unit))
                && facts().count().pow(2) <= MAX_PAIRS
        };
        let unused = |local: &&Variable| !self.value.mentions(&local.name) && (!exact || is_lossless(local));
        let Some(position) = self.locals.iter().rposition(unused) else { return false };
        let local = self.locals.remove(position);
        let mut limits: Vec<(RBig, Expr, bool)> = Vec::new();
        for (fact, tested) in self.facts.extract_if(.., |(fact, _)| fact.mentions(&local.name)) {
            let isolated = slacks(&fact).into_iter().filter_map(|slack| isolate(&slack, &local.name));
            limits.extend(isolated.map(|(coefficient, rest)| (coefficient, rest, tested)));
        }
        limits.extend((local.sort == Sort::Natural).then(|| (RBig::ONE, Expr::int(0), true)));
        let (lower, upper): (Vec<_>, Vec<_>) = limits.iter().partition(|limit| limit.0.is_positive());
        let pairs = lower.iter().flat_map(|low| upper.iter().map(move |up| (low, up)));
        for ((low, below, tested), (up, above, also)) in pairs.take(MAX_PAIRS) {
            let sum = Expr::Number(-up) * below.clone() + Expr::Number(low.clone()) * above.clone();
            let plain = sum.terms().iter().all(|(_, term)| term.children().is_empty());
            let fact = (not_negative(sum).tidy(), *tested && *also && (plain || exact));
            if self.facts.len() < MAX_FACTS && !self.facts.contains(&fact) {
                self.facts.push(fact);
            }
        }
        true
    }

    /// Gives a local its greatest value, where the cost grows with it and only one fact holds it down.
    fn raise(&mut self) -> bool {
        let found =
            self.locals.iter().rev().filter(|local| self.view.grows(&self.value, &local.name)).find_map(
                |local| {
                    let helps = |fact: &Condition| match slacks(fact).as_slice() {
                        [slack] => isolate(slack, &local.name)
                            .is_some_and(|(coefficient, _)| coefficient.is_positive()),
                        _ => false,
                    };
                    let against = || {
                        self.facts
                            .iter()
                            .map(|(fact, _)| fact)
                            .filter(|fact| fact.mentions(&local.name) && !helps(fact))
                    };
                    let limits = against()
                        .map(|fact| upper_limit(fact, &local.name).filter(|_| slacks(fact).len() == 1));
                    let limits: Vec<Expr> =
                        limits.collect::<Option<_>>().filter(|_| against().next().is_some())?;
                    let least = self
                        .known(|position| !self.facts[position].0.mentions(&local.name))
                        .decided(&Expr::Min(limits))
                        .tidy();
                    (!matches!(least, Expr::Min(_))).then_some((*local, least))
                },
            );
        let Some((local, value)) = found else { return false };
        if isolate(&self.value, &local.name).is_none() && self.view.must_be_literal() {
            return false;
        }
        let tested =
            self.facts.iter().any(|(fact, tested)| *tested && upper_limit(fact, &local.name).is_some());
        self.replace(local, &value, tested);
        true
    }

    /// Finds a local whose wanted limits leave it one value, as `e - 1 <= 2x <= e` does.
    fn pin(&mut self, wanted: &dyn Fn(&Condition) -> bool) -> bool {
        let known = self.known(|_| true);
        let found = self.locals.iter().rev().find_map(|local| {
            let facts = self.facts.iter().map(|(fact, _)| fact).filter(|fact| wanted(fact));
            let mut limits = facts.flat_map(leaves).filter_map(|fact| upper_limit(fact, &local.name));
            let variable = Expr::variable(&local.name);
            Some((*local, limits.find(|limit| known.imply(&compare(&variable, Comparison::Eq, limit)))?))
        });
        let Some((local, value)) = found else { return false };
        self.replace(local, &value, false);
        true
    }

    fn replace(&mut self, local: &Variable, value: &Expr, tested: bool) {
        let lookup = |name: &str| (name == local.name).then(|| value.clone());
        self.value = self.value.substitute(&lookup);
        for (fact, _) in self.facts.iter_mut().filter(|(fact, _)| fact.mentions(&local.name)) {
            *fact = fact.map(&mut |operand| operand.substitute(&lookup)).tidy();
        }
        let tested = tested || self.view.manner.literal;
        self.facts
            .extend((local.sort == Sort::Natural).then(|| (not_negative(value.clone()).tidy(), tested)));
        self.locals.retain(|other| other.name != local.name);
    }

    /// The path that applies everywhere and limits no local.
    fn unlimited(&self) -> Path {
        let known = self.known(|_| true);
        let is_used =
            |name: &str| self.value.mentions(name) || self.facts.iter().any(|(fact, _)| fact.mentions(name));
        let signed = self.locals.iter().filter(|local| local.sort == Sort::Integer && is_used(&local.name));
        let signed = signed.filter(|local| !known.imply(&not_negative(Expr::variable(&local.name))));
        Path {
            integers: signed.map(|local| local.name.clone()).collect(),
            guard: Vec::new(),
            over: Vec::new(),
            value: self.value.clone(),
            span: None,
            limited: self.locals.is_empty(),
        }
    }

    fn path(mut self) -> Option<Path> {
        if self.facts.iter().any(|(fact, _)| *fact == Condition::Any(Vec::new())) {
            return None;
        }
        let mut path = self.unlimited();
        path.guard = self.guard();
        let is_local = |term: &Expr| self.locals.iter().any(|local| term.mentions(&local.name));
        let open = self.facts.iter().filter(|(fact, _)| !self.locals_in(fact).is_empty());
        let over = open.map(|(fact, _)| balanced(fact, &is_local)).collect();
        let has_limit = |local: &&Variable, over: &[Condition]| {
            over.iter().any(|fact| upper_limit(fact, &local.name).is_some())
        };
        let locals = self.locals.clone();
        self.locals.extend(&self.view.head.parameters);
        path.over = essential(over, &path.guard, &self.locals);
        path.limited = locals.iter().all(|local| has_limit(local, &path.over));
        Some(path)
    }

    /// What the clause's tests say of the parameters alone: `n = l + r + 1` says `n >= 1`.
    fn guard(&self) -> Vec<Condition> {
        let mut closed = Choice { value: Expr::int(0), ..self.clone() };
        closed.facts.retain(|(_, tested)| *tested);
        while closed.forget(false) {}
        let facts =
            closed.facts.iter().filter(|(_, tested)| *tested).map(|(fact, _)| balanced(fact, &|_| false));
        essential(facts.collect(), &[], &self.view.head.parameters.iter().collect::<Vec<_>>())
    }

    fn locals_in(&self, fact: &Condition) -> Vec<&'a Variable> {
        self.locals.iter().copied().filter(|local| fact.mentions(&local.name)).collect()
    }
}

/// The facts that do not follow from the rest and from what is `given`. Of two alike, the longer goes.
pub fn essential(mut facts: Vec<Condition>, given: &[Condition], variables: &[&Variable]) -> Vec<Condition> {
    let mut order: Vec<usize> = (0..facts.len()).collect();
    order.sort_by_cached_key(|position| facts[*position].to_string().len());
    for position in order.into_iter().rev() {
        let fact = std::mem::replace(&mut facts[position], Condition::TRUE);
        if fact != Condition::TRUE
            && !Facts::new(variables.iter().copied(), [given, &facts].concat()).imply(&fact)
        {
            facts[position] = fact;
        }
    }
    facts.retain(|fact| *fact != Condition::TRUE);
    facts
}
