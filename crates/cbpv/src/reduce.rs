//! Costless weak-head reduction.
//!
//! The paper's rules are completed in three ways. A charge moves out only of a context that is not empty, where
//! the printed rule would loop. `bind` is an eliminative context too. `calc` and the other forms have rules.

use recurra_ir::{Datum, Literal, deep};
use rustc_hash::FxHashMap;

use crate::{BinderId, Body, Builder, Computation, ComputationId, Outcome, Value, ValueId, evaluate};

/// The steps that one `calc` may take, which only a comparison of huge values comes near.
const CALC_FUEL: u64 = 1_000_000;

impl Builder {
    /// Adds what a closed, well-typed computation reduces to in one step, which has the same result and cost.
    ///
    /// There is no step from a terminal computation, from one that starts with a charge, from one that is about to
    /// stop without a handler, or from one that needs a definition which is not a value.
    pub fn reduce(&mut self, id: ComputationId) -> Option<ComputationId> {
        self.contract(id).or_else(|| {
            // The new context binds the variables of the old one, which stays in the program.
            let reduct = self.reduce_in_context(id)?;
            Some(self.substitute(Vec::new(), reduct))
        })
    }

    /// The rules whose redex is the whole computation.
    fn contract(&mut self, id: ComputationId) -> Option<ComputationId> {
        let (bindings, body) = match self[id].clone() {
            Computation::Apply { function, argument } => match self[function] {
                Computation::Lambda { binder, body } => (vec![(binder, argument)], body),
                _ => return None,
            },
            Computation::Project { index, tuple } => match &self[tuple] {
                Computation::Tuple(parts) => return Some(parts[index]),
                _ => return None,
            },
            Computation::Fix { binder, body } => (vec![(binder, self.value(Value::Thunk(id)))], body),
            Computation::Force(value) => match self.canonical(value)? {
                Value::Thunk(body) => return Some(*body),
                _ => return None,
            },
            Computation::Bind { binder, first, body } => match self[first] {
                Computation::Return(value) => (vec![(binder, value)], body),
                _ => return None,
            },
            Computation::Try { binder, first, body, exception, handler } => match self[first] {
                Computation::Return(value) => (vec![(binder, value)], body),
                _ => (vec![(exception, self.raised(first)?)], handler),
            },
            Computation::IfZero { test, zero, positive } => match self.canonical(test)? {
                Value::Literal(Literal::Nat(number)) => {
                    return Some(if number.0.is_zero() { zero } else { positive });
                }
                _ => return None,
            },
            Computation::If { test, yes, no } => {
                return Some(if *self.canonical(test)? == Value::Literal(Literal::Bool(true)) {
                    yes
                } else {
                    no
                });
            }
            Computation::Split { tuple, binders, body } => match self.canonical(tuple)? {
                Value::Tuple(parts) => (binders.into_iter().zip(parts.clone()).collect(), body),
                _ => return None,
            },
            Computation::Calc { binder, operation, operands, body } => {
                let result = self.returns(Value::Var(binder));
                let alone = self.computation(Computation::Calc { binder, operation, operands, body: result });
                let Outcome::Returned(Datum::Literal(result)) = &evaluate(self, alone, CALC_FUEL).outcome
                else {
                    return None;
                };
                (vec![(binder, self.value(Value::Literal(result.clone())))], body)
            }
            Computation::ListCase { list, nil, head, tail, cons } => match *self.canonical(list)? {
                Value::Cons(first, rest) => (vec![(head, first), (tail, rest)], cons),
                _ => return Some(nil),
            },
            Computation::Case { scrutinee, arms, default } => {
                let Value::Construct(_, constructor, fields) = self.canonical(scrutinee)? else {
                    return None;
                };
                let Some(arm) = arms.into_iter().find(|arm| arm.constructor == *constructor) else {
                    return default;
                };
                (arm.fields.into_iter().zip(fields.clone()).collect(), arm.body)
            }
            Computation::Let { binder, value, body } => (vec![(binder, value)], body),
            // Each variable becomes a thunk of the same `let rec` around its own computation.
            Computation::LetRec { bindings, body } => {
                let thunks = bindings.iter().map(|&(binder, body)| {
                    let unfolded = self.computation(Computation::LetRec { bindings: bindings.clone(), body });
                    let unfolded = self.substitute(Vec::new(), unfolded);
                    (binder, self.value(Value::Thunk(unfolded)))
                });
                (thunks.collect(), body)
            }
            Computation::Return(_) | Computation::Lambda { .. } | Computation::Tuple(_) => return None,
            Computation::Charge { .. } | Computation::Raise { .. } | Computation::Fail(_) => return None,
        };
        Some(self.substitute(bindings, body))
    }

    /// `E[charge; M]` becomes `charge; E[M]`, and otherwise `E[M]` steps as `M` does.
    fn reduce_in_context(&mut self, id: ComputationId) -> Option<ComputationId> {
        let mut context = self[id].clone();
        let inner = hole(&mut context)?;
        if let Computation::Charge { cost, body } = self[*inner].clone() {
            *inner = body;
            let body = self.computation(context);
            return Some(self.computation(Computation::Charge { cost, body }));
        }
        *inner = deep(|| self.contract(*inner).or_else(|| self.reduce_in_context(*inner)))?;
        Some(self.computation(context))
    }

