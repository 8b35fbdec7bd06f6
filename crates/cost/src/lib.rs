//! Cost models: the weight of each kind of event in a run.
//!
//! ```
//! use recurra_cost::{CostModel, Event};
//!
//! let model: CostModel = "apply=1,construct=2".parse()?;
//! assert_eq!(model.weight(Event::Construct), 2);
//! assert_eq!(model.weight(Event::Compare), 0);
//! # Ok::<(), recurra_cost::CostModelError>(())
//! ```

use std::fmt;
use std::str::FromStr;

/// Something that a run may pay for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Event {
    /// One argument of an application.
    Apply,
    /// `fst` or `snd`.
    Project,
    /// One unfolding of a `fix`.
    Unfold,
    /// A local `let`.
    Let,
    /// A comparison.
    Compare,
    /// `::`, or a constructor that has an argument.
    Construct,
    /// One unit of a `tick`.
    Tick,
}

/// The weight of each event. The default is `steps`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct CostModel([u32; EVENTS.len()]);

/// Why a text is not a cost model.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct CostModelError(String);

/// The events' names, in the order of [`Event`].
const EVENTS: [&str; 7] = ["apply", "project", "unfold", "let", "compare", "construct", "tick"];

const NAMED: [(&str, CostModel); 4] = [
    ("steps", CostModel::STEPS),
    ("comparisons", CostModel::COMPARISONS),
    ("allocations", CostModel::ALLOCATIONS),
    ("ticks", CostModel::TICKS),
];

impl CostModel {
    /// The paper's model: applications, projections, unfoldings and local `let`s.
    pub const STEPS: CostModel = CostModel([1, 1, 1, 1, 0, 0, 0]);
    /// Comparisons alone.
    pub const COMPARISONS: CostModel = CostModel([0, 0, 0, 0, 1, 0, 0]);
    /// Constructors that have an argument.
    pub const ALLOCATIONS: CostModel = CostModel([0, 0, 0, 0, 0, 1, 0]);
    /// `tick k` costs k.
    pub const TICKS: CostModel = CostModel([0, 0, 0, 0, 0, 0, 1]);

    /// What one such event costs.
    pub fn weight(&self, event: Event) -> u64 {
        self.0[event as usize].into()
    }

    /// The model's name, if it is one of the named ones.
    pub fn name(&self) -> Option<&'static str> {
        NAMED.iter().find(|(_, model)| model == self).map(|(name, _)| *name)
    }
}

impl Default for CostModel {
    fn default() -> CostModel {
        CostModel::STEPS
    }
}

impl FromStr for CostModel {
    type Err = CostModelError;

    fn from_str(text: &str) -> Result<CostModel, CostModelError> {
        if let Some((_, model)) = NAMED.iter().find(|(name, _)| *name == text.trim()) {
            return Ok(*model);
        }
        let mut weights = [None; EVENTS.len()];
        for part in text.split(',') {
            let Some((event, weight)) =
                part.split_once('=').map(|(event, weight)| (event.trim(), weight.trim()))
            else {
                let names = NAMED.map(|(name, _)| name).join(", ");
                return Err(CostModelError(format!(
                    "`{part}` is not a cost model; give one of {names}, or weights such as apply=1,construct=2"
                )));
            };
            let index = EVENTS.iter().position(|name| *name == event).ok_or_else(|| {
                CostModelError(format!("`{event}` is not an event; the events are {}", EVENTS.join(", ")))
            })?;
            let weight = weight.parse().map_err(|_| {
                CostModelError(format!(
                    "the weight of `{event}` must be a whole number from 0 to {}",
                    u32::MAX
                ))
            })?;
            if weights[index].replace(weight).is_some() {
                return Err(CostModelError(format!("`{event}` is given two weights")));
            }
        }
        Ok(CostModel(weights.map(Option::unwrap_or_default)))
    }
}

impl fmt::Display for CostModel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(name) = self.name() {
            return formatter.write_str(name);
        }
        let weighted = EVENTS.iter().zip(self.0).filter(|(_, weight)| *weight > 0);
        let parts: Vec<String> = weighted.map(|(event, weight)| format!("{event}={weight}")).collect();
        formatter.write_str(&if parts.is_empty() { "apply=0".to_owned() } else { parts.join(",") })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rstest::rstest;

    #[rstest]
    #[case("ticks", "ticks")]
    #[case("compare=1", "comparisons")]
    #[case("construct = 2, apply=1", "apply=1,construct=2")]
    #[case("tick=0", "apply=0")]
    fn prints_in_one_form(#[case] text: &str, #[case] printed: &str) {
        assert_eq!(text.parse::<CostModel>().unwrap().to_string(), printed);
    }

    #[rstest]
    #[case("step", "not a cost model")]
    #[case("aply=1", "not an event")]
    #[case("apply=-1", "whole number")]
    #[case("apply=1,apply=2", "two weights")]
    fn names_the_fault(#[case] text: &str, #[case] message: &str) {
        assert!(text.parse::<CostModel>().unwrap_err().to_string().contains(message));
    }
}
