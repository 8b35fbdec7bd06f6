//! The words for the arguments of a query, which never point at the wrong one.
//!
//! An argument that the definition leaves unnamed borrows a name from the code that takes it. In
//! `let f xs = List.length` that would be `xs`, the name of the other argument, so it stays `argument 2`.

use std::rc::Rc;

use recurra_ir::Interface;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::label::Label;

pub(super) struct Names {
    /// The argument that each variable of the definition's parameters is, or is a part of.
    owners: FxHashMap<String, usize>,
    /// What each argument is called.
    pub(super) arguments: Vec<Label>,
}

/// A part of an argument that the query's procedure takes.
pub(super) struct Part<'a> {
    pub(super) argument: usize,
    /// Words that are right for it, such as `part 2 of p`.
    pub(super) plain: &'a Label,
    /// What some code calls it.
    pub(super) offered: &'a Label,
}

impl Names {
    /// The names of `count` arguments, of which the first are `written` so in the code of the function.
    pub(super) fn new(interface: &Interface, written: &[&Label], count: usize) -> Names {
        let patterns = interface.parameters.iter().enumerate();
        let owners = patterns.flat_map(|(position, pattern)| {
            pattern.split(['(', ')', ',', ' ']).map(move |name| (name.to_owned(), position))
        });
        let mut names = Names { owners: owners.collect(), arguments: Vec::new() };
        for position in 0..count {
            let name = written.get(position).filter(|name| names.suits(&name.text, position));
            names.arguments.push(name.map_or_else(|| Label::position(position), |it| (*it).clone()));
        }
        names
    }

    /// What the functions in an argument are called: the `f` of `cost(f)`.
    pub(super) fn function(&self, position: usize) -> Rc<str> {
        if self.arguments[position].is_name() {
            return self.arguments[position].text.as_str().into();
        }
        let mut name = format!("f{}", position + 1);
        while !self.suits(&name, position) {
            name.push('\'');
        }
        name.into()
    }

    /// For each part, the words that are offered if they can mean nothing else, and otherwise the plain ones.
    pub(super) fn choose<'a>(&self, parts: impl Iterator<Item = Part<'a>>) -> Vec<Label> {
        let mut taken = FxHashSet::default();
        let choose = |Part { argument, plain, offered }| {
            let is_clear =
                offered.variable().is_some_and(|it| self.suits(it, argument)) && taken.insert(&offered.text);
            if is_clear { offered } else { plain }.clone()
        };
        parts.map(choose).collect()
    }

    /// Whether the name is not that of another argument.
    fn suits(&self, name: &str, position: usize) -> bool {
        self.owners.get(name).is_none_or(|owner| *owner == position)
            && self.arguments.iter().position(|it| it.text == name).is_none_or(|owner| owner == position)
    }
}
