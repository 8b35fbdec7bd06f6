//! The terms of the typed IR.

use recurra_ir::{Comparison, Literal, Nat, Prim};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{BinderId, DefinitionId, NodeId};

/// One step of a program. Operands are evaluated from left to right, and a term is free unless it names
/// the event that it costs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs, reason = "each variant's comment describes its fields")]
pub enum Term {
    /// A local variable.
    Var(BinderId),
    /// A top-level definition: by value its value, by name its text.
    Global(DefinitionId),
    /// The unknown natural at this index of `params`. It occurs only in an assumed function's potential.
    Param(u32),
    /// A constant.
    Literal(Literal),
    /// An operation on base types.
    Prim { prim: Prim, operands: Vec<NodeId> },
    /// A structural comparison. It costs one `compare`, unless it is `free` because it tests a pattern.
    Compare {
        comparison: Comparison,
        left: NodeId,
        right: NodeId,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        free: bool,
    },
    /// OCaml's `compare`: the integer -1, 0 or 1. It costs one `compare`.
    Order { left: NodeId, right: NodeId },
    /// Two or more components. By name they stay unevaluated.
    Tuple(Vec<NodeId>),
    /// `fst` (index 0) or `snd` (index 1) of a pair. It costs one `project`.
    Project { index: u32, pair: NodeId },
    /// A tuple pattern, which names every component.
    Split { tuple: NodeId, binders: Vec<BinderId>, body: NodeId },
    /// `[a; b; c]`, or `[]`. Each element costs one `construct`, once all of them are evaluated.
    List(Vec<NodeId>),
    /// `head :: tail`. It costs one `construct`.
    Cons { head: NodeId, tail: NodeId },
    /// `match list with [] -> nil | head :: tail -> cons`.
    MatchList { list: NodeId, nil: NodeId, head: BinderId, tail: BinderId, cons: NodeId },
    /// The constructor at this index of the node's datatype. It costs one `construct` if it has fields.
    Construct {
        constructor: u32,
        #[serde(default)]
        fields: Vec<NodeId>,
    },
    /// A test of a datatype's constructor. Each has at most one arm, and `default` takes the others.
    Match {
        scrutinee: NodeId,
        arms: Vec<Arm>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        default: Option<NodeId>,
    },
    /// The paper's `if`, on a natural.
    Ifz { test: NodeId, zero: NodeId, positive: NodeId },
    /// `if` on a boolean.
    If { test: NodeId, yes: NodeId, no: NodeId },
    /// `fun parameter -> body`.
    Lambda { parameter: BinderId, body: NodeId },
    /// An application. It costs one `apply`, after the function and (by value) the argument are evaluated.
    Apply { function: NodeId, argument: NodeId },
    /// `rec function parameter -> body`, by value only.
    Rec { function: BinderId, parameter: BinderId, body: NodeId },
    /// `fix binder -> body`, by name only. Each unfolding costs one `unfold`.
    Fix { binder: BinderId, body: NodeId },
    /// `let x = a and y = b in body`; by name the values stay unevaluated. Unless it is `free`, it costs
    /// one `let`, before the values are evaluated.
    Let {
        bindings: Vec<Binding>,
        body: NodeId,
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        free: bool,
    },
    /// `let rec f = fun ... and g = fun ... in body`, by value only. Each value is a `Lambda`. It costs one `let`.
    LetRec { bindings: Vec<Binding>, body: NodeId },
    /// Evaluates `value` once and names the result, under either strategy: the subject of a match, or the
    /// left of `;`. By name the value has a base type.
    Bind { binder: BinderId, value: NodeId, body: NodeId },
    /// A match arm that `body` reaches from several places. `label` has the arm's type, and is named only by a
    /// `Jump` in tail position of `body`, under no function and no `try`.
    Join { label: BinderId, parameters: Vec<BinderId>, arm: NodeId, body: NodeId },
    /// Goes on with the arm of a `Join`, whose parameters stand for these variables.
    Jump { label: BinderId, arguments: Vec<BinderId> },
    /// `()`, at the cost of this many `tick`s.
    Tick(Nat),
    /// Raises a value of the datatype `exn`.
    Raise(NodeId),
    /// `try body with binder -> handler`.
    Try { body: NodeId, binder: BinderId, handler: NodeId },
    /// A match that has no case for its value. The run stops, and no `try` catches it.
    Fail,
}

