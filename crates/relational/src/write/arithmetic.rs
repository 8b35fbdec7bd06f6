//! The sizes of the results of primitive operations.

use dashu_base::PowerOfTwo;
use dashu_int::{IBig, UBig};
use recurra_ir::{Comparison, Prim};
use recurra_recurrence::Sort;

use super::clause::Writer;
use super::linear::{Linear, Operation};

/// The largest shift that is followed. Integers have 63 bits.
const MAX_SHIFT: usize = 62;
/// The most characters in the notation of an integer or a float, as in `-4611686018427387904`.
const MAX_NUMERAL_LENGTH: usize = 20;

/// Whether the size of the result depends on those of the operands in a way that is followed.
pub(crate) fn is_modelled(prim: Prim) -> bool {
    use Prim::*;
    matches!(prim, NatAdd | NatSub | NatMul | NatDiv | NatMod | NatOfInt | IntOfNat)
        || matches!(prim, IntAdd | IntSub | IntMul | IntDiv | IntMod)
        || matches!(prim, IntAnd | IntOr | IntXor | IntLsl | IntLsr | IntAsr)
        || matches!(prim, StringLength | StringConcat | StringSub | StringMake)
}

impl Writer<'_, '_> {
    /// The value or the length of a result from those of the operands, if it is known. Integers do not overflow.
    pub(super) fn primitive(&mut self, prim: Prim, operands: &[Linear]) -> Option<Linear> {
        let operand = |index: usize| operands.get(index).cloned().unwrap_or_default();
        let (a, b) = (operand(0), operand(1));
        Some(match prim {
            Prim::NatAdd | Prim::IntAdd | Prim::StringConcat => a + b,
            Prim::IntSub => a - b,
            Prim::NatSub => self.monus(a, b),
            Prim::NatMul | Prim::IntMul => Linear::operation(Operation::Product, vec![a, b]),
            Prim::NatDiv => Linear::operation(Operation::Quotient, vec![a, b]),
            Prim::NatMod => Linear::operation(Operation::Remainder, vec![a, b]),
            Prim::IntOfNat | Prim::StringLength => a,
            Prim::NatOfInt | Prim::StringMake => self.monus(a, Linear::default()),
            // OCaml divides the absolute values. The remainder has the sign of the dividend.
            Prim::IntDiv | Prim::IntMod => {
                let (left, right) = (self.sign(&a)?, self.sign(&b)?);
                let operands = vec![a.scaled(&left), b.scaled(&right)];
                match prim {
                    Prim::IntDiv => Linear::operation(Operation::Quotient, operands).scaled(&(left * right)),
                    _ => Linear::operation(Operation::Remainder, operands).scaled(&left),
                }
            }
            Prim::IntAsr if let Some(power) = power_of_two(&b) => {
                Linear::operation(Operation::Quotient, vec![a, power])
            }
            Prim::IntAsr | Prim::IntLsr if self.decide(&a, Comparison::Ge)? => match power_of_two(&b) {
                Some(power) => Linear::operation(Operation::Quotient, vec![a, power]),
                None => self.at_most(vec![a]),
            },
            Prim::IntLsl if self.decide(&b, Comparison::Ge)? => {
                let power = match b.as_number() {
                    Some(_) => power_of_two(&b)?,
                    None => Linear::operation(Operation::Power, vec![Linear::number(2), b]),
                };
                Linear::operation(Operation::Product, vec![a, power])
            }
            Prim::IntAnd => self.conjunction(a, b)?,
            Prim::IntOr | Prim::IntXor
                if self.decide(&a, Comparison::Ge)? && self.decide(&b, Comparison::Ge)? =>
            {
                self.at_most(vec![a + b])
            }
            Prim::StringSub => {
                let length = self.monus(operand(2), Linear::default());
                self.at_most(vec![a, length])
            }
            Prim::StringOfInt | Prim::StringOfFloat => self.at_most(vec![Linear::number(MAX_NUMERAL_LENGTH)]),
            Prim::CharCode => self.at_most(vec![Linear::number(u8::MAX)]),
            _ => return None,
        })
    }

    /// `max(a - b, 0)`, without the maximum where the facts settle it.
    pub(super) fn monus(&mut self, a: Linear, b: Linear) -> Linear {
        let difference = a.clone() - b.clone();
        if self.facts.is_natural(&difference) {
            difference
        } else if self.facts.is_natural(&-difference) {
            Linear::default()
        } else if b == Linear::default() {
            Linear::operation(Operation::Max, vec![b, a])
        } else {
            Linear::operation(Operation::Monus, vec![a, b])
        }
    }

    /// A square root by way of floats. Past 2^52, rounding may lift it to the next whole number.
    pub(super) fn float_root(&mut self, radicand: Linear) -> Linear {
        self.at_most(vec![Linear::operation(Operation::SquareRoot, vec![radicand]) + Linear::number(1)])
    }

    /// A mask of ones takes a remainder. Otherwise the result is at most each operand that is not negative.
    fn conjunction(&mut self, a: Linear, b: Linear) -> Option<Linear> {
        let modulus = b.as_number().and_then(|mask| UBig::try_from(mask + IBig::ONE).ok());
        if let Some(modulus) = modulus.filter(UBig::is_power_of_two) {
            return Some(Linear::operation(Operation::Remainder, vec![a, Linear::number(modulus)]));
        }
        let bounds: Vec<Linear> =
            [a, b].into_iter().filter(|it| self.decide(it, Comparison::Ge) == Some(true)).collect();
        (!bounds.is_empty()).then(|| self.at_most(bounds))
    }

    fn sign(&mut self, value: &Linear) -> Option<IBig> {
        Some(if self.decide(value, Comparison::Ge)? { IBig::ONE } else { IBig::NEG_ONE })
    }

    /// Any natural up to all the bounds, which are naturals.
    fn at_most(&mut self, bounds: Vec<Linear>) -> Linear {
        let result = self.facts.local(Sort::Natural);
        bounds.into_iter().for_each(|bound| self.facts.assume(result.clone(), Comparison::Le, bound));
        result
    }
}

fn power_of_two(exponent: &Linear) -> Option<Linear> {
    let exponent = usize::try_from(exponent.as_number()?).ok().filter(|it| *it <= MAX_SHIFT)?;
    Some(Linear::number(IBig::ONE << exponent))
}
