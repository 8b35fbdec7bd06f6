//! Modules whose names are known and whose code is not analysed.
//!
//! Knowing the names matters at an `open`: after `open List` and `open Array`, `length` is not the list's.

use std::sync::Arc;

use crate::scope::{Entity, Members, Space};

/// Why nothing that a functor takes or makes can be used.
pub(crate) const FUNCTORS: &str = "functors are not supported";

/// The member that says why a value of the module cannot be used, when that value is not listed.
pub(crate) const OTHERS: &str = "";

const MUTABLE: &str = "mutable structures are not supported";
const INPUT_OUTPUT: &str = "input and output are not supported";

/// Standard modules, why they cannot be used, and their usual values.
const STANDARD: [(&str, &str, &str); 13] = [
    (
        "Array ArrayLabels Rarray",
        "arrays are not supported",
        "length get set make init make_matrix append concat sub copy fill blit to_list of_list iter iteri map mapi \
         fold_left fold_left_map fold_right iter2 map2 for_all exists for_all2 exists2 mem memq find_opt find_index \
         find_map find_mapi split combine sort stable_sort fast_sort to_seq of_seq",
    ),
    (
        "Bytes BytesLabels",
        MUTABLE,
        "length get set create make init empty copy of_string to_string sub fill blit concat cat iter iteri map mapi \
         fold_left fold_right for_all exists trim escaped index index_opt rindex contains compare equal to_seq of_seq",
    ),
    ("Buffer", MUTABLE, "create contents sub nth length clear truncate add_char add_string to_seq of_seq"),
    (
        "Hashtbl",
        MUTABLE,
        "create clear copy add find find_opt find_all mem remove replace iter fold length hash to_seq of_seq",
    ),
    (
        "Queue",
        MUTABLE,
        "create add push take pop peek top clear copy is_empty length iter fold to_seq of_seq",
    ),
    ("Stack", MUTABLE, "create push pop drop top clear copy is_empty length iter fold to_seq of_seq"),
    ("Atomic", MUTABLE, "make get set exchange incr decr"),
    ("Lazy", "lazy values are not supported", "force map from_val from_fun"),
    ("Random", "random numbers are not supported", "init self_init bits int float bool"),
    ("Obj", "unsafe casts are not supported", "magic repr obj size"),
    ("Scanf", INPUT_OUTPUT, "scanf sscanf bscanf"),
    ("In_channel Out_channel", INPUT_OUTPUT, "length pos close"),
    (
        "Int32 Int64 Nativeint",
        "fixed-width integers are not supported",
        "zero one neg add sub mul div rem succ pred abs max_int min_int of_int to_int to_string compare equal min max",
    ),
];

/// The usual values of what `Set.Make` and `Map.Make` make.
const COLLECTION: &str = "empty is_empty mem add singleton remove union compare equal iter map fold for_all exists \
    filter filter_map partition cardinal split find find_opt choose to_list of_list to_seq of_seq";

/// The standard modules that Jane Street's libraries replace with their own.
const REPLACED: &str = "List String Char Int Float Bool Option Result Either Unit Sys";

/// Adds those modules to the prelude's `members`.
pub(crate) fn declare(members: &mut Members) {
    for (modules, reason, values) in STANDARD {
        for module in modules.split(' ') {
            members.insert(Space::Module, module, module_of(unknown(Space::Value, values, reason)));
        }
    }
    for (module, own) in [("Set", "inter diff subset elements"), ("Map", "update merge mapi bindings")] {
        let made = unknown(Space::Value, &format!("{COLLECTION} {own}"), FUNCTORS);
        let mut inside = Members::default();
        inside.insert(Space::Module, "Make", module_of(made));
        inside.insert(Space::Signature, "OrderedType", module_of(unknown(Space::Value, "compare", FUNCTORS)));
        members.insert(Space::Module, module, module_of(inside));
    }
    for library in ["Base", "Core", "Core_kernel"] {
        let reason = format!("`{library}` replaces this module, and is not in the prelude");
        members.insert(Space::Module, library, module_of(unknown(Space::Module, REPLACED, &reason)));
    }
}

/// A module with the names of `members`, as a functor's parameter or result has them.
pub(crate) fn behind_functor(members: &Members) -> Arc<Members> {
    let mut names = Members::default();
    members
        .entries()
        .for_each(|(space, name, _)| names.insert(space, name, Entity::Unknown(FUNCTORS.into())));
    Arc::new(names)
}

fn unknown(space: Space, names: &str, reason: &str) -> Members {
    let mut members = Members::default();
    names
        .split(' ')
        .chain([OTHERS])
        .for_each(|name| members.insert(space, name, Entity::Unknown(reason.to_owned())));
    members
}

fn module_of(members: Members) -> Entity {
    Entity::Module(Arc::new(members))
}
