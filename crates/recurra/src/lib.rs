//! What does this function cost? This crate joins Recurra's stages, from source text to certified bounds.
//!
//! ```
//! use recurra::{Analysis, Options, Source};
//!
//! let source = Source::new("count.pcf", "let rec count n = ifz n then 0 else 1 + count (n - 1)");
//! let analysis = Analysis::new(source, &Options::default())?;
//! let count = &analysis.report().findings[0];
//! assert_eq!(count.proof().map(|proof| proof.bound.to_string()).as_deref(), Some("n + 1"));
//! # Ok::<(), recurra::Error>(())
//! ```

mod analysis;
mod bounds;
mod budget;
mod error;
mod exhibits;
mod results;
mod run;
mod source;
pub mod stage;
mod summary;
mod typed_in;

pub use analysis::{Analysis, Options, Selection};
pub use bounds::Bounds;
pub use budget::{Gate, Verdict, against_baseline, against_budget};
pub use error::Error;
pub use recurra_cost::CostModel;
pub use recurra_extract::Sizes;
pub use recurra_measure as measure;
pub use recurra_report as report;
pub use recurra_solve::{Cache, CancelToken, ComponentTrace};
pub use run::{Ending, Run, run};
pub use source::{Language, MAX_JSON_BYTES, MAX_SOURCE_BYTES, Source, decode};
pub use summary::{FileSummary, FunctionSummary, MeasurementSummary, Summary};
pub use typed_in::{Point, Recurrence};
