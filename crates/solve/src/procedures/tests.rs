//! Bounds on familiar procedures. Each passes the checker, and is compared with the text expected.

use recurra_recurrence::{Growth, System};
use rstest::rstest;

use crate::relate::notation;
use crate::{Options, solve};

/// What the cases call.
const LIBRARY: &str = "
    walk(n)
    | if n = 0
    | if n >= 1; pay 1; walk(n - 1)
    append(n, m) -> r
    | if n = 0; return m
    | if n >= 1; pay 1; a = append(n - 1, m); return a + 1
    partition(n) -> a, b
    | if n = 0; return 0, 0
    | if n >= 1; pay 1; x, y = partition(n - 1); return x + 1, y
    | if n >= 1; pay 1; x, y = partition(n - 1); return x, y + 1
    deal(n) -> a, b
    | if n = 0; return 0, 0
    | if n >= 1; x, y = deal(n - 1); return y + 1, x
    merge(n, m) -> r
    | if n = 0; return m
    | if m = 0; return n
    | if n >= 1 and m >= 1; pay 1; a = merge(n - 1, m); return a + 1
    | if n >= 1 and m >= 1; pay 1; a = merge(n, m - 1); return a + 1
    sort(n) -> r
    | if n <= 1; return n
    | if n >= 2; a, b = deal(n); x = sort(a); y = sort(b); z = merge(x, y); return z
    take(k, n) -> r
    | if n = 0 ; return 0
    | if k = 0; return 0
    | if n >= 1 and k >= 1; pay 1; a = take(k - 1, n - 1); return a + 1
    drop(k, n) -> r
    | if n = 0; return 0
    | if n >= 1 and k = 0; return n
    | if n >= 1 and k >= 1; pay 1; a = drop(k - 1, n - 1); return a
    pairs(n, m) -> r
    | if n = 0; return 0
    | if n >= 1; a = pairs(n - 1, m); b = append(m, a); return b
    skip(n) -> r
    | return n
    | if n >= 1; pay 1; a = skip(n - 1); return a
    increment(k) -> r
    | return k + 1
    | if k >= 1; pay 1; a = increment(k - 1); return a
    down(N)
    | if N = 0
    | if N <> 0; pay 1; down(N - 1)
    spin(n)
    | pay 1; spin(n)
    effect(n) unknown
    digits(n) -> r
    | if n = 0; return 0
    | if n >= 1; a = digits(n/2); return a + 1
    push(n, k, m) -> r, s, t
    | if n < k; pay 1; return n + 1, k, m + 1
    | if n >= k; pay 1; walk(m); return n + 1, 2k + 1, m + 1
";

fn system(text: &str) -> System {
    notation::system(&format!("{LIBRARY}{}", text.replace(" | ", "\n| ").replace(" & ", "\n")))
}

/// The bound on `f`, or the reason why it has none.
fn answer(text: &str) -> String {
    let system = system(text);
    let solution = solve(&system, &["f"], &Options::default());
    recurra_certify::check(&solution.certificate).unwrap();
    match &solution.functions["f"].bound {
        Ok(proved) => proved.bound.to_string().trim().replace('\n', "; "),
        Err(obstacle) => obstacle.reason.clone(),
    }
}

