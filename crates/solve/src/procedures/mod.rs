//! Bounds on procedures, one component of the call graph at a time.
//!
//! Polyhedra say how sizes change at each call, which suggests the terms of a bound. The prover then finds
//! the least coefficients. Only what it proves is kept, so a wrong suggestion costs time and nothing else.

mod callees;
mod candidates;
mod carried;
mod context;
mod cost;
mod demand;
mod descent;
mod detail;
mod direct;
mod division;
mod domain;
mod estimate;
mod factorials;
mod magnitudes;
mod obstacle;
mod peaks;
mod pieces;
mod recursion;
mod shape;
mod sizes;
mod survey;
mod template;
#[cfg(test)]
mod tests;
mod weights;

use std::collections::BTreeMap;
use std::sync::Arc;

use recurra_recurrence::{Clause, Definition, Function, Step};
use rustc_hash::FxHashMap;

use self::callees::Bounds;
pub(crate) use self::callees::{Facts, Want};
use self::cost::Reach;
pub(crate) use self::demand::{Demand, Interest};
use self::descent::Norms;
use self::domain::Guess;
use self::estimate::Sizes;
use self::survey::Survey;
use crate::Obstacle;
use crate::component::{Component, Knowledge, Known, Role};
use crate::limits::LIMITS;
use crate::obstacle::Kind;
use crate::prover::{ClaimId, Prover};
use crate::relate::{Frame, Fuel, Summaries};

const SIDE_SHARE: u64 = LIMITS.side_share;
const SEARCH_SHARE: u64 = LIMITS.search_share;

/// Bounds procedures that call one another, from what is known of those that they call.
pub(crate) fn solve<'a>(component: &'a Component, callees: &Knowledge<'a>, want: &Want) -> Known<'a> {
    let members = callees.members(component);
    let work = callees.options.work.saturating_mul(work_factor(members));
    let mut solver = Solver {
        prover: &mut callees.prover(work),
        callees,
        demand: Demand::on(members, &component.interests),
        summaries: Summaries::new(),
        case_claims: FxHashMap::default(),
        sizes: Sizes::new(),
        solved: Bounds::default(),
        wants: BTreeMap::new(),
        asked: Vec::new(),
        fuel: Fuel(0),
        patience: work / SEARCH_SHARE,
    };
    solver.learn_callees(members);
    if let Err(obstacle) = solver.component(members, want) {
        members.iter().for_each(|function| solver.solved.insert(&function.name, Err(obstacle.clone())));
    }
    let bound = |function: &Function| {
        solver.solved[&function.name].as_ref().map(|solved| solved.version.claim).map_err(Clone::clone)
    };
    let bounds = members.iter().map(bound).collect();
    let facts = members.iter().map(|function| (&*function.name, solver.facts(&function.name))).collect();
    Known { outcome: solver.prover.take_outcome(bounds), facts }
}

/// How many times the usual work a component gets.
///
/// A run of `a = map(n); b = map(a); c = map(b); ...` may stop at any call, and the proof for each goes through all
/// the calls before it. So a pipeline has few shapes to try, but each takes the square of its length.
fn work_factor(members: &[Function]) -> u64 {
    let [only @ Function { definition: Definition::Procedure(procedure), .. }] = members else { return 1 };
    let calls = |clause: &Clause| clause.steps.iter().filter(|it| matches!(it, Step::Call { .. })).count();
    let most = procedure.clauses.iter().map(calls).max().filter(|_| !only.callees().contains(&&*only.name));
    (most.unwrap_or(0).saturating_pow(2) / LIMITS.usual_calls.pow(2)).clamp(1, LIMITS.work_factor) as u64
}

/// The search on one component. Its tables hold the members and the procedures just below them.
struct Solver<'p, 'a> {
    prover: &'p mut Prover<'a>,
    callees: &'p Knowledge<'a>,
    demand: Demand<'a>,
    summaries: Summaries<'a>,
    /// The claim that proves the cases of each summary that has some.
    case_claims: FxHashMap<&'a str, ClaimId>,
    sizes: Sizes<'a>,
    solved: Bounds<'a>,
    /// Which bound is assumed of each callee, where that has not always been the usual one.
    wants: BTreeMap<&'a str, Want>,
    /// The answers to the queries that this search has made.
    asked: Vec<Arc<Known<'a>>>,
    fuel: Fuel,
    /// The work after which a search starts no new attempt.
    patience: u64,
}

