//! The terminal's view.

use std::fmt::Write;

use recurra_recurrence::Condition;

use crate::finding::{FALSE_BOUND, ONLY_MEASURED};
use crate::{Answer, Finding, Measurement, Proof, Report};

/// Whether to use terminal colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Style {
    /// No escape sequences.
    Plain,
    /// Bold and colour.
    Colour,
}

const BOLD: &str = "1";
const DIM: &str = "2";
const RED: &str = "1;31";
const GREEN: &str = "32";
const YELLOW: &str = "33";

/// The most characters of an input or of a quoted piece of code.
const MAX_QUOTE: usize = 40;

impl Style {
    fn paint(self, code: &str, text: &str) -> String {
        match self {
            Style::Plain => printable(text),
            Style::Colour => format!("\x1b[{code}m{}\x1b[0m", printable(text)),
        }
    }
}

/// The user's text with its control characters escaped, so that it cannot command a terminal.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// All the findings of a file, and a line that sums them up.
pub fn report_text(report: &Report, style: Style) -> String {
    let mut text: String =
        report.findings.iter().map(|finding| finding_text(finding, Some(report), style) + "\n").collect();
    let proved = report.findings.iter().filter(|finding| finding.proof().is_some()).count();
    let summary = match report.findings.len() {
        0 => format!("{}: no functions.", report.file),
        all => format!(
            "{}: {proved} of {all} proved, in {}. A bound covers the whole call, a recurrence the body.",
            report.file, report.cost
        ),
    };
    text += &style.paint(DIM, &summary);
    text + "\n"
}

/// One finding, its answer first. Places are named if its `report` is given.
pub fn finding_text(finding: &Finding, report: Option<&Report>, style: Style) -> String {
    let mut text = style.paint(BOLD, &finding.name);
    if !finding.signature.is_empty() {
        text += &style.paint(DIM, &format!(" : {}", finding.signature));
    }
    text.push('\n');
    let mut section = |label: &str, lines: Vec<String>| {
        for (index, line) in lines.iter().enumerate() {
            let label = style.paint(DIM, &format!("{:<11}", if index == 0 { label } else { "" }));
            let _ = writeln!(text, "  {label} {line}");
        }
    };
    let plain = |lines: &[String]| lines.iter().map(|line| printable(line)).collect::<Vec<String>>();
    if let Some(proof) = finding.proof() {
        section(if proof.exact { "exact" } else { "bound" }, bound_lines(proof, style));
    }
    if let Some((reason, span)) = finding.answer.obstacle() {
        let label =
            if matches!(finding.answer, Answer::Unsupported { .. }) { "unsupported" } else { "no bound" };
        section(label, vec![style.paint(YELLOW, reason)]);
        if let (Some(span), Some(report)) = (span, report) {
            let (line, column) = span.position(&report.source);
            let code = shortened(&report.source[span.within(&report.source)]);
            section("at", plain(&[format!("{}:{line}:{column}  {code}", report.file)]));
        }
    }
    let explained = finding.variables.iter().filter(|variable| !variable.meaning.is_empty());
    section(
        "where",
        explained.map(|variable| printable(&format!("{} = {}", variable.name, variable.meaning))).collect(),
    );
    section("returns", plain(&finding.returns));
    section("recurrence", finding.recurrence.iter().map(|line| printable(&line.to_string())).collect());
    section("assumes", plain(&finding.assumptions));
    section("note", plain(&finding.notes));
    section("measured", table(&finding.measurements, style));
    section("measured", finding.unmeasured.iter().map(|cause| format!("nothing: {cause}")).collect());
    if finding.proof().is_none() && !finding.measurements.is_empty() {
        section("", vec![ONLY_MEASURED.to_owned()]);
    }
    if finding.measurements.iter().any(Measurement::exceeds) {
        section("BUG", vec![style.paint(RED, FALSE_BOUND)]);
    }
    text
}

/// The piece for large sizes with the growth, then the pieces that come before it.
fn bound_lines(proof: &Proof, style: Style) -> Vec<String> {
    let Some((last, earlier)) = proof.bound.pieces.split_last() else { return Vec::new() };
    let mut first = style.paint(BOLD, &last.value.to_string()) + ", " + &style.paint(GREEN, &proof.order());
    if last.guard != Condition::TRUE {
        first += &printable(&format!(", if {}", last.guard));
    }
    let others = earlier.iter().map(|piece| printable(&format!("but {} if {}", piece.value, piece.guard)));
    std::iter::once(first).chain(others).collect()
}

fn table(measurements: &[Measurement], style: Style) -> Vec<String> {
    if measurements.is_empty() {
        return Vec::new();
    }
    let or_dash = |text: Option<String>| text.map_or("-".to_owned(), |text| shortened(&text));
    let cells = |row: &Measurement| {
        let cost = format!("{}{}", if row.unfinished { ">= " } else { "" }, row.cost);
        [
            row.size.to_string(),
            cost,
            or_dash(row.predicted.clone()),
            or_dash(row.bound.as_ref().map(ToString::to_string)),
            row.verdict(),
        ]
    };
    let header = ["size", "cost", "predicted", "bound", ""].map(String::from);
    let rows: Vec<[String; 5]> = std::iter::once(header).chain(measurements.iter().map(cells)).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
    let aligned = |row: &[String; 5]| {
        let shown =
            (0..5).filter(|column| rows[1..].iter().any(|row| !["", "-"].contains(&row[*column].as_str())));
        shown.map(|column| format!("{:>1$}  ", row[column], width(column))).collect::<String>()
    };
    let body = measurements.iter().zip(&rows[1..]).map(|(measurement, row)| {
        let numbers = if measurement.exceeds() { style.paint(RED, &aligned(row)) } else { aligned(row) };
        numbers
            + &style.paint(
                DIM,
                &if measurement.exceeds() {
                    measurement.input.clone()
                } else {
                    shortened(&measurement.input)
                },
            )
    });
    std::iter::once(style.paint(DIM, &(aligned(&rows[0]) + "costliest input found"))).chain(body).collect()
}

/// The start of a text, on one line.
pub(crate) fn shortened(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().take(MAX_QUOTE).collect();
    let line = words.join(" ");
    match line.char_indices().nth(MAX_QUOTE) {
        Some((cut, _)) => format!("{}...", &line[..cut]),
        None => line,
    }
}
