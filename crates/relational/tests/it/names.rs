//! A size or a cost is never explained by the name of another argument.

use rstest::rstest;

use crate::{last, meanings, ocaml};

const LIBRARY: &str = "
let rec length xs = match xs with [] -> 0 | _ :: r -> 1 + length r
let rec walk = function [] -> 0 | _ :: r -> 1 + walk r
let rec both xs ys = match (xs, ys) with (_ :: r, _ :: s) -> 1 + both r s | _ -> 0
let rec each g = function [] -> 0 | x :: r -> g x + each g r
";

#[rstest]
#[case::a_callee_has_the_name("let f (xs : int list) = length", &["length of argument 2"])]
#[case::in_a_pattern("let f ((xs : int list), (n : int)) = length", &["length of argument 2"])]
#[case::of_a_function("let f (xs : int -> int) = length", &["length of argument 2"])]
#[case::only_one_is_taken("let f (ys : int list) = both", &["length of xs", "length of argument 3"])]
#[case::a_callee_counts_from_its_own_first("let f (n : int) = walk", &["length of argument 2"])]
#[case::or_has_had_one_already("let f = each (fun x -> x)", &["length of argument 1"])]
#[case::a_local_function("let f (xs : int list) = let g xs = 1 + length xs in g", &["length of argument 2"])]
#[case::a_case("let f (xs : int list) = function [] -> 0 | xs -> length xs", &["length of argument 2"])]
#[case::a_later_let("let f (xs : int list) (p : int list * int) = let (xs, _) = p in length xs", &["length of part 1 of p"])]
#[case::that_hides_a_function(
    "let f (g : int -> int) (p : int list * int) = let (g, _) = p in length g",
    &["length of part 1 of p"]
)]
#[case::in_a_recursion(
    "let rec f (xs : int list) p = let (xs, k) = p in match xs with [] -> k + 0 | _ :: r -> f r (r, k)",
    &["length of part 1 of p"]
)]
#[case::one_name_for_two_parts(
    "let f p = let (a, _) = p in let n = length a in let (_, a) = p in n + length a",
    &["length of a", "length of part 2 of p"]
)]
fn another_arguments_name_is_not_used(#[case] text: &str, #[case] expected: &[&str]) {
    assert_eq!(meanings(&last(&ocaml(&format!("{LIBRARY}{text}")))), expected);
}

#[rstest]
#[case::another_name_for_a_function("let f = length", "length of xs")]
#[case::borrowed("let f (n : int) = length", "length of xs")]
#[case::given_by_a_let("let f (p : int list * int) = let (xs, _) = p in length xs", "length of xs")]
#[case::the_later_of_two_parameters("let f (xs : int list) xs = length xs", "length of xs")]
fn a_name_that_is_free_is_used(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(meanings(&last(&ocaml(&format!("{LIBRARY}{text}")))), [expected]);
}

#[rstest]
#[case::made_up("let f (f2 : int list) ((g : int -> int), (n : int)) = g n", "cost(f2')")]
#[case::borrowed("let f ((g : int -> int), (n : int)) = let k (g : int -> int) = g 0 in k", "cost(f2)")]
fn a_cost_is_not_named_after_another_argument(#[case] text: &str, #[case] expected: &str) {
    let model = last(&ocaml(text));
    assert_eq!(model.system.constants.iter().map(|it| &*it.name).collect::<Vec<_>>(), [expected]);
}
