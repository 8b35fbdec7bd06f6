//! What binds variables: `let` and cases.

use recurra_syntax::surface::{Binding, Case, Expr, ExprKind, Label, Pattern, PatternKind};

use super::order::{Steps, is_match, require_whole_tuple};
use super::pattern::{Renaming, any_of};
use super::{Lowered, Lowerer, case, first, part, raise, refuse, standard, unsupported};
use crate::opaque::FUNCTORS;
use crate::scope::{Entity, Space};
use crate::tree::Node;

type LowerPattern = fn(&mut Lowerer, Node) -> Lowered<Pattern>;

impl Lowerer {
    /// `pattern parameters : type = body`, given the lowered pattern.
    pub(super) fn binding(&mut self, node: Node, pattern: Pattern, top_level: bool) -> Lowered<Binding> {
        let value =
            self.scoped(|this| match node.field("type").filter(|ty| ty.kind() == "polymorphic_type") {
                Some(scheme) => {
                    scheme
                        .child("abstract_type")
                        .into_iter()
                        .for_each(|names| this.bind_abstract_types(names));
                    let value = this.expr(part(node, "body")?)?;
                    // A type variable's scope is the top-level item, where a local scheme would not be general.
                    if top_level { this.annotate(value, scheme) } else { Ok(value) }
                }
                None => this.function(node),
            })?;
        Ok(Binding { pattern, value, span: node.span(), budget: None })
    }

    /// `let ... in body`, for whatever is declared.
    pub(super) fn let_expression(&mut self, node: Node) -> Lowered<Expr> {
        let body = part(node, "body")?;
        let declared = first(node)?;
        match declared.kind() {
            _ if declared.is_extension() => return unsupported(declared),
            "value_definition" if declared.child("let_operator").is_some() => {
                return self.let_operator(declared, body);
            }
            "value_definition" => return self.let_values(declared, body),
            "open_module" => {
                let members = self.local_module(part(declared, "module")?)?;
                self.scope.open(members);
            }
            "module_definition" => {
                for binding in declared.all("module_binding") {
                    if binding.child("module_parameter").is_some() {
                        return refuse(binding, FUNCTORS);
                    }
                    let members = self.local_module(part(binding, "body")?)?;
                    let (name, members) = (first(binding)?.text(), self.constrain(members, binding));
                    self.scope.bind(Space::Module, name, Entity::Module(self.bound_as(name, members)));
                }
            }
            "exception_definition" => return self.let_exception(first(declared)?, body),
            _ => return unsupported(declared),
        }
        self.expr(body)
    }

    fn let_values(&mut self, definition: Node, body: Node) -> Lowered<Expr> {
        let recursive = is_recursive(definition);
        let nodes = definition.all("let_binding");
        let patterns = nodes.iter().map(|node| part(*node, "pattern")).collect::<Lowered<Vec<_>>>()?;
        if recursive {
            patterns.iter().for_each(|pattern| self.bind_variables(*pattern));
        }
        let is_match = is_match(definition);
        let mut bindings = Vec::new();
        for (node, pattern) in nodes.iter().zip(&patterns) {
            let pattern = self.pattern(*pattern, &Renaming::default())?;
            if !is_match {
                let binding = self.binding(*node, pattern, false)?;
                require_whole_tuple(*node, &binding.value)?;
                bindings.push(binding);
                continue;
            }
            let mut steps = Steps::default();
            let value = self.subject(part(*node, "body")?, &mut steps)?;
            let value = self.annotate(steps.then(value), *node)?;
            bindings.push(Binding { pattern, value, span: node.span(), budget: None });
        }
        if !recursive {
            patterns.iter().for_each(|pattern| self.bind_variables(*pattern));
        }
        let span = definition.span().cover(body.span());
        Ok(Expr::new(ExprKind::Let { recursive, bindings, body: self.expr(body)? }, span))
    }

    /// `let* p = a and* q = b in body` is `( let* ) (( and* ) a b) (fun (p, q) -> body)`, but `a` is computed first.
    fn let_operator(&mut self, definition: Node, body: Node) -> Lowered<Expr> {
        let span = definition.span().cover(body.span());
        let apply = |operator, a, b| {
            Expr::new(ExprKind::Apply(operator, vec![(Label::None, a), (Label::None, b)]), span)
        };
        let children = definition.children();
        let mut steps = Vec::new();
        for pair in children.chunks(2) {
            let &[operator, binding] = pair else { return unsupported(definition) };
            let written = part(binding, "pattern")?;
            let value =
                if binding.field("body").is_some() { self.function(binding) } else { self.expr(written) };
            steps.push((self.expr(operator)?, written, value?));
        }
        let mut steps = steps.into_iter();
        let Some((bind, written, mut value)) = steps.next() else { return unsupported(definition) };
        let mut pattern = self.bind_pattern(written)?;
        for (and, written, next) in steps {
            pattern = Pattern::new(PatternKind::Tuple(vec![pattern, self.bind_pattern(written)?]), span);
            let mut steps = Steps::default();
            let left = self.step(value, &mut steps);
            value = steps.then(apply(and, left, next));
        }
        let rest = Expr::new(ExprKind::Fun(vec![(Label::None, pattern)], self.expr(body)?), span);
        Ok(apply(bind, value, rest))
    }

