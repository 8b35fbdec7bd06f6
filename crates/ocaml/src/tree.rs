//! The concrete syntax tree, from tree-sitter, and syntax errors.

use std::ops::ControlFlow;

use recurra_ir::{Diagnostic, Span};
use tree_sitter::{ParseOptions, ParseState, Parser};

use crate::source::Source;

/// How often the parser may report progress, which it does every hundred steps, once it has met an error.
/// Its recovery can take quadratic time, and only the first error is wanted.
const RECOVERY_REPORTS: usize = 200;

/// A parsed text without syntax errors.
pub(crate) struct Tree {
    pub source: Source,
    tree: tree_sitter::Tree,
}

/// A node of a [`Tree`]. Its kinds and fields are those of the tree-sitter-ocaml grammar.
#[derive(Clone, Copy)]
pub(crate) struct Node<'a> {
    node: tree_sitter::Node<'a>,
    source: &'a Source,
}

impl Tree {
    pub fn parse(text: &str) -> Result<Tree, Diagnostic> {
        let source = Source::new(text)?;
        let mut parser = Parser::new();
        parser.set_language(&tree_sitter_ocaml::LANGUAGE_OCAML.into()).expect("the grammar fits the parser");
        let (mut first_error, mut reports) = (None, 0);
        let mut progress = |state: &ParseState| {
            if state.has_error() {
                first_error.get_or_insert(state.current_byte_offset());
                reports += 1;
            }
            if reports > RECOVERY_REPORTS { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut read = |offset: usize, _| source.text.as_bytes().get(offset..).unwrap_or_default();
        let options = ParseOptions::new().progress_callback(&mut progress);
        let Some(tree) = parser.parse_with_options(&mut read, None, Some(options)) else {
            let at = first_error.unwrap_or(0);
            let message = "the text stops being OCaml here or shortly before";
            return Err(Diagnostic::error("syntax error", source.span(at, at + 1), message));
        };
        let tree = Tree { source, tree };
        if tree.root().node.has_error() { Err(tree.root().first_error()) } else { Ok(tree) }
    }

    pub fn root(&self) -> Node<'_> {
        Node { node: self.tree.root_node(), source: &self.source }
    }
}

impl<'a> Node<'a> {
    pub fn kind(self) -> &'a str {
        self.node.kind()
    }

    pub fn text(self) -> &'a str {
        self.source.text.get(self.node.byte_range()).unwrap_or_default()
    }

    pub fn span(self) -> Span {
        self.source.span(self.node.start_byte(), self.node.end_byte())
    }

    /// The line, from 1, and the column, from 0, as OCaml counts them.
    pub fn position(self) -> [usize; 2] {
        let point = self.node.start_position();
        [point.row + 1, point.column]
    }

    /// The child that the grammar labels `name`.
    pub fn field(self, name: &str) -> Option<Node<'a>> {
        self.node.child_by_field_name(name).map(|node| Node { node, ..self })
    }

    /// The children, less keywords, punctuation and `[@attributes]`.
    pub fn children(self) -> Vec<Node<'a>> {
        self.tokens().into_iter().filter(|child| child.node.is_named() && !child.node.is_extra()).collect()
    }

    /// The children of one kind.
    pub fn all(self, kind: &str) -> Vec<Node<'a>> {
        self.children().into_iter().filter(|child| child.kind() == kind).collect()
    }

    /// The nodes of one kind at any depth below this one.
    pub fn descendants(self, kind: &str) -> Vec<Node<'a>> {
        let (mut found, mut pending) = (Vec::new(), self.children());
        while let Some(node) = pending.pop() {
            if node.kind() == kind { found.push(node) } else { pending.extend(node.children()) }
        }
        found
    }

    /// The first child of this kind, which may be a keyword such as `rec`.
    pub fn child(self, kind: &str) -> Option<Node<'a>> {
        self.tokens().into_iter().find(|child| child.kind() == kind)
    }

    /// The name at the end of a path, or the operator between parentheses.
    pub fn name(self) -> &'a str {
        self.children().last().map_or(self.text(), |last| last.name())
    }

    /// The module before the last dot of a path.
    pub fn qualifier(self) -> Option<Node<'a>> {
        self.children()
            .into_iter()
            .find(|child| matches!(child.kind(), "module_path" | "extended_module_path"))
    }

    /// What is inside any parentheses or `begin ... end`.
    pub fn bare(mut self) -> Node<'a> {
        while self.kind().starts_with("parenthesized_") && self.kind() != "parenthesized_operator" {
            let Some(inside) = self.children().pop() else { break };
            self = inside;
        }
        self
    }

    fn tokens(self) -> Vec<Node<'a>> {
        self.node.children(&mut self.node.walk()).map(|node| Node { node, ..self }).collect()
    }

    /// The innermost of the first errors, which is the nearest to where the parser was stopped.
    fn first_error(mut self) -> Diagnostic {
        while let Some(inner) = self.tokens().into_iter().find(|child| child.node.has_error()) {
            self = inner;
        }
        if self.node.is_missing() {
            let wanted = if self.node.is_named() { "something".into() } else { format!("`{}`", self.kind()) };
            return Diagnostic::error("syntax error", self.span(), format!("{wanted} is missing here"));
        }
        let line = self.text().lines().next().unwrap_or_default().trim_end();
        let start = self.node.start_byte();
        let message = match line.chars().count() {
            1..=30 if line == self.text().trim_end() => format!("`{line}` does not fit here"),
            _ => "what starts here is unfinished or is not OCaml".into(),
        };
        Diagnostic::error("syntax error", self.source.span(start, start + line.len()), message)
    }
}
