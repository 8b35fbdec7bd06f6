//! Calls: a function's body is copied in, or becomes a procedure, or is paid for by name.

use std::rc::Rc;

use recurra_ir::{Span, deep};
use recurra_pcfc_sizeorder::TypeId;

use super::branch::Known;
use super::continuation::PLACEHOLDER;
use super::layout::MAX_REPEATS;
use super::run::{Env, MAX_COPIES, Return, Run, State};
use super::{Header, Key, PROCEDURE_WORK, Source, Specialiser, WORK_PER_NODE};
use crate::code::{Code, CodeId, LambdaId, Var};
use crate::label::Label;
use crate::lower::signature;
use crate::paths::{Constant, Step, Value, ValueId};
use crate::types::Leaf;

/// How many bodies may be copied into one another.
const MAX_INLINING_DEPTH: usize = 24;
/// How many of those may branch.
const MAX_BRANCHING_DEPTH: usize = 4;
/// How many nodes of other functions one procedure runs before it calls them instead.
const MAX_INLINED_WORK: usize = 20_000;

impl Run<'_, '_> {
    pub(super) fn apply(
        &mut self,
        function: ValueId,
        arguments: &[ValueId],
        state: State,
        copies: usize,
        span: Option<Span>,
    ) -> Vec<Return> {
        match self.specialiser.out.values[function].clone() {
            Value::Closure(id, captures) => {
                let lambda = &self.specialiser.module.lambdas[id];
                let (variables, inputs) =
                    ([&lambda.captures[..], &lambda.parameters].concat(), [&captures, arguments].concat());
                if self.should_inline(id, copies) {
                    return self.inline(id, &variables, &inputs, state, copies);
                }
                if let Some(returns) = self.peel(id, &variables, &inputs, &state, copies) {
                    return returns;
                }
                let header =
                    Header { span: lambda.span, variables, ..self.header(&lambda.name, lambda.body) };
                self.call(Source::Body(lambda.body), header, &inputs, state, copies, span)
            }
            Value::Unknown(name, ty) if let Some((_, result)) = signature(self.specialiser.program, ty) => {
                match &*name {
                    PLACEHOLDER => self.resume(function, result, arguments, state),
                    _ => self.apply_unknown(function, &name, result, state, span),
                }
            }
            Value::Construct(data, constructor, leaves) => {
                let closure = self.specialiser.fields(data, constructor, &leaves)[0];
                self.apply(closure, arguments, state, copies, span)
            }
            Value::Symbol(Leaf::Data(data))
                if let Some(ty) = self.specialiser.out.types.closures_in(Leaf::Data(data))
                    && let Some((_, result)) = signature(self.specialiser.program, ty) =>
            {
                let caller = Some(self.procedure);
                let header = Header { name: "apply".to_owned(), span, variables: Vec::new(), result, caller };
                self.call(
                    Source::Dispatch(data),
                    header,
                    &[&[function], arguments].concat(),
                    state,
                    copies,
                    span,
                )
            }
            _ => self.give_up(),
        }
    }

    fn inline(
        &mut self,
        id: LambdaId,
        variables: &[Var],
        inputs: &[ValueId],
        state: State,
        copies: usize,
    ) -> Vec<Return> {
        let mut env = variables.iter().copied().zip(inputs.iter().copied()).collect();
        self.inlining.push(id);
        let returns = self.run(self.specialiser.module.lambdas[id].body, &mut env, state, copies);
        self.inlining.pop();
        returns
    }

    /// Copies in the first round of a loop, if what the path knows of the first element settles a test there. Sizes
    /// alone would not show that `span (fun y -> y = x) (x :: rest)` takes at least one element.
    fn peel(
        &mut self,
        id: LambdaId,
        variables: &[Var],
        inputs: &[ValueId],
        state: &State,
        copies: usize,
    ) -> Option<Vec<Return>> {
        let lambda = &self.specialiser.module.lambdas[id];
        let is_own = self.specialiser.origins[self.procedure.0].key.source == Source::Body(lambda.body);
        let is_opened = |input: &ValueId| {
            self.specialiser.out.types.is_container(self.specialiser.out.leaf(*input))
                && matches!(state.known.get(input), Some(Known::Is(_, fields)) if !fields.is_empty())
        };
        let fits = lambda.is_small && self.fits(id, copies) && self.inlining.len() < MAX_INLINING_DEPTH;
        if !self.specialiser.module.loops.contains(&lambda.body)
            || !fits
            || is_own
            || self.inlining.contains(&id)
            || !inputs.iter().any(is_opened)
        {
            return None;
        }
        let (settled, stopped, raised) =
            (self.settled, self.stopped.len(), self.handlers.last().map(Vec::len));
        self.spend(state.steps.len() / 4);
        let returns = self.inline(id, variables, inputs, state.clone(), copies);
        if self.settled > settled {
            return Some(returns);
        }
        self.stopped.truncate(stopped);
        self.handlers.last_mut().zip(raised).into_iter().for_each(|(paths, count)| paths.truncate(count));
        None
    }

