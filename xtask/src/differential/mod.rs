//! Random OCaml programs, run under the real compilers and compared with `run` and with the bound.

mod corners;
mod functions;
mod judge;
mod program;
mod real;

use anyhow::{Result, ensure};
use rayon::prelude::{ParallelIterator, ParallelSlice};

use self::corners::CORNERS;
use self::judge::{Fault, Verdict};
use self::program::Program;
use self::real::Compilers;

/// How many programs go into one file for the compilers.
const BATCH: usize = 100;

/// The least share of programs that must get a bound. Agreement says little if most are refused.
const LEAST_BOUNDED: f64 = 0.75;

#[derive(clap::Args)]
pub struct Arguments {
    /// How many programs to try
    #[arg(long, default_value_t = 20_000)]
    programs: u64,
    /// The seed of the first; each next program takes the next number
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// Use only this corner of OCaml, besides ticks, arithmetic and exceptions
    #[arg(long, value_parser = clap::builder::PossibleValuesParser::new(CORNERS.iter().map(|corner| corner.name)))]
    only: Option<String>,
    /// How many failures to shrink and show
    #[arg(long, default_value_t = 3)]
    show: usize,
}

pub fn differential(arguments: &Arguments) -> Result<()> {
    let compilers = Compilers::find()?;
    let seeds: Vec<u64> = (0..arguments.programs).map(|offset| arguments.seed.wrapping_add(offset)).collect();
    let program = |seed: &u64| Program::generate(*seed, arguments.only.as_deref());
    let batches = seeds
        .par_chunks(BATCH)
        .map(|seeds| judge::all(&compilers, &seeds.iter().map(program).collect::<Vec<_>>()));
    let verdicts: Vec<Verdict> = batches.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();

    let mut failures: Vec<(&u64, &Fault)> = seeds
        .iter()
        .zip(&verdicts)
        .filter_map(|(seed, verdict)| Some((seed, verdict.fault.as_ref()?)))
        .collect();
    failures.sort_by_key(|(_, fault)| fault.kind);
    for (seed, fault) in failures.iter().take(arguments.show) {
        let (program, fault) = shrink(&compilers, program(seed), (*fault).clone())?;
        eprintln!("(* seed {seed}: {} *)\n{}", fault.detail, program.text());
    }
    let count = |test: fn(&Verdict) -> bool| verdicts.iter().filter(|verdict| test(verdict)).count();
    let (run, bounded) = (count(|verdict| verdict.was_run), count(|verdict| verdict.was_bounded));
    println!(
        "{} programs under ocamlc and ocamlopt {}: {run} were run and {bounded} bounded; {} cost more than their bound, \
         and {} others ran differently.",
        seeds.len(),
        compilers.version,
        count(|verdict| verdict.fault.as_ref().is_some_and(|fault| fault.kind == judge::Kind::FalseBound)),
        count(|verdict| verdict.fault.as_ref().is_some_and(|fault| fault.kind == judge::Kind::OtherRun)),
    );
    ensure!(failures.is_empty(), "{} programs disagree", failures.len());
    ensure!(
        arguments.only.is_some() || bounded as f64 >= LEAST_BOUNDED * seeds.len() as f64,
        "too few programs got a bound"
    );
    Ok(())
}

/// A program with a fault of the same kind, none of whose simplifications has one.
fn shrink(compilers: &Compilers, mut program: Program, mut fault: Fault) -> Result<(Program, Fault)> {
    loop {
        let candidates = program.simplifications();
        let mut verdicts = judge::all(compilers, &candidates)?.into_iter().zip(candidates);
        let alike = |(verdict, smaller): (Verdict, Program)| {
            Some((smaller, verdict.fault.filter(|it| it.kind == fault.kind)?))
        };
        match verdicts.find_map(alike) {
            Some(smaller) => (program, fault) = smaller,
            None => return Ok((program, fault)),
        }
    }
}
