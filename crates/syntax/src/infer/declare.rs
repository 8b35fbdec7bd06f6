//! Type declarations, and types as written.

use std::rc::Rc;

use recurra_ir::{BaseType, Diagnostic, DiagnosticKind, Span};
use rustc_hash::FxHashSet;

use super::{Checked, Inference, Part, fault};
use crate::draft::{Declaration, Former, Namer, Ty, Variant, shown, unqualified};
use crate::surface::{self, Label, Name, TypeDeclaration, TypeDefinition, TypeExpr, TypeKind};

/// What the name of a type stands for: a type over some parameters.
#[derive(Clone)]
pub(super) struct TypeName {
    parameters: Rc<[Ty]>,
    /// An abbreviation has none until its right side has been read.
    ty: Option<Ty>,
}

/// Where a type is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Site {
    Annotation,
    Declaration,
}

impl Inference {
    pub(super) fn declare_built_in_types(&mut self) {
        use BaseType::{Bool, Char, Float, Int, Nat, String, Unit};
        let bases: &[BaseType] =
            if self.is_ocaml() { &[Bool, Unit, Nat, Int, Char, Float, String] } else { &[Bool, Unit, Nat] };
        for &base in bases {
            let ty = self.types().base(base);
            self.type_names.add(&Namer::base(base), TypeName { parameters: Rc::default(), ty: Some(ty) });
        }
        let element = self.types().parameter();
        let list = self.types().formed(Former::List, &[element]);
        self.type_names.add("list", TypeName { parameters: [element].into(), ty: Some(list) });
        self.types().exn = self.declare_abstract("exn", 0);
        self.declare_abstract("opaque", 0);
    }

    /// `type ... and ...`. The names and constructors are declared even if a right side has a fault.
    pub(super) fn declare_types(&mut self, recursive: bool, group: &[TypeDeclaration]) -> Checked<()> {
        let (first, mark) = (self.types().declarations.len(), self.type_names.mark());
        let (mut names, mut nominal, mut aliases) = (Vec::new(), Vec::new(), Vec::new());
        for (position, declaration) in group.iter().enumerate() {
            let (name, arity) = (&declaration.name.text, declaration.parameters.len());
            if let TypeDefinition::Alias(body) = &declaration.definition {
                let parameters = (0..arity).map(|_| self.types().parameter()).collect();
                self.type_names.add(name, TypeName { parameters, ty: None });
                aliases.push((position, body));
            } else {
                nominal.push((position, self.declare_abstract(name, arity)));
            }
            names.extend(self.type_names.get(name).cloned());
        }
        if !recursive {
            self.type_names.restore(mark);
        }
        let mut outcome = distinct(group.iter().map(|declaration| &declaration.name), "type");
        while !aliases.is_empty() {
            let (mut waiting, count) = (Vec::new(), aliases.len());
            for (position, body) in aliases {
                self.name_parameters(&group[position], &names[position]);
                match self.type_expr(body, Site::Declaration) {
                    Err(fault) if fault.kind == DiagnosticKind::CyclicAbbreviation => {
                        waiting.push((position, body, fault))
                    }
                    read => {
                        names[position].ty = Some(self.or_abstract(read, &mut outcome));
                        if recursive {
                            self.type_names.add(&group[position].name.text, names[position].clone());
                        }
                    }
                }
            }
            if waiting.len() == count {
                let (position, _, fault) = waiting.swap_remove(0);
                names[position].ty = Some(self.or_abstract(Err(fault), &mut outcome));
                self.type_names.add(&group[position].name.text, names[position].clone());
            }
            aliases = waiting.into_iter().map(|(position, body, _)| (position, body)).collect();
        }
        for &(position, index) in &nominal {
            self.name_parameters(&group[position], &names[position]);
            outcome = outcome.and(self.define(index, &group[position].definition));
        }
        for (declaration, name) in group.iter().zip(names) {
            self.type_names.add(&declaration.name.text, name);
        }
        for &(position, index) in &nominal {
            outcome = outcome.and(self.check_regular(
                index,
                first..first + nominal.len(),
                group[position].name.span,
            ));
        }
        outcome
    }

