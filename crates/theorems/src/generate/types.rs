//! The types of generated programs, and random values of them.

use std::fmt;

use recurra_ir::{Datum, Literal};

use super::Dialect;
use crate::choices::Choices;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ty {
    /// `nat`, or `int` in OCaml.
    Number,
    Bool,
    /// A string, in OCaml only.
    Text,
    List(&'static Ty),
    Pair(&'static Ty, &'static Ty),
    Arrow(&'static Ty, &'static Ty),
    /// A position in [`DATATYPES`].
    Data(usize),
}

pub(super) const N: Ty = Ty::Number;
pub(super) const LIST: Ty = Ty::List(&N);
pub(super) const LISTS: Ty = Ty::List(&LIST);
pub(super) const TWO_LISTS: Ty = Ty::Pair(&LIST, &LIST);
pub(super) const PAIRS: Ty = Ty::List(&Ty::Pair(&N, &N));
pub(super) const BITS: Ty = Ty::List(&Ty::Bool);
pub(super) const PREDICATE: Ty = Ty::Arrow(&N, &Ty::Bool);
pub(super) const BINARY: Ty = Ty::Arrow(&N, &UNARY);
pub(super) const UNARY: Ty = Ty::Arrow(&N, &N);
pub(super) const TREE: Ty = Ty::Data(0);
pub(super) const TERM: Ty = Ty::Data(1);
pub(super) const ROSE: Ty = Ty::Data(2);
pub(super) const MAYBE: Ty = Ty::Data(3);
pub(super) const BLOCK: Ty = Ty::Data(4);
pub(super) const ITEM: Ty = Ty::Data(5);
pub(super) const STREAM: Ty = Ty::Data(6);
const SHAPE: Ty = Ty::Data(7);
pub(super) const CLAIM: Ty = Ty::Data(8);

pub(super) type Constructor = (&'static str, &'static [Ty]);

/// Each datatype's first constructor ends the recursion. Those that name one another are neighbours.
pub(super) const DATATYPES: [(&str, &[Constructor]); 9] = [
    ("tree", &[("Leaf", &[]), ("Node", &[TREE, N, TREE])]),
    ("term", &[("Num", &[N]), ("Neg", &[TERM]), ("Add", &[TERM, TERM]), ("Hole", &[])]),
    ("rose", &[("Rose", &[N, Ty::List(&ROSE)])]),
    ("maybe", &[("Nothing", &[]), ("Just", &[LIST])]),
    ("block", &[("Done", &[]), ("Then", &[ITEM, BLOCK])]),
    ("item", &[("Plain", &[LIST]), ("Nested", &[N, Ty::Pair(&BLOCK, &Ty::Bool)])]),
    ("stream", &[("Dry", &[]), ("More", &[N, Ty::Arrow(&N, &STREAM)])]),
    ("shape", &[("Dot", &[]), ("Line", &[N]), ("Box", &[N, N]), ("Path", &[LIST]), ("Flag", &[Ty::Bool])]),
    (
        "claim",
        &[
            ("Atom", &[N]),
            ("Not", &[CLAIM]),
            ("Both", &[CLAIM, CLAIM]),
            ("Either", &[CLAIM, CLAIM]),
            ("Given", &[LIST, CLAIM]),
        ],
    ),
];

/// The exceptions, each with the type of what it carries.
pub(super) const EXCEPTIONS: [(&str, Option<Ty>); 4] =
    [("Stop", None), ("Found", Some(N)), ("Rest", Some(LIST)), ("Retry", Some(UNARY))];

/// The types that a program draws from, with their weights.
const TYPES: [(usize, Ty); 31] = [
    (30, N),
    (20, LIST),
    (3, Ty::Bool),
    (3, Ty::Pair(&N, &N)),
    (4, TWO_LISTS),
    (2, Ty::Pair(&LIST, &N)),
    (3, LISTS),
    (4, TREE),
    (1, TERM),
    (1, ROSE),
    (2, MAYBE),
    (1, BLOCK),
    (1, STREAM),
    (1, SHAPE),
    (1, CLAIM),
    (1, Ty::List(&SHAPE)),
    (1, Ty::List(&LISTS)),
    (2, PAIRS),
    (1, BITS),
    (1, Ty::List(&TREE)),
    (1, Ty::List(&MAYBE)),
    (6, Ty::Text),
    (1, PREDICATE),
    (8, UNARY),
    (3, Ty::Arrow(&LIST, &LIST)),
    (1, Ty::Arrow(&N, &LIST)),
    (2, BINARY),
    (1, Ty::Arrow(&UNARY, &N)),
    (1, Ty::Pair(&UNARY, &N)),
    (1, Ty::Pair(&N, &Ty::Pair(&N, &Ty::Bool))),
    (1, Ty::List(&UNARY)),
];

impl Ty {
    /// A type that the dialect has and that is `wanted`, if there is one.
    pub(super) fn random(choices: &mut Choices, dialect: Dialect, wanted: impl Fn(Ty) -> bool) -> Option<Ty> {
        let is_data = |ty| matches!(ty, Ty::List(_) | Ty::Data(_));
        let exists = |ty: Ty| match dialect {
            Dialect::ByName => ty != Ty::Text && !ty.mentions(&is_data),
            Dialect::ByValue => ty != Ty::Text,
            Dialect::Ocaml => true,
        };
        let fits = |ty: Ty| wanted(ty) && exists(ty);
        let options: Vec<(usize, Ty)> = TYPES.into_iter().filter(|(_, ty)| fits(*ty)).collect();
        (!options.is_empty()).then(|| choices.among(&options))
    }

    pub(crate) fn is_first_order(self) -> bool {
        !self.mentions(&|ty| matches!(ty, Ty::Arrow(..) | STREAM))
    }

    /// Whether a call can be given an argument of this type: sampled data, or a stand-in for a function of one
    /// argument that is data.
    pub(super) fn can_be_given(self) -> bool {
        match self {
            Ty::Arrow(parameter, result) => parameter.is_first_order() && !matches!(result, Ty::Arrow(..)),
            _ => self.is_first_order(),
        }
    }

    pub(super) fn mentions(self, found: &impl Fn(Ty) -> bool) -> bool {
        found(self)
            || match self {
                Ty::List(element) => element.mentions(found),
                Ty::Pair(left, right) | Ty::Arrow(left, right) => {
                    left.mentions(found) || right.mentions(found)
                }
                Ty::Number | Ty::Bool | Ty::Text | Ty::Data(_) => false,
            }
    }

    /// A value of a first-order type, whose numbers, lengths and counts of constructors are about `size` at most.
    pub(crate) fn sample(self, random: &mut fastrand::Rng, size: usize, dialect: Dialect) -> Datum {
        let some = if random.bool() { size } else { random.usize(..=size) };
        match self {
            Ty::Number if dialect == Dialect::Ocaml => Datum::Literal(Literal::Int(
                (some as i64 * if random.usize(..5) == 0 { -1 } else { 1 }).into(),
            )),
            Ty::Number => Datum::Literal(Literal::Nat((some as u64).into())),
            Ty::Bool => Datum::Literal(Literal::Bool(random.bool())),
            Ty::Text => {
                Datum::Literal(Literal::String((0..some).map(|_| b"ab "[random.usize(..3)]).collect()))
            }
            Ty::List(element) => {
                let inner = if matches!(element, Ty::Data(_) | &LISTS) { size / some.max(2) } else { size };
                Datum::List((0..some).map(|_| element.sample(random, inner, dialect)).collect())
            }
            Ty::Pair(left, right) => {
                Datum::Tuple([left, right].map(|it| it.sample(random, size, dialect)).into())
            }
            Ty::Arrow(..) => Datum::Function,
            Ty::Data(index) => {
                let constructors = DATATYPES[index].1;
                let last = constructors.len() - 1;
                let (name, fields) =
                    constructors[if size == 0 { 0 } else { random.usize(last.min(1)..=last) }];
                let mut left = size.saturating_sub(1);
                let fields = fields.iter().map(|field| {
                    if !matches!(field, Ty::Data(_)) {
                        return field.sample(random, size, dialect);
                    }
                    let share = if random.bool() { left } else { random.usize(..=left) };
                    left -= share;
                    field.sample(random, share, dialect)
                });
                Datum::Constructor(name.to_owned(), fields.collect())
            }
        }
    }
}

impl fmt::Display for Ty {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Ty::Number => formatter.write_str("nat"),
            Ty::Bool => formatter.write_str("bool"),
            Ty::Text => formatter.write_str("string"),
            Ty::List(element) => write!(formatter, "{element} list"),
            Ty::Pair(left, right) => write!(formatter, "({left} * {right})"),
            Ty::Arrow(parameter, result) => write!(formatter, "({parameter} -> {result})"),
            Ty::Data(index) => formatter.write_str(DATATYPES[*index].0),
        }
    }
}
