//! Large input works, and input past a limit or damaged at random gets an answer.

use rstest::rstest;

use crate::{compile, fixtures, refusals, value};

#[test]
fn a_long_list() {
    let text = format!("let xs = [{}]", "1; ".repeat(100_000));
    assert_eq!(refusals(&text), []);
}

#[test]
fn many_definitions() {
    let chain: String = (1..10_000).map(|n| format!("let f{n} x = f{} x\n", n - 1)).collect();
    assert_eq!(compile(&format!("let f0 x = x + 1\n{chain}")).definitions.len(), 10_000);
}

#[rstest]
#[case::lets("let x = x + 1 in ", "")]
#[case::brackets("(1 + ", ")")]
#[case::sequences("ignore x; ", " + 1")]
#[case::conditions("if x < 0 then 0 else 1 + ", "")]
#[case::pipes("", " |> succ")]
fn deep_nesting(#[case] before: &str, #[case] after: &str) {
    let text = format!("let f x = {}x{}", before.repeat(2_000), after.repeat(2_000));
    assert_eq!(value(&text, "f 0"), "2000");
}

#[test]
fn deeply_nested_comments() {
    assert_eq!(value(&format!("{}{} let x = 1", "(* ".repeat(200_000), "*)".repeat(200_000)), "x"), "1");
}

#[rstest]
#[case("(".repeat(1_000_000), "nested too deeply")]
#[case(" ".repeat(recurra_ocaml::MAX_SOURCE_BYTES + 1), "file too large")]
#[case(format!("let xs = [{}]", "1;".repeat(600_000)), "file too large")]
#[case("begin ".repeat(100_000), "nested too deeply")]
#[case("in then -> | with ".repeat(50_000), "syntax error")]
fn a_file_past_a_limit_is_refused(#[case] text: String, #[case] title: &str) {
    assert_eq!(recurra_ocaml::compile(&text).unwrap_err()[0].title, title);
}

#[rstest]
#[case(format!("x{}", " + 1".repeat(recurra_ocaml::MAX_DEPTH + 1)), "nested")]
#[case(format!("[{}]", "x;".repeat(recurra_syntax::limits::MAX_LIST_LENGTH + 1)), "elements")]
fn a_definition_past_a_limit_is_unsupported(#[case] body: String, #[case] limit: &str) {
    let text = format!("let f x = {body}\nlet g = 1");
    let [(name, _, reason)] = &refusals(&text)[..] else { panic!("only `f` is unsupported") };
    assert!(name == "f" && reason.contains(limit), "{reason}");
}

#[test]
fn the_reads_of_a_wide_record_share_their_names() {
    let each = |line: fn(usize) -> String, joint| (0..500).map(line).collect::<Vec<_>>().join(joint);
    let text = format!(
        "type 'a r = {{ {}; other : 'a }} let sum r () = let s = r in ({}, List.map (fun () -> s.other) [()])",
        each(|n| format!("a{n} : int"), "; "),
        each(|n| format!("r.a{n}"), " + ")
    );
    assert!(compile(&text).binders.len() < 3 * 500);
    let call = format!("sum {{ {}; other = true }} ()", each(|n| format!("a{n} = {n}"), "; "));
    assert_eq!(value(&text, &call), "(124750, [true])");
}

#[test]
fn alternatives_of_local_exceptions_share_their_body() {
    let text =
        format!("let f g = let exception A in let exception B in {}0", "try g () with A | B -> ".repeat(40));
    assert!(compile(&text).nodes.len() < 5_000);
}

#[test]
fn a_chain_of_includes_keeps_every_member() {
    let link = |n| {
        format!(
            "module M{n} = struct let last = 0 include M{} let v{n} = {n} let last = last + 1 end\n",
            n - 1
        )
    };
    let text = format!("module M0 = struct let last = 0 end\n{}", (1..=500).map(link).collect::<String>());
    assert_eq!(value(&text, "M500.(v1, v250, last)"), "(1, 250, 500)");
}

#[test]
fn a_value_in_too_many_modules_is_reported() {
    let text = format!("{}let f x = x{}", "module M = struct ".repeat(300), " end".repeat(300));
    let [(name, _, reason)] = &refusals(&text)[..] else { panic!("only `f` is unsupported") };
    assert!(name.ends_with(".f") && reason.contains("nested"), "{name}: {reason}");
}

#[test]
fn orders_that_would_double_the_code_too_often_are_refused() {
    let text = format!("let f g = {}g 0{}\nlet h = 1", "compare (g 1) (".repeat(40), ")".repeat(40));
    let [(name, _, reason)] = &refusals(&text)[..] else { panic!("only `f` is unsupported") };
    assert!(name == "f" && reason.contains("different orders"), "{reason}");
}

#[test]
fn damaged_files_give_an_error_or_valid_ir() {
    let (mut random, mut compiled) = (fastrand::Rng::with_seed(6), 0);
    for text in fixtures() {
        let code: Vec<&str> = text.lines().filter(|line| !line.starts_with("(*")).collect();
        let code = code.join("\n");
        let words: Vec<&str> = code.split(' ').collect();
        for _ in 0..20 {
            let mut damaged = words.clone();
            damaged[random.usize(..words.len())] = words[random.usize(..words.len())];
            if let Ok(result) = recurra_ocaml::compile(&damaged.join(" ")) {
                recurra_ir::Document::validate(&result.program).unwrap();
                compiled += 1;
            }
        }
    }
    assert!(compiled > 20, "only {compiled} got past the parser");
}
