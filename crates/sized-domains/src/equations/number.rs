//! Symbolic naturals: a table in which equal expressions are one entry, and which simplifies as it builds.

use std::rc::Rc;

use dashu_base::{BitTest, DivEuclid, RemEuclid};
use dashu_int::IBig;
use recurra_ir::{Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::Linear;

/// A sum or a maximum with more parts than this is not opened up when it joins another, so that a long chain of
/// additions takes linear time.
const MAX_PARTS: usize = 32;
/// The most bits of a constant or a coefficient in an equation.
const MAX_BITS: usize = 32_768;

/// A symbolic natural, or infinity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Num(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    /// A number, or a sum.
    Sum(Linear),
    Parameter(usize),
    /// A constant of the system.
    Constant(usize),
    /// A number in the argument of a function that is being summarised. It never reaches an equation.
    Probe(usize),
    Infinity,
    /// Something that the equations cannot say.
    Stuck(Rc<Obstacle>),
    Product(Num, Num),
    Monus(Num, Num),
    Quotient(Num, Num),
    Remainder(Num, Num),
    /// Zero exactly when the two are equal. It stands only as a test.
    Differ(Num, Num),
    Max(Vec<Num>),
    /// The second if the first is zero, and the third otherwise.
    IfZero(Num, Num, Num),
    Call(usize, Vec<Num>, Option<Span>),
}

/// Why a function has no equations, and where.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Obstacle {
    pub reason: String,
    pub span: Option<Span>,
}

#[derive(Default)]
pub(super) struct Numbers {
    entries: Vec<(Rc<Form>, Written)>,
    ids: FxHashMap<Rc<Form>, Num>,
}

/// What an expression is like when it is written out.
#[derive(Clone, Copy)]
pub(super) struct Written {
    pub size: u32,
    pub depth: u32,
    pub has_call: bool,
    pub has_probe: bool,
}

impl Form {
    pub fn children(&self) -> Vec<Num> {
        match self {
            Form::Sum(sum) => sum.terms.iter().map(|(atom, _)| *atom).collect(),
            Form::Parameter(_) | Form::Constant(_) | Form::Probe(_) | Form::Infinity | Form::Stuck(_) => {
                Vec::new()
            }
            Form::Product(a, b)
            | Form::Monus(a, b)
            | Form::Quotient(a, b)
            | Form::Remainder(a, b)
            | Form::Differ(a, b) => vec![*a, *b],
            Form::IfZero(test, zero, other) => vec![*test, *zero, *other],
            Form::Max(parts) | Form::Call(_, parts, _) => parts.clone(),
        }
    }

    fn with_children(&self, new: Vec<Num>) -> Form {
        match self {
            Form::Sum(sum) => Form::Sum(Linear {
                constant: sum.constant.clone(),
                terms: new.into_iter().zip(sum.terms.iter().map(|term| term.1.clone())).collect(),
            }),
            Form::Parameter(_) | Form::Constant(_) | Form::Probe(_) | Form::Infinity | Form::Stuck(_) => {
                self.clone()
            }
            Form::Product(..) => Form::Product(new[0], new[1]),
            Form::Monus(..) => Form::Monus(new[0], new[1]),
            Form::Quotient(..) => Form::Quotient(new[0], new[1]),
            Form::Remainder(..) => Form::Remainder(new[0], new[1]),
            Form::Differ(..) => Form::Differ(new[0], new[1]),
            Form::IfZero(..) => Form::IfZero(new[0], new[1], new[2]),
            Form::Max(_) => Form::Max(new),
            Form::Call(function, _, span) => Form::Call(*function, new, *span),
        }
    }
}

impl std::ops::Index<Num> for Numbers {
    type Output = Form;

    fn index(&self, num: Num) -> &Form {
        &self.entries[num.0 as usize].0
    }
}

impl Numbers {
    pub fn written(&self, num: Num) -> Written {
        self.entries[num.0 as usize].1
    }

    pub fn int(&mut self, value: impl Into<IBig>) -> Num {
        self.sum(Linear::constant(value))
    }

    pub fn stuck(&mut self, reason: String, span: Option<Span>) -> Num {
        self.intern(Form::Stuck(Rc::new(Obstacle { reason, span })))
    }

    /// A probe that is unlike any other.
    pub fn probe(&mut self) -> Num {
        self.intern(Form::Probe(self.entries.len()))
    }

    pub fn add(&mut self, left: Num, right: Num) -> Num {
        self.make(Form::Sum(Linear::atom(left).plus(&Linear::atom(right))))
    }

