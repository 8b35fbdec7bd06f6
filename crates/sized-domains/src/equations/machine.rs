//! Lazy evaluation of one function's body, with symbolic numbers.
//!
//! Lambdas and projections are computed away. Named code is not entered: it waits, with its arguments, until a
//! number is wanted of it, and then becomes a call. So the machine always ends.

use std::rc::Rc;

use recurra_ir::{BaseType, Comparison, Literal, Prim, Span, deep};
use recurra_pcfc_sizeorder::{BinderId, NodeId, Term, Type, TypeId};
use rustc_hash::FxHashMap;

use super::affine::Row;
use super::number::{Form, Num};
use super::shape::{Code, ShapeId, Weight};
use super::specialise::Specialiser;
use crate::scopes::{Frame, Scopes};

pub(super) struct Machine<'s, 'a> {
    pub table: &'s mut Specialiser<'a>,
    /// The function whose body this is, and the definition on whose behalf it was made.
    pub owner: (usize, usize),
    pub scopes: Scopes<Handle>,
    /// The shapes of values, with their numbers.
    pub shapes: FxHashMap<Handle, (ShapeId, Vec<Num>)>,
    /// The calls that are being worked out in place, for a summary.
    pub entered: Vec<(Code, Weight)>,
    cells: Vec<Cell>,
    interned: FxHashMap<Value, Handle>,
    results: FxHashMap<(Handle, Elimination), Handle>,
}

/// A value, or the work that gives one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Handle(u32);