#[rstest]
#[case::straight("f(n, m) | pay 2; walk(n); walk(m + 1) | pay 5", "m + n + 5")]
#[case::triangle("f(n) | if n = 0 | if n >= 1; walk(n - 1); f(n - 1)", "0.5n^2 - 0.5n")]
#[case::cubic(
    "g(n) | if n >= 1; walk(n); g(n - 1) & f(n) | if n >= 1; g(n); f(n - 1)",
    "n^3/6 + n^2/2 + n/3"
)]
#[case::quicksort("f(n) | if n = 0 | if n >= 1; a, b = partition(n - 1); f(a); f(b)", "0.5n^2 - 0.5n")]
#[case::accumulator("f(n, m) | if n = 0 | if n >= 1; walk(m); f(n - 1, m + 1)", "m*n + 0.5n^2 - 0.5n")]
#[case::total("f(n, t) | if n = 0 | if n >= 1 and t = a + b; pay 1; walk(a); f(n - 1, b)", "n + t")]
#[case::height("f(n, h) | if n = 0 | if n = a + b + 1 and i < h; pay 2; f(a, i)", "2h")]
#[case::shorter("f(n, m) | a = take(n, m)", "min(n, m)")]
#[case::swapped("f(n, m) | if n >= 1; pay 1; f(m, n - 1)", "m + n")]
#[case::nested(
    "f(n, m, k) | if m >= 1; pay 1; f(n, m - 1, k) | if m = 0 and n >= 1; pay 1; f(n - 1, k, k)",
    "k*n + m + n"
)]
#[case::range("f(l, u) | if l >= u | if l < u; pay 2; f(l + 1, u)", "2*max(u - l, 0)")]
#[case::strides("f(n) | if n >= 1; pay 1; f(max(n - 3, 0))", "n/3 + 2/3")]
#[case::constant("f(n) | if n >= 1; pay c + 3; f(n - 1)", "c*n + 3n")]
#[case::mutual("g(n) | if n >= 1; pay 1; f(n - 1) & f(n) | if n >= 1; pay 1; g(n - 1)", "n")]
#[case::prefix_search(
    "f(n, m) | if m >= 1; a = take(n, m); f(n, m - 1)",
    "m*min(n, m) - 0.5*min(n, m)^2 + 0.5*min(n, m)"
)]
#[case::quotient("f(a, b) | if b >= 1 and a >= b; pay 1; f(a - b, b)", "floor(a/b)")]
#[case::subtractive_gcd(
    "f(a, b) | if a > b and b >= 1; pay 1; f(a - b, b) | if b >= a and a >= 1; pay 1; f(a, b - a)",
    "0 if a = 0 or b = 0; a + b - 1"
)]
#[case::rose(
    "g(n) | if n = a + b and a >= 1; pay 1; f(a); g(b) | if n = 0 & f(n) | if n >= 1; pay 1; g(n - 1)",
    "0 if n = 0; 2n - 1"
)]
#[case::phases(
    "f(n, m) | if n = 0 and m >= 1; pay 1; f(m, 0) | if n >= 1; pay 1; f(m, n - 1)",
    "2m if n = 0; 2m + 2n - 1"
)]
#[case::weighted_rank(
    "f(n, m) | if n >= 1; walk(n); f(n - 1, m + 3) | if m >= 4; pay 1; f(n + 1, m - 4)",
    "0.125m^2 + m*n + 2n^2 + 1.125m + 3.5n"
)]
#[case::many_cases(
    "f(n, k) | a = drop(k, n); b = take(a, n); d = drop(b, n); e = take(d, n); g = drop(e, n); i = take(g, n); \
     j = drop(i, n); l = take(j, n); walk(l)",
    "5n"
)]
#[case::product_size("f(n, m) | a = pairs(n, m); walk(a)", "2m*n")]
fn polynomials(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(answer(text), expected);
}

#[rstest]
#[case::halving("f(n) | if n = 0 | if n >= 1; pay 3; f(n/2)", "3*ceil(log2(n + 1))")]
#[case::digits("f(n) | if n >= 10; pay 1; f(n/10)", "floor(log10 n)")]
#[case::merge_sort("f(n) | a = sort(n)", "0 if n <= 1; n*ceil(log2 n) - n + 1")]
#[case::halves("f(n) | if n >= 2; a = take(n/2, n); f(a); b = drop(n/2, n); f(b)", "n*ceil(log2 n)")]
#[case::interval(
    "f(l, u) | if u >= l + 2; pay 1; f(l, (l + u)/2) | if u >= l + 2; pay 1; f((l + u)/2, u)",
    "ceil(log2(u - l))"
)]
#[case::doubling("g(p, n) | if p < n; pay 1; g(2p, n) & f(n) | g(1, n)", "floor(log2(n - 1)) + 1")]
#[case::euclid("f(a, b) | if b >= 1; pay 1; f(b, a mod b)", "floor(log_1.6 b) + 3")]
#[case::parity(
    "f(n) | if n >= 1 and n mod 2 = 0; pay 1; f(n/2) | if n mod 2 = 1; pay 1; f(n - 1)",
    "n mod 2 + 2*ceil(log2(n + 1))"
)]
#[case::trial_division("g(d, n) | if d*d <= n; pay 1; g(d + 1, n) & f(n) | g(2, n)", "floor(sqrt(n))")]
#[case::sorted_pairs("f(n) | a = pairs(n, n); b = sort(a)", "n^2*ceil(log2(n^2)) + n^2")]
#[case::rounds("f(n, t) | if n >= 2; walk(t); f(ceil(n/2), t)", "t*ceil(log2 n)")]
#[case::karatsuba("f(n) | if n >= 2; walk(n); f(ceil(n/2)); f(ceil(n/2)); f(n/2)", "3*3^ceil(log2 n) - 2n")]
#[case::logarithmic_size("f(n) | a = digits(n); walk(a)", "ceil(log2(n + 1))")]
#[case::with_fuel(
    "f(k, n) | if k >= 1 and n >= 2; walk(n); a, b = deal(n); f(k - 1, a); f(k - 1, b)",
    "n*ceil(log2 n)"
)]
#[case::two_thirds(
    "f(n) | if n >= 3; pay 1; f(n - n/3); f(n - n/3); f(n - n/3)",
    "1.5*3^floor(log_1.5(n - 2)) - 0.5"
)]
#[case::moves(
    "f(n) -> r | if n = 0; return 0 | if n >= 1; a = f(n - 1); b = f(n - 1); d = append(a, b + 1); return d",
    "0.5n*2^n - 0.5n"
)]
#[case::balanced_height(
    "g(n) -> h | if n = 0; return 0 | if n >= 1; a = g(n/2); b = g(n - 1 - n/2); return max(a, b) + 1
     f(n) | a = g(n); walk(a)",
    "ceil(log2(n + 1))"
)]
#[case::heap_order(
    "g(i, n) | if i <= n; pay 1; g(2i, n); g(2i + 1, n) & f(n) | g(1, n)",
    "2*2^floor(log2 n) - 1"
)]
#[case::doubling_with_linear_work("g(p, n) | if p < n; walk(p); g(2p, n) & f(n) | g(1, n)", "2n")]
#[case::determinant(
    "g(n, k) | if k >= 1; pay 1; f(max(n - 1, 0)); g(n, k - 1) & f(n) | if n >= 1; g(n, n)",
    "3*n! - n"
)]
#[case::hanoi("f(n) | if n >= 1; pay 1; f(n - 1); f(n - 1)", "2^n - 1")]
#[case::fibonacci("f(n) | if n >= 2; pay 1; f(n - 1); f(n - 2)", "0 if n <= 1; 0.77*1.6181^n - 1")]
#[case::subsets(
    "f(n) -> r | if n = 0; return 1 | if n >= 1; a = f(n - 1); b = append(a, a); return b",
    "2^n - 1"
)]
fn logarithms_and_powers(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(answer(text), expected);
}

