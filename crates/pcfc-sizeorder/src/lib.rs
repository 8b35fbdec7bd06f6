//! PCF with costs: IR, type checker, evaluator, size order and simplifier.

mod builder;
mod check;
pub mod order;
mod print;
mod program;
pub mod simplify;
mod term;
mod typing;

pub use builder::Builder;
pub use program::{
    Binder, BinderId, Body, Constructor, Datatype, DatatypeId, Definition, Node, NodeId, Program, Sizes,
    Type, TypeId,
};
pub use term::{Arm, Handler, Term};
