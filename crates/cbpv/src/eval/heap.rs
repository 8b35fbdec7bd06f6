//! Closed values and environments. They live in tables that only grow, as far as the fuel lets them.

use std::cmp::Ordering;
use std::ops::Index;

use recurra_ir::{Datum, Literal, deep};

use super::{Machine, Running, stuck};
use crate::{BinderId, ComputationId, DatatypeId};

#[derive(Default)]
pub(super) struct Heap {
    objects: Vec<Object>,
    links: Vec<(BinderId, Address, Environment)>,
}

#[derive(Clone, Copy)]
pub(super) struct Address(usize);

/// The last link of a chain of variables.
#[derive(Clone, Copy)]
pub(super) struct Environment(Option<usize>);

pub(super) enum Object {
    Literal(Literal),
    Tuple(Vec<Address>),
    /// No parts, or a head and a tail.
    List(Vec<Address>),
    Data(DatatypeId, usize, Vec<Address>),
    Thunk(ComputationId, Environment),
}

impl Environment {
    pub(super) const EMPTY: Environment = Environment(None);
}

impl Object {
    pub(super) fn parts(&self) -> &[Address] {
        match self {
            Object::Tuple(parts) | Object::List(parts) | Object::Data(_, _, parts) => parts,
            Object::Literal(_) | Object::Thunk(..) => &[],
        }
    }
}

impl Index<Address> for Heap {
    type Output = Object;

    fn index(&self, address: Address) -> &Object {
        &self.objects[address.0]
    }
}

impl Heap {
    pub(super) fn add(&mut self, object: Object) -> Address {
        self.objects.push(object);
        Address(self.objects.len() - 1)
    }

    pub(super) fn bind(&mut self, outer: Environment, binder: BinderId, value: Address) -> Environment {
        self.links.push((binder, value, outer));
        Environment(Some(self.links.len() - 1))
    }

    pub(super) fn bind_parts(
        &mut self,
        outer: Environment,
        binders: &[BinderId],
        whole: Address,
    ) -> Environment {
        let parts = self[whole].parts().to_vec();
        binders.iter().zip(parts).fold(outer, |scope, (binder, part)| self.bind(scope, *binder, part))
    }

    /// Binds each variable to a thunk that captures the environment which this returns.
    pub(super) fn bind_recursively(
        &mut self,
        outer: Environment,
        bindings: &[(BinderId, ComputationId)],
    ) -> Environment {
        let inner = Environment((self.links.len() + bindings.len()).checked_sub(1));
        bindings.iter().fold(outer, |scope, (binder, body)| {
            let thunk = self.add(Object::Thunk(*body, inner));
            self.bind(scope, *binder, thunk)
        })
    }

    pub(super) fn lookup(&self, mut scope: Environment, wanted: BinderId) -> Option<Address> {
        loop {
            let (binder, value, outer) = self.links[scope.0?];
            if binder == wanted {
                return Some(value);
            }
            scope = outer;
        }
    }
}

impl Machine<'_> {
    /// The structural order of two values; `None` at a NaN, unless the order is `total` and so puts it first.
    pub(super) fn order(&mut self, left: Address, right: Address, total: bool) -> Running<Option<Ordering>> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            self.burn()?;
            let (left, right) = (&self.heap[left], &self.heap[right]);
            let rank = |object: &Object| {
                (!object.parts().is_empty(), if let Object::Data(_, index, _) = object { *index } else { 0 })
            };
            let order = match (left, right) {
                (Object::Thunk(..), _) | (_, Object::Thunk(..)) => {
                    return stuck("functions cannot be compared");
                }
                (Object::Literal(left), Object::Literal(right)) => match left.compare(right) {
                    None if total => Some(left.compare(left).cmp(&right.compare(right))),
                    order => order,
                },
                _ => Some(rank(left).cmp(&rank(right))),
            };
            if order != Some(Ordering::Equal) {
                return Ok(order);
            }
            pending.extend(left.parts().iter().copied().zip(right.parts().iter().copied()).rev());
        }
        Ok(Some(Ordering::Equal))
    }

    /// A value written out. That takes fuel, since sharing can hide a tree of any size.
    pub(super) fn datum(&mut self, mut address: Address) -> Running<Datum> {
        self.burn()?;
        let mut parts = self.heap[address].parts().to_vec();
        if let Object::List(_) = self.heap[address] {
            parts.clear();
            while let [head, tail] = *self.heap[address].parts() {
                parts.push(head);
                address = tail;
            }
        }
        let parts = parts.into_iter().map(|part| deep(|| self.datum(part))).collect::<Running<_>>()?;
        Ok(match &self.heap[address] {
            Object::Literal(literal) => Datum::Literal(literal.clone()),
            Object::Tuple(_) => Datum::Tuple(parts),
            Object::List(_) => Datum::List(parts),
            Object::Data(datatype, index, _) => {
                Datum::Constructor(self.program[*datatype].constructors[*index].name.clone(), parts)
            }
            Object::Thunk(..) => Datum::Function,
        })
    }
}
