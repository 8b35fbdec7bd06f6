//! The typing rule of each form of expression.

use recurra_ir::{BaseType, Literal, Span};

use super::declare::Site;
use super::{Checked, Inference, Value, fault};
use crate::draft::{Form, Former, Ty};
use crate::limits::{MAX_LIST_LENGTH, list_too_long};
use crate::matching::Unmatched;
use crate::surface::{Case, Expr, ExprKind, Label, Lowered, Name, Pattern};
use crate::{BinderId, NodeId, Term};

impl Inference {
    /// Checks an expression against the type that its context expects.
    pub(super) fn expr(&mut self, expr: &Expr, expected: Ty) -> Checked<NodeId> {
        let span = expr.span;
        self.nested(span, |this| match &*expr.kind {
            ExprKind::Var(name) => this.var(name, expected, span),
            ExprKind::Apply(function, arguments) => this.application(function, arguments, expected, span),
            ExprKind::Fun(parameters, body) => this.lambda(parameters, body, expected, span),
            ExprKind::Let { recursive, bindings, body } => {
                this.local_let(*recursive, bindings, body, expected, span)
            }
            ExprKind::Fix(name, body) if this.by_name() => this.fix(&name.text, body, expected, span),
            ExprKind::Match(subject, cases) => {
                let (subject, unmatched) = (this.infer(subject)?, this.failure(span));
                this.cases(subject, cases, unmatched, expected, span)
            }
            ExprKind::Annotated(inner, written) => {
                let annotated = this.type_expr(written, Site::Annotation)?;
                let inner = this.expr(inner, annotated)?;
                this.unify(annotated, expected, span)?;
                Ok(inner)
            }
            ExprKind::Identical { left, right, free } => {
                this.by_value_only("physical comparisons", span)?;
                let (left, right) = this.alike(left, right)?;
                this.unify_base(BaseType::Bool, expected, span)?;
                let ty = this.draft.type_of(left);
                let ty = this.types().formed(Former::Tuple, &[ty, ty]);
                let pair = this.draft.node(Term::Tuple(vec![left, right]), ty, span);
                Ok(this.draft.form(Form::Identical(pair, *free), expected, span))
            }
            ExprKind::Field(record, name) => this.field(record, name, expected, span),
            ExprKind::Undecided => {
                this.by_value_only("open choices", span)?;
                this.unify_base(BaseType::Bool, expected, span)?;
                Ok(this.draft.undecided(span))
            }
            kind => {
                let term = this.term(kind, expected, span)?;
                Ok(this.draft.node(term, expected, span))
            }
        })
    }

    /// Checks an expression of which nothing is expected.
    pub(super) fn infer(&mut self, expr: &Expr) -> Checked<NodeId> {
        let ty = self.fresh();
        self.expr(expr, ty)
    }

    pub(super) fn truth(&mut self, expr: &Expr) -> Checked<NodeId> {
        self.at_base(expr, BaseType::Bool)
    }

    /// The test of an `if`. It gets a `bool` of its own, so that a later use as a number is traced back to it.
    fn test(&mut self, expr: &Expr) -> Checked<NodeId> {
        let ty = self.types().formed(Former::Base(BaseType::Bool), &[]);
        let test = self.expr(expr, ty)?;
        self.tests.insert(ty, expr.span);
        Ok(test)
    }

    /// The type of the elements of the list at `span`.
    pub(super) fn element_type(&mut self, list: Ty, span: Span) -> Checked<Ty> {
        self.by_value_only("lists", span)?;
        Ok(self.parts(Former::List, 1, list, span)?[0])
    }

    /// `fix name -> body`.
    pub(super) fn fix(&mut self, name: &str, body: &Expr, expected: Ty, span: Span) -> Checked<NodeId> {
        let (binder, body) = self.under(name, expected, body, expected)?;
        Ok(self.draft.node(Term::Fix { binder, body }, expected, span))
    }

