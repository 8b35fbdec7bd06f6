//! The size order: what the checker accepts, what it refuses and why, and what the search finds.

use recurra_ir::{from_json, to_json};
use recurra_pcfc_sizeorder::order::RuleSet::{Arithmetic, Congruence, Exponentiation, Let, Lists, Paper};
use recurra_pcfc_sizeorder::order::{Derivation, Relation, Rule, RuleSet, Step, derive};
use recurra_pcfc_sizeorder::{Builder, Sizes, Term};
use rstest::rstest;
use serde_json::Value;

use crate::notation::{derivation, judgement};

/// `fun n -> n <= fix f -> fun n -> f n`, with a step that uses its hypothesis.
const INDUCTION: &str = "
    fun n -> n <= fix f -> f by rat 0 of fix g -> fun n -> n;
    fun n -> n <= g by hypothesis;
    n <= (fun n -> n) n by beta_arrow;
    (fun n -> n) n <= g n by ctx 0 from 1;
    n <= g n by trans from 2 3;
    fun n -> n <= fun n -> g n by ctx 0 from 4;
    fun n -> n <= fix f -> fun n -> f n by cpind g from 0 1 5";

#[rstest]
#[case::refl("fun x -> x <= fun y -> y by refl", &[Paper])]
#[case::trans("c <= $0 + c by zero; $0 + c <= $0 + ($0 + c) by zero; c <= $0 + ($0 + c) by trans from 0 1", &[Paper])]
#[case::ctx("c <= $0 + c by zero; fun n -> <d + c, n> <= fun n -> <d + ($0 + c), n> by ctx 0 0 1 from 0", &[Paper])]
#[case::ctx_in_a_test("5 <= 2 + 3 by numerals; ifz 5 then c else d <= ifz 2 + 3 then c else d by ctx 0 from 0", &[Paper])]
#[case::ctx_may_capture("x <= <x, y>.1 by beta_product; fun x -> x <= fun x -> <x, y>.1 by ctx 0 from 0", &[Paper])]
#[case::assoc("c + (d + e) <= (c + d) + e by assoc", &[Paper])]
#[case::beta_arrow("n * n + y <= (fun x -> x * x + y) n by beta_arrow", &[Paper])]
#[case::if_zero("c <= ifz 0 then c else d by if_zero", &[Paper])]
#[case::if_positive("d <= ifz 4 then c else d by if_positive", &[Paper])]
#[case::numerals("2 <= 5 - 3 by numerals", &[Paper])]
#[case::modulus("7 mod n <= n - #1 by mod", &[Paper])]
#[case::rat("(inf + 1) + 1 <= inf + 1 by rat 1 of fix x -> x + 1", &[Paper])]
#[case::cpind(INDUCTION, &[Paper])]
#[case::cpind_under_subtraction(
    "0 <= inf - #1 by least; 0 <= z - #1 by hypothesis; 0 <= (z + 1) - #1 by least;
     0 <= (fix x -> x + 1) - #1 by cpind z from 0 1 2",
    &[Paper, Lists, Arithmetic]
)]
#[case::plus_one("n <= (n + 1) - #1 by plus_one", &[Lists])]
#[case::unit("0 <= 1 by unit", &[Lists])]
#[case::efix("inf <= ((fix f -> f) 3) - #1 by efix", &[Lists])]
#[case::zero_reversed("c = $0 + c by zero; $0 + c <= c by symmetry from 0", &[Exponentiation, Congruence])]
#[case::beta_reversed("n = (fun x -> x) n by beta_arrow", &[Exponentiation])]
#[case::eta_product("p = <p.1, p.2> by eta_product", &[Exponentiation])]
#[case::eta_arrow("f = fun x -> f x by eta_arrow", &[Exponentiation])]
#[case::commute("ifz n then p.2 else q.2 = (ifz n then p else q).2 by commute", &[Exponentiation])]
#[case::if_same("c = ifz 3 then c else c by if_same", &[Exponentiation])]
#[case::congruence(
    "n = <n, x>.1 by beta_product; f n = f <n, x>.1 by congruence from 0;
     fix x -> f n = fix x -> f <n, x>.1 by congruence from 1",
    &[Exponentiation, Congruence]
)]
#[case::unfold("f n + f n = let x = f n in x + x by unfold", &[Let])]
#[case::beta_let("let x = n in x + x = (fun x -> x + x) n by beta_let", &[Let])]
#[case::sum("$3 + (d + c) = ((c + $1) + d) + $2 by sum", &[Arithmetic])]
fn a_true_derivation_is_accepted_with_its_sets(#[case] text: &str, #[case] sets: &[RuleSet]) {
    let derivation = derivation(text);
    assert_eq!(derivation.check().as_deref(), Ok(sets));
    assert_eq!(from_json(&to_json(&derivation)), Ok(derivation));
}

