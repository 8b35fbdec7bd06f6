//! OCaml's order of evaluation.
//!
//! The IR computes operands from the left. OCaml computes them from the right, once fields are in the order of
//! their declaration and arguments in the order of the function's type. The difference shows in which exception is
//! raised and in what was paid before it, so operands that do work are named first, by a `let` that costs nothing.
//! Where OCaml's compilers differ, the IR has both orders, and a run takes that of `ocamlc` 4.13.

use recurra_ir::{Diagnostic, Span};

use super::Copier;
use crate::draft::{Form, Node};
use crate::infer::Checked;
use crate::limits::MAX_OPEN_ORDERS;
use crate::{BinderId, Binding, NodeId, Term, Type, TypeId};

/// What computing a term may do besides giving its value.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Work {
    #[default]
    Nothing,
    /// It builds, compares or projects, and always returns. Putting it first covers every order.
    Pays,
    /// It may raise, loop or tick.
    Acts,
}

/// What is known of a copied node.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    work: Work,
    /// Whether it is built of literals alone. OCaml builds such a value before the program starts.
    is_constant: bool,
    /// The levels of nodes below it.
    pub height: usize,
    /// The levels of choices between two orders, each of which doubles the code below it.
    open_orders: usize,
}

/// The orders in which OCaml's compilers compute some operands, as their positions.
struct Orders {
    usual: Vec<usize>,
    other: Vec<usize>,
}

impl Orders {
    /// Components, fields and most operands.
    fn from_the_right(count: usize) -> Orders {
        Orders { usual: (0..count).rev().collect(), other: (0..count).rev().collect() }
    }

    /// `ocamlopt` computes the function before its arguments, and in 4.13 the left operand of `compare` first.
    fn leftmost_at_either_end(count: usize) -> Orders {
        let other = std::iter::once(0).chain((1..count).rev()).collect();
        Orders { other, ..Orders::from_the_right(count) }
    }

    /// What an application that omits a label computes at once: from the left in 4.13, and later from the right.
    fn from_either_side(count: usize) -> Orders {
        Orders { usual: (0..count).collect(), ..Orders::from_the_right(count) }
    }
}

/// Copied operands, and what must be computed before the term that uses them.
struct Operands {
    before: Before,
    values: Vec<NodeId>,
}

enum Before {
    Bindings(Vec<Binding>),
    /// A tuple of all the operands, computed in one of two orders, and the names of its components.
    Choice(NodeId, Vec<BinderId>),
}

