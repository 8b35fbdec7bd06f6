//! Which kind of obstacle stops the search on a procedure, and where.

use recurra_recurrence::Variable;

use super::descent::Norms;
use super::survey::{Site, Survey, combined};
use crate::Obstacle;
use crate::obstacle::{Kind, Trend};
use crate::prover::Failure;
use crate::relate::{self, Frame, unit};

/// An obstacle in a procedure as a whole.
pub(super) fn of(frame: &Frame, kind: Kind) -> Obstacle {
    Obstacle::new(kind, &frame.function.name, None)
}

/// An obstacle at a site.
pub(super) fn at(survey: &Survey, site: &Site, kind: Kind) -> Obstacle {
    Obstacle::new(kind, survey.name(), site.span)
}

/// No size is known to fall on a cycle through a recursive call.
pub(super) fn stalled(survey: &Survey, norms: &Norms, site: &Site) -> Obstacle {
    if site.callee != Some(survey.name()) {
        return at(survey, site, Kind::StalledCycle);
    }
    let trend = |column| {
        let size = unit(survey.width(), column);
        let growth = combined(1, &site.after(&size, survey), -1, &site.before(&size));
        match (site.maximum(&growth), site.maximum(&relate::negated(&growth))) {
            (Some(0), Some(0)) => Trend::Same,
            (Some(0), _) => Trend::MayStay,
            (Some(..0), _) if norms.naturals.contains(&size) => Trend::ShrinksOnlyHere,
            (Some(..0), _) => Trend::FallsForever,
            (_, Some(..0)) => Trend::GrowsForever,
            _ => Trend::MayGrow,
        }
    };
    at(survey, site, Kind::Stalled((1..=survey.parameters().len()).map(trend).collect()))
}

/// The cost at a site depends on a size that nothing bounds.
pub(super) fn unbounded(survey: &Survey, site: &Site, size: Option<&Variable>) -> Obstacle {
    at(survey, site, Kind::UnboundedSize(size.map(|size| size.name.clone())))
}

/// The sizes shrink, but no shape of bound fits.
pub(super) fn unfitted(survey: &Survey, failure: &Failure) -> Obstacle {
    let calls = || survey.sites.iter().filter(|site| site.callee.is_some());
    let in_the_way = |site: &&Site| Some(site.clause) == failure.clause;
    let recursions = || calls().filter(|site| site.member.is_some());
    let call = (recursions().rfind(in_the_way).or_else(|| recursions().next_back()))
        .or_else(|| calls().find(|site| site.span == failure.span))
        .or_else(|| calls().rfind(in_the_way));
    let kind = if failure.exhausted { Kind::OutOfWork } else { Kind::NoFit };
    Obstacle::new(kind, survey.name(), call.map_or(failure.span, |site| site.span))
}
