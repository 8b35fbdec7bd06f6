//! Expressions and conditions as linear forms, with a variable of its own for each part that is not linear.

use std::collections::BTreeMap;

use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Condition, Expr, Sort};

/// A constant plus whole multiples of numbered variables.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    pub constant: i64,
    pub terms: BTreeMap<usize, i64>,
}

/// A condition on linear forms.
#[derive(Clone, Debug)]
pub(super) enum Formula<Form = Linear> {
    AtLeastZero(Form),
    Zero(Form),
    All(Vec<Formula<Form>>),
    Any(Vec<Formula<Form>>),
}

/// Numbers the variables of one clause, and the parts of its expressions that are not linear.
pub(super) struct Translator<'a> {
    sorts: BTreeMap<&'a str, Sort>,
    numbers: BTreeMap<Expr, usize>,
    /// What is known of the variables that were numbered since this was last emptied.
    pub facts: Vec<Formula>,
    /// Those of them that stand for an expression which no linear fact bounds from above.
    pub curves: Vec<(usize, Expr)>,
}

/// The largest number in a linear form. A term with a larger one is treated as unknown.
const MAX_COEFFICIENT: i64 = 1 << 40;

impl Linear {
    pub fn variable(number: usize) -> Linear {
        Linear { constant: 0, terms: BTreeMap::from([(number, 1)]) }
    }

    fn number(constant: i64) -> Linear {
        Linear { constant, terms: BTreeMap::new() }
    }

    /// `self + factor * other`, unless a number grows too large.
    fn plus(mut self, factor: i64, other: &Linear) -> Option<Linear> {
        let add = |sum: &mut i64, value: i64| {
            *sum = sum.checked_add(factor.checked_mul(value)?)?;
            (sum.unsigned_abs() <= MAX_COEFFICIENT as u64).then_some(())
        };
        add(&mut self.constant, other.constant)?;
        for (variable, value) in &other.terms {
            add(self.terms.entry(*variable).or_default(), *value)?;
        }
        self.terms.retain(|_, value| *value != 0);
        Some(self)
    }

    fn as_number(&self) -> Option<i64> {
        self.terms.is_empty().then_some(self.constant)
    }
}

impl<Form> Formula<Form> {
    /// The same condition on other forms.
    pub fn map<Other>(&self, change: &mut impl FnMut(&Form) -> Other) -> Formula<Other> {
        match self {
            Formula::AtLeastZero(form) => Formula::AtLeastZero(change(form)),
            Formula::Zero(form) => Formula::Zero(change(form)),
            Formula::All(parts) => Formula::All(parts.iter().map(|part| part.map(change)).collect()),
            Formula::Any(parts) => Formula::Any(parts.iter().map(|part| part.map(change)).collect()),
        }
    }
}

