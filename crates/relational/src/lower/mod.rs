//! From a lazy cost term to strict code.
//!
//! Extraction turns a computation into a pair of a cost and a potential, and a sequence into a sum that is paid from
//! left to right. This pass goes back: a complexity runs where its cost is added, and its potential is from then on
//! the value that it returned.

mod assumed;
mod lambdas;
mod terms;

use std::rc::Rc;

use recurra_ir::{BaseType, Span, deep};
use recurra_pcfc_sizeorder::{BinderId, Body, NodeId, Program, Term, Type, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::{Atom, AtomId, Code, CodeId, Lambda, LambdaId, Module, Var};
use crate::label::Label;

/// How many times over the nodes of a program may be read. Only a term that shares complexities comes near it.
const MAX_REREADING: usize = 50;

/// The strict code of every definition.
pub(crate) fn lower(program: &Program) -> Module {
    let mut lowering = Lowering::new(program);
    let functions: Vec<Option<LambdaId>> =
        (0..program.definitions.len()).map(|it| lowering.declare(it)).collect();
    for (definition, function) in program.definitions.iter().zip(functions) {
        lowering.owner.clone_from(&definition.interface.name);
        lowering.definition = definition.interface.name.as_str().into();
        let ty = program[definition.binder].ty;
        let code = match (&definition.body, function) {
            (Body::Term(node), Some(function)) => {
                lowering.define(function, *node);
                lowering.module.lambdas[function].span = definition.interface.span;
                let closure = lowering.atom(Atom::Closure(function));
                lowering.module.add(Code::Return(closure), ty, definition.interface.span)
            }
            (Body::Term(node), None) => match program[*node].term {
                Term::Project(1, run) if lowering.is_complexity(run) => {
                    lowering.block(run, &Use::Run(Vec::new()))
                }
                _ => lowering.block(*node, &Use::Value),
            },
            (Body::Assumed(node), _) => lowering.assumed(*node, ty),
            (Body::Unsupported { reason, span }, _) => {
                let refusal = Code::Refuse(lowering.owner.clone(), reason.clone());
                lowering.module.add(refusal, ty, span.or(definition.interface.span))
            }
        };
        lowering.module.globals.push(code);
    }
    lambdas::analyse(&mut lowering.module);
    lowering.module
}

/// The types of the arguments that a function or a thunk takes before it runs, and the type that it then returns.
pub(crate) fn signature(program: &Program, mut ty: TypeId) -> Option<(Vec<TypeId>, TypeId)> {
    let mut parameters = Vec::new();
    while let Type::Arrow(parameter, result) = program[ty] {
        parameters.push(parameter);
        ty = result;
    }
    program.potential_of(ty).map(|result| (parameters, result))
}

struct Lowering<'a> {
    program: &'a Program,
    module: Module,
    bindings: FxHashMap<BinderId, Binding>,
    /// How often each variable is used, not counting the uses of a complexity's potential.
    uses: Vec<u32>,
    /// The complexities whose exceptions some term handles.
    handled: FxHashSet<BinderId>,
    /// What each complexity that has run so far returned.
    paid: FxHashMap<BinderId, AtomId>,
    /// How to undo the changes to `paid`, latest last.
    trail: Vec<(BinderId, Option<AtomId>)>,
    /// What the block at hand does before its last computation.
    prefix: Vec<(Var, CodeId)>,
    /// Whether a potential may be worked out without its cost, as it is in an assumed function.
    is_assumed: bool,
    /// The name of the function at hand.
    owner: String,
    /// The name of the top-level definition at hand.
    definition: Rc<str>,
    fuel: usize,
}

#[derive(Clone, Copy)]
enum Binding {
    Atom(AtomId),
    /// A cost, or a computation that is used once. It is read where it is used.
    Deferred(NodeId),
    Global(usize),
}

/// What is wanted of a term.
#[derive(Clone)]
enum Use {
    /// To run it on these arguments, the last one first.
    Run(Vec<AtomId>),
    /// To pay it.
    Pay,
    /// To have its value.
    Value,
}

