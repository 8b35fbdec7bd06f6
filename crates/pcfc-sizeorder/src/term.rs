//! Terms, and the two ways to go through their parts.

use recurra_ir::{Comparison, Literal, Nat, Prim};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{BinderId, DatatypeId, NodeId, TypeId};

/// A term. Evaluation is by name. The forms from `Compare` on arise only under relational sizes.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    /// A variable, local or top-level.
    Var(BinderId),
    /// A literal.
    Literal(Literal),
    /// An unknown natural, by its position in `params`.
    Param(usize),
    /// A constant cost.
    Cost(Nat),
    /// The sum of two costs. The left one is paid first.
    Plus(NodeId, NodeId),
    /// A natural, taken as a cost. Assumed functions use it.
    CostOf(NodeId),
    /// A primitive operation.
    Prim(Prim, Vec<NodeId>),
    /// `M - k` for a literal `k`. Substitution never makes one.
    SubtractBy(NodeId, Nat),
    /// `M / k` for a literal `k`. Substitution never makes one.
    DivideBy(NodeId, Nat),
    /// `ifz N then P else Q`. Above zero, the paper's model takes the join of both branches.
    IfZero(NodeId, NodeId, NodeId),
    /// A tuple.
    Tuple(Vec<NodeId>),
    /// A component of a tuple, counted from 0.
    Project(usize, NodeId),
    /// A function.
    Lambda(BinderId, NodeId),
    /// An application.
    Apply(NodeId, NodeId),
    /// A fixed point. `fix x. x` is infinity.
    Fix(BinderId, NodeId),
    /// `let x = M in N`, which means `N[M/x]`.
    Let(BinderId, NodeId, NodeId),
    /// Simultaneous fixed points, and the term that uses them.
    LetRec(Vec<(BinderId, NodeId)>, NodeId),
    /// A comparison of two values of one type.
    Compare(Comparison, NodeId, NodeId),
    /// Their order, as the integer -1, 0 or 1.
    Order(NodeId, NodeId),
    /// `if B then P else Q` on a truth value.
    If(NodeId, NodeId, NodeId),
    /// The empty list with elements of this type.
    Nil(TypeId),
    /// A head and a tail.
    Cons(NodeId, NodeId),
    /// A match on a list.
    ListCase {
        /// The list.
        list: NodeId,
        /// The result if it is empty.
        nil: NodeId,
        /// Its head, in `cons`.
        head: BinderId,
        /// Its tail, in `cons`.
        tail: BinderId,
        /// The result otherwise.
        cons: NodeId,
    },
    /// A datatype, the position of one of its constructors, and the fields.
    Construct(DatatypeId, usize, Vec<NodeId>),
    /// A match on a datatype.
    Case {
        /// The value.
        scrutinee: NodeId,
        /// At most one arm for each constructor.
        arms: Vec<Arm>,
        /// The result for the constructors without an arm.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        default: Option<NodeId>,
    },
    /// The complexity, of the given type, whose cost is 0 and whose potential is "raised this exception".
    /// At a function or a tuple of complexities, every result and component is that.
    Raise(NodeId, TypeId),
    /// As `Raise`, for a match that misses. No handler catches it.
    Fail(TypeId),
    /// Tests whether a potential was returned or raised. What is not handled passes on, as by `Raise` or `Fail`.
    Outcome {
        /// The second part of a complexity.
        potential: NodeId,
        /// What was returned, in `returned`.
        binder: BinderId,
        /// The result if it was returned.
        returned: NodeId,
        /// The result if it was raised.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        handler: Option<Handler>,
    },
}

/// One arm of a match on a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct Arm {
    /// The position of the constructor.
    pub constructor: usize,
    /// One variable for each field.
    #[serde(default)]
    pub fields: Vec<BinderId>,
    /// The result.
    pub body: NodeId,
}

/// What is done with an exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
pub struct Handler {
    /// The exception, in `body`.
    pub binder: BinderId,
    /// The result.
    pub body: NodeId,
}