#[rstest]
#[case::hole_in_an_argument(
    "0 <= 1 by unit; f 0 <= f 1 by ctx 1 from 0",
    "step 1 (ctx): the context is not monotone: its hole is in an argument"
)]
#[case::hole_in_the_first_branch(
    "0 <= 1 by unit; ifz n then 0 else 2 <= ifz n then 1 else 2 by ctx 1 from 0",
    "step 1 (ctx): the context is not monotone: its hole is in a branch"
)]
#[case::hole_deep_in_the_second_branch(
    "0 <= 1 by unit; m + (ifz n then 2 else 0 + m) <= m + (ifz n then 2 else 1 + m) by ctx 1 2 0 from 0",
    "step 1 (ctx): the context is not monotone: its hole is in a branch"
)]
#[case::hole_right_of_minus(
    "0 <= 1 by unit; n - 0 <= n - 1 by ctx 1 from 0",
    "step 1 (ctx): the context is not monotone: its hole is to the right of `-`"
)]
#[case::hole_under_fix(
    "0 <= 1 by unit; fix x -> 0 <= fix x -> 1 by ctx 0 from 0",
    "step 1 (ctx): the context is not monotone: its hole is under a fixed point"
)]
#[case::two_holes(
    "0 <= 1 by unit; 0 + 5 <= 1 + 2 by ctx 0 from 0",
    "step 1 (ctx): the two sides differ outside the hole"
)]
#[case::rat_reversed(
    "inf <= 3 by rat 0 of fix x -> 3",
    "step 0 (rat): the right side is not the approximant 0; the later approximant is the smaller"
)]
#[case::beta_captures(
    "fun y -> y <= (fun x -> fun y -> x) y by beta_arrow",
    "step 0 (beta_arrow): the variable `y` would be captured"
)]
#[case::unfold_captures(
    "fun y -> y = let x = y in fun y -> x by unfold",
    "step 0 (unfold): the variable `y` could be captured, since a binder of that name hides it"
)]
#[case::eta_captures(
    "fun y -> x = fun x -> (fun y -> x) x by eta_arrow",
    "step 0 (eta_arrow): the variable `x` is captured in the function"
)]
#[case::refl_captures(
    "fun x -> y <= fun y -> y by refl",
    "step 0 (refl): the left side is not what the rule gives for this right side"
)]
#[case::hypothesis_captured(
    "1 <= x by hypothesis; fun x -> 1 <= fun x -> x by ctx 0 from 0",
    "step 1 (ctx): the variable `x` of the hypothesis of step 0 would be captured"
)]
#[case::hypothesis_captured_by_congruence(
    "x <= 0 by hypothesis; 0 <= x by least; x = 0 by antisymmetry from 0 1; fun x -> x = fun x -> 0 by congruence from 2",
    "step 3 (congruence): the variable `x` of the hypothesis of step 0 would be captured"
)]
#[case::induction_on_what_another_hypothesis_knows(
    "5 <= inf by rat 0 of fix y -> 5; 5 <= z by hypothesis; z <= 3 by hypothesis; 5 <= 3 by trans from 1 2;
     5 <= fix x -> 3 by cpind z from 0 1 3",
    "step 4 (cpind): the approximant `z` is free in the conclusion or in an open hypothesis"
)]
#[case::remainder_by_zero(
    "7 <= 7 mod 0 by numerals",
    "step 0 (numerals): the left side is not what the rule gives for this right side"
)]
#[case::open_hypothesis(
    "1 <= 0 by hypothesis; 1 + n <= 0 + n by ctx 0 from 0",
    "step 1 (ctx): it is a conclusion, but rests on the hypothesis of step 0"
)]
#[case::approximant_is_not_generic(
    "z <= inf by rat 0 of fix y -> z; z <= z by hypothesis; z <= z by refl; z <= fix x -> z by cpind z from 0 1 2",
    "step 3 (cpind): the approximant `z` is free in the conclusion or in an open hypothesis"
)]
#[case::induction_without_a_step(
    "5 <= inf by rat 0 of fix y -> 5; 5 <= z by hypothesis; 5 <= fix x -> 3 by cpind z from 0 1 1",
    "step 2 (cpind): a premise is not about the terms that the rule needs"
)]
#[case::the_join_is_not_a_branch(
    "d = ifz 1 then c else d by if_positive",
    "step 0 (if_positive): the rule does not hold in reverse, so it gives no equality"
)]
#[case::subtraction_is_not_exact(
    "2 = 5 - 3 by numerals",
    "step 0 (numerals): the rule does not hold in reverse, so it gives no equality"
)]
#[case::a_test_may_be_infinite(
    "c = ifz n then c else c by if_same",
    "step 0 (if_same): the right side does not have the form that the rule needs"
)]
#[case::congruence_of_an_inequality(
    "0 <= 1 by unit; f 0 = f 1 by congruence from 0",
    "step 1 (congruence): its premises must be equalities"
)]
#[case::types_differ("0 <= $0 by refl", "step 0 (refl): the left side has type nat, and the right side cost")]
#[case::circular("1 <= 0 by trans from 0", "step 0 (trans): premise 0 is not an earlier step")]
#[case::endless_unfolding(
    "1 <= inf by rat 4000000000 of fix x -> 1",
    "step 0 (rat): checking it takes too much work"
)]
fn a_false_derivation_is_refused_with_step_and_reason(#[case] text: &str, #[case] message: &str) {
    let refusal = derivation(text).check().unwrap_err();
    assert_eq!(refusal.to_string(), message);
    assert!(message.starts_with(&format!("step {} ", refusal.step.unwrap())));
}

