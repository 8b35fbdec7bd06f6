//! Bounds on procedures, one component of the call graph at a time.
//!
//! Polyhedra say how sizes change at each call, which suggests the terms of a bound. The prover then finds
//! the least coefficients. Only what it proves is kept, so a wrong suggestion costs time and nothing else.

mod context;
mod cost;
mod demand;
mod descent;
mod detail;
mod domain;
mod estimate;
mod factorials;
mod ladder;
mod magnitudes;
mod obstacle;
mod pace;
mod peaks;
mod pieces;
mod sizes;
mod survey;
mod template;
mod term;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use recurra_recurrence::{Definition, Function};
use rustc_hash::{FxHashMap, FxHashSet};

use self::cost::{Reach, Solved};
use self::demand::Demand;
use self::descent::Norms;
use self::detail::Shelf;
use self::domain::Guess;
use self::estimate::Sizes;
use self::survey::Survey;
use crate::Obstacle;
use crate::prover::{ClaimId, Prover};
use crate::relate::{Constants, Frame, Fuel, Row, Summaries};

/// The work on polyhedra allowed for the relations of a component, and again for its surveys.
const POLYHEDRAL_WORK: u64 = 100_000_000;
/// An attempt that the cost may do without gets one part in this many of a component's budget.
const SIDE_SHARE: u64 = 15;
/// A search starts no new attempt once it has spent one part in this many.
const SEARCH_SHARE: u64 = 8;
/// How many conditions that make a size shrink are followed up with a search.
const MAX_CONDITIONS: usize = 2;
/// How many conditions are looked at.
const MAX_SURVEYS: usize = 20;
/// The most procedures that may call one another. The work on a component is not linear in their number.
const MAX_MEMBERS: usize = 400;
/// The most calls in one clause. The work on a clause is not linear in their number either.
const MAX_CALLS: usize = 400;

/// Bounds the procedures of `components`, which come callees first. Each gets the claim to show, or an obstacle.
///
/// `work` is the prover's budget for one component.
pub(crate) fn solve<'a>(
    prover: &mut Prover<'a>,
    components: &[Vec<&'a Function>],
    roots: &[&str],
    work: u64,
) -> BTreeMap<String, Result<ClaimId, Obstacle>> {
    let system = prover.system;
    let unknown = system.functions.iter().filter_map(|function| match &function.definition {
        Definition::Unknown(reason) => {
            Some((function.name.as_str(), Err(obstacle::of(function, reason.clone()))))
        }
        _ => None,
    });
    let mut solver = Solver {
        prover,
        constants: system.constants.iter().map(|constant| (constant.name.as_str(), constant)).collect(),
        demand: Demand::new(components, roots),
        summaries: Summaries::new(),
        case_claims: FxHashMap::default(),
        sizes: Sizes::new(),
        solved: unknown.collect(),
        loops: components.iter().filter_map(|component| lone_loop(component)).collect(),
        attempted: FxHashSet::default(),
        fuel: Fuel(0),
        patience: work / SEARCH_SHARE,
    };
    for component in components {
        if let Err(obstacle) = solver.component(component) {
            let failed = component.iter().map(|function| (function.name.as_str(), Err(obstacle.clone())));
            solver.solved.extend(failed);
        }
    }
    let mut answer = |function: &&Function| {
        Some((
            function.name.clone(),
            solver.solved.remove(&*function.name)?.map(|solved| solved.version.claim),
        ))
    };
    components.iter().flatten().filter_map(&mut answer).collect()
}

