//! A clause compiled for evaluation, and the values that its assumptions leave open to a local.

use dashu_int::IBig;
use recurra_ir::Comparison;

use crate::{Clause, Condition, Exit, Expr, Function, Sort, Step, Variable};

/// The values of a clause's variables. `None` is a variable not yet chosen, or one too large or too free to track.
pub type Values = Vec<Option<i128>>;

/// A clause whose variables are positions: the parameters, then the locals.
pub struct Compiled<'a> {
    pub variables: Vec<&'a Variable>,
    pub actions: Vec<Action<'a>>,
    pub returns: Option<Vec<Term<'a>>>,
}

pub enum Action<'a> {
    /// A stretch of assumptions, and the locals that it is the first to mention.
    Assume {
        facts: Vec<Fact<'a>>,
        open: Vec<usize>,
    },
    Charge(&'a Expr, Term<'a>),
    Call {
        function: &'a str,
        arguments: Vec<Term<'a>>,
        results: Option<Vec<usize>>,
    },
}

pub enum Fact<'a> {
    /// The term compared with 0.
    Compare(Term<'a>, Comparison),
    Other(&'a Condition),
}

/// `constant + the sum of coefficient * variable + the sum of coefficient * expression`.
#[derive(Default)]
pub struct Term<'a> {
    constant: i128,
    linear: Vec<(usize, i128)>,
    rest: Vec<(&'a Expr, i128)>,
}

/// Coefficients stay below this, so that collecting them cannot overflow.
const MAX_COEFFICIENT: i128 = 1 << 40;

impl Fact<'_> {
    /// The work of testing the fact and narrowing by it. What is not linear goes through exact fractions.
    pub fn steps(&self) -> usize {
        const EXACT: usize = 30;
        match self {
            Fact::Compare(term, _) => 1 + term.linear.len() + EXACT * term.rest.len(),
            Fact::Other(_) => EXACT,
        }
    }
}

