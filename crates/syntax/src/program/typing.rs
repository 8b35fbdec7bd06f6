//! The typing rule of each term. Every node and variable carries its type, so each rule is a local check.

use recurra_ir::BaseType;

use super::{Arm, BinderId, Binding, Node, NodeId, Program, Strategy, Term, Type, TypeId};

type Verdict = Result<(), &'static str>;

/// Checks one node whose indices are known to be in range.
pub(super) fn check(program: &Program, node: &Node) -> Verdict {
    let by_value = program.strategy == Strategy::Cbv;
    match node.term {
        Term::Fix { .. } => require(!by_value, "`fix` is call-by-name")?,
        Term::Rec { .. } | Term::LetRec { .. } => require(by_value, "`rec` is call-by-value")?,
        Term::Split { .. } => require(by_value, "call-by-name has no tuple patterns")?,
        Term::Bind { value, .. } => {
            let is_base = matches!(program[program[value].ty], Type::Base(_));
            require(by_value || is_base, "by name, `bind` evaluates only a base type")?;
        }
        _ => {}
    }
    Rules { program, ty: node.ty }.term(&node.term)
}

fn require(holds: bool, message: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(message) }
}

struct Rules<'a> {
    program: &'a Program,
    /// The type of the node being checked.
    ty: TypeId,
}

