//! Shows diagnostics beside the source that they are about.

use std::ops::Range;

use ariadne::{Color, Config, IndexType, Label, Report, ReportKind, Source};
use recurra_ir::{Diagnostic, Severity};

/// The most diagnostics shown.
const MOST_SHOWN: usize = 50;
/// The most bytes shown before a span, of each line inside it, and after it.
const MARGIN: usize = 120;
/// A span of more lines than this is marked on its first line only.
const MOST_LINES: usize = 6;
/// Quoting a line takes time in proportion to its number, so one past this is only named.
const LAST_QUOTED_LINE: usize = 200_000;

/// The diagnostics as a terminal shows them. `file` is the name to show, and `text` is what the spans refer to.
pub fn render(diagnostics: &[Diagnostic], file: &str, text: &str, colour: bool) -> String {
    let mut shown: String =
        diagnostics.iter().take(MOST_SHOWN).map(|each| one(each, file, text, colour)).collect();
    if diagnostics.len() > MOST_SHOWN {
        shown.push_str(&format!("... and {} more\n", diagnostics.len() - MOST_SHOWN));
    }
    shown
}

fn one(diagnostic: &Diagnostic, file: &str, text: &str, colour: bool) -> String {
    let (file, mut diagnostic) = (&*escaped(file), diagnostic.clone());
    for part in [&mut diagnostic.title, &mut diagnostic.message].into_iter().chain(&mut diagnostic.hint) {
        *part = escaped(part);
    }
    let (line, column) = diagnostic.span.position(text);
    let plain = || {
        let hint = diagnostic.hint.iter().flat_map(|hint| ["; ", hint]).collect::<String>();
        format!("{file}:{line}:{column}: {diagnostic}{hint}\n")
    };
    if line > LAST_QUOTED_LINE {
        return plain();
    }
    let (excerpt, marked) = excerpt(text, diagnostic.span.within(text));
    let excerpt_column = excerpt[..marked.start].chars().count() + 1;
    // ariadne numbers the lines that it quotes from the start of what it is given, so empty ones go first.
    let (excerpt, marked) =
        ("\n".repeat(line - 1) + &excerpt, marked.start + line - 1..marked.end + line - 1);
    let (kind, tint) = match diagnostic.severity {
        Severity::Warning => (ReportKind::Warning, Color::Yellow),
        _ => (ReportKind::Error, Color::Red),
    };
    let mut report = Report::build(kind, (file, marked.clone()))
        .with_config(Config::new().with_color(colour).with_index_type(IndexType::Byte))
        .with_message(&diagnostic.title)
        .with_label(Label::new((file, marked.clone())).with_message(&diagnostic.message).with_color(tint));
    if let Some(hint) = &diagnostic.hint {
        report.set_help(hint);
    }
    let mut bytes = Vec::new();
    if report.finish().write((file, Source::from(excerpt)), &mut bytes).is_err() {
        return plain();
    }
    // ariadne counts the column in the excerpt, which may have lost the start of its line.
    let (seen, real) = (format!("{file}:{line}:{excerpt_column}"), format!("{file}:{line}:{column}"));
    String::from_utf8_lossy(&bytes)
        .replacen(&seen, &real, 1)
        .lines()
        .flat_map(|line| [line.trim_end(), "\n"])
        .collect()
}

/// The lines that a span touches, cut to a size that can be read, and the span's place in them.
fn excerpt(text: &str, Range { start, mut end }: Range<usize>) -> (String, Range<usize>) {
    let line_end = |from: usize| text[from..].find('\n').map_or(text.len(), |offset| from + offset);
    let mut lines = text[start..end].split('\n');
    if lines.clone().nth(MOST_LINES).is_some() || lines.any(|line| line.len() > MARGIN) {
        end = text.floor_char_boundary(end.min(line_end(start)).min(start + MARGIN));
    }
    let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
    let first = text.ceil_char_boundary(line_start.max(start.saturating_sub(MARGIN)));
    let last = text.floor_char_boundary(line_end(end).min(end + MARGIN));
    let mut excerpt = String::from(if first > line_start { "..." } else { "" });
    excerpt.extend(printable(&text[first..start]));
    let marked = excerpt.len();
    excerpt.extend(printable(&text[start..end]));
    excerpt.push_str(if end == last && start == end { " " } else { "" });
    let marked = marked..excerpt.len();
    excerpt.extend(printable(&text[end..last]));
    excerpt.push_str(if last < line_end(end) { "...\n" } else { "\n" });
    (excerpt, marked)
}

/// A name or a sentence, which may quote the user, with its control characters spelt out.
fn escaped(text: &str) -> String {
    text.chars()
        .map(|c| if c.is_control() { c.escape_default().to_string() } else { c.to_string() })
        .collect()
}

/// The text without characters that would steer a terminal, or that ariadne alone takes for line ends.
fn printable(text: &str) -> impl Iterator<Item = char> {
    text.chars().filter(|character| *character != '\r').map(|character| match character {
        '\n' | '\t' => character,
        '\u{2028}' | '\u{2029}' => ' ',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    })
}
