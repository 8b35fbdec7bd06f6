//! A file's own `Raml.tick`, which lets it compile without RaML. It is still the tick.

use std::rc::Rc;

use recurra_syntax::surface::{Expr, ExprKind};

use super::Lowerer;
use super::order::is_atom;
use crate::builtin::Builtin;
use crate::members::Members;
use crate::scope::{Entity, Space};

pub(super) const MODULE: &str = "Raml";
pub(super) const TICK: &str = "tick";

impl Lowerer {
    /// What the value `entity` means as a stub. One that does work of its own is called after the tick. One that
    /// cannot be analysed, as when it adds to a counter, is taken to do no more than count.
    pub(super) fn as_tick(&self, entity: Entity) -> Entity {
        match entity {
            Entity::Flat(flat) if !self.idle.contains(&flat) && !self.refused.contains_key(&flat) => {
                Entity::Stub(flat)
            }
            Entity::Perhaps(inner) => Entity::Perhaps(Box::new(self.as_tick(*inner))),
            stub @ Entity::Stub(_) => stub,
            _ => Entity::Builtin(Builtin::Tick),
        }
    }

    /// The members of a module once it has this name.
    pub(super) fn bound_as(&self, name: &str, mut members: Rc<Members>) -> Rc<Members> {
        if let Some(stub) = members.get(Space::Value, TICK).filter(|_| name == MODULE).cloned() {
            Rc::make_mut(&mut members).insert(Space::Value, TICK, self.as_tick(stub));
        }
        members
    }
}

/// Whether a definition is a function that returns at once, such as `fun _ -> ()` or `ignore`.
pub(super) fn is_idle(mut value: &Expr) -> bool {
    let mut is_function = false;
    loop {
        value = match &*value.kind {
            ExprKind::Annotated(inner, _) => inner,
            ExprKind::Fun(_, body) => {
                is_function = true;
                body
            }
            ExprKind::Match(subject, cases)
                if is_atom(subject) && cases.len() == 1 && cases[0].guard.is_none() =>
            {
                &cases[0].body
            }
            kind => return is_function && matches!(kind, ExprKind::Literal(_)),
        };
    }
}
