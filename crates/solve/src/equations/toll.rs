//! What a recurrence pays beside its recursive calls, as the kinds of term that its bound must make room for.

use recurra_recurrence::{Binary, Expr, Variable};

use super::group::{Group, Member, contains, distinct, is_choice, is_formula};
use crate::prover::float;

/// The most kinds of term that are kept.
const MAX_KINDS: usize = 48;
/// The highest degree of a toll that is told apart.
const MAX_DEGREE: u32 = 8;

/// The terms of one member's right sides, apart from coefficients and from which sizes they multiply.
#[derive(Clone, Default)]
pub(super) struct Toll {
    /// The highest degree in the sizes.
    pub degree: u32,
    /// The products of constants that occur, and their divisors.
    pub constants: Vec<Expr>,
    /// The products of logarithms, roots and exponentials that occur, and their divisors.
    pub factors: Vec<Expr>,
    /// The most logarithms in one term.
    pub logs: usize,
}

#[derive(Clone, Default, PartialEq)]
struct Kind {
    degree: u32,
    constants: Vec<Expr>,
    factors: Vec<Expr>,
}

impl Toll {
    /// The toll of each member. Members pay one another's tolls, so each has those of all.
    pub fn of(group: &Group) -> Vec<Toll> {
        let mut all = Vec::new();
        for member in &group.members {
            let sizes = &member.varying;
            let values = member.cases.iter().filter_map(|case| {
                group.inlined(&case.value, true).or_else(|| group.inlined(&case.value, false))
            });
            all.extend(values.flat_map(|value| kinds(&value, sizes)).map(|kind| (sizes, kind)));
        }
        let toll = |sizes: &[Variable]| {
            let own = |from: &[Variable], factor: &Expr| {
                let foreign = |name: &str| {
                    from.iter().any(|it| it.name == name) && sizes.iter().all(|it| it.name != name)
                };
                factor.substitute(&|name| {
                    foreign(name)
                        .then(|| Expr::Sum(sizes.iter().map(|it| Expr::variable(&it.name)).collect()))
                })
            };
            let logs = |kind: &Kind| kind.factors.iter().filter(|it| matches!(it, Expr::Log(..))).count();
            Toll {
                logs: all.iter().map(|(_, kind)| logs(kind)).max().unwrap_or(0).min(3),
                degree: all.iter().map(|(_, kind)| kind.degree).max().unwrap_or(0).min(MAX_DEGREE),
                constants: divisors(all.iter().map(|(_, kind)| kind.constants.clone())),
                factors: divisors(
                    all.iter().map(|(from, kind)| kind.factors.iter().map(|it| own(from, it)).collect()),
                ),
            }
        };
        group.members.iter().map(|member| toll(&member.varying)).collect()
    }

    /// The factors at the sum of all the sizes, for when one size grows as another falls.
    pub fn widened(&self, member: &Member) -> Vec<Expr> {
        let sizes = member.sizes();
        let all = |name: &str| sizes.contains(&Expr::variable(name)).then(|| Expr::Sum(sizes.clone()));
        distinct(self.factors.iter().map(|factor| factor.substitute(&all).tidy()))
    }
}

/// The products of some of each list's factors, 1 first.
fn divisors(lists: impl Iterator<Item = Vec<Expr>>) -> Vec<Expr> {
    let mut all = vec![Expr::int(1)];
    for list in distinct(lists) {
        let with = |found: Vec<Expr>, factor: &Expr| {
            distinct(found.into_iter().flat_map(|it| [(it.clone() * factor.clone()).tidy(), it]))
        };
        all.extend(list.iter().take(6).fold(vec![Expr::int(1)], with));
    }
    distinct(all).into_iter().take(MAX_KINDS).collect()
}

