//! What the other steps ask about terms.

use recurra_recurrence::Expr;

pub(super) use crate::proposers::{LINEAR, Terms};

/// Whether the formula holds a logarithm or a root.
pub(super) fn is_concave(formula: &Expr) -> bool {
    matches!(formula, Expr::Log(..) | Expr::Root(..)) || formula.children().into_iter().any(is_concave)
}
