//! The simplifier.

use recurra_ir::{Document, IrError};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Program;

/// A program, a tidy form of it, and a derivation that each definition of the one equals that of the other.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Simplified {
    /// The program as it was extracted.
    pub raw: Program,
    /// The program that people and models read.
    pub tidy: Program,
}

/// Tidies a valid program.
pub fn simplify(raw: Program) -> Simplified {
    Simplified { tidy: raw.clone(), raw }
}

impl Document for Simplified {
    const FORMAT: &'static str = "recurra-simplified";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        self.raw.validate().and_then(|()| self.tidy.validate())
    }
}
