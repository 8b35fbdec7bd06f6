//! Function arguments of which nothing is known. What they cost and return are constants of the system.

use recurra_ir::{Span, deep};
use recurra_pcfc_sizeorder::{Type, TypeId};

use super::machine::{Elimination, Handle, Machine, Value, is_number};
use super::number::{Form, Num};

impl Machine<'_, '_> {
    /// The unknown function of this name and type.
    pub fn unknown_function(&mut self, name: &str, ty: TypeId) -> Handle {
        let unknowns = &mut self.table.unknowns;
        let position = unknowns.iter().position(|known| known == name).unwrap_or_else(|| {
            unknowns.push(name.to_owned());
            unknowns.len() - 1
        });
        let nothing = self.table.numbers.int(0);
        self.unknown(position, ty, nothing)
    }

    /// The result of an unknown function of type `ty`. By name it also pays for each use of its argument.
    pub fn apply_unknown(
        &mut self,
        function: usize,
        ty: TypeId,
        owed: Num,
        argument: Handle,
        span: Option<Span>,
    ) -> Handle {
        let Type::Arrow(parameter, result) = self.table.program[ty] else {
            unreachable!("an unknown function has a function's type")
        };
        match self.cost_of_use(argument, parameter) {
            Some(cost) => {
                let owed = self.table.numbers.add(owed, cost);
                self.unknown(function, result, owed)
            }
            None => {
                let name = &self.table.unknowns[function];
                let reason =
                    format!("the unknown function `{name}` is given a function, which it may call at will");
                self.stuck(reason, span)
            }
        }
    }

    /// What is known at a type of something that an unknown function gives.
    fn unknown(&mut self, function: usize, ty: TypeId, owed: Num) -> Handle {
        let program = self.table.program;
        let name = self.table.unknowns[function].clone();
        let value = deep(|| match (&program[ty], program.potential_of(ty)) {
            (_, Some(potential)) => {
                let cost = self.unknown_cost(&name, matches!(program[potential], Type::Arrow(..)), owed);
                let nothing = self.table.numbers.int(0);
                Value::Tuple(
                    [self.ready(Value::Number(cost)), self.unknown(function, potential, nothing)].into(),
                )
            }
            (Type::Cost, _) => Value::Number(self.unknown_cost(&name, false, owed)),
            (Type::Product(parts), _) => {
                Value::Tuple(parts.iter().map(|part| self.unknown(function, *part, owed)).collect())
            }
            (Type::Arrow(..), _) => Value::Unknown(function, ty, owed),
            (shape, _) if !is_number(shape) => Value::Number(self.table.numbers.int(0)),
            _ if self.table.is_exact() => {
                let reason = format!("its cost depends on what the unknown function `{name}` returns");
                Value::Number(self.table.numbers.stuck(reason, None))
            }
            _ => Value::Number(
                self.table.constant(format!("size({name})"), format!("the largest size that {name} returns")),
            ),
        });
        self.ready(value)
    }

    fn unknown_cost(&mut self, name: &str, is_partial: bool, owed: Num) -> Num {
        let (kind, call) =
            if is_partial { ("partial_cost", "partial application") } else { ("cost", "call") };
        let own =
            self.table.constant(format!("{kind}({name})"), format!("the most that a {call} of {name} costs"));
        let meaning = format!("the most times that a call of {name} uses an argument");
        let uses = self.table.constant(format!("uses({name})"), meaning);
        let arguments = self.table.numbers.make(Form::Product(uses, owed));
        self.table.numbers.add(own, arguments)
    }

    /// What it costs to use every part of an argument once; `None` if it holds a function.
    fn cost_of_use(&mut self, argument: Handle, ty: TypeId) -> Option<Num> {
        let mut total = self.table.numbers.int(0);
        match &self.table.program[ty] {
            Type::Arrow(..) => return None,
            Type::Cost => total = self.number(argument),
            Type::Product(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    let component = self.eliminate(argument, ty, Elimination::Project(index), None);
                    let cost = deep(|| self.cost_of_use(component, *part))?;
                    total = self.table.numbers.add(total, cost);
                }
            }
            _ => {}
        }
        Some(total)
    }
}
