//! What binds variables: functions, `let` and cases.

use recurra_syntax::surface::{Binding, Case, Expr, ExprKind, Label, Pattern, PatternKind};

use super::pattern::{Renaming, any_of, variables};
use super::{Lowered, Lowerer, case, first, naming, part, raise, standard, unsupported};
use crate::scope::{Entity, Space};
use crate::tree::Node;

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

    /// The parameters, result type and body of a `fun` or a binding.
    pub(super) fn function(&mut self, node: Node) -> Lowered<Expr> {
        let mut parameters = node.children();
        parameters.retain(|child| matches!(child.kind(), "parameter" | "abstract_type"));
        self.scoped(|this| this.abstraction(node, &parameters))
    }

    fn abstraction(&mut self, node: Node, mut rest: &[Node]) -> Lowered<Expr> {
        let (work, span) = (self.work, node.span());
        let (mut parameters, mut defaults) = (Vec::new(), Vec::new());
        while let [parameter, later @ ..] = rest {
            if parameter.kind() == "abstract_type" {
                self.bind_abstract_types(*parameter);
            } else if !defaults.is_empty() && self.shadows(part(*parameter, "pattern")?) {
                // Defaults are computed after all the parameters, but must not see this one.
                break;
            } else {
                parameters.push(self.parameter(*parameter, &mut defaults)?);
            }
            rest = later;
        }
        let mut body = if rest.is_empty() {
            let body = self.expr(part(node, "body")?)?;
            self.annotate(body, node)?
        } else {
            self.nested(node, |this| this.abstraction(node, rest))?
        };
        if parameters.is_empty() {
            return Ok(body);
        }
        for (pattern, value) in defaults.into_iter().rev() {
            body = naming(pattern, value, body);
        }
        self.work = work;
        Ok(Expr::new(ExprKind::Fun(parameters, body), span))
    }

    fn shadows(&self, pattern: Node) -> bool {
        variables(pattern).into_iter().map(Node::name).any(|name| match self.scope.get(Space::Value, name) {
            Some(Entity::Flat(flat)) => flat == name,
            other => matches!(other, Some(Entity::Local)),
        })
    }

    /// `?(x = d)` takes an option, and adds `x` and `match option with Some v -> v | None -> d` to `defaults`.
    fn parameter(&mut self, node: Node, defaults: &mut Vec<(Pattern, Expr)>) -> Lowered<(Label, Pattern)> {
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
        let Some(default) = default else { return Ok((label, pattern)) };

        let option = format!("?{}", name());
        let (given, value) = self.temporary(span);
        let constructor =
            |name, inside| Pattern::new(PatternKind::Construct(standard(name, span), inside), span);
        let cases =
            vec![case(constructor("Some", Some(given)), value), case(constructor("None", None), default)];
        let choice = ExprKind::Match(Expr::new(ExprKind::Var(option.clone()), span), cases);
        defaults.push((pattern, Expr::new(choice, span)));
        Ok((label, Pattern::new(PatternKind::Var(option), span)))
    }

    /// `let ... in body`, for whatever is declared.
    pub(super) fn let_expression(&mut self, node: Node) -> Lowered<Expr> {
        let body = part(node, "body")?;
        let declared =
            node.children().into_iter().find(|child| child.kind() != "attribute_id").unwrap_or(node);
        match declared.kind() {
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
                    let members = self.local_module(part(binding, "body")?)?;
                    self.scope.bind(Space::Module, first(binding)?.text(), Entity::Module(members));
                }
            }
            "exception_definition" => {
                for declaration in declared.all("constructor_declaration") {
                    let (name, entity) = self.exception(declaration)?;
                    self.carriers.insert(name.to_owned());
                    self.scope.bind(Space::Constructor, name, entity);
                }
            }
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
        let mut bindings = Vec::new();
        let carried = self.carried;
        for (node, pattern) in nodes.iter().zip(&patterns) {
            let pattern = self.pattern(*pattern, &Renaming::default())?;
            bindings.push(self.binding(*node, pattern, false)?);
        }
        if self.carried > carried {
            let names = patterns.iter().flat_map(|pattern| variables(*pattern));
            self.carriers.extend(names.map(|name| name.name().to_owned()));
        }
        if !recursive {
            patterns.iter().for_each(|pattern| self.bind_variables(*pattern));
        }
        self.work += 1;
        let span = definition.span().cover(body.span());
        Ok(Expr::new(ExprKind::Let { recursive, bindings, body: self.expr(body)? }, span))
    }

    /// `let* p = a and* q = b in body` is `( let* ) (( and* ) a b) (fun (p, q) -> body)`.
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
            value = apply(and, value, next);
        }
        let rest = Expr::new(ExprKind::Fun(vec![(Label::None, pattern)], self.expr(body)?), span);
        self.work += 1;
        Ok(apply(bind, value, rest))
    }

    /// The cases of a `function`, a `try`, or a `match` without exception cases.
    pub(super) fn cases(&mut self, node: Node) -> Lowered<Vec<Case>> {
        self.cases_with(node, |this, pattern| this.pattern(pattern, &Renaming::default()))
    }

    fn cases_with(
        &mut self,
        node: Node,
        lower: fn(&mut Self, Node) -> Lowered<Pattern>,
    ) -> Lowered<Vec<Case>> {
        let lower_case = |this: &mut Self, node: Node| {
            let (written, body) = (part(node, "pattern")?, part(node, "body")?);
            let pattern = lower(this, written)?;
            this.bind_variables(written);
            let guard = node.child("guard").map(|guard| this.expr(part(guard, "expression")?)).transpose()?;
            let refuted = body.kind() == "refutation_case";
            let body = if refuted { raise("Match_failure", None, body.span()) } else { this.expr(body)? };
            Ok(this.loosen(Case { pattern, guard, body }))
        };
        node.all("match_case").into_iter().map(|node| self.scoped(|this| lower_case(this, node))).collect()
    }

    /// With `exception` cases, `match e with ...` matches `try Ok e with x -> Error x`, so that the handlers
    /// do not cover the other cases' bodies.
    pub(super) fn match_expression(&mut self, node: Node) -> Lowered<ExprKind> {
        let span = node.span();
        let (subject, patterns) = (part(node, "expression")?.bare(), node.all("match_case"));
        let mut patterns =
            patterns.into_iter().filter_map(|case| case.field("pattern")).flat_map(alternatives);
        self.work += 1;
        if !patterns.any(|pattern| pattern.kind() == "exception_pattern") {
            // Here alone, OCaml computes a tuple's components from the left.
            let subject = if subject.kind() == "tuple_expression" {
                let parts = subject.children().into_iter().map(|part| self.expr(part));
                Expr::new(ExprKind::Tuple(parts.collect::<Lowered<_>>()?), subject.span())
            } else {
                self.expr(subject)?
            };
            return Ok(ExprKind::Match(subject, self.cases(node)?));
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
        let mut lowered = Vec::new();
        for node in alternatives(node) {
            let raised = node.kind() == "exception_pattern";
            let pattern =
                self.pattern(if raised { part(node, "pattern")? } else { node }, &Renaming::default())?;
            lowered.push(tagged(if raised { "Error" } else { "Ok" }, pattern));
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
