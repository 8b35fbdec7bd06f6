//! What a certificate says.

use recurra_recurrence::{Bound, Condition, Expr};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The variable by which a relation speaks of the value of a function that is defined by equations.
pub const VALUE: &str = "#value";

/// A statement about one function, for all values of its parameters and of the system's constants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Claim {
    /// The function.
    pub function: String,
    /// What is said of it. Its expressions hold no calls, ranges or infinities.
    pub statement: Statement,
}

/// What a claim says.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Statement {
    /// The condition holds of the parameters and results of every call that returns.
    Relation(Condition),
    /// Wherever a piece applies, it is at least 0, and no run of a procedure costs more, whether it returns or
    /// not. For equations, the value there is defined and at most the piece.
    Bound {
        /// The pieces, over the parameters.
        bound: Bound,
        /// For a procedure, an amount over parameters and results that is never negative, and that is left
        /// over when a run returns: `cost + potential <= bound`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        potential: Option<Expr>,
        /// For equations, that the value equals the piece.
        #[serde(default)]
        exact: bool,
    },
    /// Equations give a finite value wherever `domain` holds. A function has at most one such claim.
    Defined {
        /// The arguments.
        domain: Condition,
        /// Expressions over the parameters that fall lexicographically from caller to callee.
        rank: Vec<Expr>,
    },
}
