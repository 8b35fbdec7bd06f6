//! Polynomials over atoms, with exact coefficients.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};
use std::ops::{Add, Mul, Neg, Sub};

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use smallvec::SmallVec;

use crate::table::Id;

/// A product of atoms, in order, with repeats.
pub type Monomial = SmallVec<[Id; 4]>;

/// A sum of distinct monomials, in order, none with coefficient 0.
#[derive(Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "Written", into = "Written")]
pub struct Poly(Vec<(Monomial, RBig)>);

/// A rational, written as a string such as `"-3"` or `"5/2"`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(try_from = "String", into = "String")]
pub struct Ratio(pub RBig);

/// A polynomial on disk: pairs of a coefficient and its atoms.
type Written = Vec<(Ratio, Vec<Id>)>;

/// The most characters in a written rational.
const MAX_NUMBER_LENGTH: usize = 10_000;

impl Poly {
    /// A constant.
    pub fn constant(value: impl Into<RBig>) -> Poly {
        let value = value.into();
        if value.is_zero() { Poly::default() } else { Poly(vec![(Monomial::new(), value)]) }
    }

    /// One atom.
    pub fn atom(atom: Id) -> Poly {
        Poly(vec![(Monomial::from_slice(&[atom]), RBig::ONE)])
    }

    /// The monomials and their coefficients, the constant first.
    pub fn terms(&self) -> &[(Monomial, RBig)] {
        &self.0
    }

    /// Every occurrence of an atom.
    pub fn atoms(&self) -> impl Iterator<Item = Id> + '_ {
        self.0.iter().flat_map(|(monomial, _)| monomial.iter().copied())
    }

    /// The term without atoms.
    pub fn offset(&self) -> RBig {
        self.0.first().filter(|term| term.0.is_empty()).map_or(RBig::ZERO, |term| term.1.clone())
    }

    /// The value, if there is no atom.
    pub fn as_constant(&self) -> Option<RBig> {
        self.atoms().next().is_none().then(|| self.offset())
    }

    /// The polynomial plus a constant.
    pub fn plus(&self, amount: impl Into<RBig>) -> Poly {
        self + Poly::constant(amount)
    }

    /// The polynomial times a constant.
    pub fn times(&self, factor: &RBig) -> Poly {
        if factor.is_zero() { Poly::default() } else { self.map(|value| product(value, factor)) }
    }

    /// The same monomials with other coefficients, none of which may be 0.
    fn map(&self, change: impl Fn(&RBig) -> RBig) -> Poly {
        Poly(self.0.iter().map(|(monomial, value)| (Monomial::from_slice(monomial), change(value))).collect())
    }

    /// The sum with `other`, whose coefficients go through `change` first. It keeps the terms in order.
    fn merge(&self, other: &Poly, change: impl Fn(&RBig) -> RBig) -> Poly {
        let (mut left, mut right) = (self.terms(), other.terms());
        let mut terms = Vec::with_capacity(left.len() + right.len());
        loop {
            let order = match (left, right) {
                ([], []) => return Poly(terms),
                (_, []) => Ordering::Less,
                ([], _) => Ordering::Greater,
                ([a, ..], [b, ..]) => a.0.cmp(&b.0),
            };
            let (monomial, value) = match order {
                Ordering::Less => (&left[0].0, left[0].1.clone()),
                Ordering::Greater => (&right[0].0, change(&right[0].1)),
                Ordering::Equal => (&left[0].0, sum(&left[0].1, &change(&right[0].1))),
            };
            if !value.is_zero() {
                terms.push((Monomial::from_slice(monomial), value));
            }
            (left, right) = (&left[usize::from(order.is_le())..], &right[usize::from(order.is_ge())..]);
        }
    }

    /// The sum of the terms. Like terms are added only if `allows` that much work, and are dropped otherwise.
    pub(crate) fn collect(
        terms: impl IntoIterator<Item = (Monomial, RBig)>,
        mut allows: impl FnMut(u64) -> bool,
    ) -> Poly {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.iter_mut().for_each(|term| term.0.sort_unstable());
        terms.sort_by(|left, right| left.0.cmp(&right.0));
        terms.dedup_by(|later, earlier| {
            let like = later.0 == earlier.0;
            if like && allows((1 + bits(&earlier.1) / 64) * (1 + bits(&later.1) / 64)) {
                earlier.1 = sum(&earlier.1, &later.1);
            }
            like
        });
        terms.retain(|term| !term.1.is_zero());
        Poly(terms)
    }

    /// The product of each term with each of the other's.
    pub(crate) fn products(&self, other: &Poly) -> Vec<(Monomial, RBig)> {
        let mut terms = Vec::with_capacity(self.0.len() * other.0.len());
        for left in &self.0 {
            for right in &other.0 {
                let mut monomial = Monomial::from_slice(&left.0);
                right.0.iter().for_each(|atom| monomial.push(*atom));
                terms.push((monomial, product(&left.1, &right.1)));
            }
        }
        terms
    }

    /// The positive number that scales the coefficients of the atoms to coprime integers.
    pub(crate) fn scale(&self) -> RBig {
        let values = || self.0.iter().filter(|term| !term.0.is_empty()).map(|term| &term.1);
        if values().all(RBig::is_int) && values().any(|value| value.is_one() || *value == RBig::NEG_ONE) {
            return RBig::ONE;
        }
        let (mut above, mut below) = (UBig::ZERO, UBig::ONE);
        for value in values() {
            if !above.is_one() {
                above = above.gcd(value.numerator().unsigned_abs());
            }
            if !value.is_int() {
                below = &below / (&below).gcd(value.denominator()) * value.denominator();
            }
        }
        RBig::from_parts(IBig::from(below), above.max(UBig::ONE))
    }

    /// The size in machine words, roughly.
    pub(crate) fn weight(&self) -> u64 {
        self.0.iter().map(|(monomial, value)| 1 + monomial.len() as u64 / 4 + bits(value) / 64).sum()
    }
}

