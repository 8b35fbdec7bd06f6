//! Failing programs by phase. Each snapshot shows the source and its messages together.

use recurra_ir::{Diagnostic, Severity, Span};
use recurra_syntax::{compile, render};
use rstest::rstest;

use crate::errors;

fn shown(programs: &[&str]) -> String {
    let each = |text: &&str| {
        let errors = errors(text);
        assert!(errors.iter().all(|error| error.hint.is_some()), "{text}");
        render(&errors, "test.pcf", text, false)
    };
    programs.iter().map(each).collect()
}

#[test]
fn lexing() {
    let shown = shown(&[
        "let f x = x == 1 || x != 2",
        "let f x = 2x + 1.5",
        "let f = 1 (* one (* two *)",
        "let naïve = 1 § 2",
        "let f = 1 [@@cost \"n]",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn parsing() {
    let shown = shown(&[
        "let f x =\n  let y = x\nlet g x = (x + 1\nlet h x = x +\nlet fine = 1\nlet k = -1",
        "let f x = match x [] -> 0",
        "let f x = ifz x then 1",
        "let x = 1 in x",
        "let rec fix f = f",
        "let f x = x)",
        "let f n = tick n",
        "let Sort xs ys = xs",
        "1 + 2",
        "let f = 1\nstrategy cbn",
        "strategy lazy",
        "type t = A of (nat, nat)",
        "let f = 1 [@@cots \"n\"]",
        "let f a b = ⌈a / b⌉",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn habits_from_other_languages() {
    let shown = shown(&[
        "-- the length\nlet f xs = List.length xs",
        "let f xs = match xs with [] -> 0 | x:rest -> x",
        "let f xs = match xs with\n  [] -> 0\n  x :: rest -> x",
        "let f xs = case xs of [] -> 0",
        "let f n = match n with 0 -> 1 | m + 1 -> m",
        "let f n = if n < 1 then 0 elif n < 2 then 1 else 2",
        "let f n = if n < 1 then tick 1; 0 else 1",
        "let f (x : nat, y : nat) = x",
        "def f(n): return n",
        "let f = fun x : nat -> x",
        "type tree = leaf | node of tree * tree",
        "type Tree = Leaf",
        "type tree 'a = Leaf",
        "type tree = Leaf | Node tree tree",
        "type t = L | N of t * t\nlet f t = match t with N l r -> l | L -> L\nlet g l r = N l r",
        "let a = True\nlet b = Some 1\nlet c = max 1 2\nlet d xs = [xs] :: [1]",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn every_phase_reports_at_once_and_a_broken_item_causes_no_other_error() {
    let shown = shown(&["type t = Leaf | Node of
let size t = match t with Leaf -> 0 | Node _ -> 1
let same a b = a == b
let twice x = (x + x
let fine x = same (twice x) (size Leaf)
let wrong x = 1 + true
let rec fact n = ifz n then 1 else n * fact (n - 1)
fact 5"]);
    insta::assert_snapshot!(shown);
}

#[rstest]
#[case("let f n = if n + 1 then 0 else 1", "n + 1")]
#[case("let f n = if n then 0 else n - 1", "n")]
#[case("let rec f n = if n then 1 else 2 * f (n / 2)", "n")]
#[case("let f g x = (if g x then 1 else 0) + g x", "g x")]
#[case("let f n = if n then 0 else 1 let g = f 3", "3")]
fn if_on_a_number_suggests_ifz(#[case] text: &str, #[case] place: &str) {
    let error = &errors(text)[0];
    assert_eq!(&text[error.span.within(text)], place);
    assert!(error.hint.as_ref().unwrap().contains("use `ifz`"), "{error:?}");
}

#[rstest]
#[case("let rec f n = ifz n then 0 else f n-1", &["n-1"])]
#[case("let rec f a n = ifz n then a else 1 + f a n/2", &["n/2"])]
#[case("let rec f n = ifz n then 0 else f (n-1) + f (n / 2) - 1 + n-1", &[])]
#[case("let rec f n = n\nlet g n = f n-1", &[])]
#[case("let f g = g\ng", &["g"])]
#[case("let f x =\nlet y = x in\ny", &[])]
fn a_misleading_layout_gets_a_warning(#[case] text: &str, #[case] places: &[&str]) {
    let diagnostics = compile(text).map_or_else(|errors| errors, |compiled| compiled.warnings);
    let warnings = diagnostics.iter().filter(|each| each.severity == Severity::Warning);
    assert_eq!(warnings.map(|warning| &text[warning.span.within(text)]).collect::<Vec<_>>(), places);
}

#[rstest]
#[case(120, " 121 │ let f = g\n")]
#[case(300_000, "test.pcf:300001:9: unknown name")]
fn a_message_has_the_number_of_its_line(#[case] blank_lines: usize, #[case] expected: &str) {
    let text = "\r\n".repeat(blank_lines) + "let f = g\r\n";
    let shown = render(&errors(&text), "test.pcf", &text, false);
    assert!(shown.contains(expected), "{shown}");
}

#[test]
fn names() {
    let shown = shown(&[
        "let length xs = 0\nlet f xs = lenght xs\nlet g n = g n\nlet h = f (g 1)",
        "type t = Leaf | Node of t * t\nlet a = Laef\nlet b = Node\nlet c = Leaf 1",
        "let f (x : int) = x",
        "type t = A of 'a | A",
        "type t = t list",
        "let f (x : list) = x",
        "let f (x, x) = x",
        "let f p = match p with (x, 0) | (0, _) -> x",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn types() {
    let shown = shown(&[
        "let f n = if n + 1 then 0 else 1",
        "let g n = if n then 0 else n - 1",
        "let f n = ifz n < 1 then 0 else 1",
        "let f x = x x",
        "let add a b = a + b\nlet c = add 1 + 2\nlet d = add (1, 2)\nlet e = add 1 2 3\nlet f = 1 2",
        "let rec xs = 1 :: xs",
        "type 'a t = Z | S of ('a * 'a) t",
        "let same a b = a = b\nlet f = same not not",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn strategies() {
    let shown = shown(&[
        "strategy cbn\nlet a = [1]\ntype t = A\nlet b (x, y) = x\nlet c = rec f x -> x\nlet rec d x = e x and e x = x",
        "strategy cbn\nlet f = (1, 2) = (1, 2)",
        "let f = fix x -> x",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn assumptions() {
    let shown = shown(&[
        "param c\nlet f n = c * n",
        "assume f : nat list -> nat list = fun n -> n * n",
        "assume k : nat = 1",
        "assume id : 'a -> 'a = fun n -> (1, n)\nlet p = id (1, 2)",
    ]);
    insta::assert_snapshot!(shown);
}

#[test]
fn a_huge_line_is_cut_and_keeps_its_column() {
    let text = format!("let f = [{}true; {}0]", "1; ".repeat(20_000), "2; ".repeat(20_000));
    let shown = render(&errors(&text), "test.pcf", &text, false);
    assert!(
        shown.contains("test.pcf:1:60010") && shown.contains("1; true; 2") && shown.len() < 2_000,
        "{shown}"
    );
}

#[test]
fn any_span_renders() {
    for text in ["", "é\r\n\u{1b}[0m\u{2028}λ\n\n", "\n"] {
        for (start, end) in (0..20).flat_map(|start| (0..20).map(move |end| (start, end))) {
            let shown =
                render(&[Diagnostic::error("title", Span::new(start, end), "message")], "f", text, false);
            assert!(
                shown.contains("message") && !shown.contains('\u{1b}'),
                "{text:?} {start} {end}: {shown}"
            );
        }
    }
}

#[test]
fn colour_is_optional() {
    let text = "let f = g";
    assert!(render(&errors(text), "test.pcf", text, true).contains('\u{1b}'));
}

#[test]
fn only_the_renderer_colours() {
    let hidden = "\u{1b}[8m";
    let diagnostic = Diagnostic::error(hidden, Span::new(0, 1), hidden).with_hint(hidden);
    assert!(!render(&[diagnostic], hidden, hidden, true).contains(hidden));
}

#[test]
fn a_damaged_program_compiles_or_is_refused_with_a_place() {
    let text = "type 'a t = L | N of 'a t * 'a \n exception E of nat \n param c \n assume g : nat -> nat = fun n -> ( c , n ) \n \
        let rec f x ( y , z ) = match x , y with | N ( L , 1 ) , [ _ ] | _ , [ ] when z > 2 -> ( try g z with E k -> k ) \
        | t , h :: r -> let id v = v in ifz id h then raise ( E 1 ) else f ( id t ) ( r , fst ( z , tick 1 ) )";
    let (words, mut random) = (text.split(' ').collect::<Vec<_>>(), fastrand::Rng::with_seed(1));
    crate::program(text);
    for _ in 0..600 {
        let mut damaged = words.clone();
        for _ in 0..random.usize(1..3) {
            damaged[random.usize(..words.len())] =
                if random.bool() { "" } else { words[random.usize(..words.len())] };
        }
        let text = damaged.join(" ");
        match compile(&text) {
            Ok(_) => drop(crate::program(&text)),
            Err(errors) => assert!(errors.iter().all(|error| error.span.end > 0), "{text}: {errors:?}"),
        }
    }
}
