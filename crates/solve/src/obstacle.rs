//! Why a function has no bound: the kinds of obstacle, and the sentence for each in the user's names.

use recurra_ir::Span;
use recurra_recurrence::{Condition, Function, System, Variable};
use serde::{Deserialize, Serialize};

use crate::component::{Names, Place};
use crate::equations;
use crate::limits::LIMITS;

/// The most sizes that are named in one reason.
const MAX_COMPLAINTS: usize = 3;

/// Why a function has no bound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{reason}")]
#[non_exhaustive]
pub struct Obstacle {
    /// A sentence for the user, without a full stop.
    pub reason: String,
    /// The function whose clause or call is in the way; it may be one that is called.
    pub function: String,
    /// That clause or call in the source.
    pub span: Option<Span>,
    pub(crate) kind: Kind,
}

/// What stands in the way. "The call" is the one at the obstacle's span.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Kind {
    /// The system says nothing of the function.
    Unknown(String),
    /// The callee has no bound.
    Callee,
    TooManySizes,
    TooManyMembers(usize),
    TooManyCalls(usize),
    /// The call may miss this condition on the callee's inputs, under which that has a bound.
    OutsideDomain(Box<Condition>),
    /// No size is known to fall on a cycle through the call, which is of another member.
    StalledCycle,
    /// No size is known to fall where the function calls itself. Each parameter's trend is given.
    Stalled(Vec<Trend>),
    /// A cost depends on a size that nothing bounds: on this input of the callee, if one is to blame.
    UnboundedSize(Option<String>),
    /// The sizes shrink, but no shape of bound fits.
    NoFit,
    OutOfWork,
    Equations(equations::Fault),
    Refused,
    Cancelled,
}

/// What a size does at a recursive call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Trend {
    Same,
    MayStay,
    ShrinksOnlyHere,
    FallsForever,
    GrowsForever,
    MayGrow,
}

/// An obstacle as the search of a component finds it, in canonical names and with a [`Place`] for its span.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Cause {
    pub function: String,
    pub span: Option<Span>,
    pub kind: Kind,
}

impl Obstacle {
    /// An obstacle that has no sentence yet.
    pub(crate) fn new(kind: Kind, function: &str, span: Option<Span>) -> Obstacle {
        Obstacle { reason: String::new(), function: function.to_owned(), span, kind }
    }

    /// An obstacle in a function as a whole, with its sentence.
    pub(crate) fn of(kind: Kind, function: &Function) -> Obstacle {
        let reason = sentence(&kind, function, None, &[]);
        Obstacle { reason, ..Obstacle::new(kind, &function.name, function.span) }
    }

    /// The obstacle at a place in a procedure of `system`, with its sentence. `callee` is what is called there.
    pub(crate) fn at(
        kind: &Kind,
        system: &System,
        function: &Function,
        place: Place,
        callee: Option<(&Function, &Names)>,
    ) -> Obstacle {
        let kind = match (kind, callee) {
            (Kind::OutsideDomain(condition), Some((_, names))) => {
                Kind::OutsideDomain(condition.map(&mut |side| names.restore_in(side)).into())
            }
            (Kind::UnboundedSize(Some(size)), Some((_, names))) => {
                Kind::UnboundedSize(Some(names.restore(size)))
            }
            _ => kind.clone(),
        };
        let reason = sentence(&kind, function, callee.map(|(callee, _)| callee), &system.constants);
        Obstacle { reason, ..Obstacle::new(kind, &function.name, place.span_in(function)) }
    }
}

impl From<Obstacle> for Cause {
    fn from(Obstacle { function, span, kind, .. }: Obstacle) -> Cause {
        Cause { function, span, kind }
    }
}

fn sentence(kind: &Kind, function: &Function, callee: Option<&Function>, constants: &[Variable]) -> String {
    let (name, called) = (plain(&function.name), callee.map_or("", |callee| plain(&callee.name)));
    let inputs = || callee.iter().flat_map(|callee| &callee.parameters).chain(constants);
    let at_call = callee.map_or(String::new(), |_| format!(" at this call of `{called}`"));
    match kind {
        Kind::Unknown(reason) => reason.clone(),
        Kind::Callee => format!("`{called}` has no bound"),
        Kind::TooManySizes => format!("`{name}` relates too many sizes at once to be analysed"),
        Kind::TooManyMembers(count) => format!(
            "`{name}` is one of {count} functions that call one another, and at most {} are analysed",
            LIMITS.members
        ),
        Kind::TooManyCalls(count) => {
            format!("`{name}` makes {count} calls in a row, and at most {} are analysed", LIMITS.calls)
        }
        Kind::OutsideDomain(condition) => {
            let used = inputs().filter(|input| condition.mentions(&input.name) && !input.meaning.is_empty());
            let legend: Vec<String> =
                used.map(|input| format!("{} = {}", input.name, input.meaning)).collect();
            let legend = if legend.is_empty() { String::new() } else { format!(" ({})", legend.join(", ")) };
            format!(
                "`{called}` has a bound only if {condition}{legend}, which is not known to hold at this call"
            )
        }
        Kind::StalledCycle => {
            format!("no size is known to shrink on the way from this call of `{called}` back to `{name}`")
        }
        Kind::Stalled(trends) => {
            let mut sizes: Vec<_> = function.parameters.iter().zip(trends).collect();
            sizes.sort_by_key(|(_, trend)| **trend == Trend::Same);
            let complaints = sizes.iter().take(MAX_COMPLAINTS);
            let complaints: Vec<String> =
                complaints.map(|(size, trend)| format!("{} {}", described(size), trend.words())).collect();
            let detail = if sizes.is_empty() { "its arguments have no size" } else { &complaints.join("; ") };
            format!("nothing is known to shrink{at_call}: {detail}")
        }
        Kind::UnboundedSize(size) => {
            let size = inputs().find(|input| Some(&input.name) == size.as_ref());
            let size = size.map_or("a size".to_owned(), described);
            let payer = callee.map_or("this step".to_owned(), |_| format!("this call of `{called}`"));
            format!("the cost of {payer} depends on {size}, on which no bound was found")
        }
        Kind::NoFit | Kind::Equations(_) => format!(
            "no polynomial, logarithmic or exponential bound that was tried fits the cost of `{name}`{at_call}"
        ),
        Kind::OutOfWork => format!("the search for a bound on `{name}` ran out of its budget{at_call}"),
        Kind::Refused => "the checker refused the proof that the search found".to_owned(),
        Kind::Cancelled => "the search was cancelled".to_owned(),
    }
}

impl Trend {
    fn words(self) -> &'static str {
        match self {
            Trend::Same => "stays the same",
            Trend::MayStay => "may stay the same",
            Trend::ShrinksOnlyHere => "shrinks, but not at every other call",
            Trend::FallsForever => "falls with no limit in sight",
            Trend::GrowsForever => "grows with no limit in sight",
            Trend::MayGrow => "may grow",
        }
    }
}

/// The name in the source, for a procedure that is named as `T_sort`, or as its copy `T_sort_2`.
fn plain(name: &str) -> &str {
    let Some(name) = name.strip_prefix("T_") else { return name };
    name.rsplit_once('_').filter(|(_, copy)| copy.parse::<u32>().is_ok()).map_or(name, |(stem, _)| stem)
}

fn described(size: &Variable) -> String {
    if size.meaning.is_empty() { size.name.clone() } else { format!("{} ({})", size.name, size.meaning) }
}
