//! How fast a formula grows, as one writes it inside `O(...)`.

use std::collections::BTreeMap;
use std::fmt;

use dashu_base::Signed;
use dashu_ratio::RBig;

use crate::{Binary, Bound, Expr, Sort, Variable};

/// A sum of products, none of which outgrows another. It describes a bound; no proof rests on it.
#[derive(Clone, Debug, PartialEq)]
pub struct Growth {
    terms: Vec<Term>,
    /// The text of a part that grows too fast to be described here, such as `2^(n^2)`.
    beyond: Option<String>,
}

/// A rate for each variable.
type Term = BTreeMap<String, Rate>;

/// The exponents of `n!`, `2^n`, `n`, `log(n)` and `log(log(n))`, in the order in which they decide.
type Rate = [f64; 5];

const FACTORIAL: usize = 0;
const EXPONENTIAL: usize = 1;
const POWER: usize = 2;
const LOG: usize = 3;
const LOG_LOG: usize = 4;
/// Exponents this close are equal: they differ by the rounding of a logarithm.
const CLOSE: f64 = 1e-9;

impl Growth {
    /// The growth of a formula in `sizes`. Any other variable is a constant, and a signed size is its magnitude.
    pub fn of(formula: &Expr, sizes: &[Variable]) -> Growth {
        let formula = formula.tidy();
        match (Reader { sizes }).growth(&formula) {
            Some(terms) => Growth { terms: reduced(terms), beyond: None },
            None => {
                let leading = formula.terms().into_iter().map(|(_, term)| term);
                let fast = leading.filter(|term| (Reader { sizes }).growth(term).is_none());
                Growth { terms: Vec::new(), beyond: Some(Expr::Sum(fast.collect()).to_string()) }
            }
        }
    }

    /// The growth of all the pieces of a bound.
    pub fn of_bound(bound: &Bound, sizes: &[Variable]) -> Growth {
        Growth::of(&Expr::Max(bound.pieces.iter().map(|piece| piece.value.clone()).collect()), sizes)
    }

    /// Whether this is shown to grow no faster than `other`.
    pub fn at_most(&self, other: &Growth) -> bool {
        if self.beyond.is_some() || other.beyond.is_some() {
            return self.beyond == other.beyond;
        }
        // A product of degree d in several sizes is at most the sum of their dth powers.
        let spread = |term: &Term| term.keys().all(|name| other.covers(&merged(term, name)));
        self.terms.iter().all(|term| other.covers(term) || (term.len() > 1 && spread(term)))
    }

    /// The growth when every size is the same one, called `name`.
    pub fn in_one_size(&self, name: &str) -> Growth {
        Growth {
            terms: reduced(self.terms.iter().map(|term| merged(term, name)).collect()),
            beyond: self.beyond.clone(),
        }
    }

    /// The least degree of a polynomial that grows at least as fast; `None` if there is none.
    pub fn degree(&self) -> Option<u32> {
        let degree = |term: &Term| {
            let rate = merged(term, "n").remove("n").unwrap_or_default();
            let logarithmic = rate[LOG] > CLOSE || rate[LOG_LOG] > CLOSE;
            let power = if logarithmic { rate[POWER] + 2.0 * CLOSE } else { rate[POWER] };
            (rate[FACTORIAL] < CLOSE && rate[EXPONENTIAL] < CLOSE).then(|| (power - CLOSE).ceil() as u32)
        };
        self.terms
            .iter()
            .try_fold(0, |most, term| Some(most.max(degree(term)?)))
            .filter(|_| self.beyond.is_none())
    }

    fn covers(&self, term: &Term) -> bool {
        self.terms.iter().any(|other| at_most(term, other))
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(text) = &self.beyond {
            return formatter.write_str(text);
        }
        formatter.write_str(&self.terms.iter().map(show).collect::<Vec<String>>().join("+"))
    }
}

