//! Copies terms.

use recurra_ir::{Span, deep};
use rustc_hash::FxHashMap;

use super::Copier;
use super::order::has_operands;
use crate::draft::{Form, Node};
use crate::infer::Checked;
use crate::limits::{MAX_IR_DEPTH, too_deep};
use crate::surface::Dialect;
use crate::{BinderId, Binding, DefinitionId, NodeId, Term, Type, TypeId};

/// The copies that are wanted of a family of local definitions.
#[derive(Default)]
pub(super) struct Copies {
    /// The types of each copy, and its first variable. The others follow it.
    wanted: Vec<(Vec<TypeId>, BinderId)>,
    known: FxHashMap<Vec<TypeId>, BinderId>,
}

/// A copied definition counts as this many nodes.
const DEFINITION_WEIGHT: usize = 8;

impl Copier<'_> {
    pub(super) fn node(&mut self, id: NodeId) -> Checked<NodeId> {
        let Node { form, ty, span } = self.draft.nodes[id.index()].clone();
        self.spend(1, span)?;
        if self.depth >= MAX_IR_DEPTH {
            return Err(too_deep(span.unwrap_or_default()).into());
        }
        let ty = self.ty(ty, span)?;
        self.depth += 1;
        let copy = deep(|| self.form(form, ty, span));
        self.depth -= 1;
        copy
    }

    fn form(&mut self, form: Form, ty: TypeId, span: Option<Span>) -> Checked<NodeId> {
        let given = std::mem::take(&mut self.given);
        let term = match form {
            Form::Alias(aliases, body) => {
                for (alias, holder) in aliases {
                    self.binders[alias.index()] = self.binders[holder.index()];
                }
                return self.node(body);
            }
            Form::Global(member, _) if member.group == self.instances[self.current].group => {
                let (own, is_staged) = (&self.instances[self.current], self.is_staged(member, given));
                Term::Global(if own.is_staged == is_staged {
                    DefinitionId((own.first_slot + member.position) as u32)
                } else {
                    self.slot(member, own.arguments.clone(), is_staged)
                })
            }
            Form::Global(member, arguments) => {
                let (arguments, before) = (self.all_types(&arguments, span)?, self.instances.len());
                let weight =
                    arguments.len() + DEFINITION_WEIGHT * self.draft.groups[member.group].definitions.len();
                let slot = self.slot(member, arguments, self.is_staged(member, given));
                self.spend(weight * (self.instances.len() - before), span)?;
                Term::Global(slot)
            }
            Form::Instance(binder, arguments) => {
                let arguments = self.all_types(&arguments, span)?;
                Term::Var(self.want(binder, arguments))
            }
            Form::Plain(Term::Let { bindings, body, free }) => {
                let (bindings, body) = self.bindings(&bindings, body, span)?;
                Term::Let { bindings, body, free }
            }
            Form::Plain(Term::LetRec { bindings, body }) => {
                let (bindings, body) = self.bindings(&bindings, body, span)?;
                Term::LetRec { bindings, body }
            }
            Form::Plain(term) => return self.term(term, ty, span),
            Form::Unordered(bindings, body) => return self.unordered(&bindings, body, span),
            Form::Identical(pair, free) => return self.identical(pair, free, span),
            Form::Field(record, position) => return self.field(record, position, span),
            Form::Early(test, rest) => return self.early(test, rest, span),
            Form::Undecided => return Ok(self.undecided(span)),
        };
        Ok(self.builder.node(term, ty, span))
    }

    /// Copies a term that binds nothing polymorphic.
    pub(super) fn term(&mut self, term: Term, ty: TypeId, span: Option<Span>) -> Checked<NodeId> {
        if self.draft.dialect == Dialect::Ocaml && has_operands(&term) {
            return self.in_order(term, ty, span);
        }
        let term = self.plain(term, span)?;
        Ok(self.builder.node(term, ty, span))
    }

    fn plain(&mut self, mut term: Term, span: Option<Span>) -> Checked<Term> {
        for binder in term.binders_mut() {
            let ty = self.ty(self.draft.locals[binder.index()].ty, span)?;
            self.binders[binder.index()] = self.builder.binder(&self.draft.locals[binder.index()].name, ty);
            *binder = self.binders[binder.index()];
        }
        // Nothing may come between the parameters of a function.
        let is_scope = match &term {
            Term::Lambda { body, .. } | Term::Rec { body, .. } => self.after_parameter(*body).is_none(),
            other => !other.binders().is_empty(),
        };
        for child in term.children_mut() {
            *child = if is_scope { self.scope(*child) } else { self.node(*child) }?;
        }
        match &mut term {
            Term::Var(binder) => *binder = self.binders[binder.index()],
            Term::Jump { label, arguments } => {
                for binder in arguments.iter_mut().chain([label]) {
                    *binder = self.binders[binder.index()];
                }
            }
            _ => {}
        }
        Ok(term)
    }

    /// The variable of the copy of a local definition at these types. The copy is made when its `let` closes.
    fn want(&mut self, binder: BinderId, arguments: Vec<TypeId>) -> BinderId {
        let family = self.draft.locals[binder.index()].family.clone();
        let copies = self.families.entry(family.start).or_default();
        let first = *copies.known.entry(arguments).or_insert_with_key(|arguments| {
            let first = BinderId(self.builder.program.binders.len() as u32);
            for member in family.clone() {
                self.builder.binder(&self.draft.locals[member as usize].name, TypeId(0));
            }
            copies.wanted.push((arguments.clone(), first));
            first
        });
        BinderId(first.0 + binder.0 - family.start)
    }

    /// Copies the body of a `let`, and then its bindings once for each type that the body wants them at.
    fn bindings(
        &mut self,
        bindings: &[Binding],
        body: NodeId,
        span: Option<Span>,
    ) -> Checked<(Vec<Binding>, NodeId)> {
        let same_family =
            |a: &Binding, b: &Binding| self.draft.locals[a.binder.index()].family.contains(&b.binder.0);
        let families: Vec<&[Binding]> = bindings.chunk_by(same_family).collect();
        for family in &families {
            self.families.remove(&family[0].binder.0);
            if self.draft.locals[family[0].binder.index()].generic.is_empty() {
                let first = self.want(family[0].binder, Vec::new());
                self.enter(family, first, span)?;
            }
        }
        let (body, mut copies) = (self.scope(body)?, Vec::new());
        for family in families {
            let generic = self.draft.locals[family[0].binder.index()].generic.clone();
            if !self.families.contains_key(&family[0].binder.0) {
                let opaque = self.builder.ty(Type::Opaque);
                self.want(family[0].binder, vec![opaque; generic.len()]);
            }
            for (arguments, first) in self.families.remove(&family[0].binder.0).unwrap_or_default().wanted {
                self.spend(
                    if generic.is_empty() || copies.is_empty() { 0 } else { DEFINITION_WEIGHT },
                    span,
                )?;
                self.types.assign(&generic, &arguments);
                self.enter(family, first, span)?;
                for (binding, binder) in family.iter().zip(first.0..) {
                    copies.push(Binding { binder: BinderId(binder), value: self.node(binding.value)? });
                }
            }
        }
        Ok((copies, body))
    }

    /// Makes the variables from `first` on the current copies of a family's, and gives them their types.
    fn enter(&mut self, family: &[Binding], first: BinderId, span: Option<Span>) -> Checked<()> {
        for (binding, copy) in family.iter().zip(first.0..) {
            self.binders[binding.binder.index()] = BinderId(copy);
            self.builder.program.binders[copy as usize].ty =
                self.ty(self.draft.locals[binding.binder.index()].ty, span)?;
        }
        Ok(())
    }
}
