//! Each lemma, tried on numbers.

use dashu_ratio::RBig;
use recurra_recurrence::Rounding;
use rstest::rstest;

use super::{holds, value};
use crate::kernel::{Id, Lemma, Node, Poly, Ratio, Rule, Table};

/// Makes random instances over the variables `x`, `y` and `z`.
struct Maker {
    table: Table,
    random: fastrand::Rng,
}

/// What two atoms of one kind share.
#[derive(Clone, Copy)]
struct Kind {
    form: u8,
    base: (u8, u8),
    rounding: Rounding,
}

const LOG: u8 = 0;
const POWER: u8 = 1;
const FACTORIAL: u8 = 2;
const ROOT: u8 = 3;
const QUOTIENT: u8 = 4;
const REMAINDER: u8 = 5;
const PATHS: u8 = 6;
const CHOICE: u8 = 7;

/// The operands at which a side condition is most easily missed. Each instance is tried at every triple of them.
const EDGES: [i8; 6] = [-9, -2, -1, 0, 1, 2];

impl Maker {
    fn variable(&mut self, name: &str) -> Poly {
        self.table.atom(Node::Variable(name.into()))
    }

    fn number(&mut self, low: i8, high: i8) -> RBig {
        self.random.i8(low..=high).into()
    }

    fn kind(&mut self, forms: &[u8]) -> Kind {
        let base = self.random.choice([(2, 1), (2, 1), (3, 1), (4, 1), (3, 2), (5, 2)]).unwrap();
        let rounding = self.random.choice([Rounding::Down, Rounding::Up]).unwrap();
        Kind { form: *self.random.choice(forms).unwrap(), base, rounding }
    }

    fn atom(&mut self, kind: Kind, operand: Poly) -> Id {
        let (above, below) = kind.base;
        let (base, z) = (RBig::from(above) / RBig::from(below), self.variable("z"));
        let other = if kind.rounding == Rounding::Up { z.clone() } else { Poly::constant(above) };
        let low = self.number(-4, 2) / RBig::from(2);
        self.table.intern(match kind.form {
            LOG => Node::Log(Ratio(base), kind.rounding, operand),
            POWER if above == 4 => Node::Power(z, operand),
            POWER if (above, kind.rounding) == (5, Rounding::Up) => Node::Power(Poly::constant(low), operand),
            POWER => Node::Power(Poly::constant(base), operand),
            FACTORIAL => Node::Factorial(operand),
            ROOT if kind.rounding == Rounding::Up => Node::Root(operand, above.into(), below.into()),
            ROOT => Node::Root(operand, below.into(), above.into()),
            QUOTIENT => Node::Quotient(operand, other),
            REMAINDER => Node::Remainder(operand, other),
            PATHS => Node::Paths(operand, z),
            _ => Node::If(Id::TRUE, operand, z),
        })
    }