    /// The forms that give one new node of the expected type.
    fn term(&mut self, kind: &ExprKind, expected: Ty, span: Span) -> Checked<Term> {
        match kind {
            ExprKind::Tuple(parts) => {
                let types = self.parts(Former::Tuple, parts.len(), expected, span)?;
                let parts = parts.iter().zip(types.iter()).map(|(part, ty)| self.expr(part, *ty));
                Ok(Term::Tuple(parts.collect::<Checked<_>>()?))
            }
            ExprKind::List(elements) if elements.len() > MAX_LIST_LENGTH => Err(list_too_long(span).into()),
            ExprKind::List(elements) => {
                let element = self.element_type(expected, span)?;
                Ok(Term::List(elements.iter().map(|each| self.expr(each, element)).collect::<Checked<_>>()?))
            }
            ExprKind::Cons(head, tail) => {
                let element = self.element_type(expected, span)?;
                Ok(Term::Cons { head: self.expr(head, element)?, tail: self.expr(tail, expected)? })
            }
            ExprKind::Construct(name, argument) => self.construct(name, argument.as_ref(), expected, span),
            ExprKind::Record { base, fields } => self.record(base.as_ref(), fields, expected, span),
            ExprKind::Function(cases) => self.function(cases, expected, span),
            ExprKind::Rec(name, function) => self.rec(name, function, expected, span),
            ExprKind::Fix(..) => {
                let hint = "write `rec f x -> ...` or `let rec`, or start the file with `strategy cbn`";
                fault("not available by value", span, "`fix` is call-by-name", hint)
            }
            ExprKind::Ifz(test, zero, positive) => Ok(Term::Ifz {
                test: self.at_base(test, BaseType::Nat)?,
                zero: self.expr(zero, expected)?,
                positive: self.expr(positive, expected)?,
            }),
            ExprKind::If(test, yes, no) => Ok(Term::If {
                test: self.test(test)?,
                yes: self.expr(yes, expected)?,
                no: self.expr(no, expected)?,
            }),
            ExprKind::Sequence(first, second) => {
                let value =
                    if self.by_name() { self.at_base(first, BaseType::Unit)? } else { self.infer(first)? };
                let binder = self.draft.local("_", self.draft.type_of(value));
                Ok(Term::Bind { binder, value, body: self.expr(second, expected)? })
            }
            ExprKind::Raise(exception) => {
                let exn = self.exn(span)?;
                Ok(Term::Raise(self.expr(exception, exn)?))
            }
            ExprKind::Try(body, cases) => {
                let (body, exn) = (self.expr(body, expected)?, self.exn(span)?);
                let binder = self.draft.local("_", exn);
                let caught = self.draft.var(binder, span);
                Ok(Term::Try {
                    body,
                    binder,
                    handler: self.cases(caught, cases, Unmatched::Raise(caught), expected, span)?,
                })
            }
            ExprKind::Lowered(lowered) => self.lowered(lowered, expected),
            ExprKind::Unsupported(reason) => {
                fault("unsupported", span, reason, "this cannot be analysed or run")
            }
            _ => {
                let (term, base) = self.base_term(kind, span)?;
                self.unify_base(base, expected, span)?;
                Ok(term)
            }
        }
    }

    /// The forms that have a base type whatever their context.
    fn base_term(&mut self, kind: &ExprKind, span: Span) -> Checked<(Term, BaseType)> {
        Ok(match kind {
            ExprKind::Literal(literal) => (Term::Literal(literal.clone()), literal.base_type()),
            ExprKind::Tick(amount) => (Term::Tick(amount.clone()), BaseType::Unit),
            ExprKind::Prim(prim, operands) if operands.len() == prim.signature().0.len() => {
                let (types, result) = prim.signature();
                let operands = operands.iter().zip(types).map(|(operand, base)| self.at_base(operand, *base));
                (Term::Prim { prim: *prim, operands: operands.collect::<Checked<_>>()? }, result)
            }
            ExprKind::Compare(comparison, left, right) => {
                let (left, right) = self.alike(left, right)?;
                (Term::Compare { comparison: *comparison, left, right, free: false }, BaseType::Bool)
            }
            ExprKind::Order(left, right) => {
                let (left, right) = self.alike(left, right)?;
                (Term::Order { left, right }, BaseType::Int)
            }
            ExprKind::And(left, right) => {
                let no = self.draft.literal(Literal::Bool(false), span);
                (Term::If { test: self.truth(left)?, yes: self.truth(right)?, no }, BaseType::Bool)
            }
            ExprKind::Or(left, right) => {
                let yes = self.draft.literal(Literal::Bool(true), span);
                (Term::If { test: self.truth(left)?, yes, no: self.truth(right)? }, BaseType::Bool)
            }
            _ => {
                return fault(
                    "malformed operation",
                    span,
                    "the number of operands is wrong",
                    "give them all",
                );
            }
        })
    }

