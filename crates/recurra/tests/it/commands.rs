//! The commands' JSON fields and exit statuses.

use rstest::rstest;
use serde_json::json;

use crate::{COUNT, Sandbox, fixture};

#[test]
fn analyze_reports_each_status() {
    let text = "let size xs = List.length xs\nlet rec spin x = spin x\nlet cell x = ref x\nlet user x = cell x\nlet data = [1]";
    let found = Sandbox::with(&[("a.ml", text)]).run(&["analyze", "a.ml", "--json"]).json();
    let functions = found["files"][0]["functions"].as_array().unwrap();
    let statuses: Vec<_> = functions.iter().map(|function| function["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["proved", "unsolved", "unsupported", "unsupported"]);
    assert_eq!((&functions[0]["growth"], &functions[0]["reason"]), (&json!("n"), &json!(null)));
    assert_eq!((&functions[1]["bound"], &functions[1]["place"]), (&json!(null), &json!("2:18")));
    assert!(functions[3]["reason"].as_str().unwrap().starts_with("it uses `cell`"));
}

#[test]
fn a_bad_file_does_not_hide_the_others() {
    let ran = Sandbox::with(&[("a.pcf", "let f x ="), ("b.pcf", COUNT)]).run(&["analyze", "a.pcf", "b.pcf"]);
    ran.fails(1, "a.pcf:1:");
    assert!(ran.out.contains("n + 1, O(n)"));
}

#[test]
fn run_gives_the_cost_beside_the_analysis() {
    let sandbox = Sandbox::with(&[("a.pcf", COUNT), ("b.pcf", "let head xs = match xs with x :: _ -> x")]);
    let expected =
        json!({"outcome": "value", "value": "5", "error": null, "cost": "6", "predicted": "6", "bound": "6"});
    assert_eq!(sandbox.run(&["run", "a.pcf", "--call", "count 5", "--json"]).json(), expected);
    assert_eq!(sandbox.pipe("count (count 5)", &["run", "a.pcf", "--call", "-", "--json"]).json(), expected);
    assert_eq!(
        sandbox.run(&["run", "a.pcf", "--call", "count 500", "--fuel", "9", "--json"]).json()["outcome"],
        "out-of-fuel"
    );
    sandbox.run(&["run", "b.pcf", "--call", "head []"]).fails(1, "b.pcf:1:");
    sandbox.run(&["run", "a.pcf", "--call", "count []"]).fails(1, "--call:1:");
}

#[test]
fn solve_evaluates_and_certifies() {
    let sandbox = Sandbox::with(&[]);
    let found = sandbox
        .run(&[
            "solve",
            "T(0) = 0; T(n) = T(n-1) + c",
            "--at",
            "10",
            "--let",
            "c=3",
            "--json",
            "--certificate",
            "t.json",
        ])
        .json();
    assert_eq!(
        (&found["bound"], &found["growth"], &found["exact"]),
        (&json!("c*n"), &json!("n"), &json!(true))
    );
    assert_eq!((&found["at"]["value"], &found["at"]["bound"]), (&json!("30"), &json!("30")));
    assert!(sandbox.run(&["verify", "t.json"]).ok().contains("c*n"));
    sandbox.write(
        "t.json",
        sandbox.read("t.json").replacen("{\"number\":\"0\"}],\"span\"", "{\"number\":\"9\"}],\"span\"", 1),
    );
    sandbox.run(&["verify", "t.json"]).fails(1, "is refused");
    sandbox.run(&["solve", "T(0) = 0; T(n) = T(n-2) + 1", "--at", "3"]).fails(1, "T(1) calls T(-1)");
}

#[rstest]
fn the_stages_agree_with_analyze(
    #[values("mergesort.pcf", "programs/by-name/repeated.pcf")] path: &str,
    #[values("paper", "relational")] sizes: &str,
) {
    let (sandbox, text) = (Sandbox::with(&[]), fixture(path).text);
    let mut json = text.clone();
    for stage in ["parse", "embed", "extract", "simplify", "model", "solve"] {
        assert!(!sandbox.pipe(&json, &["stage", stage, "--sizes", sizes, "--text"]).ok().starts_with('{'));
        json = sandbox.pipe(&json, &["stage", stage, "--sizes", sizes]).ok();
        if ["simplify", "solve"].contains(&stage) {
            assert_eq!(sandbox.pipe(&json, &["verify", "--json"]).json()["valid"], true);
        }
    }
    let bounds = |functions: &serde_json::Value| {
        functions
            .as_array()
            .unwrap()
            .iter()
            .map(|function| function["bound"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
    };
    let direct = sandbox.pipe(&text, &["analyze", "-", "--sizes", sizes, "--json"]).json();
    assert_eq!(
        bounds(&serde_json::from_str::<serde_json::Value>(&json).unwrap()["functions"]),
        bounds(&direct["files"][0]["functions"])
    );
}

#[rstest]
#[case(&["analyze"], 2, "FILE")]
#[case(&["analyze", "a.pcf", "--cost", "speed"], 2, "not a cost model")]
#[case(&["analyze", "a.pcf", "--function", "cont"], 1, "no function `cont`; it has count")]
#[case(&["solve", "T(n) = n", "--at", "1,2"], 2, "takes 1 argument")]
#[case(&["solve", "T(n) = "], 1, "the text ends")]
#[case(&["stage", "embed", "a.pcf"], 1, "a.pcf: JSON: expected value at line 1")]
#[case(&["stage", "embed", "cbpv.json"], 1, "expected `recurra-pcf`, but this is `recurra-cbpv`")]
#[case(&["stage", "extract", "cbpv.json"], 1, "reads version 1 of `recurra-cbpv`, not 9")]
fn errors_name_their_cause(#[case] arguments: &[&str], #[case] status: i32, #[case] message: &str) {
    Sandbox::with(&[("a.pcf", COUNT), ("cbpv.json", r#"{"format": "recurra-cbpv", "version": 9}"#)])
        .run(arguments)
        .fails(status, message);
}

#[test]
fn help_has_examples_and_completions_know_the_flags() {
    let sandbox = Sandbox::with(&[]);
    for command in ["analyze", "run", "solve", "verify", "check", "stage"] {
        assert!(sandbox.run(&[command, "--help"]).ok().contains("Example"), "{command}");
    }
    assert!(sandbox.run(&["completions", "bash"]).ok().contains("--baseline"));
}
