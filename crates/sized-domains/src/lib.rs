//! The sized-domain model of PCF with costs, and the recurrences that it gives.

mod denotation;
mod equations;
mod measure;
mod model;
mod scopes;

pub use denotation::{Counterexample, Denotations, Element, Extent, Order};
pub use equations::paper_model;
pub use measure::{Combine, Measure, Part, Rule, Traversal};
pub use model::{Entry, Model, Query, Size};
