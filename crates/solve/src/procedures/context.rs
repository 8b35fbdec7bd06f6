//! Slower bounds on callees that hold only on the inputs which one caller can bring about.
//!
//! An array that doubles is linear only while its capacity stays between its length and twice that. The
//! procedure that pushes does not say so; the call that starts it on an empty array does.

use recurra_recurrence::Sort;

use super::cost::Reach;
use super::domain::Guess;
use super::survey::{Site, Survey, combined, shifted};
use super::{Solver, Want, descent, norms_of, obstacle};
use crate::Obstacle;
use crate::limits::LIMITS;
use crate::obstacle::Kind;
use crate::proposers::LINEAR;
use crate::relate::{Frame, Polyhedron, Row, TooLarge, is_constant, is_gentle, negated, tightened, unit};

impl<'a> Solver<'_, 'a> {
    /// Puts a bound for this caller in the place of each callee's, where a better one may hold. It tells whether
    /// there was any.
    pub(super) fn specialise_callees(&mut self, surveys: &[Survey<'a>]) -> bool {
        let sites = || surveys.iter().flat_map(|survey| &survey.sites).filter(|site| site.member.is_none());
        let mut callees: Vec<&str> = sites().filter_map(|site| site.callee).collect();
        callees.sort_unstable();
        callees.dedup();
        let mut has_changed = false;
        for callee in callees {
            let calls: Vec<&Site> = sites().filter(|site| site.callee == Some(callee)).collect();
            has_changed |= self.specialise(callee, &calls).is_some();
        }
        has_changed
    }

    /// Does the same for a caller that misses a callee's condition: the callee may have a bound under another.
    pub(super) fn recondition_callees(&mut self, frames: &[Frame<'a>]) -> bool {
        let survey = |member| Survey::new(frames, member, Vec::new(), &self.summaries, &mut self.fuel);
        let surveys: Result<Vec<Survey>, TooLarge> = (0..frames.len()).map(survey).collect();
        surveys.is_ok_and(|surveys| self.specialise_callees(&surveys))
    }

    fn specialise(&mut self, callee: &'a str, calls: &[&Site]) -> Option<()> {
        let frames = [self.summaries.get(callee)?.frame.clone()];
        let meets = |domain: &[Row]| {
            let mut entries =
                calls.iter().flat_map(|site| site.cases.iter().map(|case| arguments(site, case)));
            !frames[0].constants().is_empty()
                || entries.all(|entry| entry.is_ok_and(|entry| domain.iter().all(|form| entry.entails(form))))
        };
        let reach = match self.solved.get(callee)? {
            Ok(solved) if !solved.domain.is_empty() && !meets(&solved.domain) => Reach::All,
            Ok(solved) if solved.version.order.exponential > 0 => Reach::Polynomial,
            Ok(solved) if solved.version.order.degree >= 2 * LINEAR => Reach::Linear,
            Ok(solved) if solved.version.order.degree > 0 => Reach::First,
            Err(obstacle) if obstacle.kind != Kind::Callee => Reach::All,
            _ => return None,
        };
        let signed = frames[0].inputs.iter().zip(1..).filter(|(size, _)| size.sort == Sort::Integer);
        let signed: Vec<Row> = signed.map(|(_, column)| unit(frames[0].inputs.len(), column)).collect();
        (reach != Reach::First || !signed.is_empty()).then_some(())?;
        let is_small = frames[0].procedure.clauses.len() <= LIMITS.specialised_clauses
            && frames[0].constants().is_empty();
        let is_usual = self.want(callee) == Want::default();
        (is_small && is_usual && self.callees.is_lone_loop(callee) && self.prover.spend(0)).then_some(())?;
        self.learn_callees(std::slice::from_ref(frames[0].function));
        let general = Survey::new(&frames, 0, Vec::new(), &self.summaries, &mut self.fuel).ok()?;
        let mut domain = invariant(&general, calls).ok().filter(|domain| !domain.is_empty())?;
        if reach == Reach::First {
            domain = self.signs_that_matter(&general, &domain, signed)?;
        }
        self.ask(callee, Want { within: Some((domain, reach)), is_coarse: false })
    }

    /// Bounds a loop on the inputs where these forms are at least 0. Its relations are those on all inputs.
    pub(super) fn bound_within(
        &mut self,
        frames: &[Frame<'a>],
        domain: &[Row],
        reach: Reach,
    ) -> Result<(), Obstacle> {
        let surveys = self.survey(frames, &Guess::exactly(vec![domain.to_vec()]))?;
        let norms = norms_of(&surveys);
        if surveys[0].domain != domain || descent::stall(&surveys, &norms).is_some() {
            return Err(obstacle::of(&frames[0], Kind::NoFit));
        }
        self.blocked(&surveys)?;
        self.bound_costs(&surveys, &norms, reach)
    }

    /// The `signed` inputs that the invariant keeps from being negative, if one of them may fall below 0 without it.
    ///
    /// Such a count, which is only tested for 0, is of no use to a bound on all inputs.
    fn signs_that_matter(
        &self,
        survey: &Survey,
        invariant: &[Row],
        mut signed: Vec<Row>,
    ) -> Option<Vec<Row>> {
        let within = survey.space.within(invariant).ok()??;
        signed.retain(|form| within.entails(form));
        let is_unchecked = |form: &Row| {
            survey.recursions().any(|(site, _)| site.maximum(&negated(&site.before(form))).is_none())
                && survey.recursions().any(|(site, _)| {
                    let growth = combined(1, &site.after(form, survey), -1, &site.before(form));
                    site.maximum(&negated(&growth)).is_none_or(|fall| fall > 0)
                })
        };
        let is_new = self.solved[survey.name()].as_ref().is_ok_and(|solved| solved.domain.is_empty());
        (is_new && signed.iter().any(is_unchecked)).then_some(signed)
    }
}

/// Forms in a procedure's inputs that are at least 0 at these calls of it, and stay so at its calls of itself.
///
/// The candidates are the sides of what the first few calls reach, and of what each call can reach from anywhere.
fn invariant(survey: &Survey, calls: &[&Site]) -> Result<Vec<Row>, TooLarge> {
    let entries = calls.iter().flat_map(|site| site.cases.iter().map(|case| arguments(site, case)));
    let mut reached = entries.reduce(|all, next| all?.join(&next?)).ok_or(TooLarge)??;
    if reached.contains(&survey.space) {
        return Ok(Vec::new());
    }
    for _ in 0..LIMITS.invariant_rounds {
        for next in successors(survey, &reached.half_spaces())? {
            reached = reached.join(&next)?;
        }
    }
    let sides =
        successors(survey, &[])?.into_iter().chain([reached.clone()]).flat_map(|set| set.half_spaces());
    let touching = |side: Row| {
        let direction = tightened(&shifted(&side, 0));
        Some(shifted(&direction, reached.minimum(&direction)?.checked_neg()?))
    };
    let mut forms: Vec<Row> =
        sides.filter(|side| is_gentle(side) && !is_constant(side)).filter_map(touching).collect();
    forms.sort();
    forms.dedup();
    loop {
        let (next, before) = (successors(survey, &forms)?, forms.len());
        forms.retain(|form| next.iter().all(|set| set.minimum(form).is_some_and(|least| least >= 0)));
        if forms.len() == before {
            let mut sides = survey.space.within(&forms)?.ok_or(TooLarge)?.half_spaces();
            sides.retain(|side| !survey.space.entails(side));
            return Ok(sides);
        }
    }
}

/// The arguments that each call of itself can have, from the inputs where these forms are at least 0.
fn successors(survey: &Survey, forms: &[Row]) -> Result<Vec<Polyhedron>, TooLarge> {
    let mut all = Vec::new();
    for (site, _) in survey.recursions() {
        let forms: Vec<Row> = forms.iter().map(|form| site.before(form)).collect();
        for case in &site.cases {
            all.extend(case.within(&forms)?.map(|case| arguments(site, &case)).transpose()?);
        }
    }
    Ok(all)
}

/// What the arguments can be in one case of a call.
fn arguments(site: &Site, case: &Polyhedron) -> Result<Polyhedron, TooLarge> {
    let columns = site.dimension() + 1 - site.names.len()..=site.dimension();
    case.image(&columns.map(|column| unit(site.dimension(), column)).collect::<Vec<Row>>())
}
