//! Summaries of the functions that recursion builds.
//!
//! A function that passes itself an ever larger continuation would need a copy for each depth. Instead the
//! continuation is replaced by numbers: each cost or size that it gives is a constant plus multiples of the numbers
//! in its arguments, and those coefficients become parameters. `fun r -> k (r + 1)` is then `k` with a larger
//! constant.

use recurra_ir::deep;
use recurra_pcfc_sizeorder::{Program, Type, TypeId};

use super::affine::{Row, plus_products, row_of};
use super::machine::{Elimination, Handle, Machine, Value, is_number};
use super::number::Num;
use super::shape::{Code, Kind, ShapeId};

/// The most coefficients of one summary.
const MAX_COEFFICIENTS: usize = 64;

/// One number that a function gives.
#[derive(Clone, Copy)]
pub(super) struct Output {
    pub is_cost: bool,
    /// How many numbers there are in the arguments on the way to it.
    pub inputs: usize,
}

/// The numbers that a value of a type gives, in order; `None` if it takes a function, or gives too many.
pub(super) fn outputs(program: &Program, ty: TypeId) -> Option<Vec<Output>> {
    let found: Vec<Output> = deep(|| match &program[ty] {
        shape if is_number(shape) => Some(vec![Output { is_cost: *shape == Type::Cost, inputs: 0 }]),
        Type::Product(parts) => {
            Some(parts.iter().map(|part| outputs(program, *part)).collect::<Option<Vec<_>>>()?.concat())
        }
        Type::Arrow(parameter, _) if holds_function(program, *parameter) => None,
        Type::Arrow(parameter, result) => {
            let width = outputs(program, *parameter)?.len();
            Some(
                outputs(program, *result)?
                    .into_iter()
                    .map(|it| Output { inputs: it.inputs + width, ..it })
                    .collect(),
            )
        }
        _ => Some(Vec::new()),
    })?;
    (coefficients(&found) <= MAX_COEFFICIENTS).then_some(found)
}

fn coefficients(outputs: &[Output]) -> usize {
    outputs.iter().map(|output| 1 + output.inputs).sum()
}

fn holds_function(program: &Program, ty: TypeId) -> bool {
    deep(|| match &program[ty] {
        Type::Product(parts) => parts.iter().any(|part| holds_function(program, *part)),
        shape => matches!(shape, Type::Arrow(..)),
    })
}

impl Machine<'_, '_> {
    /// A call with a summary for each argument that is known to grow. Also its code, and how many eliminations it has.
    pub fn with_summaries(&mut self, call: Handle) -> (Handle, Option<(Code, usize)>) {
        deep(|| match self.force(call) {
            (call, Value::Named(code, _)) => (call, Some((code, 0))),
            (_, Value::Waiting(subject, ty, mut by, span)) => {
                let (subject, head) = self.with_summaries(subject);
                let head = head.map(|(code, position)| (code, position + 1));
                if let (Elimination::Apply(argument), Type::Arrow(parameter, _)) =
                    (&mut by, &self.table.program[ty])
                    && let Some((code, _)) = head.filter(|place| self.table.growing.contains(place))
                {
                    *argument = self.summarise(*argument, *parameter, code);
                }
                (self.ready(Value::Waiting(subject, ty, by, span)), head)
            }
            (other, _) => (other, None),
        })
    }

    /// While a function is being summarised, a call that is given its argument is worked out in place.
    pub fn look_through(&mut self, call: Handle, shape: ShapeId, arguments: &[Num]) -> Option<Num> {
        arguments.iter().find(|argument| self.table.numbers.written(**argument).has_probe)?;
        let (code, spine) = self.table.shapes.spine(shape);
        let entered = (code, self.table.shapes.weight(shape));
        let is_recursive = self.entered.iter().any(|outer| outer.0 == code && outer.1 <= entered.1);
        if is_recursive || self.unreadable(code, &spine[spine.len() - 1]).is_some() {
            return None;
        }
        self.entered.push(entered);
        let result = self.enter(call);
        let number = deep(|| self.number(result));
        self.entered.pop();
        Some(number)
    }

    /// The result of a summarised function of type `ty`.
    pub fn apply_summary(&mut self, rows: &[Row], ty: TypeId, argument: Handle) -> Handle {
        let Type::Arrow(parameter, result) = self.table.program[ty] else {
            unreachable!("a summary has a function's type")
        };
        let inputs: Vec<Num> =
            self.results_at(argument, parameter, &[]).into_iter().map(|(input, _)| input).collect();
        let numbers = &mut self.table.numbers;
        let applied = |row: &Row| {
            let constant =
                plus_products(numbers, row[0], row[1..].iter().copied().zip(inputs.iter().copied()));
            [&[constant], &row[1 + inputs.len()..]].concat()
        };
        let rows: Vec<Row> = rows.iter().map(applied).collect();
        self.summary(result, &mut rows.into_iter())
    }

