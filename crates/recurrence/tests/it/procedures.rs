use recurra_ir::Comparison;
use recurra_recurrence::{
    Clause, Condition, Definition, Evaluator, Exit, Expr, Function, Procedure, Step, Stuck, System, Variable,
    parse_formula,
};

fn expr(text: &str) -> Expr {
    parse_formula(text, &[]).unwrap()
}

fn equal(left: &str, right: &str) -> Step {
    Step::Assume(Condition::Compare(expr(left), Comparison::Eq, expr(right)))
}

fn pay(amount: &str) -> Step {
    Step::Charge { amount: expr(amount), span: None }
}

fn call(argument: &str) -> Step {
    Step::Call { function: "T".into(), arguments: vec![expr(argument)], results: Some(vec![]), span: None }
}

fn system(clauses: Vec<Vec<Step>>) -> System {
    let locals = vec![Variable::natural("a"), Variable::natural("b")];
    let clause = |steps| Clause { locals: locals.clone(), steps, exit: Exit::Return(vec![]), span: None };
    let definition = Definition::Procedure(Procedure {
        results: vec![],
        clauses: clauses.into_iter().map(clause).collect(),
    });
    let function =
        Function { name: "T".into(), span: None, parameters: vec![Variable::natural("n")], definition };
    System { constants: vec![], functions: vec![function] }
}

#[test]
fn an_open_local_takes_its_worst_value() {
    let quicksort = system(vec![
        vec![equal("n", "0")],
        vec![equal("a + b", "n - 1"), pay("n - 1"), call("a"), call("b")],
    ]);
    quicksort.validate().unwrap();
    assert_eq!(Evaluator::new(&quicksort).call("T", &[64.into()]), Ok((64 * 63 / 2).into()));
}

#[test]
fn what_is_paid_before_a_failed_assumption_counts() {
    assert_eq!(
        Evaluator::new(&system(vec![vec![pay("5"), equal("n", "0"), pay("7")]])).call("T", &[1.into()]),
        Ok(5.into())
    );
}

#[test]
fn a_cycle_is_infinite_only_if_it_pays() {
    assert_eq!(
        Evaluator::new(&system(vec![vec![pay("1"), call("n")]])).call("T", &[3.into()]),
        Err(Stuck::Circular("T(3)".into()))
    );
    assert!(matches!(
        Evaluator::new(&system(vec![vec![call("n")]])).call("T", &[3.into()]),
        Err(Stuck::Unknown(_))
    ));
}

#[test]
fn a_charge_of_a_free_size_is_unknown() {
    assert!(matches!(
        Evaluator::new(&system(vec![vec![pay("a")]])).call("T", &[3.into()]),
        Err(Stuck::Unknown(_))
    ));
}

#[test]
fn a_run_does_not_return_a_negative_number_as_a_natural() {
    let mut system = system(vec![]);
    let call = Step::Call {
        function: "U".into(),
        arguments: vec![expr("n")],
        results: Some(vec!["a".into()]),
        span: None,
    };
    let clause = |steps, sizes| Clause {
        locals: vec![Variable::natural("a")],
        steps,
        exit: Exit::Return(sizes),
        span: None,
    };
    let procedure = |results, clause| Definition::Procedure(Procedure { results, clauses: vec![clause] });
    let caller = procedure(vec![], clause(vec![call, pay("7")], vec![]));
    let callee = procedure(vec![Variable::natural("r")], clause(vec![], vec![expr("n - 1")]));
    system.functions.push(Function { name: "U".into(), definition: callee, ..system.functions[0].clone() });
    system.functions[0].definition = caller;
    assert_eq!([0, 1].map(|n| Evaluator::new(&system).call("T", &[n.into()])), [Ok(0.into()), Ok(7.into())]);
}

#[test]
fn an_undeclared_variable_is_refused() {
    let error = system(vec![vec![pay("z")]]).validate().unwrap_err();
    assert_eq!(error.to_string(), "function `T`: clause 0: the variable `z` is not declared");
}
