//! What a budget means, and that no bound passes one that it exceeds.

use std::sync::LazyLock;

use dashu_int::IBig;
use dashu_ratio::RBig;
use fastrand::Rng;
use recurra::report::{Answer, Finding, Proof};
use recurra::{Analysis, Gate, Options, Verdict, against_budget};
use recurra_recurrence::{Bound, Condition, Piece, Sort, Variable, parse_formula};
use rstest::rstest;

use crate::fixture;

static FUNCTIONS: LazyLock<(Analysis, Vec<Finding>)> = LazyLock::new(|| {
    let analysis = Analysis::new(fixture("budgets/functions.ml"), &Options::default()).unwrap();
    let findings = analysis.report().findings;
    (analysis, findings)
});

fn function(name: &str) -> (&'static Finding, Gate<'static>) {
    let (analysis, findings) = &*FUNCTIONS;
    findings.iter().zip(Gate::all(analysis, findings)).find(|(finding, _)| finding.name == name).unwrap()
}

/// A finding with this bound, over the naturals `m` and `n`, the integers `hi` and `lo`, and the constant `c`.
fn bounded(bound: &str) -> Finding {
    let size = |name: &str, sort| Variable { sort, ..Variable::natural(name) };
    let sizes = [("m", Sort::Natural), ("n", Sort::Natural), ("hi", Sort::Integer), ("lo", Sort::Integer)];
    let sizes = sizes.map(|(name, sort)| size(name, sort));
    let pieces = vec![Piece { guard: Condition::TRUE, value: parse_formula(bound, &[]).unwrap() }];
    let mut finding = Finding::new("f", Answer::Proved(Proof::new(Bound { pieces }, &sizes)));
    finding.sizes = sizes.iter().map(|size| size.name.clone()).collect();
    finding.variables = [&sizes[..], &[Variable::natural("c")]].concat();
    finding
}

