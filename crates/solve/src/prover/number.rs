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

/// The coordinates of a vector that are not 0.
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
            let term = dense[at] * value;
            sum = if sum.is_zero() { term } else { sum + term };
        }
    }
    sum
}

/// Takes a multiple of `lead` from `row`. It tells whether they have lost too many digits, which shows where an
/// entry cancels exactly.
pub(super) fn eliminate(row: &mut [Number], factor: Number, lead: &[(usize, Number)]) -> bool {
    let (mut is_blurred, factor) = (false, -factor);
    for &(at, value) in lead.iter().take_while(|_| !factor.is_zero()) {
        let (old, change) = (row[at], factor * value);
        row[at] = old + change;
        let error = (old.real + change.real) + (old.rest + change.rest);
        is_blurred |= row[at].is_zero() && error.abs() > MAX_ERROR * old.real.abs();
    }
    is_blurred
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

/// The unit vectors.
pub(super) fn identity(rows: usize) -> Vec<Vec<Number>> {
    let mut matrix = vec![vec![Number::default(); rows]; rows];
    matrix.iter_mut().enumerate().for_each(|(at, row)| row[at] = Number::ONE);
    matrix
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
        Number::new([-self.real, -self.rest], PRIME - self.residue)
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
