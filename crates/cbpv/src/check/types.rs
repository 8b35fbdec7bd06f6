//! The table of types that the checker works with, in which equal types have equal indices.

use recurra_ir::{BaseType, IrError, deep};
use rustc_hash::FxHashMap;

use crate::{Program, Type, TypeId};

pub(super) struct Types {
    pub(super) table: Vec<Type>,
    ids: FxHashMap<Type, TypeId>,
    /// For each type of the program, which may list one twice, its index here.
    canonical: Vec<TypeId>,
}

impl Types {
    /// Checks the program's table: parts come first, have the right sorts, and are not too many.
    pub(super) fn new(program: &Program) -> Result<Types, IrError> {
        let mut types = Types { table: Vec::new(), ids: FxHashMap::default(), canonical: Vec::new() };
        let mut sizes = Vec::new();
        for (index, ty) in program.types.iter().enumerate() {
            let fault = |message| IrError::new(format!("type {index}"), message);
            let (mut ty, mut size) = (ty.clone(), 1);
            let mut part = |part: &mut TypeId, value: bool| {
                let canonical = types.written(*part, value).map_err(fault)?;
                size += sizes[part.index()];
                *part = canonical;
                Ok(())
            };
            match &mut ty {
                Type::Data(id) if id.index() >= program.datatypes.len() => {
                    return Err(fault(format!("there is no datatype {}", id.0)));
                }
                Type::Base(_) | Type::Opaque | Type::Data(_) => {}
                Type::Product(parts) => parts.iter_mut().try_for_each(|it| part(it, true))?,
                Type::With(parts) => parts.iter_mut().try_for_each(|it| part(it, false))?,
                Type::List(value) | Type::Returns(value) => part(value, true)?,
                Type::Thunk(computation) => part(computation, false)?,
                Type::Arrow(parameter, result) => part(parameter, true).and_then(|()| part(result, false))?,
            }
            if size > Program::MAX_TYPE_SIZE {
                return Err(fault(format!("it has more than {} parts", Program::MAX_TYPE_SIZE)));
            }
            sizes.push(size);
            let id = types.intern(ty);
            types.canonical.push(id);
        }
        Ok(types)
    }

    /// The index here of a type that the program names, which must be a value type or must not be one.
    pub(super) fn written(&self, ty: TypeId, value: bool) -> Result<TypeId, String> {
        match self.canonical.get(ty.index()) {
            None => Err(format!("there is no type {} before this point", ty.0)),
            Some(id) if self.get(*id).is_value() == value => Ok(*id),
            Some(_) => {
                Err(format!("type {} must be a {} type", ty.0, if value { "value" } else { "computation" }))
            }
        }
    }

    pub(super) fn get(&self, ty: TypeId) -> &Type {
        &self.table[ty.index()]
    }

    pub(super) fn intern(&mut self, ty: Type) -> TypeId {
        *self.ids.entry(ty).or_insert_with_key(|ty| {
            self.table.push(ty.clone());
            TypeId(self.table.len() as u32 - 1)
        })
    }

    pub(super) fn base(&mut self, base: BaseType) -> TypeId {
        self.intern(Type::Base(base))
    }

    /// The type that an assumed value's potential is written at. Thunks have one only as by-value functions.
    pub(super) fn size_type(&mut self, ty: TypeId) -> Option<TypeId> {
        let nat = self.base(BaseType::Nat);
        deep(|| match self.get(ty).clone() {
            Type::Product(parts) => {
                let parts = parts.into_iter().map(|part| self.size_type(part)).collect::<Option<_>>()?;
                Some(self.intern(Type::Product(parts)))
            }
            Type::Thunk(function) => {
                let Type::Arrow(parameter, returns) = *self.get(function) else { return None };
                let Type::Returns(result) = *self.get(returns) else { return None };
                let (parameter, result) = (self.size_type(parameter)?, self.size_type(result)?);
                let pair = self.intern(Type::Product(vec![nat, result]));
                let returns = self.intern(Type::Returns(pair));
                let function = self.intern(Type::Arrow(parameter, returns));
                Some(self.intern(Type::Thunk(function)))
            }
            _ => Some(nat),
        })
    }
}
