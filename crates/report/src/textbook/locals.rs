//! Removes the locals of a clause that its facts decide, or that its cost does not depend on.

use dashu_base::{Abs, Signed};
use dashu_ratio::RBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Condition, Expr, Function, Sort, Variable};

use super::clause::Path;
use super::halves::joined;

/// A cost, and the facts that limit its locals.
#[derive(Clone)]
pub struct Choice<'a> {
    function: &'a Function,
    locals: Vec<&'a Variable>,
    /// Each with whether the clause tests it. The others are known of calls, and never make a guard.
    facts: Vec<(Condition, bool)>,
    value: Expr,
}

/// A clause with more locals than this is printed as it stands.
const MAX_LOCALS: usize = 40;

impl<'a> Choice<'a> {
    pub fn new(
        function: &'a Function,
        locals: &'a [Variable],
        tested: Vec<Condition>,
        learnt: Vec<Condition>,
        value: Expr,
    ) -> Choice<'a> {
        let facts =
            tested.into_iter().map(|fact| (fact, true)).chain(learnt.into_iter().map(|fact| (fact, false)));
        Choice { function, locals: locals.iter().collect(), facts: facts.collect(), value }
    }

    /// The path, with as few locals as reads well; `None` if a fact is false.
    pub fn settled(mut self, finish: &dyn Fn(&Expr) -> Expr) -> Option<Path> {
        if self.locals.len() > MAX_LOCALS {
            return self.path(finish);
        }
        while self.eliminate(1) || self.eliminate_last() {}
        self.value = finish(&self.value);
        // `a + b = n` reads better than `n - a`, unless solving it leaves nothing to choose.
        let mut solved = self.clone();
        while solved.eliminate(usize::MAX) || solved.pin() {}
        let solved = solved.path(finish)?;
        if solved.over.is_empty() { Some(solved) } else { self.path(finish) }
    }

    /// Solves an equality that has at most `most` locals for the last of them.
    fn eliminate(&mut self, most: usize) -> bool {
        self.solve(&|choice, fact, _| choice.locals_in(fact).len() <= most)
    }

    /// Solves an equality for a local that a call returns, or a match makes, from locals that came before it.
    fn eliminate_last(&mut self) -> bool {
        self.solve(&|choice, fact, coefficients| {
            let last = coefficients.last().is_some_and(RBig::is_positive);
            let alone =
                coefficients.iter().filter(|coefficient| coefficient.is_positive() == last).count() == 1;
            let unused =
                choice.locals_in(fact).last().is_some_and(|local| !choice.value.mentions(&local.name));
            alone || (unused && coefficients.len() > 2)
        })
    }

    fn solve(&mut self, wanted: &dyn Fn(&Choice<'_>, &Condition, &[RBig]) -> bool) -> bool {
        let found = self.facts.iter().enumerate().find_map(|(position, (fact, tested))| {
            let Condition::Compare(left, Comparison::Eq, right) = fact else { return None };
            let difference = left.clone() - right.clone();
            let locals = self.locals_in(fact);
            let parts = locals
                .iter()
                .map(|local| isolate(&difference, &local.name))
                .collect::<Option<Vec<(RBig, Expr)>>>()?;
            let coefficients: Vec<RBig> = parts.iter().map(|(coefficient, _)| coefficient.clone()).collect();
            let (coefficient, rest) = parts.last()?;
            (coefficient.clone().abs().is_one() && wanted(self, fact, &coefficients)).then(|| {
                (position, *tested, locals[locals.len() - 1], Expr::Number(-coefficient) * rest.clone())
            })
        });
        let Some((position, tested, local, value)) = found else { return false };
        self.facts.remove(position);
        if local.sort == Sort::Natural {
            self.facts.push((Condition::Compare(value.clone(), Comparison::Ge, Expr::int(0)), tested));
        }
        self.replace(local, &value);
        true
    }

    /// Finds a local with `e - (k - 1) <= k*x <= e`, which is `e/k`.
    fn pin(&mut self) -> bool {
        let found = self.locals.iter().find_map(|local| {
            let limits: Vec<(RBig, Expr)> =
                self.facts.iter().filter_map(|(fact, _)| isolate(&slack(fact)?, &local.name)).collect();
            limits.iter().filter(|(coefficient, _)| coefficient.is_negative()).find_map(
                |(negative, upper)| {
                    let gap = Expr::Number(-negative - RBig::ONE);
                    let tight = |(positive, lower): &(RBig, Expr)| {
                        *positive == -negative && (upper.clone() + lower.clone()).tidy() == gap
                    };
                    limits.iter().any(tight).then(|| {
                        (*local, Expr::binary(Binary::FloorDiv, upper.clone(), Expr::Number(-negative)))
                    })
                },
            )
        });
        let Some((local, value)) = found else { return false };
        self.facts.retain(|(fact, tested)| *tested || !fact.mentions(&local.name));
        self.replace(local, &joined(&value));
        true
    }

    fn replace(&mut self, local: &Variable, value: &Expr) {
        let lookup = |name: &str| (name == local.name).then(|| value.clone());
        self.value = self.value.substitute(&lookup);
        for (fact, _) in self.facts.iter_mut().filter(|(fact, _)| fact.mentions(&local.name)) {
            *fact = fact.map(&mut |operand| operand.substitute(&lookup)).tidy();
        }
        self.locals.retain(|other| other.name != local.name);
    }

    fn path(&self, finish: &dyn Fn(&Expr) -> Expr) -> Option<Path> {
        let value = finish(&self.value);
        let mut chosen: Vec<&Variable> =
            self.locals.iter().copied().filter(|local| value.mentions(&local.name)).collect();
        let mut path = Path { guard: Vec::new(), over: Vec::new(), value, span: None };
        let mut waiting: Vec<(Condition, bool)> =
            self.facts.iter().map(|(fact, tested)| (self.balanced(fact), *tested)).collect();
        if waiting.iter().any(|(fact, _)| *fact == Condition::Any(Vec::new())) {
            return None;
        }
        waiting.retain(|(fact, tested)| {
            let closed = self.locals_in(fact).is_empty();
            path.guard.extend((closed && *tested && *fact != Condition::TRUE).then(|| fact.clone()));
            !closed
        });
        // A fact about a chosen local is shown. It brings in the other locals that it mentions.
        let limits =
            |fact: &Condition, chosen: &[&Variable]| chosen.iter().any(|local| fact.mentions(&local.name));
        while let Some(position) = waiting.iter().position(|(fact, _)| limits(fact, &chosen)) {
            let (fact, _) = waiting.remove(position);
            chosen.extend(self.locals_in(&fact));
            if !path.over.contains(&fact) {
                path.over.push(fact);
            }
        }
        // `n = l + r + 1` says `n >= 1`, whether or not it is shown.
        path.guard.extend(
            self.facts.iter().filter(|(_, tested)| *tested).filter_map(|(fact, _)| self.consequence(fact)),
        );
        Some(path)
    }

    /// What an equality or inequality says of the parameters alone, given that its locals are naturals.
    fn consequence(&self, fact: &Condition) -> Option<Condition> {
        let locals = self.locals_in(fact);
        let slacks = match fact {
            Condition::Compare(left, Comparison::Eq, right) => {
                vec![left.clone() - right.clone(), right.clone() - left.clone()]
            }
            _ => vec![slack(fact)?],
        };
        let lowers = |slack: &Expr, local: &Variable| {
            local.sort == Sort::Natural
                && isolate(slack, &local.name).is_some_and(|(coefficient, _)| coefficient.is_negative())
        };
        let slack = slacks
            .into_iter()
            .find(|slack| !locals.is_empty() && locals.iter().all(|local| lowers(slack, local)))?;
        let largest =
            slack.substitute(&|name| locals.iter().any(|local| local.name == name).then(|| Expr::int(0)));
        Some(self.balanced(&Condition::Compare(largest, Comparison::Ge, Expr::int(0))))
            .filter(|fact| *fact != Condition::TRUE)
    }

    /// A comparison with its locals on the left if it has any, and no minus sign in front of a variable.
    fn balanced(&self, fact: &Condition) -> Condition {
        let (left, comparison, right) = match fact.tidy() {
            Condition::Compare(left, comparison, right) => (left, comparison, right),
            Condition::All(parts) => {
                return Condition::All(parts.iter().map(|part| self.balanced(part)).collect()).tidy();
            }
            Condition::Any(parts) => {
                return Condition::Any(parts.iter().map(|part| self.balanced(part)).collect()).tidy();
            }
        };
        let terms = (left - right).terms();
        let natural = |term: &Expr| match term {
            Expr::Variable(name) => self
                .function
                .parameters
                .iter()
                .chain(self.locals.iter().copied())
                .any(|known| known.name == *name && known.sort == Sort::Natural),
            other => matches!(other, Expr::Number(_) | Expr::Binary(Binary::Monus, ..)),
        };
        let all = |positive: bool| {
            terms.iter().all(|(coefficient, term)| natural(term) && coefficient.is_positive() == positive)
        };
        if (comparison == Comparison::Ge && all(true)) || (comparison == Comparison::Le && all(false)) {
            return Condition::TRUE;
        }
        let is_local = |term: &Expr| self.locals.iter().any(|local| term.mentions(&local.name));
        let leading = terms
            .iter()
            .find(|(_, term)| is_local(term))
            .or(terms.iter().find(|(_, term)| !matches!(term, Expr::Number(_))));
        let flip = leading.is_some_and(|(coefficient, _)| coefficient.is_negative());
        let (mut left, mut right) = (Vec::new(), Vec::new());
        for (coefficient, term) in terms.iter().cloned() {
            let coefficient = if flip { -coefficient } else { coefficient };
            match coefficient.is_positive() && !matches!(term, Expr::Number(_)) {
                true => left.push(Expr::Number(coefficient) * term),
                false => right.push(Expr::Number(-coefficient) * term),
            }
        }
        Condition::Compare(
            joined(&Expr::Sum(left)).tidy(),
            if flip { mirrored(comparison) } else { comparison },
            joined(&Expr::Sum(right)).tidy(),
        )
    }

    fn locals_in(&self, fact: &Condition) -> Vec<&'a Variable> {
        self.locals.iter().copied().filter(|local| fact.mentions(&local.name)).collect()
    }
}

