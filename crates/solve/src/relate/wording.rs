//! Rows as expressions and conditions that read well.

use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr, Sort, Variable};

use super::cone::{Row, TooLarge, negated};
use super::polyhedron::{Polyhedron, tightened, unit};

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
    let form = tightened(form);
    let is_small = |(factor, variable): (&i64, &Variable)| {
        *factor == 0 || (*factor < 0 && variable.sort == Sort::Natural)
    };
    let is_zero = form[0] == 0 && form[1..].iter().zip(variables).all(is_small);
    comparison(&form, if is_zero { Comparison::Eq } else { Comparison::Ge }, variables, 0)
}

/// That each form is at least 0, without what the others imply; false if they contradict one another.
pub(crate) fn region(forms: &[Row], variables: &[Variable]) -> Condition {
    let shortest = || {
        let sorts = super::space(variables)?;
        let Some(points) = sorts.within(forms)? else { return Ok(Condition::Any(Vec::new())) };
        beyond(&points, &sorts, variables, 0).map(all)
    };
    shortest().unwrap_or_else(|TooLarge| all(forms.iter().map(|form| inequality(form, variables)).collect()))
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
    conditions.extend(
        new.map(|form| comparison(&tightened(&shortest(form, &said)), Comparison::Ge, variables, inputs)),
    );
    Ok(conditions)
}

/// That a result is the greater or the lesser of two forms in the inputs, if that is all that two cases say.
pub(super) fn extreme(
    cases: &[Polyhedron],
    hull: &Polyhedron,
    variables: &[Variable],
    inputs: usize,
) -> Option<Condition> {
    let [first, second] = cases else { return None };
    let settled = cases.iter().all(|case| super::is_function(case, inputs));
    (settled && hull.equalities().len() + 1 == first.equalities().len().min(second.equalities().len()))
        .then_some(())?;
    (inputs + 1..=variables.len()).find_map(|result| {
        // The side `result - value >= 0` or `value - result >= 0` of the hull on which a case lies.
        let side = |case: &Polyhedron, sign: i64| {
            let columns: Vec<Row> =
                (1..=inputs).chain([result]).map(|at| unit(variables.len(), at)).collect();
            let case = case.image(&columns).ok()?;
            let mut sides = hull.image(&columns).ok()?.half_spaces().into_iter();
            let mut side = sides.find(|side| side[inputs + 1] == sign && case.entails(&negated(side)))?;
            side.pop();
            Some(expression(&if sign > 0 { negated(&side) } else { side }, variables))
        };
        let both = |sign: i64| {
            let mut values = vec![side(first, sign)?, side(second, sign)?];
            values.sort_by_key(|value| matches!(value, Expr::Number(_)));
            (values[0] != values[1]).then_some(values)
        };
        let value = both(1).map(Expr::Max).or_else(|| both(-1).map(Expr::Min))?;
        Some(Condition::Compare(Expr::variable(&variables[result - 1].name), Comparison::Eq, value))
    })
}

/// The form with the smallest coefficients that adding some of `zeros` gives, such as `a - b` for `2a - n`.
fn shortest(form: &[i64], zeros: &[Row]) -> Row {
    let length = |form: &Row| form[1..].iter().map(|value| u128::from(value.unsigned_abs())).sum::<u128>();
    zeros.iter().fold(form.to_vec(), |best, zero| {
        let sum: Option<Row> = best.iter().zip(zero).map(|(a, b)| a.checked_add(*b)).collect();
        sum.filter(|sum| length(sum) < length(&best)).unwrap_or(best)
    })
}

/// Compares a form with 0. The last result, or else the first input, stands on the left with a positive sign.
fn comparison(form: &[i64], comparison: Comparison, variables: &[Variable], inputs: usize) -> Condition {
    let used = |column: &usize| form[*column] != 0;
    let results = (inputs + 1..form.len()).filter(used).filter(|_| inputs > 0);
    let result = results.max_by_key(|column| form[0] > 0 && form[*column] < 0);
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