    fn lemma(&mut self, rule: Rule) -> Lemma {
        let [x, y, z] = ["x", "y", "z"].map(|name| self.variable(name));
        let forms: &[u8] = match rule {
            Rule::Definition => &[LOG, POWER, FACTORIAL, ROOT, QUOTIENT, REMAINDER, PATHS, CHOICE],
            Rule::AtLeast | Rule::AtMost => &[LOG, POWER, FACTORIAL, ROOT],
            Rule::Step => &[LOG, LOG, POWER, FACTORIAL, QUOTIENT],
            Rule::Compare => &[LOG, POWER, PATHS],
            Rule::LogOfRoot | Rule::PowerOfLog => &[LOG],
            Rule::Series | Rule::Product => &[POWER],
            Rule::RootStep | Rule::BelowRoot => &[ROOT],
            Rule::Split | Rule::Divisor | Rule::Pascal => &[QUOTIENT],
        };
        let (kind, other) = (self.kind(forms), self.kind(forms));
        let [u, v, w] = [&x, &y, &z].map(|operand| self.atom(kind, operand.clone()));
        let (nodes, numbers) = match rule {
            Rule::Split => (vec![self.table.at_most(&x, &y)], Vec::new()),
            Rule::Definition => (vec![u], Vec::new()),
            Rule::AtLeast | Rule::AtMost => (vec![u], vec![self.number(-4, 17)]),
            Rule::Step => (vec![u, v], vec![self.number(-2, 2)]),
            Rule::Compare => (vec![u, self.atom(other, y)], Vec::new()),
            Rule::LogOfRoot => {
                let root = self.table.intern(Node::Root(y, 1, self.random.u32(1..4)));
                (vec![self.atom(kind, Poly::atom(root)), v, root], Vec::new())
            }
            Rule::PowerOfLog => {
                let base = Poly::constant(self.number(2, 18) / RBig::from(2));
                (vec![self.table.intern(Node::Power(base, Poly::atom(u))), u], vec![self.number(0, 2)])
            }
            Rule::Series => (vec![u], vec![self.number(0, 3), self.number(0, 4)]),
            Rule::Product => (vec![u, v, w], Vec::new()),
            Rule::RootStep => {
                let [scale, factor] = [(); 2].map(|()| self.number(1, 40) / RBig::from(10));
                (vec![u, v], vec![scale, factor, self.number(0, 2)])
            }
            Rule::BelowRoot => (vec![u, y.atoms().next().unwrap()], Vec::new()),
            Rule::Divisor => (vec![u], vec![self.number(0, 6) / RBig::from(2)]),
            Rule::Pascal => {
                let corners = [(x.clone(), y.clone()), (z, y.clone()), (x, y.plus(-1))];
                (corners.map(|(a, b)| self.table.intern(Node::Paths(a, b))).into(), Vec::new())
            }
        };
        Lemma { rule, nodes, numbers: numbers.into_iter().map(Ratio).collect() }
    }
}

#[rstest]
fn every_instance_of_a_lemma_is_true(
    #[values(
        Rule::Split,
        Rule::Definition,
        Rule::AtLeast,
        Rule::AtMost,
        Rule::Step,
        Rule::Compare,
        Rule::LogOfRoot,
        Rule::PowerOfLog,
        Rule::Series,
        Rule::Product,
        Rule::RootStep,
        Rule::BelowRoot,
        Rule::Divisor,
        Rule::Pascal
    )]
    rule: Rule,
) {
    let mut maker = Maker { table: Table::new(u64::MAX), random: fastrand::Rng::with_seed(rule as u64) };
    let mut tried = std::collections::HashSet::new();
    for _ in 0..250 {
        let lemma = maker.lemma(rule);
        let Some(instance) =
            lemma.instance(&mut maker.table).filter(|id| *id != Id::TRUE && tried.insert(*id))
        else {
            continue;
        };
        let edges = EDGES.iter().flat_map(|&x| EDGES.iter().flat_map(move |&y| EDGES.map(|z| [x, y, z])));
        let others = (0..300).map(|_| {
            let (least, most) = maker.random.choice([(-3, 5), (-3, 12), (-3, 40), (-12, 12)]).unwrap();
            [most, most, 6].map(|most| maker.random.i8(least..=most))
        });
        for point in edges.chain(others) {
            assert!(holds(&maker.table, instance, point), "{lemma:?} fails at {point:?}");
        }
    }
    assert_eq!(maker.table.fault(), None);
    assert!(!tried.is_empty(), "no instance was made");
}

#[test]
fn an_inequality_over_the_integers_is_rounded_without_changing_its_truth() {
    let mut maker = Maker { table: Table::new(u64::MAX), random: fastrand::Rng::with_seed(1) };
    let [x, y] = ["x", "y"].map(|name| maker.variable(name));
    for _ in 0..2_000 {
        let [a, b, c] = [(); 3].map(|()| maker.number(-6, 6) / maker.number(1, 3));
        let (poly, strict) = ((&x.times(&a) + y.times(&b)).plus(c), maker.random.bool());
        let formula = maker.table.sign(poly.clone(), strict);
        let denial = maker.table.not(formula);
        let point = [(); 3].map(|()| maker.random.i8(-3..=3));
        let value = value(&maker.table, &poly, point);
        let expected = value > RBig::ZERO || (value.is_zero() && !strict);
        assert_eq!([formula, denial].map(|it| holds(&maker.table, it, point)), [expected, !expected]);
    }
}
