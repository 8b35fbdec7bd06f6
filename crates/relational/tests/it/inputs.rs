//! Random values of a type.

use fastrand::Rng;
use recurra_ir::{BaseType, Datum, Literal};
use recurra_syntax::{Program, Type, TypeId};

/// How deep a value may be nested before the type is taken to have no finite values.
const MAX_DEPTH: usize = 60;

/// A value with about `size` nodes and numbers up to about `size`, unless it would hold a function.
pub fn random(program: &Program, ty: TypeId, size: usize, rng: &mut Rng) -> Option<Datum> {
    Maker { program, rng, largest: size }.value(ty, size, 0)
}

struct Maker<'a> {
    program: &'a Program,
    rng: &'a mut Rng,
    largest: usize,
}

impl Maker<'_> {
    fn value(&mut self, ty: TypeId, size: usize, depth: usize) -> Option<Datum> {
        let program = self.program;
        Some(match &program[ty] {
            _ if depth > MAX_DEPTH => return None,
            Type::Arrow(..) => return None,
            Type::Base(base) => Datum::Literal(self.literal(*base)),
            Type::Opaque => Datum::Literal(self.literal(BaseType::Nat)),
            Type::Tuple(parts) => {
                Datum::Tuple(parts.iter().map(|it| self.value(*it, size, depth + 1)).collect::<Option<_>>()?)
            }
            Type::List(element) => {
                let elements = (0..self.up_to(size)).map(|_| self.value(*element, size / 3, depth + 1));
                Datum::List(elements.collect::<Option<_>>()?)
            }
            Type::Data(data) => {
                let constructors = &program[*data].constructors;
                let subtrees = |fields: &[TypeId]| {
                    fields.iter().filter(|it| matches!(program[**it], Type::Data(_))).count()
                };
                let fewest = constructors.iter().map(|it| subtrees(&it.fields)).min()?;
                let mut allowed: Vec<_> =
                    constructors.iter().filter(|it| size > 0 || subtrees(&it.fields) == fewest).collect();
                if size > 1 && self.rng.u8(..4) > 0 && allowed.iter().any(|it| it.fields.contains(&ty)) {
                    allowed.retain(|it| it.fields.contains(&ty));
                }
                let constructor = self.rng.choice(allowed)?;
                let mut left = size.saturating_sub(1);
                let fields = constructor.fields.iter().map(|field| {
                    let share = self.up_to(left);
                    left -= if matches!(program[*field], Type::Data(_)) { share } else { 0 };
                    self.value(*field, share, depth + 1)
                });
                Datum::Constructor(constructor.name.clone(), fields.collect::<Option<_>>()?)
            }
        })
    }

    fn literal(&mut self, base: BaseType) -> Literal {
        let number = self.rng.usize(..=self.largest);
        match base {
            BaseType::Nat => Literal::Nat((number as u64).into()),
            BaseType::Int if self.rng.u8(..4) == 0 => Literal::Int((-(number as i64)).into()),
            BaseType::Int => Literal::Int((number as i64).into()),
            BaseType::Bool => Literal::Bool(self.rng.bool()),
            BaseType::Char => Literal::Char(self.rng.u8(b'a'..=b'c')),
            BaseType::Float => Literal::float(number as f64),
            BaseType::String => Literal::String((0..number).map(|_| self.rng.u8(b'a'..=b'c')).collect()),
            _ => Literal::Unit,
        }
    }

    /// A number that is often the limit itself.
    fn up_to(&mut self, limit: usize) -> usize {
        if self.rng.bool() { limit } else { self.rng.usize(..=limit) }
    }
}