    fn at_base(&mut self, expr: &Expr, base: BaseType) -> Checked<NodeId> {
        let ty = self.types().base(base);
        self.expr(expr, ty)
    }

    /// Two expressions of one type.
    fn alike(&mut self, left: &Expr, right: &Expr) -> Checked<(NodeId, NodeId)> {
        let ty = self.fresh();
        Ok((self.expr(left, ty)?, self.expr(right, ty)?))
    }

    pub(super) fn exn(&mut self, span: Span) -> Checked<Ty> {
        self.by_value_only("exceptions", span)?;
        Ok(self.draft.types.formed(Former::Declared(self.draft.types.exn), &[]))
    }

    /// Checks `body` with one more variable in scope.
    fn under(&mut self, name: &str, ty: Ty, body: &Expr, expected: Ty) -> Checked<(BinderId, NodeId)> {
        let binder = self.draft.local(name, ty);
        self.scoped(|this| {
            this.values.add(name, Value::Local(binder));
            Ok((binder, this.expr(body, expected)?))
        })
    }

    /// `fun p q -> body`. The patterns are matched once every argument has come, so the lambdas are adjacent.
    /// That is when OCaml matches them from 5.2 on, counting a `function` at the end as one more parameter. Before, it
    /// did so as each argument came, so a pattern that can fail may also be tried then.
    fn lambda(
        &mut self,
        parameters: &[(Label, Pattern)],
        body: &Expr,
        expected: Ty,
        span: Span,
    ) -> Checked<NodeId> {
        self.scoped(|this| {
            let (mut typed, mut ty) = (Vec::new(), expected);
            for (label, pattern) in parameters {
                let arrow = this.parts(Former::Arrow(label.clone()), 2, ty, span)?;
                if let Label::Optional(_) = label {
                    let content = this.fresh();
                    let option = this.option_of(content, span)?;
                    this.unify(option, arrow[0], pattern.span)?;
                }
                let pattern = this.pattern(pattern, arrow[0])?;
                this.open(&pattern);
                typed.push((this.holder(&pattern), pattern, std::mem::replace(&mut ty, arrow[1])));
            }
            let mut inner = this.expr(body, ty)?;
            let mut lambdas = Vec::new();
            for (holder, pattern, ty) in &typed {
                lambdas.push((*holder, *ty, this.refutation(*holder, pattern)?));
            }
            if ends_in_cases(body)
                && lambdas.iter().any(|(.., refutation)| refutation.is_some())
                && let Some(&Term::Lambda { parameter, body }) = this.draft.term(inner)
            {
                lambdas.push((parameter, ty, None));
                inner = body;
            }
            for (holder, pattern, _) in typed.iter().rev() {
                inner = this.take_apart(*holder, pattern, inner)?;
            }
            for (later, (parameter, ty, refutation)) in lambdas.into_iter().rev().enumerate() {
                if let Some(no) = refutation.filter(|_| later > 0) {
                    let (test, yes) = (this.draft.undecided(span), this.draft.literal(Literal::Unit, span));
                    let value = this.draft.around(Term::If { test, yes, no }, no, span);
                    inner = this.draft.form(Form::Early(value, inner), this.draft.type_of(inner), span);
                }
                inner = this.draft.node(Term::Lambda { parameter, body: inner }, ty, span);
            }
            Ok(inner)
        })
    }

