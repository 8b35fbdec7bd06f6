//! Names of values, and applications, operators included.

use recurra_syntax::surface::{Expr, ExprKind, Label};

use super::expression::is_name;
use super::order::is_inert;
use super::{Lowered, Lowerer, Mention, Refusal, first, part, refuse};
use crate::builtin::{self, Builtin, IDENTITY, STRING_GET};
use crate::opaque::OTHERS;
use crate::scope::{Entity, Space};
use crate::tree::Node;

/// An argument as written.
pub(super) struct Argument<'a> {
    label: Label,
    value: Node<'a>,
}

impl<'a> Argument<'a> {
    pub fn plain(value: Node<'a>) -> Argument<'a> {
        Argument { label: Label::None, value }
    }

    fn of(node: Node<'a>) -> Lowered<Argument<'a>> {
        if node.kind() != "labeled_argument" {
            return Ok(Argument::plain(node));
        }
        let name = first(node)?;
        let label = if node.child("?").is_some() { Label::Optional } else { Label::Named };
        Ok(Argument { label: label(name.text().to_owned()), value: node.field("expression").unwrap_or(name) })
    }
}

impl Lowerer {
    /// What a name of a value means.
    pub(super) fn entity(&mut self, node: Node) -> Lowered<Entity> {
        let qualifier = node.qualifier().filter(|_| node.kind() == "value_path");
        let name = &value_name(node);
        let written = if qualifier.is_some() { node.text() } else { name };
        let mut found = self.find(Space::Value, qualifier, name)?;
        if found.is_none() && qualifier.is_some() {
            found = self.find(Space::Value, qualifier, OTHERS)?;
        }
        match found {
            Some(Entity::Unknown(reason)) => refuse(node, format!("{reason} (`{written}`)")),
            None | Some(Entity::Missing) => refuse(node, builtin::missing_value(written)),
            Some(entity) => Ok(entity),
        }
    }

    /// An entity as a value. A builtin becomes a function, whose applications are paid for.
    pub(super) fn value(&mut self, entity: Entity, node: Node) -> Lowered<Expr> {
        let span = node.span();
        match entity {
            Entity::Local => Ok(Expr::new(ExprKind::Var(value_name(node)), span)),
            Entity::Flat(flat) => {
                if let Some(cause) = self.refused.get(&flat) {
                    let reason = format!("it uses `{}`, which is unsupported: {cause}", node.text());
                    return Err(Refusal { span, reason, inherited: Some(cause.clone()) });
                }
                self.mentions.push(Mention { flat: flat.clone(), item: self.items.len() });
                Ok(Expr::new(ExprKind::Var(flat), span))
            }
            Entity::Builtin(builtin) => {
                let (patterns, variables): (Vec<_>, Vec<_>) =
                    (0..builtin.arity()).map(|_| self.temporary(span)).unzip();
                let body = self.expand(builtin, variables, node)?;
                let parameters: Vec<_> = patterns.into_iter().map(|pattern| (Label::None, pattern)).collect();
                Ok(if parameters.is_empty() {
                    body
                } else {
                    Expr::new(ExprKind::Fun(parameters, body), span)
                })
            }
            Entity::Stub(_) => self.value(Entity::Builtin(Builtin::Tick), node),
            _ => refuse(node, builtin::missing_value(node.text())),
        }
    }

    /// An application, or an operator with its operands.
    pub(super) fn application(&mut self, node: Node) -> Lowered<Expr> {
        let (function, arguments) = split(node)?;
        self.apply(function, arguments, node)
    }

    /// The call that is to be run. The arguments of a function are built before it starts, but in `a |> f |> g b`,
    /// where an operator is outermost, every stage is part of the call.
    pub(super) fn outer_call(&mut self, node: Node) -> Lowered<Expr> {
        let call = self.expr(node)?;
        let (mut head, mut arguments) = (&call, Vec::new());
        while let ExprKind::Apply(function, given) = &*head.kind {
            arguments.extend(given.iter().rev());
            head = function;
        }
        let calls = |(_, argument): &&(Label, Expr)| matches!(*argument.kind, ExprKind::Apply(..));
        let is_staged = node.bare().kind() == "infix_expression" && arguments.iter().rev().skip(1).any(calls);
        Ok(if is_staged { self.sealed(call) } else { call })
    }

    pub(super) fn apply<'a>(
        &mut self,
        function: Node<'a>,
        arguments: Vec<Argument<'a>>,
        whole: Node<'a>,
    ) -> Lowered<Expr> {
        let function = function.bare();
        match &arguments[..] {
            [Argument { label: Label::None, value }] if function.kind() == "constructor_path" => {
                self.construct(function, Some(*value), whole)
            }
            _ if is_name(function) => {
                let entity = self.entity(function)?;
                self.apply_entity(entity, function, arguments, whole)
            }
            // An annotation does not stop OCaml from seeing a primitive.
            [_, _, ..] if let Some(name) = annotated_name(function) => match self.entity(name)? {
                entity @ Entity::Builtin(Builtin::And | Builtin::Or) => {
                    self.apply_entity(entity, name, arguments, whole)
                }
                entity => {
                    let function = self.expr(function)?;
                    self.call_named(function, &entity, arguments, whole)
                }
            },
            _ => {
                let function = self.expr(function)?;
                self.call_with(function, arguments, whole)
            }
        }
    }

    pub(super) fn apply_entity<'a>(
        &mut self,
        entity: Entity,
        name: Node,
        mut arguments: Vec<Argument<'a>>,
        whole: Node<'a>,
    ) -> Lowered<Expr> {
        let plain = arguments.iter().take_while(|argument| argument.label == Label::None).count();
        let builtin = match entity {
            Entity::Builtin(builtin) if builtin.arity() <= plain => builtin,
            Entity::Stub(flat) if plain > 0 => {
                let amount = self.expr(arguments[0].value)?;
                let tick = self.expand(Builtin::Tick, vec![amount], whole)?;
                let call = self.apply_entity(Entity::Flat(flat), name, arguments, whole)?;
                return Ok(Expr::new(ExprKind::Sequence(tick, call), whole.span()));
            }
            _ => {
                let function = self.value(entity.clone(), name)?;
                return self.call_named(function, &entity, arguments, whole);
            }
        };
        if matches!(builtin, Builtin::Pipe | Builtin::At) {
            let function = arguments.remove(usize::from(builtin == Builtin::Pipe)).value;
            let mut applied = self.nested(whole, |this| this.pipe(function, arguments, whole))?;
            applied.span = whole.span();
            return Ok(applied);
        }
        if let Builtin::Format { pretty } = builtin
            && plain == arguments.len()
        {
            let values: Vec<Node> = arguments.iter().map(|argument| argument.value).collect();
            return self.sprintf(values[0], &values[1..], pretty, whole);
        }
        if builtin == Builtin::Raise {
            self.expect_exception(arguments[0].value);
        }
        let more = arguments.split_off(builtin.arity());
        let operands = self.exprs(&arguments.iter().map(|it| it.value).collect::<Vec<_>>())?;
        let expanded = self.expand(builtin, operands, whole)?;
        if more.is_empty() { Ok(expanded) } else { self.call_with(expanded, more, whole) }
    }

