//! The standard library's names whose code is not analysed.
//!
//! Knowing the names matters at an `open`: after `open List` and `open Array`, `length` is not the list's.

use std::rc::Rc;

use crate::excerpt::Vocabulary;
use crate::members::Members;
use crate::scope::{Entity, Space};

/// Why nothing that a functor takes or makes can be used.
pub(crate) const FUNCTORS: &str = "functors are not supported";

/// The member that says why a value of the module cannot be used, when that value is not listed.
pub(crate) const OTHERS: &str = "";

const MUTABLE: &str = "mutable structures are not supported";
const INPUT_OUTPUT: &str = "input and output are not supported";

/// The names in each standard module.
const NAMES: &str = include_str!("../prelude/names.txt");

/// The word there before the names that only some versions have.
const SOMETIMES: &str = "sometimes";

/// The standard modules that the prelude has nothing of, and why they cannot be used.
const STANDARD: [(&str, &str); 8] = [
    ("Array ArrayLabels", "arrays are not supported"),
    ("Bytes BytesLabels Buffer Hashtbl Queue Stack Atomic", MUTABLE),
    ("Lazy", "lazy values are not supported"),
    ("Random", "random numbers are not supported"),
    ("Obj", "unsafe casts are not supported"),
    ("Scanf In_channel Out_channel", INPUT_OUTPUT),
    ("Int32 Int64 Nativeint", "fixed-width integers are not supported"),
    ("Set.Make Map.Make", FUNCTORS),
];

/// The standard modules that Jane Street's libraries replace with their own.
const REPLACED: &str = "List String Char Int Float Bool Option Result Either Unit Sys";

/// The modules of `StdLabels`, and the module that each stands for.
const LABELLED: [(&str, &str); 4] =
    [("String", "String"), ("List", "ListLabels"), ("Array", "ArrayLabels"), ("Bytes", "BytesLabels")];

/// Adds the modules that a file reaches by other names.
pub(crate) fn add_aliased(words: &mut Vocabulary) {
    if words.may_name("StdLabels") {
        LABELLED.iter().for_each(|(_, module)| words.add(module));
    }
    if words.may_name("Rarray") {
        words.add("Array");
    }
}

/// Adds those modules to the prelude's `members`, and to its own modules the names that they lack, as far as a file
/// with this `vocabulary` can tell.
pub(crate) fn declare(members: &mut Members, vocabulary: &Vocabulary) {
    let lines: Vec<&str> = NAMES.lines().filter(|line| !line.starts_with('#')).collect();
    let mut stdlib = Vec::new();
    for entry in lines.chunk_by(|_, next| next.starts_with(' ')) {
        let mut words = entry.iter().flat_map(|line| line.split_ascii_whitespace());
        let Some(module) = &words.next().filter(|module| vocabulary.may_name(module)) else { continue };
        let names: &Vec<&str> =
            &words.filter(|name| *name == SOMETIMES || vocabulary.may_name(name)).collect();
        let reason =
            STANDARD.iter().find(|(modules, _)| modules.split(' ').any(|it| it == *module)).map(|it| it.1);
        let mut inside = match (members.get(Space::Module, module), reason) {
            (Some(Entity::Module(own)), _) => Members::clone(own),
            (_, Some(reason)) => unknown(Space::Value, OTHERS, reason),
            _ => {
                stdlib = names.to_vec();
                continue;
            }
        };
        complete(&mut inside, names, reason);
        let module = module.strip_suffix(".Make").map_or(*module, |outer| {
            let made = module_of(std::mem::take(&mut inside));
            inside.insert(Space::Module, "Make", made);
            inside.insert(
                Space::Signature,
                "OrderedType",
                module_of(unknown(Space::Value, "compare", FUNCTORS)),
            );
            outer
        });
        members.insert(Space::Module, module, module_of(inside));
    }
    complete(members, &stdlib, None);
    let alias = |name| members.get(Space::Module, name).cloned().unwrap_or(Entity::Missing);
    let (arrays, mut labelled) = (alias("Array"), Members::default());
    for (name, module) in LABELLED {
        labelled.insert(Space::Module, name, alias(module));
    }
    members.insert(Space::Module, "StdLabels", module_of(labelled));
    members.insert(Space::Module, "Rarray", arrays);
    for library in ["Base", "Core", "Core_kernel"] {
        let reason = format!("`{library}` replaces this module, and is not in the prelude");
        members.insert(Space::Module, library, module_of(unknown(Space::Module, REPLACED, &reason)));
    }
}

/// Gives a module the `names` that it lacks, and marks the members that some version of OCaml does not have.
fn complete(module: &mut Members, names: &[&str], reason: Option<&str>) {
    let own = module
        .entries()
        .filter(|(space, name, _)| matches!(space, Space::Value | Space::Module) && *name != OTHERS);
    let own: Vec<(Space, String, Entity)> =
        own.map(|(space, name, it)| (space, name.to_owned(), it.clone())).collect();
    own.into_iter().for_each(|(space, name, it)| module.insert(space, &name, Entity::Perhaps(Box::new(it))));
    let mut is_sure = true;
    for name in names {
        let (space, name) = match name.strip_suffix('.') {
            _ if *name == SOMETIMES => {
                is_sure = false;
                continue;
            }
            _ if !name.starts_with(|first: char| first.is_ascii_uppercase()) => (Space::Value, *name),
            Some(inner) => (Space::Module, inner),
            None => (Space::Constructor, *name),
        };
        let entity = match (module.get(space, name), reason) {
            (Some(own), _) => own.surely().clone(),
            (None, Some(reason)) => Entity::Unknown(reason.to_owned()),
            (None, None) => Entity::Missing,
        };
        let entity = if is_sure { entity } else { Entity::Perhaps(Box::new(entity)) };
        if space == Space::Constructor {
            module.insert(Space::Exception, name, entity.clone());
        }
        module.insert(space, name, entity);
    }
}

/// A module with the names of `members`, as a functor's parameter or result has them.
pub(crate) fn behind_functor(members: &Members) -> Rc<Members> {
    let mut names = Members::default();
    members
        .entries()
        .for_each(|(space, name, _)| names.insert(space, name, Entity::Unknown(FUNCTORS.into())));
    Rc::new(names)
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
    Entity::Module(Rc::new(members))
}
