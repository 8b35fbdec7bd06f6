//! The axioms of a sized domain, at the type of a recursive function and on the chain that defines it.

use recurra_ir::{Document, Interface};
use recurra_pcfc_sizeorder::{Body, Builder, Definition, Program, Term};
use recurra_sized_domains::Order::{Information, Size};

use super::model::model;
use super::{Checked, Trial};

/// The steps for one number. The orders are tried at many samples, so each must be cheap.
const BUDGET: u64 = 600;

/// Tries the axioms on the approximants of a program's first definition, on their limit, and on samples.
pub(super) fn check(program: &Program, trial: &mut Trial) -> Checked {
    let Some(program) = with_functional(program) else { return Ok(()) };
    let (mut model, ty) = (model(&program).with_budget(BUDGET), program[program.definitions[1].binder].ty);
    let (functional, limit) = (model.definition(0), model.definition(1));
    let (least, bottom, sample) = (model.number(0), model.infinity(), model.sample(ty));
    let first = model.apply(functional, bottom);
    let second = model.apply(functional, first);
    let [early, late] = [second, limit].map(|it| model.join(it, sample));
    let (again, swapped) = (model.join(late, limit), model.join(sample, limit));

    for (axiom, order, below, above) in [
        ("bottom has the least information", Information, bottom, sample),
        ("the approximants form a chain", Information, first, second),
        ("the fixed point is above its approximants", Information, second, limit),
        ("0 is the least size", Size, least, limit),
        ("a join is above its left side", Size, limit, late),
        ("a join is above its right side", Size, sample, late),
        ("a join is below another upper bound", Size, again, swapped),
        ("joining keeps the information order", Information, early, late),
        ("more information is a smaller size", Size, second, first),
        ("the limit of a chain is a smaller size", Size, limit, second),
    ] {
        let counterexample =
            model.refute(order, below, above, ty).map(|found| format!("{axiom}, but {found}"));
        trial.succeeds("the sized-domain axioms hold", counterexample.map_or(Ok(()), Err))?;
    }
    Ok(())
}

/// From the first definition `f = M`, a program of `F = fun f -> M` and `fix x. F x`, unless `M` names another.
fn with_functional(program: &Program) -> Option<Program> {
    let (definition, mut out) = (&program.definitions[0], Builder::extend(program.clone()));
    let (body, ty) = (definition.body.node()?, program[definition.binder].ty);
    let functional = match program[body].term {
        Term::Fix(binder, body) => out.add(Term::Lambda(binder, body)),
        _ => out.add(Term::Lambda(definition.binder, body)),
    };
    let [name, unknown, limit] = [out[functional].ty, ty, ty].map(|ty| out.binder("", ty));
    let step = Term::Apply(out.var(name), out.var(unknown));
    let step = out.add(step);
    let fixed = out.add(Term::Fix(unknown, step));
    let define =
        |(binder, body)| Definition { interface: Interface::default(), binder, body: Body::Term(body) };
    *out.definitions_mut() = [(name, functional), (limit, fixed)].map(define).into();
    out.validate().is_ok().then(|| out.finish())
}
