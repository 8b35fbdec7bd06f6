//! The evaluator: the paper's big-step rules as a machine with an explicit stack. Only `charge` costs.

mod heap;

use recurra_ir::{Comparison, Datum, Literal, Nat, deep};
use rustc_hash::FxHashMap;

use crate::{BinderId, Body, Computation, ComputationId, Operation, Program, Value, ValueId};
use heap::{Address, Environment, Heap, Object};

/// Runs a closed computation of a valid program, for at most `fuel` steps.
pub fn evaluate(program: &Program, computation: ComputationId, fuel: u64) -> Run {
    let globals = program.definitions.iter().map(|it| (it.binder, Global::Unread(&it.body))).collect();
    let mut machine = Machine { program, heap: Heap::default(), globals, cost: Nat::default(), fuel };
    let outcome = machine.run(computation).and_then(|terminal| match terminal {
        Terminal::Returned(value) => machine.datum(value).map(Outcome::Returned),
        Terminal::Raised(exception) => machine.datum(exception).map(Outcome::Raised),
        Terminal::Waiting => Ok(Outcome::Waiting),
    });
    Run { outcome: outcome.unwrap_or_else(|stop| stop), cost: machine.cost }
}

/// What a computation did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run {
    /// How it ended.
    pub outcome: Outcome,
    /// What it charged until then.
    pub cost: Nat,
}

/// How a run ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// It returned this value.
    Returned(Datum),
    /// It reached a function or a tuple of computations, which waits to be used.
    Waiting,
    /// It raised this exception.
    Raised(Datum),
    /// It reached a match that misses.
    Failed,
    /// It used all its fuel.
    OutOfFuel,
    /// It cannot go on, for this reason.
    Stuck(String),
}

struct Machine<'a> {
    program: &'a Program,
    heap: Heap,
    globals: FxHashMap<BinderId, Global<'a>>,
    cost: Nat,
    fuel: u64,
}

#[derive(Clone, Copy)]
enum Global<'a> {
    Unread(&'a Body),
    BeingRead,
    Read(Address),
}

/// What the rest of the run will do with the computation at hand.
enum Frame {
    /// The rest of this `Bind` or `Try`.
    Then(ComputationId, Environment),
    Argument(Address),
    Component(usize),
}

enum Terminal {
    Returned(Address),
    Raised(Address),
    Waiting,
}

enum Step {
    Next(ComputationId),
    Done(Terminal),
}

/// A result, unless the run ends here.
type Running<T> = Result<T, Outcome>;

fn stuck<T>(reason: impl Into<String>) -> Running<T> {
    Err(Outcome::Stuck(reason.into()))
}

fn ill_typed<T>() -> Running<T> {
    stuck("the computation is not closed and well typed")
}

