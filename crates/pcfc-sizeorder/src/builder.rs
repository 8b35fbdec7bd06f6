//! Building a program node by node, with types worked out on the way.

use std::ops::Deref;

use recurra_ir::{BaseType, IrError, Literal, Nat, Span};
use rustc_hash::FxHashMap;

use crate::typing::{Inferred, infer};
use crate::{Binder, BinderId, Datatype, Definition, Node, NodeId, Program, Sizes, Term, Type, TypeId};

/// A program under construction. It dereferences to the program so far.
#[derive(Clone, Debug)]
pub struct Builder {
    program: Program,
    type_ids: FxHashMap<Type, TypeId>,
}

impl Builder {
    /// An empty program.
    pub fn new(sizes: Sizes) -> Builder {
        Builder::extend(Program { sizes, ..Program::default() })
    }

    /// Goes on with a valid program.
    pub fn extend(program: Program) -> Builder {
        let type_ids = program.types.iter().cloned().zip((0..).map(TypeId)).collect();
        Builder { program, type_ids }
    }

    /// The index of a type, which is added if it is new.
    pub fn ty(&mut self, ty: Type) -> TypeId {
        *self.type_ids.entry(ty).or_insert_with_key(|ty| {
            self.program.types.push(ty.clone());
            TypeId(self.program.types.len() as u32 - 1)
        })
    }

    /// The type of naturals.
    pub fn nat_type(&mut self) -> TypeId {
        self.ty(Type::Base(BaseType::Nat))
    }

    /// The type `cost * potential`.
    pub fn complexity_type(&mut self, potential: TypeId) -> TypeId {
        let cost = self.ty(Type::Cost);
        self.ty(Type::Product(vec![cost, potential]))
    }

    /// A new variable. The name is empty for one that the user did not write.
    pub fn binder(&mut self, name: &str, ty: TypeId) -> BinderId {
        self.add_binder(Binder { name: name.to_owned(), ty, source: None })
    }

    /// A new variable, given in full.
    pub fn add_binder(&mut self, binder: Binder) -> BinderId {
        self.program.binders.push(binder);
        BinderId(self.program.binders.len() as u32 - 1)
    }

    /// Adds a node if its children have fitting types. Scopes are checked by `validate`.
    pub fn try_add(&mut self, term: Term, span: Option<Span>) -> Result<NodeId, IrError> {
        let id = NodeId(self.program.nodes.len() as u32);
        let ty = match infer(&self.program, &term, id)? {
            Inferred::Known(ty) => ty,
            Inferred::Formed(ty) => self.ty(ty),
        };
        self.program.nodes.push(Node { term, ty, span });
        Ok(id)
    }

    /// Adds a node with a place in the source.
    ///
    /// # Panics
    /// If the node is ill-typed. Use [`Builder::try_add`] for terms that come from outside.
    pub fn add_at(&mut self, term: Term, span: Option<Span>) -> NodeId {
        self.try_add(term, span).unwrap_or_else(|error| panic!("an ill-typed term was built: {error}"))
    }

    /// Adds a node without a place, as [`Builder::add_at`] does.
    pub fn add(&mut self, term: Term) -> NodeId {
        self.add_at(term, None)
    }

    /// A use of a variable.
    pub fn var(&mut self, binder: BinderId) -> NodeId {
        self.add(Term::Var(binder))
    }

    /// A numeral.
    pub fn nat(&mut self, value: u64) -> NodeId {
        self.add(Term::Literal(Literal::Nat(Nat::from(value))))
    }

    /// A constant cost.
    pub fn cost(&mut self, value: u64) -> NodeId {
        self.add(Term::Cost(Nat::from(value)))
    }

    /// `fix x. x`, the greatest element of a type in the size order.
    pub fn infinity(&mut self, ty: TypeId) -> NodeId {
        let binder = self.binder("", ty);
        let body = self.var(binder);
        self.add(Term::Fix(binder, body))
    }

    /// Sets what a caller pays for each argument, and for each use of a component of a by-name pair.
    pub fn set_caller_costs(&mut self, application: u64, projection: u64) {
        self.program.application_cost = application;
        self.program.projection_cost = projection;
    }

    /// Sets the type of exceptions.
    pub fn set_exception(&mut self, ty: TypeId) {
        self.program.exception = Some(ty);
    }

    /// The names of the unknown constants.
    pub fn params_mut(&mut self) -> &mut Vec<String> {
        &mut self.program.params
    }

    /// The datatypes. A field may name one that comes later.
    pub fn datatypes_mut(&mut self) -> &mut Vec<Datatype> {
        &mut self.program.datatypes
    }

    /// The top-level definitions.
    pub fn definitions_mut(&mut self) -> &mut Vec<Definition> {
        &mut self.program.definitions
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
