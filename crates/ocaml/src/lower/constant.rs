//! Numbers, characters and strings as written.

use recurra_ir::Literal;

use super::{Lowered, refuse, unsupported};
use crate::tree::Node;

/// The value of a constant, or `None` for any other node.
pub(super) fn constant(node: Node) -> Option<Lowered<Literal>> {
    let text = node.text();
    Some(match node.kind() {
        _ if text.starts_with('#') => unsupported(node),
        "unit" => Ok(Literal::Unit),
        "boolean" => Ok(Literal::Bool(text == "true")),
        "number" | "signed_number" => number(node, &text.split_whitespace().collect::<String>()),
        "string" | "quoted_string" => string(node).map(Literal::String),
        "character" => match (inside_quotes(text).parse::<char>().map(u8::try_from), string(node).as_deref())
        {
            (Ok(Ok(byte)), _) | (_, Ok(&[byte])) => Ok(Literal::Char(byte)),
            _ => refuse(node, "a character is one byte"),
        },
        _ => return None,
    })
}

/// The number that `text` writes, with its sign.
pub(super) fn number(node: Node, text: &str) -> Lowered<Literal> {
    if text.ends_with(|last: char| last.is_ascii_alphabetic() && !last.is_ascii_hexdigit()) {
        return refuse(node, format!("fixed-width integers are not supported (`{text}`)"));
    }
    let marks = if text.contains(['x', 'X']) { ['.', 'p', 'P'] } else { ['.', 'e', 'E'] };
    let value = if text.contains(marks) { Literal::parse_float(text) } else { Literal::parse_int(text) };
    value.map_or_else(|| refuse(node, "this number does not fit in 63 bits"), Ok)
}

/// The bytes of a string or character. A line break in it is `\n`, however the file was saved.
pub(super) fn string(node: Node) -> Lowered<Vec<u8>> {
    let text = node.text().replace("\r\n", "\n");
    if node.kind() == "quoted_string" {
        let delimiter = text.find('|').map_or(0, |bar| bar + 1);
        return Ok(text.get(delimiter..text.len() - delimiter).unwrap_or_default().into());
    }
    unescape(inside_quotes(&text)).map_or_else(|| refuse(node, "an escape here is out of range"), Ok)
}

fn inside_quotes(text: &str) -> &str {
    text.get(1..text.len().saturating_sub(1)).unwrap_or_default()
}

fn unescape(mut text: &str) -> Option<Vec<u8>> {
    let mut bytes = Vec::new();
    while let Some((plain, escape)) = text.split_once('\\') {
        bytes.extend(plain.bytes());
        let code = |digits: std::ops::Range<usize>, radix| {
            Some((u8::from_str_radix(escape.get(digits.clone())?, radix).ok()?, digits.end))
        };
        let (byte, length) = match *escape.as_bytes().first()? {
            b'\n' => {
                text = escape[1..].trim_start_matches([' ', '\t']);
                continue;
            }
            b'u' if escape.starts_with("u{") => {
                let (digits, rest) = escape[2..].split_once('}')?;
                bytes.extend(char::from_u32(u32::from_str_radix(digits, 16).ok()?)?.to_string().bytes());
                text = rest;
                continue;
            }
            b'n' => (b'\n', 1),
            b't' => (b'\t', 1),
            b'r' => (b'\r', 1),
            b'b' => (8, 1),
            b'0'..=b'9' => code(0..3, 10)?,
            b'x' => code(1..3, 16)?,
            b'o' => code(1..4, 8)?,
            byte @ (b'\\' | b'"' | b'\'' | b' ') => (byte, 1),
            _ => (b'\\', 0),
        };
        bytes.push(byte);
        text = &escape[length..];
    }
    bytes.extend(text.bytes());
    Some(bytes)
}
