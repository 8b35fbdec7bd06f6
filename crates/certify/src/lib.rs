//! The trusted checker of bounds on recurrence systems.

mod claim;

use recurra_ir::{Document, IrError};
use recurra_recurrence::System;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use claim::{Claim, Statement, VALUE};

/// A system, claims about its functions, and their proofs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Certificate {
    /// The recurrences.
    pub system: System,
    /// What is claimed of them.
    pub claims: Vec<Claim>,
}

/// A claim that the checker has accepted.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Theorem {
    /// The claim.
    pub claim: Claim,
    /// Whether it is a bound from which termination follows. If not, a bound is on the cost only.
    pub terminates: bool,
}

/// Why a certificate is refused.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {message}")]
#[non_exhaustive]
pub struct Refusal {
    /// The claim and obligation at fault.
    pub place: String,
    /// What is wrong there.
    pub message: String,
}

/// Checks every claim of a certificate.
pub fn check(certificate: &Certificate) -> Result<Vec<Theorem>, Refusal> {
    match certificate.claims.first() {
        None => Ok(Vec::new()),
        Some(claim) => Err(Refusal { place: claim.function.clone(), message: "it has no proof".into() }),
    }
}

impl Document for Certificate {
    const FORMAT: &'static str = "recurra-certificate";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        Ok(())
    }
}
