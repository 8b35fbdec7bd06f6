//! Relations between parameters and results: the linear ones, then formulas for results that outgrow them.

use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Definition, Expr, Function, Procedure, Step};

use super::candidates::{Candidates, Work};
use super::demand::Interest;
use super::descent::Norms;
use super::domain::Guess;
use super::estimate::{Ceiling, Estimator};
use super::survey::Survey;
use super::template::{Draft, Role};
use super::{SEARCH_SHARE, SIDE_SHARE, Solver};
use crate::proposers::Terms;
use crate::prover::{ClaimId, Failure};
use crate::relate::{self, Frame, Place, Summary, unit};

/// A formula that is only for show gets one part in this many of a component's budget.
const SHOW_SHARE: u64 = 150;
/// The most inputs and results of a procedure whose cases are looked for only for show.
const MAX_SHOWN_SIZES: usize = 4;
/// The most times that the result of a recursive call may count in its caller's.
const MAX_MULTIPLICITY: i64 = 4;

/// How a result is made from the results of recursive calls.
#[derive(Clone, Copy)]
struct Uses {
    /// The most times that it counts one of them.
    multiplicity: i64,
    /// The most of them that it adds up.
    calls: usize,
}

impl<'a> Solver<'_, 'a> {
    /// Proves what it can of the linear relations of a component, and keeps their summaries.
    pub(super) fn relate(&mut self, frames: &[Frame<'a>]) {
        let wants_cases = |frame: &Frame<'a>| {
            let mut results = 0..frame.procedure.results.len();
            let is_small = frame.inputs.len() + results.len() <= MAX_SHOWN_SIZES;
            let least = if is_small { Interest::Shown } else { Interest::Read };
            results.any(|result| self.demand.of(&frame.function.name, result) >= least)
        };
        let mut summaries =
            relate::infer(frames, &self.summaries, frames.iter().any(wants_cases), &mut self.fuel);
        let mut hulls: Vec<Vec<Condition>> =
            summaries.iter().map(|summary| conjuncts(&summary.hull)).collect();
        let whole = |hulls: &[Vec<Condition>]| {
            let said = frames.iter().zip(hulls).filter(|(_, hull)| !hull.is_empty());
            said.map(|(frame, hull)| relation(frame, relate::all(hull.clone()))).collect::<Vec<Claim>>()
        };
        if self.establish_aside(whole(&hulls)).is_err() {
            // Drop each conjunct whose proof fails, until the rest prove one another.
            loop {
                let places: Vec<(usize, usize)> = (0..hulls.len())
                    .flat_map(|member| (0..hulls[member].len()).map(move |at| (member, at)))
                    .collect();
                let claims =
                    places.iter().map(|(member, at)| relation(&frames[*member], hulls[*member][*at].clone()));
                match self
                    .establish_aside(claims.collect())
                    .map_err(|failure| places.get(failure.claim).filter(|_| !failure.exhausted))
                {
                    Ok(_) => break,
                    Err(Some((member, at))) => drop(hulls[*member].remove(*at)),
                    Err(None) => break hulls.fill(Vec::new()),
                }
            }
            for (summary, hull) in summaries.iter_mut().zip(hulls) {
                *summary = Summary {
                    hull: relate::all(hull),
                    cases: summary.cases.take(),
                    ..Summary::empty(&summary.frame)
                };
            }
        }
        let cases =
            summaries.iter().filter_map(|summary| Some(relation(&summary.frame, summary.cases.clone()?)));
        match self.establish_aside(cases.collect()) {
            Ok(claims) => {
                let split = summaries.iter().filter(|summary| summary.cases.is_some());
                self.case_claims
                    .extend(split.map(|summary| summary.frame.function.name.as_str()).zip(claims));
            }
            Err(_) => summaries.iter_mut().for_each(|summary| summary.cases = None),
        }
        self.summaries
            .extend(summaries.into_iter().map(|summary| (summary.frame.function.name.as_str(), summary)));
    }

    /// Looks for formulas that bound the results which no linear form does, then for logarithms and roots that
    /// bound the others more closely. It gives the surveys as they are with those.
    pub(super) fn bound_results(
        &mut self,
        frames: &[Frame<'a>],
        surveys: Vec<Survey<'a>>,
        norms: &[Norms],
    ) -> Vec<Survey<'a>> {
        let mut unbounded = self.results(&surveys, Interest::Shown, |summary| summary.curved.clone());
        unbounded.retain(|results| self.bound_peak(&surveys, results[0]).is_none());
        self.bound_each(&surveys, norms, unbounded, |_| true);
        let linear = self.results(&surveys, Interest::Read, |summary| {
            summary.loose.iter().copied().filter(|result| !summary.curved.contains(result)).collect()
        });
        if linear.is_empty() || !self.has_concave_terms(&surveys, norms) {
            return surveys;
        }
        let mark = |solver: &mut Self, results: &[Vec<usize>], is_curved: bool| {
            for (survey, result) in results.iter().flat_map(|results| surveys.iter().zip(results)) {
                solver.summaries.entry(survey.name()).and_modify(|summary| match is_curved {
                    true => summary.curved.push(*result),
                    false => summary.curved.retain(|other| other != result),
                });
            }
        };
        mark(self, &linear, true);
        let followed = self.survey(frames, &Guess::of(&surveys));
        let failed = match &followed {
            Ok(followed) => self.bound_each(followed, norms, linear.clone(), is_concave),
            Err(_) => linear.clone(),
        };
        mark(self, &failed, false);
        followed.ok().filter(|_| failed.is_empty()).unwrap_or(surveys)
    }

    pub(super) fn establish_aside(&mut self, claims: Vec<Claim>) -> Result<Vec<ClaimId>, Failure> {
        self.prover.with_share(SIDE_SHARE, |prover| prover.establish(claims))
    }

    /// The results among `kind` that matter at least so much and have no formula, in step: the first of each
    /// member, then the second, and so on.
    fn results(
        &self,
        surveys: &[Survey<'a>],
        least: Interest,
        kind: impl Fn(&Summary) -> Vec<usize>,
    ) -> Vec<Vec<usize>> {
        let open = |survey: &Survey<'a>| {
            let (name, mut results) = (survey.name(), kind(&self.summaries[survey.name()]));
            results.retain(|result| self.demand.of(name, *result) >= least);
            results.retain(|result| !self.sizes.contains_key(&(name, *result)));
            results
        };
        let open: Vec<Vec<usize>> = surveys.iter().map(open).collect();
        let steps = 0..open.iter().map(Vec::len).min().unwrap_or(0);
        steps.map(|step| open.iter().map(|results| results[step]).collect()).collect()
    }

    /// Whether the recursion, or a result that it uses, brings in a logarithm or a root.
    fn has_concave_terms(&self, surveys: &[Survey<'a>], norms: &[Norms]) -> bool {
        let is_inherited = |survey: &Survey<'a>| {
            let calls = survey.sites.iter().filter_map(|site| site.callee);
            let formulas = calls.flat_map(|callee| self.sizes.range((callee, 0)..(callee, usize::MAX)));
            formulas.into_iter().any(|(_, formula)| is_concave(formula))
        };
        surveys.iter().any(is_inherited)
            || (Candidates { surveys, norms, sizes: &self.sizes, multiplicity: 1, counts_calls: false })
                .has_concave_counts()
    }

    /// Bounds results, each of which may need another first, by formulas that are `useful`. It gives those left.
    fn bound_each(
        &mut self,
        surveys: &[Survey<'a>],
        norms: &[Norms],
        mut pending: Vec<Vec<usize>>,
        useful: fn(&Expr) -> bool,
    ) -> Vec<Vec<usize>> {
        let deadline = self.prover.spent().saturating_add(self.patience / 2);
        loop {
            let before = pending.len();
            pending.retain(|results| {
                self.prover.spent() > deadline || self.bound_result(surveys, norms, results, useful).is_none()
            });
            if pending.len() == before {
                return pending;
            }
        }
    }

    /// Bounds one result of each member.
    fn bound_result(
        &mut self,
        surveys: &[Survey<'a>],
        norms: &[Norms],
        results: &[usize],
        useful: fn(&Expr) -> bool,
    ) -> Option<()> {
        let is_read = self.demand.of(surveys[0].name(), results[0]) == Interest::Read;
        let share = if is_read { SIDE_SHARE } else { SHOW_SHARE };
        let mut uses = Uses { multiplicity: 1, calls: 0 };
        let work = surveys
            .iter()
            .zip(results)
            .map(|(survey, result)| self.growth(survey, *result, results, &mut uses));
        let work = work.collect::<Option<Vec<Work>>>()?;
        let multiplicity =
            usize::try_from(uses.multiplicity).ok().filter(|_| uses.multiplicity <= MAX_MULTIPLICITY)?;
        let variants: Vec<Function> =
            surveys.iter().filter(|_| uses.calls == 1).map(|survey| one_call_each(survey, results)).collect();
        let candidates = Candidates { surveys, norms, sizes: &self.sizes, multiplicity, counts_calls: false };
        let shapes = candidates.list(&work).1.map(|candidate| candidate.shapes);
        let mut rungs: Vec<Vec<Terms>> =
            shapes.map(|rung| rung.into_iter().map(|shape| shape.terms).collect()).collect();
        rungs.dedup();
        let deadline = self.prover.spent().saturating_add(self.patience * SEARCH_SHARE / share);
        for rung in rungs {
            (self.prover.spent() <= deadline).then_some(())?;
            let mut draft = Draft::default();
            let formulas: Vec<Expr> = surveys
                .iter()
                .zip(&rung)
                .map(|(survey, terms)| draft.sum(terms, survey.parameters(), Role::Main))
                .collect();
            let claims = |formulas: &[Expr], comparison| -> Vec<Claim> {
                let claim = |((survey, result), formula): ((&Survey, &usize), &Expr)| {
                    let name = &survey.frame.procedure.results[*result].name;
                    let outside = survey
                        .domain
                        .iter()
                        .map(|form| relate::inequality(&relate::opposite(form), &survey.frame.inputs));
                    let mut parts: Vec<Condition> = outside.collect();
                    parts.push(Condition::Compare(Expr::variable(name), comparison, formula.clone()));
                    relation(
                        &survey.frame,
                        if parts.len() == 1 { parts.remove(0) } else { Condition::Any(parts) },
                    )
                };
                surveys.iter().zip(results).zip(formulas).map(claim).collect()
            };
            let mut template = draft.finish();
            // A hypothesis with unknowns counts once at each call. So it is stated as often as it has to count,
            // each copy with a slack of its own that keeps it apart from the others.
            template.claims = claims(&formulas, Comparison::Le);
            template.variants.clone_from(&variants);
            for _ in 1..multiplicity {
                let copy: Vec<Expr> =
                    formulas.iter().map(|formula| formula.clone() + template.unknown(false)).collect();
                template.claims.extend(claims(&copy, Comparison::Le));
            }
            let fit = match self.prover.with_share(share, |prover| prover.fit(&template)) {
                Ok(fit) => fit,
                Err(failure) if failure.exhausted => return None,
                Err(_) => continue,
            };
            let formulas: Vec<Expr> = formulas.iter().map(|formula| fit.apply(formula).tidy()).collect();
            formulas.iter().any(useful).then_some(())?;
            if [Comparison::Eq, Comparison::Le].into_iter().any(|comparison| {
                self.prover
                    .with_share(share, |prover| prover.establish(claims(&formulas, comparison)))
                    .is_ok()
            }) {
                self.sizes.extend(
                    surveys
                        .iter()
                        .zip(results)
                        .map(|(survey, result)| (survey.name(), *result))
                        .zip(formulas),
                );
                return Some(());
            }
        }
        None
    }

    /// What one run adds to a result, beyond the results in `targets` of its recursive calls.
    fn growth(&self, survey: &Survey<'a>, result: usize, targets: &[usize], uses: &mut Uses) -> Option<Work> {
        let estimator = Estimator::new(survey, &self.sizes);
        let mut work = Work::default();
        for site in survey.sites.iter().filter(|site| site.place == Place::Return) {
            let value = unit(site.dimension(), site.dimension() + 1 + result - site.names.len());
            let uses_of = |ceiling: &Ceiling| {
                let seeds =
                    survey.seeds[site.clause].iter().zip(&ceiling.form[survey.width() + 1..]).enumerate();
                let own = seeds.filter(|(index, (seed, factor))| {
                    let member = estimator.source(site, *index).and_then(|source| source.member);
                    **factor > 0 && member.is_some_and(|member| targets[member] == seed.result)
                });
                own.fold(Uses { multiplicity: 1, calls: 0 }, |uses, (_, (_, factor))| Uses {
                    multiplicity: uses.multiplicity.max((factor + ceiling.divisor - 1) / ceiling.divisor),
                    calls: uses.calls + 1,
                })
            };
            for case in &site.cases {
                let ceilings = estimator.ceilings_in(site, case, &value)?;
                let estimate = |ceiling| Some((uses_of(ceiling), estimator.of_ceiling(site, ceiling)?));
                let mut options: Vec<(Uses, Terms)> = ceilings.iter().filter_map(estimate).collect();
                let least = options.iter().map(|(uses, _)| uses.multiplicity).min()?;
                options.retain(|(uses, _)| uses.multiplicity == least);
                let calls = options.iter().map(|(uses, _)| uses.calls).filter(|calls| *calls > 0).min();
                *uses = Uses {
                    multiplicity: least.max(uses.multiplicity),
                    calls: calls.unwrap_or(0).max(uses.calls),
                };
                work.add(options.into_iter().flat_map(|(_, terms)| terms).collect(), survey);
            }
        }
        Some(work)
    }
}

/// A stand-in for a procedure whose result is made from the greatest of those of its recursive calls, as a height is.
///
/// A fit counts the claim at every call. So each clause gets a copy for each call, in which the others give 0.
fn one_call_each(survey: &Survey, targets: &[usize]) -> Function {
    let mut clauses = Vec::new();
    for (index, clause) in survey.frame.procedure.clauses.iter().enumerate() {
        let calls = survey.recursions().filter(|(site, _)| site.clause == index);
        let calls: Vec<(usize, usize)> = calls
            .filter_map(|(site, callee)| match site.place {
                Place::Call(step) => Some((step, targets[callee])),
                _ => None,
            })
            .collect();
        for kept in 0..calls.len().max(1) {
            let mut copy = clause.clone();
            for (_, (step, target)) in calls.iter().enumerate().filter(|(at, _)| *at != kept) {
                if let Step::Call { results: Some(results), .. } = &clause.steps[*step] {
                    let size = Expr::variable(&results[*target]);
                    copy.steps[*step] = Step::Assume(Condition::Compare(size, Comparison::Eq, Expr::int(0)));
                }
            }
            clauses.push(copy);
        }
    }
    let procedure = Procedure { results: survey.frame.procedure.results.clone(), clauses };
    Function { definition: Definition::Procedure(procedure), ..survey.frame.function.clone() }
}

pub(super) fn relation(frame: &Frame, condition: Condition) -> Claim {
    Claim { function: frame.function.name.clone(), statement: Statement::Relation(condition) }
}

fn conjuncts(condition: &Condition) -> Vec<Condition> {
    match condition {
        Condition::All(parts) => parts.clone(),
        other => vec![other.clone()],
    }
}

/// Whether the formula holds a logarithm or a root.
fn is_concave(formula: &Expr) -> bool {
    matches!(formula, Expr::Log(..) | Expr::Root(..)) || formula.children().into_iter().any(is_concave)
}
