//! The three readings of a term: run it, pay it, or take its value.

use recurra_ir::{Comparison, Literal, Nat, Prim, deep};
use recurra_pcfc_sizeorder::{BinderId, NodeId, Term, Type};

use super::{Binding, Lowering, Use, signature};
use crate::code::{Arm, Atom, AtomId, Code, CodeId};

const LAZY: &str = "it is evaluated by name, which the relational sizes do not follow; try `--sizes paper`";
const UNPAID: &str = "its cost term uses a result before the cost of that result is added";
const TOO_SHARED: &str = "its cost term grows too large when shared parts are written out";

impl Lowering<'_> {
    /// The last computation of the block at hand. What must come before it goes to the prefix.
    pub(super) fn tail(&mut self, mut node: NodeId, mut wanted: Use) -> CodeId {
        let program = self.program;
        let ty = match (&wanted, signature(program, program[node].ty)) {
            (Use::Run(_), Some((_, result))) => result,
            _ => program[node].ty,
        };
        let mut span = None;
        loop {
            span = span.or(program[node].span);
            let Some(fuel) = self.fuel.checked_sub(1) else { return self.refuse(TOO_SHARED, ty, span) };
            self.fuel = fuel;
            let code = match (&program[node].term, &mut wanted) {
                // A computation is a value only as the text of a function.
                (_, Use::Value) if self.is_computation(node) => Code::Return(self.value(node)),
                (Term::Let(binder, bound, body), _) => {
                    self.bind(*binder, *bound);
                    (node, span) = (*body, None);
                    continue;
                }
                (Term::LetRec(bindings, body), _) => {
                    if !bindings.iter().all(|(_, bound)| self.is_computation(*bound)) {
                        return self.refuse(LAZY, ty, span);
                    }
                    let names =
                        bindings.iter().map(|(it, _)| self.name_function(*it, &program[*it].name, true));
                    for (function, (_, bound)) in names.collect::<Vec<_>>().into_iter().zip(bindings) {
                        self.define(function, *bound);
                    }
                    (node, span) = (*body, None);
                    continue;
                }
                (Term::Var(binder), _) if let Some(Binding::Deferred(bound)) = self.bindings.get(binder) => {
                    node = *bound;
                    continue;
                }
                (Term::Lambda(binder, body), Use::Run(arguments))
                    if let Some(&argument) = arguments.last() =>
                {
                    arguments.pop();
                    self.bind_atom(*binder, argument);
                    (node, span) = (*body, None);
                    continue;
                }
                (Term::Apply(function, argument), Use::Run(arguments)) => {
                    arguments.push(self.value(*argument));
                    node = *function;
                    continue;
                }
                (Term::Tuple(parts), Use::Run(_)) => match self.last_complexity(parts[0], parts[1]) {
                    Some((before, last)) => {
                        self.pay(before);
                        (node, span) = (last, None);
                        continue;
                    }
                    None => {
                        self.pay(parts[0]);
                        Code::Return(self.value(parts[1]))
                    }
                },
                (Term::Raise(exception, _), Use::Run(_)) => Code::Raise(self.value(*exception)),
                (Term::Fail(_), Use::Run(_)) => Code::Fail,
                (Term::Outcome { potential, binder, returned, handler }, _) => {
                    let Some(caught) = self.caught(*potential) else {
                        // An exception has left the block already, unless it is one that we failed to catch.
                        if handler.is_some() {
                            return self.refuse(UNPAID, ty, span);
                        }
                        self.bind(*binder, *potential);
                        (node, span) = (*returned, None);
                        continue;
                    };
                    let returned = (self.bind_variable(*binder), self.block(*returned, &wanted));
                    let raised =
                        handler.map(|it| (self.bind_variable(it.binder), self.block(it.body, &wanted)));
                    Code::Outcome { caught, returned, raised }
                }
                _ => self.branch_or_leaf(node, wanted),
            };
            return self.module.add(code, ty, span);
        }
    }

    fn branch_or_leaf(&mut self, node: NodeId, wanted: Use) -> Code {
        match (&self.program[node].term, &wanted) {
            (Term::If(test, yes, no), _) => {
                Code::If(self.value(*test), self.block(*yes, &wanted), self.block(*no, &wanted))
            }
            (Term::IfZero(test, yes, no), _) => {
                let operands = [self.value(*test), self.natural(&Nat::from(0))];
                let test = self.atom(Atom::Compare(Comparison::Eq, operands, self.program[*test].ty));
                Code::If(test, self.block(*yes, &wanted), self.block(*no, &wanted))
            }
            (Term::ListCase { list, nil, head, tail, cons }, _) => {
                let list = self.value(*list);
                let arms =
                    vec![self.arm(0, &[], *nil, &wanted), self.arm(1, &[*head, *tail], *cons, &wanted)];
                Code::Case(list, arms, None)
            }
            (Term::Case { scrutinee, arms, default }, _) => {
                let scrutinee = self.value(*scrutinee);
                let arms =
                    arms.iter().map(|it| self.arm(it.constructor, &it.fields, it.body, &wanted)).collect();
                Code::Case(scrutinee, arms, default.map(|body| self.block(body, &wanted)))
            }
            (_, Use::Run(arguments)) => {
                Code::Call(self.value(node), arguments.iter().rev().copied().collect())
            }
            (_, Use::Pay) => {
                self.pay(node);
                Code::Return(self.atom(Atom::Literal(Literal::Unit)))
            }
            (_, Use::Value) => Code::Return(self.value(node)),
        }
    }

    fn arm(&mut self, constructor: usize, fields: &[BinderId], body: NodeId, wanted: &Use) -> Arm {
        let fields = fields.iter().map(|field| self.bind_variable(*field)).collect();
        Arm { constructor, fields, body: self.block(body, wanted) }
    }

    /// The `c` and the `e` of `<c + e.cost, e.potential>`, which pays `c` and then is `e`.
    fn last_complexity(&self, cost: NodeId, potential: NodeId) -> Option<(NodeId, NodeId)> {
        let term = |node: NodeId| &self.program[node].term;
        let (Term::Plus(before, last), Term::Project(1, returned)) = (term(cost), term(potential)) else {
            return None;
        };
        let Term::Project(0, paid) = term(*last) else { return None };
        (matches!(term(*paid), Term::Var(_)) && term(*paid) == term(*returned)).then_some((*before, *paid))
    }

    fn bind(&mut self, binder: BinderId, bound: NodeId) {
        let program = self.program;
        let is_named = matches!(program[bound].term, Term::Var(_) | Term::Project(..));
        if self.is_text(bound) {
            let function = self.name_function(binder, &program[binder].name, false);
            self.define(function, bound);
        } else if program[program[bound].ty] == Type::Cost
            || (self.is_computation(bound) && !is_named && self.uses[binder.index()] <= 1)
        {
            self.bindings.insert(binder, Binding::Deferred(bound));
        } else {
            let value = self.value(bound);
            self.bind_atom(binder, value);
        }
    }

    fn pay(&mut self, cost: NodeId) {
        let node = &self.program[cost];
        let code = deep(|| match &node.term {
            Term::Cost(amount) if amount.0.is_zero() => None,
            Term::Cost(amount) => {
                let charge = Code::Charge(self.natural(amount));
                Some(self.module.add(charge, node.ty, node.span))
            }
            Term::CostOf(amount) => {
                let charge = Code::Charge(self.value(*amount));
                Some(self.module.add(charge, node.ty, node.span))
            }
            Term::Plus(first, second) => {
                self.pay(*first);
                self.pay(*second);
                None
            }
            Term::Project(0, complexity) if self.is_complexity(*complexity) => {
                self.run(*complexity);
                None
            }
            Term::Var(binder) if !matches!(self.bindings.get(binder), Some(Binding::Deferred(_))) => {
                Some(self.refuse(LAZY, node.ty, node.span))
            }
            Term::Var(_) | Term::Let(..) | Term::If(..) | Term::IfZero(..) => Some(self.tail(cost, Use::Pay)),
            Term::ListCase { .. } | Term::Case { .. } => Some(self.tail(cost, Use::Pay)),
            _ => Some(self.refuse(LAZY, node.ty, node.span)),
        });
        if let Some(code) = code {
            self.perform(code);
        }
    }

    /// Runs a complexity now, and remembers what it returned.
    fn run(&mut self, complexity: NodeId) {
        let mut code = self.block(complexity, &Use::Run(Vec::new()));
        let Term::Var(binder) = self.program[complexity].term else {
            self.perform(code);
            return;
        };
        if self.handled.contains(&binder) {
            code =
                self.module.add(Code::Catch(code), self.module.nodes[code].ty, self.module.nodes[code].span);
        }
        let result = self.perform(code);
        self.trail.push((binder, self.paid.insert(binder, result)));
    }

    /// The outcome of the run that a potential comes from, if its exceptions were caught.
    fn caught(&self, potential: NodeId) -> Option<AtomId> {
        let Term::Project(1, complexity) = self.program[potential].term else { return None };
        let Term::Var(binder) = self.program[complexity].term else { return None };
        self.paid.get(&binder).copied().filter(|_| self.handled.contains(&binder))
    }

    pub(super) fn value(&mut self, node: NodeId) -> AtomId {
        deep(|| self.value_rule(node))
    }

    fn value_rule(&mut self, id: NodeId) -> AtomId {
        let node = &self.program[id];
        let code = match &node.term {
            Term::Var(binder) if let Some(Binding::Atom(atom)) = self.bindings.get(binder) => return *atom,
            Term::Var(binder) if let Some(Binding::Global(index)) = self.bindings.get(binder) => {
                self.module.add(Code::Global(*index), node.ty, node.span)
            }
            Term::Project(1, complexity) if self.is_complexity(*complexity) => {
                return self.potential(id, *complexity);
            }
            _ if self.program[node.ty] == Type::Cost || self.fuel == 0 => {
                self.refuse(LAZY, node.ty, node.span)
            }
            _ if let Some(atom) = self.introduction(id) => return self.atom(atom),
            _ if self.is_computation(id) => {
                let function = self.reserve("", node.ty, false);
                self.define(function, id);
                return self.atom(Atom::Closure(function));
            }
            Term::Let(..) | Term::LetRec(..) | Term::If(..) | Term::IfZero(..) => self.block(id, &Use::Value),
            Term::ListCase { .. } | Term::Case { .. } => self.block(id, &Use::Value),
            _ => self.refuse(LAZY, node.ty, node.span),
        };
        self.perform(code)
    }

    /// The atom for a term that builds a value from the values of its parts.
    fn introduction(&mut self, id: NodeId) -> Option<Atom> {
        let node = &self.program[id];
        self.fuel -= 1;
        Some(match &node.term {
            Term::Literal(literal) => Atom::Literal(literal.clone()),
            Term::Param(index) => Atom::Param(*index),
            Term::Prim(prim, operands) => Atom::Prim(*prim, self.values(operands)),
            Term::SubtractBy(left, by) => Atom::Prim(Prim::NatSub, vec![self.value(*left), self.natural(by)]),
            Term::DivideBy(left, by) => Atom::Prim(Prim::NatDiv, vec![self.value(*left), self.natural(by)]),
            Term::Compare(comparison, left, right) => {
                Atom::Compare(*comparison, [self.value(*left), self.value(*right)], self.program[*left].ty)
            }
            Term::Order(left, right) => {
                Atom::Order([self.value(*left), self.value(*right)], self.program[*left].ty)
            }
            Term::Tuple(parts) if !self.is_complexity(id) => Atom::Tuple(self.values(parts)),
            Term::Project(index, tuple) => Atom::Project(*index, self.value(*tuple)),
            Term::Nil(_) => Atom::Construct(node.ty, 0, Vec::new()),
            Term::Cons(head, tail) => Atom::Construct(node.ty, 1, self.values(&[*head, *tail])),
            Term::Construct(_, constructor, fields) => {
                Atom::Construct(node.ty, *constructor, self.values(fields))
            }
            _ => return None,
        })
    }

    /// What a complexity returned. Running it here instead would be unsound: were it endless or to raise, the costs
    /// that come before it in the sum would go unpaid.
    fn potential(&mut self, id: NodeId, complexity: NodeId) -> AtomId {
        let (ty, span) = (self.program[id].ty, self.program[id].span);
        let code = if let Some(caught) = self.caught(id) {
            let variable = self.variable();
            let result = Code::Return(self.atom(Atom::Var(variable)));
            Code::Outcome { caught, returned: (variable, self.module.add(result, ty, span)), raised: None }
        } else if let Term::Var(binder) = self.program[complexity].term
            && let Some(result) = self.paid.get(&binder)
        {
            return *result;
        } else if self.is_assumed {
            Code::Free(self.block(complexity, &Use::Run(Vec::new())))
        } else {
            Code::Refuse(self.owner.clone(), UNPAID.to_owned())
        };
        let code = self.module.add(code, ty, span);
        self.perform(code)
    }

    fn values(&mut self, nodes: &[NodeId]) -> Vec<AtomId> {
        nodes.iter().map(|node| self.value(*node)).collect()
    }

    fn natural(&mut self, value: &Nat) -> AtomId {
        self.atom(Atom::Literal(Literal::Nat(value.clone())))
    }
}
