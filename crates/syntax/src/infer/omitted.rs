//! Applications that leave out a parameter and give a later one, and functions that lose their optional parameters.

use recurra_ir::{Literal, Span};

use super::{Checked, Inference};
use crate::draft::{Form, Former, Ty};
use crate::surface::Label;
use crate::{Binding, Body, NodeId, Term};

/// What an application has for one parameter.
pub(super) struct Slot {
    pub label: Label,
    /// The parameter's type, and that of the function once it has this argument.
    pub arrow: [Ty; 2],
    /// The argument, or nothing although a later parameter has one.
    pub argument: Option<NodeId>,
    /// Whether the argument is an optional one that may call a function.
    pub may_call: bool,
}

impl Inference {
    /// Applies `function` to its slots. With `~b` left out, `f ~a:x ~c:z` is `let g = f x and c = z in fun ~b -> g b c`.
    /// Arguments before the gap that are all optional wait for the next one.
    pub(super) fn fill(&mut self, function: NodeId, mut slots: Vec<Slot>, span: Span) -> NodeId {
        let Some(gap) = slots.iter().position(|slot| slot.argument.is_none()) else {
            return self.apply_all(function, &slots, span);
        };
        let applied = if are_optional(&slots[..gap]) { 0 } else { gap };
        let mut bindings = Vec::new();
        let function = self.apply_all(function, &slots[..applied], span);
        let function = self.early(function, &mut bindings, span);
        for (position, slot) in slots.iter_mut().enumerate().skip(applied) {
            let Some(argument) = slot.argument else { continue };
            if position > gap || !slot.may_call {
                slot.argument = Some(self.early(argument, &mut bindings, span));
                continue;
            }
            // OCaml 4.13 computes a waiting argument at each call, and later versions once, here.
            let (binder, unit) =
                (self.draft.local("_", slot.arrow[0]), self.draft.literal(Literal::Unit, span));
            let yes = self.draft.around(Term::Bind { binder, value: argument, body: unit }, unit, span);
            let perhaps = Term::If { test: self.draft.undecided(span), yes, no: unit };
            let perhaps = self.draft.around(perhaps, unit, span);
            self.early(perhaps, &mut bindings, span);
        }
        let closure = self.closure(function, slots.split_off(applied), span);
        if bindings.is_empty() {
            return closure;
        }
        self.draft.form(Form::Unordered(bindings, closure), self.draft.type_of(closure), span)
    }

    /// Gives `node` the expected type. Where a plain function is expected, `f` with leading optional parameters
    /// stands for `fun x -> f None x`.
    pub(super) fn fit(&mut self, mut node: NodeId, expected: Ty, span: Span) -> Checked<NodeId> {
        let (mut slots, mut ty) = (Vec::new(), self.draft.type_of(node));
        while let Some((Former::Arrow(label @ Label::Optional(_)), arrow)) = self.draft.types.view(ty)
            && let Some((Former::Arrow(Label::None), _)) = self.types().view(expected)
        {
            let argument = Some(self.option(None, arrow[0], span)?);
            slots.push(Slot { label, arrow: [arrow[0], arrow[1]], argument, may_call: false });
            ty = arrow[1];
        }
        self.unify(ty, expected, span)?;
        if !slots.is_empty() && !self.waits_after(node, slots.len()) {
            let arrow = self.types().parts(ty);
            slots.push(Slot {
                label: Label::None,
                arrow: [arrow[0], arrow[1]],
                argument: None,
                may_call: false,
            });
        }
        if !slots.is_empty() {
            node = self.fill(node, slots, span);
        }
        Ok(node)
    }

    /// Whether `function` is a definition that does nothing with this many arguments but wait for the next.
    fn waits_after(&self, function: NodeId, count: usize) -> bool {
        let Form::Global(member, _) = self.draft.nodes[function.index()].form else { return false };
        let Body::Term(root) = self.draft.groups[member.group].definitions[member.position].body else {
            return false;
        };
        let inside = |node: &NodeId| match self.draft.term(*node) {
            Some(Term::Lambda { body, .. }) => Some(*body),
            _ => None,
        };
        std::iter::successors(Some(root), inside).nth(count + 1).is_some()
    }

    /// A function of the slots without an argument. At each of them, `function` gets the arguments so far.
    fn closure(&mut self, mut function: NodeId, mut slots: Vec<Slot>, span: Span) -> NodeId {
        let (mut stages, mut applied) = (Vec::new(), 0);
        for gap in 0..slots.len() {
            if slots[gap].argument.is_some() {
                continue;
            }
            let mut bindings = Vec::new();
            if !are_optional(&slots[applied..gap]) {
                function = self.apply_all(function, &slots[applied..gap], span);
                (function, applied) = (self.early(function, &mut bindings, span), gap);
            }
            let name = match &slots[gap].label {
                Label::Named(name) | Label::Optional(name) => name,
                Label::None => "x",
            };
            let parameter = self.draft.local(name, slots[gap].arrow[0]);
            slots[gap].argument = Some(self.draft.var(parameter, span));
            stages.push((bindings.pop(), slots[gap].label.clone(), parameter));
        }
        let body = self.apply_all(function, &slots[applied..], span);
        stages.into_iter().rfold(body, |body, (binding, label, parameter)| {
            let body = self.abstraction(label, parameter, body, span);
            let Some(Binding { binder, value }) = binding else { return body };
            self.draft.around(Term::Bind { binder, value, body }, body, span)
        })
    }

    fn apply_all(&mut self, function: NodeId, slots: &[Slot], span: Span) -> NodeId {
        let given = slots.iter().filter_map(|slot| Some((slot.argument?, slot.arrow[1])));
        given.fold(function, |function, (argument, ty)| {
            self.draft.node(Term::Apply { function, argument }, ty, span)
        })
    }

    /// A variable for `value`, which is added to `bindings` unless it is one.
    fn early(&mut self, value: NodeId, bindings: &mut Vec<Binding>, span: Span) -> NodeId {
        if matches!(self.draft.nodes[value.index()].form, Form::Global(..) | Form::Plain(Term::Var(_))) {
            return value;
        }
        let binder = self.draft.local("_", self.draft.type_of(value));
        bindings.push(Binding { binder, value });
        self.draft.var(binder, span)
    }
}

fn are_optional(slots: &[Slot]) -> bool {
    slots.iter().all(|slot| matches!(slot.label, Label::Optional(_)))
}
