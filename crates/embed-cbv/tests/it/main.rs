//! Each event of a by-value run is charged once, at its weight.

use recurra_cbpv::{Body, Outcome, evaluate};
use recurra_embed_cbv::embed;
use recurra_ir::Document;
use recurra_syntax::compile;
use rstest::rstest;

/// Each digit of a cost counts one kind of event.
const DIGITS: &str = "apply=1,project=10,let=100,compare=1000,construct=10000,tick=100000";

#[rstest]
#[case::applications("(fun x y -> x - y) 5 2", "3", 2)]
#[case::projections("fst (snd (1, (2, 3)))", "2", 20)]
#[case::one_let_for_two_names("let x = 1 and y = 2 in x + y", "3", 100)]
#[case::local_recursion("let rec f n = ifz n then 7 else g n and g n = f (n - 1) in f 2", "7", 105)]
#[case::comparison("[1] < [2]", "true", 21_000)]
#[case::patterns_are_free("match (1, 2) with (0, x) -> x | (_, 2) -> 5 | _ -> 6", "5", 0)]
#[case::constructors("B (0 :: [1; 2], A)", "B ([0; 1; 2], A)", 40_000)]
#[case::ticks("tick 3; 4", "4", 300_000)]
#[case::naming_is_free("three + three", "6", 0)]
fn a_run_costs_its_events(#[case] expression: &str, #[case] value: &str, #[case] cost: u64) {
    let text = format!("type t = A | B of nat list * t let three = (fun x -> x) 3 let it = {expression}");
    let program = embed(&compile(&text).unwrap().program, DIGITS.parse().unwrap()).unwrap();
    program.validate().unwrap();
    let Body::Run(computation) = program.definitions.last().unwrap().body else { panic!("nothing to run") };
    let run = evaluate(&program, computation, 1_000);
    assert!(matches!(&run.outcome, Outcome::Returned(found) if found.to_string() == value), "{run:?}");
    assert_eq!(run.cost, cost.into());
}

#[test]
fn a_literal_operand_stays_a_literal() {
    let program = embed(&compile("let f n = n - 1").unwrap().program, Default::default()).unwrap();
    assert!(program.to_string().contains("= n - 1 in"), "{program}");
}

#[test]
fn a_by_name_program_is_refused() {
    let program = compile("strategy cbn let x = 1").unwrap().program;
    assert_eq!(embed(&program, Default::default()).unwrap_err().place, "strategy");
}
