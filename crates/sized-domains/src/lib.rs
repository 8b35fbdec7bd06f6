//! The sized-domain model of PCF with costs, and the recurrences that it gives.

mod measure;
mod model;

pub use measure::Measure;
pub use model::{Entry, Model, Query, Size};
