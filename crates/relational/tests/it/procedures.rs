//! What the procedures say: which sizes they take, and what their clauses pay and return.

use recurra_cost::CostModel;
use recurra_recurrence::{Definition, Step};
use recurra_sized_domains::Model;
use rstest::rstest;

use crate::{last, meanings, model, ocaml, pcf, reported};

const LIBRARY: &str = "
type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys
let rec map f xs = match xs with [] -> [] | x :: rest -> f x :: map f rest
let rec filter f xs = match xs with [] -> [] | x :: rest -> if f x then x :: filter f rest else filter f rest
let rec fold f acc xs = match xs with [] -> acc | x :: rest -> fold f (f acc x) rest
let rec count n = ifz n then 0 else count (n - 1)
";

fn with_library(text: &str) -> Model {
    last(&pcf(&format!("{LIBRARY}{text}")))
}

#[track_caller]
fn assert_has(model: &Model, fragment: &str) {
    let text = model.system.to_string();
    assert!(text.contains(fragment), "`{fragment}` is not in\n{text}");
}

#[test]
fn a_partition_returns_two_related_lengths() {
    let text = "let rec split p xs = match xs with [] -> ([], []) | x :: rest ->
                  let (a, b) = split p rest in if x < p then (x :: a, b) else (a, x :: b)";
    let expected = "\
T_split(n) -> (r, u)
  | assume n = 0; return (0, 0)
  | assume n >= 1; pay 3; (a, b) = T_split(n - 1); return (a + 1, b)
  | assume n >= 1; pay 3; (a, b) = T_split(n - 1); return (a, b + 1)
";
    assert_eq!(last(&pcf(text)).system.to_string(), expected);
}

#[rstest]
#[case::an_accumulator_does_not_matter("let f acc xs = fold (fun a x -> a + x) acc xs", &["length of xs"])]
#[case::one_subtree(
    "let rec f t = match t with Leaf -> 0 | Node (l, _, _) -> f l",
    &["height of t"]
)]
#[case::both_subtrees(
    "let rec f t = match t with Leaf -> 0 | Node (l, _, r) -> f l + f r",
    &["number of nodes in t"]
)]
#[case::constructors(
    "type e = X | Neg of e | Add of e * e
     let rec f e = match e with X -> 0 | Neg a -> f a | Add (a, b) -> f a + f b",
    &["number of Neg in e", "number of Add in e"]
)]
#[case::mutual_types(
    "type rose = Rose of rose list
     let rec f t = match t with Rose children -> fold (fun a child -> a + f child) 1 children",
    &["number of nodes in t"]
)]
#[case::one_child(
    "type rose = Rose of rose list let rec f t = match t with Rose [] -> 0 | Rose (child :: _) -> f child",
    &["height of t", "largest length of the contents of Rose in t"]
)]
#[case::total_length(
    "let f rows = map (fun row -> append row []) rows",
    &["length of rows", "total length of the elements of rows"]
)]
#[case::sum("let f ks = map count ks", &["length of ks", "total value of the elements of ks"])]
#[case::maximum(
    "let f ks = count (fold (fun a k -> if k > a then k else a) 0 ks)",
    &["length of ks", "largest value of the elements of ks"]
)]
#[case::logarithms(
    "let rec bits n = ifz n then 0 else 1 + bits (n / 2) let f ks = map bits ks",
    &["length of ks", "largest value of the elements of ks"]
)]
#[case::elements_that_shrink(
    "let below level = fold (fun a t -> match t with Leaf -> a | Node (l, _, r) -> l :: r :: a) [] level
     let rec f level = match level with [] -> 0 | _ -> 1 + f (below level)",
    &["length of level", "total number of nodes in the elements of level"]
)]
#[case::a_test_after_the_last_round(
    "let rec f carry ds = match ds with [] -> (ifz carry then 0 else 1) | d :: rest -> f ((d + carry) / 10) rest",
    &["length of ds"]
)]
#[case::a_pair_pattern("let f (front, back) = append front back", &["length of front", "length of back"])]
#[case::unknown_functions_hold_no_closures(
    "let f fs = fold (fun g h -> fun x -> h (g x)) (fun x -> x) fs 0",
    &["length of fs"]
)]
fn only_sizes_that_matter_are_taken(#[case] text: &str, #[case] expected: &[&str]) {
    assert_eq!(meanings(&with_library(text)), expected);
}

