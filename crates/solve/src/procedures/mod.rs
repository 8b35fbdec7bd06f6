//! Bounds on procedures.

use std::collections::BTreeMap;

use recurra_recurrence::Function;

use crate::Obstacle;
use crate::prover::{ClaimId, Prover};

/// Bounds the procedures of `components`, which come callees first. Each gets the claim to show, or an obstacle.
pub(crate) fn solve(
    _prover: &mut Prover,
    _components: &[Vec<&Function>],
    _roots: &[&str],
) -> BTreeMap<String, Result<ClaimId, Obstacle>> {
    BTreeMap::new()
}
