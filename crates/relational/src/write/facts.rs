//! The guard of a clause, and the little reasoning that prunes and tidies clauses. The solver does the rest.

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use dashu_base::{DivEuclid, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use recurra_ir::Comparison;
use recurra_recurrence::Sort;

use super::linear::{Factor, Linear, Operation, Variable};
use super::range::Range;

#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Facts {
    pub(super) parameters: Vec<Sort>,
    pub(super) locals: Vec<Sort>,
    /// The values that each sum may take. A sum has no constant, no common divisor, and a positive first term.
    pub(super) ranges: BTreeMap<Linear, Range>,
    /// Whether the facts contradict one another.
    pub(super) is_absurd: bool,
}

impl Hash for Facts {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.ranges.hash(hasher);
    }
}

impl Facts {
    pub(super) fn local(&mut self, sort: Sort) -> Linear {
        self.locals.push(sort);
        Linear::variable(Variable::Local(self.locals.len() - 1))
    }

    pub(super) fn assume(&mut self, left: Linear, comparison: Comparison, right: Linear) {
        self.confine(&(left - right), &Range::of(comparison));
    }

    /// Assumes that the value lies in the range.
    pub(super) fn confine(&mut self, value: &Linear, range: &Range) {
        let Some((sum, multiple)) = normal_form(value) else {
            self.is_absurd |= range.intersection(&Range::point(value.constant.clone())).is_empty();
            return;
        };
        let (range, known) = (range.solve(&multiple, &value.constant), self.range(&sum));
        if !range.includes(&known) {
            let range = range.intersection(&known);
            self.is_absurd |= range.is_empty();
            if let Some(Factor::Operation(Operation::Monus, operands)) = sum.as_factor() {
                // Where `max(a - b, 0)` may be 0, `a - b` may be anything below.
                let low = range.low.filter(|low| !low.is_zero());
                return self.confine(&(operands[0].clone() - operands[1].clone()), &Range { low, ..range });
            }
            self.ranges.insert(sum, range);
        }
    }

    /// Whether the value compares so with 0, if the facts plainly say.
    pub(super) fn settles(&self, value: &Linear, comparison: Comparison) -> Option<bool> {
        let (wanted, known) = match normal_form(value) {
            Some((sum, multiple)) => {
                (Range::of(comparison).solve(&multiple, &value.constant), self.range(&sum))
            }
            None => (Range::of(comparison), Range::point(value.constant.clone())),
        };
        if wanted.includes(&known) {
            Some(true)
        } else {
            wanted.intersection(&known).is_empty().then_some(false)
        }
    }

    pub(super) fn is_natural(&self, value: &Linear) -> bool {
        self.settles(value, Comparison::Ge) == Some(true)
    }

    /// Replaces each variable that `value` answers for, and drops what the other facts now imply.
    pub(super) fn substitute(&mut self, value: &dyn Fn(&Variable) -> Option<Linear>) {
        let old = std::mem::take(&mut self.ranges).into_iter();
        let mut facts: Vec<(Linear, Range)> =
            old.map(|(sum, range)| (sum.substitute(value), range)).collect();
        facts.sort_by_key(|(sum, _)| sum.weight());
        facts.iter().for_each(|(sum, range)| self.confine(sum, range));
    }

    fn range(&self, sum: &Linear) -> Range {
        let implied = self.implied(sum);
        self.ranges.get(sum).map_or(implied.clone(), |stated| stated.intersection(&implied))
    }

    /// The range of a sum by the sorts and the ranges of its parts, whatever is stated of the sum itself.
    pub(super) fn implied(&self, sum: &Linear) -> Range {
        match sum.as_factor() {
            Some(factor) => self.factor(factor),
            None => self.interval(sum),
        }
    }

    fn interval(&self, value: &Linear) -> Range {
        value.terms.iter().fold(Range::point(value.constant.clone()), |sum, (factor, coefficient)| {
            sum.plus_multiple(coefficient, &self.range(&Linear::factor(factor.clone())))
        })
    }

    fn factor(&self, factor: &Factor) -> Range {
        let of_sort = |sort: Sort| if sort == Sort::Natural { Range::at_least(0) } else { Range::default() };
        let (operation, operands) = match factor {
            Factor::Variable(Variable::Constant(_)) => return Range::at_least(0),
            Factor::Variable(Variable::Parameter(index)) => return of_sort(self.parameters[*index]),
            Factor::Variable(Variable::Local(index)) => return of_sort(self.locals[*index]),
            Factor::Operation(operation, operands) => (operation, operands),
        };
        let ranges: Vec<Range> = operands.iter().map(|operand| self.interval(operand)).collect();
        let divisor = operands.get(1).and_then(Linear::as_number).filter(|it| **it > IBig::ZERO);
        match (operation, divisor) {
            (Operation::Max, _) => Range::between(ranges.into_iter().map(|it| it.low).max().flatten(), None),
            (Operation::Quotient, Some(by)) => {
                Range::between(ranges[0].low.as_ref().map(|it| it.div_euclid(by)), None)
            }
            (Operation::Remainder, Some(by)) => Range::between(Some(IBig::ZERO), Some(by - IBig::ONE)),
            (Operation::Monus | Operation::SquareRoot, _) => Range::at_least(0),
            _ if ranges.iter().all(Range::is_natural) => Range::at_least(0),
            _ => Range::default(),
        }
    }
}

/// The `sum` and the `multiple` for which the value is `multiple * sum` plus its constant, unless it is a number.
fn normal_form(value: &Linear) -> Option<(Linear, IBig)> {
    let (_, first) = value.terms.first()?;
    let divisor = value.terms.iter().fold(UBig::ZERO, |divisor, (_, it)| divisor.gcd(it.unsigned_abs()));
    let multiple = IBig::from(divisor) * first.signum();
    let terms = value.terms.iter().map(|(factor, coefficient)| (factor.clone(), coefficient / &multiple));
    Some((Linear { terms: terms.collect(), constant: IBig::ZERO }, multiple))
}
