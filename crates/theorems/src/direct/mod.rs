//! The paper's two direct extractions, from PCF straight to PCF with costs, under the paper's sizes.
//!
//! They share no code with the embeddings or with `recurra-extract`, so that agreement between the two ways is
//! evidence for both. This file has the clauses that the two figures have in common.

mod by_name;
mod by_value;

use std::collections::BTreeMap;

use recurra_cost::{CostModel, Event};
use recurra_ir::{BaseType, Literal, Nat, Prim, deep};
use recurra_pcfc_sizeorder::{
    BinderId, Body, Builder, Definition, NodeId, Program, Sizes, Term, Type, TypeId,
};
use recurra_syntax::{self as pcf, Strategy};

/// The recurrences of a valid program by the figure for its strategy. Assumed functions are left unsupported.
pub fn extract_directly(program: &pcf::Program, costs: CostModel) -> Program {
    let mut direct = Direct {
        program,
        costs,
        out: Builder::new(Sizes::Paper),
        types: Vec::new(),
        labels: BTreeMap::new(),
    };
    for ty in &program.types {
        let translated = direct.translate(ty);
        direct.types.push(translated);
    }
    let globals = program.definitions.iter().map(|definition| (&definition.interface.name, definition.ty));
    for (name, ty) in program.binders.iter().map(|binder| (&binder.name, binder.ty)).chain(globals) {
        direct.out.binder(name, direct.types[ty.index()]);
    }
    for (definition, id) in program.definitions.iter().zip((0..).map(pcf::DefinitionId)) {
        let body = match (&definition.body, program.strategy) {
            (pcf::Body::Term(node), Strategy::Cbn) => Body::Term(direct.term(*node)),
            (pcf::Body::Term(node), Strategy::Cbv) => {
                let complexity = direct.term(*node);
                Body::Term(direct.out.add(Term::Project(1, complexity)))
            }
            _ => Body::Unsupported { reason: "it has no code".to_owned(), span: definition.interface.span },
        };
        let (interface, binder) = (definition.interface.clone(), direct.global(id));
        direct.out.definitions_mut().push(Definition { interface, binder, body });
    }
    direct.out.finish()
}

struct Direct<'a> {
    program: &'a pcf::Program,
    costs: CostModel,
    out: Builder,
    /// What a variable of each type stands for: a potential by value, and a complexity by name.
    types: Vec<TypeId>,
    /// The function that stands for each shared arm of a match.
    labels: BTreeMap<pcf::BinderId, BinderId>,
}

