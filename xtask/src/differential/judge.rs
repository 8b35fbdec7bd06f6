//! Compares what Recurra says of a program with what the program did.

use anyhow::Result;
use recurra::{CostModel, Ending, Options, Run, Source};

use super::program::Program;
use super::real::{Calls, Compilers, Outcome, SIZES, exception};

/// The most evaluator steps of one run, which is far more than any program needs.
const FUEL: u64 = 50_000_000;

/// Where the compilers differ, `run` does as `ocamlc` of this version.
const FOLLOWED_VERSION: &str = "4.13";

#[derive(Default)]
pub struct Verdict {
    /// Whether every call was run, and none refused as unsupported.
    pub was_run: bool,
    /// Whether every call got a bound.
    pub was_bounded: bool,
    pub fault: Option<Fault>,
}

#[derive(Clone)]
pub struct Fault {
    pub kind: Kind,
    pub detail: String,
}

/// The kinds of fault, the worse first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// A real call ticked more than the bound or the recurrence allows.
    FalseBound,
    /// `run` gave another value, exception or number of ticks.
    OtherRun,
}

pub fn all(compilers: &Compilers, programs: &[Program]) -> Result<Vec<Verdict>> {
    let [bytecode, native] = compilers.run(programs)?;
    let real = bytecode.chunks(SIZES.len()).zip(native.chunks(SIZES.len()));
    let is_followed = compilers.version.starts_with(FOLLOWED_VERSION);
    let verdict = |(program, (bytecode, native)): (&Program, _)| {
        one(program, [bytecode, native], is_followed || !program.varies())
    };
    Ok(programs.iter().zip(real).map(verdict).collect())
}

fn one(program: &Program, [bytecode, native]: [&[Calls]; 2], is_exact: bool) -> Verdict {
    let source = Source::new("program.ml", program.text());
    let mut options = Options::default();
    options.cost = CostModel::TICKS;
    let (mut verdict, mut faults) = (Verdict { was_run: true, was_bounded: true, fault: None }, Vec::new());
    for (n, (bytecode, native)) in SIZES.into_iter().zip(bytecode.iter().zip(native)) {
        let Ok(run) = recurra::run(&source, &format!("main ({n}) 0"), &options, FUEL) else {
            return Verdict::default();
        };
        let ours = outcome(&run);
        verdict.was_run &= ours.is_some();
        verdict.was_bounded &= run.bound.is_some();
        // The bound is that of `main` at its most general type, so it speaks of a function for `v` too.
        let limits = run.bound.iter().map(ToString::to_string).chain(run.predicted);
        let limit = limits.filter_map(|limit| limit.parse::<i128>().ok()).min();
        for (compiler, calls) in [("ocamlc", bytecode), ("ocamlopt", native)] {
            for (v, real) in ["0", "succ"].into_iter().zip(calls) {
                if let Some(limit) = limit.filter(|limit| *limit < real.ticks.into()) {
                    let detail = format!(
                        "`main ({n}) {v}` ticks {} under {compiler}, above its bound of {limit}",
                        real.ticks
                    );
                    faults.push(Fault { kind: Kind::FalseBound, detail });
                }
            }
        }
        if let Some(ours) = ours.filter(|ours| is_exact && *ours != bytecode[0]) {
            let detail =
                format!("`main ({n}) 0` gives {:?} under ocamlc, and {ours:?} in `run`", bytecode[0]);
            faults.push(Fault { kind: Kind::OtherRun, detail });
        }
    }
    Verdict { fault: faults.into_iter().min_by_key(|fault| fault.kind), ..verdict }
}

/// What a run did, unless it was stopped.
fn outcome(run: &Run) -> Option<Outcome> {
    let ending = match &run.ending {
        Ending::Value(value) => value.as_ref()?.to_string(),
        Ending::Error(message, _) => {
            exception(message.strip_prefix("the exception ")?.strip_suffix(" was raised")?)
        }
        _ => return None,
    };
    Some(Outcome { ticks: u64::try_from(&run.cost.0).ok()?, ending })
}
