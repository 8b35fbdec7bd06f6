//! Random CBPV, with shapes that neither embedding gives: steps at function and tuple types, thunks in data.

use recurra_cbpv::{
    BaseType, BinderId, Body, Builder, Comparison, Computation, ComputationId, Interface, Literal, Operation,
    Prim, Program, Type, TypeId, Value, ValueId,
};

use crate::choices::Choices;

/// What a recursive call charges. The other charges of a run that does not recurse come to less.
pub(crate) const RECURSION_CHARGE: u64 = 1_000_000_000;

/// A program with one definition, `main0`, which runs a computation that returns a number or a list.
pub(crate) fn cbpv_program(choices: &mut Choices) -> Program {
    let mut out = Builder::new();
    let nat = out.base(BaseType::Nat);
    out.exception = choices.percent(20).then_some(nat);
    let mut generator = Generator { choices, out, nat, scope: Vec::new() };
    let result = if generator.choices.percent(30) { generator.out.ty(Type::List(nat)) } else { nat };
    let ty = generator.out.ty(Type::Returns(result));
    let body =
        if generator.choices.percent(80) { generator.recursion(ty, 3) } else { generator.computation(ty, 4) };
    let main = generator.out.binder("main0", result);
    generator.out.define(Interface::named("main0"), main, Body::Run(body));
    generator.out.finish()
}

struct Generator<'a> {
    choices: &'a mut Choices,
    out: Builder,
    nat: TypeId,
    scope: Vec<BinderId>,
}