    fn function(&mut self, cases: &[Case], expected: Ty, span: Span) -> Checked<Term> {
        let arrow = self.parts(Former::Arrow(Label::None), 2, expected, span)?;
        let parameter = self.draft.local("_", arrow[0]);
        let (subject, unmatched) = (self.draft.var(parameter, span), self.failure(span));
        Ok(Term::Lambda { parameter, body: self.cases(subject, cases, unmatched, arrow[1], span)? })
    }

    fn rec(&mut self, name: &Name, lambda: &Expr, expected: Ty, span: Span) -> Checked<Term> {
        if self.by_name() {
            return fault(
                "not available by name",
                span,
                "`rec` is call-by-value",
                "write `fix f -> fun x -> ...`",
            );
        }
        let (function, lambda) = self.under(&name.text, expected, lambda, expected)?;
        let (parameter, body) = self.require_lambda(lambda, span)?;
        Ok(Term::Rec { function, parameter, body })
    }

    /// The parameter and body of the right side of a recursive definition.
    pub(super) fn require_lambda(&self, node: NodeId, span: Span) -> Checked<(BinderId, NodeId)> {
        match self.draft.term(node) {
            Some(Term::Lambda { parameter, body }) => Ok((*parameter, *body)),
            _ => {
                let message = "by value, the right side of `let rec` must be a function";
                fault("recursive value", span, message, "give it a parameter, or remove `rec`")
            }
        }
    }

    fn lowered(&mut self, lowered: &Lowered, expected: Ty) -> Checked<Term> {
        self.wrote_lowered = true;
        match lowered {
            Lowered::Fail => Ok(Term::Fail),
            Lowered::Bind { name, value, body } => {
                let value = self.infer(value)?;
                let (binder, body) = self.under(&name.text, self.draft.type_of(value), body, expected)?;
                Ok(Term::Bind { binder, value, body })
            }
            Lowered::Join { label: name, parameters: names, arm, body } => {
                // The parameters come straight after their label, where a jump finds them.
                let label = self.draft.local(&name.text, expected);
                let mut parameters = Vec::new();
                for name in names {
                    let ty = self.fresh();
                    parameters.push(self.draft.local(&name.text, ty));
                }
                let body = self.scoped(|this| {
                    this.values.add(&name.text, Value::Label(label, names.len()));
                    this.expr(body, expected)
                })?;
                let arm = self.scoped(|this| {
                    names
                        .iter()
                        .zip(&parameters)
                        .for_each(|(name, id)| this.values.add(&name.text, Value::Local(*id)));
                    this.expr(arm, expected)
                })?;
                Ok(Term::Join { label, parameters, arm, body })
            }
            Lowered::Jump { label: name, arguments: names } => {
                let misplaced =
                    |span| fault("malformed jump", span, "this does not fit a `%join`", "use a `match`");
                let label = match self.values.get(&name.text) {
                    Some(&Value::Label(label, count)) if count == names.len() => label,
                    _ => return misplaced(name.span),
                };
                self.unify(self.draft.locals[label.index()].ty, expected, name.span)?;
                let mut arguments = Vec::new();
                for (name, parameter) in names.iter().zip(label.index() + 1..) {
                    let argument = self.var(&name.text, self.draft.locals[parameter].ty, name.span)?;
                    let Some(Term::Var(argument)) = self.draft.term(argument) else {
                        return misplaced(name.span);
                    };
                    arguments.push(*argument);
                }
                Ok(Term::Jump { label, arguments })
            }
        }
    }
}

/// Whether a function's body is a `function`, with or without annotations.
fn ends_in_cases(mut body: &Expr) -> bool {
    while let ExprKind::Annotated(inner, _) = &*body.kind {
        body = inner;
    }
    matches!(*body.kind, ExprKind::Function(_))
}
