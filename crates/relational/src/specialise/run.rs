//! The symbolic evaluator, which follows every path through the code of one procedure.

use std::rc::Rc;

use recurra_ir::{Literal, Span, deep};
use rustc_hash::FxHashMap;

use super::branch::Known;
use super::continuation::Resumption;
use super::{Source, Specialiser};
use crate::code::{Atom, AtomId, Code, CodeId, LambdaId, Var};
use crate::paths::{Compared, Constant, Era, Path, ProcedureId, Step, Value, ValueId};
use crate::types::Leaf;

/// How many paths may share the code that follows them. Past that, branching code becomes a procedure of its own.
pub(super) const MAX_COPIES: usize = 16;
/// How many tests one path may make. The rest of the code then becomes a procedure of its own.
const MAX_TESTS: usize = 24;
/// How many tests and calls together one path may make outside a recursive function. Inside one, a cut would hide
/// from the later calls how their arguments are related.
const MAX_TESTS_AND_CALLS: usize = 24;
/// How many variables the code after a cut for calls may need. With more, passing them on is worse than a long path.
const MAX_PASSED: usize = 256;
/// How many applications lie between two cuts of a deeply nested expression.
const CALLS_PER_CUT: usize = 32;
/// The fewest tests in a row for which paths meet again in code without calls.
const MIN_CHAIN: usize = 6;
/// Code with at most this many nodes is not worth a procedure.
const TRIVIAL_SIZE: usize = 12;
/// The longest string that is worked out from literals.
const MAX_FOLDED_LENGTH: usize = 1_000;

/// A path so far.
#[derive(Clone, Default)]
pub(super) struct State {
    pub(super) steps: Vec<Step>,
    /// What its tests have shown.
    pub(super) known: FxHashMap<ValueId, Known>,
    pub(super) compared: Vec<Compared>,
    pub(super) era: Era,
    /// The partial applications of unknown functions that are paid for, and have not been used.
    pub(super) prepaid: Vec<ValueId>,
    pub(super) resumption: Option<Resumption>,
    pub(super) tests: usize,
    pub(super) calls: usize,
    /// Whether a cut for its calls has been declined.
    pub(super) is_uncut: bool,
    pub(super) span: Option<Span>,
}

/// A path, and the value that it has come to.
pub(super) type Return = (State, ValueId);

/// The variables of one activation. Each is set just before its scope runs, so paths can share the table.
pub(super) type Env = FxHashMap<Var, ValueId>;

pub(super) struct Run<'s, 'a> {
    pub(super) specialiser: &'s mut Specialiser<'a>,
    pub(super) procedure: ProcedureId,
    pub(super) is_free: bool,
    /// For each handler in force, the paths that have raised an exception.
    pub(super) handlers: Vec<Vec<Return>>,
    /// The functions whose bodies are being copied in.
    pub(super) inlining: Vec<LambdaId>,
    /// How many nodes have been run in copied bodies.
    pub(super) inlined: usize,
    /// How many tests of elements have been settled by what their paths knew.
    pub(super) settled: usize,
    pub(super) fuel: usize,
    /// The paths that do not return.
    pub(super) stopped: Vec<Path>,
}

impl<'s, 'a> Run<'s, 'a> {
    pub(super) fn new(
        specialiser: &'s mut Specialiser<'a>,
        procedure: ProcedureId,
        fuel: usize,
    ) -> Run<'s, 'a> {
        let is_free = specialiser.origins[procedure.0].key.is_free;
        let (handlers, inlining, stopped) = (Vec::new(), Vec::new(), Vec::new());
        Run { specialiser, procedure, is_free, handlers, inlining, inlined: 0, settled: 0, fuel, stopped }
    }

    /// Runs the procedure's code on its inputs.
    pub(super) fn body(&mut self, code: CodeId) -> Vec<Return> {
        let inputs = &self.specialiser.origins[self.procedure.0].inputs;
        let mut env = inputs.iter().filter_map(|(variable, value)| Some(((*variable)?, *value))).collect();
        self.run(code, &mut env, State::default(), 1)
    }

