//! The sizes that a type offers, and how the size of a value follows from those of its fields.

mod describe;
mod pools;

use std::rc::Rc;

use recurra_recurrence::Sort;
use recurra_sized_domains::Combine;

use crate::types::{Data, DataId, Kind, Leaf, Types};

/// The most constructors with subtrees that are counted one by one. More are counted together.
const MAX_COUNTED_CONSTRUCTORS: usize = 3;
/// The most constructors of a type without recursion that sizes tell apart.
const MAX_TAGS: usize = 4;
/// How many datatypes deep a size may look.
const MAX_NESTING: usize = 5;

/// A function from the values of one type to integers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Size {
    /// A number; 0 or 1 for a truth value.
    Value,
    /// An integer, or 0 if it is negative.
    Positive,
    /// The magnitude of a negative integer, or 0.
    Negative,
    /// The length of a string, or of a list that is recursive with its elements.
    Length,
    /// The number of nodes, which for a list is its length.
    Nodes,
    /// The number of nodes with this constructor. Without recursion it is 0 or 1, and is called a tag.
    Count(usize),
    /// The most nodes with subtrees on one way down. The cells of a list of subtrees are not among them.
    Height,
    /// The sum, over all nodes, of a size of one field. Without recursion it is that size, or 0 if the field is absent.
    Total(Field, Rc<Size>),
    /// The maximum, over all nodes, of a size of one field.
    Largest(Field, Rc<Size>),
    /// The sum of the lengths of the lists of subtrees that the nodes hold, in whichever field.
    TotalLength,
    /// The greatest of those lengths.
    LargestLength,
    /// The nodes of the value and of all that it holds, and the characters of its strings.
    Whole,
}

/// A leaf of the fields of a constructor.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Field {
    pub(crate) data: DataId,
    pub(crate) constructor: usize,
    pub(crate) leaf: usize,
}

/// The size of a node: `weight`, plus the combination of sizes of its leaves.
pub(crate) struct Recipe {
    pub(crate) weight: u32,
    pub(crate) combine: Combine,
    pub(crate) parts: Vec<(usize, Size)>,
}

impl Size {
    fn nesting(&self) -> usize {
        match self {
            Size::Total(_, inner) | Size::Largest(_, inner) => 1 + inner.nesting(),
            _ => usize::from(self.is_pool()),
        }
    }

    /// Whether it is a size of the value itself, and not of what that holds.
    pub(crate) fn is_plain(&self) -> bool {
        self.nesting() == 0
    }

    /// Whether it says how far below 0 some numbers lie.
    pub(crate) fn is_negative(&self) -> bool {
        match self {
            Size::Total(_, inner) | Size::Largest(_, inner) => inner.is_negative(),
            _ => *self == Size::Negative,
        }
    }

    fn combine(&self) -> Combine {
        if matches!(self, Size::Height | Size::Largest(..) | Size::LargestLength) {
            Combine::Max
        } else {
            Combine::Sum
        }
    }
}

