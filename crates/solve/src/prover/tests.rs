//! The prover on claims that are given, apart from the choice of templates.

use recurra_certify::{Certificate, Claim, Statement, check};
use recurra_ir::Comparison;
use recurra_recurrence::*;
use rstest::rstest;

use super::{Prover, Template};
use crate::Options;

fn formula(text: &str) -> Expr {
    parse_formula(text, &["n", "a", "b"]).unwrap()
}

fn equal(left: &str, right: &str) -> Step {
    Step::Assume(Condition::Compare(formula(left), Comparison::Eq, formula(right)))
}

/// `f(n)` pays nothing where `n < least`, and else takes the steps and calls `f(a)` and `f(b)`.
fn splitter(least: i64, steps: Vec<Step>) -> System {
    let size = |comparison| Step::Assume(Condition::Compare(formula("n"), comparison, Expr::int(least)));
    let call = |at| Step::Call {
        function: "f".into(),
        arguments: vec![formula(at)],
        results: Some(Vec::new()),
        span: None,
    };
    let clause = |steps| Clause {
        locals: ["a", "b"].map(Variable::natural).into(),
        steps,
        exit: Exit::Return(Vec::new()),
        span: None,
    };
    let steps = [vec![size(Comparison::Ge)], steps, vec![call("a"), call("b")]].concat();
    let procedure =
        Procedure { results: Vec::new(), clauses: vec![clause(vec![size(Comparison::Lt)]), clause(steps)] };
    let parameters = vec![Variable::natural("n")];
    let function =
        Function { name: "f".into(), span: None, parameters, definition: Definition::Procedure(procedure) };
    System { constants: Vec::new(), functions: vec![function] }
}

#[rstest]
#[case::quicksort(1, &[("a + b", "n - 1")], "n - 1", &["n^2", "n", "1"], "(n^2 - n)/2")]
#[case::merge_sort(2, &[("a", "floor(n/2)"), ("b", "n - a")], "n", &["n*ceil(log2(n))", "n", "1"], "n*ceil(log2(n))")]
#[case::hanoi(1, &[("a", "n - 1"), ("b", "a")], "n", &["2^n", "n", "1"], "2*2^n - n - 2")]
fn finds_the_least_coefficients(
    #[case] least: i64,
    #[case] sizes: &[(&str, &str)],
    #[case] charge: &str,
    #[case] basis: &[&str],
    #[case] expected: &str,
) {
    let charge = Step::Charge { amount: formula(charge), span: None };
    let system = splitter(least, sizes.iter().map(|(a, b)| equal(a, b)).chain([charge]).collect());
    let mut template = Template::default();
    let value = Expr::Sum(basis.iter().map(|term| template.unknown(true) * formula(term)).collect());
    let bound = Bound { pieces: vec![Piece { guard: Condition::TRUE, value: value.clone() }] };
    template.claims.push(Claim {
        function: "f".into(),
        statement: Statement::Bound { bound, potential: None, exact: false },
    });
    let mut prover = Prover::new(&system, Options::DEFAULT_WORK);
    let fit = prover.fit(&template).unwrap();
    for n in 0..20 {
        let at = [("n", n.into())];
        assert_eq!(fit.apply(&value).at(&at), formula(expected).at(&at), "{}", fit.apply(&value));
    }
    prover.establish(fit.claims(&template)).unwrap();
    check(&Certificate::new(system.clone(), prover.into_claims().map(|it| (it.0, it.1)))).unwrap();
}
