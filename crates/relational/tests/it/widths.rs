//! Sizes and clauses do not multiply with the constructors, the fields or the branches.

use recurra_ir::Datum;
use recurra_recurrence::Definition;
use recurra_sized_domains::{Model, SizeKind};
use rstest::rstest;

use crate::{last, meanings, ocaml};

/// The text once for each number below `count`, which stands in place of `#`.
fn each(count: usize, text: &str, separator: &str) -> String {
    (0..count).map(|number| text.replace('#', &number.to_string())).collect::<Vec<_>>().join(separator)
}

fn clauses(model: &Model) -> usize {
    let count = |definition: &Definition| match definition {
        Definition::Procedure(procedure) => procedure.clauses.len(),
        _ => panic!("no procedure"),
    };
    model.system.functions.iter().map(|function| count(&function.definition)).sum()
}

fn traversal(count: usize) -> Model {
    let arm = "C# (xs, ts) -> xs @ List.concat_map (fun t -> # :: f t) ts";
    let constructors = each(count, "C# of int list * t list", " | ");
    last(&ocaml(&format!("type t = {constructors} let rec f = function {}", each(count, arm, " | "))))
}

fn record(count: usize) -> Model {
    let (fields, sum) = (each(count, "a# : int list", "; "), each(count, "List.length r.a#", " + "));
    last(&ocaml(&format!("type t = {{ {fields} }} let f r = {sum}")))
}

#[test]
fn a_traversal_is_the_same_for_any_number_of_like_constructors() {
    let (narrow, wide) = (traversal(4), traversal(40));
    let sizes = ["number of nodes in argument 1", "total length of the lists of subtrees in argument 1"];
    assert_eq!(meanings(&wide), [sizes[0], sizes[1], "total size of argument 1"]);
    assert_eq!(clauses(&narrow), clauses(&wide));
}

#[test]
fn pools_measure_real_values() {
    let node = |name: &str, numbers: usize, children: Vec<Datum>| {
        let numbers = vec![Datum::Literal(recurra_ir::Literal::Int(7.into())); numbers];
        Datum::Constructor(name.into(), vec![Datum::List(numbers), Datum::List(children)])
    };
    let tree = node("C0", 2, vec![node("C1", 0, vec![node("C3", 4, Vec::new())]), node("C2", 1, Vec::new())]);
    let model = traversal(4);
    let sizes: Vec<_> = model.entries[0].sizes.iter().map(|size| size.measure.of(&tree).unwrap()).collect();
    assert_eq!(sizes, [4.into(), 3.into(), 11.into()]);
}

#[test]
fn the_lists_of_a_record_are_measured_one_by_one_while_they_are_few() {
    assert_eq!(meanings(&record(12))[11], "length of field a11 of r");
    assert_eq!(meanings(&record(40)), ["total size of r"]);
}

#[test]
fn every_parameter_that_the_cost_depends_on_has_a_size() {
    let text = format!("let f {} = {}", each(30, "l#", " "), each(30, "List.length l#", " + "));
    assert_eq!(meanings(&last(&ocaml(&text))).len(), 30);
}

#[rstest]
#[case::ranges("(c >= #0 && c <= #5)", " || ", " || false")]
#[case::values("c = #0", " || ", " || false")]
#[case::conditions("if c < #0 && d > # then # + c", " else ", " else 0")]
fn a_chain_of_tests_is_a_few_clauses(#[case] link: &str, #[case] separator: &str, #[case] end: &str) {
    assert!(clauses(&last(&ocaml(&format!("let f c d = {}{end}", each(200, link, separator))))) <= 4);
}

#[test]
fn a_long_chain_in_a_loop_stays_under_its_guard() {
    let arms = each(100, "if n = #1 then # + f (n - 1) else", " ");
    let model = last(&ocaml(&format!("let rec f n = if n <= 0 then 0 else {arms} f (n - 1)")));
    assert_eq!(model.system.functions.len(), 1);
    assert!(clauses(&model) <= 5);
}

#[test]
fn a_pipeline_is_cut_into_short_clauses() {
    let model = last(&ocaml(&format!("let f l = l |> {}", each(200, "List.map (fun x -> x + #)", " |> "))));
    let longest = model.system.to_string().lines().map(|line| line.matches("T_List.map").count()).max();
    assert!((1..=64).contains(&longest.unwrap()));
}

#[test]
fn a_model_says_which_sizes_are_greatest_or_total() {
    let text = "type t = Tip | Fork of t * t
        let rec left = function Tip -> 0 | Fork (l, _) -> left l
        let f t rows = left t + List.length (List.concat rows)";
    let model = last(&ocaml(text));
    let own = model.size_kinds().filter(|(function, ..)| *function == "T_f");
    assert_eq!(own.collect::<Vec<_>>(), [("T_f", "h", SizeKind::Greatest), ("T_f", "s", SizeKind::Total)]);
    assert!(model.size_kinds().any(|size| size == ("T_left", "h", SizeKind::Greatest)));
}

#[test]
fn the_pieces_of_a_loop_do_not_nest_their_products() {
    let piece = each(24, "if n = # then f (n - 1) 0 else", " ") + &" let a = a * (a + 1) in ".repeat(4);
    let pieces: String = (1..=4).map(|tag| piece.replace("n = ", &format!("n = {tag}0"))).collect();
    let work = "let rec work k = if k > 0 then work (k - 1)";
    let model =
        last(&ocaml(&format!("{work} let rec f n a = if n <= 0 then work a else {pieces} f (n - 1) a")));
    assert!(model.system.to_string().len() < 20_000, "{}", model.system.to_string().len());
}
