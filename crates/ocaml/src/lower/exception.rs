//! Local exceptions.
//!
//! Each run of `let exception E of t` makes an exception of its own. It becomes one constructor `E of run * t`, where
//! the run is a pair that the declaration allocates. A case for `E` then also asks that the run be its own.

use recurra_ir::Literal;
use recurra_syntax::surface::{Expr, ExprKind, ItemKind, Pattern, PatternKind, TypeExpr, TypeKind};

use super::{Lowered, Lowerer, first, naming, refuse, standard};
use crate::scope::{Entity, LocalException, Space};
use crate::tree::Node;

impl Lowerer {
    /// `let exception ... in body`.
    pub(super) fn let_exception(&mut self, declaration: Node, body: Node) -> Lowered<Expr> {
        let span = declaration.span();
        if declaration.child("=").is_some() || declaration.child(":").is_some() {
            return refuse(declaration, "this form of local exception is not supported");
        }
        let mut variant = self.exception_variant(declaration)?;
        let unit = TypeExpr::new(TypeKind::Named(standard("unit", span), Vec::new()), span);
        let run = TypeExpr::new(TypeKind::Tuple(vec![unit.clone(), unit]), span);
        let carries = variant.argument.is_some();
        variant.argument = Some(match variant.argument {
            Some(argument) => TypeExpr::new(TypeKind::Tuple(vec![run, argument]), span),
            None => run,
        });
        let (pattern, run) = self.fresh_variable("run", span);
        let entity =
            Entity::LocalException(LocalException { flat: variant.name.text.clone(), run, carries }.into());
        self.emit(ItemKind::LocalException { variant, carries });
        self.scope.bind(Space::Constructor, first(declaration)?.text(), entity);
        let unit = Expr::new(ExprKind::Literal(Literal::Unit), span);
        Ok(naming(pattern, Expr::new(ExprKind::Tuple(vec![unit.clone(), unit]), span), self.expr(body)?))
    }

    /// The local exception that `path` names, if it names one.
    pub(super) fn local_exception(&self, path: Node) -> Option<LocalException> {
        match self.scope.get(Space::Constructor, path.name()).filter(|_| path.qualifier().is_none())? {
            Entity::LocalException(local) => Some(*local),
            _ => None,
        }
    }

    /// A pattern for a local exception of any run. The test of the run is left for the guard of the case.
    pub(super) fn local_pattern(
        &mut self,
        local: LocalException,
        argument: Option<Pattern>,
        node: Node,
    ) -> Lowered<PatternKind> {
        let (run, seen) = self.fresh_variable("run", node.span());
        let Some(tests) = &mut self.run_tests else {
            return refuse(
                node,
                "a local exception is supported only as a case of its own, or inside one without `|`",
            );
        };
        tests.push(Expr::new(ExprKind::Identical { left: seen, right: local.run, free: true }, node.span()));
        let fields = match argument.filter(|_| local.carries) {
            Some(argument) => Pattern::new(PatternKind::Tuple(vec![run, argument]), node.span()),
            None => run,
        };
        Ok(PatternKind::Construct(standard(&local.flat, node.span()), Some(fields)))
    }
}
