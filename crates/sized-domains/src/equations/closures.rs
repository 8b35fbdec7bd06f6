//! Taking the numbers out of a value, and putting parameters back in.

use recurra_ir::deep;
use recurra_pcfc_sizeorder::{Body, Term, Type, TypeId};
use rustc_hash::FxHashMap;

use super::machine::{Cell, Elimination, Handle, Machine, Value, is_number};
use super::number::{Form, Num};
use super::shape::{Code, Kind, Shape, ShapeId};
use crate::scopes::Frame;

/// A shape with its numbers.
type Filled = (ShapeId, Vec<Num>);

impl Machine<'_, '_> {
    /// The number that a call of this shape gives, over parameters for its numbers.
    pub fn body(mut self, shape: ShapeId, arity: usize) -> Num {
        let (code, spine) = self.table.shapes.spine(shape);
        if let Some(obstacle) = self.unreadable(code, &spine[spine.len() - 1]) {
            return self.number(obstacle);
        }
        let parameters = (0..arity).map(|index| self.table.numbers.make(Form::Parameter(index))).collect();
        let call = self.delay(Cell::Shaped(shape, parameters));
        let result = self.enter(call);
        self.number(result)
    }

    /// The shape of a value that is not a tuple.
    pub fn shape_of_value(&mut self, handle: Handle) -> Filled {
        let (handle, value) = self.force(handle);
        if let Some(known) = self.shapes.get(&handle) {
            return known.clone();
        }
        let filled = deep(|| match value {
            Value::Number(number) => self.shape_of_number(number),
            Value::Tuple(_) => unreachable!("a tuple is taken apart by its type"),
            Value::Closure(node, frame) => self.shape_of_code(Code::Local(node, 0), frame),
            Value::Named(code, frame) => self.shape_of_code(code, frame),
            Value::Waiting(subject, ty, by, _) => {
                let mut parts = vec![self.shape_of_value(subject)];
                let kind = match (by, &self.table.program[ty]) {
                    (Elimination::Project(index), _) => Kind::Project(ty, index),
                    (Elimination::Apply(argument), Type::Arrow(parameter, _)) => {
                        parts.push(self.shape_of(argument, *parameter));
                        Kind::Apply(ty)
                    }
                    (Elimination::Apply(_), _) => unreachable!("a valid program applies only functions"),
                };
                self.combine(kind, parts)
            }
            Value::Choice(test, zero, other) => {
                let parts =
                    vec![self.shape_of_number(test), self.shape_of_value(zero), self.shape_of_value(other)];
                self.combine(Kind::Choice, parts)
            }
            Value::Join(left, right) => {
                let parts = vec![self.shape_of_value(left), self.shape_of_value(right)];
                self.combine(Kind::Join, parts)
            }
            Value::Unknown(name, ty, owed) => {
                let owes = !self.table.numbers.linear(owed).is_zero();
                let parts = owes.then(|| self.shape_of_number(owed)).into_iter().collect();
                self.combine(Kind::Unknown(name, ty), parts)
            }
            Value::Summary(ty, rows) => self.shape_of_summary(ty, &rows),
        });
        self.shapes.insert(handle, filled.clone());
        filled
    }

    /// The value that has a shape and these numbers. Its parts are filled when they are needed.
    pub fn fill(&mut self, id: ShapeId, numbers: Vec<Num>) -> Handle {
        let shape = self.table.shapes.get(id);
        let mut part = |(part, positions): &(ShapeId, Vec<usize>)| {
            self.delay(Cell::Shaped(*part, positions.iter().map(|position| numbers[*position]).collect()))
        };
        let parts: Vec<Handle> = shape.parts.iter().map(&mut part).collect();
        let value = match shape.kind {
            Kind::Number => return self.ready(Value::Number(numbers[0])),
            Kind::Sizeless => return self.int(0),
            Kind::One => return self.int(1),
            Kind::Summary(ty) => self.summary_of_parts(ty, &parts),
            Kind::Tuple => return self.ready(Value::Tuple(parts.into())),
            Kind::Code(code) => {
                let frame = self.scopes.enter(Frame::ROOT);
                for (binder, part) in self.table.captures(code).iter().zip(parts) {
                    self.scopes.bind(frame, *binder, part);
                }
                Value::Named(code, frame)
            }
            Kind::Apply(ty) => Value::Waiting(parts[0], ty, Elimination::Apply(parts[1]), None),
            Kind::Project(ty, index) => Value::Waiting(parts[0], ty, Elimination::Project(index), None),
            Kind::Choice => Value::Choice(self.number(parts[0]), parts[1], parts[2]),
            Kind::Join => Value::Join(parts[0], parts[1]),
            Kind::Unknown(name, ty) => Value::Unknown(
                name,
                ty,
                numbers.first().copied().unwrap_or_else(|| self.table.numbers.int(0)),
            ),
        };
        let handle = self.ready(value);
        self.shapes.insert(handle, (id, numbers));
        handle
    }

