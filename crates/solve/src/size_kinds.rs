//! What a size measures, as far as that decides between bounds of one growth.

use std::collections::BTreeMap;

use recurra_recurrence::System;

/// What a size measures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum SizeKind {
    /// The sum of the sizes of some elements, such as the total length of a list's lists.
    Total,
    /// The greatest of some parts, such as a height. It is at most the size that adds them up.
    Greatest,
    /// Any other, such as a length or a value.
    #[default]
    Other,
}

/// The kind of each size, by the names of its function and its parameter. A constant of the system has the empty
/// name for its function. A size that is left out is [`SizeKind::Other`].
pub type SizeKinds = BTreeMap<(String, String), SizeKind>;

/// The kinds for a system that comes without any, as one in format version 1 does, from the words of its meanings.
pub(crate) fn from_meanings(system: &System) -> SizeKinds {
    const WORDS: [(&str, SizeKind); 4] = [
        ("total", SizeKind::Total),
        ("height", SizeKind::Greatest),
        ("longest", SizeKind::Greatest),
        ("largest", SizeKind::Greatest),
    ];
    let owners = system.functions.iter().map(|function| (&*function.name, &function.parameters));
    let mut kinds = SizeKinds::new();
    for (owner, sizes) in owners.chain([("", &system.constants)]) {
        for size in sizes {
            let found = WORDS.iter().find(|(word, _)| size.meaning.starts_with(word));
            kinds.extend(found.map(|(_, kind)| ((owner.to_owned(), size.name.clone()), *kind)));
        }
    }
    kinds
}
