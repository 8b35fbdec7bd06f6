//! The potential of each value type, and the complexity of each computation type.

use recurra_cbpv as cbpv;
use recurra_ir::BaseType;
use recurra_pcfc_sizeorder::{Binder, Builder, Constructor, Datatype, DatatypeId, Sizes, Type, TypeId};

/// Gives an empty program the types, datatypes and variables of a CBPV one. Returns what each type becomes.
pub(crate) fn declare(program: &cbpv::Program, out: &mut Builder) -> Vec<TypeId> {
    let exact = translate(program, Sizes::Relational, out);
    let types = translate(program, out.sizes, out);
    *out.datatypes_mut() = (program.datatypes.iter())
        .map(|datatype| Datatype {
            name: datatype.name.clone(),
            constructors: (datatype.constructors.iter())
                .map(|constructor| Constructor {
                    name: constructor.name.clone(),
                    fields: constructor.fields.iter().map(|field| exact[field.index()]).collect(),
                })
                .collect(),
        })
        .collect();
    for binder in &program.binders {
        let source = (out.sizes == Sizes::Paper).then(|| exact[binder.ty.index()]);
        out.add_binder(Binder { name: binder.name.clone(), ty: types[binder.ty.index()], source });
    }
    if let Some(exception) = program.exception {
        out.set_exception(types[exception.index()]);
    }
    types
}

fn translate(program: &cbpv::Program, sizes: Sizes, out: &mut Builder) -> Vec<TypeId> {
    let mut done: Vec<TypeId> = Vec::with_capacity(program.types.len());
    for ty in &program.types {
        let of = |part: &cbpv::TypeId| done[part.index()];
        let translated = match (ty, sizes) {
            (cbpv::Type::Product(parts) | cbpv::Type::With(parts), _) => {
                out.ty(Type::Product(parts.iter().map(of).collect()))
            }
            (cbpv::Type::Thunk(computation), _) => of(computation),
            (cbpv::Type::Returns(value), _) => out.complexity_type(of(value)),
            (cbpv::Type::Arrow(parameter, result), _) => out.ty(Type::Arrow(of(parameter), of(result))),
            (cbpv::Type::Base(BaseType::Nat) | cbpv::Type::List(_), Sizes::Paper) => out.nat_type(),
            (_, Sizes::Paper) => out.ty(Type::Base(BaseType::Unit)),
            (cbpv::Type::Base(base), Sizes::Relational) => out.ty(Type::Base(*base)),
            (cbpv::Type::Opaque, Sizes::Relational) => out.ty(Type::Opaque(0)),
            (cbpv::Type::List(element), Sizes::Relational) => out.ty(Type::List(of(element))),
            (cbpv::Type::Data(datatype), Sizes::Relational) => out.ty(Type::Data(DatatypeId(datatype.0))),
        };
        done.push(translated);
    }
    done
}
