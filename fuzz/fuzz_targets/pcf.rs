//! Any text gives diagnostics that render, or a valid program that every translation takes.
#![no_main]

use recurra_extract::{Sizes, extract};
use recurra_ir::Document;
use recurra_syntax::{compile, render};

libfuzzer_sys::fuzz_target!(|text: &str| {
    match compile(text) {
        Ok(compiled) => {
            render(&compiled.warnings, "fuzz.pcf", text, false);
            compiled.program.validate().expect("the front end gives valid programs");
            let embedded = recurra_fuzz::embed(&compiled.program).expect("a valid program embeds");
            extract(&embedded, Sizes::Relational).expect("an embedded program extracts");
        }
        Err(diagnostics) => assert!(!render(&diagnostics, "fuzz.pcf", text, false).is_empty()),
    }
});
