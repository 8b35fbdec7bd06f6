//! The paper's theorems, and the soundness of Recurra's bounds, tried on random programs.
//!
//! ```
//! use recurra_theorems::Suite;
//!
//! let report = Suite::Theorems.run(0..5, 1);
//! assert!(report.failures.is_empty(), "{report}");
//! ```

mod check;
mod choices;
mod direct;
mod generate;
mod report;

use std::panic::{AssertUnwindSafe, catch_unwind};

pub use direct::extract_directly;
pub use report::{Failure, Report};

use check::{Trial, Violation};
use choices::Choices;

/// A kind of random program, with the properties that are tried on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Suite {
    /// The paper's theorems. Four programs in five are PCF, by value or by name, and the rest are CBPV.
    Theorems,
    /// The recurrences of `.pcf` and OCaml functions, under either size model, against real calls.
    Recurrences,
    /// The same, and then the solver's bounds and size relations. This takes far longer.
    Bounds,
}

impl Suite {
    /// Tries the programs at these positions in the endless series that the seed stands for.
    pub fn run(self, positions: impl IntoIterator<Item = u64>, seed: u64) -> Report {
        let (mut report, series) = (Report::default(), fastrand::Rng::with_seed(seed).u64(..) ^ self as u64);
        for position in positions {
            let mut choices = Choices::random(fastrand::Rng::with_seed(series ^ position << 2).u64(..));
            let (outcome, trial) = self.attempt(&mut choices, None);
            report.count(&trial);
            let Err(violation) = outcome else { continue };
            match report.failures.iter_mut().find(|known| known.property == violation.property) {
                Some(known) => known.positions.push(position),
                None => report.failures.push(self.shrunk(choices, Failure::new(position, violation, trial))),
            }
        }
        report
    }

    fn attempt(self, choices: &mut Choices, sought: Option<&'static str>) -> (Result<(), Violation>, Trial) {
        let mut trial = Trial::seeking(sought);
        let outcome = catch_unwind(AssertUnwindSafe(|| match self {
            Suite::Theorems => check::theorems(choices, &mut trial),
            Suite::Recurrences => check::recurrences(choices, &mut trial),
            Suite::Bounds => check::bounds(choices, &mut trial),
        }));
        (outcome.unwrap_or_else(|panic| Err(Violation::panic(&*panic))), trial)
    }

    /// The shortest program that is found to break the same property.
    fn shrunk(self, choices: Choices, mut failure: Failure) -> Failure {
        let attempts = if self == Suite::Bounds { 400 } else { 1_500 };
        choices.shrink(attempts, |choices| match self.attempt(choices, Some(failure.property)) {
            (Err(violation), trial) if violation.property == failure.property => {
                if trial.program.len() <= failure.program.len() {
                    failure = Failure::new(failure.positions[0], violation, trial);
                }
                true
            }
            _ => false,
        });
        failure
    }
}
