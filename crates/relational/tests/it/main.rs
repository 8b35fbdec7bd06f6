//! Tests of the relational model, from source text to procedures.

mod changes;
mod inputs;
mod limits;
mod names;
mod procedures;
mod runs;
mod unknowns;
mod widths;

use recurra_cost::CostModel;
use recurra_extract::{Sizes, extract};
use recurra_ir::Document;
use recurra_sized_domains::{Model, Query};
use recurra_syntax::Program;

fn pcf(text: &str) -> Program {
    recurra_syntax::compile(text).unwrap().program
}

fn ocaml(text: &str) -> Program {
    recurra_ocaml::compile(text).unwrap().program
}

/// A query for each definition that is reported.
fn reported(source: &Program) -> Vec<Query> {
    let definitions = (0..source.definitions.len()).filter(|it| !source.definitions[*it].interface.hidden);
    definitions.map(Query::new).collect()
}

/// The model of some queries, which is checked to be valid.
fn model(source: &Program, costs: CostModel, queries: &[Query]) -> Model {
    let term = extract(&recurra_embed_cbv::embed(source, costs).unwrap(), Sizes::Relational).unwrap();
    let model = recurra_relational::relational_model(&term, queries);
    model.validate().unwrap();
    model
}

/// The model of the last reported definition, in steps.
fn last(source: &Program) -> Model {
    model(source, CostModel::STEPS, reported(source).last_chunk::<1>().unwrap())
}

/// What the parameters of the last entry mean.
fn meanings(model: &Model) -> Vec<&str> {
    let function = model.system.function(&model.entries.last().unwrap().function).unwrap();
    function.parameters.iter().map(|parameter| parameter.meaning.as_str()).collect()
}
