//! First-order procedures as sets of paths. They speak of values; which sizes of them matter is decided later.

use std::rc::Rc;

use recurra_ir::{Comparison, Literal, Prim, Span};
use recurra_pcfc_sizeorder::TypeId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::code::LambdaId;
use crate::label::Label;
use crate::size::Size;
use crate::table::id;
use crate::types::{DataId, Leaf, Shape, Types};

id!(/** A symbolic value. */ ValueId => Value);
id!(/** A procedure. */ ProcedureId => Procedure);

/// All that specialisation has made.
pub(crate) struct Specialised<'a> {
    pub(crate) types: Types<'a>,
    pub(crate) values: Vec<Value>,
    pub(crate) procedures: Vec<Procedure>,
    /// What the user calls each parameter.
    pub(crate) labels: FxHashMap<ValueId, Label>,
    /// What each parameter means that stands for no value of the program.
    pub(crate) meanings: FxHashMap<ValueId, String>,
    /// The parameters that take the arguments of a query.
    pub(crate) arguments: FxHashSet<ValueId>,
    /// When each comparison of changeable values was made.
    pub(crate) eras: FxHashMap<ValueId, Era>,
}

/// A stretch of a run in which no unknown code runs, so that no value changes. A procedure starts in the default one.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) struct Era(pub(crate) usize);

/// A symbolic value. The forms from `Tuple` on are taken apart before they reach a path.
#[derive(Clone)]
pub(crate) enum Value {
    /// A parameter, a field of a matched value, or a result of a call.
    Symbol(Leaf),
    Literal(Literal),
    Constant(Constant),
    Prim(Prim, Vec<ValueId>),
    Compare(Comparison, [ValueId; 2]),
    Order([ValueId; 2]),
    /// The length of a list or a string.
    Length(ValueId),
    /// A constructor, with the leaves of its fields.
    Construct(DataId, usize, Vec<ValueId>),
    Tuple(Vec<ValueId>),
    Closure(LambdaId, Vec<ValueId>),
    Unknown(Rc<str>, TypeId),
    /// What a computation returned or raised.
    Caught(Result<ValueId, ValueId>),
}

/// An unknown natural that is the same throughout a run.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Constant {
    /// A `param` of the program.
    Param(usize),
    /// A bound on the cost of an unknown function.
    Cost(Rc<str>),
    /// A bound on the sizes of what it returns.
    Size(Rc<str>),
}

#[derive(Clone)]
pub(crate) struct Procedure {
    pub(crate) name: String,
    pub(crate) span: Option<Span>,
    /// Symbols.
    pub(crate) parameters: Vec<ValueId>,
    pub(crate) result: Shape,
    pub(crate) paths: Vec<Path>,
    pub(crate) role: Role,
    /// Why nothing is known of it, in which case it has no paths.
    pub(crate) refusal: Option<String>,
}

/// What code a procedure stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Code that has been cut off.
    Part,
    /// A function that is not declared recursive, or an arm that a match reaches from several places.
    Helper,
    Other,
}

/// One way through a procedure. Every run follows one of them, as far as it gets.
#[derive(Clone)]
pub(crate) struct Path {
    pub(crate) steps: Vec<Step>,
    /// The leaves of the result, unless the path raises.
    pub(crate) results: Option<Vec<ValueId>>,
    pub(crate) span: Option<Span>,
}

#[derive(Clone)]
pub(crate) enum Step {
    Charge(ValueId, Option<Span>),
    /// A comparison of numbers or truth values holds.
    Test(Comparison, [ValueId; 2]),
    /// A comparison of other values has this outcome.
    Guess(Compared),
    /// An unknown function runs, and may change what it can reach.
    Interference,
    /// A symbol has this constructor. The fields are new symbols.
    Match {
        symbol: ValueId,
        constructor: usize,
        fields: Vec<ValueId>,
    },
    /// A symbol has none of these constructors.
    Exclude {
        symbol: ValueId,
        constructors: Rc<[usize]>,
    },
    /// The results are new symbols; there are none if the call raises and the path handles that.
    Call {
        callee: ProcedureId,
        arguments: Vec<ValueId>,
        results: Option<Vec<ValueId>>,
        span: Option<Span>,
    },
    /// New symbols of which nothing is known, but for a bound on their sizes.
    Choose {
        symbols: Vec<ValueId>,
        bound: Option<ValueId>,
    },
}

