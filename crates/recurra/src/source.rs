//! Source files, as people save them. Every input is decoded here.

use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use recurra_ir::Diagnostic;
use recurra_syntax::Compiled;

use crate::Error;

/// The largest source file that is read.
pub const MAX_SOURCE_BYTES: usize = 8 << 20;
/// The largest JSON file that is read.
pub const MAX_JSON_BYTES: usize = 128 << 20;

/// A program's text.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Source {
    /// The name that messages use.
    pub name: String,
    /// The text, into which spans point.
    pub text: String,
    /// How to read it.
    pub language: Language,
}

/// A source language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// `.pcf`
    Pcf,
    /// `.ml` and `.raml`
    Ocaml,
}

impl Language {
    /// The language that a path's extension names, in either case.
    pub fn of(path: &Path) -> Option<Language> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "pcf" => Some(Language::Pcf),
            "ml" | "raml" => Some(Language::Ocaml),
            _ => None,
        }
    }
}

impl Source {
    /// A text in the language of its name's extension, or else in PCF.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Source {
        let name = name.into();
        Source { language: Language::of(Path::new(&name)).unwrap_or(Language::Pcf), name, text: text.into() }
    }

    /// The typed IR and the warnings.
    pub fn compile(&self) -> Result<Compiled, Error> {
        let compiled = match self.language {
            Language::Pcf => recurra_syntax::compile(&self.text),
            Language::Ocaml => recurra_ocaml::compile(&self.text),
        };
        compiled.map_err(|diagnostics| Error::in_text(self, diagnostics))
    }

    /// Diagnostics about this text, each with the lines that it points at.
    pub fn render(&self, diagnostics: &[Diagnostic], colour: bool) -> String {
        recurra_syntax::render(diagnostics, &self.name, &self.text, colour)
    }
}

/// The text of a file in UTF-8, UTF-16 or Latin-1, without its byte-order mark and with `\n` ending each line.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    let (encoding, body) = match Encoding::for_bom(bytes) {
        Some((encoding, mark)) => (encoding, &bytes[mark..]),
        None => (unmarked_encoding(bytes), bytes),
    };
    let text = match encoding.decode_without_bom_handling_and_without_replacement(body) {
        Some(text) => text.into_owned(),
        None if encoding == UTF_8 => mixed(body),
        None => {
            return Err(Error::Input(format!(
                "it starts as {}, but is not valid in that encoding",
                encoding.name()
            )));
        }
    };
    // Ctrl-Z is the end-of-file mark of old DOS editors.
    let text = text.trim_end_matches('\u{1a}');
    if text.chars().take(8192).filter(|c| c.is_control() && !c.is_whitespace()).count() > 16
        || text.contains('\0')
    {
        return Err(Error::Input("it is a binary file, not text in UTF-8, UTF-16 or Latin-1".to_owned()));
    }
    if text.trim().is_empty() {
        return Err(Error::Input("it is empty".to_owned()));
    }
    Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.to_owned() })
}

/// Programs are mostly ASCII, so UTF-16 shows as a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let units = || bytes.chunks_exact(2).take(256);
    let mostly_zero = |half: usize| {
        2 * units().filter(|unit| unit[half] == 0 && unit[1 - half] != 0).count() > units().count()
    };
    match (mostly_zero(0), mostly_zero(1)) {
        (true, _) => UTF_16BE,
        (_, true) => UTF_16LE,
        _ => UTF_8,
    }
}

/// Reads what is valid UTF-8 as that and the other bytes as Windows' Latin-1, as files edited in both are.
fn mixed(bytes: &[u8]) -> String {
    bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0])
        .collect()
}
