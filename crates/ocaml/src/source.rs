//! Prepares text for the parser, in one pass that knows OCaml's comments and strings.
//!
//! Comments are blanked, because the parser's scanner recurses on nested ones and accepts an unclosed one.
//! Symbols pasted from typeset text become what they stand for. Spans always refer to the text as given.

use std::ops::Range;

use recurra_ir::{Diagnostic, Span};
use recurra_syntax::limits::MAX_TOKENS;

/// The most bytes that an OCaml file may have.
pub const MAX_SOURCE_BYTES: usize = 4 << 20;

/// The most brackets that may be open at once, `begin` and the like included.
pub const MAX_BRACKETS: usize = 10_000;

/// Text that is ready for the parser.
#[derive(Default)]
pub(crate) struct Source {
    pub text: String,
    /// Every attribute, in order.
    pub attributes: Vec<Attribute>,
    /// After each replacement, the offsets that correspond in this text and in the original.
    shifts: Vec<(usize, usize)>,
}

/// An attribute with any number of `@`, wherever it stands.
#[derive(Default)]
pub(crate) struct Attribute {
    /// Its name, which may have dots.
    pub name: String,
    /// The prepared text between its name and its closing bracket.
    pub payload: Range<usize>,
    pub span: Span,
    /// If it follows `let`, `and` or `external`, where the binding that it belongs to starts.
    pub binding: Option<usize>,
}

impl Source {
    pub fn new(original: &str) -> Result<Source, Diagnostic> {
        if original.len() > MAX_SOURCE_BYTES {
            let message = format!("an OCaml file may have at most {} MiB", MAX_SOURCE_BYTES >> 20);
            return Err(Diagnostic::error("file too large", Span::default(), message));
        }
        let mut scanner = Scanner { original, ..Scanner::default() };
        let mut tokens = 0;
        while let Some(next) = scanner.rest().chars().next() {
            tokens += usize::from(!next.is_whitespace());
            if tokens > MAX_TOKENS {
                let message = format!("an OCaml file may have at most {MAX_TOKENS} words and symbols");
                return Err(Diagnostic::error("file too large", Span::default(), message));
            }
            scanner.token(next)?;
        }
        match scanner.open.pop() {
            Some((at, opener)) => {
                Err(syntax_error(at, opener.len(), format!("this `{opener}` is never closed")))
            }
            None => Ok(scanner.out),
        }
    }

    /// The place in the original of these bytes of the prepared text.
    pub fn span(&self, start: usize, end: usize) -> Span {
        let original = |offset: usize| {
            let passed = &self.shifts[..self.shifts.partition_point(|&(here, _)| here <= offset)];
            passed.last().map_or(offset, |(here, there)| there + (offset - here))
        };
        Span::new(original(start), original(end).max(original(start)))
    }
}

