//! Bounds on procedures, one component of the call graph at a time.
//!
//! Polyhedra say how sizes change at each call, which suggests the terms of a bound. The prover then finds
//! the least coefficients. Only what it proves is kept, so a wrong suggestion costs time and nothing else.

mod cost;
mod descent;
mod domain;
mod estimate;
mod ladder;
mod obstacle;
mod pace;
mod pieces;
mod sizes;
mod survey;
mod template;
mod term;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use recurra_recurrence::{Definition, Function};

use self::descent::Norms;
use self::estimate::Sizes;
use self::ladder::Shape;
use self::survey::Survey;
use self::term::{Order, Terms};
use crate::Obstacle;
use crate::prover::{ClaimId, Prover};
use crate::relate::{Frame, Fuel, Row, Summaries};

/// The work on polyhedra allowed for the relations of a component, and again for its surveys.
const POLYHEDRAL_WORK: u64 = 200_000_000;
/// How many shapes are tried for a recursion in which no size is seen to shrink.
const STALLED_RUNGS: usize = 1;
/// How many conditions that make a size shrink are followed up with a search.
const MAX_CONDITIONS: usize = 3;

/// Bounds the procedures of `components`, which come callees first. Each gets the claim to show, or an obstacle.
pub(crate) fn solve<'a>(
    prover: &mut Prover<'a>,
    components: &[Vec<&'a Function>],
    _roots: &[&str],
) -> BTreeMap<String, Result<ClaimId, Obstacle>> {
    let unknown = prover.system.functions.iter().filter_map(|function| match &function.definition {
        Definition::Unknown(reason) => {
            let obstacle =
                Obstacle { reason: reason.clone(), function: function.name.clone(), span: function.span };
            Some((function.name.as_str(), Err(obstacle)))
        }
        _ => None,
    });
    let solved = unknown.collect();
    let mut solver =
        Solver { prover, summaries: Summaries::new(), sizes: Sizes::new(), solved, fuel: Fuel(0) };
    for component in components {
        if let Err(obstacle) = solver.component(component) {
            solver
                .solved
                .extend(component.iter().map(|function| (function.name.as_str(), Err(obstacle.clone()))));
        }
    }
    let mut answer = |function: &&Function| {
        Some((function.name.clone(), solver.solved.remove(&*function.name)?.map(|solved| solved.claim)))
    };
    components.iter().flatten().filter_map(&mut answer).collect()
}

/// What is known of the components so far.
struct Solver<'p, 'a> {
    prover: &'p mut Prover<'a>,
    summaries: Summaries<'a>,
    sizes: Sizes<'a>,
    solved: BTreeMap<&'a str, Result<Solved<'a>, Obstacle>>,
    fuel: Fuel,
}

/// A procedure with a bound.
struct Solved<'a> {
    claim: ClaimId,
    /// Forms in its inputs that are at least 0 wherever the bound applies.
    domain: Vec<Row>,
    /// The shape that the bound was found in.
    shape: Shape,
    /// The terms that the bound adds.
    terms: Terms,
    /// The fastest of their orders.
    order: Order,
    /// Whether a caller may gain from a bound that depends on the results too.
    may_lend: bool,
    callees: Vec<&'a str>,
}

impl<'a> Solver<'_, 'a> {
    fn component(&mut self, component: &[&'a Function]) -> Result<(), Obstacle> {
        let frames = Frame::of(component, &self.prover.system.constants, &self.summaries);
        self.refuel();
        self.relate(&frames);
        self.refuel();
        let surveys = self.survey(&frames, None)?;
        let norms = norms_of(&surveys);
        let Some((member, site)) = descent::stall(&surveys, &norms) else {
            return self.bound(&surveys, &norms, usize::MAX);
        };
        if self.bound(&surveys, &norms, STALLED_RUNGS).is_ok() {
            return Ok(());
        }
        self.blocked(&surveys)?;
        let mut searches = 0..MAX_CONDITIONS;
        for guess in domain::guesses(&surveys, &norms, member, site) {
            let Ok(within) = self.survey(&frames, Some(&guess)) else { continue };
            let norms = norms_of(&within);
            let recurs = within.iter().all(|survey| survey.recursions().next().is_some());
            if recurs
                && descent::stall(&within, &norms).is_none()
                && searches.next().is_some()
                && self.bound(&within, &norms, usize::MAX).is_ok()
            {
                return Ok(());
            }
        }
        Err(obstacle::stalled(&surveys[member], &norms[member], site))
    }

    /// Bounds the results and the costs of a component, trying at most `rungs` shapes for the costs.
    fn bound(&mut self, surveys: &[Survey<'a>], norms: &[Norms], rungs: usize) -> Result<(), Obstacle> {
        self.blocked(surveys)?;
        if rungs > STALLED_RUNGS {
            self.prover.refuel();
            self.bound_results(surveys, norms);
        }
        self.prover.refuel();
        self.bound_costs(surveys, norms, rungs)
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
