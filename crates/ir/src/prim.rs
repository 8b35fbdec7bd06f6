//! Base types, their literals and their primitive operations. Every IR and evaluator takes them from here.

use std::cmp::Ordering;
use std::fmt;

use dashu_base::BitTest;
use dashu_int::UBig;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Nat;

/// A type without parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum BaseType {
    /// Unbounded naturals.
    Nat,
    /// Truth values.
    Bool,
    /// The type of `()`.
    Unit,
    /// OCaml's 63-bit integers.
    Int,
    /// Bytes.
    Char,
    /// IEEE doubles.
    Float,
    /// Strings of bytes.
    String,
}

/// A value of a base type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Literal {
    /// A natural.
    Nat(Nat),
    /// A truth value.
    Bool(bool),
    /// `()`.
    Unit,
    /// An integer.
    Int(crate::Int),
    /// A byte.
    Char(u8),
    /// A double, as its bits.
    Float(Nat),
    /// A string of bytes.
    String(Vec<u8>),
}

impl Literal {
    /// The literal's type.
    pub fn base_type(&self) -> BaseType {
        match self {
            Literal::Nat(_) => BaseType::Nat,
            Literal::Bool(_) => BaseType::Bool,
            Literal::Unit => BaseType::Unit,
            Literal::Int(_) => BaseType::Int,
            Literal::Char(_) => BaseType::Char,
            Literal::Float(_) => BaseType::Float,
            Literal::String(_) => BaseType::String,
        }
    }

    /// The order of two literals; `None` if their types differ or one is a NaN.
    pub fn compare(&self, other: &Literal) -> Option<Ordering> {
        match (self, other) {
            (Literal::Nat(a), Literal::Nat(b)) => Some(a.cmp(b)),
            (Literal::Bool(a), Literal::Bool(b)) => Some(a.cmp(b)),
            (Literal::Unit, Literal::Unit) => Some(Ordering::Equal),
            (Literal::Int(a), Literal::Int(b)) => Some(a.cmp(b)),
            (Literal::Char(a), Literal::Char(b)) => Some(a.cmp(b)),
            (Literal::Float(a), Literal::Float(b)) => double(a).partial_cmp(&double(b)),
            (Literal::String(a), Literal::String(b)) => Some(a.cmp(b)),
            _ => None,
        }
    }
}

fn double(bits: &Nat) -> f64 {
    u64::try_from(&bits.0).map_or(f64::NAN, f64::from_bits)
}

impl fmt::Display for Literal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Nat(value) => value.fmt(formatter),
            Literal::Bool(value) => value.fmt(formatter),
            Literal::Unit => formatter.write_str("()"),
            Literal::Int(value) => value.fmt(formatter),
            Literal::Char(byte) => write!(formatter, "'{}'", byte.escape_ascii()),
            Literal::Float(bits) => write!(formatter, "{:?}", double(bits)),
            Literal::String(bytes) => write!(formatter, "\"{}\"", bytes.escape_ascii()),
        }
    }
}

/// A comparison of two values of one type without functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Comparison {
    /// `=`
    Eq,
    /// `<>`
    Ne,
    /// `<`
    Lt,
    /// `<=`
    Le,
    /// `>`
    Gt,
    /// `>=`
    Ge,
}

impl Comparison {
    /// Whether the comparison holds of operands in this order.
    pub fn holds(self, order: Ordering) -> bool {
        match self {
            Comparison::Eq => order.is_eq(),
            Comparison::Ne => order.is_ne(),
            Comparison::Lt => order.is_lt(),
            Comparison::Le => order.is_le(),
            Comparison::Gt => order.is_gt(),
            Comparison::Ge => order.is_ge(),
        }
    }

    /// The comparison that holds of ordered operands exactly when this one does not.
    pub fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }

    /// The operator as written.
    pub fn symbol(self) -> &'static str {
        match self {
            Comparison::Eq => "=",
            Comparison::Ne => "<>",
            Comparison::Lt => "<",
            Comparison::Le => "<=",
            Comparison::Gt => ">",
            Comparison::Ge => ">=",
        }
    }
}

/// An operation on base types. It is free under every cost model and never raises an exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Prim {
    /// `m + n`
    NatAdd,
    /// `m - n`, which stops at 0.
    NatSub,
    /// `m * n`
    NatMul,
    /// `m / n`, rounded down; `m / 0` is 0.
    NatDiv,
    /// `m mod n`; `m mod 0` is 0.
    NatMod,
}

/// Why a primitive has no result.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PrimError {
    /// The operands do not fit the signature.
    #[error("the operands have the wrong types")]
    IllTyped,
    /// The result passes [`Nat::MAX_BITS`].
    #[error("a number grew past the limit of {} bits", Nat::MAX_BITS)]
    TooLarge,
}

impl Prim {
    /// The types of the operands and of the result.
    pub fn signature(self) -> (&'static [BaseType], BaseType) {
        (&[BaseType::Nat, BaseType::Nat], BaseType::Nat)
    }

    /// The operator or function as written.
    pub fn symbol(self) -> &'static str {
        match self {
            Prim::NatAdd => "+",
            Prim::NatSub => "-",
            Prim::NatMul => "*",
            Prim::NatDiv => "/",
            Prim::NatMod => "mod",
        }
    }

    /// The operation's result.
    pub fn apply(self, operands: &[Literal]) -> Result<Literal, PrimError> {
        let [Literal::Nat(Nat(m)), Literal::Nat(Nat(n))] = operands else { return Err(PrimError::IllTyped) };
        let result = match self {
            Prim::NatAdd => m + n,
            Prim::NatSub if m > n => m - n,
            Prim::NatMul => m * n,
            Prim::NatDiv if !n.is_zero() => m / n,
            Prim::NatMod if !n.is_zero() => m % n,
            Prim::NatSub | Prim::NatDiv | Prim::NatMod => UBig::ZERO,
        };
        if result.bit_len() > Nat::MAX_BITS {
            Err(PrimError::TooLarge)
        } else {
            Ok(Literal::Nat(Nat(result)))
        }
    }
}