#[derive(Default)]
struct Scanner<'a> {
    original: &'a str,
    at: usize,
    /// Each open bracket, and where it stands.
    open: Vec<(usize, &'a str)>,
    /// Whether a `λ` still waits for its dot or arrow.
    lambda: bool,
    /// The attributes that are open, by their positions among all.
    attributes: Vec<usize>,
    /// A `let`, `and` or `external` that only attributes have followed so far: its place and text, and the position
    /// of the first of those.
    keyword: Option<(usize, &'a str, usize)>,
    out: Source,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.original[self.at..]
    }

    fn token(&mut self, next: char) -> Result<(), Diagnostic> {
        let rest = self.rest();
        if rest.starts_with("(*") {
            return self.comment();
        }
        let word = word_length(rest);
        if word > 0 && rest[word..].starts_with('²') {
            self.replace(word + '²'.len_utf8(), &format!("({0} * {0})", &rest[..word]));
        } else if let Some(length) = self.opaque_length()? {
            self.bracket(&rest[..length])?;
            self.copy(length);
        } else if let Some((inside, _)) = rest.strip_prefix('“').and_then(|rest| rest.split_once(['”', '“']))
        {
            self.replace(inside.len() + 2 * '“'.len_utf8(), &format!("\"{inside}\""));
        } else if let Some(plain) = pasted(next).or((self.lambda && next == '.').then_some(" -> ")) {
            self.lambda = next == 'λ' || (self.lambda && !plain.contains("->"));
            self.replace(next.len_utf8(), plain);
        } else {
            self.lambda &= !rest.starts_with("->");
            self.bracket(&rest[..next.len_utf8()])?;
            self.copy(next.len_utf8());
        }
        Ok(())
    }

    fn bracket(&mut self, token: &'a str) -> Result<(), Diagnostic> {
        self.attribute(token);
        if closer(token).is_some() {
            if self.open.len() == MAX_BRACKETS {
                let message = format!("more than {MAX_BRACKETS} brackets are open here");
                return Err(Diagnostic::error("nested too deeply", Span::new(self.at, self.at + 1), message));
            }
            self.open.push((self.at, token));
        } else if matches!(token, ")" | "]" | "}" | "end" | "done") {
            let stray = || syntax_error(self.at, token.len(), format!("this `{token}` closes nothing"));
            let (at, opener) = self.open.pop().ok_or_else(stray)?;
            if closer(opener) != Some(token) {
                return Err(syntax_error(
                    at,
                    opener.len(),
                    format!("this `{opener}` is closed by a `{token}`"),
                ));
            }
        }
        Ok(())
    }

    /// Notes what a token adds to an attribute, or to the place of one.
    fn attribute(&mut self, token: &'a str) {
        let (rest, here, count) = (self.rest(), self.out.text.len(), self.out.attributes.len());
        if rest.starts_with("[@") {
            self.attributes.push(count);
            self.out.attributes.push(Attribute { span: Span::new(self.at, self.at), ..Attribute::default() });
        } else if let Some(attribute) = self.attributes.last().map(|open| &mut self.out.attributes[*open]) {
            let wants_word = attribute.name.is_empty() || attribute.name.ends_with('.');
            let follows_name = attribute.payload.start == here;
            if token == "]" && self.open.last().is_some_and(|(at, _)| *at == attribute.span.start as usize) {
                attribute.payload.end = here;
                attribute.span = Span::new(attribute.span.start as usize, self.at + 1);
                self.attributes.pop();
            } else if (wants_word && word_length(token) > 0) || (follows_name && token == ".") {
                attribute.name += token;
                attribute.payload.start = here + token.len();
            }
        } else if !token.trim().is_empty() && token != "rec" {
            if let Some((at, keyword, first)) = self.keyword {
                let start = if keyword == "external" { at } else { self.at };
                self.out.attributes[first..].iter_mut().for_each(|attribute| attribute.binding = Some(start));
            }
            self.keyword = matches!(token, "let" | "and" | "external").then_some((self.at, token, count));
        }
    }

    fn comment(&mut self) -> Result<(), Diagnostic> {
        let start = self.at;
        let mut depth = 0_usize;
        while let Some(next) = self.rest().chars().next() {
            if self.rest().starts_with("(*") {
                depth += 1;
                self.at += 2;
            } else if self.rest().starts_with("*)") {
                depth -= 1;
                self.at += 2;
            } else {
                self.at += self.opaque_length()?.unwrap_or(next.len_utf8());
            }
            if depth == 0 {
                let blank = |byte| if byte == b'\n' { '\n' } else { ' ' };
                self.out.text.extend(self.original[start..self.at].bytes().map(blank));
                return Ok(());
            }
        }
        Err(syntax_error(start, 2, "this comment is never closed"))
    }

    /// The length of the word, character or string that starts here, in which no symbol means anything.
    fn opaque_length(&self) -> Result<Option<usize>, Diagnostic> {
        let rest = self.rest();
        let unclosed = || syntax_error(self.at, 1, "this string is never closed");
        Ok(match rest.as_bytes() {
            [b'"', ..] => Some(string_length(rest.as_bytes()).ok_or_else(unclosed)?),
            [b'{', ..] => match quoted_delimiter(rest) {
                Some((opening, closing)) => {
                    Some(opening + rest[opening..].find(&closing).ok_or_else(unclosed)? + closing.len())
                }
                None => None,
            },
            [b'\'', b'\\', _, b'\'', ..] => Some(4),
            [b'\'', ..] => {
                let inside = rest[1..].chars().next().map_or(0, char::len_utf8);
                rest[1 + inside..].starts_with('\'').then_some(inside + 2)
            }
            _ => Some(word_length(rest)).filter(|&length| length > 0),
        })
    }

    fn copy(&mut self, length: usize) {
        self.out.text += &self.original[self.at..self.at + length];
        self.at += length;
    }

    fn replace(&mut self, length: usize, plain: &str) {
        self.out.text += plain;
        self.at += length;
        self.out.shifts.push((self.out.text.len(), self.at));
    }
}

/// What closes `opener`, if that is a bracket or a keyword that acts as one.
fn closer(opener: &str) -> Option<&'static str> {
    Some(match opener {
        "(" => ")",
        "[" => "]",
        "{" => "}",
        "begin" | "struct" | "sig" | "object" => "end",
        "do" => "done",
        _ => return None,
    })
}

/// What a typeset symbol stands for.
fn pasted(symbol: char) -> Option<&'static str> {
    Some(match symbol {
        'λ' => "fun ",
        '→' | '⟶' | '↦' => "->",
        '≤' | '⩽' => "<=",
        '≥' | '⩾' => ">=",
        '≠' => "<>",
        '×' | '·' | '⋅' | '∗' => " * ",
        '−' | '–' => "-",
        '∧' => "&&",
        '∨' => "||",
        '¬' => " not ",
        '∷' => "::",
        '⌊' => "(",
        '⌋' => ")",
        '‘' | '’' | '′' => "'",
        '\u{feff}' | '\u{200b}' => "",
        _ if symbol.is_whitespace() && !symbol.is_ascii() => " ",
        _ => return None,
    })
}

/// The length of the name or number that starts `text`.
pub(crate) fn word_length(text: &str) -> usize {
    if text.starts_with(['\'', 'λ']) {
        return 0;
    }
    let in_word = |next: char| next.is_alphabetic() || next.is_ascii_digit() || matches!(next, '_' | '\'');
    text.find(|next| !in_word(next)).unwrap_or(text.len())
}

fn string_length(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    while *bytes.get(at)? != b'"' {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    Some(at + 1)
}

/// If `text` starts with `{id|` or `{%extension id|`, the length of that and the `|id}` that closes it.
fn quoted_delimiter(text: &str) -> Option<(usize, String)> {
    let mut rest = &text[1..];
    if rest.starts_with('%') {
        rest.strip_prefix("%%")
            .unwrap_or(&rest[1..])
            .strip_prefix(|first: char| first.is_alphabetic() || first == '_')?;
        rest =
            rest.trim_start_matches(|next: char| next.is_alphanumeric() || "%._".contains(next)).trim_start();
    }
    let (id, rest) = rest.split_at(rest.find(|next: char| !next.is_ascii_lowercase() && next != '_')?);
    rest.starts_with('|').then(|| (text.len() - rest.len() + 1, format!("|{id}}}")))
}

fn syntax_error(start: usize, length: usize, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax error", Span::new(start, start + length), message)
}