/// The expression that an inequality between whole numbers says is at least 0.
pub fn slack(fact: &Condition) -> Option<Expr> {
    let Condition::Compare(left, comparison, right) = fact.clone() else { return None };
    match comparison {
        Comparison::Ge => Some(left - right),
        Comparison::Le => Some(right - left),
        Comparison::Gt => Some(left - right - Expr::int(1)),
        Comparison::Lt => Some(right - left - Expr::int(1)),
        Comparison::Eq | Comparison::Ne => None,
    }
}

/// The expression as `coefficient * variable + rest`, if the variable occurs in just that way.
pub fn isolate(expr: &Expr, name: &str) -> Option<(RBig, Expr)> {
    let variable = Expr::variable(name);
    let (coefficient, _) = expr.terms().into_iter().find(|(_, term)| *term == variable)?;
    let rest = (expr.clone() - Expr::Number(coefficient.clone()) * variable).tidy();
    (!rest.mentions(name)).then_some((coefficient, rest))
}

fn mirrored(comparison: Comparison) -> Comparison {
    match comparison {
        Comparison::Lt => Comparison::Gt,
        Comparison::Le => Comparison::Ge,
        Comparison::Gt => Comparison::Lt,
        Comparison::Ge => Comparison::Le,
        same => same,
    }
}
