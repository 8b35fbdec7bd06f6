//! The typing rules, one node at a time. Variables carry their types, so no context is needed.

use recurra_ir::{BaseType, IrError, deep};

use crate::{Arm, BinderId, DatatypeId, NodeId, Program, Term, Type, TypeId};

/// The type of a node: one in the table, or one formed from those.
pub(crate) enum Inferred {
    Known(TypeId),
    Formed(Type),
}

/// The type of `term` as node `id`, whose children must come before it.
pub(crate) fn infer(program: &Program, term: &Term, id: NodeId) -> Result<Inferred, IrError> {
    let rules = Rules { program };
    let checked = rules.indices(term, id).and_then(|()| rules.infer(term));
    checked.map_err(|message| IrError::new(format!("node {}", id.0), message))
}

const NAT: Type = Type::Base(BaseType::Nat);
const BOOL: Type = Type::Base(BaseType::Bool);

struct Rules<'a> {
    program: &'a Program,
}

type Checked<T> = Result<T, String>;

impl Rules<'_> {
    fn indices(&self, term: &Term, id: NodeId) -> Checked<()> {
        let mut fault = None;
        term.for_each_child(|child, _| {
            if child >= id {
                fault = Some(format!("its child {} does not come before it", child.0));
            }
        });
        fault.map_or(Ok(()), Err)
    }

    fn infer(&self, term: &Term) -> Checked<Inferred> {
        use Inferred::{Formed, Known};
        let program = self.program;
        Ok(match term {
            Term::Var(binder) => Known(self.binder(*binder)?),
            Term::Literal(literal) => Formed(Type::Base(literal.base_type())),
            Term::Param(index) if *index < program.params.len() => Formed(NAT),
            Term::Param(index) => return Err(format!("there is no param {index}")),
            Term::Cost(_) => Formed(Type::Cost),
            Term::Plus(left, right) => {
                self.is(*left, &Type::Cost)?;
                Known(self.is(*right, &Type::Cost)?)
            }
            Term::CostOf(amount) => self.is(*amount, &NAT).map(|_| Formed(Type::Cost))?,
            Term::Prim(prim, operands) => {
                let (parameters, result) = prim.signature();
                count("operands", operands.len(), parameters.len())?;
                for (operand, parameter) in operands.iter().zip(parameters) {
                    self.is(*operand, &Type::Base(*parameter))?;
                }
                Formed(Type::Base(result))
            }
            Term::SubtractBy(operand, _) | Term::DivideBy(operand, _) => Known(self.is(*operand, &NAT)?),
            Term::IfZero(test, first, second) | Term::If(test, first, second) => {
                self.is(*test, if matches!(term, Term::If(..)) { &BOOL } else { &NAT })?;
                Known(self.has(*second, program[*first].ty)?)
            }
            Term::Tuple(parts) => Formed(Type::Product(parts.iter().map(|part| program[*part].ty).collect())),
            Term::Project(index, tuple) => match self.shape(*tuple) {
                Type::Product(parts) if *index < parts.len() => Known(parts[*index]),
                _ => return Err(self.mismatch(*tuple, &format!("a tuple with a component {index}"))),
            },
            Term::Lambda(binder, body) => Formed(Type::Arrow(self.binder(*binder)?, program[*body].ty)),
            Term::Apply(function, argument) => match self.shape(*function) {
                Type::Arrow(parameter, result) => self.has(*argument, *parameter).map(|_| Known(*result))?,
                _ => return Err(self.mismatch(*function, "a function")),
            },
            Term::Fix(binder, body) => Known(self.binds(*binder, *body)?),
            Term::Let(binder, bound, body) => {
                self.binds(*binder, *bound).map(|_| Known(program[*body].ty))?
            }
            Term::LetRec(bindings, body) => {
                bindings.iter().try_for_each(|(binder, bound)| self.binds(*binder, *bound).map(drop))?;
                Known(program[*body].ty)
            }
            Term::Compare(_, left, right) => self.has(*right, program[*left].ty).map(|_| Formed(BOOL))?,
            Term::Order(left, right) => {
                self.has(*right, program[*left].ty).map(|_| Formed(Type::Base(BaseType::Int)))?
            }
            Term::Nil(element) => Formed(Type::List(self.ty(*element)?)),
            Term::Cons(head, tail) => Known(self.is(*tail, &Type::List(program[*head].ty))?),
            Term::ListCase { list, nil, head, tail, cons } => {
                self.is(*list, &Type::List(self.binder(*head)?))?;
                self.binds(*tail, *list)?;
                Known(self.has(*cons, program[*nil].ty)?)
            }
            Term::Construct(datatype, constructor, fields) => {
                let types = self.fields(*datatype, *constructor, fields.len())?;
                fields.iter().zip(types).try_for_each(|(field, ty)| self.has(*field, *ty).map(drop))?;
                Formed(Type::Data(*datatype))
            }
            Term::Case { scrutinee, arms, default } => Known(self.case(*scrutinee, arms, *default)?),
            Term::Raise(exception, ty) => {
                self.has(*exception, self.exception()?)?;
                Known(self.complexity(*ty)?)
            }
            Term::Fail(ty) => Known(self.complexity(*ty)?),
            Term::Outcome { potential, binder, returned, handler } => {
                self.binds(*binder, *potential)?;
                if let Some(handler) = handler {
                    self.declared(handler.binder, self.exception()?)?;
                    self.has(handler.body, program[*returned].ty)?;
                }
                Known(self.complexity(program[*returned].ty)?)
            }
        })
    }

    fn case(&self, scrutinee: NodeId, arms: &[Arm], default: Option<NodeId>) -> Checked<TypeId> {
        let Type::Data(datatype) = *self.shape(scrutinee) else {
            return Err(self.mismatch(scrutinee, "a datatype"));
        };
        let first = arms.first().map(|arm| arm.body).or(default).ok_or("a match needs an arm")?;
        let result = self.program[first].ty;
        let mut seen = rustc_hash::FxHashSet::default();
        for arm in arms {
            let types = self.fields(datatype, arm.constructor, arm.fields.len())?;
            arm.fields.iter().zip(types).try_for_each(|(field, ty)| self.declared(*field, *ty))?;
            self.has(arm.body, result)?;
            if !seen.insert(arm.constructor) {
                return Err(format!("constructor {} has two arms", arm.constructor));
            }
        }
        match default {
            Some(default) => self.has(default, result),
            None if arms.len() == self.program[datatype].constructors.len() => Ok(result),
            None => Err("a constructor has no arm, and there is no default".to_owned()),
        }
    }

    fn fields(&self, datatype: DatatypeId, constructor: usize, given: usize) -> Checked<&[TypeId]> {
        let found =
            self.program.datatypes.get(datatype.index()).and_then(|it| it.constructors.get(constructor));
        let found =
            found.ok_or_else(|| format!("datatype {} has no constructor {constructor}", datatype.0))?;
        count("fields", given, found.fields.len()).map(|()| found.fields.as_slice())
    }

    /// Only the extraction of a computation can raise: a cost and a potential, or a function or tuple of such.
    fn complexity(&self, ty: TypeId) -> Checked<TypeId> {
        fn holds(program: &Program, ty: TypeId) -> bool {
            deep(|| match &program[ty] {
                _ if program.potential_of(ty).is_some() => true,
                Type::Arrow(_, result) => holds(program, *result),
                Type::Product(parts) => parts.iter().all(|part| holds(program, *part)),
                _ => false,
            })
        }
        if holds(self.program, self.ty(ty)?) {
            Ok(ty)
        } else {
            Err(format!("its type {} has no cost, so it cannot raise", self.program.show_type(ty)))
        }
    }

    fn exception(&self) -> Checked<TypeId> {
        self.program.exception.ok_or_else(|| "the program names no type of exceptions".to_owned())
    }

    fn ty(&self, ty: TypeId) -> Checked<TypeId> {
        self.program.types.get(ty.index()).map(|_| ty).ok_or_else(|| format!("there is no type {}", ty.0))
    }

    fn binder(&self, binder: BinderId) -> Checked<TypeId> {
        let found = self.program.binders.get(binder.index());
        found.map(|binder| binder.ty).ok_or_else(|| format!("there is no binder {}", binder.0))
    }

    fn declared(&self, binder: BinderId, expected: TypeId) -> Checked<()> {
        if self.binder(binder)? == expected {
            return Ok(());
        }
        Err(format!("binder {} must have type {}", binder.0, self.program.show_type(expected)))
    }

    fn binds(&self, binder: BinderId, node: NodeId) -> Checked<TypeId> {
        self.has(node, self.binder(binder)?)
    }

    fn shape(&self, node: NodeId) -> &Type {
        &self.program[self.program[node].ty]
    }

    fn has(&self, node: NodeId, expected: TypeId) -> Checked<TypeId> {
        if self.program[node].ty == expected { Ok(expected) } else { self.is(node, &self.program[expected]) }
    }

    fn is(&self, node: NodeId, expected: &Type) -> Checked<TypeId> {
        if self.shape(node) == expected {
            return Ok(self.program[node].ty);
        }
        Err(self.mismatch(node, &self.program.show_shape(expected)))
    }

    fn mismatch(&self, node: NodeId, expected: &str) -> String {
        let found = self.program.show_type(self.program[node].ty);
        format!("its child {} has type {found}, where {expected} is needed", node.0)
    }
}

fn count(what: &str, given: usize, expected: usize) -> Checked<()> {
    if given == expected {
        Ok(())
    } else {
        Err(format!("it has {given} {what}, where {expected} are needed"))
    }
}