fn kinds(expr: &Expr, sizes: &[Variable]) -> Vec<Kind> {
    let of = |expr: &Expr| kinds(expr, sizes);
    let is_sized = sizes.iter().any(|size| expr.mentions(&size.name));
    let found = match expr {
        Expr::Number(_) | Expr::Call(..) => vec![Kind::default()],
        Expr::Variable(_) if is_sized => vec![Kind { degree: 1, ..Kind::default() }],
        Expr::Product(factors) => {
            factors.iter().map(of).fold(vec![Kind::default()], |left, right| product(&left, &right))
        }
        Expr::Binary(Binary::Power, base, exponent) if matches!(**exponent, Expr::Number(_)) => {
            let count = if let Expr::Number(count) = &**exponent {
                float(count).min(MAX_DEGREE.into()) as u32
            } else {
                0
            };
            let base = of(base);
            (0..count).fold(vec![Kind::default()], |power, _| product(&power, &base))
        }
        Expr::Binary(Binary::Monus | Binary::FloorDiv | Binary::CeilDiv, operand, _)
        | Expr::Binary(Binary::Mod, _, operand) => of(operand),
        Expr::Range { variable, from, to, body, .. } => [from, to]
            .into_iter()
            .flat_map(|end| of(&body.substitute(&|name| (name == variable).then(|| (**end).clone()))))
            .collect(),
        Expr::If(_, yes, no) => [of(yes), of(no)].concat(),
        Expr::Sum(parts) | Expr::Max(parts) | Expr::Min(parts) => parts.iter().flat_map(of).collect(),
        _ if !is_formula(expr) => vec![Kind::default()],
        _ if is_sized => vec![Kind { factors: vec![smoothed(expr, sizes)], ..Kind::default() }],
        _ => vec![Kind { constants: vec![expr.tidy()], ..Kind::default() }],
    };
    distinct(found).into_iter().take(MAX_KINDS).collect()
}

fn product(left: &[Kind], right: &[Kind]) -> Vec<Kind> {
    let join = |a: &[Expr], b: &[Expr]| {
        let mut all = [a, b].concat();
        all.sort();
        all
    };
    let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
    let kinds = pairs.map(|(a, b)| Kind {
        degree: a.degree + b.degree,
        constants: join(&a.constants, &b.constants),
        factors: join(&a.factors, &b.factors),
    });
    distinct(kinds).into_iter().take(MAX_KINDS).collect()
}

/// A factor of the same growth whose operand is plain: no choice, no fraction, and no negative exponent.
fn smoothed(factor: &Expr, sizes: &[Variable]) -> Expr {
    let is_rough = |part: &Expr| match part {
        Expr::Number(number) => !number.is_int(),
        _ => {
            is_choice(part)
                || matches!(part, Expr::Binary(Binary::FloorDiv | Binary::CeilDiv | Binary::Mod, ..))
        }
    };
    let mentioned = |operand: &Expr| {
        Expr::Sum(
            sizes.iter().filter(|it| operand.mentions(&it.name)).map(|it| Expr::variable(&it.name)).collect(),
        )
    };
    let plain =
        |operand: &Expr| if contains(operand, &is_rough) { mentioned(operand) } else { operand.clone() };
    let unshifted = |operand: &Expr| {
        let operand = if contains(operand, &is_choice) { mentioned(operand) } else { operand.clone() };
        let terms = operand.terms().into_iter().filter(|(_, term)| *term != Expr::int(1));
        Expr::Sum(terms.map(|(value, term)| Expr::Number(value.ceil().into()) * term).collect())
    };
    match factor {
        Expr::Binary(Binary::Power, base, exponent) => {
            let exponent = if matches!(**exponent, Expr::Log(..)) {
                smoothed(exponent, sizes)
            } else {
                unshifted(exponent)
            };
            Expr::binary(Binary::Power, (**base).clone(), exponent)
        }
        Expr::Factorial(operand) if super::probe::value(operand, sizes, &vec![0.0; sizes.len()]) < 0.0 => {
            factor.map(&mut |it| unshifted(it))
        }
        _ => factor.map(&mut |operand| plain(operand)),
    }
    .tidy()
}