    /// All the paths, and the fuel that is left. With none left, some paths may be missing.
    pub(super) fn finish(mut self, returns: Vec<Return>) -> (Vec<Path>, usize) {
        let (shape, mut paths) = (self.specialiser.out.procedures[self.procedure].result.clone(), Vec::new());
        for (state, value) in returns {
            let (Some(value), mut leaves) = (self.returned(&state, value), Vec::new()) else { continue };
            self.specialiser.flatten(value, &shape, &mut leaves);
            paths.push(Path { steps: state.steps, results: Some(leaves), span: state.span });
        }
        paths.append(&mut self.stopped);
        (paths, self.fuel)
    }

    /// The paths through the code that return. It is run on `copies` paths in all.
    pub(super) fn run(
        &mut self,
        mut id: CodeId,
        env: &mut Env,
        mut state: State,
        copies: usize,
    ) -> Vec<Return> {
        loop {
            let node = &self.specialiser.module.nodes[id];
            if !self.spend(1) {
                return Vec::new();
            }
            self.inlined += usize::from(!self.inlining.is_empty());
            if (self.is_long(&mut state, id) || self.is_crowded(id, copies))
                && node.size > TRIVIAL_SIZE
                && self.can_outline(id, env)
            {
                return self.outline(id, env, state, copies);
            }
            let Code::Bind(variable, first, rest) = node.code else {
                return deep(|| self.rule(id, env, state, copies));
            };
            let mut returns = if self.is_deep(first, id) && self.can_outline(first, env) {
                self.outline(first, env, state, copies)
            } else {
                self.joined(first, env, state, copies)
            };
            let copies = copies.saturating_mul(returns.len());
            if returns.len() == 1 {
                let value;
                (id, (state, value)) = (rest, returns.remove(0));
                self.bind(env, variable, value);
                continue;
            }
            let mut all = Vec::new();
            for (state, value) in returns {
                self.bind(env, variable, value);
                all.extend(deep(|| self.run(rest, env, state, copies)));
            }
            return all;
        }
    }

    fn is_recursive(&self) -> bool {
        let source = self.specialiser.origins[self.procedure.0].key.source;
        matches!(source, Source::Body(body) if self.specialiser.module.loops.contains(&body))
    }

    /// Whether to cut off the code that comes first in `whole`. In `l |> f |> g |> ...` nearly all the calls are in
    /// that, at every stage, so there is never a long rest to cut.
    fn is_deep(&self, first: CodeId, whole: CodeId) -> bool {
        let band = |code: CodeId| self.specialiser.module.nodes[code].calls / CALLS_PER_CUT;
        band(first) >= 2 && band(whole) == band(first) + 1 && !self.is_recursive()
    }

    fn is_long(&self, state: &mut State, rest: CodeId) -> bool {
        let has_many_calls =
            !self.is_recursive() && !state.is_uncut && state.tests + state.calls >= MAX_TESTS_AND_CALLS;
        state.is_uncut |= has_many_calls && self.specialiser.module.free_variables(rest).len() > MAX_PASSED;
        state.tests >= MAX_TESTS || (has_many_calls && !state.is_uncut)
    }

    /// Whether the paths are to meet again before this code, which starts with more branches than they have room for.
    /// In `(a && b) || (c && d) || ...` each would otherwise go through the whole chain, with a call at every link.
    /// The cut hides little if the code calls nothing, or would be cut anyway.
    fn is_crowded(&self, id: CodeId, copies: usize) -> bool {
        let nodes = &self.specialiser.module.nodes;
        let Code::Bind(_, first, rest) = nodes[id].code else { return false };
        copies > 1
            && (2..=MAX_COPIES).contains(&nodes[first].forks)
            && copies.saturating_mul(nodes[first].forks) > MAX_COPIES
            && nodes[rest].tests >= if nodes[id].calls > 0 { MAX_TESTS } else { MIN_CHAIN }
    }

    /// Runs code that more code follows, in a procedure of its own if it would multiply the paths too much.
    fn joined(&mut self, id: CodeId, env: &mut Env, state: State, copies: usize) -> Vec<Return> {
        let forks = self.specialiser.module.nodes[id].forks;
        if forks > 1 && copies.saturating_mul(forks) > MAX_COPIES && self.can_outline(id, env) {
            return self.outline(id, env, state, copies);
        }
        deep(|| self.run(id, env, state, copies))
    }

