//! Types as written, and declarations of types and exceptions.

use recurra_syntax::surface::{
    ItemKind, Label, Name, TypeDeclaration, TypeDefinition, TypeExpr, TypeKind, Variant,
};

use rustc_hash::FxHashSet;

use super::{Lowered, Lowerer, first, part};
use crate::scope::{Entity, Space};
use crate::tree::Node;

/// The types that the surface syntax has without a declaration.
const BUILT_IN: [&str; 8] = ["int", "bool", "unit", "char", "float", "string", "list", "exn"];

/// The declarations of one `type ... and ...`, and the records that its constructors hold inline.
#[derive(Default)]
struct Group {
    declarations: Vec<TypeDeclaration>,
    /// The variables of the declaration at hand.
    parameters: Vec<String>,
}

impl Lowerer {
    /// Lowers a type. What has no counterpart, such as an object type, is left to inference.
    pub(super) fn type_expr(&mut self, node: Node) -> Lowered<TypeExpr> {
        let node = node.bare();
        let kind = self.nested(node, |this| this.type_kind(node))?;
        Ok(TypeExpr::new(kind, node.span()))
    }

    /// Brings the `a b` of `type a b` into scope.
    pub(super) fn bind_abstract_types(&mut self, node: Node) {
        for name in node.all("type_constructor") {
            self.scope.bind(Space::Type, name.text(), Entity::TypeVariable);
        }
    }

    pub(super) fn type_definition(&mut self, node: Node) -> Lowered<()> {
        let recursive = node.child("nonrec").is_none();
        let mut declared = Vec::new();
        for binding in node.all("type_binding") {
            let name = part(binding, "name")?;
            if binding.child("+=").is_some() {
                self.extend_type(name, part(binding, "body")?)?;
                continue;
            }
            let flat = self.flat_name(Space::Type, name.text());
            if recursive {
                self.export(Space::Type, name.text(), Entity::Flat(flat.clone()));
            }
            declared.push((binding, name, flat));
        }
        let mut group = Group::default();
        for (binding, name, flat) in &declared {
            // A variable after the name is the right side of an abbreviation.
            let before_name = binding.all("type_variable").into_iter().filter(|it| it.span() < name.span());
            group.parameters = before_name.map(variable).collect();
            let definition = self.type_body(*binding, &mut group)?;
            group.declare(Name { text: flat.clone(), span: name.span() }, definition);
        }
        for (_, name, flat) in declared.into_iter().filter(|_| !recursive) {
            self.export(Space::Type, name.text(), Entity::Flat(flat));
        }
        self.emit(ItemKind::Types { recursive, declarations: group.declarations });
        Ok(())
    }

