//! The prover on claims that are given, apart from the choice of templates.
//!
//! It works from the checker's own obligations, so a false claim that it cannot prove shows which one stops it.

use recurra_certify::kernel::Need;
use recurra_certify::{Certificate, Claim, Statement, Theorem, VALUE, check};
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Expr, Piece, System, parse_formula, parse_system};
use rstest::rstest;

use super::{Prover, Template};
use crate::Options;
use crate::relate::notation::system;

fn formula(text: &str) -> Expr {
    parse_formula(text, &["n"]).unwrap()
}

fn claim(function: &str, statement: Statement) -> Claim {
    Claim { function: function.into(), statement }
}

fn at_most_where(function: &str, guard: Condition, value: Expr) -> Claim {
    let bound = Bound { pieces: vec![Piece { guard, value }] };
    claim(function, Statement::Bound { bound, potential: None, exact: false })
}

fn at_most(function: &str, value: &str) -> Claim {
    at_most_where(function, Condition::TRUE, formula(value))
}

fn defined(function: &str, level: u8) -> Claim {
    claim(
        function,
        Statement::Defined { domain: Condition::TRUE, rank: vec![Expr::int(level), formula("n")] },
    )
}

/// What the checker accepts, or the position of the claim that has no proof and the obligation that stops it.
fn proved(system: &System, claims: Vec<Claim>) -> Result<Vec<Theorem>, (usize, Option<Need>)> {
    let mut prover = Prover::new(system, Options::DEFAULT_WORK);
    prover.establish(claims).map_err(|failure| (failure.claim, failure.need))?;
    Ok(check(&Certificate::new(system.clone(), prover.into_claims().map(|it| (it.0, it.1)))).unwrap())
}

#[rstest]
#[case::quicksort("| if n = 0\n | if a + b = n - 1; pay n - 1; f(a); f(b)", &["n^2", "n", "1"], "(n^2 - n)/2")]
#[case::merge_sort(
    "| if n <= 1\n | if n >= 2; pay n; f(n/2); f(n - n/2)",
    &["n*ceil(log2(n))", "n", "1"],
    "n*ceil(log2(n))"
)]
#[case::hanoi("| if n = 0\n | if n >= 1; pay n; f(n - 1); f(n - 1)", &["2^n", "n", "1"], "2*2^n - n - 2")]
fn finds_the_least_coefficients(#[case] clauses: &str, #[case] basis: &[&str], #[case] expected: &str) {
    let (system, mut template) = (system(&format!("f(n)\n{clauses}")), Template::default());
    let value = Expr::Sum(basis.iter().map(|term| template.unknown(true) * formula(term)).collect());
    template.claims.push(at_most_where("f", Condition::TRUE, value.clone()));
    let fit = Prover::new(&system, Options::DEFAULT_WORK).fit(&template).unwrap();
    assert_eq!(fit.apply(&value).tidy(), formula(expected).tidy());
    assert!(proved(&system, fit.claims(&template)).is_ok());
}

#[test]
fn a_bound_may_not_go_negative() {
    let procedure = system("f(n)\n | pay 1; f(n + 1)");
    assert_eq!(proved(&procedure, vec![at_most("f", "0 - n")]), Err((0, Some(Need::NonNegative))));
    let equations = parse_system("T(0) = 0; T(n) = 1 + T(n + 1)").unwrap().system;
    assert_eq!(proved(&equations, vec![at_most("T", "0 - n")]), Err((0, Some(Need::Defined))));
    assert_eq!(proved(&equations, vec![defined("T", 0)]), Err((0, Some(Need::Smaller))));
}

#[test]
fn the_pieces_must_cover_every_call() {
    let small = Condition::Compare(formula("n"), Comparison::Le, Expr::int(9));
    let claims = vec![at_most_where("f", small, formula("10 - n"))];
    assert_eq!(proved(&system("f(n)\n | pay 1; f(n + 1)"), claims), Err((0, Some(Need::Claim))));
}

/// `U` is 0 and is claimed to be at most `n`. With that bound in its place, `T` would be at most 0.
#[rstest]
#[case::subtracted("T(n) = n - U(n); U(n) = 0")]
#[case::argument_of_a_falling_function("T(n) = V(n, U(n)); V(n, m) = n - m; U(n) = 0")]
fn a_bound_replaces_a_call_only_where_the_rest_grows_with_it(#[case] text: &str) {
    let equations = parse_system(text).unwrap().system;
    let natural = Condition::Compare(Expr::variable(VALUE), Comparison::Ge, Expr::int(0));
    let mut claims =
        vec![defined("T", 1), defined("U", 0), at_most("U", "n"), claim("U", Statement::Relation(natural))];
    if equations.function("V").is_some() {
        claims.extend([defined("V", 0), at_most("V", "n - m")]);
    }
    let with = |bound: &str| proved(&equations, [claims.clone(), vec![at_most("T", bound)]].concat());
    assert_eq!(with("0"), Err((claims.len(), Some(Need::Claim))));
    assert!(with("n").is_ok());
}

/// `f` is free at every natural, and not at -1.
#[test]
fn a_bound_says_nothing_of_a_negative_argument() {
    let procedures = system("f(n)\n | if n < 0; pay 9\n g(n)\n | f(n - 1)");
    assert!(proved(&procedures, vec![at_most("f", "0")]).is_ok());
    assert_eq!(proved(&procedures, vec![at_most("f", "0"), at_most("g", "0")]), Err((1, Some(Need::Claim))));
}

#[test]
fn a_call_that_never_returns_still_costs() {
    let procedures = system("f(n) -> r\n | pay 1; a = f(n); return a\n g(n)\n | a = f(n)");
    let never_returns = claim("f", Statement::Relation(Condition::Any(Vec::new())));
    assert!(proved(&procedures, vec![never_returns.clone()]).is_ok());
    for function in ["f", "g"] {
        let claims = vec![never_returns.clone(), at_most(function, "5")];
        assert_eq!(proved(&procedures, claims), Err((1, Some(Need::Claim))));
    }
}

#[rstest]
#[case::free_cycle("f(n)\n | f(n)", "0", false)]
#[case::charge_that_may_be_zero("f(n)\n | if n >= 1; pay c; f(n - 1)", "c*n", false)]
#[case::paying_cycle("f(n)\n | if n >= 1; pay c + 3; f(n - 1)", "(c + 3)*n", true)]
fn a_bound_shows_termination_only_if_every_cycle_pays(
    #[case] text: &str,
    #[case] bound: &str,
    #[case] ends: bool,
) {
    let theorem = proved(&system(text), vec![at_most("f", bound)]).unwrap().remove(0);
    assert_eq!((theorem.terminates, theorem.sentence.ends_with("(cost only)")), (ends, !ends));
}
