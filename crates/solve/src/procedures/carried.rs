//! What the work of later calls comes to in the parameters of the first: `m + n` if `f(n - 1, m + 1)` pays `m`.

use recurra_recurrence::{Binary, Expr};

use super::candidates::{Candidates, MAX_DEGREE, MAX_TERMS, Offers, Work};
use super::estimate::{Estimator, excess};
use super::survey::{Site, Survey, combined, shifted};
use crate::proposers::{LINEAR, Term, Terms, one, products};
use crate::relate::Row;

/// How many times terms are carried from callees to callers around a component.
const FLOW_ROUNDS: usize = 3;

impl Candidates<'_, '_> {
    /// Hands terms of one kind from callees to callers: if `f(n)` calls `g(n + 1)`, which has `log m`, then `f` gets
    /// `log(n + 1)`. A caller with terms of its own takes only the plain sizes.
    pub(super) fn share(&self, offers: &mut [Offers], kind: impl Fn(&mut Offers) -> &mut Terms) {
        for _ in 0..FLOW_ROUNDS.min(offers.len() - 1) {
            for (caller, survey) in self.surveys.iter().enumerate() {
                let is_bare = kind(&mut offers[caller]).is_empty();
                for (site, callee) in survey.recursions().filter(|(_, callee)| *callee != caller) {
                    let mut terms = Estimator::new(survey, self.sizes).sum(site, kind(&mut offers[callee]));
                    terms.retain(|term| is_bare || matches!(term.factors(), [Expr::Variable(_)]));
                    terms.remove(&Term::default());
                    extend(kind(&mut offers[caller]), terms, survey);
                }
            }
        }
    }

    /// For each member, its work and what the work of later calls comes to in its parameters.
    pub(super) fn carried(&self, work: &[Work], offers: &[Offers]) -> Vec<Terms> {
        let mut all: Vec<Terms> = self
            .surveys
            .iter()
            .enumerate()
            .map(|(member, survey)| {
                let mut terms = &one() | &offers[member].ranks;
                extend(&mut terms, work[member].terms.clone(), survey);
                terms.retain(|term| {
                    !offers[member].ranks.contains(term)
                        || work[member].terms.iter().any(|own| alike(own, term, survey))
                });
                terms
            })
            .collect();
        for _ in 0..FLOW_ROUNDS {
            for (member, survey) in self.surveys.iter().enumerate() {
                for (site, callee) in survey.recursions() {
                    let moved: Terms = if callee == member {
                        all[member].iter().flat_map(|term| self.moved(member, site, term, false)).collect()
                    } else {
                        Estimator::new(survey, self.sizes).sum(site, &all[callee])
                    };
                    extend(&mut all[member], moved, survey);
                }
            }
        }
        for (member, survey) in self.surveys.iter().enumerate() {
            let recursion = self.recursion(member);
            let depth = all[member].iter().map(|term| term.factors().len()).max().unwrap_or(0);
            for _ in 0..depth.min(FLOW_ROUNDS) {
                for site in recursion.own_calls() {
                    let grown =
                        all[member].iter().flat_map(|term| self.moved(member, site, term, true)).collect();
                    extend(&mut all[member], grown, survey);
                }
            }
        }
        all
    }