    /// A procedure can neither take nor return a caught outcome.
    fn can_outline(&self, id: CodeId, env: &Env) -> bool {
        let (module, values) = (self.specialiser.module, &self.specialiser.out.values);
        !matches!(module.nodes[id].code, Code::Catch(_))
            && !module.free_variables(id).iter().any(|it| matches!(values[env[it]], Value::Caught(_)))
    }

    fn rule(&mut self, id: CodeId, env: &mut Env, mut state: State, copies: usize) -> Vec<Return> {
        let (node, era) = (&self.specialiser.module.nodes[id], state.era);
        match &node.code {
            Code::Return(atom) => vec![(state, self.atom(*atom, env, era))],
            Code::Bind(..) => self.run(id, env, state, copies),
            Code::Charge(amount) => {
                let amount = self.atom(*amount, env, era);
                self.charge(&mut state, amount, node.span);
                vec![(state, amount)]
            }
            Code::Call(function, arguments) => {
                let (function, arguments) = (self.atom(*function, env, era), self.atoms(arguments, env, era));
                self.apply(function, &arguments, state, copies, node.span)
            }
            Code::Global(index) => self.global(*index, state, node.span),
            Code::If(test, yes, no) => self.condition(*test, [*yes, *no], env, state, copies),
            Code::Case(scrutinee, arms, default) => self.case(*scrutinee, arms, *default, env, state, copies),
            Code::Raise(exception) => {
                let exception = self.atom(*exception, env, era);
                self.raise(state, exception)
            }
            Code::Fail => self.stop(state),
            Code::Catch(body) => {
                self.handlers.push(Vec::new());
                let returned =
                    self.joined(*body, env, state, copies).into_iter().map(|(it, value)| (it, Ok(value)));
                let raised = self.handlers.pop().into_iter().flatten().map(|(it, value)| (it, Err(value)));
                returned
                    .chain(raised)
                    .map(|(it, outcome)| (it, self.specialiser.value(Value::Caught(outcome))))
                    .collect()
            }
            Code::Outcome { caught, returned, raised } => {
                let caught = self.atom(*caught, env, era);
                let (value, (variable, body)) = match (&self.specialiser.out.values[caught], raised) {
                    (Value::Caught(Ok(value)), _) => (*value, *returned),
                    (Value::Caught(Err(exception)), Some(raised)) => (*exception, *raised),
                    (Value::Caught(Err(exception)), None) => return self.raise(state, *exception),
                    _ => return self.give_up(),
                };
                self.bind(env, variable, value);
                self.run(body, env, state, copies)
            }
            Code::Free(body) => {
                let was_free = std::mem::replace(&mut self.is_free, true);
                let returns = self.joined(*body, env, state, copies);
                self.is_free = was_free;
                returns
            }
            Code::Any(bound) => {
                let bound = bound.map(|bound| self.atom(bound, env, era));
                let value = self.choose(&mut state, node.ty, &Rc::from("unknown"), bound);
                vec![(state, value)]
            }
            Code::Refuse(name, reason) => self.refuse(id, name, reason, state, node.span),
        }
    }

    pub(super) fn atom(&mut self, id: AtomId, env: &Env, era: Era) -> ValueId {
        let module = self.specialiser.module;
        let value = match &module.atoms[id] {
            Atom::Var(variable) => return env[variable],
            Atom::Literal(literal) => Value::Literal(literal.clone()),
            Atom::Param(index) => Value::Constant(Constant::Param(*index)),
            Atom::Closure(lambda) => {
                let captures = &module.lambdas[*lambda].captures;
                self.spend(captures.len() / 8);
                Value::Closure(*lambda, captures.iter().map(|variable| env[variable]).collect())
            }
            Atom::Tuple(parts) => Value::Tuple(self.atoms(parts, env, era)),
            Atom::Project(index, tuple) => {
                let tuple = self.atoms(&[*tuple], env, era)[0];
                if let Value::Tuple(parts) = &self.specialiser.out.values[tuple] {
                    return parts[*index];
                }
                self.give_up();
                Value::Symbol(Leaf::Opaque)
            }
            Atom::Construct(ty, constructor, fields) => {
                let (fields, data) = (self.atoms(fields, env, era), self.specialiser.out.types.data(*ty));
                let shapes = self.specialiser.out.types.data[data].constructors[*constructor].fields.clone();
                let mut leaves = Vec::new();
                for (field, shape) in fields.into_iter().zip(&shapes) {
                    self.specialiser.flatten(field, shape, &mut leaves);
                }
                Value::Construct(data, *constructor, leaves)
            }
            Atom::Prim(prim, operands) => {
                let operands = self.atoms(operands, env, era);
                let folded = self.literals(&operands).and_then(|literals| prim.apply(&literals).ok());
                let is_short =
                    |it: &Literal| !matches!(it, Literal::String(text) if text.len() > MAX_FOLDED_LENGTH);
                folded.filter(is_short).map_or(Value::Prim(*prim, operands), Value::Literal)
            }
            Atom::Compare(comparison, operands, _) => {
                let operands = deep(|| operands.map(|operand| self.atom(operand, env, era)));
                match self.literals(&operands).and_then(|literals| literals[0].compare(&literals[1])) {
                    Some(order) => Value::Literal(Literal::Bool(comparison.holds(order))),
                    None => Value::Compare(*comparison, operands),
                }
            }
            Atom::Order(operands, _) => {
                Value::Order(deep(|| operands.map(|operand| self.atom(operand, env, era))))
            }
            Atom::Length(list) => Value::Length(self.atoms(&[*list], env, era)[0]),
        };
        let value = self.specialiser.value(value);
        if let Atom::Compare(.., ty) | Atom::Order(_, ty) = module.atoms[id]
            && self.specialiser.out.types.is_changeable(ty)
        {
            self.specialiser.out.eras.insert(value, era);
        }
        value
    }

