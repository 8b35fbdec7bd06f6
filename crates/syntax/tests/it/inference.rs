//! Inferred types, the copies that they call for, and recovery from faults.

use recurra_ir::Document;
use recurra_syntax::surface::Dialect;
use recurra_syntax::{Body, Term, elaborate, parse};
use rstest::rstest;

use crate::{count, program};

#[rstest]
#[case("let f g x = g (g x)", "('a -> 'a) -> 'a -> 'a")]
#[case("let f (a, b) = [(b, a)]", "'a * 'b -> ('b * 'a) list")]
#[case("let f = let id x = x in (id 1, id true)", "nat * bool")]
#[case("let id x = x let g = id id let f = (g 1, g ())", "nat * unit")]
#[case("let f (x : 'a) (y : 'a) = x", "'a -> 'a -> 'a")]
#[case("type ('a, 'b) sum = L of 'a | R of 'b let f x = L (x, x)", "'a -> ('a * 'a, 'b) sum")]
#[case("type a = b list and b = c * c and c = C of a let f (C x) = x", "c -> (c * c) list")]
#[case("type t = A | B type u = A let f (x : t) = match x with A -> A | B -> A", "t -> u")]
#[case("let (f, g) = ((fun x -> x), 1)", "'a -> 'a")]
#[case("strategy cbn let f = let g = (fun x -> x) (fun x -> x) in (g 1, g true)", "nat * bool")]
fn a_type_is_inferred(#[case] text: &str, #[case] signature: &str) {
    let program = program(text);
    assert_eq!(program[program.find("f").unwrap()].interface.signature, signature);
}

#[test]
fn a_definition_is_reported_once_and_copied_for_each_other_type() {
    let program = program("let id x = x let f y = (id 1, id 2, id true, id y)");
    let names: Vec<_> =
        program.definitions.iter().map(|d| (d.interface.name.as_str(), d.interface.hidden)).collect();
    assert_eq!(names, [("id", false), ("id", true), ("id", true), ("f", false)]);
}

#[test]
fn the_copies_of_a_local_function_share_one_let() {
    let program = program("let f = let id x = x in (id 1, id 2, id true)");
    assert_eq!(count(&program, |term| matches!(term, Term::Let { bindings, .. } if bindings.len() == 2)), 1);
    assert_eq!(count(&program, |term| matches!(term, Term::Let { .. })), 1);
}

#[rstest]
#[case::unknown_name("let bad x = missing x", "not defined")]
#[case::ill_typed("let bad x = x + true", "has type `bool`")]
#[case::polymorphic_recursion("let rec bad x = bad (x, x)", "is expected")]
#[case::nested_datatype("type 'a t = Z | S of ('a * 'a) t let bad x = S x", "ever larger")]
#[case::recursive_value("let rec bad = 1 :: bad", "must be a function")]
#[case::compared_functions("let bad x = (fun y -> y + x) = (fun y -> y)", "hold functions")]
fn in_ocaml_a_fault_costs_only_its_own_definition(#[case] text: &str, #[case] expected: &str) {
    let mut module = parse(&format!("{text} let caller x = bad x let other x = x + 1")).unwrap();
    module.dialect = Dialect::Ocaml;
    let program = elaborate(&module).unwrap().program;
    program.validate().unwrap();
    let body = |name| &program[program.find(name).unwrap()].body;
    assert!(matches!(body("bad"), Body::Unsupported { reason, span: Some(_) } if reason.contains(expected)));
    assert!(matches!((body("caller"), body("other")), (Body::Term(_), Body::Term(_))));
}

#[test]
fn in_ocaml_library_code_is_compiled_only_where_it_is_used() {
    let mut module = parse("let id x = x [@@hidden] let unused x = x [@@hidden] let f = id 1").unwrap();
    module.dialect = Dialect::Ocaml;
    let program = elaborate(&module).unwrap().program;
    let spans: Vec<_> =
        program.definitions.iter().map(|d| (&*d.interface.name, d.interface.span.is_some())).collect();
    assert_eq!(spans, [("id", false), ("f", true)]);
}
