//! Expressions, by their kind of node.

use recurra_ir::{Literal, Span};
use recurra_syntax::limits::MAX_LIST_LENGTH;
use recurra_syntax::surface::{Expr, ExprKind};

use super::apply::Argument;
use super::constant::{constant, number};
use super::pattern::record_qualifier;
use super::{Lowered, Lowerer, first, part, raise, refuse, standard, unsupported};
use crate::scope::{Entity, LocalException, Space};
use crate::tree::Node;

/// How many signs before a number are taken as part of it.
const MAX_SIGNS: usize = 16;

impl Lowerer {
    pub(super) fn expr(&mut self, node: Node) -> Lowered<Expr> {
        let node = node.bare();
        // Each arm is a call, so that a level of nesting takes little stack.
        self.nested(node, |this| match node.kind() {
            _ if node.is_extension() => unsupported(node),
            "application_expression" | "infix_expression" | "prefix_expression" | "hash_expression" => {
                this.application(node)
            }
            "let_expression" => this.scoped(|this| this.let_expression(node)),
            "local_open_expression" => this.scoped(|this| this.local_open(node)),
            "fun_expression" => this.function(node),
            "sign_expression" => this.signed(node),
            "constructor_path" => this.construct(node, None, node),
            "tuple_expression" => this.compound(&node.children(), node.span(), ExprKind::Tuple),
            "list_expression" | "empty_list" => this.list(node),
            "cons_expression" => this.compound(&node.children(), node.span(), cons),
            "record_expression" => this.record(node),
            "sequence_expression" => this.sequence(node),
            "typed_expression" => this.expr(part(node, "expression")?).and_then(|it| this.annotate(it, node)),
            "string_get_expression" => this.string_get(node),
            _ if is_name(node) => this.entity(node).and_then(|entity| this.value(entity, node)),
            _ => this.expr_kind(node).map(|kind| Expr::new(kind, node.span())),
        })
    }

    pub(super) fn exprs(&mut self, nodes: &[Node]) -> Lowered<Vec<Expr>> {
        nodes.iter().map(|node| self.expr(*node)).collect()
    }

    /// Adds the type that `holder` writes after the expression, if any.
    pub(super) fn annotate(&mut self, expr: Expr, holder: Node) -> Lowered<Expr> {
        let Some(ty) = holder.field("type") else { return Ok(expr) };
        let span = expr.span;
        Ok(Expr::new(ExprKind::Annotated(expr, self.type_expr(ty)?), span))
    }

    /// A constructor and its argument, which together are `whole`.
    pub(super) fn construct(&mut self, path: Node, argument: Option<Node>, whole: Node) -> Lowered<Expr> {
        let (argument, span) = (argument.map(Node::bare), whole.span());
        if let Some(LocalException { flat, run, .. }) = self.local_exception(path) {
            let fields = match argument {
                Some(argument) => Expr::new(ExprKind::Tuple(vec![run, self.expr(argument)?]), span),
                None => run,
            };
            return Ok(Expr::new(ExprKind::Construct(standard(&flat, path.span()), Some(fields)), span));
        }
        let name = self.constructor(path)?;
        match argument {
            Some(tuple) if tuple.kind() == "tuple_expression" => {
                self.compound(&tuple.children(), span, |fields| match fields.len() {
                    2 if name.text == "::" => cons(fields),
                    _ => ExprKind::Construct(name, Some(Expr::new(ExprKind::Tuple(fields), tuple.span()))),
                })
            }
            _ => {
                let argument = argument.map(|argument| self.expr(argument)).transpose()?;
                Ok(Expr::new(ExprKind::Construct(name, argument), span))
            }
        }
    }

    fn expr_kind(&mut self, node: Node) -> Lowered<ExprKind> {
        if node.kind() == "boolean" && self.scope.get(Space::Constructor, node.text()).is_some() {
            return refuse(node, "a type that declares `true` or `false` anew is not supported");
        }
        if let Some(literal) = constant(node) {
            return literal.map(ExprKind::Literal);
        }
        let unit = || Expr::new(ExprKind::Literal(Literal::Unit), node.span());
        Ok(match node.kind() {
            "if_expression" => {
                let condition = self.expr(part(node, "condition")?)?;
                let mut branch = |kind| match node.child(kind) {
                    Some(clause) => self.expr(part(clause, "expression")?),
                    None => Ok(unit()),
                };
                ExprKind::If(condition, branch("then_clause")?, branch("else_clause")?)
            }
            "match_expression" if node.child("match_operator").is_none() => self.match_expression(node)?,
            "function_expression" => ExprKind::Function(self.cases(node)?),
            "try_expression" => {
                let handled = node.all("match_case").into_iter().filter_map(|case| case.field("pattern"));
                handled.for_each(|pattern| self.expect_exception(pattern));
                ExprKind::Try(self.expr(part(node, "expression")?)?, self.cases(node)?)
            }
            "assert_expression" => {
                let condition = part(node, "expression")?.bare();
                match condition.text() {
                    "false" => std::mem::take(&mut *assert_failure(node).kind),
                    _ => ExprKind::If(self.expr(condition)?, unit(), assert_failure(node)),
                }
            }
            "field_get_expression" => {
                let (record, path) = (self.expr(part(node, "record")?)?, part(node, "field")?);
                ExprKind::Field(record, self.field_to_read(path.qualifier(), path)?)
            }
            _ => return unsupported(node),
        })
    }

