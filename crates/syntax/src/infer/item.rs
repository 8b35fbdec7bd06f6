//! Top-level items, each of which becomes groups of definitions.

use std::rc::Rc;

use recurra_ir::{BaseType, Diagnostic, DiagnosticKind, Interface, Literal, Nat, Span, deep};

use super::binding::variable_of;
use super::declare::{Site, distinct};
use super::interface::{inner_names_of, names_in, parameters_of};
use super::{Checked, Inference, Value, fault};
use crate::Body;
use crate::draft::{Definition, Former, Group, Member, Namer, Ty, shown, unsupported};
use crate::surface::{Binding, Expr, ExprKind, Item, ItemKind, Name, Tree, TypeExpr};

/// A group's generic variables, and the name, type and body of each of its definitions.
type Checks<'a> = (Rc<[Ty]>, Vec<(&'a str, Ty, Body)>);

impl Inference {
    pub(super) fn item(&mut self, item: &Item) {
        self.draft.in_file = !item.hidden;
        self.written.clear();
        self.tests = Default::default();
        let outcome = match &item.kind {
            ItemKind::Let { recursive, bindings } => return self.top_level_let(*recursive, bindings),
            ItemKind::Assume { name, ty, potential, span } => return self.assume(name, ty, potential, *span),
            ItemKind::Types { recursive, declarations } => self.declare_types(*recursive, declarations),
            ItemKind::Exception(variant) => self
                .by_value_only("exceptions", variant.name.span)
                .and_then(|()| self.declare_variant(self.draft.types.exn, variant)),
            ItemKind::LocalException { variant, carries } => {
                let exn = self.draft.types.exn;
                self.draft.local_exceptions.push(self.draft.types.declarations[exn].variants.len() as u32);
                let declared = self
                    .by_value_only("exceptions", variant.name.span)
                    .and_then(|()| self.declare_variant(exn, variant));
                // The run alone is one field, even if it is a tuple.
                if let Some(last) =
                    self.draft.types.declarations[exn].variants.last_mut().filter(|_| !carries)
                {
                    last.arity = 1;
                }
                declared
            }
            ItemKind::Sealed => return self.is_sealed = true,
            ItemKind::Params(names) => self.params(names),
        };
        if let Err(fault) = outcome {
            self.report(*fault);
        }
    }

    fn params(&mut self, names: &[Name]) -> Checked<()> {
        for name in names {
            if self.values.all(&name.text).iter().any(|value| matches!(value, Value::Param(_))) {
                return distinct([name, name].into_iter(), "param");
            }
            self.values.add(&name.text, Value::Param(self.draft.params.len() as u32));
            self.draft.params.push(name.text.clone());
        }
        Ok(())
    }

    /// Every top-level definition is generalised: it is evaluated free of charge, so copies change no cost.
    fn top_level_let(&mut self, recursive: bool, bindings: &[Binding]) {
        let first = self.draft.groups.len();
        let mut names = Vec::new();
        let units = bindings.chunks(if recursive { bindings.len().max(1) } else { 1 });
        for (index, unit) in units.enumerate() {
            self.written.clear();
            let whole = if index == 0 { self.check_left_sides(recursive, bindings) } else { Ok(()) };
            let checked = whole.and_then(|()| match unit {
                [only] if !recursive || self.by_name() => self.top_level_value(recursive, only),
                _ => self.top_level_functions(unit),
            });
            let sources = unit
                .iter()
                .flat_map(|binding| names_in(&binding.pattern).into_iter().map(move |name| (name, binding)));
            let sources: Vec<(&str, &Binding)> = sources.collect();
            let (generic, checks) =
                checked.unwrap_or_else(|fault| self.recover(*fault, sources.iter().map(|s| s.0)));
            let mut definitions = Vec::new();
            for ((name, ty, body), (_, binding)) in checks.into_iter().zip(sources) {
                let mut definition = self.definition(name, ty, body, binding.span);
                if variable_of(&binding.pattern).is_some() {
                    definition.interface.parameters = parameters_of(&binding.value);
                    definition.interface.inner_names = inner_names_of(&binding.value);
                }
                definition.interface.budget.clone_from(&binding.budget);
                definitions.push(definition);
                names.push(name);
            }
            self.add_group(generic, definitions);
        }
        self.publish(first, names);
    }

