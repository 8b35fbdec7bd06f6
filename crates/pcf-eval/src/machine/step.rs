//! What each instruction does.

use super::operations::small_arithmetic;
use super::{Handler, Machine, Place, Stop};
use crate::code::{Code, Op};
use crate::heap::words;
use crate::value::{Shape, Value};

impl Machine<'_> {
    /// Runs from `place` until a return finds only `floor` callers, or until something stops the machine.
    pub(super) fn steps(&mut self, code: &Code, place: Place, floor: usize) -> Result<Value, Stop> {
        let (mut next, mut base) = (place.op as usize, place.base as usize);

        // The register with this number in the current frame.
        macro_rules! register {
            ($number:expr) => {
                self.stack[base + $number as usize]
            };
        }
        // Sets a register to a value that may have taken room on the heap.
        macro_rules! store {
            ($to:expr, $value:expr) => {{
                register!($to) = $value;
                if self.heap.is_due() {
                    self.collect(base)?;
                }
            }};
        }
        // Starts a function whose closure and arguments are in the registers from `window` on.
        macro_rules! enter {
            ($function:expr, $window:expr, $tail:expr) => {{
                let (function, window) = (&code.functions[$function], base + $window as usize);
                if $tail {
                    (0..=function.arity).for_each(|offset| register!(offset) = self.stack[window + offset]);
                } else {
                    self.callers.push(Place { op: next as u32, base: base as u32 });
                    base = window;
                }
                self.make_room(base + function.registers)?;
                next = function.start;
                if self.trace.has_room() {
                    self.open_call(function, base);
                }
            }};
        }

        loop {
            self.spend(1)?;
            next += 1;
            match code.ops[next - 1] {
                Op::Small { to, value } => register!(to) = value,
                Op::Move { to, from } => register!(to) = register!(from),
                Op::Field { to, block, index } => {
                    register!(to) = self.heap.field(register!(block), index as usize)
                }
                Op::Unpack { to, block } => {
                    for (field, to) in self.heap.fields(register!(block)).iter().zip(to..) {
                        register!(to) = *field;
                    }
                }
                Op::SetField { block, index, from } => {
                    self.heap.set_field(register!(block), index as usize, register!(from))
                }
                Op::Literal { to, index } => {
                    let literal = &code.literals[index as usize];
                    self.spend(words(literal) / 8)?;
                    store!(to, self.heap.literal(literal.clone()));
                }
                Op::Pair { to, shape, left, right } => {
                    store!(to, self.heap.block(shape, &[register!(left), register!(right)]))
                }
                Op::Block { to, shape, first, count } => {
                    store!(
                        to,
                        self.heap.block(shape, &self.stack[base + first as usize..][..count as usize])
                    );
                }
                Op::List { to, first, count } => {
                    store!(to, self.heap.list(&self.stack[base + first as usize..][..count as usize]));
                }
                Op::Binary { to, prim, left, right, node } => {
                    let (left, right) = (register!(left), register!(right));
                    match small_arithmetic(prim, left, right) {
                        Some(result) => register!(to) = result,
                        None => store!(to, self.primitive(prim, &[left, right], node)?),
                    }
                }
                Op::Prim { to, prim, first, node } => {
                    let operands = self.stack[base + first as usize..][..prim.signature().0.len()].to_vec();
                    store!(to, self.primitive(prim, &operands, node)?);
                }
                Op::Compare { to, comparison, left, right, node } => {
                    register!(to) = self.compare(comparison, register!(left), register!(right), node)?;
                }
                Op::Identical { to, pair } => {
                    let [left, right] = [0, 1].map(|index| self.heap.field(register!(pair), index));
                    register!(to) = Value::truth(self.is_identical(left, right));
                }
                Op::Global { to, definition } => {
                    register!(to) = self.global(definition, base + to as usize)?
                }
                Op::Charge(amount) => self.cost += u128::from(amount),
                Op::ChargeLarge(index) => {
                    let amount = &code.charges[index as usize];
                    self.spend(amount.as_words().len() / 8)?;
                    self.large_cost += amount;
                }
                Op::Skip(skip) => next += skip as usize,
                Op::SkipUnless { test, equals, skip } => {
                    if register!(test) != equals {
                        next += skip as usize;
                    }
                }
                Op::Uncons { to, list, skip } => match register!(list) {
                    Value::NIL => next += skip as usize,
                    cell => {
                        (register!(to), register!(to + 1)) =
                            (self.heap.field(cell, 0), self.heap.field(cell, 1))
                    }
                },
                Op::Switch { test, table } => {
                    let (table, shape) = (&code.tables[table as usize], self.heap.shape(register!(test)));
                    if let Ok(found) = table.binary_search_by_key(&shape, |entry| Some(entry.0)) {
                        next += table[found].1 as usize;
                    }
                }
                Op::Call { window, function, tail } => enter!(function as usize, window, tail),
                Op::Apply { window, tail } => match self.gather(code, base + window as usize)? {
                    Some(function) => enter!(function, window, tail),
                    None => store!(window, register!(window)),
                },
                Op::Force { window, tail } => {
                    if self.heap.shape(register!(window)) == Some(Shape::THUNK) {
                        enter!(self.heap.field(register!(window), 0).index(), window, tail);
                    }
                }
                Op::Return(from) => {
                    self.close_calls(self.callers.len());
                    register!(0) = register!(from);
                    let Some(caller) = (self.callers.len() > floor).then(|| self.callers.pop()).flatten()
                    else {
                        return Ok(register!(0));
                    };
                    (next, base) = (caller.op as usize, caller.base as usize);
                }
                Op::Try { to, skip } => {
                    let place = Place { op: next as u32 + skip, base: base as u32 };
                    self.handlers.push(Handler {
                        place,
                        slot: base as u32 + to,
                        callers: self.callers.len() as u32,
                    });
                }
                Op::EndTry => drop(self.handlers.pop()),
                Op::Raise(exception) => return Err(Stop::Raised(register!(exception))),
                Op::Stop(index) => return Err(Stop::Error(Box::new(code.errors[index as usize].clone()))),
            }
        }
    }

    /// Gives the function at this position of the stack the argument after it. If that was its last, this lays
    /// out its frame and tells its index; otherwise it leaves a partial application in its place.
    #[inline]
    fn gather(&mut self, code: &Code, window: usize) -> Result<Option<usize>, Stop> {
        let (function, argument) = (self.stack[window], self.stack[window + 1]);
        let mut count = 1;
        if self.heap.shape(function) == Some(Shape::PARTIAL) {
            count = self.heap.fields(function).len();
            self.spend(count / 8)?;
            self.make_room(window + count + 1)?;
            self.stack[window..][..count].copy_from_slice(self.heap.fields(function));
            self.stack[window + count] = argument;
        }
        let index = self.heap.field(self.stack[window], 0).index();
        if count == code.functions[index].arity {
            return Ok(Some(index));
        }
        self.stack[window] = self.heap.block(Shape::PARTIAL, &self.stack[window..][..=count]);
        Ok(None)
    }
}
