//! PCF with costs: IR, type checker, evaluator, size order and simplifier.
//!
//! This is the language that recurrences are extracted into: call-by-name PCF with a type of costs.
//!
//! ```
//! use recurra_pcfc_sizeorder::{Builder, Sizes, Term, evaluate};
//!
//! let mut program = Builder::new(Sizes::Paper);
//! let (one, two) = (program.cost(1), program.cost(2));
//! let cost = program.add(Term::Plus(one, two));
//! let nat = program.nat_type();
//! let potential = program.infinity(nat);
//! let complexity = program.add(Term::Tuple(vec![cost, potential]));
//! let projected = program.add(Term::Project(0, complexity));
//!
//! assert_eq!(program.show(projected), "<$1 + $2, inf>.c");
//! assert_eq!(evaluate(&program, projected, 100)?.to_string(), "3");
//! # Ok::<(), recurra_pcfc_sizeorder::Stop>(())
//! ```

mod builder;
mod check;
mod eval;
pub mod order;
mod print;
mod program;
pub mod simplify;
mod term;
mod typing;

pub use builder::Builder;
pub use eval::{Stop, evaluate, read};
pub use program::{
    Binder, BinderId, Body, Constructor, Datatype, DatatypeId, Definition, Node, NodeId, Program, Sizes,
    Type, TypeId,
};
pub use term::{Arm, Handler, Term};
