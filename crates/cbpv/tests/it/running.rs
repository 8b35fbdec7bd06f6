use recurra_cbpv::{
    BaseType, BinderId, Builder, Computation, ComputationId, Nat, Outcome, Type, Value, evaluate,
};
use recurra_ir::{Datum, Literal, from_json};

use crate::COUNT;

/// The program, and `force count n`.
fn count(n: u64) -> (Builder, ComputationId) {
    let mut program = Builder::extend(from_json(COUNT).unwrap());
    let (function, argument) = (program.force(BinderId(0)), program.nat(n));
    let call = program.computation(Computation::Apply { function, argument });
    (program, call)
}

fn number(value: u64) -> Datum {
    Datum::Literal(Literal::Nat(Nat::from(value)))
}

#[test]
fn only_charges_cost() {
    let (program, call) = count(5);
    let run = evaluate(&program, call, 1_000);
    assert_eq!((run.outcome, run.cost), (Outcome::Returned(number(0)), Nat::from(5)));
    assert_eq!(evaluate(&program, call, 20).outcome, Outcome::OutOfFuel);
}

#[test]
fn a_deep_stack_of_binds_runs() {
    let (mut program, mut first) = count(1);
    let nat = program.base(BaseType::Nat);
    for _ in 0..200_000 {
        let binder = program.binder("", nat);
        let body = program.returns(Value::Var(binder));
        first = program.computation(Computation::Bind { binder, first, body });
    }
    assert_eq!(evaluate(&program, first, 1_000_000).outcome, Outcome::Returned(number(0)));
}

#[test]
fn a_handler_catches_what_is_raised_and_not_a_failed_match() {
    let mut program = Builder::new();
    let nat = program.base(BaseType::Nat);
    let (ty, exception) = (program.ty(Type::Returns(nat)), program.nat(7));
    let [binder, caught] = [program.binder("x", nat), program.binder("e", nat)];
    let stops = [
        (Computation::Raise { exception, ty }, Outcome::Returned(number(7))),
        (Computation::Fail(ty), Outcome::Failed),
    ];
    for (stop, outcome) in stops {
        let stop = program.computation(stop);
        let (first, handler) = (program.charge(2, stop), program.returns(Value::Var(caught)));
        let body = program.charge(100, handler);
        let whole = program.computation(Computation::Try { binder, first, body, exception: caught, handler });
        let run = evaluate(&program, whole, 100);
        assert_eq!((run.outcome, run.cost), (outcome, Nat::from(2)));
    }
}

#[test]
fn reduction_stops_at_a_charge_in_front() {
    let (mut program, mut term) = count(2);
    let mut steps = Vec::new();
    while let Some(next) = program.reduce(term) {
        term = next;
        steps.push(program.show(term));
    }
    assert_eq!(steps.len(), 4);
    assert_eq!(steps[3], "charge 1; force count 1");
}

#[test]
fn a_charge_moves_out_of_an_application() {
    let (mut program, _) = count(0);
    let function = program.force(BinderId(0));
    let (function, argument) = (program.charge(3, function), program.nat(1));
    let call = program.computation(Computation::Apply { function, argument });
    assert_eq!(program.show(call), "{ charge 3; force count } 1");
    let reduct = program.reduce(call).unwrap();
    assert_eq!(program.show(reduct), "charge 3; force count 1");
}