impl<'a> Translator<'a> {
    /// A translator for variables of these sorts. Any other name is a constant of the system, so a natural.
    pub fn new(sorts: BTreeMap<&'a str, Sort>) -> Translator<'a> {
        Translator { sorts, numbers: BTreeMap::new(), facts: Vec::new(), curves: Vec::new() }
    }

    /// How many variables have a number.
    pub fn count(&self) -> usize {
        self.numbers.len()
    }

    /// Whether this is an input or a local, rather than a constant that no size depends on.
    pub fn knows(&self, name: &str) -> bool {
        self.sorts.contains_key(name)
    }

    /// The number of a named variable.
    pub fn named(&mut self, name: &str) -> usize {
        self.numbered(&Expr::variable(name))
    }

    /// The expression as a linear form.
    pub fn form(&mut self, expr: &Expr) -> Linear {
        self.linear(expr).unwrap_or_else(|| Linear::variable(self.numbered(expr)))
    }

    /// A formula that the condition implies.
    pub fn formula(&mut self, condition: &Condition) -> Formula {
        match condition {
            Condition::All(parts) => Formula::All(parts.iter().map(|part| self.formula(part)).collect()),
            Condition::Any(parts) => Formula::Any(parts.iter().map(|part| self.formula(part)).collect()),
            Condition::Compare(left, comparison, right) => {
                let difference = self.form(left).plus(-1, &self.form(right));
                let known = difference.filter(|_| is_whole(left) && is_whole(right));
                known.and_then(|form| compared(form, *comparison)).unwrap_or(Formula::All(Vec::new()))
            }
        }
    }

    fn linear(&mut self, expr: &Expr) -> Option<Linear> {
        match expr {
            Expr::Number(value) if value.is_int() => {
                Linear::default().plus(1, &Linear::number(i64::try_from(value.numerator()).ok()?))
            }
            Expr::Sum(terms) => {
                terms.iter().try_fold(Linear::default(), |sum, term| sum.plus(1, &self.form(term)))
            }
            Expr::Product(factors) => factors.iter().try_fold(Linear::number(1), |product, factor| {
                let factor = self.form(factor);
                match product.as_number() {
                    Some(number) => Linear::default().plus(number, &factor),
                    None => Linear::default().plus(factor.as_number()?, &product),
                }
            }),
            _ => None,
        }
    }

    fn numbered(&mut self, expr: &Expr) -> usize {
        if let Some(number) = self.numbers.get(expr) {
            return *number;
        }
        let number = self.numbers.len();
        self.numbers.insert(expr.clone(), number);
        match self.definition(expr) {
            Some(definition) => {
                let fact = self.formula(&definition);
                self.facts.push(fact);
            }
            None if !matches!(expr, Expr::Variable(_)) => self.curves.push((number, expr.clone())),
            None => {}
        }
        if self.is_natural(expr) {
            self.facts.push(Formula::AtLeastZero(Linear::variable(number)));
        }
        if let Expr::Product(factors) = expr
            && let [side, other] = factors.as_slice()
            && side == other
        {
            let square = self.formula(&Condition::Compare(expr.clone(), Comparison::Ge, side.clone()));
            self.facts.push(square);
        }
        number
    }

    /// What bounds the value of a piecewise linear operation, a quotient or a remainder.
    fn definition(&mut self, value: &Expr) -> Option<Condition> {
        use Comparison::{Eq, Ge, Gt, Le, Lt};
        use Condition::{All, Any};
        let is = |left: &Expr, comparison, right: &Expr| {
            Condition::Compare(left.clone(), comparison, right.clone())
        };
        let (zero, one) = (&Expr::int(0), &Expr::int(1));
        let extreme = |parts: &[Expr], side| {
            let attained = Any(parts.iter().map(|part| is(value, Eq, part)).collect());
            All(parts.iter().map(|part| is(value, side, part)).chain([attained]).collect())
        };
        Some(match value {
            Expr::Max(parts) | Expr::Min(parts) if parts.is_empty() => is(value, Eq, zero),
            Expr::Max(parts) => extreme(parts, Ge),
            Expr::Min(parts) => extreme(parts, Le),
            Expr::If(test, yes, no) => Any(vec![
                All(vec![(**test).clone(), is(value, Eq, yes)]),
                All(vec![test.negated(), is(value, Eq, no)]),
            ]),
            Expr::Binary(Binary::Monus, a, b) => extreme(&[(**a).clone() - (**b).clone(), zero.clone()], Ge),
            Expr::Binary(operation @ (Binary::FloorDiv | Binary::CeilDiv | Binary::Mod), a, b) => {
                let (a, b) = (&**a, &**b);
                let times = |quotient: &Expr| b.clone() * quotient.clone();
                let is_positive = self.form(b).as_number().is_some_and(|divisor| divisor > 0);
                let remainder = |rest: Expr| All(vec![is(&rest, Ge, zero), is(&rest, Lt, b)]);
                let unknown = Any(vec![is(a, Lt, zero), is(b, Lt, zero)]);
                let by_zero = All(vec![is(b, Eq, zero), is(value, Eq, zero)]);
                match operation {
                    Binary::FloorDiv if is_positive => remainder(a.clone() - times(value)),
                    Binary::CeilDiv if is_positive => remainder(times(value) - a.clone()),
                    Binary::Mod if is_positive => {
                        let quotient = Expr::binary(Binary::FloorDiv, a.clone(), b.clone());
                        is(value, Eq, &(a.clone() - times(&quotient)))
                    }
                    Binary::Mod => {
                        let small = All(vec![is(a, Lt, b), is(a, Ge, zero), is(value, Eq, a)]);
                        let large =
                            All(vec![remainder(value.clone()), is(value, Le, &(a.clone() - b.clone()))]);
                        Any(vec![by_zero, small, large, unknown])
                    }
                    _ => {
                        let slack = Expr::int(i64::from(*operation == Binary::CeilDiv));
                        let halved = is(&(Expr::int(2) * value.clone()), Le, &(a.clone() + slack));
                        let by_more = All(vec![is(b, Gt, one), is(value, Ge, zero), halved]);
                        Any(vec![by_zero, All(vec![is(b, Eq, one), is(value, Eq, a)]), by_more, unknown])
                    }
                }
            }
            _ => return None,
        })
    }

    fn is_natural(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Variable(name) => self.sorts.get(name.as_str()) != Some(&Sort::Integer),
            Expr::Number(value) => *value >= 0.into(),
            Expr::Sum(parts) | Expr::Product(parts) => parts.iter().all(|part| self.is_natural(part)),
            Expr::Binary(Binary::Power, base, _) => self.is_natural(base),
            Expr::Binary(Binary::Monus, ..) | Expr::Log(..) | Expr::Root(..) | Expr::Factorial(_) => true,
            _ => false,
        }
    }
}

/// Whether the expression has no fraction in it.
fn is_whole(expr: &Expr) -> bool {
    !matches!(expr, Expr::Number(value) if !value.is_int()) && expr.children().into_iter().all(is_whole)
}

/// The formula that compares a form with 0.
fn compared(form: Linear, comparison: Comparison) -> Option<Formula> {
    let beyond = |sign, gap: i64| Linear::number(-gap).plus(sign, &form).map(Formula::AtLeastZero);
    match comparison {
        Comparison::Eq => Some(Formula::Zero(form)),
        Comparison::Ne => Some(Formula::Any(vec![beyond(1, 1)?, beyond(-1, 1)?])),
        Comparison::Lt => beyond(-1, 1),
        Comparison::Le => beyond(-1, 0),
        Comparison::Gt => beyond(1, 1),
        Comparison::Ge => beyond(1, 0),
    }
}
