//! Reads of a record's fields.
//!
//! A match names every field, so a read is as large as its record. A variable that holds a wide record is therefore
//! opened once, where its scope starts, and all its reads share those names.

use recurra_ir::Span;

use super::Copier;
use crate::infer::Checked;
use crate::{Arm, BinderId, NodeId, Term, TypeId};

/// The fewest fields of a record whose reads are shared.
const WIDE: usize = 24;

/// This many names of fields count as one copied node.
const FIELDS_PER_NODE: usize = 4;

impl Copier<'_> {
    /// Copies the read of the field at this position.
    pub(super) fn field(&mut self, record: NodeId, position: usize, span: Option<Span>) -> Checked<NodeId> {
        let held = self.draft.term(record).and_then(|term| match term {
            Term::Var(binder) => Some(self.binders[binder.index()]),
            _ => None,
        });
        if let Some(fields) = held.and_then(|variable| self.opened.get(&variable)) {
            return Ok(self.builder.var(fields[position], span));
        }
        let fields = self.name_fields(record, span)?;
        let read = fields[position];
        if let Some(variable) = held.filter(|_| fields.len() >= WIDE) {
            self.opened.insert(variable, fields);
            return Ok(self.builder.var(read, span));
        }
        let (record, body) = (self.node(record)?, self.builder.var(read, span));
        Ok(self.open(record, fields, body, span))
    }

    /// Copies a subterm of a term that binds variables, and opens the wide records in those around it.
    pub(super) fn scope(&mut self, node: NodeId) -> Checked<NodeId> {
        let outer = std::mem::replace(&mut self.bound_outside, self.builder.program.binders.len() as u32);
        let copy = self.node(node);
        self.bound_outside = outer;
        let mut body = copy?;
        for (variable, fields) in self.opened.split_off(&BinderId(outer)) {
            let span = self.builder.program[body].span;
            let record = self.builder.var(variable, span);
            body = self.open(record, fields, body, span);
        }
        Ok(body)
    }

    fn name_fields(&mut self, record: NodeId, span: Option<Span>) -> Checked<Vec<BinderId>> {
        let types = &mut self.draft.types;
        let whole = self.draft.nodes[record.index()].ty;
        let (arguments, declaration) = (types.parts(whole), types.declaration_of(whole).unwrap_or_default());
        let declaration = &types.declarations[declaration];
        let (names, parameters) = (declaration.fields.clone(), declaration.parameters.clone());
        let declared = match declaration.variants[0].argument {
            Some(tuple) if names.len() > 1 => types.parts(tuple).to_vec(),
            only => only.into_iter().collect(),
        };
        self.spend(names.len() / FIELDS_PER_NODE, span)?;
        let arguments = self.all_types(&arguments, span)?;
        self.types.assign(&parameters, &arguments);
        let types: Vec<TypeId> = self.all_types(&declared, span)?;
        Ok(names.iter().zip(types).map(|(name, ty)| self.builder.binder(name, ty)).collect())
    }

    fn open(
        &mut self,
        scrutinee: NodeId,
        binders: Vec<BinderId>,
        body: NodeId,
        span: Option<Span>,
    ) -> NodeId {
        let arms = vec![Arm { constructor: 0, binders, body }];
        self.builder.node(Term::Match { scrutinee, arms, default: None }, self.builder.program[body].ty, span)
    }
}
