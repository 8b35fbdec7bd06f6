//! Patterns, and the cases of a match.

use recurra_ir::{Literal, Span};
use rustc_hash::{FxHashMap, FxHashSet};

use super::declare::{Site, repeated};
use super::{Checked, Inference, Part, Value, fault};
use crate::draft::{Form, Former, Ty, shown};
use crate::matching::{self, Clause, Head, PatternId, Shape, Unmatched};
use crate::surface::{Case, Name, Pattern, PatternKind};
use crate::{BinderId, NodeId, Term};

/// A typed pattern and its variables.
#[derive(Clone)]
pub(super) struct Typed {
    pub id: PatternId,
    pub ty: Ty,
    pub variables: Vec<(String, BinderId)>,
    pub span: Span,
}

#[derive(Default)]
struct Variables {
    /// Those bound so far, in the alternative being checked.
    bound: Vec<(String, BinderId)>,
    bound_names: FxHashSet<String>,
    /// Those of every alternative, which share them.
    all: FxHashMap<String, BinderId>,
}

impl Inference {
    pub(super) fn pattern(&mut self, pattern: &Pattern, ty: Ty) -> Checked<Typed> {
        let mut variables = Variables::default();
        let id = self.subpattern(pattern, ty, &mut variables)?;
        Ok(Typed { id, ty, variables: variables.bound, span: pattern.span })
    }

    /// Brings a pattern's variables into scope.
    pub(super) fn open(&mut self, pattern: &Typed) {
        for (name, binder) in &pattern.variables {
            self.values.add(name, Value::Local(*binder));
        }
    }

    /// The variable that holds a value matched by `pattern`: the pattern's own, if it is just that.
    pub(super) fn holder(&mut self, pattern: &Typed) -> BinderId {
        self.patterns.only_variable(pattern.id).unwrap_or_else(|| self.draft.local("_", pattern.ty))
    }

    /// `body`, with the variables of `pattern` bound to the parts of its `holder`.
    pub(super) fn take_apart(&mut self, holder: BinderId, pattern: &Typed, body: NodeId) -> Checked<NodeId> {
        if self.patterns.only_variable(pattern.id).is_some() || self.patterns.is_wildcard(pattern.id) {
            return Ok(body);
        }
        let subject = self.draft.var(holder, pattern.span);
        self.match_one(subject, pattern, body)
    }

    /// `match holder with pattern -> ()`, if that may raise `Match_failure`.
    pub(super) fn refutation(&mut self, holder: BinderId, pattern: &Typed) -> Checked<Option<NodeId>> {
        if !self.is_ocaml() {
            return Ok(None);
        }
        let unit = self.draft.literal(Literal::Unit, pattern.span);
        let test = self.take_apart(holder, pattern, unit)?;
        let mut added = self.draft.nodes[unit.index()..].iter();
        Ok(added.any(|node| matches!(node.form, Form::Plain(Term::Raise(_)))).then_some(test))
    }

    /// `match subject with pattern -> body`.
    pub(super) fn match_one(&mut self, subject: NodeId, pattern: &Typed, body: NodeId) -> Checked<NodeId> {
        let (ty, unmatched) = (self.draft.type_of(body), self.failure(pattern.span));
        let clauses = [clause(pattern, None, body)];
        matching::compile(&mut self.draft, &self.patterns, subject, &clauses, unmatched, ty, pattern.span)
    }

    /// `match subject with cases`.
    pub(super) fn cases(
        &mut self,
        subject: NodeId,
        cases: &[Case],
        unmatched: Unmatched,
        expected: Ty,
        span: Span,
    ) -> Checked<NodeId> {
        let ty = self.draft.type_of(subject);
        let patterns: Vec<Typed> =
            cases.iter().map(|case| self.pattern(&case.pattern, ty)).collect::<Checked<_>>()?;
        let mut clauses = Vec::new();
        for (case, pattern) in cases.iter().zip(&patterns) {
            clauses.push(self.scoped(|this| {
                this.open(pattern);
                let guard = case.guard.as_ref().map(|guard| this.truth(guard)).transpose()?;
                Ok(clause(pattern, guard, this.expr(&case.body, expected)?))
            })?);
        }
        matching::compile(&mut self.draft, &self.patterns, subject, &clauses, unmatched, expected, span)
    }

    /// What a match does when it has no case for its value.
    pub(super) fn failure(&mut self, span: Span) -> Unmatched {
        let raised = |part: &Part| {
            self.is_ocaml() && part.declaration == self.draft.types.exn && self.arity(*part) == 0
        };
        match self.library_constructor("Match_failure").filter(raised) {
            Some(Part { declaration, position }) => {
                let ty = self.types().formed(Former::Declared(declaration), &[]);
                let term = Term::Construct { constructor: position as u32, fields: Vec::new() };
                Unmatched::Raise(self.draft.node(term, ty, span))
            }
            None => Unmatched::Fail,
        }
    }

