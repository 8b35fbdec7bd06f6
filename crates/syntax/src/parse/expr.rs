//! The grammar of expressions, with OCaml's precedence.

use chumsky::pratt::{infix, left, right};
use chumsky::prelude::*;
use recurra_ir::{Comparison, Diagnostic, Literal, Nat, Prim, Span};

use super::input::{
    Context, Rule, bracketed, joined, list, located, maybe, nested, number, place, quietly, separated,
    several, to_the_right, token, tuple, word,
};
use super::pattern::{annotation, literal, pattern, simple_pattern, type_expr};
use super::token::Kind;
use super::typeset::superscript;
use crate::surface::{Binding, Case, Expr, ExprKind, Label, Lowered, Name, Pattern, PatternKind, Tree};

/// The highest exponent that a superscript may give.
const MAX_POWER: usize = 9;

/// A whole expression.
pub(super) fn expr<'a>() -> Rule<'a, Expr> {
    recursive(|expr| {
        let expr = expr.boxed();
        let statement = recursive(|statement| {
            let statement = statement.boxed();
            let keyword = located(keyword_form(expr.clone(), statement.clone()));
            let operand = application(atom(expr, statement)).or(keyword);
            tuple(
                separated(operators(nested(Some("an expression"), operand.boxed())), Kind::Comma),
                ExprKind::Tuple,
            )
        });
        to_the_right(separated(statement.boxed(), Kind::Semicolon), ExprKind::Sequence)
    })
    .boxed()
}

/// `f x y : t = e`, or `pattern = e`.
pub(super) fn binding<'a>(expr: Rule<'a, Expr>) -> Rule<'a, Binding> {
    let parameters = several(simple_pattern(pattern()));
    let left = pattern().then(parameters).then(annotation()).then_ignore(token(Kind::Eq));
    left.then(expr)
        .map_with(|(((pattern, parameters), ty), mut value), context| {
            let span = place(context);
            if let Some(ty) = ty {
                let span = value.span;
                value = Tree::new(ExprKind::Annotated(value, ty), span);
            }
            if !parameters.is_empty() {
                if !matches!(*pattern.kind, PatternKind::Var(_)) {
                    let fault =
                        Diagnostic::error("syntax error", pattern.span, "only a name can take parameters");
                    context
                        .state()
                        .refuse(fault.with_hint("a function's name starts with a lower-case letter"));
                }
                value = Tree::new(function(parameters, value), span);
            }
            Binding { pattern, value, span, budget: None }
        })
        .boxed()
}

/// `let` or `let rec`, as whether it is recursive.
fn let_keyword<'a>() -> Rule<'a, bool> {
    maybe(Kind::Let).ignore_then(maybe(Kind::Rec).or_not()).map(|keyword| keyword.is_some()).boxed()
}

fn function(parameters: Vec<Pattern>, body: Expr) -> ExprKind {
    ExprKind::Fun(parameters.into_iter().map(|parameter| (Label::None, parameter)).collect(), body)
}

