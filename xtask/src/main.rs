//! Recurra's development tasks: `cargo xtask --help`.

mod bench;
mod differential;
mod dist;
mod generated;
mod ocaml_values;
mod pipeline;
mod survey;
mod theorems;
mod workspace;

use std::path::PathBuf;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Pass programs through every stage by way of JSON files, and compare measured with predicted cost
    Pipeline(pipeline::Arguments),
    /// Try the paper's theorems, and the soundness of the bounds, on random programs
    Theorems(theorems::Arguments),
    /// Rewrite the JSON Schemas and the plot in docs/
    Generate {
        /// Fail if a file is out of date, and write nothing
        #[arg(long)]
        check: bool,
    },
    /// Measure speed and memory against their targets
    Bench(bench::Arguments),
    /// Compare the values of the OCaml fixtures with those of the real `ocaml`
    OcamlValues(ocaml_values::Arguments),
    /// Run random OCaml under `ocamlc` and `ocamlopt`, and compare it with `run` and with the bound
    Differential(differential::Arguments),
    /// Count the functions proved, unsolved and unsupported in a directory, and fail on a crash or a hang
    Survey(survey::Arguments),
    /// Build an archive with the binary, the docs and the shell completions
    Dist {
        /// Where to put it [default: target/dist]
        #[arg(long)]
        out: Option<PathBuf>,
    },
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Pipeline(arguments) => pipeline::pipeline(&arguments),
        Task::Theorems(arguments) => theorems::theorems(&arguments),
        Task::Generate { check } => generated::generate(check),
        Task::Bench(arguments) => bench::bench(&arguments),
        Task::OcamlValues(arguments) => ocaml_values::ocaml_values(&arguments),
        Task::Differential(arguments) => differential::differential(&arguments),
        Task::Survey(arguments) => survey::survey(&arguments),
        Task::Dist { out } => dist::dist(out),
    }
}
