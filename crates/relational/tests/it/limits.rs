//! Large and explosive programs.

use std::fmt::Write;

use recurra_cost::CostModel;
use recurra_recurrence::{Definition, Evaluator};
use recurra_sized_domains::Model;

use crate::{last, model, pcf, reported};

/// The lines for the numbers from 1 to `count`.
fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).fold(String::new(), |mut text, number| {
        writeln!(text, "{}", line(number)).unwrap();
        text
    })
}

/// What the model predicts for the body of its last entry.
fn predicted(model: &Model, sizes: &[u32]) -> u64 {
    let sizes: Vec<_> = sizes.iter().map(|size| (*size).into()).collect();
    let function = &model.entries.last().unwrap().function;
    Evaluator::new(&model.system).call(function, &sizes).unwrap().try_into().unwrap()
}

#[test]
fn a_chain_of_definitions_gives_one_function_each() {
    let chain = lines(1_000, |it| format!("let f{it} n = ifz n then 0 else f{} (n - 1)", it - 1));
    let source = pcf(&format!("let f0 n = n + 0\n{chain}"));
    let model = model(&source, CostModel::STEPS, &reported(&source));
    assert!(model.system.functions.len() <= 2 * model.entries.len());
    assert_eq!(predicted(&model, &[40]), 40);
}

#[test]
fn nested_lets_that_branch_do_not_multiply_the_paths() {
    let lets = lines(2_000, |it| format!("let x{it} = if x{} < y then y else x0 in", it - 1));
    let model = last(&pcf(&format!("let f x0 y = {lets} x2000")));
    assert_eq!(predicted(&model, &[]), 2_000);
}

#[test]
fn a_long_list_literal_is_one_number() {
    let elements = lines(100_000, |it| format!("{it};"));
    let length = "let rec length xs = match xs with [] -> 0 | _ :: rest -> 1 + length rest";
    let model = last(&pcf(&format!("{length} let f () = length [{elements} 0]")));
    assert!(model.system.to_string().contains("T_length(100001)"));
}

#[test]
fn a_function_with_too_many_copies_does_not_cost_the_others() {
    let step = |it: usize| {
        format!(
            "let rec f{it} g n = ifz n then g 0 else f{0} (fun x -> g x + 1) n + f{0} (fun x -> g x * 2) (n - 1)",
            it - 1
        )
    };
    let text = format!(
        "let rec f0 g n = ifz n then g 0 + 0 else f0 g (n - 1)\n{}let explode n = f40 (fun x -> x) n\n\
         let rec count n = ifz n then 0 else count (n - 1)",
        lines(40, step)
    );
    let source = pcf(&text);
    let model = model(&source, CostModel::STEPS, reported(&source).last_chunk::<2>().unwrap());
    let is_refused =
        |definition: &Definition| matches!(definition, Definition::Unknown(it) if it.contains("too many"));
    assert!(model.system.functions.iter().any(|function| is_refused(&function.definition)));
    assert_eq!(predicted(&model, &[7]), 7);
}

#[test]
fn a_size_reaches_round_a_long_ring_of_functions() {
    let member = |it| format!("and f{it} k xs = match xs with [] -> 0 | _ :: r -> f{} k r", (it + 1) % 500);
    let first = "let rec f0 k xs = match xs with [] -> count k | _ :: r -> f1 k r";
    let count = "let rec count n = ifz n then 0 else count (n - 1)";
    let model = last(&pcf(&format!("{count}\n{first}\n{}", lines(499, member))));
    assert_eq!(predicted(&model, &[10, 501]), 2 * 501 + 1 + 10);
}