impl Direct<'_> {
    fn translate(&mut self, ty: &pcf::Type) -> TypeId {
        let by_value = self.program.strategy == Strategy::Cbv;
        let size = match ty {
            pcf::Type::Tuple(parts) => {
                return self
                    .out
                    .ty(Type::Product(parts.iter().map(|part| self.types[part.index()]).collect()));
            }
            pcf::Type::Arrow(parameter, result) => {
                let result = self.complexity_type(*result);
                return self.out.ty(Type::Arrow(self.types[parameter.index()], result));
            }
            pcf::Type::Base(BaseType::Nat) | pcf::Type::List(_) => self.out.nat_type(),
            _ => self.out.ty(Type::Base(BaseType::Unit)),
        };
        if by_value { size } else { self.out.complexity_type(size) }
    }

    fn complexity_type(&mut self, ty: pcf::TypeId) -> TypeId {
        let ty = self.types[ty.index()];
        if self.program.strategy == Strategy::Cbv { self.out.complexity_type(ty) } else { ty }
    }

    fn term(&mut self, id: pcf::NodeId) -> NodeId {
        deep(|| match &self.program[id].term {
            pcf::Term::Literal(literal) => {
                let size = if let Literal::Nat(_) = literal { literal.clone() } else { Literal::Unit };
                self.free(Term::Literal(size))
            }
            pcf::Term::Prim { prim, operands } => self.after(0, operands, |it, sizes| {
                let size = it.arithmetic(*prim, operands, sizes);
                it.free(size)
            }),
            pcf::Term::Compare { left, right, free: true, .. } => self.sizeless(0, &[*left, *right]),
            pcf::Term::Compare { left, right, .. } | pcf::Term::Order { left, right } => {
                self.sizeless(self.costs.weight(Event::Compare), &[*left, *right])
            }
            // `ifz N then P else Q` gives `N.c + ifz N.p then P else Q`.
            pcf::Term::Ifz { test, zero, positive } => self.after(0, &[*test], |it, sizes| {
                let branches = Term::IfZero(sizes[0], it.term(*zero), it.term(*positive));
                it.out.add(branches)
            }),
            pcf::Term::If { test, yes, no } => self.after(0, &[*test], |it, _| {
                let (yes, no) = (it.term(*yes), it.term(*no));
                it.join(yes, no)
            }),
            pcf::Term::Tick(ticks) => {
                let cost = self.out.add(Term::Cost(Nat(&ticks.0 * self.costs.weight(Event::Tick))));
                let unit = self.free(Term::Literal(Literal::Unit));
                self.plus(cost, unit)
            }
            pcf::Term::Join { label, parameters, arm, body } => {
                let arm = self.term(*arm);
                let arm =
                    parameters.iter().rfold(arm, |arm, it| self.out.add(Term::Lambda(variable(*it), arm)));
                let name = self.out.binder("", self.out[arm].ty);
                self.labels.insert(*label, name);
                let body = self.term(*body);
                self.out.add(Term::Let(name, arm, body))
            }
            pcf::Term::Jump { label, arguments } => {
                let arm = self.out.var(self.labels[label]);
                arguments.iter().fold(arm, |arm, argument| {
                    let argument = self.out.var(variable(*argument));
                    self.out.add(Term::Apply(arm, argument))
                })
            }
            pcf::Term::Fail => self.nothing(id),
            _ if self.program.strategy == Strategy::Cbv => self.by_value(id),
            _ => self.by_name(id),
        })
    }

    /// The potential of `M op N`.
    fn arithmetic(&mut self, prim: Prim, operands: &[pcf::NodeId], sizes: &[NodeId]) -> Term {
        match (prim, &self.program[operands[operands.len() - 1]].term) {
            (Prim::NatAdd | Prim::NatMul, _) => Term::Prim(prim, sizes.to_vec()),
            (Prim::NatSub, pcf::Term::Literal(Literal::Nat(numeral))) => {
                Term::SubtractBy(sizes[0], numeral.clone())
            }
            (Prim::NatDiv, pcf::Term::Literal(Literal::Nat(numeral))) => {
                Term::DivideBy(sizes[0], numeral.clone())
            }
            (Prim::NatSub | Prim::NatDiv, _) => self.out[sizes[0]].term.clone(),
            (Prim::NatMod, _) => Term::SubtractBy(sizes[1], Nat::from(1)),
            _ => Term::Literal(Literal::Unit),
        }
    }

    /// `own + M1.c + ... + Mn.c + rest(M1.p, ..., Mn.p)`
    fn after(
        &mut self,
        own: u64,
        operands: &[pcf::NodeId],
        rest: impl FnOnce(&mut Self, &[NodeId]) -> NodeId,
    ) -> NodeId {
        let (mut cost, mut named, mut sizes) = (self.out.cost(own), Vec::new(), Vec::new());
        for operand in operands {
            let complexity = self.term(*operand);
            let name = self.out.binder("", self.out[complexity].ty);
            let paid = self.component(0, name);
            cost = self.out.add(Term::Plus(cost, paid));
            sizes.push(self.component(1, name));
            named.push((name, complexity));
        }
        let rest = rest(self, &sizes);
        let total = self.plus(cost, rest);
        named
            .into_iter()
            .rfold(total, |body, (name, complexity)| self.out.add(Term::Let(name, complexity, body)))
    }

    /// The algebra of the by-name figure. By value only its first case arises.
    fn plus(&mut self, cost: NodeId, complexity: NodeId) -> NodeId {
        let ty = self.out[complexity].ty;
        let name = self.out.binder("", ty);
        let sum = match self.out[ty].clone() {
            Type::Arrow(parameter, _) => {
                let parameter = self.out.binder("", parameter);
                let call = Term::Apply(self.out.var(name), self.out.var(parameter));
                let call = self.out.add(call);
                Term::Lambda(parameter, self.plus(cost, call))
            }
            _ => {
                let (first, second) = (self.component(0, name), self.component(1, name));
                Term::Tuple(match self.out.potential_of(ty) {
                    Some(_) => vec![self.out.add(Term::Plus(cost, first)), second],
                    None => vec![self.plus(cost, first), self.plus(cost, second)],
                })
            }
        };
        let sum = self.out.add(sum);
        self.out.add(Term::Let(name, complexity, sum))
    }

    fn charged(&mut self, event: Event, complexity: NodeId) -> NodeId {
        let cost = self.out.cost(self.costs.weight(event));
        self.plus(cost, complexity)
    }

    /// `<0, size>`
    fn free(&mut self, size: Term) -> NodeId {
        let parts = vec![self.out.cost(0), self.out.add(size)];
        self.out.add(Term::Tuple(parts))
    }

    fn sizeless(&mut self, own: u64, operands: &[pcf::NodeId]) -> NodeId {
        self.after(own, operands, |it, _| it.free(Term::Literal(Literal::Unit)))
    }

    fn join(&mut self, first: NodeId, second: NodeId) -> NodeId {
        let positive = self.out.nat(1);
        self.out.add(Term::IfZero(positive, first, second))
    }

    /// The complexity of a node that stops the run: 0 in every place.
    fn nothing(&mut self, id: pcf::NodeId) -> NodeId {
        fn zero(out: &mut Builder, ty: TypeId) -> NodeId {
            let term = match out[ty].clone() {
                Type::Cost => Term::Cost(Nat::from(0)),
                Type::Base(BaseType::Nat) => Term::Literal(Literal::Nat(Nat::from(0))),
                Type::Product(parts) => Term::Tuple(parts.iter().map(|part| zero(out, *part)).collect()),
                Type::Arrow(parameter, result) => Term::Lambda(out.binder("", parameter), zero(out, result)),
                _ => Term::Literal(Literal::Unit),
            };
            out.add(term)
        }
        let ty = self.complexity_type(self.program[id].ty);
        zero(&mut self.out, ty)
    }

    fn component(&mut self, index: usize, tuple: BinderId) -> NodeId {
        let tuple = self.out.var(tuple);
        self.out.add(Term::Project(index, tuple))
    }

    fn global(&self, definition: pcf::DefinitionId) -> BinderId {
        BinderId(self.program.binders.len() as u32 + definition.0)
    }
}

fn variable(binder: pcf::BinderId) -> BinderId {
    BinderId(binder.0)
}
