//! Which symbols occur in which values.

use recurra_ir::Prim;
use rustc_hash::FxHashMap;

use crate::paths::{Specialised, Value, ValueId};

/// How many parts of some values are searched. The search only guides the choice of sizes, so it may stop short.
const MAX_SEARCH: usize = 256;

/// How a symbol occurs in a value, from the least telling way to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Occurrence {
    /// As it is, perhaps inside a constructor.
    Plain,
    /// As an operand.
    Changed,
    /// As what something is subtracted from, or what is divided.
    Reduced,
}

/// The symbols in some values, each with its most telling occurrence.
pub(crate) fn occurrences(out: &Specialised, values: &[ValueId]) -> FxHashMap<ValueId, Occurrence> {
    let mut pending: Vec<(ValueId, Occurrence)> = values.iter().map(|it| (*it, Occurrence::Plain)).collect();
    let (mut found, mut next) = (FxHashMap::default(), 0);
    while let Some(&(value, how)) = pending.get(next).filter(|_| next < values.len() + MAX_SEARCH) {
        next += 1;
        match &out.values[value] {
            Value::Symbol(_) => {
                let known = found.entry(value).or_insert(how);
                *known = how.max(*known);
            }
            Value::Prim(prim, operands) => {
                pending.extend(operands.iter().enumerate().map(|(index, operand)| {
                    (
                        *operand,
                        if index == 0 && reduces(*prim) {
                            Occurrence::Reduced
                        } else {
                            how.max(Occurrence::Changed)
                        },
                    )
                }))
            }
            other => pending.extend(other.parts().iter().map(|part| (*part, how))),
        }
    }
    found
}

fn reduces(prim: Prim) -> bool {
    use Prim::{IntAsr, IntDiv, IntLsr, IntMod, IntSub, NatDiv, NatMod, NatSub, StringSub};
    matches!(prim, NatSub | NatDiv | NatMod | IntSub | IntDiv | IntMod | IntAsr | IntLsr | StringSub)
}

/// The symbols that are divided or multiplied in some values.
pub(super) fn scaled(out: &Specialised, values: &[ValueId]) -> Vec<ValueId> {
    use Prim::{IntAsr, IntDiv, IntLsl, IntLsr, IntMod, IntMul, NatDiv, NatMod, NatMul};
    let (mut pending, mut operands) = (values.to_vec(), Vec::new());
    for _ in 0..values.len() + MAX_SEARCH {
        match pending.pop().map(|value| &out.values[value]) {
            Some(Value::Prim(
                NatDiv | NatMod | NatMul | IntDiv | IntMod | IntMul | IntAsr | IntLsr | IntLsl,
                parts,
            )) => {
                operands.extend(parts);
            }
            Some(Value::Prim(_, parts)) => pending.extend(parts),
            Some(_) => {}
            None => break,
        }
    }
    occurrences(out, &operands).into_keys().collect()
}

/// Whether a value is a number times itself.
pub(super) fn is_square(out: &Specialised, value: ValueId) -> bool {
    matches!(&out.values[value], Value::Prim(Prim::NatMul | Prim::IntMul, parts) if parts.first() == parts.last())
}
