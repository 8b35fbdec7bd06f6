//! What a baseline protects.

use recurra::{Analysis, FunctionSummary, Gate, Options, Source, Verdict};
use rstest::rstest;
use serde_json::Value;

use crate::{Sandbox, analysis, fixture};

const HELPERS: &str = "type t = L | N of t * int * t
let rec len = function [] -> 0 | _ :: r -> 1 + len r
let rec cross a b = match a with [] -> 0 | _ :: r -> len b + cross r b
let rec nodes = function L -> 0 | N (l, _, r) -> nodes l + nodes r
let rec path = function L -> 0 | N (l, v, r) -> if v > 0 then path l else path r
";

/// Whether the second `f` passes against the first's summary, and against that without `parameters`.
fn passes(before: &str, after: &str, cost: &str) -> [bool; 2] {
    let [before, after] =
        [before, after].map(|text| analysis(Source::new("a.ml", [HELPERS, text].concat()), "f", cost));
    let (mut summary, findings) =
        (FunctionSummary::of(&before.report().findings[0]), after.report().findings);
    assert!(summary.growth.is_some() && findings[0].proof().is_some());
    [before.interfaces().next().unwrap().parameters.clone(), Vec::new()].map(|parameters| {
        summary.parameters = parameters;
        Gate::all(&after, &findings)[0].against_baseline(&summary) == Verdict::Kept
    })
}

#[rstest]
#[case::height_to_nodes("let f t = path t", "let f t = nodes t")]
#[case::height_to_nodes_renamed("let f t = path t", "let f tree = nodes tree")]
#[case::other_parameter("let f xs ys = len xs", "let f xs ys = len ys")]
#[case::product_to_square("let f xs ys = cross xs ys", "let f a b = cross a a + len b")]
#[case::second_size("let f xs ys = len xs", "let f a b = len a + len b")]
#[case::other_part("let f p = len (fst p)", "let f p = len (snd p)")]
#[case::length_to_total("let f xs = len xs", "let f xs = len (List.concat xs)")]
#[case::narrower(
    "let rec f n = if n = 0 then 0 else f (n - 1)",
    "let rec f n = if n = 9 then 0 else f (n - 1)"
)]
#[case::other_side(
    "let rec f n = if n = 0 then 0 else f (n - 1)",
    "let rec f k = if k = 0 then 0 else f (k + 1)"
)]
fn what_is_worse_fails(#[case] better: &str, #[case] worse: &str) {
    assert_eq!(passes(better, worse, "steps"), [false; 2]);
}

#[rstest]
#[case::nodes_to_height("let f t = nodes t", "let f t = path t")]
#[case::nodes_to_height_renamed("let f t = nodes t", "let f tree = path tree")]
#[case::renamed("let f xs ys = cross xs xs + len ys", "let f a b = cross a a + len b")]
#[case::reordered("let f xs ys = cross xs xs + len ys", "let f ys xs = cross xs xs + len ys")]
#[case::parameter_added("let f xs = len xs", "let f flag items = len items")]
#[case::tuple_opened("let f p = len (snd p)", "let f (a, b) = len b")]
#[case::size_dropped("let f xs ys = cross xs ys", "let f xs ys = len xs")]
#[case::wider("let rec f n = if n = 9 then 0 else f (n - 1)", "let rec f k = if k = 0 then 0 else f (k - 1)")]
#[case::total(
    "let rec f n = if n = 0 then 0 else f (n - 1)",
    "let rec f n = if n <= 0 then 0 else f (n - 1)"
)]
fn what_is_no_worse_passes(#[case] before: &str, #[case] after: &str) {
    assert_eq!(passes(before, after, "steps"), [true; 2]);
}

#[test]
fn a_renamed_parameter_is_followed_by_its_position() {
    assert!(
        !passes(
            "let f (xs : int list) (ys : int list) = len xs",
            "let f (a : int list) (b : int list) = len b",
            "steps"
        )[0]
    );
    assert!(passes("let f xs ys = len xs", "let f ys xs = len ys", "steps")[0]);
}

