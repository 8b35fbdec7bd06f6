//! The text, LaTeX and HTML views.

use recurra::Source;
use recurra::report::{Style, finding_text, html, latex};
use rstest::rstest;

use crate::{COUNT, Sandbox, analysis, fixture, recurrence};

#[rstest]
#[case(
    "programs/lists/quicksort.pcf",
    "sort",
    "T(0) = 0; T(n) = max(a + b = n - 1, 4 + 3n + 2a + T(a) + T(b)); S(n) = n"
)]
#[case("mergesort.pcf", "sort", "T(0) = 0; T(1) = 0; T(n) = 6 + 7n + T(ceil(n/2)) + T(floor(n/2)); S(n) = n")]
#[case(
    "programs/lists/mergesort_halves.pcf",
    "drop",
    "T(k, 0) = 0; T(0, n) = 0; T(k, n) = 2 + T(k - 1, n - 1)"
)]
#[case("programs/lists/quicksort.pcf", "append", "T(0) = 0; T(n) = 2 + T(n - 1)")]
#[case("programs/trees/search.pcf", "member", "T(0) = 0; T(h) = 2 + T(h - 1)")]
#[case("programs/trees/tree_sort.pcf", "build", "T(0) = 0; T(n) = 1 + 2n + T(n - 1)")]
#[case("programs/numbers/gcd.pcf", "gcd", "T(a, 0) = 0; T(a, b) = 2 + T(b, a mod b)")]
#[case("programs/amortised/counter.pcf", "count_to", "T(0) = 0; T(n) = 3 + T(n - 1)")]
fn recurrences_read_like_a_textbook(#[case] path: &str, #[case] function: &str, #[case] lines: &str) {
    assert_eq!(recurrence(&analysis(fixture(path), function, "steps").report().findings[0]), lines);
}

#[rstest]
#[case("programs/lists/quicksort.pcf", "partition", "parts 1 and 2 whose total length is n")]
#[case("programs/lists/quicksort.pcf", "sort", "a list of length n")]
#[case("programs/lists/mergesort_halves.pcf", "drop", "a list of length max(n - k, 0)")]
#[case("programs/higher-order/folds.pcf", "filter", "a list of length at most n")]
#[case("programs/trees/mirror.pcf", "mirror", "a value with n nodes")]
fn the_size_of_a_result_is_said_in_words(#[case] path: &str, #[case] function: &str, #[case] phrase: &str) {
    assert_eq!(analysis(fixture(path), function, "steps").report().findings[0].returns[0], phrase);
}

#[test]
fn a_helper_costs_what_the_proof_says_of_that_call() {
    let source = fixture("../crates/theorems/tests/printed/misleading/take_and_drop.ml");
    let analysis = analysis(source, "sort", "steps");
    let mut report = analysis.report();
    analysis.illustrate(&mut report).unwrap();
    let lines = recurrence(&report.findings[0]);
    assert!(lines.contains("T(n) = 8 + 3n + 4*floor(n/2) + T(ceil(n/2)) + T(floor(n/2))"), "{lines}");
    assert_eq!(report.findings[0].induction.as_ref().unwrap().cases.len(), 2);
}

#[test]
fn an_induction_has_the_claim_that_its_step_needs() {
    let analysis = analysis(fixture("programs/numbers/gcd.pcf"), "gcd", "steps");
    let mut report = analysis.report();
    analysis.illustrate(&mut report).unwrap();
    let induction = report.findings[0].induction.as_ref().unwrap();
    assert!(induction.claims.iter().any(|claim| claim.value.mentions("a")), "{induction:?}");
    assert!(induction.cases.iter().any(|case| case.line.value.has_call()), "{induction:?}");
}

#[rstest]
#[case::a_counter("let rec f n = if n <= 0 then 0 else f (n - 1)", true)]
#[case::a_folded_test(
    "let rec g l = match l with [] -> 0 | _ :: t -> g t\nlet f l = if max_int + 1 > 0 then 0 else g l",
    true
)]
#[case::in_a_callee("let next n = n + 1\nlet f n = List.init (next n) (fun _ -> ())", true)]
#[case::in_the_prelude("let f n = List.init n (fun _ -> ())", true)]
#[case::in_a_constant("let k = 1 lsl 62\nlet f l = if k > 0 then l else List.rev l", true)]
#[case::in_a_pattern("let f n l = match n * 2 with 0 -> l | _ -> List.rev l", true)]
#[case::in_an_unspoken_result("let rec f l = match l with [] -> 0 | _ :: t -> 2 + f t", false)]
#[case::in_a_returned_length("let f n = String.make (n + 1) 'x'", true)]
#[case::no_arithmetic("let f l = List.rev l", false)]
#[case::only_comparisons("let f (l : int list) = List.filter (fun x -> x > -1) l", false)]
#[case::only_halving("let rec f n = if n <= 0 then () else f (n / 2)", false)]
#[case::only_in_elements("let f l = List.map (fun x -> x * x + 1) l", false)]
#[case::in_another_function("let g n = if n + 1 > n then 1 else 0\nlet f l = l @ l", false)]
#[case::no_answer("let rec f n = if n = 1 then () else f (3 * n + 1)", false)]
fn overflow_is_assumed_away_where_an_answer_rests_on_it(#[case] text: &str, #[case] is_assumed: bool) {
    let report = analysis(Source::new("a.ml", text), "f", "steps").report();
    let views = [finding_text(&report.findings[0], None, Style::Plain), latex(&report.findings)];
    assert_eq!(report.findings[0].assumptions.len(), usize::from(is_assumed), "{}", views[0]);
    for view in views.into_iter().chain([html(&[report])]) {
        assert_eq!(view.contains("operation overflows"), is_assumed, "{view}");
    }
}

