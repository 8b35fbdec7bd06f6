//! What a run is asked for, and what it gives.

use recurra_ir::{Datum, Nat, Span};
use recurra_syntax::DefinitionId;

/// The steps that a run may take unless it is given another number.
pub const DEFAULT_FUEL: u64 = 200_000_000;

/// The most bytes of live data, and the most bytes of stack, that a run may hold.
pub const MAX_MEMORY: usize = 160 << 20;

/// The most parts of a value that a run gives back, written out in full. One that has parts itself
/// counts twice.
pub const MAX_VALUE_SIZE: usize = 4_000_000;

/// The deepest nesting of a value that a run gives back. A list is one level, however long.
pub const MAX_VALUE_DEPTH: usize = 500_000;

/// The limits of one run, and what it should record.
#[derive(Clone, Copy, Debug)]
pub struct Options {
    pub(crate) fuel: u64,
    pub(crate) value: bool,
    pub(crate) trace: usize,
}

impl Options {
    /// Stops after this many steps of the machine, whatever the cost model. Work on a large number, string or
    /// compared value takes steps in proportion.
    #[must_use]
    pub fn fuel(self, fuel: u64) -> Options {
        Options { fuel, ..self }
    }

    /// Whether to give the result back. The default is to.
    #[must_use]
    pub fn value(self, value: bool) -> Options {
        Options { value, ..self }
    }

    /// Records this many calls, from the first on. The default is none.
    #[must_use]
    pub fn trace(self, calls: usize) -> Options {
        Options { trace: calls, ..self }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options { fuel: DEFAULT_FUEL, value: true, trace: 0 }
    }
}

/// What a run did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// The cost of its events, up to where it ended.
    pub cost: Nat,
    /// The fuel that it used.
    pub steps: u64,
    /// Whether an OCaml integer wrapped around. No bound speaks of such a run.
    pub overflowed: bool,
    /// The recorded calls, each before those that it made.
    pub trace: Vec<TracedCall>,
}

/// How a run ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// With a value, which is left out if it was not asked for or is past [`MAX_VALUE_SIZE`] or
    /// [`MAX_VALUE_DEPTH`].
    Value(Option<Datum>),
    /// With an exception that nothing caught.
    Raised(Datum),
    /// Without ending.
    OutOfFuel,
    /// At something that it cannot go on from.
    Error(EvalError),
}

/// Why a run cannot go on.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
#[non_exhaustive]
pub struct EvalError {
    /// The cause, in the user's terms.
    pub message: String,
    /// The place in the user's file, if there is one.
    pub span: Option<Span>,
}

/// One call of a top-level function with all its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TracedCall {
    /// The function.
    pub definition: DefinitionId,
    /// The arguments' values. One that is too large, or too costly to find, is a [`Datum::Function`].
    pub arguments: Vec<Datum>,
    /// The cost of its body, without that of the recorded calls that it made.
    pub cost: Nat,
    /// The position in the trace of the call that made it.
    pub parent: Option<usize>,
}

impl EvalError {
    pub(crate) fn new(message: impl Into<String>, span: Option<Span>) -> EvalError {
        EvalError { message: message.into(), span }
    }
}