impl Rules<'_> {
    fn term(&self, term: &Term) -> Verdict {
        let program = self.program;
        let (of, var) = (|node: &NodeId| program[*node].ty, |binder: &BinderId| program[*binder].ty);
        let is = |node: &NodeId, base| program[of(node)] == Type::Base(base);
        match term {
            Term::Var(binder) | Term::Jump { label: binder, .. } => self.gives(var(binder)),
            Term::Global(definition) => self.gives(program[*definition].ty),
            Term::Param(_) => self.builds(Type::Base(BaseType::Nat)),
            Term::Literal(literal) => self.builds(Type::Base(literal.base_type())),
            Term::Tick(_) => self.builds(Type::Base(BaseType::Unit)),
            Term::Fail => Ok(()),
            Term::Prim { prim, operands } => {
                let (types, result) = prim.signature();
                let fits =
                    operands.len() == types.len() && operands.iter().zip(types).all(|(a, base)| is(a, *base));
                require(fits, "its operands do not fit the operation")?;
                self.builds(Type::Base(result))
            }
            Term::Compare { left, right, .. } | Term::Order { left, right } => {
                require(of(left) == of(right), "its operands have different types")?;
                self.builds(Type::Base(if let Term::Order { .. } = term {
                    BaseType::Int
                } else {
                    BaseType::Bool
                }))
            }
            Term::Tuple(parts) => self.builds(Type::Tuple(parts.iter().map(of).collect())),
            Term::Project { index, pair } => match &program[of(pair)] {
                Type::Tuple(parts) if parts.len() == 2 && *index < 2 => self.gives(parts[*index as usize]),
                _ => Err("it must take component 0 or 1 of a pair"),
            },
            Term::Split { tuple, binders, body } => {
                let fits = program[of(tuple)] == Type::Tuple(binders.iter().map(var).collect());
                require(fits, "its binders do not have the types of the tuple's components")?;
                self.gives(of(body))
            }
            Term::List(elements) => match program[self.ty] {
                Type::List(element) => {
                    require(elements.iter().all(|e| of(e) == element), "an element has another type")
                }
                _ => Err("its type is not a list"),
            },
            Term::Cons { head, tail } => self.builds(Type::List(of(head))).and(self.gives(of(tail))),
            Term::MatchList { list, nil, head, tail, cons } => {
                let fits = program[of(list)] == Type::List(var(head)) && var(tail) == of(list);
                require(fits, "it must test a list, and name its head and tail at their types")?;
                self.branches([nil, cons])
            }
            Term::Construct { constructor, fields } => {
                self.fields(self.ty, *constructor, fields.iter().map(of))
            }
            Term::Match { scrutinee, arms, default } => self.arms(of(scrutinee), arms, default.as_ref()),
            Term::Ifz { test, zero, positive } => {
                require(is(test, BaseType::Nat), "its test is not a natural")
                    .and(self.branches([zero, positive]))
            }
            Term::If { test, yes, no } => {
                require(is(test, BaseType::Bool), "its test is not a boolean").and(self.branches([yes, no]))
            }
            Term::Lambda { parameter, body } => self.builds(Type::Arrow(var(parameter), of(body))),
            Term::Apply { function, argument } => require(
                program[of(function)] == Type::Arrow(of(argument), self.ty),
                "its function does not take the argument's type to the node's",
            ),
            Term::Rec { function, parameter, body } => {
                self.builds(Type::Arrow(var(parameter), of(body))).and(self.gives(var(function)))
            }
            Term::Fix { binder, body } => self.gives(var(binder)).and(self.gives(of(body))),
            Term::Let { bindings, body, .. } => self.bindings(bindings, *body),
            Term::LetRec { bindings, body } => {
                let functions =
                    bindings.iter().all(|each| matches!(program[each.value].term, Term::Lambda { .. }));
                require(functions, "each value of `let_rec` must be a lambda")
                    .and(self.bindings(bindings, *body))
            }
            Term::Bind { binder, value, body } => {
                self.bindings(&[Binding { binder: *binder, value: *value }], *body)
            }
            Term::Join { label, arm, body, .. } => self.gives(var(label)).and(self.branches([arm, body])),
            Term::Raise(exception) => self.is_exn(of(exception)),
            Term::Try { body, binder, handler } => {
                self.is_exn(var(binder)).and(self.branches([body, handler]))
            }
        }
    }

    fn gives(&self, ty: TypeId) -> Verdict {
        require(ty == self.ty, "its term does not have its type")
    }

    fn builds(&self, ty: Type) -> Verdict {
        require(self.program[self.ty] == ty, "its term does not have its type")
    }

    fn branches<'b>(&self, branches: impl IntoIterator<Item = &'b NodeId>) -> Verdict {
        require(
            branches.into_iter().all(|branch| self.program[*branch].ty == self.ty),
            "a branch has another type",
        )
    }

    fn bindings(&self, bindings: &[Binding], body: NodeId) -> Verdict {
        require(!bindings.is_empty(), "it binds nothing")?;
        let fit = bindings.iter().all(|each| self.program[each.binder].ty == self.program[each.value].ty);
        require(fit, "a binder does not have the type of its value").and(self.gives(self.program[body].ty))
    }

    fn is_exn(&self, ty: TypeId) -> Verdict {
        let is_exn = self.program.exn.is_some_and(|exn| self.program[ty] == Type::Data(exn));
        require(is_exn, "an exception must have the datatype `exn`")
    }

    fn constructors(&self, ty: TypeId) -> Result<&[super::Constructor], &'static str> {
        match self.program[ty] {
            Type::Data(datatype) => Ok(&self.program[datatype].constructors),
            _ => Err("only a datatype has constructors"),
        }
    }

    fn fields(&self, ty: TypeId, constructor: u32, fields: impl Iterator<Item = TypeId>) -> Verdict {
        let constructor =
            self.constructors(ty)?.get(constructor as usize).ok_or("there is no such constructor")?;
        require(fields.eq(constructor.fields.iter().copied()), "the fields do not fit the constructor")
    }

    fn arms(&self, ty: TypeId, arms: &[Arm], default: Option<&NodeId>) -> Verdict {
        let mut seen = rustc_hash::FxHashSet::default();
        for arm in arms {
            self.fields(ty, arm.constructor, arm.binders.iter().map(|binder| self.program[*binder].ty))?;
            require(seen.insert(arm.constructor), "a constructor has two arms")?;
        }
        let covered = self.constructors(ty)?.len() == arms.len() && !arms.is_empty();
        require(covered || default.is_some(), "a constructor has no arm, and there is no default")?;
        self.branches(arms.iter().map(|arm| &arm.body).chain(default))
    }
}
