//! Recurrence systems and bounds: their IR, text form and evaluation.

mod bound;
mod expr;
mod system;
mod table;

pub use bound::{Bound, Piece};
pub use expr::{Binary, Condition, Expr, Fold, Origin, Rounding};
pub use system::{Clause, Definition, Equation, Exit, Function, Procedure, Sort, Step, System, Variable};
