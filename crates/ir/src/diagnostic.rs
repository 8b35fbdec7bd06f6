//! Places in a source file, and messages about them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A range of bytes in the UTF-8 text of the user's file.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema,
)]
pub struct Span {
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The span from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Span {
        let clamp = |offset: usize| u32::try_from(offset).unwrap_or(u32::MAX);
        Span { start: clamp(start), end: clamp(end) }
    }

    /// The least span that covers both.
    pub fn cover(self, other: Span) -> Span {
        Span { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The bytes of `text` that the span names, moved inside the text and onto character boundaries.
    pub fn within(self, text: &str) -> std::ops::Range<usize> {
        let start = text.floor_char_boundary(self.start as usize);
        start..text.ceil_char_boundary(self.end as usize).max(start)
    }

    /// The line and column where the span starts, both counted from 1, the column in characters.
    pub fn position(self, text: &str) -> (usize, usize) {
        let before = &text[..self.within(text).start];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        (before.matches('\n').count() + 1, before[line_start..].chars().count() + 1)
    }
}

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The input cannot be used.
    Error,
    /// The input can be used, and is probably not what its author meant.
    Warning,
}

/// The diagnostics that code tells apart. Their wording may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DiagnosticKind {
    /// A budget that nothing checks. That is a warning, but an error where budgets are checked.
    UncheckedBudget,
    /// A name that is not in scope.
    UnknownName,
    /// Two types that differ.
    TypeMismatch,
    /// An abbreviation that is used before it is defined.
    CyclicAbbreviation,
    /// Any other.
    Other,
}

/// A message about the user's text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{title}: {message}")]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the work.
    pub severity: Severity,
    /// A few words that name the kind of fault.
    pub title: String,
    /// The place.
    pub span: Span,
    /// A sentence about that place.
    pub message: String,
    /// What to try.
    pub hint: Option<String>,
    /// What it is about, for code that acts on some diagnostics.
    pub kind: DiagnosticKind,
}

impl Diagnostic {
    /// An error at `span`.
    pub fn error(title: impl Into<String>, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic {
            severity: Severity::Error,
            title: title.into(),
            span,
            message: message.into(),
            hint: None,
            kind: DiagnosticKind::Other,
        }
    }

    /// A warning at `span`.
    pub fn warning(title: impl Into<String>, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(title, span, message) }
    }

    /// A warning that the budget at `span` is not checked.
    pub fn unchecked_budget(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning("budget ignored", span, message).of_kind(DiagnosticKind::UncheckedBudget)
    }

    /// The same diagnostic, of this kind.
    pub fn of_kind(self, kind: DiagnosticKind) -> Diagnostic {
        Diagnostic { kind, ..self }
    }

    /// The same diagnostic, with a hint.
    pub fn with_hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: Some(hint.into()), ..self }
    }
}
