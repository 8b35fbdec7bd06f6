//! Programs: the tables of types, binders, nodes and definitions.

use std::ops::Index;

use recurra_ir::{BaseType, Interface, Span};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Computation, Value};

/// A program of call-by-push-value. Index it with an id: `program[value]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Program {
    /// What code outside the program pays for each argument that it passes to a definition.
    #[serde(default)]
    pub application_cost: u64,
    /// What each component charges in a tuple of computations that code outside the program passes.
    #[serde(default)]
    pub projection_cost: u64,
    /// The names of the unknown constants.
    #[serde(default)]
    pub params: Vec<String>,
    /// Value types and computation types, parts first.
    pub types: Vec<Type>,
    /// The datatypes.
    #[serde(default)]
    pub datatypes: Vec<Datatype>,
    /// The value type of exceptions, if a computation raises or handles one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exception: Option<TypeId>,
    /// The variables. Each is bound by one node or definition.
    pub binders: Vec<Binder>,
    /// Values and computations, children before parents.
    pub nodes: Vec<Node>,
    /// The top-level definitions. Each is in scope in all of them.
    pub definitions: Vec<Definition>,
}

/// A value type, or one of the last three, which are computation types.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    /// A type without parts.
    Base(BaseType),
    /// A type variable that monomorphisation left over. It has no size.
    Opaque,
    /// `A1 * A2`, a tuple of values.
    Product(Vec<TypeId>),
    /// `A list`.
    List(TypeId),
    /// A datatype.
    Data(DatatypeId),
    /// `U B`, a suspended computation.
    Thunk(TypeId),
    /// `F A`, a computation that returns a value.
    Returns(TypeId),
    /// `B1 & B2`, a tuple of computations, of which one is run.
    With(Vec<TypeId>),
    /// `A -> B`, a computation that takes a value.
    Arrow(TypeId, TypeId),
}

impl Type {
    /// Whether this is a value type.
    pub fn is_value(&self) -> bool {
        !matches!(self, Type::Returns(_) | Type::With(_) | Type::Arrow(..))
    }
}

/// A monomorphic datatype. Comparisons put constructors without fields first, and otherwise follow this order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Datatype {
    /// What the user calls it.
    pub name: String,
    /// Its alternatives.
    pub constructors: Vec<Constructor>,
}

/// One alternative of a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Constructor {
    /// What the user calls it.
    pub name: String,
    /// The value types of its fields.
    #[serde(default)]
    pub fields: Vec<TypeId>,
}

/// A variable. It stands for a value.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Binder {
    /// What the user calls it; empty if a translation made it up.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Its value type.
    #[serde(rename = "type")]
    pub ty: TypeId,
}

/// A term with its place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Node {
    /// The term.
    #[serde(flatten)]
    pub term: Term,
    /// The code that it comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// A term of either sort.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Term {
    /// Something that is.
    Value(Value),
    /// Something that does.
    Computation(Computation),
}

/// A top-level definition.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Definition {
    /// How the user sees it. Without one, it is reported under its binder's name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub interface: Option<Interface>,
    /// The variable that names it.
    pub binder: BinderId,
    /// What it stands for.
    pub body: Body,
}

/// What a definition stands for. Naming one is free.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Body {
    /// A value.
    Value(ValueId),
    /// What a computation returns. It is run when first needed, and its charges are not counted.
    Run(ComputationId),
    /// A function given by its potential alone, as a value of its size type. The size type of `U (A -> F B)`
    /// is `U (size A -> F (nat * size B))`, the cost first; that of a tuple is the tuple of size types; that
    /// of any other is `nat`.
    Assumed(ValueId),
    /// Code that could not be read. It cannot be run, and whatever uses it has no bound.
    Unsupported {
        /// Why not.
        reason: String,
        /// The construct at fault.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        span: Option<Span>,
    },
}

macro_rules! id {
    ($(#[$doc:meta])* $id:ident, $item:ty, |$program:ident, $index:ident| $lookup:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        pub struct $id(pub u32);

        impl $id {
            /// The position in its table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                let ($program, $index) = (self, id.index());
                $lookup
            }
        }
    };
}

id! {
    /// A position in `types`.
    TypeId, Type, |program, index| &program.types[index]
}

id! {
    /// A position in `datatypes`.
    DatatypeId, Datatype, |program, index| &program.datatypes[index]
}

id! {
    /// A position in `binders`.
    BinderId, Binder, |program, index| &program.binders[index]
}

id! {
    /// The position of a value in `nodes`.
    ValueId, Value, |program, index| match &program.nodes[index].term {
        Term::Value(value) => value,
        Term::Computation(_) => panic!("node {index} is not a value, so the program is not valid"),
    }
}

id! {
    /// The position of a computation in `nodes`.
    ComputationId, Computation, |program, index| match &program.nodes[index].term {
        Term::Computation(computation) => computation,
        Term::Value(_) => panic!("node {index} is not a computation, so the program is not valid"),
    }
}
