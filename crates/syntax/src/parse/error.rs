//! Puts a failed parse into words.

use recurra_ir::{Diagnostic, Span};

use super::input::{Progress, Wanted};
use super::token::{Kind, Token};

/// The error of the phrase that starts at the token with index `start`.
pub(super) fn explain(progress: &mut Progress<'_>, start: usize) -> Diagnostic {
    if let Some(fault) = progress.fault.take() {
        return fault;
    }
    let index = progress.furthest.min(progress.tokens.len() - 1);
    let (found, before) = (progress.tokens[index], &progress.tokens[start.min(index)..index]);
    let mut names: Vec<&str> = Vec::new();
    for wanted in &progress.expected {
        let name = match wanted {
            Wanted::Token(kind) => kind.describe(),
            Wanted::Phrase(phrase) => phrase,
        };
        if !names.contains(&name) {
            names.push(name);
        }
    }
    let message = match names.as_slice() {
        [] => format!("{} cannot stand here", found.kind.describe()),
        _ => format!("expected {}, but found {}", names.join(" or "), found.kind.describe()),
    };
    Diagnostic::error("syntax error", found.span, message).with_hint(hint(progress, before, found))
}

fn hint(progress: &Progress<'_>, before: &[Token], found: Token) -> String {
    let wants = |kind| progress.expected.contains(&Wanted::Token(kind));
    let wants_phrase = |phrase| progress.expected.contains(&Wanted::Phrase(phrase));
    let previous = before.last().map(|token| token.kind);
    let fixed = match found.kind {
        Kind::Minus if wants_phrase("an expression") => "there are no negative numbers; `m - n` stops at 0",
        Kind::Strategy if !wants(Kind::Name) => "`strategy` comes once, before everything else",
        Kind::Text => "a `.pcf` file has no strings",
        Kind::In if before.is_empty() || wants_phrase("a definition") => {
            "a top-level `let` has no `in`; put the expression inside a definition"
        }
        _ if previous == Some(Kind::Tick) => "`tick` takes a numeral, as in `tick 3`",
        _ if previous == Some(Kind::Semicolon) => "`;` goes between two expressions; remove the last one",
        _ if wants(Kind::In) => "a local `let` is written `let x = ... in ...`",
        _ if wants(Kind::Then) || wants(Kind::Else) => {
            "a test is written `if a then b else c`, or with `ifz`"
        }
        _ if wants(Kind::With) => "a match is written `match x with | pattern -> result`",
        _ if wants(Kind::Arrow) => "`->` comes between a pattern and its result",
        _ if wants(Kind::Eq) => "`=` comes between a name, with its parameters, and its definition",
        _ => "",
    };
    let spelled = &progress.text[found.span.within(progress.text)];
    let is_keyword = Kind::spelled(spelled).is_some() && spelled.starts_with(char::is_alphabetic);
    let next = progress.tokens.get(progress.furthest + 1).map(|token| token.kind);
    if is_keyword && (wants_phrase("a pattern") || wants(Kind::Name) || next == Some(Kind::Eq)) {
        format!("`{spelled}` is a keyword; choose another name")
    } else if !fixed.is_empty() {
        fixed.to_owned()
    } else if let Some((open, span)) = unclosed(before).filter(|(open, _)| open.closer().is_some_and(wants)) {
        let (line, column) = span.position(progress.text);
        format!("the {} at line {line}, column {column} is still open", open.describe())
    } else if found.kind.is_closer() && unclosed(before).is_none() {
        "no bracket is open here".to_owned()
    } else if wants_phrase("a definition") {
        "a file is a series of items that start with `let`, `type`, `param` or `assume`".to_owned()
    } else if let Some(previous) = previous {
        format!("something is missing after {}", previous.describe())
    } else {
        "write an expression, such as `sort [3; 1; 2]`".to_owned()
    }
}

/// The innermost bracket that is still open after these tokens.
fn unclosed(tokens: &[Token]) -> Option<(Kind, Span)> {
    let mut open = Vec::new();
    for token in tokens {
        if token.kind.closer().is_some() {
            open.push((token.kind, token.span));
        } else if token.kind.is_closer() {
            open.pop();
        }
    }
    open.pop()
}