#[track_caller]
fn sorts(verdict: impl Fn(&str) -> Verdict, kept: &[&str], broken: &[&str]) {
    let cases = kept.iter().map(|budget| (budget, true)).chain(broken.iter().map(|budget| (budget, false)));
    let wrong: Vec<_> = cases
        .map(|(budget, expected)| (budget, verdict(budget), expected))
        .filter(|(_, verdict, expected)| (*verdict == Verdict::Kept) != *expected)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[rstest]
#[case::least("zip", &["min(n,m)", "min(ys, xs)", "xs", "ys", "sqrt(m*n)", "2min(m,n) + 2"], &["log(n)", "min(m,n) + 2"])]
#[case::a_default("defaulted", &["m"], &["n", "9n + 9"])]
#[case::a_label("relabelled", &["m", "n"], &["k", "z"])]
#[case::a_field("in_record", &["j", "n"], &["k"])]
#[case::under_an_alias("in_alias", &["j", "n"], &["k"])]
#[case::in_a_constructor("in_constructor", &["m", "n"], &["k"])]
#[case::not_least("left_and_zip", &["xs", "n", "max(m,n)"], &["min(n,m)", "min(m,n)", "ys", "sqrt(m*n)"])]
#[case::difference(
    "range",
    &["O(hi - lo)", "O(hi - lo + 1)", "O(max(hi - lo, 0))", "hi + lo", "n", "2max(hi - lo, 0) + 2"],
    &["O(lo - hi)", "hi", "O(log(hi - lo))", "2(hi - lo) + 2", "O(hi - 2lo)"]
)]
#[case::not_a_difference("both", &["hi + lo"], &["O(hi - lo)", "O((hi - lo)^2)", "O(max(hi - lo, lo - hi))"])]
#[case::squared_difference("triangle", &["O((hi - lo)^2)"], &["O(hi - lo)", "O((hi - lo)*log(hi - lo))"])]
#[case::log_of_difference("search", &["O(log(hi - lo))", "O(cost(f)*log(hi - lo + 1))", "log(n)"], &["1", "log(hi)"])]
#[case::signed("up", &["k", "O(max(-k, 0))", "O(-k)"], &["O(max(k, 0))", "9k + 9", "log(k)"])]
#[case::signed_and_least("take", &["min(k, xs)", "k", "xs"], &["log(k)"])]
#[case::quotients(
    "pairs",
    &["O(n^3/n)", "O(n^2.5/sqrt(n))", "O(n(n - 1)/2)", "O(n^2 - 100n)", "n^3/log(n)"],
    &["O(n^2/sqrt(n))", "n^2/log(n)", "n^3/n^2", "O(n^2 - n^3)", "n^1.999", "O(n^2 mod 7)", "O(n^2 - n*(n - 1))"]
)]
#[case::conditionals(
    "len",
    &["O(if n <= 1 then 1 else n)", "O(if n = 3 then 0 else n)", "max(n, 1)"],
    &["O(if n > 5 then 1 else n)", "O(if n is even then n else 1)", "O(min(n, 1000))", "O(n*log(1))"]
)]
#[case::numbers("len", &["n + 1", "ceil(3n/2) + 1"], &["ceil(n/2)", "floor(n/2)", "n/2", "max(n, 5)", "sqrt(4n^2)"])]
#[case::rounded("halves", &["ceil(n/2) + 1", "floor(n/2) + 1"], &["floor(n/3) + 1"])]
#[case::constant("fixed", &["1", "O(10^3)", "10^4", "8!"], &["10^3", "2^10", "5!", "log(8)", "0"])]
#[case::exponential("hanoi", &["2^k", "3^k", "k!", "k^k", "4^(k/2)"], &["2^(k/2)", "1.999^k", "2^k/k", "k^9", "1^k"])]
#[case::two_sizes("cross", &["m*n", "nm", "n^2", "m^2 + n^2", "xs*ys"], &["n", "m + n", "xs^2", "O(m*n - m^2)"])]
#[case::parameters("second", &["ys", "n", "size", "xs + ys", "xs + ys + 3"], &["xs", "9xs + 9", "yz", "sy", "items"])]
#[case::parameter_named_n("second_of", &["ys", "m"], &["n"])]
#[case::one_parameter("len", &["xs", "items", "N"], &["xss", "h"])]
#[case::field("back", &["n"], &["front"])]
#[case::unused("head", &["xs", "xs + 1", "n"], &["xz"])]
#[case::unused_integer("next", &["k"], &["k + 5"])]
#[case::largest("onto", &["n"], &["acc"])]
#[case::several_sizes("flatten", &["n", "xss", "n + s"], &["s", "w"])]
#[case::function("map", &["n", "cost(f)*n"], &["cost(f)", "f"])]
#[case::height("add", &["h", "n", "t", "height", "2n + 2"], &["log(n)", "x"])]
#[case::nodes("size", &["n", "t"], &["h", "height"])]
fn a_function_keeps_only_the_true_budgets(
    #[case] name: &str,
    #[case] kept: &[&str],
    #[case] broken: &[&str],
) {
    let (_, gate) = function(name);
    sorts(|budget| gate.against_budget(budget), kept, broken);
}

#[rstest]
#[case("m/n + 1", &["m/n", "m"], &["m/n^2", "log(m)"])]
#[case("3^log(m)", &["m^1.585"], &["m^1.584"])]
#[case("c^m + m", &["c^m + m"], &["c^m", "2^m"])]
#[case("m^m + m", &["m^m"], &["m!", "9^m"])]
#[case("2^(m^2) + m", &["2^(m^2)"], &["2^m"])]
#[case("(m + 1)!", &["m*m!"], &["m!"])]
#[case("(m + n)!/(m!*n!)", &["(m + n)!/(m!*n!)"], &["m*n"])]
#[case("m", &["m + n", "m*n", "c*m"], &["m*(m/n)", "O(m*(hi - lo))", "m*log(m/n)", "O(m*(n mod 2))"])]
#[case("2^m", &["2^max(m, n)"], &["2^min(m, n)", "O(2^(m - n))", "1.99999999999999^m"])]
fn a_growth_is_read_from_below(#[case] bound: &str, #[case] kept: &[&str], #[case] broken: &[&str]) {
    let finding = bounded(bound);
    sorts(|budget| against_budget(&finding, budget), kept, broken);
}

#[test]
fn a_budget_that_is_too_deep_or_too_large_is_refused() {
    let deep = format!("{}n{}", "max(1, log(".repeat(20), "))".repeat(20));
    let wide = "O((((n + 1)^12 + 1)^12 + 1)^12)";
    let budgets =
        [&deep, wide, "O(9^9^9^9 - n)", "O(n^99999999999/n^99999999999)", "O(n/0)", "O(n^(-1))", ""];
    sorts(|budget| function("len").1.against_budget(budget), &[], &budgets);
}

