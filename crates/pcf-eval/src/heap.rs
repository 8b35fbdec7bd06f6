//! The heap: blocks in one vector, and a copying collector.

use std::borrow::Cow;

use dashu_base::BitTest;
use recurra_ir::Literal;

use crate::MAX_MEMORY;
use crate::value::{Shape, Tag, Value};

#[derive(Default)]
pub(crate) struct Heap {
    /// Each block is a header, which is a small value that holds its shape and length, and then its fields.
    words: Vec<Value>,
    literals: Vec<Literal>,
    /// The size of `literals`, in words.
    literal_words: usize,
    /// The size, in words, at which the next collection is due.
    due: usize,
}

/// The fewest words made between two collections.
const LEAST_GROWTH: usize = 1 << 18;
const MAX_WORDS: usize = MAX_MEMORY / size_of::<Value>();
const SHAPE_BITS: u32 = 30;

impl Heap {
    pub fn clear(&mut self) {
        self.words.clear();
        self.literals.clear();
        (self.literal_words, self.due) = (0, LEAST_GROWTH);
    }

    #[inline]
    pub fn block(&mut self, shape: Shape, fields: &[Value]) -> Value {
        let block = Value::new(Tag::Block, self.words.len() as i64);
        self.words.push(Value::new(Tag::Nat, (fields.len() as i64) << SHAPE_BITS | i64::from(shape.0)));
        self.words.extend_from_slice(fields);
        block
    }

    pub fn list(&mut self, elements: &[Value]) -> Value {
        elements.iter().rfold(Value::NIL, |tail, head| self.block(Shape::CONS, &[*head, tail]))
    }

    pub fn literal(&mut self, literal: Literal) -> Value {
        Value::small(&literal).unwrap_or_else(|| {
            self.literal_words += words(&literal);
            self.literals.push(literal);
            Value::new(Tag::Boxed, self.literals.len() as i64 - 1)
        })
    }

    /// The literal that a value of a base type stands for.
    pub fn literal_of(&self, value: Value) -> Option<Cow<'_, Literal>> {
        Some(Cow::Owned(match value.tag() {
            Tag::Nat => Literal::Nat((value.payload() as u64).into()),
            Tag::Int => Literal::Int(value.payload().into()),
            Tag::Bool => Literal::Bool(value.payload() != 0),
            Tag::Unit => Literal::Unit,
            Tag::Char => Literal::Char(value.payload() as u8),
            Tag::Boxed => return Some(Cow::Borrowed(&self.literals[value.index()])),
            Tag::Constant | Tag::Block => return None,
        }))
    }

    /// The shape of a block or a constant.
    #[inline]
    pub fn shape(&self, value: Value) -> Option<Shape> {
        match value.tag() {
            Tag::Block => Some(Shape(self.words[value.index()].payload() as u32 & ((1 << SHAPE_BITS) - 1))),
            Tag::Constant => Some(Shape(value.payload() as u32)),
            _ => None,
        }
    }

    /// A block's fields; other values have none.
    #[inline]
    pub fn fields(&self, value: Value) -> &[Value] {
        if value.tag() != Tag::Block {
            return &[];
        }
        &self.words[value.index() + 1..][..self.words[value.index()].index() >> SHAPE_BITS]
    }

    #[inline]
    pub fn field(&self, block: Value, index: usize) -> Value {
        self.words[block.index() + 1 + index]
    }

    pub fn set_field(&mut self, block: Value, index: usize, value: Value) {
        self.words[block.index() + 1 + index] = value;
    }

    #[inline]
    pub fn is_due(&self) -> bool {
        self.words.len() + self.literal_words > self.due
    }

    /// Keeps only what the roots reach, by Cheney's algorithm, and tells whether that is within the limit.
    pub fn collect<'a>(&mut self, roots: impl Iterator<Item = &'a mut Value>) -> bool {
        let mut old = std::mem::take(self);
        self.words.reserve_exact(old.words.len());
        let mut moved_literals = vec![None; old.literals.len()];
        let mut forward = |new: &mut Heap, value: Value| match value.tag() {
            // A block that has moved has its new place in place of its header.
            Tag::Block if old.words[value.index()].tag() == Tag::Block => old.words[value.index()],
            Tag::Block => {
                let moved = Value::new(Tag::Block, new.words.len() as i64);
                new.words.extend_from_slice(&old.words[value.index()..][..=old.fields(value).len()]);
                old.words[value.index()] = moved;
                moved
            }
            Tag::Boxed => *moved_literals[value.index()].get_or_insert_with(|| {
                new.literal(std::mem::replace(&mut old.literals[value.index()], Literal::Unit))
            }),
            _ => value,
        };
        let mut root_count = 0;
        for root in roots {
            *root = forward(self, *root);
            root_count += 1;
        }
        let mut scanned = 0;
        while let Some(&word) = self.words.get(scanned) {
            self.words[scanned] = forward(self, word);
            scanned += 1;
        }
        drop(old);
        let live = self.words.len() + self.literal_words;
        let growth = (2 * live + root_count).clamp(LEAST_GROWTH, MAX_WORDS / 2);
        self.due = live + growth;
        self.words.reserve_exact(growth + LEAST_GROWTH);
        live <= MAX_WORDS
    }
}

/// About how many words a literal takes.
pub(crate) fn words(literal: &Literal) -> usize {
    let bytes = match literal {
        Literal::Nat(number) => number.0.bit_len() / 8,
        Literal::String(bytes) => bytes.len(),
        _ => 0,
    };
    (size_of::<Literal>() + bytes) / size_of::<Value>()
}