#[derive(Clone)]
pub(super) enum Cell {
    Term(NodeId, Frame),
    Shaped(ShapeId, Vec<Num>),
    Forwarded(Handle),
    Ready(Value),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// A number. At another type, every component and result is this number.
    Number(Num),
    Tuple(Rc<[Handle]>),
    /// A `Lambda`, which is entered when it is applied.
    Closure(NodeId, Frame),
    /// Code that is not entered.
    Named(Code, Frame),
    /// An elimination of named code, or of another such value, which has this type.
    Waiting(Handle, TypeId, Elimination, Option<Span>),
    /// The first tuple or function if the number is zero, and the second otherwise.
    Choice(Num, Handle, Handle),
    Join(Handle, Handle),
    /// An unknown function of this type, and the cost of the arguments that it has had.
    Unknown(usize, TypeId, Num),
    /// A function of this type, by a row of coefficients for each number that it gives.
    Summary(TypeId, Rc<[Row]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Elimination {
    Apply(Handle),
    Project(usize),
}

/// Whether the values of a type are numbers here. A truth value is 0 or 1.
pub(super) fn is_number(ty: &Type) -> bool {
    matches!(ty, Type::Cost | Type::Base(BaseType::Nat | BaseType::Bool))
}

impl<'s, 'a> Machine<'s, 'a> {
    pub fn new(table: &'s mut Specialiser<'a>, function: usize, home: usize) -> Machine<'s, 'a> {
        Machine {
            table,
            owner: (function, home),
            scopes: Scopes::default(),
            shapes: FxHashMap::default(),
            entered: Vec::new(),
            cells: Vec::new(),
            interned: FxHashMap::default(),
            results: FxHashMap::default(),
        }
    }

    pub fn delay(&mut self, cell: Cell) -> Handle {
        self.cells.push(cell);
        Handle(self.cells.len() as u32 - 1)
    }

    pub fn ready(&mut self, value: Value) -> Handle {
        *self.interned.entry(value).or_insert_with_key(|value| {
            self.cells.push(Cell::Ready(value.clone()));
            Handle(self.cells.len() as u32 - 1)
        })
    }

    pub fn make(&mut self, form: Form) -> Handle {
        let number = self.table.numbers.make(form);
        self.ready(Value::Number(number))
    }

    pub fn int(&mut self, value: impl Into<dashu_int::IBig>) -> Handle {
        let number = self.table.numbers.int(value);
        self.ready(Value::Number(number))
    }

    pub fn stuck(&mut self, reason: String, span: Option<Span>) -> Handle {
        let number = self.table.numbers.stuck(reason, span);
        self.ready(Value::Number(number))
    }

    /// Pays for some steps. Without the fuel for them, gives the value that says so.
    pub fn spend(&mut self, steps: usize) -> Option<Handle> {
        self.table.fuel = self.table.fuel.saturating_sub(steps);
        (self.table.fuel == 0)
            .then(|| self.stuck("working out its recurrence takes too many steps".into(), None))
    }

    /// The outermost form of a value, and the one handle that stands for it.
    pub fn force(&mut self, handle: Handle) -> (Handle, Value) {
        let result = match self.cells[handle.0 as usize].clone() {
            Cell::Ready(value) => return (handle, value),
            Cell::Forwarded(target) => target,
            Cell::Term(node, frame) => self.evaluate(node, frame),
            Cell::Shaped(shape, numbers) => self.fill(shape, numbers),
        };
        let forced = deep(|| self.force(result));
        self.cells[handle.0 as usize] = Cell::Forwarded(forced.0);
        forced
    }

    /// The number that a value of a number type is.
    pub fn number(&mut self, handle: Handle) -> Num {
        let (handle, value) = self.force(handle);
        let span = match value {
            Value::Number(number) => return number,
            Value::Waiting(.., span) => span,
            _ => None,
        };
        let call = self.with_summaries(handle).0;
        let (shape, arguments) = self.shape_of_value(call);
        self.look_through(call, shape, &arguments)
            .unwrap_or_else(|| self.table.call(self.owner, shape, arguments, span))
    }

    /// Applies or projects a value of type `ty`.
    pub fn eliminate(&mut self, subject: Handle, ty: TypeId, by: Elimination, span: Option<Span>) -> Handle {
        let (subject, value) = self.force(subject);
        if let Some(result) = self.spend(1).or_else(|| self.results.get(&(subject, by)).copied()) {
            return result;
        }
        let result = deep(|| match (value, by) {
            (Value::Tuple(parts), Elimination::Project(index)) => parts[index],
            (Value::Closure(node, frame), Elimination::Apply(argument)) => {
                let frame = self.scopes.enter(frame);
                let mut result = subject;
                self.table.program[node].term.for_each_child(|body, binders| {
                    self.scopes.bind(frame, binders[0], argument);
                    result = self.delay(Cell::Term(body, frame));
                });
                result
            }
            (Value::Named(..), _) => self.ready(Value::Waiting(subject, ty, by, span)),
            (Value::Waiting(.., earlier), Elimination::Project(_)) => {
                self.ready(Value::Waiting(subject, ty, by, earlier))
            }
            (Value::Waiting(.., earlier), _) => self.ready(Value::Waiting(subject, ty, by, span.or(earlier))),
            (Value::Choice(test, zero, other), _) => {
                let [zero, other] = [zero, other].map(|branch| self.eliminate(branch, ty, by, span));
                self.choice(test, zero, other, self.type_after(ty, by))
            }
            (Value::Join(left, right), _) => {
                let [left, right] = [left, right].map(|side| self.eliminate(side, ty, by, span));
                self.join(left, right, self.type_after(ty, by))
            }
            (Value::Unknown(name, _, owed), Elimination::Apply(argument)) => {
                self.apply_unknown(name, ty, owed, argument, span)
            }
            (Value::Summary(_, rows), Elimination::Apply(argument)) => {
                self.apply_summary(&rows, ty, argument)
            }
            _ => subject,
        });
        self.results.insert((subject, by), result);
        result
    }

    /// The type of the result of an elimination.
    pub fn type_after(&self, ty: TypeId, by: Elimination) -> TypeId {
        match (&self.table.program[ty], by) {
            (Type::Arrow(_, result), _) => *result,
            (Type::Product(parts), Elimination::Project(index)) => parts[index],
            _ => ty,
        }
    }

    pub fn evaluate(&mut self, node: NodeId, frame: Frame) -> Handle {
        self.spend(1).unwrap_or_else(|| deep(|| self.clause(node, frame)))
    }

    fn number_at(&mut self, node: NodeId, frame: Frame) -> Num {
        let handle = self.evaluate(node, frame);
        self.number(handle)
    }

    fn clause(&mut self, node: NodeId, frame: Frame) -> Handle {
        let program = self.table.program;
        let (ty, span) = (program[node].ty, program[node].span);
        match &program[node].term {
            Term::Var(binder) => self.variable(*binder, frame),
            Term::Literal(Literal::Nat(value)) | Term::Cost(value) => self.int(value.0.clone()),
            Term::Literal(Literal::Bool(value)) => self.int(u8::from(*value)),
            // Nothing is paid after a match has failed, so going on with any value gives an upper bound.
            Term::Literal(_) | Term::Fail(_) => self.int(0),
            Term::Param(index) => {
                let constant = self.table.constant(program.params[*index].clone(), String::new());
                self.ready(Value::Number(constant))
            }
            Term::CostOf(amount) => self.evaluate(*amount, frame),
            Term::Plus(left, right) => self.arithmetic(Prim::NatAdd, *left, *right, frame),
            Term::Prim(prim, operands) if prim.signature().0 == [BaseType::Nat; 2] => {
                self.arithmetic(*prim, operands[0], operands[1], frame)
            }
            Term::SubtractBy(operand, amount) => {
                let form =
                    Form::Monus(self.number_at(*operand, frame), self.table.numbers.int(amount.0.clone()));
                self.make(form)
            }
            Term::DivideBy(operand, amount) => {
                let divisor = self.table.numbers.int(amount.0.clone());
                let form = Form::Quotient(self.number_at(*operand, frame), divisor);
                self.make(form)
            }
            Term::IfZero(test, zero, other) | Term::If(test, other, zero) => {
                self.conditional([*test, *zero, *other], frame)
            }
            Term::Compare(comparison, left, right)
                if self.table.is_exact() && is_number(&program[program[*left].ty]) =>
            {
                let (left, right) = (self.number_at(*left, frame), self.number_at(*right, frame));
                self.compare(*comparison, left, right)
            }
            Term::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.delay(Cell::Term(*part, frame))).collect();
                self.ready(Value::Tuple(parts))
            }
            Term::Project(index, tuple) => {
                let subject = self.evaluate(*tuple, frame);
                self.eliminate(subject, program[*tuple].ty, Elimination::Project(*index), span)
            }
            Term::Lambda(..) => self.ready(Value::Closure(node, frame)),
            Term::Apply(function, argument) => {
                let (subject, argument) =
                    (self.evaluate(*function, frame), self.delay(Cell::Term(*argument, frame)));
                self.eliminate(subject, program[*function].ty, Elimination::Apply(argument), span)
            }
            Term::Fix(binder, body) if program[*body].term == Term::Var(*binder) => self.make(Form::Infinity),
            Term::Fix(..) => self.ready(Value::Named(Code::Local(node, 0), frame)),
            Term::Let(binder, bound, body)
            | Term::Outcome { binder, potential: bound, returned: body, handler: None } => {
                let value = self.delay(Cell::Term(*bound, frame));
                self.scopes.bind(frame, *binder, value);
                self.evaluate(*body, frame)
            }
            Term::LetRec(bindings, body) => {
                self.bind_group(node, bindings, frame, frame);
                self.evaluate(*body, frame)
            }
            _ => {
                let found = program.show_type(ty);
                self.stuck(format!("it depends on a value of type {found} that is not made of sizes"), span)
            }
        }
    }