impl Term {
    /// Calls `visit` on each child in order, with the variables that the term binds in that child.
    pub fn for_each_child(&self, mut visit: impl FnMut(NodeId, &[BinderId])) {
        let mut plain = |children: &[NodeId]| children.iter().for_each(|child| visit(*child, &[]));
        match self {
            Term::Var(_)
            | Term::Literal(_)
            | Term::Param(_)
            | Term::Cost(_)
            | Term::Nil(_)
            | Term::Fail(_) => {}
            Term::CostOf(a)
            | Term::SubtractBy(a, _)
            | Term::DivideBy(a, _)
            | Term::Project(_, a)
            | Term::Raise(a, _) => plain(&[*a]),
            Term::Plus(a, b)
            | Term::Apply(a, b)
            | Term::Compare(_, a, b)
            | Term::Order(a, b)
            | Term::Cons(a, b) => plain(&[*a, *b]),
            Term::IfZero(a, b, c) | Term::If(a, b, c) => plain(&[*a, *b, *c]),
            Term::Prim(_, parts) | Term::Tuple(parts) | Term::Construct(_, _, parts) => plain(parts),
            Term::Lambda(binder, body) | Term::Fix(binder, body) => visit(*body, &[*binder]),
            Term::Let(binder, bound, body) => {
                visit(*bound, &[]);
                visit(*body, &[*binder]);
            }
            Term::LetRec(bindings, body) => {
                let binders: Vec<BinderId> = bindings.iter().map(|(binder, _)| *binder).collect();
                bindings.iter().for_each(|(_, bound)| visit(*bound, &binders));
                visit(*body, &binders);
            }
            Term::ListCase { list, nil, head, tail, cons } => {
                plain(&[*list, *nil]);
                visit(*cons, &[*head, *tail]);
            }
            Term::Case { scrutinee, arms, default } => {
                visit(*scrutinee, &[]);
                arms.iter().for_each(|arm| visit(arm.body, &arm.fields));
                default.iter().for_each(|body| visit(*body, &[]));
            }
            Term::Outcome { potential, binder, returned, handler } => {
                visit(*potential, &[]);
                visit(*returned, &[*binder]);
                handler.iter().for_each(|handler| visit(handler.body, &[handler.binder]));
            }
        }
    }

    /// The children, in the order of [`Term::for_each_child`], to be replaced.
    pub fn children_mut(&mut self) -> Vec<&mut NodeId> {
        match self {
            Term::Var(_)
            | Term::Literal(_)
            | Term::Param(_)
            | Term::Cost(_)
            | Term::Nil(_)
            | Term::Fail(_) => Vec::new(),
            Term::CostOf(a)
            | Term::SubtractBy(a, _)
            | Term::DivideBy(a, _)
            | Term::Project(_, a)
            | Term::Raise(a, _)
            | Term::Lambda(_, a)
            | Term::Fix(_, a) => vec![a],
            Term::Plus(a, b)
            | Term::Apply(a, b)
            | Term::Compare(_, a, b)
            | Term::Order(a, b)
            | Term::Cons(a, b)
            | Term::Let(_, a, b) => vec![a, b],
            Term::IfZero(a, b, c) | Term::If(a, b, c) | Term::ListCase { list: a, nil: b, cons: c, .. } => {
                vec![a, b, c]
            }
            Term::Prim(_, parts) | Term::Tuple(parts) | Term::Construct(_, _, parts) => {
                parts.iter_mut().collect()
            }
            Term::LetRec(bindings, body) => {
                bindings.iter_mut().map(|(_, bound)| bound).chain([body]).collect()
            }
            Term::Case { scrutinee, arms, default } => [scrutinee]
                .into_iter()
                .chain(arms.iter_mut().map(|arm| &mut arm.body))
                .chain(default)
                .collect(),
            Term::Outcome { potential, returned, handler, .. } => {
                [potential, returned].into_iter().chain(handler.iter_mut().map(|it| &mut it.body)).collect()
            }
        }
    }

    /// The variables that the term binds, to be renamed.
    pub fn binders_mut(&mut self) -> Vec<&mut BinderId> {
        match self {
            Term::Lambda(binder, _) | Term::Fix(binder, _) | Term::Let(binder, _, _) => vec![binder],
            Term::LetRec(bindings, _) => bindings.iter_mut().map(|(binder, _)| binder).collect(),
            Term::ListCase { head, tail, .. } => vec![head, tail],
            Term::Case { arms, .. } => arms.iter_mut().flat_map(|arm| &mut arm.fields).collect(),
            Term::Outcome { binder, handler, .. } => {
                [binder].into_iter().chain(handler.iter_mut().map(|it| &mut it.binder)).collect()
            }
            _ => Vec::new(),
        }
    }
}
