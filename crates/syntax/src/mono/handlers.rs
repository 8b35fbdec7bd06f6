//! Handlers that may catch a comparison of functions.
//!
//! OCaml's `=`, `<` and `compare` raise `Invalid_argument` when they meet a function, and a value of an opaque type
//! or an exception may hold one. That only cuts a run short, unless a handler goes on. So the comparisons stay as
//! they are, and the body of each `try` that may run one may end in that exception instead.

use recurra_ir::{BaseType, Literal, Span};

use super::Copier;
use super::operations::is_constant_constructor;
use crate::{Body, NodeId, Term, Type, TypeId};

impl Copier<'_> {
    pub(super) fn expose_handlers(&mut self) {
        let program = &self.builder.program;
        let Some(exn) = program.exn else { return };
        let is_invalid = |it: &crate::Constructor| it.name == "Invalid_argument" && it.fields.len() == 1;
        let Some(constructor) = program[exn].constructors.iter().position(is_invalid) else { return };
        let mut is_exposed = vec![false; program.nodes.len()];
        for (slot, _) in self.slots.iter().zip(self.near_doubtful_comparisons()).filter(|(_, near)| *near) {
            slot.2
                .clone()
                .for_each(|node| is_exposed[node] = matches!(program.nodes[node].term, Term::Try { .. }));
        }
        if !is_exposed.contains(&true) {
            return;
        }
        // Children come before parents, so the table is written anew.
        let exn = self.builder.ty(Type::Data(exn));
        let mut moved: Vec<NodeId> = Vec::new();
        for (mut node, is_exposed) in
            std::mem::take(&mut self.builder.program.nodes).into_iter().zip(is_exposed)
        {
            node.term.children_mut().into_iter().for_each(|child| *child = moved[child.index()]);
            if let (Term::Try { body, .. }, true) = (&mut node.term, is_exposed) {
                *body = self.or_invalid(*body, exn, constructor as u32, node.span);
            }
            moved.push(self.builder.node(node.term, node.ty, node.span));
        }
        for (_, definition, _) in &mut self.slots {
            if let Body::Term(root) | Body::Assumed(root) = &mut definition.body {
                *root = moved[root.index()];
            }
        }
    }

    /// For each slot, whether one call may run both its code and a comparison that may meet a function.
    fn near_doubtful_comparisons(&self) -> Vec<bool> {
        let program = &self.builder.program;
        let doubtful = program.types_holding(|ty| *ty == Type::Opaque || program.is_exn(ty));
        let (mut callers, mut callees) =
            (vec![Vec::new(); self.slots.len()], vec![Vec::new(); self.slots.len()]);
        let mut near = vec![false; self.slots.len()];
        for (slot, (_, _, nodes)) in self.slots.iter().enumerate() {
            for node in &program.nodes[nodes.clone()] {
                match node.term {
                    Term::Global(callee) if self.operation_at(callee).is_none() => {
                        callers[callee.index()].push(slot);
                        callees[slot].push(callee.index());
                    }
                    Term::Compare { left, right, .. } | Term::Order { left, right } => {
                        near[slot] |= doubtful[program[left].ty.index()]
                            && ![left, right]
                                .iter()
                                .any(|side| is_constant_constructor(&program[*side].term));
                    }
                    _ => {}
                }
            }
        }
        for edges in [callers, callees] {
            let mut pending: Vec<usize> = (0..near.len()).filter(|slot| near[*slot]).collect();
            while let Some(slot) = pending.pop() {
                pending.extend(edges[slot].iter().filter(|next| !std::mem::replace(&mut near[**next], true)));
            }
        }
        near
    }

    /// `body`, whose value or exception may give way to `Invalid_argument`.
    fn or_invalid(&mut self, body: NodeId, exn: TypeId, constructor: u32, span: Option<Span>) -> NodeId {
        let (ty, string) = (self.builder.program[body].ty, self.builder.base(BaseType::String));
        let [value, caught] = [ty, exn].map(|ty| self.builder.binder("_", ty));
        let (returned, raised) = (self.builder.var(value, span), self.builder.var(caught, span));
        let raised = self.builder.node(Term::Raise(raised), ty, span);
        let [rest, handler] = [returned, raised].map(|usual| {
            let message = Term::Literal(Literal::String(b"compare: functional value".into()));
            let fields = vec![self.builder.node(message, string, span)];
            let invalid = self.builder.node(Term::Construct { constructor, fields }, exn, span);
            let invalid = self.builder.node(Term::Raise(invalid), ty, span);
            self.either(invalid, usual, span)
        });
        let body = self.builder.node(Term::Try { body, binder: caught, handler }, ty, span);
        self.builder.node(Term::Bind { binder: value, value: body, body: rest }, ty, span)
    }
}
