//! The ways to take a number from a value.

use recurra_ir::{Datum, Int, Literal};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// A function from values of one type to integers.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Measure {
    /// A number's value; 0 for `false` and 1 for `true`.
    Value,
    /// The length of a list or a string.
    Length,
    /// By name, what one use of the argument costs. A value costs nothing.
    Cost,
    /// A measure of one component of a tuple.
    Field(usize, Box<Measure>),
}

impl Measure {
    /// The measure of a value; `None` if the value has another type.
    pub fn of(&self, datum: &Datum) -> Option<Int> {
        match (self, datum) {
            (Measure::Value, Datum::Literal(Literal::Nat(value))) => Some(Int(value.0.clone().into())),
            (Measure::Value, Datum::Literal(Literal::Int(value))) => Some(value.clone()),
            (Measure::Value, Datum::Literal(Literal::Bool(value))) => Some(i64::from(*value).into()),
            (Measure::Length, Datum::List(elements)) => Some(Int(elements.len().into())),
            (Measure::Length, Datum::Literal(Literal::String(bytes))) => Some(Int(bytes.len().into())),
            (Measure::Cost, _) => Some(0.into()),
            (Measure::Field(index, inner), Datum::Tuple(parts)) => inner.of(parts.get(*index)?),
            _ => None,
        }
    }
}
