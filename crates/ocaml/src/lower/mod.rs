//! Lowers the concrete tree to the surface syntax: resolves names and expands builtins. Types, labels, match
//! compilation and the usual order of evaluation are left to `recurra_syntax`.

mod alias;
mod apply;
mod budget;
mod constant;
mod definition;
mod exception;
mod expand;
mod expression;
mod format;
mod function;
mod module;
mod order;
mod parameter;
mod pattern;
mod signature;
mod stub;
mod types;

use std::rc::Rc;

use recurra_ir::{Diagnostic, Span, deep};
use recurra_syntax::surface::{Case, Expr, ExprKind, Item, ItemKind, Name, Pattern, PatternKind};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::builtin;
use crate::members::Members;
use crate::scope::{Entity, Scope, Space, Table};
use crate::tree::{Node, Tree};

/// How deeply expressions, patterns, types and modules may nest before the definition is unsupported.
pub const MAX_DEPTH: usize = 20_000;

/// The state of lowering one file.
#[derive(Default)]
pub(crate) struct Lowerer {
    pub items: Vec<Item>,
    pub mentions: Vec<Mention>,
    pub warnings: Vec<Diagnostic>,
    /// What is taken on trust from each place on.
    pub assumptions: Vec<(Span, String)>,
    /// How many declarations have asked for each flat name.
    taken: Table<usize>,
    /// The constructors that leave a variable of their type open, and whether each has an argument.
    loose: FxHashMap<String, bool>,
    /// Whether this is the prelude.
    hidden: bool,
    scope: Scope,
    /// The path of the module being lowered, with a dot after each name.
    path: String,
    /// What that module exports so far.
    exports: Members,
    /// Why each unsupported value is so, by its flat name.
    refused: FxHashMap<String, String>,
    /// The names of the fields that some record declares `mutable`.
    mutable_fields: FxHashSet<String>,
    /// Where the `cost` attributes that became budgets start.
    budgets: FxHashSet<u32>,
    /// The values named `tick` that do nothing.
    idle: FxHashSet<String>,
    /// Where a constructor is known to be an exception.
    exceptions: FxHashSet<Span>,
    /// What the guard of the case being lowered must ask of the local exceptions in its pattern.
    run_tests: Option<Vec<Expr>>,
    temporaries: usize,
    depth: usize,
}

/// A use of a module's value.
pub(crate) struct Mention {
    pub flat: String,
    /// The index of the item that uses it.
    pub item: usize,
}

/// Why a definition is unsupported, and where.
struct Refusal {
    span: Span,
    reason: String,
    /// The first cause of all, if the definition only uses another that is unsupported.
    inherited: Option<String>,
}

type Lowered<T> = Result<T, Refusal>;

impl Lowerer {
    pub fn for_prelude() -> Lowerer {
        Lowerer { hidden: true, ..Lowerer::default() }
    }

    /// A lowerer for a file that follows this one, and sees `members`.
    pub fn successor(&self, members: Rc<Members>) -> Lowerer {
        let mut lowerer =
            Lowerer { taken: self.taken.clone(), loose: self.loose.clone(), ..Lowerer::default() };
        lowerer.scope.open(members);
        lowerer
    }

    /// Lowers a file and returns what it exports. Its names stay in scope.
    pub fn file(&mut self, tree: &Tree) -> Members {
        self.structure(tree.root());
        self.stray_budgets(tree);
        std::mem::take(&mut self.exports)
    }

    /// Lowers a text that holds one expression.
    pub fn call(&mut self, root: Node) -> Result<Expr, Diagnostic> {
        self.exceptions.clear();
        let lowered = match root.children()[..] {
            [item] if item.kind() == "expression_item" => first(item).and_then(|node| self.outer_call(node)),
            _ => return Err(Diagnostic::error("syntax error", root.span(), "a call is one expression")),
        };
        lowered.map_err(|refusal| Diagnostic::error("cannot run this call", refusal.span, refusal.reason))
    }

    fn emit(&mut self, kind: ItemKind) {
        self.items.push(Item { kind, hidden: self.hidden });
    }

    /// Runs `step` one level deeper.
    fn nested<T>(&mut self, node: Node, step: impl FnOnce(&mut Self) -> Lowered<T>) -> Lowered<T> {
        if self.depth == MAX_DEPTH {
            return refuse(node, format!("the code is nested more than {MAX_DEPTH} levels deep"));
        }
        self.depth += 1;
        let result = deep(|| step(self));
        self.depth -= 1;
        result
    }

