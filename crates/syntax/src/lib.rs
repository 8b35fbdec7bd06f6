//! The PCF language: parsing, type inference, match compilation and the typed IR.

mod program;
pub mod surface;

use recurra_ir::{Diagnostic, Span};

pub use program::{
    Arm, Binder, BinderId, Binding, Body, Builder, Constructor, Datatype, DatatypeId, Definition,
    DefinitionId, Group, Node, NodeId, Program, Strategy, Term, Type, TypeId,
};

/// A program, and what is doubtful about its source.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Compiled {
    /// The typed IR.
    pub program: Program,
    /// The warnings, in source order.
    pub warnings: Vec<Diagnostic>,
}

/// Reads a `.pcf` file into the typed IR.
pub fn compile(text: &str) -> Result<Compiled, Vec<Diagnostic>> {
    elaborate(&parse(text)?)
}

/// Parses a `.pcf` file.
pub fn parse(_text: &str) -> Result<surface::Module, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error("not built yet", Span::default(), "the parser is on its way")])
}

/// Infers types, compiles matches and makes one copy of each definition for each type that it is used at.
pub fn elaborate(_module: &surface::Module) -> Result<Compiled, Vec<Diagnostic>> {
    Err(vec![Diagnostic::error("not built yet", Span::default(), "inference is on its way")])
}
