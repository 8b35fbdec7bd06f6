//! Finds terms that bound a tidy expression, up to a constant factor.

use dashu_base::{Abs, Signed};
use dashu_ratio::RBig;

use super::term::{
    CLOSE, EXPONENTIAL, FACTORIAL, POWER, Term, at_most, logarithm, raised, reduced, single, times, visible,
};
use crate::{Binary, Expr, Rounding, Sort, Variable};

/// A sum of terms, which is 0 if it is empty; `None` if no such sum is known.
type Limit = Option<Vec<Term>>;

/// How far an expression may lie on either side of 0.
#[derive(Clone)]
pub struct Sides {
    pub above: Limit,
    pub below: Limit,
}

pub struct Reader<'a> {
    pub sizes: &'a [Variable],
}

/// The base of an exponential is rounded up to a multiple of the inverse of this, which a float can tell from the next.
const BASE_SCALE: u32 = 1_000_000;
/// An exponent above that of any term which is printed.
const UNBOUNDED: f64 = 1e9;

const ZERO: Limit = Some(Vec::new());

impl Reader<'_> {
    pub fn sides(&self, expr: &Expr) -> Sides {
        let each = |parts: &[Expr]| -> (Vec<Limit>, Vec<Limit>) {
            parts.iter().map(|part| self.sides(part)).map(|sides| (sides.above, sides.below)).unzip()
        };
        let natural = |above: Limit| Sides { above, below: ZERO };
        match expr {
            Expr::Number(value) => {
                Sides { above: one_if(*value > RBig::ZERO), below: one_if(*value < RBig::ZERO) }
            }
            Expr::Variable(name) => {
                let Some(size) = self.size(name) else { return natural(one()) };
                let above = Some(vec![single(name, POWER, 1.0)]);
                Sides { below: if size.sort == Sort::Integer { above.clone() } else { ZERO }, above }
            }
            Expr::Sum(parts) | Expr::Max(parts) | Expr::Min(parts) => {
                let (above, below) = each(parts);
                Sides {
                    above: if matches!(expr, Expr::Min(_)) { least(above) } else { union(above) },
                    below: if matches!(expr, Expr::Max(_)) { least(below) } else { union(below) },
                }
            }
            Expr::If(_, yes, no) => {
                let (yes, no) = (self.sides(yes), self.sides(no));
                Sides { above: union([yes.above, no.above]), below: union([yes.below, no.below]) }
            }
            Expr::Product(factors) => {
                factors.iter().fold(natural(one()), |all, factor| all.times(&self.sides(factor)))
            }
            Expr::Binary(Binary::Monus, left, right) => {
                natural(self.sides(&(*left.clone() - *right.clone()).tidy()).above)
            }
            Expr::Binary(Binary::Mod, _, right) => self.sides(right),
            Expr::Binary(rounding @ (Binary::FloorDiv | Binary::CeilDiv), left, right) => {
                let Sides { above, below } = self.sides(left).times(&self.inverse(right));
                match rounding {
                    Binary::CeilDiv => Sides { above: rounded_outwards(above), below },
                    _ => Sides { above, below: rounded_outwards(below) },
                }
            }
            Expr::Binary(Binary::Power, base, exponent) => {
                let sides = self.sides(base);
                let above = match (&**base, &**exponent) {
                    _ if self.is_constant(expr) => one(),
                    (_, Expr::Number(exponent)) if *exponent >= RBig::ZERO => {
                        union([sides.above, sides.below.clone()]).map(|terms| raised(terms, float(exponent)))
                    }
                    (Expr::Number(base), _) => self.exponential(exponent, bits(base)),
                    _ => None,
                };
                Sides { below: if sides.below == ZERO { ZERO } else { above.clone() }, above }
            }
            Expr::Root(degree, rounding, operand) => {
                let root = self.sides(operand).above.map(|terms| raised(terms, 1.0 / f64::from(*degree)));
                natural(if *rounding == Rounding::Up { rounded_outwards(root) } else { root })
            }
            Expr::Log(_, _, operand) => {
                let logarithms =
                    self.sides(operand).above.map(|terms| terms.iter().flat_map(logarithm).collect());
                natural(union([logarithms, one()]))
            }
            Expr::Factorial(operand) => natural(match &**operand {
                Expr::Variable(name) if self.size(name).is_some() => Some(vec![single(name, FACTORIAL, 1.0)]),
                _ => union([self.sides(operand).above, one()]).filter(|terms| *terms == [Term::new()]),
            }),
            Expr::Infinity => natural(None),
            Expr::Range { .. } | Expr::Call(..) => Sides { above: None, below: None },
        }
    }

    /// A term that the expression reaches once its sizes are large, whatever its constants are: `n^9` for `(n - 1)!`,
    /// but none for `c^n`.
    pub fn at_least(&self, expr: &Expr) -> Option<Term> {
        let growing = |part: &Expr| self.at_least(part).filter(|term| !term.is_empty());
        // The sizes that a part is at least linear in, each with its degree.
        let degrees = |part: &Expr| {
            let rates = growing(part).into_iter().flatten().map(|(name, rate)| (name, rate[POWER]));
            rates.filter(|(_, degree)| *degree > 1.0 - CLOSE).collect::<Vec<(String, f64)>>()
        };
        let past_exponentials = |name: &str| single(name, EXPONENTIAL, UNBOUNDED);
        Some(match expr {
            Expr::Number(value) if *value > RBig::ZERO => Term::new(),
            Expr::Variable(name) if self.size(name)?.sort == Sort::Natural => single(name, POWER, 1.0),
            Expr::Product(factors) => factors
                .iter()
                .try_fold(Term::new(), |all, factor| times(&[all], &[self.at_least(factor)?]).pop())?,
            Expr::Sum(parts) => {
                let harmless = |part: &Expr| self.is_constant(part) || self.sides(part).below == ZERO;
                parts.iter().find_map(growing).filter(|_| parts.iter().all(harmless))?
            }
            Expr::Binary(Binary::Monus, left, right) if self.is_constant(right) => growing(left)?,
            Expr::Binary(Binary::Power, base, exponent) => match (&**base, &**exponent) {
                (_, Expr::Number(exponent)) if *exponent > RBig::ZERO => {
                    raised(vec![self.at_least(base)?], float(exponent)).pop()?
                }
                (Expr::Number(base), _) if *base > RBig::ONE => match degrees(exponent).first()? {
                    (name, degree) if *degree > 1.0 + CLOSE => single(name, FACTORIAL, UNBOUNDED),
                    (name, _) => single(name, POWER, UNBOUNDED),
                },
                _ => {
                    let (name, _) = degrees(exponent).pop()?;
                    growing(base)?.contains_key(&name).then(|| past_exponentials(&name))?
                }
            },
            Expr::Factorial(operand) => past_exponentials(&degrees(operand).first()?.0),
            _ => return None,
        })
    }

    /// The sides of `1/divisor`, which is 0 where the divisor is.
    fn inverse(&self, divisor: &Expr) -> Sides {
        let sides = self.sides(divisor);
        // A power of a fraction comes as close to 0 as one likes. Other divisors keep their distance.
        let mut may_vanish = false;
        divisor.walk(&mut |part| {
            may_vanish |= matches!(part, Expr::Binary(Binary::Power, base, _) if has_fraction(base));
        });
        let is_exact = matches!(divisor, Expr::Variable(_))
            || matches!(divisor, Expr::Log(_, _, operand) if matches!(**operand, Expr::Variable(_)));
        let magnitude = match is_exact {
            true => sides.above.clone().map(|terms| raised(terms, -1.0)),
            false => one().filter(|_| !may_vanish),
        };
        let side = |limit: Limit| if limit == ZERO { ZERO } else { magnitude.clone() };
        Sides { above: side(sides.above), below: side(sides.below) }
    }

    /// Terms that bound `2^(scale*exponent)`. None of them falls as a size grows.
    fn exponential(&self, exponent: &Expr, scale: f64) -> Limit {
        let each = |parts: &[&Expr]| union(parts.iter().map(|part| self.exponential(part, scale)));
        if scale == 0.0 || self.is_constant(exponent) {
            return one();
        }
        let sides = self.sides(exponent);
        if (if scale > 0.0 { sides.above } else { sides.below }) == ZERO {
            return one();
        }
        match exponent {
            Expr::Variable(name) => Some(vec![single(name, EXPONENTIAL, visible(scale.abs()))]),
            Expr::Sum(parts) => parts
                .iter()
                .try_fold(vec![Term::new()], |all, part| Some(times(&all, &self.exponential(part, scale)?))),
            Expr::Product(factors) if let [Expr::Number(coefficient), term] = factors.as_slice() => {
                self.exponential(term, scale * float(coefficient))
            }
            Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, right)
                if let Expr::Number(divisor) = &**right =>
            {
                self.exponential(
                    left,
                    scale * float(&(RBig::ONE / Some(divisor).filter(|it| !it.is_zero())?)),
                )
            }
            Expr::Binary(Binary::Monus, left, right) => {
                self.exponential(&(*left.clone() - *right.clone()).tidy(), scale)
            }
            Expr::Log(base, _, operand) => {
                let operand = union([self.sides(operand).above, one()])?;
                Some(raised(operand, scale / float(base).log2()))
            }
            Expr::Max(parts) | Expr::Min(parts) => each(&parts.iter().collect::<Vec<&Expr>>()),
            Expr::If(_, yes, no) => each(&[yes, no]),
            _ => None,
        }
    }

    fn size(&self, name: &str) -> Option<&Variable> {
        self.sizes.iter().find(|size| size.name == name)
    }

    fn is_constant(&self, expr: &Expr) -> bool {
        let mut is_finite = true;
        expr.walk(&mut |part| is_finite &= !matches!(part, Expr::Infinity | Expr::Call(..)));
        is_finite && self.sizes.iter().all(|size| !expr.mentions(&size.name))
    }
}

