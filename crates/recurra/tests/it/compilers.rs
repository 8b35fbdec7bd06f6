//! A bound covers what some compiler does, also where `run` does less.

use recurra::{Analysis, CostModel, Options, Source};
use recurra_report::Finding;
use rstest::rstest;

fn finding(text: &str) -> Finding {
    let text = format!("let rec spin n = if n > 0 then (Raml.tick 1.0; spin (n - 1))\n{text}");
    let mut options = Options::default();
    options.cost = CostModel::TICKS;
    Analysis::new(Source::new("a.ml", text), &options).unwrap().report().findings.pop().unwrap()
}

#[rstest]
#[case::equal_but_apart("let f n (a : int list) b = if a == b then () else if a = b then spin n")]
#[case::a_compared_closure("let f n x = try ignore (x = x) with Invalid_argument _ -> spin n")]
#[case::either_backend("let f n = if Sys.backend_type = Sys.Native then spin n")]
#[case::compare_from_the_left("let f n = compare (spin n; 0) (raise Exit)")]
#[case::a_function_before_its_argument("let f n = (spin n; succ) (raise Exit)")]
#[case::or_after_the_identity("let f n = Fun.id (spin n; succ) (raise Exit)")]
#[case::a_parameter_matched_late("let g (x :: _) y = x + y let f n = ignore (g []); spin n")]
#[case::too_long_a_string("let f n = try ignore (String.make max_int 'a') with Invalid_argument _ -> spin n")]
#[case::labelled_strings(
    "module String = struct let iter _ _ = () end open StdLabels let f n = String.iter (fun _ -> spin n) \"a\""
)]
fn the_bound_covers_the_ticks(#[case] text: &str) {
    let found = finding(text);
    assert_eq!(found.proof().map(|proof| proof.order()).as_deref(), Some("O(n)"), "{:?}", found.answer);
}

#[test]
fn an_unchecked_character_is_an_assumption() {
    assert!(finding("let f n = spin (Char.code (Char.unsafe_chr n))").assumptions[0].contains("unsafe_chr"));
    assert!(finding("let f n = Char.chr n").assumptions.is_empty());
}

#[test]
fn a_pipe_behind_a_signature_is_not_expanded() {
    let text = "module M : sig val ( |> ) : 'a -> ('a -> 'b) -> 'b end = Stdlib let f n = M.(n |> spin)";
    assert_eq!(finding(text).answer.status(), "unsupported");
}
