//! Comparisons as linear forms, and as people write them.

use dashu_base::Signed;
use dashu_ratio::RBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Condition, Expr};

use super::halves::joined;

/// The expressions that a comparison of whole numbers says are at least 0: two for an equality.
pub fn slacks(fact: &Condition) -> Vec<Expr> {
    let Condition::Compare(left, comparison, right) = fact.clone() else { return Vec::new() };
    match comparison {
        Comparison::Ge => vec![left - right],
        Comparison::Le => vec![right - left],
        Comparison::Gt => vec![left - right - Expr::int(1)],
        Comparison::Lt => vec![right - left - Expr::int(1)],
        Comparison::Eq => vec![left.clone() - right.clone(), right - left],
        Comparison::Ne => Vec::new(),
    }
}

/// The expression as `coefficient * variable + rest`, if the variable occurs in just that way.
pub fn isolate(expr: &Expr, name: &str) -> Option<(RBig, Expr)> {
    let variable = Expr::variable(name);
    let (coefficient, _) = expr.terms().into_iter().find(|(_, term)| *term == variable)?;
    let rest = (expr.clone() - Expr::Number(coefficient.clone()) * variable).tidy();
    (!rest.mentions(name)).then_some((coefficient, rest))
}

/// The greatest whole value that a comparison allows a variable.
pub fn upper_limit(fact: &Condition, name: &str) -> Option<Expr> {
    let mut limits = slacks(fact).into_iter().filter_map(|slack| isolate(&slack, name));
    let (coefficient, rest) = limits.find(|(coefficient, _)| coefficient.is_negative())?;
    let divisor = -coefficient;
    Some(joined(&if divisor.is_one() {
        rest
    } else {
        Expr::binary(Binary::FloorDiv, rest, Expr::Number(divisor))
    }))
}

/// The comparisons of a condition, at any depth.
pub fn leaves(condition: &Condition) -> Vec<&Condition> {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().flat_map(leaves).collect(),
        comparison => vec![comparison],
    }
}

/// Whether an expression is a whole number wherever its variables are. `1.6^n` and `max(n/2, 1)` are not.
pub fn is_whole(expr: &Expr) -> bool {
    match expr {
        Expr::Number(value) => value.is_int(),
        Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, ..) | Expr::Log(..) | Expr::Root(..) => true,
        _ => expr.children().into_iter().all(is_whole),
    }
}

pub fn not_negative(expr: Expr) -> Condition {
    Condition::Compare(expr, Comparison::Ge, Expr::int(0))
}

/// A comparison with its first `leading` term on the left, and no minus sign in front of a variable.
pub fn balanced(fact: &Condition, leading: &dyn Fn(&Expr) -> bool) -> Condition {
    let each = |parts: Vec<Condition>| parts.iter().map(|part| balanced(part, leading)).collect();
    let (left, comparison, right) = match fact.tidy() {
        Condition::Compare(left, comparison, right) => (uncut(left, comparison, &right), comparison, right),
        Condition::All(parts) => return Condition::All(each(parts)).tidy(),
        Condition::Any(parts) => return Condition::Any(each(parts)).tidy(),
    };
    let terms = (left - right).terms();
    let variables = || terms.iter().filter(|(_, term)| !matches!(term, Expr::Number(_)));
    let first = variables().find(|(_, term)| leading(term)).or(variables().next());
    let flip = first.is_some_and(|(coefficient, _)| coefficient.is_negative());
    let (mut left, mut right) = (Vec::new(), Vec::new());
    for (coefficient, term) in terms.iter().cloned() {
        let coefficient = if flip { -coefficient } else { coefficient };
        match coefficient.is_positive() && !matches!(term, Expr::Number(_)) {
            true => left.push(Expr::Number(coefficient) * term),
            false => right.push(Expr::Number(-coefficient) * term),
        }
    }
    let comparison = if flip { mirrored(comparison) } else { comparison };
    Condition::Compare(joined(&Expr::Sum(left)).tidy(), comparison, joined(&Expr::Sum(right)).tidy())
}

/// `a - b` for `max(a - b, 0)`, where a comparison with a number cannot tell them apart.
fn uncut(side: Expr, comparison: Comparison, other: &Expr) -> Expr {
    let Expr::Number(number) = other else { return side };
    let alike =
        number.is_positive() || (number.is_zero() && matches!(comparison, Comparison::Le | Comparison::Gt));
    match side {
        Expr::Binary(Binary::Monus, left, right) if alike => *left - *right,
        _ => side,
    }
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
