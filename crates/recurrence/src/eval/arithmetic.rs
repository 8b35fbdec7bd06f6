//! The operations of an expression on exact numbers.

use dashu_base::{BitTest, EstimatedLog2, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use recurra_ir::Nat;

use super::Stuck;
use crate::{Binary, Rounding};

/// The work that making this number counts for. It grows faster than the number's length, as multiplying does.
pub fn weight(value: &RBig) -> Result<usize, Stuck> {
    let words = bits(value) / 512;
    if bits(value) > Nat::MAX_BITS { Err(Stuck::Budget) } else { Ok(1 + words + words * words / 64) }
}

pub fn binary(operation: Binary, left: &RBig, right: &RBig) -> Result<RBig, Stuck> {
    Ok(match operation {
        Binary::Monus => (left - right).max(RBig::ZERO),
        Binary::FloorDiv | Binary::CeilDiv | Binary::Mod if right.is_zero() => RBig::ZERO,
        Binary::FloorDiv => (left / right).floor().into(),
        Binary::CeilDiv => (left / right).ceil().into(),
        Binary::Mod => left - right * RBig::from((left / right).floor()),
        Binary::Power => power(left, &natural(right, "an exponent")?)?,
    })
}

/// The greatest `k` with `base^k <= value`, or the least with `base^k >= value`.
pub fn log(base: &RBig, rounding: Rounding, value: &RBig) -> Result<RBig, Stuck> {
    if *value <= RBig::ONE {
        return Ok(RBig::ZERO);
    }
    // The estimate only says where to start; the comparisons decide.
    let estimate = value.log2_bounds().0 / base.log2_bounds().1;
    let mut exponent = UBig::from((estimate as u64).saturating_sub(1));
    let mut reached = power(base, &exponent)?;
    while reached > *value {
        reached /= base;
        exponent -= UBig::ONE;
    }
    while &reached * base <= *value {
        reached *= base;
        exponent += UBig::ONE;
        weight(&reached)?;
    }
    Ok(RBig::from(exponent + UBig::from(rounding == Rounding::Up && reached < *value)))
}

pub fn root(degree: u32, rounding: Rounding, value: &RBig) -> RBig {
    if *value <= RBig::ZERO {
        return RBig::ZERO;
    }
    let below = whole_root(&value.floor().unsigned_abs(), degree as usize);
    let short = rounding == Rounding::Up && RBig::from(below.pow(degree as usize)) < *value;
    RBig::from(below + UBig::from(short))
}

/// The root, rounded down. Newton's method is slow at a high degree until it is close, so it starts from the
/// root's leading bits.
fn whole_root(value: &UBig, degree: usize) -> UBig {
    let length = value.bit_len().div_ceil(degree);
    if length <= 32 {
        let with_bit = |root: UBig, bit: usize| {
            Some(&root + (UBig::ONE << bit)).filter(|larger| larger.pow(degree) <= *value).unwrap_or(root)
        };
        return (0..length).rev().fold(UBig::ZERO, with_bit);
    }
    let mut root = (whole_root(&(value >> (length / 2 * degree)), degree) + UBig::ONE) << (length / 2);
    loop {
        let next = (&root * (degree - 1) + value / root.pow(degree - 1)) / degree;
        if next >= root {
            return root;
        }
        root = next;
    }
}

pub fn factorial(value: &RBig) -> Result<RBig, Stuck> {
    /// Past this, the factorial is slow to multiply out.
    const LARGEST: u32 = 20_000;
    let last =
        u32::try_from(natural(value, "the operand of a factorial")?).ok().filter(|last| *last <= LARGEST);
    Ok((1..=last.ok_or(Stuck::Budget)?).map(UBig::from).product::<UBig>().into())
}

fn power(base: &RBig, exponent: &UBig) -> Result<RBig, Stuck> {
    if base.is_int() && base.numerator().unsigned_abs() <= UBig::ONE && !exponent.is_zero() {
        return Ok(base.pow(if exponent.bit(0) { 1 } else { 2 }));
    }
    let exponent = usize::try_from(exponent).map_err(|_| Stuck::Budget)?;
    if bits(base).saturating_sub(2).max(1).saturating_mul(exponent) > Nat::MAX_BITS {
        return Err(Stuck::Budget);
    }
    Ok(base.pow(exponent.cast_signed()))
}

fn natural(value: &RBig, role: &str) -> Result<UBig, Stuck> {
    if !value.is_int() || *value.numerator() < IBig::ZERO {
        return Err(Stuck::Unknown(format!("{role} is {value}, which is not a natural number")));
    }
    Ok(value.numerator().unsigned_abs())
}

fn bits(value: &RBig) -> usize {
    value.numerator().bit_len() + value.denominator().bit_len()
}
