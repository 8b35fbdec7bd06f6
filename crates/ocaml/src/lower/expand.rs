//! What each builtin expands to.

use recurra_ir::{Literal, Prim, Span};
use recurra_syntax::surface::{Expr, ExprKind, Label, Pattern, PatternKind};

use super::order::Steps;
use super::{Lowered, Lowerer, case, naming, raise, refuse};
use crate::builtin::{self, Builtin};
use crate::scope::Space;
use crate::tree::Node;

impl Lowerer {
    /// The builtin applied to as many operands as it takes.
    pub(super) fn expand(&mut self, builtin: Builtin, mut operands: Vec<Expr>, node: Node) -> Lowered<Expr> {
        let steps = match (builtin, operands.last()) {
            (Builtin::Divide(prim), Some(divisor)) if is_never_zero(divisor, prim) => {
                return self.expand(Builtin::Prim(prim), operands, node);
            }
            (Builtin::Divide(_), _) => self.strictly(&mut operands, 1),
            (Builtin::IfZero, _) => self.strictly(&mut operands, 0),
            _ => Steps::default(),
        };
        Ok(steps.then(Expr::new(self.expansion(builtin, operands, node)?, node.span())))
    }

    fn expansion(&mut self, builtin: Builtin, mut operands: Vec<Expr>, node: Node) -> Lowered<ExprKind> {
        let span = node.span();
        let literal = |literal| Expr::new(ExprKind::Literal(literal), span);
        let mut next = || operands.remove(0);
        let not = |test| ExprKind::If(test, literal(Literal::Bool(false)), literal(Literal::Bool(true)));
        Ok(match builtin {
            Builtin::Prim(prim) => ExprKind::Prim(prim, operands),
            Builtin::Divide(prim) => {
                let (nonzero, divisor) = self.temporary(span);
                let zero = Pattern::new(PatternKind::Literal(builtin::zero_for(prim)), span);
                let result = Expr::new(ExprKind::Prim(prim, vec![next(), divisor]), span);
                let cases = vec![case(zero, raise("Division_by_zero", None, span)), case(nonzero, result)];
                ExprKind::Match(next(), cases)
            }
            Builtin::WithConstant(prim, n) => {
                ExprKind::Prim(prim, vec![next(), literal(Literal::Int(n.into()))])
            }
            Builtin::Negate => ExprKind::Prim(Prim::IntSub, vec![literal(Literal::Int(0.into())), next()]),
            Builtin::Natural(n) => ExprKind::Literal(Literal::Nat(n.into())),
            Builtin::Compare(comparison) => ExprKind::Compare(comparison, next(), next()),
            Builtin::Order => ExprKind::Order(next(), next()),
            Builtin::And => ExprKind::And(next(), next()),
            Builtin::Or => ExprKind::Or(next(), next()),
            Builtin::Not => not(next()),
            Builtin::Identical(holds) => {
                let test = ExprKind::Identical { left: next(), right: next(), free: false };
                if holds { test } else { not(Expr::new(test, span)) }
            }
            Builtin::Undecided => ExprKind::Undecided,
            Builtin::First => self.component(0, next(), span),
            Builtin::Second => self.component(1, next(), span),
            Builtin::Identity => std::mem::take(&mut *self.sealed(next()).kind),
            Builtin::Ignore => ExprKind::Match(
                next(),
                vec![case(Pattern::new(PatternKind::Any, span), literal(Literal::Unit))],
            ),
            Builtin::At => ExprKind::Apply(next(), vec![(Label::None, next())]),
            Builtin::Pipe => ExprKind::Apply(operands.remove(1), vec![(Label::None, operands.remove(0))]),
            Builtin::Raise => ExprKind::Raise(next()),
            Builtin::Fail(exception) => std::mem::take(&mut *raise(exception, Some(next()), span).kind),
            Builtin::Tick => match ticks(&next()) {
                Some(count) => ExprKind::Tick(count.into()),
                None => return refuse(node, "the amount of a `Raml.tick` must be a number written in place"),
            },
            Builtin::Format { .. } => {
                return refuse(node, "the format of a `sprintf` must be written in place");
            }
            Builtin::IfZero => {
                let (number, at_zero, above_zero) = (next(), next(), next());
                let (positive, n) = self.temporary(span);
                let before = ExprKind::Prim(Prim::NatSub, vec![n, literal(Literal::Nat(1.into()))]);
                let zero = Pattern::new(PatternKind::Literal(Literal::Nat(0.into())), span);
                let at_zero = case(zero, continue_with(at_zero, literal(Literal::Unit)));
                let above_zero = case(positive, continue_with(above_zero, Expr::new(before, span)));
                ExprKind::Match(number, vec![at_zero, above_zero])
            }
        })
    }

    /// `fst` or `snd`, by the surface syntax's own name for it unless the file has taken that name.
    fn component(&mut self, index: usize, pair: Expr, span: Span) -> ExprKind {
        let name = ["fst", "snd"][index];
        if self.taken.get(Space::Value, name).is_none() {
            return ExprKind::Apply(Expr::new(ExprKind::Var(name.into()), span), vec![(Label::None, pair)]);
        }
        let (wanted, value) = self.temporary(span);
        let mut parts = vec![Pattern::new(PatternKind::Any, span)];
        parts.insert(index, wanted);
        ExprKind::Match(pair, vec![case(Pattern::new(PatternKind::Tuple(parts), span), value)])
    }
}

fn is_never_zero(divisor: &Expr, division: Prim) -> bool {
    matches!(&*divisor.kind, ExprKind::Literal(literal) if *literal != builtin::zero_for(division))
}

/// A tick's amount, rounded up. A negative one counts as 0, so that the total is never too low.
fn ticks(amount: &Expr) -> Option<u64> {
    let amount = match &*amount.kind {
        ExprKind::Literal(Literal::Float(bits)) => f64::from_bits(u64::try_from(&bits.0).ok()?).ceil(),
        // A file's own stub may take integers.
        ExprKind::Literal(Literal::Int(count)) => return Some(u64::try_from(&count.0).unwrap_or(0)),
        _ => return None,
    };
    (amount < u64::MAX as f64).then_some(amount as u64)
}

/// Applies a branch of `Rnat.ifz`. One that is written as `fun p -> body` is a case of a match.
fn continue_with(mut branch: Expr, argument: Expr) -> Expr {
    let span = branch.span;
    match std::mem::take(&mut *branch.kind) {
        ExprKind::Fun(mut parameters, body) if matches!(parameters[..], [(Label::None, _)]) => {
            naming(parameters.remove(0).1, argument, body)
        }
        other => Expr::new(ExprKind::Apply(Expr::new(other, span), vec![(Label::None, argument)]), span),
    }
}
