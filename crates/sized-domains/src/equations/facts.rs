//! What the tests on the way to an equation say, and the lower bounds that follow.

use std::cell::Cell;

use dashu_base::DivEuclid;
use dashu_int::IBig;

use super::cases::Cases;
use super::linear::Linear;
use super::number::{Form, Num, Numbers};

/// The atoms that one question may look at.
const STEPS: u32 = 400;
/// How many calls deep a lower bound looks into other functions.
const CALL_DEPTH: u32 = 2;

/// `difference <= 0`, or `difference = 0`.
#[derive(Clone, Debug)]
pub(super) struct Test {
    pub difference: Linear,
    pub is_equality: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    at_least_zero: Vec<Linear>,
    not_zero: Vec<Linear>,
}

/// Works out bounds within a budget. An answer that it cannot find is a weaker one.
pub(super) struct Estimator<'a> {
    pub numbers: &'a Numbers,
    /// The equations of those functions that have them by now.
    functions: &'a [Option<Cases>],
    steps: Cell<u32>,
}

impl Test {
    /// The test that a number is zero.
    pub fn of(numbers: &Numbers, test: Num) -> Test {
        match numbers[test] {
            Form::Monus(a, b) => Test { difference: numbers.difference(a, b), is_equality: false },
            Form::Differ(a, b) => Test { difference: numbers.difference(a, b), is_equality: true },
            _ => Test { difference: numbers.linear(test), is_equality: false },
        }
    }
}

impl Facts {
    /// These facts, and that a test came out so.
    pub fn assuming(&self, numbers: &Numbers, test: &Test, holds: bool) -> Facts {
        let (mut facts, difference, one) = (self.clone(), &test.difference, Linear::constant(1));
        match (test.is_equality, holds) {
            (false, true) => facts.at_least_zero.push(difference.negated()),
            (false, false) => facts.at_least_zero.push(difference.minus(&one)),
            (true, true) => facts.at_least_zero.extend([difference.clone(), difference.negated()]),
            (true, false) => facts.not_zero.extend([difference.clone(), difference.negated()]),
        }
        for value in facts.not_zero.clone() {
            if facts.least(numbers, &value) == Some(IBig::ZERO) {
                facts.at_least_zero.push(value.minus(&one));
            }
        }
        facts
    }

    /// How a test comes out, if that follows.
    pub fn decide(&self, numbers: &Numbers, test: &Test) -> Option<bool> {
        let reaches = |value: &Linear, bound: i8| self.least(numbers, value) >= Some(bound.into());
        let (above, below) = (&test.difference, &test.difference.negated());
        if reaches(above, 1) || (test.is_equality && (reaches(below, 1) || self.not_zero.contains(above))) {
            return Some(false);
        }
        (reaches(below, 0) && (!test.is_equality || reaches(above, 0))).then_some(true)
    }

    /// A lower bound that knows nothing of calls.
    pub fn least(&self, numbers: &Numbers, value: &Linear) -> Option<IBig> {
        Estimator::new(numbers, &[]).least(self, value)
    }

    /// The one value that an atom can have.
    pub fn value(&self, atom: Num) -> Option<IBig> {
        self.greatest(atom).filter(|greatest| *greatest == self.stated_least(atom))
    }

    /// The facts `sign * atom + constant >= 0`, by their constants.
    fn about(&self, atom: Num, sign: IBig) -> impl Iterator<Item = &IBig> {
        let terms = [(atom, sign)];
        self.at_least_zero.iter().filter(move |fact| fact.terms == terms).map(|fact| &fact.constant)
    }

    fn stated_least(&self, atom: Num) -> IBig {
        self.about(atom, IBig::ONE).map(|constant| -constant).fold(IBig::ZERO, IBig::max)
    }

    fn greatest(&self, atom: Num) -> Option<IBig> {
        self.about(atom, IBig::NEG_ONE).min().cloned()
    }
}

impl<'a> Estimator<'a> {
    pub fn new(numbers: &'a Numbers, functions: &'a [Option<Cases>]) -> Estimator<'a> {
        Estimator { numbers, functions, steps: Cell::new(STEPS) }
    }

    /// A lower bound; `None` stands for minus infinity.
    pub fn least(&self, facts: &Facts, value: &Linear) -> Option<IBig> {
        self.steps.set(STEPS);
        let related = facts.at_least_zero.iter().filter(|fact| fact.terms.len() > 1);
        let rests = related.map(|fact| value.minus(fact)).chain([value.clone()]);
        rests.filter_map(|rest| self.least_sum(facts, &rest, CALL_DEPTH)).max()
    }

    fn least_sum(&self, facts: &Facts, sum: &Linear, depth: u32) -> Option<IBig> {
        let mut total = sum.constant.clone();
        for (atom, coefficient) in sum.terms.iter().filter(|term| term.1 < IBig::ZERO) {
            total += coefficient * facts.greatest(*atom)?;
        }
        for (atom, coefficient) in sum.terms.iter().filter(|term| term.1 > IBig::ZERO) {
            total += coefficient * self.least_atom(facts, *atom, depth).max(facts.stated_least(*atom));
        }
        Some(total)
    }

    fn least_natural(&self, facts: &Facts, num: Num, depth: u32) -> IBig {
        self.least_sum(facts, &self.numbers.linear(num), depth).unwrap_or_default().max(IBig::ZERO)
    }

    fn least_atom(&self, facts: &Facts, atom: Num, depth: u32) -> IBig {
        let Some(steps) = self.steps.get().checked_sub(1) else { return IBig::ZERO };
        self.steps.set(steps);
        let least = |num: &Num| self.least_natural(facts, *num, depth);
        recurra_ir::deep(|| match &self.numbers[atom] {
            Form::Product(a, b) => Some(least(a) * least(b)),
            Form::Monus(a, b) => self.least_sum(facts, &self.numbers.difference(*a, *b), depth),
            Form::Quotient(a, b) => self.numbers.value(*b).map(|divisor| least(a).div_euclid(divisor)),
            Form::Max(operands) => {
                operands.iter().map(|it| self.least_sum(facts, &self.numbers.linear(*it), depth)).max()?
            }
            Form::IfZero(_, zero, other) => Some(least(zero).min(least(other))),
            Form::Call(function, arguments, _) if depth > 0 => {
                let cases = self.functions.get(*function)?.as_ref()?;
                self.least_result(cases, &arguments.iter().map(least).collect::<Vec<_>>(), depth - 1)
            }
            _ => None,
        })
        .unwrap_or_default()
    }

    /// The least that a function gives at arguments which are at least these.
    fn least_result(&self, cases: &Cases, arguments: &[IBig], depth: u32) -> Option<IBig> {
        let possible = cases.leaves().into_iter().filter_map(|leaf| {
            let mut facts = leaf.facts.clone();
            for (index, least) in arguments.iter().enumerate().filter(|(_, least)| !least.is_zero()) {
                let Some(parameter) = self.numbers.find(&Form::Parameter(index)) else { continue };
                if facts.greatest(parameter).is_some_and(|greatest| greatest < *least) {
                    return None;
                }
                facts.at_least_zero.push(Linear::atom(parameter).minus(&Linear::constant(least.clone())));
            }
            Some(self.least_natural(&facts, leaf.value, depth))
        });
        possible.min()
    }
}
