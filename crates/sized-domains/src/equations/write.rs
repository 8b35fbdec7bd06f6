//! One function's cases as the equations of a system.

use std::collections::BTreeMap;

use dashu_int::IBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Condition, Equation, Expr, Origin, Variable};

use super::cases::Cases;
use super::facts::Test;
use super::linear::Linear;
use super::number::{Form, Num, Numbers};
use super::reduce::{Liveness, select};

pub(super) struct Writer<'a> {
    pub numbers: &'a Numbers,
    pub live: &'a Liveness,
    pub constants: &'a [Variable],
    /// The name of each parameter, live or not.
    pub parameters: &'a [String],
    /// The name of each function.
    pub names: &'a [String],
}

impl Writer<'_> {
    pub fn equations(&self, cases: &Cases, span: Option<recurra_ir::Span>) -> Vec<Equation> {
        let equation = |leaf: super::cases::Leaf<'_>| {
            let mut tests: Vec<Condition> = leaf.guard.iter().map(|test| self.condition(test)).collect();
            let guard = if tests.len() == 1 { tests.remove(0) } else { Condition::All(tests) };
            Equation { guard, value: self.expr(leaf.value), span }
        };
        cases.leaves().into_iter().map(equation).collect()
    }

    fn condition(&self, test: &Test) -> Condition {
        let (left, right) = test.difference.sides();
        let (is_flipped, left, right) = (left.terms.is_empty(), self.sum(&left), self.sum(&right));
        match (test.is_equality, is_flipped) {
            (true, true) => Condition::Compare(right, Comparison::Eq, left),
            (false, true) => Condition::Compare(right, Comparison::Ge, left),
            (false, false) if right != Expr::int(0) => Condition::Compare(left, Comparison::Le, right),
            (_, false) => Condition::Compare(left, Comparison::Eq, right),
        }
    }

    fn expr(&self, num: Num) -> Expr {
        let binary = |operation, a: &Num, b: &Num| Expr::binary(operation, self.expr(*a), self.expr(*b));
        match &self.numbers[num] {
            Form::Sum(sum) => self.sum(sum),
            Form::Parameter(index) => Expr::variable(&self.parameters[*index]),
            Form::Constant(index) => Expr::variable(&self.constants[*index].name),
            Form::Infinity | Form::Stuck(_) | Form::Probe(_) => Expr::Infinity,
            Form::Product(a, b) => {
                let is_constant = |factor: &Num| matches!(self.numbers[*factor], Form::Constant(_));
                let (a, b) = if is_constant(b) { (b, a) } else { (a, b) };
                product(self.expr(*a), self.expr(*b))
            }
            Form::Monus(a, b) => binary(Binary::Monus, a, b),
            Form::Quotient(a, b) => self.ceiling(*a, *b).unwrap_or_else(|| binary(Binary::FloorDiv, a, b)),
            Form::Remainder(a, b) => binary(Binary::Mod, a, b),
            Form::Differ(..) => self.conditional(num, Expr::int(0), Expr::int(1)),
            Form::Max(operands) => Expr::Max(operands.iter().map(|operand| self.expr(*operand)).collect()),
            Form::IfZero(test, zero, other) => self.conditional(*test, self.expr(*zero), self.expr(*other)),
            Form::Call(function, arguments, span) => {
                let arguments = select(&self.live[*function], arguments).map(|argument| self.expr(*argument));
                Expr::Call(self.names[*function].clone(), arguments.collect(), Origin(*span))
            }
        }
    }

    fn conditional(&self, test: Num, zero: Expr, other: Expr) -> Expr {
        Expr::If(self.condition(&Test::of(self.numbers, test)).into(), zero.into(), other.into())
    }

    /// `(a + k - 1) / k` is `ceil(a / k)`.
    fn ceiling(&self, dividend: Num, divisor: Num) -> Option<Expr> {
        let (sum, divisor) = (self.numbers.linear(dividend), self.numbers.value(divisor)?);
        let rest = (sum.constant == divisor - IBig::ONE).then_some(Linear { constant: IBig::ZERO, ..sum })?;
        Some(Expr::binary(Binary::CeilDiv, self.sum(&rest), Expr::int(divisor.clone())))
    }

    /// A sum with the long sums inside it opened up.
    fn flattened(&self, sum: &Linear) -> Linear {
        let (mut constant, mut terms) = (sum.constant.clone(), Vec::new());
        let mut pending: BTreeMap<Num, IBig> = sum.terms.iter().cloned().collect();
        while let Some((atom, factor)) = pending.pop_last() {
            match &self.numbers[atom] {
                _ if factor.is_zero() => {}
                Form::Sum(inner) => {
                    constant += &factor * &inner.constant;
                    inner
                        .terms
                        .iter()
                        .for_each(|(atom, by)| *pending.entry(*atom).or_default() += &factor * by);
                }
                _ => terms.push((atom, factor)),
            }
        }
        terms.reverse();
        Linear { constant, terms }
    }

    /// Calls come last, and the constant first before them, as in `3 + T(n/2)`; but `n - 1`.
    fn sum(&self, sum: &Linear) -> Expr {
        let sum = &self.flattened(sum);
        let has_call = |atom: Num| self.numbers.written(atom).has_call;
        let mut ordered: Vec<&(Num, IBig)> = sum.terms.iter().collect();
        ordered.sort_by_key(|(atom, coefficient)| {
            (*coefficient < IBig::ZERO, has_call(*atom), matches!(self.numbers[*atom], Form::Call(..)))
        });
        let term = |(atom, coefficient): &&(Num, IBig)| {
            let atom = self.expr(*atom);
            if coefficient.is_one() { atom } else { product(Expr::int(coefficient.clone()), atom) }
        };
        let mut terms: Vec<Expr> = ordered.iter().map(term).collect();
        if !sum.constant.is_zero() || terms.is_empty() {
            let leads = sum.constant > IBig::ZERO
                && (ordered.iter().any(|term| has_call(term.0))
                    || ordered.iter().all(|term| term.1 < IBig::ZERO));
            terms.insert(if leads { 0 } else { terms.len() }, Expr::int(sum.constant.clone()));
        }
        if terms.len() == 1 { terms.remove(0) } else { Expr::Sum(terms) }
    }
}

fn product(left: Expr, right: Expr) -> Expr {
    match right {
        Expr::Product(factors) => factors.into_iter().fold(left, |all, factor| all * factor),
        _ => left * right,
    }
}
