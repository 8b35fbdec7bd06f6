//! Turns an expression that the user wants to run into hidden definitions.

use recurra_ir::{BaseType, Interface, Span};

use super::{Checked, Inference};
use crate::draft::{Definition, Form, Group, Member};
use crate::surface::{Expr, Label};
use crate::{Body, NodeId, Strategy, Term};

/// The groups that a call added to the draft, each of one definition.
pub(crate) struct CallPlan {
    pub expression: usize,
    /// The definition that is called, if the expression applies one or names one.
    pub target: Option<Member>,
    pub arguments: Vec<usize>,
    /// The call as a function of its first-order arguments, and their positions.
    pub wrapper: Option<(usize, Vec<Option<usize>>)>,
}

impl Inference {
    /// Each argument becomes a definition, which by value is built free of charge and by name is its text.
    pub fn call(&mut self, expr: &Expr) -> Checked<CallPlan> {
        self.draft.in_file = false;
        self.written.clear();
        self.tests.clear();
        let (whole, span) = (self.infer(expr)?, expr.span);
        let (mut head, mut values) = (whole, Vec::new());
        while let Some(Term::Apply { function, argument }) = self.draft.term(head) {
            head = *function;
            values.push(*argument);
        }
        values.reverse();
        let Form::Global(target, _) = self.draft.nodes[head.index()].form else {
            let expression = self.define_hidden(Interface::named("call"), whole);
            return Ok(CallPlan { expression, target: None, arguments: Vec::new(), wrapper: None });
        };
        let arguments: Vec<usize> =
            values.iter().map(|value| self.define_hidden(Interface::named("argument"), *value)).collect();
        let named: Vec<NodeId> = arguments.iter().map(|group| self.name_of(*group, span)).collect();
        let applied = self.spine(head, &named, span);
        let expression = self.define_hidden(Interface::named("call"), applied);
        let wrapper = self.wrapper(target, head, &values, named, span);
        Ok(CallPlan { expression, target: Some(target), arguments, wrapper })
    }

    fn wrapper(
        &mut self,
        target: Member,
        head: NodeId,
        values: &[NodeId],
        mut arguments: Vec<NodeId>,
        span: Span,
    ) -> Option<(usize, Vec<Option<usize>>)> {
        let called = &self.draft.groups[target.group].definitions[target.position].interface;
        let (mut interface, names) = (Interface::named(&called.name), called.parameters.clone());
        let (mut binders, mut positions) = (Vec::new(), Vec::new());
        for (position, &value) in values.iter().enumerate() {
            let ty = self.draft.type_of(value);
            if !self.types().holds_function(ty) {
                let name = names.get(position).map_or("_", String::as_str);
                interface.parameters.push(name.to_owned());
                binders.push(self.draft.local(if name.starts_with('(') { "_" } else { name }, ty));
                positions.push(Some(position));
                arguments[position] = self.draft.var(binders[binders.len() - 1], span);
            } else if self.draft.strategy == Strategy::Cbn
                || matches!(
                    self.draft.nodes[value.index()].form,
                    Form::Global(..) | Form::Plain(Term::Lambda { .. })
                )
            {
                arguments[position] = value;
            }
        }
        if binders.len() == values.len() {
            return None;
        }
        if binders.is_empty() {
            let unit = self.types().base(BaseType::Unit);
            binders.push(self.draft.local("_", unit));
            positions.push(None);
        }
        let body = self.spine(head, &arguments, span);
        let function =
            binders.into_iter().rfold(body, |body, binder| self.abstraction(Label::None, binder, body, span));
        Some((self.define_hidden(interface, function), positions))
    }

    fn spine(&mut self, head: NodeId, arguments: &[NodeId], span: Span) -> NodeId {
        arguments.iter().fold(head, |function, &argument| {
            let result = self.draft.types.parts(self.draft.type_of(function))[1];
            self.draft.node(Term::Apply { function, argument }, result, span)
        })
    }

    fn name_of(&mut self, group: usize, span: Span) -> NodeId {
        let ty = self.draft.groups[group].definitions[0].ty;
        self.draft.form(Form::Global(Member { group, position: 0 }, Vec::new()), ty, span)
    }

    fn define_hidden(&mut self, mut interface: Interface, value: NodeId) -> usize {
        interface.hidden = true;
        let definition = Definition { interface, ty: self.draft.type_of(value), body: Body::Term(value) };
        self.draft.groups.push(Group { definitions: vec![definition], ..Group::default() });
        self.draft.groups.len() - 1
    }
}
