//! Names of values, and applications, operators included.

use recurra_syntax::surface::{Expr, ExprKind, Label};

use super::definition::BECAUSE;
use super::expression::is_name;
use super::order::Operand;
use super::{Lowered, Lowerer, Mention, first, part, refuse};
use crate::builtin::{self, Builtin};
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
        self.carried += usize::from(self.carriers.contains(written));
        let mut found = self.find(Space::Value, qualifier, name)?;
        if found.is_none() && qualifier.is_some() {
            found = self.find(Space::Value, qualifier, OTHERS)?;
        }
        match found {
            Some(Entity::Unknown(reason)) => refuse(node, format!("{reason} (`{written}`)")),
            found => found.map_or_else(|| refuse(node, builtin::missing_value(written)), Ok),
        }
    }

    /// An entity as a value. A builtin becomes a function, whose applications are paid for.
    pub(super) fn value(&mut self, entity: Entity, node: Node) -> Lowered<Expr> {
        let span = node.span();
        match entity {
            Entity::Local => Ok(Expr::new(ExprKind::Var(value_name(node)), span)),
            Entity::Flat(flat) => {
                if let Some(cause) = self.refused.get(&flat) {
                    return refuse(node, format!("it uses `{}`{BECAUSE}{cause}", node.text()));
                }
                self.mentions.push(Mention { flat: flat.clone(), item: self.items.len() });
                Ok(Expr::new(ExprKind::Var(flat), span))
            }
            Entity::Builtin(builtin) => {
                let (patterns, variables): (Vec<_>, Vec<_>) =
                    (0..builtin.arity()).map(|_| self.temporary(span)).unzip();
                let work = self.work;
                let body = self.expand(builtin, variables.into_iter().map(Operand::inert).collect(), node)?;
                self.work = work;
                let parameters: Vec<_> = patterns.into_iter().map(|pattern| (Label::None, pattern)).collect();
                Ok(if parameters.is_empty() {
                    body
                } else {
                    Expr::new(ExprKind::Fun(parameters, body), span)
                })
            }
            _ => refuse(node, builtin::missing_value(node.text())),
        }
    }

    /// An application or an operator with its operands, applied further to `more`.
    pub(super) fn application<'a>(&mut self, node: Node<'a>, more: Vec<Argument<'a>>) -> Lowered<Expr> {
        let (function, mut arguments) = split(node)?;
        arguments.extend(more);
        self.apply(function, arguments, node)
    }

    /// The call that is to be run. Its outermost application keeps its shape, for the analysis to find.
    pub(super) fn outer_call(&mut self, node: Node) -> Lowered<Expr> {
        let node = node.bare();
        if node.kind() == "application_expression" {
            let (function, arguments) = split(node)?;
            if is_name(function) && matches!(self.entity(function)?, Entity::Flat(_)) {
                let arguments = arguments.into_iter().map(|it| Ok((it.label, self.expr(it.value)?)));
                let arguments = arguments.collect::<Lowered<_>>()?;
                return Ok(Expr::new(ExprKind::Apply(self.expr(function)?, arguments), node.span()));
            }
        }
        self.expr(node)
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
            _ => {
                let function = self.operand(|this| this.expr(function))?;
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
            _ => {
                let function = Operand::inert(self.value(entity, name)?);
                return self.call_with(function, arguments, whole);
            }
        };
        if matches!(builtin, Builtin::Pipe | Builtin::At) {
            // `x |> f a` is `f a x`, so that labels and builtins work as they do in a plain application.
            let function = arguments.remove(usize::from(builtin == Builtin::Pipe)).value;
            return self.nested(whole, |this| {
                let mut applied = match function.kind() {
                    "application_expression" => this.application(function, arguments)?,
                    _ => this.apply(function, arguments, whole)?,
                };
                applied.span = whole.span();
                Ok(applied)
            });
        }
        if let Builtin::Format { pretty } = builtin
            && plain == arguments.len()
        {
            let values: Vec<Node> = arguments.iter().map(|argument| argument.value).collect();
            return self.sprintf(values[0], &values[1..], pretty, whole);
        }
        let more = arguments.split_off(builtin.arity());
        let expanded = self.operand(|this| {
            let operands = this.operands(&arguments.iter().map(|it| it.value).collect::<Vec<_>>())?;
            this.expand(builtin, operands, whole)
        })?;
        if more.is_empty() { Ok(expanded.expr) } else { self.call_with(expanded, more, whole) }
    }

    fn call_with(&mut self, function: Operand, arguments: Vec<Argument>, whole: Node) -> Lowered<Expr> {
        let in_prelude = matches!(&*function.expr.kind, ExprKind::Var(flat) if self.is_in_prelude(flat));
        let (mut labels, mut operands) = (Vec::new(), vec![function]);
        for Argument { label, value } in arguments {
            let carried = self.carried;
            operands.push(self.operand(|this| this.expr(value))?);
            labels.push(label);
            // Each run of `let exception` makes a new exception, and the lowering makes one for all runs.
            // The two differ only if a way to raise it reaches another run, which the prelude never starts.
            if self.carried > carried && !in_prelude {
                return refuse(value, "a local exception that is passed to other code is not supported");
            }
        }
        self.work += 1;
        self.right_to_left(operands, 2, whole.span(), |_, mut parts| {
            Ok(ExprKind::Apply(parts.remove(0), labels.into_iter().zip(parts).collect()))
        })
    }

    fn is_in_prelude(&self, flat: &str) -> bool {
        !self.carriers.is_empty() && crate::prelude::PRELUDE.defines(flat)
    }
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
