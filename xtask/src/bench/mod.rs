//! The benchmarks. Each figure is the best of a few runs, and each ratio compares runs made side by side.

mod commands;
mod scaling;
mod solving;
mod timing;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::ValueEnum;

#[derive(clap::Args)]
pub struct Arguments {
    /// The benchmarks to run [default: all]
    #[arg(value_enum)]
    names: Vec<Name>,
    /// The binary of the released commit [default: built under target/released]
    #[arg(long)]
    released: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Name {
    /// Solving typed-in recurrences, beside SymPy (needs python3 with sympy)
    Recurrences,
    /// Analysing programs, and checking their certificates
    Programs,
    /// Ten times the input
    Scaling,
    /// Two cores against one
    Parallel,
    /// The evaluator against OCaml's bytecode interpreter (needs ocamlc)
    Evaluator,
    /// Files of the standard library against `ocamlc -c` (needs ocamlc)
    Stdlib,
    /// Processor time against the released commit (needs ocamlc and git)
    Released,
}

/// One line of the table.
struct Figure {
    what: String,
    value: f64,
    unit: &'static str,
    /// The most that the value may be.
    target: Option<f64>,
    detail: String,
}

impl Figure {
    fn milliseconds(what: &str, seconds: f64, target: f64, detail: String) -> Figure {
        Figure { what: what.to_owned(), value: seconds * 1e3, unit: " ms", target: Some(target), detail }
    }

    fn time_ratio(what: &str, seconds: f64, against: f64, target: Option<f64>) -> Figure {
        let detail = format!("{:.1} ms against {:.1} ms", seconds * 1e3, against * 1e3);
        Figure { what: what.to_owned(), value: seconds / against, unit: "x", target, detail }
    }
}

pub fn bench(arguments: &Arguments) -> Result<()> {
    let names = if arguments.names.is_empty() { Name::value_variants() } else { &arguments.names };
    println!("| figure | measured | target | detail |\n|---|---|---|---|");
    let mut missed = 0;
    for name in names {
        let figures = match name {
            Name::Recurrences => solving::recurrences(),
            Name::Programs => solving::programs(),
            Name::Scaling => scaling::scaling(),
            Name::Parallel => commands::parallel(),
            Name::Evaluator => commands::evaluator(),
            Name::Stdlib => commands::stdlib(),
            Name::Released => commands::released(arguments.released.as_deref()),
        };
        for Figure { what, value, unit, target, detail } in figures? {
            let misses = target.is_some_and(|target| value > target);
            missed += usize::from(misses);
            let target = target.map_or(String::new(), |target| {
                format!("{target}{unit}{}", if misses { ", missed" } else { "" })
            });
            println!("| {what} | {value:.2}{unit} | {target} | {detail} |");
        }
    }
    ensure!(missed == 0, "{missed} targets are missed");
    Ok(())
}
