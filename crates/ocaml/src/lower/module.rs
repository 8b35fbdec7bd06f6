//! Structures, signatures, `open` and `include`. They leave no trace but the flat names.

use std::sync::Arc;

use recurra_ir::{Diagnostic, deep};

use super::{Lowered, Lowerer, Refusal, first, part, refuse, unsupported};
use crate::opaque::{FUNCTORS, behind_functor};
use crate::scope::{Entity, Members, Space};
use crate::tree::Node;

/// How deeply modules may nest. Each level lengthens the name of every definition inside it.
const MAX_MODULE_DEPTH: usize = 200;

impl Lowerer {
    pub(super) fn structure(&mut self, node: Node) {
        for item in node.children() {
            if let Err(refusal) = self.item(item) {
                self.warnings.push(Diagnostic::warning("declaration skipped", refusal.span, refusal.reason));
            }
        }
    }

    /// The module that `node` stands for inside an expression, where it can declare nothing.
    pub(super) fn local_module(&mut self, node: Node) -> Lowered<Arc<Members>> {
        match node.bare().kind() {
            "module_path" => self.module_at(node.bare()),
            "structure" => refuse(node, "structures inside expressions are not supported"),
            _ => unsupported(node.bare()),
        }
    }

    fn item(&mut self, item: Node) -> Lowered<()> {
        match item.kind() {
            "value_definition" => self.value_definition(item)?,
            "external" => self.external(item)?,
            "type_definition" => self.type_definition(item)?,
            "exception_definition" => {
                for declaration in item.all("constructor_declaration") {
                    let (name, entity) = self.exception(declaration)?;
                    self.export(Space::Constructor, name, entity);
                }
            }
            "class_definition" => self.class_definition(item),
            "module_definition" => self.module_definition(item)?,
            "module_type_definition" => {
                let members = item.field("body").and_then(|body| self.signature(body));
                let entity = members.map_or(Entity::Unknown(String::new()), Entity::Module);
                self.export(Space::Signature, item.child("module_type_name").map_or("", Node::text), entity);
            }
            "open_module" | "include_module" => {
                let module = part(item, "module")?;
                match self.module_expr(module) {
                    Ok(members) if item.kind() == "open_module" => self.scope.open(members),
                    Ok(members) => {
                        members.entries().for_each(|(space, name, it)| self.export(space, name, it.clone()));
                    }
                    Err(Refusal { span, reason }) => {
                        let message =
                            format!("{reason}, so it is taken to redefine no name that is in scope");
                        self.warnings.push(Diagnostic::warning("unknown module", span, message));
                    }
                }
            }
            // Top-level expressions, directives and attributes define nothing.
            _ => {}
        }
        Ok(())
    }

    fn module_definition(&mut self, item: Node) -> Lowered<()> {
        let bindings = item.all("module_binding");
        let mut modules = Vec::new();
        let mark = self.scope.mark();
        for binding in bindings.iter().filter(|_| item.child("rec").is_some()) {
            let name = first(*binding)?.text();
            let reason = format!("recursive modules are not supported (`{name}`)");
            self.scope.bind(Space::Module, name, Entity::Unknown(reason));
        }
        for binding in bindings {
            let name = first(binding)?.text();
            let outer = self.path.len();
            self.path += &format!("{name}.");
            let members = self.module_body(binding);
            self.path.truncate(outer);
            modules.push((name, members.map_or_else(|no| Entity::Unknown(no.reason), Entity::Module)));
        }
        self.scope.leave(mark);
        for (name, entity) in modules {
            self.export(Space::Module, name, entity);
        }
        Ok(())
    }

    /// The body of a module binding or a functor. A functor's definitions are reported, and those that do
    /// not use its parameters are analysed. It stands for the names in its result, none of which can be used.
    fn module_body(&mut self, node: Node) -> Lowered<Arc<Members>> {
        let parameters = node.all("module_parameter");
        let members = self.scoped(|this| {
            for parameter in &parameters {
                let Some(name) = parameter.child("module_name").map(Node::text) else { continue };
                let entity = match parameter.field("module_type").and_then(|node| this.signature(node)) {
                    Some(signature) => Entity::Module(behind_functor(&signature)),
                    None => Entity::Unknown(format!("{FUNCTORS} (`{name}` is a parameter)")),
                };
                this.scope.bind(Space::Module, name, entity);
            }
            this.module_expr(part(node, "body")?)
        })?;
        let members = self.constrain(members, node);
        Ok(if parameters.is_empty() { members } else { behind_functor(&members) })
    }

