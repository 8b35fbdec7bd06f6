//! `Printf.sprintf` with a format that is written in place, which is a concatenation.

use recurra_ir::{Literal, Prim, Span};
use recurra_syntax::surface::{Expr, ExprKind};

use super::{Lowered, Lowerer, constant, refuse};
use crate::tree::Node;

impl Lowerer {
    /// The string that `format` makes of `arguments`.
    pub(super) fn sprintf(&mut self, format: Node, arguments: &[Node], whole: Node) -> Lowered<Expr> {
        let Some(Ok(Literal::String(text))) = constant::constant(format.bare()) else {
            return refuse(format, "the format of a `sprintf` must be written in place");
        };
        let Some((plain, conversions)) = split(&text) else {
            return refuse(format, "only the conversions `%d`, `%i`, `%s`, `%c` and `%b` are supported");
        };
        if conversions.len() != arguments.len() {
            return refuse(whole, "a `sprintf` must have one argument for each conversion");
        }
        let span = whole.span();
        self.compound(arguments, span, |values| {
            let mut plain = plain.into_iter().map(|text| ExprKind::Literal(Literal::String(text)));
            let mut result = plain.next().unwrap_or_default();
            for ((conversion, value), after) in conversions.into_iter().zip(values).zip(plain) {
                for next in [convert(conversion, value, span), Expr::new(after, span)] {
                    result = ExprKind::Prim(Prim::StringConcat, vec![Expr::new(result, span), next]);
                }
            }
            result
        })
    }
}

/// The plain text around the conversions, and the conversions' letters.
fn split(format: &[u8]) -> Option<(Vec<Vec<u8>>, Vec<u8>)> {
    let (mut plain, mut conversions) = (vec![Vec::new()], Vec::new());
    let mut bytes = format.iter().copied();
    while let Some(byte) = bytes.next() {
        match if byte == b'%' { bytes.next()? } else { b'%' } {
            b'%' => plain.last_mut()?.push(byte),
            letter @ (b'd' | b'i' | b's' | b'c' | b'b' | b'B') => {
                conversions.push(letter);
                plain.push(Vec::new());
            }
            _ => return None,
        }
    }
    Some((plain, conversions))
}

fn convert(conversion: u8, value: Expr, span: Span) -> Expr {
    let literal = |literal| Expr::new(ExprKind::Literal(literal), span);
    let word = |word: &str| literal(Literal::String(word.into()));
    let kind = match conversion {
        b's' => return value,
        b'c' => ExprKind::Prim(Prim::StringMake, vec![literal(Literal::Int(1.into())), value]),
        b'b' | b'B' => ExprKind::If(value, word("true"), word("false")),
        _ => ExprKind::Prim(Prim::StringOfInt, vec![value]),
    };
    Expr::new(kind, span)
}
