//! Calls on data, the arguments of a written call, and traces.

use recurra_cost::CostModel;
use recurra_ir::{Datum, Literal, Nat};
use recurra_pcf_eval::{Evaluator, Options};
use recurra_syntax::compile;
use rstest::rstest;

use crate::{ending, run, runnable};

fn number(value: u64) -> Datum {
    Datum::Literal(Literal::Nat(value.into()))
}

#[test]
fn one_evaluator_makes_many_independent_calls() {
    let text = "type t = A | B of nat
        let rec least x xs = match xs with [] -> x | y :: ys -> least (if y < x then y else x) ys
        let succ n = n + 1";
    let program = compile(text).unwrap().program;
    let mut evaluator = Evaluator::new(&program, CostModel::STEPS);
    let mut call = |name, arguments: &[Datum]| {
        let run = evaluator.call(program.find(name).unwrap(), arguments, &Options::default());
        format!("{} at {}", ending(&run), run.cost)
    };
    let lists = |lists: &[u64]| Datum::List(lists.iter().map(|n| Datum::List(vec![number(*n)])).collect());
    assert_eq!(call("least", &[number(5), Datum::List(vec![number(3), number(4)])]), "3 at 6");
    assert_eq!(call("least", &[Datum::List(vec![number(2)]), lists(&[7, 1])]), "[1] at 6");
    assert_eq!(call("least", &[number(5)]), "<fun> at 1");
    assert_eq!(call("succ", &[lists(&[])]), "error: `succ` cannot take argument 1 as given at 0");
    assert_eq!(call("succ", &[number(1), number(2)]), "error: `succ` cannot take argument 2 as given at 0");
    assert_eq!(call("succ", &[number(u64::MAX)]), "18446744073709551616 at 1");
}

#[rstest]
#[case("", "3", 0)]
#[case("strategy cbn", "3", 8)]
fn an_argument_has_a_value_and_a_cost_of_use(#[case] strategy: &str, #[case] value: &str, #[case] cost: u64) {
    let text = format!("{strategy} let rec count n = ifz n then 0 else 1 + count (n - 1)");
    let call = runnable(&text, "count (count 3)");
    let run =
        Evaluator::new(&call.program, CostModel::STEPS).argument(call.arguments[0], &Options::default());
    assert_eq!((ending(&run).as_str(), run.cost), (value, Nat::from(cost)));
}

#[rstest]
#[case::tree("let rec f n = ifz n / 2 then 0 else f (n - 1) + f (n - 2)", 9, "3:2 0>2:2 1>1:0 1>0:0 0>1:0")]
#[case::full("let rec f n = ifz n / 2 then 0 else f (n - 1) + f (n - 2)", 1, "3:4")]
#[case::tail_calls("let g n = let m = n in m let f n = g (g n + 1)", 9, "3:2 0>3:1 0>4:1")]
#[case::anonymous("let f = rec g n -> ifz n / 2 then 0 else g (n - 2)", 9, "3:1 0>1:0")]
#[case::raised("exception E let g n = raise E let f n = (try g n with E -> 0) + fst (1, 2)", 9, "3:2 0>3:0")]
#[case::by_name("strategy cbn let rec f n = ifz n / 2 then 0 else f (n - 2)", 9, "3:2 0>1:0")]
fn a_trace_has_each_call_with_its_parent_and_own_cost(
    #[case] text: &str,
    #[case] room: usize,
    #[case] calls: &str,
) {
    let trace = run(text, "f 3", CostModel::STEPS, &Options::default().trace(room)).trace;
    let shown = trace.iter().map(|call| {
        let parent = call.parent.map(|parent| format!("{parent}>")).unwrap_or_default();
        format!("{parent}{}:{}", call.arguments[0], call.cost)
    });
    assert_eq!(shown.collect::<Vec<_>>().join(" "), calls);
}
