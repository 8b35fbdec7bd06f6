//! `cargo xtask theorems`: more random programs than the tests run.

use anyhow::ensure;
use recurra_theorems::Suite;

#[derive(clap::Args)]
pub struct Arguments {
    /// How many programs to try the paper's theorems on
    #[arg(long, default_value_t = 10_000)]
    programs: u64,
    /// How many programs to hold recurrences against real calls on [default: a tenth of --programs]
    #[arg(long)]
    recurrences: Option<u64>,
    /// How many programs to solve, and to hold bounds against real calls on [default: a hundredth of --programs]
    #[arg(long)]
    bounds: Option<u64>,
    /// Which series of programs to take
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The position of the first program in the series; a failure names its own
    #[arg(long, default_value_t = 0)]
    from: u64,
}

/// Prints a report for each suite, and fails if a property does.
pub fn theorems(&Arguments { programs, recurrences, bounds, seed, from }: &Arguments) -> anyhow::Result<()> {
    let batches = [
        (Suite::Theorems, "The paper's theorems", programs),
        (Suite::Recurrences, "Recurrences against real calls", recurrences.unwrap_or(programs / 10)),
        (Suite::Bounds, "Bounds against real calls", bounds.unwrap_or(programs / 100)),
    ];
    let mut failures = 0;
    for (suite, title, count) in batches.into_iter().filter(|(.., count)| *count > 0) {
        println!("{title}, seed {seed}:");
        let report = suite.run(from..from.saturating_add(count), seed);
        println!("{report}");
        failures += report.failures.len();
    }
    ensure!(failures == 0, "some properties failed; each is shown above with a shrunk program");
    Ok(())
}
