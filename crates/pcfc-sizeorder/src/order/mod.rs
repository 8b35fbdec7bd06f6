//! The size order `M <= N`: derivations as data, their checker, and a search for them.
//!
//! Variables carry their types, so a judgement needs no context: it speaks of all values of its free variables.
//!
//! ```
//! use recurra_pcfc_sizeorder::order::{RuleSet, derive};
//! use recurra_pcfc_sizeorder::{Builder, Sizes, Term};
//!
//! let mut terms = Builder::new(Sizes::Paper);
//! let (three, nat) = (terms.nat(3), terms.nat_type());
//! let infinity = terms.infinity(nat);
//! let derivation = derive(&terms, three, infinity).expect("everything is below infinity");
//! assert_eq!(derivation.check(), Ok(vec![RuleSet::Paper]));
//! assert!(derive(&terms, infinity, three).is_none());
//! ```

pub(crate) mod axioms;
mod check;
pub(crate) mod copy;
pub(crate) mod proofs;
mod rule;
mod search;
pub(crate) mod terms;

use std::fmt;

use recurra_ir::{Document, IrError};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use self::copy::Sides;
pub use self::rule::{Rule, RuleSet};
pub use self::search::derive;
use crate::{NodeId, Program};

/// A list of judgements, each of which follows from earlier ones by a rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Derivation {
    /// The tables that hold the terms. These may be open, share parts and reuse a variable.
    pub terms: Program,
    /// The steps, premises first.
    pub steps: Vec<Step>,
    /// The positions of the steps that are claimed. They rest on no hypothesis.
    pub conclusions: Vec<usize>,
}

/// `left <= right` or `left = right`, and why.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Step {
    /// The rule.
    pub rule: Rule,
    /// The smaller term.
    pub left: NodeId,
    /// How the two are related.
    #[serde(default)]
    pub relation: Relation,
    /// The larger term.
    pub right: NodeId,
    /// The positions of earlier steps.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub premises: Vec<usize>,
}

/// What a step says of its terms. An equality serves wherever an inequality is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    /// `left <= right`.
    #[default]
    Below,
    /// The size order holds in both directions.
    Equal,
}

/// Why a derivation is not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{place}: {reason}")]
#[non_exhaustive]
pub struct Refusal {
    /// The position of the step at fault, if the fault lies in a step.
    pub step: Option<usize>,
    /// The step with its rule, or else the node, conclusion or definition at fault.
    pub place: String,
    /// What is wrong there.
    pub reason: String,
}

impl Refusal {
    pub(crate) fn at(place: impl Into<String>, reason: impl Into<String>) -> Refusal {
        Refusal { step: None, place: place.into(), reason: reason.into() }
    }

    pub(crate) fn of_step(position: usize, step: &Step, reason: impl Into<String>) -> Refusal {
        Refusal { step: Some(position), ..Refusal::at(format!("step {position} ({})", step.rule), reason) }
    }
}

impl From<Refusal> for IrError {
    fn from(refusal: Refusal) -> IrError {
        IrError::new(refusal.place, refusal.reason)
    }
}

impl Document for Derivation {
    const FORMAT: &'static str = "recurra-derivation";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        Ok(self.check().map(drop)?)
    }
}

/// One line for each step. Shared terms are written out, so this suits small derivations.
impl fmt::Display for Derivation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Err(error) = self.terms.validate() {
            return writeln!(formatter, "{error}");
        }
        let show = |node: NodeId| {
            if node.index() < self.terms.nodes.len() && copy::written_size(&self.terms, node).is_some() {
                self.terms.show(node).split_whitespace().collect::<Vec<_>>().join(" ")
            } else {
                format!("[node {}]", node.0)
            }
        };
        for (position, step) in self.steps.iter().enumerate() {
            let sign = if step.relation == Relation::Equal { "=" } else { "<=" };
            write!(
                formatter,
                "{position}. {} {sign} {}  by {}",
                show(step.left),
                show(step.right),
                step.rule
            )?;
            step.premises.iter().try_for_each(|premise| write!(formatter, " {premise}"))?;
            writeln!(formatter)?;
        }
        Ok(())
    }
}
