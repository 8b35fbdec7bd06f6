//! Proves claims, and finds the coefficients of claims that have unknowns.
//!
//! Both start from the checker's own obligations and split them into the same cases.

mod branch;
mod budget;
mod cases;
mod cone;
mod fractions;
mod hull;
mod leaf;
mod master;
mod number;
mod obligations;
mod products;
mod search;
mod sketch;
mod suggest;
mod template;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use recurra_certify::kernel::{self, Context, Need, Table, Values};
use recurra_certify::{Claim, Proof};
use recurra_ir::Span;
use recurra_recurrence::{Function, System};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::component::{self, Outcome, Proven};
use crate::{Attempt, CancelToken, Obstacle};
use budget::Budget;
pub(crate) use fractions::round_up;
pub(crate) use number::float;
pub(crate) use template::{Fit, Template};

/// The most work, as the checker counts it, in the search for one claim's proof, whatever the budget allows.
const TABLE_WORK: u64 = 40_000_000;
/// The same for the evaluation of one claim's first values.
const VALUES_WORK: u64 = 2_000_000;

/// The position of an established claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClaimId(pub usize);

/// Why claims were not proved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Failure {
    /// The position, among the claims given, of one that failed.
    pub claim: usize,
    /// The clause or equation in the way.
    pub clause: Option<usize>,
    /// That clause, or the call in it.
    pub span: Option<Span>,
    /// What was to be shown there.
    pub need: Option<Need>,
    /// Whether the budget ran out.
    pub exhausted: bool,
}

/// The claims established so far, and the budget.
pub(crate) struct Prover<'a> {
    /// The system, which has no sum over a range.
    pub system: &'a System,
    /// What the proposers have tried, in order.
    pub attempts: Vec<Attempt>,
    context: Arc<Context<'a>>,
    values: Values<'a>,
    established: Vec<Established>,
    by_function: FxHashMap<String, Vec<ClaimId>>,
    budget: Budget,
    work: u64,
}

struct Established {
    claim: Claim,
    /// None for a claim about a callee that another search has proved.
    proof: Option<Proof>,
    in_use: bool,
}

impl<'a> Prover<'a> {
    /// A prover that allows `work` for each group of functions.
    pub fn new(system: &'a System, work: u64) -> Prover<'a> {
        Prover {
            values: Values::new(system),
            ..Prover::sharing(system, Arc::new(Context::new(system)), work)
        }
    }

    /// A prover that shares the system's context with others, and evaluates no equations.
    pub fn sharing(system: &'a System, context: Arc<Context<'a>>, work: u64) -> Prover<'a> {
        let (established, by_function, budget) = Default::default();
        let mut prover = Prover {
            system,
            attempts: Vec::new(),
            context,
            values: Values::default(),
            established,
            by_function,
            budget,
            work,
        };
        prover.refuel();
        prover
    }

