//! The embedding of terms, one arm for each row of the paper's table.

use recurra_cbpv::{
    Arm, BinderId, Computation, ComputationId, DatatypeId, Operation, Type, TypeId, Value, ValueId,
};
use recurra_cost::Event;
use recurra_ir::{Literal, Nat, deep};
use recurra_syntax::{self as pcf, NodeId, Term};

use crate::Embedder;

impl Embedder<'_> {
    /// The value of a node that is one.
    pub(crate) fn value(&mut self, id: NodeId) -> ValueId {
        deep(|| {
            let parts = match &self.program[id].term {
                Term::Lambda { .. } | Term::Rec { .. } => Vec::new(),
                term => term.children().into_iter().map(|part| self.value(part)).collect(),
            };
            self.introduce(id, parts)
        })
    }

    /// The computation that evaluates a node.
    pub(crate) fn computation(&mut self, id: NodeId) -> ComputationId {
        if self.is_value[id.index()] {
            let value = self.value(id);
            return self.emit(id, Computation::Return(value));
        }
        deep(|| self.rule(id))
    }

    /// The value that a node builds from the values of its parts.
    fn introduce(&mut self, id: NodeId, parts: Vec<ValueId>) -> ValueId {
        let node = &self.program[id];
        let value = match (&node.term, &self.program[node.ty]) {
            (Term::Var(binder), _) => Value::Var(variable(*binder)),
            (Term::Global(definition), _) => Value::Var(self.global(*definition)),
            (Term::Param(index), _) => Value::Param(*index as usize),
            (Term::Literal(literal), _) => Value::Literal(literal.clone()),
            // `fun x -> M` is `thunk (fun x -> M)`.
            (Term::Lambda { parameter, body }, _) => Value::Thunk(self.lambda(id, *parameter, *body)),
            // `rec f x -> M` is `thunk (fix f -> fun x -> M)`.
            (Term::Rec { function, parameter, body }, _) => {
                let body = self.lambda(id, *parameter, *body);
                Value::Thunk(self.emit(id, Computation::Fix { binder: variable(*function), body }))
            }
            (Term::Cons { .. }, _) => Value::Cons(parts[0], parts[1]),
            (Term::List(_), pcf::Type::List(element)) => {
                let nil = self.out.at(node.span).value(Value::Nil(self.types[element.index()]));
                return parts.into_iter().rfold(nil, |tail, head| self.out.value(Value::Cons(head, tail)));
            }
            (Term::Construct { constructor, .. }, pcf::Type::Data(datatype)) => {
                Value::Construct(DatatypeId(datatype.0), *constructor as usize, parts)
            }
            _ => Value::Tuple(parts),
        };
        self.out.at(node.span).value(value)
    }

    fn rule(&mut self, id: NodeId) -> ComputationId {
        let program = self.program;
        match &program[id].term {
            Term::Prim { prim, operands } => self.calc(id, Operation::Prim(*prim), operands, 0),
            Term::Compare { comparison, left, right, free } => {
                self.calc(id, Operation::Compare(*comparison), &[*left, *right], u64::from(!free))
            }
            Term::Order { left, right } => self.calc(id, Operation::Order, &[*left, *right], 1),
            // `fst M` is `p <- M; charge; split p as (x, y) in return x`.
            Term::Project { index, pair } => self.after(&[*pair], |it, values| {
                let pcf::Type::Tuple(parts) = &program[program[*pair].ty] else {
                    unreachable!("a valid program projects only from a pair")
                };
                let binders: Vec<BinderId> =
                    parts.iter().map(|ty| it.out.binder("", it.types[ty.index()])).collect();
                let body = it.out.at(program[id].span).returns(Value::Var(binders[*index as usize]));
                let split = it.emit(id, Computation::Split { tuple: values[0], binders, body });
                it.charge(id, Event::Project, 1, split)
            }),
            // `M N` is `f <- M; x <- N; charge; force f x`.
            Term::Apply { function, argument } => self.after(&[*function, *argument], |it, values| {
                let applications = u64::from(program.operation(*function).is_none());
                let function = it.emit(id, Computation::Force(values[0]));
                let call = it.emit(id, Computation::Apply { function, argument: values[1] });
                it.charge(id, Event::Apply, applications, call)
            }),
            Term::Split { tuple, binders, body } => self.inspect(id, *tuple, |it, tuple| {
                Computation::Split { tuple, binders: variables(binders), body: it.computation(*body) }
            }),
            Term::Ifz { test, zero, positive } => self.inspect(id, *test, |it, test| Computation::IfZero {
                test,
                zero: it.computation(*zero),
                positive: it.computation(*positive),
            }),
            Term::If { test, yes, no } => self.inspect(id, *test, |it, test| Computation::If {
                test,
                yes: it.computation(*yes),
                no: it.computation(*no),
            }),
            Term::MatchList { list, nil, head, tail, cons } => self.inspect(id, *list, |it, list| {
                let (nil, cons) = (it.computation(*nil), it.computation(*cons));
                Computation::ListCase { list, nil, head: variable(*head), tail: variable(*tail), cons }
            }),
            Term::Match { scrutinee, arms, default } => self.inspect(id, *scrutinee, |it, scrutinee| {
                let arms = arms.iter().map(|arm| Arm {
                    constructor: arm.constructor as usize,
                    fields: variables(&arm.binders),
                    body: it.computation(arm.body),
                });
                Computation::Case {
                    scrutinee,
                    arms: arms.collect(),
                    default: default.map(|body| it.computation(body)),
                }
            }),
            Term::Let { bindings, body, free } => {
                let body = self.computation(*body);
                let bound = bindings.iter().rfold(body, |body, it| self.name(id, it.binder, it.value, body));
                self.charge(id, Event::Let, u64::from(!free), bound)
            }
            Term::Bind { binder, value, body } => {
                let body = self.computation(*body);
                self.name(id, *binder, *value, body)
            }
            Term::LetRec { bindings, body } => {
                let bindings =
                    bindings.iter().map(|it| (variable(it.binder), self.function(it.value))).collect();
                let body = self.computation(*body);
                let bound = self.emit(id, Computation::LetRec { bindings, body });
                self.charge(id, Event::Let, 1, bound)
            }
            Term::Join { label, parameters, arm, body } => {
                self.shared_arm(id, *label, parameters, *arm, *body)
            }
            Term::Jump { label, arguments } => {
                let arm = self.out.at(program[id].span).force(variable(*label));
                arguments.iter().fold(arm, |function, argument| {
                    let argument = self.out.var(variable(*argument));
                    self.out.computation(Computation::Apply { function, argument })
                })
            }
            Term::Tick(ticks) => {
                let unit = self.out.at(program[id].span).returns(Value::Literal(Literal::Unit));
                self.out.charge(Nat(&ticks.0 * self.costs.weight(Event::Tick)), unit)
            }
            Term::Raise(exception) => self.inspect(id, *exception, |it, exception| Computation::Raise {
                exception,
                ty: it.type_of(id),
            }),
            Term::Try { body, binder, handler } => {
                let (first, handler, exception) =
                    (self.computation(*body), self.computation(*handler), variable(*binder));
                let (binder, body) = self.result(id);
                self.emit(id, Computation::Try { binder, first, body, exception, handler })
            }
            Term::Fail => {
                let ty = self.type_of(id);
                self.emit(id, Computation::Fail(ty))
            }
            Term::Tuple(parts) => self.build(id, parts, 0),
            Term::List(elements) => self.build(id, elements, elements.len() as u64),
            Term::Cons { head, tail } => self.build(id, &[*head, *tail], 1),
            Term::Construct { fields, .. } => self.build(id, fields, u64::from(!fields.is_empty())),
            Term::Var(_) | Term::Global(_) | Term::Param(_) | Term::Literal(_) => self.build(id, &[], 0),
            Term::Lambda { .. } | Term::Rec { .. } => self.build(id, &[], 0),
            Term::Fix { .. } => unreachable!("a valid by-value program has no `fix`"),
        }
    }

    /// `x1 <- M1; ...; xn <- Mn; rest`. An operand that is a value stands for itself. Beyond saving a step, this keeps
    /// the `1` of `n - 1` a numeral, without which no recurrence would shrink.
    fn after(
        &mut self,
        operands: &[NodeId],
        rest: impl FnOnce(&mut Self, Vec<ValueId>) -> ComputationId,
    ) -> ComputationId {
        let mut binds = Vec::new();
        let values = operands.iter().map(|operand| {
            if self.is_value[operand.index()] {
                return self.value(*operand);
            }
            let binder = self.out.binder("", self.types[self.program[*operand].ty.index()]);
            binds.push((*operand, binder, self.computation(*operand)));
            self.out.at(self.program[*operand].span).var(binder)
        });
        let values = values.collect();
        let body = rest(self, values);
        binds
            .into_iter()
            .rfold(body, |body, (id, binder, first)| self.emit(id, Computation::Bind { binder, first, body }))
    }

    /// `x <- M; rest`, where `rest` looks at `x`.
    fn inspect(
        &mut self,
        id: NodeId,
        operand: NodeId,
        rest: impl FnOnce(&mut Self, ValueId) -> Computation,
    ) -> ComputationId {
        self.after(&[operand], |it, values| {
            let rest = rest(it, values[0]);
            it.emit(id, rest)
        })
    }

    /// `(M, N)` is `x <- M; y <- N; return (x, y)`, and likewise for the constructors, which are events.
    fn build(&mut self, id: NodeId, parts: &[NodeId], constructs: u64) -> ComputationId {
        self.after(parts, |it, values| {
            let value = it.introduce(id, values);
            let built = it.emit(id, Computation::Return(value));
            it.charge(id, Event::Construct, constructs, built)
        })
    }

    /// `M op N` is `m <- M; n <- N; calc v = m op n in return v`.
    fn calc(
        &mut self,
        id: NodeId,
        operation: Operation,
        operands: &[NodeId],
        comparisons: u64,
    ) -> ComputationId {
        self.after(operands, |it, operands| {
            let (binder, body) = it.result(id);
            let calc = it.emit(id, Computation::Calc { binder, operation, operands, body });
            it.charge(id, Event::Compare, comparisons, calc)
        })
    }

    /// `binder <- value; body`, or a `let` if there is nothing to run.
    fn name(
        &mut self,
        id: NodeId,
        binder: pcf::BinderId,
        value: NodeId,
        body: ComputationId,
    ) -> ComputationId {
        let binder = variable(binder);
        let named = if self.is_value[value.index()] {
            Computation::Let { binder, value: self.value(value), body }
        } else {
            Computation::Bind { binder, first: self.computation(value), body }
        };
        self.emit(id, named)
    }

    /// An arm that a match reaches from several places is a thunk of a function, called without a charge.
    fn shared_arm(
        &mut self,
        id: NodeId,
        label: pcf::BinderId,
        parameters: &[pcf::BinderId],
        arm: NodeId,
        body: NodeId,
    ) -> ComputationId {
        let (mut ty, mut function) = (self.type_of(arm), self.computation(arm));
        for binder in variables(parameters).into_iter().rev() {
            let parameter = self.out[binder].ty;
            ty = self.out.ty(Type::Arrow(parameter, ty));
            function = self.emit(arm, Computation::Lambda { binder, body: function });
        }
        self.out.binders[label.index()].ty = self.out.ty(Type::Thunk(ty));
        let (value, body) = (self.out.value(Value::Thunk(function)), self.computation(body));
        self.emit(id, Computation::Let { binder: variable(label), value, body })
    }

    fn function(&mut self, id: NodeId) -> ComputationId {
        let Term::Lambda { parameter, body } = self.program[id].term else {
            unreachable!("a valid `let rec` binds only functions")
        };
        self.lambda(id, parameter, body)
    }

    fn lambda(&mut self, id: NodeId, parameter: pcf::BinderId, body: NodeId) -> ComputationId {
        let body = self.computation(body);
        self.emit(id, Computation::Lambda { binder: variable(parameter), body })
    }

    /// A new variable for the value of a node, and the computation that returns it.
    fn result(&mut self, id: NodeId) -> (BinderId, ComputationId) {
        let binder = self.out.binder("", self.types[self.program[id].ty.index()]);
        (binder, self.out.at(self.program[id].span).returns(Value::Var(binder)))
    }

    fn type_of(&mut self, id: NodeId) -> TypeId {
        self.out.ty(Type::Returns(self.types[self.program[id].ty.index()]))
    }

    fn charge(&mut self, cause: NodeId, event: Event, times: u64, body: ComputationId) -> ComputationId {
        self.out.at(self.program[cause].span).charge(times * self.costs.weight(event), body)
    }

    fn emit(&mut self, id: NodeId, computation: Computation) -> ComputationId {
        self.out.at(self.program[id].span).computation(computation)
    }
}

fn variable(binder: pcf::BinderId) -> BinderId {
    BinderId(binder.0)
}

fn variables(binders: &[pcf::BinderId]) -> Vec<BinderId> {
    binders.iter().copied().map(variable).collect()
}
