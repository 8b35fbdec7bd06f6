//! Precedence, and text as people paste it.

use rstest::rstest;

use crate::program;

#[rstest]
#[case("a + b * c - a", "(a + (b * c)) - a")]
#[case("a / b mod c", "(a / b) mod c")]
#[case("a + 1 :: b :: []", "(a + 1) :: (b :: [])")]
#[case("a :: [] = [b]", "(a :: []) = [b]")]
#[case("a < b || b < c && not (a = c)", "(a < b) || ((b < c) && (not (a = c)))")]
#[case("a, b + 1", "(a, (b + 1))")]
#[case("if a < b then 1, 2 else 3, 4", "if a < b then (1, 2) else (3, 4)")]
#[case("if a < b then tick 1 else tick 2; c", "(if a < b then tick 1 else tick 2); c")]
#[case("1 + let d = a in d * 2", "1 + (let d = a in (d * 2))")]
#[case("fst a b", "(fst a) b")]
#[case("[a, b; b, c;]", "[(a, b); (b, c)]")]
#[case("match a with 0 -> tick 1; b | _ -> c", "match a with | 0 -> (tick 1; b) | _ -> c")]
#[case(
    "match a with x :: y, z | z :: y, x -> x | _ -> 0",
    "match a with ((x :: y), z) | ((z :: y), x) -> x | _ -> 0"
)]
#[case("match a with _ :: _ as x, y | y, x -> x", "match a with (((_ :: _) as x), y) | (y, x) -> x")]
#[case("begin a + b end * 1_000", "(a + b) * 1000")]
#[case("a (* one (* two *) it's *) + b", "a + b")]
#[case("λx. x × a − b ÷ 2", "fun x -> x * a - b / 2")]
#[case("λ x → x ≤ a ∧ ¬(x ≥ b) ∨ x ≠ c", "fun x -> x <= a && not (x >= b) || x <> c")]
#[case("⌊a/2⌋ + ⌈b/3⌉", "(a / 2) + (b + 2) / 3")]
#[case("a² + 1", "(match a with x -> x * x) + 1")]
#[case("⟨(a : ℕ), b⟩ (∗ pasted ∗)", "((a : nat), b)")]
#[case("a\u{a0}+\u{202f}b\t\r\n+\u{200b} c", "a + b + c")]
#[case("λ𝑥:ℕ. 𝑥 ∸ 𝟷 + b", "fun (x : nat) -> x - 1 + b")]
#[case("π₁ a + fﬆ 𝚋", "fst a + fst b")]
#[case("a \u{338}= b ∧ b =\u{338} c", "a <> b && b <> c")]
#[case("（a，b）", "(a, b)")]
#[case("1__0_ + 007", "10 + 7")]
fn two_spellings_give_one_program(#[case] left: &str, #[case] right: &str) {
    let printed = |body| program(&format!("let f a b c = {body}")).to_string();
    assert_eq!(printed(left), printed(right));
}

#[test]
fn a_ligature_spells_a_keyword() {
    let printed = |text| program(text).to_string();
    assert_eq!(
        printed("\u{feff}strategy cbn let f = ﬁx x → x;;"),
        printed("strategy cbn let f = fix x -> x")
    );
}

#[test]
fn a_definition_keeps_its_interface() {
    let text = "(* é *) let rec f (a, _) (b : nat) = b [@@cost \"n²\"]\nand g = fun xs -> f xs 1";
    let program = program(text);
    let [f, g] = ["f", "g"].map(|name| &program[program.find(name).unwrap()].interface);
    assert_eq!(
        (&*f.parameters, &*g.parameters),
        (&["(a, _)", "b"].map(String::from)[..], &["xs".to_owned()][..])
    );
    assert_eq!(&text[f.span.unwrap().within(text)], "f (a, _) (b : nat) = b");
    assert_eq!((f.budget.as_ref().unwrap().text.as_str(), &g.budget), ("n²", &None));
}
