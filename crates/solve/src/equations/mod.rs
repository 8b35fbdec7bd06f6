//! Bounds on functions that equations define.

use recurra_recurrence::Function;

use crate::prover::Prover;
use crate::{Obstacle, Outcomes};

/// Bounds functions that call one another, once those that they call have their outcomes.
pub(crate) fn solve(_prover: &mut Prover, members: &[&Function], outcomes: &mut Outcomes) {
    for Function { name, span, .. } in members {
        let obstacle = Obstacle { reason: "no bound was found".into(), function: name.clone(), span: *span };
        outcomes.insert(name.clone(), Err(obstacle));
    }
}
