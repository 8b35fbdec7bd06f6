//! Validation of a whole program: indices, types, scopes and sharing.

use recurra_ir::{Document, IrError, deep};
use rustc_hash::FxHashSet;

use crate::typing::{Inferred, infer};
use crate::{BinderId, Body, NodeId, Program, Sizes, Term, Type, TypeId};

impl Program {
    /// The most parts that a type may have when it is written out.
    pub const MAX_TYPE_SIZE: u64 = 1_000_000;
    /// By how many nodes the definitions may grow when shared nodes are written out.
    pub const MAX_UNSHARED_GROWTH: u64 = 4_000_000;
}

impl Document for Program {
    const FORMAT: &'static str = "recurra-pcfc";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        check_types(self)?;
        check_nodes(self)?;
        check_definitions(self)
    }
}

fn check_types(program: &Program) -> Result<(), IrError> {
    let mut seen = FxHashSet::default();
    let mut sizes: Vec<u64> = Vec::new();
    for (index, ty) in program.types.iter().enumerate() {
        let fault = |message: String| IrError::new(format!("type {index}"), message);
        let parts = match ty {
            Type::Data(id) if id.index() >= program.datatypes.len() => {
                return Err(fault(format!("there is no datatype {}", id.0)));
            }
            Type::Cost | Type::Base(_) | Type::Opaque(_) | Type::Data(_) => &[][..],
            Type::Product(parts) => parts,
            Type::Arrow(parameter, result) => &[*parameter, *result],
            Type::List(element) => &[*element],
        };
        let size: Option<u64> = parts.iter().map(|part| sizes.get(part.index())).sum();
        let size = 1 + size.ok_or_else(|| fault("its parts must come before it".to_owned()))?;
        if size > Program::MAX_TYPE_SIZE {
            return Err(fault(format!("it has more than {} parts", Program::MAX_TYPE_SIZE)));
        }
        if !seen.insert(ty) {
            return Err(fault("it repeats an earlier type".to_owned()));
        }
        sizes.push(size);
    }
    let exist = |table: &str, index: usize, types: &mut dyn Iterator<Item = &TypeId>| {
        let wild = types.max().filter(|ty| ty.index() >= program.types.len());
        wild.map_or(Ok(()), |ty| {
            Err(IrError::new(format!("{table} {index}"), format!("there is no type {}", ty.0)))
        })
    };
    for (index, datatype) in program.datatypes.iter().enumerate() {
        exist("datatype", index, &mut datatype.constructors.iter().flat_map(|it| &it.fields))?;
    }
    for (index, binder) in program.binders.iter().enumerate() {
        exist("binder", index, &mut binder.source.iter().chain([&binder.ty]))?;
    }
    exist("exception", 0, &mut program.exception.iter())
}

fn check_nodes(program: &Program) -> Result<(), IrError> {
    for (node, id) in program.nodes.iter().zip((0..).map(NodeId)) {
        let inferred = infer(program, &node.term, id)?;
        let shape = match &inferred {
            Inferred::Known(ty) => &program[*ty],
            Inferred::Formed(ty) => ty,
        };
        if program.types.get(node.ty.index()) != Some(shape) {
            let message =
                format!("its type is {}, which is not type {}", program.show_shape(shape), node.ty.0);
            return Err(IrError::new(format!("node {}", id.0), message));
        }
    }
    Ok(())
}

fn check_definitions(program: &Program) -> Result<(), IrError> {
    let mut scopes = Scopes {
        program,
        visible: vec![false; program.binders.len()],
        owners: vec![None; program.binders.len()],
        budget: program.nodes.len() as u64 + Program::MAX_UNSHARED_GROWTH,
    };
    for (index, definition) in program.definitions.iter().enumerate() {
        let fault = |message: String| Err(IrError::new(format!("definition {index}"), message));
        match scopes.visible.get_mut(definition.binder.index()) {
            None => return fault(format!("there is no binder {}", definition.binder.0)),
            Some(true) => return fault(format!("binder {} names two definitions", definition.binder.0)),
            Some(visible) => *visible = true,
        }
        let Some(body) = definition.body.node() else { continue };
        let Some(node) = program.nodes.get(body.index()) else {
            return fault(format!("there is no node {}", body.0));
        };
        let over_sizes = matches!(definition.body, Body::Assumed(_)) && program.sizes == Sizes::Relational;
        if !over_sizes && node.ty != program[definition.binder].ty {
            return fault(format!("its body has type {}, unlike its binder", program.show_type(node.ty)));
        }
    }
    program.definitions.iter().filter_map(|it| it.body.node()).try_for_each(|body| scopes.walk(body))
}

struct Scopes<'a> {
    program: &'a Program,
    visible: Vec<bool>,
    /// The node that binds each variable.
    owners: Vec<Option<NodeId>>,
    budget: u64,
}

impl Scopes<'_> {
    fn walk(&mut self, id: NodeId) -> Result<(), IrError> {
        let term = &self.program[id].term;
        self.budget = self.budget.checked_sub(1).ok_or_else(|| {
            fault(id, format!("sharing hides more than {} nodes; use `let`", Program::MAX_UNSHARED_GROWTH))
        })?;
        if let Term::Var(binder) = term
            && !self.visible[binder.index()]
        {
            return Err(fault(id, format!("binder {} is not in scope", binder.0)));
        }
        // The children of a `let rec` have the same variables, which are brought into scope once for all.
        if let Term::LetRec(bindings, body) = term {
            let (binders, mut children): (Vec<_>, Vec<_>) = bindings.iter().copied().unzip();
            children.push(*body);
            return self.walk_under(id, &binders, &children);
        }
        let mut result = Ok(());
        term.for_each_child(|child, binders| {
            if result.is_ok() {
                result = self.walk_under(id, binders, &[child]);
            }
        });
        result
    }

    fn walk_under(
        &mut self,
        owner: NodeId,
        binders: &[BinderId],
        children: &[NodeId],
    ) -> Result<(), IrError> {
        for binder in binders {
            let shadows = std::mem::replace(&mut self.visible[binder.index()], true);
            if shadows || *self.owners[binder.index()].get_or_insert(owner) != owner {
                return Err(fault(owner, format!("binder {} is bound twice", binder.0)));
            }
        }
        deep(|| children.iter().try_for_each(|child| self.walk(*child)))?;
        binders.iter().for_each(|binder| self.visible[binder.index()] = false);
        Ok(())
    }
}

fn fault(id: NodeId, message: String) -> IrError {
    IrError::new(format!("node {}", id.0), message)
}
