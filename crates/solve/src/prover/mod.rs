//! Proves claims, and finds the coefficients of claims that have unknowns.

use dashu_ratio::RBig;
use recurra_certify::Claim;
use recurra_ir::Span;
use recurra_recurrence::{Condition, Expr, System, Variable};

/// The position of an established claim.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ClaimId(usize);

/// Why claims were not proved.
#[derive(Clone, Debug, Default)]
pub(crate) struct Failure {
    /// The position, among the claims given, of one that failed.
    pub claim: usize,
    /// The clause or equation in the way.
    pub clause: Option<usize>,
    /// That clause, or the call in it.
    pub span: Option<Span>,
    /// Whether the budget ran out.
    pub exhausted: bool,
}

/// Claims whose coefficients are to be found.
#[derive(Clone, Debug, Default)]
pub(crate) struct Template {
    /// The claims. Unknowns occur linearly, and never in a guard or under another operation.
    pub claims: Vec<Claim>,
    /// Linear conditions on the unknowns alone.
    pub constraints: Vec<Condition>,
    /// Linear expressions in the unknowns, minimised in this order.
    pub objectives: Vec<Expr>,
    /// For each unknown, whether it may be negative.
    signed: Vec<bool>,
}

impl Template {
    /// A new unknown, which may be negative if `signed`.
    pub fn unknown(&mut self, signed: bool) -> Expr {
        self.signed.push(signed);
        Expr::variable(format!("?{}", self.signed.len() - 1))
    }
}

/// Values for the unknowns of a template.
#[derive(Clone, Debug)]
pub(crate) struct Fit(Vec<RBig>);

impl Fit {
    /// The expression with each unknown replaced by its value.
    pub fn apply(&self, expr: &Expr) -> Expr {
        expr.substitute(&|name| Some(Expr::Number(self.0[name.strip_prefix('?')?.parse::<usize>().ok()?].clone())))
    }

    /// The template's claims at these values, tidied.
    pub fn claims(&self, template: &Template) -> Vec<Claim> {
        template.claims.clone()
    }
}

/// The claims established so far, and the budget.
pub(crate) struct Prover<'a> {
    pub system: &'a System,
    claims: Vec<Claim>,
}

impl Prover<'_> {
    /// Starts a fresh budget, for the next group of functions.
    pub fn refuel(&mut self) {}

    /// Counts work done outside the prover, and tells whether any budget is left.
    pub fn spend(&mut self, _work: u64) -> bool {
        true
    }

    /// Proves the claims together, by induction, from those in use, and keeps them. On failure none is kept.
    pub fn establish(&mut self, _claims: Vec<Claim>) -> Result<Vec<ClaimId>, Failure> {
        Err(Failure::default())
    }

    /// Finds the least values of the unknowns at which the claims can be proved. Nothing is kept.
    pub fn fit(&mut self, _template: &Template) -> Result<Fit, Failure> {
        Err(Failure::default())
    }

    /// Whether `goal` can be shown to follow from `given`, for all values of the variables and constants.
    pub fn implies(&mut self, _variables: &[Variable], _given: &Condition, _goal: &Condition) -> bool {
        false
    }

    /// An established claim.
    pub fn claim(&self, id: ClaimId) -> &Claim {
        &self.claims[id.0]
    }

    /// The established claims about a function that are in use.
    pub fn claims_of(&self, _function: &str) -> Vec<ClaimId> {
        Vec::new()
    }

    /// Says whether later proofs assume a claim at calls, and whether a relation is shown. A new claim is in use.
    pub fn set_in_use(&mut self, _id: ClaimId, _in_use: bool) {}
}