    fn shape_of(&mut self, handle: Handle, ty: TypeId) -> Filled {
        deep(|| match &self.table.program[ty] {
            shape if is_number(shape) => {
                let number = self.number(handle);
                self.shape_of_number(number)
            }
            Type::Product(types) => {
                let mut component = |(index, part): (usize, &TypeId)| {
                    let component = self.eliminate(handle, ty, Elimination::Project(index), None);
                    self.shape_of(component, *part)
                };
                let parts = types.iter().enumerate().map(&mut component).collect();
                self.combine(Kind::Tuple, parts)
            }
            Type::Arrow(..) => self.shape_of_value(handle),
            _ => self.combine(Kind::Sizeless, Vec::new()),
        })
    }

    pub fn shape_of_number(&mut self, number: Num) -> Filled {
        (self.table.shapes.intern(Shape { kind: Kind::Number, parts: Vec::new() }), vec![number])
    }

    fn shape_of_code(&mut self, code: Code, frame: Frame) -> Filled {
        let captures = self.table.captures(code);
        let mut captured = |binder: &_| {
            let value = self.variable(*binder, frame);
            self.shape_of(value, self.table.program[*binder].ty)
        };
        let parts = captures.iter().map(&mut captured).collect();
        self.combine(Kind::Code(code), parts)
    }

    /// A number that code captures along several paths is taken out once.
    pub fn combine(&mut self, kind: Kind, parts: Vec<Filled>) -> Filled {
        let (mut numbers, mut positions) = (Vec::new(), FxHashMap::default());
        let mut place = |number: Num| {
            let fresh = numbers.len();
            let position =
                if matches!(kind, Kind::Code(_)) { *positions.entry(number).or_insert(fresh) } else { fresh };
            numbers.extend((position == fresh).then_some(number));
            position
        };
        let parts = parts.into_iter().map(|(part, own)| (part, own.into_iter().map(&mut place).collect()));
        let shape = Shape { kind, parts: parts.collect() };
        self.spend(numbers.len());
        (self.table.shapes.intern(shape), numbers)
    }

    /// Enters the named code at the head of a call, and gives it what was waiting.
    pub fn enter(&mut self, call: Handle) -> Handle {
        deep(|| match self.force(call) {
            (_, Value::Waiting(subject, ty, by, _)) => {
                let subject = self.enter(subject);
                self.eliminate(subject, ty, by, None)
            }
            (named, Value::Named(code, frame)) => self.open(named, code, frame),
            (other, _) => other,
        })
    }

    fn open(&mut self, named: Handle, code: Code, outer: Frame) -> Handle {
        let program = self.table.program;
        let frame = self.scopes.enter(outer);
        match code {
            Code::Definition(position) => {
                let definition = &program.definitions[position];
                let value = definition.body.node().map_or(named, |body| self.evaluate(body, frame));
                if let (_, Value::Named(local @ Code::Local(..), _)) = self.force(value) {
                    self.table.aliases.entry(local).or_insert(definition.binder);
                }
                value
            }
            Code::Local(node, member) => match &program[node].term {
                Term::Fix(binder, body) => {
                    self.scopes.bind(frame, *binder, named);
                    self.evaluate(*body, frame)
                }
                Term::LetRec(bindings, _) => {
                    self.bind_group(node, bindings, outer, frame);
                    self.evaluate(bindings[member].1, frame)
                }
                _ => self.ready(Value::Closure(node, outer)),
            },
        }
    }

    /// Why a call cannot be entered. An assumption only bounds a size, which an exact reading cannot use.
    pub fn unreadable(&mut self, code: Code, call: &Shape) -> Option<Handle> {
        let Code::Definition(position) = code else { return None };
        let program = self.table.program;
        let (definition, name) = (&program.definitions[position], self.table.name(code));
        let is_cost = matches!(call.kind, Kind::Project(ty, 0) if program.potential_of(ty).is_some());
        match &definition.body {
            Body::Unsupported { reason, span } => {
                Some(self.stuck(format!("`{name}` is not supported: {reason}"), *span))
            }
            Body::Assumed(node)
                if self.table.is_exact()
                    && (!is_cost || program[*node].ty != program[definition.binder].ty) =>
            {
                let reason = format!("only bounds are assumed of the sizes of `{name}`; use `--sizes paper`");
                Some(self.stuck(reason, definition.interface.span))
            }
            _ => None,
        }
    }
}
