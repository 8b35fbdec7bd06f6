//! From a basis to bounds: the template, its objectives, and whether what it gives is exact.

use std::collections::BTreeMap;

use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Bound, Expr, Function, Piece};

use super::candidates::Basis;
use super::group::{Group, Member, is_formula};
use super::pieces::Layout;
use super::probe::{Value, agree, bound_at};
use crate::proposers::Order;
use crate::prover::{ClaimId, Failure, Prover, Template};

/// The weight of the largest term in an objective.
const FULL_WEIGHT: f64 = 1e5;
/// One fit, and one proof, get one part in this many of a budget.
const FIT_SHARE: u64 = 12;
const PROOF_SHARE: u64 = 6;

/// A search for the bounds of a group.
pub(super) struct Fitter<'a, 'p, 's> {
    pub prover: &'p mut Prover<'s>,
    pub group: &'a Group<'a>,
    /// Whether a call is subtracted, so that only an exact claim can stand in for it.
    pub exact: bool,
    /// The members with each `min` replaced by one of its operands.
    pub variants: Vec<Function>,
    /// Bounds found before. Those that start later may hardly exceed them at the first values.
    pub ceiling: Option<Vec<Bound>>,
}

/// The form of a template, apart from its basis.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Plan {
    pub layout: Layout,
    pub start: Start,
}

/// Where the induction starts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Start {
    AtZero,
    /// After the first values, which are checked by evaluation.
    AfterValues,
    /// At this argument, whatever comes before. That proves nothing, but soon tells whether a basis grows enough.
    Far(u32),
}

/// Bounds that fit a template, and are not yet proved.
#[derive(Clone, PartialEq)]
pub(super) struct Draft {
    pub bounds: Vec<Bound>,
    pub plan: Plan,
    /// Whether they solve the equations at the sample points.
    pub exact: bool,
}

impl Plan {
    pub const PLAIN: Plan = Plan { layout: Layout::Bases, start: Start::AtZero };
}

impl<'a, 'p, 's> Fitter<'a, 'p, 's> {
    pub fn new(prover: &'p mut Prover<'s>, group: &'a Group<'a>) -> Self {
        Fitter { prover, group, exact: false, variants: Vec::new(), ceiling: None }
    }

    /// Bounds that were not found by fitting.
    pub fn draft(&self, bounds: Vec<Bound>) -> Draft {
        Draft { exact: self.is_exact(&bounds), bounds, plan: Plan::PLAIN }
    }

    /// Establishes the bounds, as exact if they are, and with as few pieces as can be proved.
    pub fn establish(&mut self, draft: &Draft) -> Result<Vec<ClaimId>, Failure> {
        let (fewer, evaluated) = (self.without_spare_pieces(&draft.bounds), self.evaluated(draft.plan));
        let mut attempts =
            vec![(&fewer, true), (&draft.bounds, true), (&fewer, false), (&draft.bounds, false)];
        attempts.retain(|(_, exact)| draft.exact || !exact);
        attempts.dedup();
        let mut outcome = Err(Failure::default());
        for (bounds, exact) in attempts {
            let claims = self.claims(bounds, exact);
            outcome = outcome.or_else(|_| {
                self.prover.with_share(PROOF_SHARE, |it| it.establish_evaluating(claims, &evaluated))
            });
        }
        outcome
    }

    /// The least bounds in a basis.
    pub fn fit(&mut self, basis: &Basis, plan: Plan) -> Result<Draft, Failure> {
        let mut template = Template::default();
        let mut levels: BTreeMap<(bool, Order), Vec<(Expr, f64)>> = BTreeMap::new();
        let mut bounds = Vec::new();
        for (place, (member, terms)) in self.group.members.iter().zip(basis).enumerate() {
            let terms: Vec<Expr> = terms.iter().map(|term| term.expr()).collect();
            let at_size =
                |size: f64| terms.iter().map(|term| member.value(term, &[size])).collect::<Vec<f64>>();
            let (mut pieces, recursive): (Vec<Piece>, Vec<bool>) =
                self.pieces(member, plan.layout).into_iter().unzip();
            for at in (0..pieces.len()).rev() {
                if is_formula(&pieces[at].value) {
                    continue;
                }
                let applies =
                    |point: &[f64]| pieces.iter().position(|it| member.holds(&it.guard, point)) == Some(at);
                let unknowns: Vec<Expr> = terms.iter().map(|_| template.unknown(true)).collect();
                for (unknown, (order, weight)) in unknowns.iter().zip(weights(member, &terms, &applies)) {
                    levels.entry((recursive[at], order)).or_default().push((unknown.clone(), weight));
                }
                let values =
                    (plan.start == Start::AfterValues).then(|| member.first_values(self.prover)).flatten();
                for &(size, value) in values.into_iter().flatten().filter(|it| applies(&[it.0])) {
                    let factors = at_size(size);
                    template.require(&factors, value);
                    if let Some(ceiling) = &self.ceiling {
                        let most =
                            2.0 + 1.5 * bound_at(&ceiling[place], &member.function.parameters, &[size]);
                        template.require(&factors.iter().map(|factor| -factor).collect::<Vec<_>>(), -most);
                    }
                }
                if let (Start::Far(start), [_]) = (plan.start, &member.function.parameters[..]) {
                    for size in [1, 2, 16].map(|times| f64::from(times * start)) {
                        let factors = at_size(size);
                        if applies(&[size]) && factors.iter().all(|factor| factor.abs() < 1e30) {
                            template.require(&factors, 0.0);
                        }
                    }
                }
                let products = unknowns.into_iter().zip(&terms).map(|(unknown, term)| unknown * term.clone());
                pieces[at].value = Expr::Sum(products.collect());
            }
            bounds.push(Bound { pieces });
        }
        template.claims = self.claims(&bounds, self.exact);
        template.objectives = levels.into_values().rev().map(objective).collect();
        (template.variants, template.evaluated) = (self.variants.clone(), self.evaluated(plan));
        template.rough = matches!(plan.start, Start::Far(_));
        self.group.pay(self.prover);
        let fit = self.prover.with_share(FIT_SHARE, |prover| prover.fit(&template))?;
        if template.rough {
            return Ok(Draft { bounds: Vec::new(), plan, exact: false });
        }
        let [rounded, unrounded] = [Some(fit.clone()), fit.unrounded()].map(|fit| {
            let (fit, mut bounds) = (fit?, bounds.clone());
            for piece in bounds.iter_mut().flat_map(|bound| &mut bound.pieces) {
                piece.value = fit.apply(&piece.value).tidy();
            }
            Some(Draft { plan, ..self.draft(bounds) })
        });
        unrounded.filter(|draft| draft.exact).or(rounded).ok_or_else(Failure::default)
    }

