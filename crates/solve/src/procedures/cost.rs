//! The search for a bound on the cost of a component, within given domains.

use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Bound, Expr, Sort, Step, Variable};

use super::candidates::{Candidate, Candidates, Work};
use super::demand::Interest;
use super::descent::Norms;
use super::estimate::Estimator;
use super::pieces::{Proofs, bound};
use super::shape::{Shape, phases};
use super::survey::{Site, Survey};
use super::template::{Draft, Role};
use super::{SIDE_SHARE, Solver, obstacle, pieces};
use crate::Obstacle;
use crate::proposers::{self, LINEAR, Order, Term, Terms, terms_of};
use crate::prover::{ClaimId, Failure, Prover, Template};
use crate::relate::{Place, Row, expression, names_in};

/// The most clauses of callees that are given a potential to suit one caller.
const MAX_LENT_CLAUSES: usize = 40;
/// The highest degree of the bound on such a callee.
const MAX_LENT_DEGREE: i64 = 2;
/// One shape gets one part in this many of a component's budget.
const SHAPE_SHARE: u64 = 8;
/// A shape without recursion, or with a fractional power or an exponential, is all but sure to fit, so it gets more.
const LIKELY_SHARE: u64 = 2;
/// The attempt to improve a bound with potentials gets one part in this many.
const IMPROVEMENT_SHARE: u64 = 30;
/// That attempt takes several times the work of the plain one, so it is not made if that took more than this.
const IMPROVABLE_SHARE: u64 = 3 * IMPROVEMENT_SHARE;

/// Which shapes a search tries.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reach {
    /// Those with the slowest terms.
    First,
    /// Those that grow more slowly than a square.
    Linear,
    Polynomial,
    All,
}

/// A procedure with a bound.
pub(super) struct Solved<'a> {
    /// The bound that callers use.
    pub version: Version,
    /// Claims that its proof needs and callers do not.
    pub support: Vec<ClaimId>,
    /// Forms in its inputs that are at least 0 wherever the bound applies.
    pub domain: Vec<Row>,
    /// The shape that the bound was found in.
    shape: Shape,
    /// If it does not recur, the regions of its inputs that lead to different calls.
    branches: Vec<Vec<Row>>,
    /// Whether a caller may gain from a bound that depends on the results too.
    may_lend: bool,
    callees: Vec<&'a str>,
}

/// A bound that has been proved.
pub(super) struct Version {
    pub claim: ClaimId,
    pub bound: Bound,
    /// The terms that the bound adds.
    terms: Terms,
    /// The fastest of their orders.
    pub order: Order,
}

impl Version {
    pub fn of(prover: &Prover, claim: ClaimId, sizes: &[Variable]) -> Version {
        let bound = Bound { pieces: bound(prover.claim(claim)).to_vec() };
        let terms: Terms = bound.pieces.iter().flat_map(|piece| terms_of(&piece.value)).collect();
        let order = terms.iter().map(|term| term.order(sizes)).max().unwrap_or_default();
        Version { claim, bound, terms, order }
    }
}

