//! Assumed functions: from a term about lengths and numbers to code that takes and returns values.

use recurra_ir::deep;
use recurra_pcfc_sizeorder::{NodeId, Type, TypeId};

use super::{Lowering, signature};
use crate::code::{Atom, AtomId, Code, CodeId};

impl Lowering<'_> {
    /// The code for a value of type `ty` whose costs and sizes are bounded by the term.
    pub(super) fn assumed(&mut self, node: NodeId, ty: TypeId) -> CodeId {
        self.is_assumed = true;
        let code = self.scope(|lowering| {
            let bound = lowering.value(node);
            let value = lowering.within(bound, ty, lowering.program[node].ty);
            lowering.module.add(Code::Return(value), ty, lowering.program[node].span)
        });
        self.is_assumed = false;
        code
    }

    /// Any value of type `ty` that `bound`, of type `sized`, bounds.
    fn within(&mut self, bound: AtomId, ty: TypeId, sized: TypeId) -> AtomId {
        let program = self.program;
        deep(|| match (signature(program, ty), signature(program, sized), &program[ty], &program[sized]) {
            (Some((parameters, result)), Some((sizes, sized)), ..) => {
                let function = self.reserve(&self.owner.clone(), ty, false);
                let variables: Vec<_> = parameters.iter().map(|_| self.variable()).collect();
                let body = self.scope(|lowering| {
                    let arguments = (0..variables.len()).map(|index| {
                        let argument = lowering.atom(Atom::Var(variables[index]));
                        lowering.size(argument, parameters[index], sizes[index])
                    });
                    let call = Code::Call(bound, arguments.collect());
                    let call = lowering.module.add(call, sized, None);
                    let bound = lowering.perform(call);
                    let value = lowering.within(bound, result, sized);
                    lowering.module.add(Code::Return(value), result, None)
                });
                let lambda = &mut self.module.lambdas[function];
                (lambda.parameters, lambda.body) = (variables, body);
                self.atom(Atom::Closure(function))
            }
            (.., Type::Product(parts), Type::Product(sizes)) => {
                self.componentwise(bound, parts, sizes, Self::within)
            }
            _ => {
                let has_size = self.is_natural(ty) || matches!(program[ty], Type::List(_));
                let any = self.module.add(
                    Code::Any((has_size && self.is_natural(sized)).then_some(bound)),
                    ty,
                    None,
                );
                self.perform(any)
            }
        })
    }

    /// The size of an argument of type `ty`, as the assumed term takes it.
    fn size(&mut self, argument: AtomId, ty: TypeId, sized: TypeId) -> AtomId {
        let program = self.program;
        deep(|| match (&program[ty], &program[sized]) {
            _ if self.is_natural(ty) => argument,
            (Type::List(_), _) => self.atom(Atom::Length(argument)),
            (Type::Product(parts), Type::Product(sizes)) if program.potential_of(ty).is_none() => {
                self.componentwise(argument, parts, sizes, Self::size)
            }
            _ => {
                let any = self.module.add(Code::Any(None), sized, None);
                self.perform(any)
            }
        })
    }

    fn componentwise(
        &mut self,
        tuple: AtomId,
        types: &[TypeId],
        sizes: &[TypeId],
        convert: fn(&mut Self, AtomId, TypeId, TypeId) -> AtomId,
    ) -> AtomId {
        let parts = types.iter().zip(sizes).enumerate().map(|(index, (ty, sized))| {
            let part = self.atom(Atom::Project(index, tuple));
            convert(self, part, *ty, *sized)
        });
        let parts = parts.collect();
        self.atom(Atom::Tuple(parts))
    }
}
