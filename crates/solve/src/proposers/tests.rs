//! What each proposer offers, and how terms are ordered.

use recurra_recurrence::{Expr, Rounding, Variable, parse_system};
use rstest::rstest;

use super::RecursionRate::{Branches, Divides, Falls, FallsBy, FallsWith, Repeats, Scales, Splits};
use super::{Levels, Order, PROPOSERS, RecursionRate, Split, propose};

fn expr(text: &str) -> Expr {
    parse_system(&format!("T(n, m) = {text}")).unwrap().system.functions[0].expressions()[0].clone()
}

fn halves_and_thirds(may_evaluate: bool) -> RecursionRate {
    let levels = Levels::down(2, 0);
    Splits(Split { levels, exponent: 0.787885, in_step: false, shift: 0, first: Some(2.0), may_evaluate })
}

#[rstest]
#[case(Falls, "polynomial", "n")]
#[case(FallsWith(vec![expr("m")]), "minimum", "min(n, m)")]
#[case(FallsBy(expr("m"), Rounding::Up), "quotient", "ceil(n/m)")]
#[case(Divides(Levels::down(3, -1)), "logarithm", "floor(log3(n - 1))")]
#[case(halves_and_thirds(true), "power", "floor(root(250, n^197))")]
#[case(halves_and_thirds(false), "power", "floor(root(250, (8n)^197))")]
#[case(Branches { base: 1.618034, is_sampled: false }, "exponential", "1.6181^n")]
#[case(Scales(expr("m")), "exponential", "max(m, 1)^n")]
#[case(Scales(expr("n + 2")), "factorial", "(n + 2)!")]
#[case(Repeats(None), "factorial", "n!")]
fn the_best_offer(#[case] rate: RecursionRate, #[case] proposer: &str, #[case] factor: &str) {
    let offer = propose(&rate, &expr("n")).remove(0);
    assert_eq!((PROPOSERS[offer.proposer.0].0, &*offer.factor.to_string()), (proposer, factor));
}

#[test]
fn terms_are_ordered_by_growth() {
    let terms = "1; log2(log2(n)); log2(n); sqrt(n); n/m; n; n*log2(m); 3^log2(n); n*m; 2^(n/2); 2^n; n*2^n; 2^(n + m); n!";
    let sizes = ["n", "m"].map(Variable::natural);
    let orders: Vec<Order> = terms.split(';').map(|term| Order::of(&expr(term), &sizes)).collect();
    assert!(orders.is_sorted_by(|slower, faster| slower < faster), "{orders:?}");
}
