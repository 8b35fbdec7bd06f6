//! From expressions and conditions to polynomials and formulas, with what their evaluation needs and tells.

use foldhash::HashMap;
use recurra_ir::{Comparison, Span};
use recurra_recurrence::{Binary, Condition, Expr, Fold, Rounding, Sort, Variable};

use crate::atoms::small;
use crate::obligations::{Event, Generator, Need};
use crate::poly::{Poly, Ratio};
use crate::table::{Id, Node};

/// The values of the variables that an expression may use, beside the system's constants.
#[derive(Clone, Default)]
pub(crate) struct Scope<'a> {
    pub values: HashMap<&'a str, Poly>,
    pub source: Source,
}

/// Where an expression stands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Source {
    /// In a relation, a domain, a rank or a potential. Nothing is evaluated, so an exponent or the operand of a
    /// factorial may be negative. It then counts as 0.
    #[default]
    Claim,
    /// In a bound that is read as a formula. Its own proof shows that it can be evaluated wherever it matters.
    Bound,
    /// In a procedure, or in the bound under proof.
    Formula,
    /// In an equation, where calls, ranges and infinity may occur.
    Equation,
}

impl<'a> Scope<'a> {
    /// The same scope, with values for more variables.
    pub fn with(mut self, variables: &'a [Variable], values: &[Poly]) -> Scope<'a> {
        self.values.extend(variables.iter().map(|variable| &*variable.name).zip(values.iter().cloned()));
        self
    }
}

impl<'a> Generator<'a, '_> {
    /// The formula that the values have the sorts of the variables.
    pub(crate) fn sorts(&mut self, variables: &[Variable], values: &[Poly]) -> Id {
        if variables.len() != values.len() {
            return self.table.refuse("a call or a return has the wrong number of values", Id::TRUE);
        }
        let naturals = variables.iter().zip(values).filter(|(variable, _)| variable.sort == Sort::Natural);
        let parts: Vec<Id> = naturals.map(|(_, value)| self.table.sign(value.clone(), false)).collect();
        self.table.all(&parts)
    }

    pub(crate) fn condition(&mut self, condition: &'a Condition, scope: &Scope<'a>) -> Id {
        match condition {
            Condition::Compare(left, comparison, right) => {
                let (left, right) = (self.expr(left, scope), self.expr(right, scope));
                self.table.compare(&left, *comparison, &right)
            }
            Condition::All(parts) | Condition::Any(parts) => {
                // A part is evaluated only if those before it have not settled the matter.
                let (all, outer) = (matches!(condition, Condition::All(_)), self.branch.len());
                let mut formulas = Vec::new();
                for part in parts {
                    if let Some(&last) = formulas.last() {
                        self.branch.push(if all { last } else { self.table.not(last) });
                    }
                    formulas.push(recurra_ir::deep(|| self.condition(part, scope)));
                }
                self.branch.truncate(outer);
                if all { self.table.all(&formulas) } else { self.table.any(&formulas) }
            }
        }
    }

    pub(crate) fn exprs(&mut self, exprs: &'a [Expr], scope: &Scope<'a>) -> Vec<Poly> {
        exprs.iter().map(|expr| self.expr(expr, scope)).collect()
    }

