//! Puts a failed parse into words.

use recurra_ir::{Diagnostic, Span};

use super::input::{Progress, Wanted};
use super::token::{Kind, Token};

/// A longer name is described instead of quoted.
const LONGEST_QUOTED: usize = 40;

/// The error of the phrase that starts at the token with index `start`, unless the lexer has reported it. This
/// may move `progress` back to an item that the phrase took for a part of itself.
pub(super) fn explain(progress: &mut Progress<'_>, start: usize) -> Option<Diagnostic> {
    if let Some(fault) = progress.fault.take() {
        return Some(fault);
    }
    let index = progress.furthest.min(progress.tokens.len() - 1);
    let start = start.min(index);
    let failure = Failure { progress, before: &progress.tokens[start..index], found: progress.tokens[index] };
    if let Some(position) = failure.swallowed_item() {
        let last = failure.before[position - 1];
        progress.furthest = start + position;
        let message = format!("the definition breaks off after {}", last.kind.describe());
        let hint = "finish it; or, if the `let` on the next line is local, end that with `in`";
        return Some(Diagnostic::error("syntax error", last.span, message).with_hint(hint));
    }
    // Where the next item has begun, the fault is at the end of this one.
    let blamed = failure.before.last().filter(|_| failure.met_next_item()).unwrap_or(&failure.found);
    (failure.found.kind != Kind::Unreadable)
        .then(|| Diagnostic::error("syntax error", blamed.span, failure.message()).with_hint(failure.hint()))
}

/// A phrase, up to the token that nothing accepts.
struct Failure<'a> {
    progress: &'a Progress<'a>,
    before: &'a [Token],
    found: Token,
}

