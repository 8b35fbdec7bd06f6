//! Puts an expression in the form that a person would write, without changing its value.

use std::cmp::Reverse;

use dashu_base::{Gcd, Signed};
use dashu_int::UBig;
use dashu_ratio::RBig;
use rustc_hash::FxHashMap;

use crate::{Binary, Condition, Expr, Variable};

impl Expr {
    /// The expression multiplied out, with like terms collected and numbers folded.
    ///
    /// A formula has its fastest-growing term first. An expression with calls has its number first and its
    /// calls last, as in `7 + 2n + T(n/2)`. A term that is multiplied by 0 is dropped, whatever it calls.
    pub fn tidy(&self) -> Expr {
        Polynomial::of(self).into_expr()
    }

    /// Like [`Expr::tidy`], and also collects the coefficients that hold `constants`, as in `(c + d)n`, and
    /// takes a common factor out of two terms with fractions, as in `n(n - 1)/2`.
    pub fn collected(&self, constants: &[Variable]) -> Expr {
        let is_constant =
            |atom: &Expr| matches!(atom, Expr::Variable(name) if constants.iter().any(|c| c.name == *name));
        let polynomial = Polynomial::of(self);
        if let Some(factored) = polynomial.factored() {
            return factored;
        }
        let mut groups: Vec<(Monomial, Polynomial)> = Vec::new();
        for (monomial, coefficient) in polynomial.sorted() {
            let (symbolic, sized): (Monomial, Monomial) =
                monomial.into_iter().partition(|(atom, _)| is_constant(atom));
            match groups.iter_mut().find(|(known, _)| *known == sized) {
                Some((_, group)) => group.add(symbolic, coefficient),
                None => groups.push((sized, Polynomial::term(symbolic, coefficient))),
            }
        }
        let recursive = groups.iter().any(|(sized, _)| has_call(sized));
        groups.sort_by_key(|(sized, _)| rank(sized, recursive));
        let terms = groups.into_iter().flat_map(|(sized, group)| match group.sorted().as_slice() {
            [(symbolic, coefficient)] => {
                vec![product(coefficient.clone(), [symbolic.clone(), sized].concat())]
            }
            terms if sized.is_empty() => {
                terms.iter().map(|(monomial, value)| product(value.clone(), monomial.clone())).collect()
            }
            terms => {
                let mut terms = terms.to_vec();
                terms.sort_by(|(first, _), (second, _)| {
                    (first.is_empty(), first).cmp(&(second.is_empty(), second))
                });
                let factor =
                    sum(terms.into_iter().map(|(monomial, value)| product(value, monomial)).collect());
                vec![product(RBig::ONE, [vec![(factor, 1)], sized].concat())]
            }
        });
        sum(terms.collect())
    }

    /// The terms of the tidy sum, each as a coefficient and what it multiplies; the number multiplies 1.
    pub fn terms(&self) -> Vec<(RBig, Expr)> {
        let terms = Polynomial::of(self).sorted().into_iter();
        terms.map(|(monomial, coefficient)| (coefficient, product(RBig::ONE, monomial))).collect()
    }
}

impl Condition {
    /// The condition with tidy operands, nested lists flattened, repeats dropped and closed comparisons decided.
    pub fn tidy(&self) -> Condition {
        let (parts, all) = match self {
            Condition::Compare(left, comparison, right) => {
                return match (left.clone() - right.clone()).tidy() {
                    Expr::Number(difference) if comparison.holds(difference.cmp(&RBig::ZERO)) => {
                        Condition::TRUE
                    }
                    Expr::Number(_) => Condition::Any(Vec::new()),
                    _ => Condition::Compare(left.tidy(), *comparison, right.tidy()),
                };
            }
            Condition::All(parts) => (parts, true),
            Condition::Any(parts) => (parts, false),
        };
        let mut kept: Vec<Condition> = Vec::new();
        for part in parts {
            let inner = match (part.tidy(), all) {
                (Condition::All(inner), true) | (Condition::Any(inner), false) => inner,
                (decisive, _) if decisive.operands().is_empty() => return decisive,
                (other, _) => vec![other],
            };
            for part in inner {
                if !kept.contains(&part) {
                    kept.push(part);
                }
            }
        }
        match (kept.len(), all) {
            (1, _) => kept.remove(0),
            (_, true) => Condition::All(kept),
            (_, false) => Condition::Any(kept),
        }
    }
}