#[rstest]
#[case("3 <= 5")]
#[case("$2 + c <= (c + d) + $3")]
#[case("n <= n + m")]
#[case("n * 2 <= (n + 1) * 3")]
#[case("f <= fun x -> f x + 1")]
#[case("<p.1, 0> <= p")]
#[case("let x = n + 1 in x + x <= (fun y -> y + y) (n + 2)")]
#[case("c <= ifz n then c else d")]
#[case("f (<n, m>.1) <= f n + 1")]
#[case("n <= (n + 4) - #1")]
#[case("t 3 <= (fix t -> t) 0")]
#[case("fun n -> n <= fix f -> fun n -> f n + 1")]
#[case("(fun x -> fun y -> x) y <= fun z -> y")]
fn the_search_finds_a_derivation(#[case] text: &str) {
    let (program, left, right) = judgement(text);
    let found = derive(&program, left, right).expect("it has a derivation");
    let last = &found.steps[found.conclusions[0]];
    assert_eq!((last.left, last.right), (left, right));
    assert!(found.check().is_ok());
}

#[test]
fn a_derivation_prints_a_line_for_each_step() {
    let text = "0. 0 <= 1  by unit\n1. 0 + n <= 1 + n  by ctx 0\n";
    assert_eq!(derivation("0 <= 1 by unit; 0 + n <= 1 + n by ctx 0 from 0").to_string(), text);
}

#[test]
fn a_term_that_doubles_by_sharing_is_not_written_out() {
    let mut terms = Builder::new(Sizes::Paper);
    let nat = terms.nat_type();
    let [left, right] = ["x", "y"].map(|name| {
        let binder = terms.binder(name, nat);
        let variable = terms.var(binder);
        let leaf = terms.add(Term::CostOf(variable));
        let body = (0..80).fold(leaf, |half, _| terms.add(Term::Plus(half, half)));
        terms.add(Term::Lambda(binder, body))
    });
    let steps = vec![Step { rule: Rule::Refl, left, relation: Relation::Below, right, premises: Vec::new() }];
    let claimed = Derivation { terms: terms.finish(), steps, conclusions: vec![0] };
    assert_eq!(claimed.check().unwrap_err().reason, "checking it takes too much work");
    assert_eq!(claimed.to_string(), format!("0. [node {}] <= [node {}]  by refl\n", left.0, right.0));
}

/// Every number in the JSON is changed to each of some others. What loads must still be a checked derivation.
#[test]
fn malformed_json_is_refused_and_never_panics() {
    fn numbers(value: &Value, pointer: &str) -> Vec<String> {
        let inside = |key: String, part: &Value| numbers(part, &format!("{pointer}/{key}"));
        match value {
            Value::Number(_) => vec![pointer.to_owned()],
            Value::Array(parts) => {
                parts.iter().enumerate().flat_map(|(at, it)| inside(at.to_string(), it)).collect()
            }
            Value::Object(fields) => fields.iter().flat_map(|(key, it)| inside(key.clone(), it)).collect(),
            _ => Vec::new(),
        }
    }
    let document: Value = serde_json::from_str(&to_json(&derivation(INDUCTION))).unwrap();
    let (mut tried, mut refused) = (0, 0);
    for pointer in numbers(&document, "") {
        for wrong in
            [-1, 0, 1, 2, 5, 40, i64::from(u32::MAX)].into_iter().filter(|_| !pointer.ends_with("unfoldings"))
        {
            let mut changed = document.clone();
            *changed.pointer_mut(&pointer).unwrap() = wrong.into();
            tried += 1;
            refused += usize::from(from_json::<Derivation>(&changed.to_string()).is_err());
        }
    }
    assert!(refused * 4 > tried * 3, "only {refused} of {tried} were refused");
}
