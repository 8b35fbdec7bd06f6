//! Equal functions among those that are recursive together.
//!
//! ```ocaml
//! let rec size = function
//!   | Tuple l -> List.fold_left (fun a x -> a + size x) 1 l
//!   | Array l -> List.fold_left (fun a x -> a + size x) 2 l
//!   | ...
//! ```
//!
//! Each arm has a copy of `fold_left` for its own closure. Over sizes the copies are equal, and so are then the arms.

use rustc_hash::FxHashMap;

use super::{Clause, Function, FunctionId};
use crate::paths::Specialised;

/// Makes each call of a function one of the first that is equal to it. Returns whether any call has changed.
pub(super) fn share(out: &Specialised, functions: &mut [Function], first: usize) -> bool {
    if functions.len() < 2 {
        return false;
    }
    let mut known = FxHashMap::default();
    let original = |(index, function): (usize, &Function)| {
        let (own, procedure) = (FunctionId(first + index), &out.procedures[function.procedure]);
        let clauses: Vec<Clause> = function.clauses.iter().map(|clause| clause.anonymous(own)).collect();
        let variables = (function.parameter_meanings(out), function.result_meanings(out));
        let sorts =
            [variables.0, variables.1].map(|it| it.iter().map(|it| it.is_natural).collect::<Vec<_>>());
        *known.entry((&procedure.name, &procedure.refusal, sorts, clauses)).or_insert(own)
    };
    let originals: Vec<FunctionId> = functions.iter().enumerate().map(original).collect();
    let mut has_changed = false;
    for call in functions.iter_mut().flat_map(|it| &mut it.clauses).flat_map(|it| &mut it.calls) {
        if let Some(index) = call.callee.0.checked_sub(first) {
            has_changed |= std::mem::replace(&mut call.callee, originals[index]) != originals[index];
        }
    }
    has_changed
}

impl Clause {
    /// The clause without its places in the source, and with one name for whichever function it belongs to.
    fn anonymous(&self, own: FunctionId) -> Clause {
        let mut clause = Clause { span: None, call_spans: Vec::new(), ..self.clone() };
        clause.charges.iter_mut().for_each(|(_, span)| *span = None);
        for call in clause.calls.iter_mut().filter(|call| call.callee == own) {
            call.callee = FunctionId(usize::MAX);
        }
        clause
    }
}