    /// Each variable of the pattern becomes the definition `match value with pattern -> variable`.
    fn top_level_value<'a>(&mut self, recursive: bool, binding: &'a Binding) -> Checked<Checks<'a>> {
        let (checks, generic) = self.generalising(binding.span, |this| {
            let (pattern, value) = this.binding(recursive, binding)?;
            let mut checks = Vec::new();
            let binders: rustc_hash::FxHashMap<&str, _> =
                pattern.variables.iter().map(|(name, binder)| (name.as_str(), *binder)).collect();
            for name in names_in(&binding.pattern) {
                let mut body = value;
                if variable_of(&binding.pattern).is_none() {
                    let variable = this.draft.var(binders[name], pattern.span);
                    body = this.match_one(value, &pattern, variable)?;
                }
                checks.push((name, this.draft.locals[binders[name].index()].ty, Body::Term(body)));
            }
            Ok((checks, vec![pattern.ty]))
        })?;
        Ok((generic, checks))
    }

    fn top_level_functions<'a>(&mut self, bindings: &'a [Binding]) -> Checked<Checks<'a>> {
        let span = bindings.first().map(|first| first.span).unwrap_or_default();
        let names: Vec<&str> = bindings.iter().filter_map(|binding| variable_of(&binding.pattern)).collect();
        let (checks, generic) = self.generalising(span, |this| {
            let patterns = this.recursive_names(bindings)?;
            let types: Vec<Ty> = patterns.iter().map(|pattern| pattern.ty).collect();
            // While the bodies are checked, a stand-in holds the group's place.
            let stand_in = |ty: &Ty| Definition {
                interface: Interface::default(),
                ty: *ty,
                body: Body::Unsupported { reason: String::new(), span: None },
            };
            this.draft
                .groups
                .push(Group { definitions: types.iter().map(stand_in).collect(), ..Group::default() });
            let values = this.scoped(|this| {
                this.publish(this.draft.groups.len() - 1, names.iter().copied());
                this.recursive_values(bindings, &patterns)
            });
            this.draft.groups.pop();
            let checks = names
                .iter()
                .zip(&types)
                .zip(values?)
                .map(|((name, ty), value)| (*name, *ty, Body::Term(value)));
            Ok((checks.collect(), types))
        })?;
        Ok((generic, checks))
    }

    fn assume(&mut self, name: &Name, written: &TypeExpr, potential: &Expr, span: Span) {
        self.assuming = true;
        let checked = self.generalising(span, |this| {
            let ty = this.type_expr(written, Site::Annotation)?;
            this.types().is_open(ty).map_err(|clash| clash.at(written.span))?;
            if !matches!(this.types().view(ty), Some((Former::Arrow(_), _))) {
                let hint = "give it a function's type, or name an unknown number with `param`";
                return fault("not a function", written.span, "only a function can be assumed", hint);
            }
            let size = this.size_type(ty);
            let body = this.expr(&curried(potential), size).map_err(|fault| match fault.kind {
                DiagnosticKind::TypeMismatch => {
                    fault.with_hint("an `assume` maps the argument's size to (cost, result's size)").into()
                }
                _ => fault,
            })?;
            Ok((vec![(name.text.as_str(), ty, Body::Assumed(body))], vec![ty]))
        });
        self.assuming = false;
        let (generic, checks) = match checked {
            Ok((checks, generic)) => (generic, checks),
            Err(fault) => self.recover(*fault, [name.text.as_str()].into_iter()),
        };
        let mut definitions: Vec<Definition> =
            checks.into_iter().map(|(name, ty, body)| self.definition(name, ty, body, span)).collect();
        definitions[0].interface.parameters = parameters_of(potential);
        self.add_group(generic, definitions);
        self.publish(self.draft.groups.len() - 1, [name.text.as_str()]);
    }

    /// The type of the sizes of values of `ty`, as [`Body::Assumed`] defines it.
    fn size_type(&mut self, ty: Ty) -> Ty {
        let nat = self.types().base(BaseType::Nat);
        let Some((former @ (Former::Tuple | Former::Arrow(_)), parts)) = self.types().view(ty) else {
            return nat;
        };
        let sizes: Vec<Ty> = deep(|| parts.iter().map(|part| self.size_type(*part)).collect());
        if former == Former::Tuple {
            return self.types().formed(former, &sizes);
        }
        let result = self.types().formed(Former::Tuple, &[nat, sizes[1]]);
        self.types().arrow(sizes[0], result)
    }

    /// After a fault, each name has any type and no body, so that its uses give no further faults.
    fn recover<'a>(&mut self, fault: Diagnostic, names: impl Iterator<Item = &'a str>) -> Checks<'a> {
        let (any, body) = (self.types().parameter(), unsupported(fault.clone(), self.draft.in_file));
        self.report(fault);
        ([any].into(), names.map(|name| (name, any, body.clone())).collect())
    }

    fn report(&mut self, fault: Diagnostic) {
        if !self.is_ocaml() {
            self.errors.push(fault);
        }
    }

    fn definition(&mut self, name: &str, ty: Ty, body: Body, span: Span) -> Definition {
        let mut interface = Interface::named(shown(name));
        interface.span = self.draft.in_file.then_some(span);
        interface.hidden = !self.draft.in_file;
        if !matches!(body, Body::Unsupported { .. }) {
            interface.signature = Namer::default().full(self.types(), ty);
        }
        Definition { interface, ty, body }
    }

    fn add_group(&mut self, generic: Rc<[Ty]>, definitions: Vec<Definition>) {
        let root = self.draft.in_file || !self.is_ocaml();
        self.draft.groups.push(Group { generic, definitions, root });
    }

    /// Brings into scope, under these names, the definitions of the groups from `first` on.
    fn publish<'a>(&mut self, first: usize, names: impl IntoIterator<Item = &'a str>) {
        let groups = self.draft.groups.iter().enumerate().skip(first);
        let members = groups.flat_map(|(group, of)| {
            (0..of.definitions.len()).map(move |position| Member { group, position })
        });
        for (name, member) in names.into_iter().zip(members) {
            self.values.add(name, Value::Global(member));
        }
    }
}

/// In a potential, `fun m n -> e` is short for `fun m -> (0, fun n -> e)`: only the last argument costs.
fn curried(potential: &Expr) -> Expr {
    let (ExprKind::Fun(parameters, body), span) = (&*potential.kind, potential.span) else {
        return potential.clone();
    };
    parameters.iter().enumerate().rfold(body.clone(), |mut body, (position, parameter)| {
        if position + 1 < parameters.len() {
            let free = Tree::new(ExprKind::Literal(Literal::Nat(Nat::from(0))), span);
            body = Tree::new(ExprKind::Tuple(vec![free, body]), span);
        }
        Tree::new(ExprKind::Fun(vec![parameter.clone()], body), span)
    })
}
