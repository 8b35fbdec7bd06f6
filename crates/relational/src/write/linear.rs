//! Integer expressions in a normal form: sums of multiples of variables and of other operations.

use std::iter::Sum;
use std::ops::{Add, Neg, Sub};

use dashu_base::{BitTest, DivEuclid, UnsignedAbs};
use dashu_int::IBig;

use crate::paths::Constant;

/// `constant + k1 * factor1 + k2 * factor2 + ...`, where no `k` is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Linear {
    /// The factors are distinct and in order.
    pub(super) terms: Vec<(Factor, IBig)>,
    pub(super) constant: IBig,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Factor {
    Variable(Variable),
    Operation(Operation, Vec<Linear>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Variable {
    Constant(Constant),
    Parameter(usize),
    Local(usize),
}

/// An operation on two operands, for `Max` on any number, or for `SquareRoot` on one.
/// Each means what it does in a recurrence.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Operation {
    Product,
    Max,
    Monus,
    Quotient,
    Remainder,
    Power,
    SquareRoot,
}

impl Linear {
    pub(super) fn number(constant: impl Into<IBig>) -> Linear {
        Linear { terms: Vec::new(), constant: constant.into() }
    }

    pub(super) fn variable(variable: Variable) -> Linear {
        Linear::factor(Factor::Variable(variable))
    }

    pub(super) fn factor(factor: Factor) -> Linear {
        Linear { terms: [(factor, IBig::ONE)].into(), constant: IBig::ZERO }
    }

    /// The operation, worked out as far as numbers allow.
    pub(super) fn operation(operation: Operation, mut operands: Vec<Linear>) -> Linear {
        let numbers: Vec<Option<&IBig>> = operands.iter().map(Linear::as_number).collect();
        match (operation, numbers.as_slice()) {
            (Operation::Max, _) => return Linear::maximum(operands),
            (Operation::Product, [Some(factor), _]) => return operands[1].scaled(factor),
            (Operation::Product, [_, Some(factor)]) => return operands[0].scaled(factor),
            (Operation::Product, _) => operands.sort(),
            (Operation::Monus, [Some(left), Some(right)]) => {
                return Linear::number((*left - *right).max(IBig::ZERO));
            }
            (Operation::Quotient | Operation::Remainder, [_, Some(by)]) if by.is_zero() => {
                return Linear::default();
            }
            (Operation::Quotient, [_, Some(by)]) if by.is_one() => return operands.swap_remove(0),
            (Operation::Quotient | Operation::Remainder, [Some(left), Some(by)]) if **by > IBig::ZERO => {
                let quotient = left.div_euclid(*by);
                return Linear::number(if operation == Operation::Quotient {
                    quotient
                } else {
                    *left - quotient * *by
                });
            }
            _ => {}
        }
        Linear::factor(Factor::Operation(operation, operands))
    }

    fn maximum(operands: Vec<Linear>) -> Linear {
        let mut flat = Vec::new();
        for operand in operands {
            match operand.as_factor() {
                Some(Factor::Operation(Operation::Max, inner)) => flat.extend(inner.iter().cloned()),
                _ => flat.push(operand),
            }
        }
        // Of operands that differ by a number, the sort puts the greatest first.
        flat.sort_by(|a, b| a.terms.cmp(&b.terms).then(b.constant.cmp(&a.constant)));
        flat.dedup_by(|later, earlier| later.terms == earlier.terms);
        if flat.len() > 1 {
            Linear::factor(Factor::Operation(Operation::Max, flat))
        } else {
            flat.pop().unwrap_or_default()
        }
    }

    pub(super) fn as_number(&self) -> Option<&IBig> {
        self.terms.is_empty().then_some(&self.constant)
    }

    pub(super) fn as_factor(&self) -> Option<&Factor> {
        let (factor, coefficient) = self.terms.first()?;
        (self.terms.len() == 1 && coefficient.is_one() && self.constant.is_zero()).then_some(factor)
    }

    pub(super) fn scaled(&self, by: &IBig) -> Linear {
        let terms = self.terms.iter().filter(|_| !by.is_zero()).map(|(factor, it)| (factor.clone(), it * by));
        Linear { terms: terms.collect(), constant: &self.constant * by }
    }

    /// Calls `visit` on each occurrence of a variable.
    pub(super) fn for_each_variable(&self, visit: &mut dyn FnMut(&Variable)) {
        for (factor, _) in &self.terms {
            match factor {
                Factor::Variable(variable) => visit(variable),
                Factor::Operation(_, operands) => operands.iter().for_each(|it| it.for_each_variable(visit)),
            }
        }
    }

    pub(super) fn locals(&self) -> Vec<usize> {
        let mut locals = Vec::new();
        self.for_each_variable(&mut |it| {
            locals.extend(if let Variable::Local(local) = it { Some(*local) } else { None })
        });
        locals
    }

    /// Replaces each variable that `value` answers for.
    pub(super) fn substitute(&self, value: &dyn Fn(&Variable) -> Option<Linear>) -> Linear {
        let terms = self.terms.iter().map(|(factor, coefficient)| {
            let factor = match factor {
                Factor::Variable(variable) => {
                    value(variable).unwrap_or_else(|| Linear::factor(factor.clone()))
                }
                Factor::Operation(operation, operands) => {
                    Linear::operation(*operation, operands.iter().map(|it| it.substitute(value)).collect())
                }
            };
            factor.scaled(coefficient)
        });
        terms.chain([Linear::number(self.constant.clone())]).sum()
    }

    /// How much room the expression takes, in units of a variable. Nesting and long numbers count for more.
    pub(super) fn weight(&self) -> usize {
        let digits = |number: &IBig| number.unsigned_abs().bit_len() / 16;
        let factor = |factor: &Factor| match factor {
            Factor::Variable(_) => 1,
            Factor::Operation(_, operands) => 10 + operands.iter().map(Linear::weight).sum::<usize>(),
        };
        digits(&self.constant) + self.terms.iter().map(|(it, by)| factor(it) + digits(by)).sum::<usize>()
    }
}

impl Add for Linear {
    type Output = Linear;

    fn add(mut self, other: Linear) -> Linear {
        for (factor, coefficient) in other.terms {
            match self.terms.binary_search_by(|(known, _)| known.cmp(&factor)) {
                Ok(position) => {
                    self.terms[position].1 += coefficient;
                    if self.terms[position].1.is_zero() {
                        self.terms.remove(position);
                    }
                }
                Err(position) => self.terms.insert(position, (factor, coefficient)),
            }
        }
        Linear { constant: self.constant + other.constant, ..self }
    }
}

impl Sum for Linear {
    fn sum<I: Iterator<Item = Linear>>(parts: I) -> Linear {
        let mut sum = Linear::default();
        for part in parts {
            sum.terms.extend(part.terms);
            sum.constant += part.constant;
        }
        sum.terms.sort_by(|a, b| a.0.cmp(&b.0));
        sum.terms.dedup_by(|later, earlier| {
            let is_same = later.0 == earlier.0;
            if is_same {
                earlier.1 += &later.1;
            }
            is_same
        });
        sum.terms.retain(|(_, coefficient)| !coefficient.is_zero());
        sum
    }
}

impl Neg for Linear {
    type Output = Linear;

    fn neg(self) -> Linear {
        self.scaled(&IBig::NEG_ONE)
    }
}

impl Sub for Linear {
    type Output = Linear;

    fn sub(self, other: Linear) -> Linear {
        self + -other
    }
}