    fn subpattern(&mut self, pattern: &Pattern, ty: Ty, variables: &mut Variables) -> Checked<PatternId> {
        let span = pattern.span;
        let shape = self.nested(span, |this| {
            Ok(match &*pattern.kind {
                PatternKind::Any => Shape::Any,
                PatternKind::Var(name) => {
                    Shape::As(this.patterns.add(Shape::Any, ty), this.variable(name, ty, span, variables)?)
                }
                PatternKind::As(inner, name) => Shape::As(
                    this.subpattern(inner, ty, variables)?,
                    this.variable(&name.text, ty, name.span, variables)?,
                ),
                PatternKind::Annotated(inner, written) => {
                    let annotated = this.type_expr(written, Site::Annotation)?;
                    this.unify(annotated, ty, span)?;
                    let inner = this.subpattern(inner, annotated, variables)?;
                    this.patterns.shape(inner).clone()
                }
                PatternKind::Literal(literal) => {
                    this.unify_base(literal.base_type(), ty, span)?;
                    Shape::constant(literal)
                }
                PatternKind::Range(a, b) => {
                    this.unify_base(Literal::Char(*a).base_type(), ty, span)?;
                    Shape::Test(Head::Interval((*a.min(b)).into(), (*a.max(b)).into()), Vec::new())
                }
                PatternKind::Tuple(parts) => {
                    this.by_value_only("tuple patterns", span)?;
                    let types = this.parts(Former::Tuple, parts.len(), ty, span)?;
                    let parts = parts
                        .iter()
                        .zip(types.iter())
                        .map(|(part, ty)| this.subpattern(part, *ty, variables));
                    Shape::Test(Head::Tuple, parts.collect::<Checked<_>>()?)
                }
                PatternKind::List(elements) => {
                    let element = this.element_type(ty, span)?;
                    let elements = elements.iter().map(|each| this.subpattern(each, element, variables));
                    let elements: Vec<PatternId> = elements.collect::<Checked<_>>()?;
                    elements.into_iter().rfold(Shape::Test(Head::Nil, Vec::new()), |tail, head| {
                        Shape::Test(Head::Cons, vec![head, this.patterns.add(tail, ty)])
                    })
                }
                PatternKind::Cons(head, tail) => {
                    let element = this.element_type(ty, span)?;
                    let head = this.subpattern(head, element, variables)?;
                    Shape::Test(Head::Cons, vec![head, this.subpattern(tail, ty, variables)?])
                }
                PatternKind::Construct(name, argument) => {
                    this.constructor_pattern(name, argument.as_ref(), ty, span, variables)?
                }
                PatternKind::Record(fields) => this.record_pattern(fields, ty, span, variables)?,
                PatternKind::Or(left, right) => this.alternatives(left, right, ty, variables)?,
            })
        })?;
        Ok(self.patterns.add(shape, ty))
    }

    fn variable(&mut self, name: &str, ty: Ty, span: Span, variables: &mut Variables) -> Checked<BinderId> {
        if !variables.bound_names.insert(name.to_owned()) {
            return repeated("variable", name, span);
        }
        let binder = *variables.all.entry(name.to_owned()).or_insert_with(|| self.draft.local(name, ty));
        self.unify(ty, self.draft.locals[binder.index()].ty, span)?;
        variables.bound.push((name.to_owned(), binder));
        Ok(binder)
    }

    fn constructor_pattern(
        &mut self,
        name: &Name,
        argument: Option<&Pattern>,
        ty: Ty,
        span: Span,
        variables: &mut Variables,
    ) -> Checked<Shape> {
        // As in OCaml, `C _` matches a constructor without fields too.
        let wildcard = argument.is_some_and(|argument| matches!(*argument.kind, PatternKind::Any));
        let part = match self.constructor(name, ty, argument.is_some()) {
            Err(_) if wildcard => self.constructor(name, ty, false),
            found => found,
        }?;
        let argument = self.argument_type(part, ty, span)?.zip(argument);
        let argument = argument.map(|(ty, argument)| self.subpattern(argument, ty, variables)).transpose()?;
        Ok(Shape::Test(Head::Constructor(part.position), argument.into_iter().collect()))
    }

    fn record_pattern(
        &mut self,
        given: &[(Name, Pattern)],
        ty: Ty,
        span: Span,
        variables: &mut Variables,
    ) -> Checked<Shape> {
        let names: Vec<&Name> = given.iter().map(|(name, _)| name).collect();
        let (record, positions) = self.record_of(&names, ty, false, span)?;
        let types = self.field_types(record, ty, span)?;
        let mut fields: Vec<PatternId> = types.iter().map(|ty| self.patterns.add(Shape::Any, *ty)).collect();
        for (position, (_, pattern)) in positions.into_iter().zip(given) {
            fields[position] = self.subpattern(pattern, types[position], variables)?;
        }
        if fields.len() > 1 {
            let tuple = self.types().formed(Former::Tuple, &types);
            fields = vec![self.patterns.add(Shape::Test(Head::Tuple, fields), tuple)];
        }
        Ok(Shape::Test(Head::Constructor(0), fields))
    }

    fn alternatives(
        &mut self,
        left: &Pattern,
        right: &Pattern,
        ty: Ty,
        variables: &mut Variables,
    ) -> Checked<Shape> {
        let outer = variables.bound.len();
        let first = self.subpattern(left, ty, variables)?;
        let on_left: Vec<String> = variables.bound.drain(outer..).map(|(name, _)| name).collect();
        for name in &on_left {
            variables.bound_names.remove(name);
        }
        let second = self.subpattern(right, ty, variables)?;
        let lone = on_left.iter().find(|name| !variables.bound_names.contains(*name)).or_else(|| {
            let mut on_right = variables.bound[outer..].iter().map(|(name, _)| name);
            (on_right.len() > on_left.len()).then(|| on_right.find(|name| !on_left.contains(name))).flatten()
        });
        match lone {
            Some(name) => {
                let message = format!("`{}` is bound on only one side of `|`", shown(name));
                fault(
                    "uneven alternatives",
                    left.span.cover(right.span),
                    message,
                    "bind it on both sides, or use `_`",
                )
            }
            None => Ok(Shape::Or(first, second)),
        }
    }
}

fn clause(pattern: &Typed, guard: Option<NodeId>, body: NodeId) -> Clause {
    let variables = pattern.variables.iter().map(|(_, binder)| *binder).collect();
    Clause { pattern: pattern.id, variables, guard, body, span: pattern.span }
}
