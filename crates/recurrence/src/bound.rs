//! Bounds in closed form.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Condition, Expr};

/// A formula in pieces, over a function's parameters and the system's constants.
///
/// The first piece whose guard holds applies. Where none holds, the bound says nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Bound {
    /// The pieces, those for small sizes first.
    pub pieces: Vec<Piece>,
}

/// A formula and where it applies. Neither holds a call.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Piece {
    /// Where it applies, unless an earlier piece does.
    pub guard: Condition,
    /// The formula.
    pub value: Expr,
}
