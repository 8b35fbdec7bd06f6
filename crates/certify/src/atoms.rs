//! The operations that are not polynomial: each is computed on constants, and is an atom otherwise.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use recurra_ir::Comparison;
use recurra_recurrence::Rounding;

use crate::poly::{Poly, bits};
use crate::table::{Id, Node, Table};

/// The most bits in a number that the checker computes as a power, a root's radicand or a factorial.
const MAX_BITS: u64 = 1 << 16;
/// The highest constant exponent that is multiplied out.
pub(crate) const MAX_DEGREE: usize = 16;

impl Table {
    /// The value of a logarithm, root, factorial or power of a constant when its operand is `at`.
    pub fn value_at(&mut self, node: &Node, at: &IBig) -> Option<RBig> {
        let at = RBig::from(at.clone().max(IBig::ZERO));
        let value = match node {
            Node::Log(base, rounding, _) if base.0 > RBig::ONE => {
                let (mut power, mut count) = (RBig::ONE, 0);
                while power < at {
                    (power, count) = (power * &base.0, count + 1);
                    if bits(&power) > MAX_BITS || !self.spend(1 + bits(&power) * bits(&base.0) / 1024) {
                        return None;
                    }
                }
                RBig::from(if *rounding == Rounding::Down && count > 0 && power > at {
                    count - 1
                } else {
                    count
                })
            }
            Node::Root(_, power, degree @ 1..) => {
                let radicand = UBig::try_from(self.raise(&at, *power as usize)?.floor()).ok()?;
                // The root's bits are found from the top.
                let mut root = UBig::ZERO;
                for bit in (0..radicand.bit_len().div_ceil(*degree as usize)).rev() {
                    let larger = &root + (UBig::ONE << bit);
                    self.spend(1 + (radicand.bit_len() as u64 / 1024).pow(2)).then_some(())?;
                    if larger.pow(*degree as usize) <= radicand {
                        root = larger;
                    }
                }
                root.into()
            }
            Node::Power(base, _) => self.raise(&base.as_constant()?, small(&at)?)?,
            Node::Factorial(_) => {
                let count = small(&at).filter(|&count| count as u64 <= MAX_BITS / 16)?;
                self.spend((count * count / 64) as u64)
                    .then(|| (1..=count).map(UBig::from).product::<UBig>())?
                    .into()
            }
            _ => return None,
        };
        Some(value)
    }

    /// The atom, or its value if its last operand is a constant.
    pub(crate) fn atom(&mut self, node: Node) -> Poly {
        let operand = node.operands().last().and_then(|operand| operand.as_constant()).filter(RBig::is_int);
        match operand.and_then(|at| self.value_at(&node, at.numerator())) {
            Some(value) => Poly::constant(value),
            None => Poly::atom(self.intern(node)),
        }
    }

    /// `yes` if the condition holds, else `no`.
    pub(crate) fn choice(&mut self, condition: Id, yes: Poly, no: Poly) -> Poly {
        match condition {
            Id::TRUE => yes,
            Id::FALSE => no,
            _ if yes == no => yes,
            _ => self.atom(Node::If(condition, yes, no)),
        }
    }

    /// `left` if it compares so with `right`, else `right`: the maximum or the minimum.
    pub(crate) fn extreme(&mut self, left: Poly, comparison: Comparison, right: Poly) -> Poly {
        let condition = self.compare(&left, comparison, &right);
        self.choice(condition, left, right)
    }

    /// `floor(a / b)`. Multiples of a constant divisor are taken out, so `(n - 2) / 2` is `n / 2 - 1`.
    pub(crate) fn quotient(&mut self, a: &Poly, b: &Poly) -> Poly {
        match b.as_constant() {
            Some(divisor) if divisor.is_zero() => Poly::default(),
            Some(divisor) if self.spend(a.weight() * b.weight()) && self.is_whole(a) && divisor.is_int() => {
                let exact = a.times(&(RBig::ONE / &divisor));
                let whole: Poly =
                    exact.terms().iter().map(|term| (term.0.clone(), term.1.floor().into())).collect();
                let size = divisor.clone().max(-divisor);
                let rest = (&exact - &whole).times(&size);
                if rest.as_constant().is_some() {
                    return whole;
                }
                &whole + self.atom(Node::Quotient(rest, Poly::constant(size)))
            }
            _ => self.atom(Node::Quotient(a.clone(), b.clone())),
        }
    }

    /// `a mod b`.
    pub(crate) fn remainder(&mut self, a: &Poly, b: &Poly) -> Poly {
        match b.as_constant() {
            Some(divisor) if divisor.is_zero() => Poly::default(),
            Some(_) => {
                let quotient = self.quotient(a, b);
                a - self.multiply(&quotient, b)
            }
            None => self.atom(Node::Remainder(a.clone(), b.clone())),
        }
    }

    /// `base^exponent`, multiplied out if the exponent is a small constant.
    pub(crate) fn power(&mut self, base: Poly, exponent: Poly) -> Poly {
        match exponent.as_constant().as_ref().and_then(small) {
            Some(degree @ ..=MAX_DEGREE) => self.falling(&base, degree, 0),
            _ => self.atom(Node::Power(base, exponent)),
        }
    }

    /// The product of `count` factors: `first`, `first - step`, `first - 2 step` and so on.
    pub(crate) fn falling(&mut self, first: &Poly, count: usize, step: i64) -> Poly {
        (0..count as i64)
            .fold(Poly::constant(1), |product, at| self.multiply(&product, &first.plus(-at * step)))
    }

    /// A power of a number, unless it is too long.
    pub(crate) fn raise(&mut self, base: &RBig, exponent: usize) -> Option<RBig> {
        let length = bits(base).saturating_mul(exponent as u64);
        let fits = length <= MAX_BITS && self.spend(1 + (length / 1024).pow(2));
        fits.then(|| base.pow(exponent.cast_signed()))
    }
}

/// The number, if it is a natural that fits a machine word.
pub(crate) fn small(value: &RBig) -> Option<usize> {
    usize::try_from(value.numerator()).ok().filter(|_| value.is_int())
}
