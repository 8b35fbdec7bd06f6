//! Recursion in continuation-passing style, which the size models treat in ways of their own.

use super::types::{LIST, N, UNARY};
use super::{Generator, Name, Ty};

/// The types of continuations.
pub(super) const CONTINUATIONS: [Ty; 4] =
    [UNARY, Ty::Arrow(&LIST, &LIST), Ty::Arrow(&LIST, &N), Ty::Arrow(&Ty::Bool, &N)];

/// The last parameter of a function, through which it returns.
pub(super) struct Continuation<'a> {
    pub name: &'a str,
    pub given: Ty,
    pub answer: Ty,
}

impl Generator<'_> {
    /// A branch that ends in the continuation, or in a call with a larger one. Now and then it breaks the style:
    /// it drops the continuation, uses it twice, or goes on afterwards.
    pub(super) fn continued(&mut self, calls: &[Name], next: &Continuation, depth: usize) -> String {
        let start = self.choices.open();
        let (nested, &Continuation { name, given, answer }) = (depth.min(1), next);
        let (recurses, handles) = (nested * calls.len().min(1), nested * usize::from(self.has_exceptions));
        let text = match self.choices.weighted(&[8, 24 * recurses, 3 * nested, 3 * handles, nested, 1]) {
            0 => format!("({name} {})", self.expression(given, 1)),
            1 => {
                let (call, result) = (self.choices.pick(calls), self.fresh("r"));
                let call = self.call(call, call.parameters.len() - 1, 1);
                let rest = self.with(&[(result.clone(), given)], |it| it.continued(calls, next, depth - 1));
                format!("(tick 1; {call} (fun {result} -> {rest}))")
            }
            2 => {
                let (test, yes) = (self.test(1), self.continued(calls, next, depth));
                format!("({test} then {yes} else {})", self.continued(calls, next, depth - 1))
            }
            3 => {
                let body = self.continued(calls, next, depth);
                self.handled(&body, answer, 1)
            }
            4 => {
                let (result, first) = (self.fresh("r"), self.continued(calls, next, depth));
                let rest = self.with(&[(result.clone(), answer)], |it| it.continued(calls, next, depth - 1));
                format!("(let {result} = {first} in {rest})")
            }
            _ => self.expression(answer, 1),
        };
        self.choices.close(start);
        text
    }
}