/// Atoms with their exponents, in the order of [`atom_order`].
type Monomial = Vec<(Expr, u32)>;

/// Terms in the order of their first appearance.
#[derive(Clone, Default)]
struct Polynomial {
    terms: Vec<(Monomial, RBig)>,
    /// The positions of all but the first few.
    positions: FxHashMap<Monomial, usize>,
}

/// So many terms are found sooner by comparing than by hashing.
const UNINDEXED: usize = 8;
/// A product is left as it is if multiplying it out could give more terms than this.
const MAX_TERMS: usize = 400;
/// A fraction is taken out of a sum only up to this denominator.
const MAX_DENOMINATOR: u8 = 12;
/// A power is an atom past this exponent.
const MAX_EXPONENT: u32 = 12;
/// A closed expression is replaced by its value only if that has at most this many digits.
const MAX_DIGITS: usize = 24;

impl Polynomial {
    fn of(expr: &Expr) -> Polynomial {
        match expr {
            Expr::Number(value) => Polynomial::term(Vec::new(), value.clone()),
            Expr::Sum(parts) => {
                let mut total = Polynomial::default();
                for (monomial, coefficient) in parts.iter().flat_map(|part| Polynomial::of(part).terms) {
                    total.add(monomial, coefficient);
                }
                total
            }
            Expr::Product(factors) => Polynomial::product(factors.iter().map(Polynomial::of)),
            _ => match atom(expr) {
                Expr::Binary(Binary::Power, base, exponent)
                    if let Some(count) = small_exponent(&exponent) =>
                {
                    Polynomial::product(std::iter::repeat_n(Polynomial::of(&base), count as usize))
                }
                plain @ (Expr::Number(_) | Expr::Sum(_) | Expr::Product(_)) => Polynomial::of(&plain),
                atom => Polynomial::term(vec![(atom, 1)], RBig::ONE),
            },
        }
    }

    fn term(monomial: Monomial, coefficient: RBig) -> Polynomial {
        let mut polynomial = Polynomial::default();
        polynomial.add(monomial, coefficient);
        polynomial
    }

    fn add(&mut self, monomial: Monomial, coefficient: RBig) {
        let first = self.terms.iter().take(UNINDEXED).position(|(known, _)| *known == monomial);
        match first.or_else(|| self.positions.get(&monomial).copied()) {
            Some(position) => self.terms[position].1 += coefficient,
            None => {
                if self.terms.len() >= UNINDEXED {
                    self.positions.insert(monomial.clone(), self.terms.len());
                }
                self.terms.push((monomial, coefficient));
            }
        }
    }

    fn product(mut factors: impl Iterator<Item = Polynomial>) -> Polynomial {
        let first = factors.next().unwrap_or_else(|| Polynomial::term(Vec::new(), RBig::ONE));
        factors.fold(first, |left, mut right| {
            if left.terms.len() > 1 && left.terms.len() * right.terms.len() > MAX_TERMS {
                right = Polynomial::term(vec![(right.into_expr(), 1)], RBig::ONE);
            }
            let mut product = Polynomial::default();
            for (first, a) in &left.terms {
                for (second, b) in &right.terms {
                    product.add(multiply(first, second), a * b);
                }
            }
            product
        })
    }

    fn sorted(&self) -> Vec<(Monomial, RBig)> {
        let mut terms: Vec<(Monomial, RBig)> =
            self.terms.iter().filter(|(_, value)| !value.is_zero()).cloned().collect();
        let recursive = terms.iter().any(|(monomial, _)| has_call(monomial));
        terms.sort_by_cached_key(|(monomial, value)| (rank(monomial, recursive), value.is_negative()));
        // `n - m` and `3 - n` read better than `-m + n` and `-n + 3`.
        if let Some(first) = terms.iter().position(|(_, value)| value.is_positive()) {
            terms[..=first].rotate_right(1);
        }
        terms
    }

