//! Fewer clauses in a procedure, and fewer parameters. Every run is still there, at no lower a cost.

use rustc_hash::FxHashMap;

use super::linear::{Linear, Variable};
use super::{Clause, Function};
use crate::graph::sweep;

/// How many of the earlier clauses with the same calls and results each clause is compared with.
const MAX_COMPARISONS: usize = 64;

/// Simplifies functions that are recursive together. The first of them has the position `first`.
pub(super) fn tidy(functions: &mut [Function], first: usize) {
    loop {
        for function in functions.iter_mut() {
            function.clauses.iter_mut().for_each(Clause::simplify);
            function.clauses.retain(|clause| !clause.facts.is_absurd);
            function.clauses = merge(std::mem::take(&mut function.clauses));
        }
        let live = live_parameters(functions, first);
        if live.iter().flatten().all(|is_live| *is_live) {
            return;
        }
        drop_parameters(functions, first, &live);
    }
}

fn merge(clauses: Vec<Clause>) -> Vec<Clause> {
    let mut alike: FxHashMap<_, Vec<usize>> = FxHashMap::default();
    let mut kept: Vec<Option<Clause>> = Vec::new();
    for mut clause in clauses {
        let others = alike.entry((clause.calls.clone(), clause.results.clone())).or_default();
        while let Some((position, both)) = (others.iter().enumerate().rev().take(MAX_COMPARISONS))
            .find_map(|(position, other)| Some((position, kept[*other].as_ref()?.join(&clause)?)))
        {
            kept[others.remove(position)] = None;
            clause = both;
        }
        others.push(kept.len());
        kept.push(Some(clause));
    }
    kept.into_iter().flatten().collect()
}

impl Clause {
    /// One clause for two with the same calls and results, if it loses no precision.
    fn join(&self, other: &Clause) -> Option<Clause> {
        if self.facts.locals.iter().zip(&other.facts.locals).any(|(own, other)| own != other) {
            return None;
        }
        if let Some((wider, _)) = [(self, other), (other, self)].into_iter().find(|(a, b)| a.covers(b)) {
            return Some(wider.clone());
        }
        let (own, others) = (&self.facts.ranges, &other.facts.ranges);
        let mut different = own.iter().filter(|(sum, range)| others.get(sum) != Some(range));
        let (Some((sum, range)), None) = (different.next(), different.next()) else { return None };
        let pays_alike = self.charges.iter().zip(&other.charges).all(|(own, other)| own.0 == other.0);
        let union = range.union(others.get(sum)?).filter(|_| pays_alike && own.len() == others.len())?;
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
