//! Tests and matches, which split a path unless it has settled them already.

use std::rc::Rc;

use recurra_ir::{Comparison, Literal};

use super::order;
use super::run::{Env, Return, Run, State};
use crate::code::{Arm, AtomId, CodeId};
use crate::paths::{Compared, Era, Step, Value, ValueId};
use crate::types::{DataId, Leaf};

/// What a path has found out about a value.
#[derive(Clone)]
pub(super) enum Known {
    Truth(bool),
    /// Its constructor and the leaves of its fields.
    Is(usize, Vec<ValueId>),
    IsNot(Rc<[usize]>),
}

/// A path, with the constructor and the leaves that a value has on it, if that is one of those asked for.
type Split = (State, Option<(usize, Vec<ValueId>)>);

impl Run<'_, '_> {
    pub(super) fn condition(
        &mut self,
        test: AtomId,
        [yes, no]: [CodeId; 2],
        env: &mut Env,
        state: State,
        copies: usize,
    ) -> Vec<Return> {
        let (test, mut returns) = (self.atom(test, env, state.era), Vec::new());
        for (mut state, holds) in self.decide(test, state) {
            state.known.insert(test, Known::Truth(holds));
            returns.extend(self.branch(if holds { yes } else { no }, env, state, copies));
        }
        returns
    }

    pub(super) fn case(
        &mut self,
        scrutinee: AtomId,
        arms: &[Arm],
        default: Option<CodeId>,
        env: &mut Env,
        state: State,
        copies: usize,
    ) -> Vec<Return> {
        let scrutinee = self.atom(scrutinee, env, state.era);
        let Leaf::Data(data) = self.specialiser.out.leaf(scrutinee) else { return self.give_up() };
        let mut arms: Vec<&Arm> = arms.iter().collect();
        arms.sort_by_key(|arm| arm.constructor);
        let constructors: Vec<usize> = arms.iter().map(|arm| arm.constructor).collect();
        let mut returns = Vec::new();
        for (state, found) in self.split(scrutinee, data, &constructors, state) {
            let body = found.and_then(|(constructor, leaves)| {
                let arm = arms[constructors.binary_search(&constructor).ok()?];
                for (variable, field) in
                    arm.fields.iter().zip(self.specialiser.fields(data, constructor, &leaves))
                {
                    self.bind(env, *variable, field);
                }
                Some(arm.body)
            });
            returns.extend(match body.or(default) {
                Some(body) => self.branch(body, env, state, copies),
                None => self.stop(state),
            });
        }
        returns
    }

    fn branch(&mut self, body: CodeId, env: &mut Env, mut state: State, copies: usize) -> Vec<Return> {
        if self.inlining.len() <= 1 {
            state.span = self.specialiser.module.nodes[body].span.or(state.span);
        }
        self.run(body, env, state, copies)
    }

    /// The paths on which a truth value is true and false.
    fn decide(&mut self, test: ValueId, state: State) -> Vec<(State, bool)> {
        match (state.known.get(&test), &self.specialiser.out.values[test]) {
            (Some(&Known::Truth(holds)), _) => self.settle(state, holds),
            (_, &Value::Literal(Literal::Bool(holds))) => vec![(state, holds)],
            (_, Value::Compare(comparison, operands)) => {
                self.compare(*comparison, *operands, self.specialiser.out.eras.get(&test).copied(), state)
            }
            _ => {
                let [yes, no] =
                    [true, false].map(|it| self.specialiser.value(Value::Literal(Literal::Bool(it))));
                self.either(&state, [yes, no].map(|truth| Step::Test(Comparison::Eq, [test, truth])))
            }
        }
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        operands: [ValueId; 2],
        era: Option<Era>,
        state: State,
    ) -> Vec<(State, bool)> {
        let out = &self.specialiser.out;
        let is_equality = matches!(comparison, Comparison::Eq | Comparison::Ne);
        let swapped = [operands[1], operands[0]];
        let guess = [true, false].map(|holds| Step::Guess(Compared { comparison, operands, era, holds }));
        let steps = match (out.leaf(operands[0]), operands.map(|operand| &out.values[operand])) {
            // `compare a b < 0` is `a < b`, unless a float may be involved.
            (_, [Value::Order(ordered), Value::Literal(Literal::Int(zero))]) if zero.0.is_zero() => {
                if out.leaf(ordered[0]).is_totally_ordered() {
                    return self.compare(comparison, *ordered, None, state);
                }
                guess
            }
            (Leaf::Natural | Leaf::Integer | Leaf::Bool, _) => {
                [comparison, comparison.negated()].map(|comparison| Step::Test(comparison, operands))
            }
            // `xs = []` is a match.
            (Leaf::Data(data), [_, Value::Construct(_, constructor, _)])
                if is_equality && out.types.data[data].constructors[*constructor].fields.is_empty() =>
            {
                let constructor = *constructor;
                let holds = |found: Option<(usize, _)>| {
                    found.is_some_and(|(found, _)| found == constructor) == (comparison == Comparison::Eq)
                };
                let splits = self.split(operands[0], data, &[constructor], state);
                return splits.into_iter().map(|(state, found)| (state, holds(found))).collect();
            }
            (Leaf::Data(_), [Value::Construct(..), Value::Symbol(_)])
            | (Leaf::Text, [Value::Literal(_), Value::Symbol(_)])
                if is_equality =>
            {
                return self.compare(comparison, swapped, era, state);
            }
            (Leaf::Text, [_, Value::Literal(Literal::String(text))]) if is_equality && text.is_empty() => {
                let lengths = operands.map(|operand| self.specialiser.value(Value::Length(operand)));
                [comparison, comparison.negated()].map(|comparison| Step::Test(comparison, lengths))
            }
            _ => guess,
        };
        if let Some(holds) = order::outcome(&self.specialiser.out, &state.compared, comparison, operands, era)
        {
            return self.settle(state, holds);
        }
        let mut sides = self.either(&state, steps);
        for (state, holds) in &mut sides {
            state.compared.push(Compared { comparison, operands, era, holds: *holds });
        }
        sides
    }

