//! Whether one term is below another in the size order: proved, refuted by the model, or neither.

use recurra_ir::IrError;
use recurra_pcfc_sizeorder::order::{Derivation, Sides, derive};
use recurra_pcfc_sizeorder::{NodeId, Program};

use crate::{Counterexample, Denotations};

/// The steps that the model may take for one number, in the search for a counterexample.
const BUDGET: u64 = 50_000;
/// The values that are tried for the first `param`. The others count up from it.
const CONSTANTS: [u64; 3] = [0, 1, 5];

/// The answer to `left <= right`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// It holds, by this checked derivation.
    Derived(Box<Derivation>),
    /// It is false in the model, so no derivation exists.
    Refuted(Counterexample),
    /// Neither was found.
    Unknown,
}

/// Tries to derive `left <= right` for two terms of a valid program, or else to refute it.
///
/// A derivation speaks of all values of the free variables. A counterexample gives values to some, and takes each
/// definition at its own.
pub fn decide(program: &Program, left: NodeId, right: NodeId) -> Result<Verdict, IrError> {
    let fault = |node: NodeId, message: String| IrError::new(format!("node {}", node.0), message);
    let type_of = |node: NodeId| {
        program
            .nodes
            .get(node.index())
            .map(|it| it.ty)
            .ok_or_else(|| fault(node, "there is no such node".into()))
    };
    let ty = type_of(left)?;
    if type_of(right)? != ty {
        return Err(fault(
            right,
            format!("it does not have the type {} of node {}", program.show_type(ty), left.0),
        ));
    }
    if let Some(derivation) = derive(program, left, right) {
        return Ok(Verdict::Derived(derivation.into()));
    }
    Ok(refute(program, left, right).map_or(Verdict::Unknown, Verdict::Refuted))
}

/// Looks in the model for values of the free variables, and arguments, at which `left` is above `right`. They are
/// two terms of one type in a valid program.
pub fn refute(program: &Program, left: NodeId, right: NodeId) -> Option<Counterexample> {
    let sides = Sides::new(program, [left, right]).filter(|_| program[left].ty == program[right].ty)?;
    CONSTANTS.into_iter().take(if program.params.is_empty() { 1 } else { CONSTANTS.len() }).find_map(
        |first| {
            let constants: Vec<u64> = (first..).take(program.params.len()).collect();
            let mut model = Denotations::new(&sides.program).with_budget(BUDGET).with_constants(&constants);
            let mut found = model.refute_terms(sides.terms, &sides.free)?;
            found.values.extend(program.params.iter().cloned().zip(constants.iter().map(u64::to_string)));
            Some(found)
        },
    )
}
