//! The search for a bound on the cost of a component, within given domains.

use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Bound, Expr, Sort};

use super::descent::Norms;
use super::estimate::Estimator;
use super::ladder::{Ladder, Shape, Work};
use super::pieces::Trim;
use super::survey::{Site, Survey};
use super::template::{Draft, Role};
use super::term::{LINEAR, Order, Term, Terms, terms_of};
use super::{Solved, Solver, obstacle};
use crate::Obstacle;
use crate::prover::{ClaimId, Failure};
use crate::relate::{Place, Row, expression};

/// The most clauses of callees that are given a potential to suit one caller.
const MAX_LENT_CLAUSES: usize = 40;
/// The highest degree of the bound on such a callee.
const MAX_LENT_DEGREE: u32 = 2;

impl<'a> Solver<'_, 'a> {
    /// Proves a bound on each member, from the first of at most `rungs` shapes that fits.
    pub(super) fn bound_costs(
        &mut self,
        surveys: &[Survey<'a>],
        norms: &[Norms],
        rungs: usize,
    ) -> Result<(), Obstacle> {
        let mut blocked = None;
        let work: Vec<Work> = surveys.iter().map(|survey| self.work(survey, &mut blocked)).collect();
        let lenders = self.lenders(surveys);
        let mut failure = Failure::default();
        for shapes in (Ladder { surveys, norms, sizes: &self.sizes, multiplicity: 1 })
            .rungs(&work)
            .into_iter()
            .take(rungs)
        {
            match self.fit(surveys, &shapes, &lenders) {
                Ok(claims) => {
                    for ((survey, shape), claim) in surveys.iter().zip(shapes).zip(claims) {
                        let solved = self.solved(survey, shape, claim);
                        self.solved.insert(survey.name(), Ok(solved));
                    }
                    return Ok(());
                }
                Err(latest) => failure = latest,
            }
            if failure.exhausted {
                break;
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
                (_, Some(callee)) => callee.terms.clone(),
                _ => continue,
            };
            if let Some(callee) =
                self.callee(site).filter(|callee| callee.order.logarithms > 0 && callee.order.degree > 0)
            {
                let inputs = site.callee.map_or(&[][..], |callee| &self.summaries[callee].frame.inputs);
                let region = callee.shape.regions.last().into_iter().flatten();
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
    fn callee(&self, site: &Site) -> Option<&Solved<'a>> {
        self.solved.get(site.callee?)?.as_ref().ok()
    }

    /// The callees whose cost may be set against what they return, so that it is spread over later calls.
    fn lenders(&self, surveys: &[Survey<'a>]) -> Vec<&'a str> {
        let sites = || surveys.iter().flat_map(|survey| &survey.sites);
        let costly = sites().filter(|site| self.callee(site).is_some_and(|callee| callee.order.degree > 0));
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

    /// Finds and proves the least bounds of these shapes.
    fn fit(
        &mut self,
        surveys: &[Survey<'a>],
        shapes: &[Shape],
        lenders: &[&'a str],
    ) -> Result<Vec<ClaimId>, Failure> {
        let mut draft = Draft::default();
        let is_recursive = surveys[0].recursions().next().is_some();
        for (survey, shape) in surveys.iter().zip(shapes) {
            let bound = draft.bound(&survey.frame, &survey.domain, shape, Role::Main);
            let is_consumed =
                is_recursive && !self.summaries[survey.name()].is_function && self.feeds_work(surveys);
            let potential = is_consumed.then(|| draft.potential(&survey.frame, &shape.terms));
            draft.claim(&survey.frame, Statement::Bound { bound, potential, exact: false });
        }
        for name in lenders {
            let (Ok(solved), frame) = (&self.solved[name], &self.summaries[name].frame) else { continue };
            let mut shape = solved.shape.clone();
            let naturals = frame.function.parameters.iter().filter(|size| size.sort == Sort::Natural);
            shape.terms.extend(naturals.map(|size| Term::of(Expr::variable(&size.name))));
            let bound = draft.bound(frame, &solved.domain, &shape, Role::Helper);
            let potential = Some(draft.potential(frame, &shape.terms));
            draft.claim(frame, Statement::Bound { bound, potential, exact: false });
        }
        let template = draft.finish();
        let claims = self.prover.fit(&template)?.claims(&template);
        let own = || claims.iter().zip(surveys);
        let mut simpler: Vec<Vec<Claim>> = [Trim::AllPieces, Trim::IdlePieces]
            .map(|trim| own().map(|(claim, survey)| trim.apply(claim, survey)).collect())
            .into();
        simpler.dedup();
        for plain in simpler.into_iter().filter(|plain| *plain != claims) {
            if let Ok(proved) = self.prover.establish(plain) {
                return Ok(proved);
            }
        }
        let mut proved = self.prover.establish(claims)?;
        for lent in proved.split_off(surveys.len()) {
            self.prover.set_in_use(lent, false);
        }
        Ok(proved)
    }

    /// Whether some clause does work that depends on sizes after a recursive call has returned.
    fn feeds_work(&self, surveys: &[Survey<'a>]) -> bool {
        surveys.iter().any(|survey| {
            survey.sites.chunk_by(|a, b| a.clause == b.clause).any(|sites| {
                let mut later = sites.iter().skip_while(|site| site.member.is_none()).skip(1);
                later.any(|site| {
                    let takes_result = |step: usize| {
                        let clause = &survey.frame.procedure.clauses[site.clause];
                        let sizes = crate::relate::names_in(clause.steps[step].expressions());
                        clause.steps[..step].iter().any(|earlier| matches!(earlier,
                            recurra_recurrence::Step::Call { results: Some(results), .. } if results.iter().any(|name| sizes.contains(name.as_str()))))
                    };
                    self.callee(site).is_some_and(|callee| callee.may_lend)
                        || matches!(site.place, Place::Call(step) if site.member.is_some() && takes_result(step))
                })
            })
        })
    }

    fn solved(&self, survey: &Survey<'a>, shape: Shape, claim: ClaimId) -> Solved<'a> {
        let pieces = match &self.prover.claim(claim).statement {
            Statement::Bound { bound: Bound { pieces }, .. } => pieces.as_slice(),
            _ => &[],
        };
        let terms: Terms = pieces.iter().flat_map(|piece| terms_of(&piece.value)).collect();
        let order = terms.iter().map(|term| term.order(survey.parameters())).max().unwrap_or_default();
        let is_plain = |order: Order| {
            order.exponential == 0 && order.logarithms == 0 && order.degree <= MAX_LENT_DEGREE * LINEAR
        };
        let may_lend = order.degree > 0
            && shape.terms.iter().all(|term| is_plain(term.order(survey.parameters())))
            && !self.summaries[survey.name()].is_function;
        let callees = survey.sites.iter().filter_map(|site| site.callee).collect();
        Solved { claim, domain: survey.domain.clone(), shape, terms, order, may_lend, callees }
    }
}
