//! The least bound without a linear program, for a procedure that does not recur or counts one size down.
//!
//! `f(n) | n = 0; pay 2 | n >= 1; pay 3; f(n - 1)` pays 3 for each unit of `n`, and 2 at the end. The bound is only
//! proposed: if its proof fails, the coefficients are fitted as for any other.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Binary, Bound, Clause, Exit, Expr, Piece, Step};

use super::Solver;
use super::carried::operand;
use super::descent::Norms;
use super::recursion::Recursion;
use super::shape::Shape;
use super::survey::{Site, Survey};
use crate::proposers::terms_of;
use crate::relate::{self, Place, Polyhedron, names_in};

/// What a clause pays, apart from its recursive call.
struct Run<'s> {
    /// The terms that depend on the sizes, and the rest.
    varying: Expr,
    fixed: Expr,
    recurs: bool,
    /// What the inputs can be at its last step.
    end: &'s [Polyhedron],
}

impl<'a> Solver<'_, 'a> {
    /// The least bound of a shape, if it can be read off the clauses.
    pub(super) fn direct(&self, survey: &Survey<'a>, norms: &[Norms], shape: &Shape) -> Option<Claim> {
        (shape.region.is_empty() && shape.phases.is_empty()).then_some(())?;
        let runs = (0..survey.frame.procedure.clauses.len()).map(|clause| self.run(survey, clause));
        let runs = runs.collect::<Option<Vec<Run>>>()?;
        let (leading, others): (Vec<&Run>, Vec<&Run>) =
            runs.iter().partition(|run| run.recurs || run.varying != Expr::int(0));
        let main = match leading.first() {
            None => Expr::int(0),
            Some(first) if leading.iter().all(|run| !run.recurs && run.varying == first.varying) => {
                first.varying.clone()
            }
            _ if leading.iter().all(|run| run.recurs && run.varying == Expr::int(0)) => {
                let recursion = Recursion { survey, member: 0, norms, sizes: &self.sizes, multiplicity: 1 };
                (recursion.counter()? * greatest(leading.iter().map(|run| run.fixed.clone()))).tidy()
            }
            _ => return None,
        };
        (terms_of(&main).is_subset(&shape.terms) && leading.iter().all(|run| is_free(survey, run, &main)))
            .then_some(())?;
        // The constant covers the costliest end, and keeps the bound from being negative.
        let mut needs = vec![-least(survey, std::slice::from_ref(&survey.space), &main)?];
        needs.extend(leading.iter().filter(|run| !run.recurs).map(|run| run.fixed.clone()));
        for run in others.iter().filter(|run| !run.end.is_empty()) {
            needs.push(run.fixed.clone() - least(survey, run.end, &main)?);
        }
        // Terms of one growth are written in the order that a fit gives them.
        let mut terms = (main + greatest(needs)).terms();
        terms.sort_by_cached_key(|(_, term)| terms_of(term));
        let value = Expr::Sum(terms.into_iter().map(|(times, term)| Expr::Number(times) * term).collect());
        let guard = relate::region(&survey.domain, &survey.frame.inputs);
        let bound = Bound { pieces: vec![Piece { guard, value: value.tidy() }] };
        let statement = Statement::Bound { bound, potential: None, exact: false };
        Some(Claim { function: survey.name().to_owned(), statement })
    }

    /// The run of a clause, if it recurs at most once and its cost is a formula in the inputs.
    fn run<'s>(&self, survey: &'s Survey<'a>, clause: usize) -> Option<Run<'s>> {
        let sites: Vec<&Site> = survey.sites.iter().filter(|site| site.clause == clause).collect();
        let Clause { steps, exit, .. } = &survey.frame.procedure.clauses[clause];
        let (mut paid, mut calls) = (Vec::new(), 0);
        for (at, step) in steps.iter().enumerate() {
            match step {
                Step::Charge { amount, .. } => paid.push(amount.clone()),
                Step::Call { arguments, .. } => {
                    let site = sites.iter().find(|site| site.place == Place::Call(at))?;
                    if site.member.is_some() {
                        calls += 1;
                        continue;
                    }
                    let [only] = &self.callee(site)?.version.bound.pieces[..] else { return None };
                    let position = |name: &str| site.names.iter().position(|it| it == name);
                    paid.push(only.value.substitute(&|name| arguments.get(position(name)?).cloned()));
                }
                _ => {}
            }
        }
        // The survey has no place for an exception, so it may not say where such a clause pays.
        let is_followed =
            sites.last().is_some_and(|last| last.place == Place::Return || *exit == Exit::Raise);
        (is_followed || paid.is_empty()).then_some(())?;
        let is_input = |name: &&str| survey.frame.inputs.iter().any(|input| input.name == *name);
        (calls <= 1 && names_in(&paid).iter().all(is_input)).then_some(())?;
        let terms = Expr::Sum(paid).terms().into_iter().map(|(times, term)| Expr::Number(times) * term);
        let (varying, fixed) = terms.partition(|term| is_sized(survey, term));
        let end = sites.last().map_or(&[][..], |site| &site.cases);
        Some(Run { varying: Expr::Sum(varying).tidy(), fixed: Expr::Sum(fixed), recurs: calls == 1, end })
    }
}

