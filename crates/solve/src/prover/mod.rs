//! Proves claims, and finds the coefficients of claims that have unknowns.
//!
//! Both start from the checker's own obligations and split them into the same cases.

mod branch;
mod budget;
mod cone;
mod fractions;
mod hull;
mod leaf;
mod master;
mod number;
mod products;
mod search;
mod sketch;
mod suggest;
mod template;
#[cfg(test)]
mod tests;

use recurra_certify::kernel::{self, Context, Event, Need, Path, Table, Values};
use recurra_certify::{Claim, Proof};
use recurra_ir::Span;
use recurra_recurrence::{Condition, Definition, Function, System, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Attempt;
use branch::{Branch, Role};
use budget::Budget;
pub(crate) use fractions::round_up;
use leaf::Leaf;
pub(crate) use number::float;
use search::Search;
pub(crate) use template::{Fit, Template};

/// The most work, as the checker counts it, in the search for one claim's proof.
const TABLE_WORK: u64 = 2_000_000;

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
    context: Context<'a>,
    values: Values<'a>,
    established: Vec<Established>,
    by_function: FxHashMap<String, Vec<ClaimId>>,
    budget: Budget,
    work: u64,
}

struct Established {
    claim: Claim,
    proof: Proof,
    in_use: bool,
}

