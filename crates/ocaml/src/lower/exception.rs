//! The names of exceptions, and local exceptions.
//!
//! Each run of `let exception E of t` makes an exception of its own. It becomes one constructor `E of run * t`, where
//! the run is a pair that the declaration allocates. A case for `E` then also asks that the run be its own.

use recurra_ir::Literal;
use recurra_syntax::surface::{Expr, ExprKind, ItemKind, Name, Pattern, PatternKind, TypeExpr, TypeKind};

use super::pattern::{Renaming, any_of};
use super::{Lowered, Lowerer, case, first, naming, refuse, standard};
use crate::scope::{Entity, LocalException, Space};
use crate::tree::Node;

impl Lowerer {
    pub(super) fn export_exception(&mut self, name: &str, entity: Entity) {
        self.export(Space::Constructor, name, entity.clone());
        self.export(Space::Exception, name, entity);
    }

    /// Notes that an expression or a pattern is an exception, as after `raise` or in a handler.
    pub(super) fn expect_exception(&mut self, node: Node) {
        let mut pending = vec![node];
        while let Some(node) = pending.pop().map(Node::bare) {
            match node.kind() {
                "constructor_path" => drop(self.exceptions.insert(node.span())),
                "or_pattern" => pending.extend(node.children()),
                "application_expression"
                | "constructor_pattern"
                | "alias_pattern"
                | "typed_pattern"
                | "typed_expression" => {
                    pending.extend(node.children().first());
                }
                _ => {}
            }
        }
    }

    /// The flat name of a constructor.
    pub(super) fn constructor(&mut self, path: Node) -> Lowered<Name> {
        self.member(self.space_of(path), path.qualifier(), path)
    }

    fn space_of(&self, path: Node) -> Space {
        if self.exceptions.contains(&path.span()) { Space::Exception } else { Space::Constructor }
    }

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
        for space in [Space::Constructor, Space::Exception] {
            self.scope.bind(space, first(declaration)?.text(), entity.clone());
        }
        let unit = Expr::new(ExprKind::Literal(Literal::Unit), span);
        Ok(naming(pattern, Expr::new(ExprKind::Tuple(vec![unit.clone(), unit]), span), self.expr(body)?))
    }

    /// The local exception that `path` names, if it names one.
    pub(super) fn local_exception(&self, path: Node) -> Option<LocalException> {
        match self.scope.get(self.space_of(path), path.name()).filter(|_| path.qualifier().is_none())? {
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
                "a local exception is not supported in this pattern; give it a case of its own",
            );
        };
        let mut pattern = with_run(&local, run, argument);
        tests.push(is_own(seen, local));
        Ok(std::mem::take(&mut *pattern.kind))
    }

    /// `p | q`. Where each alternative starts with a constructor and some are local exceptions, the guard looks at the
    /// value again to test their runs.
    pub(super) fn alternatives(&mut self, nodes: &[Node], renaming: &Renaming) -> Lowered<Pattern> {
        let heads: Option<Vec<Node>> = nodes.iter().map(|node| head(*node)).collect();
        let tests = self.run_tests.take();
        let locals: Vec<Option<LocalException>> = match heads.filter(|_| tests.is_some()) {
            Some(heads) => heads.into_iter().map(|head| self.local_exception(head)).collect(),
            None => vec![None; nodes.len()],
        };
        let mut lowered = Vec::new();
        for (node, local) in nodes.iter().map(|node| node.bare()).zip(&locals) {
            let Some(local) = local else {
                lowered.push(self.pattern(node, renaming)?);
                continue;
            };
            let argument =
                node.field("pattern").map(|argument| self.pattern(argument, renaming)).transpose()?;
            lowered.push(with_run(local, Pattern::new(PatternKind::Any, node.span()), argument));
        }
        let whole = any_of(lowered);
        let (span, mut cases) = (whole.span, Vec::new());
        self.run_tests = tests;
        let any = || Pattern::new(PatternKind::Any, span);
        for local in locals.into_iter().flatten() {
            let (run, seen) = self.fresh_variable("run", span);
            cases.push(case(with_run(&local, run, Some(any())), is_own(seen, local)));
        }
        if cases.is_empty() {
            return Ok(whole);
        }
        cases.push(case(any(), Expr::new(ExprKind::Literal(Literal::Bool(true)), span)));
        let name = standard(&self.fresh_name("_"), span);
        let caught = Expr::new(ExprKind::Var(name.text.clone()), span);
        self.run_tests.get_or_insert_default().push(Expr::new(ExprKind::Match(caught, cases), span));
        Ok(Pattern::new(PatternKind::As(whole, name), span))
    }
}

/// The constructor that a pattern starts with.
fn head(pattern: Node) -> Option<Node> {
    let pattern = pattern.bare();
    pattern
        .child("constructor_path")
        .filter(|_| pattern.kind() == "constructor_pattern")
        .or((pattern.kind() == "constructor_path").then_some(pattern))
}

fn with_run(local: &LocalException, run: Pattern, argument: Option<Pattern>) -> Pattern {
    let span = run.span;
    let fields = match argument.filter(|_| local.carries) {
        Some(argument) => Pattern::new(PatternKind::Tuple(vec![run, argument]), span),
        None => run,
    };
    Pattern::new(PatternKind::Construct(standard(&local.flat, span), Some(fields)), span)
}

fn is_own(seen: Expr, local: LocalException) -> Expr {
    let span = seen.span;
    Expr::new(ExprKind::Identical { left: seen, right: local.run, free: true }, span)
}
