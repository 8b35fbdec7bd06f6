//! Tests of the front end through its public interface.

mod calls;
mod inference;
mod limits;
mod matches;
mod messages;
mod notation;
mod printing;
mod validation;

use recurra_ir::{Diagnostic, Document};
use recurra_syntax::{Program, Term, compile, render};

/// The valid program that `text` compiles to.
fn program(text: &str) -> Program {
    let compiled =
        compile(text).unwrap_or_else(|errors| panic!("{}", render(&errors, "test.pcf", text, false)));
    compiled.program.validate().unwrap();
    compiled.program
}

fn errors(text: &str) -> Vec<Diagnostic> {
    compile(text).map(drop).expect_err("the program should be refused")
}

/// How many nodes of a program are of one kind.
fn count(program: &Program, wanted: fn(&Term) -> bool) -> usize {
    program.nodes.iter().filter(|node| wanted(&node.term)).count()
}
