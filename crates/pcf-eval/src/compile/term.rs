//! The instructions for each form of term.

use recurra_cost::Event;
use recurra_ir::{Literal, Nat, deep};
use recurra_syntax::{Arm, BinderId, NodeId, Operation, Term, Type, TypeId};

use super::{Compiler, Target};
use crate::EvalError;
use crate::code::{Op, Register};
use crate::value::{Shape, Value};

impl Compiler<'_> {
    /// Evaluates a term. The registers that it takes are free again afterwards.
    pub(super) fn node(&mut self, node: NodeId, target: Target) {
        let next = self.frame.next;
        deep(|| self.control(node, target));
        self.frame.next = next;
    }

    pub(super) fn evaluate(&mut self, node: NodeId, register: Register) {
        self.node(node, Target { register, tail: false });
    }

    /// A register that holds the term's value.
    fn operand(&mut self, node: NodeId) -> Register {
        match self.program[node].term {
            Term::Var(binder) if !self.by_name() => self.variable(binder),
            _ => {
                let register = self.reserve(1);
                self.evaluate(node, register);
                register
            }
        }
    }

    /// The value in `from` is the term's.
    pub(super) fn deliver(&mut self, from: Register, target: Target) {
        if target.tail {
            self.branch(Op::Return(from));
        } else if from != target.register {
            self.emit(Op::Move { to: target.register, from });
        }
    }

    /// The forms that bind, branch or call.
    fn control(&mut self, node: NodeId, target: Target) {
        let program = self.program;
        match &program[node].term {
            Term::Var(binder) if self.by_name() => {
                self.force(target, |this, window| this.load(*binder, window))
            }
            Term::Var(binder) => {
                let from = self.variable(*binder);
                self.deliver(from, target);
            }
            Term::Apply { function, argument } if let Some(operation) = program.operation(*function) => {
                let (to, operand) = (target.register, self.operand(*argument));
                match operation {
                    Operation::Undecided => self.literal(&Literal::Bool(false), to),
                    Operation::Identical => self.emit(Op::Identical { to, pair: operand }),
                    _ => self.refuse("this operation cannot be run", node),
                }
                self.deliver(to, target);
            }
            Term::Global(_) | Term::Apply { .. } => self.application(node, target),
            Term::Fix { .. } => self.force(target, |this, window| this.suspend(node, window)),
            Term::Project { index, pair } => self.force(target, |this, window| {
                let block = this.operand(*pair);
                this.charge(Event::Project, 1);
                this.emit(Op::Field { to: window, block, index: *index });
            }),
            Term::Let { bindings, body, free } => {
                self.charge(Event::Let, usize::from(!free));
                for binding in bindings {
                    let register = self.bind_all(&[binding.binder]);
                    self.pass(binding.value, register);
                }
                self.node(*body, target);
            }
            Term::LetRec { bindings, body } => {
                self.charge(Event::Let, 1);
                self.recursive_closures(bindings);
                self.node(*body, target);
            }
            Term::Bind { binder, value, body } => {
                self.homes[binder.index()] = (self.depth, self.operand(*value));
                self.node(*body, target);
            }
            Term::Split { tuple, binders, body } => {
                let block = self.operand(*tuple);
                self.unpack(block, binders);
                self.node(*body, target);
            }
            Term::Ifz { test, zero, positive } => self.choose(*test, Value::ZERO, [*zero, *positive], target),
            Term::If { test, yes, no } => self.choose(*test, Value::truth(true), [*yes, *no], target),
            Term::MatchList { list, nil, head, tail, cons } => {
                let list = self.operand(*list);
                let to = self.bind_all(&[*head, *tail]);
                let test = self.branch(Op::Uncons { to, list, skip: 0 });
                self.either([*cons, *nil], test, target);
            }
            Term::Match { scrutinee, arms, default } => self.switch(*scrutinee, arms, *default, target),
            Term::Join { label, parameters, arm, body } => {
                let first = self.bind_all(parameters);
                self.joins.insert(*label, (first, Vec::new()));
                let exit = self.leave(*body, target);
                self.joins
                    .remove(label)
                    .into_iter()
                    .flat_map(|(_, jumps)| jumps)
                    .for_each(|jump| self.land(jump));
                self.node(*arm, target);
                exit.into_iter().for_each(|exit| self.land(exit));
            }
            Term::Jump { label, arguments } => {
                arguments
                    .iter()
                    .zip(self.joins[label].0..)
                    .for_each(|(argument, to)| self.load(*argument, to));
                let jump = self.branch(Op::Skip(0));
                self.joins.entry(*label).and_modify(|(_, jumps)| jumps.push(jump));
            }
            Term::Try { body, binder, handler } => {
                let to = self.bind_all(&[*binder]);
                let start = self.branch(Op::Try { to, skip: 0 });
                self.evaluate(*body, target.register);
                self.emit(Op::EndTry);
                self.deliver(target.register, target);
                let exit = self.branch(Op::Skip(0));
                self.land(start);
                self.node(*handler, target);
                self.land(exit);
            }
            Term::Raise(exception) => {
                let exception = self.operand(*exception);
                self.branch(Op::Raise(exception));
            }
            Term::Fail => self.refuse("this match has no case for the value that it was given", node),
            Term::Param(_) => self.refuse("a `param` has no value", node),
            _ => {
                self.data(node, target.register);
                self.deliver(target.register, target);
            }
        }
    }

    /// The forms that compute a value from their operands.
    fn data(&mut self, node: NodeId, to: Register) {
        let program = self.program;
        match &program[node].term {
            Term::Literal(literal) => self.literal(literal, to),
            Term::Tick(Nat(amount)) => {
                let cost = amount * self.costs.weight(Event::Tick);
                match u64::try_from(&cost) {
                    Ok(small) => self.owe(small),
                    Err(_) => {
                        self.emit(Op::ChargeLarge(self.code.charges.len() as u32));
                        self.code.charges.push(cost);
                    }
                }
                self.literal(&Literal::Unit, to);
            }
            Term::Prim { prim, operands } => {
                let op = match operands[..] {
                    [a, b] => {
                        Op::Binary { to, prim: *prim, left: self.operand(a), right: self.operand(b), node }
                    }
                    _ => Op::Prim { to, prim: *prim, first: self.in_a_row(operands, Self::evaluate), node },
                };
                self.emit(op);
            }
            term @ (Term::Compare { left, right, .. } | Term::Order { left, right }) => {
                let (left, right) = (self.operand(*left), self.operand(*right));
                let comparison =
                    if let Term::Compare { comparison, .. } = term { Some(*comparison) } else { None };
                self.charge(Event::Compare, usize::from(!matches!(term, Term::Compare { free: true, .. })));
                self.emit(Op::Compare { to, comparison, left, right, node });
            }
            Term::Tuple(parts) => self.block(Shape::TUPLE, parts, to),
            Term::Cons { head, tail } => {
                self.block(Shape::CONS, &[*head, *tail], to);
                self.charge(Event::Construct, 1);
            }
            Term::Construct { constructor, fields } => {
                self.block(self.shape(program[node].ty, *constructor), fields, to);
                self.charge(Event::Construct, usize::from(!fields.is_empty()));
            }
            Term::List(elements) => {
                let first = self.in_a_row(elements, Self::evaluate);
                self.charge(Event::Construct, elements.len());
                self.emit(Op::List { to, first, count: elements.len() as u32 });
            }
            _ => drop(self.closure(node, to)),
        }
    }

    pub(super) fn literal(&mut self, literal: &Literal, to: Register) {
        let Some(value) = Value::small(literal) else {
            self.code.literals.push(literal.clone());
            return self.emit(Op::Literal { to, index: self.code.literals.len() as u32 - 1 });
        };
        self.emit(Op::Small { to, value });
    }

    pub(super) fn refuse(&mut self, message: &str, node: NodeId) {
        let stop = self.stop(EvalError::new(message, self.program[node].span));
        self.branch(stop);
    }

    fn block(&mut self, shape: Shape, fields: &[NodeId], to: Register) {
        let op = match *fields {
            [] => Op::Small { to, value: Value::constant(shape) },
            [a, b] if !self.by_name() => {
                Op::Pair { to, shape, left: self.operand(a), right: self.operand(b) }
            }
            _ => {
                Op::Block { to, shape, first: self.in_a_row(fields, Self::pass), count: fields.len() as u32 }
            }
        };
        self.emit(op);
    }

    /// Puts the terms in the next registers, and tells the first.
    fn in_a_row(&mut self, nodes: &[NodeId], put: fn(&mut Self, NodeId, Register)) -> Register {
        let first = self.frame.next;
        for node in nodes {
            let register = self.reserve(1);
            put(self, *node, register);
        }
        first
    }

    fn shape(&self, ty: TypeId, constructor: u32) -> Shape {
        match self.program[ty] {
            Type::Data(datatype) => self.code.shape(datatype, constructor),
            _ => Shape::TUPLE,
        }
    }

    fn unpack(&mut self, block: Register, binders: &[BinderId]) {
        if !binders.is_empty() {
            let to = self.bind_all(binders);
            self.emit(Op::Unpack { to, block });
        }
    }

    /// A branch that other code follows. Unless it returns, the result is its jump to the end.
    fn leave(&mut self, node: NodeId, target: Target) -> Option<usize> {
        self.node(node, target);
        (!target.tail).then(|| self.branch(Op::Skip(0)))
    }

    /// The first branch, and then the second, where `jump` lands.
    fn either(&mut self, [first, second]: [NodeId; 2], jump: usize, target: Target) {
        let exit = self.leave(first, target);
        self.land(jump);
        self.node(second, target);
        exit.into_iter().for_each(|exit| self.land(exit));
    }

    /// The first branch if the test equals this value, and otherwise the second.
    fn choose(&mut self, test: NodeId, equals: Value, branches: [NodeId; 2], target: Target) {
        let next = self.frame.next;
        let test = self.operand(test);
        self.frame.next = next;
        let jump = self.branch(Op::SkipUnless { test, equals, skip: 0 });
        self.either(branches, jump, target);
    }

    fn switch(&mut self, scrutinee: NodeId, arms: &[Arm], default: Option<NodeId>, target: Target) {
        let (test, table) = (self.operand(scrutinee), self.code.tables.len());
        self.code.tables.push(Vec::new());
        let start = self.branch(Op::Switch { test, table: table as u32 });
        let mut exits: Vec<usize> =
            default.and_then(|default| self.leave(default, target)).into_iter().collect();
        for arm in arms {
            let (next, entry) = (
                self.frame.next,
                (self.shape(self.program[scrutinee].ty, arm.constructor), self.distance(start)),
            );
            self.code.tables[table].push(entry);
            self.unpack(test, &arm.binders);
            exits.extend(self.leave(arm.body, target));
            self.frame.next = next;
        }
        self.code.tables[table].sort_unstable();
        exits.into_iter().for_each(|exit| self.land(exit));
    }
}
