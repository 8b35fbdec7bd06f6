//! Cuts `.pcf` text into tokens, reading typeset symbols as the plain ones that they stand for.

use std::borrow::Cow;

use recurra_ir::{Diagnostic, Span};

use super::token::{Kind, Token};
use super::typeset::{plain, plain_spelling, spelling, superscript};
use crate::limits::{MAX_DIGITS, MAX_ERRORS, MAX_NESTING, MAX_TOKENS, too_deep};

/// The symbols of more than one character, and those of other languages that get a hint of their own.
const LONG_SYMBOLS: [&str; 23] = [
    "[@@", "[@", ";;", "::", "->", "<>", "<=", ">=", "&&", "||", "===", "==", "!=", "/=", "=>", "//", "/*",
    "--", "|>", "**", "++", ":=", "<-",
];

/// The tokens of `text`, the last of which is [`Kind::EndOfText`], and its errors, each of which left a
/// [`Kind::Unreadable`] token. Past a limit there are only errors.
pub(super) fn tokens(text: &str) -> Result<(Vec<Token>, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut lexer = Lexer { text, at: 0, start: 0 };
    let (mut tokens, mut errors, mut depth) = (Vec::<Token>::new(), Vec::new(), 0_usize);
    loop {
        let kind = lexer.token().unwrap_or_else(|error| {
            errors.push(error);
            Kind::Unreadable
        });
        if kind == Kind::EndOfText {
            break;
        }
        tokens.push(Token { kind, span: lexer.span() });
        depth = (depth + usize::from(kind.closer().is_some())).saturating_sub(kind.is_closer().into());
        if depth > MAX_NESTING {
            return Err(vec![too_deep(lexer.span())]);
        }
        if tokens.len() > MAX_TOKENS {
            let error = lexer.error("file too long", format!("the limit of {MAX_TOKENS} tokens ends here"));
            return Err(vec![error.with_hint("split the file, or build large data with a function")]);
        }
        if errors.len() == MAX_ERRORS {
            return Err(errors);
        }
    }
    let end = tokens.last().map_or(0, |last| last.span.end);
    tokens.push(Token { kind: Kind::EndOfText, span: Span { start: end, end } });
    Ok((tokens, errors))
}

fn is_word(character: char) -> bool {
    character.is_ascii_alphanumeric()
        || matches!(character, '_' | '\'')
        || (!character.is_ascii()
            && character.is_alphanumeric()
            && superscript(character).is_none()
            && !matches!(plain_spelling(character), Some("fun" | "nat" | "bool")))
}

struct Lexer<'a> {
    text: &'a str,
    /// Where the current token starts.
    start: usize,
    at: usize,
}

impl<'a> Lexer<'a> {
    fn token(&mut self) -> Result<Kind, Diagnostic> {
        self.skip_blanks()?;
        let Some(first) = self.next() else { return Ok(Kind::EndOfText) };
        match first {
            '0'..='9' => self.number(),
            '"' => self.string(),
            '\'' if self.peek().is_some_and(char::is_alphabetic) => {
                self.eat_while(is_word);
                Ok(Kind::TypeVariable)
            }
            '%' if self.peek().is_some_and(char::is_alphabetic) => {
                self.eat_while(is_word);
                Kind::spelled(&self.spelling()).ok_or_else(|| self.stray("%"))
            }
            _ if first != '\'' && is_word(first) => Ok(self.word(first)),
            _ if superscript(first).is_some() => {
                self.eat_while(|next| superscript(next).is_some());
                Ok(Kind::Power)
            }
            _ => self.symbol(first),
        }
    }

    fn skip_blanks(&mut self) -> Result<(), Diagnostic> {
        loop {
            self.eat_while(char::is_whitespace);
            self.start = self.at;
            if !self.eat("(*") {
                return Ok(());
            }
            let (opening, mut depth) = (self.span(), 1);
            while depth > 0 {
                if self.eat("(*") {
                    depth += 1;
                } else if self.eat("*)") {
                    depth -= 1;
                } else if self.next().is_none() {
                    return Err(Diagnostic::error("unclosed comment", opening, "this comment never ends")
                        .with_hint("comments nest, so each `(*` needs its own `*)`"));
                }
            }
        }
    }

