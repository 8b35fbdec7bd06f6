//! What each primitive computes.

use dashu_base::BitTest;
use dashu_int::UBig;

use super::literal::double;
use super::{Literal, Prim, PrimError, text};
use crate::{Int, Nat};

impl Prim {
    /// The operation's result.
    pub fn apply(self, operands: &[Literal]) -> Result<Literal, PrimError> {
        use Literal as L;
        Ok(match (self, operands) {
            (_, [L::Nat(m), L::Nat(n)]) => L::Nat(Nat(self.on_naturals(&m.0, &n.0)?)),
            (_, [L::Int(m), L::Int(n)]) => int(self.on_integers(word(m), word(n))?),
            (_, [L::Float(x), L::Float(y)]) => L::float(self.on_doubles(double(x), double(y))?),
            (Prim::NatOfInt, [L::Int(n)]) => L::Nat(word(n).max(0).unsigned_abs().into()),
            (Prim::IntOfNat, [L::Nat(n)]) => int(word(&Int(n.0.clone().into()))),
            (Prim::CharCode, [L::Char(byte)]) => int((*byte).into()),
            (Prim::CharOfCode, [L::Int(code)]) => L::Char(word(code) as u8),
            (Prim::FloatOfInt, [L::Int(n)]) => L::float(word(n) as f64),
            (Prim::IntOfFloat, [L::Float(x)]) if double(x).abs() < i64::MAX as f64 => int(double(x) as i64),
            (Prim::IntOfFloat, [L::Float(_)]) => int(0),
            (Prim::StringOfFloat, [L::Float(x)]) => L::String(text::string_of_float(double(x)).into()),
            (_, [L::Float(x)]) => L::float(self.on_double(double(x))?),
            (Prim::StringOfFixed, [L::Float(x), L::Int(digits)]) => {
                let digits = index(digits).unwrap_or(0).min(u8::MAX.into());
                L::String(format!("{:.digits$}", double(x)).to_lowercase().into())
            }
            (Prim::StringOfInt, [L::Int(n)]) => L::String(word(n).to_string().into()),
            (Prim::StringConcat, [L::String(a), L::String(b)]) => {
                fits(a.len() + b.len())?;
                L::String([a.as_slice(), b].concat())
            }
            (Prim::StringGet, [L::String(bytes), L::Int(at)]) => {
                L::Char(index(at).and_then(|at| bytes.get(at).copied()).unwrap_or(0))
            }
            (Prim::StringSub, [L::String(bytes), L::Int(start), L::Int(length)]) => {
                let range = index(start).zip(index(length));
                let part = range.and_then(|(start, length)| bytes.get(start..)?.get(..length));
                L::String(part.unwrap_or_default().to_vec())
            }
            (Prim::StringMake, [L::Int(count), L::Char(byte)]) => {
                L::String(vec![*byte; fits(index(count).unwrap_or(0))?])
            }
            (_, [L::String(bytes)]) => self.on_string(bytes)?,
            _ => return Err(PrimError::IllTyped),
        })
    }

    /// Whether the result is an OCaml integer that has wrapped around, and so is not the true number.
    pub fn overflows(self, operands: &[Literal]) -> bool {
        let fits = |value: i128| (-(1 << 62)..1 << 62).contains(&value);
        match operands {
            [Literal::Int(m), Literal::Int(n)] => {
                let (m, n) = (i128::from(word(m)), i128::from(word(n)));
                !fits(match self {
                    Prim::IntAdd => m + n,
                    Prim::IntSub => m - n,
                    Prim::IntMul => m * n,
                    Prim::IntDiv => m.checked_div(n).unwrap_or(0),
                    Prim::IntLsl => m << n.clamp(0, 64),
                    _ => 0,
                })
            }
            [Literal::Nat(n)] => self == Prim::IntOfNat && !i128::try_from(&n.0).is_ok_and(fits),
            _ => false,
        }
    }

    fn on_naturals(self, m: &UBig, n: &UBig) -> Result<UBig, PrimError> {
        let result = match self {
            Prim::NatAdd => m + n,
            Prim::NatSub if m > n => m - n,
            Prim::NatMul => m * n,
            Prim::NatDiv if !n.is_zero() => m / n,
            Prim::NatMod if !n.is_zero() => m % n,
            Prim::NatSub | Prim::NatDiv | Prim::NatMod => UBig::ZERO,
            _ => return Err(PrimError::IllTyped),
        };
        if result.bit_len() > Nat::MAX_BITS { Err(PrimError::TooLarge) } else { Ok(result) }
    }

    fn on_integers(self, m: i64, n: i64) -> Result<i64, PrimError> {
        Ok(match self {
            Prim::IntAdd => m + n,
            Prim::IntSub => m - n,
            Prim::IntMul => m.wrapping_mul(n),
            Prim::IntDiv => m.checked_div(n).unwrap_or(0),
            Prim::IntMod => m.checked_rem(n).unwrap_or(0),
            Prim::IntAnd => m & n,
            Prim::IntOr => m | n,
            Prim::IntXor => m ^ n,
            Prim::IntLsl => m << (n & 63),
            Prim::IntLsr => (m & i64::MAX) >> (n & 63),
            Prim::IntAsr => m >> (n & 63),
            _ => return Err(PrimError::IllTyped),
        })
    }

    fn on_doubles(self, x: f64, y: f64) -> Result<f64, PrimError> {
        Ok(match self {
            Prim::FloatAdd => x + y,
            Prim::FloatSub => x - y,
            Prim::FloatMul => x * y,
            Prim::FloatDiv => x / y,
            Prim::FloatPow => x.powf(y),
            Prim::FloatRem => x % y,
            Prim::FloatAtan2 => x.atan2(y),
            Prim::FloatHypot => x.hypot(y),
            Prim::FloatCopySign => x.copysign(y),
            _ => return Err(PrimError::IllTyped),
        })
    }

