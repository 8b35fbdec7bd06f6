//! Recurrence extraction from CBPV to PCF with costs.
//!
//! A value becomes its potential, and a computation becomes its complexity: a cost and a potential.
//!
//! ```
//! use recurra_cbpv::{BaseType, Body, Builder, Computation, Interface, Type, Value};
//! use recurra_extract::{Sizes, extract};
//!
//! // let id = thunk (fun n -> charge 2; return n)
//! let mut cbpv = Builder::new();
//! let nat = cbpv.base(BaseType::Nat);
//! let n = cbpv.binder("n", nat);
//! let returned = cbpv.returns(Value::Var(n));
//! let body = cbpv.charge(2, returned);
//! let function = cbpv.computation(Computation::Lambda { binder: n, body });
//! let thunk = cbpv.value(Value::Thunk(function));
//!
//! let result = cbpv.ty(Type::Returns(nat));
//! let arrow = cbpv.ty(Type::Arrow(nat, result));
//! let ty = cbpv.ty(Type::Thunk(arrow));
//! let id = cbpv.binder("id", ty);
//! cbpv.define(Interface::named("id"), id, Body::Value(thunk));
//!
//! let recurrence = extract(&cbpv.finish(), Sizes::Paper)?;
//! assert!(recurrence.to_string().starts_with("let id : nat -> cost * nat ="));
//! # Ok::<(), recurra_ir::IrError>(())
//! ```

mod algebra;
mod assumed;
mod data;
mod terms;
mod types;

use recurra_cbpv as cbpv;
use recurra_ir::{Document, Interface, IrError};
use recurra_pcfc_sizeorder::{BinderId, Body, Builder, Definition, NodeId, Term, TypeId};

pub use algebra::add_cost;
pub use recurra_pcfc_sizeorder::{Program, Sizes};

/// The most nodes that extraction makes for each node that it reads, beyond [`SPARE_NODES`]. Each step at a
/// computation type makes nodes in proportion to that type, so only huge types come near this.
pub const MAX_GROWTH: usize = 100;
/// How many nodes extraction may make whatever the size of the program.
pub const SPARE_NODES: usize = 1_000_000;

/// The recurrence of each definition of a program, which is validated first.
pub fn extract(program: &cbpv::Program, sizes: Sizes) -> Result<Program, IrError> {
    program.validate()?;
    let mut extractor = Extractor::new(program, sizes);
    for (index, definition) in program.definitions.iter().enumerate() {
        extractor.definition(definition);
        if extractor.is_over_limit() {
            let message = format!("its types are so large that extraction passes {} nodes", extractor.limit);
            return Err(IrError::new(format!("definition {index}"), message));
        }
    }
    Ok(extractor.out.finish())
}

struct Extractor<'a> {
    program: &'a cbpv::Program,
    out: Builder,
    /// The potential or complexity type of each CBPV type.
    types: Vec<TypeId>,
    /// The term for each CBPV node so far, so that a shared node stays shared.
    extracted: Vec<Option<Extracted>>,
    /// Whether any computation raises, fails or handles. If none does, no call is tested for an exception.
    has_exceptions: bool,
    limit: usize,
}

#[derive(Clone, Copy)]
struct Extracted {
    node: NodeId,
    may_raise: bool,
}

impl<'a> Extractor<'a> {
    fn new(program: &'a cbpv::Program, sizes: Sizes) -> Extractor<'a> {
        use cbpv::Computation::{Fail, Raise, Try};
        let mut out = Builder::new(sizes);
        out.set_caller_costs(program.application_cost, program.projection_cost);
        out.params_mut().clone_from(&program.params);
        let types = types::declare(program, &mut out);
        let has_exceptions = (program.nodes.iter())
            .any(|node| matches!(node.term, cbpv::Term::Computation(Raise { .. } | Try { .. } | Fail(_))));
        let limit = MAX_GROWTH * program.nodes.len() + SPARE_NODES;
        Extractor { program, out, types, extracted: vec![None; program.nodes.len()], has_exceptions, limit }
    }

    fn is_over_limit(&self) -> bool {
        self.out.nodes.len() > self.limit
    }

    /// A definition becomes a potential, since naming it is free.
    fn definition(&mut self, definition: &cbpv::Definition) {
        let body = match &definition.body {
            cbpv::Body::Value(value) => Body::Term(self.value(*value)),
            cbpv::Body::Run(computation) => {
                let complexity = self.computation(*computation).node;
                Body::Term(self.out.add(Term::Project(1, complexity)))
            }
            cbpv::Body::Assumed(value) => Body::Assumed(self.assumed(definition.binder, *value)),
            cbpv::Body::Unsupported { reason, span } => {
                Body::Unsupported { reason: reason.clone(), span: *span }
            }
        };
        let interface = definition.interface.clone().unwrap_or_else(|| {
            let binder = &self.program[definition.binder];
            let mut interface = Interface::named(&binder.name);
            interface.signature = self.program.show_type(binder.ty);
            interface
        });
        self.out.definitions_mut().push(Definition { interface, binder: variable(definition.binder), body });
    }
}

/// A CBPV variable keeps its index, and stands for its potential.
fn variable(binder: cbpv::BinderId) -> BinderId {
    BinderId(binder.0)
}
