//! Base types and their values.

use std::cmp::Ordering;
use std::fmt;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::text;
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
    /// The literal for a double.
    pub fn float(value: f64) -> Literal {
        Literal::Float(value.to_bits().into())
    }

    /// The integer that OCaml's source or its `int_of_string` reads from `text`, such as `-0x1F` or `1_000`.
    pub fn parse_int(text: &str) -> Option<Literal> {
        super::text::parse_int(text).map(|value| Literal::Int(value.into()))
    }

    /// The double that OCaml's source or its `float_of_string` reads from `text`.
    pub fn parse_float(text: &str) -> Option<Literal> {
        super::text::parse_float(text).map(Literal::float)
    }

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

/// Literals print as OCaml's toplevel prints them.
impl fmt::Display for Literal {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Nat(value) => value.fmt(formatter),
            Literal::Bool(value) => value.fmt(formatter),
            Literal::Unit => formatter.write_str("()"),
            Literal::Int(value) => value.fmt(formatter),
            Literal::Char(byte) => write!(formatter, "'{}'", text::escape(*byte, b'\'')),
            Literal::Float(bits) => formatter.write_str(&text::show_float(double(bits))),
            Literal::String(bytes) => write!(formatter, "\"{}\"", text::escape_string(bytes)),
        }
    }
}

pub(super) fn double(bits: &Nat) -> f64 {
    u64::try_from(&bits.0).map_or(f64::NAN, f64::from_bits)
}