impl Generator<'_> {
    fn value_type(&mut self, depth: usize) -> TypeId {
        let nested = depth.min(1);
        let ty = match self.choices.weighted(&[6, 2, nested, 3 * nested]) {
            0 => return self.nat,
            1 => Type::List(self.nat),
            2 => Type::Product(vec![self.value_type(depth - 1), self.value_type(depth - 1)]),
            _ => Type::Thunk(self.computation_type(depth - 1)),
        };
        self.out.ty(ty)
    }

    fn computation_type(&mut self, depth: usize) -> TypeId {
        let nested = depth.min(1);
        let ty = match self.choices.weighted(&[3, 2 * nested, 2 * nested]) {
            0 => Type::Returns(self.value_type(depth)),
            1 => Type::Arrow(self.value_type(depth), self.computation_type(depth - 1)),
            _ => Type::With(vec![self.computation_type(depth - 1), self.computation_type(depth - 1)]),
        };
        self.out.ty(ty)
    }

    fn value(&mut self, ty: TypeId, depth: usize) -> ValueId {
        let variables: Vec<BinderId> =
            self.scope.iter().copied().filter(|it| self.out[*it].ty == ty).collect();
        let value = match self.out[ty].clone() {
            _ if self.choices.weighted(&[1, 3 * variables.len().min(1)]) == 1 => {
                Value::Var(*self.choices.in_scope(&variables))
            }
            Type::Product(parts) => Value::Tuple(parts.iter().map(|part| self.value(*part, depth)).collect()),
            Type::Thunk(ty) => Value::Thunk(self.computation(ty, depth)),
            Type::List(element) if self.choices.percent(70) => {
                Value::Cons(self.value(element, 0), self.value(ty, 0))
            }
            Type::List(element) => Value::Nil(element),
            _ => Value::Literal(Literal::Nat((self.choices.below(6) as u64).into())),
        };
        self.out.value(value)
    }

    fn computation(&mut self, ty: TypeId, depth: usize) -> ComputationId {
        let start = self.choices.open();
        let computation = if depth == 0 { self.terminal(ty, 0) } else { self.compound(ty, depth - 1) };
        self.choices.close(start);
        computation
    }

    /// The introduction form of a type, or a forced variable.
    fn terminal(&mut self, ty: TypeId, depth: usize) -> ComputationId {
        let is_thunk = |binder: &BinderId| self.out[self.out[*binder].ty] == Type::Thunk(ty);
        let thunks: Vec<BinderId> = self.scope.iter().copied().filter(is_thunk).collect();
        let computation = match self.out[ty].clone() {
            _ if self.choices.weighted(&[1, 2 * thunks.len().min(1)]) == 1 => {
                return self.out.force(*self.choices.in_scope(&thunks));
            }
            Type::Arrow(parameter, result) => {
                let ([binder], body) = self.under([parameter], |it, _| it.computation(result, depth));
                Computation::Lambda { binder, body }
            }
            Type::With(parts) => {
                Computation::Tuple(parts.iter().map(|part| self.computation(*part, depth)).collect())
            }
            Type::Returns(value) => Computation::Return(self.value(value, depth)),
            _ => unreachable!("only computation types are asked for"),
        };
        self.out.computation(computation)
    }

    fn compound(&mut self, ty: TypeId, depth: usize) -> ComputationId {
        let (nat, raises) = (self.nat, usize::from(self.out.exception.is_some()));
        let rest = move |it: &mut Self| it.computation(ty, depth);
        let computation =
            match self.choices.weighted(&[8, 12, 10, 10, 6, 2, 4, 2, 8, 2, 2, 3 * raises, 4 * raises]) {
                0 => return self.terminal(ty, depth),
                1 => {
                    Computation::Charge { cost: (1 + self.choices.below(3) as u64).into(), body: rest(self) }
                }
                2 => {
                    let (bound, first) = self.first(depth);
                    let ([binder], body) = self.under([bound], |it, _| rest(it));
                    Computation::Bind { binder, first, body }
                }
                3 => {
                    let prims =
                        [Prim::NatAdd, Prim::NatSub, Prim::NatSub, Prim::NatMul, Prim::NatDiv, Prim::NatMod];
                    let operation = Operation::Prim(*self.choices.pick(&prims));
                    let operands = vec![self.value(nat, 0), self.value(nat, 0)];
                    let ([binder], body) = self.under([nat], |it, _| rest(it));
                    Computation::Calc { binder, operation, operands, body }
                }
                4 => Computation::IfZero { test: self.value(nat, 0), zero: rest(self), positive: rest(self) },
                5 => {
                    let (truth, operands) =
                        (self.out.base(BaseType::Bool), vec![self.value(nat, 0), self.value(nat, 0)]);
                    let (yes, no, binder) = (rest(self), rest(self), self.out.binder("", truth));
                    let test = self.out.var(binder);
                    let body = self.out.computation(Computation::If { test, yes, no });
                    Computation::Calc {
                        binder,
                        operation: Operation::Compare(Comparison::Lt),
                        operands,
                        body,
                    }
                }
                6 => {
                    let list_type = self.out.ty(Type::List(nat));
                    let (list, nil) = (self.value(list_type, 0), rest(self));
                    let ([head, tail], cons) = self.under([nat, list_type], |it, _| rest(it));
                    Computation::ListCase { list, nil, head, tail, cons }
                }
                7 => {
                    let parts = [self.value_type(1), self.value_type(1)];
                    let pair = self.out.ty(Type::Product(parts.into()));
                    let tuple = self.value(pair, depth);
                    let (binders, body) = self.under(parts, |it, _| rest(it));
                    Computation::Split { tuple, binders: binders.into(), body }
                }
                8 => return self.eliminate(ty, depth, |it, larger| it.computation(larger, depth)),
                9 => return self.recursion(ty, depth),
                10 => {
                    let thunk = self.out.ty(Type::Thunk(ty));
                    let ([binder], body) = self.under([thunk], |it, _| rest(it));
                    Computation::Fix { binder, body }
                }
                11 => Computation::Raise { exception: self.value(nat, 0), ty },
                _ => {
                    let (bound, first) = self.first(depth);
                    let ([binder], body) = self.under([bound], |it, _| rest(it));
                    let ([exception], handler) = self.under([nat], |it, _| rest(it));
                    Computation::Try { binder, first, body, exception, handler }
                }
            };
        self.out.computation(computation)
    }

    /// A value type, and a computation that returns it.
    fn first(&mut self, depth: usize) -> (TypeId, ComputationId) {
        let bound = self.value_type(2);
        let returns = self.out.ty(Type::Returns(bound));
        (bound, self.computation(returns, depth))
    }

    /// Applies or projects what `make` gives at a larger type.
    fn eliminate(
        &mut self,
        ty: TypeId,
        depth: usize,
        make: impl FnOnce(&mut Self, TypeId) -> ComputationId,
    ) -> ComputationId {
        let computation = if self.choices.percent(50) {
            let (index, mut parts) = (self.choices.below(2), vec![self.computation_type(1)]);
            parts.insert(index, ty);
            let larger = self.out.ty(Type::With(parts));
            Computation::Project { index, tuple: make(self, larger) }
        } else {
            let parameter = self.value_type(2);
            let larger = self.out.ty(Type::Arrow(parameter, ty));
            Computation::Apply { function: make(self, larger), argument: self.value(parameter, depth) }
        };
        self.out.computation(computation)
    }

    /// `(fix f -> fun n -> ifz n then M else calc m = n - 1 in let r = thunk (charge; force f m) in N) V`
    fn recursion(&mut self, ty: TypeId, depth: usize) -> ComputationId {
        if self.choices.percent(30) {
            return self.eliminate(ty, depth, |it, larger| it.recursion(larger, depth));
        }
        let nat = self.nat;
        let arrow = self.out.ty(Type::Arrow(nat, ty));
        let [itself, recursed] = [arrow, ty].map(|ty| self.out.ty(Type::Thunk(ty)));
        let function = self.out.binder("f", itself);
        let ([number], body) = self.under([nat], |it, [number]| {
            let zero = it.computation(ty, depth.min(1));
            let ([smaller], body) = it.under([nat], |it, [smaller]| {
                let (function, argument) = (it.out.force(function), it.out.var(smaller));
                let call = it.out.computation(Computation::Apply { function, argument });
                let call = it.out.charge(RECURSION_CHARGE, call);
                let value = it.out.value(Value::Thunk(call));
                let ([binder], body) = it.under([recursed], |it, _| it.computation(ty, depth));
                it.out.computation(Computation::Let { binder, value, body })
            });
            let (test, operands) = (it.out.var(number), vec![it.out.var(number), it.out.nat(1)]);
            let operation = Operation::Prim(Prim::NatSub);
            let positive =
                it.out.computation(Computation::Calc { binder: smaller, operation, operands, body });
            it.out.computation(Computation::IfZero { test, zero, positive })
        });
        let body = self.out.computation(Computation::Lambda { binder: number, body });
        let (function, argument) =
            (self.out.computation(Computation::Fix { binder: function, body }), self.value(nat, 0));
        self.out.computation(Computation::Apply { function, argument })
    }

    /// New variables of these types, and what `body` gives with them in scope.
    fn under<const COUNT: usize>(
        &mut self,
        types: [TypeId; COUNT],
        body: impl FnOnce(&mut Self, [BinderId; COUNT]) -> ComputationId,
    ) -> ([BinderId; COUNT], ComputationId) {
        let binders = types.map(|ty| self.out.binder("", ty));
        self.scope.extend(binders);
        let body = body(self, binders);
        self.scope.truncate(self.scope.len() - COUNT);
        (binders, body)
    }
}
