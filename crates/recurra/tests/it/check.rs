//! Budgets and baselines.

use recurra::{Source, Verdict, against_budget};
use rstest::rstest;

use crate::{Sandbox, analysis};

const APPEND: &str = "let rec append xs ys = match xs with [] -> ys | x :: rest -> x :: append rest ys\n";
const SLOW: &str = "let rec rev xs = match xs with [] -> [] | x :: rest -> append (rev rest) [x]\n";
const FAST: &str = "let rev xs = List.fold_left (fun acc x -> x :: acc) [] xs\n";

/// The bound of `rev` is `n^2 + 2n + 1`.
#[rstest]
#[case("n^2", true)]
#[case("O(n^3)", true)]
#[case("xs^2", true)]
#[case("size^2", true)]
#[case("2^n", true)]
#[case("n*log(n)", false)]
#[case("1", false)]
#[case("(n + 1)^2", true)]
#[case("2n^2 + 2", true)]
#[case("n^2 + 2n", false)]
#[case("1000n + 1000", false)]
#[case("n*k", false)]
#[case("n +", false)]
fn a_budget_is_a_growth_or_a_formula(#[case] budget: &str, #[case] kept: bool) {
    let report = analysis(Source::new("rev.pcf", [APPEND, SLOW].concat()), "rev", "steps").report();
    assert_eq!(against_budget(&report.findings[0], budget) == Verdict::Kept, kept);
}

#[rstest]
#[case("let rec f n = f n")]
#[case("let f n = let r = ref n in !r")]
#[case("let rec f n = if n = 0 then 0 else f (n - 1)")]
fn a_function_without_a_total_bound_breaks_its_budget(#[case] text: &str) {
    let report = analysis(Source::new("f.ml", text), "f", "steps").report();
    assert_ne!(against_budget(&report.findings[0], "n^9"), Verdict::Kept);
}

#[test]
fn check_walks_directories_and_points_at_the_budget() {
    let broken = format!("{APPEND}{SLOW}[@@cost \"n\"]\n");
    let kept = format!("{FAST}[@@cost \"n\"]\n");
    let sandbox = Sandbox::with(&[
        ("src/deep/a.ml", &kept),
        ("src/empty.ml", ""),
        ("src/_build/b.ml", &broken),
        ("src/notes.txt", "("),
    ]);
    assert_eq!(sandbox.run(&["check", "src"]).ok(), "1 file: 1 of 1 checks passed.\n");
    sandbox.write("src/b.PCF", broken);
    let ran = sandbox.run(&["check", "src"]);
    ran.fails(1, "b.PCF:3:");
    ran.fails(1, "n^2 + 2n + 1, O(n^2)");
    let outputs = ["1", "2"].map(|jobs| sandbox.run(&["check", "src", "--json", "--jobs", jobs]).out);
    assert!(outputs[0] == outputs[1] && outputs[0].contains("\"passed\": false"));
}

#[test]
fn a_baseline_catches_worse_growth_and_a_lost_bound() {
    let sandbox = Sandbox::with(&[("a.ml", FAST)]);
    sandbox.write("old.json", sandbox.run(&["analyze", "a.ml", "--json"]).ok());
    let check = |text: &str| {
        sandbox.write("a.ml", text);
        sandbox.run(&["check", ".", "--baseline", "old.json"])
    };
    check("let rev items = List.rev (List.rev (List.rev items))").ok();
    check(&[APPEND, SLOW].concat()).fails(1, "it was O(n), and now its bound is n^2");
    check("let rec rev xs = rev xs").fails(1, "it has no bound");
    sandbox
        .run(&["check", ".", "--baseline", "old.json", "--cost", "ticks"])
        .fails(1, "made with --cost steps");
    sandbox.write("b.ml", FAST);
    sandbox.run(&["check", "b.ml", "--baseline", "old.json"]).fails(1, "has none of these files");
}
