//! Variables and applications. Labelled arguments are put in the order of the function's type.

use std::collections::VecDeque;

use recurra_ir::{BaseType, Literal, Span};

use super::binding::is_value;
use super::omitted::Slot;
use super::{Checked, Inference, Value, fault};
use crate::draft::{Form, Former, Namer, Ty, shown};
use crate::surface::{Expr, ExprKind, Label};
use crate::{NodeId, Term};

/// The functions that are part of the language.
const BUILT_IN: [&str; 4] = ["fst", "snd", "not", "raise"];

impl Inference {
    pub(super) fn var(&mut self, name: &str, expected: Ty, span: Span) -> Checked<NodeId> {
        let node = match self.values.get(name).copied() {
            Some(Value::Local(binder)) => {
                let local = &self.draft.locals[binder.index()];
                let (generic, ty) = (local.generic.clone(), local.ty);
                let (ty, arguments) =
                    self.types().instantiate(&generic, ty).map_err(|clash| clash.at(span))?;
                let form = if generic.is_empty() {
                    Form::Plain(Term::Var(binder))
                } else {
                    Form::Instance(binder, arguments)
                };
                self.draft.form(form, ty, span)
            }
            Some(Value::Global(_)) if self.assuming => {
                let message = format!("an `assume` cannot use the definition `{}`", shown(name));
                return fault(
                    "definition in an assumption",
                    span,
                    message,
                    "use arithmetic on sizes and `param`s",
                );
            }
            Some(Value::Global(member)) => {
                let group = &self.draft.groups[member.group];
                let (generic, ty) = (group.generic.clone(), group.definitions[member.position].ty);
                let (ty, arguments) =
                    self.types().instantiate(&generic, ty).map_err(|clash| clash.at(span))?;
                self.draft.form(Form::Global(member, arguments), ty, span)
            }
            Some(Value::Param(index)) if self.assuming => {
                let nat = self.types().base(BaseType::Nat);
                self.draft.node(Term::Param(index), nat, span)
            }
            Some(Value::Param(_)) => {
                let message = format!("`{name}` is an unknown constant, which has no value");
                return fault("misplaced param", span, message, "a `param` can be used only in an `assume`");
            }
            None if BUILT_IN.contains(&name) => {
                let ty = self.fresh();
                let parameter = self.draft.local("x", ty);
                let argument = self.draft.var(parameter, span);
                let body = self.built_in(name, argument, span, span)?;
                self.abstraction(Label::None, parameter, body, span)
            }
            None | Some(Value::Label(..)) => {
                let unknown = self.values.unknown("name", name, span, "define it with `let` before this use");
                return Err(Box::new(match self.defining.iter().any(|open| open == name) {
                    true => unknown
                        .with_hint(format!("a function that calls itself is defined with `let rec {name}`")),
                    false => unknown,
                }));
            }
        };
        self.fit(node, expected, span)
    }

    pub(super) fn application(
        &mut self,
        function: &Expr,
        arguments: &[(Label, Expr)],
        expected: Ty,
        span: Span,
    ) -> Checked<NodeId> {
        let mut arguments: VecDeque<&(Label, Expr)> = arguments.iter().collect();
        let head = match (&*function.kind, arguments.front()) {
            (ExprKind::Var(name), Some((Label::None, argument)))
                if BUILT_IN.contains(&name.as_str()) && self.values.get(name).is_none() =>
            {
                arguments.pop_front();
                let operand = self.infer(argument)?;
                self.built_in(name, operand, argument.span, function.span.cover(argument.span))?
            }
            (ExprKind::Construct(name, Some(_)), _) => {
                let name = shown(&name.text);
                let hint = format!("write its fields as one tuple: `{name} (a, b)`");
                return fault(
                    "misused constructor",
                    span,
                    format!("`{name}` is given several arguments"),
                    hint,
                );
            }
            _ => self.infer(function)?,
        };
        let mut ty = self.draft.type_of(head);
        let by_position = self.takes_labels_by_position(ty, &arguments, span)?;
        let mut slots = Vec::new();
        while let Some((first, argument)) = arguments.front() {
            let (label, arrow) = match self.types().view(ty) {
                Some((Former::Arrow(label), arrow)) => (label, arrow),
                Some(_) => return self.too_many_arguments(head, function.span.cover(argument.span)),
                None => (first.clone(), self.parts(Former::Arrow(first.clone()), 2, ty, function.span)?),
            };
            slots.push(self.slot(label, [arrow[0], arrow[1]], &mut arguments, by_position, span)?);
            ty = arrow[1];
        }
        let applied = self.fill(head, slots, span);
        self.fit(applied, expected, span)
    }

