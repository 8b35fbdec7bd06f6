//! Shapes: what is left of a function value when its numbers are taken out.
//!
//! A call whose result is a number has a shape too: the function, its arguments and the projections between them.
//! Each such shape is one first-order function, and the numbers taken out are its arguments. That is how known
//! function arguments are specialised away.

use std::rc::Rc;

use recurra_pcfc_sizeorder::{BinderId, NodeId, Program, Term, TypeId};
use rustc_hash::{FxHashMap, FxHashSet};

/// Code that may become a function of the system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Code {
    /// The top-level definition at this position.
    Definition(usize),
    /// A `Lambda`, a `Fix`, or the binding of a `LetRec` at this position.
    Local(NodeId, usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct ShapeId(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub kind: Kind,
    /// Each part, with the positions of its numbers among those of the whole.
    pub parts: Vec<(ShapeId, Vec<usize>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// One number.
    Number,
    /// A value without a size, or a factor of 0 in a summary.
    Sizeless,
    /// A factor of 1 in a summary.
    One,
    /// A function of this type, with a part for each coefficient of its summary.
    Summary(TypeId),
    Tuple,
    /// Code, with a part for each variable that it captures.
    Code(Code),
    /// A function of this type, and its argument.
    Apply(TypeId),
    /// A component of a tuple of this type.
    Project(TypeId, usize),
    /// A test and two branches.
    Choice,
    Join,
    /// An unknown function of this type, and the cost of the arguments that it has had, if any.
    Unknown(usize, TypeId),
}

#[derive(Default)]
pub(super) struct Shapes {
    entries: Vec<(Rc<Shape>, Weight)>,
    ids: FxHashMap<Rc<Shape>, ShapeId>,
    captures: FxHashMap<NodeId, Rc<[BinderId]>>,
}

/// How much code a shape holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Weight(u64);

impl Weight {
    /// Whether there is a function besides the one that is called.
    pub fn has_function_argument(self) -> bool {
        self.0 > 1
    }
}

impl Shapes {
    pub fn get(&self, id: ShapeId) -> Rc<Shape> {
        self.entries[id.0 as usize].0.clone()
    }

    pub fn weight(&self, id: ShapeId) -> Weight {
        self.entries[id.0 as usize].1
    }

    pub fn find(&self, shape: &Shape) -> Option<ShapeId> {
        self.ids.get(shape).copied()
    }

    pub fn intern(&mut self, shape: Shape) -> ShapeId {
        if let Some(id) = self.find(&shape) {
            return id;
        }
        let own = u64::from(matches!(shape.kind, Kind::Code(_) | Kind::Unknown(..) | Kind::Summary(_)));
        let weight = shape.parts.iter().fold(own, |all, (part, _)| all.saturating_add(self.weight(*part).0));
        let (id, shape) = (ShapeId(self.entries.len() as u32), Rc::new(shape));
        self.entries.push((shape.clone(), Weight(weight)));
        self.ids.insert(shape, id);
        id
    }

    /// The code that a call calls, and the shapes from that code out to the whole call.
    pub fn spine(&self, call: ShapeId) -> (Code, Vec<Rc<Shape>>) {
        let mut spine = vec![self.get(call)];
        loop {
            let innermost = &spine[spine.len() - 1];
            if let Kind::Code(code) = innermost.kind {
                spine.reverse();
                return (code, spine);
            }
            spine.push(self.get(innermost.parts[0].0));
        }
    }

    /// The local variables that code uses from outside, in order.
    pub fn captures(
        &mut self,
        program: &Program,
        definitions: &FxHashMap<BinderId, usize>,
        code: Code,
    ) -> Rc<[BinderId]> {
        let Code::Local(root, _) = code else { return Rc::new([]) };
        if let Some(known) = self.captures.get(&root) {
            return known.clone();
        }
        let (mut used, mut bound) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            match &program[node].term {
                Term::Var(binder) if !definitions.contains_key(binder) => used.push(*binder),
                Term::Lambda(..) | Term::Fix(..) if node != root => {
                    let inner =
                        recurra_ir::deep(|| self.captures(program, definitions, Code::Local(node, 0)));
                    used.extend(inner.iter());
                }
                Term::LetRec(bindings, _) if node == root => {
                    bound.extend(bindings.iter().map(|binding| binding.0));
                    pending.extend(bindings.iter().map(|binding| binding.1));
                }
                term => term.for_each_child(|child, binders| {
                    bound.extend(binders.iter().copied());
                    pending.push(child);
                }),
            }
        }
        used.retain(|binder| !bound.contains(binder));
        used.sort_unstable();
        used.dedup();
        self.captures.entry(root).or_insert(used.into()).clone()
    }
}
