//! The ways to run a program.

use recurra_cost::{CostModel, Event};
use recurra_ir::{Datum, Nat};
use recurra_syntax::{DefinitionId, Program, Strategy};

use crate::compile::compile;
use crate::machine::{Machine, Stop, Thunks};
use crate::value::Value;
use crate::{MAX_VALUE_SIZE, Options, Outcome, Run};

/// A program that is ready to run under one cost model. Runs are independent of each other.
pub struct Evaluator<'a> {
    machine: Machine<'a>,
    costs: CostModel,
}

/// The most steps spent on showing the parts of a pair by name, after the run itself.
const SHOWING_FUEL: u64 = 10_000_000;

impl<'a> Evaluator<'a> {
    /// Prepares a program, which must be valid, in time linear in its size.
    pub fn new(program: &'a Program, costs: CostModel) -> Evaluator<'a> {
        Evaluator { machine: Machine::new(program, compile(program, costs)), costs }
    }

    /// Applies a definition to arguments that are already values. The cost covers the applications, and by name
    /// the definition's own unfolding. An opaque parameter takes any value.
    pub fn call(&mut self, definition: DefinitionId, arguments: &[Datum], options: &Options) -> Run {
        let charge = self.costs.weight(Event::Apply);
        self.measure(options, Thunks::Evaluate, |machine| {
            let program = machine.program;
            let (parameters, name) =
                (program.uncurry(program[definition].ty).0, &program[definition].interface.name);
            for (position, argument) in arguments.iter().enumerate() {
                let value = parameters.get(position).and_then(|ty| machine.import(argument, Some(*ty)));
                let misfit =
                    || Stop::error(format!("`{name}` cannot take argument {} as given", position + 1), None);
                machine.hold(position, value.ok_or_else(misfit)?)?;
            }
            let function = mention(machine, definition, arguments.len())?;
            (0..arguments.len()).try_fold(function, |function, position| {
                machine.apply(function, position, charge, arguments.len())
            })
        })
    }

    /// Evaluates the body of a definition and pays for it, as for the expression of a call.
    ///
    /// By name a run ends at a pair without evaluating its parts. They are evaluated afterwards, free of charge,
    /// only to be shown.
    pub fn evaluate(&mut self, definition: DefinitionId, options: &Options) -> Run {
        self.measure(options, Thunks::Evaluate, |machine| machine.definition(definition, 0))
    }

    /// The value of a definition that is passed as an argument, and the cost of one use of it: nothing by value,
    /// and by name that of its text. By name, a part of a pair that would cost more to use is a [`Datum::Function`].
    pub fn argument(&mut self, definition: DefinitionId, options: &Options) -> Run {
        self.measure(options, Thunks::Leave, |machine| mention(machine, definition, 0))
    }

    fn measure(
        &mut self,
        options: &Options,
        thunks: Thunks,
        work: impl FnOnce(&mut Machine<'a>) -> Result<Value, Stop>,
    ) -> Run {
        let machine = &mut self.machine;
        machine.reset(options);
        let result = work(machine);
        let (cost, steps) = (Nat(machine.cost()), options.fuel - machine.fuel);
        machine.fuel = machine.fuel.min(SHOWING_FUEL);
        let mut show = |value| machine.export(value, thunks, &mut { MAX_VALUE_SIZE }, 0);
        let outcome = match result {
            Ok(value) => Outcome::Value(options.value.then(|| show(value)).flatten()),
            Err(Stop::Raised(exception)) => Outcome::Raised(show(exception).unwrap_or(Datum::Function)),
            Err(Stop::OutOfFuel) => Outcome::OutOfFuel,
            Err(Stop::Error(error)) => Outcome::Error(*error),
        };
        Run {
            outcome,
            cost,
            steps,
            overflowed: machine.overflowed,
            trace: std::mem::take(&mut machine.trace.calls),
        }
    }
}

/// What naming a definition does: by value it stands for its value, and by name for its text.
fn mention(machine: &mut Machine<'_>, definition: DefinitionId, base: usize) -> Result<Value, Stop> {
    match machine.program.strategy {
        Strategy::Cbv => machine.global(definition, base),
        Strategy::Cbn => machine.definition(definition, base),
    }
}