    /// Binds, in `frame`, the variables of a `LetRec` whose free variables are in `outer`.
    pub fn bind_group(&mut self, node: NodeId, bindings: &[(BinderId, NodeId)], outer: Frame, frame: Frame) {
        for (member, (binder, _)) in bindings.iter().enumerate() {
            let value = self.ready(Value::Named(Code::Local(node, member), outer));
            self.scopes.bind(frame, *binder, value);
        }
    }

    /// A lambda whose variable occurs twice becomes named code, so that its body is worked out once.
    pub fn variable(&mut self, binder: BinderId, frame: Frame) -> Handle {
        if let Some(position) = self.table.definitions.get(&binder) {
            return self.ready(Value::Named(Code::Definition(*position), Frame::ROOT));
        }
        let bound = self.scopes.find(frame, binder).expect("a valid program binds its variables");
        let (handle, value) = self.force(bound);
        let Value::Closure(node, frame) = value else { return handle };
        let code = Code::Local(node, 0);
        if !self.table.program[binder].name.is_empty() {
            self.table.aliases.entry(code).or_insert(binder);
        }
        if self.table.uses[binder.index()] > 1 { self.ready(Value::Named(code, frame)) } else { handle }
    }

    /// The paper's model bounds `M - N` and `M / N` by `M`, and `M mod N` by `N - 1`.
    fn arithmetic(&mut self, prim: Prim, left: NodeId, right: NodeId, frame: Frame) -> Handle {
        let (m, n) = (self.number_at(left, frame), self.number_at(right, frame));
        let (exact, numbers) = (self.table.is_exact(), &mut self.table.numbers);
        let result = numbers.absorbing(&[m, n]).unwrap_or_else(|| match prim {
            Prim::NatAdd => numbers.add(m, n),
            Prim::NatMul => numbers.make(Form::Product(m, n)),
            Prim::NatSub if exact => numbers.make(Form::Monus(m, n)),
            Prim::NatDiv if exact => numbers.make(Form::Quotient(m, n)),
            Prim::NatMod if exact => numbers.make(Form::Remainder(m, n)),
            Prim::NatSub | Prim::NatDiv => m,
            Prim::NatMod => {
                let one = numbers.int(1);
                numbers.make(Form::Monus(n, one))
            }
            _ => numbers.stuck(format!("it depends on the result of `{}`", prim.symbol()), None),
        });
        self.ready(Value::Number(result))
    }

