//! The `cost` attributes of a file. Each becomes the budget of a reported definition, or is warned of.

use recurra_ir::{Budget, Diagnostic};
use recurra_syntax::surface::{Binding, Item, ItemKind};
use rustc_hash::FxHashMap;

use super::{Lowerer, constant};
use crate::source::Attribute;
use crate::tree::{Node, Tree};

const NAME: &str = "cost";

impl Lowerer {
    /// The first `[@@cost "..."]` after a definition.
    pub(super) fn budget(&mut self, definition: Node) -> Option<Budget> {
        let is_cost = |attribute: &Node| attribute.child("attribute_id").is_some_and(|id| id.text() == NAME);
        let attribute = definition.all("item_attribute").into_iter().find(is_cost)?;
        Some(Budget { text: payload(attribute), span: attribute.span() })
    }

    /// Gives each `let[@cost "..."]` to its binding. Then reports the `cost` attributes that no reported definition
    /// has, and the attributes that may be meant as one.
    pub(super) fn stray_budgets(&mut self, tree: &Tree) {
        let attributes = &tree.source.attributes;
        let costs = attributes.iter().filter(|attribute| attribute.name == NAME);
        let leading: FxHashMap<usize, &Attribute> =
            costs.rev().filter_map(|it| Some((it.binding?, it))).collect();
        for binding in self.items.iter_mut().flat_map(reported_bindings) {
            let attribute = leading.get(&(binding.span.start as usize));
            binding.budget = attribute.map(|it| leading_budget(it, tree)).or(binding.budget.take());
            self.budgets.extend(binding.budget.as_ref().map(|budget| budget.span.start));
        }
        for Attribute { name, span, .. } in
            attributes.iter().filter(|it| !self.budgets.contains(&it.span.start))
        {
            if name == NAME {
                let warning = Diagnostic::unchecked_budget(*span, "nothing checks a budget in this place");
                let hint = "a named top-level definition takes one `[@@cost \"...\"]`, after its last line";
                self.warnings.push(warning.with_hint(hint));
            } else if name.to_lowercase().split(['.', '_']).any(is_near) {
                let warning = Diagnostic::warning("not a budget", *span, format!("nothing checks `{name}`"));
                self.warnings.push(warning.with_hint("a budget is written `[@@cost \"...\"]`"));
            }
        }
    }
}

fn reported_bindings(item: &mut Item) -> &mut [Binding] {
    match &mut item.kind {
        ItemKind::Let { bindings, .. } if !item.hidden => bindings,
        _ => &mut [],
    }
}

/// The string in an attribute. Without quotes, the payload is taken as written.
fn payload(attribute: Node) -> String {
    let payload = attribute.child("attribute_payload");
    let quoted = payload.and_then(|payload| match payload.children()[..] {
        [item] if item.kind() == "expression_item" => item.children().pop(),
        _ => None,
    });
    match quoted.map(Node::bare).and_then(constant::constant) {
        Some(Ok(recurra_ir::Literal::String(bytes))) => String::from_utf8_lossy(&bytes).into_owned(),
        _ => payload.map_or("", Node::text).to_owned(),
    }
}

/// The parser passes over an attribute with one `@`, so its payload is parsed by itself.
fn leading_budget(attribute: &Attribute, tree: &Tree) -> Budget {
    let written = tree.source.text.get(attribute.payload.clone()).unwrap_or_default();
    let alone = Tree::parse(&format!("[@@@{NAME} {written}]")).ok();
    let text = alone.and_then(|alone| alone.root().children().pop().map(payload));
    Budget { text: text.unwrap_or_else(|| written.to_owned()), span: attribute.span }
}

/// Whether a word is `budget`, or is `cost` but for one letter that is added, dropped, changed or swapped with the next.
fn is_near(word: &str) -> bool {
    let start = word.bytes().zip(NAME.bytes()).take_while(|(found, wanted)| found == wanted).count();
    let (found, wanted) = (&word.as_bytes()[start..], &NAME.as_bytes()[start..]);
    let is_swap =
        matches!((found, wanted), ([a, b, rest @ ..], [c, d, others @ ..]) if (a, b, rest) == (d, c, others));
    let agree =
        |(skipped, missed)| found.get(skipped..).is_some_and(|rest| Some(rest) == wanted.get(missed..));
    word == "budget" || is_swap || [(0, 0), (0, 1), (1, 0), (1, 1)].into_iter().any(agree)
}