    fn number(&mut self) -> Result<Kind, Diagnostic> {
        self.eat_while(|next| next.is_ascii_digit() || next == '_');
        let digits_end = self.at;
        if digits_end - self.start > MAX_DIGITS {
            let error = self.error("number too large", format!("this has more than {MAX_DIGITS} digits"));
            return Err(error.with_hint("use a smaller number"));
        }
        let hint = if self.eat(".") { "there are only whole numbers" } else { "write a product with `*`" };
        self.eat_while(is_word);
        if self.at > digits_end {
            return Err(self.error("malformed number", "a number is made of decimal digits").with_hint(hint));
        }
        Ok(Kind::Number)
    }

    fn string(&mut self) -> Result<Kind, Diagnostic> {
        self.eat_while(|next| next != '"' && next != '\n');
        if self.eat("\"") {
            Ok(Kind::Text)
        } else {
            Err(self.error("unclosed string", "this string does not end on its line").with_hint("add a `\"`"))
        }
    }

    /// A keyword or a name. `x#2` is a name that differs from `x` and is shown as `x`.
    fn word(&mut self, first: char) -> Kind {
        self.eat_while(is_word);
        if matches!(self.text.as_bytes()[self.at..], [b'#', b'0'..=b'9', ..]) {
            self.at += 1;
            self.eat_while(|next| next.is_ascii_digit());
        }
        let open = if first.is_uppercase() { Kind::Constructor } else { Kind::Name };
        Kind::spelled(&self.spelling()).unwrap_or(open)
    }

    fn symbol(&mut self, first: char) -> Result<Kind, Diagnostic> {
        if let Some(word) = plain_spelling(first) {
            return Ok(Kind::spelled(word).unwrap_or(Kind::Name));
        }
        self.at = self.start;
        // A PDF often gives `≠` as `=` and a combining stroke, in either order.
        if self.eat("=\u{338}") || self.eat("\u{338}=") {
            return Ok(Kind::Ne);
        }
        if !LONG_SYMBOLS.iter().any(|symbol| symbol.starts_with(first) && self.eat(symbol)) {
            self.next();
        }
        let symbol = self.spelling();
        Kind::spelled(&symbol).ok_or_else(|| {
            let error = self.stray(&symbol);
            if matches!(&*symbol, "//" | "/*" | "--" | "#") {
                self.eat_while(|next| next != '\n');
            }
            error
        })
    }

    fn stray(&self, symbol: &str) -> Diagnostic {
        let hint = match symbol {
            "==" | "===" => "equality is written `=`",
            "!=" | "/=" => "inequality is written `<>`",
            "=>" => "the arrow is written `->`",
            "%" => "the remainder is written `mod`",
            "&" => "conjunction is written `&&`",
            "!" => "negation is written `not`",
            "\\" => "a function is written `fun x -> ...`",
            "//" | "/*" | "--" | "#" => "a comment is written `(* ... *)`",
            "@" | "++" => "there is no built-in append; define it with `let rec`",
            "^" | "**" => "there is no built-in power; define it with `let rec`",
            ":=" | "<-" => "there is no assignment; name a new value with `let x = ... in`",
            "|>" => "write the function before its argument",
            "{" | "}" => "a `.pcf` file has no records; use a tuple or a datatype",
            _ => "remove it, or put it inside a comment",
        };
        let shown: String = symbol.chars().flat_map(char::escape_debug).collect();
        let shown = if symbol.bytes().all(|byte| byte.is_ascii_graphic()) { symbol } else { &shown };
        self.error("unknown symbol", format!("`{shown}` is not part of the language")).with_hint(hint)
    }

    fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next().map(plain)
    }

    fn next(&mut self) -> Option<char> {
        let character = self.text[self.at..].chars().next()?;
        self.at += character.len_utf8();
        Some(plain(character))
    }

    fn eat(&mut self, expected: &str) -> bool {
        let before = self.at;
        let found = expected.chars().all(|character| self.next() == Some(character));
        if !found {
            self.at = before;
        }
        found
    }

    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) {
        while self.peek().is_some_and(&wanted) {
            self.next();
        }
    }

    fn spelling(&self) -> Cow<'a, str> {
        spelling(&self.text[self.start..self.at])
    }

    fn span(&self) -> Span {
        Span::new(self.start, self.at)
    }

    fn error(&self, title: &str, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(title, self.span(), message)
    }
}
