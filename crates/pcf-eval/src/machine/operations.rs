//! Arithmetic and comparison.

use std::cmp::Ordering;

use recurra_ir::{Comparison, Literal, Prim};
use recurra_syntax::NodeId;

use super::{Machine, Stop};
use crate::heap::words;
use crate::value::{Shape, Tag, Value};

/// Comparing one part of two values takes about as long as this many instructions.
const COMPARISON_STEPS: usize = 4;

/// The result of the commonest operations, where it and the operands each fit a word.
#[inline]
pub(super) fn small_arithmetic(prim: Prim, left: Value, right: Value) -> Option<Value> {
    if !(left.is_small() && right.is_small()) {
        return None;
    }
    let (m, n) = (left.payload(), right.payload());
    let result = match prim {
        Prim::NatAdd | Prim::IntAdd => m + n,
        Prim::NatSub => (m - n).max(0),
        Prim::IntSub => m - n,
        Prim::NatMul | Prim::IntMul => m.checked_mul(n)?,
        Prim::NatDiv | Prim::IntDiv => m.checked_div(n)?,
        Prim::NatMod | Prim::IntMod => m.checked_rem(n)?,
        _ => return None,
    };
    Value::checked(left.tag(), result)
}

impl Machine<'_> {
    /// Any operation. It takes steps in proportion to its work on large operands.
    pub(super) fn primitive(&mut self, prim: Prim, operands: &[Value], node: NodeId) -> Result<Value, Stop> {
        let operands: Vec<Literal> = operands
            .iter()
            .filter_map(|value| self.heap.literal_of(*value))
            .map(|literal| literal.into_owned())
            .collect();
        let sizes = operands.iter().map(words);
        let rounds = match prim {
            Prim::NatMul | Prim::NatDiv | Prim::NatMod => sizes.clone().min().unwrap_or(1).isqrt(),
            _ => 1,
        };
        self.spend(sizes.sum::<usize>() * rounds)?;
        let result =
            prim.apply(&operands).map_err(|error| Stop::error(error.to_string(), self.program[node].span))?;
        self.overflowed |= prim.overflows(&operands);
        self.spend(words(&result))?;
        Ok(self.heap.literal(result))
    }

    /// A comparison, or without one the three-way `compare`.
    #[inline]
    pub(super) fn compare(
        &mut self,
        comparison: Option<Comparison>,
        left: Value,
        right: Value,
        node: NodeId,
    ) -> Result<Value, Stop> {
        let order = match left.is_small() && right.is_small() {
            true => Some(left.0.cmp(&right.0)),
            false => self.order(left, right, comparison.is_none(), node)?,
        };
        Ok(match comparison {
            Some(comparison) => {
                Value::truth(order.map_or(comparison == Comparison::Ne, |order| comparison.holds(order)))
            }
            None => Value::new(Tag::Int, order.map_or(0, |order| order as i64)),
        })
    }

    /// Physical equality. A function that captures nothing is one value, however often its closure was made, and so
    /// is an integer that takes more than the machine's word.
    pub(super) fn is_identical(&self, left: Value, right: Value) -> bool {
        let code = |value| {
            Some(self.heap.fields(value))
                .filter(|it| it.len() == 1 && self.heap.shape(value) == Some(Shape::CLOSURE))
        };
        let integer =
            |value| self.heap.literal_of(value).filter(|literal| matches!(**literal, Literal::Int(_)));
        left == right
            || code(left).is_some_and(|code_of_left| code(right) == Some(code_of_left))
            || integer(left).is_some_and(|number| integer(right) == Some(number))
    }

    /// OCaml's structural order. A NaN leaves values unordered, unless the order is `total`; then it is least.
    fn order(
        &mut self,
        left: Value,
        right: Value,
        total: bool,
        node: NodeId,
    ) -> Result<Option<Ordering>, Stop> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            let mut work = COMPARISON_STEPS;
            let order = if let Some((a, b)) = self.heap.literal_of(left).zip(self.heap.literal_of(right)) {
                work += words(&a).min(words(&b)) / 8;
                let is_number = |literal: &Literal| literal.compare(literal).is_some();
                a.compare(&b).or_else(|| total.then(|| is_number(&a).cmp(&is_number(&b))))
            } else {
                let [a, b] = [left, right].map(|value| (value.tag() == Tag::Block, self.heap.shape(value)));
                if [a.1, b.1].into_iter().flatten().any(Shape::is_code) {
                    return Err(Stop::error("functions cannot be compared", self.program[node].span));
                }
                let fields =
                    self.heap.fields(left).iter().copied().zip(self.heap.fields(right).iter().copied());
                pending.extend(fields.rev());
                Some(a.cmp(&b))
            };
            self.spend(work)?;
            if order != Some(Ordering::Equal) {
                return Ok(order);
            }
        }
        Ok(Some(Ordering::Equal))
    }
}
