//! Which results are worth a search for their size.

use recurra_recurrence::{Clause, Definition, Exit, Function, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::relate::names_in;

/// Why the size of a result matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Interest {
    /// It does not.
    Unused,
    /// A root returns it, or something that is made from it, so the user sees it.
    Shown,
    /// A later test, payment or call depends on it.
    Read,
}

/// The interest in each result, by its function's name and its position.
#[derive(Default)]
pub(crate) struct Demand<'a>(FxHashMap<(&'a str, usize), Interest>);

impl<'a> Demand<'a> {
    /// Follows results backwards, from their uses to the calls that make them. Callees come first in `components`.
    pub fn new(components: &[Vec<&'a Function>], roots: &[&str]) -> Demand<'a> {
        let roots: FxHashSet<&str> = roots.iter().copied().collect();
        let mut demand = Demand::default();
        for component in components.iter().rev() {
            let members: FxHashMap<&str, &'a Function> =
                component.iter().map(|function| (function.name.as_str(), *function)).collect();
            let mut pending = component.clone();
            while let Some(function) = pending.pop() {
                let Definition::Procedure(procedure) = &function.definition else { continue };
                let name = function.name.as_str();
                for result in (0..procedure.results.len()).filter(|_| roots.contains(name)) {
                    demand.raise(name, result, Interest::Shown);
                }
                for clause in &procedure.clauses {
                    pending
                        .extend(demand.follow(name, clause).iter().filter_map(|callee| members.get(callee)));
                }
            }
        }
        demand
    }

    /// The demand on some functions, given the interest in each result of each.
    pub fn on(functions: &'a [Function], interests: &[Vec<Interest>]) -> Demand<'a> {
        let each = functions.iter().zip(interests).flat_map(|(function, interests)| {
            interests.iter().enumerate().map(|(result, interest)| ((&*function.name, result), *interest))
        });
        Demand(each.collect())
    }

    /// The interest in each result of a function.
    pub fn of_results(&self, function: &'a Function) -> Vec<Interest> {
        let Definition::Procedure(procedure) = &function.definition else { return Vec::new() };
        (0..procedure.results.len()).map(|result| self.of(&function.name, result)).collect()
    }

    pub fn of(&self, function: &'a str, result: usize) -> Interest {
        self.0.get(&(function, result)).copied().unwrap_or(Interest::Unused)
    }

    /// Passes the interest in a clause's values on to its callees. It gives those whose interest has risen.
    fn follow(&mut self, function: &'a str, clause: &'a Clause) -> Vec<&'a str> {
        let mut interests = FxHashMap::default();
        if let Exit::Return(values) = &clause.exit {
            for (result, value) in values.iter().enumerate() {
                for name in names_in([value]) {
                    let known = interests.entry(name).or_insert(Interest::Unused);
                    *known = self.of(function, result).max(*known);
                }
            }
        }
        let read = names_in(clause.steps.iter().flat_map(Step::expressions));
        interests.extend(read.into_iter().map(|name| (name, Interest::Read)));
        let mut risen = Vec::new();
        for step in &clause.steps {
            let Step::Call { function: callee, results: Some(results), .. } = step else { continue };
            for (result, name) in results.iter().enumerate() {
                if interests.get(name.as_str()).is_some_and(|interest| self.raise(callee, result, *interest))
                {
                    risen.push(callee.as_str());
                }
            }
        }
        risen
    }

    /// Raises the interest in a result to at least this, and tells whether it was lower.
    fn raise(&mut self, function: &'a str, result: usize, interest: Interest) -> bool {
        let known = self.0.entry((function, result)).or_insert(Interest::Unused);
        std::mem::replace(known, interest.max(*known)) < interest
    }
}