impl<'a> Prover<'a> {
    /// A prover that allows `work` for each group of functions.
    pub fn new(system: &'a System, work: u64) -> Prover<'a> {
        let (established, by_function, budget) = Default::default();
        let mut prover = Prover {
            system,
            attempts: Vec::new(),
            context: Context::new(system),
            values: Values::new(system),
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

    /// Starts a fresh budget, for the next group of functions.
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
            let (count, mut table) = (evaluated.get(at).copied().unwrap_or(0), Table::new(TABLE_WORK));
            let confirmed = kernel::first_values(&mut table, &context, claim, &mut values, count);
            self.budget.spend(Budget::EXACT * (TABLE_WORK - table.work_left()) as usize);
            confirmed.map_err(|_| Failure { claim: at, ..Failure::default() })?;
            self.search(&context, at, claim, count, None)
        };
        let proofs: Result<Vec<Proof>, Failure> = claims.iter().enumerate().map(prove).collect();
        self.values = values;
        let first = self.established.len();
        for (claim, proof) in claims.into_iter().zip(proofs?) {
            self.by_function.entry(claim.function.clone()).or_default().push(ClaimId(self.established.len()));
            self.established.push(Established { claim, proof, in_use: true });
        }
        Ok((first..self.established.len()).map(ClaimId).collect())
    }

    /// Finds the least values of the unknowns at which the claims can be proved. Nothing is kept.
    pub fn fit(&mut self, template: &Template) -> Result<Fit, Failure> {
        let context = self.context_for(&template.claims, &template.variants);
        let (mut leaves, mut places) = (Vec::new(), Vec::new());
        for (at, claim) in template.claims.iter().enumerate() {
            let evaluated = template.evaluated.get(at).copied().unwrap_or(0);
            self.search(&context, at, claim, evaluated, Some((&mut leaves, &mut places)))?;
        }
        template.solve(&mut leaves, &self.budget).map_err(|leaf| Failure {
            exhausted: self.budget.left() == 0,
            ..places.get(leaf).cloned().unwrap_or_default()
        })
    }

    /// Tells `wanted` the value of equations at each argument, until it declines or the checker would find it slow.
    pub fn first_values(
        &mut self,
        function: &str,
        mut arguments: impl Iterator<Item = u32>,
        wanted: &mut dyn FnMut(u32, f64) -> bool,
    ) {
        let mut table = Table::new(TABLE_WORK / 40);
        arguments.all(|at| {
            self.values.at(&mut table, function, at).is_some_and(|it| wanted(at, it.to_f64().value()))
        });
        self.budget.spend(Budget::EXACT * (TABLE_WORK / 40 - table.work_left()) as usize);
    }

    /// Whether `goal` can be shown to follow from `given`, for all values of the variables and constants.
    pub fn implies(&mut self, variables: &[Variable], given: &Condition, goal: &Condition) -> bool {
        let mut table = Table::new(TABLE_WORK);
        let path = kernel::implication(&mut table, &self.context, variables, [given, goal]);
        self.follow(&mut table, &path, &mut Vec::new(), &mut None, Failure::default()).is_ok()
            && table.fault().is_none()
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

    /// The established claims, their proofs, and whether each is in use.
    pub fn into_claims(self) -> impl Iterator<Item = (Claim, Proof, bool)> + use<> {
        self.established.into_iter().map(|it| (it.claim, it.proof, it.in_use))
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

    /// Works through the obligations of a claim: for a proof, or for a template's leaves and the place of each.
    fn search<'c>(
        &self,
        context: &Context<'c>,
        at: usize,
        claim: &'c Claim,
        evaluated: u32,
        mut leaves: Leaves,
    ) -> Result<Proof, Failure> {
        let allowed = TABLE_WORK.min(self.budget.left() / Budget::EXACT as u64);
        let mut table = Table::new(allowed);
        let mut steps = Vec::new();
        let paths = kernel::obligations(&mut table, context, claim, evaluated);
        self.budget.spend(Budget::EXACT * (allowed - table.work_left()) as usize);
        let outcome = paths.iter().try_for_each(|path| {
            let span = path.clause.and_then(|clause| match &self.function(&claim.function)?.definition {
                Definition::Equations(equations) => equations.get(clause)?.span,
                Definition::Procedure(procedure) => procedure.clauses.get(clause)?.span,
                _ => None,
            });
            let place = Failure { claim: at, clause: path.clause, span, ..Failure::default() };
            self.follow(&mut table, path, &mut steps, &mut leaves, place)
        });
        let exhausted = self.budget.left() == 0 || table.work_left() == 0;
        match outcome {
            Err(failure) => Err(Failure { exhausted, ..failure }),
            Ok(()) if table.fault().is_some() => Err(Failure { claim: at, exhausted, ..Failure::default() }),
            Ok(()) => Ok(sketch::compact(&table, steps, evaluated)),
        }
    }

    fn follow(
        &self,
        table: &mut Table,
        path: &Path,
        steps: &mut Vec<kernel::Inference>,
        leaves: &mut Leaves,
        place: Failure,
    ) -> Result<(), Failure> {
        let mut branch = Branch::default();
        let end = path
            .events
            .iter()
            .rposition(|event| matches!(event, Event::Prove(..)))
            .map_or(0, |last| last + 1);
        for event in &path.events[..end] {
            let before = table.work_left();
            match *event {
                _ if table.fault().is_some() || !self.budget.spend(50 * branch.facts.len()) => {
                    return Err(place);
                }
                Event::Assume(formula) => branch.take(table, formula, Role::Given),
                Event::Prove(goal, need, span) => {
                    let place = Failure { span: span.or(place.span), need: Some(need), ..place };
                    let (found, places) =
                        leaves.as_mut().map(|(found, places)| (&mut **found, &mut **places)).unzip();
                    let mut search = Search { table, budget: &self.budget, leaves: found, need };
                    let sketch = search.prove(branch.clone(), goal).ok_or_else(|| place.clone())?;
                    match places.zip(search.leaves) {
                        Some((places, found)) => places.resize(found.len(), place),
                        None => steps.extend(sketch.steps),
                    }
                }
            }
            self.budget.spend(Budget::EXACT * (before - table.work_left()) as usize);
        }
        Ok(())
    }
}

/// Where the leaves of a template go, and the place of each.
type Leaves<'a> = Option<(&'a mut Vec<Leaf>, &'a mut Vec<Failure>)>;
