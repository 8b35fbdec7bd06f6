//! Call-by-push-value with charges: IR, type checker, evaluator and weak-head reduction.

mod builder;
mod check;
mod print;
mod program;
mod term;

pub use builder::Builder;
pub use program::{
    Binder, BinderId, Body, ComputationId, Constructor, Datatype, DatatypeId, Definition, Node, Program,
    Term, Type, TypeId, ValueId,
};
pub use term::{Arm, Computation, Operation, Value};
