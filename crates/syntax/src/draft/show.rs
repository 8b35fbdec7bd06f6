//! Types in the source language's notation.

use recurra_ir::{BaseType, deep};
use rustc_hash::FxHashMap;

use super::{Former, Ty, Types};
use crate::surface::Label;

/// Shows types, and gives a variable the same name in all of them.
#[derive(Default)]
pub(crate) struct Namer {
    variables: FxHashMap<Ty, usize>,
}

/// Where a type stands, from the place that needs the fewest parentheses to the one that needs the most.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    Alone,
    Parameter,
    Component,
}

/// About how many bytes of a type a message shows.
const BRIEF: usize = 200;

impl Namer {
    /// The whole of a type whose size has been checked.
    pub fn full(&mut self, types: &mut Types, ty: Ty) -> String {
        let mut text = String::new();
        self.write(types, ty, Place::Alone, usize::MAX, &mut text);
        text
    }

    /// As much of a type as suits a message.
    pub fn brief(&mut self, types: &mut Types, ty: Ty) -> String {
        let mut text = String::new();
        self.write(types, ty, Place::Alone, BRIEF, &mut text);
        if text.len() > BRIEF {
            text.truncate(text.floor_char_boundary(BRIEF));
            text.push_str("...");
        }
        text
    }

    /// The name of a base type.
    pub fn base(base: BaseType) -> String {
        format!("{base:?}").to_lowercase()
    }

    fn write(&mut self, types: &mut Types, ty: Ty, place: Place, room: usize, text: &mut String) {
        if text.len() > room {
            return;
        }
        let Some((former, parts)) = types.view(ty) else {
            let count = self.variables.len();
            let index = *self.variables.entry(types.find(ty)).or_insert(count);
            text.extend(['\'', char::from(b'a' + (index % 26) as u8)]);
            return text.push_str(&if index < 26 { String::new() } else { (index / 26).to_string() });
        };
        let (name, separator, inner, wrapped) = match &former {
            Former::Base(base) => return text.push_str(&Namer::base(*base)),
            Former::Arrow(_) => (String::new(), " -> ", Place::Parameter, place > Place::Alone),
            Former::Tuple => (String::new(), " * ", Place::Component, place > Place::Parameter),
            Former::List => ("list".to_owned(), "", Place::Component, false),
            Former::Declared(index) if parts.len() > 1 => {
                (types.declarations[*index].name.clone(), ", ", Place::Alone, true)
            }
            Former::Declared(index) => (types.declarations[*index].name.clone(), "", Place::Component, false),
        };
        text.push_str(if wrapped { "(" } else { "" });
        for (index, &part) in parts.iter().enumerate() {
            text.push_str(if index > 0 { separator } else { "" });
            let (part, inner) = match (&former, index) {
                (Former::Arrow(Label::Named(label)), 0) => {
                    text.extend([label, ":"]);
                    (part, inner)
                }
                (Former::Arrow(Label::Optional(label)), 0) => {
                    text.extend(["?", label, ":"]);
                    (types.parts(part).first().copied().unwrap_or(part), inner)
                }
                (Former::Arrow(_), 1) => (part, Place::Alone),
                _ => (part, inner),
            };
            deep(|| self.write(types, part, inner, room, text));
        }
        text.push_str(if wrapped { ")" } else { "" });
        text.push_str(if name.is_empty() || parts.is_empty() { "" } else { " " });
        text.push_str(&name);
    }
}