/// The forms that start with a keyword and reach as far to the right as they can.
fn keyword_form<'a>(expr: Rule<'a, Expr>, statement: Rule<'a, Expr>) -> Rule<'a, ExprKind> {
    let arrow = token(Kind::Arrow).or(maybe(Kind::Dot)).boxed();
    let body = arrow.clone().ignore_then(expr.clone()).boxed();
    // As in `λx:nat. x`.
    let typed_dot = maybe(Kind::Colon).ignore_then(type_expr()).then_ignore(token(Kind::Dot)).map(Some);
    let parameter = simple_pattern(pattern());
    let lambda = nested(Some("a parameter"), parameter.clone())
        .then(several(parameter))
        .map(|(first, others)| std::iter::once(first).chain(others).collect::<Vec<Pattern>>())
        .then(typed_dot.or(arrow.clone().to(None)))
        .then(expr.clone())
        .map(|((mut parameters, ty), body)| {
            if let Some(ty) = ty
                && let Some(last) = parameters.pop()
            {
                let span = last.span.cover(ty.span);
                parameters.push(Tree::new(PatternKind::Annotated(last, ty), span));
            }
            function(parameters, body)
        })
        .boxed();
    let case = pattern()
        .then(maybe(Kind::When).ignore_then(expr.clone()).or_not())
        .then(token(Kind::Arrow).ignore_then(expr.clone()))
        .map(|((pattern, guard), body)| Case { pattern, guard, body });
    let cases = maybe(Kind::Bar).or_not().ignore_then(separated(case.boxed(), Kind::Bar)).boxed();
    let test = expr.clone().then_ignore(token(Kind::Then)).then(statement.clone()).boxed();
    let handled = expr.clone().then(token(Kind::With).ignore_then(cases.clone())).boxed();
    let rest = token(Kind::In).ignore_then(expr.clone()).boxed();
    let after = |kind, rule: Rule<'a, ExprKind>| maybe(kind).ignore_then(rule).boxed();
    choice([
        let_keyword()
            .then(separated(binding(expr.clone()), Kind::And))
            .then(rest.clone())
            .map(|((recursive, bindings), body)| ExprKind::Let { recursive, bindings, body })
            .boxed(),
        maybe(Kind::If)
            .ignore_then(test.clone())
            .then(maybe(Kind::Else).ignore_then(statement.clone()).or_not())
            .map_with(|((test, yes), no), context| {
                ExprKind::If(test, yes, no.unwrap_or_else(|| Tree::new(ExprKind::default(), place(context))))
            })
            .boxed(),
        after(
            Kind::Ifz,
            test.then(token(Kind::Else).ignore_then(statement))
                .map(|((a, b), c)| ExprKind::Ifz(a, b, c))
                .boxed(),
        ),
        after(Kind::Match, handled.clone().map(|(subject, cases)| ExprKind::Match(subject, cases)).boxed()),
        after(Kind::Try, handled.map(|(body, cases)| ExprKind::Try(body, cases)).boxed()),
        after(Kind::Fun, lambda.clone()),
        after(Kind::Function, cases.map(ExprKind::Function).boxed()),
        after(
            Kind::Rec,
            word(Kind::Name).then(located(lambda)).map(|(f, body)| ExprKind::Rec(f, body)).boxed(),
        ),
        after(Kind::Fix, word(Kind::Name).then(body).map(|(x, body)| ExprKind::Fix(x, body)).boxed()),
        after(Kind::Tick, number().map(ExprKind::Tick).boxed()),
        lowered_form(token(Kind::Eq).ignore_then(expr).then(rest).boxed()).map(ExprKind::Lowered).boxed(),
    ])
    .boxed()
}

/// The forms that match compilation introduces. `definition` is `= a in b`.
fn lowered_form<'a>(definition: Rule<'a, (Expr, Expr)>) -> Rule<'a, Lowered> {
    let name = word(Kind::Name).or(word(Kind::Underscore)).boxed();
    let labelled = word(Kind::Name).then(name.clone().repeated().collect::<Vec<Name>>()).boxed();
    choice([
        maybe(Kind::Bind)
            .ignore_then(name)
            .then(definition.clone())
            .map(|(name, (value, body))| Lowered::Bind { name, value, body })
            .boxed(),
        maybe(Kind::Join)
            .ignore_then(labelled.clone())
            .then(definition)
            .map(|((label, parameters), (arm, body))| Lowered::Join { label, parameters, arm, body })
            .boxed(),
        maybe(Kind::Jump)
            .ignore_then(labelled)
            .map(|(label, arguments)| Lowered::Jump { label, arguments })
            .boxed(),
        maybe(Kind::Fail).to(Lowered::Fail).boxed(),
    ])
    .boxed()
}

fn operators<'a>(operand: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let arithmetic = |power, table: &'static [(Kind, Prim)]| {
        let operator = quietly(move |kind| table.iter().find(|entry| entry.0 == kind).map(|entry| entry.1));
        infix(left(power), operator, |a, prim, b, _: &mut Context<'a, '_>| operation(prim, a, b))
    };
    let comparison = quietly(|kind| match kind {
        Kind::Eq => Some(Comparison::Eq),
        Kind::Ne => Some(Comparison::Ne),
        Kind::Lt => Some(Comparison::Lt),
        Kind::Le => Some(Comparison::Le),
        Kind::Gt => Some(Comparison::Gt),
        Kind::Ge => Some(Comparison::Ge),
        _ => None,
    });
    // The parser recurses once for each operator of a chain that leans right, so each counts as a level.
    let chain = |power, kind, make: fn(Expr, Expr) -> ExprKind| {
        let operator = maybe(kind).map_with(|(), context: &mut Context<'a, '_>| {
            let index = context.span().start;
            if std::mem::replace(&mut context.state().operator, index) != index {
                context.state().descend(index);
            }
        });
        infix(right(power), operator, move |a, (), b, context: &mut Context<'a, '_>| {
            context.state().depth -= 1;
            joined(a, b, make)
        })
    };
    operand
        .pratt((
            arithmetic(
                6,
                &[(Kind::Star, Prim::NatMul), (Kind::Slash, Prim::NatDiv), (Kind::Mod, Prim::NatMod)],
            ),
            arithmetic(5, &[(Kind::Plus, Prim::NatAdd), (Kind::Minus, Prim::NatSub)]),
            chain(4, Kind::Cons, ExprKind::Cons),
            infix(left(3), comparison, |a, comparison, b, _| {
                joined(a, b, |a, b| ExprKind::Compare(comparison, a, b))
            }),
            chain(2, Kind::Both, ExprKind::And),
            chain(1, Kind::Either, ExprKind::Or),
        ))
        .boxed()
}

