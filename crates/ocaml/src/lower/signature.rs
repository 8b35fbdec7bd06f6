//! Signatures, of which only the names count: they decide what an `open` or an `include` brings into scope.

use std::rc::Rc;

use recurra_ir::deep;
use recurra_syntax::surface::ItemKind;

use super::Lowerer;
use super::module::MAX_MODULE_DEPTH;
use crate::builtin::{Builtin, STRICT_AND, STRICT_OR};
use crate::members::Members;
use crate::scope::{Entity, Space};
use crate::tree::Node;

impl Lowerer {
    /// Hides the members that the signature on `holder` leaves out. Abstract types stay transparent.
    pub(super) fn constrain(&mut self, members: Rc<Members>, holder: Node) -> Rc<Members> {
        let Some(written) = holder.field("module_type") else { return members };
        self.emit(ItemKind::Sealed);
        restrict(&members, self.signature(written).as_deref(), &mut { MAX_MODULE_DEPTH })
    }

    /// The names that a module type declares, if they are all known.
    pub(super) fn signature(&mut self, node: Node) -> Option<Rc<Members>> {
        let node = node.bare();
        deep(|| match node.kind() {
            "module_type_path" => match self.find(Space::Signature, node.qualifier(), node.name()) {
                Ok(Some(Entity::Module(members))) => Some(members),
                _ => None,
            },
            "module_type_constraint" => {
                let mut members = self.signature(node.field("module_type")?)?;
                node.children()
                    .into_iter()
                    .try_for_each(|constraint| substitute(constraint, &mut members))?;
                Some(members)
            }
            "module_type_of" => self.local_module(node.field("module")?).ok(),
            "signature" => self.scoped(|this| {
                let mut members = Members::default();
                node.children().into_iter().try_for_each(|item| this.specification(item, &mut members))?;
                Some(Rc::new(members))
            }),
            _ => None,
        })
    }

    fn specification(&mut self, item: Node, members: &mut Members) -> Option<()> {
        let mut pending = vec![item];
        while let Some(node) = pending.pop() {
            let name = || node.children().first().map_or("", |name| name.name());
            match node.kind() {
                _ if node.is_extension() => return None,
                "value_specification" => members.insert(Space::Value, name(), declared()),
                // Which primitive it is, the module says.
                "external" => members.insert(Space::Value, name(), Entity::Builtin(Builtin::Identity)),
                "constructor_declaration" => {
                    members.insert(Space::Constructor, name(), declared());
                    if item.kind() == "exception_definition"
                        || item.child("type_binding").is_some_and(|it| it.child("+=").is_some())
                    {
                        members.insert(Space::Exception, name(), declared());
                    }
                }
                "field_declaration" => members.insert(Space::Field, name(), declared()),
                "module_type_definition" => {
                    let inner = node.field("body").and_then(|inner| self.signature(inner));
                    self.specify(Space::Signature, node, inner, members);
                }
                "module_binding" => {
                    let inner = match node.field("body") {
                        Some(alias) => self.module_at(alias).ok(),
                        None if node.child("module_parameter").is_some() => None,
                        None => node.field("module_type").and_then(|inner| self.signature(inner)),
                    };
                    self.specify(Space::Module, node, inner, members);
                }
                "open_module_signature" => {
                    let opened = self.module_at(node.field("module")?).ok()?;
                    self.scope.open(opened);
                }
                "include_module_type" => {
                    let included = self.signature(node.field("module_type")?)?;
                    members.include(&included);
                    self.scope.open(included);
                }
                "type_binding" if node.child(":=").is_some() => {}
                "type_binding" => {
                    members.insert(Space::Type, node.field("name")?.name(), declared());
                    pending.extend(node.field("body"));
                }
                "item_attribute" | "floating_attribute" => {}
                _ => pending.extend(node.children().into_iter().rev()),
            }
        }
        Some(())
    }

    /// Declares a module or a module type for the rest of a signature. With `:=` it is no member.
    fn specify(&mut self, space: Space, node: Node, inner: Option<Rc<Members>>, members: &mut Members) {
        let name = node.children().first().map_or("", |name| name.name());
        let entity = inner.map_or_else(declared, Entity::Module);
        if node.child(":=").is_none() {
            members.insert(space, name, entity.clone());
        }
        self.scope.bind(space, name, entity);
    }
}

/// A member of a signature of which nothing more is known.
fn declared() -> Entity {
    Entity::Unknown(String::new())
}

/// Applies one clause of `S with ...`. With `:=` it removes a member, and a module's `=` may add to that module.
fn substitute(constraint: Node, members: &mut Rc<Members>) -> Option<()> {
    let (space, path) = match constraint.kind() {
        "constrain_type" => (Space::Type, constraint.child("type_constructor_path")?),
        "constrain_module" => (Space::Module, constraint.child("module_path")?),
        "constrain_module_type" => (Space::Signature, constraint.child("module_type_path")?),
        _ => return Some(()),
    };
    match (space, path.qualifier(), constraint.child(":=")) {
        (_, None, Some(_)) => Rc::make_mut(members).remove(space, path.name()),
        (Space::Type, ..) => {}
        (Space::Module, None, None) => Rc::make_mut(members).insert(space, path.name(), declared()),
        _ => return None,
    }
    Some(())
}

/// The members that `signature` names. One that is not known may hide any of them. Shared signatures can describe
/// exponentially many inner modules, so only `budget` of those are restricted.
fn restrict(members: &Members, signature: Option<&Members>, budget: &mut usize) -> Rc<Members> {
    let mut kept = Members::default();
    for (space, name, specified) in signature.unwrap_or(members).entries() {
        let Some(member) = members.get(space, name) else { continue };
        let is_sure = signature.is_some() && !matches!(specified, Entity::Perhaps(_));
        let entity = match (member.surely(), signature.map(|_| specified.surely())) {
            (Entity::Module(_), _) if space == Space::Module && *budget == 0 => {
                Entity::Unknown(format!("the signature around `{name}` has too many modules"))
            }
            (Entity::Module(inner), specified) if space == Space::Module => {
                *budget -= 1;
                let specified =
                    if let Some(Entity::Module(specified)) = specified { Some(&**specified) } else { None };
                Entity::Module(restrict(inner, specified, budget))
            }
            // Only as an `external` does `&&` skip its second operand, and is `x |> f` the same as `f x`.
            (entity, Some(Entity::Builtin(_))) => entity.clone(),
            (Entity::Builtin(Builtin::And), Some(_)) => Entity::Flat(STRICT_AND.into()),
            (Entity::Builtin(Builtin::Or), Some(_)) => Entity::Flat(STRICT_OR.into()),
            (Entity::Builtin(Builtin::And | Builtin::Or | Builtin::Pipe | Builtin::At), _) => {
                Entity::Unknown("a signature may change when this computes its operands".into())
            }
            (entity, _) => entity.clone(),
        };
        kept.insert(space, name, if is_sure { entity } else { Entity::Perhaps(Box::new(entity)) });
    }
    Rc::new(kept)
}