    /// `x |> f a` is `(f a) x`. It is read as `f a x`, which costs no more, where `f` is a builtin, or where `a` is
    /// labelled and it cannot matter when it is computed.
    fn pipe<'a>(
        &mut self,
        function: Node<'a>,
        mut value: Vec<Argument<'a>>,
        whole: Node<'a>,
    ) -> Lowered<Expr> {
        if value.len() > 1 {
            let more = value.split_off(1);
            let function = self.pipe(function, value, whole)?;
            return self.call_with(function, more, whole);
        }
        if function.kind() != "application_expression" {
            return self.apply(function, value, whole);
        }
        let (head, mut arguments) = split(function)?;
        let are_inert = |arguments: &[Argument]| arguments.iter().all(|argument| is_inert(argument.value));
        let is_one = match is_name(head.bare()).then(|| self.entity(head.bare())).transpose()? {
            // Only where `&&` is written with both operands does it skip the second.
            Some(Entity::Builtin(builtin @ (Builtin::And | Builtin::Or))) if arguments.len() == 1 => {
                let mut operands = self.exprs(&[arguments[0].value, value[0].value])?;
                let steps = self.strictly(&mut operands, 0);
                return Ok(steps.then(self.expand(builtin, operands, whole)?));
            }
            Some(Entity::Builtin(_)) => true,
            _ => {
                arguments.iter().any(|argument| argument.label != Label::None)
                    && are_inert(&arguments)
                    && (arguments.len() == 1 || are_inert(&value))
            }
        };
        if !is_one {
            let function = self.expr(function)?;
            return self.call_with(function, value, whole);
        }
        arguments.extend(value);
        self.apply(head, arguments, function)
    }

    /// Applies what `entity` stands for. Where that is a primitive whose first operand `ocamlopt` may compute first,
    /// the application to that operand is sealed, so that it is ordered as any function that is computed.
    fn call_named(
        &mut self,
        function: Expr,
        entity: &Entity,
        mut arguments: Vec<Argument>,
        whole: Node,
    ) -> Lowered<Expr> {
        let is_open = match entity {
            Entity::Flat(flat) if flat == IDENTITY => true,
            Entity::Flat(flat) => {
                flat == STRING_GET && arguments.get(1).is_some_and(|index| !is_inert(index.value))
            }
            Entity::Builtin(builtin) => *builtin == Builtin::Order && arguments.len() > 1,
            _ => false,
        };
        if !is_open || is_inert(arguments[0].value) {
            return self.call_with(function, arguments, whole);
        }
        let more = arguments.split_off(1);
        let applied = self.call_with(function, arguments, whole)?;
        let applied = self.sealed(applied);
        if more.is_empty() { Ok(applied) } else { self.call_with(applied, more, whole) }
    }

    fn call_with(&mut self, function: Expr, arguments: Vec<Argument>, whole: Node) -> Lowered<Expr> {
        let arguments = arguments.into_iter().map(|it| Ok((it.label, self.expr(it.value)?)));
        Ok(Expr::new(ExprKind::Apply(function, arguments.collect::<Lowered<_>>()?), whole.span()))
    }
}

/// The name in `(name : type)`.
fn annotated_name(mut node: Node) -> Option<Node> {
    while node.kind() == "typed_expression" {
        node = node.field("expression")?.bare();
    }
    is_name(node).then_some(node)
}

/// The last part of a value's name. The sign in `-x` is named `~-`.
fn value_name(node: Node) -> String {
    if node.kind() == "sign_operator" { format!("~{}", node.text()) } else { node.name().to_owned() }
}

/// The function and the arguments of an application, or the operator and its operands.
fn split(node: Node) -> Lowered<(Node, Vec<Argument>)> {
    let function = node.field("operator").map_or_else(|| part(node, "function"), Ok)?;
    let arguments = node.children().into_iter().filter(|child| child.span() != function.span());
    Ok((function, arguments.map(Argument::of).collect::<Lowered<_>>()?))
}
