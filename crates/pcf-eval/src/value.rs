//! A value is one word: a small constant, or the place of something on the heap.

/// The low three bits are a [`Tag`], and the rest is a signed payload. Constants with one tag are ordered as
/// their words are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Value(pub i64);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tag {
    Nat,
    Int,
    Bool,
    Unit,
    Char,
    /// A [`Shape`] without fields.
    Constant,
    /// The position of a block on the heap.
    Block,
    /// The position, in the heap's table, of a literal that does not fit a word.
    Boxed,
}

/// What kind of block or constant a value is. The constructors of all datatypes follow the named shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shape(pub u32);

impl Shape {
    pub const TUPLE: Shape = Shape(0);
    pub const NIL: Shape = Shape(1);
    pub const CONS: Shape = Shape(2);
    /// A function's index, then the values that it captured.
    pub const CLOSURE: Shape = Shape(3);
    /// A closure, then some of its arguments.
    pub const PARTIAL: Shape = Shape(4);
    /// As a closure, for a term that is passed by name.
    pub const THUNK: Shape = Shape(5);
    pub const FIRST_CONSTRUCTOR: Shape = Shape(6);

    pub fn is_code(self) -> bool {
        matches!(self, Shape::CLOSURE | Shape::PARTIAL | Shape::THUNK)
    }
}

impl Value {
    pub const ZERO: Value = Value::new(Tag::Nat, 0);
    pub const UNIT: Value = Value::new(Tag::Unit, 0);
    pub const NIL: Value = Value::constant(Shape::NIL);

    pub const fn new(tag: Tag, payload: i64) -> Value {
        Value(payload << 3 | tag as i64)
    }

    /// The value, if the payload fits.
    pub fn checked(tag: Tag, payload: i64) -> Option<Value> {
        Some(Value::new(tag, payload)).filter(|value| value.payload() == payload)
    }

    pub const fn truth(truth: bool) -> Value {
        Value::new(Tag::Bool, truth as i64)
    }

    pub const fn constant(shape: Shape) -> Value {
        Value::new(Tag::Constant, shape.0 as i64)
    }

    pub fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Nat,
            1 => Tag::Int,
            2 => Tag::Bool,
            3 => Tag::Unit,
            4 => Tag::Char,
            5 => Tag::Constant,
            6 => Tag::Block,
            _ => Tag::Boxed,
        }
    }

    pub fn payload(self) -> i64 {
        self.0 >> 3
    }

    pub fn index(self) -> usize {
        self.payload() as usize
    }

    /// Whether the word is all there is to the value.
    pub fn is_small(self) -> bool {
        self.0 & 7 < Tag::Block as i64
    }

    /// The literal as one word, if it fits.
    pub fn small(literal: &recurra_ir::Literal) -> Option<Value> {
        use recurra_ir::Literal;
        match literal {
            Literal::Nat(number) => Value::checked(Tag::Nat, i64::try_from(&number.0).ok()?),
            Literal::Int(number) => Value::checked(Tag::Int, i64::try_from(&number.0).ok()?),
            Literal::Bool(truth) => Some(Value::truth(*truth)),
            Literal::Unit => Some(Value::UNIT),
            Literal::Char(byte) => Some(Value::new(Tag::Char, (*byte).into())),
            _ => None,
        }
    }
}