#[rstest]
#[case::halves_and_thirds("f(n) | if n >= 2; pay 1; f(n/2); f(n/3)", "n^0.788")]
#[case::two_of_three_thirds("f(n) | if n >= 1; pay 1; f(n/3); f(n/3)", "n^0.631")]
#[case::rounded_up("f(n) | if n >= 2; pay 1; f(ceil(n/2)); f(n/5)", "n^0.639")]
#[case::more_than_the_whole("f(n) | if n >= 2; walk(n); f(n/2); f(n/2); f(n/3)", "n^1.365")]
#[case::small_parts("f(N) | if N >= 2; pay 1; f(N/5); f(N/7)", "N^0.392")]
#[case::three_parts("f(N) | if N >= 2; pay 1; f(N/3); f(N/5); f(N/7)", "N^0.73")]
#[case::late_start("f(N) | if N >= 3; pay 1; f(N/2); f(2N/3)", "N^1.294")]
#[case::three_quarters("f(n) | if n >= 2; pay 1; f(n/3); f(3n/4)", "n^1.153")]
#[case::steady_work("f(n, m) | if n >= 2; walk(m); f(n/2, m); f(n/3, m)", "m*n^0.788")]
#[case::long_steps("f(N) | if N >= 1; pay 1; f(N - 1); f(N - 12)", "1.173^N")]
#[case::steps_cut_off_at_zero("f(n) | if n >= 1; pay 1; f(max(n - 2, 0)); f(max(n - 3, 0))", "1.325^n")]
#[case::loop_behind_a_helper(
    "g(n, k) | if k >= 1; pay 1; e(n); g(n, k - 1) & e(n) | if n >= 1; f(n - 1) & f(n) | if n >= 1; g(n, n)",
    "n!"
)]
fn growth(#[case] text: &str, #[case] expected: &str) {
    let system = system(text);
    let bound = solve(&system, &["f"], &Options::default()).functions["f"].bound.clone().unwrap().bound;
    assert_eq!(Growth::of_bound(&bound, &system.function("f").unwrap().parameters).to_string(), expected);
}

#[rstest]
#[case::runs("f(n) | if n >= 1; pay 1; a = skip(n - 1); f(a)", "n")]
#[case::counter(
    "f(n) -> r | if n = 0; return 0 | if n >= 1; pay 1; a = f(n - 1); b = increment(a); return b",
    "2n"
)]
#[case::queue(
    "f(n, a, b) | if n >= 1; pay 1; f(n - 1, a, b + 1) | if n >= 1 and a = 0; walk(b); f(n - 1, b, 0)",
    "b + 2n"
)]
#[case::growing_array(
    "g(j, n, k, m) | if j >= 1; a, b, d = push(n, k, m); g(j - 1, a, b, d) & f(n) | g(n, 0, 0, 0)",
    "3n"
)]
#[case::chunks("f(k, n) | if n >= 1; a = drop(k + 1, n); f(k, a)", "n")]
fn amortised(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(answer(text), expected);
}

