//! Regular shapes first, then random ones, then local search from the best so far.

use fastrand::Rng;
use recurra_cost::CostModel;
use recurra_ir::{Datum, Nat, deep};
use recurra_pcf_eval::{Evaluator, Outcome};
use recurra_syntax::{DefinitionId, Program, TypeId};

use crate::generate::{NoInputs, Shape, Types};
use crate::mutate::{mutate, negate};

/// How far to search.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The sizes to try, in rising order. The search stops at the first one at which no run ends.
    pub sizes: Vec<usize>,
    /// The seed of the random choices.
    pub seed: u64,
    /// The evaluator steps that all the runs at one size may take together.
    pub work: u64,
    /// The evaluator steps that one run may take.
    pub fuel: u64,
}

/// The costliest input found at one size.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The size: the value of a number, or the count of a container's elements.
    pub size: usize,
    /// The arguments.
    pub arguments: Vec<Datum>,
    /// What the call cost.
    pub cost: Nat,
    /// Whether the run was out of fuel, so that the whole call costs at least that.
    pub unfinished: bool,
    /// Whether an OCaml integer wrapped around, so that the run may cost more than its limit.
    pub overflowed: bool,
}

/// Searches the inputs of one program.
pub struct Search<'a> {
    program: &'a Program,
    evaluator: Evaluator<'a>,
}

/// What the caller has proved that an input costs at most.
type Limit<'l> = &'l dyn Fn(&[Datum]) -> Option<Nat>;

/// The least and the most work at one size of a brief search, and what all the functions share.
const BRIEF_WORK: (u64, u64) = (100_000, 3_000_000);
const BRIEF_WORK_IN_ALL: u64 = 40_000_000;

const RANDOM_SHAPES: usize = 24;
/// How many changes are tried for each unit of size without finding a costlier input.
const PATIENCE: usize = 24;

impl Options {
    /// The default search, at these sizes.
    pub fn at_sizes(sizes: &[usize]) -> Options {
        Options { sizes: sizes.to_vec(), seed: 0, work: 30_000_000, fuel: 5_000_000 }
    }

    /// A shorter search, for illustrating each of so many functions. They share the work, down to a floor, so that
    /// the time grows with their number and not with how deeply they call one another.
    pub fn brief(self, functions: usize) -> Options {
        let work = (BRIEF_WORK_IN_ALL / functions.max(1) as u64).clamp(BRIEF_WORK.0, BRIEF_WORK.1);
        Options { work: work.min(self.work), fuel: work.min(self.fuel), ..self }
    }
}

impl Default for Options {
    fn default() -> Options {
        Options::at_sizes(&[1, 2, 4, 8, 16, 32, 64, 128, 256])
    }
}

impl<'a> Search<'a> {
    /// Prepares a valid program.
    pub fn new(program: &'a Program, cost: CostModel) -> Search<'a> {
        Search { program, evaluator: Evaluator::new(program, cost) }
    }

    /// The costliest full call found at each size. An input that costs more than its `limit` is kept above all
    /// others, and a search ends early when it meets the limit.
    pub fn costliest(
        &mut self,
        definition: DefinitionId,
        options: &Options,
        limit: Limit<'_>,
    ) -> Result<Vec<Found>, NoInputs> {
        let (parameters, _) = self.program.uncurry(self.program[definition].ty);
        let types = Types::new(self.program, &parameters)?;
        let mut rows: Vec<Found> = Vec::new();
        for size in options.sizes.iter().copied() {
            let evaluator = &mut self.evaluator;
            let mut round = Round {
                evaluator,
                definition,
                size,
                fuel: options.fuel,
                work: options.work,
                limit,
                best: None,
            };
            round.explore(&types, &parameters, &mut Rng::with_seed(options.seed ^ size as u64));
            let Some(best) = round.best else { continue };
            let (stop, shown) =
                (best.found.unfinished, !best.found.unfinished || best.exceeds || rows.is_empty());
            rows.extend(shown.then_some(best.found));
            if stop || parameters.is_empty() {
                break;
            }
        }
        Ok(rows)
    }
}

struct Best {
    found: Found,
    exceeds: bool,
    reached: bool,
}

/// The search at one size.
struct Round<'r, 'a> {
    evaluator: &'r mut Evaluator<'a>,
    definition: DefinitionId,
    size: usize,
    fuel: u64,
    work: u64,
    limit: Limit<'r>,
    best: Option<Best>,
}

impl Round<'_, '_> {
    fn explore(&mut self, types: &Types<'_>, parameters: &[TypeId], rng: &mut Rng) {
        let size = self.size;
        let mut tried: Vec<Vec<Datum>> = Vec::new();
        for shape in Shape::regular().map(Some).chain([None; RANDOM_SHAPES]) {
            let make =
                |ty: &TypeId| types.argument(*ty, size, shape.unwrap_or_else(|| Shape::random(rng)), rng);
            let arguments: Vec<Datum> = parameters.iter().map(make).collect();
            if self.work > 0 && !tried.contains(&arguments) {
                tried.push(arguments.clone());
                self.consider(arguments);
            }
        }
        // A limit may be met by a cheap input, such as an empty range, so a few changes are always tried.
        let mut idle = 0;
        while let Some(best) = &self.best {
            let patience = if best.reached { 2 * PATIENCE } else { PATIENCE * (size + 4) };
            if best.exceeds || idle >= patience || self.work == 0 || parameters.is_empty() {
                break;
            }
            let mut arguments = best.found.arguments.clone();
            mutate(types, parameters, &mut arguments, size, rng);
            // Many functions never end on a negative number, so one is tried only where a limit applies.
            if rng.u8(..8) == 0 {
                let mut signed = arguments.clone();
                negate(&mut signed, rng);
                if (self.limit)(&signed).is_some() {
                    arguments = signed;
                }
            }
            idle = if self.consider(arguments) { 0 } else { idle + 1 };
        }
    }

    /// Runs an input and keeps it unless it is worse than the best. Says whether it is better.
    fn consider(&mut self, arguments: Vec<Datum>) -> bool {
        let options = recurra_pcf_eval::Options::default().fuel(self.fuel).value(false);
        let run = self.evaluator.call(self.definition, &arguments, &options);
        self.work = self.work.saturating_sub(run.steps + 20 * arguments.iter().map(nodes).sum::<u64>());
        if matches!(run.outcome, Outcome::Error(_)) {
            return false;
        }
        let limit = (self.limit)(&arguments).filter(|limit| !run.overflowed || run.cost <= *limit);
        let unfinished = matches!(run.outcome, Outcome::OutOfFuel);
        let (exceeds, reached) =
            (limit.as_ref().is_some_and(|limit| run.cost > *limit), limit.as_ref() == Some(&run.cost));
        let rank = |best: &Best| (best.exceeds, best.found.cost.clone(), best.reached);
        let candidate = Best {
            found: Found {
                size: self.size,
                arguments,
                cost: run.cost,
                unfinished,
                overflowed: run.overflowed,
            },
            exceeds,
            reached,
        };
        let order = Some(rank(&candidate)).cmp(&self.best.as_ref().map(rank));
        // Moving along a plateau helps a search that has not met its limit.
        if order.is_gt() || (order.is_eq() && limit.is_some() && !reached) {
            self.best = Some(candidate);
        }
        if unfinished {
            self.work = 0;
        }
        order.is_gt()
    }
}

fn nodes(datum: &Datum) -> u64 {
    deep(|| 1 + datum.parts().iter().map(nodes).sum::<u64>())
}
