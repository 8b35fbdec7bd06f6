//! The self-contained page. It has no script, and every text of the user's passes through maud's escaping.

mod chart;
mod math;
mod source;
mod tree;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use recurra_recurrence::Line;

use crate::finding::{FALSE_BOUND, ONLY_MEASURED};
use crate::text::shortened;
use crate::{Case, Finding, Induction, Measurement, Proof, Report};
pub use chart::plot;
use math::Math;

/// One page for all the reports.
pub fn html(reports: &[Report]) -> String {
    let title = reports.iter().map(|report| report.file.as_str()).collect::<Vec<&str>>().join(", ");
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:";
                link rel="icon" href="data:,";
                title { (title) " · Recurra" }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { main { @for (index, report) in reports.iter().enumerate() { (file(index, report)) } } }
        }
    };
    page.into_string()
}

fn file(number: usize, report: &Report) -> Markup {
    let id = |index: usize| format!("f{number}-{index}");
    html! {
        header {
            h1 { (report.file) }
            p.quiet {
                "Costs are in " (report.cost) ". A bound covers a whole call, and a recurrence the function’s body. "
                "Each bound has a certificate that was checked in exact arithmetic."
            }
            nav aria-label="Functions" { table.summary { tbody {
                @for (index, finding) in report.findings.iter().enumerate() {
                    tr {
                        td { a href={ "#" (id(index)) } { code { (finding.name) } } }
                        td { (badge(finding)) }
                    }
                }
            } } }
        }
        @for (index, finding) in report.findings.iter().enumerate() { (function(&id(index), finding, report)) }
    }
}

fn badge(finding: &Finding) -> Markup {
    html! { span.badge.(finding.answer.status()) { (finding.proof().map_or(finding.answer.status().to_owned(), Proof::order)) } }
}

fn function(id: &str, finding: &Finding, report: &Report) -> Markup {
    let math = Math::new(id);
    let recurrence = lines(&math, &finding.recurrence);
    let extracted = lines(&math, &finding.extracted);
    let answer = answer(&math, finding, report);
    html! {
        section.function id=(id) {
            h2 { code { (finding.name) } " " (badge(finding)) }
            p.signature { code { (finding.signature) } }
            (answer)
            h3 { "Source" }
            (source::excerpts(&report.source, finding.span, &math.targets(), id))
            @if !finding.recurrence.is_empty() {
                h3 { "Recurrence" }
                p.quiet.screen { "Select a term to see the code that causes it." }
                (recurrence)
                @if !finding.extracted.is_empty() {
                    p.quiet { "Before solved costs and sizes are put back, it reads:" }
                    (extracted)
                }
            }
            @if let Some(induction) = &finding.induction { (proof(induction)) }
            @if !finding.measurements.is_empty() { (measurements(finding, &report.cost)) }
            @if let Some(cause) = &finding.unmeasured { h3 { "Measured cost" } p.quiet { "Nothing was measured: " (cause) "." } }
            @if finding.tree.len() > 1 { h3 { "Recursion tree" } (tree::figure(&finding.tree)) }
            @if !finding.stages.is_empty() {
                div.screen {
                    h3 { "The program at each stage" }
                    @for (name, text) in &finding.stages { details { summary { (name) } pre { (text) } } }
                }
            }
        }
    }
}

fn answer(math: &Math<'_>, finding: &Finding, report: &Report) -> Markup {
    html! {
        div.answer {
            @if let Some(proof) = finding.proof() { (math.bound(proof)) }
            @if let Some((reason, span)) = finding.answer.obstacle() {
                p {
                    strong { "No bound: " } (reason)
                    @if let Some(span) = span { " (" a.term href=(math.link(span)) { "line " (span.position(&report.source).0) } ")" }
                }
            }
            ul.quiet {
                @for variable in finding.variables.iter().filter(|variable| !variable.meaning.is_empty()) {
                    li { (math.variable(&variable.name)) " = " (variable.meaning) }
                }
                @for phrase in &finding.returns { li { "Returns " (phrase) } }
                @for note in finding.notes.iter().chain(&finding.assumptions) { li { (note) } }
            }
        }
    }
}

fn lines(math: &Math<'_>, lines: &[Line]) -> Markup {
    html! { div.lines { @for line in lines { (math.line(line)) } } }
}

fn proof(induction: &Induction) -> Markup {
    let math = Math::unlinked();
    let is_step = |case: &Case| case.line.value.has_call();
    html! {
        h3 { "Why the bound holds" }
        ol.induction {
            li { strong { "Claim." } " The body never costs more than" (lines(&math, &induction.claims)) }
            @for (step, title, text) in [
                (false, "Base.", " Without a recursive call, the cost is within the claim:"),
                (true, "Step.", " If the claim holds for the recursive calls, it holds for their caller:"),
            ] {
                @if induction.cases.iter().any(|case| is_step(case) == step) {
                    li {
                        strong { (title) } (text)
                        div.lines { @for case in &induction.cases { @if is_step(case) == step { (math.case(case)) } } }
                    }
                }
            }
            @for remark in &induction.remarks { li { (remark) } }
        }
    }
}

fn measurements(finding: &Finding, cost: &str) -> Markup {
    let proved = finding.proof().is_some();
    html! {
        h3 { "Measured cost" }
        @if finding.measurements.iter().any(Measurement::exceeds) { p.bug role="alert" { (FALSE_BOUND) } }
        @if !proved { p.quiet { (ONLY_MEASURED) } }
        figure { (PreEscaped(plot(finding, cost))) }
        div.scroll { table.measurements {
            thead { tr { th { "size" } th { "cost" } @if proved { th { "bound" } th {} } th.input { "input" } } }
            tbody { @for row in &finding.measurements {
                tr {
                    td { (row.size) }
                    td { @if row.unfinished { "≥ " } (row.cost) }
                    @if proved {
                        td { (row.bound.as_ref().map_or("–".to_owned(), |bound| shortened(&bound.to_string()))) }
                        td.reached[row.reached()] { (row.verdict()) }
                    }
                    td.input { code title=(row.input) { (row.input) } }
                }
            } }
        } }
    }
}