    fn compound(
        &mut self,
        parts: &[Node],
        span: Span,
        build: impl FnOnce(Vec<Expr>) -> ExprKind,
    ) -> Lowered<Expr> {
        Ok(Expr::new(build(self.exprs(parts)?), span))
    }

    fn list(&mut self, node: Node) -> Lowered<Expr> {
        let elements = node.children();
        if elements.len() > MAX_LIST_LENGTH {
            return refuse(node, format!("this list has more than {MAX_LIST_LENGTH} elements"));
        }
        self.compound(&elements, node.span(), ExprKind::List)
    }

    fn local_open(&mut self, node: Node) -> Lowered<Expr> {
        let members = self.module_at(first(node)?)?;
        self.scope.open(members);
        self.expr(part(node, "expression")?)
    }

    /// `-x` applies `~-`, unless OCaml's parser makes the sign part of a number.
    fn signed(&mut self, node: Node) -> Lowered<Expr> {
        let (mut signs, mut operand) = (Vec::new(), node);
        while operand.kind() == "sign_expression" && signs.len() < MAX_SIGNS {
            signs.push(part(operand, "operator")?.text());
            operand = part(operand, "expression")?.bare();
        }
        if operand.kind() == "number" {
            let is_negative = signs.iter().filter(|sign| sign.starts_with('-')).count() % 2 == 1;
            let literal = number(node, &format!("{}{}", if is_negative { "-" } else { "" }, operand.text()))?;
            if matches!(literal, Literal::Float(_)) || signs.iter().all(|sign| !sign.ends_with('.')) {
                return Ok(Expr::new(ExprKind::Literal(literal), node.span()));
            }
        }
        self.apply(part(node, "operator")?, vec![Argument::plain(part(node, "expression")?)], node)
    }

    fn record(&mut self, node: Node) -> Lowered<Expr> {
        let qualifier = record_qualifier(node);
        let mut fields = Vec::new();
        for field in node.all("field_expression") {
            let path = first(field)?;
            let name = self.member(Space::Field, qualifier, path)?;
            let value = self.expr(field.field("body").unwrap_or(path))?;
            fields.push((name, self.annotate(value, field)?));
        }
        let base = node.field("record").map(|base| self.expr(base)).transpose()?;
        Ok(Expr::new(ExprKind::Record { base, fields }, node.span()))
    }

    fn sequence(&mut self, node: Node) -> Lowered<Expr> {
        let steps = self.exprs(&node.children())?;
        let whole = steps.into_iter().rev().reduce(|rest, step| {
            let span = step.span.cover(rest.span);
            Expr::new(ExprKind::Sequence(step, rest), span)
        });
        whole.map_or_else(|| unsupported(node), Ok)
    }

    /// `s.[i]` is `String.get s i`.
    fn string_get(&mut self, node: Node) -> Lowered<Expr> {
        if node.child("indexing_operator_path").is_some() {
            return unsupported(node);
        }
        let get = match self.find(Space::Module, None, "String")? {
            Some(Entity::Module(members)) => members.get(Space::Value, "get").map(Entity::surely).cloned(),
            _ => None,
        };
        let Some(get) = get else { return unsupported(node) };
        let arguments = [part(node, "sequence")?, part(node, "index")?].map(Argument::plain);
        self.apply_entity(get, node, arguments.into(), node)
    }
}

/// Whether the node names a value: a path, an operator, or a field or label that stands for its variable.
pub(super) fn is_name(node: Node) -> bool {
    matches!(node.kind(), "value_path" | "value_name" | "field_path" | "label_name")
        || node.kind().ends_with("_operator")
}

fn cons(mut parts: Vec<Expr>) -> ExprKind {
    ExprKind::Cons(parts.remove(0), parts.remove(0))
}

/// Raises `Assert_failure ("", line, column)`. The front end does not know the file's name.
fn assert_failure(node: Node) -> Expr {
    let span = node.span();
    let [line, column] = node.position().map(|count| Literal::Int((count as i64).into()));
    let place = [Literal::String(Vec::new()), line, column].map(|it| Expr::new(ExprKind::Literal(it), span));
    raise("Assert_failure", Some(Expr::new(ExprKind::Tuple(place.into()), span)), span)
}
