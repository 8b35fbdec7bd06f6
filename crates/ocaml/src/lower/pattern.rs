//! Patterns.

use recurra_ir::Literal;
use recurra_syntax::surface::{Name, Pattern, PatternKind};
use rustc_hash::FxHashMap;

use super::constant::constant;
use super::{Lowered, Lowerer, first, part, refuse, unsupported};
use crate::scope::{Entity, Space};
use crate::tree::Node;

/// The flat names of a top-level pattern's variables. A local variable keeps its own name.
pub(super) type Renaming<'a> = FxHashMap<&'a str, String>;

/// The names that a pattern binds, in order. Those of an or-pattern are repeated.
pub(super) fn variables(pattern: Node) -> Vec<Node> {
    let (mut found, mut pending) = (Vec::new(), vec![pattern]);
    while let Some(node) = pending.pop() {
        match node.kind() {
            "value_name" | "value_pattern" | "parenthesized_operator" => found.push(node),
            "field_pattern" if node.field("pattern").is_none() => found.extend(node.child("field_path")),
            _ => pending.extend(node.children().into_iter().rev()),
        }
    }
    found
}

/// Whether a pattern has a constructor or a constant, and so may not match.
pub(super) fn may_fail(pattern: Node) -> bool {
    pattern.any(|node| match node.kind() {
        "constructor_path" | "empty_list" | "list_pattern" | "cons_pattern" => true,
        kind => kind != "unit" && constant(node).is_some(),
    })
}

impl Lowerer {
    /// Lowers a local pattern and brings its variables into scope.
    pub(super) fn bind_pattern(&mut self, node: Node) -> Lowered<Pattern> {
        let pattern = self.pattern(node, &Renaming::default())?;
        self.bind_variables(node);
        Ok(pattern)
    }

    pub(super) fn bind_variables(&mut self, pattern: Node) {
        for name in variables(pattern).into_iter().map(Node::name) {
            if matches!(name, "fst" | "snd") {
                self.taken.insert(Space::Value, name, 1);
            }
            self.scope.bind(Space::Value, name, Entity::Local);
        }
    }

    pub(super) fn pattern(&mut self, node: Node, renaming: &Renaming) -> Lowered<Pattern> {
        let node = node.bare();
        let kind = self.nested(node, |this| this.pattern_kind(node, renaming))?;
        Ok(Pattern::new(kind, node.span()))
    }

    fn pattern_kind(&mut self, node: Node, renaming: &Renaming) -> Lowered<PatternKind> {
        if let Some(literal) = constant(node) {
            return literal.map(PatternKind::Literal);
        }
        let mut inner = |field| self.pattern(part(node, field)?, renaming);
        Ok(match node.kind() {
            "any_pattern" => PatternKind::Any,
            "value_name" | "value_pattern" | "parenthesized_operator" | "field_path" => {
                PatternKind::Var(renamed(node, renaming).text)
            }
            "empty_list" => PatternKind::List(Vec::new()),
            "cons_pattern" => PatternKind::Cons(inner("left")?, inner("right")?),
            "alias_pattern" => PatternKind::As(inner("pattern")?, renamed(part(node, "alias")?, renaming)),
            "typed_pattern" => {
                PatternKind::Annotated(inner("pattern")?, self.type_expr(part(node, "type")?)?)
            }
            "list_pattern" => PatternKind::List(self.patterns(node, renaming)?),
            "tuple_pattern" => PatternKind::Tuple(self.patterns(node, renaming)?),
            "or_pattern" => std::mem::take(&mut *self.alternatives(&node.children(), renaming)?.kind),
            "range_pattern" => match (&*inner("left")?.kind, &*inner("right")?.kind) {
                (PatternKind::Literal(Literal::Char(a)), PatternKind::Literal(Literal::Char(b))) => {
                    PatternKind::Range(*a.min(b), *a.max(b))
                }
                _ => return unsupported(node),
            },
            "constructor_path" if let Some(local) = self.local_exception(node) => {
                self.local_pattern(local, None, node)?
            }
            "constructor_path" => PatternKind::Construct(self.constructor(node)?, None),
            "constructor_pattern" => {
                let (path, mut argument) = (first(node)?, self.pattern(part(node, "pattern")?, renaming)?);
                match &mut *argument.kind {
                    PatternKind::Tuple(parts) if path.name() == "::" && parts.len() == 2 => {
                        PatternKind::Cons(parts.remove(0), parts.remove(0))
                    }
                    _ if let Some(local) = self.local_exception(path) => {
                        self.local_pattern(local, Some(argument), node)?
                    }
                    _ => {
                        let constructor = self.constructor(path)?;
                        let place = part(node, "pattern")?;
                        if constructor.text == "Assert_failure"
                            && (may_fail(place) || !variables(place).is_empty())
                        {
                            return refuse(place, "the place in an `Assert_failure` is not known");
                        }
                        PatternKind::Construct(constructor, Some(argument))
                    }
                }
            }
            "record_pattern" => self.record_pattern(node, renaming)?,
            "local_open_pattern" => self.scoped(|this| {
                let members = this.module_at(first(node)?)?;
                this.scope.open(members);
                this.pattern_kind(part(node, "pattern")?.bare(), renaming)
            })?,
            _ => return unsupported(node),
        })
    }

    fn patterns(&mut self, parent: Node, renaming: &Renaming) -> Lowered<Vec<Pattern>> {
        parent.children().into_iter().map(|child| self.pattern(child, renaming)).collect()
    }

    fn record_pattern(&mut self, node: Node, renaming: &Renaming) -> Lowered<PatternKind> {
        let qualifier = record_qualifier(node);
        let mut fields = Vec::new();
        for field in node.all("field_pattern") {
            let path = first(field)?;
            let pattern = self.pattern(field.field("pattern").unwrap_or(path), renaming)?;
            fields.push((self.field_to_read(qualifier, path)?, self.annotate_pattern(pattern, field)?));
        }
        Ok(PatternKind::Record(fields))
    }

    /// Adds the type that `holder` writes after the pattern, if any.
    pub(super) fn annotate_pattern(&mut self, pattern: Pattern, holder: Node) -> Lowered<Pattern> {
        let Some(ty) = holder.field("type") else { return Ok(pattern) };
        let span = pattern.span;
        Ok(Pattern::new(PatternKind::Annotated(pattern, self.type_expr(ty)?), span))
    }
}

/// The module that qualifies one field of a record, and with it the others.
pub(super) fn record_qualifier(record: Node) -> Option<Node> {
    record.children().into_iter().find_map(|field| {
        field.child("field_path").filter(|_| field.kind() != "field_get_expression")?.qualifier()
    })
}

/// The or-pattern of these alternatives, as a balanced tree.
pub(super) fn any_of(mut alternatives: Vec<Pattern>) -> Pattern {
    if alternatives.len() < 2 {
        return alternatives.pop().unwrap_or_else(|| Pattern::new(PatternKind::Any, Default::default()));
    }
    let right = any_of(alternatives.split_off(alternatives.len() / 2));
    let left = any_of(alternatives);
    let span = left.span.cover(right.span);
    Pattern::new(PatternKind::Or(left, right), span)
}

fn renamed(variable: Node, renaming: &Renaming) -> Name {
    let name = variable.name();
    Name { text: renaming.get(name).map_or(name, String::as_str).to_owned(), span: variable.span() }
}
