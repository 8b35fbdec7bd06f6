//! What the comparisons on a path say about later ones.

use std::cmp::Ordering;

use recurra_ir::Comparison;

use crate::paths::{Compared, Era, Specialised, Value, ValueId};

/// How deep two values are searched to see that they are the same.
const MAX_DEPTH: usize = 4;

/// How two values may lie to each other. With a float that is not a number, they lie in no order.
const ORDERS: [Option<Ordering>; 4] =
    [Some(Ordering::Less), Some(Ordering::Equal), Some(Ordering::Greater), None];

/// The outcome of a comparison, if the earlier ones of the same values in the same era leave only one.
pub(super) fn outcome(
    out: &Specialised,
    earlier: &[Compared],
    comparison: Comparison,
    [left, right]: [ValueId; 2],
    era: Option<Era>,
) -> Option<bool> {
    let same = |a, b| is_same(out, a, b, 0);
    let mut orders = ORDERS.to_vec();
    orders.retain(|order| match order {
        None => !out.leaf(left).is_totally_ordered(),
        Some(order) => order.is_eq() || !same(left, right),
    });
    for &Compared { comparison, operands: [a, b], holds, .. } in earlier.iter().filter(|it| it.era == era) {
        if same(a, left) && same(b, right) {
            orders.retain(|order| is_true(comparison, *order) == holds);
        } else if same(a, right) && same(b, left) {
            orders.retain(|order| is_true(comparison, order.map(Ordering::reverse)) == holds);
        }
    }
    let first = is_true(comparison, *orders.first()?);
    orders.iter().all(|order| is_true(comparison, *order) == first).then_some(first)
}

fn is_true(comparison: Comparison, order: Option<Ordering>) -> bool {
    order.map_or(comparison == Comparison::Ne, |order| comparison.holds(order))
}

fn is_same(out: &Specialised, a: ValueId, b: ValueId, depth: usize) -> bool {
    let same_parts = |a: &[ValueId], b: &[ValueId]| {
        depth < MAX_DEPTH && a.iter().zip(b).all(|(a, b)| is_same(out, *a, *b, depth + 1))
    };
    match (&out.values[a], &out.values[b]) {
        _ if a == b => true,
        (Value::Literal(a), Value::Literal(b)) => a == b,
        (Value::Prim(f, a), Value::Prim(g, b)) => f == g && same_parts(a, b),
        (Value::Order(left), Value::Order(right)) => {
            out.eras.get(&a) == out.eras.get(&b) && same_parts(left, right)
        }
        _ => false,
    }
}