    fn into_expr(self) -> Expr {
        sum(self.sorted().into_iter().map(|(monomial, coefficient)| product(coefficient, monomial)).collect())
    }

    fn factored(&self) -> Option<Expr> {
        let [(first, a), (second, b)] = <[(Monomial, RBig); 2]>::try_from(self.sorted()).ok()?;
        let shared = |(atom, exponent): &(Expr, u32)| {
            second
                .iter()
                .find(|(other, _)| other == atom)
                .map(|(_, other)| (atom.clone(), *exponent.min(other)))
        };
        let common: Monomial = first.iter().filter_map(shared).collect();
        let denominator: UBig = a.denominator() * b.denominator() / a.denominator().gcd(b.denominator());
        let polynomial = first.iter().chain(&second).all(|(atom, _)| matches!(atom, Expr::Variable(_)));
        if common.is_empty()
            || !polynomial
            || denominator.is_one()
            || denominator > UBig::from(MAX_DENOMINATOR)
        {
            return None;
        }
        let scale = RBig::from_parts(a.numerator().gcd(b.numerator()).into(), denominator);
        let without = |monomial: Monomial| -> Monomial {
            let taken = |atom: &Expr| {
                common.iter().find(|(other, _)| other == atom).map_or(0, |(_, exponent)| *exponent)
            };
            let rest = monomial.into_iter().map(|(atom, exponent)| (exponent - taken(&atom), atom));
            rest.filter(|(exponent, _)| *exponent > 0).map(|(exponent, atom)| (atom, exponent)).collect()
        };
        let inner =
            Expr::Sum(vec![product(a / &scale, without(first)), product(b / &scale, without(second))]);
        Some(product(scale, [common, vec![(inner, 1)]].concat()))
    }
}

/// An operation that is not a sum or a product, over tidy operands, and simpler where that is plain.
fn atom(expr: &Expr) -> Expr {
    let tidied = match expr {
        Expr::If(condition, yes, no) => match (condition.tidy(), yes.tidy(), no.tidy()) {
            (condition, yes, no) if condition == Condition::TRUE || yes == no => return yes,
            (condition, _, no) if condition.operands().is_empty() => return no,
            (condition, yes, no) => return Expr::If(condition.into(), yes.into(), no.into()),
        },
        _ => expr.map(&mut Expr::tidy),
    };
    let closed = tidied.children().iter().all(|child| matches!(child, Expr::Number(_)));
    match tidied {
        Expr::Variable(_) | Expr::Call(..) | Expr::Range { .. } => tidied,
        _ if closed
            && let Ok(value) = tidied.at(&[])
            && value.to_string().len() <= MAX_DIGITS =>
        {
            Expr::Number(value)
        }
        Expr::Max(parts) => extreme(parts, RBig::is_positive, Expr::Max),
        Expr::Min(parts) => extreme(parts, RBig::is_negative, Expr::Min),
        _ => tidied,
    }
}

/// A maximum or minimum without the operands that another beats by a constant.
fn extreme(parts: Vec<Expr>, beats: fn(&RBig) -> bool, build: fn(Vec<Expr>) -> Expr) -> Expr {
    type Terms = Vec<(RBig, Expr)>;
    let mut kept: Vec<(Terms, RBig, Expr)> = Vec::new();
    for part in parts {
        let (numbers, mut rest): (Vec<_>, Vec<_>) =
            part.terms().into_iter().partition(|(_, term)| *term == Expr::int(1));
        rest.sort();
        let number = numbers.into_iter().next().map(|(value, _)| value).unwrap_or_default();
        match kept.iter_mut().find(|(known, ..)| *known == rest) {
            Some(known) if beats(&(&number - &known.1)) => *known = (rest, number, part),
            Some(_) => {}
            None => kept.push((rest, number, part)),
        }
    }
    let mut parts: Vec<Expr> = kept.into_iter().map(|(.., part)| part).collect();
    if parts.len() == 1 { parts.remove(0) } else { build(parts) }
}

