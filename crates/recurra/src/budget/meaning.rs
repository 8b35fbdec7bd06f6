//! What a size measures. A finding and a baseline say that only in words, which are read here and nowhere else.

use recurra_recurrence::Variable;

/// A variable's `meaning`, such as `height of field left of part 2 of p`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Meaning {
    pub measure: Measure,
    /// The way from the subject to what is measured, such as `field left of `.
    pub path: String,
    pub subject: Subject,
}

/// How a value becomes a number.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Measure {
    Length,
    Nodes,
    Height,
    /// The nodes with this constructor.
    Count(String),
    Total,
    Largest,
    /// Any other, which the path then spells out.
    Other,
}

/// An argument, or a component of one that is a tuple.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Subject {
    pub argument: Argument,
    /// The components that lead there, innermost first.
    pub parts: Vec<usize>,
}

/// How an argument is referred to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Argument {
    Named(String),
    /// Counted from 0.
    At(usize),
}

impl Meaning {
    /// `None` for a constant, and for a size that is only ever 0 or 1.
    pub fn of(variable: &Variable) -> Option<Meaning> {
        if is_flag(variable) || variable.name.contains('(') {
            return None;
        }
        let mut words: Vec<&str> = variable.meaning.split(' ').collect();
        let argument = match words[..] {
            [.., "argument", number] if let Ok(number) = number.parse::<usize>() => {
                words.truncate(words.len() - 2);
                Argument::At(number.saturating_sub(1))
            }
            [_, _, ..] => Argument::Named(words.pop()?.trim_start_matches(['?', '~']).to_owned()),
            _ => return None,
        };
        let mut parts = Vec::new();
        while let [.., "part", number, "of"] = words[..]
            && let Ok(number) = number.parse()
        {
            parts.insert(0, number);
            words.truncate(words.len() - 3);
        }
        let (measure, path) = match &words[..] {
            ["length", "of", path @ ..] => (Measure::Length, path),
            ["height", "of", path @ ..] => (Measure::Height, path),
            ["number", "of", "nodes", "in", path @ ..] => (Measure::Nodes, path),
            ["number", "of", name, "in", path @ ..] => (Measure::Count((*name).to_owned()), path),
            ["total", path @ ..] => (Measure::Total, path),
            ["largest", path @ ..] => (Measure::Largest, path),
            path => (Measure::Other, path),
        };
        Some(Meaning { measure, path: path.join(" "), subject: Subject { argument, parts } })
    }

    /// Whether this size of a value is never above the other size of the same value.
    pub fn is_at_most(&self, other: &Meaning) -> bool {
        let is_smaller = matches!(
            (&self.measure, &other.measure),
            (Measure::Height | Measure::Length | Measure::Count(_), Measure::Nodes)
                | (Measure::Largest, Measure::Total)
        );
        self.path == other.path && (is_smaller || self.measure == other.measure)
    }

    /// Whether it is a size of the record field of this name.
    pub fn is_of_field(&self, name: &str) -> bool {
        self.path.ends_with(&format!("field {name} of"))
    }

    /// Whether it is the size of a whole argument, and not of something that the argument holds.
    pub fn is_plain(&self) -> bool {
        self.subject.parts.is_empty() && matches!(self.path.as_str(), "" | "value of")
    }
}

/// Whether a size is only ever 0 or 1.
pub(super) fn is_flag(variable: &Variable) -> bool {
    variable.meaning.starts_with("1 if ")
}
