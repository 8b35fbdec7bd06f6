//! Runs tree-sitter, and finds the first syntax error.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use recurra_ir::Diagnostic;
use tree_sitter::{ParseOptions, ParseState, Parser, Point, Tree};

use crate::source::{Source, word_length};

/// How often the parser may report progress, which it does every hundred steps, once it has met an error.
/// Its recovery can take quadratic time, and only the first error is wanted.
const RECOVERY_REPORTS: usize = 200;

/// The longest text that is parsed again, with the parser's log on, to place an error exactly.
const MAX_LOGGED_BYTES: usize = 256 << 10;

/// The tree of a text that has no syntax error.
pub(crate) fn parse(source: &Source) -> Result<Tree, Diagnostic> {
    let near = match attempt(&mut Parser::new(), &source.text) {
        Ok(tree) => return Ok(tree),
        Err(near) => near,
    };
    let exact = (near <= MAX_LOGGED_BYTES).then(|| last_accepted(&source.text)).flatten();
    let Some(accepted) = exact else {
        let message = "the text stops being OCaml near here";
        return Err(Diagnostic::error("syntax error", source.span(near, near + 1), message));
    };
    let rest = source.text.get(accepted..).unwrap_or_default().trim_start();
    let (start, token) = (source.text.len() - rest.len(), first_token(rest));
    let error = if token.is_empty() {
        let span = source.span(accepted.saturating_sub(1), accepted);
        Diagnostic::error("syntax error", span, "the text ends in the middle of something")
    } else {
        let span = source.span(start, start + token.len());
        Diagnostic::error("syntax error", span, format!("`{token}` does not fit here"))
    };
    Err(match token {
        "" | "let" | "type" | ";;" => {
            error.with_hint("what comes before is unfinished; a local `let` needs its `in`")
        }
        "else" => {
            error.with_hint("no `then` is open here; one ends at a `;`, unless `begin` and `end` enclose it")
        }
        _ => error,
    })
}

/// The tree, or else an offset near the first error.
fn attempt(parser: &mut Parser, text: &str) -> Result<Tree, usize> {
    parser.set_language(&tree_sitter_ocaml::LANGUAGE_OCAML.into()).expect("the grammar fits the parser");
    let (mut first_error, mut reports) = (0, 0);
    let mut progress = |state: &ParseState| {
        if reports == 0 {
            first_error = state.current_byte_offset();
        }
        reports += usize::from(state.has_error());
        if reports > RECOVERY_REPORTS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let mut read = |offset: usize, _| text.as_bytes().get(offset..).unwrap_or_default();
    let options = ParseOptions::new().progress_callback(&mut progress);
    let Some(tree) = parser.parse_with_options(&mut read, None, Some(options)) else {
        return Err(first_error);
    };
    let mut node = tree.root_node();
    if !node.has_error() {
        return Ok(tree);
    }
    while let Some(inner) = node.children(&mut node.walk()).find(tree_sitter::Node::has_error) {
        node = inner;
    }
    Err(node.start_byte())
}

/// Where the last token ends that the parser took before it had to recover.
///
/// The tree only shows what recovery chose to skip, which is often some way back. The log has the place itself:
/// each `process` line gives a position reached, and `resume` starts the recovery.
fn last_accepted(text: &str) -> Option<usize> {
    let progress = Arc::new(Mutex::new((Point::default(), false)));
    let logged = Arc::clone(&progress);
    let mut parser = Parser::new();
    parser.set_logger(Some(Box::new(move |_, line| {
        let Ok(mut state) = logged.lock() else { return };
        let (furthest, stuck) = &mut *state;
        *stuck |= line.starts_with("resume version");
        if let Some(point) = position(line).filter(|_| !*stuck) {
            *furthest = point.max(*furthest);
        }
    })));
    attempt(&mut parser, text.get(..2 * MAX_LOGGED_BYTES).unwrap_or(text)).err()?;
    let (point, stuck) = *progress.lock().ok()?;
    let line_start: usize = text.split_inclusive('\n').take(point.row).map(str::len).sum();
    stuck.then_some(line_start + point.column)
}

/// The position in a line of the log such as `process version:0, state:1, row:2, col:7`.
fn position(line: &str) -> Option<Point> {
    let (row, column) = line.strip_prefix("process version")?.split_once("row:")?.1.split_once(", col:")?;
    Some(Point::new(row.parse().ok()?, column.parse().ok()?))
}

/// The word, the operator or the character that starts `text`.
fn first_token(text: &str) -> &str {
    let operator = text.find(|next| !"!$%&*+-./:;<=>?@^|~".contains(next)).unwrap_or(text.len());
    let character = text.chars().next().map_or(0, char::len_utf8);
    &text[..text.floor_char_boundary(word_length(text).max(operator).max(character).min(40))]
}