fn small_exponent(exponent: &Expr) -> Option<u32> {
    match exponent {
        Expr::Number(value) if value.is_int() => {
            u32::try_from(value.numerator()).ok().filter(|count| *count <= MAX_EXPONENT)
        }
        _ => None,
    }
}

fn multiply(first: &Monomial, second: &Monomial) -> Monomial {
    let mut product = first.clone();
    for (atom, exponent) in second {
        match product.iter_mut().find(|(known, _)| known == atom) {
            Some((_, known)) => *known = known.saturating_add(*exponent),
            None => product.push((atom.clone(), *exponent)),
        }
    }
    product.sort_by(|(a, _), (b, _)| (atom_order(a), a).cmp(&(atom_order(b), b)));
    product
}

fn atom_order(atom: &Expr) -> u8 {
    match atom {
        Expr::Variable(_) => 0,
        Expr::Log(..) => 2,
        Expr::Call(..) | Expr::Range { .. } => 3,
        _ => 1,
    }
}

fn has_call(monomial: &Monomial) -> bool {
    monomial.iter().any(|(atom, _)| atom.has_call())
}

/// Where a term stands in a sum.
fn rank(monomial: &Monomial, recursive: bool) -> (u8, Reverse<u64>) {
    if has_call(monomial) {
        return (2, Reverse(0));
    }
    let speed = monomial.iter().map(|(atom, exponent)| speed(atom) * f64::from(*exponent)).sum::<f64>();
    (u8::from(!(recursive && monomial.is_empty())), Reverse((speed * 1e6) as u64))
}

/// Roughly the degree of an expression, for ordering terms only.
fn speed(expr: &Expr) -> f64 {
    let number = |value: &RBig| value.to_f64().value();
    match expr {
        Expr::Number(_) => 0.0,
        Expr::Variable(_) => 1.0,
        Expr::Product(factors) => factors.iter().map(speed).sum(),
        Expr::Log(_, _, operand) => 0.001 * speed(operand),
        Expr::Root(degree, _, operand) => speed(operand) / f64::from(*degree),
        Expr::Factorial(_) => 1e6,
        Expr::Binary(Binary::Power, base, exponent) => match (&**base, &**exponent) {
            (_, Expr::Number(exponent)) => speed(base) * number(exponent),
            (Expr::Number(base), Expr::Log(other, _, operand)) => {
                speed(operand) * number(base).log(number(other))
            }
            (Expr::Number(base), _) => 1e3 * number(base),
            _ => 1e6,
        },
        _ => expr.children().into_iter().map(speed).fold(0.0, f64::max),
    }
}

fn product(coefficient: RBig, monomial: Monomial) -> Expr {
    let power = |(atom, exponent): (Expr, u32)| {
        if exponent == 1 { atom } else { Expr::binary(Binary::Power, atom, Expr::int(exponent)) }
    };
    let mut factors: Vec<Expr> = monomial.into_iter().map(power).collect();
    if !coefficient.is_one() || factors.is_empty() {
        factors.insert(0, Expr::Number(coefficient));
    }
    if factors.len() == 1 { factors.remove(0) } else { Expr::Product(factors) }
}

fn sum(mut terms: Vec<Expr>) -> Expr {
    // `n - 1 + T(n - 1)` reads better than `-1 + n + T(n - 1)`.
    if matches!(terms.first(), Some(Expr::Number(number)) if number.is_negative()) {
        let calls = terms.iter().position(Expr::has_call).filter(|first| *first > 1).unwrap_or(terms.len());
        terms[..calls].rotate_left(1);
    }
    match terms.len() {
        0 => Expr::int(0),
        1 => terms.remove(0),
        _ => Expr::Sum(terms),
    }
}