    /// Adds a constructor to a declaration. If its argument has a fault, that argument is abstract.
    pub(super) fn declare_variant(&mut self, declaration: usize, variant: &surface::Variant) -> Checked<()> {
        let mut outcome = Ok(());
        let argument = variant.argument.as_ref().map(|written| {
            let read = self.type_expr(written, Site::Declaration);
            self.or_abstract(read, &mut outcome)
        });
        let arity = match argument.map(|argument| self.types().view(argument)) {
            Some(Some((Former::Tuple, fields))) => fields.len(),
            other => usize::from(other.is_some()),
        };
        let name = unqualified(&variant.name.text).to_owned();
        let position = self.types().declarations[declaration].variants.len();
        self.positions.insert((declaration, name.clone()), position);
        self.types().declarations[declaration].variants.push(Variant { name, argument, arity });
        self.constructors.add(&variant.name.text, Part { declaration, position });
        outcome
    }

    pub(super) fn type_expr(&mut self, written: &TypeExpr, site: Site) -> Checked<Ty> {
        let span = written.span;
        let all = |this: &mut Self, parts: &[TypeExpr]| -> Checked<Vec<Ty>> {
            parts.iter().map(|part| this.type_expr(part, site)).collect()
        };
        self.types().spend(16).map_err(|clash| clash.at(span))?;
        self.nested(span, |this| match &*written.kind {
            TypeKind::Any if site == Site::Annotation => Ok(this.fresh()),
            TypeKind::Any => Ok(this.anonymous()),
            TypeKind::Var(name) => this.type_variable(name, site, span),
            TypeKind::Tuple(parts) => {
                let parts = all(this, parts)?;
                Ok(this.types().formed(Former::Tuple, &parts))
            }
            TypeKind::Arrow(label, parameter, result) => {
                let mut parameter = this.type_expr(parameter, site)?;
                if let Label::Optional(_) = label {
                    parameter = this.option_of(parameter, span)?;
                }
                let result = this.type_expr(result, site)?;
                Ok(this.types().formed(Former::Arrow(label.clone()), &[parameter, result]))
            }
            TypeKind::Named(name, arguments) => {
                let arguments = all(this, arguments)?;
                this.named_type(name, &arguments)
            }
        })
    }

    fn type_variable(&mut self, name: &str, site: Site, span: Span) -> Checked<Ty> {
        if let Some(ty) = self.written.get(name) {
            return Ok(*ty);
        }
        if site == Site::Declaration {
            let hint = format!("list it before the type's name, as in `type '{name} t = ...`");
            return fault(
                "unknown type variable",
                span,
                format!("`'{name}` is not a parameter of this type"),
                hint,
            );
        }
        // The variable belongs to the whole item, so no local `let` may generalise it.
        let level = std::mem::replace(&mut self.types().level, 1);
        let ty = self.fresh();
        self.types().level = level;
        self.written.insert(name.to_owned(), ty);
        Ok(ty)
    }

    fn named_type(&mut self, name: &Name, arguments: &[Ty]) -> Checked<Ty> {
        let (text, span) = (name.text.as_str(), name.span);
        if self.is_ocaml() && self.type_names.get(text).is_none() {
            self.declare_abstract(text, arguments.len());
        }
        let Some(TypeName { parameters, ty }) = self.type_names.get(text).cloned() else {
            let advice = "declare it first, with `type`; a list pattern is written `x :: rest`";
            return Err(self.type_names.unknown("type", text, span, advice).into());
        };
        let Some(ty) = ty else {
            let message = format!("`{}` stands for a type that contains itself", shown(text));
            let fault = Diagnostic::error("cyclic abbreviation", span, message)
                .of_kind(DiagnosticKind::CyclicAbbreviation);
            return Err(fault.with_hint("a recursive type needs a constructor").into());
        };
        if parameters.len() != arguments.len() {
            let plural = if parameters.len() == 1 { "" } else { "s" };
            let message = format!(
                "`{}` takes {} type argument{plural}, but has {}",
                shown(text),
                parameters.len(),
                arguments.len()
            );
            return fault(
                "wrong number of type arguments",
                span,
                message,
                "arguments come first, as in `nat list`",
            );
        }
        match self.types().view(ty) {
            Some((Former::List, _)) => self.by_value_only("lists", span)?,
            Some((Former::Declared(index), _)) if index == self.types().exn => {
                self.by_value_only("exceptions", span)?
            }
            _ => {}
        }
        Ok(self.types().substitute(&parameters, arguments, ty).map_err(|clash| clash.at(span))?)
    }

    /// Declares a type, as yet without constructors, and gives its index.
    fn declare_abstract(&mut self, name: &str, arity: usize) -> usize {
        let parameters: Vec<Ty> = (0..arity).map(|_| self.types().parameter()).collect();
        let index = self.types().declarations.len();
        let ty = self.types().formed(Former::Declared(index), &parameters);
        self.type_names.add(name, TypeName { parameters: parameters.as_slice().into(), ty: Some(ty) });
        self.types().declarations.push(Declaration {
            name: shown(name).to_owned(),
            parameters,
            ..Default::default()
        });
        index
    }

