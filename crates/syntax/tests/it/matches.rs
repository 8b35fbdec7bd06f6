//! The shape of compiled matches, and their warnings.

use recurra_ir::Prim;
use recurra_syntax::{Term, compile};
use rstest::rstest;

use crate::{count, program};

#[test]
fn a_list_is_tested_once_and_a_matched_tuple_is_not_built() {
    let program =
        program("let f a b = match (a, b) with ([], _) -> 0 | (_, []) -> 1 | (x :: _, y :: _) -> x + y");
    assert_eq!(count(&program, |term| matches!(term, Term::MatchList { .. })), 2);
    assert_eq!(
        count(&program, |term| matches!(term, Term::Tuple(_) | Term::Split { .. } | Term::Bind { .. })),
        0
    );
}

#[test]
fn nested_matches_share_their_arms() {
    let body = (0..200)
        .fold("n * n".to_owned(), |inner, _| format!("match (a, b) with ([], []) -> 0 | _ -> {inner}"));
    let program = program(&format!("let f a b n = {body}"));
    assert_eq!(count(&program, |term| matches!(term, Term::Prim { prim: Prim::NatMul, .. })), 1);
    assert!(program.nodes.len() < 2_000, "{}", program.nodes.len());
}

#[test]
fn a_literal_pattern_is_a_subtraction() {
    let printed = program("let f n = match n with 0 -> 5 | 1 -> 6 | _ -> 7").to_string();
    assert!(printed.contains("ifz n then 5\n  else ifz n - 1 then 6\n  else 7"), "{printed}");
}

#[rstest]
#[case("[] -> 0", "no case matches `_ :: _`")]
#[case("[] -> 0 | _ :: _ :: _ -> 1", "no case matches `[_]`")]
#[case("[] | [_] | _ :: _ :: _ :: _ -> 1", "no case matches `[_; _]`")]
#[case("0 | 1 | 3 -> 0", "no case matches `2`")]
#[case("(true, _) | (_, true) -> 0", "no case matches `(false, false)`")]
#[case("Leaf | Node (Leaf, _) -> 0", "no case matches `Node (Node _, _)`")]
#[case("y when y > 0 -> 0", "no case matches `_`")]
#[case("_ -> 0 | 1 -> 1", "earlier cases match all that this does")]
fn a_doubtful_match_gets_a_warning(#[case] cases: &str, #[case] message: &str) {
    let compiled = compile(&format!("type t = Leaf | Node of t * t let f x = match x with {cases}")).unwrap();
    assert_eq!(compiled.warnings.iter().map(|warning| &warning.message).collect::<Vec<_>>(), [message]);
}
