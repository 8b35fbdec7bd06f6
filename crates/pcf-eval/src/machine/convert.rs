//! Between the machine's values and [`Datum`]s.

use recurra_ir::{Datum, deep};
use recurra_syntax::{DatatypeId, Type, TypeId};

use super::{Machine, Stop};
use crate::heap::words;
use crate::value::{Shape, Value};

/// What to show of the unevaluated parts of a value by name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Thunks {
    Leave,
    /// Their values, found free of charge. One that does not end within the fuel is left.
    Evaluate,
}

/// A level of nesting counts as this many parts, since it takes room on the stack too.
const LEVEL_WEIGHT: usize = 2;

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
        *room = room.checked_sub(1)?;
        if let Some(literal) = self.heap.literal_of(value) {
            *room = room.checked_sub(words(&literal) / 8)?;
            return Some(Datum::Literal(literal.into_owned()));
        }
        Some(match self.heap.shape(value)? {
            Shape::THUNK if thunks == Thunks::Evaluate => {
                match self.unseen(|machine| machine.force(value, base)) {
                    Ok(value) => return self.export(value, thunks, room, base),
                    Err(_) => Datum::Function,
                }
            }
            shape if shape.is_code() => Datum::Function,
            Shape::TUPLE if thunks == Thunks::Evaluate => {
                // Evaluating one part may move the tuple, so it waits on the stack.
                self.hold(base, value).ok()?;
                let parts = 0..self.heap.fields(value).len();
                let part =
                    |index| self.export(self.heap.field(self.stack[base], index), thunks, room, base + 1);
                Datum::Tuple(deep(|| parts.map(part).collect::<Option<_>>())?)
            }
            Shape::NIL | Shape::CONS => {
                let cells =
                    std::iter::successors(Some(value), |cell| self.heap.fields(*cell).get(1).copied());
                let elements: Vec<Value> =
                    cells.filter_map(|cell| self.heap.fields(cell).first().copied()).collect();
                Datum::List(self.export_all(&elements, room)?)
            }
            Shape::TUPLE => Datum::Tuple(self.export_all(&self.heap.fields(value).to_vec(), room)?),
            shape => {
                let (datatype, index) = self.code.constructor(shape);
                let name = self.program[datatype].constructors[index].name.clone();
                Datum::Constructor(name, self.export_all(&self.heap.fields(value).to_vec(), room)?)
            }
        })
    }

    fn export_all(&mut self, values: &[Value], room: &mut usize) -> Option<Vec<Datum>> {
        *room = room.checked_sub(LEVEL_WEIGHT)?;
        let mut data = Vec::with_capacity(values.len().min(*room));
        for value in values {
            data.push(deep(|| self.export(*value, Thunks::Leave, room, 0))?);
        }
        *room += LEVEL_WEIGHT;
        Some(data)
    }

    fn force(&mut self, thunk: Value, base: usize) -> Result<Value, Stop> {
        self.hold(base, thunk)?;
        self.run(self.code.force, base)
    }
}
