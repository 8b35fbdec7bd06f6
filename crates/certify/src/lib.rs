//! The trusted checker of bounds on recurrence systems. It uses exact arithmetic and does no search.
//!
//! A [`Certificate`] holds a system, claims about its functions and a proof of each. [`check`] derives each
//! claim's obligations from the system and replays the proof against them.
//!
//! ```
//! use recurra_certify::kernel::Inference;
//! use recurra_certify::{Certificate, Claim, Proof, Statement, check};
//! use recurra_recurrence::{Condition, parse_system};
//!
//! let claim = |function: &str| {
//!     let statement = Statement::Defined { domain: Condition::TRUE, rank: Vec::new() };
//!     // The one obligation of `U` is that its equation always applies, which is plain.
//!     let proof = Proof { steps: vec![Inference::Absurd], ..Proof::default() };
//!     (Claim { function: function.into(), statement }, proof)
//! };
//! let system = parse_system("T(0) = 1; T(n) = T(n + 1); U(n) = n + 2")?.system;
//! let theorems = check(&Certificate::new(system.clone(), [claim("U")]))?;
//! assert_eq!(theorems[0].sentence, "U(n) is finite");
//! assert!(check(&Certificate::new(system, [claim("T")])).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod atoms;
mod claim;
mod context;
mod lemmas;
mod lower;
mod obligations;
mod poly;
mod proof;
mod signs;
mod sums;
mod table;
mod termination;
#[cfg(test)]
mod tests;
mod values;

use recurra_ir::{Document, IrError};
use recurra_recurrence::{Definition, System};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use claim::{Claim, Statement, VALUE};
pub use proof::Proof;

use kernel::{Context, Event, Table, Values};

/// The parts that a proof is made of, and the generator of obligations, for those who search for proofs.
pub mod kernel {
    pub use crate::claim::with_call;
    pub use crate::context::Context;
    pub use crate::lemmas::{Lemma, Rule, log_step};
    pub use crate::obligations::{Event, Need, Path, first_values, implication, obligations};
    pub use crate::poly::{Monomial, Poly, Ratio};
    pub use crate::proof::{Inference, Product};
    pub use crate::sums::{unreadable, without_sums};
    pub use crate::table::{Id, Node, Table};
    pub use crate::values::Values;
}

/// The work allowed for any certificate, in operations on one word of a coefficient.
const BASE_WORK: u64 = 4_000_000;
/// The work allowed in addition for each claim and each step of a proof.
const WORK_PER_STEP: u64 = 1_000;

/// A system, claims about its functions, and their proofs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Certificate {
    /// The recurrences.
    pub system: System,
    /// What is claimed of them.
    pub claims: Vec<Claim>,
    /// The proof of each claim, in the same order.
    pub proofs: Vec<Proof>,
}

/// A claim that the checker has accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theorem {
    /// The claim.
    pub claim: Claim,
    /// Whether it is a bound from which termination follows. If not, a bound is on the cost only.
    pub terminates: bool,
    /// The claim in words.
    pub sentence: String,
}

/// Why a certificate is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {message}")]
#[non_exhaustive]
pub struct Refusal {
    /// The position of the claim at fault, unless the fault lies in the system.
    pub claim: Option<usize>,
    /// That claim or function, in words.
    pub place: String,
    /// What is wrong there.
    pub message: String,
}

/// Checks every claim of a certificate. The claims lean on one another, so one refusal leaves none proved.
pub fn check(certificate: &Certificate) -> Result<Vec<Theorem>, Refusal> {
    let refuse = |error: IrError| Refusal { claim: None, place: error.place, message: error.message };
    certificate.validate().map_err(refuse)?;
    let system = kernel::without_sums(&certificate.system);
    system.validate().map_err(refuse)?;
    let mut context = Context::new(&system);
    certificate.claims.iter().for_each(|claim| context.assume(claim));
    let (index, loops) = (system.index(), termination::may_loop_for_free(&system));
    let (mut theorems, mut work, mut values) = (Vec::new(), BASE_WORK, Values::new(&system));
    for (at, (claim, proof)) in certificate.claims.iter().zip(&certificate.proofs).enumerate() {
        let mut table = Table::new(work + WORK_PER_STEP * (1 + proof.steps.len() as u64));
        let outcome = replay(&mut table, &context, claim, proof)
            .and_then(|()| kernel::first_values(&mut table, &context, claim, &mut values, proof.evaluated));
        table.fault().map_or(outcome, |fault| Err(fault.into())).map_err(|message| Refusal {
            claim: Some(at),
            place: format!("claim {at}, about `{}`", claim.function),
            message,
        })?;
        work = table.work_left();
        let position = index[&*claim.function];
        let function = &system.functions[position];
        let is_bound = matches!(claim.statement, Statement::Bound { .. });
        let terminates = is_bound && !loops[position];
        let remark = match function.definition {
            Definition::Procedure(_) if terminates => ", and it ends there",
            Definition::Procedure(_) if is_bound => " (cost only)",
            _ => "",
        };
        theorems.push(Theorem {
            claim: claim.clone(),
            terminates,
            sentence: claim.sentence(function, &context) + remark,
        });
    }
    Ok(theorems)
}

impl Certificate {
    /// A certificate of these claims.
    pub fn new(system: System, claims: impl IntoIterator<Item = (Claim, Proof)>) -> Certificate {
        let (claims, proofs) = claims.into_iter().unzip();
        Certificate { system, claims, proofs }
    }
}

impl Document for Certificate {
    const FORMAT: &'static str = "recurra-certificate";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        self.system.validate()?;
        for function in &self.system.functions {
            if let Some(reason) = kernel::unreadable(function) {
                return Err(IrError::new(format!("function `{}`", function.name), reason));
            }
        }
        if self.claims.len() != self.proofs.len() {
            return Err(IrError::new("proofs", "there must be one for each claim"));
        }
        Ok(())
    }
}

fn replay<'a>(
    table: &mut Table,
    context: &Context<'a>,
    claim: &'a Claim,
    proof: &Proof,
) -> Result<(), String> {
    // The induction covers the arguments at which every part of an equation is finite. A `min` may be finite at more.
    let function = context.function(&claim.function);
    let definition = function.map(|function| &function.definition);
    if matches!(definition, Some(Definition::Equations(_))) && context.definedness(&claim.function).is_none()
    {
        return Err("no claim says where the function is defined".into());
    }
    if let Some(name) = function.and_then(|function| claim.ambiguous_name(function, context)) {
        return Err(format!("`{name}` names a result and another variable too"));
    }
    for node in &proof.nodes {
        table.append(node.clone());
    }
    let mut steps = proof.steps.iter();
    for path in kernel::obligations(table, context, claim, proof.evaluated) {
        let mut known = proof::Known::default();
        for event in path.events {
            match event {
                Event::Assume(formula) => known.assume(table, formula),
                Event::Prove(goal, need, _) => known.replay(table, goal, &mut steps).map_err(|fault| {
                    let place = path.clause.map(|clause| format!(" in clause {clause}")).unwrap_or_default();
                    format!("it is not shown that {need}{place}: {fault}")
                })?,
            }
        }
    }
    steps.next().map_or(Ok(()), |_| Err("the proof has steps left over".into()))
}
