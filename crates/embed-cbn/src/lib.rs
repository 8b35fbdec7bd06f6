//! The cost-preserving embedding of call-by-name PCF into CBPV.
//!
//! A type becomes a computation type and a variable becomes a thunk, which is paid for each time it is forced.
//!
//! ```
//! use recurra_cost::CostModel;
//!
//! let source = recurra_syntax::compile("strategy cbn let double x = x + x").unwrap().program;
//! let embedded = recurra_embed_cbn::embed(&source, CostModel::STEPS)?;
//! assert_eq!(embedded.to_string().matches("force x").count(), 2);
//! # Ok::<(), recurra_ir::IrError>(())
//! ```

mod terms;

use recurra_cbpv::{BinderId, Body, Builder, Program, Type, TypeId};
use recurra_cost::{CostModel, Event};
use recurra_ir::IrError;
use recurra_syntax as pcf;

/// Embeds a valid by-name program. Definitions keep their positions.
pub fn embed(program: &pcf::Program, costs: CostModel) -> Result<Program, IrError> {
    if program.strategy != pcf::Strategy::Cbn {
        return Err(IrError::new("strategy", "this embedding takes call-by-name programs"));
    }
    let mut embedder = Embedder::new(program, costs);
    for (definition, id) in program.definitions.iter().zip((0..).map(pcf::DefinitionId)) {
        let body = match &definition.body {
            // A definition stands for its text.
            pcf::Body::Term(node) => Body::Value(embedder.thunk(*node)?),
            pcf::Body::Assumed(_) => Body::Unsupported {
                reason: "`assume` describes a function of values, so it needs call-by-value".to_owned(),
                span: definition.interface.span,
            },
            pcf::Body::Unsupported { reason, span } => {
                Body::Unsupported { reason: reason.clone(), span: *span }
            }
        };
        let binder = embedder.global(id);
        embedder.out.define(definition.interface.clone(), binder, body);
    }
    Ok(embedder.out.finish())
}

struct Embedder<'a> {
    program: &'a pcf::Program,
    costs: CostModel,
    out: Builder,
    /// The computation type of each PCF type.
    types: Vec<TypeId>,
}

impl<'a> Embedder<'a> {
    /// Variables keep their indices, and one for each definition follows them. All are thunks.
    fn new(program: &'a pcf::Program, costs: CostModel) -> Embedder<'a> {
        let mut out = Builder::new();
        out.projection_cost = costs.weight(Event::Project);
        let types = computation_types(program, &mut out);
        let locals = program.binders.iter().map(|it| (if it.name == "_" { "" } else { &it.name }, it.ty));
        let globals = program.definitions.iter().map(|it| (it.interface.name.as_str(), it.ty));
        for (name, ty) in locals.chain(globals) {
            let thunk = out.ty(Type::Thunk(types[ty.index()]));
            out.binder(name, thunk);
        }
        Embedder { program, costs, out, types }
    }

    fn global(&self, definition: pcf::DefinitionId) -> BinderId {
        BinderId(self.program.binders.len() as u32 + definition.0)
    }
}

/// `nat` becomes `F nat`, `A * B` becomes `A & B`, and `A -> B` becomes `U A -> B`.
fn computation_types(program: &pcf::Program, out: &mut Builder) -> Vec<TypeId> {
    let mut types: Vec<TypeId> = Vec::with_capacity(program.types.len());
    for ty in &program.types {
        let embedded = match ty {
            pcf::Type::Base(base) => Type::Returns(out.base(*base)),
            pcf::Type::Tuple(parts) => Type::With(parts.iter().map(|part| types[part.index()]).collect()),
            pcf::Type::Arrow(parameter, result) => {
                Type::Arrow(out.ty(Type::Thunk(types[parameter.index()])), types[result.index()])
            }
            // No by-name term builds or inspects a list or a datatype.
            pcf::Type::Opaque | pcf::Type::List(_) | pcf::Type::Data(_) => {
                Type::Returns(out.ty(Type::Opaque))
            }
        };
        types.push(out.ty(embedded));
    }
    types
}
