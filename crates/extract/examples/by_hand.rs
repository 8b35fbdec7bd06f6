//! Builds a recursive CBPV function by hand, and prints it with its recurrence.

use recurra_cbpv::{BaseType, Body, Builder, Computation, Interface, Operation, Prim, Type, Value};
use recurra_extract::{Sizes, extract};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut cbpv = Builder::new();
    let nat = cbpv.base(BaseType::Nat);
    let result = cbpv.ty(Type::Returns(nat));
    let arrow = cbpv.ty(Type::Arrow(nat, result));
    let thunk = cbpv.ty(Type::Thunk(arrow));
    let (halve, n, m) = (cbpv.binder("halve", thunk), cbpv.binder("n", nat), cbpv.binder("m", nat));

    // calc m = n / 2 in charge 1; force halve m
    let (function, argument) = (cbpv.force(halve), cbpv.var(m));
    let call = cbpv.computation(Computation::Apply { function, argument });
    let (body, operands) = (cbpv.charge(1, call), vec![cbpv.var(n), cbpv.nat(2)]);
    let operation = Operation::Prim(Prim::NatDiv);
    let positive = cbpv.computation(Computation::Calc { binder: m, operation, operands, body });

    // fun n -> ifz n then return n else ...
    let (test, zero) = (cbpv.var(n), cbpv.returns(Value::Var(n)));
    let body = cbpv.computation(Computation::IfZero { test, zero, positive });
    let function = cbpv.computation(Computation::Lambda { binder: n, body });
    let value = cbpv.value(Value::Thunk(function));
    cbpv.define(Interface::named("halve"), halve, Body::Value(value));

    let program = cbpv.finish();
    println!("{program}\n{}", extract(&program, Sizes::Paper)?);
    Ok(())
}