    fn atoms(&mut self, atoms: &[AtomId], env: &Env, era: Era) -> Vec<ValueId> {
        deep(|| atoms.iter().map(|atom| self.atom(*atom, env, era)).collect())
    }

    /// The values, if all are literals of a size that is cheap to compute with.
    fn literals(&self, values: &[ValueId]) -> Option<Vec<Literal>> {
        let literal = |value: &ValueId| match &self.specialiser.out.values[*value] {
            Value::Literal(Literal::Nat(number)) if u128::try_from(&number.0).is_err() => None,
            Value::Literal(literal) => Some(literal.clone()),
            _ => None,
        };
        values.iter().map(literal).collect()
    }

    /// Sets a variable. A parameter that has only a description takes the variable's name, unless another has it.
    pub(super) fn bind(&mut self, env: &mut Env, variable: Var, value: ValueId) {
        let name = &self.specialiser.module.names[variable];
        let out = &self.specialiser.out;
        if self.is_in_own_text()
            && let Some(name) = name
            && out.labels.get(&value).is_some_and(|label| !label.is_name())
            && !out.procedures[self.procedure].parameters.iter().any(|other| out.labels[other] == *name)
        {
            self.specialiser.out.labels.insert(value, name.clone());
        }
        env.insert(variable, value);
    }

    /// Whether the code at hand is the procedure's own. That of a query's procedure is copied in.
    fn is_in_own_text(&self) -> bool {
        let is_entry = self.specialiser.origins[self.procedure.0].key.source == Source::Entry;
        self.inlining.len() <= usize::from(is_entry)
    }

    pub(super) fn charge(&mut self, state: &mut State, amount: ValueId, span: Option<Span>) {
        if !self.is_free {
            state.steps.push(Step::Charge(amount, span));
        }
    }

    pub(super) fn raise(&mut self, state: State, exception: ValueId) -> Vec<Return> {
        let Some(handler) = self.handlers.last_mut() else { return self.stop(state) };
        handler.push((state, exception));
        Vec::new()
    }

    pub(super) fn stop(&mut self, state: State) -> Vec<Return> {
        if state.resumption.is_some() {
            self.specialiser.keep_closures();
        }
        self.stopped.push(Path { steps: state.steps, results: None, span: state.span });
        Vec::new()
    }

    /// A copy of the path, for one side of a choice.
    pub(super) fn fork(&mut self, state: &State) -> State {
        self.spend(state.steps.len() / 4);
        State { tests: state.tests + 1, ..state.clone() }
    }

    /// Whether fuel is left after this work.
    pub(super) fn spend(&mut self, work: usize) -> bool {
        self.fuel = self.fuel.saturating_sub(work);
        self.fuel > 0
    }

    /// Makes the procedure unknown. This happens only where a value was too large to be followed.
    pub(super) fn give_up(&mut self) -> Vec<Return> {
        self.fuel = 0;
        Vec::new()
    }
}
