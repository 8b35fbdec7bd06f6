//! What inference produces and monomorphisation consumes: the terms of the IR, with polymorphic types.
//!
//! A draft's node may have several parents, and a variable may be bound in several places. Each visit of
//! monomorphisation makes a fresh copy.

mod show;
mod types;

use std::ops::Range;
use std::rc::Rc;

use recurra_ir::{BaseType, Diagnostic, Interface, Literal, Span};

pub(crate) use self::show::Namer;
pub(crate) use self::types::{Clash, Declaration, Former, Ty, Types, Variant};
use crate::surface::Dialect;
use crate::{BinderId, Binding, NodeId, Strategy, Term};

#[derive(Default)]
pub(crate) struct Draft {
    pub dialect: Dialect,
    pub strategy: Strategy,
    pub params: Vec<String>,
    pub types: Types,
    pub locals: Vec<Local>,
    pub nodes: Vec<Node>,
    pub groups: Vec<Group>,
    pub warnings: Vec<Diagnostic>,
    pub local_exceptions: Vec<u32>,
    /// Whether the code being added is from the user's file, so that its spans and warnings are kept.
    pub in_file: bool,
}

/// A local variable.
pub(crate) struct Local {
    pub name: String,
    pub ty: Ty,
    /// The variables of `ty` that each use may choose afresh.
    pub generic: Rc<[Ty]>,
    /// The variables that are copied with this one: itself, or all of its `let rec`.
    pub family: Range<u32>,
}

#[derive(Clone)]
pub(crate) struct Node {
    pub form: Form,
    pub ty: Ty,
    pub span: Option<Span>,
}

#[derive(Clone)]
pub(crate) enum Form {
    Plain(Term),
    /// A polymorphic local variable, with a type for each of its generic variables.
    Instance(BinderId, Vec<Ty>),
    /// A definition, with a type for each generic variable of its group; within the group, with none.
    Global(Member, Vec<Ty>),
    /// The node, in which the first variable of each pair stands for the second.
    Alias(Vec<(BinderId, BinderId)>, NodeId),
    /// The field of a record at this position.
    Field(NodeId, usize),
    /// A test that may fail a function's parameter before the next one has its argument, and the rest of the function.
    Early(NodeId, NodeId),
    /// A free `let` whose values are computed from the left or from the right.
    Unordered(Vec<Binding>, NodeId),
    /// Physical equality of the components of a pair that is written in place, and whether it is free.
    Identical(NodeId, bool),
    /// A truth value that depends on the compiler.
    Undecided,
}

/// One top-level definition, or all of a `let rec`.
#[derive(Default)]
pub(crate) struct Group {
    pub generic: Rc<[Ty]>,
    pub definitions: Vec<Definition>,
    /// Whether it is compiled even if nothing uses it.
    pub root: bool,
}

/// A definition, by its group and its position there.
#[derive(Clone, Copy)]
pub(crate) struct Member {
    pub group: usize,
    pub position: usize,
}

pub(crate) struct Definition {
    pub interface: Interface,
    pub ty: Ty,
    /// Its nodes are the draft's.
    pub body: crate::Body,
}

impl Draft {
    pub fn node(&mut self, term: Term, ty: Ty, span: Span) -> NodeId {
        self.form(Form::Plain(term), ty, span)
    }

    pub fn form(&mut self, form: Form, ty: Ty, span: Span) -> NodeId {
        self.nodes.push(Node { form, ty, span: self.in_file.then_some(span) });
        NodeId(self.nodes.len() as u32 - 1)
    }

    pub fn literal(&mut self, literal: Literal, span: Span) -> NodeId {
        let ty = self.types.base(literal.base_type());
        self.node(Term::Literal(literal), ty, span)
    }

    pub fn undecided(&mut self, span: Span) -> NodeId {
        let ty = self.types.base(BaseType::Bool);
        self.form(Form::Undecided, ty, span)
    }

    pub fn var(&mut self, binder: BinderId, span: Span) -> NodeId {
        self.node(Term::Var(binder), self.locals[binder.index()].ty, span)
    }

    /// `term`, which has the type of `body`.
    pub fn around(&mut self, term: Term, body: NodeId, span: Span) -> NodeId {
        self.node(term, self.type_of(body), span)
    }

    pub fn local(&mut self, name: &str, ty: Ty) -> BinderId {
        let id = self.locals.len() as u32;
        self.locals.push(Local {
            name: shown(name).to_owned(),
            ty,
            generic: Rc::default(),
            family: id..id + 1,
        });
        BinderId(id)
    }

    pub fn type_of(&self, node: NodeId) -> Ty {
        self.nodes[node.index()].ty
    }

    /// The node's term, if it is a plain one.
    pub fn term(&self, node: NodeId) -> Option<&Term> {
        match &self.nodes[node.index()].form {
            Form::Plain(term) => Some(term),
            _ => None,
        }
    }

    pub fn warn(&mut self, warning: Diagnostic) {
        if self.in_file && self.dialect == Dialect::Pcf && self.warnings.last() != Some(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// A name without the suffix, such as `#2`, that tells it from others.
pub(crate) fn shown(name: &str) -> &str {
    match name.rsplit_once('#') {
        Some((stem, suffix)) if !stem.is_empty() && suffix.parse::<u64>().is_ok() => stem,
        _ => name,
    }
}

/// The name of a constructor or field, without its module path or suffix.
pub(crate) fn unqualified(name: &str) -> &str {
    shown(name).rsplit('.').next().unwrap_or(name)
}

/// The body of a definition that is unsupported because of `fault`.
pub(crate) fn unsupported(fault: Diagnostic, in_file: bool) -> crate::Body {
    crate::Body::Unsupported { reason: fault.message, span: in_file.then_some(fault.span) }
}
