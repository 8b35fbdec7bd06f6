//! A recurrence that a person typed, solved.

use dashu_int::IBig;
use recurra_certify::Certificate;
use recurra_ir::Nat;
use recurra_recurrence::{Evaluator, Function, Stuck, TypedIn, parse_system};
use recurra_report::{Answer, Finding};
use recurra_solve::Solution;

use crate::bounds::answer;
use crate::{ComponentTrace, Error, Options, Source};

/// A typed-in recurrence with its solution.
#[derive(Clone, Debug)]
pub struct Recurrence {
    typed: TypedIn,
    solution: Solution,
}

/// A recurrence and its bound at one argument.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// The recurrence's value, or why it has none.
    pub value: Result<IBig, Stuck>,
    /// The bound, rounded down.
    pub bound: Option<IBig>,
}

/// How many small arguments are tried in search of one at which the recurrence has no value.
const WITNESSES: usize = 400;
/// The work allowed for each of them.
const WITNESS_WORK: u64 = 50_000;

impl Recurrence {
    /// Reads and solves clauses such as `T(0) = 0; T(n) = 3 + T(n/2)`.
    pub fn solve(text: &str) -> Result<Recurrence, Error> {
        Recurrence::solve_with(text, &Options::default())
    }

    /// The same, with the cache and the token of some options.
    pub fn solve_with(text: &str, options: &Options) -> Result<Recurrence, Error> {
        let typed = parse_system(text)
            .map_err(|fault| Error::in_text(&Source::new("recurrence", text), vec![fault]))?;
        let solution =
            recurra_solve::solve(&typed.system, &[&typed.system.functions[0].name], &options.of_solver());
        options.unless_cancelled(Recurrence { typed, solution })
    }

    /// How the solver dealt with each group of functions that call one another.
    pub fn trace(&self) -> &[ComponentTrace] {
        &self.solution.trace
    }

    /// The certificate of the bound.
    pub fn certificate(&self) -> &Certificate {
        &self.solution.certificate
    }

    /// The bound, or what stood in the way, with the recurrence as it was read.
    pub fn finding(&self) -> Finding {
        let (system, entry) = (&self.typed.system, self.entry());
        let parameters: Vec<&str> =
            entry.parameters.iter().map(|parameter| parameter.name.as_str()).collect();
        let name = format!("{}({})", entry.name, parameters.join(", "));
        let mut finding = Finding::new(name, answer(system, Some(entry), &self.solution, &Nat::default()));
        finding.recurrence = system.functions.iter().flat_map(Function::lines).collect();
        finding.notes = self.typed.notes.clone();
        if finding.proof().is_none_or(|proof| proof.condition.is_some())
            && let Some(fault) = self.fault()
        {
            match finding.answer {
                Answer::Proved(_) => {
                    finding.notes.push(format!("It has no value at some arguments: {fault}."))
                }
                _ => finding.answer = Answer::Unsolved { reason: fault.to_string(), span: None },
            }
        }
        finding
    }

    /// A missing case, a circle or a negative argument that a small argument of the entry runs into.
    pub fn fault(&self) -> Option<Stuck> {
        let (system, entry) = (&self.typed.system, self.entry());
        let evaluator = Evaluator::new(system).with_budget(WITNESS_WORK);
        let mut evaluator = system
            .constants
            .iter()
            .fold(evaluator, |all, constant| all.with_constant(&constant.name, IBig::ONE));
        let count = entry.parameters.len() as u32;
        let side =
            (1..=WITNESSES).take_while(|side| side.saturating_pow(count) <= WITNESSES).last().unwrap_or(1);
        let arguments = |index: usize| {
            (0..count).rev().map(|place| IBig::from(index / side.pow(place) % side)).collect::<Vec<IBig>>()
        };
        let outcomes =
            (0..side.pow(count)).filter_map(|index| evaluator.call(&entry.name, &arguments(index)).err());
        outcomes
            .take(8)
            .find(|stuck| matches!(stuck, Stuck::Circular(_) | Stuck::NoCase(_) | Stuck::Negative(..)))
    }

    /// The recurrence and its bound at these arguments, with values for any of its constants.
    pub fn at(&self, arguments: &[IBig], constants: &[(String, IBig)]) -> Result<Point, Error> {
        let (system, entry) = (&self.typed.system, self.entry());
        if arguments.len() != entry.parameters.len() {
            return Err(Error::Input(format!(
                "{} takes {} argument(s), not {}",
                entry.name,
                entry.parameters.len(),
                arguments.len()
            )));
        }
        if let Some((name, _)) =
            constants.iter().find(|(name, _)| system.constants.iter().all(|known| known.name != *name))
        {
            return Err(Error::Input(format!("the recurrence has no constant `{name}`")));
        }
        let mut evaluator = constants
            .iter()
            .fold(Evaluator::new(system), |all, (name, value)| all.with_constant(name, value.clone()));
        let parameters =
            entry.parameters.iter().map(|parameter| parameter.name.as_str()).zip(arguments.iter().cloned());
        let values: Vec<(&str, IBig)> =
            parameters.chain(constants.iter().map(|(name, value)| (name.as_str(), value.clone()))).collect();
        let proved = self.solution.functions.get(&entry.name).and_then(|answer| answer.bound.as_ref().ok());
        Ok(Point {
            value: evaluator.call(&entry.name, arguments),
            bound: proved.and_then(|proved| proved.bound.at(&values)),
        })
    }

    fn entry(&self) -> &Function {
        &self.typed.system.functions[0]
    }
}
