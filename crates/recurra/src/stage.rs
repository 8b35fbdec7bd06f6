//! The stages one at a time. Each takes a valid IR and gives the next.

use recurra_certify::Certificate;
use recurra_cost::CostModel;
use recurra_ir::{Document, IrError};
use recurra_pcfc_sizeorder::{self as pcfc, Type};
use recurra_sized_domains::{Model, Query, has_equations};
use recurra_syntax::Strategy;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Bounds, FunctionSummary};
pub use recurra_extract::extract;
pub use recurra_pcfc_sizeorder::simplify::{Simplified, simplify};

/// What the last stage writes.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Solution {
    /// The answer for each entry, as `recurra analyze --json` gives it.
    pub functions: Vec<FunctionSummary>,
    /// The certificate of the bounds on the recurrences.
    pub certificate: Certificate,
}

impl Solution {
    /// The document for some bounds.
    pub fn of(bounds: &Bounds) -> Solution {
        Solution {
            functions: bounds.findings().iter().map(FunctionSummary::of).collect(),
            certificate: bounds.certificate().clone(),
        }
    }
}

impl Document for Solution {
    const FORMAT: &'static str = "recurra-solution";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        self.certificate.validate()
    }
}

/// PCF to CBPV, by the program's strategy.
pub fn embed(program: &recurra_syntax::Program, cost: CostModel) -> Result<recurra_cbpv::Program, IrError> {
    match program.strategy {
        Strategy::Cbv => recurra_embed_cbv::embed(program, cost),
        Strategy::Cbn => recurra_embed_cbn::embed(program, cost),
    }
}

/// The recurrences of every reported definition that has a cost: a function, or a suspended computation.
pub fn model(program: &pcfc::Program) -> Model {
    let queries = reported(program).map(Query::new);
    model_of(program, &queries.collect::<Vec<Query>>())
}

/// Like [`model`], from the tidy term. Procedures need the order in which costs are paid, which only the raw
/// term keeps, so they come from that.
pub fn model_simplified(simplified: &Simplified) -> Model {
    model(if has_equations(&simplified.raw) { &simplified.tidy } else { &simplified.raw })
}

/// The bounds of a model's entries, with their certificate.
pub fn solve(model: Model) -> Solution {
    Solution::of(&Bounds::new(model))
}

/// The positions of the definitions that an analysis reports. By value, data is free to name, and is left out.
pub(crate) fn reported(program: &pcfc::Program) -> impl Iterator<Item = usize> {
    let shown = |definition: &pcfc::Definition| {
        let ty = program[definition.binder].ty;
        let runs = matches!(program[ty], Type::Arrow(..)) || program.potential_of(ty).is_some();
        !definition.interface.hidden && (runs || definition.body.node().is_none())
    };
    program
        .definitions
        .iter()
        .enumerate()
        .filter(move |(_, definition)| shown(definition))
        .map(|(index, _)| index)
}

pub(crate) fn model_of(program: &pcfc::Program, queries: &[Query]) -> Model {
    if has_equations(program) {
        recurra_sized_domains::paper_model(program, queries)
    } else {
        recurra_relational::relational_model(program, queries)
    }
}
