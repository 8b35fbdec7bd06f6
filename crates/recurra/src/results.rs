//! Says in words what is proved of the size of a function's result.

use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Definition, Expr, Function, System, Variable};
use recurra_sized_domains::Entry;
use recurra_solve::Solution;

/// The most sizes of one result that are described.
const MAX_PHRASES: usize = 3;

/// Phrases such as `a list of length n`, each with its formula.
pub fn returns(
    entry: &Entry,
    function: &Function,
    solution: &Solution,
    system: &System,
) -> Vec<(String, Expr)> {
    let mut found = Vec::new();
    for (name, meaning) in &entry.results {
        let proved = solution.functions.get(name).and_then(|answer| answer.bound.as_ref().ok());
        if let Some(proved) = proved.filter(|proved| proved.condition.is_none()) {
            let largest = Expr::Max(proved.bound.pieces.iter().map(|piece| piece.value.clone()).collect());
            found.push(phrase(meaning, false, largest.collected(&system.constants)));
        }
    }
    if let (Definition::Procedure(procedure), Some(answer)) =
        (&function.definition, solution.functions.get(&function.name))
    {
        let facts: Vec<&Condition> = answer.relations.iter().flat_map(Condition::conjuncts).collect();
        for result in &procedure.results {
            let limits = facts.iter().filter_map(|fact| limit(fact, result, &procedure.results));
            if let Some((exact, value)) =
                limits.min_by_key(|(exact, value)| (!exact, value.to_string().len()))
            {
                found.push(phrase(&result.meaning, exact, value.collected(&system.constants)));
            }
        }
    }
    found.truncate(MAX_PHRASES);
    found
}

/// The fact as `result = value` or `result <= value`, where the value is free of results.
fn limit(fact: &Condition, result: &Variable, results: &[Variable]) -> Option<(bool, Expr)> {
    let Condition::Compare(left, comparison, right) = fact.clone() else { return None };
    let slack = match comparison {
        Comparison::Eq | Comparison::Le => right - left,
        Comparison::Ge => left - right,
        _ => return None,
    };
    let variable = Expr::variable(&result.name);
    let (coefficient, _) = slack.terms().into_iter().find(|(_, term)| *term == variable)?;
    let exact = comparison == Comparison::Eq;
    let upper = exact || coefficient < 0.into();
    let value = (variable - Expr::Number(dashu_ratio::RBig::ONE / coefficient) * slack).tidy();
    (upper && results.iter().all(|other| !value.mentions(&other.name))).then_some((exact, value))
}

fn phrase(meaning: &str, exact: bool, value: Expr) -> (String, Expr) {
    let amount = format!("{}{value}", if exact { "" } else { "at most " });
    let text = match meaning.trim_end_matches(" of the result") {
        "length" => format!("a list of length {amount}"),
        "value" | "the result" => format!("a value {}{amount}", if exact { "equal to " } else { "of " }),
        _ => format!("{meaning} {} {value}", if exact { "=" } else { "<=" }),
    };
    (text, value)
}
