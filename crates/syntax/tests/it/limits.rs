//! Large programs go through on a test thread's small stack, and those past a limit are refused by name.

use recurra_syntax::limits::{MAX_DIGITS, MAX_ERRORS, MAX_LIST_LENGTH, MAX_NESTING, MAX_TOKENS};
use rstest::rstest;

use crate::{errors, program};

fn series(count: usize, each: impl Fn(usize) -> String) -> String {
    (1..=count).map(each).collect()
}

#[rstest]
#[case::list_literal(format!("let xs = [{}]", "1; ".repeat(100_000)), 100_001)]
#[case::definitions(format!("let f0 x = x {}", series(10_000, |i| format!("let f{i} x = f{} x ", i - 1))), 40_002)]
#[case::nested_lets(format!("let f x0 = {} x2000", series(2_000, |i| format!("let x{i} = x{0} + x{0} in ", i - 1))), 8_002)]
#[case::parentheses(format!("let x = {}1{}", "(".repeat(5_000), ")".repeat(5_000)), 1)]
#[case::cons_chain(format!("let xs = {} []", "1 :: ".repeat(5_000)), 10_001)]
fn a_large_program_stays_linear(#[case] text: String, #[case] nodes: usize) {
    let program = program(&text);
    assert_eq!(program.nodes.len(), nodes);
    assert!(program.to_string().len() < 4 * text.len());
}

fn exploding_match(pairs: usize) -> String {
    let row = |i| series(2 * pairs, |j| if j == i || j == i + pairs { ", true" } else { ", _" }.to_owned());
    let spoiler = format!("| ({}, false, _) -> 0", series(2 * pairs - 1, |_| "_, ".to_owned()) + "_");
    format!("let f t = match t with {} {}", series(pairs, |i| format!("| (_{}, _) -> {i} ", row(i))), spoiler)
}

#[rstest]
#[case::open_parentheses(format!("let x = {}", "(".repeat(1_000_000)), "nesting too deep")]
#[case::sum(format!("let x = {} 1", "1 + ".repeat(MAX_NESTING)), "nesting too deep")]
#[case::cons_chain(format!("let x = {} []", "1 :: ".repeat(MAX_NESTING + 1)), "nesting too deep")]
#[case::arguments(format!("let f x = x {}", "1 ".repeat(MAX_NESTING + 1)), "nesting too deep")]
#[case::parameters(format!("let f {} = 1", "_ ".repeat(MAX_NESTING + 1)), "nesting too deep")]
#[case::list_literal(format!("let x = [{}]", "1;".repeat(MAX_LIST_LENGTH + 1)), "list too long")]
#[case::tokens(format!("let x = [{}]", "1;".repeat(MAX_TOKENS / 2)), "file too long")]
#[case::doubling_datatype(format!("type 'a t0 = A {} let f (x : nat t40) = 0", series(40, |i| format!("type 'a t{i} = A of 'a list t{0} * ('a * nat) t{0} ", i - 1))), "too many instances")]
#[case::numeral(format!("let x = {}", "9".repeat(MAX_DIGITS + 1)), "number too large")]
#[case::doubling_value(format!("let f x0 = {} 0", series(99, |i| format!("let x{i} = (x{0}, x{0}) in ", i - 1))), "type too large")]
#[case::doubling_function(format!("let f0 x = (x, x) {}", series(9, |i| format!("let f{i} x = f{0} (f{0} x) ", i - 1))), "type too large")]
#[case::doubling_instance(format!("let f0 x = 0 {}", series(99, |i| format!("let f{i} x = f{} (x, x) ", i - 1))), "type too large")]
#[case::exploding_match(exploding_match(24), "match too large")]
fn a_program_past_a_limit_is_refused(#[case] text: String, #[case] title: &str) {
    assert_eq!(errors(&text)[0].title, title);
}

#[test]
fn exploding_instances_are_refused() {
    let step = |i| format!("let f{i} x = f{0} [x] + f{0} (x, 0) ", i - 1);
    let errors = errors(&format!("let f0 x = [{}] = [] && true; 0 {}", "x; ".repeat(50), series(40, step)));
    assert_eq!(errors.iter().map(|error| &error.title).collect::<Vec<_>>(), ["too many instances"]);
}

#[test]
fn a_syntax_error_deep_inside_is_found_once() {
    let errors =
        errors(&format!("let f x = {} x +", "fun x -> fun x -> 1 + match x with _ -> 0 | _ -> ".repeat(200)));
    assert_eq!(errors.len(), 1);
}

#[rstest]
#[case("let x = ?\n")]
#[case("let x = )\n")]
#[case("let x = y\n")]
fn errors_stop_at_their_limit(#[case] line: &str) {
    assert_eq!(errors(&line.repeat(1_000)).len(), MAX_ERRORS);
}
