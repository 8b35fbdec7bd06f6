//! Continuation-passing code, read in direct style.
//!
//! If every path of `f x k` that returns ends by calling `k`, once, then `f x k` does what `k (f x id)` does. So where
//! recursion passes on ever larger closures, the first attempt is a procedure that takes a placeholder for `k` and
//! returns what it would pass to that. The caller then calls the real `k`. If a placeholder is used in any other way,
//! the attempt is given up, and the closures become data.

use recurra_ir::{Span, deep};
use recurra_pcfc_sizeorder::TypeId;

use super::run::{Return, Run, State};
use super::{Key, Source, Specialiser};
use crate::lower::signature;
use crate::paths::{Step, Value, ValueId};
use crate::types::Shape;

/// The placeholder is an unknown function with this name, which no other has.
pub(super) const PLACEHOLDER: &str = "";

/// A call of the placeholder, which may be curried.
#[derive(Clone)]
pub(super) struct Resumption {
    arguments: Vec<ValueId>,
    /// What stands for its result.
    value: ValueId,
    /// How many steps the path had taken at the first argument.
    steps: usize,
}

/// The input of a call that is a continuation.
pub(super) struct Continuation {
    pub(super) position: usize,
    function: ValueId,
    ty: TypeId,
    /// How many arguments it takes.
    count: usize,
}

impl Continuation {
    pub(super) fn shape(&self) -> Shape {
        Shape::Unknown(PLACEHOLDER.into(), self.ty)
    }
}

impl Shape {
    pub(super) fn holds_placeholder(&self) -> bool {
        matches!(self, Shape::Unknown(name, _) if **name == *PLACEHOLDER)
            || deep(|| self.parts().iter().any(Shape::holds_placeholder))
    }
}

impl Key {
    /// The type of the placeholder among the inputs, if there is one.
    fn continuation(&self) -> Option<TypeId> {
        self.inputs.iter().find_map(|input| match input {
            Shape::Unknown(_, ty) if input.holds_placeholder() => Some(*ty),
            _ => None,
        })
    }
}

impl Specialiser<'_> {
    /// Which input of a call is to be taken for a continuation that leads to an `answer`, if any.
    pub(super) fn continuation(
        &mut self,
        source: Source,
        inputs: &[ValueId],
        answer: TypeId,
    ) -> Option<Continuation> {
        if self.query.keeps_closures || self.query.growing.is_empty() {
            return None;
        }
        let mut positions: Vec<usize> = (0..inputs.len()).collect();
        positions.retain(|&at| {
            self.query.growing.contains(&(source, at)) || self.shape_of(inputs[at], 1).holds_placeholder()
        });
        let position = *positions.first()?;
        let ty = match self.out.values[inputs[position]] {
            Value::Closure(lambda, _) => Some(self.module.lambdas[lambda].ty),
            Value::Unknown(_, ty) => Some(ty),
            _ => self.out.types.closures_in(self.out.leaf(inputs[position])),
        };
        let is_only = positions.len() == 1 && !matches!(source, Source::Dispatch(_));
        let Some((ty, types)) =
            ty.filter(|_| is_only).and_then(|ty| Some((ty, self.resumed_with(ty, answer)?)))
        else {
            self.keep_closures();
            return None;
        };
        Some(Continuation { position, function: inputs[position], ty, count: types.len() })
    }

    /// What a procedure with a placeholder returns: the arguments for it.
    pub(super) fn resumption_shape(&mut self, key: &Key, answer: TypeId) -> Option<Shape> {
        let types = self.resumed_with(key.continuation()?, answer)?;
        let mut shapes: Vec<Shape> = types.into_iter().map(|ty| self.out.types.shape(ty)).collect();
        Some(if shapes.len() == 1 { shapes.remove(0) } else { Shape::Tuple(shapes) })
    }

    /// The types of the arguments that a function takes, one by one, until it gives an `answer`.
    fn resumed_with(&self, mut ty: TypeId, answer: TypeId) -> Option<Vec<TypeId>> {
        let mut types = Vec::new();
        while types.is_empty() || ty != answer {
            let (parameters, result) = signature(self.program, ty).filter(|it| it.0.len() == 1)?;
            types.extend(parameters);
            ty = result;
        }
        Some(types)
    }

    /// Gives the attempt up for one without placeholders.
    pub(super) fn keep_closures(&mut self) {
        (self.query.keeps_closures, self.query.is_stale) = (true, true);
    }
}

impl Run<'_, '_> {
    /// Notes a call of the placeholder, or of a partial application of it.
    pub(super) fn resume(
        &mut self,
        function: ValueId,
        result: TypeId,
        arguments: &[ValueId],
        mut state: State,
    ) -> Vec<Return> {
        let mut resumption = match state.resumption.take() {
            _ if !self.handlers.is_empty() => None,
            None => Some(Resumption { arguments: Vec::new(), value: function, steps: state.steps.len() }),
            Some(partial) => (partial.value == function).then_some(partial),
        };
        let Some(Resumption { arguments: given, value, .. }) = &mut resumption else {
            self.specialiser.keep_closures();
            return Vec::new();
        };
        let shape = match signature(self.specialiser.program, result) {
            Some(_) => Shape::Unknown(PLACEHOLDER.into(), result),
            None => self.specialiser.out.types.shape(result),
        };
        given.extend(arguments);
        *value = self.specialiser.fresh(&shape).0;
        let value = *value;
        vec![(State { resumption, ..state }, value)]
    }

    /// What the procedure returns on a path that has come to this value. With a placeholder, the value must be that
    /// of the call of it, and only payments may follow that call: making those earlier costs no run less.
    pub(super) fn returned(&mut self, state: &State, value: ValueId) -> Option<ValueId> {
        let origin = &self.specialiser.origins[self.procedure.0];
        let Some(ty) = origin.key.continuation() else { return Some(value) };
        let count = self.specialiser.resumed_with(ty, origin.answer)?.len();
        let only_pays = |from: usize| state.steps[from..].iter().all(|step| matches!(step, Step::Charge(..)));
        match &state.resumption {
            Some(Resumption { arguments, value: last, steps })
                if *last == value && arguments.len() == count && only_pays(*steps) =>
            {
                Some(if count == 1 {
                    arguments[0]
                } else {
                    self.specialiser.value(Value::Tuple(arguments.clone()))
                })
            }
            _ => {
                self.specialiser.keep_closures();
                None
            }
        }
    }

    /// Calls the real continuation on what a procedure with a placeholder has returned.
    pub(super) fn proceed(
        &mut self,
        Continuation { function, count, .. }: Continuation,
        (state, returned): Return,
        copies: usize,
        span: Option<Span>,
    ) -> Vec<Return> {
        let arguments =
            if count == 1 { vec![returned] } else { self.specialiser.out.values[returned].parts().to_vec() };
        arguments.into_iter().fold(vec![(state, function)], |returns, argument| {
            let copies = copies.saturating_mul(returns.len());
            returns
                .into_iter()
                .flat_map(|(state, it)| self.apply(it, &[argument], state, copies, span))
                .collect()
        })
    }
}