    /// The cases of a `function`, a `try`, or a `match` without exception cases.
    pub(super) fn cases(&mut self, node: Node) -> Lowered<Vec<Case>> {
        self.cases_with(node, |this, pattern| this.pattern(pattern, &Renaming::default()))
    }

    fn cases_with(&mut self, node: Node, lower: LowerPattern) -> Lowered<Vec<Case>> {
        node.all("match_case").into_iter().map(|node| self.scoped(|this| this.case(node, lower))).collect()
    }

    fn case(&mut self, node: Node, lower: LowerPattern) -> Lowered<Case> {
        let written = part(node, "pattern")?;
        self.run_tests = Some(Vec::new());
        let pattern = lower(self, written);
        let (mut tests, pattern) = (self.run_tests.take().unwrap_or_default(), pattern?);
        self.bind_variables(written);
        tests.extend(node.child("guard").map(|guard| self.expr(part(guard, "expression")?)).transpose()?);
        let guard =
            tests.into_iter().reduce(|left, right| Expr::new(ExprKind::And(left, right), written.span()));
        let body = part(node, "body")?;
        let refuted = body.kind() == "refutation_case";
        let body = if refuted { raise("Match_failure", None, body.span()) } else { self.expr(body)? };
        Ok(self.loosen(Case { pattern, guard, body }))
    }

    /// With `exception` cases, `match e with ...` matches `try Ok e with x -> Error x`, so that the handlers
    /// do not cover the other cases' bodies.
    pub(super) fn match_expression(&mut self, node: Node) -> Lowered<ExprKind> {
        let span = node.span();
        let (subject, patterns) = (part(node, "expression")?.bare(), node.all("match_case"));
        let mut patterns =
            patterns.into_iter().filter_map(|case| case.field("pattern")).flat_map(alternatives);
        if !patterns.any(|pattern| pattern.kind() == "exception_pattern") {
            let mut steps = Steps::default();
            let subject = self.subject(subject, &mut steps)?;
            let mut whole = steps.then(Expr::new(ExprKind::Match(subject, self.cases(node)?), span));
            return Ok(std::mem::take(&mut *whole.kind));
        }
        let wrap = |name, value| Expr::new(ExprKind::Construct(standard(name, span), Some(value)), span);
        let (caught, exception) = self.temporary(span);
        let handler = case(caught.clone(), wrap("Error", exception.clone()));
        let outcome = Expr::new(ExprKind::Try(wrap("Ok", self.expr(subject)?), vec![handler]), span);
        let mut cases = self.cases_with(node, Self::outcome_pattern)?;
        cases.push(case(tagged("Error", caught), Expr::new(ExprKind::Raise(exception), span)));
        Ok(ExprKind::Match(outcome, cases))
    }

    fn outcome_pattern(&mut self, node: Node) -> Lowered<Pattern> {
        let (raised, returned): (Vec<Node>, Vec<Node>) =
            alternatives(node).into_iter().partition(|node| node.kind() == "exception_pattern");
        let raised = raised.into_iter().map(|node| part(node, "pattern")).collect::<Lowered<Vec<_>>>()?;
        raised.iter().for_each(|pattern| self.expect_exception(*pattern));
        if !raised.is_empty() && !returned.is_empty() {
            self.run_tests = None;
        }
        let mut lowered = Vec::new();
        for (tag, nodes) in [("Ok", returned), ("Error", raised)] {
            match nodes[..] {
                [] => {}
                [only] => lowered.push(tagged(tag, self.pattern(only, &Renaming::default())?)),
                _ => lowered.push(tagged(tag, self.alternatives(&nodes, &Renaming::default())?)),
            }
        }
        Ok(any_of(lowered))
    }
}

/// Whether a definition says `rec` and may mean it. OCaml allows `let rec sum = fold ( + ) 0`, whose right side
/// is not written as a function, because it does not mention `sum`.
pub(super) fn is_recursive(definition: Node) -> bool {
    let is_idle = |binding: &Node| {
        let (name, body) = (binding.field("pattern")?, binding.field("body")?.bare());
        let is_function = binding.child("parameter").is_some()
            || matches!(body.kind(), "fun_expression" | "function_expression");
        let mut words = body.text().split(|next: char| !next.is_alphanumeric() && !"_'".contains(next));
        Some(!is_function && name.kind() == "value_name" && words.all(|word| word != name.text()))
    };
    definition.child("rec").is_some()
        && !matches!(&definition.all("let_binding")[..], [only] if is_idle(only) == Some(true))
}

fn alternatives(pattern: Node) -> Vec<Node> {
    let pattern = pattern.bare();
    if pattern.kind() == "or_pattern" {
        pattern.children().into_iter().map(Node::bare).collect()
    } else {
        vec![pattern]
    }
}

fn tagged(constructor: &str, pattern: Pattern) -> Pattern {
    let span = pattern.span;
    Pattern::new(PatternKind::Construct(standard(constructor, span), Some(pattern)), span)
}
