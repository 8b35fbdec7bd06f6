//! Says in words what is proved of the size of a function's result.

use recurra_recurrence::{Expr, System};
use recurra_report::{Returned, Textbook};
use recurra_sized_domains::{Entry, Measure, Part};
use recurra_solve::Solution;

/// The most sizes of one result that are described.
const MAX_PHRASES: usize = 3;

/// What is said of one size of a result, or of a sum of several.
pub struct Phrase {
    /// Such as `a list of length n`.
    pub text: String,
    /// The formula in it.
    pub value: Expr,
    /// Whether the size may be the value of a number, and not only a length or a count.
    pub is_of_values: bool,
}

/// The phrases for an entry.
pub fn returns(entry: &Entry, textbook: &Textbook<'_>, solution: &Solution, system: &System) -> Vec<Phrase> {
    let signature = &entry.interface.signature;
    let has_values = |position: &usize| entry.result_measures.get(*position).is_none_or(has_values);
    let equation = |(position, (name, meaning)): (usize, &(String, String))| {
        let proved =
            solution.functions.get(name)?.bound.as_ref().ok().filter(|proved| proved.condition.is_none())?;
        let pieces = proved.bound.pieces.iter().map(|piece| piece.value.clone());
        let largest = Expr::Max(pieces.collect()).collected(&system.constants);
        let text = phrase(meaning, signature, &format!("at most {largest}"));
        Some(Phrase { text, value: largest, is_of_values: has_values(&position) })
    };
    let relation = |Returned { meanings, positions, exact, value, .. }: Returned| {
        let amount = format!("{}{value}", if exact { "" } else { "at most " });
        let text = match meanings.as_slice() {
            // The size of a flag, such as `1 if the result is Some, else 0`, says nothing worth reading.
            [first, ..] if first.starts_with("1 if") => return None,
            _ if !exact && value.terms().len() > 3 => return None,
            [only] => phrase(only, signature, &amount),
            _ => sum_phrase(&meanings, &amount),
        };
        Some(Phrase { text, value, is_of_values: positions.iter().any(has_values) })
    };
    let relations = textbook.returns(&entry.function).into_iter().filter_map(relation);
    entry.results.iter().enumerate().filter_map(equation).chain(relations).take(MAX_PHRASES).collect()
}

fn has_values(measure: &Measure) -> bool {
    match measure {
        Measure::Length | Measure::Cost => false,
        Measure::Field(_, inner) => has_values(inner),
        Measure::Traversal(traversal) => {
            let mut parts = traversal.types.iter().flatten().flat_map(|rule| &rule.parts);
            parts.any(|(_, part)| matches!(part, Part::Element(inner) if has_values(inner)))
        }
        _ => true,
    }
}

fn phrase(meaning: &str, signature: &str, amount: &str) -> String {
    let (size, part) = split(meaning);
    let text = match (size, size.strip_prefix("number of ")) {
        ("length", _) => format!("{} of length {amount}", container(signature, part)),
        ("value", _) if amount.starts_with("at most") => format!("a number that is {amount}"),
        ("value", _) => format!("the number {amount}"),
        ("height", _) => format!("a value of height {amount}"),
        (_, Some(counted)) if !counted.contains(' ') => format!("a value with {amount} {counted}"),
        _ => format!("a value where the {size} is {amount}"),
    };
    part.map_or(text.clone(), |part| format!("as part {part}, {text}"))
}

/// What has the length of a result, or of a part of it. One measure serves lists and strings, so the signature decides.
fn container(signature: &str, part: Option<&str>) -> &'static str {
    let mut depth = 0;
    let outermost = signature.chars().filter(|c| {
        depth += i32::from(*c == '(') - i32::from(*c == ')');
        depth == 0
    });
    let outermost: String = outermost.collect();
    let mut parts = outermost.rsplit("->").take(1).flat_map(|result| result.split('*'));
    let position = part.and_then(|part| part.parse::<usize>().ok()).unwrap_or(1);
    if parts.nth(position.saturating_sub(1)).is_some_and(|ty| ty.trim() == "string") {
        "a string"
    } else {
        "a list"
    }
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