impl Failure<'_> {
    fn message(&self) -> String {
        let mut names: Vec<&str> = Vec::new();
        for wanted in &self.progress.expected {
            let name = match wanted {
                Wanted::Token(kind) => kind.describe(),
                Wanted::Phrase(phrase) => phrase,
            };
            if !names.contains(&name) {
                names.push(name);
            }
        }
        let found = match (self.found.kind, self.found.text(self.progress.text)) {
            (Kind::Name | Kind::Constructor, name) if name.len() <= LONGEST_QUOTED => format!("`{name}`"),
            (kind, _) => kind.describe().to_owned(),
        };
        if names.is_empty() || (self.wants_phrase("a definition") && !self.before.is_empty()) {
            return format!("{found} cannot stand here");
        }
        if self.met_next_item() {
            return format!("expected {} after this, but the next definition begins", names.join(" or "));
        }
        format!("expected {}, but found {found}", names.join(" or "))
    }

    fn hint(&self) -> String {
        let spelled = self.found.text(self.progress.text);
        let is_keyword = Kind::spelled(spelled).is_some() && spelled.starts_with(char::is_alphabetic);
        let next = self.progress.tokens.get(self.progress.furthest + 1).map(|token| token.kind);
        let used_as_name = self.wants_phrase("a pattern") || self.wants(Kind::Name) || next == Some(Kind::Eq);
        let bracket =
            self.open_bracket().filter(|open| open.kind.closer().is_some_and(|kind| self.wants(kind)));
        if is_keyword && used_as_name && !self.met_next_item() {
            format!("`{spelled}` is a keyword; choose another name")
        } else if let Some(hint) = self.foreign_habit() {
            hint.to_owned()
        } else if let Some(open) = self.open_lets().last().filter(|_| self.wants(Kind::In)) {
            format!(
                "the local `let` at {} is written `let x = ... in ...`",
                self.place(self.before[*open].span)
            )
        } else if let Some(hint) = self.unfinished_form() {
            hint.to_owned()
        } else if let Some(open) = bracket {
            format!("the {} at {} is still open", open.kind.describe(), self.place(open.span))
        } else if self.found.kind.is_closer() && self.open_bracket().is_none() {
            "no bracket is open here".to_owned()
        } else if self.wants_phrase("a definition") {
            "a file is a series of items that start with `let`, `type`, `param` or `assume`".to_owned()
        } else if let Some(previous) = self.before.last() {
            format!("something is missing after {}", previous.kind.describe())
        } else {
            "write an expression, such as `sort [3; 1; 2]`".to_owned()
        }
    }

    /// The hint for what other languages write, or for a token without the form that it belongs to.
    fn foreign_habit(&self) -> Option<&'static str> {
        let kind = |back: usize| self.before.iter().nth_back(back).map(|token| token.kind);
        let in_type = self.before.first().is_some_and(|first| first.kind == Kind::Type);
        let stray = !self.wants_phrase("an expression") && !self.wants_phrase("a pattern");
        Some(match self.found.kind {
            Kind::Minus if !stray => "there are no negative numbers; `m - n` stops at 0",
            Kind::Strategy => "`strategy` comes once, before everything else",
            Kind::Text => "a `.pcf` file has no strings",
            Kind::TypeVariable if in_type => "a type's variables come before its name: `type 'a tree = ...`",
            Kind::TypeVariable => "a `.pcf` file has no characters, and `'a` stands only in a type",
            Kind::Dot if kind(0) == Some(Kind::Constructor) => {
                "there are no modules and no library; define the function with `let rec`"
            }
            Kind::Dot => "there are no records or methods; take a value apart with `match`",
            Kind::In if self.wants_phrase("a definition") => {
                "a top-level `let` has no `in`; put the expression inside a definition"
            }
            Kind::Name if self.before.is_empty() && self.wants_phrase("a definition") => {
                "a definition starts with `let`; an expression to run is given with `--call`"
            }
            Kind::Constructor if self.wants(Kind::Name) || self.wants_phrase("a type") => {
                "only a constructor starts with a capital letter; types and functions do not"
            }
            Kind::Bar | Kind::Of | Kind::Name
                if in_type && (self.wants(Kind::Constructor) || kind(0) == Some(Kind::Name)) =>
            {
                "a constructor starts with a capital letter: `type t = Leaf | Node of t * t`"
            }
            _ if in_type && kind(0) == Some(Kind::Constructor) => {
                "a constructor's fields are written `Node of t * t`"
            }
            Kind::Colon if self.wants(Kind::Arrow) => "a list pattern is written `x :: rest`",
            Kind::Colon if stray => "an annotation is written `(x : nat)`, and a list `x :: rest`",
            Kind::Name | Kind::Underscore | Kind::Open
                if self.wants(Kind::Arrow) && kind(1) == Some(Kind::Constructor) =>
            {
                "a constructor takes one tuple: `Node (left, right)`"
            }
            Kind::Plus | Kind::Minus if self.wants(Kind::Arrow) => {
                "a pattern has no arithmetic; name the number, and use `n - 1` in the result"
            }
            Kind::Comma if self.wants(Kind::Close) && kind(1) == Some(Kind::Colon) => {
                "each annotation has parentheses of its own: `((x : nat), (y : nat))`"
            }
            Kind::Of if stray => "a match is written `match x with | pattern -> result`",
            Kind::Arrow if stray && self.unfinished_form().is_none() => {
                "each case of a match starts with `|`, and a function with `fun`"
            }
            Kind::Then if stray => "this has no `if`; a further test is written `else if`",
            Kind::Else
                if stray
                    && !self.wants(Kind::Then)
                    && !self.wants(Kind::In)
                    && self.open_bracket().is_none() =>
            {
                "this has no `if`; a branch with a `;` in it needs parentheses"
            }
            _ => return None,
        })
    }

    /// The hint for a form that stops before its next keyword.
    fn unfinished_form(&self) -> Option<&'static str> {
        Some(match self.before.last()?.kind {
            Kind::Tick => "`tick` takes a numeral, as in `tick 3`",
            Kind::Semicolon => "`;` goes between two expressions; remove the last one",
            _ if self.wants(Kind::Then) || self.wants(Kind::Else) => {
                "a test is written `if a then b else c`, or with `ifz`"
            }
            _ if self.wants(Kind::Dot) => "a typed parameter is written `fun (x : nat) -> ...`",
            _ if self.wants(Kind::With) => "a match is written `match x with | pattern -> result`",
            _ if self.wants(Kind::Arrow) => "`->` comes between a pattern and its result",
            _ if self.wants(Kind::Eq) => "`=` comes between a name, with its parameters, and its definition",
            _ => return None,
        })
    }

    /// The position of a `let` that starts a line and was read as local, but never came to its `in`.
    fn swallowed_item(&self) -> Option<usize> {
        let ended =
            self.found.kind.starts_item() || matches!(self.found.kind, Kind::EndOfText | Kind::Separator);
        let unindented = |position: &usize| self.before[*position].starts_line(self.progress.text);
        self.open_lets().into_iter().find(unindented).filter(|_| ended && self.wants(Kind::In))
    }

    /// The positions of the local `let`s that wait for their `in`, outermost first.
    fn open_lets(&self) -> Vec<usize> {
        let mut open = Vec::new();
        for (position, token) in self.before.iter().enumerate().skip(1) {
            match token.kind {
                Kind::Let | Kind::Bind | Kind::Join => open.push(position),
                Kind::In => drop(open.pop()),
                _ => {}
            }
        }
        open
    }

    /// The innermost bracket that is still open.
    fn open_bracket(&self) -> Option<Token> {
        let mut open = Vec::new();
        for token in self.before {
            if token.kind.closer().is_some() {
                open.push(*token);
            } else if token.kind.is_closer() {
                open.pop();
            }
        }
        open.pop()
    }

    fn met_next_item(&self) -> bool {
        self.found.kind.starts_item() && self.found.starts_line(self.progress.text)
    }

    fn wants(&self, kind: Kind) -> bool {
        self.progress.expected.contains(&Wanted::Token(kind))
    }

    fn wants_phrase(&self, phrase: &'static str) -> bool {
        self.progress.expected.contains(&Wanted::Phrase(phrase))
    }

    fn place(&self, span: Span) -> String {
        let (line, column) = span.position(self.progress.text);
        format!("line {line}, column {column}")
    }
}
