//! The sized-domain model, through its public interface.

mod denotations;
mod equations;
#[path = "../../../pcfc-sizeorder/tests/it/notation.rs"]
mod notation;
mod paper;
mod scale;
mod simplifier;
mod soundness;

use std::path::Path;

use recurra_cost::CostModel;
use recurra_pcfc_sizeorder::{Program, Sizes};
use recurra_sized_domains::{Model, Query, paper_model};
use recurra_syntax::Strategy;

/// The text of a file, by its path from this crate.
fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

fn compile(text: &str) -> recurra_syntax::Program {
    recurra_syntax::compile(text).unwrap().program
}

fn extract(source: &recurra_syntax::Program, costs: CostModel, sizes: Sizes) -> Program {
    let embedded = match source.strategy {
        Strategy::Cbv => recurra_embed_cbv::embed(source, costs),
        Strategy::Cbn => recurra_embed_cbn::embed(source, costs),
    };
    recurra_extract::extract(&embedded.unwrap(), sizes).unwrap()
}

/// A program's term under the paper's costs and sizes.
fn term(text: &str) -> Program {
    extract(&compile(text), CostModel::STEPS, Sizes::Paper)
}

fn position(program: &Program, name: &str) -> usize {
    program.definitions.iter().position(|it| it.interface.name == name && !it.interface.hidden).unwrap()
}

/// The equations of one definition.
fn model(program: &Program, name: &str) -> Model {
    let model = paper_model(program, &[Query::new(position(program, name))]);
    recurra_ir::Document::validate(&model).unwrap();
    model
}
