//! What a recurrence pays beside its recursive calls, as the kinds of term that its bound must make room for.

use recurra_recurrence::{Binary, Expr, Variable};

use super::group::{Group, Member, contains, distinct, is_choice, is_formula};
use crate::proposers::Term;
use crate::prover::float;

/// The most kinds of term that are kept.
const MAX_KINDS: usize = 48;
/// The highest degree of a toll that is told apart.
const MAX_DEGREE: u32 = 8;
/// The most logarithms in one term that are told apart.
const MAX_LOGS: usize = 3;
/// The most factors of one term whose products are listed.
const MAX_FACTORS: usize = 6;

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

impl Toll {
    /// The toll of each member. Members pay one another's tolls, so each has those of all.
    pub fn of(group: &Group) -> Vec<Toll> {
        let (mut all, mut degree, mut logs) = (Vec::new(), 0, 0);
        for member in &group.members {
            let sizes = &member.varying;
            let values = member.cases.iter().filter_map(|case| {
                group.inlined(&case.value, true).or_else(|| group.inlined(&case.value, false))
            });
            for kind in values.flat_map(|value| kinds(&value, sizes)) {
                let (constants, sized) = kind.split(sizes);
                let (plain, factors): (Vec<Expr>, Vec<Expr>) =
                    sized.factors().iter().cloned().partition(|factor| matches!(factor, Expr::Variable(_)));
                degree = degree.max(plain.len() as u32).min(MAX_DEGREE);
                logs =
                    logs.max(factors.iter().filter(|it| matches!(it, Expr::Log(..))).count()).min(MAX_LOGS);
                all.push((sizes, constants, factors));
            }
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
            let constants = divisors(all.iter().map(|(_, constants, _)| constants.factors().to_vec()));
            let factors =
                all.iter().map(|(from, _, factors)| factors.iter().map(|it| own(from, it)).collect());
            Toll { degree, logs, constants, factors: divisors(factors) }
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
        all.extend(list.iter().take(MAX_FACTORS).fold(vec![Expr::int(1)], with));
    }
    distinct(all).into_iter().take(MAX_KINDS).collect()
}

/// The terms of an expression, with the first size in the place of each plain one.
fn kinds(expr: &Expr, sizes: &[Variable]) -> Vec<Term> {
    let of = |expr: &Expr| kinds(expr, sizes);
    let is_sized = sizes.iter().any(|size| expr.mentions(&size.name));
    let found = match expr {
        Expr::Number(_) | Expr::Call(..) => vec![Term::default()],
        Expr::Variable(_) if is_sized => vec![Term::of(Expr::variable(&sizes[0].name))],
        Expr::Product(factors) => {
            factors.iter().map(of).fold(vec![Term::default()], |left, right| product(&left, &right))
        }
        Expr::Binary(Binary::Power, base, exponent) if let Expr::Number(count) = &**exponent => {
            let count = float(count).min(MAX_DEGREE.into()) as u32;
            let base = of(base);
            (0..count).fold(vec![Term::default()], |power, _| product(&power, &base))
        }
        Expr::Binary(Binary::Monus | Binary::FloorDiv | Binary::CeilDiv, operand, _)
        | Expr::Binary(Binary::Mod, _, operand) => of(operand),
        Expr::Range { variable, from, to, body, .. } => [from, to]
            .into_iter()
            .flat_map(|end| of(&body.substitute(&|name| (name == variable).then(|| (**end).clone()))))
            .collect(),
        Expr::If(_, yes, no) => [of(yes), of(no)].concat(),
        Expr::Sum(parts) | Expr::Max(parts) | Expr::Min(parts) => parts.iter().flat_map(of).collect(),
        _ if !is_formula(expr) => vec![Term::default()],
        _ if is_sized => vec![Term::of(smoothed(expr, sizes))],
        _ => vec![Term::of(expr.tidy())],
    };
    distinct(found).into_iter().take(MAX_KINDS).collect()
}

fn product(left: &[Term], right: &[Term]) -> Vec<Term> {
    let kinds = left.iter().flat_map(|a| right.iter().map(|b| a.times(b)));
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