impl Copier<'_> {
    /// Copies a term that [`has_operands`].
    pub(super) fn in_order(&mut self, mut term: Term, ty: TypeId, span: Option<Span>) -> Checked<NodeId> {
        let parts = term.children();
        let orders = match term {
            Term::Apply { function, argument } => return self.application(function, argument, ty, span),
            Term::Order { .. } => Orders::leftmost_at_either_end(2),
            _ => Orders::from_the_right(parts.len()),
        };
        let Operands { before, values } = self.operands(&parts, &orders, parts.len(), span)?;
        term.children_mut().into_iter().zip(values).for_each(|(part, value)| *part = value);
        let body = self.builder.node(term, ty, span);
        Ok(self.after(before, body, span))
    }

    /// Copies a [`Form::Unordered`].
    pub(super) fn unordered(
        &mut self,
        bindings: &[Binding],
        body: NodeId,
        span: Option<Span>,
    ) -> Checked<NodeId> {
        let parts: Vec<NodeId> = bindings.iter().map(|binding| binding.value).collect();
        let Operands { before, values } =
            self.operands(&parts, &Orders::from_either_side(parts.len()), 0, span)?;
        let mut named = Vec::new();
        for (binding, value) in bindings.iter().zip(values) {
            named.push(self.name(value));
            self.binders[binding.binder.index()] = named[named.len() - 1].binder;
        }
        let body = self.node(body)?;
        let body = self.after(Before::Bindings(named), body, span);
        Ok(self.after(before, body, span))
    }

    /// The summary of a copied node.
    pub(super) fn summary(&mut self, node: NodeId) -> Summary {
        for node in &self.builder.program.nodes[self.summaries.len()..] {
            let builds = matches!(
                node.term,
                Term::Literal(_)
                    | Term::Tuple(_)
                    | Term::List(_)
                    | Term::Cons { .. }
                    | Term::Construct { .. }
            );
            let mut whole = Summary { work: own_work(&node.term), is_constant: builds, ..Summary::default() };
            let waits = matches!(node.term, Term::Lambda { .. } | Term::Rec { .. });
            for part in node.term.children().into_iter().map(|child| self.summaries[child.index()]) {
                whole.work = whole.work.max(if waits { Work::Nothing } else { part.work });
                whole.is_constant &= part.is_constant;
                whole.height = whole.height.max(part.height + 1);
                whole.open_orders = whole.open_orders.max(part.open_orders);
            }
            self.summaries.push(if whole.is_constant {
                Summary { work: Work::Nothing, ..whole }
            } else {
                whole
            });
        }
        self.summaries[node.index()]
    }

    /// `f a b`, which is one application however it is bracketed: `b` is computed before `f` gets `a`.
    fn application(
        &mut self,
        mut head: NodeId,
        last: NodeId,
        ty: TypeId,
        span: Option<Span>,
    ) -> Checked<NodeId> {
        let (mut parts, mut stages) = (vec![last], vec![(ty, span)]);
        while let Node { form: Form::Plain(Term::Apply { function, argument }), ty, span } =
            self.draft.nodes[head.index()]
        {
            self.spend(1, span)?;
            stages.push((self.ty(ty, span)?, span));
            parts.push(argument);
            head = function;
        }
        parts.push(head);
        parts.reverse();
        self.given = stages.len();
        let Operands { before, values } =
            self.operands(&parts, &Orders::leftmost_at_either_end(parts.len()), 2, span)?;
        let arguments = values[1..].iter().zip(stages.into_iter().rev());
        let body = arguments.fold(values[0], |function, (&argument, (ty, span))| {
            self.builder.node(Term::Apply { function, argument }, ty, span)
        });
        Ok(self.after(before, body, span))
    }

    /// Copies operands for a term that computes its first `eager`, from the left, before it does anything else.
    fn operands(
        &mut self,
        parts: &[NodeId],
        orders: &Orders,
        eager: usize,
        span: Option<Span>,
    ) -> Checked<Operands> {
        let mut values = self.copies(parts)?;
        let works: Vec<Work> = values.iter().map(|value| self.summary(*value).work).collect();
        let those = |order: &[usize], work| -> Vec<usize> {
            order.iter().copied().filter(|position| works[*position] == work).collect()
        };
        let mut paying = those(&orders.usual, Work::Pays);
        paying.sort_unstable();
        let [mut usual, other] =
            [&orders.usual, &orders.other].map(|order| [&paying[..], &those(order, Work::Acts)].concat());
        if usual != other {
            return self.both_orders(parts, values, [&usual, &other], span);
        }
        // Those that come last, and from the left, stay in place.
        let mut limit = eager;
        while let Some(position) = usual.pop_if(|position| *position < limit) {
            limit = position;
        }
        Ok(Operands { before: Before::Bindings(self.hoist(&mut values, &usual)), values })
    }

    fn both_orders(
        &mut self,
        parts: &[NodeId],
        copied: Vec<NodeId>,
        [usual, other]: [&[usize]; 2],
        span: Option<Span>,
    ) -> Checked<Operands> {
        let below = copied.iter().map(|value| self.summary(*value).open_orders).max().unwrap_or(0);
        if below == MAX_OPEN_ORDERS {
            let message = format!(
                "OCaml's compilers compute these operands in different orders, more than {MAX_OPEN_ORDERS} levels \
                 deep; name some with `let`"
            );
            return Err(Diagnostic::error("too many orders", span.unwrap_or_default(), message).into());
        }
        let types: Vec<TypeId> = copied.iter().map(|value| self.builder.program[*value].ty).collect();
        let ty = self.builder.ty(Type::Tuple(types.clone()));
        let [no, yes] = [(copied, usual), (self.copies(parts)?, other)].map(|(mut values, order)| {
            let before = Before::Bindings(self.hoist(&mut values, order));
            let tuple = self.builder.node(Term::Tuple(values), ty, span);
            self.after(before, tuple, span)
        });
        let choice = self.either(yes, no, span);
        self.summary(choice);
        self.summaries[choice.index()].open_orders += 1;
        let binders: Vec<BinderId> = types.into_iter().map(|ty| self.builder.binder("_", ty)).collect();
        let values = binders.iter().map(|binder| self.builder.var(*binder, span)).collect();
        Ok(Operands { before: Before::Choice(choice, binders), values })
    }

    fn copies(&mut self, parts: &[NodeId]) -> Checked<Vec<NodeId>> {
        parts.iter().map(|part| self.node(*part)).collect()
    }

    /// Puts variables in place of the values at these positions, and gives their bindings in that order.
    fn hoist(&mut self, values: &mut [NodeId], positions: &[usize]) -> Vec<Binding> {
        let hoist = |&position: &usize| {
            let binding = self.name(values[position]);
            values[position] = self.builder.var(binding.binder, self.builder.program[binding.value].span);
            binding
        };
        positions.iter().map(hoist).collect()
    }

    fn name(&mut self, value: NodeId) -> Binding {
        Binding { binder: self.builder.binder("_", self.builder.program[value].ty), value }
    }

    fn after(&mut self, before: Before, body: NodeId, span: Option<Span>) -> NodeId {
        let term = match before {
            Before::Bindings(bindings) if bindings.is_empty() => return body,
            Before::Bindings(bindings) => Term::Let { bindings, body, free: true },
            Before::Choice(tuple, binders) => Term::Split { tuple, binders, body },
        };
        self.builder.node(term, self.builder.program[body].ty, span)
    }
}

/// Whether a term computes all its subterms before it does anything.
pub(super) fn has_operands(term: &Term) -> bool {
    matches!(term, Term::Apply { .. } | Term::Prim { .. } | Term::Compare { .. } | Term::Order { .. })
        || matches!(term, Term::Tuple(_) | Term::List(_) | Term::Cons { .. } | Term::Construct { .. })
}

fn own_work(term: &Term) -> Work {
    match term {
        Term::Apply { .. } | Term::Raise(_) | Term::Tick(_) | Term::Fail => Work::Acts,
        Term::List(parts) | Term::Construct { fields: parts, .. } if !parts.is_empty() => Work::Pays,
        Term::Compare { free: false, .. } | Term::Let { free: false, .. } => Work::Pays,
        Term::Order { .. } | Term::Project { .. } | Term::Cons { .. } | Term::LetRec { .. } => Work::Pays,
        _ => Work::Nothing,
    }
}
