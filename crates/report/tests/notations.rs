//! A typeset formula, with its marks turned back into plain ones, has the value that it had.

use recurra_recurrence::{Bound, Condition, Expr, Piece, Variable, parse_formula};
use recurra_report::{Answer, Finding, Proof, Report, html, latex};
use rstest::rstest;

const LATEX: &[(&str, &str)] = &[
    ("\\left", ""),
    ("\\right", ""),
    ("\\bigl", ""),
    ("\\bigr", ""),
    ("\\lfloor", "⌊"),
    ("\\rfloor", "⌋"),
    ("\\lceil", "⌈"),
    ("\\rceil", "⌉"),
    ("\\cdot", "*"),
    ("\\bmod", "mod"),
    ("\\frac", ""),
    ("}{", "}/{"),
    ("\\", ""),
];

const MATHML: &[(&str, &str)] = &[
    ("<msup><mrow>", ""),
    ("</mrow></msup>", ")"),
    ("</mrow><mrow>", "^("),
    ("<msub><mi>log</mi><mrow>", " log_("),
    ("</mrow></msub>", ")"),
    ("<msqrt>", "sqrt("),
    ("</msqrt>", ")"),
];

fn finding(formula: &Expr) -> Finding {
    let bound = Bound { pieces: vec![Piece { guard: Condition::TRUE, value: formula.clone() }] };
    Finding::new("f", Answer::Proved(Proof::new(bound, &[Variable::natural("m"), Variable::natural("n")])))
}

/// The text between two marks, with other marks replaced and no tags.
fn plain(text: &str, start: &str, end: &str, marks: &[(&str, &str)]) -> String {
    let inner = text.split_once(start).unwrap().1.split_once(end).unwrap().0;
    let replaced = marks.iter().fold(inner.to_owned(), |text, (mark, plain)| text.replace(mark, plain));
    replaced.split('<').map(|part| part.split_once('>').map_or(part, |(_, rest)| rest)).collect()
}

#[rstest]
#[case("n(n - 1)/2")]
#[case("n^3/3 - n/7 + 2.25")]
#[case("2*3^(n + 1) - (2^n)^m + 2^(n^2)")]
#[case("(4/3)^n - (m - n)*m*3*n")]
#[case("n - floor((n + 1)/(2m)) + 3*ceil(n/2)^2")]
#[case("n*ceil(log2(n + 1))^2 + floor(log_(1.5) m)")]
#[case("2*(n mod 3) - (n + m) mod (2m) + (2n) mod 5")]
#[case("(n + 1)! - 2*n! + (n!)^2 + 2^(m!)")]
#[case("max(n - m, 0)*min(n, 3) + floor(sqrt(n + m))")]
fn typesetting_keeps_the_value(#[case] text: &str) {
    let formula = parse_formula(text, &["m", "n"]).unwrap();
    let mut report = Report::default();
    report.findings = vec![finding(&formula)];
    let tex = plain(&latex(&report.findings), "\\le ", "\n", LATEX);
    for typeset in [tex, plain(&html(&[report]), "<mo>≤</mo>", "</math>", MATHML)] {
        let read = parse_formula(&typeset, &["m", "n"]).unwrap();
        for (m, n) in [(1, 0), (2, 5), (3, 8)] {
            let values = [("m", m.into()), ("n", n.into())];
            assert_eq!(read.at(&values).unwrap(), formula.at(&values).unwrap(), "{typeset}");
        }
    }
}

#[test]
fn the_power_of_a_sum_is_not_a_sum_of_powers() {
    let tex = latex(&[finding(&parse_formula("sum(i in 1..n, i)^2", &["n"]).unwrap())]);
    assert!(tex.contains(r"(\sum_{i = 1, \dots, n} \bigl(i\bigr))^{2}"), "{tex}");
}

#[rstest]
#[case("n*log(n)^2", "O(n log^2 n)")]
#[case("n*log(n)*2^m", "O(n log(n)*2^m)")]
#[case("c^n + n!", "O(c^n + n!)")]
fn a_growth_is_spoken_without_ambiguity(#[case] text: &str, #[case] spoken: &str) {
    assert_eq!(finding(&parse_formula(text, &["m", "n"]).unwrap()).proof().unwrap().order(), spoken);
}