    /// Whether there is room for the paths of a function's body, on each of so many paths.
    fn fits(&self, id: LambdaId, copies: usize) -> bool {
        let module = self.specialiser.module;
        let forks = |id: LambdaId| module.nodes[module.lambdas[id].body].forks;
        let may_branch = self.inlining.iter().filter(|it| forks(**it) > 1).count() < MAX_BRANCHING_DEPTH
            && copies.saturating_mul(forks(id)) <= MAX_COPIES;
        self.inlined < MAX_INLINED_WORK && (forks(id) <= 1 || may_branch)
    }

    /// A function that returns a function is copied in wherever possible, so that its result stays known.
    fn should_inline(&self, id: LambdaId, copies: usize) -> bool {
        let (module, types) = (self.specialiser.module, &self.specialiser.out.types);
        let (lambda, body) = (&module.lambdas[id], &module.nodes[module.lambdas[id].body]);
        if module.loops.contains(&lambda.body) || self.inlining.len() >= MAX_INLINING_DEPTH {
            return false;
        }
        module.next_stage(id).is_some()
            || (self.fits(id, copies) && (lambda.is_small || types.holds_functions(body.ty)))
    }

    /// The paths of a call of a closure that is data, for one of its constructors.
    pub(super) fn dispatch(&mut self, constructor: usize) -> Vec<Return> {
        let origin = &self.specialiser.origins[self.procedure.0];
        let Source::Dispatch(data) = origin.key.source else { return self.give_up() };
        let inputs: Vec<ValueId> = origin.inputs.iter().map(|(_, value)| *value).collect();
        self.specialiser.out.labels.insert(inputs[0], Label::description("the function"));
        let mut state = State::default();
        let leaves = self.open(&mut state, inputs[0], data, constructor);
        let closure = self.specialiser.fields(data, constructor, &leaves)[0];
        if let Value::Closure(lambda, _) = self.specialiser.out.values[closure] {
            state.span = self.specialiser.module.lambdas[lambda].span;
        }
        let span = state.span;
        self.apply(closure, &inputs[1..], state, 1, span)
    }

    /// `cost(f)` covers a call of `f` on all its curried arguments. It is paid at the first, and again wherever a
    /// partial application may be used a second time.
    fn apply_unknown(
        &mut self,
        function: ValueId,
        name: &Rc<str>,
        result: TypeId,
        mut state: State,
        span: Option<Span>,
    ) -> Vec<Return> {
        if let Some(position) = state.prepaid.iter().position(|it| *it == function) {
            state.prepaid.swap_remove(position);
        } else {
            let cost = self.specialiser.value(Value::Constant(Constant::Cost(name.clone())));
            self.charge(&mut state, cost, span);
        }
        state.steps.push(Step::Interference);
        state.era = self.specialiser.new_era();
        self.may_raise(&state, None, Some(name));
        self.note_raiser(name);
        let bound = self.specialiser.value(Value::Constant(Constant::Size(name.clone())));
        let value = self.choose(&mut state, result, name, Some(bound));
        if let Value::Unknown(..) = self.specialiser.out.values[value] {
            state.prepaid.push(value);
        }
        vec![(state, value)]
    }

    /// Notes that an unknown function may raise closures to a handler in any caller. A later query must note it
    /// again, so it cannot share this procedure.
    fn note_raiser(&mut self, name: &Rc<str>) {
        let Specialiser { program, out, query, .. } = &mut *self.specialiser;
        if program.exception.is_some_and(|exception| out.types.holds_functions(exception)) {
            out.types.used_functions = true;
            query.raisers.insert(name.clone());
        }
    }

    /// Any value of a type, whose functions are unknown ones of this name.
    pub(super) fn choose(
        &mut self,
        state: &mut State,
        ty: TypeId,
        name: &Rc<str>,
        bound: Option<ValueId>,
    ) -> ValueId {
        let shape = self.specialiser.foreign(ty, name);
        let (value, symbols) = self.specialiser.fresh(&shape);
        state.steps.push(Step::Choose { symbols, bound });
        value
    }

    /// Gives the handler in force, if there is one, the path that takes `step` and then has any exception.
    fn may_raise(&mut self, state: &State, step: Option<Step>, unknown: Option<&Rc<str>>) {
        let Some(ty) = self.specialiser.program.exception.filter(|_| !self.handlers.is_empty()) else {
            return;
        };
        let mut state = self.fork(state);
        state.steps.extend(step);
        let shape = match unknown {
            Some(name) => self.specialiser.foreign(ty, name),
            None => self.specialiser.out.types.shape(ty),
        };
        let (exception, symbols) = self.specialiser.fresh(&shape);
        state.steps.push(Step::Choose { symbols, bound: None });
        self.raise(state, exception);
    }

    /// Makes code a procedure of its own, and calls it.
    pub(super) fn outline(&mut self, code: CodeId, env: &Env, state: State, copies: usize) -> Vec<Return> {
        let module = self.specialiser.module;
        let owner = match self.inlining.last() {
            Some(lambda) => &module.lambdas[*lambda].name,
            None => &self.specialiser.out.procedures[self.procedure].name,
        };
        let variables = module.free_variables(code).to_vec();
        let inputs: Vec<ValueId> = variables.iter().map(|variable| env[variable]).collect();
        let header =
            Header { variables, ..self.header(&format!("{}_part", owner.trim_end_matches("_part")), code) };
        self.call(Source::Part(code), header, &inputs, state, copies, module.nodes[code].span)
    }

