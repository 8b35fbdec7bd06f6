//! Cuts the prelude's text down to what a file may use, so that the rest is not even parsed.
//!
//! It goes by spelling alone, and so keeps too much rather than too little: a file with the words `List`, `Option` and
//! `map` gets both maps. It relies on the prelude's layout: a definition's later lines are indented further than its first.

use rustc_hash::FxHashSet;

/// The words and the single symbols of some texts.
#[derive(Default)]
pub(crate) struct Vocabulary<'a>(FxHashSet<&'a str>);

/// A definition, or a line around definitions.
struct Piece<'a> {
    text: &'a str,
    /// The top-level module that it is part of.
    module: &'a str,
    /// The value that it defines.
    name: &'a str,
}

impl<'a> Vocabulary<'a> {
    pub fn add(&mut self, text: &'a str) {
        self.0.extend(tokens(text));
    }

    /// Whether the texts may write this name. The `~` of `~-` is not written.
    pub fn may_name(&self, name: &str) -> bool {
        tokens(name).all(|token| token == "~" || self.0.contains(token))
    }

    /// The parts of `prelude` that these texts may name, directly or through other parts, whose words are added.
    pub fn excerpt(&mut self, prelude: &'a str) -> String {
        let pieces = pieces(prelude);
        let mut kept = vec![false; pieces.len()];
        // A definition names only earlier ones, so one pass from the end finds them all.
        for (piece, kept) in pieces.iter().zip(&mut kept).rev() {
            *kept = self.may_name(piece.module) && self.may_name(piece.name);
            if *kept && !piece.text.trim_start().starts_with("external ") {
                self.add(piece.text);
            }
        }
        pieces.iter().zip(kept).filter(|(_, kept)| *kept).map(|(piece, _)| piece.text).collect()
    }
}

fn tokens(text: &str) -> impl Iterator<Item = &str> {
    let is_letter = |next: char| next.is_alphanumeric() || next == '_' || next == '\'';
    let mut rest = text;
    std::iter::from_fn(move || {
        // A quote that starts a word belongs to a character or a type variable.
        rest = rest.trim_start_matches(|next: char| next.is_whitespace() || next == '\'');
        let word = rest.find(|next| !is_letter(next)).unwrap_or(rest.len());
        let token;
        (token, rest) = rest.split_at(word.max(rest.chars().next()?.len_utf8()));
        Some(token)
    })
}

fn pieces(prelude: &str) -> Vec<Piece<'_>> {
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let (mut pieces, mut module, mut at) = (Vec::new(), "", 0);
    let mut lines = prelude.split_inclusive('\n').peekable();
    while let Some(line) = lines.next() {
        let start = at;
        at += line.len();
        let name = defined_name(line.trim_start());
        while let Some(more) = lines.next_if(|next| name.is_some() && indent(next) > indent(line)) {
            at += more.len();
        }
        if let Some(header) = line.strip_prefix("module ") {
            module = header.split(' ').next().unwrap_or_default();
        }
        if !line.trim_start().starts_with("(*") {
            pieces.push(Piece { text: &prelude[start..at], module, name: name.unwrap_or_default() });
        }
        if line.trim_end() == "end" {
            module = "";
        }
    }
    pieces
}

/// The name in `let rec name ...` or `external ( + ) ...`.
fn defined_name(line: &str) -> Option<&str> {
    let rest = ["let rec ", "let ", "external "].iter().find_map(|keyword| line.strip_prefix(keyword))?;
    rest.trim_start_matches("( ").split([' ', '\n']).next()
}
