//! The ways to take a number from a value.

use dashu_int::IBig;
use recurra_ir::{Datum, Int, Literal, deep};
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
    /// An integer's value, or 0 if it is negative.
    Positive,
    /// A negative integer's magnitude, or 0 if it is not negative.
    Negative,
    /// A count, a height, or the sum or the maximum of the elements' sizes.
    Traversal(Traversal),
}

/// A measure by recursion over a list or a datatype. It follows the type, so that the elements of a tree are not
/// taken for its nodes even where they are trees.
///
/// The measure of a node is the weight of its constructor, plus the combination of the measures of its parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct Traversal {
    /// How the parts of a node are combined.
    pub combine: Combine,
    /// The rules for each of the types that are recursive with one another. The value has the first type.
    pub types: Vec<Vec<Rule>>,
}

/// How several sizes become one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Combine {
    /// Their sum.
    Sum,
    /// The greatest, or 0 if there is none.
    Max,
}

/// How the nodes with one constructor are measured. A node without a rule measures 0.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct Rule {
    /// The constructor: its name, [`Rule::NIL`], [`Rule::CONS`] or [`Rule::FUNCTION`].
    pub constructor: String,
    /// What the node itself adds.
    pub weight: u32,
    /// The parts that count. Each is reached by the position of a field, then by positions in tuples.
    pub parts: Vec<(Vec<usize>, Part)>,
}

/// How a part of a node is measured.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Part {
    /// By the same traversal, as a value of the type at this position.
    Subtree(usize),
    /// By a measure of its own.
    Element(Measure),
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
            (Measure::Positive, _) => Some(Int(Measure::Value.of(datum)?.0.max(IBig::ZERO))),
            (Measure::Negative, _) => Some(Int((-Measure::Value.of(datum)?.0).max(IBig::ZERO))),
            (Measure::Traversal(traversal), _) => traversal.measure(0, View::Whole(datum)).map(Int),
            _ => None,
        }
    }
}

impl Rule {
    /// The constructor of the empty list.
    pub const NIL: &str = "[]";
    /// The constructor of other lists, whose fields are the head and the tail.
    pub const CONS: &str = "::";
    /// What stands for the constructor of a function, which has no fields.
    pub const FUNCTION: &str = "<fun>";
}

/// A value, or the end of a list.
#[derive(Clone, Copy)]
enum View<'a> {
    Whole(&'a Datum),
    Tail(&'a [Datum]),
}

impl Traversal {
    fn measure(&self, ty: usize, node: View<'_>) -> Option<IBig> {
        let (constructor, fields) = node.open()?;
        let Some(rule) = self.types.get(ty)?.iter().find(|rule| rule.constructor == constructor) else {
            return Some(IBig::ZERO);
        };
        let mut combined = IBig::ZERO;
        for (path, part) in &rule.parts {
            let (field, components) = path.split_first()?;
            let view = components.iter().try_fold(*fields.get(*field)?, View::component)?;
            let size = match (part, view) {
                (Part::Subtree(ty), _) => deep(|| self.measure(*ty, view))?,
                (Part::Element(measure), View::Whole(element)) => measure.of(element)?.0,
                (Part::Element(_), View::Tail(_)) => return None,
            };
            combined = match self.combine {
                Combine::Sum => combined + size,
                Combine::Max => combined.max(size),
            };
        }
        Some(combined + rule.weight)
    }
}

impl<'a> View<'a> {
    /// The constructor and the fields.
    fn open(self) -> Option<(&'a str, Vec<View<'a>>)> {
        match self {
            View::Tail([]) => Some((Rule::NIL, Vec::new())),
            View::Tail([head, tail @ ..]) => Some((Rule::CONS, vec![View::Whole(head), View::Tail(tail)])),
            View::Whole(Datum::List(elements)) => View::Tail(elements).open(),
            View::Whole(Datum::Constructor(name, fields)) => {
                Some((name, fields.iter().map(View::Whole).collect()))
            }
            View::Whole(Datum::Function) => Some((Rule::FUNCTION, Vec::new())),
            View::Whole(_) => None,
        }
    }

    fn component(self, index: &usize) -> Option<View<'a>> {
        let View::Whole(Datum::Tuple(parts)) = self else { return None };
        parts.get(*index).map(View::Whole)
    }
}