#[rstest]
#[case::signed("f(N) | down(N - 2)", "N - 2 if N >= 2")]
#[case::checked("f(N) | if N > 0; down(N)", "max(N, 0)")]
#[case::step("f(i, n, k) | if i < n; pay 1; f(i + k, n, k)", "ceil(max(n - i, 0)/k) if k >= 1")]
#[case::meeting("f(i, n) | if i = n | if i <> n; pay 1; f(i + 1, n)", "n - i if i <= n")]
#[case::from_two(
    "f(N) | if N = 2 | if N = 3 | if N <> 2 and N <> 3; pay 1; f(N/2); f(N - N/2)",
    "0.5N - 1 if N >= 2"
)]
#[case::both_positive(
    "f(a, b) | if a = b | if a > b; pay 1; f(a - b, b) | if a < b; pay 1; f(a, b - a)",
    "a + b - 2 if a >= 1 and b >= 1"
)]
#[case::checked_by_the_caller(
    "g(N, m) -> r | if N = 1 and m >= 1; return m - 1
     | if N <> 1 or m = 0; pay 1; a = g(N/2, m); b = g(N - N/2, a); return b
     f(n) | if n >= 1; a = g(n, n)",
    "n"
)]
#[case::signed_count(
    "g(K, n) | if K <> 0 and n >= 1; pay 1; g(K - 1, n - 1) & f(n, m) | g(3, n); g(2, m)",
    "5"
)]
#[case::dead_call("f(n) | if n < 0; spin(n) | pay 1", "1")]
fn conditions(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(answer(text), expected);
}

#[rstest]
#[case::spin(
    "f(n) | if n = 7; spin(n)",
    "nothing is known to shrink at this call of `spin`: n stays the same"
)]
#[case::unknown("f(n) | effect(n)", "it uses a reference")]
#[case::skips_past(
    "f(i, n) | if i = n | if i <> n; pay 1; f(i + 2, n)",
    "nothing is known to shrink at this call of `f`: i grows with no limit in sight; n stays the same"
)]
#[case::bad_split(
    "f(n) | if n = 0 | if n >= 1; pay 1; a, b = deal(n); f(a); f(b)",
    "nothing is known to shrink at this call of `f`: n may stay the same"
)]
#[case::collatz(
    "f(n) | if n >= 2 and n mod 2 = 0; pay 1; f(n/2) | if n >= 2 and n mod 2 = 1; pay 1; f(3n + 1)",
    "nothing is known to shrink at this call of `f`: n grows with no limit in sight"
)]
#[case::any_size(
    "f(n) | walk(a)",
    "the cost of this call of `walk` depends on n, on which no bound was found"
)]
#[case::ackermann(
    "f(m, n) -> r | if m = 0; return n + 1 | if m >= 1 and n = 0; pay 1; a = f(m - 1, 1); return a
     | if m >= 1 and n >= 1; pay 1; a = f(m, n - 1); b = f(m - 1, a); return b",
    "no polynomial, logarithmic or exponential bound that was tried fits the cost of `f` at this call of `f`"
)]
fn no_bound(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(answer(text), expected);
}

#[test]
fn a_failure_leaves_the_other_procedures_their_budget() {
    let system = notation::system(LIBRARY);
    let solution = solve(&system, &["spin", "sort", "effect"], &Options::default());
    let is_bounded = |name: &str| solution.functions[name].bound.is_ok();
    assert_eq!(["spin", "sort", "effect"].map(is_bounded), [false, true, false]);
}

#[test]
fn the_work_is_linear_in_the_number_of_procedures() {
    let work = |count: usize| {
        let link = |at: usize| format!("link{}(n)\n| pay 1; link{}(n)\n", at + 1, at);
        let chain: String = (0..count).map(link).collect();
        let system = notation::system(&format!("{LIBRARY}link0(n)\n| walk(n)\n{chain}"));
        let last = format!("link{count}");
        let solution = solve(&system, &[&last], &Options::default());
        assert_eq!(
            solution.functions[&last].bound.as_ref().unwrap().bound.to_string().trim(),
            format!("n + {count}")
        );
        solution.work
    };
    assert!(work(200) <= 5 * work(50));
}

#[test]
fn a_clause_with_too_many_calls_is_refused_at_once() {
    let calls = vec!["walk(n)"; 401].join("; ");
    assert_eq!(
        answer(&format!("f(n) | {calls}")),
        "`f` makes 401 calls in a row, and at most 400 are analysed"
    );
}