#[rstest]
#[case::shadowed("let f xs ys = len ys\nlet f xs ys = len xs", 1)]
#[case::shadowed_by_data("let f xs ys = len ys\nlet f = 0", 1)]
#[case::data_of_the_same_name("let f xs ys = len xs\nlet f = let rec spin n = spin n in 1 + spin 0", 0)]
#[case::moved("let f a b = len b", 1)]
fn check_finds_the_function_again(#[case] after: &str, #[case] status: i32) {
    let len = "let rec len xs = match xs with [] -> 0 | _ :: r -> 1 + len r\n";
    let typed = |text: &str| [len, &text.replace("xs ys", "(xs : nat list) (ys : nat list)")].concat();
    let sandbox = Sandbox::with(&[("a.pcf", &typed("let f xs ys = len xs"))]);
    sandbox.write("old.json", sandbox.run(&["analyze", "a.pcf", "--json"]).ok());
    sandbox.write("a.pcf", typed(&after.replace("a b", "(a : nat list) (b : nat list)")));
    let ran = sandbox.run(&["check", "a.pcf", "--baseline", "old.json"]);
    assert_eq!(
        (ran.status, ran.err.contains("worse than in the baseline")),
        (status, status == 1),
        "{ran:?}"
    );
}

#[test]
fn the_proof_that_a_call_ends_may_not_be_lost() {
    assert_eq!(passes("let f (n : int) = n", "let rec f (n : int) : int = f n", "ticks"), [false; 2]);
}

#[rstest]
fn every_bound_is_within_its_own_growth(#[values("budgets/functions.ml", "ocaml/exercises.ml")] path: &str) {
    let analysis = Analysis::new(fixture(path), &Options::default()).unwrap();
    let findings = analysis.report().findings;
    for (finding, gate) in findings.iter().zip(Gate::all(&analysis, &findings)) {
        let mut before = FunctionSummary::of(finding);
        before.bound = None;
        assert_eq!(gate.against_baseline(&before), Verdict::Kept, "{}", finding.name);
    }
}

#[test]
fn a_released_baseline_still_guards() {
    let sandbox = Sandbox::with(&[("old.json", &fixture("budgets/v1-baseline.json").text)]);
    let check = |text: &str| {
        sandbox.write("functions.ml", text);
        sandbox.run(&["check", ".", "--baseline", "old.json"])
    };
    check(&fixture("budgets/functions.ml").text).ok();
    check(&format!("{HELPERS}let add (x : int) t = nodes t")).fails(1, "h was height of t");
}

#[rstest]
fn a_file_that_the_baseline_could_not_read_is_not_passed(#[values("analyze", "check")] command: &str) {
    let sandbox = Sandbox::with(&[("a.ml", "let f x = x"), ("b.ml", "let g x = (")]);
    let ran = sandbox.run(&[command, "a.ml", "b.ml", "--json"]);
    ran.fails(1, "b.ml:1:11");
    let found: Value = serde_json::from_str(&ran.out).unwrap();
    let broken = if command == "check" { &found["files"][1] } else { &found["unread"][0] };
    assert!(
        broken["file"] == "b.ml" && broken["errors"][0].as_str().unwrap().starts_with("1:11: syntax error")
    );
    sandbox.write("old.json", ran.out);
    sandbox.write("b.ml", "let rec g x = g x");
    sandbox
        .run(&["check", ".", "--baseline", "old.json"])
        .fails(1, "could not be read when the baseline was made");
}

#[cfg(target_os = "linux")]
#[test]
fn a_name_that_is_not_utf8_keeps_its_baseline() {
    use std::os::unix::ffi::OsStrExt;

    let names = [b"caf\xe8.ml", b"caf\xe9.ml"].map(|name| std::ffi::OsStr::from_bytes(name));
    let sandbox = Sandbox::with(&[]);
    let write = |at: usize, text: &str| std::fs::write(sandbox.0.path().join(names[at]), text).unwrap();
    let check = || sandbox.run(&["check", ".", "--baseline", "old.json"]);
    write(0, "let f xs = xs");
    write(1, "let f xs = List.rev xs");
    let output = sandbox.command(&["analyze", "--json"]).args(names).output().unwrap();
    sandbox.write("old.json", &output.stdout);
    assert_eq!(check().ok(), "2 files: 2 of 2 checks passed.\n");
    write(0, "let f xs = List.rev xs");
    check().fails(1, "it was O(1)");

    let mut released: Value = serde_json::from_slice(&output.stdout).unwrap();
    let files = released["files"].as_array_mut().unwrap();
    files.iter_mut().for_each(|file| drop(file.as_object_mut().unwrap().remove("file_bytes")));
    sandbox.write("old.json", released.to_string());
    check().fails(1, "cannot tell its name from another");
    released["files"].as_array_mut().unwrap().pop();
    sandbox.write("old.json", released.to_string());
    check().fails(1, "it was O(1)");
}
