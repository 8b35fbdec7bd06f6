//! The embedding of terms, one arm for each row of the paper's table.

use recurra_cbpv::{BinderId, Computation, ComputationId, Operation, Type, Value, ValueId};
use recurra_cost::Event;
use recurra_ir::{IrError, Literal, Nat, deep};
use recurra_syntax::{self as pcf, NodeId, Term};

use crate::Embedder;

type Embedded<T = ComputationId> = Result<T, IrError>;

impl Embedder<'_> {
    /// A node, unevaluated.
    pub(crate) fn thunk(&mut self, id: NodeId) -> Embedded<ValueId> {
        let computation = self.computation(id)?;
        Ok(self.at(id).value(Value::Thunk(computation)))
    }

    fn computation(&mut self, id: NodeId) -> Embedded {
        deep(|| self.rule(id))
    }

    fn rule(&mut self, id: NodeId) -> Embedded {
        let computation = match &self.program[id].term {
            // `x` is `force x`.
            Term::Var(binder) => Computation::Force(self.at(id).var(variable(*binder))),
            Term::Global(definition) => {
                let binder = self.global(*definition);
                Computation::Force(self.at(id).var(binder))
            }
            Term::Literal(literal) => Computation::Return(self.at(id).value(Value::Literal(literal.clone()))),
            Term::Prim { prim, operands } => return self.calc(id, Operation::Prim(*prim), operands, false),
            Term::Compare { comparison, left, right, free } => {
                return self.calc(id, Operation::Compare(*comparison), &[*left, *right], !free);
            }
            Term::Order { left, right } => return self.calc(id, Operation::Order, &[*left, *right], true),
            Term::Ifz { test, zero, positive } => {
                let (zero, positive) = (self.computation(*zero)?, self.computation(*positive)?);
                return self.after(&[*test], |it, values| {
                    it.at(id).computation(Computation::IfZero { test: values[0], zero, positive })
                });
            }
            Term::If { test, yes, no } => {
                let (yes, no) = (self.computation(*yes)?, self.computation(*no)?);
                return self.after(&[*test], |it, values| {
                    it.at(id).computation(Computation::If { test: values[0], yes, no })
                });
            }
            // `(M, N)` is `<charge; M, charge; N>`: a projection is paid for by the component that it picks.
            Term::Tuple(parts) => Computation::Tuple(
                parts.iter().map(|part| self.charged(id, Event::Project, *part)).collect::<Embedded<_>>()?,
            ),
            Term::Project { index, pair } => {
                Computation::Project { index: *index as usize, tuple: self.computation(*pair)? }
            }
            // `fun x -> M` is `fun x -> charge; M`: an application is paid for by the function.
            Term::Lambda { parameter, body } => Computation::Lambda {
                binder: variable(*parameter),
                body: self.charged(id, Event::Apply, *body)?,
            },
            // `M N` is `M (thunk N)`.
            Term::Apply { function, argument } => Computation::Apply {
                function: self.computation(*function)?,
                argument: self.thunk(*argument)?,
            },
            // `fix x -> M` is `fix x -> charge; M`.
            Term::Fix { binder, body } => {
                Computation::Fix { binder: variable(*binder), body: self.charged(id, Event::Unfold, *body)? }
            }
            Term::Let { bindings, body, free } => {
                let mut body = self.computation(*body)?;
                for binding in bindings.iter().rev() {
                    let (binder, value) = (variable(binding.binder), self.thunk(binding.value)?);
                    body = self.at(id).computation(Computation::Let { binder, value, body });
                }
                return Ok(if *free { body } else { self.charge(id, Event::Let, body) });
            }
            // The subject of a match runs once, and its variable then returns the result for nothing.
            Term::Bind { binder, value, body } => {
                let body = self.computation(*body)?;
                return self.after(&[*value], |it, values| {
                    let returned = it.at(id).computation(Computation::Return(values[0]));
                    let value = it.out.value(Value::Thunk(returned));
                    it.out.computation(Computation::Let { binder: variable(*binder), value, body })
                });
            }
            Term::Join { label, parameters, arm, body } => {
                let value = self.shared_arm(*label, parameters, *arm)?;
                Computation::Let { binder: variable(*label), value, body: self.computation(*body)? }
            }
            Term::Jump { label, arguments } => {
                let out = self.at(id);
                let mut function = out.force(variable(*label));
                for argument in arguments {
                    let argument = out.var(variable(*argument));
                    function = out.computation(Computation::Apply { function, argument });
                }
                return Ok(function);
            }
            Term::Tick(ticks) => {
                let unit = self.at(id).returns(Value::Literal(Literal::Unit));
                return Ok(self.out.charge(Nat(&ticks.0 * self.costs.weight(Event::Tick)), unit));
            }
            Term::Fail => Computation::Fail(self.types[self.program[id].ty.index()]),
            _ => return Err(IrError::new(format!("node {}", id.0), "this form needs call-by-value")),
        };
        Ok(self.at(id).computation(computation))
    }

    /// `x1 <- M1; ...; xn <- Mn; rest`, for operands of base types. A literal stands for itself, so that the `1` of
    /// `n - 1` is still a numeral when the recurrence is extracted.
    fn after(
        &mut self,
        operands: &[NodeId],
        rest: impl FnOnce(&mut Self, Vec<ValueId>) -> ComputationId,
    ) -> Embedded {
        let (mut values, mut binds) = (Vec::new(), Vec::new());
        for &operand in operands {
            let value = if let Term::Literal(literal) = &self.program[operand].term {
                Value::Literal(literal.clone())
            } else {
                let binder = self.result_of(operand)?;
                binds.push((operand, binder, self.computation(operand)?));
                Value::Var(binder)
            };
            values.push(self.at(operand).value(value));
        }
        let mut body = rest(self, values);
        for (operand, binder, first) in binds.into_iter().rev() {
            body = self.at(operand).computation(Computation::Bind { binder, first, body });
        }
        Ok(body)
    }

    /// `M op N` is `m <- M; n <- N; calc v = m op n in return v`.
    fn calc(&mut self, id: NodeId, operation: Operation, operands: &[NodeId], compares: bool) -> Embedded {
        let binder = self.result_of(id)?;
        self.after(operands, |it, operands| {
            let body = it.at(id).returns(Value::Var(binder));
            let calc = it.out.computation(Computation::Calc { binder, operation, operands, body });
            if compares { it.charge(id, Event::Compare, calc) } else { calc }
        })
    }

    /// An arm that a match reaches from several places: a thunk of a function that makes no charge.
    fn shared_arm(
        &mut self,
        label: pcf::BinderId,
        parameters: &[pcf::BinderId],
        arm: NodeId,
    ) -> Embedded<ValueId> {
        let (mut ty, mut body) = (self.types[self.program[arm].ty.index()], self.computation(arm)?);
        let out = self.at(arm);
        for binder in parameters.iter().rev().map(|parameter| variable(*parameter)) {
            ty = out.ty(Type::Arrow(out[binder].ty, ty));
            body = out.computation(Computation::Lambda { binder, body });
        }
        out.binders[label.index()].ty = out.ty(Type::Thunk(ty));
        Ok(out.value(Value::Thunk(body)))
    }

    /// A new variable for what a node returns.
    fn result_of(&mut self, id: NodeId) -> Embedded<BinderId> {
        match self.out[self.types[self.program[id].ty.index()]] {
            Type::Returns(ty) => Ok(self.out.binder("", ty)),
            _ => {
                Err(IrError::new(format!("node {}", id.0), "by name, a pair or a function cannot be tested"))
            }
        }
    }

    fn charged(&mut self, cause: NodeId, event: Event, body: NodeId) -> Embedded {
        self.computation(body).map(|body| self.charge(cause, event, body))
    }

    fn charge(&mut self, cause: NodeId, event: Event, body: ComputationId) -> ComputationId {
        let weight = self.costs.weight(event);
        self.at(cause).charge(weight, body)
    }

    fn at(&mut self, id: NodeId) -> &mut recurra_cbpv::Builder {
        self.out.at(self.program[id].span)
    }
}

fn variable(binder: pcf::BinderId) -> BinderId {
    BinderId(binder.0)
}
