//! Programs: the tables of types, binders, nodes and definitions.

use std::ops::Index;

use recurra_ir::{BaseType, Interface, Span};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::Term;

/// A program of PCF with costs.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Program {
    /// What the potentials say about data.
    pub sizes: Sizes,
    /// What a caller pays for each argument, beyond what the function's term says.
    #[serde(default)]
    pub application_cost: u64,
    /// What each use of a component costs, in a pair of values that a caller passes by name.
    #[serde(default)]
    pub projection_cost: u64,
    /// The names of the unknown constants.
    #[serde(default)]
    pub params: Vec<String>,
    /// The types, parts first and each once, so that equal types have equal indices.
    pub types: Vec<Type>,
    /// The datatypes.
    #[serde(default)]
    pub datatypes: Vec<Datatype>,
    /// The type of exceptions, if a term raises or handles one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exception: Option<TypeId>,
    /// The variables. Each is bound by one node or definition.
    pub binders: Vec<Binder>,
    /// The terms, children before parents.
    pub nodes: Vec<Node>,
    /// The top-level definitions. Each is in scope in all of them.
    pub definitions: Vec<Definition>,
}

/// What the potential of a value is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Sizes {
    /// An upper bound on a natural or on the length of a list. Other data has no size.
    Paper,
    /// The value itself, which a model measures later.
    #[default]
    Relational,
}

/// A type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    /// Costs.
    Cost,
    /// A type without parts.
    Base(BaseType),
    /// A type variable that monomorphisation left over.
    Opaque(u32),
    /// A lazy tuple. A pair whose first part is `Cost` is a complexity: a cost and a potential.
    Product(Vec<TypeId>),
    /// A function.
    Arrow(TypeId, TypeId),
    /// A list.
    List(TypeId),
    /// A datatype.
    Data(DatatypeId),
}

/// A monomorphic datatype.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Datatype {
    /// Its name in the source.
    pub name: String,
    /// Its constructors, in the order of their declaration.
    pub constructors: Vec<Constructor>,
}

/// One constructor of a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Constructor {
    /// Its name in the source.
    pub name: String,
    /// The types of its fields.
    #[serde(default)]
    pub fields: Vec<TypeId>,
}

/// A variable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Binder {
    /// Its name in the source; empty if a translation made it up.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub name: String,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: TypeId,
    /// Under the paper's sizes, the type that it has under relational ones. This tells a length from a number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<TypeId>,
}

/// A term with its type and place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Node {
    /// The term.
    pub term: Term,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: TypeId,
    /// The code that it comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// A top-level definition: the potential of a value of the source program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Definition {
    /// How the user sees it.
    pub interface: Interface,
    /// The variable that names it.
    pub binder: BinderId,
    /// What it stands for.
    pub body: Body,
}

/// What a definition stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Body {
    /// A term of the binder's type.
    Term(NodeId),
    /// An assumed function, as a term from the paper's sizes to a cost and the paper's sizes. Under those
    /// sizes it has the binder's type.
    Assumed(NodeId),
    /// Code that could not be read. Whatever uses it has no bound.
    Unsupported {
        /// Why not.
        reason: String,
        /// The construct at fault.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        span: Option<Span>,
    },
}

impl Body {
    /// The term, unless the definition is unsupported.
    pub fn node(&self) -> Option<NodeId> {
        match self {
            Body::Term(node) | Body::Assumed(node) => Some(*node),
            Body::Unsupported { .. } => None,
        }
    }
}

macro_rules! ids {
    ($($id:ident => $table:ident: $item:ty;)*) => {$(
        #[doc = concat!("A position in the table `", stringify!($table), "`.")]
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        pub struct $id(pub u32);

        impl $id {
            /// The position.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Program {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$table[id.index()]
            }
        }
    )*};
}

ids! {
    TypeId => types: Type;
    DatatypeId => datatypes: Datatype;
    BinderId => binders: Binder;
    NodeId => nodes: Node;
}

impl Program {
    /// The type of the potential, if `ty` is a complexity `cost * potential`.
    pub fn potential_of(&self, ty: TypeId) -> Option<TypeId> {
        match &self[ty] {
            Type::Product(parts) if parts.len() == 2 && self[parts[0]] == Type::Cost => Some(parts[1]),
            _ => None,
        }
    }
}
