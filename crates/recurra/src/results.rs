//! Says in words what is proved of the size of a function's result.

use recurra_recurrence::{Expr, System};
use recurra_report::{Returned, Textbook};
use recurra_sized_domains::Entry;
use recurra_solve::Solution;

/// The most sizes of one result that are described.
const MAX_PHRASES: usize = 3;

/// Phrases such as `a list of length n`, each with its formula.
pub fn returns(
    entry: &Entry,
    textbook: &Textbook<'_>,
    solution: &Solution,
    system: &System,
) -> Vec<(String, Expr)> {
    let container = if entry.interface.signature.ends_with("-> string") { "a string" } else { "a list" };
    let equation = |(name, meaning): &(String, String)| {
        let proved =
            solution.functions.get(name)?.bound.as_ref().ok().filter(|proved| proved.condition.is_none())?;
        let pieces = proved.bound.pieces.iter().map(|piece| piece.value.clone());
        let largest = Expr::Max(pieces.collect()).collected(&system.constants);
        Some((phrase(meaning, container, &format!("at most {largest}")), largest))
    };
    let relation = |Returned { meanings, exact, value, .. }: Returned| {
        let amount = format!("{}{value}", if exact { "" } else { "at most " });
        let text = match meanings.as_slice() {
            // The size of a flag, such as `1 if the result is Some, else 0`, says nothing worth reading.
            [first, ..] if first.starts_with("1 if") => return None,
            _ if !exact && value.terms().len() > 3 => return None,
            [only] => phrase(only, container, &amount),
            _ => sum_phrase(&meanings, &amount),
        };
        Some((text, value))
    };
    let relations = textbook.returns(&entry.function).into_iter().filter_map(relation);
    entry.results.iter().filter_map(equation).chain(relations).take(MAX_PHRASES).collect()
}

fn phrase(meaning: &str, container: &str, amount: &str) -> String {
    let (size, part) = split(meaning);
    let text = match (size, size.strip_prefix("number of ")) {
        ("length", _) => format!("{container} of length {amount}"),
        ("value", _) if amount.starts_with("at most") => format!("a number that is {amount}"),
        ("value", _) => format!("the number {amount}"),
        ("height", _) => format!("a value of height {amount}"),
        (_, Some(counted)) if !counted.contains(' ') => format!("a value with {amount} {counted}"),
        _ => format!("a value where the {size} is {amount}"),
    };
    part.map_or(text.clone(), |part| format!("as part {part}, {text}"))
}

fn sum_phrase(meanings: &[String], amount: &str) -> String {
    let parts: Option<Vec<&str>> = meanings.iter().map(|meaning| split(meaning).1).collect();
    match (parts, split(&meanings[0]).0) {
        (Some(parts), size) => format!("parts {} whose total {size} is {amount}", parts.join(" and ")),
        _ => format!("a value where {} is {amount}", meanings.join(" + ")),
    }
}

/// `length of part 2 of the result` as `length` and `2`.
fn split(meaning: &str) -> (&str, Option<&str>) {
    fn subject<'m>(text: &'m str, ending: &str) -> Option<&'m str> {
        let rest = text.strip_suffix(ending)?;
        rest.strip_suffix(" of ").or(rest.strip_suffix(" in "))
    }
    let size = subject(meaning, "the result").unwrap_or(meaning);
    let part = size.rsplit(' ').next().filter(|word| word.parse::<u32>().is_ok());
    match part.and_then(|part| subject(size.strip_suffix(part)?, "part ")) {
        Some(size) => (size, part),
        None => (size, None),
    }
}
