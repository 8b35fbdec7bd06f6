//! Variables, closures, thunks and calls: all that differs between the two strategies.

use recurra_cost::Event;
use recurra_ir::deep;
use recurra_syntax::{BinderId, Binding, DefinitionId, NodeId, Term};

use super::{Compiler, Target};
use crate::code::{Op, Register};
use crate::value::{Shape, Tag, Value};

/// The most variables that the closures of one definition may capture, all told. A closure copies what it
/// captures, so thousands of nested ones could otherwise need quadratic room.
const MAX_CAPTURES: usize = 4_000_000;

impl Compiler<'_> {
    /// A register that holds the variable.
    pub(super) fn variable(&mut self, binder: BinderId) -> Register {
        match self.homes[binder.index()] {
            (depth, register) if depth == self.depth => register,
            _ => {
                let register = self.reserve(1);
                self.load(binder, register);
                register
            }
        }
    }

    /// Copies a variable, from its register or from the closure.
    pub(super) fn load(&mut self, binder: BinderId, to: Register) {
        let (depth, from) = self.homes[binder.index()];
        if depth == self.depth {
            return self.emit(Op::Move { to, from });
        }
        let captured = &mut self.frame.captured;
        let index = *self.frame.positions.entry(binder).or_insert_with(|| {
            captured.push(binder);
            captured.len() as u32
        });
        self.emit(Op::Field { to, block: 0, index });
    }

    /// An argument: by value it is evaluated, and by name it is not.
    pub(super) fn pass(&mut self, node: NodeId, to: Register) {
        if self.by_name() { self.suspend(node, to) } else { self.evaluate(node, to) }
    }

    /// A term that is evaluated anew at each use. One that is already a value needs no thunk.
    pub(super) fn suspend(&mut self, node: NodeId, to: Register) {
        match &self.program[node].term {
            Term::Var(binder) => self.load(*binder, to),
            Term::Literal(_) | Term::Tuple(_) | Term::Lambda { .. } => self.evaluate(node, to),
            _ => drop(self.closure(node, to)),
        }
    }

    /// The value that `put` leaves in a register, which by name may be a thunk to evaluate.
    pub(super) fn force(&mut self, target: Target, put: impl FnOnce(&mut Self, Register)) {
        let window = self.window(target);
        put(self, window);
        if self.by_name() {
            self.branch(Op::Force { window, tail: target.tail });
        }
        self.deliver(window, target);
    }

    /// A closure for a `Lambda` or a `Rec`, or a thunk for any other term. It tells what it captured.
    pub(super) fn closure(&mut self, node: NodeId, to: Register) -> Vec<BinderId> {
        let (itself, mut parameters, inner, entry) = match self.program[node].term {
            Term::Rec { function, parameter, body } => (Some(function), vec![parameter], body, None),
            Term::Fix { binder, body } => (Some(binder), Vec::new(), body, Some(Event::Unfold)),
            _ => (None, Vec::new(), node, None),
        };
        let (more, body) = if entry.is_some() { (Vec::new(), inner) } else { self.lambdas(inner) };
        parameters.extend(more);
        let (function, captured) = deep(|| self.function(itself, &parameters, body, entry));
        self.code.functions.push(function);
        self.captures += captured.len();
        if self.captures > MAX_CAPTURES {
            self.refuse(
                &format!("the functions nested here capture more than {MAX_CAPTURES} variables"),
                node,
            );
            return Vec::new();
        }
        let shape = if parameters.is_empty() { Shape::THUNK } else { Shape::CLOSURE };
        self.enclose(shape, self.code.functions.len() - 1, &captured, to);
        captured
    }

    /// Makes the closures of a `let rec`, and then gives each the others that it captured.
    pub(super) fn recursive_closures(&mut self, bindings: &[Binding]) {
        let first = self.bind_all(&bindings.iter().map(|binding| binding.binder).collect::<Vec<_>>());
        let captures: Vec<_> =
            bindings.iter().zip(first..).map(|(binding, to)| self.closure(binding.value, to)).collect();
        for (captured, block) in captures.into_iter().zip(first..) {
            for (binder, index) in captured.into_iter().zip(1..) {
                let (depth, from) = self.homes[binder.index()];
                if depth == self.depth && from >= first {
                    self.emit(Op::SetField { block, index, from });
                }
            }
        }
    }

    /// A head and its arguments. A top-level function that gets all its parameters is called directly.
    pub(super) fn application(&mut self, mut head: NodeId, target: Target) {
        let mut arguments = Vec::new();
        while let Term::Apply { function, argument } = self.program[head].term {
            arguments.push(argument);
            head = function;
        }
        arguments.reverse();
        let window = self.window(target);
        let taken = match self.program[head].term {
            Term::Global(definition) => self.global(definition, &arguments, window, target.tail),
            _ => {
                self.evaluate(head, window);
                0
            }
        };
        for (position, argument) in arguments.iter().enumerate().skip(taken) {
            self.argument(*argument);
            self.branch(Op::Apply { window, tail: target.tail && position + 1 == arguments.len() });
            self.frame.next = window + 1;
        }
        self.deliver(window, target);
    }

    /// Leaves in `window` the definition applied to some of the arguments, and tells how many.
    fn global(
        &mut self,
        definition: DefinitionId,
        arguments: &[NodeId],
        window: Register,
        tail: bool,
    ) -> usize {
        let arity = self.arity(definition);
        if arity > arguments.len() {
            self.enclose(Shape::CLOSURE, definition.index(), &[], window);
            return 0;
        }
        if arity == 0 && !self.by_name() {
            self.branch(Op::Global { to: window, definition });
            return 0;
        }
        arguments[..arity].iter().for_each(|argument| self.argument(*argument));
        self.branch(Op::Call { window, function: definition.0, tail: tail && arity == arguments.len() });
        self.frame.next = window + 1;
        arity
    }

    fn argument(&mut self, argument: NodeId) {
        let register = self.reserve(1);
        self.pass(argument, register);
        self.charge(Event::Apply, 1);
    }

    /// The last register, where a callee's frame can start: the target's own, if nothing is above it.
    fn window(&mut self, target: Target) -> Register {
        if target.register + 1 == self.frame.next { target.register } else { self.reserve(1) }
    }

    fn enclose(&mut self, shape: Shape, function: usize, captured: &[BinderId], to: Register) {
        let first = self.reserve(1 + captured.len());
        self.emit(Op::Small { to: first, value: Value::new(Tag::Nat, function as i64) });
        captured.iter().zip(first + 1..).for_each(|(binder, register)| self.load(*binder, register));
        self.emit(Op::Block { to, shape, first, count: 1 + captured.len() as u32 });
        self.frame.next = first;
    }
}
