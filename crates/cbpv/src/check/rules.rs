//! The typing rules, one arm for each.

use recurra_ir::{BaseType, deep};
use rustc_hash::FxHashSet;

use super::{Checked, Checker};
use crate::{
    Arm, BinderId, Computation, ComputationId, DatatypeId, Operation, Term, Type, TypeId, Value, ValueId,
};

impl Checker<'_> {
    pub(super) fn value_of(&mut self, id: ValueId, expected: TypeId) -> Checked<()> {
        let found = self.value(id)?;
        self.agree("node", id.0, found, expected)
    }

    /// Checks that a computation returns what the variable stands for.
    pub(super) fn returns(&mut self, id: ComputationId, binder: BinderId) -> Checked<()> {
        let expected = self.types.intern(Type::Returns(self.variable(binder)?.ty));
        self.computation_of(id, expected).map(drop)
    }

    fn value(&mut self, id: ValueId) -> Checked {
        let parent = self.place;
        let term = self.enter(id.index())?;
        let ty = if let Term::Value(value) = term { Some(deep(|| self.value_rule(value))?) } else { None };
        self.place = parent;
        ty.map_or_else(|| self.fault(format!("node {} is a computation, where a value is needed", id.0)), Ok)
    }

    fn computation(&mut self, id: ComputationId) -> Checked {
        let parent = self.place;
        let term = self.enter(id.index())?;
        let ty =
            if let Term::Computation(it) = term { Some(deep(|| self.computation_rule(it))?) } else { None };
        self.place = parent;
        ty.map_or_else(|| self.fault(format!("node {} is a value, where a computation is needed", id.0)), Ok)
    }

    fn computation_of(&mut self, id: ComputationId, expected: TypeId) -> Checked {
        let found = self.computation(id)?;
        self.agree("node", id.0, found, expected).map(|()| found)
    }

    fn value_rule(&mut self, value: &Value) -> Checked {
        let ty = match value {
            Value::Var(binder) => {
                let variable = self.variable(*binder)?;
                if !variable.in_scope {
                    return self.fault(format!("binder {} is not in scope", binder.0));
                }
                return Ok(variable.ty);
            }
            Value::Literal(literal) => Type::Base(literal.base_type()),
            Value::Param(index) if *index < self.program.params.len() => Type::Base(BaseType::Nat),
            Value::Param(index) => return self.fault(format!("there is no param {index}")),
            Value::Tuple(parts) => {
                Type::Product(parts.iter().map(|it| self.value(*it)).collect::<Checked<_>>()?)
            }
            Value::Thunk(computation) => Type::Thunk(self.computation(*computation)?),
            Value::Nil(element) => Type::List(self.written(*element, true)?),
            Value::Cons(head, tail) => {
                let element = self.value(*head)?;
                let list = self.types.intern(Type::List(element));
                return self.value_of(*tail, list).map(|()| list);
            }
            Value::Construct(datatype, constructor, fields) => {
                let types = self.fields(*datatype, *constructor)?;
                self.values_of(fields, &types)?;
                Type::Data(*datatype)
            }
        };
        Ok(self.types.intern(ty))
    }

    fn computation_rule(&mut self, computation: &Computation) -> Checked {
        match computation {
            Computation::Return(value) => self.value(*value).map(|ty| self.types.intern(Type::Returns(ty))),
            Computation::Bind { binder, first, body } => {
                self.returns(*first, *binder)?;
                self.body(&[*binder], *body)
            }
            Computation::Force(value) => {
                let ty = self.value(*value)?;
                self.suspended("node", value.0, ty)
            }
            Computation::Lambda { binder, body } => {
                let result = self.body(&[*binder], *body)?;
                Ok(self.types.intern(Type::Arrow(self.variable(*binder)?.ty, result)))
            }
            Computation::Apply { function, argument } => {
                let ty = self.computation(*function)?;
                let Type::Arrow(parameter, result) = *self.types.get(ty) else {
                    return self.mismatch("node", function.0, ty, "a function");
                };
                self.value_of(*argument, parameter).map(|()| result)
            }
            Computation::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.computation(*part)).collect::<Checked<_>>()?;
                Ok(self.types.intern(Type::With(parts)))
            }
            Computation::Project { index, tuple } => {
                let ty = self.computation(*tuple)?;
                match self.types.get(ty) {
                    Type::With(parts) if *index < parts.len() => Ok(parts[*index]),
                    _ => self.mismatch("node", tuple.0, ty, &format!("a tuple with a component {index}")),
                }
            }
            Computation::Split { tuple, binders, body } => {
                let parts = binders.iter().map(|it| Ok(self.variable(*it)?.ty)).collect::<Checked<_>>()?;
                let expected = self.types.intern(Type::Product(parts));
                self.value_of(*tuple, expected)?;
                self.body(binders, *body)
            }
            Computation::Fix { binder, body } => self.under(&[*binder], |it| it.recursive(*binder, *body)),
            Computation::Charge { body, .. } => self.computation(*body),
            Computation::Calc { binder, operation, operands, body } => {
                let result = self.operation(*operation, operands)?;
                self.binders_of(&[*binder], &[result])?;
                self.body(&[*binder], *body)
            }
            Computation::IfZero { test, zero, positive } => {
                self.branch(*test, BaseType::Nat, *zero, *positive)
            }
            Computation::If { test, yes, no } => self.branch(*test, BaseType::Bool, *yes, *no),
            Computation::ListCase { list, nil, head, tail, cons } => {
                let ty = self.value(*list)?;
                let Type::List(element) = *self.types.get(ty) else {
                    return self.mismatch("node", list.0, ty, "a list");
                };
                self.binders_of(&[*head, *tail], &[element, ty])?;
                let result = self.computation(*nil)?;
                self.under(&[*head, *tail], |it| it.computation_of(*cons, result))
            }
            Computation::Case { scrutinee, arms, default } => self.case(*scrutinee, arms, *default),
            Computation::Let { binder, value, body } => {
                self.value_of(*value, self.variable(*binder)?.ty)?;
                self.body(&[*binder], *body)
            }
            Computation::LetRec { bindings, body } => {
                let binders: Vec<BinderId> = bindings.iter().map(|(binder, _)| *binder).collect();
                self.under(&binders, |it| {
                    bindings
                        .iter()
                        .try_for_each(|(binder, bound)| it.recursive(*binder, *bound).map(drop))?;
                    it.computation(*body)
                })
            }
            Computation::Raise { exception, ty } => {
                self.value_of(*exception, self.exception()?)?;
                self.written(*ty, false)
            }
            Computation::Try { binder, first, body, exception, handler } => {
                self.returns(*first, *binder)?;
                self.binders_of(&[*exception], &[self.exception()?])?;
                let result = self.body(&[*binder], *body)?;
                self.under(&[*exception], |it| it.computation_of(*handler, result))
            }
            Computation::Fail(ty) => self.written(*ty, false),
        }
    }

    fn body(&mut self, binders: &[BinderId], body: ComputationId) -> Checked {
        self.under(binders, |it| it.computation(body))
    }

    /// The `B` of a type that must be `U B`.
    fn suspended(&self, what: &str, index: u32, ty: TypeId) -> Checked {
        match self.types.get(ty) {
            Type::Thunk(computation) => Ok(*computation),
            _ => self.mismatch(what, index, ty, "a thunk"),
        }
    }

    fn recursive(&mut self, binder: BinderId, body: ComputationId) -> Checked {
        let ty = self.suspended("binder", binder.0, self.variable(binder)?.ty)?;
        self.computation_of(body, ty)
    }

    fn branch(
        &mut self,
        test: ValueId,
        base: BaseType,
        first: ComputationId,
        second: ComputationId,
    ) -> Checked {
        let base = self.types.base(base);
        self.value_of(test, base)?;
        let result = self.computation(first)?;
        self.computation_of(second, result)
    }

    fn operation(&mut self, operation: Operation, operands: &[ValueId]) -> Checked {
        if let Operation::Prim(prim) = operation {
            let (parameters, result) = prim.signature();
            let parameters: Vec<TypeId> = parameters.iter().map(|base| self.types.base(*base)).collect();
            return self.values_of(operands, &parameters).map(|()| self.types.base(result));
        }
        self.count("operands", operands.len(), 2)?;
        let compared = self.value(operands[0])?;
        self.value_of(operands[1], compared)?;
        Ok(self.types.base(if operation == Operation::Order { BaseType::Int } else { BaseType::Bool }))
    }

    fn case(&mut self, scrutinee: ValueId, arms: &[Arm], default: Option<ComputationId>) -> Checked {
        let ty = self.value(scrutinee)?;
        let Type::Data(datatype) = *self.types.get(ty) else {
            return self.mismatch("node", scrutinee.0, ty, "a datatype");
        };
        let mut result = default.map(|default| self.computation(default)).transpose()?;
        let mut seen = FxHashSet::default();
        for arm in arms {
            self.binders_of(&arm.fields, &self.fields(datatype, arm.constructor)?)?;
            let found = self.body(&arm.fields, arm.body)?;
            self.agree("node", arm.body.0, found, *result.get_or_insert(found))?;
            if !seen.insert(arm.constructor) {
                return self.fault(format!("constructor {} has two arms", arm.constructor));
            }
        }
        match result {
            Some(ty) if default.is_some() || arms.len() == self.program[datatype].constructors.len() => {
                Ok(ty)
            }
            _ => self.fault("a match needs an arm for each constructor, or a default".to_owned()),
        }
    }

    fn fields(&self, datatype: DatatypeId, constructor: usize) -> Checked<Vec<TypeId>> {
        match self.program.datatypes.get(datatype.index()).and_then(|it| it.constructors.get(constructor)) {
            Some(found) => found.fields.iter().map(|field| self.written(*field, true)).collect(),
            None => self.fault(format!("datatype {} has no constructor {constructor}", datatype.0)),
        }
    }

    fn exception(&self) -> Checked {
        match self.program.exception {
            Some(ty) => self.written(ty, true),
            None => self.fault("the program names no type of exceptions".to_owned()),
        }
    }

    fn values_of(&mut self, values: &[ValueId], types: &[TypeId]) -> Checked<()> {
        self.count("operands", values.len(), types.len())?;
        values.iter().zip(types).try_for_each(|(value, ty)| self.value_of(*value, *ty))
    }

    fn binders_of(&self, binders: &[BinderId], types: &[TypeId]) -> Checked<()> {
        self.count("binders", binders.len(), types.len())?;
        binders
            .iter()
            .zip(types)
            .try_for_each(|(it, ty)| self.agree("binder", it.0, self.variable(*it)?.ty, *ty))
    }

    fn count(&self, what: &str, given: usize, expected: usize) -> Checked<()> {
        if given == expected {
            Ok(())
        } else {
            self.fault(format!("it needs {expected} {what}, and has {given}"))
        }
    }
}
