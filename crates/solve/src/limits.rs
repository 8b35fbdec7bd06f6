//! The limits on the search of one component. They count work or things, never time.

/// What the search of one component may use. A *share* of `k` is one part in `k` of [`crate::Options::work`].
pub(crate) struct Limits {
    /// The work on polyhedra for the relations of a component, and again for its surveys.
    pub polyhedral_work: u64,
    /// The share of a component of equations.
    pub equations_share: u64,
    /// The share of the relations that are guessed from the values of equations.
    pub guess_share: u64,
    /// The share of an attempt that the cost may do without.
    pub side_share: u64,
    /// The share after which a search starts no new attempt.
    pub search_share: u64,
    /// The most procedures that may call one another. The work on a component is not linear in their number.
    pub members: usize,
    /// The most calls in one clause. The work on a clause is not linear in their number either.
    pub calls: usize,
    /// The most calls in one clause that the usual work is meant for.
    pub usual_calls: usize,
    /// How many times the usual work a procedure with more may get, if it does not recur.
    pub work_factor: usize,
    /// How many functions below its own callees a search can look into. It keeps a chain of calls linear.
    pub horizon: usize,
    /// The most branches that the claims about its callees may bring about in one clause.
    pub branches: usize,
    /// How many conditions on the inputs are looked at.
    pub conditions: usize,
    /// How many of those that make a size shrink are followed up with a search.
    pub conditional_searches: usize,
    /// The most conditions that are tried against one call at which a recursion may stall.
    pub guesses: usize,
    /// The most conditions that are added, one after another, to keep calls within the domains of their callees.
    pub strengthenings: usize,
    /// The most clauses of a callee that is studied again for one caller.
    pub specialised_clauses: usize,
    /// How many calls deep that caller's arguments are followed, to see which limits they keep to.
    pub invariant_rounds: usize,
}

pub(crate) const LIMITS: Limits = Limits {
    polyhedral_work: 100_000_000,
    equations_share: 2,
    guess_share: 8,
    side_share: 15,
    search_share: 8,
    members: 400,
    calls: 400,
    usual_calls: 64,
    work_factor: 8,
    horizon: 64,
    branches: 64,
    conditions: 20,
    conditional_searches: 2,
    guesses: 6,
    strengthenings: 8,
    specialised_clauses: 12,
    invariant_rounds: 4,
};
