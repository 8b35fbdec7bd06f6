//! Fewer locals in a clause. Each rewriting keeps every run that the clause had.

use std::collections::BTreeMap;

use dashu_int::IBig;
use recurra_recurrence::Sort;

use super::Clause;
use super::facts::Facts;
use super::linear::{Factor, Linear, Variable};
use super::range::Range;

/// How many locals are eliminated from one clause, which bounds the work on a very long one.
const MAX_ELIMINATIONS: usize = 100;
/// The most facts of a clause that are compared in pairs.
const MAX_COMPARED_FACTS: usize = 16;
/// The most single values that a guard rules out for one sum. Each doubles the cases that the solver looks at.
const MAX_EXCEPTIONS: usize = 8;

/// Where a local occurs.
#[derive(Clone, Default)]
struct Usage {
    /// The call that sets it, counted from 1; 0 if it is free.
    set_by: usize,
    /// How many calls come before its first use outside the guard.
    first_use: Option<usize>,
    /// How often it occurs in facts about more than itself.
    in_facts: usize,
}

impl Clause {
    pub(super) fn simplify(&mut self) {
        self.fold_sums();
        self.drop_lone_parts();
        for _ in 0..MAX_ELIMINATIONS {
            if self.facts.is_absurd || !self.eliminate() {
                break;
            }
        }
        self.drop_exceptions();
        self.drop_weaker_facts();
        self.renumber();
    }

    /// Returns `n - 1` for `a + b` where `a + b = n - 1`. The rotations of a tree then all return the same.
    fn fold_sums(&mut self) {
        let Some(results) = self.results.as_mut().filter(|_| self.calls.is_empty()) else { return };
        for (sum, range) in &self.facts.ranges {
            let is_local =
                |(factor, _): &&(Factor, IBig)| matches!(factor, Factor::Variable(Variable::Local(_)));
            let parts: Vec<&(Factor, IBig)> = sum.terms.iter().filter(is_local).collect();
            let Some(point) = range.as_point().filter(|_| parts.len() > 1) else { continue };
            let zero = sum.clone() - Linear::number(point.clone());
            for result in results.iter_mut() {
                let mut folded = [result.clone() + zero.clone(), result.clone() - zero.clone()].into_iter();
                let has_none =
                    |it: &Linear| !it.terms.iter().any(|term| parts.iter().any(|part| part.0 == term.0));
                if let Some(folded) = folded.find(has_none) {
                    *result = folded;
                }
            }
        }
    }

    /// Turns `a + b + c + ... = n` into `a <= n` at once, where a match has opened very many fields that nothing uses.
    fn drop_lone_parts(&mut self) {
        if self.facts.locals.len() <= MAX_ELIMINATIONS {
            return;
        }
        let usage = self.usage();
        let is_lone = |facts: &Facts, factor: &Factor| {
            matches!(factor, Factor::Variable(Variable::Local(local))
                if matches!(usage[*local], Usage { set_by: 0, first_use: None, in_facts: 1 })
                    && !facts.ranges.contains_key(&Linear::factor(factor.clone())))
        };
        for sum in self.facts.ranges.keys().filter(|sum| sum.terms.len() > 2).cloned().collect::<Vec<_>>() {
            let (lone, terms): (Vec<_>, _) =
                sum.terms.iter().cloned().partition(|it| is_lone(&self.facts, &it.0));
            if let Some(range) = self.facts.ranges.remove(&sum) {
                let widen = |range: Range, (factor, coefficient): (Factor, IBig)| {
                    range.plus_multiple(&-coefficient, &self.facts.implied(&Linear::factor(factor)))
                };
                let range = lone.into_iter().fold(range, widen);
                self.facts.confine(&Linear { terms, constant: IBig::ZERO }, &range);
            }
        }
    }

    /// Forgets the values that a long chain of tests such as `n = 4`, `n = 7`, ... has ruled out.
    fn drop_exceptions(&mut self) {
        for range in self.facts.ranges.values_mut().filter(|range| range.except.len() > MAX_EXCEPTIONS) {
            range.except.clear();
        }
    }

