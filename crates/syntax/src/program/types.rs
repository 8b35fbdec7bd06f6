//! Questions about a program's types.

use recurra_ir::{BaseType, deep};

use super::{Program, Strategy, Type, TypeId};

impl Type {
    /// The types that this one is built from. A datatype's fields are not among them.
    pub fn parts(&self) -> Vec<TypeId> {
        match self {
            Type::Base(_) | Type::Opaque | Type::Data(_) => Vec::new(),
            Type::Tuple(parts) => parts.clone(),
            Type::List(element) => vec![*element],
            Type::Arrow(parameter, result) => vec![*parameter, *result],
        }
    }
}

impl Program {
    /// For each type, whether its values can be compared: they hold no function, and by name no pair.
    pub(crate) fn comparable_types(&self) -> Vec<bool> {
        let by_name = self.strategy == Strategy::Cbn;
        let holding = self
            .types_holding(|ty| matches!(ty, Type::Arrow(..)) || (by_name && matches!(ty, Type::Tuple(_))));
        holding.into_iter().map(|holds| !holds).collect()
    }

    /// For each type, whether it is one that is `wanted` or has such a part. An exception is compared far more often
    /// than it holds a function, so its fields do not count; a run checks what it meets.
    pub(crate) fn types_holding(&self, wanted: impl Fn(&Type) -> bool) -> Vec<bool> {
        let mut wholes = vec![Vec::new(); self.types.len()];
        let mut pending = Vec::new();
        for (index, ty) in self.types.iter().enumerate() {
            let mut parts = ty.parts();
            match ty {
                _ if wanted(ty) => pending.push(index),
                Type::Data(datatype) if self.exn != Some(*datatype) => {
                    parts.extend(
                        self[*datatype].constructors.iter().flat_map(|constructor| &constructor.fields),
                    );
                }
                _ => {}
            }
            parts.into_iter().for_each(|part| wholes[part.index()].push(index));
        }
        let mut holding = vec![false; self.types.len()];
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut holding[index], true) {
                pending.extend(&wholes[index]);
            }
        }
        holding
    }

    pub(crate) fn is_exn(&self, ty: &Type) -> bool {
        self.exn.is_some_and(|exn| *ty == Type::Data(exn))
    }

    /// Whether `size` is the size type of `ty`, as [`super::Body::Assumed`] defines it.
    pub(crate) fn is_size_type(&self, size: TypeId, ty: TypeId) -> bool {
        let is_nat = |ty: TypeId| self[ty] == Type::Base(BaseType::Nat);
        deep(|| match (&self[ty], &self[size]) {
            (Type::Tuple(parts), Type::Tuple(sizes)) => {
                parts.len() == sizes.len()
                    && sizes.iter().zip(parts).all(|(size, ty)| self.is_size_type(*size, *ty))
            }
            (Type::Arrow(parameter, result), Type::Arrow(size, outcome)) => {
                self.is_size_type(*size, *parameter)
                    && matches!(&self[*outcome], Type::Tuple(pair)
                        if pair.len() == 2 && is_nat(pair[0]) && self.is_size_type(pair[1], *result))
            }
            (Type::Tuple(_) | Type::Arrow(..), _) => false,
            _ => is_nat(size),
        })
    }
}
