//! The inputs on which a procedure may end, when it does not end on all.

use super::Solver;
use super::descent::Norms;
use super::survey::{Site, Survey, combined};
use crate::Obstacle;
use crate::relate::{self, Frame, Polyhedron, Row, is_constant, opposite, tightened, unit};

/// The most conditions that are added, one after another, to keep calls within the domains of their callees.
const MAX_STRENGTHENINGS: usize = 8;
/// The most conditions that are tried as the reason why a recursion ends.
const MAX_GUESSES: usize = 10;

/// A condition to try: a member of the component, and forms in its inputs that are at least 0.
pub(super) type Guess = (usize, Vec<Row>);

impl<'a> Solver<'_, 'a> {
    /// Surveys a component on domains that meet the guess, and that keep each call within its callee's domain.
    pub(super) fn survey(
        &mut self,
        frames: &[Frame<'a>],
        guess: Option<&Guess>,
    ) -> Result<Vec<Survey<'a>>, Obstacle> {
        let mut domains = vec![Vec::new(); frames.len()];
        if let Some((member, forms)) = guess {
            domains[*member].clone_from(forms);
        }
        let mut survey = |member: usize, domain| {
            Survey::new(frames, member, domain, &self.summaries, &mut self.fuel)
                .map_err(|_| super::obstacle::too_large(&frames[member]))
        };
        let mut surveys = domains
            .into_iter()
            .enumerate()
            .map(|(member, domain)| survey(member, domain))
            .collect::<Result<Vec<_>, _>>()?;
        for round in 0.. {
            let mut sites = surveys
                .iter()
                .enumerate()
                .flat_map(|(member, survey)| survey.sites.iter().map(move |site| (member, site)));
            let stray = sites.find_map(|(member, site)| {
                let callee = site.callee?;
                let outer = || {
                    self.solved
                        .get(callee)?
                        .as_ref()
                        .ok()
                        .map(|solved| (&solved.domain, &self.summaries[callee].frame))
                };
                let (domain, frame) =
                    site.member.map(|inner| (&surveys[inner].domain, &frames[inner])).or_else(outer)?;
                domain.iter().find_map(|form| {
                    let needed = surveys[member].form_at(site, &relate::expression(form, &frame.inputs))?;
                    let outside =
                        site.cases.iter().find(|case| case.minimum(&needed).is_none_or(|least| least < 0))?;
                    let obstacle = super::obstacle::outside_domain(&surveys[member], site, frame, form);
                    Some((member, avoidance(&surveys[member], outside, &needed), obstacle))
                })
            });
            match stray {
                None => break,
                Some((member, Some(form), _)) if round < MAX_STRENGTHENINGS => {
                    let old = &surveys[member].domain;
                    let kept = old.iter().filter(|known| known[1..] != form[1..]).cloned();
                    surveys[member] = survey(member, kept.chain([form.clone()]).collect())?;
                }
                Some((.., obstacle)) => return Err(obstacle),
            }
        }
        Ok(surveys)
    }
}

/// Conditions under which a recursion that may stall at `site` could end.
///
/// They are the sides of the base cases, such as `n >= 0` for `n = 0`, and whatever rules out the inputs at
/// which a norm stands still, such as `step >= 1`.
pub(super) fn guesses(surveys: &[Survey], norms: &[Norms], stalled: usize, site: &Site) -> Vec<Guess> {
    let mut forms: Vec<(usize, Row)> = Vec::new();
    for (member, survey) in surveys.iter().enumerate() {
        let is_base = |clause: usize| survey.recursions().all(|(site, _)| site.clause != clause);
        let bases = survey.sites.iter().filter(|site| is_base(site.clause)).flat_map(|site| &site.cases);
        let sides =
            bases.filter_map(|case| case.shadow(survey.width()).ok()).flat_map(|base| base.half_spaces());
        forms.extend(sides.map(|side| (member, tightened(&side))));
    }
    let survey = &surveys[stalled];
    if site.member == Some(stalled) {
        for case in &site.cases {
            let guards = case.shadow(survey.width()).map_or(Vec::new(), |guard| guard.half_spaces());
            for norm in norms[stalled].all().chain(&guards) {
                let mut falls = combined(1, &site.before(norm), -1, &site.after(norm, survey));
                falls[0] -= 1;
                forms.extend(avoidance(survey, case, &falls).map(|form| (stalled, form)));
            }
        }
    }
    forms.retain(|(member, form)| is_worthwhile(&surveys[*member], form));
    forms.sort_by_key(|(member, form)| {
        (form[1..].iter().filter(|factor| **factor != 0).count(), *member, -form[0], form.clone())
    });
    forms.dedup();
    let singles = forms.iter().map(|(member, form)| (*member, vec![form.clone()]));
    let pairs = forms.iter().enumerate().flat_map(|(index, (member, second))| {
        let partners = forms[..index]
            .iter()
            .filter(move |(other, first)| other == member && !is_parallel(first, second));
        partners.map(move |(_, first)| (*member, vec![first.clone(), second.clone()]))
    });
    singles.chain(pairs).take(MAX_GUESSES).collect()
}

/// A condition on the inputs that rules out the points of a case where `needed` is negative.
fn avoidance(survey: &Survey, case: &Polyhedron, needed: &[i64]) -> Option<Row> {
    let reached = case.shadow(survey.width()).ok()?;
    let astray = case.within(&[opposite(needed)]).ok()??.shadow(survey.width()).ok()?;
    let sides = astray.half_spaces();
    let own = sides.iter().filter(|side| !reached.entails(side));
    let conditions = own.chain(&sides).map(|side| opposite(&tightened(side)));
    conditions.into_iter().find(|condition| is_worthwhile(survey, condition))
}

/// Whether a condition rules out some inputs, but leaves every size free to be large.
fn is_worthwhile(survey: &Survey, form: &[i64]) -> bool {
    let Ok(Some(rest)) = survey.space.within(&[form.to_vec()]) else { return false };
    let is_endless = |column: usize| {
        let size = unit(survey.width(), column);
        rest.minimum(&size).is_none() || rest.maximum(&size).is_none()
    };
    !is_constant(form) && !survey.space.entails(form) && (1..=survey.width()).all(is_endless)
}

fn is_parallel(first: &[i64], second: &[i64]) -> bool {
    first[1..] == second[1..] || is_constant(&combined(1, first, 1, second))
}
