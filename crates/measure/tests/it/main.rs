//! The search, on functions whose worst case is known.

use recurra_cost::CostModel;
use recurra_measure::{Found, NoInputs, Options, Search};
use rstest::rstest;

fn search(text: &str, size: usize, limit: Option<u64>) -> Result<Vec<Found>, NoInputs> {
    let program = recurra_syntax::compile(text).unwrap().program;
    let mut options = Options::at_sizes(&[size, 2 * size]);
    (options.work, options.fuel) = (1_000_000, 20_000);
    Search::new(&program, CostModel::TICKS)
        .costliest(program.find("f").unwrap(), &options, &|_| limit.map(Into::into))
}

#[rstest]
#[case::falling(
    "let rec f xs = match xs with a :: b :: r -> (if a > b then tick 1 else ()); f (b :: r) | _ -> ()",
    7
)]
#[case::zigzag(
    "let rec f xs = match xs with a :: b :: c :: r -> (if (a < b) <> (b < c) then tick 1 else ()); f (b :: c :: r) | _ -> ()",
    6
)]
#[case::right_spine(
    "type t = L | N of t * t\nlet rec f t = match t with L -> () | N (_, r) -> tick 1; f r",
    8
)]
#[case::rose(
    "type r = R of r list\nlet rec f t = match t with R ts -> tick 1; g ts\nand g ts = match ts with [] -> () | t :: r -> f t; g r",
    8
)]
#[case::nested(
    "let rec g xs = match xs with [] -> () | _ :: r -> tick 1; g r\nlet rec f xs = match xs with [] -> () | x :: r -> g x; f r",
    64
)]
#[case::interval("let rec f lo hi = if lo >= hi then () else (tick 1; f (lo + 1) hi)", 8)]
#[case::constructors(
    "type op = A | B | C | D\nlet rec f xs = match xs with [] -> () | A :: r -> tick 1; f r | _ :: r -> f r",
    8
)]
fn finds_the_worst_case_at_size_eight(#[case] text: &str, #[case] cost: u64) {
    let found = search(text, 8, None).unwrap();
    assert_eq!(found[0].cost, cost.into(), "{:?}", found[0].arguments);
    assert_eq!(found[0].arguments, search(text, 8, None).unwrap()[0].arguments);
}

#[test]
fn an_endless_run_ends_the_search_and_is_kept_if_it_breaks_the_limit() {
    let text = "let rec f n = if n < 6 then () else (tick 1; f n)";
    assert_eq!(search(text, 4, None).unwrap().len(), 1);
    assert!(search(text, 4, Some(10)).unwrap()[1].unfinished);
}

#[rstest]
#[case("let f x g = g x", 2)]
#[case("type t = T of t\nlet f (x : t) = x", 1)]
fn some_types_have_no_inputs(#[case] text: &str, #[case] argument: usize) {
    assert_eq!(search(text, 4, None).unwrap_err(), NoInputs::NotFirstOrder(argument));
}
