//! The JSON that `recurra analyze --json` writes, and that `recurra check --baseline` reads.

use recurra_recurrence::{Line, Variable};
use recurra_report::{Finding, Measurement, Report};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// The findings for some files.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Summary {
    /// The cost model.
    #[serde(default)]
    pub cost: Option<String>,
    /// The files that could be read.
    pub files: Vec<FileSummary>,
    /// The others, each with its errors.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unread: Vec<FileSummary>,
}

/// The findings for one file.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FileSummary {
    /// Its path, as it was given.
    pub file: String,
    /// The bytes of that path, if it is not UTF-8.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file_bytes: Option<Vec<u8>>,
    /// Its functions, in order.
    pub functions: Vec<FunctionSummary>,
    /// Why it could not be read or checked, each after its `line:column` if it has one.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<String>,
}

/// One finding, as text. Numbers are decimal strings, and `null` means not known.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct FunctionSummary {
    /// The function's name.
    pub name: String,
    /// Its type.
    #[serde(default, rename = "type")]
    pub signature: String,
    /// The patterns of its parameters, by which a baseline follows one that is renamed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<String>,
    /// The line on which it starts.
    #[serde(default)]
    pub line: Option<String>,
    /// `proved`, `unsolved` or `unsupported`.
    pub status: String,
    /// The clauses of its body's recurrence, separated by `; `.
    #[serde(default)]
    pub recurrence: Option<String>,
    /// The pieces of the bound on a whole call, separated by `; `; the first that applies counts.
    #[serde(default)]
    pub bound: Option<String>,
    /// How fast the bound grows, such as `n*log(n)`.
    #[serde(default)]
    pub growth: Option<String>,
    /// Where the bound applies, if not everywhere.
    #[serde(default)]
    pub condition: Option<String>,
    /// Whether the bound shows that the call ends.
    #[serde(default)]
    pub terminates: Option<bool>,
    /// Why there is no bound.
    #[serde(default)]
    pub reason: Option<String>,
    /// The `line:column` of what stood in the way.
    #[serde(default)]
    pub place: Option<String>,
    /// What the variables stand for.
    #[serde(default)]
    pub variables: Vec<Variable>,
    /// What is proved of the result's size.
    #[serde(default)]
    pub returns: Vec<String>,
    /// Sentences that qualify the answer.
    #[serde(default)]
    pub notes: Vec<String>,
    /// A sentence for each thing that the bound takes on trust.
    #[serde(default)]
    pub assumptions: Vec<String>,
    /// The costliest inputs found, if they were searched for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub measurements: Vec<MeasurementSummary>,
}

/// The costliest input found at one size.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct MeasurementSummary {
    /// The size.
    pub size: String,
    /// The arguments.
    pub input: String,
    /// What the call cost.
    pub cost: String,
    /// Whether the run ended within its fuel.
    pub finished: bool,
    /// The recurrence at the input's sizes.
    pub predicted: Option<String>,
    /// The bound there.
    pub bound: Option<String>,
    /// Whether the cost equals the bound.
    pub reached: bool,
}

impl Summary {
    /// The summary of some reports, all under one cost model.
    pub fn of(reports: &[Report]) -> Summary {
        Summary {
            cost: reports.first().map(|report| report.cost.clone()),
            files: reports.iter().map(FileSummary::of).collect(),
            unread: Vec::new(),
        }
    }
}

impl FileSummary {
    /// The summary of one report.
    pub fn of(report: &Report) -> FileSummary {
        let starts: Vec<usize> = report.source.match_indices('\n').map(|(offset, _)| offset + 1).collect();
        let line = |offset: usize| starts.partition_point(|start| *start <= offset);
        let function = |finding: &Finding| {
            let place = finding.answer.obstacle().and_then(|(_, span)| span).map(|span| {
                let offset = span.within(&report.source).start;
                let start = line(offset).checked_sub(1).map_or(0, |index| starts[index]);
                format!("{}:{}", line(offset) + 1, report.source[start..offset].chars().count() + 1)
            });
            FunctionSummary {
                line: finding.span.map(|span| (line(span.start as usize) + 1).to_string()),
                place,
                ..FunctionSummary::of(finding)
            }
        };
        let functions = report.findings.iter().map(function).collect();
        FileSummary { file: report.file.clone(), functions, ..FileSummary::default() }
    }
}

impl FunctionSummary {
    /// The summary of one finding, without its places.
    pub fn of(finding: &Finding) -> FunctionSummary {
        let proof = finding.proof();
        let lines: Vec<String> = finding.recurrence.iter().map(Line::to_string).collect();
        FunctionSummary {
            name: finding.name.clone(),
            signature: finding.signature.clone(),
            parameters: Vec::new(),
            line: None,
            status: finding.answer.status().to_owned(),
            recurrence: (!lines.is_empty()).then(|| lines.join("; ")),
            bound: proof.map(|proof| proof.bound.to_string()),
            growth: proof.map(|proof| proof.growth.to_string()),
            condition: proof.and_then(|proof| proof.condition.as_ref()).map(ToString::to_string),
            terminates: proof.map(|proof| proof.terminates),
            reason: finding.answer.obstacle().map(|(reason, _)| reason.to_owned()),
            place: None,
            variables: finding.variables.clone(),
            returns: finding.returns.clone(),
            notes: finding.notes.clone(),
            assumptions: finding.assumptions.clone(),
            measurements: finding.measurements.iter().map(MeasurementSummary::of).collect(),
        }
    }
}

impl MeasurementSummary {
    fn of(row: &Measurement) -> MeasurementSummary {
        MeasurementSummary {
            size: row.size.to_string(),
            input: row.input.clone(),
            cost: row.cost.to_string(),
            finished: !row.unfinished,
            predicted: row.predicted.clone(),
            bound: row.bound.as_ref().map(ToString::to_string),
            reached: row.reached(),
        }
    }
}
