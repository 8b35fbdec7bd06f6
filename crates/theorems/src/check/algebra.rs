//! The laws of the cost algebras, in the model.

use recurra_extract::add_cost;
use recurra_ir::Interface;
use recurra_pcfc_sizeorder::{Body, Builder, Definition, NodeId, Program, Term, Type, TypeId};

use super::model::{below, observations};
use super::{Checked, Trial};

/// One side of a law, in terms of two costs and two complexities.
type Side = fn(&mut Builder, [NodeId; 4]) -> NodeId;

/// Tries each law at the largest type of complexity that a program has.
pub(super) fn check(program: &Program, trial: &mut Trial) -> Checked {
    let mut types = (0..program.types.len() as u32).rev().map(TypeId);
    let ty = types.find(|ty| is_complexity(program, *ty)).expect("a program runs a computation");
    let numbers = |side: Side| observations(&function(program, ty, side));

    let plain = numbers(|_, [_, _, x, _]| x);
    let with_zero = numbers(|out, [_, _, x, _]| {
        let zero = out.cost(0);
        add_cost(out, zero, x)
    });
    let at_once = numbers(|out, [c, d, x, _]| {
        let sum = out.add(Term::Plus(c, d));
        add_cost(out, sum, x)
    });
    let in_turn = numbers(|out, [c, d, x, _]| {
        let inner = add_cost(out, d, x);
        add_cost(out, c, inner)
    });
    let once = numbers(|out, [c, _, x, _]| add_cost(out, c, x));
    let of_more = numbers(|out, [c, _, x, y]| {
        let positive = out.nat(1);
        let joined = out.add(Term::IfZero(positive, x, y));
        add_cost(out, c, joined)
    });

    for (left, right) in
        [(&plain, &with_zero), (&with_zero, &plain), (&at_once, &in_turn), (&in_turn, &at_once)]
    {
        below("the cost algebras are lawful", left, right, trial)?;
    }
    below("the cost algebras are monotone", &once, &at_once, trial)?;
    below("the cost algebras are monotone", &once, &of_more, trial)
}

fn is_complexity(program: &Program, ty: TypeId) -> bool {
    match &program[ty] {
        _ if program.potential_of(ty).is_some() => true,
        Type::Arrow(_, result) => is_complexity(program, *result),
        Type::Product(parts) => parts.iter().all(|part| is_complexity(program, *part)),
        _ => false,
    }
}

/// A program whose one definition is `fun c d x y -> side`.
fn function(program: &Program, ty: TypeId, side: Side) -> Program {
    let mut out = Builder::new(program.sizes);
    program.types.iter().for_each(|ty| _ = out.ty(ty.clone()));
    let cost = out.ty(Type::Cost);
    let parameters = [cost, cost, ty, ty].map(|ty| out.binder("", ty));
    let variables = parameters.map(|parameter| out.var(parameter));
    let body = side(&mut out, variables);
    let function = parameters.iter().rfold(body, |body, parameter| out.add(Term::Lambda(*parameter, body)));
    let binder = out.binder("law", out[function].ty);
    out.definitions_mut().push(Definition {
        interface: Interface::named("law"),
        binder,
        body: Body::Term(function),
    });
    out.finish()
}
