//! An unknown function may change how values compare, and nothing else may.

use recurra_cost::CostModel;
use recurra_sized_domains::Model;
use rstest::rstest;

use crate::{model, ocaml, reported};

const LIBRARY: &str = "
type cell = { mutable contents : int }
type hidden
let rec work n = if n <= 0 then 0 else (Raml.tick 1.0; work (n - 1))
let rec relay g k = if k <= 0 then g () else relay g (k - 1)
let rec run_all gs = match gs with [] -> () | g :: rest -> g (); run_all rest
let rec keep p xs = match xs with [] -> [] | x :: rest -> if p x then x :: keep p rest else keep p rest
";

/// The models of a function under a cost model that charges comparisons, and under one that does not.
fn models(text: &str) -> [Model; 2] {
    let source = ocaml(&format!("{LIBRARY}let f {text}"));
    [CostModel::STEPS, CostModel::TICKS]
        .map(|costs| model(&source, costs, reported(&source).last_chunk::<1>().unwrap()))
}

fn may_work(model: &Model) -> bool {
    model.system.function("T_work").is_some()
}

#[rstest]
#[case::a_type_variable("g x y n = if x = y then (g (); if x = y then 0 else work n) else 0")]
#[case::an_abstract_type("g (x : hidden) y n = if x < y then (g (); if y > x then 0 else work n) else 0")]
#[case::a_mutable_field("g (x : cell) y n = if x = y then (g (); if x = y then 0 else work n) else 0")]
#[case::in_a_list("g (x : _ list) y n = if x = y then (g (); if x = y then 0 else work n) else 0")]
#[case::in_a_tuple("g (x : int * _) y n = if x = y then (g (); if x = y then 0 else work n) else 0")]
#[case::by_compare("g x y n = if compare x y = 0 then (g (); if compare x y = 0 then 0 else work n) else 0")]
#[case::two_orders("g x y n = let a = compare x y in g (); if a = compare x y then 0 else work n")]
#[case::decided_later(
    "g x y n = let a = x = y in g (); let b = x = y in if a then (if b then 0 else work n) else 0"
)]
#[case::in_a_component(
    "g x y n = let (_, a) = (g (), x = y) in if a then (if x = y then 0 else work n) else 0"
)]
#[case::in_a_callee("g x y n = if x = y then (relay g 3; if x = y then 0 else work n) else 0")]
#[case::in_a_closure("g x y n = if x = y then (relay (fun () -> g 1) 3; if x = y then 0 else work n) else 0")]
#[case::held_by_data("gs x y n = if x = y then (run_all gs; if x = y then 0 else work n) else 0")]
#[case::before_it_raises("g x y n = if x = y then (try g () with _ -> if x = y then 0 else work n) else 0")]
#[case::before_a_callee_raises(
    "g x y n = if x = y then (try relay g 3 with _ -> if x = y then 0 else work n) else 0"
)]
#[case::at_a_later_argument(
    "g x y n = let h = g 1 in if x = y then (h 2; if x = y then 0 else work n) else 0"
)]
fn a_comparison_is_forgotten(#[case] text: &str) {
    assert!(models(text).iter().all(may_work));
}

#[rstest]
#[case::before_both("g x y n = g (); if x = y then (if x = y then 0 else work n) else 0")]
#[case::after_both(
    "g x y n = let a = x = y in let b = x = y in g (); if a then (if b then 0 else work n) else 0"
)]
#[case::known_code(
    "g x y n = g (); if x = y then (relay (fun () -> ()) 3; if x = y then 0 else work n) else 0"
)]
#[case::known_code_in_data("x y n = if x = y then (run_all [ignore]; if x = y then 0 else work n) else 0")]
#[case::characters("g (x : char) y n = if x = y then (g (); if x = y then 0 else work n) else 0")]
#[case::lists_of_strings(
    "g (x : string list) y n = if x = y then (g (); if x = y then 0 else work n) else 0"
)]
fn a_comparison_is_remembered(#[case] text: &str) {
    assert!(!models(text).iter().any(may_work));
}

#[rstest]
#[case::undisturbed(
    "g p xs = g (); let a = keep (fun x -> x < p) xs in (a, keep (fun x -> x >= p) xs)",
    true
)]
#[case::integers(
    "g (p : int) xs = let a = keep (fun x -> x < p) xs in g (); (a, keep (fun x -> x >= p) xs)",
    true
)]
#[case::between("g p xs = let a = keep (fun x -> x < p) xs in g (); (a, keep (fun x -> x >= p) xs)", false)]
#[case::in_a_callee(
    "g p xs = let a = keep (fun x -> x < p) xs in relay g 3; (a, keep (fun x -> x >= p) xs)",
    false
)]
#[case::in_the_first(
    "g p xs = let a = keep (fun x -> g (); x < p) xs in (a, keep (fun x -> x >= p) xs)",
    false
)]
#[case::in_the_last(
    "g p xs = let a = keep (fun x -> x < p) xs in (a, keep (fun x -> g (); x >= p) xs)",
    false
)]
#[case::by_compare(
    "g p xs = let a = keep (fun x -> compare x p < 0) xs in g (); (a, keep (fun x -> compare x p >= 0) xs)",
    false
)]
#[case::with_limits_that_differ(
    "g p q xs = let c = compare p q in g (); let d = compare p q in (keep (fun x -> x < c) xs, keep (fun x -> x >= d) xs)",
    false
)]
fn filters_share_a_list_unless_it_may_change(#[case] text: &str, #[case] is_shared: bool) {
    for model in models(text) {
        let mut parameters = model.system.functions.iter().flat_map(|function| &function.parameters);
        assert_eq!(parameters.any(|it| it.meaning.ends_with("that pass the test")), is_shared);
    }
}