impl<'a> Compiled<'a> {
    pub fn new(function: &'a Function, clause: &'a Clause) -> Compiled<'a> {
        let variables: Vec<&Variable> = function.parameters.iter().chain(&clause.locals).collect();
        let mut compiled = Compiled { variables, actions: Vec::new(), returns: None };
        let mut seen = vec![false; compiled.variables.len()];
        seen[..function.parameters.len()].fill(true);
        for step in &clause.steps {
            let mut first: Vec<usize> = Vec::new();
            for expr in step.expressions() {
                expr.walk(&mut |part| first.extend(compiled.slot_of(part)));
            }
            first.retain(|slot| !std::mem::replace(&mut seen[*slot], true));
            match step {
                Step::Assume(condition) => compiled.assume(condition, first),
                Step::Charge { amount, .. } => {
                    compiled.actions.push(Action::Charge(amount, compiled.term(amount)))
                }
                Step::Call { function, arguments, results, .. } => {
                    let results: Option<Vec<usize>> = results
                        .as_ref()
                        .map(|names| names.iter().filter_map(|name| compiled.slot(name)).collect());
                    results.iter().flatten().for_each(|slot| seen[*slot] = true);
                    let arguments = arguments.iter().map(|argument| compiled.term(argument)).collect();
                    compiled.actions.push(Action::Call { function, arguments, results });
                }
            }
        }
        if let Exit::Return(values) = &clause.exit {
            compiled.returns = Some(values.iter().map(|value| compiled.term(value)).collect());
        }
        compiled
    }

    /// The known values, by name.
    pub fn named(&self, values: &Values) -> Vec<(&'a str, IBig)> {
        let pairs = self.variables.iter().zip(values);
        pairs.filter_map(|(variable, value)| Some((variable.name.as_str(), IBig::from((*value)?)))).collect()
    }

    pub fn value(&self, term: &Term<'_>, values: &Values) -> Option<i128> {
        let start = self.fixed_part(term, values)?;
        term.linear
            .iter()
            .try_fold(start, |sum, (slot, factor)| sum.checked_add(values[*slot]?.checked_mul(*factor)?))
    }

    /// Whether the fact is known to be false.
    pub fn refutes(&self, fact: &Fact<'_>, values: &Values) -> bool {
        match fact {
            Fact::Compare(term, comparison) => {
                self.value(term, values).is_some_and(|value| !comparison.holds(value.cmp(&0)))
            }
            Fact::Other(condition) => condition.at(&self.named(values)) == Ok(false),
        }
    }

    /// The unchosen local with the fewest possible values, and the least and greatest of them.
    pub fn narrowest(
        &self,
        facts: &[Fact<'_>],
        open: &[usize],
        values: &Values,
    ) -> Option<(usize, i128, i128)> {
        /// Each round carries a limit across one more fact.
        const ROUNDS: usize = 3;
        if open.iter().all(|slot| values[*slot].is_some()) {
            return None;
        }
        let floor = |variable: &Variable| (variable.sort == Sort::Natural).then_some(0);
        let mut limits: Vec<Limits> = values
            .iter()
            .zip(&self.variables)
            .map(|(value, variable)| (value.or(floor(variable)), *value))
            .collect();
        for _ in 0..ROUNDS {
            for fact in facts {
                let Fact::Compare(term, comparison) = fact else { continue };
                let Some(fixed) = self.fixed_part(term, values) else { continue };
                let signs: &[(i128, i128)] = match comparison {
                    Comparison::Eq => &[(1, 0), (-1, 0)],
                    Comparison::Le => &[(1, 0)],
                    Comparison::Lt => &[(1, 1)],
                    Comparison::Ge => &[(-1, 0)],
                    Comparison::Gt => &[(-1, 1)],
                    Comparison::Ne => &[],
                };
                for (sign, strict) in signs {
                    narrow(
                        &term.linear,
                        *sign,
                        fixed.saturating_mul(*sign).saturating_add(*strict),
                        &mut limits,
                    );
                }
            }
        }
        let unchosen = open.iter().filter(|slot| values[**slot].is_none());
        let ranges = unchosen.filter_map(|slot| Some((*slot, limits[*slot].0?, limits[*slot].1?)));
        ranges.min_by_key(|(_, low, high)| high.saturating_sub(*low))
    }

    fn fixed_part(&self, term: &Term<'_>, values: &Values) -> Option<i128> {
        term.rest.iter().try_fold(term.constant, |sum, (expr, factor)| {
            let value = expr.at(&self.named(values)).ok().filter(|value| value.is_int())?;
            sum.checked_add(i128::try_from(value.floor()).ok()?.checked_mul(*factor)?)
        })
    }

    fn assume(&mut self, condition: &'a Condition, first: Vec<usize>) {
        let mut added = Vec::new();
        self.facts(condition, &mut added);
        if let Some(Action::Assume { facts, open }) = self.actions.last_mut() {
            facts.extend(added);
            open.extend(first);
        } else {
            self.actions.push(Action::Assume { facts: added, open: first });
        }
    }

    fn facts(&self, condition: &'a Condition, facts: &mut Vec<Fact<'a>>) {
        match condition {
            Condition::All(parts) => parts.iter().for_each(|part| self.facts(part, facts)),
            Condition::Any(_) => facts.push(Fact::Other(condition)),
            Condition::Compare(left, comparison, right) => {
                let mut term = self.term(left);
                self.add(right, -1, &mut term);
                facts.push(Fact::Compare(term, *comparison));
            }
        }
    }

    fn term(&self, expr: &'a Expr) -> Term<'a> {
        let mut term = Term::default();
        self.add(expr, 1, &mut term);
        term
    }

    fn add(&self, expr: &'a Expr, factor: i128, term: &mut Term<'a>) {
        let scaled = |number: &Expr| match number {
            Expr::Number(value) if value.is_int() => {
                let product = i128::from(i64::try_from(value.numerator()).ok()?) * factor;
                (product.abs() < MAX_COEFFICIENT).then_some(product)
            }
            _ => None,
        };
        if let Some(value) = scaled(expr) {
            term.constant += value;
        } else if let Some(slot) = self.slot_of(expr) {
            match term.linear.iter_mut().find(|(known, _)| *known == slot) {
                Some((_, coefficient)) => *coefficient += factor,
                None => term.linear.push((slot, factor)),
            }
        } else if let Expr::Sum(parts) = expr {
            parts.iter().for_each(|part| self.add(part, factor, term));
        } else if let Expr::Product(factors) = expr
            && let [number, operand] = factors.as_slice()
            && let Some(factor) = scaled(number)
        {
            self.add(operand, factor, term);
        } else {
            term.rest.push((expr, factor));
        }
    }

    fn slot_of(&self, expr: &Expr) -> Option<usize> {
        if let Expr::Variable(name) = expr { self.slot(name) } else { None }
    }

    fn slot(&self, name: &str) -> Option<usize> {
        self.variables.iter().position(|variable| variable.name == name)
    }
}

/// The least and the greatest value that a variable may have, where known.
type Limits = (Option<i128>, Option<i128>);

/// Narrows each variable by `constant + sign * linear <= 0`, with the others at their most favourable.
fn narrow(linear: &[(usize, i128)], sign: i128, constant: i128, limits: &mut [Limits]) {
    for (slot, coefficient) in linear {
        let mut others = linear.iter().filter(|(other, _)| other != slot);
        let least = others.try_fold(constant, |sum, (other, factor)| {
            let value = if factor * sign > 0 { limits[*other].0 } else { limits[*other].1 };
            sum.checked_add(value?.checked_mul(factor * sign)?)
        });
        let (Some(room), coefficient) = (least.and_then(i128::checked_neg), coefficient * sign) else {
            continue;
        };
        let (low, high) = &mut limits[*slot];
        if coefficient > 0 {
            *high = Some(high.unwrap_or(i128::MAX).min(room.div_euclid(coefficient)));
        } else if coefficient < 0 {
            *low = Some(low.unwrap_or(i128::MIN).max(room.div_euclid(-coefficient).saturating_neg()));
        }
    }
}