fn formula(random: &mut Rng, leaves: &[&str], depth: usize) -> String {
    if depth == 0 {
        return leaves[random.usize(..leaves.len())].to_owned();
    }
    let [a, b, c] = [depth - 1, random.usize(..depth), 0].map(|depth| formula(random, leaves, depth));
    match random.usize(..16) {
        0..3 => format!("({a} + {b})"),
        3..6 => format!("({a}*{b})"),
        6 => format!("({a} - {b})"),
        7 => format!("({a}/{b})"),
        8 => format!("min({a}, {b})"),
        9 => format!("max({a}, {b})"),
        10 => format!("log({a})"),
        11 => format!("sqrt({a})"),
        12 => format!("ceil({a}/2)"),
        13 => format!("({a})^2"),
        14 => format!("({a} - {})", random.u8(1..4)),
        _ => format!("(if {c} < {b} then {a} else {b})"),
    }
}

/// Sizes that are small; or else large, some of one magnitude and some not, and with large differences.
fn sample<'a>(random: &mut Rng, variables: &'a [Variable], is_large: bool) -> Vec<(&'a str, IBig)> {
    let value = |variable: &'a Variable| {
        let size: IBig = match is_large {
            true => (IBig::ONE << [80, 1000, 6000][random.usize(..3)]) + random.u64(..),
            false => (random.u16(..) % [3, 12, 2000][random.usize(..3)]).into(),
        };
        (variable.name.as_str(), if variable.sort == Sort::Integer && random.bool() { -size } else { size })
    };
    variables.iter().map(value).collect()
}

/// Tries a budget as a growth or as a formula. If it passes, the bound is within it at sampled sizes.
fn passes_truly(
    random: &mut Rng,
    finding: &Finding,
    gate: &dyn Fn(&str) -> Verdict,
    text: &str,
    is_growth: bool,
) -> bool {
    let written = if is_growth { format!("O({text})") } else { format!("4*{text} + 9") };
    if gate(&written) != Verdict::Kept {
        return false;
    }
    let (bound, budget) = (&finding.proof().unwrap().bound, parse_formula(&written, &[]).unwrap());
    for _ in 0..24 {
        let sizes = sample(random, &finding.variables, is_growth);
        let largest = sizes.iter().map(|(_, size)| size.max(&-size).clone()).max().unwrap();
        let is_lone_n = is_growth && budget.mentions("n") && !budget.mentions("m");
        let limit = if is_lone_n { budget.at(&[("n", largest)]) } else { budget.at(&sizes) }.unwrap();
        let limit = if is_growth { limit.max(RBig::ONE) * RBig::from(500) } else { limit };
        assert!(RBig::from(bound.at(&sizes).unwrap()) <= limit, "{bound} passes {written}");
    }
    true
}

/// In a growth an integer by itself is its magnitude, so these say its sign.
const SIGNED: [&str; 5] = ["(hi - lo)", "(lo - hi)", "max(hi, 0)", "max(-lo, 0)", "2"];
const NATURAL: [&str; 4] = ["m", "n", "(m + n)", "3"];

#[test]
fn whenever_a_function_passes_its_bound_is_within_the_budget() {
    let (mut random, mut passed) = (Rng::with_seed(1), [0, 0]);
    for round in 0..420 {
        let name = ["zip", "left_and_zip", "cross", "range", "both", "triangle", "onto"][round % 7];
        let (finding, gate) = function(name);
        let leaves = if finding.variables[0].sort == Sort::Integer { &SIGNED[..] } else { &NATURAL };
        let is_growth = round % 6 > 0;
        let text = formula(&mut random, leaves, if is_growth { 3 } else { 1 });
        let verdict = |budget: &str| gate.against_budget(budget);
        passed[usize::from(is_growth)] +=
            usize::from(passes_truly(&mut random, finding, &verdict, &text, is_growth));
    }
    assert!(passed[0] >= 5 && passed[1] >= 50, "{passed:?}");
}

#[test]
fn whenever_a_random_bound_passes_it_is_within_the_growth() {
    let (mut random, mut passed) = (Rng::with_seed(2), 0);
    for round in 0..600 {
        let leaves = if round % 3 == 0 { &SIGNED[..] } else { &NATURAL };
        let [bound, budget] = [2, 1 + round % 3].map(|depth| formula(&mut random, leaves, depth));
        let finding = bounded(&bound);
        let verdict = |budget: &str| against_budget(&finding, budget);
        passed += usize::from(passes_truly(&mut random, &finding, &verdict, &budget, true));
    }
    assert!(passed >= 150, "{passed}");
}
