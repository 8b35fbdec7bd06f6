//! The answers for the fixtures.

use recurra::{Analysis, Ending, Options, Recurrence, Sizes, Source};
use rstest::rstest;
use serde_json::Value;

use crate::{analysis, fixture, recurrence};

fn cases(path: &str) -> Vec<Value> {
    fixture(path).text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// Each case's last run is its largest. The count is of the programs whose bound is within twice its cost there.
#[rstest]
#[case("programs", "paper/", 9)]
#[case("programs", "by-name/", 4)]
#[case("programs", "numbers/", 5)]
#[case("programs", "lists/", 10)]
#[case("programs", "trees/", 6)]
#[case("programs", "higher-order/", 5)]
#[case("programs", "amortised/", 3)]
fn programs_have_tight_bounds_above_their_costs(
    #[case] set: &str,
    #[case] folder: &str,
    #[case] expected: usize,
) {
    let mut tight = Vec::new();
    for case in
        cases(&format!("{set}/cases.jsonl")).iter().filter(|case| text(&case["file"]).starts_with(folder))
    {
        let source = fixture(&format!("{set}/{}", text(&case["file"])));
        let last = case["runs"].as_array().unwrap().last().unwrap();
        let run = recurra::run(&source, text(&last["call"]), &Options::default(), u64::MAX).unwrap();
        let cost = last["costs"]["steps"].as_u64().unwrap();
        assert_eq!(run.cost, cost.into(), "{}", source.name);
        assert!(
            run.predicted.is_none_or(|predicted| predicted.parse::<f64>().unwrap() >= cost as f64),
            "{}",
            source.name
        );
        assert!(run.bound.as_ref().is_none_or(|bound| *bound >= cost.into()), "{}", source.name);
        tight.extend(run.bound.filter(|bound| *bound <= (2 * cost + 1).into()).map(|_| source.name));
    }
    assert!(tight.len() >= expected, "only {tight:?}");
}

#[rstest]
fn an_endless_call_has_no_bound(
    #[values(("stuck_search", "find 3"), ("bad_split", "sort [1]"))] case: (&str, &str),
    #[values(Sizes::Paper, Sizes::Relational)] sizes: Sizes,
) {
    let mut options = Options::default();
    options.sizes = sizes;
    let run = recurra::run(&fixture(&format!("programs/no-bound/{}.pcf", case.0)), case.1, &options, 10_000)
        .unwrap();
    assert!(matches!(run.ending, Ending::OutOfFuel));
    assert_eq!(run.bound, None);
    assert!(run.predicted.is_none_or(|predicted| predicted == "inf"));
}

#[rstest]
fn exponentiation_has_the_recurrence_of_the_paper(#[values(Sizes::Paper, Sizes::Relational)] sizes: Sizes) {
    let mut options = Options::default();
    options.sizes = sizes;
    let report = Analysis::new(fixture("programs/paper/exp.pcf"), &options).unwrap().report();
    assert_eq!(recurrence(&report.findings[0]), "T(0) = 0; T(n) = 3 + T(n/2)");
}

#[rstest]
fn assumed_merge_sort_reads_as_in_the_paper(#[values(Sizes::Paper, Sizes::Relational)] sizes: Sizes) {
    let mut options = Options::default();
    options.sizes = sizes;
    let sort =
        Analysis::new(fixture("mergesort_assumed.pcf"), &options).unwrap().report().findings.pop().unwrap();
    let lines = recurrence(&sort);
    assert!(lines.contains("T(1) = 0; T(n) = 7 + (c + d)n + T(ceil(n/2)) + T(floor(n/2))"), "{lines}");
    let bound = sort.proof().unwrap().bound.pieces.last().unwrap().value.to_string();
    assert!(bound.starts_with("(c + d)n*ceil(log2 n)"), "{bound}");
}

#[rstest]
#[case("programs/lists/quicksort.pcf")]
#[case("programs/paper/insertion_sort.pcf")]
fn quadratic_sorts_reach_their_exact_bounds(#[case] path: &str) {
    let analysis = analysis(fixture(path), "sort", "comparisons");
    let mut report = analysis.report();
    assert_eq!(report.findings[0].proof().unwrap().bound.to_string(), "n(n - 1)/2");
    analysis.measure(&mut report, &recurra::measure::Options::at_sizes(&[64]));
    assert!(report.findings[0].measurements[0].reached());
}

#[rstest]
fn the_search_comes_close_to_the_bound_of_merge_sort(
    #[values("mergesort.pcf", "programs/lists/mergesort_halves.pcf")] path: &str,
) {
    let analysis = analysis(fixture(path), "sort", "steps");
    let mut report = analysis.report();
    analysis.measure(&mut report, &recurra::measure::Options::at_sizes(&[64]));
    let row = &report.findings[0].measurements[0];
    assert!(!row.exceeds() && row.bound.as_ref().unwrap() * 100 <= &row.cost * 102, "{row:?}");
}

#[test]
fn an_unknown_function_is_never_free() {
    let map = "let rec map f xs = match xs with [] -> [] | x :: rest -> f x :: map f rest";
    let report = analysis(Source::new("map.pcf", map), "map", "steps").report();
    assert_eq!(report.findings[0].proof().unwrap().bound.to_string(), "(cost(f) + 3)n + 2");
    let run = recurra::run(
        &Source::new("map.pcf", map),
        "map (fun x -> let y = x in y) [1; 2; 3]",
        &Options::default(),
        1000,
    )
    .unwrap();
    assert_eq!((run.cost, run.bound), (14.into(), Some(14.into())));
}

#[rstest]
#[case::euclid("let rec f a b = if b = 0 then abs a else f b (a mod b)", "log(b)", None)]
#[case::euclid_in_a_loop(
    "let rec gcd a b = if b = 0 then a else gcd b (a mod b)
     let f m = let rec go d = if d >= m then 0 else gcd m d + go (d + 1) in go 1",
    "m*log(m)",
    None
)]
#[case::midpoint_rounded_to_zero(
    "let rec f lo hi = if lo >= hi then lo else let m = (lo + hi) / 2 in if m * m > 50 then f lo m else f (m + 1) hi",
    "log(hi)+log(lo)",
    Some("lo >= 0")
)]
#[case::divisor_from_two(
    "let f n =
       let rec go d n = if n <= 1 then [] else if d > n then [n] else if n mod d = 0 then d :: go d (n / d) else go (d + 1) n
       in go 2 n",
    "n",
    None
)]
#[case::limit_by_a_float_root(
    "let f n =
       let limit = int_of_float (sqrt (float_of_int n)) in
       let rec go d = d > limit || (n mod d <> 0 && go (d + 1)) in n >= 2 && go 2",
    "n^0.5",
    None
)]
#[case::range_from_each_element(
    "let rec range a b = if a > b then [] else a :: range (a + 1) b
       let f n = List.concat_map (fun a -> range a n) (range 1 n)",
    "n^2",
    None
)]
#[case::ranges_up_to_each_element(
    "let rec range a b = if a > b then [] else a :: range (a + 1) b
       let f n = List.concat_map (fun a -> List.concat_map (range 1) (range 1 a)) (range 1 n)",
    "n^3",
    None
)]
#[case::primes_in_a_range(
    "let rec range a b = if a > b then [] else a :: range (a + 1) b
       let is_prime n = let rec go d = d * d > n || (n mod d <> 0 && go (d + 1)) in go 2
       let f n = List.filter is_prime (range 2 n)",
    "n^1.5",
    None
)]
#[case::product_of_negatives(
    "let rec go k = if k <= 0 then 0 else go (k - 1)\nlet f n m = go (n * m)",
    "m*n",
    None
)]
#[case::table_of_exponentials(
    "let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)\nlet f n = List.init n fib",
    "1.619^n",
    None
)]
#[case::permutations(
    "let rec f l =
       let rec go before = function
         | [] -> []
         | x :: r -> List.map (fun p -> x :: p) (f (List.rev_append before r)) @ go (x :: before) r
       in match l with [] -> [[]] | _ -> go [] l",
    "n*n!",
    None
)]
fn ocaml_exercises_have_their_growth(
    #[case] text: &str,
    #[case] growth: &str,
    #[case] condition: Option<&str>,
) {
    let report = analysis(Source::new("a.ml", text), "f", "steps").report();
    let proof = report.findings[0].proof().unwrap();
    let found = proof.condition.as_ref().map(ToString::to_string);
    assert_eq!((&*proof.growth.to_string(), found.as_deref()), (growth, condition));
}

