//! What a search tried, why each attempt stopped, and what it cost.

/// One proposer's turn at one component.
#[derive(Clone, Debug, PartialEq, Eq)]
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
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
