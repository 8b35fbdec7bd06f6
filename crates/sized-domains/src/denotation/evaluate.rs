//! The clauses of the model, computed lazily. `None` means unknown throughout.

use std::rc::Rc;

use dashu_base::BitTest;
use dashu_int::UBig;
use recurra_ir::{Literal, Nat, Prim, deep};
use recurra_pcfc_sizeorder::{BinderId, NodeId, Term};

use super::{Denotations, Element};
use crate::scopes::Frame;

/// The steps spent on trying to compute an argument, so that the call can be remembered under its value.
const TRIAL: u64 = 1_000;

#[derive(Debug)]
pub(super) enum Cell {
    Delayed(Work),
    /// It is being computed, inside this many trials.
    Running(u32),
    /// It has the value of this cell.
    Forwarded(Element),
    Ready(Value),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Work {
    Term(NodeId, Frame),
    Eliminate(Element, Elimination),
    Join(Element, Element),
    /// The second if the first is zero, and the third if it is any other number.
    Select(Element, Element, Element),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Elimination {
    Apply(Element),
    Project(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    Number(UBig),
    Infinite,
    Tuple(Rc<[Element]>),
    Closure(BinderId, NodeId, Frame),
    /// The pointwise join of two tuples or functions.
    Join(Element, Element),
    /// A sampled function that ignores its argument.
    Constant(Element),
    /// A sampled function: it eliminates its argument down to a number, and joins that with a fixed result.
    Probe(Rc<[Elimination]>, Element),
    /// A sampled function that is not monotone: the first result if that number is zero, and the second if not.
    Switch(Rc<[Elimination]>, Element, Element),
}

impl Denotations<'_> {
    pub(super) fn delay(&mut self, work: Work) -> Element {
        self.cells.push(Cell::Delayed(work));
        Element(self.cells.len() as u32 - 1)
    }

    pub(super) fn intern(&mut self, value: Value) -> Element {
        *self.interned.entry(value).or_insert_with_key(|value| {
            self.cells.push(Cell::Ready(value.clone()));
            Element(self.cells.len() as u32 - 1)
        })
    }

    /// The value of an element that [`Denotations::force`] gave.
    pub(super) fn value(&self, element: Element) -> &Value {
        match &self.cells[element.0 as usize] {
            Cell::Ready(value) => value,
            _ => unreachable!("forcing gives a cell that is ready"),
        }
    }

    /// Computes the outermost form of an element.
    ///
    /// Every clause is strict in what it forces, so an element that is met while it is being computed is bottom.
    /// That does not follow if a trial lies between the two, since nothing may need the argument being tried.
    pub(super) fn force(&mut self, element: Element) -> Option<Element> {
        let index = element.0 as usize;
        let work = match self.cells[index] {
            Cell::Ready(_) => return Some(element),
            Cell::Forwarded(target) => return Some(target),
            Cell::Running(trials) => return (trials == self.trials).then(|| self.infinity()),
            Cell::Delayed(work) => work,
        };
        self.cells[index] = Cell::Running(self.trials);
        let result = self.step(|model| match work {
            Work::Term(node, frame) => model.evaluate(node, frame),
            Work::Eliminate(subject, elimination) => {
                model.force(subject).and_then(|subject| model.eliminate(subject, elimination))
            }
            Work::Join(left, right) => {
                model.force(left).and_then(|left| model.join_with(left, |model| model.force(right)))
            }
            Work::Select(test, zero, other) => model.force(test).and_then(|test| match model.value(test) {
                Value::Number(number) => model.force(if number.is_zero() { zero } else { other }),
                _ => Some(test),
            }),
            Work::Unknown => None,
        });
        self.cells[index] = result.map_or(Cell::Delayed(work), Cell::Forwarded);
        result
    }

    fn step(&mut self, work: impl FnOnce(&mut Self) -> Option<Element>) -> Option<Element> {
        self.fuel = self.fuel.checked_sub(1).filter(|_| self.depth < Denotations::MAX_DEPTH)?;
        self.depth += 1;
        let result = deep(|| work(self));
        self.depth -= 1;
        result
    }

    fn evaluate(&mut self, node: NodeId, frame: Frame) -> Option<Element> {
        self.step(|model| model.clause(node, frame))
    }

    fn suspend(&mut self, node: NodeId, frame: Frame) -> Element {
        self.delay(Work::Term(node, frame))
    }

    fn clause(&mut self, node: NodeId, frame: Frame) -> Option<Element> {
        match &self.program[node].term {
            Term::Var(binder) => self.scopes.find(frame, *binder).and_then(|element| self.force(element)),
            Term::Literal(Literal::Nat(value)) | Term::Cost(value) => Some(self.number(value.clone())),
            Term::Literal(Literal::Unit) => Some(self.number(0)),
            Term::Param(index) => self.constants.get(*index).cloned().map(|value| self.number(Nat(value))),
            Term::CostOf(amount) => self.evaluate(*amount, frame),
            Term::Plus(left, right) => self.arithmetic(Prim::NatAdd, *left, *right, frame),
            Term::Prim(prim, operands) => self.arithmetic(*prim, operands[0], *operands.get(1)?, frame),
            Term::SubtractBy(operand, Nat(amount)) => self.strict(*operand, frame, |m| monus(m, amount)),
            Term::DivideBy(operand, Nat(amount)) => {
                self.strict(*operand, frame, |m| if amount.is_zero() { UBig::ZERO } else { m / amount })
            }
            Term::IfZero(test, zero, other) => self.conditional(*test, *zero, *other, frame),
            Term::Tuple(parts) => {
                let parts: Vec<Element> = parts.iter().map(|part| self.suspend(*part, frame)).collect();
                Some(self.tuple(&parts))
            }
            Term::Project(index, tuple) => {
                let tuple = self.evaluate(*tuple, frame)?;
                self.eliminate(tuple, Elimination::Project(*index))
            }
            Term::Lambda(binder, body) => Some(self.intern(Value::Closure(*binder, *body, frame))),
            Term::Apply(function, argument) => {
                let (function, argument) = (self.evaluate(*function, frame)?, self.suspend(*argument, frame));
                self.eliminate(function, Elimination::Apply(argument))
            }
            Term::Fix(binder, body) => {
                let element = self.define(*binder, *body, frame);
                self.force(element)
            }
            Term::Let(binder, bound, body) => {
                self.define(*binder, *bound, frame);
                self.evaluate(*body, frame)
            }
            Term::LetRec(bindings, body) => {
                for (binder, bound) in bindings {
                    self.define(*binder, *bound, frame);
                }
                self.evaluate(*body, frame)
            }
            _ => None,
        }
    }

    fn define(&mut self, binder: BinderId, node: NodeId, frame: Frame) -> Element {
        let element = self.suspend(node, frame);
        self.scopes.bind(frame, binder, element);
        element
    }

    /// `ifz N then P else Q` is infinite if `N` is, `P` at zero, and the join of `P` and `Q` above.
    fn conditional(&mut self, test: NodeId, zero: NodeId, other: NodeId, frame: Frame) -> Option<Element> {
        let test = self.evaluate(test, frame)?;
        let Value::Number(number) = self.value(test) else { return Some(test) };
        let is_zero = number.is_zero();
        let first = self.evaluate(zero, frame)?;
        if is_zero { Some(first) } else { self.join_with(first, |model| model.evaluate(other, frame)) }
    }

    /// `M - N` and `M / N` are bounded by `M`, and `M mod N` by `N - 1`. Each is infinite if either operand is.
    fn arithmetic(&mut self, prim: Prim, left: NodeId, right: NodeId, frame: Frame) -> Option<Element> {
        let left = self.evaluate(left, frame)?;
        let Value::Number(m) = self.value(left).clone() else { return Some(left) };
        let right = self.evaluate(right, frame)?;
        let Value::Number(n) = self.value(right) else { return Some(right) };
        let result = match prim {
            Prim::NatAdd => m + n,
            Prim::NatMul => m * n,
            Prim::NatSub | Prim::NatDiv => m,
            Prim::NatMod => monus(n, &UBig::ONE),
            _ => return None,
        };
        let bits = result.bit_len();
        self.fuel = self.fuel.checked_sub(bits as u64 / 64).filter(|_| bits <= Nat::MAX_BITS)?;
        Some(self.number(Nat(result)))
    }

    fn strict(&mut self, operand: NodeId, frame: Frame, map: impl FnOnce(&UBig) -> UBig) -> Option<Element> {
        let operand = self.evaluate(operand, frame)?;
        let Value::Number(number) = self.value(operand) else { return Some(operand) };
        let result = map(number);
        Some(self.number(Nat(result)))
    }

    fn join_with(
        &mut self,
        left: Element,
        right: impl FnOnce(&mut Self) -> Option<Element>,
    ) -> Option<Element> {
        if *self.value(left) == Value::Infinite {
            return Some(left);
        }
        let right = right(self)?;
        Some(match (self.value(left), self.value(right)) {
            (Value::Number(m), Value::Number(n)) if m > n => left,
            (Value::Number(_), Value::Number(_)) | (_, Value::Infinite) => right,
            _ if left == right => left,
            _ => self.intern(Value::Join(left, right)),
        })
    }

    /// Applies or projects a forced element. Calls and joins are computed once and remembered.
    fn eliminate(&mut self, subject: Element, elimination: Elimination) -> Option<Element> {
        let value = self.value(subject).clone();
        let elimination = match (&value, elimination) {
            (Value::Number(_) | Value::Infinite, _) => return Some(subject),
            (Value::Constant(result), _) => return self.force(*result),
            (Value::Tuple(parts), Elimination::Project(index)) => return self.force(*parts.get(index)?),
            (_, Elimination::Apply(argument)) => Elimination::Apply(self.try_argument(argument)),
            _ => elimination,
        };
        if let Some(result) = self.results.get(&(subject, elimination)) {
            return self.force(*result);
        }
        let work = match (value, elimination) {
            (Value::Closure(binder, body, frame), Elimination::Apply(argument)) => {
                let frame = self.scopes.enter(frame);
                self.scopes.bind(frame, binder, argument);
                Work::Term(body, frame)
            }
            (Value::Probe(path, result), Elimination::Apply(argument)) => {
                Work::Join(self.follow(argument, &path), result)
            }
            (Value::Switch(path, zero, other), Elimination::Apply(argument)) => {
                Work::Select(self.follow(argument, &path), zero, other)
            }
            (Value::Join(left, right), _) => Work::Join(
                self.delay(Work::Eliminate(left, elimination)),
                self.delay(Work::Eliminate(right, elimination)),
            ),
            _ => Work::Unknown,
        };
        let result = self.delay(work);
        self.results.insert((subject, elimination), result);
        self.force(result)
    }

    fn follow(&mut self, start: Element, path: &[Elimination]) -> Element {
        path.iter().fold(start, |part, step| self.delay(Work::Eliminate(part, *step)))
    }

    /// The argument, with as much of it computed as a short trial allows. The rest stays delayed, for the
    /// function may not need it.
    fn try_argument(&mut self, argument: Element) -> Element {
        let kept = self.fuel.saturating_sub(TRIAL);
        self.fuel -= kept;
        self.trials += 1;
        let computed = self.force_parts(argument);
        self.trials -= 1;
        self.fuel += kept;
        computed
    }

    fn force_parts(&mut self, element: Element) -> Element {
        let forced = self.step(|model| {
            let forced = model.force(element)?;
            let Value::Tuple(parts) = model.value(forced).clone() else { return Some(forced) };
            let parts: Vec<Element> = parts.iter().map(|part| model.force_parts(*part)).collect();
            Some(model.tuple(&parts))
        });
        forced.unwrap_or(element)
    }
}

fn monus(m: &UBig, n: &UBig) -> UBig {
    if m > n { m - n } else { UBig::ZERO }
}
