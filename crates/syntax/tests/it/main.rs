//! Tests of the front end through its public interface.

mod printing;

use recurra_ir::Document;
use recurra_syntax::{Program, compile, render};

/// The valid program that `text` compiles to.
fn program(text: &str) -> Program {
    let compiled =
        compile(text).unwrap_or_else(|errors| panic!("{}", render(&errors, "test.pcf", text, false)));
    compiled.program.validate().unwrap();
    compiled.program
}
