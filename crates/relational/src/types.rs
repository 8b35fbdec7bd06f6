//! The first-order types that procedures work on, and how a value of the program is laid out in them.

use std::rc::Rc;

use recurra_ir::{BaseType, deep};
use recurra_pcfc_sizeorder::{Program, Type, TypeId};
use recurra_sized_domains::Rule;
use rustc_hash::FxHashMap;

use crate::code::LambdaId;
use crate::graph::components;
use crate::lower::signature;
use crate::table::id;

/// The most parts of a tuple type, written out. A larger one is not looked into.
const MAX_TUPLE_SIZE: usize = 2_000;

/// A type that is neither a tuple nor a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Leaf {
    Natural,
    Integer,
    Bool,
    Text,
    /// A type without a size.
    Opaque,
    Data(DataId),
}

/// What is known of a value before the run. The rest of it is a sequence of leaves.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    Leaf(Leaf),
    Tuple(Vec<Shape>),
    /// A known function, with what it captured.
    Closure(LambdaId, Vec<Shape>),
    /// A function that the caller of the query supplies.
    Unknown(Rc<str>, TypeId),
}

id!(/** A datatype. */ DataId => Data);

/// A list type, a datatype, or the closures of one type that are not known before the run.
pub(crate) struct Data {
    pub(crate) kind: Kind,
    pub(crate) constructors: Vec<Constructor>,
    /// The types that are recursive with this one, itself included. It is empty if the type is not recursive.
    pub(crate) group: Rc<[DataId]>,
    /// Whether a value may hold a function. Each query has its own copy of such a type.
    pub(crate) holds_functions: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    List,
    Declared,
    /// Closures of this type. Each constructor has one field, whose shape says which function it is.
    Closures(TypeId),
}

#[derive(Clone)]
pub(crate) struct Constructor {
    pub(crate) name: String,
    pub(crate) fields: Vec<Shape>,
    pub(crate) leaves: Vec<Leaf>,
}

/// The datatypes met so far.
pub(crate) struct Types<'a> {
    program: &'a Program,
    pub(crate) data: Vec<Data>,
    /// Whether a type that holds functions has been used since this was last cleared.
    pub(crate) used_functions: bool,
    holds_functions: Vec<bool>,
    is_changeable: Vec<bool>,
    sizes: Vec<usize>,
    shared: FxHashMap<TypeId, DataId>,
    of_query: FxHashMap<TypeId, DataId>,
    /// How many datatypes have their group.
    grouped: usize,
}

