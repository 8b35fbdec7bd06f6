//! Relations between parameters and results: the linear ones, then formulas for results that outgrow them.

use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr};

use super::Solver;
use super::descent::Norms;
use super::estimate::Estimator;
use super::ladder::{Ladder, Work};
use super::survey::Survey;
use super::template::{Draft, Role};
use crate::relate::{self, Frame, Place, Summary, unit};

/// The most times that the result of a recursive call may count in its caller's.
const MAX_MULTIPLICITY: i64 = 4;

impl<'a> Solver<'_, 'a> {
    /// Proves what it can of the linear relations of a component, and keeps their summaries.
    pub(super) fn relate(&mut self, frames: &[Frame<'a>]) {
        let mut summaries = relate::infer(frames, &self.summaries, &mut self.fuel);
        let mut hulls: Vec<Vec<Condition>> =
            summaries.iter().map(|summary| conjuncts(&summary.hull)).collect();
        let whole = |hulls: &[Vec<Condition>]| {
            let said = frames.iter().zip(hulls).filter(|(_, hull)| !hull.is_empty());
            said.map(|(frame, hull)| relation(frame, relate::all(hull.clone()))).collect::<Vec<Claim>>()
        };
        if self.prover.establish(whole(&hulls)).is_err() {
            // Drop each conjunct whose proof fails, until the rest prove one another.
            loop {
                let places: Vec<(usize, usize)> = (0..hulls.len())
                    .flat_map(|member| (0..hulls[member].len()).map(move |at| (member, at)))
                    .collect();
                let claims =
                    places.iter().map(|(member, at)| relation(&frames[*member], hulls[*member][*at].clone()));
                match self
                    .prover
                    .establish(claims.collect())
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
        let cases: Vec<Claim> = cases.collect();
        if !cases.is_empty() && self.prover.establish(cases).is_err() {
            summaries.iter_mut().for_each(|summary| summary.cases = None);
        }
        self.summaries
            .extend(summaries.into_iter().map(|summary| (summary.frame.function.name.as_str(), summary)));
    }

    /// Looks for formulas that bound the results which no linear form does.
    pub(super) fn bound_results(&mut self, surveys: &[Survey<'a>], norms: &[Norms]) {
        let open = |solver: &Self, survey: &Survey<'a>| -> Vec<usize> {
            let all = solver.summaries[survey.name()].unbounded.iter().copied();
            all.filter(|result| !solver.sizes.contains_key(&(survey.name(), *result))).collect()
        };
        // The members' results are taken in step: the first open one of each, then the second, and so on.
        let open: Vec<Vec<usize>> = surveys.iter().map(|survey| open(self, survey)).collect();
        let mut pending: Vec<usize> = (0..open.iter().map(Vec::len).min().unwrap_or(0)).collect();
        loop {
            let before = pending.len();
            pending.retain(|index| {
                let results: Vec<usize> = open.iter().map(|open| open[*index]).collect();
                self.bound_result(surveys, norms, &results).is_none()
            });
            if pending.len() == before {
                return;
            }
        }
    }

    /// Bounds one result of each member.
    fn bound_result(&mut self, surveys: &[Survey<'a>], norms: &[Norms], results: &[usize]) -> Option<()> {
        let mut multiplicity = 1;
        let work = surveys
            .iter()
            .zip(results)
            .map(|(survey, result)| self.growth(survey, *result, results, &mut multiplicity));
        let work = work.collect::<Option<Vec<Work>>>()?;
        let multiplicity = usize::try_from(multiplicity).ok().filter(|_| multiplicity <= MAX_MULTIPLICITY)?;
        for rung in (Ladder { surveys, norms, sizes: &self.sizes, multiplicity }).rungs(&work) {
            let mut draft = Draft::default();
            let formulas: Vec<Expr> = surveys
                .iter()
                .zip(&rung)
                .map(|(survey, shape)| draft.sum(&shape.terms, survey.parameters(), Role::Main))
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
            for _ in 1..multiplicity {
                let copy: Vec<Expr> =
                    formulas.iter().map(|formula| formula.clone() + template.unknown(false)).collect();
                template.claims.extend(claims(&copy, Comparison::Le));
            }
            let fit = match self.prover.fit(&template) {
                Ok(fit) => fit,
                Err(failure) if failure.exhausted => return None,
                Err(_) => continue,
            };
            let formulas: Vec<Expr> = formulas.iter().map(|formula| fit.apply(formula).tidy()).collect();
            if [Comparison::Eq, Comparison::Le]
                .into_iter()
                .any(|comparison| self.prover.establish(claims(&formulas, comparison)).is_ok())
            {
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
    fn growth(
        &self,
        survey: &Survey<'a>,
        result: usize,
        targets: &[usize],
        multiplicity: &mut i64,
    ) -> Option<Work> {
        let estimator = Estimator::new(survey, &self.sizes);
        let mut work = Work::default();
        for site in survey.sites.iter().filter(|site| site.place == Place::Return) {
            let value = unit(site.dimension(), site.dimension() + 1 + result - site.names.len());
            let mut is_bounded = false;
            for ceiling in estimator.ceilings(site, &value)? {
                let Some(terms) = estimator.of_ceiling(site, &ceiling) else { continue };
                is_bounded = true;
                work.add(terms, survey);
                for (index, seed) in survey.seeds[site.clause].iter().enumerate() {
                    if estimator
                        .source(site, index)?
                        .member
                        .is_some_and(|member| targets[member] == seed.result)
                    {
                        let factor = ceiling.form[survey.width() + 1 + index];
                        *multiplicity = (*multiplicity).max((factor + ceiling.divisor - 1) / ceiling.divisor);
                    }
                }
            }
            is_bounded.then_some(())?;
        }
        Some(work)
    }
}

fn relation(frame: &Frame, condition: Condition) -> Claim {
    Claim { function: frame.function.name.clone(), statement: Statement::Relation(condition) }
}

fn conjuncts(condition: &Condition) -> Vec<Condition> {
    match condition {
        Condition::All(parts) => parts.clone(),
        other => vec![other.clone()],
    }
}
