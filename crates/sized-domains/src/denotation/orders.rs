//! The two orders at every type. At function types they are tried on sampled arguments.

use std::fmt;

use recurra_ir::{BaseType, deep};
use recurra_pcfc_sizeorder::{BinderId, NodeId, Type, TypeId};

use super::evaluate::{Elimination, Value, Work};
use super::{Denotations, Element, Extent};
use crate::scopes::Frame;

/// One of the two orders of a sized domain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Order {
    /// On numbers, `0 <= 1 <= 2 <= ... <= infinity`.
    Size,
    /// On numbers, infinity is below everything, and no two others are related.
    Information,
}

/// A place where one element is not below another.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counterexample {
    /// The free variables and `params`, each with its value.
    pub values: Vec<(String, String)>,
    /// The arguments and projections that lead there from `_`, such as `(_ 3).1`.
    pub place: String,
    /// The first element there.
    pub left: Extent,
    /// The second element there.
    pub right: Extent,
}

/// Which functions are sampled.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Functions {
    /// Those that grow with their argument, as every term does.
    Monotone,
    /// Any that are continuous, as the domains have them.
    Continuous,
}

impl Order {
    /// Whether `left` is below `right`; `None` if that depends on what is unknown.
    pub fn holds(self, left: &Extent, right: &Extent) -> Option<bool> {
        match (self, left, right) {
            (Order::Size, _, Extent::Infinite) | (Order::Information, Extent::Infinite, _) => Some(true),
            (_, Extent::Unknown, _) | (_, _, Extent::Unknown) => None,
            (Order::Size, Extent::Finite(m), Extent::Finite(n)) => Some(m <= n),
            _ => Some(left == right),
        }
    }
}

impl Denotations<'_> {
    /// How many times [`Denotations::refute`] samples arguments.
    pub const SAMPLES: usize = 48;

    /// Looks for a place where `left` is not below `right`. Where the type has no function and no extent is
    /// unknown, this decides the order.
    pub fn refute(
        &mut self,
        order: Order,
        left: Element,
        right: Element,
        ty: TypeId,
    ) -> Option<Counterexample> {
        (0..Denotations::SAMPLES).find_map(|_| self.refute_at(order, [left, right], ty, "_"))
    }

    /// Some element of a type: small numbers, now and then infinity, and monotone functions that look at their
    /// argument. The sequence of samples is the same in every run.
    pub fn sample(&mut self, ty: TypeId) -> Element {
        self.described_sample(ty, Functions::Monotone).0
    }

    /// As [`Denotations::refute`] in the size order, for two terms whose free variables are sampled too.
    pub(crate) fn refute_terms(&mut self, terms: [NodeId; 2], free: &[BinderId]) -> Option<Counterexample> {
        let program = self.program;
        (0..Denotations::SAMPLES).find_map(|_| {
            let (frame, mut values) = (self.scopes.enter(Frame::ROOT), Vec::new());
            for binder in free {
                let (value, text) = self.described_sample(program[*binder].ty, Functions::Continuous);
                self.scopes.bind(frame, *binder, value);
                let name = &program[*binder].name;
                values.push((if name.is_empty() { format!("_{}", binder.0) } else { name.clone() }, text));
            }
            let pair = terms.map(|term| self.delay(Work::Term(term, frame)));
            let found = self.refute_at(Order::Size, pair, program[terms[0]].ty, "_")?;
            Some(Counterexample { values, ..found })
        })
    }

    fn refute_at(
        &mut self,
        order: Order,
        pair: [Element; 2],
        ty: TypeId,
        place: &str,
    ) -> Option<Counterexample> {
        deep(|| match &self.program[ty] {
            Type::Cost | Type::Base(BaseType::Nat) => {
                let [left, right] = pair.map(|element| self.extent(element));
                let fails = order.holds(&left, &right) == Some(false);
                fails.then(|| Counterexample { values: Vec::new(), place: place.to_owned(), left, right })
            }
            Type::Product(parts) => parts.iter().enumerate().find_map(|(index, part)| {
                let pair = pair.map(|tuple| self.project(tuple, index));
                self.refute_at(order, pair, *part, &format!("{place}.{}", index + 1))
            }),
            Type::Arrow(parameter, result) => {
                let (argument, text) = self.described_sample(*parameter, Functions::Continuous);
                let pair = pair.map(|function| self.apply(function, argument));
                self.refute_at(order, pair, *result, &format!("({place} {text})"))
            }
            _ => None,
        })
    }

    fn described_sample(&mut self, ty: TypeId, functions: Functions) -> (Element, String) {
        deep(|| match &self.program[ty] {
            Type::Cost | Type::Base(BaseType::Nat) => {
                match [0, 0, 1, 1, 2, 3, 4, 5, 9].get(self.random.usize(..10)) {
                    Some(number) => (self.number(*number), number.to_string()),
                    None => (self.infinity(), Extent::Infinite.to_string()),
                }
            }
            Type::Product(parts) => {
                let (parts, texts): (Vec<_>, Vec<_>) =
                    parts.iter().map(|part| self.described_sample(*part, functions)).unzip();
                (self.tuple(&parts), format!("<{}>", texts.join(", ")))
            }
            Type::Arrow(parameter, result) => {
                let (ty, (result, text)) = (*result, self.described_sample(*result, functions));
                match self.sample_path(*parameter, functions).filter(|_| self.random.usize(..4) > 0) {
                    Some((path, seen)) if functions == Functions::Continuous && self.random.bool() => {
                        let (other, shown) = self.described_sample(ty, Functions::Monotone);
                        let switch = self.intern(Value::Switch(path.into(), result, other));
                        (switch, format!("(fun x -> if {seen} = 0 then {text} else {shown})"))
                    }
                    Some((path, seen)) => {
                        let probe = self.intern(Value::Probe(path.into(), result));
                        (probe, format!("(fun x -> max({seen}, {text}))"))
                    }
                    None => {
                        let constant = self.intern(Value::Constant(result));
                        (constant, format!("(fun _ -> {text})"))
                    }
                }
            }
            _ => (self.number(0), "()".to_owned()),
        })
    }

    /// Some way from an element `x` of a type down to a number.
    fn sample_path(&mut self, mut ty: TypeId, functions: Functions) -> Option<(Vec<Elimination>, String)> {
        let (mut path, mut text) = (Vec::new(), "x".to_owned());
        loop {
            match &self.program[ty] {
                Type::Cost | Type::Base(BaseType::Nat) => return Some((path, text)),
                Type::Product(parts) => {
                    let index = self.random.choice(0..parts.len())?;
                    path.push(Elimination::Project(index));
                    (ty, text) = (parts[index], format!("{text}.{}", index + 1));
                }
                Type::Arrow(parameter, result) => {
                    let (argument, shown) = self.described_sample(*parameter, functions);
                    path.push(Elimination::Apply(argument));
                    (ty, text) = (*result, format!("({text} {shown})"));
                }
                _ => return None,
            }
        }
    }
}

impl fmt::Display for Counterexample {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.values.iter().try_for_each(|(name, value)| write!(formatter, "{name} = {value}, "))?;
        if self.place != "_" {
            write!(formatter, "at {} ", self.place)?;
        }
        write!(formatter, "the left is {} and the right is {}", self.left, self.right)
    }
}
