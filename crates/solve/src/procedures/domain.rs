//! The inputs on which a procedure may end, when it does not end on all.

use recurra_recurrence::{Binary, Expr};

use super::Solver;
use super::descent::Norms;
use super::survey::{Site, Survey, combined, shifted};
use crate::Obstacle;
use crate::limits::LIMITS;
use crate::obstacle::Kind;
use crate::relate::{self, Frame, Polyhedron, Row, Summaries, is_constant, opposite, tightened, unit};

/// A condition to try.
pub(super) struct Guess {
    /// For each member of the component, forms in its inputs that are at least 0.
    pub domains: Vec<Vec<Row>>,
    /// Whether more may be added to keep the recursive calls within them.
    may_narrow: bool,
}

impl Guess {
    /// No condition but those of the callees.
    pub fn none(frames: &[Frame]) -> Guess {
        Guess { domains: vec![Vec::new(); frames.len()], may_narrow: true }
    }

    /// The condition that some surveys were made under.
    pub fn of(surveys: &[Survey]) -> Guess {
        Guess::exactly(surveys.iter().map(|survey| survey.domain.clone()).collect())
    }

    /// A condition that the recursive calls must keep to as it is.
    pub fn exactly(domains: Vec<Vec<Row>>) -> Guess {
        Guess { domains, may_narrow: false }
    }
}

impl<'a> Solver<'_, 'a> {
    /// Surveys a component on domains that meet the guess, and that keep each call within its callee's domain.
    pub(super) fn survey(
        &mut self,
        frames: &[Frame<'a>],
        guess: &Guess,
    ) -> Result<Vec<Survey<'a>>, Obstacle> {
        if self.prover.is_cancelled() {
            return Err(super::obstacle::of(&frames[0], Kind::Cancelled));
        }
        let mut survey = |member: usize, domain| {
            Survey::new(frames, member, domain, &self.summaries, &mut self.fuel)
                .map_err(|_| super::obstacle::of(&frames[member], Kind::TooManySizes))
        };
        let mut surveys = (guess.domains.iter().cloned())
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
                    let missed = Kind::OutsideDomain(relate::inequality(form, &frame.inputs).into());
                    let obstacle = super::obstacle::at(&surveys[member], site, missed);
                    let remedy = avoidance(&surveys[member], outside, &needed);
                    Some((member, remedy.filter(|_| guess.may_narrow || site.member.is_none()), obstacle))
                })
            });
            match stray {
                None => break,
                Some((member, Some(form), _)) if round < LIMITS.strengthenings => {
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

/// What the inputs of all runs that return have in common, such as `2 <= n <= length`: each part, then the whole.
pub(super) fn from_returns(surveys: &[Survey], known: &Summaries) -> Vec<Guess> {
    let worthwhile = |survey: &Survey| -> Vec<Row> {
        known[survey.name()].returns_on.iter().filter(|form| is_worthwhile(survey, form)).cloned().collect()
    };
    let whole: Vec<Vec<Row>> = surveys.iter().map(worthwhile).collect();
    let mut all: Vec<Vec<Vec<Row>>> = match whole.as_slice() {
        [forms] if forms.len() > 1 => forms.iter().map(|form| vec![vec![form.clone()]]).collect(),
        _ => Vec::new(),
    };
    all.extend(whole.iter().any(|forms| !forms.is_empty()).then_some(whole));
    all.into_iter().map(Guess::exactly).collect()
}

/// The domains of the surveys, each time with one more condition under which a recursion that may stall at `site`
/// could end.
///
/// Those are the sides of the base cases, such as `n >= 0` for `n = 0`; whatever rules out the inputs at which
/// a norm stands still, such as `step >= 1`; and what a division needs to make something smaller.
pub(super) fn from_guards(surveys: &[Survey], norms: &[Norms], stalled: usize, site: &Site) -> Vec<Guess> {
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
    forms.extend(for_divisions(survey).into_iter().map(|form| (stalled, form)));
    forms.retain(|(member, form)| is_worthwhile(&surveys[*member], form));
    forms.sort_by_key(|(member, form)| {
        let only_caps = form[1..].iter().all(|factor| *factor <= 0);
        (only_caps, form[1..].iter().filter(|factor| **factor != 0).count(), *member, -form[0], form.clone())
    });
    forms.dedup();
    let guess = |(member, form): (usize, Row)| {
        let mut domains = Guess::of(surveys).domains;
        domains[member].retain(|known| known[1..] != form[1..]);
        domains[member].push(form);
        domains[member].sort_by(|a, b| b.cmp(a));
        Guess { domains, may_narrow: true }
    };
    forms.into_iter().take(LIMITS.guesses).map(guess).collect()
}

/// That an input in a dividend is not negative, and that one which is a divisor is at least 2.
fn for_divisions(survey: &Survey) -> Vec<Row> {
    let mut forms = Vec::new();
    for expr in survey.frame.function.expressions() {
        expr.walk(&mut |part| {
            let Expr::Binary(Binary::FloorDiv, dividend, divisor) = part else { return };
            for (input, column) in survey.parameters().iter().zip(1..) {
                let size = unit(survey.width(), column);
                forms.extend((survey.form(divisor).as_ref() == Some(&size)).then(|| shifted(&size, -2)));
                forms.extend(dividend.mentions(&input.name).then_some(size));
            }
        });
    }
    forms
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
    let is_equality = rest.equalities().len() > survey.space.equalities().len();
    !is_constant(form) && !is_equality && !survey.space.entails(form) && (1..=survey.width()).all(is_endless)
}
