//! The cost algebras: how a cost is added to a complexity of each type.

use recurra_ir::{Literal, deep};
use recurra_pcfc_sizeorder::{BinderId, Builder, NodeId, Term, Type, TypeId};

/// `cost +B complexity`, where `B` is the computation type that the complexity's type comes from.
///
/// ```text
/// c +(F A)     x = <c + x.c, x.p>
/// c +(A -> B)  f = fun a -> c +B f a
/// c +(B1 & B2) p = <c +B1 p.1, c +B2 p.2>
/// ```
///
/// What a rule mentions twice, or moves under a function, is named by a `let` first.
///
/// # Panics
/// If `cost` is not a cost, or `complexity` does not have the type of a complexity.
pub fn add_cost(out: &mut Builder, cost: NodeId, complexity: NodeId) -> NodeId {
    let ty = out[complexity].ty;
    deep(|| {
        with_name(out, complexity, |out, name| match out[ty].clone() {
            _ if out.potential_of(ty).is_some() => {
                let own = component(out, 0, name);
                let total = out.add(Term::Plus(cost, own));
                let potential = component(out, 1, name);
                out.add(Term::Tuple(vec![total, potential]))
            }
            Type::Arrow(parameter, _) => with_name(out, cost, |out, cost| {
                let parameter = out.binder("", parameter);
                let (cost, function, argument) = (out.var(cost), out.var(name), out.var(parameter));
                let result = out.add(Term::Apply(function, argument));
                let body = add_cost(out, cost, result);
                out.add(Term::Lambda(parameter, body))
            }),
            Type::Product(parts) => with_name(out, cost, |out, cost| {
                let parts = (0..parts.len()).map(|index| {
                    let (cost, part) = (out.var(cost), component(out, index, name));
                    add_cost(out, cost, part)
                });
                let parts = parts.collect();
                out.add(Term::Tuple(parts))
            }),
            _ => panic!("{} is not the type of a complexity", out.show_type(ty)),
        })
    })
}

/// `let x = term in body(x)`, without the `let` if the term is a variable already.
pub(crate) fn with_name(
    out: &mut Builder,
    term: NodeId,
    body: impl FnOnce(&mut Builder, BinderId) -> NodeId,
) -> NodeId {
    if let Term::Var(name) = out[term].term {
        return body(out, name);
    }
    let name = out.binder("", out[term].ty);
    let body = body(out, name);
    out.add(Term::Let(name, term, body))
}

/// One component of the tuple that a variable stands for.
pub(crate) fn component(out: &mut Builder, index: usize, tuple: BinderId) -> NodeId {
    let tuple = out.var(tuple);
    out.add(Term::Project(index, tuple))
}

/// The join of two terms in the paper's model, which is how it reads a test of any positive number.
pub(crate) fn join(out: &mut Builder, first: NodeId, second: NodeId) -> NodeId {
    let either = out.nat(1);
    out.add(Term::IfZero(either, first, second))
}

/// The least term of a type in the size order, under the paper's sizes.
pub(crate) fn least(out: &mut Builder, ty: TypeId) -> NodeId {
    deep(|| match out[ty].clone() {
        Type::Cost => out.cost(0),
        Type::Product(parts) => {
            let parts = parts.into_iter().map(|part| least(out, part)).collect();
            out.add(Term::Tuple(parts))
        }
        Type::Arrow(parameter, result) => {
            let (parameter, body) = (out.binder("", parameter), least(out, result));
            out.add(Term::Lambda(parameter, body))
        }
        _ if ty == out.nat_type() => out.nat(0),
        _ => no_size(out),
    })
}

/// The potential of data that the paper's sizes do not measure.
pub(crate) fn no_size(out: &mut Builder) -> NodeId {
    out.add(Term::Literal(Literal::Unit))
}

/// `let x = fix z. z in body` for each variable: the paper's sizes say nothing of what a list or datatype holds.
pub(crate) fn with_unknown(out: &mut Builder, binders: &[BinderId], body: NodeId) -> NodeId {
    binders.iter().rfold(body, |body, binder| {
        let unknown = out.infinity(out[*binder].ty);
        out.add(Term::Let(*binder, unknown, body))
    })
}
