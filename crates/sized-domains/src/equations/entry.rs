//! The call that a query asks about: a definition, applied to symbolic arguments.

use recurra_ir::{Interface, deep};
use recurra_pcfc_sizeorder::{Body, Program, Type, TypeId};

use super::describe::{Label, component_name, parameter_name, sizeless};
use super::machine::{Elimination, Handle, Machine, Value, is_number};
use super::number::{Form, Num};
use super::specialise::Specialiser;
use crate::{Measure, Query, Size};

/// A query's call.
#[derive(Default)]
pub(super) struct Call {
    /// The function that gives its cost.
    pub function: usize,
    pub definition: usize,
    pub arguments: usize,
    /// For each parameter of the function, what it measures.
    pub sizes: Vec<(Size, Label)>,
    /// What is said of an argument that has no size.
    pub sizeless: Option<String>,
    /// Whether the call returns a list.
    pub returns_list: bool,
}

/// A type, beside the type that it has where lists are not yet lengths.
#[derive(Clone, Copy)]
struct Typed {
    ty: TypeId,
    source: TypeId,
}

impl Call {
    /// Adds the function for the query at `position`, with all that it needs.
    pub fn new(table: &mut Specialiser<'_>, position: usize, query: Query) -> Call {
        let mut call = Call { definition: query.definition, ..Call::default() };
        call.function = table.add_entry(position, query.definition, |machine| {
            let cost = call.cost(machine, query.arguments.unwrap_or(usize::MAX));
            (call.sizes.len(), cost)
        });
        call
    }

    pub fn interface(&self, program: &Program) -> Interface {
        let definition = program.definitions.get(self.definition);
        definition.map_or_else(Interface::default, |definition| definition.interface.clone())
    }

    /// By value each argument gives a cost and then the next function. By name the cost comes after the last.
    fn cost(&mut self, machine: &mut Machine<'_, '_>, most: usize) -> Num {
        let program = machine.table.program;
        let Some(definition) = program.definitions.get(self.definition) else {
            return machine.table.numbers.stuck(format!("there is no definition {}", self.definition), None);
        };
        let binder = &program[definition.binder];
        let mut typed = Typed { ty: binder.ty, source: binder.source.unwrap_or(binder.ty) };
        let mut value = machine.variable(definition.binder, crate::scopes::Frame::ROOT);
        let (mut cost, mut is_paid) = (machine.table.numbers.int(0), !is_computation(program, typed.ty));
        while self.arguments < most && matches!(program[typed.ty], Type::Arrow(..)) {
            let name = parameter_name(definition.interface.parameters.get(self.arguments), self.arguments);
            let parameter = typed.part(program, 0);
            self.sizeless = self.sizeless.take().or_else(|| sizeless(program, parameter.source, &name));
            let argument = self.argument(machine, parameter, &name, &mut Vec::new());
            value = machine.eliminate(value, typed.ty, Elimination::Apply(argument), None);
            (typed, self.arguments) = (typed.part(program, 1), self.arguments + 1);
            is_paid = program.potential_of(typed.ty).is_some();
            if is_paid {
                let paid = latent_cost(machine, value, typed.ty);
                cost = machine.table.numbers.add(cost, paid);
                value = machine.eliminate(value, typed.ty, Elimination::Project(1), None);
                typed = typed.part(program, 1);
            }
        }
        self.returns_list = matches!(program[typed.source], Type::List(_));
        if let Body::Unsupported { reason, span } = &definition.body {
            return machine.table.numbers.stuck(reason.clone(), *span);
        }
        if is_paid {
            return cost;
        }
        let latent = latent_cost(machine, value, typed.ty);
        machine.table.numbers.add(cost, latent)
    }

    /// An argument with a new parameter for each of its numbers. `path` leads to it through the user's tuples.
    fn argument(
        &mut self,
        machine: &mut Machine<'_, '_>,
        typed: Typed,
        name: &str,
        path: &mut Vec<usize>,
    ) -> Handle {
        let program = machine.table.program;
        deep(|| match &program[typed.ty] {
            Type::Arrow(..) => machine.unknown_function(name, typed.ty),
            Type::Product(parts) => {
                let is_complexity = program.potential_of(typed.ty).is_some();
                let mut part = |index: usize| {
                    if is_complexity {
                        return self.argument(machine, typed.part(program, index), name, path);
                    }
                    path.push(index);
                    let name = component_name(name, index, parts.len());
                    let part = self.argument(machine, typed.part(program, index), &name, path);
                    path.pop();
                    part
                };
                let parts = (0..parts.len()).map(&mut part).collect();
                machine.ready(Value::Tuple(parts))
            }
            shape if is_number(shape) => {
                // By name a component of a pair is charged for each projection on the way to it.
                let (measure, projections) = match program[typed.source] {
                    Type::Cost => (Measure::Cost, u128::from(program.projection_cost) * path.len() as u128),
                    Type::List(_) => (Measure::Length, 0),
                    _ => (Measure::Value, 0),
                };
                let measure = path.iter().rfold(measure, |inner, index| Measure::Field(*index, inner.into()));
                let numbers = &mut machine.table.numbers;
                let (parameter, extra) =
                    (numbers.make(Form::Parameter(self.sizes.len())), numbers.int(projections));
                let label = Label::new(&program[typed.source], name);
                self.sizes.push((Size { argument: self.arguments, measure }, label));
                let number = numbers.add(parameter, extra);
                machine.ready(Value::Number(number))
            }
            _ => machine.int(0),
        })
    }
}

impl Typed {
    /// A component of a tuple; or of a function, the parameter at 0 and the result at 1.
    fn part(self, program: &Program, index: usize) -> Typed {
        let part = |ty: TypeId| match &program[ty] {
            Type::Arrow(parameter, result) => [*parameter, *result].get(index).copied(),
            Type::Product(parts) => parts.get(index).copied(),
            _ => None,
        };
        let ty = part(self.ty).unwrap_or(self.ty);
        Typed { ty, source: part(self.source).unwrap_or(ty) }
    }
}

/// Whether this is the type of a by-name term, which costs something even before it has an argument.
fn is_computation(program: &Program, mut ty: TypeId) -> bool {
    loop {
        ty = match &program[ty] {
            Type::Arrow(parameter, _) => *parameter,
            Type::Product(parts) if !parts.is_empty() => parts[0],
            shape => return *shape == Type::Cost,
        };
    }
}

/// The cost of running a computation, and every component of it. What a function costs before it has its
/// argument is part of what it costs at any argument.
fn latent_cost(machine: &mut Machine<'_, '_>, value: Handle, ty: TypeId) -> Num {
    let program = machine.table.program;
    let eliminations = match &program[ty] {
        Type::Cost => return machine.number(value),
        _ if program.potential_of(ty).is_some() => vec![Elimination::Project(0)],
        Type::Product(parts) => (0..parts.len()).map(Elimination::Project).collect(),
        Type::Arrow(..) => vec![Elimination::Apply(machine.int(0))],
        _ => Vec::new(),
    };
    eliminations.into_iter().fold(machine.table.numbers.int(0), |total, by| {
        let part = machine.eliminate(value, ty, by, None);
        let cost = deep(|| latent_cost(machine, part, machine.type_after(ty, by)));
        machine.table.numbers.add(total, cost)
    })
}