    pub fn value(&self, num: Num) -> Option<&IBig> {
        match &self[num] {
            Form::Sum(sum) if sum.terms.is_empty() => Some(&sum.constant),
            _ => None,
        }
    }

    /// The entry for a form, if it was ever made.
    pub fn find(&self, form: &Form) -> Option<Num> {
        self.ids.get(form).copied()
    }

    pub fn linear(&self, num: Num) -> Linear {
        match &self[num] {
            Form::Sum(sum) if sum.terms.len() <= MAX_PARTS => sum.clone(),
            _ => Linear::atom(num),
        }
    }

    pub fn difference(&self, left: Num, right: Num) -> Linear {
        self.linear(left).minus(&self.linear(right))
    }

    /// The first of these that is stuck, or else infinite.
    pub fn absorbing(&self, operands: &[Num]) -> Option<Num> {
        let stuck = operands.iter().find(|num| matches!(self[**num], Form::Stuck(_)));
        stuck.or_else(|| operands.iter().find(|num| self[**num] == Form::Infinity)).copied()
    }

    /// The simplest expression that is found for a form.
    pub fn make(&mut self, form: Form) -> Num {
        if !matches!(form, Form::IfZero(..) | Form::Call(..))
            && let Some(absorbing) = self.absorbing(&form.children())
        {
            return absorbing;
        }
        match form {
            Form::Sum(sum) => {
                let start = Linear::constant(sum.constant);
                let flat =
                    sum.terms.iter().fold(start, |all, (num, by)| all.plus_times(by, &self.linear(*num)));
                self.sum(flat)
            }
            Form::Product(a, b) => match (self.value(a), self.value(b)) {
                (Some(factor), _) => self.sum(self.linear(b).times(factor)),
                (_, Some(factor)) => self.sum(self.linear(a).times(factor)),
                _ => self.intern(Form::Product(a.min(b), a.max(b))),
            },
            Form::Monus(a, b) => self.monus(a, b),
            Form::Quotient(a, b) => self.quotient(a, b),
            Form::Remainder(a, b) => match (self.value(a), self.value(b)) {
                (_, Some(divisor)) if *divisor <= IBig::ONE => self.int(0),
                (Some(dividend), Some(divisor)) => self.int(dividend.rem_euclid(divisor)),
                _ => self.intern(form),
            },
            Form::Differ(a, b) => match self.difference(a, b).sides() {
                (rest, nothing) | (nothing, rest) if nothing.is_zero() => self.sum(rest),
                _ => self.intern(form),
            },
            Form::Max(operands) => self.max(operands),
            Form::IfZero(test, zero, other) => self.if_zero(test, zero, other),
            _ => self.intern(form),
        }
    }

    /// Builds an expression anew from the leaves up. `change` sees each old part and its form over the new
    /// children. Calls that differ only in their place in the source become one.
    pub fn rebuild(&mut self, root: Num, mut change: impl FnMut(&mut Numbers, Num, Form) -> Num) -> Num {
        let mut rebuilt: FxHashMap<Num, Num> = FxHashMap::default();
        let mut places = FxHashMap::default();
        for part in self.parts(root) {
            let children = self[part].children().iter().map(|child| rebuilt[child]).collect();
            let mut form = self[part].with_children(children);
            if let Form::Call(function, arguments, span) = &mut form {
                *span = *places.entry((*function, arguments.clone())).or_insert(*span);
            }
            rebuilt.insert(part, change(self, part, form));
        }
        rebuilt[&root]
    }

    /// Every part of an expression once, children first.
    pub fn parts(&self, root: Num) -> Vec<Num> {
        let mut seen = FxHashSet::from_iter([root]);
        let (mut parts, mut next) = (vec![root], 0);
        while let Some(part) = parts.get(next) {
            parts.extend(self[*part].children().into_iter().filter(|child| seen.insert(*child)));
            next += 1;
        }
        parts.sort_unstable();
        parts
    }

    fn intern(&mut self, form: Form) -> Num {
        if let Some(num) = self.find(&form) {
            return num;
        }
        let (has_call, has_probe) = (matches!(form, Form::Call(..)), matches!(form, Form::Probe(_)));
        let own = Written { size: 1, depth: 1, has_call, has_probe };
        let written =
            form.children().iter().map(|child| self.written(*child)).fold(own, |all, child| Written {
                size: all.size.saturating_add(child.size),
                depth: all.depth.max(child.depth + 1),
                has_call: all.has_call || child.has_call,
                has_probe: all.has_probe || child.has_probe,
            });
        let (num, form) = (Num(self.entries.len() as u32), Rc::new(form));
        self.entries.push((form.clone(), written));
        self.ids.insert(form, num);
        num
    }

