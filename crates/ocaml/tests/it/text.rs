//! Files as people save and paste them, and syntax errors.

use recurra_syntax::CallError;
use rstest::rstest;

use crate::{refusals, value};

#[rstest]
#[case::byte_order_mark("\u{feff}let f n = n * n")]
#[case::line_ends_and_tabs("let f n =\r\n\tn * n\r\n")]
#[case::no_break_spaces("let\u{a0}f n\u{202f}= n * n")]
#[case::lambda_with_a_dot("let f = λn. n × n")]
#[case::lambda_with_an_arrow("let f = λ n → List.hd [n²]")]
#[case::order("let f n = if n ≤ 0 ∨ n ≠ 3 then −1 else ⌊19/2⌋")]
#[case::a_pasted_operator("let f n = (×) n n")]
#[case::typeset_quotes("let f (n : ’a) = String.length “(* → *)”")]
#[case::a_script("#!/usr/bin/env ocaml\n#use \"topfind\";;\nlet f n = n * n;;\nf 2;;")]
#[case::primes("let f n' = let q' = '\"' in ignore q'; n' * n' (* it's *)")]
fn reads_as_the_clean_file(#[case] text: &str) {
    assert_eq!(value(text, "f 3"), "9");
}

#[test]
fn places_refer_to_the_text_as_given() {
    assert_eq!(refusals("\u{feff}(* é *) let f = λx → x ≤ 1 && incr x")[0].1, "incr");
}

#[rstest]
#[case("let f x = x\n(* é (* *)", 2, "comment is never closed")]
#[case("let é = 1\nlet s = \"abc", 2, "string is never closed")]
#[case("let f x =\n  (x + 1\nlet g = 2", 2, "`(` is never closed")]
#[case("let f x = x\nlet g = [1; 2)", 2, "closed by a `)`")]
#[case("let f x =\n  begin x + 1\n\nlet g = 2", 2, "`begin` is never closed")]
#[case("let f x = x\nend\nlet g = 2", 2, "`end` closes nothing")]
#[case("let a = 1\n\nlet f x = x + \n\nlet b = 2\n;; in", 6, "does not fit")]
#[case("let a = 1\nlet f x = if x then else 2\nlet b = 2", 2, "`else` does not fit")]
#[case("let f x =\n  match x with\n  | 0 -> 1\n  | n n\nlet b = 2", 4, "`n` does not fit")]
#[case("let f x =\n  let y = x + 1\n  y * 2\n\nlet g = 2", 5, "`let` does not fit")]
#[case("let f x = match x\n | 0 -> 1\nlet g = 1", 2, "`|` does not fit")]
#[case("let a = 1\nlet f x = x +\n\n", 2, "ends in the middle")]
#[case("(* é *) let a = λx → x\nlet b = 2 § 3", 2, "`§` does not fit")]
fn a_syntax_error_has_its_line(#[case] text: &str, #[case] line: usize, #[case] message: &str) {
    let [error] = &recurra_ocaml::compile(text).unwrap_err()[..] else { panic!("one error is reported") };
    assert_eq!((error.title.as_str(), error.span.position(text).0), ("syntax error", line), "{error}");
    assert!(error.message.contains(message), "{error}");
}

#[rstest]
#[case("f (")]
#[case("")]
#[case("let x = 1")]
#[case("g 1")]
#[case("f true")]
#[case("f (ref 1)")]
fn a_bad_call_is_blamed_on_the_call(#[case] call: &str) {
    assert!(matches!(recurra_ocaml::compile_call("let f n = n + 1", call), Err(CallError::Call(_))));
}
