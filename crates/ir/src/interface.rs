//! How the user sees a definition. It rides along unchanged from the front end to the report.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Span;

/// The user's view of a top-level definition.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Interface {
    /// The name as written, with its module path.
    pub name: String,
    /// The whole definition. Library code has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
    /// The inferred type, in the source language's notation.
    #[serde(default)]
    pub signature: String,
    /// The parameters' patterns as written, such as `xs` or `(front, back)`; there may be fewer than arrows.
    #[serde(default)]
    pub parameters: Vec<String>,
    /// The labels and variables of the parameters that `parameters` leaves out, such as those inside a record.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub inner_names: Vec<String>,
    /// Whether this is a library function, or a copy made for one use at another type, which is not reported.
    #[serde(default)]
    pub hidden: bool,
    /// The declared `[@@cost "..."]`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub budget: Option<Budget>,
    /// A sentence for each thing that an answer about the definition takes on trust.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub assumptions: Vec<String>,
    /// What is taken on trust besides, by an answer that speaks of the value of a number in the result.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub value_assumptions: Vec<String>,
}

impl Interface {
    /// A reported definition of which only the name is known.
    pub fn named(name: impl Into<String>) -> Interface {
        Interface { name: name.into(), ..Interface::default() }
    }
}

/// A declared cost budget.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Budget {
    /// The text between the quotes.
    pub text: String,
    /// The attribute.
    pub span: Span,
}