    /// A built-in function, applied to an operand.
    fn built_in(&mut self, name: &str, operand: NodeId, operand_span: Span, span: Span) -> Checked<NodeId> {
        let found = self.draft.type_of(operand);
        if name == "raise" {
            let (exn, result) = (self.exn(span)?, self.fresh());
            self.unify(found, exn, operand_span)?;
            return Ok(self.draft.node(Term::Raise(operand), result, span));
        }
        if name == "not" {
            let [yes, no] = [false, true].map(|truth| self.draft.literal(Literal::Bool(truth), span));
            self.unify(found, self.draft.type_of(yes), operand_span)?;
            return Ok(self.draft.around(Term::If { test: operand, yes, no }, yes, span));
        }
        let (index, parts) = (usize::from(name == "snd"), [self.fresh(), self.fresh()]);
        let pair = self.types().formed(Former::Tuple, &parts);
        self.unify(found, pair, operand_span)?;
        Ok(self.draft.node(Term::Project { index: index as u32, pair: operand }, parts[index], span))
    }

    /// Whether a call has no labels and an argument for every required parameter, so that labels are ignored. A function
    /// whose result is a type variable may always have more parameters.
    fn takes_labels_by_position(
        &mut self,
        mut ty: Ty,
        arguments: &VecDeque<&(Label, Expr)>,
        span: Span,
    ) -> Checked<bool> {
        let (mut required, mut is_labelled) = (0, false);
        while let Some((Former::Arrow(label), arrow)) =
            self.types().view(ty).filter(|_| required <= arguments.len())
        {
            is_labelled |= required < arguments.len() && matches!(label, Label::Named(_));
            required += usize::from(!matches!(label, Label::Optional(_)));
            ty = arrow[1];
        }
        if !is_labelled
            || required < arguments.len()
            || arguments.iter().any(|(label, _)| *label != Label::None)
        {
            return Ok(false);
        }
        let is_total = required == arguments.len() && self.types().view(ty).is_some();
        if !is_total && self.is_sealed {
            let message =
                "a signature may decide whether this call omits a label or its argument; write the labels";
            return fault("labels omitted", span, message, "write the labels");
        }
        Ok(is_total)
    }

    /// Takes the argument that goes to a parameter with this label and type.
    fn slot(
        &mut self,
        label: Label,
        arrow: [Ty; 2],
        arguments: &mut VecDeque<&(Label, Expr)>,
        by_position: bool,
        span: Span,
    ) -> Checked<Slot> {
        let position = arguments.iter().position(|(given, _)| match (&label, given) {
            (Label::None, Label::None) => true,
            (Label::Named(_), Label::None) => by_position,
            (Label::Named(a) | Label::Optional(a), Label::Named(b) | Label::Optional(b)) => a == b,
            _ => false,
        });
        let (optional, ty) = (matches!(label, Label::Optional(_)), arrow[0]);
        let written = position.and_then(|position| arguments.remove(position));
        let argument = match written {
            Some((Label::Named(_), argument)) if optional => {
                let content = self.fresh();
                let option = self.option_of(content, span)?;
                self.unify(option, ty, argument.span)?;
                let content = self.expr(argument, content)?;
                Some(self.option(Some(content), ty, argument.span)?)
            }
            Some((_, argument)) => Some(self.expr(argument, ty)?),
            None if optional && arguments.iter().any(|(given, _)| *given == Label::None) => {
                Some(self.option(None, ty, span)?)
            }
            None => None,
        };
        let may_call = optional && written.is_some_and(|(_, argument)| !is_value(argument));
        Ok(Slot { label, arrow, argument, may_call })
    }

    pub(super) fn abstraction(
        &mut self,
        label: Label,
        parameter: crate::BinderId,
        body: NodeId,
        span: Span,
    ) -> NodeId {
        let arrow = [self.draft.locals[parameter.index()].ty, self.draft.type_of(body)];
        let ty = self.types().formed(Former::Arrow(label), &arrow);
        self.draft.node(Term::Lambda { parameter, body }, ty, span)
    }

    fn too_many_arguments<T>(&mut self, function: NodeId, span: Span) -> Checked<T> {
        let ty = self.draft.type_of(function);
        let shown = Namer::default().brief(self.types(), ty);
        if let Some((Former::Arrow(_), _)) = self.types().view(ty) {
            let message = format!("the function has type `{shown}`, which does not take all these arguments");
            return fault("too many arguments", span, message, "an argument such as `g x` needs parentheses");
        }
        let message = format!("a value of type `{shown}` is applied to an argument");
        fault("not a function", span, message, "an operator, a `;`, an `in` or a `let` may be missing")
    }
}
