//! The model is trusted, so this is its main test: every real run is a run of the procedures, with the same sizes of
//! arguments and result, and at least the same cost.

use std::path::Path;

use dashu_int::IBig;
use fastrand::Rng;
use recurra_cost::CostModel;
use recurra_ir::{Comparison, Datum};
use recurra_pcf_eval::{Options, Outcome};
use recurra_recurrence::{
    Clause, Condition, Definition, Evaluator, Exit, Expr, Function, Procedure, Sort, Step, System, Variable,
};
use recurra_sized_domains::{Entry, Model};
use recurra_syntax::{DefinitionId, Program};
use rstest::rstest;

use crate::{inputs, model, ocaml, pcf, reported};

/// How many calls of each definition are tried.
const CALLS: usize = 16;
/// More than any of those calls costs.
const REWARD: u64 = 1 << 40;

#[rstest]
fn real_runs_are_runs_of_the_procedures(
    #[values(
        "programs/amortised",
        "programs/higher-order",
        "programs/lists",
        "programs/no-bound",
        "programs/numbers",
        "programs/paper",
        "programs/trees",
        "cliffs",
        "fresh",
        "ocaml",
        "../crates/relational/tests/it/programs"
    )]
    folder: &str,
    #[values("steps", "compare=3,construct=5")] costs: CostModel,
) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../fixtures").join(folder);
    let mut compared = 0;
    for file in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        compared += source(&file).map_or(0, |source| compare(&source, costs));
    }
    assert!(compared >= 2 * CALLS, "only {compared} runs could be compared");
}

fn source(file: &Path) -> Option<Program> {
    let text = || std::fs::read_to_string(file).unwrap();
    match file.extension()?.to_str()? {
        "pcf" => Some(pcf(&text())),
        "ml" => Some(ocaml(&text())),
        _ => None,
    }
}

/// Compares random calls of each definition with the model. Returns how many of them it could evaluate.
fn compare(source: &Program, costs: CostModel) -> usize {
    let queries = reported(source);
    let Model { mut system, entries } = model(source, costs, &queries);
    let watchers: Vec<Function> = entries.iter().enumerate().map(|it| watcher(&system, it)).collect();
    system.functions.extend(watchers);
    let mut machine = recurra_pcf_eval::Evaluator::new(source, costs);
    let mut evaluator = Evaluator::new(&system).with_budget(20_000);
    let (mut rng, mut compared) = (Rng::with_seed(5), 0);
    for (index, (query, entry)) in queries.iter().zip(&entries).enumerate() {
        let (types, _) = source.uncurry(source.definitions[query.definition].ty);
        for size in (0..CALLS).map(|call| call / 3).filter(|_| !types.is_empty()) {
            let arguments = types.iter().map(|ty| inputs::random(source, *ty, size, &mut rng));
            let Some(arguments) = arguments.collect::<Option<Vec<Datum>>>() else { continue };
            let definition = DefinitionId(query.definition as u32);
            let run = machine.call(definition, &arguments, &Options::default().fuel(20_000));
            let measured = entry.sizes.iter().map(|it| it.measure.of(&arguments[it.argument]).unwrap().0);
            let mut sizes: Vec<IBig> = measured.collect();
            let mut cost = IBig::from(run.cost.0) - IBig::from(entry.overhead.0.clone());
            let mut function = entry.function.clone();
            if let (Outcome::Value(Some(value)), false) = (&run.outcome, entry.result_measures.is_empty()) {
                sizes.extend(entry.result_measures.iter().map(|measure| measure.of(value).unwrap().0));
                (function, cost) = (format!("watch_{index}"), cost + REWARD);
            }
            if let Ok(predicted) = evaluator.call(&function, &sizes) {
                let name = &entry.interface.name;
                assert!(predicted >= cost, "{name} on {arguments:?}: {predicted} is below {cost}");
                compared += 1;
            }
        }
    }
    compared
}

/// A procedure that runs an entry's, and pays [`REWARD`] if that returns the sizes which it is given last.
fn watcher(system: &System, (index, entry): (usize, &Entry)) -> Function {
    let names = |stem: &str, count: usize| (0..count).map(|it| format!("{stem}_{it}")).collect::<Vec<_>>();
    let integers = |names: &[String]| -> Vec<Variable> {
        names.iter().map(|name| Variable { sort: Sort::Integer, ..Variable::natural(name) }).collect()
    };
    let count = entry.result_measures.len();
    let (wanted, found) = (names("wanted", count), names("found", count));
    let own = &system.function(&entry.function).unwrap().parameters;
    let same = wanted.iter().zip(&found);
    let same = same.map(|(a, b)| Condition::Compare(Expr::variable(a), Comparison::Eq, Expr::variable(b)));
    let steps = vec![
        Step::Call {
            function: entry.function.clone(),
            arguments: own.iter().map(|parameter| Expr::variable(&parameter.name)).collect(),
            results: (count > 0).then(|| found.clone()),
            span: None,
        },
        Step::Assume(Condition::All(same.collect())),
        Step::Charge { amount: Expr::int(REWARD), span: None },
    ];
    let clause = Clause { locals: integers(&found), steps, exit: Exit::Raise, span: None };
    Function {
        name: format!("watch_{index}"),
        span: None,
        parameters: [own.clone(), integers(&wanted)].concat(),
        definition: Definition::Procedure(Procedure { results: Vec::new(), clauses: vec![clause] }),
    }
}
