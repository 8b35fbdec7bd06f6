//! Standard output, standard error and the exit status.

use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use recurra::report::{Style, printable};
use recurra::{Error, Source};
use recurra_ir::{Diagnostic, Severity};
use serde::Serialize;

/// The most errors of one file that JSON lists.
const MAX_ERRORS: usize = 50;

/// Why a command ends early or unsuccessfully.
pub enum Failure {
    /// Bad input, in a sentence.
    Message(String),
    /// Bad input, in a text.
    Text(Source, Vec<Diagnostic>),
    /// Wrong usage.
    Usage(String),
    /// A failure that has been explained already.
    Explained,
    /// The reader of standard output has gone, which is no fault.
    ClosedPipe,
}

impl Failure {
    /// An error about the input of this name.
    pub fn about(name: &str, error: impl Into<Error>) -> Failure {
        match error.into() {
            Error::Text { text, diagnostics } => Failure::Text(text, diagnostics),
            other => Failure::Message(format!("{name}: {other}")),
        }
    }

    /// What went wrong, for JSON.
    pub fn sentences(&self) -> Vec<String> {
        match self {
            Failure::Message(message) | Failure::Usage(message) => vec![message.clone()],
            Failure::Text(source, diagnostics) => placed(source, diagnostics),
            Failure::Explained | Failure::ClosedPipe => Vec::new(),
        }
    }

    /// Says what went wrong, and gives the exit status.
    pub fn report(self) -> ExitCode {
        match &self {
            Failure::Message(message) | Failure::Usage(message) => {
                note(&format!("error: {}\n", printable(message)))
            }
            Failure::Text(source, diagnostics) => diagnose(source, diagnostics),
            Failure::Explained | Failure::ClosedPipe => {}
        }
        ExitCode::from(match self {
            Failure::ClosedPipe => 0,
            Failure::Usage(_) => 2,
            _ => 1,
        })
    }
}

/// Each error as `line:column: title: message`.
pub fn placed(source: &Source, diagnostics: &[Diagnostic]) -> Vec<String> {
    let sentence = |error: &Diagnostic| {
        let (line, column) = error.span.position(&source.text);
        format!("{line}:{column}: {error}")
    };
    diagnostics.iter().filter(|it| it.severity == Severity::Error).take(MAX_ERRORS).map(sentence).collect()
}

pub fn print(text: &str) -> Result<(), Failure> {
    print_in(Style::Plain, text)
}

/// Prints text that was made in this style, by a view that escapes what it quotes.
pub fn print_in(style: Style, text: &str) -> Result<(), Failure> {
    let (mut output, text) = (std::io::stdout().lock(), harmless(text, style == Style::Colour));
    output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Message(format!("cannot write to standard output: {error}")),
    })
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(&(serde_json::to_string_pretty(value).map_err(|error| Failure::Message(error.to_string()))? + "\n"))
}

pub fn note(text: &str) {
    write_error(&harmless(text, false));
}

pub fn diagnose(source: &Source, diagnostics: &[Diagnostic]) {
    let colour = has_colour(&std::io::stderr());
    write_error(&harmless(&source.render(diagnostics, colour), colour));
}

/// Writes to standard error, where a failure to write has nowhere left to be told.
fn write_error(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

/// All output passes through here. It escapes what could command a terminal or reverse its text, in a way that keeps
/// the value of JSON. Only our own colours are let through.
fn harmless(text: &str, colour: bool) -> String {
    let is_colour = |rest: &str| {
        let codes = |c: char| c.is_ascii_digit() || c == ';';
        rest.strip_prefix("\x1b[").is_some_and(|rest| rest.trim_start_matches(codes).starts_with('m'))
    };
    let mut safe = String::with_capacity(text.len());
    for (at, c) in text.char_indices() {
        let steers = c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if !steers || matches!(c, '\n' | '\t') || (colour && is_colour(&text[at..])) {
            safe.push(c);
        } else {
            safe += &format!("\\u{:04x}", u32::from(c));
        }
    }
    safe
}

pub fn style() -> Style {
    if has_colour(&std::io::stdout()) { Style::Colour } else { Style::Plain }
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !refused && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
