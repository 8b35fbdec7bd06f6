//! Pools: one size in place of many, so that sizes do not multiply with the constructors and the fields of a type.
//!
//! ```ocaml
//! type t = Var of string | App of t * t list | Tuple of t list | Fun of string list * t | ...
//! ```
//!
//! A traversal asks for the total length of the lists in `App`, of those in `Tuple`, and so on. `Size::TotalLength`
//! is the sum of all these. `Size::Whole` is at least every count and length, of the strings and their lists too.

use super::Size;
use crate::types::{DataId, Kind, Leaf, Types};

impl Size {
    /// The sizes that stand for several.
    pub(crate) const POOLS: [Size; 3] = [Size::TotalLength, Size::LargestLength, Size::Whole];

    pub(crate) fn is_pool(&self) -> bool {
        Size::POOLS.contains(self)
    }

    /// Whether two sizes of one value look into different fields, so that a sum which holds each holds both together.
    pub(crate) fn is_apart_from(&self, other: &Size) -> bool {
        match (self, other) {
            (
                Size::Total(field, inner) | Size::Largest(field, inner),
                Size::Total(other, others) | Size::Largest(other, others),
            ) => field != other || inner.is_apart_from(others),
            _ => false,
        }
    }
}

impl Types<'_> {
    /// The pool that may be taken in place of a size of a field.
    pub(crate) fn pool(&self, size: &Size, leaf: Leaf) -> Option<Size> {
        let (Size::Total(field, inner) | Size::Largest(field, inner)) = size else { return None };
        if !self.data[field.data].is_subtree(self.leaf(*field)) {
            return self.is_within_whole(size, leaf).then_some(Size::Whole);
        }
        let pool = if matches!(size, Size::Total(..)) { Size::TotalLength } else { Size::LargestLength };
        (**inner == Size::Length).then_some(pool)
    }

    /// Whether a size of a value is never above this pool of the same value.
    pub(crate) fn is_within(&self, size: &Size, pool: &Size, leaf: Leaf) -> bool {
        match pool {
            Size::Whole => self.is_within_whole(size, leaf),
            _ => self.pool(size, leaf).as_ref() == Some(pool),
        }
    }

    fn is_within_whole(&self, size: &Size, leaf: Leaf) -> bool {
        self.whole(leaf).is_some()
            && match size {
                Size::Value | Size::Positive | Size::Negative => false,
                Size::Count(_) => self.is_container(leaf),
                // Each cell of a list of subtrees is a node, or holds one of its own.
                Size::Total(field, inner) | Size::Largest(field, inner)
                    if self.data[field.data].is_subtree(self.leaf(*field)) =>
                {
                    **inner == Size::Length
                }
                Size::Total(field, inner) | Size::Largest(field, inner) => {
                    self.is_within_whole(inner, self.leaf(*field))
                }
                Size::Length | Size::Nodes | Size::Height => true,
                Size::TotalLength | Size::LargestLength | Size::Whole => true,
            }
    }

    /// What a value adds to the `Size::Whole` of one that holds it. Numbers and closures add nothing.
    pub(super) fn whole(&self, leaf: Leaf) -> Option<Size> {
        let Leaf::Data(id) = leaf else { return (leaf == Leaf::Text).then_some(Size::Length) };
        let data = &self.data[id];
        let is_closures = |it: &DataId| matches!(self.data[*it].kind, Kind::Closures(_));
        if data.holds_functions && data.group.iter().chain([&id]).any(is_closures) {
            return None;
        }
        let is_flat = |leaf: &Leaf| *leaf == Leaf::Data(id) || !matches!(leaf, Leaf::Text | Leaf::Data(_));
        let is_flat_list = data.kind == Kind::List && data.constructors[1].leaves.iter().all(is_flat);
        Some(if is_flat_list { Size::Nodes } else { Size::Whole })
    }
}
