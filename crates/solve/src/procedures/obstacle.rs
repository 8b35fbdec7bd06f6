//! Why a procedure has no bound, in the user's words.

use recurra_recurrence::{Function, Variable};

use super::descent::Norms;
use super::survey::{Site, Survey, combined};
use crate::Obstacle;
use crate::prover::Failure;
use crate::relate::{self, Frame, unit};

/// The most sizes that are named in one reason.
const MAX_COMPLAINTS: usize = 3;

/// An obstacle in a function as a whole.
pub(super) fn of(function: &Function, reason: String) -> Obstacle {
    Obstacle { reason, function: function.name.clone(), span: function.span }
}

/// The analysis of sizes gave up.
pub(super) fn too_large(frame: &Frame) -> Obstacle {
    of(
        frame.function,
        format!("`{}` relates too many sizes at once to be analysed", plain(&frame.function.name)),
    )
}

/// The component was not attempted.
pub(super) fn too_many(frames: &[Frame]) -> Obstacle {
    let (name, count, most) = (plain(&frames[0].function.name), frames.len(), super::MAX_MEMBERS);
    let reason = format!(
        "`{name}` is one of {count} functions that call one another, and at most {most} are analysed"
    );
    of(frames[0].function, reason)
}

/// A clause was not attempted.
pub(super) fn too_long(frame: &Frame) -> Obstacle {
    let (name, count, most) = (plain(&frame.function.name), frame.most_calls(), super::MAX_CALLS);
    of(frame.function, format!("`{name}` makes {count} calls in a row, and at most {most} are analysed"))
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
    let name = plain(&callee.function.name);
    at(
        survey,
        site,
        format!("`{name}` has a bound only if {condition}{legend}, which is not known to hold at this call"),
    )
}

/// No size is known to fall on a cycle through a recursive call.
pub(super) fn stalled(survey: &Survey, norms: &Norms, site: &Site) -> Obstacle {
    let callee = plain(site.callee.unwrap_or_default());
    if site.callee != Some(survey.name()) {
        let name = plain(survey.name());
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
    complaints.truncate(MAX_COMPLAINTS);
    let detail =
        if complaints.is_empty() { "its arguments have no size".to_owned() } else { complaints.join("; ") };
    at(survey, site, format!("nothing is known to shrink at this call of `{callee}`: {detail}"))
}

/// The cost at a site depends on a size that nothing bounds.
pub(super) fn unbounded(survey: &Survey, site: &Site, size: Option<&Variable>) -> Obstacle {
    let size = size.map_or("a size".to_owned(), described);
    let payer =
        site.callee.map_or("this step".to_owned(), |callee| format!("this call of `{}`", plain(callee)));
    at(survey, site, format!("the cost of {payer} depends on {size}, on which no bound was found"))
}

/// The sizes shrink, but no shape of bound fits.
pub(super) fn unfitted(survey: &Survey, failure: &Failure) -> Obstacle {
    let name = plain(survey.name());
    let calls = || survey.sites.iter().filter(|site| site.callee.is_some());
    let in_the_way = |site: &&Site| Some(site.clause) == failure.clause;
    let recursions = || calls().filter(|site| site.member.is_some());
    let call = (recursions().rfind(in_the_way).or_else(|| recursions().next_back()))
        .or_else(|| calls().find(|site| site.span == failure.span))
        .or_else(|| calls().rfind(in_the_way));
    let place =
        call.and_then(|site| site.callee).map(|callee| format!(" at this call of `{}`", plain(callee)));
    let place = place.unwrap_or_default();
    let reason = if failure.exhausted {
        format!("the search for a bound on `{name}` ran out of its budget{place}")
    } else {
        format!(
            "no polynomial, logarithmic or exponential bound that was tried fits the cost of `{name}`{place}"
        )
    };
    let span = call.and_then(|site| site.span).or(failure.span).or(survey.frame.function.span);
    Obstacle { reason, function: survey.name().to_owned(), span }
}

/// The name in the source, for a procedure that is named as `T_sort`, or as its copy `T_sort_2`.
fn plain(name: &str) -> &str {
    let Some(name) = name.strip_prefix("T_") else { return name };
    name.rsplit_once('_').filter(|(_, copy)| copy.parse::<u32>().is_ok()).map_or(name, |(stem, _)| stem)
}

fn at(survey: &Survey, site: &Site, reason: String) -> Obstacle {
    Obstacle { reason, function: survey.name().to_owned(), span: site.span.or(survey.frame.function.span) }
}

fn described(size: &Variable) -> String {
    if size.meaning.is_empty() { size.name.clone() } else { format!("{} ({})", size.name, size.meaning) }
}
