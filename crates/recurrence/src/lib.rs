//! Recurrence systems and bounds: their IR, text form and evaluation. This crate knows nothing of programs.
//!
//! ```
//! use recurra_recurrence::{Evaluator, parse_system};
//!
//! let typed = parse_system("T(0) = 0; T(n) = 3 + T(n/2)")?;
//! assert_eq!(typed.system.to_string(), "T(0) = 0\nT(n) = 3 + T(n/2)\n");
//! let value = Evaluator::new(&typed.system).call("T", &[1024.into()]);
//! assert_eq!(value, Ok(33.into()));
//! # Ok::<(), recurra_ir::Diagnostic>(())
//! ```

mod bound;
mod eval;
mod expr;
mod graph;
mod growth;
mod parse;
mod print;
mod system;
mod table;
mod tidy;
mod validate;

pub use bound::{Bound, Piece};
pub use eval::{Evaluator, Stuck};
pub use expr::{Binary, Condition, Expr, Fold, Origin, Rounding};
pub use growth::Growth;
pub use parse::{TypedIn, parse_formula, parse_system};
pub use print::{Line, Notation, Printer, Text};
pub use system::{Clause, Definition, Equation, Exit, Function, Procedure, Sort, Step, System, Variable};
