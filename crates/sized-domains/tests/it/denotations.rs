//! The model's clauses, and the answer to whether one term is below another.

use recurra_pcfc_sizeorder::NodeId;
use recurra_sized_domains::{Denotations, Verdict, decide};
use rstest::rstest;

use crate::notation::judgement;

#[rstest]
#[case::zero_takes_its_branch("ifz 0 then 2 else inf", "2")]
#[case::above_zero_is_the_join("ifz 1 then 9 else 2", "9")]
#[case::the_join_is_pointwise("(ifz 1 then <9, 1> else <2, 5>).2", "5")]
#[case::a_test_on_infinity("ifz inf then 1 else 1", "inf")]
#[case::a_literal_is_subtracted("7 - #3", "4")]
#[case::an_operand_is_not("7 - 3", "7")]
#[case::but_it_is_needed("7 - inf", "inf")]
#[case::a_remainder_is_below_its_divisor("1 mod 5", "4")]
#[case::an_unused_argument("(fun x -> 1) inf", "1")]
#[case::recursion("(fix f -> fun n -> ifz n then 1 else f (n - #1) * 2) 70", "1180591620717411303424")]
#[case::a_value_that_needs_itself("(fix f -> fun n -> f n + 1) 3", "inf")]
#[case::an_endless_chain_is_not_known_to_be("(fix f -> fun n -> f (n + 1)) 3", "unknown")]
fn a_term_denotes(#[case] term: &str, #[case] extent: &str) {
    let (program, node, _) = judgement(&format!("{term} <= 0"));
    let mut model = Denotations::new(&program).with_budget(10_000);
    let element = model.term(node);
    assert_eq!(model.extent(element).to_string(), extent);
}

#[rstest]
#[case("n + 1 <= 2 + n", "derived")]
#[case("5 <= 3", "the left is 5 and the right is 3")]
#[case("<1, 4> <= <2, 3>", "at _.2 the left is 4 and the right is 3")]
#[case("n <= 8", "n = ")]
#[case("fun n -> n * n <= fun n -> n + n", "at (_ ")]
#[case("f 0 <= f 1", "f = (fun x -> if x = 0 then ")]
#[case("let x = 1 in (let x = 5 in x) + x <= 6", "derived")]
#[case("inf <= n", "n = ")]
#[case("n / #2 <= n", "unknown")]
fn a_judgement_is_derived_refuted_or_unknown(#[case] text: &str, #[case] start: &str) {
    let (program, left, right) = judgement(text);
    let answer = match decide(&program, left, right).unwrap() {
        Verdict::Derived(derivation) => derivation.check().map(|_| "derived".to_owned()).unwrap(),
        Verdict::Refuted(counterexample) => counterexample.to_string(),
        Verdict::Unknown => "unknown".to_owned(),
    };
    assert!(answer.starts_with(start), "{answer}");
}

#[test]
fn terms_that_cannot_be_compared_are_an_error() {
    let (program, left, right) = judgement("1 <= $1");
    let message = |right| decide(&program, left, right).unwrap_err().to_string();
    assert_eq!(message(right), "node 1: it does not have the type nat of node 0");
    assert_eq!(message(NodeId(9)), "node 9: there is no such node");
}
