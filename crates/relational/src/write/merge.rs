//! Fewer clauses in a procedure, and fewer parameters. Every run is still there, at no lower a cost.

use rustc_hash::FxHashMap;

use super::copies;
use super::linear::{Linear, Variable};
use super::unfold::unfold;
use super::{Clause, Function};
use crate::graph::sweep;
use crate::paths::{Procedure, Specialised, Step};

/// How many of the earlier clauses with the same calls and results each clause is compared with.
const MAX_COMPARISONS: usize = 64;
/// The most clauses with the same calls and results that are kept apart. More become one, as do the ways in which
/// `c = 1 || c = 5 || c = 9 || ...` is true.
const MAX_ALIKE: usize = 4;
/// The most values in a row that a size of types that are recursive together is taken to skip. A value of
/// `Empty | Node of { l : t; r : t }` has 1 node or at least 4, so `n = 1` and `n >= 4` together are `n >= 1`.
const MAX_SKIPPED: usize = 3;

/// Simplifies functions that are recursive together. The first of them has the position `first`.
pub(super) fn tidy(out: &Specialised, functions: &mut [Function], first: usize) {
    let mut is_first_round = true;
    loop {
        for index in (0..functions.len()).rev() {
            if is_first_round {
                unfold(out, functions, first, index);
            }
            let function = &mut functions[index];
            function.clauses.iter_mut().for_each(Clause::simplify);
            function.clauses.retain(|clause| !clause.facts.is_absurd);
            let gap = if may_skip(out, &out.procedures[function.procedure]) { MAX_SKIPPED } else { 0 };
            function.clauses = merge(std::mem::take(&mut function.clauses), gap);
        }
        is_first_round = false;
        let live = live_parameters(functions, first);
        if live.iter().flatten().any(|is_live| !is_live) {
            drop_parameters(functions, first, &live);
        } else if !copies::share(out, functions, first) {
            return;
        }
    }
}

/// Whether the procedure matches a value of types that are recursive together.
fn may_skip(out: &Specialised, procedure: &Procedure) -> bool {
    procedure
        .paths
        .iter()
        .flat_map(|path| &path.steps)
        .any(|step| matches!(step, Step::Match { symbol, .. } if out.types.has_node(out.leaf(*symbol))))
}

fn merge(clauses: Vec<Clause>, gap: usize) -> Vec<Clause> {
    let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    let mut kept: Vec<Option<Clause>> = Vec::new();
    for mut clause in clauses {
        let others = alike.entry((clause.calls.clone(), clause.results.clone())).or_default();
        while let Some((position, both)) = (others.iter().enumerate().rev().take(MAX_COMPARISONS))
            .find_map(|(position, other)| Some((position, kept[*other].as_ref()?.join(&clause, gap)?)))
        {
            kept[others.remove(position)] = None;
            clause = both;
        }
        others.push(kept.len());
        kept.push(Some(clause));
    }
    for positions in alike.into_values().filter(|positions| positions.len() > MAX_ALIKE) {
        let mut last = positions[0];
        for position in positions.into_iter().skip(1) {
            if let Some(both) = kept[last].as_ref().zip(kept[position].as_ref()).and_then(|(a, b)| a.hull(b))
            {
                (kept[last], kept[position]) = (None, Some(both));
            }
            last = position;
        }
    }
    kept.into_iter().flatten().collect()
}

impl Clause {
    /// One clause for two with the same calls and results, if their payments differ by numbers. It assumes what both
    /// do, and pays the more at each place.
    pub(super) fn hull(&self, other: &Clause) -> Option<Clause> {
        let mut pairs = self.charges.iter().zip(&other.charges);
        if !self.has_sorts_of(other) || pairs.any(|(own, other)| own.0.terms != other.0.terms) {
            return None;
        }
        let mut both = self.clone();
        for (own, other) in both.charges.iter_mut().zip(&other.charges) {
            if other.0.constant > own.0.constant {
                own.clone_from(other);
            }
        }
        both.facts.ranges.clear();
        for (sum, range) in &self.facts.ranges {
            if let Some(others) = other.facts.ranges.get(sum) {
                both.facts.confine(sum, &range.hull(others));
            }
        }
        Some(both)
    }