    /// The value of a top-level definition, which is worked out before the call and so costs nothing.
    pub(super) fn global(&mut self, index: usize, state: State, span: Option<Span>) -> Vec<Return> {
        let code = self.specialiser.module.globals[index];
        if let Code::Refuse(name, reason) = &self.specialiser.module.nodes[code].code {
            return self.refuse(code, name, reason, state, span);
        }
        if let Some(value) = self.constant(index) {
            return vec![(state, value)];
        }
        let header = self.header(&self.specialiser.program.definitions[index].interface.name, code);
        let was_free = std::mem::replace(&mut self.is_free, true);
        let returns = self.call(Source::Part(code), header, &[], state, 1, span);
        self.is_free = was_free;
        returns
    }

    /// The value of a top-level definition, if working it out leaves one path without steps.
    fn constant(&mut self, index: usize) -> Option<ValueId> {
        let specialiser = &mut *self.specialiser;
        if let Some(known) = specialiser.globals.get(&index) {
            specialiser.out.types.used_functions |= specialiser.query.globals.contains(&index);
            return *known;
        }
        specialiser.globals.insert(index, None);
        let used_before = std::mem::take(&mut specialiser.out.types.used_functions);
        let code = specialiser.module.globals[index];
        let fuel = PROCEDURE_WORK + WORK_PER_NODE * specialiser.module.nodes[code].size;
        // Anything may have happened between this definition and a call that uses it.
        let state = State { era: specialiser.new_era(), ..State::default() };
        let mut run = Run { is_free: true, ..Run::new(specialiser, self.procedure, fuel) };
        let returns = deep(|| run.run(code, &mut Env::default(), state, 1));
        let value = match returns.as_slice() {
            [(state, value)] if state.steps.is_empty() && run.stopped.is_empty() && run.fuel > 0 => {
                Some(*value)
            }
            _ => None,
        };
        specialiser.globals.insert(index, value);
        if specialiser.out.types.used_functions {
            specialiser.query.globals.insert(index);
        }
        specialiser.out.types.used_functions |= used_before;
        value
    }

    /// Ends the path with a call of a procedure of which nothing is known.
    pub(super) fn refuse(
        &mut self,
        code: CodeId,
        name: &str,
        reason: &str,
        mut state: State,
        span: Option<Span>,
    ) -> Vec<Return> {
        let key = Key { source: Source::Refusal(code), inputs: Vec::new(), is_free: false };
        let callee = self.specialiser.procedure(key, self.header(name, code));
        self.specialiser.out.procedures[callee].refusal = Some(reason.to_owned());
        state.steps.push(Step::Call { callee, arguments: Vec::new(), results: None, span });
        self.stop(state)
    }

    fn header(&self, name: &str, code: CodeId) -> Header {
        let node = &self.specialiser.module.nodes[code];
        let caller = Some(self.procedure);
        Header { name: name.to_owned(), span: node.span, variables: Vec::new(), result: node.ty, caller }
    }

    fn call(
        &mut self,
        source: Source,
        header: Header,
        inputs: &[ValueId],
        mut state: State,
        copies: usize,
        span: Option<Span>,
    ) -> Vec<Return> {
        let specialiser = &mut *self.specialiser;
        let continuation = specialiser.continuation(source, inputs, header.result);
        let (mut shapes, mut arguments) = (Vec::new(), Vec::new());
        for (index, input) in inputs.iter().enumerate() {
            if let Some(continuation) = continuation.as_ref().filter(|it| it.position == index) {
                shapes.push(continuation.shape());
                continue;
            }
            let repeats = if specialiser.query.growing.contains(&(source, index)) { 0 } else { MAX_REPEATS };
            let shape = specialiser.shape_of(*input, repeats);
            if shape.holds_placeholder() {
                specialiser.keep_closures();
            }
            specialiser.flatten(*input, &shape, &mut arguments);
            shapes.push(shape);
        }
        if shapes.iter().any(|shape| specialiser.may_hold_unknown(shape)) {
            state.era = specialiser.new_era();
        }
        let callee = specialiser.procedure(Key { source, inputs: shapes, is_free: self.is_free }, header);
        let result = specialiser.out.procedures[callee].result.clone();
        let (value, results) = specialiser.fresh(&result);
        self.spend(arguments.len() + results.len());
        if !self.handlers.is_empty() {
            self.specialiser.query.handles_calls = true;
            self.may_raise(
                &state,
                Some(Step::Call { callee, arguments: arguments.clone(), results: None, span }),
                None,
            );
        }
        state.steps.push(Step::Call { callee, arguments, results: Some(results), span });
        state.calls += 1;
        match continuation {
            Some(continuation) => deep(|| self.proceed(continuation, (state, value), copies, span)),
            None => vec![(state, value)],
        }
    }
}
