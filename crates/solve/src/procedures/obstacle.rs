//! Why a procedure has no bound, in the user's words.

use recurra_recurrence::Variable;

use super::descent::Norms;
use super::survey::{Site, Survey, combined};
use crate::Obstacle;
use crate::prover::Failure;
use crate::relate::{self, Frame, unit};

/// The analysis of sizes gave up.
pub(super) fn too_large(frame: &Frame) -> Obstacle {
    let reason = format!("`{}` relates too many sizes at once to be analysed", frame.function.name);
    Obstacle { reason, function: frame.function.name.clone(), span: frame.function.span }
}

/// A call may miss the condition under which its callee has a bound.
pub(super) fn outside_domain(survey: &Survey, site: &Site, callee: &Frame, form: &[i64]) -> Obstacle {
    let condition = relate::inequality(form, &callee.inputs);
    let used = callee
        .inputs
        .iter()
        .zip(&form[1..])
        .filter(|(input, factor)| **factor != 0 && !input.meaning.is_empty());
    let legend: Vec<String> = used.map(|(input, _)| format!("{} = {}", input.name, input.meaning)).collect();
    let legend = if legend.is_empty() { String::new() } else { format!(" ({})", legend.join(", ")) };
    let name = &callee.function.name;
    at(
        survey,
        site,
        format!("`{name}` has a bound only if {condition}{legend}, which is not known to hold at this call"),
    )
}

/// No size is known to fall on a cycle through a recursive call.
pub(super) fn stalled(survey: &Survey, norms: &Norms, site: &Site) -> Obstacle {
    let callee = site.callee.unwrap_or_default();
    if callee != survey.name() {
        let name = survey.name();
        return at(
            survey,
            site,
            format!("no size is known to shrink on the way from this call of `{callee}` back to `{name}`"),
        );
    }
    let (mut complaints, mut unchanged) = (Vec::new(), Vec::new());
    for (parameter, column) in survey.parameters().iter().zip(1..) {
        let size = unit(survey.width(), column);
        let growth = combined(1, &site.after(&size, survey), -1, &site.before(&size));
        let words = described(parameter);
        match (site.maximum(&growth), site.maximum(&relate::negated(&growth))) {
            (Some(0), Some(0)) => unchanged.push(format!("{words} stays the same")),
            (Some(0), _) => complaints.push(format!("{words} may stay the same")),
            (Some(..0), _) if norms.naturals.contains(&size) => {
                complaints.push(format!("{words} shrinks, but not at every other call"))
            }
            (Some(..0), _) => complaints.push(format!("{words} falls with no limit in sight")),
            (_, Some(..0)) => complaints.push(format!("{words} grows with no limit in sight")),
            _ => complaints.push(format!("{words} may grow")),
        }
    }
    complaints.extend(unchanged);
    let detail =
        if complaints.is_empty() { "its arguments have no size".to_owned() } else { complaints.join("; ") };
    at(survey, site, format!("nothing is known to shrink at this call of `{callee}`: {detail}"))
}

/// The cost at a site depends on a size that nothing bounds.
pub(super) fn unbounded(survey: &Survey, site: &Site, size: Option<&Variable>) -> Obstacle {
    let size = size.map_or("a size".to_owned(), described);
    let payer = site.callee.map_or("this step".to_owned(), |callee| format!("this call of `{callee}`"));
    at(survey, site, format!("the cost of {payer} depends on {size}, on which no bound was found"))
}

/// The sizes shrink, but no shape of bound fits.
pub(super) fn unfitted(survey: &Survey, failure: &Failure) -> Obstacle {
    let name = survey.name();
    let reason = if failure.exhausted {
        format!("the search for a bound on `{name}` ran out of its budget")
    } else {
        format!("no polynomial, logarithmic or exponential bound that was tried fits the cost of `{name}`")
    };
    let call = survey.recursions().last().and_then(|(site, _)| site.span);
    Obstacle { reason, function: name.to_owned(), span: call.or(failure.span).or(survey.frame.function.span) }
}

fn at(survey: &Survey, site: &Site, reason: String) -> Obstacle {
    Obstacle { reason, function: survey.name().to_owned(), span: site.span.or(survey.frame.function.span) }
}

fn described(size: &Variable) -> String {
    if size.meaning.is_empty() { size.name.clone() } else { format!("{} ({})", size.name, size.meaning) }
}
