//! Each event of a by-name run is charged as often as it happens.

use recurra_cbpv::{Builder, Outcome, evaluate};
use recurra_embed_cbn::embed;
use recurra_ir::Document;
use recurra_syntax::compile;
use rstest::rstest;

/// Each digit of a cost counts one kind of event.
const DIGITS: &str = "apply=1,project=10,unfold=100,let=1000,compare=10000,tick=100000";

#[rstest]
#[case::an_argument_at_each_use("(fun x -> x + x) (tick 1; 2)", "4", 200_001)]
#[case::an_unused_argument("(fun x -> 1) (fix x -> x)", "1", 1)]
#[case::one_half_of_a_pair("fst (1, (tick 1; 2))", "1", 10)]
#[case::each_unfolding("(fix f -> fun n -> ifz n then 7 else f (n - 1)) 2", "7", 303)]
#[case::a_let_once("let x = 1 < 2 in if x then x else false", "true", 21_000)]
#[case::a_subject_once("match (tick 1; 2) with 0 -> 0 | 1 -> 1 | n -> n + n", "4", 100_000)]
#[case::a_definition_is_its_text("three + three", "6", 2)]
fn a_run_costs_its_events(#[case] expression: &str, #[case] value: &str, #[case] cost: u64) {
    let text = format!("strategy cbn let three = (fun x -> x) 3 let it = {expression}");
    let program = embed(&compile(&text).unwrap().program, DIGITS.parse().unwrap()).unwrap();
    program.validate().unwrap();
    let main = program.definitions.last().unwrap().binder;
    let mut program = Builder::extend(program);
    let forced = program.force(main);
    let run = evaluate(&program, forced, 1_000);
    assert!(matches!(&run.outcome, Outcome::Returned(found) if found.to_string() == value), "{run:?}");
    assert_eq!(run.cost, cost.into());
}

#[test]
fn a_by_value_program_is_refused() {
    assert_eq!(
        embed(&compile("let x = 1").unwrap().program, Default::default()).unwrap_err().place,
        "strategy"
    );
}
