//! Records calls of top-level functions, and shares the cost out among them.

use dashu_int::UBig;
use recurra_ir::{Datum, Nat};

use super::{Machine, Thunks};
use crate::TracedCall;
use crate::code::Function;

/// The most parts of one recorded argument.
const ARGUMENT_SIZE: usize = 10_000;
/// The most steps spent on finding the value of one recorded argument by name.
const ARGUMENT_FUEL: u64 = 10_000;

#[derive(Default)]
pub(crate) struct Trace {
    pub calls: Vec<TracedCall>,
    room: usize,
    /// The recorded calls that have not returned, each with the number of callers that it had. A tail call has
    /// as many as the call that it replaces, and the two return together.
    open: Vec<(usize, usize)>,
    /// The cost that has been shared out.
    shared: UBig,
}

impl Trace {
    pub fn with_room(room: usize) -> Trace {
        Trace { room, ..Trace::default() }
    }

    #[inline]
    pub fn has_room(&self) -> bool {
        self.calls.len() < self.room
    }
}

impl Machine<'_> {
    /// Notes that a function has been entered, with its frame at `base`.
    #[cold]
    pub(super) fn open_call(&mut self, function: &Function, base: usize) {
        let Some(definition) = function.traced else { return };
        let fuel = self.fuel;
        let argument = |position: usize| {
            self.fuel = ARGUMENT_FUEL;
            let (value, free) = (self.stack[base + position], base + function.registers);
            self.export(value, Thunks::Evaluate, &mut { ARGUMENT_SIZE }, free).unwrap_or(Datum::Function)
        };
        let arguments = (1..=function.arity).map(argument).collect();
        self.fuel = fuel;
        self.share_cost();
        let parent = self.trace.open.last().map(|(call, _)| *call);
        self.trace.open.push((self.trace.calls.len(), self.callers.len()));
        self.trace.calls.push(TracedCall { definition, arguments, cost: Nat::default(), parent });
    }

    /// Notes that the calls with this many callers or more have ended.
    #[inline]
    pub(super) fn close_calls(&mut self, callers: usize) {
        while self.trace.open.last().is_some_and(|(_, depth)| *depth >= callers) {
            self.share_cost();
            self.trace.open.pop();
        }
    }

    /// Gives the cost since the last event to the innermost open call.
    #[cold]
    fn share_cost(&mut self) {
        let cost = self.cost();
        if let Some((call, _)) = self.trace.open.last() {
            self.trace.calls[*call].cost.0 += &cost - &self.trace.shared;
        }
        self.trace.shared = cost;
    }
}
