use recurra_cbpv::{BaseType, Body, Builder, Interface, Program, Type, Value};
use recurra_ir::{Document, from_json, to_json};
use rstest::rstest;

use crate::COUNT;

#[test]
fn json_written_by_hand_loads_and_prints() {
    let program: Program = from_json(COUNT).unwrap();
    let text = "let count : U (nat -> F nat) = thunk {
  fun n ->
    ifz n then return n
    else calc m = n - 1 in charge 1; force count m }
";
    assert_eq!(program.to_string(), text);
    assert_eq!(from_json::<Program>(&to_json(&program)).unwrap(), program);
}

#[test]
fn a_type_may_be_listed_twice() {
    let repeated = COUNT.replace(r#"{"thunk": 2}]"#, r#"{"thunk": 2}, {"base": "nat"}]"#);
    from_json::<Program>(&repeated.replace(r#""m", "type": 0"#, r#""m", "type": 4"#)).unwrap();
}

#[rstest]
#[case::wild_node(r#""return": 0"#, r#""return": 99"#, "node 1: there is no node 99")]
#[case::cycle(r#"{"body": 5}"#, r#"{"body": 8}"#, "node 6: its child 8 does not come before it")]
#[case::wrong_sort(
    r#""force": 2"#,
    r#""force": 1"#,
    "node 3: node 1 is a computation, where a value is needed"
)]
#[case::not_a_thunk(r#""force": 2"#, r#""force": 0"#, "node 3: node 0 has type nat, where a thunk is needed")]
#[case::out_of_scope(r#"{"var": 1}"#, r#"{"var": 2}"#, "node 0: binder 2 is not in scope")]
#[case::wild_binder(r#"{"var": 1}"#, r#"{"var": 7}"#, "node 0: there is no binder 7")]
#[case::bound_twice(r#"{"binder": 2,"#, r#"{"binder": 1,"#, "node 8: binder 1 is bound twice")]
#[case::operands("[0, 7]", "[0]", "node 8: it needs 2 operands, and has 1")]
#[case::argument(
    r#""argument": 4"#,
    r#""argument": 2"#,
    "node 5: node 2 has type U (nat -> F nat), where nat is needed"
)]
#[case::type_sort(r#"{"thunk": 2}"#, r#"{"thunk": 0}"#, "type 3: type 0 must be a computation type")]
#[case::type_cycle(r#"{"returns": 0}"#, r#"{"returns": 3}"#, "type 1: there is no type 3 before this point")]
#[case::binder_sort(r#""n", "type": 0"#, r#""n", "type": 1"#, "binder 1: type 1 must be a value type")]
#[case::body(
    r#"{"value": 11}"#,
    r#"{"value": 7}"#,
    "definition 0: node 7 has type nat, where U (nat -> F nat) is needed"
)]
#[case::no_exceptions(
    r#"{"return": 0}"#,
    r#"{"raise": {"exception": 0, "type": 1}}"#,
    "node 1: the program names no type of exceptions"
)]
fn a_fault_is_named_with_its_place(#[case] right: &str, #[case] wrong: &str, #[case] message: &str) {
    assert_eq!(from_json::<Program>(&COUNT.replacen(right, wrong, 1)).unwrap_err().to_string(), message);
}

#[test]
fn a_misspelt_form_is_named_with_its_place() {
    let error = from_json::<Program>(&COUNT.replace("force", "forse")).unwrap_err().to_string();
    assert!(error.starts_with("nodes[3]") && error.contains("forse"), "{error}");
}

#[test]
fn sharing_that_doubles_is_refused() {
    let mut program = Builder::new();
    let (mut ty, mut value) = (program.base(BaseType::Nat), program.nat(0));
    let main = program.binder("main", ty);
    for _ in 0..60 {
        value = program.value(Value::Tuple(vec![value, value]));
    }
    program.define(Interface::named("main"), main, Body::Value(value));
    assert!(program.validate().unwrap_err().message.contains("sharing hides"));

    for _ in 0..60 {
        ty = program.ty(Type::Product(vec![ty, ty]));
    }
    assert!(program.validate().unwrap_err().message.contains("parts"));
}
