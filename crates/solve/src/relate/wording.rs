//! Rows as expressions and conditions that read well.

use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr, Variable};

use super::cone::{Row, TooLarge, negated};
use super::polyhedron::{Polyhedron, tightened};

/// The form over these variables.
pub(crate) fn expression(form: &[i64], variables: &[Variable]) -> Expr {
    let term = |(factor, variable): (&i64, &Variable)| match factor {
        1 => Expr::variable(&variable.name),
        _ => Expr::int(*factor) * Expr::variable(&variable.name),
    };
    let with_sign =
        |sign: i64| form[1..].iter().zip(variables).filter(move |(factor, _)| factor.signum() == sign);
    let mut terms: Vec<Expr> = with_sign(1).chain(with_sign(-1)).map(term).collect();
    if form[0] != 0 || terms.is_empty() {
        terms.push(Expr::int(form[0]));
    }
    if terms.len() == 1 { terms.remove(0) } else { Expr::Sum(terms) }
}

/// That the form is at least 0.
pub(crate) fn inequality(form: &[i64], variables: &[Variable]) -> Condition {
    comparison(&tightened(form), Comparison::Ge, variables, 0)
}

/// The conjunction of the parts, or the only part.
pub(crate) fn all(mut parts: Vec<Condition>) -> Condition {
    if parts.len() == 1 { parts.remove(0) } else { Condition::All(parts) }
}

/// What `points` says beyond `given`, with the results, which follow the `inputs`, on the left.
pub(super) fn beyond(
    points: &Polyhedron,
    given: &Polyhedron,
    variables: &[Variable],
    inputs: usize,
) -> Result<Vec<Condition>, TooLarge> {
    let mut conditions = Vec::new();
    let mut said: Vec<Row> = Vec::new();
    for form in points.equalities().iter().rev() {
        let halves = [form.clone(), negated(form)];
        if !given.within(&said)?.is_some_and(|known| halves.iter().all(|half| known.entails(half))) {
            conditions.push(comparison(form, Comparison::Eq, variables, inputs));
            said.extend(halves);
        }
    }
    let Some(known) = given.within(&said)? else { return Ok(conditions) };
    let new = points.inequalities().filter(|form| !known.entails(form));
    conditions.extend(new.map(|form| comparison(&tightened(form), Comparison::Ge, variables, inputs)));
    Ok(conditions)
}

/// Compares a form with 0. The last result, or else the first input, stands on the left with a positive sign.
fn comparison(form: &[i64], comparison: Comparison, variables: &[Variable], inputs: usize) -> Condition {
    let used = |column: &usize| form[*column] != 0;
    let result = (inputs + 1..form.len()).rfind(used).filter(|_| inputs > 0);
    let (form, comparison) = match result.or((1..form.len()).find(used)) {
        Some(subject) if form[subject] < 0 => {
            (negated(form), if comparison == Comparison::Ge { Comparison::Le } else { comparison })
        }
        _ => (form.to_vec(), comparison),
    };
    let first = if result.is_some() { inputs + 1 } else { 1 };
    let on_left = |(column, value): (usize, &i64)| if column >= first && *value > 0 { *value } else { 0 };
    let left: Row = form.iter().enumerate().map(on_left).collect();
    let right: Row = left.iter().zip(&form).map(|(left, value)| left - value).collect();
    Condition::Compare(expression(&left, variables), comparison, expression(&right, variables))
}
