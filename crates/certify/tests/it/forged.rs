//! Certificates whose every step fits, and whose claims are false or say something else than they seem to.

use recurra_certify::{Certificate, Claim, Proof, Statement, check};
use recurra_ir::{Comparison, from_json};
use recurra_recurrence::{
    Binary, Bound, Clause, Condition, Definition, Exit, Expr, Function, Piece, Procedure, Sort, Step, System,
    Variable, parse_formula,
};
use rstest::rstest;

use crate::{certificate, refusal};

/// Both prove `1!/((a - 1)! 2!) <= 0` of a quotient, and then use it at 0, where the form is that of a binomial.
#[rstest]
#[case::a_bound_of_zero(include_str!("../../../../fixtures/faults/binomial_bound.json"), "claim 3, about `T`")]
#[case::an_endless_loop_ends(include_str!("../../../../fixtures/faults/binomial_loop.json"), "claim 2, about `L`")]
fn a_quotient_does_not_become_a_binomial_at_a_call(#[case] json: &str, #[case] place: &str) {
    let message = refusal(&from_json(json).unwrap());
    assert!(message.starts_with(&format!("{place}: it is not shown that the claim holds")), "{message}");
}

#[test]
fn a_binomial_in_a_bound_keeps_its_released_proof() {
    let released = from_json(include_str!("../../../../fixtures/faults/binomial_true.json")).unwrap();
    let theorems = check(&released).unwrap();
    assert!(theorems.iter().any(|theorem| theorem.sentence.contains("(n + m)!")), "{theorems:?}");
}

fn procedure(name: &str, results: Vec<Variable>, clause: Clause) -> Function {
    let definition = Definition::Procedure(Procedure { results, clauses: vec![clause] });
    Function { name: name.into(), span: None, parameters: vec![Variable::natural("n")], definition }
}

fn returning(values: &[i8]) -> Clause {
    let exit = Exit::Return(values.iter().map(|&value| Expr::int(value)).collect());
    Clause { locals: Vec::new(), steps: Vec::new(), exit, span: None }
}

fn is(name: &str, value: i8) -> Statement {
    Statement::Relation(Condition::Compare(Expr::variable(name), Comparison::Eq, Expr::int(value)))
}

fn about(function: &str, statement: Statement, proof: Proof) -> (Claim, Proof) {
    (Claim { function: function.into(), statement }, proof)
}

/// The sentence would be "where F(n) returns (.., n), n = 0", of the wrong `n`.
#[rstest]
#[case::a_parameter(["r", "n"])]
#[case::a_constant(["r", "c"])]
#[case::another_result(["r", "r"])]
fn a_result_does_not_hide(#[case] results: [&str; 2]) {
    let functions = vec![procedure("F", results.map(Variable::natural).into(), returning(&[1, 0]))];
    let system = System { constants: vec![Variable::natural("c")], functions };
    let message = refusal(&Certificate::new(system, [about("F", is(results[1], 0), Proof::default())]));
    assert!(message.ends_with("names a result and another variable too"), "{message}");
}

/// `G` calls `F` and then pays. Were its local a natural, no run would seem to get past the call.
#[test]
fn a_natural_does_not_take_an_integer_result() {
    let callee =
        procedure("F", vec![Variable { sort: Sort::Integer, ..Variable::natural("r") }], returning(&[-1]));
    let call = Step::Call {
        function: "F".into(),
        arguments: vec![Expr::int(0)],
        results: Some(vec!["a".into()]),
        span: None,
    };
    let steps = vec![call, Step::Charge { amount: Expr::int(100), span: None }];
    let caller =
        procedure("G", Vec::new(), Clause { locals: vec![Variable::natural("a")], steps, ..returning(&[]) });
    let bound = Bound { pieces: vec![Piece { guard: Condition::TRUE, value: Expr::int(0) }] };
    let free = Statement::Bound { bound, potential: None, exact: false };
    let claims = [("F", is("r", -1)), ("F", free.clone()), ("G", free)];
    let claims = claims.map(|(function, statement)| about(function, statement, Proof::default()));
    let system = System { constants: Vec::new(), functions: vec![callee, caller] };
    assert_eq!(
        refusal(&Certificate::new(system, claims)),
        "claim 2, about `G`: a natural takes an integer from `F`"
    );
}

/// The checker takes `2^(-1)` for 1, and a reader for 1/2.
#[rstest]
#[case::negative("-1", "1 <= 2^max(-1, 0)")]
#[case::natural("3", "1 <= 2^3")]
fn a_sentence_shows_where_an_exponent_counts_as_zero(#[case] exponent: &str, #[case] expected: &str) {
    let power = Expr::binary(Binary::Power, Expr::int(2), parse_formula(exponent, &[]).unwrap());
    let relation = Statement::Relation(Condition::Compare(Expr::int(1), Comparison::Le, power));
    let theorems = check(&certificate("T(n) = n", vec![(relation, Proof::default())])).unwrap();
    assert_eq!(theorems[1].sentence, expected);
}