    /// Eliminates one free local, if it can.
    fn eliminate(&mut self) -> bool {
        let usage = self.usage();
        let step = self.facts.ranges.iter().find_map(|(sum, range)| {
            let locals = sum.locals();
            let free: Vec<usize> = locals.iter().copied().filter(|local| usage[*local].set_by == 0).collect();
            let known_after = locals.iter().map(|local| usage[*local].set_by).max().unwrap_or(0);
            free.iter().rev().find_map(|&local| {
                let Usage { first_use, in_facts, .. } = usage[local];
                let variable = Linear::variable(Variable::Local(local));
                let is_lone = first_use.is_none() && in_facts == usize::from(*sum != variable);
                if !is_lone && free.len() > 2 {
                    return None;
                }
                let (_, coefficient) =
                    sum.terms.iter().find(|(factor, _)| Some(factor) == variable.as_factor())?;
                let rest = sum.clone() - variable.scaled(coefficient);
                if rest.locals().contains(&local)
                    || (*coefficient != IBig::ONE && *coefficient != IBig::NEG_ONE)
                {
                    None
                } else if is_lone {
                    Some(Elimination::Project { local, sum: sum.clone(), coefficient: coefficient.clone() })
                } else {
                    let value = (Linear::number(range.as_point()?.clone()) - rest).scaled(coefficient);
                    // With several free locals the equation reads better as it is, as in `a + b = n - 1`.
                    let is_determined = free.len() == 1 || (first_use.is_none() && free.len() == 2);
                    (is_determined && first_use.is_none_or(|it| it >= known_after))
                        .then_some(Elimination::Replace { local, value })
                }
            })
        });
        match step {
            Some(Elimination::Replace { local, value }) => self.replace(local, &value),
            Some(Elimination::Project { local, sum, coefficient }) => self.project(local, &sum, &coefficient),
            None => return self.drop_idle_facts(&usage),
        }
        true
    }

    fn replace(&mut self, local: usize, value: &Linear) {
        let is_natural = self.facts.locals[local] == Sort::Natural;
        self.substitute(&|variable| (*variable == Variable::Local(local)).then(|| value.clone()));
        if is_natural {
            self.facts.confine(value, &Range::at_least(0));
        }
    }

    /// Replaces the one fact about a local by what it says of the other variables.
    fn project(&mut self, local: usize, sum: &Linear, coefficient: &IBig) {
        let variable = Linear::variable(Variable::Local(local));
        let range = self.facts.ranges.remove(sum).unwrap_or_default();
        let own = self.facts.ranges.remove(&variable).unwrap_or_else(|| self.facts.implied(&variable));
        self.facts.confine(
            &(sum.clone() - variable.scaled(coefficient)),
            &range.plus_multiple(&-coefficient, &own),
        );
    }

    /// Drops the facts that only tie free locals which nothing uses to one another. Returns whether there were any.
    fn drop_idle_facts(&mut self, usage: &[Usage]) -> bool {
        let is_idle = |variable: &Variable| matches!(variable, Variable::Local(it) if usage[*it].set_by == 0 && usage[*it].first_use.is_none());
        let mut is_tied = vec![false; usage.len()];
        loop {
            let mut has_grown = false;
            for sum in self.facts.ranges.keys() {
                let mut matters = false;
                sum.for_each_variable(&mut |it| {
                    matters |= !is_idle(it) || matches!(it, Variable::Local(it) if is_tied[*it])
                });
                for local in sum.locals().into_iter().filter(|_| matters) {
                    has_grown |= !std::mem::replace(&mut is_tied[local], true);
                }
            }
            if !has_grown {
                break;
            }
        }
        let before = self.facts.ranges.len();
        self.facts.ranges.retain(|sum, _| sum.locals().iter().all(|local| is_tied[*local]));
        self.facts.ranges.len() < before
    }

