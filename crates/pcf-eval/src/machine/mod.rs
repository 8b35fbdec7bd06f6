//! The machine that runs compiled code.

mod convert;
mod operations;
mod step;
mod trace;

use std::rc::Rc;

use dashu_int::UBig;
use recurra_ir::deep;
use recurra_syntax::{DefinitionId, Program};
use rustc_hash::FxHashMap;

pub(crate) use self::convert::Thunks;
use self::trace::Trace;
use crate::code::Code;
use crate::heap::Heap;
use crate::value::{Shape, Tag, Value};
use crate::{EvalError, MAX_MEMORY, Options};

pub(crate) struct Machine<'a> {
    pub program: &'a Program,
    pub code: Rc<Code>,
    pub heap: Heap,
    /// The registers of every open call. Those not in use hold old values, which are still valid.
    stack: Vec<Value>,
    /// The most registers that one function has.
    widest: usize,
    /// Where each open call returns to.
    callers: Vec<Place>,
    handlers: Vec<Handler>,
    /// By value, the top-level definitions that this run has evaluated.
    globals: FxHashMap<DefinitionId, Value>,
    pub fuel: u64,
    /// The cost so far is the sum of these two.
    cost: u128,
    large_cost: UBig,
    pub overflowed: bool,
    pub trace: Trace,
}

/// An instruction, and the start of its frame.
#[derive(Clone, Copy)]
struct Place {
    op: u32,
    base: u32,
}

/// An open `try`.
struct Handler {
    place: Place,
    /// The position on the stack that takes the exception.
    slot: u32,
    callers: u32,
}

/// Why code gave no value.
pub(crate) enum Stop {
    Raised(Value),
    OutOfFuel,
    Error(Box<EvalError>),
}

impl<'a> Machine<'a> {
    pub fn new(program: &'a Program, code: Code) -> Machine<'a> {
        Machine {
            program,
            widest: code.functions.iter().map(|function| function.registers).max().unwrap_or(0),
            code: Rc::new(code),
            heap: Heap::default(),
            stack: Vec::new(),
            callers: Vec::new(),
            handlers: Vec::new(),
            globals: FxHashMap::default(),
            fuel: 0,
            cost: 0,
            large_cost: UBig::ZERO,
            overflowed: false,
            trace: Trace::default(),
        }
    }

    /// Forgets the last run, and keeps its memory for the next.
    pub fn reset(&mut self, options: &Options) {
        self.heap.clear();
        self.stack.clear();
        self.globals.clear();
        (self.fuel, self.cost, self.large_cost) = (options.fuel, 0, UBig::ZERO);
        self.overflowed = false;
        self.trace = Trace::with_room(options.trace);
    }

    pub fn cost(&self) -> UBig {
        &self.large_cost + self.cost
    }

    /// Keeps a value at this position of the stack, where a collection finds it.
    pub fn hold(&mut self, position: usize, value: Value) -> Result<(), Stop> {
        self.make_room(position + 1)?;
        self.stack[position] = value;
        Ok(())
    }

    /// Applies the function to the value held at this position, in a frame at `base`.
    pub fn apply(
        &mut self,
        function: Value,
        argument: usize,
        charge: u64,
        base: usize,
    ) -> Result<Value, Stop> {
        self.hold(base, function)?;
        self.hold(base + 1, self.stack[argument])?;
        self.cost += u128::from(charge);
        self.run(self.code.apply, base)
    }

    /// Evaluates a definition's body, and pays for it.
    pub fn definition(&mut self, definition: DefinitionId, base: usize) -> Result<Value, Stop> {
        match self.code.functions[definition.index()].arity {
            0 => self.run(definition.index(), base),
            _ => Ok(self.heap.block(Shape::CLOSURE, &[Value::new(Tag::Nat, definition.0.into())])),
        }
    }

    /// By value, a definition's value, which is found once and free of charge.
    pub fn global(&mut self, definition: DefinitionId, base: usize) -> Result<Value, Stop> {
        if let Some(value) = self.globals.get(&definition) {
            return Ok(*value);
        }
        let value = self.unseen(|machine| machine.definition(definition, base))?;
        self.globals.insert(definition, value);
        Ok(value)
    }

    /// Runs `work` without charges and without a trace.
    fn unseen<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let (cost, large_cost, trace) = (self.cost, self.large_cost.clone(), std::mem::take(&mut self.trace));
        let result = work(self);
        (self.cost, self.large_cost, self.trace) = (cost, large_cost, trace);
        result
    }

    /// Runs a function whose frame starts at `base`, to its end.
    fn run(&mut self, function: usize, base: usize) -> Result<Value, Stop> {
        let (callers, handlers) = (self.callers.len(), self.handlers.len());
        let code = Rc::clone(&self.code);
        self.make_room(base + code.functions[function].registers)?;
        let mut place = Place { op: code.functions[function].start as u32, base: base as u32 };
        let result = loop {
            match deep(|| self.steps(&code, place, callers)) {
                Err(Stop::Raised(exception)) if self.handlers.len() > handlers => {
                    let Some(handler) = self.handlers.pop() else { continue };
                    self.callers.truncate(handler.callers as usize);
                    self.close_calls(self.callers.len() + 1);
                    self.stack[handler.slot as usize] = exception;
                    place = handler.place;
                }
                result => break result,
            }
        };
        self.callers.truncate(callers);
        self.handlers.truncate(handlers);
        self.close_calls(callers);
        result
    }

    /// Makes the stack at least this long.
    #[inline]
    fn make_room(&mut self, length: usize) -> Result<(), Stop> {
        if length > self.stack.len() { self.grow_stack(length) } else { Ok(()) }
    }

    #[cold]
    fn grow_stack(&mut self, length: usize) -> Result<(), Stop> {
        let records = size_of_val(&self.callers[..]) + size_of_val(&self.handlers[..]);
        if length * size_of::<Value>() + records > MAX_MEMORY {
            let message = format!(
                "the run is {} calls deep, past the limit of {} MiB of stack",
                self.callers.len(),
                MAX_MEMORY >> 20
            );
            return Err(Stop::error(message, None));
        }
        self.stack.resize(length + (length / 8).max(32), Value::ZERO);
        Ok(())
    }

    /// Collects the heap, while the frame at `base` is the last.
    #[cold]
    fn collect(&mut self, base: usize) -> Result<(), Stop> {
        let top = self.stack.len().min(base + self.widest);
        let (live, dead) = self.stack.split_at_mut(top);
        dead.fill(Value::ZERO);
        if self.heap.collect(live.iter_mut().chain(self.globals.values_mut())) {
            return Ok(());
        }
        Err(Stop::error(
            format!("the run holds more than the limit of {} MiB of data", MAX_MEMORY >> 20),
            None,
        ))
    }

    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        let left = self.fuel.checked_sub(steps as u64);
        self.fuel = left.unwrap_or(0);
        left.map(drop).ok_or(Stop::OutOfFuel)
    }
}

impl Stop {
    pub fn error(message: impl Into<String>, span: Option<recurra_ir::Span>) -> Stop {
        Stop::Error(Box::new(EvalError::new(message, span)))
    }
}
