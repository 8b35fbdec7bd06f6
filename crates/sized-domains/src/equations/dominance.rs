//! Dropping the operands of a maximum that another operand provably dominates.
//!
//! The join at a test makes `append` return `max(m, 1 + S(n - 1, m))`. To see that the second operand wins takes a
//! lemma, `S(n, m) >= m`. Such *floors* are guessed from a function's own equations and proved by induction on its
//! evaluation, which is the rule cpind.

use dashu_int::IBig;

use super::cases::Cases;
use super::facts::{Estimator, Facts};
use super::linear::Linear;
use super::number::{Form, Num, Numbers};

/// The case splits and lemmas that one comparison may try.
const STEPS: u32 = 60;
/// The most floors that are tried for one function.
const MAX_FLOORS: usize = 6;

/// The functions' equations without dominated operands. `order` has callees first. In the paper's model every
/// function is monotone; one that is read exactly need not be.
pub(super) fn prune(
    numbers: &mut Numbers,
    functions: &[Option<Cases>],
    order: &[usize],
    are_monotone: bool,
) -> Vec<Option<Cases>> {
    let mut floors = vec![Vec::new(); functions.len()];
    for (function, cases) in order.iter().filter_map(|it| Some((*it, functions[*it].as_ref()?))) {
        let leaves = cases.leaves();
        floors[function] = candidates(numbers, leaves.iter().map(|leaf| leaf.value));
        loop {
            let prover =
                Prover { estimator: Estimator::new(numbers, functions), floors: &floors, are_monotone };
            let holds = |floor: &Linear| {
                leaves.iter().all(|leaf| prover.proves(leaf.facts, numbers.linear(leaf.value).minus(floor)))
            };
            let Some(false_one) = floors[function].iter().position(|floor| !holds(floor)) else { break };
            floors[function].remove(false_one);
        }
    }
    let prune_value = |numbers: &mut Numbers, facts: &Facts, value: Num| {
        numbers.rebuild(value, |numbers, _, mut form| {
            if let Form::Max(operands) = &mut form {
                Prover { estimator: Estimator::new(numbers, functions), floors: &floors, are_monotone }
                    .prune(facts, operands);
            }
            numbers.make(form)
        })
    };
    functions.iter().map(|cases| Some(cases.as_ref()?.map(numbers, &prune_value))).collect()
}

/// The sums of parameters that a function's equations can give.
fn candidates(numbers: &Numbers, values: impl Iterator<Item = Num>) -> Vec<Linear> {
    let mut found = Vec::new();
    for value in values.map(|value| numbers.linear(value)) {
        let maximum = value.terms.iter().find_map(|(atom, _)| match &numbers[*atom] {
            Form::Max(operands) => {
                Some(operands.iter().map(|it| value.replacing(*atom, &numbers.linear(*it))).collect())
            }
            _ => None,
        });
        for sum in maximum.unwrap_or_else(|| vec![value.clone()]) {
            let is_simple = sum.terms.iter().all(|(atom, _)| matches!(numbers[*atom], Form::Parameter(_)));
            if is_simple && !sum.terms.is_empty() && !found.contains(&sum) && found.len() < MAX_FLOORS {
                found.push(sum);
            }
        }
    }
    found
}

struct Prover<'a> {
    estimator: Estimator<'a>,
    /// For each function, sums of its parameters that it never falls below.
    floors: &'a [Vec<Linear>],
    are_monotone: bool,
}

impl Prover<'_> {
    fn prune(&self, facts: &Facts, operands: &mut Vec<Num>) {
        for operand in operands.clone() {
            let dominates = |other: &Num| {
                *other != operand && self.proves(facts, self.estimator.numbers.difference(*other, operand))
            };
            if operands.iter().any(dominates) {
                operands.retain(|other| *other != operand);
            }
        }
    }

    /// Whether `goal >= 0` is shown.
    fn proves(&self, facts: &Facts, goal: Linear) -> bool {
        self.search(facts, &goal, &mut { STEPS })
    }

    fn search(&self, facts: &Facts, goal: &Linear, steps: &mut u32) -> bool {
        if *steps == 0 {
            return false;
        }
        *steps -= 1;
        if self.estimator.least(facts, goal) >= Some(IBig::ZERO) {
            return true;
        }
        let (taken, added): (Vec<_>, Vec<_>) = goal.terms.iter().partition(|term| term.1 < IBig::ZERO);
        for (small, large) in taken.iter().flat_map(|small| added.iter().map(|large| (small.0, large.0))) {
            if self.is_smaller_call(facts, small, large, steps) {
                return self.search(facts, &goal.replacing(small, &Linear::atom(large)), steps);
            }
        }
        let mut with = |atom: Num, value: &Linear| self.search(facts, &goal.replacing(atom, value), steps);
        // What is taken away is at most one of its ceilings; what is added is at least each of its floors.
        let by_cases =
            taken.iter().map(|term| (term.0, self.ceilings(term.0))).find(|(_, it)| !it.is_empty());
        by_cases.is_some_and(|(atom, ceilings)| ceilings.iter().all(|ceiling| with(atom, ceiling)))
            || added.iter().any(|(atom, _)| match &self.estimator.numbers[*atom] {
                Form::IfZero(..) => self.ceilings(*atom).iter().all(|branch| with(*atom, branch)),
                _ => self.floors(*atom).iter().any(|floor| with(*atom, floor)),
            })
    }

    /// Whether two atoms call one monotone function, the first at arguments that are no greater.
    fn is_smaller_call(&self, facts: &Facts, small: Num, large: Num, steps: &mut u32) -> bool {
        let numbers = self.estimator.numbers;
        let (Form::Call(f, smalls, _), Form::Call(g, larges, _)) = (&numbers[small], &numbers[large]) else {
            return false;
        };
        let mut is_below =
            |(small, large): (&Num, &Num)| self.search(facts, &numbers.difference(*large, *small), steps);
        self.are_monotone && f == g && smalls.iter().zip(larges).all(&mut is_below)
    }

    fn ceilings(&self, atom: Num) -> Vec<Linear> {
        let numbers = self.estimator.numbers;
        let bounds = match &numbers[atom] {
            Form::Max(operands) => operands.clone(),
            Form::IfZero(_, zero, other) => vec![*zero, *other],
            Form::Monus(first, _) | Form::Quotient(first, _) | Form::Remainder(first, _) => vec![*first],
            _ => Vec::new(),
        };
        bounds.into_iter().map(|bound| numbers.linear(bound)).collect()
    }

    fn floors(&self, atom: Num) -> Vec<Linear> {
        let numbers = self.estimator.numbers;
        match &numbers[atom] {
            Form::Max(_) => self.ceilings(atom),
            Form::Monus(a, b) => vec![numbers.difference(*a, *b)],
            Form::Call(function, arguments, _) => {
                let add = |sum: Linear, (atom, factor): &(Num, IBig)| match numbers[*atom] {
                    Form::Parameter(index) => sum.plus_times(factor, &numbers.linear(arguments[index])),
                    _ => unreachable!("a floor is a sum of parameters"),
                };
                let at_arguments =
                    |it: &Linear| it.terms.iter().fold(Linear::constant(it.constant.clone()), add);
                self.floors[*function].iter().map(at_arguments).collect()
            }
            _ => Vec::new(),
        }
    }
}
