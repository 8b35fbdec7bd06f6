//! Uses of the declared [`Operation`]s, and their definitions.

use recurra_ir::{BaseType, Comparison, Interface, Literal, Span, deep};

use super::Copier;
use crate::infer::Checked;
use crate::{Body, Builder, Definition, DefinitionId, NodeId, Operation, Term, Type, TypeId};

impl Copier<'_> {
    /// A truth value that the analysis must take either way.
    pub(super) fn undecided(&mut self, span: Option<Span>) -> NodeId {
        let unit = self.unit(span);
        self.perform(Operation::Undecided, unit, span)
    }

    /// One of two terms: for the analysis either, and in a run `usual`.
    pub(super) fn either(&mut self, other: NodeId, usual: NodeId, span: Option<Span>) -> NodeId {
        let test = self.undecided(span);
        self.builder.node(Term::If { test, yes: other, no: usual }, self.builder.program[usual].ty, span)
    }

    /// Copies `a == b`, given the draft's pair. It is `a = b` if one of them is sure to fit a word.
    pub(super) fn identical(&mut self, pair: NodeId, free: bool, span: Option<Span>) -> Checked<NodeId> {
        let truth = self.builder.base(BaseType::Bool);
        let parts = self.draft.term(pair).map(Term::children).unwrap_or_default();
        let has_constant =
            parts.iter().any(|part| self.draft.term(*part).is_some_and(is_constant_constructor));
        let ty = self.ty(self.draft.type_of(parts[0]), span)?;
        let equal = |left, right| Term::Compare { comparison: Comparison::Eq, left, right, free };
        if has_constant || self.is_immediate(ty) {
            return self.term(equal(parts[0], parts[1]), truth, span);
        }
        // The operation is free, so a comparison of nothing pays for it once the operands are there.
        let pair = self.node(pair)?;
        let [operands, paid] = [self.builder.program[pair].ty, truth].map(|ty| self.builder.binder("_", ty));
        let charge = equal(self.unit(span), self.unit(span));
        let (charge, argument) = (self.builder.node(charge, truth, span), self.builder.var(operands, span));
        let body = self.perform(Operation::Identical, argument, span);
        let body = self.builder.node(Term::Bind { binder: paid, value: charge, body }, truth, span);
        Ok(self.builder.node(Term::Bind { binder: operands, value: pair, body }, truth, span))
    }

    /// The position in `operations` of the one that a `Global` names while copying goes on.
    pub(super) fn operation_at(&self, slot: DefinitionId) -> Option<usize> {
        Some((u32::MAX - slot.0) as usize).filter(|position| *position < self.operations.len())
    }

    /// Defines each operation that was used, by a potential that costs nothing and allows either result.
    pub(super) fn define_operations(&mut self) {
        for (operation, ty) in self.operations.clone() {
            let builder = &mut self.builder;
            let (size, nat) = (size_type(builder, ty), builder.base(BaseType::Nat));
            let [parameter, outcome] = builder.program[size].parts()[..] else { continue };
            let bounds =
                [0, 1].map(|bound| builder.node(Term::Literal(Literal::Nat(bound.into())), nat, None));
            let body = builder.node(Term::Tuple(bounds.into()), outcome, None);
            let parameter = builder.binder("_", parameter);
            let body = Body::Assumed(builder.node(Term::Lambda { parameter, body }, size, None));
            let mut interface = Interface::named(operation.name());
            interface.hidden = true;
            builder
                .program
                .operations
                .push((DefinitionId(builder.program.definitions.len() as u32), operation));
            builder.program.definitions.push(Definition { interface, ty, body });
        }
    }

    fn perform(&mut self, operation: Operation, argument: NodeId, span: Option<Span>) -> NodeId {
        let truth = self.builder.base(BaseType::Bool);
        let instance = (operation, self.builder.ty(Type::Arrow(self.builder.program[argument].ty, truth)));
        let position = self.operations.iter().position(|known| *known == instance).unwrap_or_else(|| {
            self.operations.push(instance);
            self.operations.len() - 1
        });
        let function =
            self.builder.node(Term::Global(DefinitionId(u32::MAX - position as u32)), instance.1, span);
        self.builder.node(Term::Apply { function, argument }, truth, span)
    }

    fn unit(&mut self, span: Option<Span>) -> NodeId {
        let ty = self.builder.base(BaseType::Unit);
        self.builder.node(Term::Literal(Literal::Unit), ty, span)
    }
}

pub(super) fn is_constant_constructor(term: &Term) -> bool {
    matches!(term, Term::List(parts) | Term::Construct { fields: parts, .. } if parts.is_empty())
}

/// The size type of `ty`, as [`Body::Assumed`] defines it.
fn size_type(builder: &mut Builder, ty: TypeId) -> TypeId {
    let nat = builder.base(BaseType::Nat);
    let size = deep(|| match builder.program[ty].clone() {
        Type::Tuple(parts) => Type::Tuple(parts.into_iter().map(|part| size_type(builder, part)).collect()),
        Type::Arrow(parameter, result) => {
            let outcome = Type::Tuple(vec![nat, size_type(builder, result)]);
            Type::Arrow(size_type(builder, parameter), builder.ty(outcome))
        }
        _ => Type::Base(BaseType::Nat),
    });
    builder.ty(size)
}