    fn compare(&mut self, comparison: Comparison, left: Num, right: Num) -> Handle {
        let (test, holds_at_zero) = match comparison {
            Comparison::Eq | Comparison::Ne => (Form::Differ(left, right), comparison == Comparison::Eq),
            Comparison::Le | Comparison::Gt => (Form::Monus(left, right), comparison == Comparison::Le),
            Comparison::Ge | Comparison::Lt => (Form::Monus(right, left), comparison == Comparison::Ge),
        };
        let numbers = &mut self.table.numbers;
        let [zero, other] = [holds_at_zero, !holds_at_zero].map(|holds| numbers.int(u8::from(holds)));
        let test = numbers.make(test);
        self.make(Form::IfZero(test, zero, other))
    }

    /// In the paper's model `ifz N then P else Q` is the join of `P` with what is 0 at zero and `Q` above. Written
    /// so, it mentions `P` once.
    fn conditional(&mut self, [test, zero, other]: [NodeId; 3], frame: Frame) -> Handle {
        let (test, ty) = (self.number_at(test, frame), self.table.program[zero].ty);
        let [zero, other] = [zero, other].map(|branch| self.delay(Cell::Term(branch, frame)));
        if self.table.is_exact() {
            return self.choice(test, zero, other, ty);
        }
        let least = self.int(0);
        let above = self.choice(test, least, other, ty);
        if above == least { zero } else { self.join(zero, above, ty) }
    }

    /// A cost that hangs on a test of which nothing is known is the greater of the two.
    fn choice(&mut self, test: Num, zero: Handle, other: Handle, ty: TypeId) -> Handle {
        let shape = &self.table.program[ty];
        match (&self.table.numbers[test], self.table.numbers.value(test)) {
            (_, Some(value)) if value.is_zero() => zero,
            (_, Some(_)) => other,
            (Form::Infinity, _) => self.ready(Value::Number(test)),
            (Form::Stuck(_), _) if *shape == Type::Cost => self.join(zero, other, ty),
            _ if is_number(shape) => {
                let form = Form::IfZero(test, self.number(zero), self.number(other));
                self.make(form)
            }
            _ => self.ready(Value::Choice(test, zero, other)),
        }
    }

    fn join(&mut self, left: Handle, right: Handle, ty: TypeId) -> Handle {
        if !is_number(&self.table.program[ty]) {
            return self.ready(Value::Join(left, right));
        }
        let operands = vec![self.number(left), self.number(right)];
        self.make(Form::Max(operands))
    }
}
