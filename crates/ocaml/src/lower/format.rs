//! `Printf.sprintf` with a format that is written in place, which is a concatenation and costs nothing.

use recurra_ir::{Literal, Prim, Span};
use recurra_syntax::surface::{Expr, ExprKind, Label, Pattern, PatternKind};

use super::{Lowered, Lowerer, case, constant, naming, refuse};
use crate::tree::Node;

/// One `%` directive that takes an argument.
struct Conversion {
    letter: u8,
    /// `-` to align left, `0` to fill with zeros, or a space.
    flag: u8,
    width: u8,
    precision: Option<u8>,
}

impl Lowerer {
    /// The string that `format` makes of `arguments`, or a function of those that are still to come.
    /// With `pretty`, the format is one of `Format`, where `@` starts a directive.
    pub(super) fn sprintf(
        &mut self,
        format: Node,
        arguments: &[Node],
        pretty: bool,
        whole: Node,
    ) -> Lowered<Expr> {
        let Some(Ok(Literal::String(text))) = constant::constant(format.bare()) else {
            return refuse(format, "the format of a `sprintf` must be written in place");
        };
        let Some((plain, conversions)) = split(&text).filter(|_| !(pretty && text.contains(&b'@'))) else {
            return refuse(
                format,
                "only the conversions `%d`, `%i`, `%f`, `%s`, `%c` and `%b` are supported",
            );
        };
        if arguments.len() > conversions.len() {
            return refuse(whole, "this `sprintf` has more arguments than conversions");
        }
        let span = whole.span();
        let (mut patterns, values): (Vec<_>, Vec<_>) =
            conversions.iter().map(|_| self.temporary(span)).unzip();
        let mut plain = plain.iter().map(|text| word(text, span));
        let mut result = plain.next().unwrap_or_else(|| word(b"", span));
        for ((conversion, value), after) in conversions.iter().zip(values).zip(plain) {
            let converted = self.padded(conversion, convert(conversion, value, span));
            result = concat(concat(result, converted), after);
        }
        let later: Vec<_> =
            patterns.split_off(arguments.len()).into_iter().map(|it| (Label::None, it)).collect();
        if !later.is_empty() {
            result = Expr::new(ExprKind::Fun(later, result), span);
        }
        // The last argument is computed first.
        for (pattern, argument) in patterns.into_iter().zip(arguments) {
            result = naming(pattern, self.expr(*argument)?, result);
        }
        Ok(result)
    }

    /// `text`, filled to the conversion's width.
    fn padded(&mut self, conversion: &Conversion, text: Expr) -> Expr {
        if conversion.width == 0 {
            return text;
        }
        let span = text.span;
        let prim = |prim, operands| Expr::new(ExprKind::Prim(prim, operands), span);
        let (name, named) = self.temporary(span);
        let length = prim(Prim::StringLength, vec![named.clone()]);
        let filler = Literal::Char(if conversion.flag == b'0' { b'0' } else { b' ' });
        let lacking = prim(Prim::IntSub, vec![int(conversion.width, span), length.clone()]);
        let fill = prim(Prim::StringMake, vec![lacking, Expr::new(ExprKind::Literal(filler), span)]);
        let filled = match conversion.flag {
            b'-' => concat(named, fill),
            // Zeros go after the sign.
            b'0' => {
                let rest = prim(Prim::IntSub, vec![length, int(1, span)]);
                let digits = prim(Prim::StringSub, vec![named.clone(), int(1, span), rest]);
                let minus = Pattern::new(PatternKind::Literal(Literal::Char(b'-')), span);
                let negative = case(minus, concat(word(b"-", span), concat(fill.clone(), digits)));
                let other = case(Pattern::new(PatternKind::Any, span), concat(fill, named.clone()));
                let initial = prim(Prim::StringGet, vec![named, int(0, span)]);
                Expr::new(ExprKind::Match(initial, vec![negative, other]), span)
            }
            _ => concat(fill, named),
        };
        naming(name, text, filled)
    }
}

/// The plain text around the conversions, and the conversions.
fn split(mut format: &[u8]) -> Option<(Vec<Vec<u8>>, Vec<Conversion>)> {
    let (mut plain, mut conversions) = (vec![Vec::new()], Vec::new());
    loop {
        format = match format {
            [] => return Some((plain, conversions)),
            [b'%', b'!', rest @ ..] => rest,
            [b'%', directive @ ..] if !directive.starts_with(b"%") => {
                let end = directive.iter().position(u8::is_ascii_alphabetic)?;
                conversions.push(conversion(str::from_utf8(&directive[..end]).ok()?, directive[end])?);
                plain.push(Vec::new());
                &directive[end + 1..]
            }
            [b'%', byte, rest @ ..] | [byte, rest @ ..] => {
                plain.last_mut()?.push(*byte);
                rest
            }
        };
    }
}

/// The conversion with this letter, given what stands between it and its `%`.
fn conversion(options: &str, letter: u8) -> Option<Conversion> {
    let flag = options.bytes().next().filter(|flag| b"-0".contains(flag));
    let options = &options[usize::from(flag.is_some())..];
    let (width, precision) = options.split_once('.').map_or((options, None), |(a, b)| (a, Some(b)));
    let number = |digits: &str| {
        digits.bytes().try_fold(0_u8, |so_far, digit| {
            so_far.checked_mul(10)?.checked_add(digit.checked_sub(b'0').filter(|digit| *digit < 10)?)
        })
    };
    let precision = precision.map_or(Some(None), |digits| number(digits).map(Some))?;
    let conversion = Conversion { letter, flag: flag.unwrap_or(b' '), width: number(width)?, precision };
    let known = match letter {
        b'd' | b'i' => precision.is_none(),
        b'f' => flag != Some(b'0'),
        b's' | b'b' | b'B' => precision.is_none() && flag != Some(b'0'),
        b'c' => flag.is_none() && options.is_empty(),
        _ => false,
    };
    known.then_some(conversion)
}

fn convert(conversion: &Conversion, value: Expr, span: Span) -> Expr {
    let kind = match conversion.letter {
        b's' => return value,
        b'c' => ExprKind::Prim(Prim::StringMake, vec![int(1, span), value]),
        b'f' => {
            ExprKind::Prim(Prim::StringOfFixed, vec![value, int(conversion.precision.unwrap_or(6), span)])
        }
        b'b' | b'B' => ExprKind::If(value, word(b"true", span), word(b"false", span)),
        _ => ExprKind::Prim(Prim::StringOfInt, vec![value]),
    };
    Expr::new(kind, span)
}

fn concat(left: Expr, right: Expr) -> Expr {
    let span = left.span;
    Expr::new(ExprKind::Prim(Prim::StringConcat, vec![left, right]), span)
}

fn word(text: &[u8], span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::String(text.to_vec())), span)
}

fn int(n: u8, span: Span) -> Expr {
    Expr::new(ExprKind::Literal(Literal::Int(i64::from(n).into())), span)
}
