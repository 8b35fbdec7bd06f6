use recurra_recurrence::{Expr, Growth, Variable, parse_formula};
use rstest::rstest;

fn formula(text: &str) -> Expr {
    parse_formula(text, &["m", "n"]).unwrap()
}

fn growth(text: &str) -> Growth {
    Growth::of(&formula(text), &[Variable::natural("m"), Variable::natural("n")])
}

#[rstest]
#[case("6n - 6 + 1 + 7 ceil(log2 n) n", "7n*ceil(log2 n) + 6n - 5", "n*log(n)")]
#[case("n^2/2 - n/2", "n(n - 1)/2", "n^2")]
#[case("1 + 9n/2 + 5n^2/2", "2.5n^2 + 4.5n + 1", "n^2")]
#[case("n(n+1)(2n+1)/6", "n^3/3 + n^2/2 + n/6", "n^3")]
#[case("c*n + 7 + d*n", "(c + d)n + 7", "n")]
#[case("d*n + n + c*n", "(c + d + 1)n", "n")]
#[case("n log n - n/2", "n*floor(log2 n) - 0.5n", "n*log(n)")]
#[case("-m + n", "n - m", "n")]
#[case("max(n + 1, n + 3) + max(m, 2)", "n + max(m, 2) + 3", "n+m")]
#[case("n + 2*3^ceil(log2 n)", "2*3^ceil(log2 n) + n", "n^1.585")]
#[case("n 2^n + 3^2", "n*2^n + 9", "n*2^n")]
#[case("1.619^n + mn", "1.619^n + m*n", "1.619^n+m*n")]
#[case("log log n", "floor(log2(floor(log2 n)))", "log(log(n))")]
#[case("2^(n^2) + n", "2^(n^2) + n", "2^(n^2)")]
#[case("3n!", "3*n!", "n!")]
fn formulas_are_tidy_and_keep_their_values(#[case] text: &str, #[case] tidy: &str, #[case] grows: &str) {
    let collected = formula(text).collected(&[Variable::natural("c"), Variable::natural("d")]);
    assert_eq!(collected.to_string(), tidy);
    assert_eq!(growth(text).to_string(), grows);
    for n in 0..9 {
        let values = [("n", n.into()), ("m", 5.into()), ("c", 2.into()), ("d", 3.into())];
        assert_eq!(formula(tidy).at(&values).unwrap(), formula(text).at(&values).unwrap());
    }
}

#[rstest]
#[case("c^n + n!", "c^n + n!")]
#[case("c^n + n + 5", "c^n + n")]
#[case("2^(n^2) + m + n!", "2^(n^2) + m")]
#[case("n^n + 3^n", "n^n")]
#[case("n^c + n^2", "n^c + n^2")]
#[case("n! - c^n", "n!")]
#[case("c^d + n", "n")]
#[case("ceil(n/m)", "n/m+1")]
#[case("root(3, n/m)", "n^0.334/m^0.333")]
#[case("1 - min(0, 5 - n^2)", "n^2")]
#[case("min(0, 1 - n)*min(0, 1 - m)", "m*n")]
#[case("2^(9 - min(0, 1 - n))", "2^n")]
#[case("1.0000000001^n", "1.001^n")]
#[case("2.0000000001^n", "2.001^n")]
#[case("2^floor(n/1000000000000)", "1.001^n")]
#[case("2^(100n)", "2^(100n)")]
fn a_growth_leaves_nothing_out(#[case] text: &str, #[case] grows: &str) {
    assert_eq!(growth(text).to_string(), grows);
}

#[rstest]
fn roots_round_down(#[values(2, 3, 199)] degree: usize, #[values(1, 31, 33, 400)] bits: usize) {
    let root = dashu_int::IBig::from(2).pow(bits) + dashu_int::IBig::ONE;
    let at = |n| formula(&format!("root({degree}, n)")).at(&[("n", n)]).unwrap();
    assert_eq!(
        (at(root.pow(degree)), at(root.pow(degree) - 1)),
        (root.clone().into(), (root - dashu_int::IBig::ONE).into())
    );
}

#[rstest]
#[case("n log n", "n^2")]
#[case("n", "n log n")]
#[case("n^1.585", "n^1.6")]
#[case("n^9", "1.1^n")]
#[case("m*n", "m^2 + n^2")]
#[case("n", "m + n")]
#[case("1", "log log n")]
#[case("n/m", "n")]
#[case("c^n", "c^n + n!")]
#[case("n^9", "2^(n^2)")]
fn growths_are_ordered(#[case] slow: &str, #[case] fast: &str) {
    assert!(growth(slow).at_most(&growth(fast)));
    assert!(!growth(fast).at_most(&growth(slow)));
}

#[rstest]
#[case("3", Some(0))]
#[case("m*n + n", Some(2))]
#[case("n log n", Some(2))]
#[case("2^n", None)]
fn degrees(#[case] text: &str, #[case] degree: Option<u32>) {
    assert_eq!(growth(text).degree(), degree);
}

#[rstest]
#[case(r#"[{"sum": [0]}]"#, "does not come before it")]
#[case(r#"[{"variable": "n"}, {"sum": [0, 0]}]"#, "used twice")]
#[case(r#"[{"number": "1/0"}]"#, "not a whole number or a fraction")]
#[case(r#"[{"all": []}]"#, "is a condition")]
#[case("[]", "no nodes")]
fn a_bad_table_is_refused(#[case] json: &str, #[case] message: &str) {
    assert!(serde_json::from_str::<Expr>(json).unwrap_err().to_string().contains(message));
}
