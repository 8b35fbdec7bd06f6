//! Copies types and datatypes.

use recurra_ir::{BaseType, Span, deep};
use rustc_hash::FxHashMap;

use super::Copier;
use crate::draft::{Former, Ty};
use crate::infer::Checked;
use crate::limits::{MAX_COPIED_NODES, MAX_TYPE_SIZE, type_too_large};
use crate::{DatatypeId, Type, TypeId};

/// A copied datatype counts as this many nodes, besides its constructors and fields.
const DATATYPE_WEIGHT: usize = 16;

/// The state of copying types.
#[derive(Default)]
pub(super) struct TypeCopier {
    /// What each generic variable stands for now. Any other variable is opaque.
    assigned: FxHashMap<Ty, TypeId>,
    /// The copy of each type, and the `epoch` in which it was made.
    copies: Vec<(u32, TypeId)>,
    /// Changes whenever `assigned` does.
    epoch: u32,
    /// The size of each copy that has parts, written out in full.
    sizes: FxHashMap<TypeId, usize>,
    datatypes: FxHashMap<(usize, Vec<TypeId>), DatatypeId>,
    /// The declaration and arguments of each datatype, and where it was first used.
    origins: Vec<(usize, Vec<TypeId>, Option<Span>)>,
}

impl TypeCopier {
    pub fn new(count: usize) -> TypeCopier {
        TypeCopier { copies: vec![(0, TypeId(0)); count], epoch: 1, ..TypeCopier::default() }
    }

    pub fn assign(&mut self, generic: &[Ty], arguments: &[TypeId]) {
        self.epoch += u32::from(!generic.is_empty());
        self.assigned.extend(generic.iter().copied().zip(arguments.iter().copied()));
    }
}

impl Copier<'_> {
    pub(super) fn ty(&mut self, ty: Ty, span: Option<Span>) -> Checked<TypeId> {
        let ty = self.draft.types.find(ty);
        if let (epoch, copy) = self.types.copies[ty.0 as usize]
            && epoch == self.types.epoch
        {
            return Ok(copy);
        }
        let copy = match self.draft.types.view(ty) {
            None => self.types.assigned.get(&ty).copied().unwrap_or_else(|| self.builder.ty(Type::Opaque)),
            Some((former, parts)) => {
                let parts = deep(|| self.all_types(&parts, span))?;
                let size =
                    1 + parts.iter().map(|part| self.types.sizes.get(part).unwrap_or(&1)).sum::<usize>();
                if size > MAX_TYPE_SIZE {
                    return Err(type_too_large(span.unwrap_or_default()).into());
                }
                let copy = self.formed(former, parts, span);
                if self.builder.program[copy] != Type::Opaque {
                    self.types.sizes.insert(copy, size);
                }
                copy
            }
        };
        self.types.copies[ty.0 as usize] = (self.types.epoch, copy);
        Ok(copy)
    }

    pub(super) fn all_types(&mut self, types: &[Ty], span: Option<Span>) -> Checked<Vec<TypeId>> {
        types.iter().map(|ty| self.ty(*ty, span)).collect()
    }

    /// Gives every datatype its constructors, which may call for more datatypes.
    pub(super) fn fill_datatypes(&mut self) -> Checked<()> {
        self.nodes_left = MAX_COPIED_NODES;
        let mut next = 0;
        while let Some((index, arguments, span)) = self.types.origins.get(next).cloned() {
            self.spend(DATATYPE_WEIGHT, span)?;
            let datatype = DatatypeId(next as u32);
            let declaration = &self.draft.types.declarations[index];
            self.types.assign(&declaration.parameters, &arguments);
            for position in 0..declaration.variants.len() {
                let variant = &self.draft.types.declarations[index].variants[position];
                let (name, arity, argument) = (variant.name.clone(), variant.arity, variant.argument);
                let fields = match argument {
                    Some(tuple) if arity > 1 => self.draft.types.parts(tuple).to_vec(),
                    only => only.into_iter().collect(),
                };
                self.spend(1 + arity, span)?;
                let fields = self.all_types(&fields, span)?;
                self.builder.constructor(datatype, name, fields);
            }
            next += 1;
        }
        Ok(())
    }

    /// Whether every value of a copied type fits a word, so that equal values are identical.
    pub(super) fn is_immediate(&self, ty: TypeId) -> bool {
        match self.builder.program[ty] {
            Type::Base(base) => !matches!(base, BaseType::Float | BaseType::String),
            Type::Data(datatype) => {
                let index = self.types.origins[datatype.index()].0;
                let mut variants = self.draft.types.declarations[index].variants.iter();
                index != self.draft.types.exn && variants.all(|variant| variant.arity == 0)
            }
            _ => false,
        }
    }

    fn formed(&mut self, former: Former, parts: Vec<TypeId>, span: Option<Span>) -> TypeId {
        let ty = match former {
            Former::Base(base) => Type::Base(base),
            Former::Tuple => Type::Tuple(parts),
            Former::List => Type::List(parts[0]),
            Former::Arrow(_) => Type::Arrow(parts[0], parts[1]),
            Former::Declared(index) => self.datatype(index, parts, span).map_or(Type::Opaque, Type::Data),
        };
        self.builder.ty(ty)
    }

    /// The instance of a declaration, unless nothing can be known of its values.
    fn datatype(&mut self, index: usize, arguments: Vec<TypeId>, span: Option<Span>) -> Option<DatatypeId> {
        let (declaration, is_exn) = (&self.draft.types.declarations[index], self.draft.types.exn == index);
        if declaration.irregular || (declaration.variants.is_empty() && !is_exn) {
            return None;
        }
        let datatype =
            *self.types.datatypes.entry((index, arguments)).or_insert_with_key(|(_, arguments)| {
                self.types.origins.push((index, arguments.clone(), span));
                self.builder.datatype(&declaration.name)
            });
        if is_exn {
            self.builder.exn(datatype);
        }
        Some(datatype)
    }
}
