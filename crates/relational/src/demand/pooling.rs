//! When a value has so many sizes in demand that a pool is taken in their place.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::Need;
use crate::size::Size;
use crate::types::{DataId, Leaf, Types};

/// The most sizes of the fields of a type without recursion, such as a record of lists.
pub(super) const MAX_FIELDS: usize = 16;
/// The most sizes of the elements of a list or a tree.
const MAX_ELEMENTS: usize = 7;
/// The most sizes of one pool in types that are recursive together. A traversal of those is many procedures, and each
/// takes every size.
const MAX_MUTUAL: usize = 3;

/// The pools that some procedures take, each for a type and those that are recursive with it.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Pooling(FxHashSet<(DataId, Size)>);

impl Pooling {
    /// The pool that is taken in place of this size, if any.
    pub(super) fn replacement(&self, types: &Types, size: &Size, leaf: Leaf) -> Option<Size> {
        let data = leaf.data().filter(|_| !self.0.is_empty())?;
        types.pool(size, leaf).filter(|pool| self.0.contains(&(first_of_group(types, data), pool.clone())))
    }

    /// Takes the pool of a size that a value needs, if it has too many others of that pool, or the pool itself.
    pub(super) fn notice(&mut self, types: &Types, size: &Size, leaf: Leaf, others: &BTreeMap<Size, Need>) {
        let (Some(data), Some(pool)) = (leaf.data(), types.pool(size, leaf)) else { return };
        let limit = match types.data[data].group.len() {
            0 => MAX_FIELDS,
            1 => MAX_ELEMENTS,
            _ => MAX_MUTUAL,
        };
        let is_member = |(other, need): &(&Size, &Need)| {
            **need > Need::Branch && *other != size && types.pool(other, leaf).as_ref() == Some(&pool)
        };
        if others.contains_key(&pool) || others.iter().filter(is_member).count() >= limit {
            self.0.insert((first_of_group(types, data), pool));
        }
    }
}

fn first_of_group(types: &Types, data: DataId) -> DataId {
    types.data[data].group.first().copied().unwrap_or(data)
}
