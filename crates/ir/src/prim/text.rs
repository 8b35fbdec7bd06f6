//! OCaml's notation for numbers, characters and strings.

use super::apply::wrap;

/// Reads an integer. A decimal must fit 63 signed bits; with a prefix, 63 unsigned bits wrap around.
pub(super) fn parse_int(text: &str) -> Option<i64> {
    let (negative, text) = split_sign(text);
    let radix = match text.get(..2) {
        Some("0x" | "0X") => Some(16),
        Some("0o" | "0O") => Some(8),
        Some("0b" | "0B") => Some(2),
        Some("0u" | "0U") => Some(10),
        _ => None,
    };
    let digits = if radix.is_some() { &text[2..] } else { text };
    if !digits.starts_with(|first: char| first.is_ascii_hexdigit()) {
        return None;
    }
    let magnitude = i64::from_str_radix(&digits.replace('_', ""), radix.unwrap_or(10)).ok()?;
    let value = if negative { -magnitude } else { magnitude };
    (radix.is_some() || wrap(value) == value).then(|| wrap(value))
}

/// Reads a double, in decimal or hexadecimal notation.
pub(super) fn parse_float(text: &str) -> Option<f64> {
    let text = text.trim_start().replace('_', "").to_ascii_lowercase();
    let (negative, unsigned) = split_sign(&text);
    let Some(hex) = unsigned.strip_prefix("0x") else { return text.parse().ok() };
    let (digits, exponent) = hex.split_once('p').unwrap_or((hex, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()? as f64;
    let exponent = exponent.parse::<i32>().ok()?.saturating_sub(i32::try_from(4 * fraction.len()).ok()?);
    // The scale is applied in halves, since it may be out of range when the result is not.
    let magnitude = mantissa * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    Some(if negative { -magnitude } else { magnitude })
}

/// A double as the toplevel prints it: with 12, 15 or 18 digits, the fewest that read back the same.
pub(super) fn show_float(value: f64) -> String {
    if value.is_nan() {
        "nan".into()
    } else if value.is_infinite() {
        if value > 0.0 { "infinity" } else { "neg_infinity" }.into()
    } else {
        let exact = [12, 15].into_iter().find(|&digits| general(value, digits).parse() == Ok(value));
        general(value, exact.unwrap_or(18))
    }
}

/// A double as `string_of_float` writes it.
pub(super) fn string_of_float(value: f64) -> String {
    if value.is_finite() { general(value, 12) } else { value.to_string().to_lowercase() }
}

/// A byte as it is written between two of `quote`.
pub(super) fn escape(byte: u8, quote: u8) -> String {
    match byte {
        b'\n' => "\\n".into(),
        b'\t' => "\\t".into(),
        b'\r' => "\\r".into(),
        8 => "\\b".into(),
        _ if byte == quote || byte == b'\\' => format!("\\{}", char::from(byte)),
        b' '..=b'~' => char::from(byte).into(),
        _ => format!("\\{byte:03}"),
    }
}

/// A string as it is written between quotes. Valid UTF-8 beyond ASCII stands as it is.
pub(super) fn escape_string(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            if character.is_ascii() {
                text += &escape(character as u8, b'"');
            } else {
                text.push(character);
            }
        }
        text.extend(chunk.invalid().iter().map(|&byte| escape(byte, b'"')));
    }
    text
}

fn split_sign(text: &str) -> (bool, &str) {
    (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// C's `%g` with so many significant digits, and a final point where the text would read as an integer.
fn general(value: f64, digits: i32) -> String {
    let scientific = format!("{value:.*e}", digits as usize - 1);
    let (mantissa, exponent) = scientific.split_once('e').unwrap_or((&scientific, "0"));
    let exponent: i32 = exponent.parse().unwrap_or(0);
    if exponent < -4 || exponent >= digits {
        return format!("{}e{exponent:+03}", mantissa.trim_end_matches('0').trim_end_matches('.'));
    }
    let fixed = format!("{value:.*}", (digits - 1 - exponent) as usize);
    if fixed.contains('.') { fixed.trim_end_matches('0').into() } else { fixed + "." }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use crate::Literal;

    #[rstest]
    #[case("1_000", Some("1000"))]
    #[case("-0x1F", Some("-31"))]
    #[case("0x7fff_ffff_ffff_ffff", Some("-1"))]
    #[case("-4611686018427387904", Some("-4611686018427387904"))]
    #[case("4611686018427387904", None)]
    #[case("--1", None)]
    #[case("_1", None)]
    #[case("", None)]
    fn reads_integers(#[case] text: &str, #[case] printed: Option<&str>) {
        assert_eq!(Literal::parse_int(text).map(|value| value.to_string()).as_deref(), printed);
    }

    #[rstest]
    #[case("100.0", "100.")]
    #[case("-0.", "-0.")]
    #[case("0.30000000000000004", "0.300000000000000044")]
    #[case("1e100", "1e+100")]
    #[case("0.000015", "1.5e-05")]
    #[case("123456789012", "123456789012.")]
    #[case("0x1.8p1", "3.")]
    #[case("-inf", "neg_infinity")]
    fn prints_doubles_as_the_toplevel_does(#[case] text: &str, #[case] printed: &str) {
        assert_eq!(Literal::parse_float(text).unwrap().to_string(), printed);
    }

    #[rstest]
    #[case(Literal::Char(b'"'), r#"'"'"#)]
    #[case(Literal::Char(200), r"'\200'")]
    #[case(Literal::String("it's \"é\"\n\0".into()), r#""it's \"é\"\n\000""#)]
    #[case(Literal::String(vec![0xe9]), r#""\233""#)]
    fn escapes_as_the_toplevel_does(#[case] literal: Literal, #[case] printed: &str) {
        assert_eq!(literal.to_string(), printed);
    }
}
