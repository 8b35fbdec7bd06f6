//! The prelude: the library that every file sees, written in OCaml under `prelude/`.
//!
//! Only the part that a file may name is parsed and lowered, and only the definitions that it reaches are inferred.

use std::rc::Rc;

use recurra_syntax::surface::{Item, ItemKind, PatternKind};
use rustc_hash::FxHashMap;

use crate::builtin::IMPLIED;
use crate::excerpt::Vocabulary;
use crate::lower::{Lowerer, Mention};
use crate::members::Members;
use crate::opaque;
use crate::scope::{Entity, Space};
use crate::tree::Tree;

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
    members: Rc<Members>,
}

impl Prelude {
    /// As much of the prelude as these texts may use.
    pub fn for_texts<'a>(texts: impl IntoIterator<Item = &'a str>) -> Prelude {
        let mut words = Vocabulary::default();
        texts.into_iter().chain(IMPLIED).for_each(|text| words.add(text));
        opaque::add_aliased(&mut words);
        let mut lowered = Lowerer::for_prelude();
        let mut members = lowered.file(&Tree::parse(&words.excerpt(TEXT)).expect("the prelude parses"));
        opaque::declare(&mut members, &words);
        let stdlib = Entity::Module(Rc::new(members.clone()));
        members.insert(Space::Module, "Stdlib", stdlib.clone());
        members.insert(Space::Module, "Pervasives", stdlib);
        Prelude { lowered, members: Rc::new(members) }
    }

    /// A lowerer for a file that follows the prelude.
    pub fn lowerer(&self) -> Lowerer {
        self.lowered.successor(self.members.clone())
    }

    /// The types and exceptions, and the definitions that these mentions reach.
    pub fn items_for(self, mentions: &[Mention]) -> Vec<Item> {
        let Lowerer { items, mentions: own, .. } = self.lowered;
        let mut item_of = FxHashMap::default();
        for (index, item) in items.iter().enumerate() {
            let ItemKind::Let { bindings, .. } = &item.kind else { continue };
            for binding in bindings {
                if let PatternKind::Var(flat) = &*binding.pattern.kind {
                    item_of.insert(flat, index);
                }
            }
        }
        let mut kept: Vec<bool> =
            items.iter().map(|item| !matches!(item.kind, ItemKind::Let { .. })).collect();
        mentions
            .iter()
            .filter_map(|mention| item_of.get(&mention.flat))
            .for_each(|index| kept[*index] = true);
        // An item mentions only earlier ones.
        for mention in own.iter().rev() {
            if let Some(index) = item_of.get(&mention.flat).filter(|_| kept[mention.item]) {
                kept[*index] = true;
            }
        }
        items.into_iter().zip(kept).filter(|(_, kept)| *kept).map(|(item, _)| item).collect()
    }
}

#[cfg(test)]
mod tests {
    use recurra_syntax::surface::{Dialect, Module};
    use recurra_syntax::{Body, Program};

    use super::*;

    fn whole() -> Program {
        let items =
            Prelude::for_texts([TEXT]).lowered.items.into_iter().map(|item| Item { hidden: false, ..item });
        let module = Module { dialect: Dialect::Ocaml, items: items.collect(), ..Module::default() };
        recurra_syntax::elaborate(&module).unwrap().program
    }

    fn assert_supported(program: &Program) {
        for definition in &program.definitions {
            let Body::Unsupported { reason, .. } = &definition.body else { continue };
            panic!("{}: {reason}", definition.interface.name);
        }
    }

    #[test]
    fn every_definition_is_supported() {
        let program = whole();
        assert!(program.definitions.len() > 200);
        assert_supported(&program);
    }

    #[test]
    fn an_excerpt_has_all_that_a_definition_needs() {
        let prelude = Prelude::for_texts([TEXT]);
        let mut count = 0;
        for (_, module, entity) in prelude.members.entries().filter(|(_, name, _)| *name != "Pervasives") {
            let Entity::Module(members) = entity.surely() else { continue };
            for (space, name, entity) in members.entries() {
                if space == Space::Value && matches!(entity.surely(), Entity::Flat(_)) {
                    let name = if name == "@" { "( @ )" } else { name };
                    assert_supported(&crate::compile(&format!("let f = {module}.{name}")).unwrap().program);
                    count += 1;
                }
            }
        }
        assert!(count > 200, "{count}");
    }

    #[test]
    fn a_file_that_uses_little_gets_little() {
        let mut words = Vocabulary::default();
        words.add("let f xs = List.rev xs");
        let excerpt = words.excerpt(TEXT);
        assert!(excerpt.contains("rev_append") && excerpt.len() < TEXT.len() / 15, "{excerpt}");
    }
}
