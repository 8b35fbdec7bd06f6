//! The numbers of the linear programs: about 30 digits, and a sure test for 0.
//!
//! A pivot on rounding error ruins a linear program, and no tolerance tells such error from a small true value. So
//! each number is also computed modulo a prime, where nothing is rounded. A residue of 0 means the number is 0, but
//! for a chance of one in four billion; and then a proof is missed, never made. The digits are those of a sum of
//! two floats (Dekker), since products of facts about large sizes use up the digits of one.

use std::ops::{Add, Div, Mul, Neg, Sub};

use dashu_base::FloatEncoding;
use dashu_int::IBig;
use dashu_ratio::RBig;

const PRIME: u64 = (1 << 32) - 5;
/// The relative error at which a matrix should be computed afresh.
const MAX_ERROR: f64 = 1e-20;

/// A rational, as `real + rest` and as a residue.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Number {
    pub real: f64,
    rest: f64,
    residue: u64,
}

/// The coordinates of a vector that are not 0, by position.
pub(super) type Sparse = Vec<(usize, Number)>;

impl Number {
    pub const ONE: Number = Number { real: 1.0, rest: 0.0, residue: 1 };

    pub fn of(value: &RBig) -> Number {
        let whole = |value: &IBig| match i32::try_from(value) {
            Ok(small) => Number::new([small.into(), 0.0], (i64::from(small) + PRIME as i64) as u64),
            Err(_) => {
                let real = value.to_f64().value();
                let rest = (value - IBig::try_from(real).unwrap_or_default()).to_f64().value();
                Number::new([real, rest], (value % PRIME as i64 + PRIME as i64) as u64)
            }
        };
        let above = whole(value.numerator());
        if value.is_int() { above } else { above / whole(value.denominator().as_ibig()) }
    }

    /// The rational that a finite float is.
    pub fn near(real: f64) -> Number {
        let (mantissa, exponent) = real.decode().unwrap_or_default();
        let mut residue = mantissa.rem_euclid(PRIME as i64) as u64;
        let mut factor = if exponent < 0 { PRIME.div_ceil(2) } else { 2 };
        for bit in 0..11 {
            if exponent.unsigned_abs() >> bit & 1 == 1 {
                residue = residue * factor % PRIME;
            }
            factor = factor * factor % PRIME;
        }
        Number::new([real, 0.0], residue)
    }

    pub fn is_zero(self) -> bool {
        self.residue == 0
    }

    pub fn is_one(self) -> bool {
        self.residue == 1 && self.real == 1.0
    }

    /// `self + a*b`, and whether they have lost too many digits, which shows where they cancel exactly.
    #[inline(always)]
    pub fn plus_product(self, a: Number, b: Number) -> (Number, bool) {
        let [product, error] = exact_product(a.real, b.real);
        let sum = self.real + product;
        let taken = sum - self.real;
        let lost = (self.real - (sum - taken)) + (product - taken);
        let rest = lost + self.rest + (error + a.real * b.rest + a.rest * b.real);
        let result = Number::new([sum, rest], self.residue + a.residue * b.residue);
        (result, result.is_zero() && (sum + rest).abs() > MAX_ERROR * self.real.abs())
    }

    /// The number with these digits, the greater part first.
    #[inline]
    fn new([high, low]: [f64; 2], residue: u64) -> Number {
        let (real, residue) = (high + low, residue % PRIME);
        if residue == 0 { Number::default() } else { Number { real, rest: low - (real - high), residue } }
    }
}

/// A rational as a float.
pub(crate) fn float(value: &RBig) -> f64 {
    match (i64::try_from(value.numerator()), u64::try_from(value.denominator())) {
        (Ok(above), Ok(below)) => above as f64 / below as f64,
        _ => value.to_f64().value(),
    }
}

/// The product of a dense and a sparse vector.
#[inline]
pub(super) fn dot(dense: &[Number], sparse: &[(usize, Number)]) -> Number {
    let mut sum = Number::default();
    for &(at, value) in sparse {
        if !dense[at].is_zero() {
            sum = sum.plus_product(dense[at], value).0;
        }
    }
    sum
}

/// A coordinate of a vector whose positions are in order, unless it is 0.
#[inline]
pub(super) fn entry(vector: &[(usize, Number)], at: usize) -> Option<Number> {
    vector.binary_search_by_key(&at, |entry| entry.0).ok().map(|found| vector[found].1)
}

