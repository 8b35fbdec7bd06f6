//! The concrete syntax tree, from tree-sitter.

use recurra_ir::{Diagnostic, Span};

use crate::parser;
use crate::source::Source;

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
        Ok(Tree { tree: parser::parse(&source)?, source })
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

    /// Whether this node or one at any depth below it passes the test.
    pub fn any(self, test: impl Fn(Node<'a>) -> bool) -> bool {
        let mut pending = vec![self];
        std::iter::from_fn(|| pending.pop().inspect(|node| pending.extend(node.children()))).any(test)
    }

    /// Whether a preprocessor decides what this means, as it does for `[%%name]`, `let%name` and `match%name`.
    pub fn is_extension(self) -> bool {
        self.kind().ends_with("extension")
            || self.child("attribute_id").is_some() && self.child("%").is_some()
    }

    /// The first child of this kind, which may be a keyword such as `rec`.
    pub fn child(self, kind: &str) -> Option<Node<'a>> {
        self.tokens().into_iter().find(|child| child.kind() == kind)
    }

    /// The name at the end of a path, or the operator between parentheses. The raw `\#x` is `x`.
    pub fn name(self) -> &'a str {
        self.children().last().map_or(self.text().trim_start_matches("\\#"), |last| last.name())
    }

    /// The module before the last dot of a path.
    pub fn qualifier(self) -> Option<Node<'a>> {
        self.children()
            .into_iter()
            .find(|child| matches!(child.kind(), "module_path" | "extended_module_path"))
    }

    /// What is inside any parentheses or `begin ... end`.
    pub fn bare(mut self) -> Node<'a> {
        while self.kind().starts_with("parenthesized_")
            && self.kind() != "parenthesized_operator"
            && !self.is_extension()
        {
            let Some(inside) = self.children().pop() else { break };
            self = inside;
        }
        self
    }

    fn tokens(self) -> Vec<Node<'a>> {
        self.node.children(&mut self.node.walk()).map(|node| Node { node, ..self }).collect()
    }
}
