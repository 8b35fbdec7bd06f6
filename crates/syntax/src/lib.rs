//! The PCF language: parsing, type inference, match compilation and the typed IR.
//!
//! [`parse`] gives a [`surface`] tree, which another front end may build instead. [`elaborate`] turns it into a
//! [`Program`], and [`compile`] does both.
//!
//! ```
//! let text = "let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest";
//! let program = recurra_syntax::compile(text).unwrap().program;
//! let length = program.find("length").unwrap();
//! assert_eq!(program[length].interface.signature, "'a list -> nat");
//!
//! let text = "let sign n = if n then 1 else 0 + n";
//! let errors = recurra_syntax::compile(text).unwrap_err();
//! assert!(recurra_syntax::render(&errors, "sign.pcf", text, false).contains("sign.pcf:1:"));
//! ```

mod draft;
mod elaborate;
mod infer;
pub mod limits;
mod matching;
mod mono;
mod overflow;
mod parse;
mod program;
mod render;
pub mod surface;

pub use elaborate::{
    Call, CallError, Compiled, Runnable, Target, Wrapper, compile, elaborate, elaborate_call, parse,
};
pub use parse::{parse_expression, plain_spelling};
pub use program::{
    Arm, Binder, BinderId, Binding, Body, Builder, Constructor, Datatype, DatatypeId, Definition,
    DefinitionId, Group, Node, NodeId, Operation, Program, Strategy, Term, Type, TypeId,
};
pub use render::render;
