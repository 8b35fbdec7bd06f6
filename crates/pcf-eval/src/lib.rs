//! Cost-counting evaluation of PCF, by value and by name.
//!
//! A program is compiled once for a register machine whose stack and heap are plain vectors. So recursion is as
//! deep as [`MAX_MEMORY`] allows, nothing is dropped recursively, and a further run costs almost nothing to start.
//!
//! ```
//! use recurra_cost::CostModel;
//! use recurra_ir::{Datum, Literal, Nat};
//! use recurra_pcf_eval::{Evaluator, Options, Outcome};
//!
//! let text = "let rec factorial n = ifz n then 1 else n * factorial (n - 1)";
//! let program = recurra_syntax::compile(text).unwrap().program;
//! let number = |n| Datum::Literal(Literal::Nat(Nat::from(n)));
//!
//! let mut evaluator = Evaluator::new(&program, CostModel::STEPS);
//! let run = evaluator.call(program.find("factorial").unwrap(), &[number(5)], &Options::default());
//! assert_eq!(run.outcome, Outcome::Value(Some(number(120))));
//! assert_eq!(run.cost, Nat::from(6));
//! ```

mod code;
mod compile;
mod evaluator;
mod heap;
mod machine;
mod run;
mod value;

pub use evaluator::Evaluator;
pub use run::{
    DEFAULT_FUEL, EvalError, MAX_MEMORY, MAX_VALUE_DEPTH, MAX_VALUE_SIZE, Options, Outcome, Run, TracedCall,
};