    /// Declares an exception, and returns its name and meaning for the caller to bind.
    pub(super) fn exception<'a>(&mut self, declaration: Node<'a>) -> Lowered<(&'a str, Entity)> {
        let name = first(declaration)?.text();
        if let Some(path) = declaration.child("constructor_path") {
            self.expect_exception(path);
            let same = self.constructor(path);
            return Ok((name, same.map_or_else(|no| Entity::Unknown(no.reason), |it| Entity::Flat(it.text))));
        }
        if declaration.child(":").is_some() {
            return Ok((name, gadt(name)));
        }
        let variant = self.exception_variant(declaration)?;
        let entity = Entity::Flat(variant.name.text.clone());
        self.emit(ItemKind::Exception(variant));
        Ok((name, entity))
    }

    /// The constructor of an exception, once the record that it holds inline is declared.
    pub(super) fn exception_variant(&mut self, declaration: Node) -> Lowered<Variant> {
        let mut group = Group::default();
        let variant = self.variant(declaration, &mut group)?;
        if !group.declarations.is_empty() {
            self.emit(ItemKind::Types { recursive: false, declarations: group.declarations });
        }
        Ok(variant)
    }

    fn type_kind(&mut self, node: Node) -> Lowered<TypeKind> {
        Ok(match node.kind() {
            "type_variable" if node.text() != "_" => TypeKind::Var(variable(node)),
            "type_constructor_path" => self.named_type(node, Vec::new()),
            "constructed_type" => {
                let mut parts = node.children();
                let path = parts.pop().unwrap_or(node);
                let arguments = self.type_exprs(parts)?;
                self.named_type(path, arguments)
            }
            "tuple_type" => TypeKind::Tuple(self.type_exprs(node.children())?),
            "function_type" => {
                let (mut label, mut domain) = (Label::None, part(node, "domain")?);
                if domain.kind() == "labeled_argument_type" {
                    let name = first(domain)?.text().to_owned();
                    label =
                        if domain.child("?").is_some() { Label::Optional(name) } else { Label::Named(name) };
                    domain = part(domain, "type")?;
                }
                TypeKind::Arrow(label, self.type_expr(domain)?, self.type_expr(part(node, "codomain")?)?)
            }
            "aliased_type" => std::mem::take(&mut *self.type_expr(part(node, "type")?)?.kind),
            _ => TypeKind::Any,
        })
    }

    fn type_exprs(&mut self, nodes: Vec<Node>) -> Lowered<Vec<TypeExpr>> {
        nodes.into_iter().map(|node| self.type_expr(node)).collect()
    }

    /// A type that is not declared keeps its spelling, and is abstract.
    fn named_type(&mut self, path: Node, arguments: Vec<TypeExpr>) -> TypeKind {
        let text = match self.find(Space::Type, path.qualifier(), path.name()) {
            Ok(Some(Entity::Flat(flat))) => flat,
            Ok(Some(Entity::TypeVariable)) => return TypeKind::Var(path.name().to_owned()),
            Ok(Some(_)) if path.qualifier().is_none() => return TypeKind::Any,
            _ => path.text().to_owned(),
        };
        TypeKind::Named(Name { text, span: path.span() }, arguments)
    }

    fn type_body(&mut self, binding: Node, group: &mut Group) -> Lowered<TypeDefinition> {
        let Some(body) = binding.field("body") else { return Ok(TypeDefinition::Abstract) };
        if let Some(synonym) = binding.field("synonym")
            && self.export_again(synonym, body)
        {
            return Ok(TypeDefinition::Alias(self.type_expr(synonym)?));
        }
        Ok(match body.kind() {
            "variant_declaration" => {
                let declarations = body.all("constructor_declaration");
                let generalised = declarations.iter().any(|declaration| declaration.child(":").is_some());
                let mut variants = Vec::new();
                for declaration in declarations {
                    let name = first(declaration)?.text();
                    if generalised {
                        self.export(Space::Constructor, name, gadt(name));
                    } else {
                        let variant = self.variant(declaration, group)?;
                        self.export(Space::Constructor, name, Entity::Flat(variant.name.text.clone()));
                        variants.push(variant);
                    }
                }
                if variants.is_empty() {
                    TypeDefinition::Abstract
                } else {
                    TypeDefinition::Variants(variants)
                }
            }
            "record_declaration" => self.record_declaration(body, false)?,
            ".." | "polymorphic_variant_type" | "object_type" | "package_type" => TypeDefinition::Abstract,
            _ => TypeDefinition::Alias(self.type_expr(body)?),
        })
    }

    /// For `type t = M.u = A | B`, exports `M.A` and `M.B`. It is false if `M.u` is not known.
    fn export_again(&mut self, synonym: Node, body: Node) -> bool {
        let path = synonym.child("type_constructor_path").unwrap_or(synonym);
        let declared =
            matches!(self.find(Space::Type, path.qualifier(), path.name()), Ok(Some(Entity::Flat(_))));
        if !declared && !BUILT_IN.contains(&path.text()) {
            return false;
        }
        let space = if body.kind() == "record_declaration" { Space::Field } else { Space::Constructor };
        for name in body.children().into_iter().filter_map(|member| first(member).ok()).map(Node::text) {
            if let Ok(Some(entity)) = self.find(space, path.qualifier(), name) {
                self.export(space, name, entity);
            }
        }
        true
    }

    fn variant(&mut self, declaration: Node, group: &mut Group) -> Lowered<Variant> {
        let (constructor, span) = (first(declaration)?, declaration.span());
        let name = Name { text: self.flat_name(Space::Constructor, constructor.text()), span };
        let argument = if let Some(record) = declaration.child("record_declaration") {
            let record_name = Name { text: self.flat_name(Space::Type, constructor.text()), span };
            let definition = self.record_declaration(record, true)?;
            group.declare(record_name.clone(), definition);
            let variables =
                group.parameters.iter().map(|name| TypeExpr::new(TypeKind::Var(name.clone()), span));
            Some(TypeExpr::new(TypeKind::Named(record_name, variables.collect()), span))
        } else {
            let mut fields = self.type_exprs(declaration.children().split_off(1))?;
            if fields.len() > 1 { Some(TypeExpr::new(TypeKind::Tuple(fields), span)) } else { fields.pop() }
        };
        let mentioned: FxHashSet<String> =
            declaration.descendants("type_variable").into_iter().map(variable).collect();
        if !group.parameters.iter().all(|parameter| mentioned.contains(parameter)) {
            self.loose.insert(name.text.clone(), argument.is_some());
        }
        Ok(Variant { name, argument })
    }

    /// The fields of an `inline` record are found by its constructor, so they shadow no others.
    fn record_declaration(&mut self, record: Node, inline: bool) -> Lowered<TypeDefinition> {
        let mut fields = Vec::new();
        for field in record.all("field_declaration") {
            let name = first(field)?.text();
            if field.child("mutable").is_some() {
                self.mutable_fields.insert(name.to_owned());
            }
            let flat = self.flat_name(Space::Field, name);
            if field.field("type").is_some_and(|ty| ty.kind() == "polymorphic_type") {
                let reason = format!("polymorphic fields are not supported (`{name}`)");
                self.export(Space::Field, name, Entity::Unknown(reason));
            } else if !inline || self.scope.get(Space::Field, name).is_none() {
                self.export(Space::Field, name, Entity::Flat(flat.clone()));
            }
            fields.push((Name { text: flat, span: field.span() }, self.type_expr(part(field, "type")?)?));
        }
        Ok(TypeDefinition::Record(fields))
    }

    /// `type t += A`, which for `exn` declares an exception.
    fn extend_type(&mut self, path: Node, body: Node) -> Lowered<()> {
        for declaration in body.all("constructor_declaration") {
            let (name, entity) = if path.text() == "exn" {
                self.exception(declaration)?
            } else {
                let name = first(declaration)?.text();
                (name, Entity::Unknown(format!("extensible variants are not supported (`{name}`)")))
            };
            // Another name may stand for `exn`.
            self.export_exception(name, entity);
        }
        Ok(())
    }
}

impl Group {
    fn declare(&mut self, name: Name, definition: TypeDefinition) {
        self.declarations.push(TypeDeclaration { name, parameters: self.parameters.clone(), definition });
    }
}

fn variable(node: Node) -> String {
    node.text().trim_start_matches('\'').trim().to_owned()
}

fn gadt(constructor: &str) -> Entity {
    Entity::Unknown(format!("generalised algebraic datatypes are not supported (`{constructor}`)"))
}
