//! What a module exports.

use rpds::HashTrieMap;
use rustc_hash::FxBuildHasher;

use crate::scope::{Entity, Space};

/// The members of a module. A copy shares them with the original, so a chain of `include`s takes linear room.
#[derive(Clone)]
pub(crate) struct Members([HashTrieMap<String, Entity, archery::RcK, FxBuildHasher>; Space::ALL.len()]);

impl Members {
    pub fn get(&self, space: Space, name: &str) -> Option<&Entity> {
        self.0[space as usize].get(name)
    }

    pub fn insert(&mut self, space: Space, name: &str, entity: Entity) {
        self.0[space as usize].insert_mut(name.to_owned(), entity);
    }

    pub fn remove(&mut self, space: Space, name: &str) {
        self.0[space as usize].remove_mut(name);
    }

    /// The entries, in no particular order.
    pub fn entries(&self) -> impl Iterator<Item = (Space, &str, &Entity)> {
        let spaces = Space::ALL.into_iter().zip(&self.0);
        spaces
            .flat_map(|(space, table)| table.iter().map(move |(name, entity)| (space, name.as_str(), entity)))
    }

    pub fn count(&self) -> usize {
        self.0.iter().map(HashTrieMap::size).sum()
    }

    /// Adds a member that comes after those so far.
    pub fn add(&mut self, space: Space, name: &str, entity: &Entity) {
        self.insert(space, name, entity.over(self.get(space, name)));
    }

    /// Adds all the members of a later module, in time proportional to the smaller of the two.
    pub fn include(&mut self, later: &Members) {
        if later.count() <= self.count() {
            return later.entries().for_each(|(space, name, entity)| self.add(space, name, entity));
        }
        let earlier = std::mem::replace(self, later.clone());
        for (space, name, older) in earlier.entries() {
            self.insert(
                space,
                name,
                later.get(space, name).map_or_else(|| older.clone(), |it| it.over(Some(older))),
            );
        }
    }
}

impl Default for Members {
    fn default() -> Members {
        Members(std::array::from_fn(|_| HashTrieMap::new_with_hasher_and_ptr_kind(FxBuildHasher)))
    }
}

impl Drop for Members {
    fn drop(&mut self) {
        if !self.0[Space::Module as usize].is_empty() || !self.0[Space::Signature as usize].is_empty() {
            let empty = HashTrieMap::new_with_hasher_and_ptr_kind(FxBuildHasher);
            recurra_ir::deep(|| self.0.fill(empty));
        }
    }
}
