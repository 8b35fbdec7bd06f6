//! The type checker. It also checks indices, sorts and scopes, since a program may come from another tool.

mod rules;
mod types;

use recurra_ir::{Document, IrError};

use crate::print::show_type;
use crate::{BinderId, Body, Definition, Program, Term, TypeId};
use types::Types;

impl Program {
    /// The most parts that a type may have when it is written out.
    pub const MAX_TYPE_SIZE: u64 = 250_000;
    /// By how many nodes the definitions may grow when shared nodes are written out.
    pub const MAX_UNSHARED_GROWTH: usize = 100_000;
}

impl Document for Program {
    const FORMAT: &'static str = "recurra-cbpv";
    const VERSION: u32 = 1;

    fn validate(&self) -> Result<(), IrError> {
        let mut checker = Checker::new(self)?;
        for (index, definition) in self.definitions.iter().enumerate() {
            checker.place = Place::Definition(index);
            checker.declare(definition.binder)?;
        }
        self.definitions.iter().enumerate().try_for_each(|(index, it)| checker.definition(index, it))
    }
}

/// What is being checked, and so what binds variables and what an error names.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Definition(usize),
    Node(usize),
}

struct Checker<'a> {
    program: &'a Program,
    types: Types,
    place: Place,
    variables: Vec<Variable>,
    /// How many more nodes may be visited.
    budget: usize,
}

struct Variable {
    ty: TypeId,
    in_scope: bool,
    bound_at: Option<Place>,
}

type Checked<T = TypeId> = Result<T, IrError>;

impl<'a> Checker<'a> {
    fn new(program: &'a Program) -> Checked<Checker<'a>> {
        let types = Types::new(program)?;
        let value_type = |ty: TypeId, table: &str, index: usize| {
            types.written(ty, true).map_err(|message| IrError::new(format!("{table} {index}"), message))
        };
        for (index, datatype) in program.datatypes.iter().enumerate() {
            for field in datatype.constructors.iter().flat_map(|constructor| &constructor.fields) {
                value_type(*field, "datatype", index)?;
            }
        }
        if let Some(exception) = program.exception {
            types.written(exception, true).map_err(|message| IrError::new("exception", message))?;
        }
        let variables = program.binders.iter().enumerate().map(|(index, binder)| {
            Ok(Variable { ty: value_type(binder.ty, "binder", index)?, in_scope: false, bound_at: None })
        });
        let variables = variables.collect::<Checked<_>>()?;
        let budget = program.nodes.len() + Program::MAX_UNSHARED_GROWTH;
        Ok(Checker { program, types, place: Place::Definition(0), variables, budget })
    }

    fn definition(&mut self, index: usize, definition: &Definition) -> Checked<()> {
        self.place = Place::Definition(index);
        let ty = self.variable(definition.binder)?.ty;
        match definition.body {
            Body::Value(value) => self.value_of(value, ty),
            Body::Run(computation) => self.returns(computation, definition.binder),
            Body::Assumed(value) => match self.types.size_type(ty) {
                Some(size_type) => self.value_of(value, size_type),
                None => self.fault(format!("{} has no size type, so it cannot be assumed", self.show(ty))),
            },
            Body::Unsupported { .. } => Ok(()),
        }
    }

    /// Moves to a child of the current place, and gives its term.
    fn enter(&mut self, index: usize) -> Checked<&'a Term> {
        let Some(node) = self.program.nodes.get(index) else {
            return self.fault(format!("there is no node {index}"));
        };
        if matches!(self.place, Place::Node(parent) if parent <= index) {
            return self.fault(format!("its child {index} does not come before it"));
        }
        if self.budget == 0 {
            let limit = Program::MAX_UNSHARED_GROWTH;
            return self.fault(format!("sharing hides more than {limit} nodes; use `let`"));
        }
        self.budget -= 1;
        self.place = Place::Node(index);
        Ok(&node.term)
    }

    fn variable(&self, binder: BinderId) -> Checked<&Variable> {
        let found = self.variables.get(binder.index());
        found.map_or_else(|| self.fault(format!("there is no binder {}", binder.0)), Ok)
    }

    fn declare(&mut self, binder: BinderId) -> Checked<()> {
        let variable = self.variable(binder)?;
        if variable.in_scope || variable.bound_at.is_some_and(|place| place != self.place) {
            return self.fault(format!("binder {} is bound twice", binder.0));
        }
        self.variables[binder.index()] =
            Variable { ty: variable.ty, in_scope: true, bound_at: Some(self.place) };
        Ok(())
    }

    /// Runs a premise with more variables in scope.
    fn under<T>(
        &mut self,
        binders: &[BinderId],
        premise: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        binders.iter().try_for_each(|binder| self.declare(*binder))?;
        let result = premise(self)?;
        binders.iter().for_each(|binder| self.variables[binder.index()].in_scope = false);
        Ok(result)
    }

    fn written(&self, ty: TypeId, value: bool) -> Checked {
        self.types.written(ty, value).or_else(|message| self.fault(message))
    }

    fn agree(&self, what: &str, index: u32, found: TypeId, expected: TypeId) -> Checked<()> {
        if found == expected { Ok(()) } else { self.mismatch(what, index, found, &self.show(expected)) }
    }

    fn mismatch<T>(&self, what: &str, index: u32, found: TypeId, expected: &str) -> Checked<T> {
        self.fault(format!("{what} {index} has type {}, where {expected} is needed", self.show(found)))
    }

    fn show(&self, ty: TypeId) -> String {
        show_type(&self.types.table, &self.program.datatypes, ty)
    }

    fn fault<T>(&self, message: String) -> Checked<T> {
        let place = match self.place {
            Place::Definition(index) => format!("definition {index}"),
            Place::Node(index) => format!("node {index}"),
        };
        Err(IrError::new(place, message))
    }
}
