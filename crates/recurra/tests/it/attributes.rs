//! Every `cost` attribute is checked, or is an error of `check`.

use recurra::Source;
use recurra_ir::Diagnostic;
use rstest::rstest;

use crate::Sandbox;

const LEN: &str = "let rec len xs = match xs with [] -> 0 | _ :: r -> 1 + len r\n";

fn with(name: &str, text: &str) -> Sandbox {
    Sandbox::with(&[(name, &[LEN, text].concat())])
}

/// `B` stands for the budget.
#[rstest]
#[case("a.ml", "let[@cost \"B\"] f xs = len xs")]
#[case("a.ml", "let [@inline] (* *) [@ (* *) cost {|B|} ] rec f xs = len xs and g x = x")]
#[case("a.ml", "let rec g xs = len (f xs) + len (List.concat xs) and[@cost B] f xs = List.rev xs")]
#[case("a.ml", "let[@cost \"B\"] (f, g) = ((fun x -> x), len)")]
#[case("a.ml", "let f, g = len, (fun x -> x) [@@cost \"B\"]")]
#[case("a.ml", "module M = struct let[@cost \"B\"] f xs = len xs end")]
#[case("a.ml", "module M : sig end = struct let f xs = len xs [@@cost \"B\"] end")]
#[case("a.ml", "module F (X : sig end) = struct let f xs = len xs [@@cost \"B\"] end")]
#[case("a.ml", "let f xs = len xs [@@cost \"B\"]\nlet f = 0")]
#[case("a.pcf", "let[@cost \"B\"] f xs = len xs")]
#[case("a.pcf", "let[@cost \"1\"] rec g x = x and[@cost \"B\"] f xs = len xs")]
fn a_budget_on_a_definition_is_checked(#[case] name: &str, #[case] text: &str) {
    let sandbox = with(name, &text.replace('B', "1"));
    sandbox.write(&format!("kept/{name}"), [LEN, &text.replace('B', "n")].concat());
    let ran = sandbox.run(&["check", "."]);
    ran.fails(1, "The budget \"1\" of `");
    assert!(!ran.err.contains("kept/") && !ran.err.contains("ignored"), "{ran:?}");
}

#[rstest]
#[case("a.ml", "let f xs = let g l = len l [@@cost \"n\"] in g xs")]
#[case("a.ml", "let f xs = let[@cost \"n\"] g l = len l in g xs")]
#[case("a.ml", "let f xs = len xs [@@cost \"n\"] [@@cost \"n\"]")]
#[case("a.ml", "let[@cost \"n\"] f xs = len xs [@@cost \"n\"]")]
#[case("a.ml", "let[@cost \"n\"][@cost \"n\"] f xs = len xs")]
#[case("a.ml", "let f xs = len xs [@cost \"n\"]")]
#[case("a.ml", "let f xs = len xs [@ (* *) cost \"n\"]")]
#[case("a.ml", "let f = fun[@cost \"n\"] xs -> len xs")]
#[case("a.ml", "[@@@cost \"n\"]")]
#[case("a.ml", "type t = int [@@cost \"n\"]")]
#[case("a.ml", "type t = int and[@cost \"n\"] u = t let f x = x")]
#[case("a.ml", "module M = struct let f x = x end [@@cost \"n\"]")]
#[case("a.ml", "module type S = sig val f : int -> int [@@cost \"n\"] end")]
#[case("a.ml", "let () = ignore (len []) [@@cost \"n\"]")]
#[case("a.ml", "let[@cost \"n\"] _ = len")]
#[case("a.ml", "module M = Set.Make (struct type t = int let compare = compare [@@cost \"1\"] end)")]
#[case("a.pcf", "let _ = len [@@cost \"n\"]")]
#[case("a.pcf", "let f xs = len xs [@@cost \"n\"] [@@hidden]")]
fn a_budget_elsewhere_is_marked_as_unchecked(#[case] name: &str, #[case] text: &str) {
    let source = Source::new(name, [LEN, text].concat());
    let warnings = source.compile().unwrap().warnings;
    let unchecked: Vec<_> = warnings
        .iter()
        .filter(|warning| warning.kind == recurra_ir::DiagnosticKind::UncheckedBudget)
        .collect();
    assert_eq!(unchecked.len(), 1, "{warnings:?}");
    let marked = &source.text[unchecked[0].span.within(&source.text)];
    assert!(marked.starts_with("[@") && marked.ends_with("\"]"), "{marked}");
}

#[rstest]
#[case("a.ml", "let f xs = let g l = len l [@@cost \"n\"] in g xs", "2:28")]
#[case("a.pcf", "let _ = len [@@cost \"n\"]", "2:13")]
fn an_unchecked_budget_fails_check_and_warns_the_rest(
    #[case] name: &str,
    #[case] text: &str,
    #[case] place: &str,
) {
    let sandbox = with(name, text);
    let ran = sandbox.run(&["check", name, "--json"]);
    ran.fails(1, &format!("{name}:{place}"));
    assert!(ran.out.contains("\"passed\": false") && ran.out.contains(&format!("\"{place}: ")), "{ran:?}");
    for arguments in [&["analyze", name][..], &["run", name, "--call", "len []"]] {
        let ran = sandbox.run(arguments);
        assert!(ran.status == 0 && ran.err.contains("Warning: budget ignored"), "{ran:?}");
    }
}

#[rstest]
#[case("let f xs = let g l = len l [@@cost \"n\"] in g xs")]
#[case("let f xs = let[@cost \"n\"] g l = len l in g xs")]
#[case("let f xs = len xs [@cost \"n\"]")]
#[case("let[@cost \"n\"] f xs = len xs [@@cost \"n\"]")]
#[case("let[@costs \"n\"] f xs = len xs")]
fn in_pcf_the_other_places_are_syntax_errors(#[case] text: &str) {
    with("a.pcf", text).run(&["check", "a.pcf"]).fails(1, "a.pcf:2:");
}

#[test]
fn an_external_can_have_a_budget_before_its_name() {
    with("a.ml", "external[@cost \"1\"] f : int -> int = \"f\"")
        .run(&["check", "a.ml"])
        .fails(1, "of `f` is not");
}

#[rstest]
#[case("costs", true)]
#[case("Cost", true)]
#[case("cots", true)]
#[case("cst", true)]
#[case("recurra.cost", true)]
#[case("cost_bound", true)]
#[case("cold", false)]
#[case("inline", false)]
fn a_near_spelling_gets_a_warning(#[case] attribute: &str, #[case] is_near: bool) {
    let warnings =
        Source::new("a.ml", format!("let f x = x [@@{attribute} \"1\"]")).compile().unwrap().warnings;
    let is_named = |it: &Diagnostic| {
        it.message.contains(attribute) && it.kind != recurra_ir::DiagnosticKind::UncheckedBudget
    };
    assert_eq!(warnings.iter().map(is_named).collect::<Vec<_>>(), vec![true; is_near.into()]);
}

#[test]
fn check_shows_the_warnings_of_analyze() {
    let sandbox = with("a.pcf", "let head xs = match xs with x :: _ -> x");
    let [analyze, check] = ["analyze", "check"].map(|command| sandbox.run(&[command, "a.pcf"]).err);
    assert!(analyze.contains("Warning") && check == analyze, "{analyze}{check}");
}
