//! The prelude: the library that every file sees, written in OCaml under `prelude/`.
//!
//! It is lowered once in a process. A file gets only the definitions that it reaches, so no other is inferred.

use std::sync::{Arc, LazyLock};

use recurra_syntax::surface::{Item, ItemKind, PatternKind};
use rustc_hash::FxHashMap;

use crate::lower::{Lowerer, Mention};
use crate::opaque;
use crate::scope::{Entity, Members, Space};
use crate::tree::Tree;

pub(crate) static PRELUDE: LazyLock<Prelude> = LazyLock::new(Prelude::load);

/// The prelude's files, which are read as one.
const TEXT: &str = concat!(
    include_str!("../prelude/stdlib.ml"),
    include_str!("../prelude/data.ml"),
    include_str!("../prelude/list.ml"),
    include_str!("../prelude/text.ml"),
    include_str!("../prelude/numbers.ml"),
    include_str!("../prelude/raml.ml"),
);

pub(crate) struct Prelude {
    /// The state after the last line, which holds the items.
    lowered: Lowerer,
    /// The item that defines each flat name of a value.
    item_of: FxHashMap<String, usize>,
    /// For each item, the items that it mentions.
    needs: Vec<Vec<usize>>,
    members: Arc<Members>,
}

impl Prelude {
    /// A lowerer for a file that follows the prelude.
    pub fn lowerer(&self) -> Lowerer {
        self.lowered.successor(self.members.clone())
    }

    /// The types and exceptions, and the definitions that these mentions reach.
    pub fn items_for(&self, mentions: &[Mention]) -> Vec<Item> {
        let mut kept: Vec<bool> =
            self.lowered.items.iter().map(|item| !matches!(item.kind, ItemKind::Let { .. })).collect();
        let mut pending: Vec<usize> =
            mentions.iter().filter_map(|mention| self.item_of.get(&mention.flat).copied()).collect();
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut kept[index], true) {
                pending.extend(&self.needs[index]);
            }
        }
        self.lowered.items.iter().zip(kept).filter(|(_, kept)| *kept).map(|(item, _)| item.clone()).collect()
    }

    fn load() -> Prelude {
        let mut lowerer = Lowerer::for_prelude();
        let mut members = lowerer.file(&Tree::parse(TEXT).expect("the prelude parses"));
        opaque::declare(&mut members);
        let stdlib = Entity::Module(Arc::new(members.clone()));
        members.insert(Space::Module, "Stdlib", stdlib.clone());
        members.insert(Space::Module, "Pervasives", stdlib);

        let mut item_of = FxHashMap::default();
        for (index, item) in lowerer.items.iter().enumerate() {
            let ItemKind::Let { bindings, .. } = &item.kind else { continue };
            for binding in bindings {
                if let PatternKind::Var(flat) = &*binding.pattern.kind {
                    item_of.insert(flat.clone(), index);
                }
            }
        }
        let mut needs = vec![Vec::new(); lowerer.items.len()];
        for mention in &lowerer.mentions {
            needs[mention.item].extend(item_of.get(&mention.flat));
        }
        Prelude { lowered: lowerer, item_of, needs, members: Arc::new(members) }
    }
}

#[cfg(test)]
mod tests {
    use recurra_syntax::Body;
    use recurra_syntax::surface::{Dialect, Module};

    use super::*;

    #[test]
    fn every_definition_is_supported() {
        let items = PRELUDE.lowered.items.iter().map(|item| Item { hidden: false, ..item.clone() }).collect();
        let module = Module { dialect: Dialect::Ocaml, items, ..Module::default() };
        let compiled = recurra_syntax::elaborate(&module).unwrap();
        assert!(compiled.program.definitions.len() > 200);
        for definition in &compiled.program.definitions {
            let Body::Unsupported { reason, .. } = &definition.body else { continue };
            panic!("{}: {reason}", definition.interface.name);
        }
    }
}
