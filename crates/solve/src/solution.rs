//! What the solver is asked, and what it answers.

use std::collections::BTreeMap;
use std::sync::Arc;

use recurra_certify::{Certificate, Statement, Theorem};
use recurra_recurrence::{Bound, Condition};

use crate::{Cache, CancelToken, ComponentTrace, Obstacle, SizeKinds};

/// How hard to search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The work allowed for each group of functions that call one another, in units of about one arithmetic
    /// operation of the linear programs.
    pub work: u64,
    /// What the sizes measure. Without it, that is read from their meanings.
    pub size_kinds: Option<SizeKinds>,
    /// Where the outcome of each component is looked for, and kept.
    pub cache: Option<Arc<dyn Cache>>,
    /// A token that stops the search. No function has a bound then, and nothing unfinished is cached.
    pub cancel: Option<CancelToken>,
}

impl Options {
    /// The default for [`Options::work`].
    pub const DEFAULT_WORK: u64 = 1_500_000_000;

    pub(crate) fn is_cancelled(&self) -> bool {
        self.cancel.as_ref().is_some_and(CancelToken::is_cancelled)
    }
}

impl Default for Options {
    fn default() -> Options {
        Options { work: Options::DEFAULT_WORK, size_kinds: None, cache: None, cancel: None }
    }
}

/// The answers for a system.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The answer for each function that the roots reach, by name.
    pub functions: BTreeMap<String, Answer>,
    /// The certificate of every bound and relation here. The checker has accepted it.
    pub certificate: Certificate,
    /// The work that the search took, or took when its outcome was cached.
    pub work: u64,
    /// How each component was solved, callees first.
    pub trace: Vec<ComponentTrace>,
}

/// What is known of one function.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Answer {
    /// Its bound, or what stood in the way.
    pub bound: Result<Proved, Obstacle>,
    /// What holds of its parameters and results whenever it returns. The value of equations is written as a
    /// call at the parameters.
    pub relations: Vec<Condition>,
}

/// A certified bound.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proved {
    /// The bound, as it was checked.
    pub bound: Bound,
    /// Whether the function is proved equal to it.
    pub exact: bool,
    /// Whether termination follows. If not, the bound is on the cost only.
    pub terminates: bool,
    /// Where the bound applies, if not everywhere.
    pub condition: Option<Condition>,
}

impl Proved {
    /// What a theorem says, if it is a bound.
    pub(crate) fn of(theorem: &Theorem) -> Option<Proved> {
        let Statement::Bound { bound, exact, .. } = &theorem.claim.statement else { return None };
        let covered = Condition::Any(bound.pieces.iter().map(|piece| piece.guard.clone()).collect()).tidy();
        let condition = (covered != Condition::TRUE).then_some(covered);
        Some(Proved { bound: bound.clone(), exact: *exact, terminates: theorem.terminates, condition })
    }
}