    /// What a term becomes when one factor takes its value after a call of itself, or after many.
    pub(super) fn moved(&self, member: usize, site: &Site, term: &Term, many: bool) -> Terms {
        let (survey, recursion) = (&self.surveys[member], self.recursion(member));
        let estimator = Estimator::new(survey, self.sizes);
        let mut terms = Terms::new();
        for (position, factor) in term.factors().iter().enumerate() {
            let is_curve = is_root_or_exponential(factor);
            let inner = if is_curve { factor.children().pop().unwrap_or(factor) } else { factor };
            let Some(form) = survey.form(&operand(inner)) else { continue };
            let growth = recursion.growth(site, &form);
            let most = site.maximum(&growth);
            if most.is_some_and(|most| most <= 0) {
                continue;
            }
            let falling = self.norms[member]
                .all()
                .filter(|norm| site.maximum(&recursion.growth(site, norm)).is_some_and(|most| most < 0));
            let values: Terms = match (factor, most) {
                (Expr::Log(base, rounding, _), Some(step)) if many => {
                    let last = falling.map(|rank| survey.expression(&combined(1, &form, step, rank)));
                    last.map(|last| Term::of(Expr::Log(base.clone(), *rounding, last.into()))).collect()
                }
                (_, Some(step)) if many && is_curve => {
                    let last = falling.map(|rank| shifted(&combined(1, &form, step, rank), 0));
                    let at = |last: Row| match factor {
                        Expr::Binary(power, base, _) => {
                            Expr::binary(*power, (**base).clone(), excess(survey, &last))
                        }
                        _ => factor.map(&mut |_| survey.expression(&last)),
                    };
                    last.map(|last| Term::of(at(last))).collect()
                }
                (Expr::Log(..), _) => continue,
                _ if is_curve => continue,
                _ if many => {
                    let each = estimator.ceilings(site, &growth).into_iter().flatten();
                    let mut steps: Terms =
                        each.filter_map(|ceiling| estimator.of_ceiling(site, &ceiling)).flatten().collect();
                    steps.retain(|step| !step.factors().contains(factor));
                    let ranks: Vec<&Row> = falling.collect();
                    let mut grown =
                        products(&steps, &ranks.iter().map(|rank| Term::of(excess(survey, rank))).collect());
                    // A signed counter ends at its limit, which the sum of its start and its steps may far exceed.
                    let limits = ranks.iter().map(|rank| shifted(&combined(1, &form, 1, rank), 0));
                    let limits =
                        limits.filter(|limit| limit.iter().filter(|factor| **factor != 0).count() == 1);
                    if most == Some(1) && !survey.space.entails(&form) {
                        grown.extend(limits.map(|limit| Term::of(excess(survey, &limit))));
                    }
                    grown
                }
                _ => estimator.term(site, &Term::of(factor.clone())).unwrap_or_default(),
            };
            terms.extend(products(&values, &Terms::from([term.without(position)])));
        }
        terms.retain(|term| term.order(survey.parameters()).degree <= MAX_DEGREE * LINEAR);
        terms
    }
}

/// Adds the terms that differ from those already there by more than the offset of a difference.
pub(super) fn extend(terms: &mut Terms, new: Terms, survey: &Survey) {
    for term in new {
        if terms.len() < MAX_TERMS && !terms.iter().any(|known| alike(known, &term, survey)) {
            terms.insert(term);
        }
    }
}

fn alike(first: &Term, second: &Term, survey: &Survey) -> bool {
    let direction = |factor: &Expr| survey.form(&operand(factor)).map(|form| shifted(&form, 0));
    let same = |(a, b): (&Expr, &Expr)| match (a, b) {
        _ if a == b => true,
        (Expr::Binary(Binary::Monus, ..), Expr::Binary(Binary::Monus, ..)) => {
            direction(a).is_some() && direction(a) == direction(b)
        }
        _ => false,
    };
    first.factors().len() == second.factors().len() && first.factors().iter().zip(second.factors()).all(same)
}

/// What a logarithm or a cut-off difference is taken of.
pub(super) fn operand(factor: &Expr) -> Expr {
    match factor {
        Expr::Binary(Binary::Monus, left, right) => (**left).clone() - (**right).clone(),
        Expr::Log(_, _, operand) => (**operand).clone(),
        _ => factor.clone(),
    }
}

fn is_root_or_exponential(factor: &Expr) -> bool {
    match factor {
        Expr::Binary(Binary::Power, base, exponent) => {
            matches!(**base, Expr::Number(_)) && !matches!(**exponent, Expr::Log(..))
        }
        _ => matches!(factor, Expr::Root(..)),
    }
}
