//! Names in lexical scope.

use recurra_ir::{Diagnostic, Span};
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
        let hint = nearest.map_or_else(|| advice.to_owned(), |(_, known)| format!("did you mean `{known}`?"));
        Diagnostic::error(format!("unknown {noun}"), span, message).with_hint(hint)
    }
}

impl<T> Default for Scope<T> {
    fn default() -> Scope<T> {
        Scope { meanings: FxHashMap::default(), trail: Vec::new() }
    }
}
