//! Constructors and records. A record is a datatype with one constructor.

use std::rc::Rc;

use recurra_ir::Span;

use super::binding::is_value;
use super::declare::distinct;
use super::{Checked, Inference, Part, fault};
use crate::draft::{Form, Former, Ty, shown, unqualified};
use crate::surface::{Expr, Name};
use crate::{Arm, BinderId, NodeId, Term};

impl Inference {
    /// The constructor of this name, in `expected` if that type is known and has one.
    pub(super) fn constructor(&mut self, name: &Name, expected: Ty, has_argument: bool) -> Checked<Part> {
        self.by_value_only("datatypes", name.span)?;
        let visible = self.constructors.get(&name.text).copied();
        let Some(part) = self.disambiguate(visible, name, expected) else {
            let advice = "declare it with `type`; a variable's name starts with a lower-case letter";
            return Err(self.constructors.unknown("constructor", &name.text, name.span, advice).into());
        };
        let (arity, text) = (self.arity(part), shown(&name.text));
        let (message, hint) = match arity {
            _ if has_argument == (arity > 0) => return Ok(part),
            0 => {
                (format!("`{text}` takes no argument"), "as an argument, `C x` needs parentheses".to_owned())
            }
            1 => (format!("`{text}` needs an argument"), format!("write `({text} x)`")),
            _ => (
                format!("`{text}` needs {arity} arguments"),
                format!("write them as a tuple: `({text} (a, b))`"),
            ),
        };
        fault("misused constructor", name.span, message, hint)
    }

    /// The type of what a constructor carries, when it builds a value of type `expected`.
    pub(super) fn argument_type(&mut self, part: Part, expected: Ty, span: Span) -> Checked<Option<Ty>> {
        let (parameters, arguments) = self.type_arguments(part, expected, span)?;
        let argument = self.draft.types.declarations[part.declaration].variants[part.position].argument;
        let argument = argument.map(|ty| self.types().substitute(&parameters, &arguments, ty));
        Ok(argument.transpose().map_err(|clash| clash.at(span))?)
    }

    pub(super) fn construct(
        &mut self,
        name: &Name,
        argument: Option<&Expr>,
        expected: Ty,
        span: Span,
    ) -> Checked<Term> {
        let part = self.constructor(name, expected, argument.is_some())?;
        let constructor = part.position as u32;
        let Some((ty, argument)) = self.argument_type(part, expected, span)?.zip(argument) else {
            return Ok(Term::Construct { constructor, fields: Vec::new() });
        };
        let argument = self.expr(argument, ty)?;
        Ok(match self.draft.term(argument) {
            _ if self.arity(part) == 1 => Term::Construct { constructor, fields: vec![argument] },
            Some(Term::Tuple(fields)) => Term::Construct { constructor, fields: fields.clone() },
            _ => {
                let types = self.types().parts(ty);
                let binders = self.unnamed(&types);
                let fields = binders.iter().map(|binder| self.draft.var(*binder, span)).collect();
                let body = self.draft.node(Term::Construct { constructor, fields }, expected, span);
                Term::Split { tuple: argument, binders, body }
            }
        })
    }

    /// The library's `None`, `Some` or `Match_failure`, whatever shadows it.
    pub(super) fn library_constructor(&self, name: &str) -> Option<Part> {
        self.constructors.all(name).first().copied()
    }

    pub(super) fn option_of(&mut self, content: Ty, span: Span) -> Checked<Ty> {
        let declaration = self.option_constructor("None", span)?.declaration;
        Ok(self.types().formed(Former::Declared(declaration), &[content]))
    }

    /// `Some content` or `None`, of the option type `ty`.
    pub(super) fn option(&mut self, content: Option<NodeId>, ty: Ty, span: Span) -> Checked<NodeId> {
        let constructor =
            self.option_constructor(if content.is_some() { "Some" } else { "None" }, span)?.position;
        let term = Term::Construct { constructor: constructor as u32, fields: content.into_iter().collect() };
        Ok(self.draft.node(term, ty, span))
    }

    /// The record that has these fields, as its one constructor, and the position of each field.
    pub(super) fn record_of(
        &mut self,
        names: &[&Name],
        known: Ty,
        whole: bool,
        span: Span,
    ) -> Checked<(Part, Vec<usize>)> {
        distinct(names.iter().copied(), "field")?;
        let position = |this: &Self, declaration: usize, name: &Name| {
            let is_record = !this.draft.types.declarations[declaration].fields.is_empty();
            this.positions
                .get(&(declaration, unqualified(&name.text).to_owned()))
                .copied()
                .filter(|_| is_record)
        };
        let visible = names.iter().map(|name| self.fields.all(&name.text)).find(|parts| !parts.is_empty());
        let visible: Vec<usize> =
            visible.unwrap_or_default().iter().rev().map(|part| part.declaration).collect();
        for declaration in self.types().declaration_of(known).into_iter().chain(visible) {
            let positions: Option<Vec<usize>> =
                names.iter().map(|name| position(self, declaration, name)).collect();
            let complete = self.draft.types.declarations[declaration].fields.len() == names.len();
            if let Some(positions) = positions.filter(|_| complete || !whole) {
                return Ok((Part { declaration, position: 0 }, positions));
            }
        }
        let names: Vec<&str> = names.iter().map(|name| shown(&name.text)).collect();
        let message = format!("no known record type has the fields `{}`", names.join("; "));
        fault("unknown record", span, message, "declare the record with `type`")
    }

