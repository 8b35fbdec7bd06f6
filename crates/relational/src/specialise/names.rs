//! The words for the arguments of a query, which never point at the wrong one.
//!
//! An argument that the definition leaves unnamed borrows a name from the code that takes it. In
//! `let f xs = List.length` that would be `xs`, the name of the other argument, so it stays `argument 2`.

use std::rc::Rc;

use recurra_ir::Interface;
use rustc_hash::{FxHashMap, FxHashSet};

pub(super) struct Names {
    /// The argument that each variable of the definition's parameters is, or is a part of.
    owners: FxHashMap<String, usize>,
    /// What each argument is called.
    pub(super) arguments: Vec<String>,
}

/// A part of an argument that the query's procedure takes.
pub(super) struct Part<'a> {
    pub(super) argument: usize,
    /// Words that are right for it, such as `part 2 of p`.
    pub(super) plain: &'a str,
    /// What some code calls it.
    pub(super) offered: &'a str,
}

impl Names {
    /// The names of `count` arguments, of which the first are `written` so in the code of the function.
    pub(super) fn new(interface: &Interface, written: &[&str], count: usize) -> Names {
        let patterns = interface.parameters.iter().enumerate();
        let owners = patterns.flat_map(|(position, pattern)| {
            pattern.split(['(', ')', ',', ' ']).map(move |name| (name.to_owned(), position))
        });
        let mut names = Names { owners: owners.collect(), arguments: Vec::new() };
        for position in 0..count {
            let name = written.get(position).filter(|name| names.suits(name, position));
            names
                .arguments
                .push(name.map_or_else(|| format!("argument {}", position + 1), |it| (*it).to_owned()));
        }
        names
    }

    /// What the functions in an argument are called: the `f` of `cost(f)`.
    pub(super) fn function(&self, position: usize) -> Rc<str> {
        if !is_positional(&self.arguments[position]) {
            return self.arguments[position].as_str().into();
        }
        let mut name = format!("f{}", position + 1);
        while !self.suits(&name, position) {
            name.push('\'');
        }
        name.into()
    }

    /// For each part, the words that are offered if they can mean nothing else, and otherwise the plain ones.
    pub(super) fn choose<'a>(&self, parts: impl Iterator<Item = Part<'a>>) -> Vec<String> {
        let mut taken = FxHashSet::default();
        let choose = |Part { argument, plain, offered }| {
            let whole = offered.rsplit(" of ").next().unwrap_or(offered);
            let is_clear = !is_positional(whole) && self.suits(whole, argument) && taken.insert(offered);
            if is_clear { offered } else { plain }.to_owned()
        };
        parts.map(choose).collect()
    }

    /// Whether the name is not that of another argument.
    fn suits(&self, name: &str, position: usize) -> bool {
        self.owners.get(name).is_none_or(|owner| *owner == position)
            && self.arguments.iter().position(|it| it == name).is_none_or(|owner| owner == position)
    }
}

/// Whether these words are a description, as `argument 2` is, and no variable's name.
fn is_positional(name: &str) -> bool {
    name.contains(' ')
}