impl Types<'_> {
    /// The sizes that say how large a value is: its value, its length, or its numbers of nodes.
    pub(crate) fn main_sizes(&self, leaf: Leaf) -> Vec<Size> {
        let data = match leaf {
            Leaf::Natural | Leaf::Integer | Leaf::Bool => return vec![Size::Value],
            Leaf::Text => return vec![Size::Length],
            Leaf::Opaque => return Vec::new(),
            Leaf::Data(data) => &self.data[data],
        };
        let inner: Vec<usize> =
            (0..data.constructors.len()).filter(|it| data.subtrees(*it).count() > 0).collect();
        match (data.group.len(), inner.len()) {
            (0, _) => Vec::new(),
            (1, 2..=MAX_COUNTED_CONSTRUCTORS) => inner.into_iter().map(Size::Count).collect(),
            _ => vec![Size::Nodes],
        }
    }

    /// The sizes that tell apart the constructors of a type without recursion. The first has all of them 0.
    pub(crate) fn tags(&self, data: DataId) -> Vec<Size> {
        let data = &self.data[data];
        if data.is_recursive() || data.constructors.len() > MAX_TAGS {
            return Vec::new();
        }
        (1..data.constructors.len())
            .filter(|it| !data.constructors[*it].is_unknown_function())
            .map(Size::Count)
            .collect()
    }

    pub(crate) fn recipe(&self, size: &Size, id: DataId, constructor: usize) -> Recipe {
        let data = &self.data[id];
        let mut parts: Vec<(usize, Size)> =
            data.subtrees(constructor).map(|leaf| (leaf, size.clone())).collect();
        let weight = match size {
            Size::Nodes => self.is_node(data, constructor),
            Size::Count(counted) => *counted == constructor,
            Size::Height => !parts.is_empty() && data.kind != Kind::List,
            Size::Length => {
                parts.retain(|(leaf, _)| self.spine(id) == Some(*leaf));
                !parts.is_empty()
            }
            Size::Total(field, inner) | Size::Largest(field, inner) => {
                if (field.data, field.constructor) == (id, constructor) {
                    parts.insert(0, (field.leaf, (**inner).clone()));
                }
                false
            }
            Size::TotalLength | Size::LargestLength => {
                let leaves = &data.constructors[constructor].leaves;
                let is_list = |leaf: &usize| {
                    self.spine(id) != Some(*leaf)
                        && leaves[*leaf].data().and_then(|it| self.spine(it)).is_some()
                };
                parts.extend(data.subtrees(constructor).filter(is_list).map(|leaf| (leaf, Size::Length)));
                false
            }
            Size::Whole => {
                let leaves = data.constructors[constructor].leaves.iter().enumerate();
                let elements = leaves.filter(|(_, leaf)| !data.is_subtree(**leaf));
                parts.extend(elements.filter_map(|(at, leaf)| Some((at, self.whole(*leaf)?))));
                data.is_recursive() && self.is_node(data, constructor)
            }
            Size::Value | Size::Positive | Size::Negative => false,
        };
        Recipe { weight: weight.into(), combine: size.combine(), parts }
    }

    /// A type that is recursive by itself counts the constructors that have subtrees. Where several types are, every
    /// value of a declared one is a node, and a list cell only if its element is not sure to hold one.
    fn is_node(&self, data: &Data, constructor: usize) -> bool {
        let leaves = &data.constructors[constructor].leaves;
        match data.kind {
            _ if data.group.len() == 1 => data.subtrees(constructor).count() > 0,
            Kind::List => constructor == 1 && !data.subtrees(1).any(|leaf| self.has_node(leaves[leaf])),
            _ => true,
        }
    }

    /// Whether `Size::Nodes` is at least 1 for every value of the type.
    pub(crate) fn has_node(&self, leaf: Leaf) -> bool {
        leaf.data().is_some_and(|data| self.data[data].group.len() > 1 && self.data[data].kind != Kind::List)
    }

    /// Whether the type's values are trees: some constructor of its group has several subtrees.
    pub(crate) fn has_height(&self, data: DataId) -> bool {
        let mut group = self.data[data].group.iter().map(|member| &self.data[*member]);
        let forks = |data: &Data| (0..data.constructors.len()).any(|it| data.subtrees(it).count() > 1);
        group.clone().any(forks)
            && (group.len() == 1 || !group.any(|it| matches!(it.kind, Kind::Closures(_))))
    }

    /// The position of the tail among the leaves of a cell, if the type is a list that is recursive with its elements.
    pub(crate) fn spine(&self, data: DataId) -> Option<usize> {
        let data = &self.data[data];
        (data.kind == Kind::List && data.group.len() > 1).then(|| data.constructors[1].leaves.len() - 1)
    }

    /// The sizes of a value that bound a size of one of its fields: their total, the largest, or both.
    pub(crate) fn covering(&self, field: Field, size: &Size, total: bool, largest: bool) -> Vec<Size> {
        if size.nesting() + 1 >= MAX_NESTING {
            return Vec::new();
        }
        if !self.data[field.data].is_recursive() {
            return [vec![Size::Total(field, size.clone().into())], self.tags(field.data)].concat();
        }
        let leaf = self.leaf(field);
        // Totals of totals and maxima of maxima are enough, and keep the number of sizes linear in the nesting.
        let (total, largest) = match self.outermost(size) {
            Some(combine) => (combine == Combine::Sum, combine == Combine::Max),
            None if self.is_flag(size, leaf) => (true, false),
            None => (total, largest),
        };
        let inner = Rc::new(self.positive(size, leaf));
        let sizes = [
            total.then(|| Size::Total(field, inner.clone())),
            largest.then_some(Size::Largest(field, inner)),
        ];
        sizes.into_iter().flatten().collect()
    }

    /// How the size combines the elements of the outermost recursive type whose elements it looks at.
    fn outermost(&self, size: &Size) -> Option<Combine> {
        match size {
            Size::Total(field, inner) if !self.data[field.data].is_recursive() => self.outermost(inner),
            _ => (!size.is_plain()).then(|| size.combine()),
        }
    }

    /// Whether the size is that of the value or of one field, and looks at no elements of a list or a tree.
    pub(crate) fn is_direct(&self, size: &Size) -> bool {
        self.outermost(size).is_none()
    }

    /// The least size that is never negative and never below this one.
    fn positive(&self, size: &Size, leaf: Leaf) -> Size {
        match size {
            Size::Value if leaf == Leaf::Integer => Size::Positive,
            Size::Total(field, inner) => Size::Total(*field, self.positive(inner, self.leaf(*field)).into()),
            _ => size.clone(),
        }
    }

    /// Whether the size is always 0 or 1.
    pub(crate) fn is_flag(&self, size: &Size, leaf: Leaf) -> bool {
        match (size, leaf) {
            (Size::Value, Leaf::Bool) => true,
            (_, Leaf::Data(data)) if self.data[data].is_recursive() => false,
            (Size::Count(_), _) => true,
            (Size::Total(field, inner), _) => self.is_flag(inner, self.leaf(*field)),
            _ => false,
        }
    }

    pub(crate) fn sort(&self, size: &Size, leaf: Leaf) -> Sort {
        if self.positive(size, leaf) == *size { Sort::Natural } else { Sort::Integer }
    }

    fn leaf(&self, field: Field) -> Leaf {
        self.data[field.data].constructors[field.constructor].leaves[field.leaf]
    }
}