impl<'a> Types<'a> {
    pub(crate) fn new(program: &'a Program) -> Types<'a> {
        let parts = |ty: usize| -> Vec<usize> {
            let parts: Vec<&TypeId> = match &program.types[ty] {
                Type::Product(parts) => parts.iter().collect(),
                Type::List(element) => vec![element],
                Type::Data(data) => program[*data].constructors.iter().flat_map(|it| &it.fields).collect(),
                _ => Vec::new(),
            };
            parts.into_iter().map(|part| part.index()).collect()
        };
        let mut holds_functions: Vec<bool> =
            program.types.iter().map(|ty| matches!(ty, Type::Arrow(..) | Type::Cost)).collect();
        for component in components(0..program.types.len(), parts) {
            if component.iter().flat_map(|ty| parts(*ty)).any(|part| holds_functions[part]) {
                component.into_iter().for_each(|ty| holds_functions[ty] = true);
            }
        }
        let (mut sizes, mut is_changeable) = (Vec::<usize>::new(), Vec::<bool>::new());
        for ty in &program.types {
            is_changeable.push(match ty {
                Type::Base(_) => false,
                Type::List(element) => is_changeable[element.index()],
                Type::Product(parts) => parts.iter().any(|part| is_changeable[part.index()]),
                _ => true,
            });
            let parts = if let Type::Product(parts) = ty { parts.as_slice() } else { &[] };
            sizes.push(parts.iter().map(|part| sizes[part.index()]).fold(1, usize::saturating_add));
        }
        let (shared, of_query) = (FxHashMap::default(), FxHashMap::default());
        Types {
            program,
            data: Vec::new(),
            used_functions: false,
            holds_functions,
            is_changeable,
            sizes,
            shared,
            of_query,
            grouped: 0,
        }
    }

    pub(crate) fn holds_functions(&self, ty: TypeId) -> bool {
        self.holds_functions[ty.index()]
    }

    /// Whether unknown code may change how values of the type compare. A type variable or an abstract type may stand
    /// for a reference, and a datatype does not say which of its fields are `mutable`.
    pub(crate) fn is_changeable(&self, ty: TypeId) -> bool {
        self.is_changeable[ty.index()]
    }

    /// The shape of a value of which only the type is known.
    pub(crate) fn shape(&mut self, ty: TypeId) -> Shape {
        Shape::Leaf(match &self.program[ty] {
            _ if signature(self.program, ty).is_some() => Leaf::Data(self.data(ty)),
            Type::Product(parts) if self.sizes[ty.index()] <= MAX_TUPLE_SIZE => {
                return Shape::Tuple(deep(|| parts.iter().map(|part| self.shape(*part)).collect()));
            }
            Type::Base(base) => Leaf::of(*base),
            Type::List(_) | Type::Data(_) => Leaf::Data(self.data(ty)),
            _ => Leaf::Opaque,
        })
    }

    /// The datatype for a list type, a declared type or a function type.
    pub(crate) fn data(&mut self, ty: TypeId) -> DataId {
        let holds_functions = self.holds_functions(ty);
        self.used_functions |= holds_functions;
        let known = if holds_functions { &mut self.of_query } else { &mut self.shared };
        if let Some(data) = known.get(&ty) {
            return *data;
        }
        let (kind, constructors) = match &self.program[ty] {
            Type::List(element) => {
                (Kind::List, vec![(Rule::NIL, Vec::new()), (Rule::CONS, vec![*element, ty])])
            }
            Type::Data(data) => {
                let constructors = self.program[*data].constructors.iter();
                (Kind::Declared, constructors.map(|it| (it.name.as_str(), it.fields.clone())).collect())
            }
            _ => (Kind::Closures(ty), Vec::new()),
        };
        known.insert(ty, DataId(self.data.len()));
        let data = self.add(kind, holds_functions);
        for (name, fields) in constructors {
            let fields = deep(|| fields.into_iter().map(|field| self.shape(field)).collect());
            self.data[data].constructors.push(Constructor::new(name, fields));
        }
        data
    }

    /// A new datatype, as yet without constructors.
    pub(crate) fn add(&mut self, kind: Kind, holds_functions: bool) -> DataId {
        DataId::push(
            &mut self.data,
            Data { kind, constructors: Vec::new(), group: Rc::default(), holds_functions },
        )
    }

    /// Whether the leaf is a list or another recursive datatype.
    pub(crate) fn is_container(&self, leaf: Leaf) -> bool {
        leaf.data().is_some_and(|data| self.data[data].is_recursive())
    }

    /// The function type, if the leaf is a datatype of closures.
    pub(crate) fn closures_in(&self, leaf: Leaf) -> Option<TypeId> {
        if let Kind::Closures(ty) = self.data[leaf.data()?].kind { Some(ty) } else { None }
    }

    /// The constructor for closures of this shape, which is added if it is new.
    pub(crate) fn closure_constructor(&mut self, data: DataId, name: &str, shape: Shape) -> usize {
        let constructors = &mut self.data[data].constructors;
        constructors.iter().position(|known| known.fields[0] == shape).unwrap_or_else(|| {
            let namesakes = constructors.iter().filter(|it| it.name.split(' ').next() == Some(name)).count();
            let name = if namesakes == 0 { name.to_owned() } else { format!("{name} ({})", namesakes + 1) };
            constructors.push(Constructor::new(&name, vec![shape]));
            constructors.len() - 1
        })
    }

    /// Forgets the types that hold functions, since which closures there are depends on the query.
    pub(crate) fn start_query(&mut self) {
        self.of_query.clear();
    }

    /// The datatypes that a value of this one may hold, itself included, in groups that are recursive together.
    pub(crate) fn within(
        &self,
        roots: impl IntoIterator<Item = usize>,
        follow: impl Fn(DataId) -> bool,
    ) -> Vec<Vec<usize>> {
        components(roots, |data| {
            self.parts(DataId(data)).filter(|part| follow(*part)).map(|it| it.0).collect()
        })
    }

    /// Finds the groups of the new datatypes, once all their constructors are known.
    pub(crate) fn finish_query(&mut self) {
        let first = std::mem::replace(&mut self.grouped, self.data.len());
        for mut component in self.within(first..self.data.len(), |data| data.0 >= first) {
            component.sort_unstable();
            let group: Rc<[DataId]> = component.into_iter().map(DataId).collect();
            if group.len() > 1 || self.parts(group[0]).any(|part| part == group[0]) {
                group.iter().for_each(|data| self.data[*data].group = group.clone());
            }
        }
    }

    fn parts(&self, data: DataId) -> impl Iterator<Item = DataId> {
        self.data[data].constructors.iter().flat_map(|it| &it.leaves).filter_map(|leaf| leaf.data())
    }
}

impl Data {
    pub(crate) fn is_recursive(&self) -> bool {
        !self.group.is_empty()
    }

