//! What the symbols of a typeset page stand for.

use std::borrow::Cow;

/// The printable ASCII characters, in order.
const ASCII: &str =
    "!\"#$%&'()*+,-./0123456789:;<=>?@ABCDEFGHIJKLMNOPQRSTUVWXYZ[\\]^_`abcdefghijklmnopqrstuvwxyz{|}~";

/// The ASCII text that a typeset character stands for, such as `<=` for `≤`.
pub fn plain_spelling(character: char) -> Option<&'static str> {
    Some(match character {
        _ if character.is_ascii() => return None,
        '×' | '·' | '⋅' | '∗' | '∙' | '⨯' => "*",
        '−' | '–' | '‐' | '‑' | '‒' | '∸' => "-",
        '÷' | '∕' | '⁄' => "/",
        '’' | '‘' | '′' => "'",
        '“' | '”' => "\"",
        '⟨' | '\u{2329}' | '\u{3008}' => "(",
        '⟩' | '\u{232a}' | '\u{3009}' => ")",
        '∣' | '│' => "|",
        '∶' => ":",
        '\u{a0}' | '\u{202f}' | '\u{feff}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{ad}' => " ",
        'λ' | '𝜆' | '𝝀' => "fun",
        '→' | '⟶' | '↦' | '⇒' | '⟹' => "->",
        '≤' | '⩽' | '≦' => "<=",
        '≥' | '⩾' | '≧' => ">=",
        '≠' => "<>",
        '∧' => "&&",
        '∨' => "||",
        '¬' => "not",
        '∷' => "::",
        'ℕ' => "nat",
        '𝔹' => "bool",
        'ﬁ' => "fi",
        'ﬂ' => "fl",
        'ﬀ' => "ff",
        'ﬃ' => "ffi",
        'ﬄ' => "ffl",
        'ﬅ' | 'ﬆ' => "st",
        'ℎ' => "h",
        // The mathematical alphabets: bold and italic, then sans-serif and monospace.
        '\u{1d400}'..='\u{1d49b}' | '\u{1d5a0}'..='\u{1d6a3}' => match (character as u32 - 0x1d400) % 52 {
            capital @ ..26 => ascii_after('A', capital),
            small => ascii_after('a', small - 26),
        },
        '\u{1d7ce}'..='\u{1d7ff}' => ascii_after('0', (character as u32 - 0x1d7ce) % 10),
        // The full-width forms of East Asian keyboards.
        '\u{ff01}'..='\u{ff5e}' => ascii_after('!', character as u32 - 0xff01),
        _ => return None,
    })
}

/// A token's text in plain spelling.
pub(super) fn spelling(text: &str) -> Cow<'_, str> {
    match text {
        _ if text.is_ascii() => text.into(),
        "π₁" | "𝜋₁" => "fst".into(),
        "π₂" | "𝜋₂" => "snd".into(),
        _ => {
            let characters = text.char_indices();
            characters
                .map(|(at, each)| plain_spelling(each).unwrap_or(&text[at..][..each.len_utf8()]))
                .collect()
        }
    }
}

/// The character, or the one ASCII character that it stands for.
pub(super) fn plain(character: char) -> char {
    match plain_spelling(character).map(str::as_bytes) {
        Some(&[ascii]) => ascii.into(),
        _ => character,
    }
}

/// The value of a superscript digit.
pub(super) fn superscript(character: char) -> Option<usize> {
    "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().position(|digit| digit == character)
}

fn ascii_after(first: char, offset: u32) -> &'static str {
    &ASCII[first as usize - '!' as usize + offset as usize..][..1]
}