impl Sides {
    fn times(&self, other: &Sides) -> Sides {
        let product = |first: &Limit, second: &Limit| {
            if *first == ZERO || *second == ZERO {
                ZERO
            } else {
                Some(times(first.as_ref()?, second.as_ref()?))
            }
        };
        Sides {
            above: union([product(&self.above, &other.above), product(&self.below, &other.below)]),
            below: union([product(&self.above, &other.below), product(&self.below, &other.above)]),
        }
    }
}

fn one() -> Limit {
    Some(vec![Term::new()])
}

fn one_if(holds: bool) -> Limit {
    if holds { one() } else { ZERO }
}

/// `ceil(n/m)` is 1 however large `m` is.
fn rounded_outwards(limit: Limit) -> Limit {
    let unit = one_if(limit != ZERO);
    union([limit, unit])
}

fn union(limits: impl IntoIterator<Item = Limit>) -> Limit {
    Some(reduced(limits.into_iter().collect::<Option<Vec<Vec<Term>>>>()?.concat()))
}

/// One of several limits that all hold: the slowest, where they can be compared.
fn least(limits: Vec<Limit>) -> Limit {
    let within = |a: &[Term], b: &[Term]| a.iter().all(|x| b.iter().any(|y| at_most(x, y)));
    limits.into_iter().flatten().reduce(|best, next| if within(&next, &best) { next } else { best })
}

/// The binary logarithm of a base's magnitude, or 0 if its powers do not grow.
fn bits(base: &RBig) -> f64 {
    let scale = RBig::from(BASE_SCALE);
    float(&(RBig::from((base.clone().abs() * &scale).ceil()) / scale)).log2().max(0.0)
}

/// The nearest float, but never 0 for another number.
fn float(value: &RBig) -> f64 {
    let magnitude = value.to_f64().value().abs();
    let magnitude = if value.is_zero() { 0.0 } else { magnitude.max(CLOSE * CLOSE) };
    if value.is_negative() { -magnitude } else { magnitude }
}

fn has_fraction(expr: &Expr) -> bool {
    matches!(expr, Expr::Number(value) if !value.is_int()) || expr.children().into_iter().any(has_fraction)
}
