//! What the checker accepts of small proofs, and what it says of faulty ones.

use recurra_certify::kernel::{Id, Inference, Node, Poly, Product};
use recurra_certify::{Proof, Statement, check};
use recurra_recurrence::Condition;
use rstest::rstest;

use crate::{at_most, certificate, refusal, steps};

/// The proof of `n >= least` from itself, by adding it to its denial with this multiplier.
fn from(least: u8, multiplier: i8) -> Proof {
    let fact = Poly::atom(Id(2)).plus(-i16::from(least));
    let nodes =
        vec![Node::Variable("n".into()), Node::NonNegative((-&fact).plus(-1)), Node::NonNegative(fact)];
    let products = [3, 4].map(|fact| Product { times: Poly::constant(multiplier), facts: vec![Id(fact)] });
    Proof { nodes, steps: vec![Inference::Sum(products.into()), Inference::Absurd], evaluated: least.into() }
}

#[test]
fn accepts_a_proof_and_says_what_it_shows() {
    let theorems = check(&certificate("T(n) = n", vec![(at_most("2n"), from(0, 1))])).unwrap();
    let sentences: Vec<&str> = theorems.iter().map(|theorem| &*theorem.sentence).collect();
    assert_eq!(sentences, ["T(n) is finite", "T(n) <= 2n"]);
}

#[rstest]
#[case::no_steps("2n", Proof::default(), "the proof ends too soon")]
#[case::no_contradiction("2n", steps(vec![Inference::Absurd]), "a case is not refuted")]
#[case::negative_multiplier("2n", from(0, -1), "a product is not of known inequalities")]
#[case::proof_of_another_claim("0", from(0, 1), "a product is not of known inequalities")]
#[case::unknown_cases("2n", steps(vec![Inference::Cases(Id(7))]), "not those of a known disjunction")]
#[case::spare_steps("n", from(0, 1), "the proof has steps left over")]
#[case::stray_variable("m", Proof::default(), "`m` is not in scope")]
#[case::false_first_value("2n - 2", from(2, 1), "evaluation does not confirm it at 0")]
fn refuses_a_faulty_proof(#[case] bound: &str, #[case] proof: Proof, #[case] expected: &str) {
    let message = refusal(&certificate("T(n) = n", vec![(at_most(bound), proof)]));
    assert!(message.starts_with("claim 1, about `T`") && message.contains(expected), "{message}");
}

#[rstest]
#[case::endless("T(0) = 0; T(n) = T(n + 1)")]
#[case::missing_case("T(0) = 0; T(1) = 1")]
#[case::negative_exponent("T(n) = 2^(n - 1)")]
fn refuses_to_call_a_function_finite_without_proof(#[case] system: &str) {
    assert!(
        refusal(&certificate(system, Vec::new())).starts_with("claim 0, about `T`: it is not shown that")
    );
}

/// The steps would cover only the arguments from 5 on, and nothing evaluates a relation or a domain at the others.
#[rstest]
#[case::relation(Statement::Relation(Condition::TRUE), Vec::new())]
#[case::domain(Statement::Defined { domain: Condition::TRUE, rank: Vec::new() }, vec![Inference::Absurd])]
fn only_a_bound_leaves_its_first_values_to_evaluation(
    #[case] statement: Statement,
    #[case] proof: Vec<Inference>,
) {
    let message =
        refusal(&certificate("T(n) = n", vec![(statement, Proof { evaluated: 5, ..steps(proof) })]));
    assert!(
        message.ends_with("only a bound on equations of one natural is checked by evaluation"),
        "{message}"
    );
}

/// The value is 3, yet no induction reaches it, so one would prove any relation at all.
#[test]
fn refuses_a_relation_without_a_domain() {
    let absurd = Statement::Relation(Condition::Any(Vec::new()));
    let mut forged = certificate("T(0) = min(T(0), 3)", vec![(absurd, steps(vec![Inference::Absurd]))]);
    forged.claims.remove(0);
    forged.proofs.remove(0);
    assert!(refusal(&forged).contains("no claim says where the function is defined"));
}
