//! The words for a parameter.

/// What a parameter is called, and where those words come from.
#[derive(Clone, PartialEq)]
pub(crate) struct Label {
    pub(crate) text: String,
    source: Source,
}

#[derive(Clone, PartialEq)]
enum Source {
    /// A variable's name.
    Name,
    /// A part of the variable with this name, as in `part 2 of p`.
    Part(String),
    /// An argument without a name or a part of one, as in `argument 2`.
    Position,
    Description,
}

impl Label {
    pub(crate) fn name(name: &str) -> Label {
        Label { text: name.to_owned(), source: Source::Name }
    }

    /// The argument at this position, counted from 0.
    pub(crate) fn position(position: usize) -> Label {
        Label { text: format!("argument {}", position + 1), source: Source::Position }
    }

    pub(crate) fn description(text: &str) -> Label {
        Label { text: text.to_owned(), source: Source::Description }
    }

    /// The component of a tuple at this position, counted from 0.
    pub(crate) fn part(self, position: usize) -> Label {
        let text = format!("part {} of {}", position + 1, self.text);
        Label { text, source: if self.is_name() { Source::Part(self.text) } else { self.source } }
    }

    /// Something without a name that a closure holds.
    pub(crate) fn captured(self) -> Label {
        let source = if self.is_positional() { Source::Position } else { Source::Description };
        Label { text: format!("what {} captured", self.text), source }
    }

    pub(crate) fn is_name(&self) -> bool {
        self.source == Source::Name
    }

    pub(crate) fn is_positional(&self) -> bool {
        self.source == Source::Position
    }

    /// The variable that this is, or is a part of.
    pub(crate) fn variable(&self) -> Option<&str> {
        match &self.source {
            Source::Name => Some(&self.text),
            Source::Part(whole) => Some(whole),
            Source::Position | Source::Description => None,
        }
    }
}
