//! What a search tried, why each attempt stopped, and what it cost.

use serde::{Deserialize, Serialize};

/// How one component of the call graph was solved.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ComponentTrace {
    /// The functions that call one another.
    pub functions: Vec<String>,
    /// Why it needed no search of its own, if so. The attempts and the work are then those of the earlier search.
    pub reuse: Option<Reuse>,
    /// What was tried, in order. That includes other bounds on callees that it asked for.
    pub attempts: Vec<Attempt>,
    /// All the work, in the units of [`crate::Options::work`].
    pub work: u64,
}

/// Where an outcome was found without a search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reuse {
    /// An earlier component of the system is the same but for its names.
    Equal,
    /// In the cache.
    Cached,
}

/// One proposer's turn at one component.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Attempt {
    /// The proposer's name.
    pub proposer: String,
    /// Why its turn ended.
    pub stop: StopReason,
    /// The work that it took, in the units of [`crate::Options::work`].
    pub work: u64,
}

/// Why an attempt ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StopReason {
    /// A bound of the proposed terms was proved.
    Proved,
    /// The recursion is not of a kind that the proposer recognises.
    NotRecognised,
    /// No coefficients make a bound of the proposed terms.
    NoFit,
    /// The work ran out.
    OutOfWork,
    /// The search was cancelled.
    Cancelled,
}
