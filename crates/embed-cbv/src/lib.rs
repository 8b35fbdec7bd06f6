//! The cost-preserving embedding of call-by-value PCF into CBPV.
//!
//! A term of type `A` becomes a computation of type `F A`, and each event of the cost model becomes a `charge`.
//!
//! ```
//! use recurra_cost::CostModel;
//!
//! let source = recurra_syntax::compile("let twice f = f (f 0)").unwrap().program;
//! let embedded = recurra_embed_cbv::embed(&source, CostModel::STEPS)?;
//! assert_eq!(embedded.to_string().matches("charge 1; force f").count(), 2);
//! # Ok::<(), recurra_ir::IrError>(())
//! ```

mod terms;

use recurra_cbpv::{BinderId, Body, Builder, Constructor, Datatype, DatatypeId, Program, Type, TypeId};
use recurra_cost::{CostModel, Event};
use recurra_ir::IrError;
use recurra_syntax as pcf;

/// Embeds a valid by-value program. Definitions keep their positions.
pub fn embed(program: &pcf::Program, costs: CostModel) -> Result<Program, IrError> {
    if program.strategy != pcf::Strategy::Cbv {
        return Err(IrError::new("strategy", "this embedding takes call-by-value programs"));
    }
    let mut embedder = Embedder::new(program, costs);
    for (definition, id) in program.definitions.iter().zip((0..).map(pcf::DefinitionId)) {
        let body = match &definition.body {
            pcf::Body::Term(node) if embedder.is_value[node.index()] => Body::Value(embedder.value(*node)),
            pcf::Body::Term(node) => Body::Run(embedder.computation(*node)),
            pcf::Body::Assumed(node) if embedder.is_value[node.index()] => {
                Body::Assumed(embedder.value(*node))
            }
            pcf::Body::Assumed(node) => Body::Assumed(embedder.named_value(*node, program[*node].ty)),
            pcf::Body::Unsupported { reason, span } => {
                Body::Unsupported { reason: reason.clone(), span: *span }
            }
        };
        let binder = embedder.global(id);
        embedder.out.define(definition.interface.clone(), binder, body);
    }
    embedder.out.definitions.append(&mut embedder.extra);
    Ok(embedder.out.finish())
}

struct Embedder<'a> {
    program: &'a pcf::Program,
    costs: CostModel,
    out: Builder,
    /// The value type of each PCF type.
    types: Vec<TypeId>,
    /// Whether each node is a value that costs nothing, and so needs no `bind`.
    is_value: Vec<bool>,
    /// Hidden definitions that follow the program's own.
    extra: Vec<recurra_cbpv::Definition>,
}

impl<'a> Embedder<'a> {
    /// Variables keep their indices, and one for each definition follows them.
    fn new(program: &'a pcf::Program, costs: CostModel) -> Embedder<'a> {
        let mut out = Builder::new();
        out.application_cost = costs.weight(Event::Apply);
        out.params.clone_from(&program.params);
        let types = value_types(program, &mut out);
        let constructor = |constructor: &pcf::Constructor| Constructor {
            name: constructor.name.clone(),
            fields: constructor.fields.iter().map(|field| types[field.index()]).collect(),
        };
        for pcf::Datatype { name, constructors } in &program.datatypes {
            let constructors = constructors.iter().map(constructor).collect();
            out.datatypes.push(Datatype { name: name.clone(), constructors });
        }
        out.exception = program.exn.map(|exn| out.ty(Type::Data(DatatypeId(exn.0))));
        for binder in &program.binders {
            out.binder(if binder.name == "_" { "" } else { &binder.name }, types[binder.ty.index()]);
        }
        for definition in &program.definitions {
            out.binder(&definition.interface.name, types[definition.ty.index()]);
        }
        Embedder { program, costs, out, types, is_value: free_values(program, costs), extra: Vec::new() }
    }

    fn global(&self, definition: pcf::DefinitionId) -> BinderId {
        BinderId(self.program.binders.len() as u32 + definition.0)
    }

    /// The value of a closed term that has to be run, by way of a hidden definition.
    fn named_value(&mut self, node: pcf::NodeId, ty: pcf::TypeId) -> recurra_cbpv::ValueId {
        let binder = self.out.binder("", self.types[ty.index()]);
        let mut interface = recurra_ir::Interface::default();
        interface.hidden = true;
        let body = Body::Run(self.computation(node));
        self.extra.push(recurra_cbpv::Definition { interface: Some(interface), binder, body });
        self.out.var(binder)
    }
}

/// `A -> B` becomes `U (A -> F B)`, and every other type keeps its shape.
fn value_types(program: &pcf::Program, out: &mut Builder) -> Vec<TypeId> {
    let mut types: Vec<TypeId> = Vec::with_capacity(program.types.len());
    for ty in &program.types {
        let of = |part: &pcf::TypeId| types[part.index()];
        let embedded = match ty {
            pcf::Type::Base(base) => Type::Base(*base),
            pcf::Type::Opaque => Type::Opaque,
            pcf::Type::Tuple(parts) => Type::Product(parts.iter().map(of).collect()),
            pcf::Type::List(element) => Type::List(of(element)),
            pcf::Type::Data(datatype) => Type::Data(DatatypeId(datatype.0)),
            pcf::Type::Arrow(parameter, result) => {
                let returns = out.ty(Type::Returns(of(result)));
                Type::Thunk(out.ty(Type::Arrow(of(parameter), returns)))
            }
        };
        types.push(out.ty(embedded));
    }
    types
}

fn free_values(program: &pcf::Program, costs: CostModel) -> Vec<bool> {
    use pcf::Term::{Cons, Construct, Global, Lambda, List, Literal, Param, Rec, Tuple, Var};
    let building_is_free = costs.weight(Event::Construct) == 0;
    let mut is_value: Vec<bool> = Vec::with_capacity(program.nodes.len());
    for node in &program.nodes {
        let all = |parts: &[pcf::NodeId]| parts.iter().all(|part| is_value[part.index()]);
        is_value.push(match &node.term {
            Var(_) | Global(_) | Param(_) | Literal(_) | Lambda { .. } | Rec { .. } => true,
            Tuple(parts) => all(parts),
            List(parts) | Construct { fields: parts, .. } => {
                parts.is_empty() || (building_is_free && all(parts))
            }
            Cons { head, tail } => building_is_free && all(&[*head, *tail]),
            _ => false,
        });
    }
    is_value
}
