//! Values of a first-order type, of a given size and shape.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use recurra_ir::{BaseType, Datum, Literal, deep};
use recurra_syntax::{Program, Type, TypeId};

/// Why a function cannot be given inputs.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NoInputs {
    /// A parameter is a function, or its type has no finite value without one.
    #[error("argument {0} needs a function, or has no finite value")]
    NotFirstOrder(usize),
}

/// How the elements of a container are ordered.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    Rising,
    Falling,
    Equal,
    /// Bit-reversed, so that sorted halves interleave.
    Interleaved,
    Random,
}

/// How a recursive constructor shares its size among its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lean {
    Left,
    Right,
    Even,
    Random,
}

/// The look of a generated value.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub order: Order,
    pub lean: Lean,
    /// Which of the possible constructors is always taken; `None` to draw one each time.
    pub constructor: Option<usize>,
}

impl Shape {
    /// The regular shapes, which are the worst case of most textbook programs.
    pub fn regular() -> impl Iterator<Item = Shape> {
        let leans = |order| [Lean::Left, Lean::Right, Lean::Even].map(|lean| (order, lean));
        let pairs =
            [Order::Rising, Order::Falling, Order::Equal, Order::Interleaved].into_iter().flat_map(leans);
        pairs.flat_map(|(order, lean)| {
            (0..3).map(move |index| Shape { order, lean, constructor: Some(index) })
        })
    }

    pub fn random(rng: &mut Rng) -> Shape {
        let orders =
            [Order::Rising, Order::Falling, Order::Equal, Order::Interleaved, Order::Random, Order::Random];
        let leans = [Lean::Left, Lean::Right, Lean::Even, Lean::Random];
        let constructor = rng.bool().then(|| rng.usize(..12));
        Shape { order: orders[rng.usize(..orders.len())], lean: leans[rng.usize(..leans.len())], constructor }
    }
}

/// What the generator knows of the types that some parameters reach.
pub struct Types<'a> {
    pub program: &'a Program,
    /// The height of each type's smallest first-order value; a type without one is absent.
    heights: BTreeMap<TypeId, usize>,
    /// The types of the parts of each type, at any depth.
    inside: BTreeMap<TypeId, BTreeSet<TypeId>>,
}

/// The most nodes that nested containers may have together, so that their inner sizes shrink as they grow.
const MAX_NODES: usize = 4096;

impl<'a> Types<'a> {
    pub fn new(program: &'a Program, parameters: &[TypeId]) -> Result<Types<'a>, NoInputs> {
        let reach = |roots: Vec<TypeId>| {
            let (mut seen, mut waiting) = (BTreeSet::new(), roots);
            while let Some(ty) = waiting.pop() {
                waiting.extend(seen.insert(ty).then(|| parts(program, ty)).into_iter().flatten());
            }
            seen
        };
        let inside =
            reach(parameters.to_vec()).into_iter().map(|ty| (ty, reach(parts(program, ty)))).collect();
        let mut types = Types { program, heights: BTreeMap::new(), inside };
        loop {
            let unknown = types.inside.keys().filter(|ty| !types.heights.contains_key(ty));
            let found: Vec<(TypeId, usize)> =
                unknown.filter_map(|ty| Some((*ty, types.height(*ty)?))).collect();
            if found.is_empty() {
                break;
            }
            types.heights.extend(found);
        }
        match parameters.iter().position(|ty| !types.heights.contains_key(ty)) {
            Some(position) => Err(NoInputs::NotFirstOrder(position + 1)),
            None => Ok(types),
        }
    }

    /// An argument of this size: a number that large, or a container of that many elements.
    pub fn argument(&self, ty: TypeId, size: usize, shape: Shape, rng: &mut Rng) -> Datum {
        Maker { types: self, shape, rng, limit: size, made: 0, nodes: 0 }.value(ty, size, 0)
    }

    /// An element for a container of this size.
    pub fn element(&self, ty: TypeId, size: usize, rng: &mut Rng) -> Datum {
        let shape = Shape { order: Order::Random, ..Shape::random(rng) };
        Maker { types: self, shape, rng, limit: size, made: 0, nodes: 0 }.value(ty, inner_size(size, 1), 1)
    }

    /// Whether a value of type `part` may hold a `whole`, or is one.
    pub fn leads_to(&self, part: TypeId, whole: TypeId) -> bool {
        part == whole || self.inside[&part].contains(&whole)
    }

    fn height(&self, ty: TypeId) -> Option<usize> {
        match &self.program[ty] {
            Type::Base(_) | Type::Opaque | Type::List(_) => Some(0),
            Type::Arrow(..) => None,
            Type::Tuple(parts) => self.height_above(parts),
            Type::Data(data) => self.program[*data]
                .constructors
                .iter()
                .filter_map(|case| self.height_above(&case.fields))
                .min(),
        }
    }

    fn height_above(&self, parts: &[TypeId]) -> Option<usize> {
        parts.iter().try_fold(0, |most, part| Some(most.max(self.heights.get(part)? + 1)))
    }
}

fn parts(program: &Program, ty: TypeId) -> Vec<TypeId> {
    match &program[ty] {
        Type::Base(_) | Type::Opaque | Type::Arrow(..) => Vec::new(),
        Type::Tuple(parts) => parts.clone(),
        Type::List(element) => vec![*element],
        Type::Data(data) => program[*data].constructors.iter().flat_map(|case| case.fields.clone()).collect(),
    }
}

/// The size of a container that lies inside `depth` others.
fn inner_size(size: usize, depth: usize) -> usize {
    match depth {
        1 => size.min(MAX_NODES / size.max(1)),
        2 => size.min(2),
        _ => size.min(1),
    }
}

struct Maker<'m> {
    types: &'m Types<'m>,
    shape: Shape,
    rng: &'m mut Rng,
    /// The largest number that an element may be.
    limit: usize,
    /// How many elements have been made.
    made: usize,
    nodes: usize,
}