/// A comparison that a path has made, and its outcome.
#[derive(Clone, Copy)]
pub(crate) struct Compared {
    pub(crate) comparison: Comparison,
    pub(crate) operands: [ValueId; 2],
    /// When it was made, if the operands are changeable.
    pub(crate) era: Option<Era>,
    pub(crate) holds: bool,
}

impl<'a> Specialised<'a> {
    pub(crate) fn new(types: Types<'a>) -> Specialised<'a> {
        let (values, procedures, labels, meanings, arguments, eras) = Default::default();
        Specialised { types, values, procedures, labels, meanings, arguments, eras }
    }

    pub(crate) fn value(&mut self, value: Value) -> ValueId {
        ValueId::push(&mut self.values, value)
    }

    /// What a size of a parameter means, such as `length of xs`.
    pub(crate) fn meaning(&self, parameter: ValueId, size: &Size) -> String {
        let described = || self.types.describe(size, self.leaf(parameter), &self.labels[&parameter].text);
        self.meanings.get(&parameter).cloned().unwrap_or_else(described)
    }

    /// Whether the size looks only at the program's own closures, of which the argument of a query has none.
    pub(crate) fn is_absent(&self, symbol: ValueId, size: &Size) -> bool {
        self.arguments.contains(&symbol) && self.types.is_zero_outside(size, self.leaf(symbol))
    }

    /// The `n` of a value that is `int_of_float (sqrt (float n))`. No other size passes through a float.
    pub(crate) fn radicand(&self, value: ValueId) -> Option<ValueId> {
        [Prim::IntOfFloat, Prim::FloatSqrt, Prim::FloatOfInt].into_iter().try_fold(value, |value, wanted| {
            match &self.values[value] {
                Value::Prim(prim, operands) if *prim == wanted => operands.first().copied(),
                _ => None,
            }
        })
    }

    /// The type of a value that is not a tuple or a function.
    pub(crate) fn leaf(&self, value: ValueId) -> Leaf {
        match &self.values[value] {
            Value::Symbol(leaf) => *leaf,
            Value::Literal(literal) => Leaf::of(literal.base_type()),
            Value::Constant(_) | Value::Length(_) => Leaf::Natural,
            Value::Prim(prim, _) => Leaf::of(prim.signature().1),
            Value::Compare(..) => Leaf::Bool,
            Value::Order(_) => Leaf::Integer,
            Value::Construct(data, ..) => Leaf::Data(*data),
            Value::Tuple(_) | Value::Closure(..) | Value::Unknown(..) | Value::Caught(_) => Leaf::Opaque,
        }
    }
}

impl Value {
    pub(crate) fn parts(&self) -> &[ValueId] {
        match self {
            Value::Prim(_, parts) | Value::Construct(_, _, parts) => parts,
            Value::Tuple(parts) | Value::Closure(_, parts) => parts,
            Value::Compare(_, parts) | Value::Order(parts) => parts,
            Value::Length(part) => std::slice::from_ref(part),
            _ => &[],
        }
    }
}

impl Path {
    /// The arguments of each call of a wanted procedure.
    pub(crate) fn arguments(
        &self,
        is_wanted: impl Fn(ProcedureId) -> bool,
    ) -> impl Iterator<Item = &[ValueId]> {
        self.steps.iter().filter_map(move |step| match step {
            Step::Call { callee, arguments, .. } if is_wanted(*callee) => Some(arguments.as_slice()),
            _ => None,
        })
    }
}

impl Procedure {
    /// Each call, with the symbols that take its results.
    pub(crate) fn calls(&self) -> impl Iterator<Item = (ProcedureId, &[ValueId])> {
        self.paths.iter().flat_map(|path| &path.steps).filter_map(|step| match step {
            Step::Call { callee, results, .. } => Some((*callee, results.as_deref().unwrap_or_default())),
            _ => None,
        })
    }

    pub(crate) fn callees(&self) -> impl Iterator<Item = ProcedureId> {
        self.calls().map(|(callee, _)| callee)
    }
}
