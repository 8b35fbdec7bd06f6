//! Certificates that are malformed, or that would take without end to check.

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Inference, Lemma, Node, Poly, Ratio, Rule};
use recurra_certify::{Certificate, Proof};
use recurra_ir::{from_json, to_json};
use recurra_recurrence::Rounding;
use rstest::rstest;

use crate::{at_most, certificate, refusal};

fn n() -> Poly {
    Poly::atom(Id(2))
}

/// A proof that starts with the variable `n` and these nodes, and uses a lemma on the last.
fn using(nodes: Vec<Node>, rule: Rule, numbers: &[u64]) -> Proof {
    let nodes = [vec![Node::Variable("n".into())], nodes].concat();
    let numbers = numbers.iter().map(|&number| Ratio(number.into())).collect();
    let lemma = Lemma { rule, nodes: vec![Id(nodes.len() as u32 + 1)], numbers };
    Proof { nodes, steps: vec![Inference::Lemma(lemma), Inference::Absurd], evaluated: 0 }
}

fn barely_above_one() -> Ratio {
    Ratio(RBig::ONE + RBig::ONE / RBig::from(u64::MAX))
}

fn nested_formulas(depth: u32) -> Vec<Node> {
    [Node::NonNegative(n())].into_iter().chain((0..depth).map(|at| Node::All(vec![Id(at + 3); 2]))).collect()
}

#[rstest]
#[case::wild_index(using(vec![Node::NonNegative(Poly::atom(Id(u32::MAX)))], Rule::Split, &[]), "an operand is missing")]
#[case::cycle(using(vec![Node::All(vec![Id(3)])], Rule::Split, &[]), "an operand is missing")]
#[case::base_one(using(vec![Node::Log(Ratio(RBig::ONE), Rounding::Up, n())], Rule::AtLeast, &[9]), "an operand is missing")]
#[case::root_of_degree_zero(using(vec![Node::Root(n(), 1, 0)], Rule::AtLeast, &[9]), "an operand is missing")]
#[case::atom_for_formula(using(Vec::new(), Rule::Split, &[]), "a lemma does not fit")]
#[case::huge_power(using(vec![Node::Power(Poly::constant(2), n())], Rule::AtLeast, &[u64::MAX]), "a lemma does not fit")]
#[case::huge_factorial(using(vec![Node::Factorial(n())], Rule::AtLeast, &[1 << 40]), "a lemma does not fit")]
#[case::huge_series(using(vec![Node::Power(Poly::constant(2), n())], Rule::Series, &[0, 1 << 40]), "a lemma does not fit")]
#[case::slow_logarithm(using(vec![Node::Log(barely_above_one(), Rounding::Up, n())], Rule::AtLeast, &[9]), "a lemma does not fit")]
#[case::high_root(using(vec![Node::Root(n(), 997, 991)], Rule::AtLeast, &[u64::MAX]), "a case is not refuted")]
#[case::highest_root(using(vec![Node::Root(n(), 1, u32::MAX)], Rule::AtLeast, &[9]), "a case is not refuted")]
#[case::deep_formula(using(nested_formulas(50_000), Rule::Split, &[]), "a case is not refuted")]
fn refuses_a_hostile_proof(#[case] proof: Proof, #[case] expected: &str) {
    let message = refusal(&certificate("T(n) = n", vec![(at_most("0"), proof)]));
    assert!(message.contains(expected), "{message}");
}

#[rstest]
#[case::exploding_polynomial("T(n) = (((n + a + b + c + 1)^16)^16)^16", 0)]
#[case::exploding_number("T(n) = (((((((n + 9)^16 - n^16)^16)^16)^16)^16)^16)^16", 0)]
#[case::endless_evaluation("T(n) = n", u32::MAX)]
fn stops_at_too_much_work(#[case] system: &str, #[case] evaluated: u32) {
    let message =
        refusal(&certificate(system, vec![(at_most("n"), Proof { evaluated, ..Proof::default() })]));
    assert!(message.ends_with("checking it takes too much work"), "{message}");
}

#[rstest]
#[case::zero_denominator(r#"[["1/0",[2]]]"#.into(), "expected a rational")]
#[case::long_number(format!(r#"[["{}",[2]]]"#, "7".repeat(20_000)), "at most 10,000 characters")]
#[case::repeated_term(r#"[["1",[2]],["1",[2]]]"#.into(), "repeats a term")]
fn refuses_a_malformed_polynomial(#[case] written: String, #[case] expected: &str) {
    let proof = using(vec![Node::NonNegative(n())], Rule::Split, &[]);
    let text =
        to_json(&certificate("T(n) = n", vec![(at_most("0"), proof)])).replace(r#"[["1",[2]]]"#, &written);
    let message = from_json::<Certificate>(&text).unwrap_err().to_string();
    assert!(message.starts_with("proofs[1].nodes[1]") && message.contains(expected), "{message}");
}

#[test]
fn refuses_claims_without_proofs() {
    let mut short = certificate("T(n) = n", Vec::new());
    short.proofs.clear();
    assert_eq!(refusal(&short), "proofs: there must be one for each claim");
}