    pub(crate) fn expr(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Poly {
        if self.table.fault().is_some() {
            return Poly::default();
        }
        let value = recurra_ir::deep(|| self.operation(expr, scope));
        self.table.spend(1 + value.weight());
        value
    }

    /// Records that the formula holds if the branch at hand is evaluated.
    pub(crate) fn assume(&mut self, formula: Id) {
        if formula != Id::TRUE && self.table.fault().is_none() {
            let guarded = self.table.implies(&self.branch, formula);
            self.events.push(Event::Assume(guarded));
        }
    }

    /// Records that evaluation goes on only if the formula holds. A claim on returning calls may rely on that.
    pub(crate) fn need(&mut self, formula: Id, need: Need, span: Option<Span>) {
        if self.must_return && self.table.fault().is_none() {
            let goal = self.table.implies(&self.branch, formula);
            self.prove(goal, need, span);
        }
        self.assume(formula);
    }

    fn operation(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Poly {
        let in_equation = scope.source == Source::Equation;
        match expr {
            Expr::Number(value) => Poly::constant(value.clone()),
            Expr::Variable(name) => self.variable(name, scope),
            Expr::Sum(parts) => {
                let parts = self.exprs(parts, scope);
                self.table.sum(&parts)
            }
            Expr::Product(parts) => self
                .exprs(parts, scope)
                .iter()
                .fold(Poly::constant(1), |left, right| self.table.multiply(&left, right)),
            Expr::Max(parts) | Expr::Min(parts) => {
                let order = if matches!(expr, Expr::Max(_)) { Comparison::Ge } else { Comparison::Le };
                let parts = self.exprs(parts, scope).into_iter();
                parts.reduce(|left, right| self.table.extreme(left, order, right)).unwrap_or_default()
            }
            Expr::Binary(operation, left, right) => self.binary(*operation, left, right, scope),
            Expr::Log(base, rounding, operand) => {
                let operand = self.expr(operand, scope);
                self.table.atom(Node::Log(Ratio(base.clone()), *rounding, operand))
            }
            Expr::Root(degree, rounding, operand) => self.root(*degree, *rounding, operand, scope),
            Expr::Factorial(operand) => {
                let operand = self.natural(operand, scope);
                self.table.atom(Node::Factorial(operand))
            }
            Expr::If(condition, yes, no) => {
                let condition = self.condition(condition, scope);
                let otherwise = self.table.not(condition);
                let yes = self.under(condition, |this| this.expr(yes, scope));
                let no = self.under(otherwise, |this| this.expr(no, scope));
                self.table.choice(condition, yes, no)
            }
            Expr::Infinity if in_equation => {
                self.need(Id::FALSE, Need::Finite, None);
                Poly::default()
            }
            Expr::Call(function, arguments, origin) if in_equation => {
                let arguments = self.exprs(arguments, scope);
                self.value_of_call(function, arguments, origin.0)
            }
            Expr::Range { fold: fold @ (Fold::Max | Fold::Min), variable, from, to, body } if in_equation => {
                let (from, to) = (self.expr(from, scope), self.expr(to, scope));
                let inhabited = self.table.at_most(&from, &to);
                let value =
                    self.under(inhabited, |this| this.extreme(*fold, variable, [from, to], body, scope));
                self.table.choice(inhabited, value, Poly::default())
            }
            _ => self.table.refuse("a call, a range or infinity stands outside an equation", Poly::default()),
        }
    }

    pub(crate) fn variable(&mut self, name: &str, scope: &Scope<'a>) -> Poly {
        if let Some(value) = scope.values.get(name) {
            return value.clone();
        }
        match self.context.constant(name) {
            Some(constant) => {
                let value = self.table.atom(Node::Variable(constant.name.clone()));
                let sort = self.sorts(std::slice::from_ref(constant), std::slice::from_ref(&value));
                self.events.push(Event::Assume(sort));
                value
            }
            None if name.starts_with('?') && self.context.has_unknowns() => {
                self.table.atom(Node::Unknown(name.into()))
            }
            None => self.table.refuse(format!("`{name}` is not in scope"), Poly::default()),
        }
    }

    fn binary(&mut self, operation: Binary, left: &'a Expr, right: &'a Expr, scope: &Scope<'a>) -> Poly {
        // A count of paths is this quotient only at naturals: `1!/((-1)! 2!)` is 0, and no count is. Whether one is
        // seen depends on the arguments, so it is looked for only where its operands are shown to be naturals.
        if let (Binary::FloorDiv, Expr::Factorial(total), Expr::Product(parts)) = (operation, left, right)
            && let [Expr::Factorial(a), Expr::Factorial(b)] = &parts[..]
            && matches!(scope.source, Source::Bound | Source::Formula)
        {
            let [total, a, b] = [total, a, b].map(|operand| self.natural(operand, scope));
            if total == &a + &b {
                return self.table.atom(Node::Paths(a, b));
            }
        }
        let a = self.expr(left, scope);
        let b = if operation == Binary::Power { self.natural(right, scope) } else { self.expr(right, scope) };
        match operation {
            Binary::Monus => self.table.extreme(&a - b, Comparison::Ge, Poly::default()),
            Binary::FloorDiv => self.table.quotient(&a, &b),
            Binary::CeilDiv => -&self.table.quotient(&-&a, &b),
            Binary::Mod => self.table.remainder(&a, &b),
            Binary::Power => self.table.power(a, b),
            _ => self.table.refuse("the checker does not know an operation", Poly::default()),
        }
    }

    /// A root. That of a constant power is one atom, which is how a fractional power is written.
    fn root(&mut self, degree: u32, rounding: Rounding, operand: &'a Expr, scope: &Scope<'a>) -> Poly {
        if let (Rounding::Down, Expr::Binary(Binary::Power, base, exponent)) = (rounding, operand)
            && let Expr::Number(exponent) = &**exponent
            && let Some(power @ 1..) = small(exponent).and_then(|power| u32::try_from(power).ok())
        {
            let base = self.expr(base, scope);
            let size =
                if power % 2 == 0 { self.table.extreme(base.clone(), Comparison::Ge, -&base) } else { base };
            return self.table.atom(Node::Root(size, power, degree));
        }
        let operand = self.expr(operand, scope);
        if rounding == Rounding::Down {
            return self.table.atom(Node::Root(operand, 1, degree));
        }
        let below = self.table.atom(Node::Root(operand.plus(-1), 1, degree));
        let positive = self.table.sign(operand, true);
        self.table.choice(positive, below.plus(1), Poly::default())
    }

    /// An exponent, or the operand of a factorial.
    fn natural(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Poly {
        let value = self.expr(expr, scope);
        if matches!(scope.source, Source::Formula | Source::Equation) {
            let natural = self.table.sign(value.clone(), false);
            self.need(natural, Need::Natural, None);
        }
        value
    }

    /// The extreme of a range that is not empty: the body at some index, of which only its limits are known.
    ///
    /// Where a claim needs it, the extreme is also compared with the body at the ends and in the middle. That is
    /// left out while calls are shown to be defined, since the index then stands for every index.
    fn extreme(
        &mut self,
        fold: Fold,
        variable: &'a str,
        ends: [Poly; 2],
        body: &'a Expr,
        scope: &Scope<'a>,
    ) -> Poly {
        self.ranges += 1;
        let index = self.table.atom(Node::Index(self.ranges));
        let limits = [self.table.at_most(&ends[0], &index), self.table.at_most(&index, &ends[1])];
        limits.into_iter().for_each(|limit| self.assume(limit));
        let at = |this: &mut Self, index: Poly| {
            let mut inner = scope.clone();
            inner.values.insert(variable, index);
            this.table.spend(inner.values.len() as u64);
            this.expr(body, &inner)
        };
        let value = at(self, index);
        if !self.must_return && (self.exact || fold == Fold::Min) {
            let middle =
                (fold == Fold::Min).then(|| self.table.quotient(&(&ends[0] + &ends[1]), &Poly::constant(2)));
            for index in ends.into_iter().chain(middle) {
                let other = at(self, index);
                let order = if fold == Fold::Max { Comparison::Ge } else { Comparison::Le };
                let compared = self.table.compare(&value, order, &other);
                self.assume(compared);
            }
        }
        value
    }

    /// Lowers something that is evaluated only if the condition holds.
    pub(crate) fn under<T>(&mut self, condition: Id, lower: impl FnOnce(&mut Self) -> T) -> T {
        self.branch.push(condition);
        let result = lower(self);
        self.branch.pop();
        result
    }
}