    fn has_sorts_of(&self, other: &Clause) -> bool {
        self.facts.locals.iter().zip(&other.facts.locals).all(|(own, other)| own == other)
    }

    /// One clause for two with the same calls and results, if it adds at most `gap` values of one sum.
    fn join(&self, other: &Clause, gap: usize) -> Option<Clause> {
        if !self.has_sorts_of(other) {
            return None;
        }
        if let Some((wider, _)) = [(self, other), (other, self)].into_iter().find(|(a, b)| a.covers(b)) {
            return Some(wider.clone());
        }
        let (own, others) = (&self.facts.ranges, &other.facts.ranges);
        let mut different = own.iter().filter(|(sum, range)| others.get(sum) != Some(range));
        let (Some((sum, range)), None) = (different.next(), different.next()) else { return None };
        let pays_alike = self.charges.iter().zip(&other.charges).all(|(own, other)| own.0 == other.0);
        let near = others.get(sum).filter(|it| range.gap(it) <= gap.into());
        let union = range.hull(near.filter(|_| pays_alike && own.len() == others.len())?);
        let mut both = self.clone();
        both.facts.ranges.remove(sum);
        both.facts.confine(sum, &union);
        Some(both)
    }

    /// Whether this clause has the runs of the other, and has paid at least as much wherever one may stop.
    fn covers(&self, other: &Clause) -> bool {
        let is_wider = |(sum, range): (_, &super::range::Range)| {
            other.facts.ranges.get(sum).is_some_and(|it| range.includes(it))
        };
        let mut ahead = Linear::default();
        self.facts.ranges.iter().all(is_wider)
            && self.charges.iter().zip(&other.charges).all(|(own, theirs)| {
                ahead = ahead.clone() + own.0.clone() - theirs.0.clone();
                ahead.locals().is_empty() && other.facts.is_natural(&ahead)
            })
    }
}

/// A parameter is live unless it is only passed on to parameters that are not.
fn live_parameters(functions: &[Function], first: usize) -> Vec<Vec<bool>> {
    let mut live: Vec<Vec<bool>> = functions.iter().map(|it| vec![false; it.parameters.len()]).collect();
    sweep(functions.len(), |index| {
        let mut own = live[index].clone();
        for clause in &functions[index].clauses {
            let arguments = clause.calls.iter().flat_map(|call| {
                let callee = call.callee.0.checked_sub(first).map(|callee| &live[callee]);
                let arguments = call.arguments.iter().enumerate();
                arguments.filter(move |(at, _)| callee.is_none_or(|it| it[*at])).map(|it| it.1)
            });
            let used = clause.charges.iter().map(|it| &it.0).chain(clause.results.iter().flatten());
            for value in clause.facts.ranges.keys().chain(used).chain(arguments) {
                value.for_each_variable(&mut |variable| {
                    if let Variable::Parameter(position) = variable {
                        own[*position] = true;
                    }
                });
            }
        }
        std::mem::replace(&mut live[index], own) != live[index]
    });
    live
}

fn drop_parameters(functions: &mut [Function], first: usize, live: &[Vec<bool>]) {
    fn keep<T>(items: &mut Vec<T>, live: &[bool]) {
        let mut live = live.iter();
        items.retain(|_| live.next() == Some(&true));
    }
    for (function, own) in functions.iter_mut().zip(live) {
        keep(&mut function.parameters, own);
        for clause in &mut function.clauses {
            for call in clause.calls.iter_mut().filter(|call| call.callee.0 >= first) {
                keep(&mut call.arguments, &live[call.callee.0 - first]);
            }
            keep(&mut clause.facts.parameters, own);
            clause.substitute(&|variable| {
                let Variable::Parameter(index) = variable else { return None };
                Some(Linear::variable(Variable::Parameter(own[..*index].iter().filter(|it| **it).count())))
            });
        }
    }
}
