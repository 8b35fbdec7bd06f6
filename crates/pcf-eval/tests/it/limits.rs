//! Deep and large runs, on a test thread's small stack.

use recurra_cost::CostModel;
use recurra_pcf_eval::Options;
use rstest::rstest;

use crate::{ending, run};

const FILE: &str = "type peano = Z | S of peano
type tree = Leaf | Node of tree * tree
let rec upto n = ifz n then [] else n :: upto (n - 1)
let rec sum xs = match xs with [] -> 0 | x :: rest -> x + sum rest
let rec peano n = ifz n then Z else S (peano (n - 1))
let rec chain n k = ifz n then k 0 else chain (n - 1) (fun x -> k (x + 1))
let rec square n x = ifz n then x else square (n - 1) (x * x)
let rec shared n = ifz n then Leaf else let t = shared (n - 1) in Node (t, t)
let rec hoard x all = hoard (x + 1) (x :: all)
let kept = upto 10
let rec churn n total = ifz n then total else churn (n - 1) (total + square 7 (sum kept) mod 2)";

#[rstest]
#[case::a_million_deep("sum (upto 1000000)", "500000500000")]
#[case::deep_comparison("peano 100000 < peano 100001", "true")]
#[case::chain_of_closures("chain 200000 (fun x -> x)", "200000")]
#[case::values_that_outlive_collections("churn 10000 0", "10000")]
#[case::squaring("square 64 2", "error: a number grew past the limit of 1048576 bits")]
#[case::hoarding("hoard (square 19 2) []", "error: the run holds more than the limit of 160 MiB of data")]
#[case::value_too_large_to_show("shared 64", "a value")]
#[case::value_too_deep_to_show("peano 1000000", "a value")]
fn a_large_run_ends_clearly(#[case] call: &str, #[case] expected: &str) {
    assert_eq!(ending(&run(FILE, call, CostModel::STEPS, &Options::default())), expected);
}

#[test]
fn a_deep_value_is_given_back_and_dropped() {
    assert_eq!(ending(&run(FILE, "peano 50000", CostModel::STEPS, &Options::default())).len(), 199_999);
}

#[test]
fn comparing_takes_fuel() {
    let run = run(FILE, "shared 64 = shared 64", CostModel::TICKS, &Options::default().fuel(50_000));
    assert_eq!((ending(&run).as_str(), run.steps), ("out of fuel", 50_000));
}

#[test]
fn endless_recursion_meets_the_limit_on_the_stack() {
    let text = format!("let rec f x = {} 1 + f x", "let (a, b, c, d, e, g, h, i) = x in ".repeat(20));
    let ending = ending(&run(&text, "f (1, 2, 3, 4, 5, 6, 7, 8)", CostModel::STEPS, &Options::default()));
    assert!(ending.ends_with("calls deep, past the limit of 160 MiB of stack"), "{ending}");
}

#[test]
fn a_long_chain_of_top_level_values_is_evaluated_once() {
    let text: String = (1..3_000).map(|i| format!("let x{i} = x{0} + x{0} - x{0} + 1\n", i - 1)).collect();
    assert_eq!(
        ending(&run(&format!("let x0 = 0\n{text}"), "x2999", CostModel::STEPS, &Options::default())),
        "2999"
    );
}