impl<'a> Lowering<'a> {
    fn new(program: &'a Program) -> Lowering<'a> {
        let (mut uses, mut handled) = (vec![0_u32; program.binders.len()], FxHashSet::default());
        for node in &program.nodes {
            if let Term::Outcome { potential, handler: Some(_), .. } = node.term
                && let Term::Project(1, complexity) = program[potential].term
                && let Term::Var(binder) = program[complexity].term
            {
                handled.insert(binder);
            }
            if !matches!(node.term, Term::Project(1, _)) {
                node.term.for_each_child(|child, _| {
                    if let Term::Var(binder) = program[child].term {
                        uses[binder.index()] = uses[binder.index()].saturating_add(1);
                    }
                });
            }
        }
        Lowering {
            program,
            module: Module::default(),
            bindings: FxHashMap::default(),
            uses,
            handled,
            paid: FxHashMap::default(),
            trail: Vec::new(),
            prefix: Vec::new(),
            is_assumed: false,
            owner: String::new(),
            definition: Rc::default(),
            fuel: MAX_REREADING * program.nodes.len(),
        }
    }

    /// Brings a definition into scope. Returns its function, if it is the text of one.
    fn declare(&mut self, index: usize) -> Option<LambdaId> {
        let definition = &self.program.definitions[index];
        if let Body::Term(node) = definition.body
            && self.is_text(node)
        {
            return Some(self.name_function(definition.binder, &definition.interface.name, true));
        }
        self.bindings.insert(definition.binder, Binding::Global(index));
        None
    }

    /// Makes a variable stand for a function whose text is yet to be read.
    fn name_function(&mut self, binder: BinderId, name: &str, is_fixpoint: bool) -> LambdaId {
        let function = self.reserve(name, self.program[binder].ty, is_fixpoint);
        let closure = self.atom(Atom::Closure(function));
        self.bindings.insert(binder, Binding::Atom(closure));
        function
    }

    fn reserve(&mut self, name: &str, ty: TypeId, is_fixpoint: bool) -> LambdaId {
        let lambda = Lambda {
            name: if name.is_empty() {
                format!("{}_fun", self.owner.trim_end_matches("_fun"))
            } else {
                name.into()
            },
            definition: self.definition.clone(),
            ty,
            span: None,
            captures: Vec::new(),
            parameters: Vec::new(),
            body: CodeId(0),
            is_fixpoint,

            is_small: false,
        };
        LambdaId::push(&mut self.module.lambdas, lambda)
    }

    /// Reads a computation as the text of a function that takes all its arguments at once.
    fn define(&mut self, function: LambdaId, mut node: NodeId) {
        let span = self.program[node].span;
        while let Term::Fix(binder, body) = self.program[node].term {
            let closure = self.atom(Atom::Closure(function));
            self.bindings.insert(binder, Binding::Atom(closure));
            self.module.lambdas[function].is_fixpoint = true;
            node = body;
        }
        let count =
            signature(self.program, self.program[node].ty).map_or(0, |(parameters, _)| parameters.len());
        let parameters: Vec<Var> = (0..count).map(|_| self.variable()).collect();
        let arguments = parameters.iter().rev().map(|parameter| self.atom(Atom::Var(*parameter))).collect();
        let outer = std::mem::replace(&mut self.owner, self.module.lambdas[function].name.clone());
        let body = self.block(node, &Use::Run(arguments));
        self.owner = outer;
        let lambda = &mut self.module.lambdas[function];
        (lambda.span, lambda.parameters, lambda.body) = (span, parameters, body);
    }

    /// The code for a term, in a scope of its own.
    fn block(&mut self, node: NodeId, wanted: &Use) -> CodeId {
        self.scope(|lowering| lowering.tail(node, wanted.clone()))
    }

    fn scope(&mut self, last: impl FnOnce(&mut Self) -> CodeId) -> CodeId {
        let (outer, trail) = (std::mem::take(&mut self.prefix), self.trail.len());
        let last = deep(|| last(self));
        for (binder, earlier) in self.trail.split_off(trail).into_iter().rev() {
            match earlier {
                Some(result) => self.paid.insert(binder, result),
                None => self.paid.remove(&binder),
            };
        }
        std::mem::replace(&mut self.prefix, outer).into_iter().rfold(last, |rest, (variable, first)| {
            let (ty, span) = (self.module.nodes[rest].ty, self.module.nodes[rest].span);
            self.module.add(Code::Bind(variable, first, rest), ty, span)
        })
    }

    /// Runs the code now, and returns its result.
    fn perform(&mut self, code: CodeId) -> AtomId {
        let variable = self.variable();
        self.prefix.push((variable, code));
        self.atom(Atom::Var(variable))
    }

    /// Makes a variable of the term stand for a value, which is worked out once.
    fn bind_atom(&mut self, binder: BinderId, mut atom: AtomId) {
        if !matches!(self.module.atoms[atom], Atom::Var(_) | Atom::Closure(_)) {
            let code = self.module.add(Code::Return(atom), self.program[binder].ty, None);
            atom = self.perform(code);
        }
        if let Atom::Var(variable) = self.module.atoms[atom]
            && !self.program[binder].name.is_empty()
        {
            self.module.names[variable].get_or_insert_with(|| Label::name(&self.program[binder].name));
        }
        self.bindings.insert(binder, Binding::Atom(atom));
    }

    /// A new variable for one of the term's.
    fn bind_variable(&mut self, binder: BinderId) -> Var {
        let variable = self.variable();
        let atom = self.atom(Atom::Var(variable));
        self.bind_atom(binder, atom);
        variable
    }

    fn variable(&mut self) -> Var {
        Var::push(&mut self.module.names, None)
    }

    fn atom(&mut self, atom: Atom) -> AtomId {
        AtomId::push(&mut self.module.atoms, atom)
    }

    fn refuse(&mut self, reason: &str, ty: TypeId, span: Option<Span>) -> CodeId {
        self.module.add(Code::Refuse(self.owner.clone(), reason.to_owned()), ty, span)
    }

    fn is_complexity(&self, node: NodeId) -> bool {
        self.program.potential_of(self.program[node].ty).is_some()
    }

    fn is_computation(&self, node: NodeId) -> bool {
        signature(self.program, self.program[node].ty).is_some()
    }

    /// Whether the term is written as a function or a fixed point.
    fn is_text(&self, node: NodeId) -> bool {
        matches!(self.program[node].term, Term::Lambda(..) | Term::Fix(..)) && self.is_computation(node)
    }

    fn is_natural(&self, ty: TypeId) -> bool {
        self.program[ty] == Type::Base(BaseType::Nat)
    }
}
