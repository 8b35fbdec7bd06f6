//! Between the machine's values and [`Datum`]s.

use recurra_ir::{Datum, deep};
use recurra_syntax::{DatatypeId, Type, TypeId};

use super::{Machine, Stop};
use crate::MAX_VALUE_DEPTH;
use crate::heap::words;
use crate::value::{Shape, Value};

/// What to show of the unevaluated parts of a value by name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Thunks {
    Leave,
    /// Their values, found free of charge. One that does not end within the fuel is left.
    Evaluate,
}

/// A tuple, list or constructor whose datum is being built.
struct Unfinished {
    shape: Shape,
    /// The parts still to convert, last first.
    waiting: Vec<Value>,
    parts: Vec<Datum>,
}

impl Machine<'_> {
    /// The value of a datum, if it has this type. No type, like an opaque one, takes any data.
    pub fn import(&mut self, datum: &Datum, ty: Option<TypeId>) -> Option<Value> {
        let program = self.program;
        let ty = ty.map(|ty| &program[ty]).filter(|ty| **ty != Type::Opaque);
        let mut parts = |types: &dyn Fn(usize) -> Option<TypeId>| -> Option<Vec<Value>> {
            deep(|| {
                datum
                    .parts()
                    .iter()
                    .enumerate()
                    .map(|(index, part)| self.import(part, types(index)))
                    .collect()
            })
        };
        match (datum, ty) {
            (Datum::Literal(literal), _) if ty.is_none_or(|ty| *ty == Type::Base(literal.base_type())) => {
                Some(self.heap.literal(literal.clone()))
            }
            (Datum::List(_), None) => parts(&|_| None).map(|elements| self.heap.list(&elements)),
            (Datum::List(_), Some(Type::List(element))) => {
                parts(&|_| Some(*element)).map(|all| self.heap.list(&all))
            }
            (Datum::Tuple(_), None) => parts(&|_| None).map(|fields| self.heap.block(Shape::TUPLE, &fields)),
            (Datum::Tuple(given), Some(Type::Tuple(types))) if given.len() == types.len() => {
                parts(&|index| Some(types[index])).map(|fields| self.heap.block(Shape::TUPLE, &fields))
            }
            (Datum::Constructor(name, given), None | Some(Type::Data(_))) => {
                let candidates = match ty {
                    Some(Type::Data(datatype)) => datatype.0..datatype.0 + 1,
                    _ => 0..program.datatypes.len() as u32,
                };
                let (datatype, index) = candidates.map(DatatypeId).find_map(|datatype| {
                    let mut constructors = program[datatype].constructors.iter();
                    Some((
                        datatype,
                        constructors
                            .position(|each| each.name == *name && each.fields.len() == given.len())?,
                    ))
                })?;
                let fields = parts(&|field| ty.map(|_| program[datatype].constructors[index].fields[field]))?;
                let shape = self.code.shape(datatype, index as u32);
                Some(if fields.is_empty() { Value::constant(shape) } else { self.heap.block(shape, &fields) })
            }
            _ => None,
        }
    }

    /// The datum of a value, unless it has more parts than `room`. The stack from `base` on is free to use.
    pub fn export(&mut self, value: Value, thunks: Thunks, room: &mut usize, base: usize) -> Option<Datum> {
        match (self.heap.shape(value), thunks) {
            (Some(Shape::THUNK), Thunks::Evaluate) => match self.unseen(|machine| machine.force(value, base))
            {
                Ok(value) => self.export(value, thunks, room, base),
                Err(_) => Some(Datum::Function),
            },
            (Some(Shape::TUPLE), Thunks::Evaluate) => {
                *room = room.checked_sub(1)?;
                // Evaluating one part may move the tuple, so it waits on the stack.
                self.hold(base, value).ok()?;
                let parts = 0..self.heap.fields(value).len();
                let part =
                    |index| self.export(self.heap.field(self.stack[base], index), thunks, room, base + 1);
                deep(|| parts.map(part).collect::<Option<_>>()).map(Datum::Tuple)
            }
            _ => self.export_data(value, room),
        }
    }

    /// As `export`, without evaluating anything. It does not recurse, since data may be very deep.
    fn export_data(&self, mut value: Value, room: &mut usize) -> Option<Datum> {
        let mut open: Vec<Unfinished> = Vec::new();
        *room = room.checked_sub(1)?;
        loop {
            let mut done = match (self.heap.literal_of(value), self.heap.shape(value)) {
                (Some(literal), _) => {
                    *room = room.checked_sub(words(&literal) / 8)?;
                    Some(Datum::Literal(literal.into_owned()))
                }
                _ if open.len() == MAX_VALUE_DEPTH => return None,
                (None, Some(shape)) if !shape.is_code() => {
                    let mut waiting = self.parts(value, shape, room)?;
                    waiting.reverse();
                    open.push(Unfinished { shape, parts: Vec::with_capacity(waiting.len()), waiting });
                    None
                }
                _ => Some(Datum::Function),
            };
            value = loop {
                let Some(last) = open.last_mut() else { return done };
                last.parts.extend(done);
                match last.waiting.pop() {
                    Some(next) => break next,
                    None => done = open.pop().map(|whole| self.datum(whole.shape, whole.parts)),
                }
            };
        }
    }

    /// The elements of a list or the fields of another block, unless they are more than `room`.
    fn parts(&self, value: Value, shape: Shape, room: &mut usize) -> Option<Vec<Value>> {
        let parts: Vec<Value> = if shape == Shape::CONS {
            let cells = std::iter::successors(Some(value), |cell| self.heap.fields(*cell).get(1).copied());
            cells.filter_map(|cell| self.heap.fields(cell).first().copied()).take(*room + 1).collect()
        } else {
            self.heap.fields(value).to_vec()
        };
        *room = room.checked_sub(parts.len() + usize::from(!parts.is_empty()))?;
        Some(parts)
    }

    fn datum(&self, shape: Shape, mut parts: Vec<Datum>) -> Datum {
        match shape {
            Shape::NIL | Shape::CONS => Datum::List(parts),
            Shape::TUPLE => Datum::Tuple(parts),
            _ => {
                let (datatype, index) = self.code.constructor(shape);
                if self.program.exn == Some(datatype)
                    && self.program.local_exceptions.contains(&(index as u32))
                {
                    parts.drain(..parts.len().min(1));
                }
                Datum::Constructor(self.program[datatype].constructors[index].name.clone(), parts)
            }
        }
    }

    fn force(&mut self, thunk: Value, base: usize) -> Result<Value, Stop> {
        self.hold(base, thunk)?;
        self.run(self.code.force, base)
    }
}
