//! What the views show.

use dashu_int::IBig;
use recurra_ir::Span;
use recurra_recurrence::{Bound, Condition, Expr, Growth, Line, Variable};

/// The findings for one file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Report {
    /// The file's name.
    pub file: String,
    /// Its text, into which spans point.
    pub source: String,
    /// The cost model, such as `steps`.
    pub cost: String,
    /// One finding for each function.
    pub findings: Vec<Finding>,
}

/// What is known of one function, or of a typed-in recurrence.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// Its name.
    pub name: String,
    /// Its type; empty for a recurrence.
    pub signature: String,
    /// Its definition in the source.
    pub span: Option<Span>,
    /// Its bound, or why there is none.
    pub answer: Answer,
    /// The sizes and constants that the bound and the recurrence use.
    pub variables: Vec<Variable>,
    /// The names of those variables that are sizes of the arguments.
    pub sizes: Vec<String>,
    /// What is proved of the result's size, as phrases that follow "returns".
    pub returns: Vec<String>,
    /// The recurrence of the body, with what is solved put back.
    pub recurrence: Vec<Line>,
    /// The recurrence with every call kept, where that differs.
    pub extracted: Vec<Line>,
    /// Sentences that qualify the answer.
    pub notes: Vec<String>,
    /// A sentence for each thing that the bound takes on trust.
    pub assumptions: Vec<String>,
    /// The costliest inputs found, by growing size.
    pub measurements: Vec<Measurement>,
    /// Why a search for inputs gave no measurement.
    pub unmeasured: Option<String>,
    /// The calls that one small input makes, parents first.
    pub tree: Vec<TreeNode>,
    /// The name and text of the definition at each stage.
    pub stages: Vec<(String, String)>,
    /// The argument that the certificate makes.
    pub induction: Option<Induction>,
}

/// A bound, or why there is none.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Answer {
    /// A bound whose certificate has been accepted.
    Proved(Proof),
    /// The search found no bound.
    Unsolved {
        /// What stood in the way.
        reason: String,
        /// Where it is.
        span: Option<Span>,
    },
    /// The function uses something that is not analysed.
    Unsupported {
        /// What that is.
        reason: String,
        /// Where it is.
        span: Option<Span>,
    },
}

/// A proved bound on a whole call.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Proof {
    /// The formula.
    pub bound: Bound,
    /// How fast it grows.
    pub growth: Growth,
    /// Whether it is proved equal to the recurrence.
    pub exact: bool,
    /// Whether termination follows from it.
    pub terminates: bool,
    /// Where it applies, if not everywhere.
    pub condition: Option<Condition>,
}

/// The costliest input found at one size.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measurement {
    /// The size that the input was made for.
    pub size: usize,
    /// The arguments, as source text.
    pub input: String,
    /// What the call cost.
    pub cost: IBig,
    /// Whether the run was stopped for lack of fuel, so that the cost is at least this.
    pub unfinished: bool,
    /// The recurrence at the input's sizes: a number or `inf`.
    pub predicted: Option<String>,
    /// The bound at the input's sizes.
    pub bound: Option<IBig>,
}

/// One call in a recursion tree.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TreeNode {
    /// A short name, such as `T(4)`.
    pub label: String,
    /// The call in full.
    pub call: String,
    /// What it pays itself, helpers included.
    pub cost: IBig,
    /// The position of its caller.
    pub parent: Option<usize>,
}

/// An induction, as a student would write it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Induction {
    /// For each function of the recursion, its bound `B`.
    pub claims: Vec<Line>,
    /// One inequality for each line of the recurrence.
    pub cases: Vec<Case>,
    /// Sentences on what else the certificate uses.
    pub remarks: Vec<String>,
}

/// That one line of a recurrence stays within the claim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Case {
    /// The line, with `B` for its own function and for the recursive calls.
    pub line: Line,
    /// Its right side with the claim written out, where that is short.
    pub expanded: Option<Expr>,
    /// The claim at its arguments, where that is one short formula.
    pub limit: Option<Expr>,
}

