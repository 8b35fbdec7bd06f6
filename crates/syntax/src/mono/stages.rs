//! Functions that may fail before they have all their arguments.
//!
//! In `let f (x :: _) y = ...`, OCaml 4.13 fails on `f []`. That shows only where `f` is applied in part. So a definition
//! is copied without its early tests, which would hide its arity from the later stages, and once more with them
//! for any use that gives it fewer arguments than it has parameters.

use recurra_ir::Span;

use super::Copier;
use crate::draft::{Form, Member};
use crate::infer::Checked;
use crate::{Body, NodeId, Term};

impl Copier<'_> {
    /// Whether a definition that is given this many arguments needs its early tests.
    pub(super) fn is_staged(&self, member: Member, given: usize) -> bool {
        let Body::Term(root) = self.draft.groups[member.group].definitions[member.position].body else {
            return false;
        };
        let forms = || self.leading(root).map(|node| &self.draft.nodes[node.index()].form);
        forms().any(|form| matches!(form, Form::Early(..)))
            && given < forms().filter(|form| matches!(form, Form::Plain(Term::Lambda { .. }))).count()
    }

    /// Leaves the early tests out of the next copy of the function at `root`.
    pub(super) fn skip_early_tests(&mut self, root: NodeId) {
        let test = |node: NodeId| {
            if let Form::Early(test, _) = self.draft.nodes[node.index()].form { Some(test) } else { None }
        };
        self.skipped = self.leading(root).filter_map(test).collect();
    }

    /// Copies a [`Form::Early`].
    pub(super) fn early(&mut self, test: NodeId, rest: NodeId, span: Option<Span>) -> Checked<NodeId> {
        if self.skipped.contains(&test) {
            return self.node(rest);
        }
        let (value, body) = (self.node(test)?, self.node(rest)?);
        let binder = self.builder.binder("_", self.builder.program[value].ty);
        Ok(self.builder.node(Term::Bind { binder, value, body }, self.builder.program[body].ty, span))
    }

    /// The node that a parameter or an early test goes on with.
    pub(super) fn after_parameter(&self, node: NodeId) -> Option<NodeId> {
        match self.draft.nodes[node.index()].form {
            Form::Plain(Term::Lambda { body: rest, .. }) | Form::Early(_, rest) => Some(rest),
            _ => None,
        }
    }

    fn leading(&self, root: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(root), |node| self.after_parameter(*node))
    }
}
