//! The two sorts of term.

use recurra_ir::{Comparison, Literal, Nat, Prim};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{BinderId, ComputationId, DatatypeId, TypeId, ValueId};

/// A value. It costs nothing and has no effect.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Value {
    /// A variable, local or top-level.
    Var(BinderId),
    /// A literal.
    Literal(Literal),
    /// An unknown natural, by its position in `params`.
    Param(usize),
    /// `(V1, V2)`.
    Tuple(Vec<ValueId>),
    /// `thunk M`.
    Thunk(ComputationId),
    /// The empty list with elements of this type.
    Nil(TypeId),
    /// A head and a tail.
    Cons(ValueId, ValueId),
    /// A datatype, the position of one of its constructors, and the fields.
    Construct(DatatypeId, usize, Vec<ValueId>),
}

/// A computation. Only `Charge` costs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
#[allow(missing_docs, reason = "each variant's comment shows its fields")]
pub enum Computation {
    /// `return V`.
    Return(ValueId),
    /// `binder <- first; body`.
    Bind { binder: BinderId, first: ComputationId, body: ComputationId },
    /// `force V`.
    Force(ValueId),
    /// `fun binder -> body`.
    Lambda { binder: BinderId, body: ComputationId },
    /// `function argument`.
    Apply { function: ComputationId, argument: ValueId },
    /// `<M1, M2>`.
    Tuple(Vec<ComputationId>),
    /// The component of `tuple` at `index`, counted from 0.
    Project { index: usize, tuple: ComputationId },
    /// `split tuple as (binders) in body`.
    Split { tuple: ValueId, binders: Vec<BinderId>, body: ComputationId },
    /// `fix binder -> body`, where `binder` is a thunk of the whole.
    Fix { binder: BinderId, body: ComputationId },
    /// `charge cost; body`. The node's span is the cause of the cost.
    Charge {
        #[serde(default = "one")]
        cost: Nat,
        body: ComputationId,
    },
    /// `calc binder = operation (operands) in body`.
    Calc { binder: BinderId, operation: Operation, operands: Vec<ValueId>, body: ComputationId },
    /// `ifz test then zero else positive`.
    IfZero { test: ValueId, zero: ComputationId, positive: ComputationId },
    /// `if test then yes else no`, on a truth value.
    If { test: ValueId, yes: ComputationId, no: ComputationId },
    /// `match list with [] -> nil | head :: tail -> cons`.
    ListCase { list: ValueId, nil: ComputationId, head: BinderId, tail: BinderId, cons: ComputationId },
    /// A match on a datatype. A constructor has at most one arm, and `default` takes the others.
    Case {
        scrutinee: ValueId,
        arms: Vec<Arm>,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        default: Option<ComputationId>,
    },
    /// `let binder = value in body`.
    Let { binder: BinderId, value: ValueId, body: ComputationId },
    /// Simultaneous fixed points, for `body` to use. Each variable is a thunk of its computation.
    LetRec { bindings: Vec<(BinderId, ComputationId)>, body: ComputationId },
    /// `raise exception`, at any computation type.
    Raise {
        exception: ValueId,
        #[serde(rename = "type")]
        ty: TypeId,
    },
    /// As `Bind`, but if `first` raises, `handler` runs in place of `body`, with the `exception`.
    Try {
        binder: BinderId,
        first: ComputationId,
        body: ComputationId,
        exception: BinderId,
        handler: ComputationId,
    },
    /// A match that misses, at this computation type. The run stops, and no handler catches it.
    Fail(TypeId),
}

/// What a `calc` works out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    /// An operation on base types.
    Prim(Prim),
    /// A comparison of two values of one type.
    Compare(Comparison),
    /// Their order, as the integer -1, 0 or 1.
    Order,
}

/// One arm of a match on a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Arm {
    /// The constructor's position in its datatype.
    pub constructor: usize,
    /// The variables for its fields.
    #[serde(default)]
    pub fields: Vec<BinderId>,
    /// What runs.
    pub body: ComputationId,
}

fn one() -> Nat {
    Nat::from(1)
}
