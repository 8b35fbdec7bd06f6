//! Building a program node by node.

use std::ops::{Deref, DerefMut};

use recurra_ir::{BaseType, Interface, Literal, Nat, Span};
use rustc_hash::FxHashMap;

use crate::{
    Binder, BinderId, Body, Computation, ComputationId, Definition, Node, Program, Term, Type, TypeId, Value,
    ValueId,
};

/// A program under construction, to which it dereferences. It checks nothing; `validate` does.
#[derive(Clone, Debug, Default)]
pub struct Builder {
    program: Program,
    type_ids: FxHashMap<Type, TypeId>,
    span: Option<Span>,
}

impl Builder {
    /// An empty program.
    pub fn new() -> Builder {
        Builder::default()
    }

    /// Goes on with a program.
    pub fn extend(program: Program) -> Builder {
        let type_ids = program.types.iter().cloned().zip((0..).map(TypeId)).collect();
        Builder { program, type_ids, span: None }
    }

    /// Gives this place to the nodes that are added from now on.
    pub fn at(&mut self, span: Option<Span>) -> &mut Builder {
        self.span = span;
        self
    }

    /// The index of a type, which is added if it is new.
    pub fn ty(&mut self, ty: Type) -> TypeId {
        let types = &mut self.program.types;
        *self.type_ids.entry(ty).or_insert_with_key(|ty| TypeId(push(types, ty.clone())))
    }

    /// The index of a base type.
    pub fn base(&mut self, base: BaseType) -> TypeId {
        self.ty(Type::Base(base))
    }

    /// A new variable. The name is empty for one that the user did not write.
    pub fn binder(&mut self, name: &str, ty: TypeId) -> BinderId {
        BinderId(push(&mut self.program.binders, Binder { name: name.to_owned(), ty }))
    }

    /// A new value.
    pub fn value(&mut self, value: Value) -> ValueId {
        ValueId(push(&mut self.program.nodes, Node { term: Term::Value(value), span: self.span }))
    }

    /// A new computation.
    pub fn computation(&mut self, computation: Computation) -> ComputationId {
        let node = Node { term: Term::Computation(computation), span: self.span };
        ComputationId(push(&mut self.program.nodes, node))
    }

    /// A use of a variable.
    pub fn var(&mut self, binder: BinderId) -> ValueId {
        self.value(Value::Var(binder))
    }

    /// A numeral.
    pub fn nat(&mut self, value: u64) -> ValueId {
        self.value(Value::Literal(Literal::Nat(Nat::from(value))))
    }

    /// `return V`.
    pub fn returns(&mut self, value: Value) -> ComputationId {
        let value = self.value(value);
        self.computation(Computation::Return(value))
    }

    /// `force x`.
    pub fn force(&mut self, binder: BinderId) -> ComputationId {
        let thunk = self.var(binder);
        self.computation(Computation::Force(thunk))
    }

    /// `charge cost; body`, or `body` alone if the cost is 0.
    pub fn charge(&mut self, cost: impl Into<Nat>, body: ComputationId) -> ComputationId {
        let cost = cost.into();
        if cost.0.is_zero() { body } else { self.computation(Computation::Charge { cost, body }) }
    }

    /// Adds a top-level definition.
    pub fn define(&mut self, interface: Interface, binder: BinderId, body: Body) {
        self.program.definitions.push(Definition { interface: Some(interface), binder, body });
    }

    /// The program.
    pub fn finish(self) -> Program {
        self.program
    }
}

impl Deref for Builder {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.program
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Program {
        &mut self.program
    }
}

fn push<T>(table: &mut Vec<T>, item: T) -> u32 {
    table.push(item);
    table.len() as u32 - 1
}
