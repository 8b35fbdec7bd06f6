//! Where OCaml's order of evaluation depends on how the code is written.
//!
//! `recurra_syntax` computes operands from the right, as OCaml does as a rule. The exceptions are settled here, by
//! naming operands with a match that costs nothing.

use recurra_ir::deep;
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
}

/// Whether OCaml compiles this local `let` as a `match`: it has one binding without attributes, whose pattern has a
/// constructor.
pub(super) fn is_match(definition: Node) -> bool {
    let has_attribute = |node: Node| node.child("attribute").or(node.child("item_attribute")).is_some();
    matches!(definition.all("let_binding")[..], [only] if !has_attribute(definition)
        && !has_attribute(only)
        && only.field("pattern").is_some_and(|pattern| pattern.any(is_constructor)))
}

/// Any other `let` matches a tuple's components while it computes them. This refuses one in which that can show.
pub(super) fn require_whole_tuple(binding: Node, value: &Expr) -> Lowered<()> {
    let (pattern, written) = (part(binding, "pattern")?, part(binding, "body")?);
    if may_fail(pattern)
        && pattern.any(|node| node.kind() == "tuple_pattern")
        && !is_quiet(value, Building::Anything)
        && written.bare().kind() != "application_expression"
        && written.any(|node| node.kind() == "tuple_expression")
    {
        return refuse(
            pattern,
            "this pattern may fail before all of its tuple is computed; write the `let` as a `match`",
        );
    }
    Ok(())
}

/// Which values a quiet expression may build.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Building {
    Anything,
    /// Only constants, which OCaml builds before the program starts.
    Constants,
    /// The expression is inside such a constant.
    Within,
}

/// Whether an expression is sure to give its value without a call, a tick or an exception.
pub(super) fn is_quiet(expr: &Expr, building: Building) -> bool {
    let inside = if building == Building::Anything { building } else { Building::Within };
    deep(|| match &*expr.kind {
        ExprKind::Literal(_) => true,
        ExprKind::Annotated(inner, _) => is_quiet(inner, building),
        ExprKind::Construct(_, argument) => argument.iter().all(|part| is_quiet(part, inside)),
        ExprKind::List(parts) => parts.iter().all(|part| is_quiet(part, inside)),
        ExprKind::Cons(head, tail) => is_quiet(head, inside) && is_quiet(tail, inside),
        ExprKind::Record { base: None, fields } => fields.iter().all(|(_, part)| is_quiet(part, inside)),
        ExprKind::Tuple(parts) | ExprKind::Prim(_, parts) => {
            parts.iter().all(|part| is_quiet(part, building))
        }
        _ if building == Building::Within => false,
        ExprKind::Field(record, _) => is_quiet(record, building),
        _ => is_atom(expr),
    })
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
