//! Whether a function keeps to its declared budget, and to the growth that it had before.

use recurra_recurrence::{Binary, Expr, Growth, Variable, parse_formula};
use recurra_report::{Finding, Proof};

use crate::FunctionSummary;

/// The outcome of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved.
    Kept,
    /// It is not proved, for this reason.
    Broken(String),
}

/// Checks a budget: a growth such as `n*log(n)` or `O(n^2)`, or a formula with constants such as `3n + 2`.
///
/// Its variables are those of the finding, or the names of parameters that have one size. If it has a single
/// variable that is neither, that stands for the largest size.
pub fn against_budget(finding: &Finding, budget: &str) -> Verdict {
    let names: Vec<&str> = finding.variables.iter().map(|variable| variable.name.as_str()).collect();
    let written = match parse_formula(budget, &[names.as_slice(), &["n"]].concat()) {
        Ok(formula) => formula,
        Err(fault) => return Verdict::Broken(format!("the budget cannot be read: {}", fault.message)),
    };
    let proof = match total_proof(finding) {
        Ok(proof) => proof,
        Err(reason) => return Verdict::Broken(reason),
    };
    let sizes: Vec<Variable> =
        finding.variables.iter().filter(|variable| finding.sizes.contains(&variable.name)).cloned().collect();
    let formula =
        written.substitute(&|name| named_parameter(name, &sizes).filter(|_| !names.contains(&name)));
    let formula = match variables(&formula)
        .into_iter()
        .filter(|name| !names.contains(name))
        .collect::<Vec<&str>>()
        .as_slice()
    {
        [] => formula,
        [_] if variables(&formula).len() == 1 => {
            let largest = Expr::Max(sizes.iter().map(|size| Expr::variable(&size.name)).collect());
            formula
                .substitute(&|_| Some(if sizes.is_empty() { Expr::int(0) } else { largest.clone() }))
                .tidy()
        }
        [unknown, ..] => {
            return Verdict::Broken(format!(
                "the budget names `{unknown}`, which is not a size here; {}",
                has(finding, proof)
            ));
        }
    };
    let kept = if budget.trim_start().starts_with(['O', 'Θ']) || is_growth(&written) {
        proof.growth.at_most(&Growth::of(&formula, &sizes))
    } else {
        recurra_solve::within(&proof.bound, &formula, &finding.variables)
    };
    if kept { Verdict::Kept } else { Verdict::Broken(has(finding, proof)) }
}

/// Checks that a function has not lost its bound, nor grown faster, since an earlier summary.
pub fn against_baseline(finding: &Finding, before: &FunctionSummary) -> Verdict {
    let Some(growth) = &before.growth else { return Verdict::Kept };
    let Ok(formula) = parse_formula(growth, &[]) else {
        return Verdict::Broken(format!("its growth in the baseline, `{growth}`, cannot be read"));
    };
    let proof = match (finding.proof(), total_proof(finding)) {
        (Some(proof), _) if before.condition.is_some() => proof,
        (_, Ok(proof)) => proof,
        (_, Err(reason)) => return Verdict::Broken(format!("it was O({growth}), and now {reason}")),
    };
    // A size is known by what it means, since its letter may change. Both growths are compared as printed.
    let today = |name: &str| {
        let meaning = &before.variables.iter().find(|variable| variable.name == name)?.meaning;
        finding
            .variables
            .iter()
            .find(|variable| variable.meaning == *meaning)
            .map(|variable| Expr::variable(&variable.name))
    };
    let growth_of = |formula: &Expr| {
        Growth::of(formula, &variables(formula).into_iter().map(Variable::natural).collect::<Vec<Variable>>())
    };
    let now = parse_formula(&proof.growth.to_string(), &[])
        .map_or(proof.growth.clone(), |formula| growth_of(&formula));
    let kept = if variables(&formula).into_iter().all(|name| today(name).is_some()) {
        now.at_most(&growth_of(&formula.substitute(&today)))
    } else {
        now.in_one_size("n").at_most(&growth_of(&formula).in_one_size("n"))
    };
    if kept {
        Verdict::Kept
    } else {
        Verdict::Broken(format!("it was O({growth}), and now {}", has(finding, proof)))
    }
}

/// The bound, if it holds of every input.
fn total_proof(finding: &Finding) -> Result<&Proof, String> {
    match (finding.proof(), finding.answer.obstacle()) {
        (Some(Proof { condition: Some(condition), bound, .. }), _) => {
            Err(format!("its bound {bound} says nothing unless {condition}"))
        }
        (Some(proof), _) => Ok(proof),
        (None, obstacle) => Err(format!("it has no bound: {}", obstacle.map_or("", |(reason, _)| reason))),
    }
}

fn has(finding: &Finding, proof: &Proof) -> String {
    let explained = finding.variables.iter().filter(|variable| !variable.meaning.is_empty());
    let meanings: String =
        explained.map(|variable| format!(", {} = {}", variable.name, variable.meaning)).collect();
    format!("its bound is {}, {}{}", proof.bound, proof.order(), meanings.replacen(',', ", where", 1))
}

/// The one size that is a measure of this parameter.
fn named_parameter(name: &str, sizes: &[Variable]) -> Option<Expr> {
    let mut measures = sizes.iter().filter(|size| size.meaning.rsplit(' ').next() == Some(name));
    measures.next().filter(|_| measures.next().is_none()).map(|size| Expr::variable(&size.name))
}

/// Whether the formula has no coefficient and no added number.
fn is_growth(formula: &Expr) -> bool {
    match formula {
        Expr::Sum(parts) | Expr::Product(parts) => {
            parts.iter().all(|part| !matches!(part, Expr::Number(_)) && is_growth(part))
        }
        Expr::Number(value) => value.is_one(),
        Expr::Binary(Binary::Power, base, _) => matches!(**base, Expr::Number(_)) || is_growth(base),
        _ => true,
    }
}

fn variables(formula: &Expr) -> Vec<&str> {
    let mut names = Vec::new();
    formula.walk(&mut |part| {
        if let Expr::Variable(name) = part
            && !names.contains(&name.as_str())
        {
            names.push(name.as_str());
        }
    });
    names
}