impl Machine<'_> {
    fn run(&mut self, mut computation: ComputationId) -> Running<Terminal> {
        let (mut environment, mut stack) = (Environment::EMPTY, Vec::new());
        loop {
            self.burn()?;
            match self.step(computation, &mut environment, &mut stack)? {
                Step::Next(next) => computation = next,
                Step::Done(terminal) => return Ok(terminal),
            }
        }
    }

    fn burn(&mut self) -> Running<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Outcome::OutOfFuel)?;
        Ok(())
    }

    fn step(&mut self, id: ComputationId, scope: &mut Environment, stack: &mut Vec<Frame>) -> Running<Step> {
        let program = self.program;
        Ok(Step::Next(match &program[id] {
            Computation::Return(value) => {
                let value = self.value(*value, *scope)?;
                let Some(frame) = stack.pop() else { return Ok(Step::Done(Terminal::Returned(value))) };
                let Frame::Then(rest, outer) = frame else { return ill_typed() };
                let (Computation::Bind { binder, body, .. } | Computation::Try { binder, body, .. }) =
                    program[rest]
                else {
                    return ill_typed();
                };
                *scope = self.heap.bind(outer, binder, value);
                body
            }
            Computation::Bind { first, .. } | Computation::Try { first, .. } => {
                stack.push(Frame::Then(id, *scope));
                *first
            }
            Computation::Force(value) => {
                let Object::Thunk(body, captured) = *self.object(*value, *scope)? else { return ill_typed() };
                *scope = captured;
                body
            }
            Computation::Lambda { binder, body } => match stack.pop() {
                None => return Ok(Step::Done(Terminal::Waiting)),
                Some(Frame::Argument(argument)) => {
                    *scope = self.heap.bind(*scope, *binder, argument);
                    *body
                }
                Some(_) => return ill_typed(),
            },
            Computation::Apply { function, argument } => {
                stack.push(Frame::Argument(self.value(*argument, *scope)?));
                *function
            }
            Computation::Tuple(parts) => match stack.pop() {
                None => return Ok(Step::Done(Terminal::Waiting)),
                Some(Frame::Component(index)) if index < parts.len() => parts[index],
                Some(_) => return ill_typed(),
            },
            Computation::Project { index, tuple } => {
                stack.push(Frame::Component(*index));
                *tuple
            }
            Computation::Split { tuple, binders, body } => {
                let tuple = self.value(*tuple, *scope)?;
                *scope = self.heap.bind_parts(*scope, binders, tuple);
                *body
            }
            Computation::Fix { binder, body } => {
                let itself = self.heap.add(Object::Thunk(id, *scope));
                *scope = self.heap.bind(*scope, *binder, itself);
                *body
            }
            Computation::Charge { cost, body } => {
                self.cost.0 += &cost.0;
                *body
            }
            Computation::Calc { binder, operation, operands, body } => {
                let operands = self.values(operands, *scope)?;
                let result = self.calculate(*operation, &operands)?;
                let result = self.heap.add(Object::Literal(result));
                *scope = self.heap.bind(*scope, *binder, result);
                *body
            }
            Computation::IfZero { test, zero, positive } => match self.object(*test, *scope)? {
                Object::Literal(Literal::Nat(number)) => *if number.0.is_zero() { zero } else { positive },
                _ => return ill_typed(),
            },
            Computation::If { test, yes, no } => match self.object(*test, *scope)? {
                Object::Literal(Literal::Bool(holds)) => *if *holds { yes } else { no },
                _ => return ill_typed(),
            },
            Computation::ListCase { list, nil, head, tail, cons } => {
                let list = self.value(*list, *scope)?;
                *scope = self.heap.bind_parts(*scope, &[*head, *tail], list);
                *if self.heap[list].parts().is_empty() { nil } else { cons }
            }
            Computation::Case { scrutinee, arms, default } => {
                let value = self.value(*scrutinee, *scope)?;
                let Object::Data(_, constructor, _) = self.heap[value] else { return ill_typed() };
                let Some(arm) = arms.iter().find(|arm| arm.constructor == constructor) else {
                    return default.map_or_else(ill_typed, |body| Ok(Step::Next(body)));
                };
                *scope = self.heap.bind_parts(*scope, &arm.fields, value);
                arm.body
            }
            Computation::Let { binder, value, body } => {
                let value = self.value(*value, *scope)?;
                *scope = self.heap.bind(*scope, *binder, value);
                *body
            }
            Computation::LetRec { bindings, body } => {
                *scope = self.heap.bind_recursively(*scope, bindings);
                *body
            }
            Computation::Raise { exception, .. } => {
                let raised = self.value(*exception, *scope)?;
                loop {
                    let Some(frame) = stack.pop() else { return Ok(Step::Done(Terminal::Raised(raised))) };
                    if let Frame::Then(rest, outer) = frame
                        && let Computation::Try { exception, handler, .. } = program[rest]
                    {
                        *scope = self.heap.bind(outer, exception, raised);
                        break handler;
                    }
                }
            }
            Computation::Fail(_) => return Err(Outcome::Failed),
        }))
    }

    fn calculate(&mut self, operation: Operation, operands: &[Address]) -> Running<Literal> {
        match (operation, operands) {
            (Operation::Prim(prim), _) => {
                let literals = operands.iter().map(|operand| match &self.heap[*operand] {
                    Object::Literal(literal) => Ok(literal.clone()),
                    _ => ill_typed(),
                });
                prim.apply(&literals.collect::<Running<Vec<_>>>()?).or_else(|error| stuck(error.to_string()))
            }
            (Operation::Compare(comparison), [left, right]) => {
                let order = self.order(*left, *right, false)?;
                Ok(Literal::Bool(order.map_or(comparison == Comparison::Ne, |it| comparison.holds(it))))
            }
            (Operation::Order, [left, right]) => {
                let order = self.order(*left, *right, true)?;
                Ok(Literal::Int(order.map_or(0, |order| order as i64).into()))
            }
            _ => ill_typed(),
        }
    }

    fn object(&mut self, id: ValueId, scope: Environment) -> Running<&Object> {
        self.value(id, scope).map(|address| &self.heap[address])
    }

    fn values(&mut self, ids: &[ValueId], scope: Environment) -> Running<Vec<Address>> {
        ids.iter().map(|id| deep(|| self.value(*id, scope))).collect()
    }

    fn value(&mut self, id: ValueId, scope: Environment) -> Running<Address> {
        self.burn()?;
        let program = self.program;
        let object = match &program[id] {
            Value::Var(binder) if self.globals.contains_key(binder) => return deep(|| self.global(*binder)),
            Value::Var(binder) => return self.heap.lookup(scope, *binder).map_or_else(ill_typed, Ok),
            Value::Literal(literal) => Object::Literal(literal.clone()),
            Value::Param(index) => return stuck(format!("param `{}` has no value", program.params[*index])),
            Value::Tuple(parts) => Object::Tuple(self.values(parts, scope)?),
            Value::Thunk(computation) => Object::Thunk(*computation, scope),
            Value::Nil(_) => Object::List(Vec::new()),
            Value::Cons(head, tail) => Object::List(self.values(&[*head, *tail], scope)?),
            Value::Construct(datatype, index, fields) => {
                Object::Data(*datatype, *index, self.values(fields, scope)?)
            }
        };
        Ok(self.heap.add(object))
    }

    /// The value of a definition, which is worked out once and for nothing.
    fn global(&mut self, binder: BinderId) -> Running<Address> {
        let name = &self.program[binder].name;
        let body = match self.globals[&binder] {
            Global::Read(value) => return Ok(value),
            Global::BeingRead => return stuck(format!("the value of `{name}` needs itself")),
            Global::Unread(body) => body,
        };
        self.globals.insert(binder, Global::BeingRead);
        let value = match body {
            Body::Value(value) => self.value(*value, Environment::EMPTY)?,
            Body::Run(computation) => {
                let paid = self.cost.clone();
                let terminal = self.run(*computation);
                self.cost = paid;
                let Terminal::Returned(value) = terminal? else {
                    return stuck(format!("the definition of `{name}` raises an exception"));
                };
                value
            }
            Body::Assumed(_) => return stuck(format!("`{name}` is assumed, so it has no code to run")),
            Body::Unsupported { reason, .. } => return stuck(format!("`{name}` is unsupported: {reason}")),
        };
        self.globals.insert(binder, Global::Read(value));
        Ok(value)
    }
}
