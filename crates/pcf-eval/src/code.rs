//! The instructions of the machine.
//!
//! A call's frame is a window on one stack of registers. Register 0 holds the closure, and takes the result; the
//! arguments follow it. A caller puts these in its own last registers, where the callee's window then starts.

use dashu_int::UBig;
use recurra_ir::{Comparison, Literal, Prim};
use recurra_syntax::{DatatypeId, DefinitionId, NodeId};

use crate::EvalError;
use crate::value::{Shape, Value};

pub(crate) type Register = u32;

/// How many instructions to pass over. Every jump goes forward.
pub(crate) type Skip = u32;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Op {
    Small {
        to: Register,
        value: Value,
    },
    Literal {
        to: Register,
        index: u32,
    },
    Move {
        to: Register,
        from: Register,
    },
    Field {
        to: Register,
        block: Register,
        index: u32,
    },
    /// Copies all of a block's fields to the registers from `to` on.
    Unpack {
        to: Register,
        block: Register,
    },
    /// Ties the knot of a `let rec`.
    SetField {
        block: Register,
        index: u32,
        from: Register,
    },
    Pair {
        to: Register,
        shape: Shape,
        left: Register,
        right: Register,
    },
    Block {
        to: Register,
        shape: Shape,
        first: Register,
        count: u32,
    },
    List {
        to: Register,
        first: Register,
        count: u32,
    },
    Binary {
        to: Register,
        prim: Prim,
        left: Register,
        right: Register,
        node: NodeId,
    },
    /// An operation whose operands are in the registers from `first` on.
    Prim {
        to: Register,
        prim: Prim,
        first: Register,
        node: NodeId,
    },
    /// Without a comparison, it is the three-way one.
    Compare {
        to: Register,
        comparison: Option<Comparison>,
        left: Register,
        right: Register,
        node: NodeId,
    },
    /// Whether the components of a pair are one in memory.
    Identical {
        to: Register,
        pair: Register,
    },
    /// By value, a top-level definition that is not a function.
    Global {
        to: Register,
        definition: DefinitionId,
    },
    Charge(u64),
    /// A charge that does not fit a word, by its index.
    ChargeLarge(u32),
    Skip(Skip),
    SkipUnless {
        test: Register,
        equals: Value,
        skip: Skip,
    },
    /// Skips at an empty list, and otherwise puts the head in `to` and the tail after it.
    Uncons {
        to: Register,
        list: Register,
        skip: Skip,
    },
    /// Skips by the shape of a value, if the table has it.
    Switch {
        test: Register,
        table: u32,
    },
    Call {
        window: Register,
        function: u32,
        tail: bool,
    },
    /// Gives the function at `window` the argument after it.
    Apply {
        window: Register,
        tail: bool,
    },
    /// Evaluates the value at `window`, if it is a thunk.
    Force {
        window: Register,
        tail: bool,
    },
    Return(Register),
    /// Until `EndTry`, an exception goes to the register and the machine skips to its handler.
    Try {
        to: Register,
        skip: Skip,
    },
    EndTry,
    Raise(Register),
    /// Ends the run with the error at this index.
    Stop(u32),
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Function {
    pub start: usize,
    pub arity: usize,
    pub registers: usize,
    /// The top-level function whose body this is.
    pub traced: Option<DefinitionId>,
}

/// A compiled program.
#[derive(Default)]
pub(crate) struct Code {
    pub ops: Vec<Op>,
    /// One for each definition, at its index; then the others.
    pub functions: Vec<Function>,
    /// The function that applies register 0 to register 1.
    pub apply: usize,
    /// The function that forces register 0.
    pub force: usize,
    pub literals: Vec<Literal>,
    pub charges: Vec<UBig>,
    /// Each is sorted by shape.
    pub tables: Vec<Vec<(Shape, Skip)>>,
    pub errors: Vec<EvalError>,
    /// The shape of each datatype's first constructor.
    pub first_shapes: Vec<u32>,
}

impl Code {
    pub fn shape(&self, datatype: DatatypeId, constructor: u32) -> Shape {
        Shape(self.first_shapes[datatype.index()] + constructor)
    }

    /// The datatype and the constructor that have this shape.
    pub fn constructor(&self, shape: Shape) -> (DatatypeId, usize) {
        let datatype = self.first_shapes.partition_point(|first| *first <= shape.0) - 1;
        (DatatypeId(datatype as u32), (shape.0 - self.first_shapes[datatype]) as usize)
    }
}