    /// The types of the fields of a record of type `ty`.
    pub(super) fn field_types(&mut self, record: Part, ty: Ty, span: Span) -> Checked<Vec<Ty>> {
        Ok(match self.argument_type(record, ty, span)? {
            Some(tuple) if self.arity(record) > 1 => self.types().parts(tuple).to_vec(),
            only => only.into_iter().collect(),
        })
    }

    /// `{ base with a = x }` is `match base with { a = _; b } -> { a = x; b }`.
    pub(super) fn record(
        &mut self,
        base: Option<&Expr>,
        given: &[(Name, Expr)],
        expected: Ty,
        span: Span,
    ) -> Checked<Term> {
        let base = base.map(|base| self.infer(base)).transpose()?;
        let known = base.map(|base| self.draft.type_of(base)).filter(|ty| self.types().view(*ty).is_some());
        let names: Vec<&Name> = given.iter().map(|(name, _)| name).collect();
        let (record, positions) = self.record_of(&names, known.unwrap_or(expected), base.is_none(), span)?;
        if self.is_ocaml()
            && self.permuted.contains(&record.declaration)
            && self.types().view(known.unwrap_or(expected)).is_none()
            && given.iter().filter(|(_, value)| !is_value(value)).count() > 1
        {
            let message =
                "two record types have these fields, and would compute them in different orders; annotate it";
            return fault("ambiguous record", span, message, "write its type");
        }
        let types = self.field_types(record, expected, span)?;
        let mut fields = vec![None; types.len()];
        for (position, (_, value)) in positions.into_iter().zip(given) {
            fields[position] = Some(self.expr(value, types[position])?);
        }
        let Some(base) = base else {
            return Ok(Term::Construct { constructor: 0, fields: fields.into_iter().flatten().collect() });
        };
        let old = self.field_types(record, self.draft.type_of(base), span)?;
        let binders = self.field_binders(record, &old);
        for position in 0..fields.len() {
            if fields[position].is_none() {
                self.unify(old[position], types[position], span)?;
                fields[position] = Some(self.draft.var(binders[position], span));
            }
        }
        let fields = fields.into_iter().flatten().collect();
        let body = self.draft.node(Term::Construct { constructor: 0, fields }, expected, span);
        Ok(Term::Match { scrutinee: base, arms: vec![Arm { constructor: 0, binders, body }], default: None })
    }

    /// `r.a`. Only the type of that field is worked out, so that a read takes no longer in a wide record.
    pub(super) fn field(&mut self, record: &Expr, name: &Name, expected: Ty, span: Span) -> Checked<NodeId> {
        let value = self.infer(record)?;
        let ty = self.draft.type_of(value);
        let (part, positions) = self.record_of(&[name], ty, false, span)?;
        let (parameters, arguments) = self.type_arguments(part, ty, record.span)?;
        let declared = match self.draft.types.declarations[part.declaration].variants[0].argument {
            Some(tuple) if self.arity(part) > 1 => self.types().parts(tuple)[positions[0]],
            only => only.unwrap_or(expected),
        };
        let found =
            self.types().substitute(&parameters, &arguments, declared).map_err(|clash| clash.at(span))?;
        self.unify(found, expected, span)?;
        Ok(self.draft.form(Form::Field(value, positions[0]), expected, span))
    }

    pub(super) fn arity(&self, part: Part) -> usize {
        self.draft.types.declarations[part.declaration].variants[part.position].arity
    }

    /// The variables of a constructor's type, and what they stand for in `expected`.
    fn type_arguments(&mut self, part: Part, expected: Ty, span: Span) -> Checked<(Vec<Ty>, Rc<[Ty]>)> {
        self.require_regular(part.declaration, span)?;
        let parameters = self.draft.types.declarations[part.declaration].parameters.clone();
        let arguments = self.parts(Former::Declared(part.declaration), parameters.len(), expected, span)?;
        Ok((parameters, arguments))
    }

    fn disambiguate(&mut self, visible: Option<Part>, name: &Name, expected: Ty) -> Option<Part> {
        let known = self
            .types()
            .declaration_of(expected)
            .filter(|known| visible.is_none_or(|v| v.declaration != *known));
        let directed = known.and_then(|declaration| {
            // OCaml's exceptions are one type across all modules, so only their scopes tell them apart.
            if declaration == self.draft.types.exn && self.is_ocaml() {
                return None;
            }
            let position = *self.positions.get(&(declaration, unqualified(&name.text).to_owned()))?;
            self.draft.types.declarations[declaration]
                .fields
                .is_empty()
                .then_some(Part { declaration, position })
        });
        directed.or(visible)
    }

    fn option_constructor(&self, name: &str, span: Span) -> Checked<Part> {
        let missing =
            || fault("no option type", span, "an optional argument needs the type `option`", "declare it");
        self.library_constructor(name).map_or_else(missing, Ok)
    }

    fn unnamed(&mut self, types: &[Ty]) -> Vec<BinderId> {
        types.iter().map(|ty| self.draft.local("_", *ty)).collect()
    }

    fn field_binders(&mut self, record: Part, types: &[Ty]) -> Vec<BinderId> {
        let names = self.types().declarations[record.declaration].fields.clone();
        names.iter().zip(types).map(|(name, ty)| self.draft.local(name, *ty)).collect()
    }
}
