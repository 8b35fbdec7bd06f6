//! The `cost` attributes of a file.

use recurra_ir::{Budget, Diagnostic};

use super::{Lowerer, constant};
use crate::tree::{Node, Tree};

impl Lowerer {
    /// The `[@@cost "..."]` on a definition. Without quotes, the payload is taken as written.
    pub(super) fn budget(&mut self, definition: Node) -> Option<Budget> {
        let is_cost =
            |attribute: &Node| attribute.child("attribute_id").is_some_and(|id| id.text() == "cost");
        let attribute = definition.all("item_attribute").into_iter().find(is_cost)?;
        let payload = attribute.child("attribute_payload");
        let quoted = payload.and_then(|payload| payload.child("expression_item")?.children().pop());
        let text = match quoted.map(Node::bare).and_then(constant::constant) {
            Some(Ok(recurra_ir::Literal::String(bytes))) => String::from_utf8_lossy(&bytes).into_owned(),
            _ => payload.map_or("", Node::text).to_owned(),
        };
        self.budgets.insert(attribute.span().start);
        Some(Budget { text, span: attribute.span() })
    }

    /// Reports the `cost` attributes that became no budget.
    pub(super) fn stray_budgets(&mut self, tree: &Tree) {
        for span in tree.source.budgets.iter().filter(|span| !self.budgets.contains(&span.start)) {
            let warning =
                Diagnostic::warning("budget ignored", *span, "nothing checks a budget in this place");
            self.warnings.push(warning.with_hint("write `[@@cost \"...\"]` after a top-level definition"));
        }
    }
}