    fn on_double(self, x: f64) -> Result<f64, PrimError> {
        Ok(match self {
            Prim::FloatNeg => -x,
            Prim::FloatAbs => x.abs(),
            Prim::FloatSqrt => x.sqrt(),
            Prim::FloatExp => x.exp(),
            Prim::FloatLog => x.ln(),
            Prim::FloatLog10 => x.log10(),
            Prim::FloatSin => x.sin(),
            Prim::FloatCos => x.cos(),
            Prim::FloatTan => x.tan(),
            Prim::FloatAsin => x.asin(),
            Prim::FloatAcos => x.acos(),
            Prim::FloatAtan => x.atan(),
            Prim::FloatSinh => x.sinh(),
            Prim::FloatCosh => x.cosh(),
            Prim::FloatTanh => x.tanh(),
            Prim::FloatLog2 => x.log2(),
            Prim::FloatExpm1 => x.exp_m1(),
            Prim::FloatLog1p => x.ln_1p(),
            Prim::FloatTrunc => x.trunc(),
            Prim::FloatFloor => x.floor(),
            Prim::FloatCeil => x.ceil(),
            Prim::FloatRound => x.round(),
            _ => return Err(PrimError::IllTyped),
        })
    }

    fn on_string(self, bytes: &[u8]) -> Result<Literal, PrimError> {
        let read = |parse: fn(&str) -> Option<Literal>| str::from_utf8(bytes).ok().and_then(parse);
        Ok(match self {
            Prim::StringLength => int(bytes.len() as i64),
            Prim::StringIsInt => Literal::Bool(read(Literal::parse_int).is_some()),
            Prim::IntOfString => read(Literal::parse_int).unwrap_or(int(0)),
            Prim::StringIsFloat => Literal::Bool(read(Literal::parse_float).is_some()),
            Prim::FloatOfString => read(Literal::parse_float).unwrap_or(Literal::float(0.0)),
            _ => return Err(PrimError::IllTyped),
        })
    }
}

/// The 63-bit integer with the same low bits.
pub(super) fn wrap(value: i64) -> i64 {
    (value << 1) >> 1
}

fn int(value: i64) -> Literal {
    Literal::Int(wrap(value).into())
}

/// An operand as a 63-bit integer. One written by another tool may have more bits.
fn word(value: &Int) -> i64 {
    let low_bits = || i64::try_from(&value.0 & i64::MAX).unwrap_or_default();
    wrap(i64::try_from(&value.0).unwrap_or_else(|_| low_bits()))
}

fn index(value: &Int) -> Option<usize> {
    usize::try_from(word(value)).ok()
}

fn fits(length: usize) -> Result<usize, PrimError> {
    if length > Prim::MAX_STRING_BYTES { Err(PrimError::TooLong) } else { Ok(length) }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;
    use crate::BaseType;

    const MAX: i64 = (1 << 62) - 1;

    #[rstest]
    #[case(Prim::IntAdd, MAX, 1, -MAX - 1)]
    #[case(Prim::IntMul, MAX, MAX, 1)]
    #[case(Prim::IntDiv, -7, 2, -3)]
    #[case(Prim::IntDiv, -MAX - 1, -1, -MAX - 1)]
    #[case(Prim::IntDiv, 7, 0, 0)]
    #[case(Prim::IntMod, -7, 2, -1)]
    #[case(Prim::IntMod, 7, -2, 1)]
    #[case(Prim::IntAsr, -7, 1, -4)]
    #[case(Prim::IntLsr, -1, 1, MAX)]
    #[case(Prim::IntLsr, -1, 0, -1)]
    #[case(Prim::IntLsl, 1, 62, -MAX - 1)]
    fn integers_are_ocamls(#[case] prim: Prim, #[case] m: i64, #[case] n: i64, #[case] result: i64) {
        assert_eq!(prim.apply(&[int(m), int(n)]), Ok(Literal::Int(result.into())));
    }

    #[rstest]
    #[case(Prim::IntAdd, MAX, [0, 1])]
    #[case(Prim::IntSub, -MAX, [1, 2])]
    #[case(Prim::IntMul, 1 << 31, [-(1 << 31), 1 << 31])]
    #[case(Prim::IntDiv, -MAX - 1, [1, -1])]
    #[case(Prim::IntLsl, 1, [61, 62])]
    #[case(Prim::IntLsl, -1, [62, 64])]
    fn overflow_starts_past_63_bits(#[case] prim: Prim, #[case] m: i64, #[case] operands: [i64; 2]) {
        assert_eq!(operands.map(|n| prim.overflows(&[int(m), int(n)])), [false, true]);
    }

    #[test]
    fn every_primitive_is_total_and_keeps_to_its_signature() {
        let sample = |base: &BaseType, n: i64| match base {
            BaseType::Nat => Literal::Nat(n.unsigned_abs().into()),
            BaseType::Int => int(n),
            BaseType::Char => Literal::Char(n as u8),
            BaseType::Float => Literal::float(n as f64),
            _ => Literal::String(n.to_string().into()),
        };
        for (prim, n) in Prim::ALL.iter().flat_map(|prim| [-MAX - 1, -1, 0, 70].map(|n| (prim, n))) {
            let (operands, result) = prim.signature();
            let operands: Vec<Literal> = operands.iter().map(|base| sample(base, n)).collect();
            assert_eq!(prim.apply(&operands).map(|value| value.base_type()), Ok(result), "{prim:?}");
        }
    }

    #[test]
    fn a_huge_string_is_refused() {
        assert_eq!(Prim::StringMake.apply(&[int(MAX), Literal::Char(b'a')]), Err(PrimError::TooLong));
    }
}
