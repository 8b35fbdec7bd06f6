//! What follows from some conditions. It decides what is printed; no bound rests on it.

use dashu_base::Signed;
use dashu_int::IBig;
use recurra_ir::Comparison::{self, Eq, Ge, Gt, Le, Lt, Ne};
use recurra_recurrence::{Binary, Condition, Expr, Sort, Variable};

use super::elimination::{Row, refuted};
use super::linear::is_whole;

/// Conditions on whole numbers. A variable is a natural unless it is declared an integer.
pub struct Facts<'a> {
    integers: Vec<&'a str>,
    conditions: Vec<Condition>,
}

/// The most cases into which one question is split.
const MAX_CASES: usize = 48;

/// One case of a refutation. Each term that is not a number is a column.
#[derive(Clone, Default)]
struct Case {
    columns: Vec<Expr>,
    rows: Vec<Row>,
    choices: Vec<Vec<Condition>>,
}

impl<'a> Facts<'a> {
    pub fn new(variables: impl IntoIterator<Item = &'a Variable>, conditions: Vec<Condition>) -> Facts<'a> {
        let integers = variables.into_iter().filter(|variable| variable.sort == Sort::Integer);
        Facts { integers: integers.map(|variable| variable.name.as_str()).collect(), conditions }
    }

    /// Whether the goal is shown to follow.
    pub fn imply(&self, goal: &Condition) -> bool {
        let is_plain = |part: &Condition| matches!(part, Condition::Compare(size, Ge, Expr::Number(zero)) if zero.is_zero() && self.is_natural(size));
        goal.conjuncts().into_iter().all(is_plain) || self.exclude(&goal.negated())
    }

    /// Whether the condition is shown to be false.
    pub fn exclude(&self, condition: &Condition) -> bool {
        let all = self.conditions.iter().chain([condition]).cloned().collect();
        self.refute(Case::default(), all, &mut { MAX_CASES })
    }

    /// The expression without the choices that the facts decide.
    pub fn decided(&self, expr: &Expr) -> Expr {
        match expr.map(&mut |child| self.decided(child)) {
            Expr::Binary(Binary::Monus, left, right) if self.imply(&compare(&left, Ge, &right)) => {
                *left - *right
            }
            Expr::Binary(Binary::Monus, left, right) if self.imply(&compare(&left, Le, &right)) => {
                Expr::int(0)
            }
            Expr::If(test, yes, _) if self.imply(&test) => *yes,
            Expr::If(test, _, no) if self.exclude(&test) => *no,
            Expr::Max(parts) => Expr::Max(self.unbeaten(parts, Ge)),
            Expr::Min(parts) => Expr::Min(self.unbeaten(parts, Le)),
            other => other,
        }
    }

    /// The parts that no other part always beats.
    fn unbeaten(&self, parts: Vec<Expr>, beats: Comparison) -> Vec<Expr> {
        if parts.iter().any(Expr::has_call) {
            return parts;
        }
        let mut kept: Vec<Expr> = Vec::new();
        for part in parts {
            if !kept.iter().any(|other| self.imply(&compare(other, beats, &part))) {
                kept.retain(|other| !self.imply(&compare(&part, beats, other)));
                kept.push(part);
            }
        }
        kept
    }

    fn refute(&self, mut case: Case, mut waiting: Vec<Condition>, cases: &mut usize) -> bool {
        while let Some(condition) = waiting.pop() {
            match condition {
                Condition::All(parts) => waiting.extend(parts),
                Condition::Any(parts) => case.choices.push(parts),
                Condition::Compare(a, Ne, b) => {
                    case.choices.push(vec![compare(&a, Lt, &b), compare(&a, Gt, &b)])
                }
                Condition::Compare(a, Eq, b) => waiting.extend([compare(&a, Le, &b), compare(&a, Ge, &b)]),
                Condition::Compare(low, order @ (Le | Lt), high) | Condition::Compare(high, order, low) => {
                    let known = case.columns.len();
                    case.add(&(high - low), matches!(order, Lt | Gt));
                    waiting.extend(case.columns[known..].iter().flat_map(|term| self.axioms(term)));
                }
            }
        }
        let Some(left) = cases.checked_sub(1) else { return false };
        *cases = left;
        if refuted(&case.rows) {
            return true;
        }
        let choice = (!case.choices.is_empty()).then(|| case.choices.remove(0));
        choice.is_some_and(|parts| parts.into_iter().all(|part| self.refute(case.clone(), vec![part], cases)))
    }

    /// What is known of a term that is not linear.
    fn axioms(&self, term: &Expr) -> Vec<Condition> {
        let zero = Expr::int(0);
        let extreme = |parts: &[Expr], order: Comparison| {
            let reached = Condition::Any(parts.iter().map(|part| compare(part, order, term)).collect());
            parts.iter().map(|part| compare(term, order, part)).chain([reached]).collect()
        };
        match term {
            Expr::Max(parts) => extreme(parts, Ge),
            Expr::Min(parts) => extreme(parts, Le),
            Expr::Binary(Binary::Monus, left, right) => extreme(&[*left.clone() - *right.clone(), zero], Ge),
            Expr::Binary(rounding @ (Binary::FloorDiv | Binary::CeilDiv), above, below) if matches!(&**below, Expr::Number(divisor) if divisor.is_positive()) =>
            {
                let excess = *above.clone() - *below.clone() * term.clone();
                let gap = if *rounding == Binary::FloorDiv { excess } else { zero.clone() - excess };
                vec![compare(&gap, Ge, &zero), compare(&gap, Lt, below)]
            }
            _ if self.is_natural(term) => vec![compare(term, Ge, &zero)],
            _ => Vec::new(),
        }
    }

    fn is_natural(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Number(value) => !value.is_negative(),
            Expr::Variable(name) => !self.integers.contains(&name.as_str()),
            Expr::Call(..) | Expr::Log(..) | Expr::Root(..) | Expr::Binary(Binary::Monus, ..) => true,
            Expr::Binary(Binary::Power, base, _) => self.is_natural(base),
            _ => expr.children().into_iter().all(|child| self.is_natural(child)),
        }
    }
}

impl Case {
    /// Adds that an expression is at least 0, or above it, unless its numbers are too large or its terms not whole.
    fn add(&mut self, slack: &Expr, strict: bool) {
        let terms = slack.terms();
        if !terms.iter().all(|(_, term)| is_whole(term)) {
            return;
        }
        let scale: IBig =
            terms.iter().map(|(coefficient, _)| IBig::from(coefficient.denominator().clone())).product();
        let mut row: Row = vec![-i64::from(strict)];
        for (coefficient, term) in terms {
            let Ok(whole) = i32::try_from((coefficient * &scale).floor()) else { return };
            let column = match self.columns.iter().position(|known| *known == term) {
                _ if matches!(term, Expr::Number(_)) => 0,
                Some(position) => position + 1,
                None => {
                    self.columns.push(term);
                    self.columns.len()
                }
            };
            row.resize(row.len().max(column + 1), 0);
            row[column] += i64::from(whole);
        }
        self.rows.push(row);
    }
}

pub fn compare(left: &Expr, comparison: Comparison, right: &Expr) -> Condition {
    Condition::Compare(left.clone(), comparison, right.clone())
}