impl Finding {
    /// A finding with nothing but its answer.
    pub fn new(name: impl Into<String>, answer: Answer) -> Finding {
        Finding {
            name: name.into(),
            signature: String::new(),
            span: None,
            answer,
            variables: Vec::new(),
            sizes: Vec::new(),
            returns: Vec::new(),
            recurrence: Vec::new(),
            extracted: Vec::new(),
            notes: Vec::new(),
            assumptions: Vec::new(),
            measurements: Vec::new(),
            unmeasured: None,
            tree: Vec::new(),
            stages: Vec::new(),
            induction: None,
        }
    }

    /// The proved bound, if there is one.
    pub fn proof(&self) -> Option<&Proof> {
        if let Answer::Proved(proof) = &self.answer { Some(proof) } else { None }
    }
}

impl Answer {
    /// `proved`, `unsolved` or `unsupported`.
    pub fn status(&self) -> &'static str {
        match self {
            Answer::Proved(_) => "proved",
            Answer::Unsolved { .. } => "unsolved",
            Answer::Unsupported { .. } => "unsupported",
        }
    }

    /// Why there is no bound, and where.
    pub fn obstacle(&self) -> Option<(&str, Option<Span>)> {
        match self {
            Answer::Proved(_) => None,
            Answer::Unsolved { reason, span } | Answer::Unsupported { reason, span } => Some((reason, *span)),
        }
    }
}

impl Proof {
    /// A bound that holds everywhere, shows termination and is not known to be exact.
    pub fn new(bound: Bound, sizes: &[Variable]) -> Proof {
        Proof {
            growth: Growth::of_bound(&bound, sizes),
            bound,
            exact: false,
            terminates: true,
            condition: None,
        }
    }

    /// The growth as it is spoken: `O(n log n)`.
    pub fn order(&self) -> String {
        let mut text =
            self.growth.to_string().replace(" + ", "+").replace('+', " + ").replace("*log", " log");
        let mut before = text.len();
        while let Some(start) = text[..before].rfind("log(") {
            before = start;
            let Some(end) = text[start..].find(')').map(|offset| start + offset) else { break };
            let operand = text[start + 4..end].to_owned();
            let power = text[end + 1..].strip_prefix('^').map_or(0, |rest| {
                1 + rest.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(rest.len())
            });
            // `log n/m` would read as the logarithm of the quotient.
            if !text[end + 1 + power..].starts_with(['*', '/']) {
                let spoken = format!("log{} {operand}", &text[end + 1..=end + power]);
                text.replace_range(start..=end + power, &spoken);
            }
        }
        format!("O({text})")
    }
}

impl Measurement {
    /// Whether the run met the bound.
    pub fn reached(&self) -> bool {
        !self.unfinished && self.bound.as_ref() == Some(&self.cost)
    }

    /// Whether the run cost more than the bound or the prediction, which is a fault in the analysis.
    pub fn exceeds(&self) -> bool {
        let predicted = self.predicted.as_ref().and_then(|text| text.parse::<IBig>().ok());
        [predicted.as_ref(), self.bound.as_ref()].into_iter().flatten().any(|limit| self.cost > *limit)
    }

    /// `reached`, or how far the bound lies above the cost; empty without a bound.
    pub fn verdict(&self) -> String {
        match &self.bound {
            _ if self.exceeds() => "EXCEEDED".to_owned(),
            _ if self.unfinished => "out of fuel".to_owned(),
            _ if self.reached() => "reached".to_owned(),
            Some(bound) if self.cost > IBig::ZERO => {
                format!("{:.2}x", bound.to_f64().value() / self.cost.to_f64().value())
            }
            _ => String::new(),
        }
    }
}

/// What is said when a measurement exceeds what was proved.
pub(crate) const FALSE_BOUND: &str =
    "A run cost more than the analysis allows. This is a bug in Recurra: please report it with this file.";

/// What is said of measurements that have no bound beside them.
pub(crate) const ONLY_MEASURED: &str = "These are measurements, not a bound: another input may cost more.";
