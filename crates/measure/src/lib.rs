//! Generated inputs, and the search for the costliest ones. What it finds is a measurement, never a proof.
//!
//! ```
//! use recurra_cost::CostModel;
//! use recurra_measure::{Options, Search};
//!
//! let text = "let rec mem x xs = match xs with [] -> false | y :: ys -> x = y || mem x ys";
//! let program = recurra_syntax::compile(text).expect("the program is well typed").program;
//! let mem = program.find("mem").expect("it is defined");
//! let found = Search::new(&program, CostModel::COMPARISONS).costliest(mem, &Options::at_sizes(&[10]), &|_| None)?;
//! assert_eq!(found[0].cost.to_string(), "10");
//! # Ok::<(), recurra_measure::NoInputs>(())
//! ```

mod generate;
mod mutate;
mod search;

pub use generate::NoInputs;
pub use search::{Found, Options, Search};
