//! What a batch of random programs showed.

use std::collections::BTreeMap;
use std::fmt;

use crate::check::{Trial, Violation};

/// The counts that tell a real pass from a vacuous one, and the failures.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// How many programs were tried.
    pub programs: u64,
    /// How many made a recursive call when they ran.
    pub recursed: u64,
    /// How many have a function that takes a function.
    pub higher_order: u64,
    /// How many had a finite bound for a run.
    pub finite: u64,
    /// How many had a finite bound for a run that recursed.
    pub recursed_and_finite: u64,
    /// How many had a run that never ended or ran out of fuel.
    pub endless: u64,
    /// How many times each property was tested to a verdict.
    pub checks: BTreeMap<&'static str, u64>,
    /// For each property that failed, its first failure, shrunk.
    pub failures: Vec<Failure>,
}

/// A program that breaks a property.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Failure {
    /// The property.
    pub property: &'static str,
    /// What was seen.
    pub detail: String,
    /// The shrunk program.
    pub program: String,
    /// The positions of the programs that broke the property. It was shrunk from the first.
    pub positions: Vec<u64>,
}

impl Report {
    pub(crate) fn count(&mut self, trial: &Trial) {
        self.programs += 1;
        self.recursed += u64::from(trial.recursed);
        self.higher_order += u64::from(trial.higher_order);
        self.finite += u64::from(trial.finite);
        self.recursed_and_finite += u64::from(trial.recursed_and_finite);
        self.endless += u64::from(trial.endless);
        for property in &trial.checked {
            *self.checks.entry(property).or_default() += 1;
        }
    }
}

impl Failure {
    pub(crate) fn new(position: u64, Violation { property, detail }: Violation, trial: Trial) -> Failure {
        Failure { property, detail, program: trial.program, positions: vec![position] }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (count, what) in [
            (self.programs, "programs"),
            (self.recursed, "recursed"),
            (self.higher_order, "were higher-order"),
            (self.finite, "had a finite bound"),
            (self.recursed_and_finite, "recursed and had a finite bound"),
            (self.endless, "ran out of fuel"),
            (self.failures.iter().map(|failure| failure.positions.len() as u64).sum(), "failed"),
        ] {
            writeln!(formatter, "{count:>9} {what}")?;
        }
        writeln!(formatter, "\nchecks:")?;
        self.checks.iter().try_for_each(|(property, count)| writeln!(formatter, "{count:>9} {property}"))?;
        self.failures.iter().try_for_each(|failure| write!(formatter, "\n{failure}"))
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Failure { property, detail, program, positions } = self;
        let (count, first) = (positions.len(), &positions[..positions.len().min(10)]);
        write!(formatter, "FAILED: {property} ({count} programs, first {first:?})\n{program}\n{detail}\n")
    }
}
