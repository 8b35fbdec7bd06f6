//! Assumed functions, whose potential the user writes as a function on naturals.

use recurra_cbpv as cbpv;
use recurra_ir::{BaseType, deep};
use recurra_pcfc_sizeorder::{Builder, NodeId, Sizes, Term, Type, TypeId};

use crate::algebra::{component, no_size, with_name};
use crate::{Extractor, variable};

impl Extractor<'_> {
    /// The potential of an assumed definition. Under relational sizes it takes and gives a natural for each
    /// value that is not a tuple or a function.
    pub(crate) fn assumed(&mut self, binder: cbpv::BinderId, written: cbpv::ValueId) -> NodeId {
        let written = self.value(written);
        let declared = self.out[variable(binder)].ty;
        let ty =
            if self.out.sizes == Sizes::Paper { declared } else { over_naturals(&mut self.out, declared) };
        potential(&mut self.out, written, ty)
    }
}

fn over_naturals(out: &mut Builder, ty: TypeId) -> TypeId {
    let shape = deep(|| match out[ty].clone() {
        Type::Cost => Type::Cost,
        Type::Product(parts) => Type::Product(parts.into_iter().map(|it| over_naturals(out, it)).collect()),
        Type::Arrow(parameter, result) => {
            Type::Arrow(over_naturals(out, parameter), over_naturals(out, result))
        }
        _ => Type::Base(BaseType::Nat),
    });
    out.ty(shape)
}

/// What the user wrote, as a potential of type `ty`. The cost of working out a size is dropped, and the natural
/// that a function gives first becomes its cost.
fn potential(out: &mut Builder, written: NodeId, ty: TypeId) -> NodeId {
    deep(|| match (out[ty].clone(), out[out[written].ty].clone()) {
        (Type::Cost, _) => out.add(Term::CostOf(written)),
        (Type::Product(parts), _) => componentwise(out, written, &parts, potential),
        (Type::Arrow(parameter, result), Type::Arrow(size_type, _)) => {
            let parameter = out.binder("", parameter);
            let argument = out.var(parameter);
            let argument = size(out, argument, size_type);
            let call = out.add(Term::Apply(written, argument));
            let pair = out.add(Term::Project(1, call));
            let body = potential(out, pair, result);
            out.add(Term::Lambda(parameter, body))
        }
        (Type::Base(BaseType::Nat), _) => written,
        _ => no_size(out),
    })
}

/// An argument's potential, as the user's function takes it. What has no size is passed as infinity.
fn size(out: &mut Builder, argument: NodeId, ty: TypeId) -> NodeId {
    deep(|| match out[ty].clone() {
        _ if out[argument].ty == ty => argument,
        Type::Product(parts) => componentwise(out, argument, &parts, size),
        _ => out.infinity(ty),
    })
}

fn componentwise(
    out: &mut Builder,
    tuple: NodeId,
    types: &[TypeId],
    convert: fn(&mut Builder, NodeId, TypeId) -> NodeId,
) -> NodeId {
    with_name(out, tuple, |out, tuple| {
        let parts = types.iter().enumerate().map(|(index, ty)| {
            let part = component(out, index, tuple);
            convert(out, part, *ty)
        });
        let parts = parts.collect();
        out.add(Term::Tuple(parts))
    })
}