    /// Runs `step`, and then forgets the names that it bound.
    fn scoped<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.scope.mark();
        let result = step(self);
        self.scope.leave(mark);
        result
    }

    /// A flat name for a new declaration of `name` in the present module.
    fn flat_name(&mut self, space: Space, name: &str) -> String {
        // A local variable must not capture `Stdlib.max`, so the prelude's values all have a path.
        let in_stdlib = self.hidden && self.path.is_empty() && space == Space::Value;
        let flat = format!("{}{name}", if in_stdlib { "Stdlib." } else { &self.path });
        let count = self.taken.get(space, &flat).map_or(1, |count| count + 1);
        self.taken.insert(space, &flat, count);
        if count == 1 { flat } else { format!("{flat}#{count}") }
    }

    /// Makes `name` a member of the present module.
    fn export(&mut self, space: Space, name: &str, mut entity: Entity) {
        if space == Space::Value && name == stub::TICK && self.path.rsplit('.').nth(1) == Some(stub::MODULE) {
            entity = self.as_tick(entity);
        }
        self.exports.add(space, name, &entity);
        self.scope.bind(space, name, entity);
    }

    /// What `name` means in the module `qualifier`, or here. The program compiles, so what it names is there.
    fn find(&mut self, space: Space, qualifier: Option<Node>, name: &str) -> Lowered<Option<Entity>> {
        let found = match qualifier {
            Some(path) => self.module_at(path)?.get(space, name).cloned(),
            None => self.scope.get(space, name),
        };
        Ok(found.map(|entity| if let Entity::Perhaps(inner) = entity { *inner } else { entity }))
    }

    fn module_at(&mut self, path: Node) -> Lowered<Rc<Members>> {
        let found = self.nested(path, |this| this.find(Space::Module, path.qualifier(), path.name()))?;
        match found {
            Some(Entity::Module(members)) => Ok(members),
            Some(Entity::Unknown(reason)) => refuse(path, reason),
            _ => refuse(path, builtin::missing_module(path.name())),
        }
    }

    /// The flat name of a constructor or field. One that is not in scope may still be found by its type.
    fn member(&mut self, space: Space, qualifier: Option<Node>, path: Node) -> Lowered<Name> {
        let text = match self.find(space, qualifier, path.name())? {
            Some(Entity::Flat(flat)) => flat,
            Some(Entity::Unknown(reason)) => return refuse(path, reason),
            Some(Entity::Missing) => return refuse(path, builtin::missing_value(path.text())),
            _ if path.qualifier().is_some() => return refuse(path, builtin::missing_value(path.text())),
            _ => path.name().to_owned(),
        };
        Ok(Name { text, span: path.span() })
    }

    /// The flat name of a field that is read. Code that this one calls could change a mutable field.
    fn field_to_read(&mut self, qualifier: Option<Node>, path: Node) -> Lowered<Name> {
        if self.mutable_fields.contains(path.name()) {
            return refuse(path, format!("mutable fields are not supported (`{}`)", path.name()));
        }
        self.member(Space::Field, qualifier, path)
    }

    /// A name that is shown as `stem`. The zero keeps it apart from the flat name of a second `stem`.
    fn fresh_name(&mut self, stem: &str) -> String {
        self.temporaries += 1;
        format!("{stem}#0{}", self.temporaries)
    }

    /// A variable that no source text can name, as a pattern and as an expression.
    fn temporary(&mut self, span: Span) -> (Pattern, Expr) {
        self.fresh_variable("value", span)
    }

    /// The same, shown as `stem`.
    fn fresh_variable(&mut self, stem: &str, span: Span) -> (Pattern, Expr) {
        let name = self.fresh_name(stem);
        (Pattern::new(PatternKind::Var(name.clone()), span), Expr::new(ExprKind::Var(name), span))
    }
}

fn refuse<T>(node: Node, reason: impl Into<String>) -> Lowered<T> {
    Err(Refusal { span: node.span(), reason: reason.into(), inherited: None })
}

/// Refuses a kind of syntax that has no lowering.
fn unsupported<T>(node: Node) -> Lowered<T> {
    let feature = match node.kind() {
        _ if node.is_extension() => "extension nodes",
        "while_expression" | "for_expression" => "loops",
        "array_expression" | "array_get_expression" | "array_pattern" | "bigarray_get_expression" => "arrays",
        "set_expression" => "assignments",
        "lazy_expression" | "lazy_pattern" => "lazy values",
        "object_expression" | "object_copy_expression" | "new_expression" | "method_invocation" => "objects",
        "tag" | "tag_pattern" | "polymorphic_variant_pattern" => "polymorphic variants",
        "package_expression" | "package_pattern" | "packed_module" => "first-class modules",
        "functor" | "module_application" => "functors",
        "effect_pattern" => "effect handlers",
        other => return refuse(node, format!("this {} is not supported", other.replace('_', " "))),
    };
    refuse(node, format!("{feature} are not supported"))
}

/// The child labelled `field`, which the forms that have a lowering all have.
fn part<'a>(node: Node<'a>, field: &str) -> Lowered<Node<'a>> {
    node.field(field).map_or_else(|| unsupported(node), Ok)
}

/// The first child, likewise.
fn first(node: Node) -> Lowered<Node> {
    node.children().first().map_or_else(|| unsupported(node), |child| Ok(*child))
}

fn case(pattern: Pattern, body: Expr) -> Case {
    Case { pattern, guard: None, body }
}

/// `match value with pattern -> body`, which names a value at no cost.
fn naming(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    let span = body.span;
    Expr::new(ExprKind::Match(value, vec![case(pattern, body)]), span)
}

/// A constructor by its flat name, which for the prelude's is their own.
fn standard(constructor: &str, span: Span) -> Name {
    Name { text: constructor.to_owned(), span }
}

/// Raises one of the prelude's exceptions.
fn raise(exception: &str, argument: Option<Expr>, span: Span) -> Expr {
    Expr::new(
        ExprKind::Raise(Expr::new(ExprKind::Construct(standard(exception, span), argument), span)),
        span,
    )
}
