//! An example of a value that a match misses.

use super::{Compiler, Head, Holder, PlaceId};

/// How many layers of the value an example shows.
const LAYERS: usize = 24;

impl Compiler<'_> {
    /// A pattern for the subjects that reach the current node of the tree.
    pub(super) fn example(&mut self) -> String {
        self.describe(self.root, LAYERS).0
    }

    /// The pattern for one place, and whether it can stand as an argument without parentheses.
    fn describe(&mut self, place: PlaceId, layers: usize) -> (String, bool) {
        let (head, parts) = match (&self.places[place].holder, &self.places[place].known) {
            _ if layers == 0 => return ("...".to_owned(), true),
            (Holder::Parts(parts), _) => (Head::Tuple, parts.clone()),
            (_, Some(known)) => known.clone(),
            (_, None) => return ("_".to_owned(), true),
        };
        let parts: Vec<(String, bool)> =
            parts.into_iter().map(|part| self.describe(part, layers - 1)).collect();
        let argument = |index: usize| match parts.get(index) {
            Some((text, true)) => text.clone(),
            Some((text, false)) => format!("({text})"),
            None => "_".to_owned(),
        };
        match head {
            Head::Tuple if parts.iter().all(|part| part.0 == "_") => ("_".to_owned(), true),
            Head::Tuple => {
                (format!("({})", parts.iter().map(|part| &*part.0).collect::<Vec<_>>().join(", ")), true)
            }
            Head::Nil => ("[]".to_owned(), true),
            Head::Cons => match parts.get(1).map_or("_", |tail| &tail.0) {
                "[]" => (format!("[{}]", argument(0)), true),
                tail if tail.starts_with('[') && parts[1].1 => {
                    (format!("[{}; {}", argument(0), &tail[1..]), true)
                }
                tail => (format!("{} :: {tail}", argument(0)), false),
            },
            Head::Constructor(index) => match &self.variants(place)[index] {
                variant if variant.arity == 0 => (variant.name.clone(), true),
                variant => (format!("{} {}", variant.name, argument(0)), false),
            },
            Head::Truth(truth) => (truth.to_string(), true),
            Head::Interval(low, _) => (low.to_string(), true),
            Head::Constant(literal) => (literal.to_string(), true),
        }
    }
}
