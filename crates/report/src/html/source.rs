//! Highlighted source, with an anchor around each place that a term links to.

use std::cmp::Reverse;
use std::ops::Range;

use maud::{Markup, PreEscaped, html};
use recurra_ir::Span;

const KEYWORDS: &str = "and as assert assume begin else end exception false fix fun function if ifz in let match mod module not of \
                        open param raise rec strategy struct then tick true try type when with";

/// The id of a place in the source of one section.
pub fn anchor(section: &str, span: Span) -> String {
    format!("{section}-at-{}-{}", span.start, span.end)
}

/// The lines of the definition, and those of every target outside it.
pub fn excerpts(text: &str, definition: Option<Span>, targets: &[Span], section: &str) -> Markup {
    let mut targets = targets.to_vec();
    targets.sort_by_key(|span| (span.start, Reverse(span.end)));
    targets.dedup();
    let mut lines: Vec<Range<usize>> =
        definition.iter().chain(&targets).map(|span| whole_lines(text, *span)).collect();
    lines.sort_by_key(|range| range.start);
    let mut merged: Vec<Range<usize>> = Vec::new();
    for range in lines {
        match merged.last_mut() {
            Some(last) if range.start <= last.end + 1 => last.end = last.end.max(range.end),
            _ => merged.push(range),
        }
    }
    html! {
        @for range in merged {
            pre.source data-line=(Span::new(range.start, range.end).position(text).0) {
                code { (PreEscaped(excerpt(text, range, &targets, section))) }
            }
        }
    }
}

fn whole_lines(text: &str, span: Span) -> Range<usize> {
    let range = span.within(text);
    let start = text[..range.start].rfind('\n').map_or(0, |newline| newline + 1);
    start..text[range.end..].find('\n').map_or(text.len(), |newline| range.end + newline)
}

fn excerpt(text: &str, range: Range<usize>, targets: &[Span], section: &str) -> String {
    let inside = targets.iter().filter(|span| (range.start..=range.end).contains(&span.within(text).start));
    let mut waiting = inside.peekable();
    let (mut page, mut open): (String, Vec<usize>) = (String::new(), Vec::new());
    let (mut at, mut token_end, mut class) = (range.start, range.start, None);
    loop {
        // Places nest. One that does not is closed with the place that it starts in.
        while open.pop_if(|end| *end <= at).is_some() {
            page += "</span>";
        }
        if let Some(span) = waiting.next_if(|span| span.within(text).start <= at) {
            page += &format!("<span class=\"place\" id=\"{}\">", anchor(section, *span));
            open.push(span.within(text).end.min(*open.last().unwrap_or(&range.end)));
            continue;
        }
        if at == range.end {
            return page;
        }
        if at == token_end {
            let length;
            (length, class) = token(&text[at..range.end]);
            token_end = at + length;
        }
        let end = [open.last().copied(), waiting.peek().map(|span| span.within(text).start)]
            .into_iter()
            .flatten()
            .fold(token_end, usize::min);
        let piece = &text[at..end];
        page += &html! { @if let Some(class) = class { span class=(class) { (piece) } } @else { (piece) } }
            .into_string();
        at = end;
    }
}

/// The length and the class of the first token of a text that is not empty.
fn token(text: &str) -> (usize, Option<&'static str>) {
    let word = text.find(|c: char| !c.is_alphanumeric() && c != '_' && c != '\'').unwrap_or(text.len());
    let first = text.chars().next().unwrap_or(' ');
    match first {
        '(' if text.starts_with("(*") => (comment_length(text), Some("comment")),
        '\'' if text.starts_with("'\"'") => (3, Some("literal")),
        '"' => {
            let mut escaped = false;
            let closes = |c: char| {
                !std::mem::replace(&mut escaped, false) && {
                    escaped = c == '\\';
                    c == '"'
                }
            };
            (text[1..].find(closes).map_or(text.len(), |end| end + 2), Some("literal"))
        }
        _ if word == 0 => (first.len_utf8(), None),
        _ if first.is_ascii_digit() => (word, Some("literal")),
        _ if first.is_uppercase() => (word, Some("constructor")),
        _ => (word, KEYWORDS.split(' ').any(|keyword| keyword == &text[..word]).then_some("keyword")),
    }
}

fn comment_length(text: &str) -> usize {
    let (bytes, mut at, mut depth) = (text.as_bytes(), 0, 0_usize);
    while at < bytes.len() {
        match &bytes[at..] {
            [b'(', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'*', b')', ..] if depth == 1 => return at + 2,
            [b'*', b')', ..] => (at, depth) = (at + 2, depth - 1),
            _ => at += 1,
        }
    }
    text.len()
}