fn show(term: &Term) -> String {
    let (mut above, mut below): (Vec<String>, Vec<String>) = (Vec::new(), Vec::new());
    for kind in [POWER, LOG, LOG_LOG, EXPONENTIAL, FACTORIAL] {
        for (name, rate) in term.iter().filter(|(_, rate)| rate[kind].abs() > CLOSE) {
            let (base, exponent) = match kind {
                EXPONENTIAL => (format!("{}^{name}", decimal(rate[kind].exp2())), 1.0),
                FACTORIAL => (format!("{name}!"), rate[kind]),
                LOG => (format!("log({name})"), rate[kind]),
                LOG_LOG => (format!("log(log({name}))"), rate[kind]),
                _ => (name.clone(), rate[kind]),
            };
            let power = decimal(exponent.abs());
            let side = if exponent > 0.0 { &mut above } else { &mut below };
            side.push(if power == "1" { base } else { format!("{base}^{power}") });
        }
    }
    let above = if above.is_empty() { "1".to_owned() } else { above.join("*") };
    std::iter::once(above).chain(below).collect::<Vec<String>>().join("/")
}

/// Three decimals, rounded up, so that what is printed is still an upper bound.
fn decimal(value: f64) -> String {
    (((value - CLOSE) * 1000.0).ceil() / 1000.0).to_string()
}

struct Reader<'a> {
    sizes: &'a [Variable],
}

impl Reader<'_> {
    /// Terms whose sum is, up to a constant, at least the expression; `None` if it is too fast to describe.
    fn growth(&self, expr: &Expr) -> Option<Vec<Term>> {
        let one = || vec![Term::new()];
        Some(match expr {
            Expr::Variable(name) if self.is_size(name) => vec![single(name, POWER, 1.0)],
            Expr::Number(_) | Expr::Variable(_) => one(),
            Expr::Sum(_) => {
                let terms = expr.terms();
                let kept =
                    terms.iter().filter(|(coefficient, term)| coefficient.is_positive() || self.signed(term));
                self.union(kept.map(|(_, term)| term))?
            }
            Expr::Max(parts) => self.union(parts.iter())?,
            Expr::If(_, yes, no) => self.union([&**yes, no].into_iter())?,
            Expr::Min(parts) => {
                let options = parts.iter().filter_map(|part| self.growth(part));
                let within = |a: &[Term], b: &[Term]| a.iter().all(|x| b.iter().any(|y| at_most(x, y)));
                options.reduce(|best, next| if within(&next, &best) { next } else { best })?
            }
            Expr::Product(factors) => {
                factors.iter().try_fold(one(), |all, factor| Some(times(&all, &self.growth(factor)?)))?
            }
            Expr::Binary(Binary::Monus, left, right) => {
                self.growth(&Expr::Sum(vec![*left.clone(), -*right.clone()]))?
            }
            Expr::Binary(Binary::Mod, _, right) => self.growth(right)?,
            Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, right) => {
                let exact = matches!(&**right, Expr::Variable(_))
                    || matches!(&**right, Expr::Log(_, _, operand) if matches!(**operand, Expr::Variable(_)));
                let divisor = if exact { raised(self.growth(right)?, -1.0) } else { one() };
                times(&self.growth(left)?, &divisor)
            }
            Expr::Binary(Binary::Power, base, exponent) => self.power(base, exponent)?,
            Expr::Root(degree, _, operand) => raised(self.growth(operand)?, 1.0 / f64::from(*degree)),
            Expr::Log(_, _, operand) => reduced(self.growth(operand)?.iter().flat_map(logarithm).collect()),
            Expr::Factorial(operand) => match &**operand {
                Expr::Variable(name) if self.is_size(name) => vec![single(name, FACTORIAL, 1.0)],
                _ if self.growth(operand)? == one() => one(),
                _ => return None,
            },
            Expr::Infinity | Expr::Range { .. } | Expr::Call(..) => return None,
        })
    }

    fn power(&self, base: &Expr, exponent: &Expr) -> Option<Vec<Term>> {
        let float = |value: &RBig| value.to_f64().value();
        let bits = match (base, exponent) {
            (_, Expr::Number(exponent)) => return Some(raised(self.growth(base)?, float(exponent))),
            (Expr::Number(base), _) => float(base).abs().log2(),
            _ => return None,
        };
        let mut product = vec![Term::new()];
        for (coefficient, term) in exponent.terms() {
            let scale = if self.signed(&term) {
                (bits * float(&coefficient)).abs()
            } else {
                bits * float(&coefficient)
            };
            let factor = match &term {
                _ if scale <= 0.0 => continue,
                Expr::Number(_) => continue,
                Expr::Variable(name) if self.is_size(name) => vec![single(name, EXPONENTIAL, scale)],
                Expr::Log(other, _, operand) => raised(self.growth(operand)?, scale / float(other).log2()),
                Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, right)
                    if let Expr::Number(divisor) = &**right =>
                {
                    raised(self.power(&Expr::int(2), left)?, scale / float(divisor).max(1.0))
                }
                Expr::Binary(Binary::Monus, left, right) => {
                    raised(self.power(&Expr::int(2), &(*left.clone() - *right.clone()))?, scale)
                }
                Expr::Max(parts) | Expr::Min(parts) => {
                    let powers = parts.iter().map(|part| self.power(&Expr::int(2), part));
                    raised(powers.collect::<Option<Vec<Vec<Term>>>>()?.concat(), scale)
                }
                _ if self.sizes.iter().all(|size| !term.mentions(&size.name)) => continue,
                _ => return None,
            };
            product = times(&product, &factor);
        }
        Some(product)
    }

    fn union<'e>(&self, parts: impl Iterator<Item = &'e Expr>) -> Option<Vec<Term>> {
        Some(reduced(parts.map(|part| self.growth(part)).collect::<Option<Vec<Vec<Term>>>>()?.concat()))
    }

    fn is_size(&self, name: &str) -> bool {
        self.sizes.iter().any(|size| size.name == name)
    }

    fn signed(&self, expr: &Expr) -> bool {
        self.sizes.iter().any(|size| size.sort == Sort::Integer && expr.mentions(&size.name))
    }
}