    /// Whether the bounds solve the equations at the sample points.
    fn is_exact(&self, bounds: &[Bound]) -> bool {
        let at = |member: usize, point: &[f64]| {
            bound_at(&bounds[member], &self.group.members[member].function.parameters, point)
        };
        let solves = |member: usize, point: &[f64]| {
            let value =
                self.group.step(member, point, &mut |callee, arguments| Value::plain(at(callee, arguments)));
            let bound = at(member, point);
            !bound.is_finite()
                || value.is_none_or(|value| !value.plain.is_finite() || agree(value.plain, bound))
        };
        self.group.members.iter().enumerate().all(|(at, member)| {
            let mut further = [6.0, 9.0, 11.0, 19.0].into_iter().flat_map(|size| member.large_points(size));
            member.points.iter().all(|point| solves(at, point)) && further.all(|point| solves(at, &point))
        })
    }

    /// For each member, how many first arguments the plan leaves to evaluation.
    fn evaluated(&mut self, plan: Plan) -> Vec<u32> {
        let count = |member: &Member| match plan.start {
            Start::AtZero => 0,
            Start::AfterValues => {
                member.first_values(self.prover).and_then(<[_]>::last).map_or(0, |it| it.0 as u32 + 1)
            }
            Start::Far(start) => start,
        };
        self.group.members.iter().map(count).collect()
    }

    fn claims(&self, bounds: &[Bound], exact: bool) -> Vec<Claim> {
        let claim = |(member, bound): (&Member, &Bound)| Claim {
            function: member.function.name.clone(),
            statement: Statement::Bound { bound: bound.clone(), potential: None, exact },
        };
        self.group.members.iter().zip(bounds).map(claim).collect()
    }
}

/// For each term of a piece, the objective that it counts in, and how much: its value where the piece applies.
///
/// Growth decides the objective, unless the piece applies at small arguments only.
fn weights(member: &Member, terms: &[Expr], applies: &dyn Fn(&[f64]) -> bool) -> Vec<(Order, f64)> {
    let order = |term: &Expr| Order::of(term, &member.varying);
    let size =
        if terms.iter().any(|term| order(term).is_exponential()) { 12.0 } else { 4096.0 * member.reach() };
    let inside =
        |points: Vec<Vec<f64>>| -> Vec<Vec<f64>> { points.into_iter().filter(|it| applies(it)).collect() };
    let mut points = inside(member.large_points(size));
    if points.is_empty() {
        points = inside(member.edge_points(size));
    }
    let unbounded = !points.is_empty() || !inside(member.large_points(1e9)).is_empty();
    if !unbounded {
        points = inside(member.points.clone());
    }
    let weight = |term: &Expr| points.iter().map(|point| member.value(term, point)).sum::<f64>();
    terms.iter().map(|term| (if unbounded { order(term) } else { Order::default() }, weight(term))).collect()
}

/// The sum of the unknowns, by whole weights in the given proportions.
fn objective(level: Vec<(Expr, f64)>) -> Expr {
    let largest = level.iter().map(|(_, weight)| weight.abs()).fold(0.0, f64::max);
    let whole = |weight: f64| {
        Some((FULL_WEIGHT * weight / largest).round() as i64).filter(|it| *it != 0).unwrap_or(1)
    };
    Expr::Sum(level.into_iter().map(|(unknown, weight)| unknown * Expr::int(whole(weight))).collect())
}
