//! Any bytes give diagnostics that render, or a valid program that every translation takes.
#![no_main]

use recurra::{CostModel, Error, Sizes, Source, decode, stage};
use recurra_ir::Document;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    let source = Source::new("fuzz.pcf", text);
    match source.compile() {
        Ok(compiled) => {
            source.render(&compiled.warnings, false);
            compiled.program.validate().expect("the front end gives valid programs");
            let embedded = stage::embed(&compiled.program, CostModel::STEPS).expect("a valid program embeds");
            stage::extract(&embedded, Sizes::Relational).expect("an embedded program extracts");
        }
        Err(error @ Error::Text { .. }) => assert!(!error.to_string().is_empty()),
        Err(other) => panic!("an error without a place: {other}"),
    }
});