impl<'a> Solver<'_, 'a> {
    fn component(&mut self, members: &'a [Function], want: &Want) -> Result<(), Obstacle> {
        let frames = Frame::of(&members.iter().collect::<Vec<_>>(), &self.callees.constants, &self.summaries);
        if frames.len() > LIMITS.members {
            return Err(obstacle::of(&frames[0], Kind::TooManyMembers(frames.len())));
        }
        if let Some(frame) = frames.iter().find(|frame| frame.most_calls() > LIMITS.calls) {
            return Err(obstacle::of(frame, Kind::TooManyCalls(frame.most_calls())));
        }
        self.coarsen_crowded(&frames);
        self.refuel();
        if let Some((domain, reach)) = &want.within {
            self.learn(&members[0].name, |role| role != Role::Bound);
            self.bound_within(&frames, domain, *reach)?;
        } else {
            self.relate(&frames);
            self.refuel();
            self.search(&frames)?;
            self.improve_by_magnitudes(&frames);
        }
        frames.iter().filter(|_| want.is_coarse).for_each(|frame| self.coarsen_member(frame));
        Ok(())
    }

    /// Bounds a component on all its inputs if some size always shrinks, and else under a condition.
    fn search(&mut self, frames: &[Frame<'a>]) -> Result<(), Obstacle> {
        let mut surveys = match self.survey(frames, &Guess::none(frames)) {
            Err(_) if self.recondition_callees(frames) => self.survey(frames, &Guess::none(frames))?,
            surveys => surveys?,
        };
        if self.specialise_callees(&surveys) {
            surveys = self.survey(frames, &Guess::none(frames))?;
        }
        self.blocked(&surveys)?;
        let norms = norms_of(&surveys);
        let Some((member, site)) = descent::stall(&surveys, &norms) else {
            return self.bound(frames, surveys, &norms);
        };
        // A recursion that pays at each call and returns only on some inputs is unlikely to have a bound on all.
        let is_partial =
            frames.iter().any(|frame| !self.summaries[&*frame.function.name].returns_on.is_empty())
                && surveys.iter().all(Survey::pays_to_recur);
        if !is_partial && self.bound_costs(&surveys, &norms, Reach::First).is_ok() {
            return Ok(());
        }
        let mut guesses = domain::from_returns(&surveys, &self.summaries);
        guesses.extend(domain::from_guards(&surveys, &norms, member, site));
        if self.bound_conditionally(frames, guesses)
            || (is_partial && self.bound_costs(&surveys, &norms, Reach::First).is_ok())
        {
            return Ok(());
        }
        Err(obstacle::stalled(&surveys[member], &norms[member], site))
    }

    /// Tries conditions, and adds to those under which the recursion still stalls. It tells whether one served.
    fn bound_conditionally(&mut self, frames: &[Frame<'a>], mut guesses: Vec<Guess>) -> bool {
        let mut searches = 0..LIMITS.conditional_searches;
        for next in 0..LIMITS.conditions {
            let Some(guess) = guesses.get(next) else { break };
            let Ok(surveys) = self.survey(frames, guess) else { continue };
            if surveys.iter().any(|survey| survey.recursions().next().is_none()) {
                continue;
            }
            let norms = norms_of(&surveys);
            if let Some((member, site)) = descent::stall(&surveys, &norms) {
                let mut narrower = domain::from_guards(&surveys, &norms, member, site);
                narrower.retain(|new| guesses.iter().all(|old| old.domains != new.domains));
                guesses.extend(narrower);
                continue;
            }
            if searches.next().is_none() {
                break;
            }
            let usual = self.wants.clone();
            self.specialise_callees(&surveys);
            if self.bound(frames, surveys, &norms).is_ok() {
                return true;
            }
            // What holds at the calls under one condition need not hold under the next.
            for callee in self.wants.clone().into_keys() {
                self.ask(callee, usual.get(callee).cloned().unwrap_or_default());
            }
        }
        false
    }

    /// Bounds the results and the costs of a component in which some size always shrinks.
    fn bound(
        &mut self,
        frames: &[Frame<'a>],
        surveys: Vec<Survey<'a>>,
        norms: &[Norms],
    ) -> Result<(), Obstacle> {
        let surveys = self.bound_results(frames, surveys, norms);
        let outcome = self.bound_costs(&surveys, norms, Reach::All);
        let callees = || surveys.iter().flat_map(|survey| &survey.sites).filter_map(|site| site.callee);
        if outcome.is_err() && self.coarsen_bounds(&callees().collect::<Vec<_>>()) {
            return self.bound_costs(&surveys, norms, Reach::All).or(outcome);
        }
        outcome
    }

    /// Fails at the first callee without a bound that a run can reach.
    fn blocked(&self, surveys: &[Survey<'a>]) -> Result<(), Obstacle> {
        let mut sites = surveys.iter().flat_map(|survey| survey.sites.iter().map(move |site| (survey, site)));
        let found =
            sites.find(|(_, site)| matches!(site.callee.and_then(|it| self.solved.get(it)), Some(Err(_))));
        found.map_or(Ok(()), |(survey, site)| Err(obstacle::at(survey, site, Kind::Callee)))
    }

    fn refuel(&mut self) {
        self.prover.refuel();
        self.fuel = Fuel(if self.prover.is_cancelled() { 0 } else { LIMITS.polyhedral_work });
    }
}

fn norms_of(surveys: &[Survey]) -> Vec<Norms> {
    surveys.iter().enumerate().map(|(member, survey)| Norms::of(survey, member)).collect()
}