#[rstest]
#[case::an_unknown_function_is_named("let g f xs = map f xs", "pay cost(f) + 3")]
#[case::and_so_is_the_size_of_its_result("let g f = count (f 0)", "a <= size(f)")]
#[case::a_partial_application_pays_at_each_use("let g f = let h = f 0 in h 1 + h 2", "pay 2*cost(f) + 4")]
#[case::a_captured_size_is_a_parameter("let g n xs = map (fun _ -> count n) xs", "T_map(n, m)")]
#[case::closures_built_by_recursion_are_counted(
    "let rec chain n = ifz n then (fun x -> x) else (let g = chain (n - 1) in fun x -> g x + 1)
     let g n = chain n 0",
    "assume n >= 1; pay 1; () = T_apply(n - 1)"
)]
#[case::continuations_are_read_in_direct_style(
    "let rec walk t k = match t with Leaf -> k [] | Node (l, x, r) -> walk l (fun a -> walk r (fun b -> k (append a b)))
     let g t = walk t (fun a -> a)",
    "(c) = T_walk(a); pay 2; (d) = T_walk(b); pay 2; (e) = T_append(c, d)"
)]
#[case::a_continuation_that_is_called_twice_is_data(
    "let rec down n k = ifz n then k 0 else down (n - 1) (fun a -> k a + k a) let g n = down n (fun a -> a)",
    "() = T_apply(n - 1); pay 1; () = T_apply(n - 1)"
)]
#[case::two_filters_share_the_list(
    "let g p xs = (filter (fun x -> x < p + 1) xs, filter (fun x -> x >= p + 1) xs)",
    "a + b = n"
)]
#[case::a_known_first_element_is_used(
    "let g xs = match xs with [] -> [] | x :: _ -> filter (fun y -> y < x) xs",
    "T_filter(n - 1)"
)]
#[case::a_test_of_a_difference_is_linear("let g a b = if a - b > 2 then count a else 0", "a >= b + 3")]
#[case::an_assumed_function_bounds_its_result(
    "param c assume half : nat list -> nat list = fun k -> (c * k, k / 2) let g xs = append (half xs) []",
    "a <= floor(n/2)"
)]
fn clauses_say(#[case] text: &str, #[case] fragment: &str) {
    assert_has(&with_library(text), fragment);
}

#[rstest]
#[case::a_signed_counter("let rec f n = if n = 0 then 0 else f (n - 1)", "assume n <> 0")]
#[case::an_exception("let f xs = match xs with [] -> raise Not_found | _ :: r -> r", "assume n = 0; raise")]
#[case::a_handler_runs_after_any_part_of_a_call(
    "let rec g xs = match xs with [] -> raise Exit | _ :: r -> g r\nlet f xs = try g xs with Exit -> xs @ xs",
    "T_g(n); pay 2; (a) = T_Stdlib.@(n, n)"
)]
#[case::a_string("let rec f s = if String.length s > 9 then 0 else f (s ^ \"ab\")", "T_f(n + 2)")]
fn ocaml_clauses_say(#[case] text: &str, #[case] fragment: &str) {
    assert_has(&last(&ocaml(text)), fragment);
}

#[test]
fn a_record_field_is_named() {
    let model = last(&ocaml("type q = { size : int; items : int list }\nlet f q = List.length q.items"));
    assert_eq!(meanings(&model), ["length of field items of q"]);
}

#[test]
fn unsupported_code_is_unknown_and_never_free() {
    let model = last(&ocaml("let g n = let r = ref n in !r\nlet f n = g n + 1"));
    assert!(model.system.functions.iter().any(|it| matches!(it.definition, Definition::Unknown(_))));
}

#[test]
fn copies_for_several_types_are_one_function() {
    let model = with_library("let g xs ys = (append (0 :: xs) xs, append (true :: ys) ys)");
    assert_eq!(model.system.functions.iter().filter(|it| it.name.starts_with("T_append")).count(), 1);
}

#[test]
fn local_namesakes_are_known_by_their_definitions() {
    let source = pcf("let f n = let rec go k = ifz k then 0 else go (k - 1) in go n
                      let g n = let rec go k = ifz k then 0 else go (k / 2) in go n");
    let model = model(&source, CostModel::STEPS, &reported(&source));
    assert!(model.system.function("T_f.go").is_some() && model.system.function("T_g.go").is_some());
}

#[test]
fn a_partial_call_costs_only_its_applications() {
    let source = pcf(LIBRARY);
    let model = model(&source, CostModel::STEPS, &[reported(&source)[0].with_arguments(1)]);
    assert_eq!(model.entries[0].overhead, 1.into());
    assert!(!model.system.to_string().contains("pay"));
}

#[test]
fn payments_and_calls_point_at_the_source() {
    let text = "let rec down n = ifz n then 0 else 1 + down (n - 1)";
    let model = last(&pcf(text));
    let Definition::Procedure(procedure) = &model.system.functions[0].definition else {
        panic!("no procedure")
    };
    let places = procedure.clauses.iter().flat_map(|clause| &clause.steps).filter_map(|step| match step {
        Step::Charge { span, .. } | Step::Call { span, .. } => Some(span.unwrap()),
        _ => None,
    });
    let places: Vec<&str> = places.map(|span| &text[span.start as usize..span.end as usize]).collect();
    assert_eq!(places, ["down (n - 1)"; 2]);
}

#[test]
fn a_wrapper_that_costs_nothing_keeps_its_own_names() {
    let source = pcf(&format!("{LIBRARY}let join front back = append front back"));
    let model = model(&source, CostModel::ALLOCATIONS, &reported(&source));
    assert_eq!(meanings(&model), ["length of front", "length of back"]);
}
