//! Names in lexical scope.

use recurra_ir::{Diagnostic, DiagnosticKind, Span};
use rustc_hash::FxHashMap;

/// What each name stands for, with the meanings that it shadows.
pub(super) struct Scope<T> {
    meanings: FxHashMap<String, Vec<T>>,
    /// The names in the order that they were added.
    trail: Vec<String>,
}

/// Longer names are not compared for spelling.
const LONGEST_COMPARED: usize = 64;

impl<T> Scope<T> {
    pub fn add(&mut self, name: &str, meaning: T) {
        self.meanings.entry(name.to_owned()).or_default().push(meaning);
        self.trail.push(name.to_owned());
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.all(name).last()
    }

    /// Every meaning of the name, oldest first.
    pub fn all(&self, name: &str) -> &[T] {
        self.meanings.get(name).map_or(&[], Vec::as_slice)
    }

    /// A point to come back to.
    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Forgets the names added since `mark`.
    pub fn restore(&mut self, mark: usize) {
        for name in self.trail.drain(mark..) {
            self.meanings.get_mut(&name).and_then(Vec::pop);
        }
    }

    /// The error for a name that is not in scope. It suggests a near spelling, or else gives `advice`.
    pub fn unknown(&self, noun: &str, name: &str, span: Span, advice: &str) -> Diagnostic {
        let message = format!("the {noun} `{}` is not defined", crate::draft::shown(name));
        let allowed = if name.len() > LONGEST_COMPARED { 0 } else { (name.len() + 1) / 4 };
        let nearest = (self.trail.iter().rev())
            .filter(|known| allowed > 0 && known.len().abs_diff(name.len()) <= allowed)
            .take(5_000)
            .map(|known| (strsim::osa_distance(known, name), known))
            .filter(|(distance, _)| *distance <= allowed)
            .min_by_key(|(distance, _)| *distance);
        let hint = match (foreign(name), nearest) {
            (None, Some((_, known))) => format!("did you mean `{known}`?"),
            (foreign, _) => foreign.unwrap_or(advice).to_owned(),
        };
        Diagnostic::error(format!("unknown {noun}"), span, message)
            .with_hint(hint)
            .of_kind(DiagnosticKind::UnknownName)
    }
}

/// What to write for a name that other languages have built in.
fn foreign(name: &str) -> Option<&'static str> {
    Some(match name {
        "int" | "integer" | "float" => "numbers have the type `nat`",
        "boolean" => "truth values have the type `bool`",
        "True" | "False" => "the truth values are written `true` and `false`",
        "Some" | "None" | "option" => "declare it first: `type 'a option = None | Some of 'a`",
        "nil" | "cons" => "a list is written `[]` or `x :: rest`",
        "succ" | "pred" => "write `n + 1` or `n - 1`",
        "div" => "division is written `/`",
        "or" => "disjunction is written `||`",
        "elif" | "elsif" => "a further test is written `else if`",
        "return" => "a function's result is its last expression; remove `return`",
        "failwith" => "declare an exception with `exception E`, and write `raise E`",
        "hd" | "tl" | "head" | "tail" => {
            "take a list apart with `match xs with [] -> ... | x :: rest -> ...`"
        }
        "min" | "max" | "abs" | "length" | "rev" | "append" | "map" | "filter" | "log2" => {
            "there is no library; define it with `let` before this use"
        }
        _ => return None,
    })
}

impl<T> Default for Scope<T> {
    fn default() -> Scope<T> {
        Scope { meanings: FxHashMap::default(), trail: Vec::new() }
    }
}
