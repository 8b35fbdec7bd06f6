//! The rules that both size models share. Those for data are in `data`.

use recurra_cbpv::{self as cbpv, Computation, ComputationId, Value, ValueId};
use recurra_ir::{Span, deep};
use recurra_pcfc_sizeorder::{Handler, NodeId, Sizes, Term};

use crate::algebra::{add_cost, component, join, least, with_name, with_unknown};
use crate::{Extracted, Extractor, variable};

impl Extractor<'_> {
    /// The potential of a value.
    pub(crate) fn value(&mut self, id: ValueId) -> NodeId {
        if let Some(done) = self.extracted[id.index()] {
            return done.node;
        }
        let node = deep(|| self.value_rule(id));
        self.extracted[id.index()] = Some(Extracted { node, may_raise: false });
        node
    }

    pub(crate) fn values(&mut self, ids: &[ValueId]) -> Vec<NodeId> {
        ids.iter().map(|id| self.value(*id)).collect()
    }

    /// The complexity of a computation.
    pub(crate) fn computation(&mut self, id: ComputationId) -> Extracted {
        if let Some(done) = self.extracted[id.index()] {
            return done;
        }
        let mut rule = Rule { span: self.program.nodes[id.index()].span, may_raise: false };
        let node = deep(|| self.computation_rule(&self.program[id], &mut rule));
        *self.extracted[id.index()].insert(Extracted { node, may_raise: rule.may_raise })
    }

    /// The complexity of a computation that runs as part of the one at hand.
    pub(crate) fn premise(&mut self, id: ComputationId, rule: &mut Rule) -> NodeId {
        let extracted = self.computation(id);
        rule.may_raise |= extracted.may_raise;
        extracted.node
    }

    fn value_rule(&mut self, id: ValueId) -> NodeId {
        let term = match &self.program[id] {
            Value::Var(binder) => Term::Var(variable(*binder)),
            Value::Param(index) => Term::Param(*index),
            Value::Tuple(parts) => Term::Tuple(self.values(parts)),
            // The potential of `thunk M` is the complexity of `M`.
            Value::Thunk(computation) => return self.computation(*computation).node,
            Value::Literal(literal) => self.literal(literal),
            Value::Nil(element) => self.nil(*element),
            Value::Cons(head, tail) => self.cons(*head, *tail),
            Value::Construct(datatype, constructor, fields) => {
                self.construct(*datatype, *constructor, fields)
            }
        };
        self.out.add_at(term, self.program.nodes[id.index()].span)
    }

    fn computation_rule(&mut self, computation: &Computation, rule: &mut Rule) -> NodeId {
        let term = match computation {
            // `return V` gives `<0, V>`.
            Computation::Return(value) => Term::Tuple(vec![self.out.cost(0), self.value(*value)]),
            Computation::Bind { binder, first, body } => {
                return self.bind(*binder, *first, *body, None, rule);
            }
            Computation::Try { binder, first, body, exception, handler } => {
                return self.bind(*binder, *first, *body, Some((*exception, *handler)), rule);
            }
            // `force V` gives the potential of `V`.
            Computation::Force(value) => {
                rule.may_raise = self.has_exceptions;
                return self.value(*value);
            }
            Computation::Lambda { binder, body } => {
                Term::Lambda(variable(*binder), self.premise(*body, rule))
            }
            Computation::Apply { function, argument } => {
                Term::Apply(self.premise(*function, rule), self.value(*argument))
            }
            Computation::Tuple(parts) => {
                Term::Tuple(parts.iter().map(|it| self.premise(*it, rule)).collect())
            }
            Computation::Project { index, tuple } => Term::Project(*index, self.premise(*tuple, rule)),
            // The paper substitutes the projections; a `let` keeps the output linear.
            Computation::Split { tuple, binders, body } => {
                let (tuple, body) = (self.value(*tuple), self.premise(*body, rule));
                return with_name(&mut self.out, tuple, |out, tuple| {
                    binders.iter().enumerate().rfold(body, |body, (index, binder)| {
                        let part = component(out, index, tuple);
                        out.add(Term::Let(variable(*binder), part, body))
                    })
                });
            }
            Computation::Fix { binder, body } => Term::Fix(variable(*binder), self.premise(*body, rule)),
            // `charge k; M` gives `k +B M`.
            Computation::Charge { cost, body } => {
                let cost = self.out.add_at(Term::Cost(cost.clone()), rule.span);
                let body = self.premise(*body, rule);
                return if self.is_over_limit() { body } else { add_cost(&mut self.out, cost, body) };
            }
            Computation::Calc { binder, operation, operands, body } => {
                let result = self.operation(*operation, operands, rule.span);
                Term::Let(variable(*binder), result, self.premise(*body, rule))
            }
            Computation::IfZero { test, zero, positive } => {
                Term::IfZero(self.value(*test), self.premise(*zero, rule), self.premise(*positive, rule))
            }
            Computation::If { test, yes, no } => self.condition(*test, *yes, *no, rule),
            Computation::ListCase { list, nil, head, tail, cons } => {
                return self.list_case(*list, *nil, [*head, *tail].map(variable), *cons, rule);
            }
            Computation::Case { scrutinee, arms, default } => {
                return self.case(*scrutinee, arms, *default, rule);
            }
            Computation::Let { binder, value, body } => {
                Term::Let(variable(*binder), self.value(*value), self.premise(*body, rule))
            }
            Computation::LetRec { bindings, body } => {
                let bindings =
                    bindings.iter().map(|(it, bound)| (variable(*it), self.computation(*bound).node));
                Term::LetRec(bindings.collect(), self.premise(*body, rule))
            }
            Computation::Raise { exception, ty } => return self.stop(Some(*exception), *ty, rule),
            Computation::Fail(ty) => return self.stop(None, *ty, rule),
        };
        self.out.add_at(term, rule.span)
    }

    /// `x <- M; N` gives `let q = M in q.c +B (let x = q.p in N)`.
    ///
    /// Under relational sizes, `q.p` is tested first if `M` may raise. Under the paper's, nothing tells whether it
    /// did, so `N` is always paid for, or else the handler if that costs more.
    fn bind(
        &mut self,
        binder: cbpv::BinderId,
        first: ComputationId,
        body: ComputationId,
        handler: Option<(cbpv::BinderId, ComputationId)>,
        rule: &mut Rule,
    ) -> NodeId {
        let (binder, first, returned) = (variable(binder), self.computation(first), self.premise(body, rule));
        let handler =
            handler.map(|(it, body)| Handler { binder: variable(it), body: self.premise(body, rule) });
        rule.may_raise |= first.may_raise;
        if self.is_over_limit() {
            return returned;
        }
        let tested = self.out.sizes == Sizes::Relational && (first.may_raise || handler.is_some());
        with_name(&mut self.out, first.node, |out, complexity| {
            let potential = component(out, 1, complexity);
            let rest = if tested {
                out.add_at(Term::Outcome { potential, binder, returned, handler }, rule.span)
            } else {
                let returned = out.add(Term::Let(binder, potential, returned));
                handler.map_or(returned, |handler| {
                    let handled = with_unknown(out, &[handler.binder], handler.body);
                    join(out, returned, handled)
                })
            };
            let cost = component(out, 0, complexity);
            add_cost(out, cost, rest)
        })
    }

    /// `raise V` and a failed match cost nothing. They return nothing, so any potential bounds their result.
    fn stop(&mut self, exception: Option<ValueId>, ty: cbpv::TypeId, rule: &mut Rule) -> NodeId {
        rule.may_raise = true;
        let ty = self.types[ty.index()];
        let term = match (self.out.sizes, exception) {
            (Sizes::Paper, _) if self.is_over_limit() => return self.out.infinity(ty),
            (Sizes::Paper, _) => return least(&mut self.out, ty),
            (Sizes::Relational, Some(exception)) => Term::Raise(self.value(exception), ty),
            (Sizes::Relational, None) => Term::Fail(ty),
        };
        self.out.add_at(term, rule.span)
    }
}

/// What is known of the computation whose rule is being applied.
pub(crate) struct Rule {
    pub(crate) span: Option<Span>,
    may_raise: bool,
}
