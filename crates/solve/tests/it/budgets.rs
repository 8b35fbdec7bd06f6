//! Bounds against declared budgets.

use recurra_recurrence::{Bound, Condition, Piece, Variable, parse_formula};
use recurra_solve::within;
use rstest::rstest;

#[rstest]
#[case::term_by_term("n^2 + n", "2n^2 + n", true)]
#[case::outgrown_late("n^2 + 2n + 1", "2n^2 + 2", true)]
#[case::outgrown_much_later("100n", "n^2 + 2500", true)]
#[case::broken_in_the_middle("100n", "n^2 + 2499", false)]
#[case::broken_at_large_sizes("n^2", "1000000n", false)]
#[case::two_sizes("m*n + 2m + 2n", "3m*n + 2m^2 + 2n^2 + 1", true)]
fn is_decided(#[case] bound: &str, #[case] budget: &str, #[case] expected: bool) {
    let [value, budget] = [bound, budget].map(|text| parse_formula(text, &["m", "n"]).unwrap());
    let bound = Bound { pieces: vec![Piece { guard: Condition::TRUE, value }] };
    assert_eq!(within(&bound, &budget, &["m", "n"].map(Variable::natural)), expected);
}
