//! `let` and `let rec`, and what they make polymorphic.

use std::rc::Rc;

use recurra_ir::{Span, deep};
use rustc_hash::FxHashSet;

use super::declare::repeated;
use super::pattern::Typed;
use super::{Checked, Inference, fault};
use crate::draft::Ty;
use crate::surface::{Binding, Expr, ExprKind, Pattern, PatternKind};
use crate::{NodeId, Term};

impl Inference {
    pub(super) fn local_let(
        &mut self,
        recursive: bool,
        bindings: &[Binding],
        body: &Expr,
        expected: Ty,
        span: Span,
    ) -> Checked<NodeId> {
        self.check_left_sides(recursive, bindings)?;
        let knot = recursive && !self.by_name();
        let bound = if knot {
            self.local_functions(bindings, span)?
        } else {
            self.local_values(recursive, bindings)?
        };
        let mut body = self.scoped(|this| {
            bound.iter().for_each(|(pattern, _)| this.open(pattern));
            this.expr(body, expected)
        })?;
        let mut bindings = Vec::new();
        for (pattern, value) in bound.iter().rev() {
            let binder = self.holder(pattern);
            // OCaml matches each value before it computes the next.
            if !bindings.is_empty() && self.refutation(binder, pattern)?.is_some() {
                let bindings = bindings.drain(..).rev().collect();
                body = self.draft.node(Term::Let { bindings, body, free: true }, expected, span);
            }
            body = self.take_apart(binder, pattern, body)?;
            bindings.push(crate::Binding { binder, value: *value });
        }
        bindings.reverse();
        let term =
            if knot { Term::LetRec { bindings, body } } else { Term::Let { bindings, body, free: false } };
        Ok(self.draft.node(term, expected, span))
    }

    /// Refuses a name bound twice, a pattern under `rec`, and mutual recursion by name.
    pub(super) fn check_left_sides(&self, recursive: bool, bindings: &[Binding]) -> Checked<()> {
        let mut seen = FxHashSet::default();
        for Binding { pattern, .. } in bindings {
            match variable_of(pattern) {
                Some(name) if !seen.insert(name) => return repeated("variable", name, pattern.span),
                None if recursive => {
                    return fault(
                        "recursive pattern",
                        pattern.span,
                        "`let rec` defines only names",
                        "remove `rec`",
                    );
                }
                _ => {}
            }
        }
        match bindings {
            [_, second, ..] if recursive && self.by_name() => {
                let hint = "use one `fix` over a pair of functions, or remove `strategy cbn`";
                fault("not available by name", second.pattern.span, "mutual recursion is call-by-value", hint)
            }
            _ => Ok(()),
        }
    }

    /// Runs `step` inside a `let`, and makes generic the variables of the types that it gives.
    pub(super) fn generalising<T>(
        &mut self,
        span: Span,
        step: impl FnOnce(&mut Self) -> Checked<(T, Vec<Ty>)>,
    ) -> Checked<(T, Rc<[Ty]>)> {
        self.types().level += 1;
        let checked = step(self);
        self.types().level -= 1;
        let (result, types) = checked?;
        Ok((result, self.types().generalise(&types).map_err(|clash| clash.at(span))?))
    }

    /// A binding whose value does not see its names, except through `fix` if it is `recursive` by name.
    pub(super) fn binding(&mut self, recursive: bool, binding: &Binding) -> Checked<(Typed, NodeId)> {
        let ty = self.fresh();
        let pattern = self.pattern(&binding.pattern, ty)?;
        let name = variable_of(&binding.pattern);
        let value = match name {
            Some(name) if recursive => self.fix(name, &binding.value, ty, binding.span)?,
            _ => {
                self.defining.extend(name.map(str::to_owned));
                let value = self.expr(&binding.value, ty);
                self.defining.truncate(self.defining.len() - usize::from(name.is_some()));
                value?
            }
        };
        Ok((pattern, value))
    }

    /// A polymorphic binding is copied for each type, so by value only one that does no work is generalised.
    fn local_values(&mut self, recursive: bool, bindings: &[Binding]) -> Checked<Vec<(Typed, NodeId)>> {
        let mut bound = Vec::new();
        for binding in bindings {
            if variable_of(&binding.pattern).is_none() || !(self.by_name() || is_value(&binding.value)) {
                bound.push(self.binding(recursive, binding)?);
                continue;
            }
            let ((pattern, value), generic) = self.generalising(binding.span, |this| {
                let (pattern, value) = this.binding(recursive, binding)?;
                let types = vec![pattern.ty];
                Ok(((pattern, value), types))
            })?;
            self.draft.locals[pattern.variables[0].1.index()].generic = generic;
            bound.push((pattern, value));
        }
        Ok(bound)
    }

    fn local_functions(&mut self, bindings: &[Binding], span: Span) -> Checked<Vec<(Typed, NodeId)>> {
        let first = self.draft.locals.len();
        let (bound, generic) = self.generalising(span, |this| {
            let patterns = this.recursive_names(bindings)?;
            let values = this.scoped(|this| {
                patterns.iter().for_each(|pattern| this.open(pattern));
                this.recursive_values(bindings, &patterns)
            })?;
            let types = patterns.iter().map(|pattern| pattern.ty).collect();
            Ok((patterns.into_iter().zip(values).collect(), types))
        })?;
        for local in &mut self.draft.locals[first..first + bindings.len()] {
            (local.generic, local.family) = (generic.clone(), first as u32..(first + bindings.len()) as u32);
        }
        Ok(bound)
    }

    /// The left sides of a `let rec`, whose variables are made one after the other.
    pub(super) fn recursive_names(&mut self, bindings: &[Binding]) -> Checked<Vec<Typed>> {
        let name = |binding: &Binding| {
            let ty = self.fresh();
            self.pattern(&binding.pattern, ty)
        };
        bindings.iter().map(name).collect()
    }

    /// The right sides of a `let rec` by value, once its names are in scope.
    pub(super) fn recursive_values(&mut self, bindings: &[Binding], names: &[Typed]) -> Checked<Vec<NodeId>> {
        let value = |(binding, name): (&Binding, &Typed)| {
            let value = self.expr(&binding.value, name.ty)?;
            self.require_lambda(value, binding.value.span)?;
            Ok(value)
        };
        bindings.iter().zip(names).map(value).collect()
    }
}

/// The name, if the pattern is a variable with or without annotations.
pub(super) fn variable_of(mut pattern: &Pattern) -> Option<&str> {
    loop {
        match &*pattern.kind {
            PatternKind::Var(name) => return Some(name),
            PatternKind::Annotated(inner, _) => pattern = inner,
            _ => return None,
        }
    }
}

/// Whether evaluating the expression calls no function.
pub(super) fn is_value(expr: &Expr) -> bool {
    deep(|| match &*expr.kind {
        ExprKind::Var(_)
        | ExprKind::Literal(_)
        | ExprKind::Fun(..)
        | ExprKind::Function(_)
        | ExprKind::Rec(..) => true,
        ExprKind::Annotated(inner, _) => is_value(inner),
        ExprKind::Construct(_, argument) => argument.iter().all(is_value),
        ExprKind::Tuple(parts) | ExprKind::List(parts) => parts.iter().all(is_value),
        ExprKind::Cons(head, tail) => is_value(head) && is_value(tail),
        ExprKind::Record { base: None, fields } => fields.iter().all(|(_, value)| is_value(value)),
        _ => false,
    })
}