fn single(name: &str, kind: usize, exponent: f64) -> Term {
    let mut rate = Rate::default();
    rate[kind] = exponent;
    Term::from([(name.to_owned(), rate)])
}

fn logarithm(term: &Term) -> Vec<Term> {
    let of = |(name, rate): (&String, &Rate)| match rate.iter().position(|exponent| *exponent > CLOSE)? {
        FACTORIAL => Some(Term::from([(name.clone(), [0.0, 0.0, 1.0, 1.0, 0.0])])),
        kind => Some(single(name, (kind + 1).min(LOG_LOG), 1.0)),
    };
    term.iter().filter_map(of).collect()
}

fn raised(terms: Vec<Term>, exponent: f64) -> Vec<Term> {
    terms
        .into_iter()
        .map(|term| term.into_iter().map(|(name, rate)| (name, rate.map(|x| x * exponent))).collect())
        .collect()
}

fn times(left: &[Term], right: &[Term]) -> Vec<Term> {
    let product = |a: &Term, b: &Term| {
        let mut product = a.clone();
        b.iter().for_each(|(name, rate)| multiply(&mut product, name, rate));
        product
    };
    reduced(left.iter().flat_map(|a| right.iter().map(move |b| product(a, b))).collect())
}

/// The term with one size for all. A size that only divides may be 1 while the others grow, so it is left out.
fn merged(term: &Term, name: &str) -> Term {
    let rises =
        |rate: &&Rate| rate.iter().find(|exponent| exponent.abs() > CLOSE).is_some_and(|first| *first > 0.0);
    let mut merged = Term::new();
    term.values().filter(rises).for_each(|rate| multiply(&mut merged, name, rate));
    merged
}

fn multiply(term: &mut Term, name: &str, rate: &Rate) {
    term.entry(name.to_owned()).or_default().iter_mut().zip(rate).for_each(|(known, added)| *known += added);
}

fn at_most(left: &Term, right: &Term) -> bool {
    left.keys().chain(right.keys()).all(|name| {
        let (a, b) =
            (left.get(name).copied().unwrap_or_default(), right.get(name).copied().unwrap_or_default());
        a.iter().zip(b).find(|(x, y)| (*x - y).abs() > CLOSE).is_none_or(|(x, y)| *x < y)
    })
}

fn reduced(terms: Vec<Term>) -> Vec<Term> {
    let mut kept: Vec<Term> = Vec::new();
    for term in terms {
        if !kept.iter().any(|known| at_most(&term, known)) {
            kept.retain(|known| !at_most(known, &term));
            kept.push(term);
        }
    }
    if kept.is_empty() { vec![Term::new()] } else { kept }
}
