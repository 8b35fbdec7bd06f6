//! Typed patterns, as a flat table.

use dashu_int::UBig;
use recurra_ir::Literal;

use crate::BinderId;
use crate::draft::Ty;

#[derive(Clone, Copy)]
pub(crate) struct PatternId(usize);

#[derive(Default)]
pub(crate) struct Patterns(Vec<(Shape, Ty)>);

#[derive(Clone)]
pub(crate) enum Shape {
    Any,
    /// A variable is `_ as x`.
    As(PatternId, BinderId),
    Or(PatternId, PatternId),
    Test(Head, Vec<PatternId>),
}

/// What a pattern asks of the outermost layer of a value.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Tuple,
    Nil,
    Cons,
    /// It has one subpattern if it has fields, for all of them.
    Constructor(usize),
    Truth(bool),
    /// The naturals or characters between two ends, both included.
    Interval(UBig, UBig),
    /// An integer, a float or a string.
    Constant(Literal),
}

impl Shape {
    pub fn constant(literal: &Literal) -> Shape {
        let head = match literal {
            Literal::Unit => return Shape::Any,
            Literal::Bool(truth) => Head::Truth(*truth),
            Literal::Nat(value) => Head::Interval(value.0.clone(), value.0.clone()),
            Literal::Char(byte) => Head::Interval((*byte).into(), (*byte).into()),
            other => Head::Constant(other.clone()),
        };
        Shape::Test(head, Vec::new())
    }
}

impl Patterns {
    pub fn add(&mut self, shape: Shape, ty: Ty) -> PatternId {
        self.0.push((shape, ty));
        PatternId(self.0.len() - 1)
    }

    pub fn shape(&self, id: PatternId) -> &Shape {
        &self.0[id.0].0
    }

    pub fn ty(&self, id: PatternId) -> Ty {
        self.0[id.0].1
    }

    pub fn is_wildcard(&self, id: PatternId) -> bool {
        matches!(self.shape(id), Shape::Any)
    }

    /// The variable, if the pattern is just one.
    pub fn only_variable(&self, id: PatternId) -> Option<BinderId> {
        match self.shape(id) {
            Shape::As(inner, binder) if self.is_wildcard(*inner) => Some(*binder),
            _ => None,
        }
    }

    /// How many parts the pattern has.
    pub fn size(&self, id: PatternId) -> usize {
        let (mut pending, mut size) = (vec![id], 0);
        while let Some(id) = pending.pop() {
            size += 1;
            match self.shape(id) {
                Shape::Any => {}
                Shape::As(inner, _) => pending.push(*inner),
                Shape::Or(left, right) => pending.extend([left, right]),
                Shape::Test(_, parts) => pending.extend(parts),
            }
        }
        size
    }
}
