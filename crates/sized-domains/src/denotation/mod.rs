//! The paper's sized domains, and the denotations of terms in them.
//!
//! Naturals and costs are the flat domain, whose bottom is infinity. Tuples and functions are ordered and joined
//! pointwise. An element is a recipe: nothing is computed until [`Denotations::extent`] asks for a number.

mod evaluate;
mod orders;

use dashu_int::UBig;
use recurra_ir::Nat;
use recurra_pcfc_sizeorder::{NodeId, Program};
use rustc_hash::FxHashMap;

use self::evaluate::{Cell, Elimination, Value, Work};
pub use self::orders::{Counterexample, Order};
use crate::scopes::{Frame, Scopes};

/// The sized-domain model of one valid program.
#[derive(Debug)]
pub struct Denotations<'a> {
    program: &'a Program,
    constants: Vec<UBig>,
    budget: u64,
    cells: Vec<Cell>,
    scopes: Scopes<Element>,
    /// Equal numbers, and tuples of equal elements, are one element.
    interned: FxHashMap<Value, Element>,
    /// What each application and projection gave.
    results: FxHashMap<(Element, Elimination), Element>,
    fuel: u64,
    depth: usize,
    /// How many trials of an argument are under way.
    trials: u32,
    random: fastrand::Rng,
}

/// An element of the domain of some type. It belongs to the [`Denotations`] that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Element(u32);

/// What is known of an element of the flat domain.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Extent {
    /// It is this number.
    Finite(Nat),
    /// It is bottom, the greatest size: it needs itself, or something else that does.
    Infinite,
    /// The budget ran out, or the term uses something that the paper's model does not interpret.
    Unknown,
}

impl<'a> Denotations<'a> {
    /// The steps that one call of [`Denotations::extent`] may take, unless another budget is set.
    pub const DEFAULT_BUDGET: u64 = 2_000_000;
    /// The longest chain of values that wait for one another.
    pub const MAX_DEPTH: usize = 200_000;

    /// The model of a program.
    pub fn new(program: &'a Program) -> Denotations<'a> {
        let mut model = Denotations {
            program,
            constants: Vec::new(),
            budget: Denotations::DEFAULT_BUDGET,
            cells: Vec::new(),
            scopes: Scopes::default(),
            interned: FxHashMap::default(),
            results: FxHashMap::default(),
            fuel: 0,
            depth: 0,
            trials: 0,
            random: fastrand::Rng::with_seed(0),
        };
        for definition in &program.definitions {
            let work = definition.body.node().map_or(Work::Unknown, |body| Work::Term(body, Frame::ROOT));
            let element = model.delay(work);
            model.scopes.bind(Frame::ROOT, definition.binder, element);
        }
        model
    }

    /// Sets the steps that one call of [`Denotations::extent`] may take.
    pub fn with_budget(self, budget: u64) -> Denotations<'a> {
        Denotations { budget, ..self }
    }

    /// Gives values to the program's `params`, in order. One without a value is unknown.
    pub fn with_constants(self, values: &[u64]) -> Denotations<'a> {
        Denotations { constants: values.iter().map(|value| UBig::from(*value)).collect(), ..self }
    }

    /// The denotation of the definition at this position.
    pub fn definition(&mut self, position: usize) -> Element {
        let found = self.program.definitions.get(position);
        let element = found.and_then(|definition| self.scopes.find(Frame::ROOT, definition.binder));
        element.unwrap_or_else(|| self.delay(Work::Unknown))
    }

    /// The denotation of a term whose free variables are definitions.
    pub fn term(&mut self, node: NodeId) -> Element {
        let frame = self.scopes.enter(Frame::ROOT);
        self.delay(Work::Term(node, frame))
    }

    /// A natural or a cost. At another type it is the element of which every component and result is this
    /// number, so that 0 is the least size at every type.
    pub fn number(&mut self, value: impl Into<Nat>) -> Element {
        self.intern(Value::Number(value.into().0))
    }

    /// Bottom at any type: the least information, and the greatest size.
    pub fn infinity(&mut self) -> Element {
        self.intern(Value::Infinite)
    }

    /// A tuple.
    pub fn tuple(&mut self, parts: &[Element]) -> Element {
        self.intern(Value::Tuple(parts.into()))
    }

    /// A component of a tuple, counted from 0. A complexity has its cost at 0 and its potential at 1.
    pub fn project(&mut self, tuple: Element, index: usize) -> Element {
        self.delay(Work::Eliminate(tuple, Elimination::Project(index)))
    }

    /// A function's result.
    pub fn apply(&mut self, function: Element, argument: Element) -> Element {
        self.delay(Work::Eliminate(function, Elimination::Apply(argument)))
    }

    /// The least upper bound of two elements of one type, in the size order.
    pub fn join(&mut self, left: Element, right: Element) -> Element {
        self.delay(Work::Join(left, right))
    }

    /// Computes a natural or a cost. What was computed before the budget ran out is kept for the next call.
    pub fn extent(&mut self, element: Element) -> Extent {
        self.fuel = self.budget;
        match self.force(element).map(|element| self.value(element)) {
            Some(Value::Number(number)) => Extent::Finite(Nat(number.clone())),
            Some(Value::Infinite) => Extent::Infinite,
            _ => Extent::Unknown,
        }
    }
}

impl std::fmt::Display for Extent {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Extent::Finite(number) => number.fmt(formatter),
            Extent::Infinite => formatter.write_str("inf"),
            Extent::Unknown => formatter.write_str("unknown"),
        }
    }
}