impl Recursion<'_, '_> {
    /// The size, or the least of the sizes, that each call takes 1 from, if no other size is sure to fall at any call.
    fn counter(&self) -> Option<Expr> {
        let falls =
            |norm: &[i64], site: &Site| site.maximum(&self.growth(site, norm)).is_some_and(|most| most < 0);
        let falling = self.norms[0].all().filter(|norm| self.own_calls().any(|site| falls(norm, site)));
        let mut sizes = self.in_step();
        (sizes.len() == falling.count()).then_some(())?;
        if sizes.len() > 1 { Some(Expr::Min(sizes)) } else { sizes.pop() }
    }
}

fn is_sized(survey: &Survey, formula: &Expr) -> bool {
    survey.parameters().iter().any(|size| formula.mentions(&size.name))
}

/// Whether no test holds the sizes of a formula down in a run. Under `n <= m`, a cost of `n` has other bounds too.
fn is_free(survey: &Survey, run: &Run, formula: &Expr) -> bool {
    let (terms, mut is_free) = (terms_of(formula), true);
    for factor in terms.iter().flat_map(|term| term.factors()).filter(|factor| is_sized(survey, factor)) {
        let parts = if let Expr::Min(parts) = factor { &parts[..] } else { std::slice::from_ref(factor) };
        for part in parts {
            let Some(form) = survey.form(&operand(part)) else { return false };
            let is_open = |case: &Polyhedron| case.maximum(&widened(&form, case)).is_none();
            is_free &= run.end.iter().any(is_open)
                && !run.end.iter().any(|case| is_below_another(survey, case, &form));
        }
    }
    is_free
}

/// Whether a form is kept at most a constant above some other parameter.
fn is_below_another(survey: &Survey, case: &Polyhedron, form: &[i64]) -> bool {
    (1..=survey.parameters().len()).filter(|column| form[*column] == 0).any(|column| {
        let mut room = widened(form, case);
        room[column] = -1;
        case.maximum(&room).is_some()
    })
}

/// The least value, in these cases, of a formula that grows with its sizes and differences.
fn least(survey: &Survey, cases: &[Polyhedron], formula: &Expr) -> Option<Expr> {
    let minimum = |form: &[i64]| cases.iter().map(|case| case.minimum(&widened(form, case))).min().flatten();
    match formula {
        _ if !is_sized(survey, formula) => Some(formula.clone()),
        Expr::Variable(_) => minimum(&survey.form(formula)?).map(Expr::int),
        Expr::Binary(Binary::Monus, ..) => {
            Some(Expr::int(minimum(&survey.form(&operand(formula))?).unwrap_or(0).max(0)))
        }
        _ => {
            let parts = formula.children().into_iter().map(|part| least(survey, cases, part));
            let mut parts = parts.collect::<Option<Vec<Expr>>>()?.into_iter();
            Some(formula.map(&mut |part| parts.next().unwrap_or_else(|| part.clone())))
        }
    }
}

/// A form in the inputs, as one in the columns of a case.
fn widened(form: &[i64], case: &Polyhedron) -> Vec<i64> {
    form.iter().copied().chain(std::iter::repeat(0)).take(case.dimension() + 1).collect()
}

/// The formula in the constants that has the greatest coefficient of each term among some.
fn greatest(formulas: impl IntoIterator<Item = Expr>) -> Expr {
    let all: Vec<BTreeMap<Expr, RBig>> = formulas
        .into_iter()
        .map(|it| it.terms().into_iter().map(|(times, term)| (term, times)).collect())
        .collect();
    let most = |term: &Expr| all.iter().map(|terms| terms.get(term).cloned().unwrap_or_default()).max();
    let terms: BTreeMap<&Expr, RBig> =
        all.iter().flat_map(BTreeMap::keys).filter_map(|term| Some((term, most(term)?))).collect();
    Expr::Sum(terms.into_iter().map(|(term, times)| Expr::Number(times) * term.clone()).collect())
}