    /// A new abstract type without a name.
    fn anonymous(&mut self) -> Ty {
        let index = self.declare_abstract("_", 0);
        self.types().formed(Former::Declared(index), &[])
    }

    /// The type that was read, or an abstract one if there was a fault, which goes into `outcome`.
    fn or_abstract(&mut self, read: Checked<Ty>, outcome: &mut Checked<()>) -> Ty {
        read.unwrap_or_else(|fault| {
            if outcome.is_ok() {
                *outcome = Err(fault);
            }
            self.anonymous()
        })
    }

    fn name_parameters(&mut self, declaration: &TypeDeclaration, name: &TypeName) {
        self.written = declaration.parameters.iter().cloned().zip(name.parameters.iter().copied()).collect();
    }

    fn define(&mut self, declaration: usize, definition: &TypeDefinition) -> Checked<()> {
        match definition {
            TypeDefinition::Variants(variants) => {
                let mut outcome = distinct(variants.iter().map(|variant| &variant.name), "constructor");
                for variant in variants {
                    outcome = outcome.and(self.by_value_only("datatypes", variant.name.span));
                    outcome = outcome.and(self.declare_variant(declaration, variant));
                }
                outcome
            }
            TypeDefinition::Record(fields) => {
                let (mut outcome, mut names, mut types) = (Ok(()), Vec::new(), Vec::new());
                for (position, (name, written)) in fields.iter().enumerate() {
                    let read = self.type_expr(written, Site::Declaration);
                    types.push(self.or_abstract(read, &mut outcome));
                    names.push(unqualified(&name.text).to_owned());
                    self.positions.insert((declaration, names[position].clone()), position);
                    self.fields.add(&name.text, Part { declaration, position });
                }
                let argument =
                    if let [only] = types[..] { only } else { self.types().formed(Former::Tuple, &types) };
                let name = format!("{{{}}}", names.join("; "));
                let mut sorted = names.clone();
                sorted.sort_unstable();
                let first = *self.records.entry(sorted).or_insert(declaration);
                if first != declaration
                    && (self.permuted.contains(&first) || self.types().declarations[first].fields != names)
                {
                    self.permuted.extend([first, declaration]);
                }
                let declared = &mut self.types().declarations[declaration];
                declared.variants.push(Variant { name, argument: Some(argument), arity: names.len() });
                declared.fields = names;
                outcome
            }
            TypeDefinition::Alias(_) | TypeDefinition::Abstract => Ok(()),
        }
    }

    /// Marks and refuses a declaration that gives a type of its own group an argument built from a parameter.
    fn check_regular(&mut self, index: usize, group: std::ops::Range<usize>, span: Span) -> Checked<()> {
        let types = self.types();
        let mut pending: Vec<Ty> =
            types.declarations[index].variants.iter().filter_map(|v| v.argument).collect();
        let mut seen = FxHashSet::default();
        while let Some(ty) = pending.pop() {
            let Some((former, parts)) = types.view(ty).filter(|_| seen.insert(ty)) else { continue };
            if matches!(former, Former::Declared(other) if group.contains(&other))
                && parts.iter().any(|part| types.view(*part).is_some() && types.is_open(*part) != Ok(false))
            {
                types.declarations[index].irregular = true;
            }
            pending.extend(parts.iter());
        }
        self.require_regular(index, span)
    }

    pub(super) fn require_regular(&mut self, declaration: usize, span: Span) -> Checked<()> {
        let Declaration { name, irregular: true, .. } = &self.types().declarations[declaration] else {
            return Ok(());
        };
        let message = format!("the type `{name}` contains itself at ever larger types");
        fault("nested datatype", span, message, "a recursive use must have plain variables as its arguments")
    }
}

/// Requires that no name comes twice.
pub(super) fn distinct<'a>(names: impl Iterator<Item = &'a Name>, noun: &str) -> Checked<()> {
    let mut seen = FxHashSet::default();
    for name in names {
        if !seen.insert(&name.text) {
            return repeated(noun, &name.text, name.span);
        }
    }
    Ok(())
}

pub(super) fn repeated<T>(noun: &str, name: &str, span: Span) -> Checked<T> {
    fault(
        "repeated name",
        span,
        format!("the {noun} `{}` is named twice here", shown(name)),
        "rename one of them",
    )
}
