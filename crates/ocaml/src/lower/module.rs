//! Structures, `open` and `include`. They leave no trace but the flat names.

use std::rc::Rc;

use recurra_ir::{Diagnostic, Span};

use super::{Lowered, Lowerer, Refusal, first, part, refuse, unsupported};
use crate::members::Members;
use crate::opaque::{FUNCTORS, OTHERS, behind_functor};
use crate::scope::{Entity, Space};
use crate::tree::Node;

/// How deeply modules may nest. Each level lengthens the name of every definition inside it.
pub(super) const MAX_MODULE_DEPTH: usize = 200;

/// How many unknown modules are named. Each later definition repeats their names.
const MAX_ASSUMPTIONS: usize = 8;

/// The directives that read definitions from elsewhere.
const USES: [&str; 3] = ["#use", "#mod_use", "#use_output"];

impl Lowerer {
    pub(super) fn structure(&mut self, node: Node) {
        for item in node.children() {
            if let Err(refusal) = self.item(item) {
                self.warnings.push(Diagnostic::warning("declaration skipped", refusal.span, refusal.reason));
            }
        }
    }

    /// The module that `node` stands for inside an expression, where it can declare nothing.
    pub(super) fn local_module(&mut self, node: Node) -> Lowered<Rc<Members>> {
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
                    self.export_exception(name, entity);
                }
            }
            "class_definition" => self.class_definition(item),
            "module_definition" => self.module_definition(item)?,
            "module_type_definition" => {
                let members = item.field("body").and_then(|body| self.signature(body));
                let entity = members.map_or(Entity::Unknown(String::new()), Entity::Module);
                self.export(Space::Signature, item.child("module_type_name").map_or("", Node::text), entity);
            }
            "open_module" | "include_module" => self.open_or_include(item)?,
            "item_extension" | "quoted_item_extension" => {
                self.trust(item, item.span(), "the extension is not expanded");
            }
            "toplevel_directive" if item.children().first().is_some_and(|it| USES.contains(&it.text())) => {
                self.trust(item, item.span(), "that file is not read");
            }
            // Top-level expressions, other directives and attributes define nothing.
            _ => {}
        }
        Ok(())
    }

    fn open_or_include(&mut self, item: Node) -> Lowered<()> {
        let module = part(item, "module")?;
        let members = if item.is_extension() {
            self.skipped(module, unsupported(item))
        } else {
            self.module_expr(module)
        };
        match members {
            Ok(members) => {
                // Of Jane Street's libraries, only the modules that they replace are known.
                if members.get(Space::Module, OTHERS).is_some() {
                    self.assume_harmless(item);
                }
                if item.kind() == "include_module" {
                    self.exports.include(&members);
                }
                self.scope.open(members);
            }
            Err(Refusal { span, reason, .. }) => self.trust(item, span, &reason),
        }
        Ok(())
    }

    /// Warns of something unknown that brings names into scope.
    fn trust(&mut self, item: Node, span: Span, reason: &str) {
        let message = format!("{reason}, so it is taken to redefine no name that is in scope");
        self.warnings.push(Diagnostic::warning("unknown module", span, message));
        self.assume_harmless(item);
    }

    fn assume_harmless(&mut self, item: Node) {
        let start: Vec<&str> = item.text().split_whitespace().take(2).collect();
        let sentence = format!("`{}` redefines no name that was in scope before it.", start.join(" "));
        if self.assumptions.len() == MAX_ASSUMPTIONS {
            let rest = "Nor does any later `open`, `include`, directive or extension that is not known.";
            self.assumptions.push((item.span(), rest.to_owned()));
        } else if self.assumptions.len() < MAX_ASSUMPTIONS
            && self.assumptions.iter().all(|known| known.1 != sentence)
        {
            self.assumptions.push((item.span(), sentence));
        }
    }

    /// Reports the values of a module that is refused.
    fn skipped(&mut self, module: Node, refused: Lowered<Rc<Members>>) -> Lowered<Rc<Members>> {
        refused.inspect_err(|refusal| self.skip_module(module, refusal))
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
            let members = match binding.field("body").filter(|_| item.is_extension()) {
                Some(body) => self.skipped(body, unsupported(item)),
                None => self.module_body(binding),
            };
            let members = members.map(|members| self.bound_as(name, members));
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
    fn module_body(&mut self, node: Node) -> Lowered<Rc<Members>> {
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

    fn module_expr(&mut self, node: Node) -> Lowered<Rc<Members>> {
        let node = node.bare();
        if self.depth >= MAX_MODULE_DEPTH {
            let reason = format!("modules are nested more than {MAX_MODULE_DEPTH} levels deep");
            return self.skipped(node, refuse(node, reason));
        }
        self.nested(node, |this| match node.kind() {
            "module_path" => this.module_at(node),
            "structure" => {
                let outer = std::mem::take(&mut this.exports);
                this.scoped(|this| this.structure(node));
                Ok(Rc::new(std::mem::replace(&mut this.exports, outer)))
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
}
