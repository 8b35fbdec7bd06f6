//! Between structured values and the leaves that pass between procedures.

use std::rc::Rc;

use recurra_ir::deep;
use recurra_pcfc_sizeorder::TypeId;

use super::Specialiser;
use crate::code::LambdaId;
use crate::label::Label;
use crate::paths::{Value, ValueId};
use crate::types::{DataId, Kind, Leaf, Shape};

/// How deep known closures may lie in one another. A deeper one becomes data.
const MAX_CLOSURE_DEPTH: usize = 8;
/// How often one function may lie inside itself in an argument, as in `twice (twice f)`.
pub(super) const MAX_REPEATS: usize = 3;
/// The most parts of a shape that are closures with their captures; the closures after that become data.
const MAX_SHAPE_SIZE: usize = 200;

impl Specialiser<'_> {
    /// What is known of a value. A closure that lies inside `repeats` others of its text becomes data.
    pub(super) fn shape_of(&mut self, value: ValueId, repeats: usize) -> Shape {
        self.shape_within(value, repeats, &mut Vec::new(), &mut 0)
    }

    fn shape_within(
        &mut self,
        value: ValueId,
        repeats: usize,
        outer: &mut Vec<LambdaId>,
        size: &mut usize,
    ) -> Shape {
        *size += 1;
        deep(|| match self.out.values[value].clone() {
            Value::Tuple(_) if *size > MAX_SHAPE_SIZE * MAX_SHAPE_SIZE => Shape::Leaf(Leaf::Opaque),
            Value::Tuple(parts) => Shape::Tuple(
                parts.iter().map(|part| self.shape_within(*part, repeats, outer, size)).collect(),
            ),
            Value::Closure(lambda, captures) => {
                let nested = outer.iter().filter(|it| **it == lambda).count();
                if nested >= repeats || outer.len() >= MAX_CLOSURE_DEPTH || *size > MAX_SHAPE_SIZE {
                    return self.out.types.shape(self.module.lambdas[lambda].ty);
                }
                outer.push(lambda);
                let captures =
                    captures.iter().map(|it| self.shape_within(*it, repeats, outer, size)).collect();
                outer.pop();
                Shape::Closure(lambda, captures)
            }
            Value::Unknown(_, ty) if repeats == 0 => self.out.types.shape(ty),
            Value::Unknown(name, ty) => Shape::Unknown(name, ty),
            _ => Shape::Leaf(self.out.leaf(value)),
        })
    }

    /// Adds the leaves of a value to `leaves`. A closure where the shape has a leaf becomes data.
    pub(super) fn flatten(&mut self, value: ValueId, shape: &Shape, leaves: &mut Vec<ValueId>) {
        let parts = self.out.values[value].parts().to_vec();
        match shape {
            Shape::Leaf(leaf @ Leaf::Data(data))
                if self.out.types.closures_in(*leaf).is_some() && self.out.leaf(value) != *leaf =>
            {
                leaves.push(deep(|| self.closure_as_data(value, *data)));
            }
            Shape::Leaf(_) => leaves.push(value),
            _ if parts.len() == shape.parts().len() => {
                for (part, shape) in parts.into_iter().zip(shape.parts()) {
                    deep(|| self.flatten(part, shape, leaves));
                }
            }
            // Only a tuple that was too large to look into lacks its parts.
            _ => leaves.extend(self.symbols(shape.leaves().into_iter().map(|(_, leaf)| leaf))),
        }
    }

    /// A closure as a value of this datatype. One that is a value of another datatype is wrapped.
    fn closure_as_data(&mut self, closure: ValueId, data: DataId) -> ValueId {
        if let Some(done) = self.query.as_data.get(&(closure, data)) {
            return *done;
        }
        let shape = self.shape_of(closure, 1);
        let mut leaves = Vec::new();
        self.flatten(closure, &shape, &mut leaves);
        let constructor = self.closure_constructor(data, shape);
        let value = self.value(Value::Construct(data, constructor, leaves));
        self.query.as_data.insert((closure, data), value);
        value
    }

    fn closure_constructor(&mut self, data: DataId, shape: Shape) -> usize {
        let name = if let Shape::Closure(lambda, _) = shape {
            self.module.lambdas[lambda].name.as_str()
        } else {
            ""
        };
        if shape.holds_placeholder() {
            self.keep_closures();
        }
        self.out.types.used_functions = true;
        self.out.types.closure_constructor(data, name, shape)
    }

    /// The value of this shape that has the next leaves.
    pub(super) fn assemble(&mut self, shape: &Shape, leaves: &mut dyn Iterator<Item = ValueId>) -> ValueId {
        let parts = deep(|| shape.parts().iter().map(|part| self.assemble(part, leaves)).collect());
        match shape {
            Shape::Leaf(_) => leaves.next().expect("a shape is assembled from its own leaves"),
            Shape::Tuple(_) => self.value(Value::Tuple(parts)),
            Shape::Closure(lambda, _) => self.value(Value::Closure(*lambda, parts)),
            Shape::Unknown(name, ty) => self.value(Value::Unknown(name.clone(), *ty)),
        }
    }

    /// The fields of a constructor with these leaves.
    pub(super) fn fields(&mut self, data: DataId, constructor: usize, leaves: &[ValueId]) -> Vec<ValueId> {
        let shapes = self.out.types.data[data].constructors[constructor].fields.clone();
        let mut leaves = leaves.iter().copied();
        shapes.iter().map(|shape| self.assemble(shape, &mut leaves)).collect()
    }

    /// A value of this shape made of new symbols, and those symbols.
    pub(super) fn fresh(&mut self, shape: &Shape) -> (ValueId, Vec<ValueId>) {
        let symbols = self.symbols(shape.leaves().into_iter().map(|(_, leaf)| leaf));
        (self.assemble(shape, &mut symbols.iter().copied()), symbols)
    }

    /// A fresh value for an input that the user calls `name`. Its symbols are added to `parameters`.
    pub(super) fn parameter(
        &mut self,
        shape: &Shape,
        name: &Label,
        parameters: &mut Vec<ValueId>,
    ) -> ValueId {
        let (value, symbols) = self.fresh(shape);
        for (symbol, (path, _)) in symbols.iter().zip(shape.leaves()) {
            let (mut label, mut part) = (name.clone(), shape);
            for index in path {
                label = match part {
                    Shape::Closure(lambda, _) => {
                        let captured = self.module.lambdas[*lambda].captures[index];
                        self.module.names[captured].clone().unwrap_or_else(|| label.captured())
                    }
                    _ => label.part(index),
                };
                part = &part.parts()[index];
            }
            self.out.labels.insert(*symbol, label);
        }
        parameters.extend(symbols);
        value
    }

    /// The shape of a value that comes from outside the program, whose functions are all called `name`.
    pub(super) fn foreign(&mut self, ty: TypeId, name: &Rc<str>) -> Shape {
        let mut shape = self.out.types.shape(ty);
        if self.out.types.holds_functions(ty) {
            self.name_functions(&mut shape, name);
        }
        shape
    }

    /// Whether code that is given a value of this shape can come by an unknown function.
    pub(super) fn may_hold_unknown(&self, shape: &Shape) -> bool {
        match shape {
            Shape::Unknown(..) => !shape.holds_placeholder(),
            Shape::Leaf(Leaf::Data(data)) => {
                self.query.has_unknowns && self.out.types.data[*data].holds_functions
            }
            _ => deep(|| shape.parts().iter().any(|part| self.may_hold_unknown(part))),
        }
    }

    fn name_functions(&mut self, shape: &mut Shape, name: &Rc<str>) {
        let types = &self.out.types;
        match shape {
            Shape::Leaf(Leaf::Data(data)) if let Kind::Closures(ty) = types.data[*data].kind => {
                *shape = Shape::Unknown(name.clone(), ty);
            }
            Shape::Leaf(Leaf::Data(data)) => {
                for held in types.within([data.0], |it| types.data[it].holds_functions).into_iter().flatten()
                {
                    if let Kind::Closures(ty) = self.out.types.data[held].kind {
                        self.closure_constructor(DataId(held), Shape::Unknown(name.clone(), ty));
                    }
                }
            }
            Shape::Tuple(parts) => parts.iter_mut().for_each(|part| deep(|| self.name_functions(part, name))),
            _ => {}
        }
    }
}
