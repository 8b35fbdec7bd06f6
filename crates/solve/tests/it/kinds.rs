//! One recurrence of each kind, and the answer that it gets.

use dashu_int::IBig;
use recurra_recurrence::{Growth, parse_system};
use recurra_solve::{Options, StopReason, solve};
use rstest::rstest;

use crate::{assert_holds, evaluator, outcome, scope, solved};

#[rstest]
#[case::polynomial("T(0) = 0; T(n) = T(n - 1) + n^2", "n^3/3 + n^2/2 + n/6")]
#[case::two_bases("T(0) = 1; T(n) = 3T(n - 1) + 2^n", "3*3^n - 2*2^n")]
#[case::subtracted_call("T(0) = 1; T(1) = 4; T(n) = 5T(n - 1) - 6T(n - 2)", "2*3^n - 2^n")]
#[case::factorial("T(0) = 1; T(n) = n*T(n - 1)", "n!")]
#[case::merge_sort(
    "T(n) = 0 if n <= 1; T(n) = T(n/2) + T(ceil(n/2)) + n - 1",
    "n*ceil(log2 n) - 2^ceil(log2 n) + 1"
)]
#[case::full_history("T(0) = 1; T(n) = sum(i in 0..n-1, T(i)) + 1", "2^n")]
#[case::falling_powers("T(n) = sum(i in 1..n, i*2^(n - i))", "2^(n + 1) - n - 2")]
#[case::worst_split("T(0) = 0; T(n) = max(i in 0..n-1, T(i) + T(n-1-i)) + 2n", "n^2 + n")]
#[case::shorter_of_two("T(0, n) = 0; T(m, 0) = 0; T(m, n) = T(m - 1, n - 1) + 1", "min(m, n)")]
#[case::growing_argument("T(0, n) = n; T(m, n) = T(m - 1, 2n) + 1", "n*2^m + m")]
#[case::parameter_handed_on("T(c, 0) = c; T(c, n) = 2T(c, n - 1)", "c*2^n")]
#[case::size_fed_to_cost(
    "T(n) = C(S(n)); S(0) = 0; S(n) = S(n - 1) + 2; C(0) = 0; C(n) = C(n - 1) + 3",
    "6n"
)]
#[case::call_inside_a_callee("T(0) = 1; T(n) = D(T(n - 1)); D(0) = 0; D(n) = D(n - 1) + 2", "2^n")]
#[case::nested(
    "T(n) = A(2, n); A(0, n) = n + 1; A(m, 0) = A(m - 1, 1); A(m, n) = A(m - 1, A(m, n - 1))",
    "2n + 3"
)]
fn is_exact(#[case] text: &str, #[case] expected: &str) {
    let (system, solution) = solved(text);
    let proved = solution.functions["T"].bound.clone().unwrap();
    assert_eq!((&*proved.bound.to_string(), proved.exact), (expected, true));
    assert_holds(&system, "T", &proved.bound, true);
}

const LARGE: u64 = (1 << 24) - 5;

#[rstest]
#[case::fibonacci("T(0) = 1; T(1) = 1; T(n) = T(n - 1) + T(n - 2) + n", "1.619^n", &[100])]
#[case::mutual("T(0) = 1; T(n) = T(n - 1) + U(n - 1); U(0) = 1; U(n) = T(n - 1) + 1", "1.619^n", &[100])]
#[case::karatsuba("T(n) = 1 if n <= 1; T(n) = 3T(ceil(n/2)) + n", "n^1.585", &[LARGE])]
#[case::below_a_power_of_two("T(n) = 1 if n <= 1; T(n) = 8T(n/2) + n^2", "n^3", &[LARGE])]
#[case::selection("T(n) = 0 if n <= 20; T(n) = T(n/5) + T(7n/10 + 6) + 3n", "n", &[LARGE])]
#[case::akra_bazzi("T(n) = 1 if n <= 3; T(n) = T(n/2) + T(n/3) + 1", "n^0.788", &[LARGE])]
#[case::resonant_akra_bazzi("T(n) = 1 if n <= 4; T(n) = T(3n/5) + T(4n/5) + n^2", "n^2*log(n)", &[LARGE])]
#[case::two_logarithms("T(n) = 1 if n <= 1; T(n) = T(n/2) + T(ceil(n/2)) + n*log2(n)", "n*log(n)^2", &[LARGE])]
#[case::root_in_the_toll("T(n) = 1 if n <= 1; T(n) = 4T(n/2) + n^2*sqrt(n)", "n^2.5", &[LARGE])]
#[case::root_in_the_call("T(n) = 1 if n <= 2; T(n) = 2T(sqrt(n)) + log2(n)", "log(n)*log(log(n))", &[LARGE])]
#[case::average("T(0) = 0; T(n) = 2*sum(i in 0..n-1, T(i))/n + n", "n*log(n)", &[300])]
#[case::average_of_both_sides("T(0) = 0; T(n) = sum(i in 1..n, T(i - 1) + T(n - i) + n - 1)/n", "n*log(n)", &[300])]
#[case::matrix_chain("T(1) = 1; T(n) = 1 + sum(k in 1..n-1, T(k) + T(n - k) + 1)", "3^n", &[60])]
#[case::weighted_history("T(0) = 1; T(n) = sum(k in 1..n, k*T(n - k))", "2.619^n", &[60])]
#[case::falling_logarithms("T(n) = sum(i in 1..n, log2(n - i + 1))", "n*log(n)", &[5000])]
#[case::best_split("T(n) = 0 if n <= 1; T(n) = min(i in 1..n-1, T(i) + T(n - i)) + n", "n*log(n)", &[300])]
#[case::remainders("T(n) = 1 if n <= 2; T(n) = T(n/3) + 1 if n mod 3 = 0; T(n) = T(n - 1) + 1", "log(n)", &[LARGE])]
#[case::rising_counter("T(n) = 0 if n >= 100; T(n) = T(n + 1) + 1", "1", &[90])]
#[case::halving_with_a_price("T(c, n) = c if n <= 1; T(c, n) = c + T(c, n/2)", "c*log(n)", &[7, LARGE])]
#[case::rising_while_halving("T(0, n) = 0; T(m, n) = T(m/2, n + 1) + n", "n*log(m)+log(m)^2", &[LARGE, 5])]
#[case::two_thirds("T(n) = 1 if n <= 2; T(n) = 3T(ceil(2n/3)) + 1", "n^2.71", &[1_100_000])]
#[case::late_start("T(n) = 0 if n <= 1000; T(n) = 2T(n - 1) + 1", "2^n", &[1100])]
#[case::counting_up_at_a_price("T(c, i, n) = c if n <= i; T(c, i, n) = c + 3 + T(c, i + 1, n)", "c*n", &[7, 5, 900])]
#[case::unknown_constant("T(n) = 2T(n/2) + c*n", "n*log(n)", &[LARGE])]
fn is_tight(#[case] text: &str, #[case] growth: &str, #[case] point: &[u64]) {
    let (system, solution) = solved(text);
    let (function, proved) = (&system.functions[0], solution.functions["T"].bound.clone().unwrap());
    assert_eq!(Growth::of_bound(&proved.bound, &function.parameters).to_string(), growth);
    assert_holds(&system, "T", &proved.bound, proved.exact);
    let arguments: Vec<IBig> = point.iter().map(|&size| size.into()).collect();
    let value = evaluator(&system, 20_000_000).call("T", &arguments).unwrap();
    let bound = proved.bound.at(&scope(&system, function, point)).unwrap();
    assert!(value <= bound && bound <= &value * 5 / 2, "{} gives {bound} for {value}", proved.bound);
}

