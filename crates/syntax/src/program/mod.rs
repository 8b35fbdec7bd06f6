//! The typed, monomorphic, match-compiled PCF IR.

mod builder;
mod print;
mod term;
mod types;
mod typing;
mod validate;

use std::ops::{Index, Range};

use recurra_ir::{BaseType, Document, Interface, IrError, Span};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use builder::Builder;
pub use term::{Arm, Binding, Term};

/// A whole program, as flat tables. Index it with an id: `program[node].term`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[non_exhaustive]
pub struct Program {
    /// How arguments are passed.
    #[serde(default)]
    pub strategy: Strategy,
    /// The names of the unknown constants.
    #[serde(default)]
    pub params: Vec<String>,
    /// Parts come before wholes and no type is listed twice, so equal types have equal ids.
    pub types: Vec<Type>,
    /// One entry for each use of a declared type at different arguments.
    #[serde(default)]
    pub datatypes: Vec<Datatype>,
    /// The datatype of exceptions, if the program has any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub exn: Option<DatatypeId>,
    /// Every variable. Each is bound in one place.
    #[serde(default)]
    pub binders: Vec<Binder>,
    /// Children come before parents, and a node has at most one parent.
    pub nodes: Vec<Node>,
    /// A definition names earlier ones, or those of its own recursive [`Group`].
    pub definitions: Vec<Definition>,
    /// The assumed definitions that stand for operations. Applying one is no event.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub operations: Vec<(DefinitionId, Operation)>,
    /// The constructors of `exn` whose first field only tells the runs of a `let exception` apart, and is not shown.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub local_exceptions: Vec<u32>,
}

/// A function whose result a run knows and the analysis does not. Its definition is [`Body::Assumed`], with any result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Operation {
    /// `unit -> bool`: a choice that OCaml leaves to the compiler. In a run it is false.
    Undecided,
    /// `t * t -> bool`: whether two values are one in memory.
    Identical,
}

impl Operation {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Operation::Undecided => "undecided",
            Operation::Identical => "identical",
        }
    }
}

/// How arguments are passed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Strategy {
    /// Call-by-value.
    #[default]
    Cbv,
    /// Call-by-name, which has no lists, datatypes, tuple patterns or exceptions, and compares only base
    /// types and opaque ones.
    Cbn,
}

/// A monomorphic type.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Type {
    /// A type without parts.
    Base(BaseType),
    /// Every left-over type variable and every abstract type. It has no size, and holds any value at run time.
    Opaque,
    /// Two or more components.
    Tuple(Vec<TypeId>),
    /// A list.
    List(TypeId),
    /// A function, from its parameter to its result.
    Arrow(TypeId, TypeId),
    /// A datatype.
    Data(DatatypeId),
}

/// A monomorphic datatype. As in OCaml, comparisons put constructors without fields before those with
/// fields, and otherwise follow this order.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Datatype {
    /// The declared name, such as `tree`, which all instances of one declaration share.
    pub name: String,
    /// The alternatives. A record has one, named after its fields: `{left; right}`.
    pub constructors: Vec<Constructor>,
}

/// One alternative of a datatype.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Constructor {
    /// The name, as a value prints it.
    pub name: String,
    /// The types of the fields: three for `Node of t * nat * t`.
    #[serde(default)]
    pub fields: Vec<TypeId>,
}

/// A variable.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Binder {
    /// The user's name for it, or `_` if there is none. Names need not differ.
    pub name: String,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: TypeId,
}

/// A term with its type and place.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Node {
    /// The term.
    pub term: Term,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: TypeId,
    /// Its place in the user's file. Library code has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// A top-level definition at one type.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Definition {
    /// How the user sees it.
    pub interface: Interface,
    /// Its type.
    #[serde(rename = "type")]
    pub ty: TypeId,
    /// What it stands for.
    pub body: Body,
}

/// What a definition stands for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Body {
    /// A closed term. By value, one that is not a function is evaluated when first needed, free of charge.
    Term(NodeId),
    /// A function given by its potential alone: a closed term of the type's size type. The size type of
    /// `a -> b` is `size(a) -> nat * size(b)`, with the cost first; that of a tuple is the tuple of sizes;
    /// that of anything else is `nat`. The term's own events cost nothing.
    Assumed(NodeId),
    /// Code that cannot be analysed or run. It is never free.
    Unsupported {
        /// Why, in the user's words.
        reason: String,
        /// The place at fault.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        span: Option<Span>,
    },
}

/// Neighbouring definitions that name only earlier definitions and each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    /// Their positions.
    pub definitions: Range<usize>,
    /// Whether one names itself or a later one. Then the strategy is by value, and each term is a `Lambda`.
    pub recursive: bool,
}

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident => $table:ident: $entry:ty,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
        #[serde(transparent)]
        pub struct $id(pub u32);

        impl $id {
            /// The position in the table.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Program {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}

ids! {
    /// A position in `types`.
    TypeId => types: Type,
    /// A position in `datatypes`.
    DatatypeId => datatypes: Datatype,
    /// A position in `binders`.
    BinderId => binders: Binder,
    /// A position in `nodes`.
    NodeId => nodes: Node,
    /// A position in `definitions`.
    DefinitionId => definitions: Definition,
}

impl Program {
    /// The last reported definition of this name.
    pub fn find(&self, name: &str) -> Option<DefinitionId> {
        let reported = |found: &Definition| !found.interface.hidden && found.interface.name == name;
        self.definitions.iter().rposition(reported).map(|index| DefinitionId(index as u32))
    }

    /// The operation that a node names, if it names one.
    pub fn operation(&self, node: NodeId) -> Option<Operation> {
        let Term::Global(named) = self[node].term else { return None };
        self.operations.iter().find(|(definition, _)| *definition == named).map(|(_, operation)| *operation)
    }

    /// The parameter types of a curried function, and its final result.
    pub fn uncurry(&self, mut ty: TypeId) -> (Vec<TypeId>, TypeId) {
        let mut parameters = Vec::new();
        while let Type::Arrow(parameter, result) = self[ty] {
            parameters.push(parameter);
            ty = result;
        }
        (parameters, ty)
    }

    /// The definitions in order, cut into the smallest groups that name nothing after themselves.
    pub fn groups(&self) -> Vec<Group> {
        // For each node, one past the last definition that it names.
        let mut reach: Vec<usize> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            reach.push(match &node.term {
                Term::Global(definition) => definition.index() + 1,
                term => term.children().iter().map(|child| reach[child.index()]).max().unwrap_or(0),
            });
        }
        let mut groups: Vec<Group> = Vec::new();
        for (index, definition) in self.definitions.iter().enumerate() {
            let end = match definition.body {
                Body::Term(node) | Body::Assumed(node) => reach[node.index()],
                Body::Unsupported { .. } => 0,
            };
            match groups.last_mut() {
                Some(Group { definitions, .. }) if definitions.end > index => {
                    definitions.end = definitions.end.max(end);
                }
                _ => groups.push(Group { definitions: index..end.max(index + 1), recursive: end > index }),
            }
        }
        groups
    }
}

impl Document for Program {
    const FORMAT: &'static str = "recurra-pcf";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        validate::program(self)
    }
}