/// The vector that is the sum of these entries, with its positions in order.
pub(super) fn collected(mut terms: Sparse) -> Sparse {
    if !terms.is_sorted_by(|left, right| left.0 < right.0) {
        terms.sort_by_key(|entry| entry.0);
        terms.dedup_by(|later, earlier| {
            if later.0 == earlier.0 {
                earlier.1 = earlier.1 + later.1;
            }
            later.0 == earlier.0
        });
        terms.retain(|entry| !entry.1.is_zero());
    }
    terms
}

/// Takes a multiple of `lead` from a dense row, and tells whether they have lost too many digits.
pub(super) fn eliminate(row: &mut [Number], factor: Number, lead: &[(usize, Number)]) -> bool {
    let (mut is_imprecise, factor) = (false, -factor);
    for &(at, value) in lead.iter().take_while(|_| !factor.is_zero()) {
        let (sum, is_lost) = row[at].plus_product(factor, value);
        (row[at], is_imprecise) = (sum, is_imprecise | is_lost);
    }
    is_imprecise
}

/// The same for two vectors whose positions are in order. `spare` is room to work in.
pub(super) fn subtract(
    vector: &mut Sparse,
    factor: Number,
    lead: &[(usize, Number)],
    spare: &mut Sparse,
) -> bool {
    let (mut is_imprecise, factor, mut rest) = (false, -factor, &vector[..]);
    spare.clear();
    spare.reserve(vector.len() + lead.len());
    for &(at, value) in lead {
        let mut old = Number::default();
        while let Some(first) = rest.first().filter(|entry| entry.0 <= at) {
            if first.0 == at {
                old = first.1
            } else {
                spare.push(*first)
            }
            rest = &rest[1..];
        }
        let (sum, is_lost) = old.plus_product(factor, value);
        is_imprecise |= is_lost;
        if !sum.is_zero() {
            spare.push((at, sum));
        }
    }
    spare.extend_from_slice(rest);
    std::mem::swap(vector, spare);
    is_imprecise
}

/// Divides a row by a number, and gives what is not 0 in it.
pub(super) fn divide(row: &mut [Number], by: Number) -> Sparse {
    let factor = Number::ONE / by;
    let entries = row.iter_mut().enumerate().filter(|(_, value)| !value.is_zero());
    let divided = |(at, value): (usize, &mut Number)| {
        *value = *value * factor;
        (at, *value)
    };
    entries.map(divided).collect()
}

/// The residue whose product with this one is 1, by Euclid's algorithm.
fn inverse(residue: u64) -> u64 {
    let (mut rests, mut factors) = ([PRIME as u32, residue as u32], [0, 1]);
    while rests[1] != 0 {
        factors = [factors[1], factors[0] - i64::from(rests[0] / rests[1]) * factors[1]];
        rests = [rests[1], rests[0] % rests[1]];
    }
    factors[0].rem_euclid(PRIME as i64) as u64
}

/// The product of two floats, and its rounding error.
#[inline]
fn exact_product(left: f64, right: f64) -> [f64; 2] {
    // Most are small whole numbers, which use under half of their bits.
    if (left.to_bits() | right.to_bits()) & ((1 << 27) - 1) == 0 {
        return [left * right, 0.0];
    }
    let halves = |value: f64| {
        let scaled = value * 134_217_729.0;
        let high = scaled - (scaled - value);
        (high, value - high)
    };
    let ((a, b), (c, d), product) = (halves(left), halves(right), left * right);
    [product, a * c - product + a * d + b * c + b * d]
}

impl Add for Number {
    type Output = Number;

    #[inline]
    fn add(self, other: Number) -> Number {
        let sum = self.real + other.real;
        let taken = sum - self.real;
        let error = (self.real - (sum - taken)) + (other.real - taken);
        Number::new([sum, error + self.rest + other.rest], self.residue + other.residue)
    }
}

impl Neg for Number {
    type Output = Number;

    #[inline]
    fn neg(self) -> Number {
        if self.is_zero() {
            self
        } else {
            Number { real: -self.real, rest: -self.rest, residue: PRIME - self.residue }
        }
    }
}

impl Sub for Number {
    type Output = Number;

    fn sub(self, other: Number) -> Number {
        self + -other
    }
}

impl Mul for Number {
    type Output = Number;

    #[inline]
    fn mul(self, other: Number) -> Number {
        let [product, error] = exact_product(self.real, other.real);
        Number::new(
            [product, error + self.real * other.rest + self.rest * other.real],
            self.residue * other.residue,
        )
    }
}

impl Div for Number {
    type Output = Number;

    fn div(self, other: Number) -> Number {
        let quotient = self.real / other.real;
        let [product, error] = exact_product(quotient, other.real);
        let left_over = self.real - product - error + self.rest - quotient * other.rest;
        Number::new([quotient, left_over / other.real], self.residue * inverse(other.residue))
    }
}
