//! Call-by-push-value with charges: IR, type checker, evaluator and weak-head reduction.
//!
//! Values and computations are separate types, so a term of the wrong sort does not compile. A program that is
//! read from JSON, or built here, is checked by [`recurra_ir::Document::validate`].
//!
//! ```
//! use recurra_cbpv::{BaseType, Builder, Computation, Outcome, Value, evaluate};
//!
//! // (fun n -> charge 2; return n) 7
//! let mut program = Builder::new();
//! let nat = program.base(BaseType::Nat);
//! let n = program.binder("n", nat);
//! let returned = program.returns(Value::Var(n));
//! let body = program.charge(2, returned);
//! let function = program.computation(Computation::Lambda { binder: n, body });
//! let argument = program.nat(7);
//! let call = program.computation(Computation::Apply { function, argument });
//!
//! let run = evaluate(&program, call, 100);
//! assert!(matches!(run.outcome, Outcome::Returned(value) if value.to_string() == "7"));
//! assert_eq!(run.cost.to_string(), "2");
//!
//! let reduct = program.reduce(call).expect("an applied function reduces");
//! assert_eq!(program.show(reduct), "charge 2; return 7");
//! ```

mod builder;
mod check;
mod eval;
mod print;
mod program;
mod reduce;
mod term;

pub use builder::Builder;
pub use eval::{Outcome, Run, evaluate};
pub use program::{
    Binder, BinderId, Body, ComputationId, Constructor, Datatype, DatatypeId, Definition, Node, Program,
    Term, Type, TypeId, ValueId,
};
pub use recurra_ir::{BaseType, Comparison, Interface, Literal, Nat, Prim};
pub use term::{Arm, Computation, Operation, Value};
