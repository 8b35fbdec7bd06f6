//! Any text gives an error, or an IR that prints and that the next stage takes.
#![no_main]

use recurra_extract::{Sizes, extract};
use recurra_ir::{Document, format_of, from_json};
use recurra_pcfc_sizeorder::order::Derivation;
use recurra_pcfc_sizeorder::simplify::{Simplified, simplify};
use recurra_sized_domains::{Model, Query, paper_model};

/// Loads a document, and prints it.
fn load<D: Document + ToString>(text: &str) -> Option<D> {
    from_json::<D>(text).ok().inspect(|document| drop(document.to_string()))
}

fn model(term: &recurra_pcfc_sizeorder::Program) -> Model {
    let queries: Vec<Query> = (0..term.definitions.len()).map(Query::new).collect();
    match term.sizes {
        Sizes::Paper => paper_model(term, &queries),
        _ => recurra_relational::relational_model(term, &queries),
    }
}

fn take(text: &str) -> Option<()> {
    match format_of(text).ok()?.as_str() {
        recurra_syntax::Program::FORMAT => drop(recurra_fuzz::embed(&load(text)?)),
        recurra_cbpv::Program::FORMAT => {
            let program = load(text)?;
            drop([Sizes::Paper, Sizes::Relational].map(|sizes| extract(&program, sizes)));
        }
        recurra_pcfc_sizeorder::Program::FORMAT => {
            let term = load(text)?;
            model(&term).validate().expect("a valid term has a valid model");
            simplify(term).check().expect("the simplifier's derivation checks");
        }
        Simplified::FORMAT => drop(from_json::<Simplified>(text)),
        Derivation::FORMAT => drop(load::<Derivation>(text)),
        _ => drop(load::<Model>(text)),
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    take(text);
});
