//! One step of a recurrence in floating point, with the calls answered from outside. It guides, and proves nothing.

use recurra_recurrence::{Binary, Bound, Condition, Definition, Expr, Fold, Function, Rounding, Variable};

use crate::prover::float;

/// `weight * W + plain`, for a `W` beyond all numbers. Giving calls a weight sets them apart from the rest.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub(super) struct Value {
    pub weight: f64,
    pub plain: f64,
}

/// Evaluates expressions at a point.
pub(super) struct Probe<'a> {
    scope: Vec<(&'a str, f64)>,
    call: &'a mut dyn FnMut(&'a Expr, &[f64]) -> Value,
    /// The nodes visited.
    pub steps: u64,
}

/// A range is looked at in this many equal steps.
const RANGE_STEPS: u8 = 6;

impl Value {
    pub fn plain(plain: f64) -> Value {
        Value { weight: 0.0, plain }
    }
}

/// The value of an expression without calls.
pub(super) fn value(expr: &Expr, variables: &[Variable], point: &[f64]) -> f64 {
    Probe::new(variables, point, &mut |_, _| Value::plain(f64::NAN)).expr(expr).plain
}

/// Whether a condition without calls holds.
pub(super) fn holds(condition: &Condition, variables: &[Variable], point: &[f64]) -> bool {
    Probe::new(variables, point, &mut |_, _| Value::plain(f64::NAN)).holds(condition)
}

/// The value of a bound; not a number where no piece applies.
pub(super) fn bound_at(bound: &Bound, variables: &[Variable], point: &[f64]) -> f64 {
    let piece = bound.pieces.iter().find(|piece| holds(&piece.guard, variables, point));
    piece.map_or(f64::NAN, |piece| value(&piece.value, variables, point))
}

/// Whether two values differ by no more than rounding error.
pub(super) fn agree(left: f64, right: f64) -> bool {
    (left - right).abs() <= 1e-9 * (1.0 + left.abs())
}

impl<'a> Probe<'a> {
    /// A probe that asks `call` for the value of each call, given the call and its arguments.
    pub fn new(
        variables: &'a [Variable],
        point: &[f64],
        call: &'a mut dyn FnMut(&'a Expr, &[f64]) -> Value,
    ) -> Self {
        let scope = variables.iter().map(|variable| &*variable.name).zip(point.iter().copied()).collect();
        Probe { scope, call, steps: 0 }
    }

    /// The right side of the first equation that applies.
    pub fn body(&mut self, function: &'a Function) -> Option<Value> {
        let Definition::Equations(equations) = &function.definition else { return None };
        let equation = equations.iter().find(|equation| self.holds(&equation.guard))?;
        Some(self.expr(&equation.value))
    }

    fn holds(&mut self, condition: &'a Condition) -> bool {
        match condition {
            Condition::Compare(left, comparison, right) => self
                .expr(left)
                .plain
                .partial_cmp(&self.expr(right).plain)
                .is_some_and(|order| comparison.holds(order)),
            Condition::All(parts) => parts.iter().all(|part| self.holds(part)),
            Condition::Any(parts) => parts.iter().any(|part| self.holds(part)),
        }
    }

    fn expr(&mut self, expr: &'a Expr) -> Value {
        self.steps += 1;
        match expr {
            Expr::Number(number) => Value::plain(float(number)),
            Expr::Variable(name) => {
                // Constants get small values that differ from name to name.
                let constant = || f64::from(2 + name.bytes().fold(0, u8::wrapping_add) % 5);
                Value::plain(
                    self.scope.iter().rfind(|entry| entry.0 == name).map_or_else(constant, |entry| entry.1),
                )
            }
            Expr::Sum(parts) => {
                parts.iter().fold(Value::default(), |sum, part| fold(Fold::Sum, sum, self.expr(part)))
            }
            Expr::Product(parts) => parts.iter().fold(Value::plain(1.0), |left, part| {
                let right = self.expr(part);
                let scaled = |weight: f64, by: f64| if weight == 0.0 { 0.0 } else { weight * by };
                let weight = scaled(left.weight, right.plain) + scaled(right.weight, left.plain);
                Value { weight, plain: left.plain * right.plain }
            }),
            Expr::Max(parts) | Expr::Min(parts) => {
                let kind = if matches!(expr, Expr::Max(_)) { Fold::Max } else { Fold::Min };
                parts
                    .iter()
                    .map(|part| self.expr(part))
                    .reduce(|left, right| fold(kind, left, right))
                    .unwrap_or_default()
            }
            Expr::Binary(operation, left, right) => {
                binary(*operation, self.expr(left), self.expr(right).plain)
            }
            Expr::Log(base, rounding, operand) => {
                Value::plain(round(self.expr(operand).plain.max(1.0).log(float(base)), *rounding))
            }
            Expr::Root(degree, rounding, operand) => {
                let (base, power) = match &**operand {
                    Expr::Binary(Binary::Power, base, power) => {
                        (self.expr(base).plain, self.expr(power).plain)
                    }
                    _ => (self.expr(operand).plain, 1.0),
                };
                Value::plain(round(base.max(0.0).powf(power / f64::from(*degree)), *rounding))
            }
            Expr::Factorial(operand) => {
                Value::plain((1..=self.expr(operand).plain.min(171.0) as u32).map(f64::from).product())
            }
            Expr::Range { fold: kind, variable, from, to, body } => {
                let (from, to) = (self.expr(from).plain, self.expr(to).plain);
                let mut indices: Vec<f64> =
                    (0..=RANGE_STEPS).map(|step| f64::from(step) / f64::from(RANGE_STEPS)).collect();
                indices.iter_mut().for_each(|index| *index = (from + *index * (to - from)).floor());
                indices.dedup();
                let values = indices.into_iter().filter(|_| from <= to).map(|index| {
                    self.scope.push((variable, index));
                    (self.expr(body), self.scope.pop()).0
                });
                values.reduce(|left, right| fold(*kind, left, right)).unwrap_or_default()
            }
            Expr::If(condition, yes, no) => {
                let branch = if self.holds(condition) { yes } else { no };
                self.expr(branch)
            }
            Expr::Call(_, arguments, _) => {
                let arguments: Vec<f64> =
                    arguments.iter().map(|argument| self.expr(argument).plain).collect();
                (self.call)(expr, &arguments)
            }
            _ => Value::plain(f64::INFINITY),
        }
    }
}

fn fold(kind: Fold, left: Value, right: Value) -> Value {
    match kind {
        Fold::Sum => Value { weight: left.weight + right.weight, plain: left.plain + right.plain },
        Fold::Max if left < right => right,
        Fold::Min if right < left => right,
        _ => left,
    }
}

fn binary(operation: Binary, left: Value, right: f64) -> Value {
    match operation {
        Binary::Monus => Value { plain: (left.plain - right).max(0.0), ..left },
        Binary::Power => Value::plain(left.plain.powf(right)),
        _ if right == 0.0 => Value::default(),
        Binary::FloorDiv => Value { weight: left.weight / right, plain: (left.plain / right).floor() },
        Binary::CeilDiv => Value { weight: left.weight / right, plain: (left.plain / right).ceil() },
        _ => Value::plain(left.plain - right * (left.plain / right).floor()),
    }
}

fn round(value: f64, rounding: Rounding) -> f64 {
    if rounding == Rounding::Down { (value + 1e-11).floor() } else { (value - 1e-11).ceil() }
}