    /// The `V` of `E[raise V]`, where `E` has no handler.
    fn raised(&self, mut id: ComputationId) -> Option<ValueId> {
        loop {
            match self[id].clone() {
                Computation::Raise { exception, .. } => return Some(exception),
                Computation::Try { .. } => return None,
                mut context => id = *hole(&mut context)?,
            }
        }
    }

    /// A closed value, with the name of a definition replaced by what it stands for.
    fn canonical(&self, mut id: ValueId) -> Option<&Value> {
        for _ in 0..=self.definitions.len() {
            let Value::Var(binder) = self[id] else { return Some(&self[id]) };
            let Body::Value(value) = self.definitions.iter().find(|it| it.binder == binder)?.body else {
                break;
            };
            id = value;
        }
        None
    }

    /// `body[values / variables]`, for closed values. The copy binds new variables, so none is bound twice.
    fn substitute(&mut self, bindings: Vec<(BinderId, ValueId)>, body: ComputationId) -> ComputationId {
        Substitution { out: self, values: bindings.into_iter().collect() }.computation(body)
    }
}

/// Where the hole is, if the computation is one layer of an eliminative context.
fn hole(context: &mut Computation) -> Option<&mut ComputationId> {
    match context {
        Computation::Apply { function: inner, .. }
        | Computation::Project { tuple: inner, .. }
        | Computation::Bind { first: inner, .. }
        | Computation::Try { first: inner, .. } => Some(inner),
        _ => None,
    }
}

struct Substitution<'a> {
    out: &'a mut Builder,
    values: FxHashMap<BinderId, ValueId>,
}

impl Substitution<'_> {
    fn value(&mut self, id: ValueId) -> ValueId {
        let mut value = self.out[id].clone();
        deep(|| match &mut value {
            Value::Var(_) | Value::Literal(_) | Value::Param(_) | Value::Nil(_) => {}
            Value::Tuple(parts) | Value::Construct(_, _, parts) => {
                parts.iter_mut().for_each(|it| *it = self.value(*it))
            }
            Value::Cons(head, tail) => (*head, *tail) = (self.value(*head), self.value(*tail)),
            Value::Thunk(body) => *body = self.computation(*body),
        });
        if let Value::Var(binder) = value {
            return self.values.get(&binder).copied().unwrap_or(id);
        }
        let span = self.out.nodes[id.index()].span;
        self.out.at(span).value(value)
    }

    fn computation(&mut self, id: ComputationId) -> ComputationId {
        let mut computation = self.out[id].clone();
        let (binders, values, computations) = parts(&mut computation);
        for binder in binders {
            let original = self.out[*binder].clone();
            let fresh = self.out.binder(&original.name, original.ty);
            self.values.insert(std::mem::replace(binder, fresh), self.out.var(fresh));
        }
        values.into_iter().for_each(|value| *value = self.value(*value));
        computations.into_iter().for_each(|child| *child = deep(|| self.computation(*child)));
        let span = self.out.nodes[id.index()].span;
        self.out.at(span).computation(computation)
    }
}

/// The variables that a computation binds, and its children of each sort.
fn parts(computation: &mut Computation) -> (Vec<&mut BinderId>, Vec<&mut ValueId>, Vec<&mut ComputationId>) {
    match computation {
        Computation::Return(value)
        | Computation::Force(value)
        | Computation::Raise { exception: value, .. } => (vec![], vec![value], vec![]),
        Computation::Bind { binder, first, body } => (vec![binder], vec![], vec![first, body]),
        Computation::Lambda { binder, body } | Computation::Fix { binder, body } => {
            (vec![binder], vec![], vec![body])
        }
        Computation::Apply { function, argument } => (vec![], vec![argument], vec![function]),
        Computation::Tuple(parts) => (vec![], vec![], parts.iter_mut().collect()),
        Computation::Project { tuple: body, .. } | Computation::Charge { body, .. } => {
            (vec![], vec![], vec![body])
        }
        Computation::Split { tuple, binders, body } => {
            (binders.iter_mut().collect(), vec![tuple], vec![body])
        }
        Computation::Calc { binder, operands, body, .. } => {
            (vec![binder], operands.iter_mut().collect(), vec![body])
        }
        Computation::IfZero { test, zero: yes, positive: no } | Computation::If { test, yes, no } => {
            (vec![], vec![test], vec![yes, no])
        }
        Computation::ListCase { list, nil, head, tail, cons } => {
            (vec![head, tail], vec![list], vec![nil, cons])
        }
        Computation::Case { scrutinee, arms, default } => {
            let (fields, bodies): (Vec<_>, Vec<_>) =
                arms.iter_mut().map(|arm| (&mut arm.fields, &mut arm.body)).unzip();
            (
                fields.into_iter().flatten().collect(),
                vec![scrutinee],
                bodies.into_iter().chain(default).collect(),
            )
        }
        Computation::Let { binder, value, body } => (vec![binder], vec![value], vec![body]),
        Computation::LetRec { bindings, body } => {
            let (binders, bound): (Vec<_>, Vec<_>) =
                bindings.iter_mut().map(|(binder, bound)| (binder, bound)).unzip();
            (binders, vec![], bound.into_iter().chain([body]).collect())
        }
        Computation::Try { binder, first, body, exception, handler } => {
            (vec![binder, exception], vec![], vec![first, body, handler])
        }
        Computation::Fail(_) => (vec![], vec![], vec![]),
    }
}
