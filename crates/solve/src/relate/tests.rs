//! The relations that are proposed for familiar procedures.

use rstest::rstest;

use super::{Frame, Fuel, Summaries, infer, notation};

/// The hull and the cases of the last procedure.
fn relations(text: &str) -> String {
    let system = notation::system(text);
    let constants = system.constants.iter().map(|constant| (constant.name.as_str(), constant)).collect();
    let mut known = Summaries::new();
    for component in system.components() {
        let functions: Vec<_> = component.iter().map(|index| &system.functions[*index]).collect();
        let frames = Frame::of(&functions, &constants, &known);
        let summaries = infer(&frames, &known, true, &mut Fuel(10_000_000));
        known.extend(summaries.into_iter().map(|summary| (summary.frame.function.name.as_str(), summary)));
    }
    let last = &known[system.functions.last().unwrap().name.as_str()];
    last.cases.iter().fold(last.hull.to_string(), |hull, cases| format!("{hull}; {cases}"))
}

#[rstest]
#[case::append(
    "f(n, m) -> r \n| if n = 0; return m \n| if n >= 1; a = f(n - 1, m); return a + 1",
    "r = n + m"
)]
#[case::partition(
    "f(n) -> a, b \n| if n = 0; return 0, 0
     | if n >= 1; x, y = f(n - 1); return x + 1, y \n| if n >= 1; x, y = f(n - 1); return x, y + 1",
    "a + b = n"
)]
#[case::deal(
    "f(n) -> a, b \n| if n = 0; return 0, 0 \n| if n >= 1; x, y = f(n - 1); return y + 1, x",
    "a + b = n and b <= a and a <= b + 1"
)]
#[case::drop(
    "f(k, n) -> r \n| if n = 0; return 0 \n| if n >= 1 and k = 0; return n
     | if n >= 1 and k >= 1; a = f(k - 1, n - 1); return a",
    "r >= n - k and r <= n; r = max(n - k, 0)"
)]
#[case::tagged(
    "f(n) -> t, r \n| if n = 0; return 0, 0 \n| if n >= 1; return 1, n - 1
     | if n >= 1; u, a = f(n - 1); return u, a + u",
    "t + r <= n and t <= 1; t = 0 and r = 0 or t = 1 and r = n - 1"
)]
#[case::mirror(
    "f(n, h) -> r, s \n| if n = 0 and h = 0; return 0, 0
     | if n = a + b + 1 and i < h and j < h; p, q = f(a, i); u, v = f(b, j); return p + u + 1, max(q, v) + 1",
    "r = n and s <= h and s <= n"
)]
#[case::signed("f(N) -> r \n| if N = 0; return 0 \n| if N <> 0; a = f(N - 1); return a + 2", "r = 2N")]
#[case::constant("f(n) -> r \n| return c \n| if n >= 1; a = f(n - 1); return a", "r = c")]
#[case::range(
    "f(l, u) -> r \n| if l >= u; return 0 \n| if l < u; a = f(l + 1, u); return a + 1",
    "r >= u - l; r = max(u - l, 0)"
)]
#[case::take(
    "f(k, n) -> r \n| if n = 0 or k = 0; return 0 \n| if n >= 1 and k >= 1; a = f(k - 1, n - 1); return a + 1",
    "r <= k and r <= n; r = min(n, k)"
)]
#[case::carry(
    "f(n, m) -> r \n| if n = 0 and m = 0 and a <= 1; return a \n| if n >= 1 and m = 0; a = f(n - 1, 0); return a + 1
     | if n = 0 and m >= 1; a = f(0, m - 1); return a + 1 \n| if n >= 1 and m >= 1; a = f(n - 1, m - 1); return a + 1",
    "r >= m and r >= n and r <= n + m + 1; r <= m + 1 and n <= m or r <= n + 1 and n >= m + 1"
)]
#[case::rounded_halves(
    "f(n) -> r \n| if 2a <= n and 2a >= n - 1 and 2b <= n + 1 and 2b >= n; return a + b",
    "r = n"
)]
#[case::alternating(
    "f(n, a, b) -> r \n| if n = 0; return a \n| if n >= 1; x = f(n - 1, b + 1, a); return x",
    "r <= n + a + b; 2r = n + 2a or 2r = n + 2b + 1 and n >= 1"
)]
#[case::largest(
    "f(a, w) -> r \n| return a \n| if x <= w and v <= w; y = f(max(a, x), v); return y",
    "r >= a; r <= w or r = a and a >= w + 1"
)]
#[case::endless("f(n) -> r \n| a = f(n + 1); return a", "false")]
#[case::mutual(
    "g(n) -> r \n| if n = 0; return 0 \n| if n >= 1; a = f(n - 1); return a
     f(n) -> r \n| if n = 0; return 0 \n| if n >= 1; a = g(n - 1); return a + 1",
    "2r >= n and 2r <= n + 1 and r <= n"
)]
fn finds_the_relation(#[case] text: &str, #[case] expected: &str) {
    assert_eq!(relations(text), expected);
}