#[test]
fn a_chain_of_lets_goes_through() {
    let chain: String =
        (0..2000).map(|index| format!("let x{} = x{index} + x{index} in\n", index + 1)).collect();
    let report =
        analysis(Source::new("chain.pcf", format!("let f x0 =\n{chain} x2000")), "f", "steps").report();
    assert_eq!(report.findings[0].proof().unwrap().bound.to_string(), "2001");
}

#[test]
fn a_function_that_explodes_does_not_cost_the_others_their_bounds() {
    let text = "let rec f n (k : nat -> nat -> nat) =
          ifz n then k (k 2 1) else let r = f (n - 1) (fun x -> f (n - 1) (fun y -> k y)) in f (n - 1) (fun z -> r)
        let rec count n = ifz n then 0 else count (n - 1)";
    let mut options = Options::default();
    options.sizes = Sizes::Paper;
    let report = Analysis::new(Source::new("a.pcf", text), &options).unwrap().report();
    assert_eq!(
        report.findings.iter().map(|finding| finding.answer.status()).collect::<Vec<_>>(),
        ["unsolved", "proved"]
    );
}

#[rstest]
#[case("T(0) = 1; T(n) = T(n-1) + 1 if n > 1", "no clause applies to T(1)")]
#[case("T(0) = 1; T(n) = T(ceil(n/2)) + 1", "T(1) depends on itself")]
fn a_faulty_recurrence_is_shown_by_an_argument(#[case] equations: &str, #[case] reason: &str) {
    let finding = Recurrence::solve(equations).unwrap().finding();
    let said = finding
        .answer
        .obstacle()
        .map(|(reason, _)| reason.to_owned())
        .into_iter()
        .chain(finding.notes.clone());
    assert!(said.collect::<String>().contains(reason), "{finding:?}");
}
