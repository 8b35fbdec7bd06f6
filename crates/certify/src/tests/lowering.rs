//! An expression has one meaning: that which the evaluator gives it, whatever stands for its variables.

use dashu_int::IBig;
use fastrand::Rng;
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Condition, Expr, Rounding, System};
use rstest::rstest;

use super::{holds, value};
use crate::kernel::{Context, Event, Node, Poly, Table};
use crate::lower::{Scope, Source};
use crate::obligations::Generator;
use crate::signs::clamped;

const NAMES: [&str; 3] = ["x", "y", "z"];
const EXPRESSIONS: usize = 400;
const POINTS: usize = 12;

/// A variable, a number or a short sum. Few are possible, so that two of them often add up to a third.
fn linear(random: &mut Rng) -> Expr {
    let [first, second] = [(); 2].map(|()| Expr::variable(NAMES[random.usize(..3)]));
    match random.u8(..8) {
        0 | 1 => Expr::int(random.i8(-2..=3)),
        2 => first + Expr::int(random.i8(-2..=2)),
        3 => first + second,
        4 => first - second,
        _ => first,
    }
}

fn expression(random: &mut Rng, depth: u8) -> Expr {
    let Some(depth) = depth.checked_sub(1) else { return linear(random) };
    let parts = |random: &mut Rng| (0..random.usize(..4)).map(|_| expression(random, depth)).collect();
    let rounding = random.choice([Rounding::Down, Rounding::Up]).unwrap();
    match random.u8(..13) {
        0 => Expr::Sum(parts(random)),
        1 => Expr::Product(parts(random)),
        2 => Expr::Max(parts(random)),
        3 => Expr::Min(parts(random)),
        4..=6 => {
            let operations = [Binary::Monus, Binary::FloorDiv, Binary::CeilDiv, Binary::Mod];
            Expr::binary(
                random.choice(operations).unwrap(),
                expression(random, depth),
                expression(random, depth),
            )
        }
        7 => Expr::binary(Binary::Power, linear(random), linear(random)),
        8 => {
            let base = random.choice(["2", "3", "3/2"]).unwrap().parse().unwrap();
            Expr::Log(base, rounding, expression(random, depth).into())
        }
        9 => {
            let power = Expr::binary(Binary::Power, linear(random), Expr::int(random.u8(..4)));
            let operand = if random.bool() { power } else { expression(random, depth) };
            Expr::Root(random.u32(2..5), rounding, operand.into())
        }
        10 => Expr::Factorial(linear(random).into()),
        11 => {
            let (a, b) = (linear(random), linear(random));
            let total = if random.bool() { a.clone() + b.clone() } else { linear(random) };
            let [total, a, b] = [total, a, b].map(|operand| Expr::Factorial(operand.into()));
            Expr::binary(Binary::FloorDiv, total, Expr::Product(vec![a, b]))
        }
        _ => {
            let [yes, no] = [(); 2].map(|()| expression(random, depth).into());
            Expr::If(condition(random, depth).into(), yes, no)
        }
    }
}

fn condition(random: &mut Rng, depth: u8) -> Condition {
    use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
    let parts = |random: &mut Rng| (0..random.usize(..3)).map(|_| condition(random, depth)).collect();
    match random.u8(..6) {
        0 => Condition::All(parts(random)),
        1 => Condition::Any(parts(random)),
        _ => {
            let comparison = random.choice([Lt, Le, Eq, Ne, Ge, Gt]).unwrap();
            Condition::Compare(expression(random, depth), comparison, expression(random, depth))
        }
    }
}

/// An expression lowered as a callee's claim is, with the caller's arguments for its variables.
struct Lowered {
    table: Table,
    poly: Poly,
    events: Vec<Event>,
}

impl Lowered {
    fn new(expr: &Expr, arguments: &[Expr; 3], source: Source) -> Lowered {
        let (mut table, system) = (Table::new(u64::MAX), System::default());
        let context = Context::new(&system);
        let values = NAMES.map(|name| (name, table.atom(Node::Variable(name.into())))).into_iter().collect();
        let mut generator = Generator::new(&mut table, &context);
        generator.must_return = true;
        let arguments = generator.exprs(arguments, &Scope { values, source });
        let poly =
            generator.expr(expr, &Scope { values: NAMES.into_iter().zip(arguments).collect(), source });
        let events = generator.events;
        assert_eq!(table.fault(), None, "{expr}");
        Lowered { table, poly, events }
    }

    fn meets_its_obligations(&self, point: [i8; 3]) -> bool {
        self.events.iter().all(|event| match event {
            Event::Prove(formula, ..) | Event::Assume(formula) => holds(&self.table, *formula, point),
        })
    }
}

/// Calls `check` on random expressions, each lowered at random arguments and with those written into it.
fn try_expressions(source: Source, mut check: impl FnMut(&Expr, &Lowered, [i8; 3], &[(&str, IBig)])) {
    let mut random = Rng::with_seed(source as u64);
    for round in 0..EXPRESSIONS {
        let expr = expression(&mut random, 1 + u8::from(round % 2 == 0));
        let arguments = [(); 3].map(|()| linear(&mut random));
        let written =
            expr.substitute(&|name| NAMES.iter().position(|it| *it == name).map(|at| arguments[at].clone()));
        let ways = [
            Lowered::new(&expr, &arguments, source),
            Lowered::new(&written, &NAMES.map(Expr::variable), source),
        ];
        for _ in 0..POINTS {
            let point = [(); 3].map(|()| random.i8(-4..=5));
            let scope: Vec<(&str, IBig)> = NAMES.into_iter().zip(point.map(IBig::from)).collect();
            ways.iter().for_each(|lowered| check(&written, lowered, point, &scope));
        }
    }
}

/// No obligation keeps the operands of a claim natural, so its sentence must be true at every integer.
#[test]
fn a_claim_means_what_its_sentence_says_at_all_integers_and_arguments() {
    try_expressions(Source::Claim, |expr, lowered, point, scope| {
        let expected = clamped(expr, &|_| true).at(scope);
        assert_eq!(Ok(value(&lowered.table, &lowered.poly, point)), expected, "{expr} at {point:?}");
    });
}

#[rstest]
fn lowering_agrees_with_the_evaluator_wherever_that_gives_a_value(
    #[values(Source::Claim, Source::Bound, Source::Formula, Source::Equation)] source: Source,
) {
    let mut compared = 0;
    try_expressions(source, |expr, lowered, point, scope| {
        if let Ok(expected) = expr.at(scope) {
            assert_eq!(value(&lowered.table, &lowered.poly, point), expected, "{expr} at {point:?}");
            compared += 1;
        }
    });
    assert!(compared > EXPRESSIONS * POINTS, "only {compared} values were compared");
}

#[rstest]
fn the_obligations_hold_exactly_where_the_evaluator_gives_a_value(
    #[values(Source::Formula, Source::Equation)] source: Source,
) {
    let mut stuck = 0;
    try_expressions(source, |expr, lowered, point, scope| {
        let has_value = expr.at(scope).is_ok();
        assert_eq!(lowered.meets_its_obligations(point), has_value, "{expr} at {point:?}");
        stuck += usize::from(!has_value);
    });
    assert!(stuck > EXPRESSIONS, "only {stuck} points had no value");
}