    fn module_expr(&mut self, node: Node) -> Lowered<Arc<Members>> {
        let node = node.bare();
        if self.depth >= MAX_MODULE_DEPTH {
            return refuse(node, format!("modules are nested more than {MAX_MODULE_DEPTH} levels deep"));
        }
        self.nested(node, |this| match node.kind() {
            "module_path" => this.module_at(node),
            "structure" => {
                let outer = std::mem::take(&mut this.exports);
                this.scoped(|this| this.structure(node));
                Ok(Arc::new(std::mem::replace(&mut this.exports, outer)))
            }
            "typed_module_expression" => {
                let members = this.module_expr(part(node, "module")?)?;
                Ok(this.constrain(members, node))
            }
            "functor" => this.module_body(node),
            "module_application" => this.module_expr(part(node, "functor")?).or_else(|_| unsupported(node)),
            _ => unsupported(node),
        })
    }

    /// Hides the members that the signature on `holder` leaves out. Abstract types stay transparent.
    fn constrain(&mut self, members: Arc<Members>, holder: Node) -> Arc<Members> {
        match holder.field("module_type").and_then(|node| self.signature(node)) {
            Some(signature) => restrict(&members, &signature, &mut { MAX_MODULE_DEPTH }),
            None => members,
        }
    }

    /// The names that a module type declares, if they are all known.
    fn signature(&mut self, node: Node) -> Option<Arc<Members>> {
        let node = node.bare();
        deep(|| match node.kind() {
            "module_type_path" => match self.find(Space::Signature, node.qualifier(), node.name()) {
                Ok(Some(Entity::Module(members))) => Some(members),
                _ => None,
            },
            "module_type_constraint" => self.signature(node.field("module_type")?),
            "module_type_of" => self.local_module(node.field("module")?).ok(),
            "signature" => {
                let mut members = Members::default();
                node.children().into_iter().try_for_each(|item| self.specification(item, &mut members))?;
                Some(Arc::new(members))
            }
            _ => None,
        })
    }

    fn specification(&mut self, item: Node, members: &mut Members) -> Option<()> {
        let present = || Entity::Unknown(String::new());
        let mut pending = vec![item];
        while let Some(node) = pending.pop() {
            let name = || node.children().first().map_or("", |name| name.name());
            match node.kind() {
                "value_specification" | "external" => members.insert(Space::Value, name(), present()),
                "constructor_declaration" => members.insert(Space::Constructor, name(), present()),
                "field_declaration" => members.insert(Space::Field, name(), present()),
                "module_type_definition" => members.insert(Space::Signature, name(), present()),
                "module_binding" => {
                    let inner = node.field("module_type").and_then(|inner| self.signature(inner));
                    members.insert(Space::Module, name(), inner.map_or_else(present, Entity::Module));
                }
                "include_module_type" => {
                    let included = self.signature(node.field("module_type")?)?;
                    included.entries().for_each(|(space, name, it)| members.insert(space, name, it.clone()));
                }
                "type_binding" => {
                    members.insert(Space::Type, node.field("name")?.name(), present());
                    pending.extend(node.field("body"));
                }
                _ => pending.extend(node.children()),
            }
        }
        Some(())
    }
}

/// The members that `signature` names. Shared signatures can describe exponentially many inner modules, so
/// only `budget` of those are restricted.
fn restrict(members: &Members, signature: &Members, budget: &mut usize) -> Arc<Members> {
    let mut kept = Members::default();
    for (space, name, specified) in signature.entries() {
        let entity = match (members.get(space, name), specified) {
            (None, _) => continue,
            (Some(Entity::Module(_)), Entity::Module(_)) if *budget == 0 => {
                Entity::Unknown(format!("the signature around `{name}` has too many modules"))
            }
            (Some(Entity::Module(inner)), Entity::Module(specified)) => {
                *budget -= 1;
                Entity::Module(restrict(inner, specified, budget))
            }
            (Some(entity), _) => entity.clone(),
        };
        kept.insert(space, name, entity);
    }
    Arc::new(kept)
}
