//! A closure that an unknown function raises or returns can be called wherever it gets to.

use recurra_cost::CostModel;
use recurra_recurrence::Evaluator;
use recurra_sized_domains::Model;
use rstest::rstest;

use crate::{model, ocaml, reported};

const LIBRARY: &str = "
type task = Idle | Task of int * (unit -> int)
exception Retry of (unit -> int)
exception Tasks of task list
exception Wrapped of exn
let rec relay f n = if n <= 0 then f 0 else relay f (n - 1)
let rec outer f n = if n <= 0 then relay f 2 else outer f (n - 1)
let rec passing f n = if n <= 0 then (try relay f 2 with Not_found -> 0) else passing f (n - 1)
let rec first = function [] -> 0 | Idle :: _ -> 0 | Task (_, k) :: _ -> k ()
";

/// How many calls of `f` and of its closures the last entry pays for.
fn calls(model: &Model) -> u64 {
    let evaluator = Evaluator::new(&model.system).with_constant("cost(f)", 1.into());
    let mut evaluator = evaluator.with_constant("size(f)", 2.into());
    evaluator.call(&model.entries.last().unwrap().function, &[]).unwrap().try_into().unwrap()
}

#[rstest]
#[case::at_once("try f 0 with Retry k -> k ()")]
#[case::in_a_callee("try relay f 2 with Retry k -> k ()")]
#[case::two_callees_down("try outer f 2 with Retry k -> k ()")]
#[case::past_another_handler("try passing f 2 with Retry k -> k ()")]
#[case::within_data("try relay f 2 with Tasks tasks -> first tasks")]
#[case::within_an_exception("try relay f 2 with Wrapped (Retry k) -> k ()")]
#[case::used_after_the_handler("first (try ignore (relay f 2); [] with Tasks tasks -> tasks)")]
#[case::from_a_closure("try relay (fun x -> f x + 1) 2 with Retry k -> k ()")]
#[case::returned("first (relay f 2)")]
#[case::returned_and_raised("try raise (relay f 2) with Retry k -> k ()")]
fn a_closure_of_an_unknown_function_is_paid_for(#[case] body: &str) {
    // The earlier query has made the procedures for these callees, with no handler in sight.
    let source = ocaml(&format!("{LIBRARY}let earlier f = relay f 2 + outer f 2\nlet g f = {body}"));
    let queries = reported(&source);
    for queries in [&queries[..], &queries[queries.len() - 1..]] {
        assert_eq!(calls(&model(&source, CostModel::TICKS, queries)), 2);
    }
}

#[test]
fn without_a_handler_no_raised_closure_is_taken_for_one_of_the_program() {
    let text = "let g f = relay f 2 + first (List.rev [Task (0, fun () -> 0); Idle])";
    let source = ocaml(&format!("{LIBRARY}{text}"));
    assert_eq!(calls(&model(&source, CostModel::TICKS, &reported(&source))), 1);
}
