//! The order of evaluation.
//!
//! OCaml computes arguments, operands and components from the right, and the core computes them from the
//! left. The difference shows in which exception is raised and in what was paid before it, so operands that
//! do work are named first, in OCaml's order, by a match that costs nothing.

use recurra_ir::Span;
use recurra_syntax::surface::{Expr, ExprKind, Pattern, PatternKind};

use super::{Lowered, Lowerer, naming};
use crate::tree::Node;

/// An expression, and whether it may raise, loop or tick.
pub(super) struct Operand {
    pub expr: Expr,
    pub works: bool,
}

impl Operand {
    /// An operand that does no work.
    pub fn inert(expr: Expr) -> Operand {
        Operand { expr, works: false }
    }
}

impl Lowerer {
    pub(super) fn operand(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<Expr>) -> Lowered<Operand> {
        let before = self.work;
        let expr = lower(self)?;
        Ok(Operand { expr, works: self.work > before })
    }

    pub(super) fn operands(&mut self, nodes: &[Node]) -> Lowered<Vec<Operand>> {
        nodes.iter().map(|node| self.operand(|this| this.expr(*node))).collect()
    }

    /// Gives `build` the operands, having named those that do work. The leftmost of those stays in place if
    /// it is among the first `eager`, which the built expression computes before it does anything else.
    pub(super) fn right_to_left(
        &mut self,
        operands: Vec<Operand>,
        eager: usize,
        span: Span,
        build: impl FnOnce(&mut Self, Vec<Expr>) -> Lowered<ExprKind>,
    ) -> Lowered<Expr> {
        let in_place = operands.iter().take(eager).position(|operand| operand.works);
        let (mut patterns, mut values, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for (index, Operand { expr, works }) in operands.into_iter().enumerate().rev() {
            if works && in_place != Some(index) {
                let (pattern, variable) = self.temporary(expr.span);
                patterns.push(pattern);
                values.push(expr);
                parts.push(variable);
            } else {
                parts.push(expr);
            }
        }
        parts.reverse();
        let body = Expr::new(build(self, parts)?, span);
        Ok(match values.len() {
            0 => body,
            1 => naming(patterns.remove(0), values.remove(0), body),
            _ => {
                let pattern = Pattern::new(PatternKind::Tuple(patterns), span);
                naming(pattern, Expr::new(ExprKind::Tuple(values), span), body)
            }
        })
    }

    /// Builds a value that computes all its parts first.
    pub(super) fn compound(
        &mut self,
        parts: &[Node],
        span: Span,
        build: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Lowered<Expr> {
        let operands = self.operands(parts)?;
        self.right_to_left(operands, parts.len(), span, |_, parts| Ok(build(parts)))
    }
}