    fn settle(&mut self, state: State, holds: bool) -> Vec<(State, bool)> {
        self.settled += 1;
        vec![(state, holds)]
    }

    fn either(&mut self, state: &State, steps: [Step; 2]) -> Vec<(State, bool)> {
        let side = |(step, holds)| {
            let mut state = self.fork(state);
            state.steps.push(step);
            (state, holds)
        };
        steps.into_iter().zip([true, false]).map(side).collect()
    }

    /// One path for each of the `wanted` constructors, which are in order, and one for all the others.
    fn split(&mut self, value: ValueId, data: DataId, wanted: &[usize], state: State) -> Vec<Split> {
        let excluded: Rc<[usize]> = match (state.known.get(&value), &self.specialiser.out.values[value]) {
            (Some(Known::Is(constructor, leaves)), _) | (_, Value::Construct(_, constructor, leaves)) => {
                let found = Some((*constructor, leaves.clone()));
                let data = &self.specialiser.out.types.data[data];
                let is_choice = !data.is_recursive() && data.constructors.len() > 1;
                self.settled += usize::from(is_choice && state.known.contains_key(&value));
                return vec![(state, found)];
            }
            (Some(Known::IsNot(excluded)), _) => excluded.clone(),
            _ => Rc::default(),
        };
        let all = 0..self.specialiser.out.types.data[data].constructors.len();
        self.spend(all.len() / 8);
        let (mut named, others): (Vec<usize>, Vec<usize>) = all
            .clone()
            .filter(|it| excluded.binary_search(it).is_err())
            .partition(|it| wanted.binary_search(it).is_ok());
        let mut splits = Vec::new();
        if others.len() == 1 {
            named.extend(&others);
        }
        for constructor in named {
            let mut state = self.fork(&state);
            state.tests -= usize::from(all.len() == 1);
            let leaves = self.open(&mut state, value, data, constructor);
            splits.push((state, Some((constructor, leaves))));
        }
        if others.len() > 1 {
            let mut state = self.fork(&state);
            let constructors: Rc<[usize]> = all.filter(|it| others.binary_search(it).is_err()).collect();
            state.known.insert(value, Known::IsNot(constructors.clone()));
            state.steps.push(Step::Exclude { symbol: value, constructors });
            splits.push((state, None));
        }
        splits
    }

    /// Takes a symbol to have this constructor. Returns the leaves of its fields.
    pub(super) fn open(
        &mut self,
        state: &mut State,
        symbol: ValueId,
        data: DataId,
        constructor: usize,
    ) -> Vec<ValueId> {
        let leaves = self.specialiser.out.types.data[data].constructors[constructor].leaves.clone();
        let fields = self.specialiser.symbols(leaves);
        state.known.insert(symbol, Known::Is(constructor, fields.clone()));
        state.steps.push(Step::Match { symbol, constructor, fields: fields.clone() });
        fields
    }
}
