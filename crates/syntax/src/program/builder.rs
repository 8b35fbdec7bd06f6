//! Fills the tables of a program.

use recurra_ir::{BaseType, Interface, Span};
use rustc_hash::FxHashMap;

use super::{
    Binder, BinderId, Body, Constructor, Datatype, DatatypeId, Definition, DefinitionId, Node, NodeId,
    Program, Strategy, Term, Type, TypeId,
};

/// Builds a [`Program`]. It checks nothing: [`recurra_ir::Document::validate`] does.
#[derive(Debug)]
pub struct Builder {
    pub(crate) program: Program,
    types: FxHashMap<Type, TypeId>,
}

impl Builder {
    /// An empty program.
    pub fn new(strategy: Strategy) -> Builder {
        Builder { program: Program { strategy, ..Program::default() }, types: FxHashMap::default() }
    }

    /// The one id of this type.
    pub fn ty(&mut self, ty: Type) -> TypeId {
        let table = &mut self.program.types;
        *self.types.entry(ty).or_insert_with_key(|ty| TypeId(push(table, ty.clone())))
    }

    /// The one id of this base type.
    pub fn base(&mut self, base: BaseType) -> TypeId {
        self.ty(Type::Base(base))
    }

    /// A new datatype, as yet without constructors, so that their fields can name it.
    pub fn datatype(&mut self, name: impl Into<String>) -> DatatypeId {
        DatatypeId(push(
            &mut self.program.datatypes,
            Datatype { name: name.into(), constructors: Vec::new() },
        ))
    }

    /// Adds a constructor to a datatype, and gives its index there.
    pub fn constructor(&mut self, datatype: DatatypeId, name: impl Into<String>, fields: Vec<TypeId>) -> u32 {
        push(
            &mut self.program.datatypes[datatype.index()].constructors,
            Constructor { name: name.into(), fields },
        )
    }

    /// Makes a datatype the type of exceptions.
    pub fn exn(&mut self, datatype: DatatypeId) {
        self.program.exn = Some(datatype);
    }

    /// A new unknown constant, as its index.
    pub fn param(&mut self, name: impl Into<String>) -> u32 {
        push(&mut self.program.params, name.into())
    }

    /// A new variable.
    pub fn binder(&mut self, name: impl Into<String>, ty: TypeId) -> BinderId {
        BinderId(push(&mut self.program.binders, Binder { name: name.into(), ty }))
    }

    /// A new node.
    pub fn node(&mut self, term: Term, ty: TypeId, span: Option<Span>) -> NodeId {
        NodeId(push(&mut self.program.nodes, Node { term, ty, span }))
    }

    /// A new use of a variable.
    pub fn var(&mut self, binder: BinderId, span: Option<Span>) -> NodeId {
        self.node(Term::Var(binder), self.program[binder].ty, span)
    }

    /// The next definition. Ids count up from 0, so a recursive body can name its own in advance.
    pub fn define(&mut self, interface: Interface, ty: TypeId, body: Body) -> DefinitionId {
        DefinitionId(push(&mut self.program.definitions, Definition { interface, ty, body }))
    }

    /// The program so far.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// The finished program.
    pub fn finish(self) -> Program {
        self.program
    }
}

fn push<T>(table: &mut Vec<T>, entry: T) -> u32 {
    table.push(entry);
    (table.len() - 1) as u32
}
