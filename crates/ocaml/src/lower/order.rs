//! Where OCaml's order of evaluation depends on how the code is written.
//!
//! `recurra_syntax` computes operands from the right, as OCaml does as a rule. The exceptions are settled here, by
//! naming operands with a match that costs nothing.

use recurra_syntax::surface::{Expr, ExprKind, Pattern};

use super::constant::constant;
use super::pattern::may_fail;
use super::{Lowered, Lowerer, naming, part, refuse};
use crate::tree::Node;

/// Values to compute one after the other, each under a name.
#[derive(Default)]
pub(super) struct Steps(Vec<(Pattern, Expr)>);

impl Steps {
    /// The steps, and then `body`.
    pub fn then(self, body: Expr) -> Expr {
        self.0.into_iter().rfold(body, |body, (pattern, value)| naming(pattern, value, body))
    }
}

impl Lowerer {
    /// Makes computing `value` the next of `steps`, and gives what stands for it afterwards.
    pub(super) fn step(&mut self, value: Expr, steps: &mut Steps) -> Expr {
        if is_atom(&value) {
            return value;
        }
        let (pattern, variable) = self.fresh_variable("_", value.span);
        steps.0.push((pattern, value));
        variable
    }

    /// Computes all the operands from the right, for an expansion that itself computes only the one at `first`.
    pub(super) fn strictly(&mut self, operands: &mut Vec<Expr>, first: usize) -> Steps {
        let mut steps = Steps::default();
        if operands.iter().enumerate().any(|(index, operand)| index != first && !is_atom(operand)) {
            *operands = operands.drain(..).rev().map(|operand| self.step(operand, &mut steps)).collect();
            operands.reverse();
        }
        steps
    }

    /// The same value, which is no longer seen to be an application or a tuple.
    pub(super) fn sealed(&mut self, value: Expr) -> Expr {
        let mut steps = Steps::default();
        let variable = self.step(value, &mut steps);
        steps.then(variable)
    }

    /// The subject of a `match` without exception cases. A tuple there is computed from the left.
    pub(super) fn subject(&mut self, node: Node, steps: &mut Steps) -> Lowered<Expr> {
        let node = node.bare();
        match node.kind() {
            "typed_expression" => {
                let inner = self.nested(node, |this| this.subject(part(node, "expression")?, steps))?;
                self.annotate(inner, node)
            }
            "tuple_expression" => {
                let mut parts = self.exprs(&node.children())?;
                if parts.iter().filter(|part| !is_atom(part)).count() > 1 {
                    parts = parts.into_iter().map(|part| self.step(part, steps)).collect();
                }
                Ok(Expr::new(ExprKind::Tuple(parts), node.span()))
            }
            _ => self.expr(node),
        }
    }

    /// Whether OCaml compiles this local `let` as a `match`: it has one binding without attributes, whose pattern has
    /// a constructor. Any other matches a tuple's components while it computes them, so none of its patterns may fail.
    pub(super) fn is_match(&self, definition: Node) -> Lowered<bool> {
        let bindings = definition.all("let_binding");
        let is_plain = bindings.len() == 1 && definition.child("attribute").is_none();
        let mut is_match = false;
        for binding in bindings {
            let (pattern, value) = (part(binding, "pattern")?, part(binding, "body")?);
            let has_attribute =
                ["attribute", "item_attribute"].iter().any(|kind| binding.child(kind).is_some());
            is_match = is_plain && !has_attribute && pattern.any(is_constructor);
            let computes =
                |node: Node| node.kind() == "tuple_expression" && !node.children().into_iter().all(is_inert);
            if !is_match
                && may_fail(pattern)
                && pattern.any(|node| node.kind() == "tuple_pattern")
                && value.bare().kind() != "application_expression"
                && value.any(computes)
            {
                let reason =
                    "this pattern may fail before all of its tuple is computed; write the `let` as a `match`";
                return refuse(pattern, reason);
            }
        }
        Ok(is_match)
    }
}

/// Whether computing the expression does nothing, so that it does not matter when or how often that happens.
pub(super) fn is_inert(node: Node) -> bool {
    let node = node.bare();
    match node.kind() {
        _ if node.is_extension() => false,
        "value_path"
        | "label_name"
        | "constructor_path"
        | "empty_list"
        | "fun_expression"
        | "function_expression" => true,
        "sign_expression" => {
            node.field("expression").is_some_and(|operand| operand.bare().kind() == "number")
        }
        _ => constant(node).is_some(),
    }
}

/// The same, of a lowered expression.
pub(super) fn is_atom(expr: &Expr) -> bool {
    match &*expr.kind {
        ExprKind::Var(_) | ExprKind::Literal(_) | ExprKind::Fun(..) | ExprKind::Function(_) => true,
        ExprKind::Construct(_, argument) => argument.is_none(),
        ExprKind::List(elements) => elements.is_empty(),
        _ => false,
    }
}

fn is_constructor(node: Node) -> bool {
    matches!(
        node.kind(),
        "constructor_path" | "unit" | "boolean" | "empty_list" | "list_pattern" | "cons_pattern"
    )
}
