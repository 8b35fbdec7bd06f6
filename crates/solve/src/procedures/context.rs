//! Slower bounds on callees that hold only on the inputs which one caller can bring about.
//!
//! An array that doubles is linear only while its capacity stays between its length and twice that. The
//! procedure that pushes does not say so; the call that starts it on an empty array does.

use recurra_recurrence::Sort;

use super::cost::{Reach, Solved};
use super::detail::Shelf;
use super::domain::Guess;
use super::survey::{Site, Survey, combined, shifted};
use super::term::LINEAR;
use super::{Solver, descent, norms_of};
use crate::relate::{Frame, Polyhedron, Row, TooLarge, is_constant, is_gentle, negated, tightened, unit};

/// How many calls deep the arguments are followed to see which limits they keep to.
const ROUNDS: usize = 4;
/// The most clauses of a callee that is studied again for one caller.
const MAX_CLAUSES: usize = 12;

impl<'a> Solver<'_, 'a> {
    /// Puts a bound for this caller in the place of each callee's, where a better one may hold. It tells whether
    /// there was any.
    pub(super) fn specialise_callees(&mut self, surveys: &[Survey<'a>], shelf: &mut Shelf<'a>) -> bool {
        let sites = || surveys.iter().flat_map(|survey| &survey.sites).filter(|site| site.member.is_none());
        let mut callees: Vec<&str> = sites().filter_map(|site| site.callee).collect();
        callees.sort_unstable();
        callees.dedup();
        let mut has_changed = false;
        for callee in callees {
            let calls: Vec<&Site> = sites().filter(|site| site.callee == Some(callee)).collect();
            has_changed |= self.specialise(callee, &calls, shelf).is_some();
        }
        has_changed
    }

    /// Does the same for a caller that misses a callee's condition: the callee may have a bound under another.
    pub(super) fn recondition_callees(&mut self, frames: &[Frame<'a>], shelf: &mut Shelf<'a>) -> bool {
        let survey = |member| Survey::new(frames, member, Vec::new(), &self.summaries, &mut self.fuel);
        let surveys: Result<Vec<Survey>, TooLarge> = (0..frames.len()).map(survey).collect();
        surveys.is_ok_and(|surveys| self.specialise_callees(&surveys, shelf))
    }

    fn specialise(&mut self, callee: &'a str, calls: &[&Site], shelf: &mut Shelf<'a>) -> Option<()> {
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
            Err(obstacle) if obstacle.function == callee => Reach::All,
            _ => return None,
        };
        let signed = frames[0].inputs.iter().zip(1..).filter(|(size, _)| size.sort == Sort::Integer);
        let signed: Vec<Row> = signed.map(|(_, column)| unit(frames[0].inputs.len(), column)).collect();
        (reach != Reach::First || !signed.is_empty()).then_some(())?;
        let is_small = frames[0].procedure.clauses.len() <= MAX_CLAUSES && frames[0].constants().is_empty();
        (is_small && self.loops.contains(callee) && !self.is_replaced(callee)).then_some(())?;
        let general = Survey::new(&frames, 0, Vec::new(), &self.summaries, &mut self.fuel).ok()?;
        let mut domain = invariant(&general, calls).ok().filter(|domain| !domain.is_empty())?;
        if reach == Reach::First {
            domain = self.signs_that_matter(&general, &domain, signed)?;
        }
        self.attempted.insert((callee, domain.clone())).then_some(())?;
        let surveys = self.survey(&frames, &Guess::exactly(vec![domain.clone()])).ok()?;
        let norms = norms_of(&surveys);
        (surveys[0].domain == domain && descent::stall(&surveys, &norms).is_none()).then_some(())?;

        let general = self.solved.remove(callee)?;
        self.use_bound(&general, false);
        if self.blocked(&surveys).and_then(|()| self.bound_costs(&surveys, &norms, reach)).is_ok() {
            self.attempted.remove(&(callee, domain));
            self.solved.get_mut(callee)?.iter_mut().for_each(|solved| solved.is_special = true);
            shelf.general.push((callee, general));
            return Some(());
        }
        self.put_back(callee, general);
        None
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

    /// Whether another bound on a callee is in use than its usual one.
    fn is_replaced(&self, callee: &str) -> bool {
        self.solved[callee].as_ref().is_ok_and(|solved| solved.is_coarse || solved.is_special)
    }

    /// Brings back what is known of a callee on all its inputs.
    pub(super) fn put_back(&mut self, callee: &'a str, general: Result<Solved<'a>, crate::Obstacle>) {
        self.use_bound(&general, true);
        if let Some(special) = self.solved.insert(callee, general) {
            self.use_bound(&special, false);
        }
    }

    fn use_bound(&mut self, solved: &Result<Solved<'a>, crate::Obstacle>, in_use: bool) {
        if let Ok(solved) = solved {
            self.prover.set_in_use(solved.version.claim, in_use);
        }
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
    for _ in 0..ROUNDS {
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
