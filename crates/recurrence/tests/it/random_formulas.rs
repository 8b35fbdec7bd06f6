//! What is made of a random formula, beside its values.

use dashu_base::Abs;
use dashu_int::IBig;
use dashu_ratio::RBig;
use fastrand::Rng;
use recurra_ir::Comparison;
use recurra_recurrence::{
    Binary, Condition, Expr, Function, Growth, Line, Rounding, Sort, Variable, parse_formula, parse_system,
};

const NAMES: [&str; 4] = ["n", "m", "z", "c"];

/// How many formulas each test tries, unless `RECURRA_FORMULAS` says otherwise.
const FORMULAS: u64 = 1500;

/// Formulas over the naturals `n` and `m`, the integer `z` and the constant `c`.
fn formulas(fractions: bool) -> impl Iterator<Item = Expr> {
    let count = std::env::var("RECURRA_FORMULAS").map_or(FORMULAS, |count| count.parse().unwrap());
    (0..count).map(move |seed| random(&mut Rng::with_seed(seed), 1 + seed as u32 % 3, fractions))
}

fn random(rng: &mut Rng, depth: u32, fractions: bool) -> Expr {
    if depth == 0 || rng.u32(..8) == 0 {
        return match rng.u32(..8) {
            0 if fractions => Expr::Number(RBig::from(rng.i32(-3..8)) / RBig::from(rng.u32(2..5))),
            0..=2 => Expr::int(rng.i32(-2..5)),
            kind => Expr::variable(["n", "n", "m", "z", "c"][kind as usize - 3]),
        };
    }
    let (kind, rounding) = (rng.u32(..18), if rng.bool() { Rounding::Up } else { Rounding::Down });
    let [a, b] = [(); 2].map(|()| random(rng, depth - 1, fractions));
    match kind {
        0 | 1 => a + b,
        2 | 3 => a - b,
        4 | 5 => a * b,
        6 => Expr::Max(vec![a, b]),
        7 => Expr::Min(vec![a, b]),
        8 => Expr::binary(Binary::Monus, a, b),
        9 => Expr::binary(Binary::FloorDiv, a, b),
        10 => Expr::binary(Binary::CeilDiv, a, b),
        11 => Expr::binary(Binary::Mod, a, b),
        12 => Expr::binary(Binary::Power, a, Expr::int(rng.u32(..4))),
        13 => Expr::binary(Binary::Power, random(rng, 0, fractions), b),
        14 => Expr::Log(rng.u32(2..4).into(), rounding, a.into()),
        15 => Expr::Root(rng.u32(2..4), rounding, a.into()),
        16 => Expr::Factorial(random(rng, depth.min(2) - 1, false).into()),
        _ => {
            let mut test =
                || Condition::Compare(random(rng, 0, false), Comparison::Le, random(rng, 0, false));
            let either = Condition::Any(vec![Condition::Any(vec![test(), test()])]);
            Expr::If(Condition::All(vec![either, test()]).into(), a.into(), b.into())
        }
    }
}

fn point(values: [i64; 4]) -> Vec<(&'static str, IBig)> {
    NAMES.into_iter().zip(values.map(IBig::from)).collect()
}

/// Checks that `made` has the value of the formula wherever that has one, and says how often that was.
#[track_caller]
fn agreements(formula: &Expr, made: &Expr) -> usize {
    let points = [[0, 0, 0, 0], [1, 2, -1, 1], [5, 3, -4, 2], [2, 7, 3, 3]].map(point);
    let agree = |values: &Vec<(&str, IBig)>| {
        let value = formula.at(values).ok()?;
        assert_eq!(made.at(values).ok(), Some(value), "{formula:?} became {made} at {values:?}");
        Some(())
    };
    points.iter().filter_map(agree).count()
}

#[test]
fn tidying_keeps_the_value() {
    let constants = [Variable::natural("c")];
    let both = |it: Expr| agreements(&it, &it.tidy()) + agreements(&it, &it.collected(&constants));
    assert!(formulas(true).map(both).sum::<usize>() > 100);
}

#[test]
fn a_printed_formula_reads_back_with_its_value() {
    let read = |formula: Expr| {
        let formula = formula.collected(&[Variable::natural("c")]);
        agreements(&formula, &parse_formula(&formula.to_string(), &NAMES).unwrap())
    };
    assert!(formulas(false).map(read).sum::<usize>() > 100);
}

#[test]
fn a_printed_line_reads_back_with_its_value() {
    let head: Function = parse_system("T(n, m, z, c) = 0").unwrap().system.functions.remove(0);
    let read = |formula: Expr| {
        let text = Line::new(&head, &Condition::TRUE, formula.clone(), None).to_string();
        agreements(&formula, &parse_system(&text).unwrap().system.functions[0].lines()[0].value)
    };
    assert!(formulas(false).map(read).sum::<usize>() > 100);
}

/// A formula that outgrows its growth does so along some ray, where the ratio of the two then keeps rising.
#[test]
fn no_formula_outgrows_its_printed_growth() {
    let sizes = [
        Variable::natural("n"),
        Variable::natural("m"),
        Variable { sort: Sort::Integer, ..Variable::natural("z") },
    ];
    let rays = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0, 0, -1], [1, 1, 1], [1, 1, -1]];
    let mut compared = 0;
    for formula in formulas(true) {
        let printed = Growth::of(&formula, &sizes).to_string();
        let Some(limit) = limit(&printed) else { continue };
        for (ray, constant) in rays.into_iter().flat_map(|ray| [(ray, 0), (ray, 2)]) {
            let ratio = |scale: i64| {
                let [n, m, z] = ray.map(|step| if step == 0 { 4 } else { step * scale });
                let magnitudes = limit.at(&point([n, m, z.abs(), constant])).ok()?;
                let limit = magnitudes.max(limit.at(&point([n, m, z, constant])).unwrap_or_default());
                Some(
                    formula.at(&point([n, m, z, constant])).ok()?
                        / limit.abs().max(RBig::from(1) / RBig::from(1000)),
                )
            };
            let [Some(first), Some(second), Some(third)] = [12, 48, 192].map(ratio) else { continue };
            let rises = |low: &RBig, high: &RBig| *high > low * RBig::from(3) && *low > RBig::ZERO;
            // A large constant, as in `min(6!, n)`, is only reached later.
            let goes_on = || {
                [1 << 20, 1 << 40]
                    .map(ratio)
                    .windows(2)
                    .all(|pair| !matches!(pair, [Some(low), Some(high)] if !rises(low, high)))
            };
            let outgrows = rises(&first, &second) && rises(&second, &third) && third > RBig::ONE && goes_on();
            assert!(!outgrows, "{formula} is not O({printed}) along {ray:?}");
            compared += 1;
        }
    }
    assert!(compared > 100);
}

/// The growth as a formula, unless it has three decimals or a quotient, which the parser would round.
fn limit(printed: &str) -> Option<Expr> {
    let has_decimals =
        printed.split('.').skip(1).any(|rest| rest.bytes().take_while(u8::is_ascii_digit).count() > 2);
    (!has_decimals && !printed.contains('/')).then(|| parse_formula(printed, &NAMES).unwrap())
}
