use dashu_int::IBig;
use recurra_recurrence::{Evaluator, Stuck, System, parse_system};
use rstest::rstest;
use serde_json::Value;

fn value(text: &str, at: &str) -> Result<IBig, Stuck> {
    let system = parse_system(text).unwrap().system;
    let arguments: Vec<IBig> = at.split(',').map(|number| number.parse().unwrap()).collect();
    Evaluator::new(&system).with_budget(2_000_000).call(&system.functions[0].name, &arguments)
}

#[test]
fn fixtures_have_their_values_and_survive_printing_and_json() {
    let cases =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/recurrences.jsonl"));
    for line in cases.unwrap().lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let text = case["equations"].as_str().unwrap();
        let system = parse_system(text).unwrap().system;
        assert_eq!(serde_json::from_str::<System>(&serde_json::to_string(&system).unwrap()).unwrap(), system);
        for point in case["small"].as_array().unwrap() {
            for text in [text, &system.to_string()] {
                let found = value(text, point["at"].as_str().unwrap());
                assert_eq!(found.unwrap().to_string(), point["value"].as_str().unwrap(), "{text} at {point}");
            }
        }
    }
}

#[rstest]
#[case("T(1) = 1; T(n) = 2T(n/2) + 3n", "T(1) = 1; T(n) = 2T(n/2) + 3n")]
#[case("T(n) = 2T(n/2) + n lg n", "T(n) = 1 if n <= 1; T(n) = 2T(n/2) + n*floor(log2 n)")]
#[case("T(n) = T(n-1) + nlogn", "T(0) = 1; T(n) = T(n - 1) + n*floor(log2 n)")]
#[case("T(n) = T(n-1) + T(n-2)", "T(n) = 1 if n <= 1; T(n) = T(n - 1) + T(n - 2)")]
#[case("T(n) = 2T(n/2) + O(n), T(1) = O(1)", "T(1) = d; T(n) = 2T(n/2) + c*n")]
#[case("T(0) = 0\r\nT(n) ≤ T(⌊n/2⌋) + 2×n² − cn", "T(0) = 0; T(n) = T(n/2) + 2n^2 - c*n")]
#[case(
    "T(0) = T(1) = 1; T(n+2) = T(n+1) + T(n)",
    "T(0) = 1; T(1) = 1; T(n) = T(n - 2 + 1) + T(n - 2) if n >= 2"
)]
#[case("T(0) = 0; T(n) = T(0.7n) + n^1.5", "T(0) = 0; T(n) = T(7n/10) + sqrt(n^3)")]
#[case(
    "T(n) = 0, n < 2; T(n) = T(ceil(n/2 - 1)) + log^2 n",
    "T(n) = 0 if n < 2; T(n) = T(ceil(n/2) - 1) + floor(log2 n)^2"
)]
#[case(
    "f(0) = 0; f(n) = f(n/2) if n is even; f(n) = f(n-1) + n(n-1) otherwise",
    "f(0) = 0; f(n) = f(n/2) if n mod 2 = 0; f(n) = f(n - 1) + n(n - 1)"
)]
#[case("𝑇(𝑛) = 𝑇(√𝑛) + log₂ 𝑛", "T(n) = 1 if n <= 1; T(n) = T(sqrt(n)) + floor(log2 n)")]
fn reads_what_people_type(#[case] text: &str, #[case] read: &str) {
    assert_eq!(parse_system(text).unwrap().system.to_string().trim_end().replace('\n', "; "), read);
}

#[test]
fn says_what_it_assumed() {
    let notes = parse_system("T(n) = 2T(n/2) + O(n)").unwrap().notes;
    assert_eq!(
        notes,
        [
            "O(n) is read as c*n, for an unknown constant c.",
            "No base case was given, so T(n) = 1 if n <= 1 is assumed."
        ]
    );
}

#[rstest]
#[case("T(0) = 0; T(n) = T(2/3*n) + 1", "2/3 rounds down to 0;")]
#[case("T(0) = 0; T(n) = (2/n)*sum(i in 0..n-1, T(i)) + n", "floor(2/n) is 0 once its divisor is above 2;")]
#[case("T(0) = 0; T(n) = T(n - 1) + 1/(n + 1)", "floor(1/(n + 1)) is 0")]
fn warns_of_a_fraction_that_is_lost(#[case] text: &str, #[case] note: &str) {
    let notes = parse_system(text).unwrap().notes;
    assert!(notes[0].starts_with(note), "{notes:?}");
}

#[rstest]
#[case("", "expected a clause")]
#[case("T(n) = T(n/2", "expected `,` or `)`")]
#[case("T(n) = f(n) + 1", "`f` is called but has no clause")]
#[case("T(0) = 1; T(m, n) = 1", "1 argument(s) in an earlier clause")]
#[case("T(n*n) = 1", "an argument on the left")]
#[case("T(n) = n if n", "a condition")]
#[case("T(0) = n; T(n) = 1", "`n` is not a parameter of this clause")]
#[case("T(n) = n @ 2", "no meaning")]
#[case(&format!("T(n) = {}", "(".repeat(50_000)), "nested at most")]
#[case(&format!("T(n) = n{}", "/2".repeat(5_000)), "nested at most")]
fn names_the_fault(#[case] text: &str, #[case] message: &str) {
    let error = parse_system(text).unwrap_err();
    assert!(error.message.contains(message), "{error}");
}

#[rstest]
#[case("T(1) = 1; T(n) = T(n/3) + 1", "2", "T(0) depends on itself")]
#[case("T(0) = 1; T(n) = T(n-2) + 1", "3", "T(1) calls T(-1), at a negative argument")]
#[case("T(0) = 1; T(n) = T(n-1) if n > 2", "4", "no clause applies to T(2)")]
#[case("T(0) = 2; T(n) = T(n-1)^2", "100", "evaluating it takes too much work")]
#[case("T(0) = 2; T(n) = 1 + T(n+1)", "1", "evaluating it takes too much work")]
fn says_why_there_is_no_value(#[case] text: &str, #[case] at: &str, #[case] reason: &str) {
    assert_eq!(value(text, at).unwrap_err().to_string(), reason);
}
