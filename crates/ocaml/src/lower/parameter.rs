//! Functions' parameters, and the defaults of the optional ones.
//!
//! OCaml computes defaults when the last parameter has its argument, counting a `function` at the end as one. Its
//! versions differ where a `fun` follows, or any but the plainest pattern. That matters only if a default does work.

use recurra_syntax::surface::{Expr, ExprKind, Label, Pattern, PatternKind};

use super::order::{Building, is_quiet};
use super::pattern::{may_fail, variables};
use super::{Lowered, Lowerer, case, naming, part, refuse, standard};
use crate::tree::Node;

/// The variable of each optional parameter that has a default, and its value.
type Defaults = Vec<(Pattern, Expr)>;

impl Lowerer {
    /// The parameters, result type and body of a `fun` or a binding.
    pub(super) fn function(&mut self, node: Node) -> Lowered<Expr> {
        let mut parameters = node.children();
        parameters.retain(|child| matches!(child.kind(), "parameter" | "abstract_type"));
        self.scoped(|this| this.abstraction(node, &parameters))
    }

    fn abstraction(&mut self, node: Node, all: &[Node]) -> Lowered<Expr> {
        let (mut parameters, mut defaults, mut rest) = (Vec::new(), Defaults::new(), all);
        // The position of the first default that does work.
        let mut working = None;
        while let [parameter, later @ ..] = rest {
            let earlier = &all[..all.len() - rest.len()];
            if parameter.kind() == "abstract_type" {
                self.bind_abstract_types(*parameter);
            } else if !defaults.is_empty() && captures(*parameter, earlier) {
                // The defaults so far must not see this parameter, so the function is cut in two before it.
                if working.is_some() || earlier.iter().any(|it| it.field("pattern").is_some_and(may_fail)) {
                    return refuse(
                        *parameter,
                        "this parameter hides a name that an earlier default uses; rename it",
                    );
                }
                break;
            } else {
                let (lowered, works) = self.parameter(*parameter, &mut defaults)?;
                working = working.or(works.then_some(earlier.len()));
                parameters.push(lowered);
            }
            rest = later;
        }
        let written = part(node, "body")?;
        working.map_or(Ok(()), |first| require_one_order(&all[first..], written))?;
        let mut body = if rest.is_empty() {
            let body = self.expr(written)?;
            self.annotate(body, node)?
        } else {
            self.nested(node, |this| this.abstraction(node, rest))?
        };
        if parameters.is_empty() {
            return Ok(body);
        }
        if !defaults.is_empty() {
            self.insert_defaults(defaults, &mut body, working.is_none() || is_function(written));
        }
        Ok(Expr::new(ExprKind::Fun(parameters, body), node.span()))
    }

    /// `?(x = d)` takes an option, and adds `x` and `match option with Some v -> v | None -> d` to `defaults`.
    /// With the parameter comes whether its default does work.
    fn parameter(&mut self, node: Node, defaults: &mut Defaults) -> Lowered<((Label, Pattern), bool)> {
        let (written, span) = (part(node, "pattern")?, node.span());
        let name = || node.child("label_name").unwrap_or(written).text().to_owned();
        let label = match node.text().as_bytes().first() {
            Some(b'~') => Label::Named(name()),
            Some(b'?') => Label::Optional(name()),
            _ => Label::None,
        };
        let default = node.field("default").map(|default| self.expr(default)).transpose()?;
        let pattern = self.bind_pattern(written)?;
        let pattern = self.annotate_pattern(pattern, node)?;
        let Some(default) = default else { return Ok(((label, pattern), false)) };
        let works = !is_quiet(&default, Building::Constants) || may_fail(written);

        let (holder, option) = self.fresh_variable(&format!("?{}", name()), span);
        let (given, value) = self.temporary(span);
        let constructor =
            |name, inside| Pattern::new(PatternKind::Construct(standard(name, span), inside), span);
        let cases =
            vec![case(constructor("Some", Some(given)), value), case(constructor("None", None), default)];
        defaults.push((pattern, Expr::new(ExprKind::Match(option, cases), span)));
        Ok(((label, holder), works))
    }

    /// Computes the defaults before `body`, or if that is a `function` and they `may_wait`, once it has its argument.
    fn insert_defaults(&mut self, defaults: Defaults, mut body: &mut Expr, may_wait: bool) {
        let before =
            |rest| defaults.into_iter().rfold(rest, |rest, (pattern, value)| naming(pattern, value, rest));
        while matches!(*body.kind, ExprKind::Annotated(..)) {
            let ExprKind::Annotated(inner, _) = &mut *body.kind else { return };
            body = inner;
        }
        let span = body.span;
        *body = match std::mem::take(&mut *body.kind) {
            ExprKind::Function(cases) if may_wait => {
                let (parameter, argument) = self.fresh_variable("_", span);
                let cases = before(Expr::new(ExprKind::Match(argument, cases), span));
                Expr::new(ExprKind::Function(vec![case(parameter, cases)]), span)
            }
            other => before(Expr::new(other, span)),
        };
    }
}

/// Refuses a function whose first of these parameters has a default that does work, if the version of OCaml decides when.
fn require_one_order(parameters: &[Node], body: Node) -> Lowered<()> {
    let last = if is_function(body) { parameters.len() } else { parameters.len() - 1 };
    let interrupts = |(position, parameter): (usize, &Node)| match parameter.field("pattern") {
        Some(pattern) if parameter.field("default").is_none() => {
            may_fail(pattern)
                || (position < last && (parameter.field("type").is_some() || !is_plain(pattern)))
        }
        _ => false,
    };
    // Only a `function` that is written bare counts as a parameter in every version.
    let returns_function = match &body.all("match_case")[..] {
        [only] if body.kind() == "function_expression" => only.field("body").is_some_and(is_function),
        _ => body.kind() != "function_expression" && is_function(body),
    };
    if returns_function || parameters.iter().enumerate().any(interrupts) {
        let reason =
            "versions of OCaml compute this default at different times; compute it in the body instead";
        return refuse(part(parameters[0], "default")?, reason);
    }
    Ok(())
}

fn is_function(node: Node) -> bool {
    let mut node = node.bare();
    while let Some(inner) = node.field("expression").filter(|_| node.kind() == "typed_expression") {
        node = inner.bare();
    }
    matches!(node.kind(), "fun_expression" | "function_expression")
}

/// Whether a pattern is made of variables, `_`, `()` and tuples.
fn is_plain(pattern: Node) -> bool {
    !pattern.any(|node| {
        !matches!(
            node.kind(),
            "value_pattern" | "any_pattern" | "unit" | "tuple_pattern" | "parenthesized_pattern"
        )
    })
}

/// Whether a parameter binds a name that an earlier one with a default uses or binds.
fn captures(parameter: Node, earlier: &[Node]) -> bool {
    let bound: Vec<&str> =
        parameter.field("pattern").into_iter().flat_map(variables).map(Node::name).collect();
    let mut defaults = earlier.iter().filter(|it| it.field("default").is_some());
    defaults.any(|default| default.any(|node| node.children().is_empty() && bound.contains(&node.text())))
}