    /// A combination of atoms as a number.
    pub fn sum(&mut self, sum: Linear) -> Num {
        let is_huge = |factor: &IBig| factor.bit_len() > MAX_BITS;
        if is_huge(&sum.constant) || sum.terms.iter().any(|term| is_huge(&term.1)) {
            return self.stuck(format!("a constant in its recurrence has more than {MAX_BITS} bits"), None);
        }
        match &sum.terms[..] {
            [(atom, coefficient)] if coefficient.is_one() && sum.constant.is_zero() => *atom,
            _ => self.intern(Form::Sum(sum)),
        }
    }

    fn monus(&mut self, left: Num, right: Num) -> Num {
        if let Form::Monus(first, second) = self[left] {
            let both = self.add(second, right);
            return self.make(Form::Monus(first, both));
        }
        let (added, taken) = self.difference(left, right).sides();
        if added.is_zero() || taken.is_zero() {
            return self.sum(added);
        }
        let form = Form::Monus(self.sum(added), self.sum(taken));
        self.intern(form)
    }

    fn quotient(&mut self, left: Num, right: Num) -> Num {
        let Some(divisor) = self.value(right).cloned() else {
            return self.intern(Form::Quotient(left, right));
        };
        if divisor <= IBig::ZERO {
            return self.int(0);
        }
        let Linear { constant, terms } = self.linear(left);
        if terms.iter().all(|(_, coefficient)| (coefficient % &divisor).is_zero()) {
            let terms = terms.into_iter().map(|(atom, coefficient)| (atom, coefficient / &divisor)).collect();
            return self.sum(Linear { constant: constant.div_euclid(&divisor), terms });
        }
        match self[left] {
            Form::Quotient(dividend, first) if self.value(first).is_some() => {
                let both = self.make(Form::Product(first, right));
                self.make(Form::Quotient(dividend, both))
            }
            _ => self.intern(Form::Quotient(left, right)),
        }
    }

    fn if_zero(&mut self, test: Num, zero: Num, other: Num) -> Num {
        let sum = self.linear(test);
        match self[test] {
            Form::Infinity => test,
            _ if sum.is_zero() || zero == other => zero,
            _ if sum.is_plain() && !sum.constant.is_zero() => other,
            Form::Stuck(_) => test,
            Form::Quotient(dividend, divisor) if self.value(divisor).is_some() => {
                let greatest = self.sum(self.linear(divisor).minus(&Linear::constant(1)));
                let test = self.make(Form::Monus(dividend, greatest));
                self.if_zero(test, zero, other)
            }
            Form::IfZero(first, a, b) if self.written(test).size as usize <= 4 * MAX_PARTS => deep(|| {
                let (a, b) = (self.if_zero(a, zero, other), self.if_zero(b, zero, other));
                self.if_zero(first, a, b)
            }),
            _ => self.intern(Form::IfZero(test, zero, other)),
        }
    }

    /// A maximum without the operands that another plainly covers, and with what all share taken out of it.
    fn max(&mut self, operands: Vec<Num>) -> Num {
        let mut kept: Vec<Num> = Vec::new();
        let open = |operand: Num| match &self[operand] {
            Form::Max(parts) if parts.len() <= MAX_PARTS => parts.clone(),
            _ => vec![operand],
        };
        for operand in operands.into_iter().flat_map(open) {
            if !kept.iter().any(|other| self.covers(*other, operand)) {
                kept.retain(|other| !self.covers(operand, *other));
                kept.push(operand);
            }
        }
        if let [only] = kept[..] {
            return only;
        }
        let sums: Vec<Linear> = kept.iter().map(|operand| self.linear(*operand)).collect();
        let common = sums.iter().cloned().reduce(|all, sum| all.common(&sum)).unwrap_or_default();
        // An atom is never negative, so what is left inside must hold a plain operand.
        if common.is_zero() || !sums.iter().any(Linear::is_plain) {
            kept.sort_unstable();
            return self.intern(Form::Max(kept));
        }
        let rests = sums.iter().map(|sum| self.sum(sum.minus(&common))).collect();
        let rest = deep(|| self.max(rests));
        self.sum(common.plus(&self.linear(rest)))
    }

    fn covers(&self, greater: Num, less: Num) -> bool {
        let plainly = |less: Num| self.difference(greater, less).is_plain();
        plainly(less) || matches!(self[less], Form::IfZero(_, zero, other) if plainly(zero) && plainly(other))
    }
}