    /// Whether a field of this type continues the recursion.
    pub(crate) fn is_subtree(&self, leaf: Leaf) -> bool {
        leaf.data().is_some_and(|data| self.group.binary_search(&data).is_ok())
    }

    /// The positions of the leaves of a constructor that continue the recursion.
    pub(crate) fn subtrees(&self, constructor: usize) -> impl Iterator<Item = usize> {
        let leaves = &self.constructors[constructor].leaves;
        (0..leaves.len()).filter(|index| self.is_subtree(leaves[*index]))
    }
}

impl Constructor {
    fn new(name: &str, fields: Vec<Shape>) -> Constructor {
        let leaves = fields.iter().flat_map(Shape::leaves).map(|(_, leaf)| leaf).collect();
        Constructor { name: name.to_owned(), fields, leaves }
    }

    /// Whether it stands for a function that the caller of the query supplies.
    pub(crate) fn is_unknown_function(&self) -> bool {
        matches!(self.fields.as_slice(), [Shape::Unknown(..)])
    }
}

impl Leaf {
    pub(crate) fn of(base: BaseType) -> Leaf {
        match base {
            BaseType::Nat => Leaf::Natural,
            BaseType::Int => Leaf::Integer,
            BaseType::Bool => Leaf::Bool,
            BaseType::String => Leaf::Text,
            _ => Leaf::Opaque,
        }
    }

    pub(crate) fn data(self) -> Option<DataId> {
        if let Leaf::Data(data) = self { Some(data) } else { None }
    }

    /// Whether of two values one is always less, equal or greater. Any other type may hold floats.
    pub(crate) fn is_totally_ordered(self) -> bool {
        !matches!(self, Leaf::Opaque | Leaf::Data(_))
    }

    pub(crate) fn is_number(self) -> bool {
        matches!(self, Leaf::Natural | Leaf::Integer)
    }
}

impl Shape {
    pub(crate) fn parts(&self) -> &[Shape] {
        match self {
            Shape::Tuple(parts) | Shape::Closure(_, parts) => parts,
            Shape::Leaf(_) | Shape::Unknown(..) => &[],
        }
    }

    /// The leaves in order, each with the positions that lead to it.
    pub(crate) fn leaves(&self) -> Vec<(Vec<usize>, Leaf)> {
        if let Shape::Leaf(leaf) = self {
            return vec![(Vec::new(), *leaf)];
        }
        let mut found = Vec::new();
        for (index, part) in self.parts().iter().enumerate() {
            for (mut path, leaf) in deep(|| part.leaves()) {
                path.insert(0, index);
                found.push((path, leaf));
            }
        }
        found
    }

    /// The functions that are not inside another.
    pub(crate) fn functions(&self) -> Vec<&Shape> {
        match self {
            Shape::Closure(..) | Shape::Unknown(..) => vec![self],
            _ => deep(|| self.parts().iter().flat_map(Shape::functions).collect()),
        }
    }

    /// Whether `inner` is a proper part.
    pub(crate) fn contains(&self, inner: &Shape) -> bool {
        deep(|| self.parts().iter().any(|part| part == inner || part.contains(inner)))
    }
}