/// What is known of the components so far.
struct Solver<'p, 'a> {
    prover: &'p mut Prover<'a>,
    constants: Constants<'a>,
    demand: Demand<'a>,
    summaries: Summaries<'a>,
    /// The claim that proves the cases of each summary that has some.
    case_claims: FxHashMap<&'a str, ClaimId>,
    sizes: Sizes<'a>,
    solved: FxHashMap<&'a str, Result<Solved<'a>, Obstacle>>,
    /// The procedures that call themselves, and are called back by no other.
    loops: FxHashSet<&'a str>,
    /// The domains on which such a procedure was found to have no better bound.
    attempted: FxHashSet<(&'a str, Vec<Row>)>,
    fuel: Fuel,
    /// The work after which a search starts no new attempt.
    patience: u64,
}

impl<'a> Solver<'_, 'a> {
    fn component(&mut self, component: &[&'a Function]) -> Result<(), Obstacle> {
        let frames = Frame::of(component, &self.constants, &self.summaries);
        if frames.len() > MAX_MEMBERS {
            return Err(obstacle::too_many(&frames));
        }
        if let Some(frame) = frames.iter().find(|frame| frame.most_calls() > MAX_CALLS) {
            return Err(obstacle::too_long(frame));
        }
        let mut shelf = Shelf::default();
        self.refuel();
        self.coarsen_crowded(&frames, &mut shelf);
        self.relate(&frames);
        self.refuel();
        let outcome = self.search(&frames, &mut shelf);
        self.improve_by_magnitudes(&frames);
        self.restore(shelf);
        outcome
    }

    /// Bounds a component on all its inputs if some size always shrinks, and else under a condition.
    fn search(&mut self, frames: &[Frame<'a>], shelf: &mut Shelf<'a>) -> Result<(), Obstacle> {
        let mut surveys = match self.survey(frames, &Guess::none(frames)) {
            Err(_) if self.recondition_callees(frames, shelf) => self.survey(frames, &Guess::none(frames))?,
            surveys => surveys?,
        };
        if self.specialise_callees(&surveys, shelf) {
            surveys = self.survey(frames, &Guess::none(frames))?;
        }
        self.blocked(&surveys)?;
        let norms = norms_of(&surveys);
        let Some((member, site)) = descent::stall(&surveys, &norms) else {
            return self.bound(frames, surveys, &norms, shelf);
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
        let mut searches = 0..MAX_CONDITIONS;
        for next in 0..MAX_SURVEYS {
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
            // What holds at the calls under one condition need not hold under the next.
            let mut own = Shelf::default();
            self.specialise_callees(&surveys, &mut own);
            let outcome = self.bound(frames, surveys, &norms, &mut own);
            self.restore(own);
            if outcome.is_ok() {
                return true;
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
        shelf: &mut Shelf<'a>,
    ) -> Result<(), Obstacle> {
        let surveys = self.bound_results(frames, surveys, norms);
        let outcome = self.bound_costs(&surveys, norms, Reach::All);
        let callees = || surveys.iter().flat_map(|survey| &survey.sites).filter_map(|site| site.callee);
        if outcome.is_err() && self.coarsen_bounds(&callees().collect::<Vec<_>>(), shelf) {
            return self.bound_costs(&surveys, norms, Reach::All).or(outcome);
        }
        outcome
    }

    /// Passes on the obstacle of the first callee without a bound that a run can reach.
    fn blocked(&self, surveys: &[Survey<'a>]) -> Result<(), Obstacle> {
        for site in surveys.iter().flat_map(|survey| &survey.sites) {
            if let Some(Err(obstacle)) = site.callee.and_then(|callee| self.solved.get(callee)) {
                return Err(Obstacle { span: obstacle.span.or(site.span), ..obstacle.clone() });
            }
        }
        Ok(())
    }

    fn refuel(&mut self) {
        self.prover.refuel();
        self.fuel = Fuel(POLYHEDRAL_WORK);
    }
}

fn norms_of(surveys: &[Survey]) -> Vec<Norms> {
    surveys.iter().enumerate().map(|(member, survey)| Norms::of(survey, member)).collect()
}

/// The name of the only member of a component, if it calls itself.
fn lone_loop<'a>(component: &[&'a Function]) -> Option<&'a str> {
    let [function] = component else { return None };
    function.callees().into_iter().find(|callee| *callee == function.name)
}