#[rstest]
#[case::circular("T(0) = 1; T(n) = T(n) + 1", "T(1) depends on itself")]
#[case::missing_base("T(0) = 1; T(n) = T(n - 2) + 1", "T(1) calls T(-1), at a negative argument")]
#[case::defined_at_the_base_only("T(1) = 1; T(n) = 3T(n/3) + n", "T(0) depends on itself, and T(2) needs it")]
#[case::endless("T(0) = 1; T(n) = T(n + 1) + 1", "nothing is shown to shrink at the call `T(n + 1)`")]
#[case::too_fast("T(0) = 2; T(n) = T(n - 1)^2", "no formula that was tried bounds the clause `T(n - 1)^2`")]
#[case::fault_in_a_callee("T(n) = U(n) + 1; U(0) = 1; U(n) = U(n) + 1", "U(1) depends on itself")]
fn says_what_is_in_the_way(#[case] text: &str, #[case] expected: &str) {
    let reason = outcome(text).unwrap_err().reason;
    assert!(reason.starts_with(expected), "{reason}");
}

#[test]
fn an_unknown_constant_may_be_the_base() {
    let (system, solution) = solved("T(0) = d; T(n) = k*T(n - 1) + c");
    let bound = solution.functions["T"].bound.clone().unwrap().bound;
    assert!(bound.to_string().contains("max(k, 1)^n"), "{bound}");
    assert_holds(&system, "T", &bound, false);
}

#[rstest]
#[case::binomial("T(n, 0) = 1; T(n, k) = 1 if k >= n; T(n, k) = T(n - 1, k - 1) + T(n - 1, k) + 1")]
#[case::common_subsequence("T(0, n) = 1; T(m, 0) = 1; T(m, n) = max(T(m-1, n-1), T(m-1, n) + T(m, n-1)) + 1")]
fn counts_lattice_paths(#[case] text: &str) {
    let (system, solution) = solved(text);
    let bound = solution.functions["T"].bound.clone().unwrap().bound;
    let value = evaluator(&system, 1_000_000).call("T", &[40.into(), 9.into()]).ok();
    assert_eq!(bound.at(&scope(&system, &system.functions[0], &[40, 9])), value);
}

#[test]
fn records_the_turn_of_each_proposer() {
    let (_, solution) = solved("T(n) = 1 if n <= 1; T(n) = 3T(n/2) + n");
    let attempts = &solution.trace[0].attempts;
    let last = |name: &str| attempts.iter().rfind(|it| it.proposer == name).map(|it| (it.stop, it.work > 0));
    assert_eq!(last("factorial"), Some((StopReason::NotRecognised, false)));
    assert_eq!(last("power"), Some((StopReason::Proved, true)));
}

#[test]
fn states_where_the_bound_applies() {
    let proved = outcome("T(1) = 1; T(n) = T(n - 1) + n").unwrap();
    assert_eq!(proved.condition.unwrap().to_string(), "n >= 1");
}

#[test]
fn stops_when_the_budget_is_spent() {
    let system = parse_system("T(n) = 1 if n <= 1; T(n) = 3T(n/2) + n").unwrap().system;
    let mut options = Options::default();
    options.work = 100_000;
    let reason = solve(&system, &["T"], &options).functions["T"].bound.clone().unwrap_err().reason;
    assert_eq!(reason, "the search for a bound on `T` ran out of its budget");
}
