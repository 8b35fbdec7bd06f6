//! From a term to first-order equations.

use recurra_pcfc_sizeorder::Program;

use crate::{Model, Query};

/// The equations of the queried definitions of a valid program.
pub fn paper_model(_program: &Program, _queries: &[Query]) -> Model {
    Model::default()
}
