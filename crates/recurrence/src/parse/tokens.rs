//! Splits typed-in text into tokens, and reads pasted symbols as their plain forms.

use dashu_int::UBig;
use dashu_ratio::RBig;
use recurra_ir::{Diagnostic, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token {
    Number(RBig),
    Name(String),
    Mark(&'static str),
    End,
}

/// The longest text that is read.
const MAX_BYTES: usize = 100_000;
/// The most digits in a number, and the most characters in a name.
const MAX_WORD: usize = 2_000;

/// Each way to write a mark, longer ones first, with its plain form.
#[rustfmt::skip]
const MARKS: &[(&str, &str)] = &[
    ("...", ".."), ("..", ".."), ("…", ".."), ("**", "^"), ("<=", "<="), (">=", ">="), ("==", "="), (":=", "="),
    ("<>", "<>"), ("!=", "<>"), ("&&", "and"), ("||", "or"), ("≤", "<="), ("⩽", "<="), ("≥", ">="), ("⩾", ">="),
    ("≠", "<>"), ("∧", "and"), ("∨", "or"), ("∈", "in"), ("×", "*"), ("·", "*"), ("⋅", "*"), ("∗", "*"), ("−", "-"),
    ("–", "-"), ("÷", "/"), ("⁄", "/"), ("∕", "/"), ("%", "mod"), ("[", "("), ("]", ")"), ("{", "("), ("}", ")"),
    ("\n", ";"), ("\r", ";"), ("⌊", "⌊"), ("⌋", "⌋"), ("⌈", "⌈"), ("⌉", "⌉"), ("√", "√"), ("(", "("), (")", ")"),
    ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("^", "^"), ("!", "!"), ("=", "="), ("<", "<"), (">", ">"),
    (",", ","), (";", ";"), (".", ";"),
];

const WORDS: &[&str] = &[
    "if",
    "then",
    "else",
    "for",
    "when",
    "otherwise",
    "and",
    "or",
    "not",
    "mod",
    "in",
    "is",
    "even",
    "odd",
    "with",
];

const SUPERSCRIPTS: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹ⁿ";
const SUBSCRIPTS: &str = "₀₁₂₃₄₅₆₇₈₉";

pub fn tokens(text: &str) -> Result<Vec<(Token, Span)>, Diagnostic> {
    if text.len() > MAX_BYTES {
        let message = format!("the text has {} bytes, and the limit is {MAX_BYTES}", text.len());
        return Err(Diagnostic::error("Too long", Span::new(0, 1), message));
    }
    let (mut found, mut start, mut open): (Vec<(Token, Span)>, usize, usize) = (Vec::new(), 0, 0);
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let run = |keep: &dyn Fn(char) -> bool| rest.find(|c| !keep(c)).unwrap_or(rest.len());
        let (length, token) = if first.is_ascii_digit() {
            let whole = run(&|c| c.is_ascii_digit());
            let places = rest[whole..]
                .strip_prefix('.')
                .map_or(0, |rest| rest.bytes().take_while(u8::is_ascii_digit).count());
            let length = if places > 0 { whole + 1 + places } else { whole };
            (length, Some(number(&rest[..length.min(MAX_WORD)].replace('.', ""), places.min(MAX_WORD))))
        } else if SUPERSCRIPTS.contains(first) {
            let length = run(&|c| SUPERSCRIPTS.contains(c) && (c == 'ⁿ') == (first == 'ⁿ'));
            found.push((Token::Mark("^"), Span::new(start, start + length)));
            let digits: String = rest[..length].chars().filter_map(|c| digit(SUPERSCRIPTS, c)).collect();
            (length, Some(if first == 'ⁿ' { Token::Name("n".to_owned()) } else { number(&digits, 0) }))
        } else if first.is_alphabetic() {
            let length =
                run(&|c| (c.is_alphanumeric() || c == '_' || c == '\'') && !SUPERSCRIPTS.contains(c));
            let name: String = rest[..length].chars().map(plain_letter).collect();
            (
                length,
                Some(
                    WORDS
                        .iter()
                        .find(|word| **word == name)
                        .map_or(Token::Name(name), |word| Token::Mark(word)),
                ),
            )
        } else if first == '#' {
            (run(&|c| c != '\n'), None)
        } else if let Some((written, mark)) = MARKS.iter().find(|(written, _)| rest.starts_with(written)) {
            open = (open + usize::from(*mark == "(")).saturating_sub(usize::from(*mark == ")"));
            let continues = first.is_whitespace()
                && (open > 0 || matches!(found.last(), Some((Token::Mark("+" | "-" | "*" | "/" | "="), _))));
            (written.len(), (!continues).then_some(Token::Mark(mark)))
        } else if first.is_whitespace()
            || matches!(first, '\u{feff}' | '\u{200b}' | '\u{2061}' | '\u{2062}' | '$')
        {
            (first.len_utf8(), None)
        } else {
            let message = format!("`{}` has no meaning in a recurrence", first.escape_debug());
            return Err(Diagnostic::error(
                "Unexpected character",
                Span::new(start, start + first.len_utf8()),
                message,
            ));
        };
        let span = Span::new(start, start + length);
        if token.is_some() && length > MAX_WORD {
            return Err(Diagnostic::error(
                "Too long",
                span,
                format!("a number or a name has at most {MAX_WORD} characters"),
            ));
        }
        found.extend(token.map(|token| (token, span)));
        start += length;
    }
    found.push((Token::End, Span::new(text.len(), text.len())));
    Ok(found)
}

fn number(digits: &str, places: usize) -> Token {
    Token::Number(RBig::from_parts(digits.parse().unwrap_or_default(), UBig::from(10_u8).pow(places)))
}

fn digit(forms: &str, c: char) -> Option<char> {
    char::from_digit(u32::try_from(forms.chars().position(|form| form == c)?).ok()?, 10)
}

/// Reads a subscript digit or a mathematical italic letter, which PDFs give, as the plain one.
fn plain_letter(c: char) -> char {
    let italic = |first: char, plain: u8| {
        (c as u32)
            .checked_sub(first as u32)
            .filter(|offset| *offset < 26)
            .map(|offset| char::from(plain + offset as u8))
    };
    let planck = (c == 'ℎ').then_some('h');
    digit(SUBSCRIPTS, c).or(italic('𝐴', b'A')).or(italic('𝑎', b'a')).or(planck).unwrap_or(c)
}
