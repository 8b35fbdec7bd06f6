//! IR that another tool wrote.

use recurra_ir::{from_json, to_json};
use recurra_syntax::Program;
use rstest::rstest;
use serde_json::{Value, json};

use crate::program;

/// `let double = fun x -> x + x`, with the fields that may be left out left out.
fn double() -> Value {
    json!({
        "format": "recurra-pcf", "version": 1,
        "types": [{"base": "nat"}, {"arrow": [0, 0]}],
        "binders": [{"name": "x", "type": 0}, {"name": "y", "type": 0}],
        "nodes": [
            {"term": {"var": 0}, "type": 0},
            {"term": {"var": 0}, "type": 0},
            {"term": {"prim": {"prim": "nat_add", "operands": [0, 1]}}, "type": 0},
            {"term": {"lambda": {"parameter": 0, "body": 2}}, "type": 1}
        ],
        "definitions": [{"interface": {"name": "double"}, "type": 1, "body": {"term": 3}}]
    })
}

#[test]
fn ir_written_by_hand_loads() {
    let program: Program = from_json(&double().to_string()).unwrap();
    assert_eq!(program.to_string(), "let double : nat -> nat = fun x -> x + x\n");
}

#[rstest]
#[case("/nodes/2/term/prim/operands/1", json!(2), "node 2: it names node 2, which does not come before it")]
#[case("/nodes/2/term/prim/operands/1", json!(0), "node 2: node 0 has another parent")]
#[case("/nodes/1/term/var", json!(9), "node 1: it names binder 9, which does not exist")]
#[case("/nodes/1/term/var", json!(1), "node 1: its variable is not in scope")]
#[case("/nodes/1/term", json!({"literal": {"bool": true}}), "node 1: its term does not have its type")]
#[case("/nodes/1/term", json!({"jump": {"label": 1, "arguments": []}}), "node 1: its label is not in scope")]
#[case("/nodes/3/term", json!({"fix": {"binder": 0, "body": 2}}), "node 3: `fix` is call-by-name")]
#[case("/types/1", json!({"list": 1}), "type 1: it names type 1, which does not come before it")]
#[case("/types/1", json!({"base": "nat"}), "type 1: it repeats type 0")]
#[case("/definitions/0/type", json!(0), "definition 0: its body does not have its type")]
fn an_error_names_its_place(#[case] path: &str, #[case] value: Value, #[case] message: &str) {
    let mut document = double();
    *document.pointer_mut(path).unwrap() = value;
    let error = from_json::<Program>(&document.to_string()).unwrap_err().to_string();
    assert!(error.starts_with(message), "{error}");
}

#[test]
fn a_jump_outside_tail_position_is_refused() {
    assert_eq!(crate::errors("let f = %join k = 1 in 1 + %jump k")[0].title, "misplaced IR form");
}

#[test]
fn a_changed_index_is_refused_or_harmless() {
    let text = "type t = A | B of t * nat exception E
        let rec f x y = match (x, y) with (B (A, n), [_]) | (A, n :: _) -> n + 1 | _ -> try f A [fst (1, 2)] with E -> 0";
    let (document, mut random) = (to_json(&program(text)), fastrand::Rng::with_seed(2));
    let digits: Vec<usize> = document.match_indices(|c: char| c.is_ascii_digit()).map(|(at, _)| at).collect();
    let mut refused = 0;
    for _ in 0..600 {
        let (mut changed, at) = (document.clone(), digits[random.usize(..digits.len())]);
        changed.replace_range(at..=at, &random.u8(1..30).to_string());
        match from_json::<Program>(&changed) {
            Ok(program) => assert!(!program.to_string().is_empty()),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 150, "{refused}");
}
