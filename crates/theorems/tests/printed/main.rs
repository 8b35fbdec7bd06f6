//! Every recurrence, induction step, growth and `returns` line that is printed, beside numbers.
//!
//! `RECURRA_PRINTED=0..2000` tries those random programs in place of the quick batch, and every fixture under more
//! options.

#[allow(dead_code, unused_imports, reason = "only the text of a program is needed here")]
#[path = "../../src/choices.rs"]
mod choices;
#[allow(dead_code, unused_imports, reason = "only the text of a program is needed here")]
#[path = "../../src/generate/mod.rs"]
mod generate;
mod growths;
mod lines;
mod program;
mod returns;
mod steps;

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};

use dashu_int::IBig;
use recurra::{Options, Recurrence, Sizes, Source};
use recurra_recurrence::{Evaluator, parse_system};

/// How often each property was tried to a verdict, and where it failed.
#[derive(Default)]
struct Tally {
    subject: String,
    tried: BTreeMap<&'static str, usize>,
    failures: Vec<String>,
}

impl Tally {
    fn require(&mut self, property: &'static str, holds: bool, detail: impl FnOnce() -> String) {
        *self.tried.entry(property).or_default() += 1;
        let heading = || format!("{}: not so that {property}", self.subject);
        if !holds && !self.failures.iter().any(|known| known.starts_with(&heading())) {
            // A long run shows its failures as it goes.
            eprintln!("{}", heading());
            self.failures.push(format!("{}\n  {}", heading(), detail()));
        }
    }

    #[track_caller]
    fn passes(&self, properties: &[&str]) {
        println!("{:#?}", self.tried);
        assert!(self.failures.is_empty(), "{}", self.failures.join("\n"));
        properties
            .iter()
            .for_each(|property| assert!(self.tried.contains_key(property), "untried: {property}"));
    }
}

const ALL: [&str; 5] = [program::COVERS, program::SOLVED, steps::HOLDS, growths::BOUNDS, returns::HOLDS];

fn long_run() -> Option<Range<u64>> {
    let range = std::env::var("RECURRA_PRINTED").ok()?;
    let (first, end) = range.split_once("..").expect("RECURRA_PRINTED is a range, such as 0..2000");
    Some(first.parse().unwrap()..end.parse().unwrap())
}

fn options(cost: &str, sizes: Sizes) -> Options {
    let mut options = Options::default();
    (options.cost, options.sizes) = (cost.parse().unwrap(), sizes);
    options
}

fn sources(directory: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = directory.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let within = |path: PathBuf| if path.is_dir() { sources(&path) } else { vec![path] };
    paths.into_iter().flat_map(within).filter(|path| recurra::Language::of(path).is_some()).collect()
}

fn check_files(directory: &str) {
    let mut all = vec![options("steps", Sizes::Relational)];
    if long_run().is_some() {
        all.extend([options("comparisons", Sizes::Relational), options("steps", Sizes::Paper)]);
    }
    let mut tally = Tally::default();
    for path in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join(directory)) {
        let source =
            Source::new(path.file_name().unwrap().to_str().unwrap(), std::fs::read_to_string(&path).unwrap());
        all.iter().for_each(|options| program::check(&source, options, &mut tally));
    }
    tally.passes(&ALL);
}

#[test]
fn what_is_printed_of_the_fixtures_is_true() {
    check_files("../../fixtures");
}

#[test]
fn what_is_printed_of_misleading_programs_is_true() {
    check_files("tests/printed/misleading");
}

#[test]
fn what_is_printed_of_random_programs_is_true() {
    let mut tally = Tally::default();
    for seed in long_run().unwrap_or(0..12) {
        let made = generate::source(&mut choices::Choices::random(seed), generate::Purpose::Bounds);
        let extension = if made.dialect == generate::Dialect::Ocaml { "ml" } else { "pcf" };
        let mut options = options("steps", if seed % 4 == 3 { Sizes::Paper } else { Sizes::Relational });
        options.cost = made.costs;
        let known = tally.failures.len();
        program::check(&Source::new(format!("{seed}.{extension}"), &made.text), &options, &mut tally);
        tally.failures[known..]
            .last_mut()
            .into_iter()
            .for_each(|failure| *failure += &format!("\n{}", made.text));
    }
    tally.passes(&ALL);
}

#[test]
fn what_is_printed_of_typed_in_recurrences_is_true() {
    const READS_BACK: &str = "the printed recurrence has the values of the typed one";
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures/recurrences.jsonl");
    let mut tally = Tally::default();
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        tally.subject = case["equations"].as_str().unwrap().to_owned();
        let recurrence = Recurrence::solve(&tally.subject).unwrap();
        let finding = recurrence.finding();
        let text: String = finding.recurrence.iter().map(|line| format!("{line}\n")).collect();
        let printed = parse_system(&text).unwrap().system;
        let (entry, constants) = (&printed.functions[0], printed.constants.iter());
        let values: Vec<(String, IBig)> =
            constants.map(|constant| (constant.name.clone(), 2.into())).collect();
        let mut evaluator = values
            .iter()
            .fold(Evaluator::new(&printed), |all, (name, value)| all.with_constant(name, value.clone()));
        for size in 0..10 {
            let arguments = vec![IBig::from(size); entry.parameters.len()];
            let Ok(value) = recurrence.at(&arguments, &values).unwrap().value else { continue };
            tally.require(READS_BACK, evaluator.call(&entry.name, &arguments) == Ok(value), || text.clone());
        }
        if let Some(proof) = finding.proof() {
            let typed = &recurrence.certificate().system;
            growths::check(
                proof,
                &typed.function(&entry.name).unwrap().parameters,
                &typed.constants,
                &mut tally,
            );
        }
    }
    tally.passes(&[READS_BACK, growths::BOUNDS]);
}