impl Maker<'_> {
    fn value(&mut self, ty: TypeId, size: usize, depth: usize) -> Datum {
        self.nodes += 1;
        // Wide tuples of containers could still multiply out, so past a limit all that remains is smallest.
        let size = if self.nodes > 16 * MAX_NODES { 0 } else { size };
        let program = self.types.program;
        deep(|| match &program[ty] {
            Type::Base(base) => Datum::Literal(self.literal(*base, size, depth)),
            Type::Opaque => Datum::Literal(self.literal(BaseType::Nat, size, depth)),
            Type::Arrow(..) => Datum::Function,
            Type::Tuple(parts) => Datum::Tuple(self.fields(ty, parts, size, depth)),
            Type::List(element) if !self.types.heights.contains_key(element) => Datum::List(Vec::new()),
            Type::List(element) if self.types.leads_to(*element, ty) => {
                let count = match self.shape.lean {
                    Lean::Left => size.min(1),
                    Lean::Right => size,
                    Lean::Even => size.min(2),
                    Lean::Random => self.rng.usize(size.min(1)..=size.min(4)),
                };
                let shares = self.shares(size - count, count, Lean::Even);
                Datum::List(shares.into_iter().map(|share| self.value(*element, share + 1, depth)).collect())
            }
            Type::List(element) => Datum::List((0..size).map(|_| self.element(*element, depth)).collect()),
            Type::Data(data) => {
                let possible = || {
                    program[*data]
                        .constructors
                        .iter()
                        .filter(|case| self.types.height_above(&case.fields).is_some())
                };
                let recursive =
                    possible().filter(|case| case.fields.iter().any(|field| self.types.leads_to(*field, ty)));
                let mut choices: Vec<_> = if size > 0 { recursive.collect() } else { Vec::new() };
                let grows = !choices.is_empty();
                if !grows && self.types.inside[&ty].contains(&ty) {
                    choices.extend(possible().filter(|case| {
                        self.types.height_above(&case.fields) == self.types.heights.get(&ty).copied()
                    }));
                } else if !grows {
                    choices.extend(possible());
                }
                // Counting from the last constructor makes `Some` the first choice for an option.
                let pick = self.shape.constructor.unwrap_or_else(|| self.rng.usize(..)) % choices.len();
                let case = choices[choices.len() - 1 - pick];
                Datum::Constructor(
                    case.name.clone(),
                    self.fields(ty, &case.fields, size - usize::from(grows), depth),
                )
            }
        })
    }

    /// The fields that lead back to `whole` share its size; in a recursive type the others are its elements.
    fn fields(&mut self, whole: TypeId, fields: &[TypeId], size: usize, depth: usize) -> Vec<Datum> {
        let types = self.types;
        let count = fields.iter().filter(|field| types.leads_to(**field, whole)).count();
        let mut shares = self.shares(size, count, self.shape.lean).into_iter();
        let field = |ty: &TypeId| match types.leads_to(*ty, whole) {
            true => self.value(*ty, shares.next().unwrap_or(0), depth),
            false if types.inside[&whole].contains(&whole) => self.element(*ty, depth),
            false => self.value(*ty, size, depth),
        };
        fields.iter().map(field).collect()
    }

    fn element(&mut self, ty: TypeId, depth: usize) -> Datum {
        self.value(ty, inner_size(self.limit, depth + 1), depth + 1)
    }

    fn shares(&mut self, total: usize, count: usize, lean: Lean) -> Vec<usize> {
        let mut left = total;
        let share = |index: usize| {
            let share = match lean {
                _ if index + 1 == count => left,
                Lean::Left => left,
                Lean::Right => 0,
                Lean::Even => left / (count - index),
                Lean::Random => self.rng.usize(..=left),
            };
            left -= share;
            share
        };
        (0..count).map(share).collect()
    }

    fn literal(&mut self, base: BaseType, size: usize, depth: usize) -> Literal {
        let number = if depth == 0 { size } else { self.next_number() };
        match base {
            BaseType::Bool => {
                Literal::Bool(self.shape.constructor.map_or_else(|| self.rng.bool(), |index| index % 2 == 0))
            }
            BaseType::String => Literal::String((0..size).map(|_| letter(self.next_number())).collect()),
            _ => literal(base, number),
        }
    }

    fn next_number(&mut self) -> usize {
        let (limit, position) = (self.limit.max(1), self.made % self.limit.max(1));
        self.made += 1;
        match self.shape.order {
            Order::Rising => position + 1,
            Order::Falling => limit - position,
            Order::Equal => limit,
            Order::Interleaved => position
                .reverse_bits()
                .checked_shr(limit.next_power_of_two().leading_zeros() + 1)
                .unwrap_or(0)
                .min(limit),
            Order::Random => self.rng.usize(..=limit),
        }
    }
}

/// The literal that stands for a number, keeping their order.
pub fn literal(base: BaseType, number: usize) -> Literal {
    match base {
        BaseType::Bool => Literal::Bool(number % 2 == 1),
        BaseType::Unit => Literal::Unit,
        BaseType::Int => Literal::Int((number as i64).into()),
        BaseType::Char => Literal::Char(letter(number)),
        BaseType::Float => Literal::float(number as f64),
        BaseType::String => Literal::String(vec![letter(number); number]),
        _ => Literal::Nat((number as u64).into()),
    }
}

fn letter(number: usize) -> u8 {
    b'a' + (number % 26) as u8
}