#[test]
fn a_returned_number_rests_on_its_arithmetic() {
    let report = analysis(fixture("ocaml/exercises.ml"), "height", "steps").report();
    assert_eq!(report.findings[0].returns, ["a number that is at most n"]);
    assert_eq!(report.findings[0].assumptions.len(), 1);
}

#[test]
fn assumptions_pass_through_the_stages() {
    let source = Source::new("a.ml", "open Helpers let rec f n = if n > 0 then f (n - 1)");
    let embedded =
        recurra::stage::embed(&source.compile().unwrap().program, recurra::CostModel::STEPS).unwrap();
    let term = recurra::stage::extract(&embedded, recurra::Sizes::Relational).unwrap();
    let [overflow, opened] =
        &recurra::stage::solve(recurra::stage::model(&term)).functions[0].assumptions[..]
    else {
        panic!("there are two");
    };
    assert!(overflow.contains("overflows") && opened.contains("open Helpers"));
}

#[test]
fn naturals_do_not_overflow() {
    let report = analysis(Source::new("a.pcf", COUNT), "count", "steps").report();
    assert!(report.findings[0].proof().is_some() && report.findings[0].assumptions.is_empty());
}

#[test]
fn a_measurement_above_a_bound_is_loud() {
    let analysis = analysis(Source::new("a.pcf", COUNT), "count", "steps");
    let mut report = analysis.report();
    analysis.measure(&mut report, &recurra::measure::Options::at_sizes(&[4]));
    assert!(finding_text(&report.findings[0], None, Style::Plain).contains("reached"));
    report.findings[0].measurements[0].cost += 1;
    assert!(finding_text(&report.findings[0], None, Style::Plain).contains("This is a bug in Recurra"));
    assert!(html(&[report]).contains("This is a bug in Recurra"));
}

#[test]
fn a_run_that_overflows_past_its_bound_says_so() {
    let source = "let rec power n = if n <= 0 then 1 else 2 * power (n - 1)
        let rec spin n = if n <= 0 then 0 else spin (n - 1)
        let f n = if power n > 0 then 0 else spin (n * n)";
    let sandbox = Sandbox::with(&[("a.ml", source)]);
    let run = |call| sandbox.run(&["run", "a.ml", "--json", "--call", call]).json();
    assert_eq!(run("f 61")["bound"], "63");
    assert_eq!(run("power 70")["bound"], "71");
    assert!(run("f 62")["bound"].is_null() && run("f 62")["predicted"].is_null());
    assert!(sandbox.run(&["run", "a.ml", "--call", "f 62"]).ok().contains("an integer overflowed"));
    let measured = sandbox.run(&["analyze", "a.ml", "--function", "f", "--measure", "--html", "a.html"]).ok();
    assert!(measured.contains("4163") && measured.contains("An integer overflowed"), "{measured}");
    assert!(!sandbox.read("a.html").contains("a bug"));
}

#[test]
fn a_function_without_a_bound_is_still_measured() {
    let analysis = analysis(fixture("programs/no-bound/collatz.pcf"), "steps", "steps");
    let mut report = analysis.report();
    analysis.measure(&mut report, &recurra::measure::Options::at_sizes(&[32]));
    assert_eq!(report.findings[0].measurements[0].input, "27");
    assert!(finding_text(&report.findings[0], None, Style::Plain).contains("measurements, not a bound"));
}

#[test]
fn the_levels_of_a_recursion_tree_add_up_to_the_cost() {
    let analysis = analysis(fixture("mergesort.pcf"), "sort", "steps");
    let mut report = analysis.report();
    analysis.illustrate(&mut report).unwrap();
    let tree = &report.findings[0].tree;
    assert_eq!((tree.len(), tree[0].label.as_str()), (15, "T(8)"));
    assert_eq!(tree.iter().map(|node| &node.cost).sum::<dashu_int::IBig>(), 211.into());
}

#[test]
fn the_users_text_stays_text() {
    let source = Source::new(
        "<b>\x1b[2J.ml",
        "let rec ( $%^& ) a_b x = (* </pre><script> *) match a_b with [] -> x | _ :: t -> t $%^& x",
    );
    let analysis = recurra::Analysis::new(source, &recurra::Options::default()).unwrap();
    let mut report = analysis.report();
    analysis.illustrate(&mut report).unwrap();
    assert!(!recurra::report::report_text(&report, Style::Plain).contains('\x1b'));
    let tex = latex(&report.findings);
    assert!(tex.contains(r"\$\%\textasciicircum{}\&") && tex.contains(r"length of a\_b"), "{tex}");
    let page = html(&[report]);
    assert!(
        page.contains("&lt;/pre&gt;&lt;script&gt;") && !page.contains("<script") && !page.contains("<b>")
    );
}