fn operation(prim: Prim, left: Expr, right: Expr) -> Expr {
    joined(left, right, |a, b| ExprKind::Prim(prim, vec![a, b]))
}

fn application<'a>(atom: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let constructed = word(Kind::Constructor).then(nested(None, atom.clone()).or_not());
    let head = located(constructed.map(|(name, argument)| ExprKind::Construct(name, argument)).boxed())
        .or(atom.clone());
    head.then(several(atom.map(|argument| (Label::None, argument)).boxed()))
        .map_with(|(head, arguments), context| match arguments.is_empty() {
            true => head,
            false => Tree::new(ExprKind::Apply(head, arguments), place(context)),
        })
        .boxed()
}

fn atom<'a>(expr: Rule<'a, Expr>, statement: Rule<'a, Expr>) -> Rule<'a, Expr> {
    let annotated = expr.clone().then(annotation()).or_not().boxed();
    let group = |open| {
        bracketed(open, annotated.clone()).map_with(|inner, context| match (inner, place(context)) {
            (None, span) => Tree::new(ExprKind::default(), span),
            (Some((expr, Some(ty))), span) => Tree::new(ExprKind::Annotated(expr, ty), span),
            (Some((mut expr, None)), span) => {
                expr.span = span;
                expr
            }
        })
    };
    let plain = choice([
        word(Kind::Name).map(|name| ExprKind::Var(name.text)).boxed(),
        literal().map(ExprKind::Literal).boxed(),
        word(Kind::Constructor).map(|name| ExprKind::Construct(name, None)).boxed(),
        list(statement).map(ExprKind::List).boxed(),
    ]);
    let base = choice([
        located(plain.boxed()),
        group(Kind::Open).boxed(),
        group(Kind::Begin).boxed(),
        group(Kind::OpenFloor).boxed(),
        bracketed(Kind::OpenCeiling, expr).map_with(ceiling).boxed(),
    ]);
    base.then(nested(None, word(Kind::Power)).or_not())
        .map_with(|(base, exponent), context| match exponent {
            Some(exponent) => power(base, &exponent, context),
            None => base,
        })
        .boxed()
}

/// `⌈a / k⌉` is `(a + (k - 1)) / k`.
fn ceiling(mut inner: Expr, context: &mut Context<'_, '_>) -> Expr {
    let span = place(context);
    if let ExprKind::Prim(Prim::NatDiv, operands) = &mut *inner.kind
        && let ExprKind::Literal(Literal::Nat(Nat(divisor))) = &*operands[1].kind
        && !divisor.is_zero()
    {
        let slack = Tree::new(ExprKind::Literal(Literal::Nat(Nat(divisor - 1_u8))), span);
        let dividend = operands.remove(0);
        operands.insert(0, operation(Prim::NatAdd, dividend, slack));
    } else {
        let fault =
            Diagnostic::error("syntax error", span, "only a division by a positive numeral rounds up");
        context.state().refuse(fault.with_hint("write `(a + b - 1) / b`"));
    }
    inner.span = span;
    inner
}

/// `a³` is `match a with x -> x * x * x`.
fn power(base: Expr, exponent: &Name, context: &mut Context<'_, '_>) -> Expr {
    let span: Span = place(context);
    let digits = exponent.text.chars().filter_map(superscript);
    let times = digits.fold(0_usize, |value, digit| value.saturating_mul(10).saturating_add(digit));
    if times > MAX_POWER {
        let message = format!("a superscript goes up to {MAX_POWER}");
        let fault = Diagnostic::error("exponent too large", exponent.span, message);
        context.state().refuse(fault.with_hint("define the power with `let rec`"));
    }
    let factors = (0..times.min(MAX_POWER)).map(|_| Tree::new(ExprKind::Var("_".to_owned()), span));
    let one = || Tree::new(ExprKind::Literal(Literal::Nat(Nat::from(1))), span);
    let body = factors.reduce(|a, b| operation(Prim::NatMul, a, b)).unwrap_or_else(one);
    let case = Case { pattern: Tree::new(PatternKind::Var("_".to_owned()), span), guard: None, body };
    Tree::new(ExprKind::Match(base, vec![case]), span)
}