    /// The function of this name.
    pub fn function(&self, name: &str) -> Option<&'a Function> {
        self.context.function(name)
    }

    /// Has the budget run out as soon as the token is cancelled.
    pub fn until(mut self, token: Option<CancelToken>) -> Prover<'a> {
        self.budget.cancel = token;
        self
    }

    /// Whether the search has been cancelled.
    pub fn is_cancelled(&self) -> bool {
        self.budget.is_cancelled()
    }

    /// Starts a fresh budget.
    pub fn refuel(&mut self) {
        self.budget.allow(self.work);
    }

    /// Counts work done outside the prover, and tells whether any budget is left.
    pub fn spend(&mut self, work: u64) -> bool {
        self.budget.spend(work as usize)
    }

    /// All the work done so far.
    pub fn spent(&self) -> u64 {
        self.budget.spent()
    }

    /// One part in this many of a full budget.
    pub fn share(&self, parts: u64) -> u64 {
        self.work / parts
    }

    /// Runs one attempt with at most a share, 1 in `parts`, of a full budget.
    pub fn with_share<T>(&mut self, parts: u64, attempt: impl FnOnce(&mut Self) -> T) -> T {
        let end = self.spent().saturating_add(self.budget.left());
        self.budget.allow(self.budget.left().min(self.share(parts)));
        let result = attempt(self);
        self.budget.allow(end.saturating_sub(self.spent()));
        result
    }

    /// Proves the claims together, by induction, from those in use, and keeps them. On failure none is kept.
    pub fn establish(&mut self, claims: Vec<Claim>) -> Result<Vec<ClaimId>, Failure> {
        self.establish_evaluating(claims, &[])
    }

    /// Like [`Prover::establish`], with so many first arguments of each claim checked by evaluation.
    pub fn establish_evaluating(
        &mut self,
        claims: Vec<Claim>,
        evaluated: &[u32],
    ) -> Result<Vec<ClaimId>, Failure> {
        let mut values = std::mem::take(&mut self.values);
        let context = self.context_for(&claims, &[]);
        let prove = |(at, claim)| {
            let (count, mut table) = (evaluated.get(at).copied().unwrap_or(0), Table::new(VALUES_WORK));
            let confirmed = kernel::first_values(&mut table, &context, claim, &mut values, count);
            self.budget.spend(Budget::EXACT * (VALUES_WORK - table.work_left()) as usize);
            confirmed.map_err(|_| Failure { claim: at, ..Failure::default() })?;
            self.search(&context, at, claim, count, None)
        };
        let proofs: Result<Vec<Proof>, Failure> = claims.iter().enumerate().map(prove).collect();
        self.values = values;
        Ok(claims
            .into_iter()
            .zip(proofs?)
            .map(|(claim, proof)| self.keep(claim, Some(proof), true))
            .collect())
    }

    /// Puts a claim in use that the search of another component has proved.
    pub fn assume(&mut self, claim: Claim) -> ClaimId {
        self.keep(claim, None, true)
    }

    /// Takes the proofs, the attempts and the work of another search as its own. None of its claims is in use.
    pub fn include(&mut self, outcome: &Outcome) {
        for Proven { claim, proof, .. } in &outcome.proved {
            self.keep(claim.clone(), Some(proof.clone()), false);
        }
        self.attempts.extend_from_slice(&outcome.attempts);
        self.spend(outcome.work);
    }

    fn keep(&mut self, claim: Claim, proof: Option<Proof>, in_use: bool) -> ClaimId {
        let id = self.next_claim();
        self.by_function.entry(claim.function.clone()).or_default().push(id);
        self.established.push(Established { claim, proof, in_use });
        id
    }

    /// Tells `wanted` the value of equations at each argument, until it declines or the checker would find it slow.
    pub fn first_values(
        &mut self,
        function: &str,
        mut arguments: impl Iterator<Item = u32>,
        wanted: &mut dyn FnMut(u32, f64) -> bool,
    ) {
        let mut table = Table::new(VALUES_WORK / 40);
        arguments.all(|at| {
            self.values.at(&mut table, function, at).is_some_and(|it| wanted(at, it.to_f64().value()))
        });
        self.budget.spend(Budget::EXACT * (VALUES_WORK / 40 - table.work_left()) as usize);
    }

    /// An established claim.
    pub fn claim(&self, id: ClaimId) -> &Claim {
        &self.established[id.0].claim
    }

    /// The established claims about a function that are in use.
    pub fn claims_of(&self, function: &str) -> Vec<ClaimId> {
        let all = self.by_function.get(function).into_iter().flatten();
        all.copied().filter(|id| self.established[id.0].in_use).collect()
    }

    /// Says whether later proofs assume a claim at calls, and whether a relation is shown. A new claim is in use.
    pub fn set_in_use(&mut self, id: ClaimId, in_use: bool) {
        self.established[id.0].in_use = in_use;
    }

    /// The position that the next claim will have.
    pub fn next_claim(&self) -> ClaimId {
        ClaimId(self.established.len())
    }

    /// Forgets the claims from this one on, so that the certificate does not hold them.
    pub fn forget_from(&mut self, first: ClaimId) {
        for forgotten in self.established.drain(first.0..) {
            self.by_function.get_mut(&forgotten.claim.function).map(Vec::pop);
        }
    }

    /// The claims that were proved here, their proofs, and whether each is in use.
    pub fn into_claims(self) -> impl Iterator<Item = (Claim, Proof, bool)> + use<> {
        self.established.into_iter().filter_map(|it| Some((it.claim, it.proof?, it.in_use)))
    }

    /// Takes out all that was proved here, given which claims are the bounds on the members or why there are none.
    pub fn take_outcome(&mut self, bounds: Result<Vec<ClaimId>, Obstacle>) -> Outcome {
        let proven = |(at, Established { claim, proof, in_use })| {
            let role = match &bounds {
                Ok(bounds) if bounds.contains(&ClaimId(at)) => component::Role::Bound,
                _ if in_use => component::Role::Assumed,
                _ => component::Role::Support,
            };
            Some(Proven { claim, proof: proof?, role })
        };
        self.by_function.clear();
        Outcome {
            proved: self.established.drain(..).enumerate().filter_map(proven).collect(),
            cause: bounds.err().map(Into::into),
            attempts: std::mem::take(&mut self.attempts),
            work: self.spent(),
        }
    }

    /// The context of new claims: themselves, and those in use about their functions and what these call.
    fn context_for<'c>(&'c self, claims: &'c [Claim], variants: &'c [Function]) -> Context<'c> {
        let mut context = self.context.for_search(variants);
        let functions = claims.iter().filter_map(|claim| self.function(&claim.function));
        let mut seen = FxHashSet::default();
        for name in functions.flat_map(|function| function.callees().into_iter().chain([&*function.name])) {
            if seen.insert(name) {
                self.claims_of(name).into_iter().for_each(|id| context.assume(self.claim(id)));
            }
        }
        claims.iter().for_each(|claim| context.assume(claim));
        context
    }
}