/// The bits of numerator and denominator together.
#[inline]
pub(crate) fn bits(value: &RBig) -> u64 {
    (value.numerator().bit_len() + if value.is_int() { 1 } else { value.denominator().bit_len() }) as u64
}

/// `a + b`. Whole numbers skip the reduction to lowest terms, which is most of the work on a rational.
fn sum(a: &RBig, b: &RBig) -> RBig {
    if a.is_int() && b.is_int() { (a.numerator() + b.numerator()).into() } else { a + b }
}

/// `a * b`, likewise.
fn product(a: &RBig, b: &RBig) -> RBig {
    if a.is_int() && b.is_int() { (a.numerator() * b.numerator()).into() } else { a * b }
}

// The derived clone copies a monomial atom by atom.
impl Clone for Poly {
    fn clone(&self) -> Poly {
        self.map(RBig::clone)
    }
}

// The derived hash takes each length, sign and denominator apart.
impl Hash for Poly {
    fn hash<H: Hasher>(&self, state: &mut H) {
        for (monomial, value) in &self.0 {
            monomial.iter().for_each(|atom| atom.hash(state));
            match i32::try_from(value.numerator()) {
                Ok(small) if value.is_int() => state.write_u64(1 << 32 | u64::from(small.cast_unsigned())),
                _ => value.hash(state),
            }
        }
        state.write_u32(self.0.len() as u32);
    }
}

impl FromIterator<(Monomial, RBig)> for Poly {
    fn from_iter<I: IntoIterator<Item = (Monomial, RBig)>>(terms: I) -> Poly {
        Poly::collect(terms, |_| true)
    }
}

impl<T: Borrow<Poly>> Add<T> for &Poly {
    type Output = Poly;

    fn add(self, other: T) -> Poly {
        self.merge(other.borrow(), RBig::clone)
    }
}

impl<T: Borrow<Poly>> Sub<T> for &Poly {
    type Output = Poly;

    fn sub(self, other: T) -> Poly {
        self.merge(other.borrow(), |value| -value)
    }
}

impl Neg for &Poly {
    type Output = Poly;

    fn neg(self) -> Poly {
        self.map(|value| -value)
    }
}

impl Mul for &Poly {
    type Output = Poly;

    fn mul(self, other: &Poly) -> Poly {
        Poly::from_iter(self.products(other))
    }
}

impl TryFrom<Written> for Poly {
    type Error = &'static str;

    fn try_from(terms: Written) -> Result<Poly, &'static str> {
        let count = terms.len();
        let poly = Poly::collect(terms.into_iter().map(|(value, atoms)| (atoms.into(), value.0)), |_| false);
        (poly.0.len() == count).then_some(poly).ok_or("a polynomial repeats a term, or has a coefficient 0")
    }
}

impl From<Poly> for Written {
    fn from(poly: Poly) -> Written {
        poly.0.into_iter().map(|(atoms, value)| (Ratio(value), atoms.to_vec())).collect()
    }
}

impl TryFrom<String> for Ratio {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Ratio, &'static str> {
        let (above, below) = text.split_once('/').unwrap_or((&text, "1"));
        let parts = (text.len() <= MAX_NUMBER_LENGTH).then(|| (above.parse::<IBig>(), below.parse::<UBig>()));
        match parts {
            Some((Ok(above), Ok(below))) if !below.is_zero() => Ok(Ratio(RBig::from_parts(above, below))),
            _ => Err("expected a rational such as \"-3\" or \"5/2\", of at most 10,000 characters"),
        }
    }
}

impl From<Ratio> for String {
    fn from(ratio: Ratio) -> String {
        ratio.0.to_string()
    }
}