impl<'a> Solver<'_, 'a> {
    /// Proves a bound on each member, from the first shape within reach that fits.
    pub(super) fn bound_costs(
        &mut self,
        surveys: &[Survey<'a>],
        norms: &[Norms],
        reach: Reach,
    ) -> Result<(), Obstacle> {
        let mut blocked = None;
        let work: Vec<Work> = surveys.iter().map(|survey| self.work(survey, &mut blocked)).collect();
        let lenders = self.lenders(surveys);
        let counts_calls = surveys.iter().all(Survey::pays_to_recur);
        let sizes = self.sizes.clone();
        let candidates = Candidates { surveys, norms, sizes: &sizes, multiplicity: 1, counts_calls };
        let (proposers, list) = candidates.list(&work);
        proposers::record_others(self.prover, &proposers);
        let (mut failure, mut first, mut is_over) = (Failure::default(), None, false);
        let mut deadline = self.prover.spent().saturating_add(self.patience);
        for Candidate { proposer, shapes } in list {
            let top = top(&surveys[0], &shapes[0]);
            let is_in_reach = match reach {
                Reach::First => *first.get_or_insert_with(|| shapes[0].terms.clone()) == shapes[0].terms,
                Reach::Linear => !top.is_exponential() && top.degree < 2 * LINEAR,
                Reach::Polynomial => !top.is_exponential(),
                Reach::All => true,
            };
            let start = self.prover.spent();
            if !is_in_reach || is_over || start > deadline {
                failure.exhausted |= is_in_reach;
                break;
            }
            let outcome = self.fit(surveys, norms, &shapes, &lenders);
            proposer.record(self.prover, start, &outcome);
            match outcome {
                Ok(Proofs { shown, support }) => {
                    for ((survey, shape), claim) in surveys.iter().zip(shapes).zip(shown) {
                        let solved = self.solved(survey, shape, claim, support.clone());
                        self.solved.insert(survey.name(), Ok(solved));
                    }
                    return Ok(());
                }
                // A power has a coarser one after it, which is easier to prove, and so keeps its turn.
                Err(latest) if top.is_fractional() || top.is_exponential() => {
                    deadline = deadline.saturating_add(self.prover.spent() - start);
                    failure = latest;
                    is_over = !self.prover.spend(0);
                }
                Err(latest) => (is_over, failure) = (latest.exhausted, latest),
            }
        }
        let culprit = &surveys[failure.claim.min(surveys.len() - 1)];
        Err(blocked.unwrap_or_else(|| obstacle::unfitted(culprit, &failure)))
    }

    /// What a run pays outside its recursive calls. `blocked` gets the first payment that has no estimate.
    fn work(&self, survey: &Survey<'a>, blocked: &mut Option<Obstacle>) -> Work {
        let estimator = Estimator::new(survey, &self.sizes);
        let mut work = Work::default();
        for site in &survey.sites {
            let paid = match (&site.place, self.callee(site)) {
                (Place::Charge(amount, _), _) => terms_of(amount),
                (_, Some(callee)) => callee.version.terms.clone(),
                _ => continue,
            };
            let is_uneven = |version: &Version| {
                version.bound.pieces.len() > 1 && version.order.logarithms > 0 && version.order.degree > 0
            };
            if let Some(callee) = self.callee(site).filter(|callee| is_uneven(&callee.version)) {
                let inputs = site.callee.map_or(&[][..], |callee| &self.summaries[callee].frame.inputs);
                let region = callee.shape.region.iter();
                let region: Vec<Row> =
                    region.filter_map(|form| survey.form_at(site, &expression(form, inputs))).collect();
                work.uneven.extend(site.cases.iter().filter_map(|case| case.within(&region).ok()?));
            }
            for term in &paid {
                match estimator.term(site, term) {
                    Some(terms) => work.add(terms, survey),
                    None => {
                        let sizes =
                            site.callee.map_or(&[][..], |callee| &self.summaries[callee].frame.inputs);
                        let is_wild = |name: &str| {
                            term.expr().mentions(name)
                                && estimator.term(site, &Term::of(Expr::variable(name))).is_none()
                        };
                        blocked.get_or_insert_with(|| {
                            obstacle::unbounded(survey, site, sizes.iter().find(|size| is_wild(&size.name)))
                        });
                    }
                }
            }
        }
        work
    }

    /// The solved procedure that is called at a site.
    pub(super) fn callee(&self, site: &Site) -> Option<&Solved<'a>> {
        self.solved.get(site.callee?)?.as_ref().ok()
    }

    /// The callees whose cost may be set against what they return, so that it is spread over later calls.
    fn lenders(&self, surveys: &[Survey<'a>]) -> Vec<&'a str> {
        let sites = || surveys.iter().flat_map(|survey| &survey.sites);
        let costly =
            sites().filter(|site| self.callee(site).is_some_and(|callee| callee.version.order.degree > 0));
        if sites().all(|site| site.member.is_none()) && costly.count() < 2 {
            return Vec::new();
        }
        let mut pending: Vec<&str> = sites().filter_map(|site| site.callee).collect();
        let (mut lenders, mut clauses) = (Vec::new(), 0);
        while let Some(name) = pending.pop() {
            let Some(Ok(solved)) = self.solved.get(name).filter(|_| !lenders.contains(&name)) else {
                continue;
            };
            let count = self.summaries[name].frame.procedure.clauses.len();
            if solved.may_lend && clauses + count <= MAX_LENT_CLAUSES {
                clauses += count;
                lenders.push(name);
                pending.extend(&solved.callees);
            }
        }
        lenders
    }

    /// Finds and proves the least bounds of these shapes: without potentials, unless those make a difference.
    fn fit(
        &mut self,
        surveys: &[Survey<'a>],
        norms: &[Norms],
        shapes: &[Shape],
        lenders: &[&'a str],
    ) -> Result<Proofs, Failure> {
        if let ([survey], [shape], []) = (surveys, shapes, lenders)
            && let Some(claim) = self.direct(survey, norms, shape)
            && let Ok(proofs) = self.established(vec![claim], surveys, shapes)
        {
            return Ok(proofs);
        }
        let is_consumed = surveys.iter().any(|survey| self.has_loose_result(survey.name()))
            && surveys.iter().any(|survey| self.feeds_work(survey));
        let start = self.prover.spent();
        let fitted = self.fitted(shape_share(surveys, shapes), &self.template(surveys, shapes, &[], false));
        let is_hopeless = match &fitted {
            Ok(_) => self.prover.spent() - start > self.prover.share(IMPROVABLE_SHARE),
            Err(failure) => failure.exhausted,
        };
        if (is_consumed || !lenders.is_empty()) && !is_hopeless {
            let share = if fitted.is_ok() { IMPROVEMENT_SHARE } else { SIDE_SHARE };
            if let Ok(amortised) = self.fitted(share, &self.template(surveys, shapes, lenders, is_consumed)) {
                let is_same =
                    |plain: &Vec<Claim>| plain.iter().zip(&amortised).all(|(a, b)| bound(a) == bound(b));
                if !fitted.as_ref().is_ok_and(is_same)
                    && let Ok(proved) = self.established(amortised, surveys, shapes)
                {
                    return Ok(proved);
                }
            }
        }
        self.established(fitted?, surveys, shapes)
    }

    fn fitted(&mut self, share: u64, template: &Template) -> Result<Vec<Claim>, Failure> {
        let claims = self.prover.with_share(share, |prover| prover.fit(template))?.claims(template);
        Ok(claims)
    }

    fn established(
        &mut self,
        claims: Vec<Claim>,
        surveys: &[Survey],
        shapes: &[Shape],
    ) -> Result<Proofs, Failure> {
        self.prover.with_share(shape_share(surveys, shapes), |prover| {
            pieces::establish_plainly(prover, claims, surveys, shapes)
        })
    }

    /// Bounds of these shapes with unknown coefficients, and bounds with potentials on the lenders.
    fn template(
        &self,
        surveys: &[Survey<'a>],
        shapes: &[Shape],
        lenders: &[&'a str],
        is_consumed: bool,
    ) -> Template {
        let mut draft = Draft::default();
        for (survey, shape) in surveys.iter().zip(shapes) {
            let bound = draft.bound(&survey.frame, &survey.domain, shape, Role::Main);
            let potential = (is_consumed && self.has_loose_result(survey.name()))
                .then(|| draft.potential(&survey.frame, &shape.terms));
            draft.claim(&survey.frame, Statement::Bound { bound, potential, exact: false });
        }
        for name in lenders {
            let (Ok(solved), frame) = (&self.solved[name], &self.summaries[name].frame) else { continue };
            let mut shape = solved.shape.clone();
            shape.phases.extend(solved.branches.iter().cloned());
            let naturals = frame.function.parameters.iter().filter(|size| size.sort == Sort::Natural);
            shape.terms.extend(naturals.map(|size| Term::of(Expr::variable(&size.name))));
            let bound = draft.bound(frame, &solved.domain, &shape, Role::Helper);
            let potential = Some(draft.potential(frame, &shape.terms));
            draft.claim(frame, Statement::Bound { bound, potential, exact: false });
        }
        draft.finish()
    }

    /// Whether a later step reads a result of the function that its inputs do not settle.
    fn has_loose_result(&self, name: &'a str) -> bool {
        self.summaries[name].loose.iter().any(|result| self.demand.of(name, *result) == Interest::Read)
    }

    /// Whether some clause does work that depends on a result after a recursive call has returned.
    fn feeds_work(&self, survey: &Survey<'a>) -> bool {
        let is_costly = |site: &&Site| {
            site.member.is_some() || self.callee(site).is_some_and(|callee| callee.version.order.degree > 0)
        };
        let takes_result = |site: &Site| {
            let Place::Call(step) = site.place else { return false };
            let steps = &survey.frame.procedure.clauses[site.clause].steps;
            let sizes = names_in(steps[step].expressions());
            steps[..step].iter().any(|earlier| match earlier {
                Step::Call { results: Some(results), .. } => {
                    results.iter().any(|name| sizes.contains(&**name))
                }
                _ => false,
            })
        };
        survey.sites.chunk_by(|a, b| a.clause == b.clause).any(|sites| {
            sites.iter().skip_while(|site| site.member.is_none()).skip(1).filter(is_costly).any(takes_result)
        })
    }

    fn solved(&self, survey: &Survey<'a>, shape: Shape, claim: ClaimId, support: Vec<ClaimId>) -> Solved<'a> {
        let version = Version::of(self.prover, claim, survey.parameters());
        let is_plain = |order: Order| {
            order.exponential == 0 && order.logarithms <= 0 && order.degree <= MAX_LENT_DEGREE * LINEAR
        };
        let may_lend = version.order.degree > 0
            && shape.terms.iter().all(|term| is_plain(term.order(survey.parameters())))
            && self.has_loose_result(survey.name());
        let callees = survey.sites.iter().filter_map(|site| site.callee).collect();
        let is_straight = may_lend && survey.recursions().next().is_none();
        let branches = if is_straight { phases(survey, survey.sites.iter()) } else { Vec::new() };
        let domain = survey.domain.clone();
        Solved { version, support, domain, shape, branches, may_lend, callees }
    }
}

/// The growth of the fastest term.
fn top(survey: &Survey, shape: &Shape) -> Order {
    shape.terms.iter().map(|term| term.order(survey.parameters())).max().unwrap_or_default()
}

fn shape_share(surveys: &[Survey], shapes: &[Shape]) -> u64 {
    let is_power = |order: Order| order.is_fractional() || order.is_exponential();
    let has_power = shapes[0].terms.iter().any(|term| is_power(term.order(surveys[0].parameters())));
    let is_likely = surveys[0].recursions().next().is_none() || has_power;
    if is_likely { LIKELY_SHARE } else { SHAPE_SHARE }
}
