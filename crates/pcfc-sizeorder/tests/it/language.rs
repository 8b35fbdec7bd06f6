//! The IR itself: its checker, its text form and its evaluator.

use recurra_ir::{Nat, Prim, from_json};
use recurra_pcfc_sizeorder::{Builder, NodeId, Program, Sizes, Stop, Term, evaluate};
use rstest::rstest;

/// `steps = fun n -> ifz n then $0 else $1 + steps (n - #1)`
const STEPS: &str = r#"{
  "format": "recurra-pcfc", "version": 1, "sizes": "paper",
  "types": [{"base": "nat"}, "cost", {"arrow": [0, 1]}],
  "binders": [{"name": "steps", "type": 2}, {"name": "n", "type": 0}],
  "nodes": [
    {"term": {"var": 1}, "type": 0},
    {"term": {"cost": "0"}, "type": 1},
    {"term": {"cost": "1"}, "type": 1},
    {"term": {"var": 0}, "type": 2},
    {"term": {"subtract_by": [0, "1"]}, "type": 0},
    {"term": {"apply": [3, 4]}, "type": 1},
    {"term": {"plus": [2, 5]}, "type": 1},
    {"term": {"if_zero": [0, 1, 6]}, "type": 1},
    {"term": {"lambda": [1, 7]}, "type": 2}
  ],
  "definitions": [{"interface": {"name": "steps"}, "binder": 0, "body": {"term": 8}}]
}"#;

#[test]
fn json_written_by_hand_loads_and_prints() {
    let text = "let steps : nat -> cost =\n  fun n ->\n    ifz n then $0\n    else $1 + steps (n - #1)\n";
    assert_eq!(from_json::<Program>(STEPS).unwrap().to_string(), text);
}

#[rstest]
#[case::cycle("[2, 5]", "[2, 6]", "node 6: its child 6 does not come before it")]
#[case::a_size_as_a_cost("[2, 5]", "[2, 4]", "node 6: its child 4 has type nat, where cost is needed")]
#[case::not_a_function("[3, 4]", "[0, 4]", "node 5: its child 0 has type nat, where a function is needed")]
#[case::stated_type(
    r#""0"}, "type": 1"#,
    r#""0"}, "type": 9"#,
    "node 1: its type is cost, which is not type 9"
)]
#[case::wild_binder(r#"{"var": 1}"#, r#"{"var": 5}"#, "node 0: there is no binder 5")]
#[case::repeated_type(r#""cost", {"#, r#""cost", "cost", {"#, "type 2: it repeats an earlier type")]
#[case::type_cycle("[0, 1]}]", "[0, 2]}]", "type 2: its parts must come before it")]
#[case::body(r#"{"term": 8}"#, r#"{"term": 7}"#, "definition 0: its body has type cost, unlike its binder")]
#[case::defined_twice(
    r#""binder": 0, "body": {"term": 8}"#,
    r#""binder": 0, "body": {"term": 3}}, {"interface": {"name": "n"}, "binder": 0, "body": {"term": 3}"#,
    "definition 1: binder 0 names two definitions"
)]
fn a_fault_is_named_with_its_place(#[case] right: &str, #[case] wrong: &str, #[case] message: &str) {
    assert_eq!(from_json::<Program>(&STEPS.replacen(right, wrong, 1)).unwrap_err().to_string(), message);
}

#[test]
fn deep_recursion_runs_within_its_fuel() {
    let mut program = Builder::extend(from_json(STEPS).unwrap());
    let argument = program.nat(100_000);
    let call = program.add(Term::Apply(NodeId(3), argument));
    assert_eq!(evaluate(&program, call, 10_000_000).unwrap().to_string(), "100000");
    assert_eq!(evaluate(&program, call, 1_000), Err(Stop::OutOfFuel));
}

#[test]
fn a_let_is_evaluated_once() {
    let mut program = Builder::new(Sizes::Paper);
    let nat = program.nat_type();
    let doubled = (0..100).fold(program.nat(1), |bound, _| {
        let name = program.binder("", nat);
        let operands = vec![program.var(name), program.var(name)];
        let sum = program.add(Term::Prim(Prim::NatAdd, operands));
        program.add(Term::Let(name, bound, sum))
    });
    assert_eq!(evaluate(&program, doubled, 2_000).unwrap().to_string(), (1_u128 << 100).to_string());
}

#[test]
fn subtraction_needs_both_operands() {
    let mut program = Builder::new(Sizes::Paper);
    let nat = program.nat_type();
    let operands = vec![program.nat(5), program.infinity(nat)];
    let five = program.add(Term::SubtractBy(operands[0], Nat::from(0)));
    let difference = program.add(Term::Prim(Prim::NatSub, operands));
    assert_eq!(evaluate(&program, five, 100).unwrap().to_string(), "5");
    assert_eq!(evaluate(&program, difference, 100), Err(Stop::Diverges));
}
