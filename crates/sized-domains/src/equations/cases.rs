//! From one body with tests inside it to a line for each case.

use dashu_int::IBig;

use super::facts::{Facts, Test};
use super::number::{Form, Num, Numbers};

/// The most equations of one function. Further tests stay inside the right sides.
const MAX_CASES: usize = 12;
/// The most parts of a test that becomes a guard.
const MAX_TEST_SIZE: u32 = 24;

/// A decision tree over a function's parameters.
pub(super) struct Cases {
    facts: Facts,
    branch: Branch,
}

enum Branch {
    Value(Num),
    /// A test, the cases where it holds, and the others.
    Split(Test, Box<Cases>, Box<Cases>),
}

/// One equation.
pub(super) struct Leaf<'a> {
    /// The tests that hold. Those that fail belong to earlier equations.
    pub guard: Vec<&'a Test>,
    pub facts: &'a Facts,
    pub value: Num,
}

impl Cases {
    pub fn new(numbers: &mut Numbers, body: Num) -> Cases {
        split(numbers, Facts::default(), body, &mut { MAX_CASES - 1 })
    }

    /// The equations, of which the first that applies counts.
    pub fn leaves(&self) -> Vec<Leaf<'_>> {
        match &self.branch {
            Branch::Value(value) => vec![Leaf { guard: Vec::new(), facts: &self.facts, value: *value }],
            Branch::Split(test, yes, no) => {
                let mut leaves = yes.leaves();
                leaves.iter_mut().for_each(|leaf| leaf.guard.insert(0, test));
                leaves.extend(no.leaves());
                leaves
            }
        }
    }

    /// The same tree with changed values, and without the tests that no longer make a difference.
    pub fn map(&self, numbers: &mut Numbers, change: &impl Fn(&mut Numbers, &Facts, Num) -> Num) -> Cases {
        let branch = match &self.branch {
            Branch::Value(value) => Branch::Value(change(numbers, &self.facts, *value)),
            Branch::Split(test, yes, no) => {
                let (yes, no) = (yes.map(numbers, change), no.map(numbers, change));
                match (&yes.branch, &no.branch) {
                    (&Branch::Value(special), &Branch::Value(general))
                        if is_instance(numbers, &yes.facts, special, general) =>
                    {
                        Branch::Value(general)
                    }
                    _ => Branch::Split(test.clone(), yes.into(), no.into()),
                }
            }
        };
        Cases { facts: self.facts.clone(), branch }
    }
}

fn split(numbers: &mut Numbers, facts: Facts, value: Num, splits: &mut usize) -> Cases {
    let Some(number) = first_test(numbers, value).filter(|_| *splits > 0) else {
        return Cases { facts, branch: Branch::Value(value) };
    };
    *splits -= 1;
    let mut test = Test::of(numbers, number);
    let [yes, no] = [true, false].map(|holds| {
        let facts = facts.assuming(numbers, &test, holds);
        let value = simplified(numbers, &facts, value, Some((number, holds)));
        Box::new(split(numbers, facts, value, splits))
    });
    // After `n = 0`, the guard `n <= 1` reads better as `n = 1`.
    test.is_equality |= facts.least(numbers, &test.difference) >= Some(IBig::ZERO);
    Cases { facts, branch: Branch::Split(test, yes, no) }
}

/// The outermost test that is fit for a guard.
fn first_test(numbers: &Numbers, value: Num) -> Option<Num> {
    numbers.parts(value).into_iter().rev().find_map(|part| {
        let Form::IfZero(test, ..) = numbers[part] else { return None };
        let written = numbers.written(test);
        let is_plain =
            |part: &Num| !matches!(numbers[*part], Form::IfZero(..) | Form::Infinity | Form::Stuck(_));
        (!written.has_call && written.size <= MAX_TEST_SIZE && numbers.parts(test).iter().all(is_plain))
            .then_some(test)
    })
}

/// A value where the facts hold, and where a test has come out as `settled` says.
fn simplified(numbers: &mut Numbers, facts: &Facts, value: Num, settled: Option<(Num, bool)>) -> Num {
    numbers.rebuild(value, |numbers, old, form| match form {
        Form::Parameter(_) | Form::Constant(_) => facts.value(old).map_or(old, |value| numbers.int(value)),
        Form::Monus(a, b) => {
            let difference = numbers.difference(a, b);
            if facts.least(numbers, &difference) >= Some(IBig::ZERO) {
                numbers.sum(difference)
            } else if facts.least(numbers, &difference.negated()) >= Some(IBig::ZERO) {
                numbers.int(0)
            } else {
                numbers.make(form)
            }
        }
        Form::IfZero(test, zero, other) => {
            let given = settled.filter(|(settled, _)| numbers[old].children()[0] == *settled);
            match given.map(|(_, holds)| holds).or_else(|| facts.decide(numbers, &Test::of(numbers, test))) {
                Some(holds) => {
                    if holds {
                        zero
                    } else {
                        other
                    }
                }
                None => numbers.make(form),
            }
        }
        form => numbers.make(form),
    })
}

/// Whether `general` gives `special` where the facts hold, as `n` gives 0 at `n = 0`.
fn is_instance(numbers: &mut Numbers, facts: &Facts, special: Num, general: Num) -> bool {
    let is_variable = |atom: Num| matches!(numbers[atom], Form::Parameter(_) | Form::Constant(_));
    let is_linear = numbers.linear(general).terms.iter().all(|(atom, _)| is_variable(*atom));
    special == general || (is_linear && simplified(numbers, facts, general, None) == special)
}
