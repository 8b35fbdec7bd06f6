//! Reads each `returns` line back, and holds it against a real result.

use dashu_int::IBig;
use dashu_ratio::RBig;
use recurra::report::Finding;
use recurra_ir::Datum;
use recurra_recurrence::{Definition, Function, parse_formula};
use recurra_sized_domains::Entry;

use crate::Tally;
use crate::lines::{Values, borrowed};

pub const HOLDS: &str = "each `returns` line holds of a result";

/// A size in words, with the part of the result that it is of.
type Size<'a> = (String, Option<&'a str>);

pub fn check(
    finding: &Finding,
    entry: &Entry,
    function: &Function,
    sizes: &Values,
    result: &Datum,
    tally: &mut Tally,
) {
    let meanings: Vec<&str> = match &function.definition {
        Definition::Procedure(procedure) => procedure.results.iter().map(|it| it.meaning.as_str()).collect(),
        _ => entry.results.iter().map(|(_, meaning)| meaning.as_str()).collect(),
    };
    let names: Vec<&str> = sizes.iter().map(|(name, _)| name.as_str()).collect();
    for phrase in &finding.returns {
        let (spoken, amount) = read(phrase).unwrap_or_else(|| panic!("`{phrase}` cannot be read"));
        let measured = |(size, part): &Size<'_>| {
            let subject = part.map_or("the result".to_owned(), |part| format!("part {part} of the result"));
            let short = part.map_or(size.clone(), |part| format!("{size} of part {part}"));
            let spellings = [format!("{size} of {subject}"), format!("{size} in {subject}"), short];
            let position = meanings.iter().position(|meaning| spellings.iter().any(|it| it == meaning));
            let position = position.unwrap_or_else(|| panic!("`{phrase}` is about none of {meanings:?}"));
            Some(entry.result_measures.get(position)?.of(result)?.0)
        };
        let Some(total) = spoken.iter().map(measured).sum::<Option<IBig>>().map(RBig::from) else { continue };
        let formula = amount.strip_prefix("at most ").unwrap_or(amount);
        let Ok(limit) = parse_formula(formula, &names).unwrap().at(&borrowed(sizes)) else { continue };
        let holds = if formula == amount { total == limit } else { total <= limit };
        let part = spoken[0]
            .1
            .and_then(|part| result.parts().get(part.parse::<usize>().ok()? - 1))
            .unwrap_or(result);
        let is_misnamed = phrase.contains("a list of") && matches!(part, Datum::Literal(_));
        tally.require(HOLDS, holds && !is_misnamed, || format!("`{phrase}`, but {result} at {sizes:?}"));
    }
}

/// The sizes that a phrase adds up, and what it says they come to.
fn read(phrase: &str) -> Option<(Vec<Size<'_>>, &str)> {
    if let Some((parts, rest)) =
        phrase.strip_prefix("parts ").and_then(|rest| rest.split_once(" whose total "))
    {
        let (size, amount) = rest.rsplit_once(" is ")?;
        return Some((parts.split(" and ").map(|part| (size.to_owned(), Some(part))).collect(), amount));
    }
    let (part, phrase) = match phrase.strip_prefix("as part ") {
        Some(rest) => rest.split_once(", ").map(|(part, rest)| (Some(part), rest))?,
        None => (None, phrase),
    };
    let starts = [
        ("a list of length ", "length"),
        ("a string of length ", "length"),
        ("a value of height ", "height"),
        ("a number that is ", "value"),
        ("the number ", "value"),
    ];
    if let Some((amount, size)) =
        starts.iter().find_map(|(start, size)| Some((phrase.strip_prefix(start)?, size)))
    {
        return Some((vec![((*size).to_owned(), part)], amount));
    }
    if let Some((amount, counted)) =
        phrase.strip_prefix("a value with ").and_then(|rest| rest.rsplit_once(' '))
    {
        return Some((vec![(format!("number of {counted}"), part)], amount));
    }
    let (sizes, amount) = phrase.strip_prefix("a value where ")?.rsplit_once(" is ")?;
    Some((
        sizes.trim_start_matches("the ").split(" + ").map(|size| (size.to_owned(), part)).collect(),
        amount,
    ))
}