    /// Drops an inequality about free locals where another fact says more, as `a + b = n` does beside `a <= n`.
    fn drop_weaker_facts(&mut self) {
        if self.facts.ranges.len() > MAX_COMPARED_FACTS {
            return;
        }
        let usage = self.usage();
        let is_free = |sum: &Linear| sum.locals().iter().all(|local| usage[*local].set_by == 0);
        let by_sorts = Facts { ranges: BTreeMap::new(), ..self.facts.clone() };
        for (sum, range) in self.facts.ranges.clone() {
            let follows = |wanted: &Linear| {
                let others = self.facts.ranges.iter().filter(|(other, _)| **other != sum && is_free(other));
                let mut known = others.flat_map(|(other, range)| naturals(other, range));
                known.any(|known| by_sorts.is_natural(&(wanted.clone() - known)))
            };
            if !sum.locals().is_empty()
                && range.except.is_empty()
                && naturals(&sum, &range).all(|it| follows(&it))
            {
                self.facts.ranges.remove(&sum);
            }
        }
    }

    fn usage(&self) -> Vec<Usage> {
        let mut usage = vec![Usage::default(); self.facts.locals.len()];
        for (index, call) in self.calls.iter().enumerate() {
            call.results.iter().flatten().for_each(|local| usage[*local].set_by = index + 1);
        }
        for (calls_before, value) in self.values() {
            value
                .locals()
                .into_iter()
                .for_each(|local| _ = usage[local].first_use.get_or_insert(calls_before));
        }
        for sum in
            self.facts.ranges.keys().filter(|sum| !matches!(sum.as_factor(), Some(Factor::Variable(_))))
        {
            sum.locals().into_iter().for_each(|local| usage[local].in_facts += 1);
        }
        usage
    }

    /// Numbers the locals in the order of their use, so that clauses which differ only in names become equal.
    fn renumber(&mut self) {
        let used = self.values().flat_map(|(_, value)| value.locals());
        let set = self.calls.iter().flat_map(|call| call.results.iter().flatten().copied());
        let (mut numbers, mut sorts) = (vec![None; self.facts.locals.len()], Vec::new());
        for local in used.chain(set).chain(self.facts.ranges.keys().flat_map(Linear::locals)) {
            numbers[local].get_or_insert_with(|| {
                sorts.push(self.facts.locals[local]);
                sorts.len() - 1
            });
        }
        self.facts.locals = sorts;
        for local in self.calls.iter_mut().flat_map(|call| call.results.iter_mut().flatten()) {
            *local = numbers[*local].unwrap_or(*local);
        }
        self.substitute(&|variable| match variable {
            Variable::Local(local) => numbers[*local].map(|it| Linear::variable(Variable::Local(it))),
            _ => None,
        });
    }

    pub(super) fn substitute(&mut self, value: &dyn Fn(&Variable) -> Option<Linear>) {
        let charges = self.charges.iter_mut().map(|(amount, _)| amount);
        let arguments = self.calls.iter_mut().flat_map(|call| &mut call.arguments);
        for part in charges.chain(arguments).chain(self.results.iter_mut().flatten()) {
            *part = part.substitute(value);
        }
        self.facts.substitute(value);
    }

    /// The expressions outside the guard in order, each with the number of calls that have returned before it.
    fn values(&self) -> impl Iterator<Item = (usize, &Linear)> {
        self.charges.iter().enumerate().flat_map(|(index, (amount, _))| {
            let next = self.calls.get(index).map(|call| &call.arguments).or(self.results.as_ref());
            [amount].into_iter().chain(next.into_iter().flatten()).map(move |value| (index, value))
        })
    }
}

enum Elimination {
    /// An equation gives the local's value.
    Replace { local: usize, value: Linear },
    /// The local occurs in one fact, about this sum, and nowhere else.
    Project { local: usize, sum: Linear, coefficient: IBig },
}

/// The expressions that are not negative when the sum is in the range.
fn naturals(sum: &Linear, range: &Range) -> impl Iterator<Item = Linear> {
    let above = range.low.clone().map(|low| sum.clone() - Linear::number(low));
    above.into_iter().chain(range.high.clone().map(|high| Linear::number(high) - sum.clone()))
}