    /// The value of a type whose numbers the next rows give.
    pub fn summary(&mut self, ty: TypeId, rows: &mut dyn Iterator<Item = Row>) -> Handle {
        let program = self.table.program;
        let value = deep(|| match &program[ty] {
            shape if is_number(shape) => Value::Number(rows.next().expect("each number has a row")[0]),
            Type::Product(parts) => {
                Value::Tuple(parts.iter().map(|part| self.summary(*part, rows)).collect())
            }
            Type::Arrow(..) => {
                Value::Summary(ty, rows.take(outputs(program, ty).map_or(0, |it| it.len())).collect())
            }
            _ => Value::Number(self.table.numbers.int(0)),
        });
        self.ready(value)
    }

    /// The summary of type `ty` that has these coefficients.
    pub fn summary_of_parts(&mut self, ty: TypeId, parts: &[Handle]) -> Value {
        let mut numbers = parts.iter().map(|part| self.number(*part)).collect::<Vec<_>>().into_iter();
        let outputs = outputs(self.table.program, ty).into_iter().flatten();
        Value::Summary(ty, outputs.map(|it| numbers.by_ref().take(1 + it.inputs).collect()).collect())
    }

    /// A factor of 0 or 1 is part of a summary's shape, so that it needs no parameter.
    pub fn shape_of_summary(&mut self, ty: TypeId, rows: &[Row]) -> (ShapeId, Vec<Num>) {
        let mut parts = Vec::new();
        for (position, number) in rows.iter().flat_map(|row| row.iter().enumerate()) {
            parts.push(match self.table.numbers.value(*number).filter(|_| position > 0) {
                Some(factor) if factor.is_zero() => self.combine(Kind::Sizeless, Vec::new()),
                Some(factor) if factor.is_one() => self.combine(Kind::One, Vec::new()),
                _ => self.shape_of_number(*number),
            });
        }
        self.combine(Kind::Summary(ty), parts)
    }

    /// An argument of `code`, with a summary for each function in it that can have one.
    fn summarise(&mut self, value: Handle, ty: TypeId, code: Code) -> Handle {
        let program = self.table.program;
        if !holds_function(program, ty) || outputs(program, ty).is_none() {
            return value;
        }
        let mut rows = Vec::new();
        let probes: Vec<Num> = (0..MAX_COEFFICIENTS).map(|_| self.table.numbers.probe()).collect();
        let found = self.results_at(value, ty, &probes);
        for ((number, inputs), output) in found.into_iter().zip(outputs(program, ty).into_iter().flatten()) {
            let may_exceed = output.is_cost || !self.table.is_exact();
            let row =
                row_of(&mut self.table.numbers, number, &probes[..inputs], may_exceed, &mut |_, _, _| None);
            rows.push(row.unwrap_or_else(|| {
                let (reason, zero) = (self.table.growth_reason(code), self.table.numbers.int(0));
                [vec![self.table.numbers.stuck(reason, None)], vec![zero; inputs]].concat()
            }));
        }
        self.summary(ty, &mut rows.into_iter())
    }

    /// Each number that a value gives when its functions are applied to the probes, and how many probes that took.
    fn results_at(&mut self, value: Handle, ty: TypeId, probes: &[Num]) -> Vec<(Num, usize)> {
        deep(|| match &self.table.program[ty] {
            shape if is_number(shape) => vec![(self.number(value), 0)],
            Type::Product(parts) => {
                let mut component = |(index, part): (usize, &TypeId)| {
                    let component = self.eliminate(value, ty, Elimination::Project(index), None);
                    self.results_at(component, *part, probes)
                };
                parts.iter().enumerate().flat_map(&mut component).collect()
            }
            Type::Arrow(parameter, result) => {
                let width = outputs(self.table.program, *parameter).map_or(0, |it| it.len());
                let Some((own, rest)) = probes.split_at_checked(width) else { return Vec::new() };
                let argument = self.summary(*parameter, &mut own.iter().map(|probe| vec![*probe]));
                let applied = self.eliminate(value, ty, Elimination::Apply(argument), None);
                self.results_at(applied, *result, rest)
                    .into_iter()
                    .map(|(it, used)| (it, used + width))
                    .collect()
            }
            _ => Vec::new(),
        })
    }
}
