//! Pieces of a loop over integers, put back into it.
//!
//! ```ocaml
//! let rec scan i = if i >= n then 0 else match s.[i] with 'a' -> scan (i + 1) | 'b' -> ... (* 30 more *)
//! ```
//!
//! The later arms are in a procedure of their own, which does not know that `i < n`, and so seems to go on for ever.
//! Over sizes the arms are few, and can stand under that guard again.

use recurra_recurrence::Sort;

use super::clause::MAX_WEIGHT;
use super::linear::{Linear, Variable};
use super::{Clause, Function, FunctionId};
use crate::paths::{Role, Specialised};

/// The most clauses of a piece that is put back.
const MAX_CLAUSES: usize = 32;
/// The most clauses that calls of pieces become in one function.
const MAX_ADDED: usize = 128;

/// Replaces the clauses of a function that only pass on to a later piece by the clauses of that piece.
pub(super) fn unfold(out: &Specialised, functions: &mut [Function], first: usize, index: usize) {
    let (mut clauses, mut added) = (Vec::new(), 0);
    for clause in std::mem::take(&mut functions[index].clauses) {
        let piece = clause.sole_callee().filter(|it| it.0 > first + index).map(|it| &functions[it.0 - first]);
        let fits = |piece: &&Function| {
            out.procedures[piece.procedure].role != Role::Other
                && (1..=MAX_CLAUSES.min(MAX_ADDED - added)).contains(&piece.clauses.len())
                && piece.clauses[0].facts.parameters.contains(&Sort::Integer)
        };
        let around =
            |piece: &Function| piece.clauses.iter().map(|inner| clause.around(inner)).collect::<Vec<_>>();
        match piece.filter(fits).map(around).filter(|unfolded| unfolded.iter().all(Clause::is_light)) {
            Some(unfolded) => {
                added += unfolded.len();
                clauses.extend(unfolded);
            }
            None => clauses.push(clause),
        }
    }
    functions[index].clauses = clauses;
}

impl Clause {
    /// What the clause calls, if that is its only call, and it tests nothing of the results.
    fn sole_callee(&self) -> Option<FunctionId> {
        let [call] = self.calls.as_slice() else { return None };
        let results = call.results.as_ref()?;
        let mut tested = self.facts.ranges.keys().flat_map(Linear::locals);
        (!tested.any(|local| results.contains(&local))).then_some(call.callee)
    }

    /// Whether no expression is too heavy. With `a * (a + 1)` for an argument, each unfolding would double them.
    fn is_light(&self) -> bool {
        let (arguments, charges) =
            (self.calls.iter().flat_map(|it| &it.arguments), self.charges.iter().map(|it| &it.0));
        let mut all =
            self.facts.ranges.keys().chain(arguments).chain(charges).chain(self.results.iter().flatten());
        all.all(|value| value.weight() <= MAX_WEIGHT)
    }

    /// The clause with one of its sole callee's in place of the call.
    fn around(&self, inner: &Clause) -> Clause {
        let (call, offset, mut both) = (&self.calls[0], self.facts.locals.len(), inner.clone());
        both.facts.parameters.clone_from(&self.facts.parameters);
        both.facts.locals.splice(..0, self.facts.locals.iter().copied());
        both.calls
            .iter_mut()
            .flat_map(|it| it.results.iter_mut().flatten())
            .for_each(|local| *local += offset);
        both.substitute(&|variable| match variable {
            Variable::Parameter(index) => Some(call.arguments[*index].clone()),
            Variable::Local(local) => Some(Linear::variable(Variable::Local(local + offset))),
            Variable::Constant(_) => None,
        });
        self.facts.ranges.iter().for_each(|(sum, range)| both.facts.confine(sum, range));
        both.facts.is_absurd |= self.facts.is_absurd;
        let (before, span) = self.charges[0].clone();
        both.charges[0] = (before + both.charges[0].0.clone(), span.or(both.charges[0].1));
        if let Some(returned) = both.results.take() {
            let with_results = |value: &Linear| {
                value.substitute(&|variable| {
                    let position =
                        call.results.iter().flatten().position(|it| Variable::Local(*it) == *variable);
                    position.map(|position| returned[position].clone())
                })
            };
            let (after, span) = &self.charges[1];
            let last = &mut both.charges[both.calls.len()];
            *last = (last.0.clone() + with_results(after), last.1.or(*span));
            both.results = self.results.as_ref().map(|results| results.iter().map(with_results).collect());
        }
        both
    }
}