/// One arm of a [`Term::Match`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Arm {
    /// The constructor's index in its datatype.
    pub constructor: u32,
    /// A name for each field.
    #[serde(default)]
    pub binders: Vec<BinderId>,
    /// The result.
    pub body: NodeId,
}

/// One name of a `let`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Binding {
    /// The name.
    pub binder: BinderId,
    /// What it stands for.
    pub value: NodeId,
}

/// Collects the subterms of a `&Term` or a `&mut Term`.
macro_rules! children {
    ($term:expr) => {
        match $term {
            Term::Var(_) | Term::Global(_) | Term::Param(_) | Term::Literal(_) => Vec::new(),
            Term::Jump { .. } | Term::Tick(_) | Term::Fail => Vec::new(),
            Term::Prim { operands: parts, .. }
            | Term::Tuple(parts)
            | Term::List(parts)
            | Term::Construct { fields: parts, .. } => parts.into_iter().collect(),
            Term::Project { pair: only, .. }
            | Term::Lambda { body: only, .. }
            | Term::Rec { body: only, .. }
            | Term::Fix { body: only, .. }
            | Term::Raise(only) => vec![only],
            Term::Compare { left: a, right: b, .. }
            | Term::Order { left: a, right: b }
            | Term::Split { tuple: a, body: b, .. }
            | Term::Cons { head: a, tail: b }
            | Term::Apply { function: a, argument: b }
            | Term::Bind { value: a, body: b, .. }
            | Term::Join { arm: a, body: b, .. }
            | Term::Try { body: a, handler: b, .. } => vec![a, b],
            Term::MatchList { list: a, nil: b, cons: c, .. }
            | Term::Ifz { test: a, zero: b, positive: c }
            | Term::If { test: a, yes: b, no: c } => vec![a, b, c],
            Term::Match { scrutinee, arms, default } => {
                let bodies = arms.into_iter().map(|Arm { body, .. }| body);
                [scrutinee].into_iter().chain(bodies).chain(default).collect()
            }
            Term::Let { bindings, body, .. } | Term::LetRec { bindings, body } => {
                bindings.into_iter().map(|Binding { value, .. }| value).chain([body]).collect()
            }
        }
    };
}

/// Collects the variables that a `&Term` or a `&mut Term` binds.
macro_rules! binders {
    ($term:expr) => {
        match $term {
            Term::Split { binders, .. } => binders.into_iter().collect(),
            Term::MatchList { head: a, tail: b, .. } | Term::Rec { function: a, parameter: b, .. } => {
                vec![a, b]
            }
            Term::Match { arms, .. } => arms.into_iter().flat_map(|Arm { binders, .. }| binders).collect(),
            Term::Lambda { parameter: binder, .. }
            | Term::Fix { binder, .. }
            | Term::Bind { binder, .. }
            | Term::Try { binder, .. } => vec![binder],
            Term::Let { bindings, .. } | Term::LetRec { bindings, .. } => {
                bindings.into_iter().map(|Binding { binder, .. }| binder).collect()
            }
            Term::Join { label, parameters, .. } => [label].into_iter().chain(parameters).collect(),
            _ => Vec::new(),
        }
    };
}

impl Term {
    /// The term's direct subterms.
    pub fn children(&self) -> Vec<NodeId> {
        let children: Vec<&NodeId> = children!(self);
        children.into_iter().copied().collect()
    }

    pub(crate) fn children_mut(&mut self) -> Vec<&mut NodeId> {
        children!(self)
    }

    /// The variables that the term itself binds. A `Join` has its label first.
    pub fn binders(&self) -> Vec<BinderId> {
        let binders: Vec<&BinderId> = binders!(self);
        binders.into_iter().copied().collect()
    }

    pub(crate) fn binders_mut(&mut self) -> Vec<&mut BinderId> {
        binders!(self)
    }
}
