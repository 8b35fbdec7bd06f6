//! Standard output, standard error and the exit status.

use std::io::{ErrorKind, IsTerminal, Write};
use std::process::ExitCode;

use recurra::report::{Style, printable};
use recurra::{Error, Source};
use recurra_ir::Diagnostic;
use serde::Serialize;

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

pub fn print(text: &str) -> Result<(), Failure> {
    let mut output = std::io::stdout().lock();
    output.write_all(text.as_bytes()).and_then(|()| output.flush()).map_err(|error| match error.kind() {
        ErrorKind::BrokenPipe => Failure::ClosedPipe,
        _ => Failure::Message(format!("cannot write to standard output: {error}")),
    })
}

pub fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    print(&(serde_json::to_string_pretty(value).map_err(|error| Failure::Message(error.to_string()))? + "\n"))
}

/// Writes to standard error, where a failure to write has nowhere left to be told.
pub fn note(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

pub fn diagnose(source: &Source, diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        note(&source.render(diagnostics, has_colour(&std::io::stderr())));
    }
}

pub fn style() -> Style {
    if has_colour(&std::io::stdout()) { Style::Colour } else { Style::Plain }
}

fn has_colour(stream: &impl IsTerminal) -> bool {
    let refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
    stream.is_terminal() && !refused && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}
