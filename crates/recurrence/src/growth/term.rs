//! Products of the factorials, exponentials, powers and logarithms of sizes. A list of them is their sum.

use std::collections::BTreeMap;

/// A rate for each variable.
pub type Term = BTreeMap<String, Rate>;

/// The exponents of `n!`, `2^n`, `n`, `log(n)` and `log(log(n))`, in the order in which they decide.
pub type Rate = [f64; 5];

pub const FACTORIAL: usize = 0;
pub const EXPONENTIAL: usize = 1;
pub const POWER: usize = 2;
pub const LOG: usize = 3;
pub const LOG_LOG: usize = 4;
/// Exponents this close are equal: they differ by the rounding of a logarithm.
pub const CLOSE: f64 = 1e-9;
/// The least positive exponent. A smaller one is raised to it, so that it is not taken for 0.
const LEAST: f64 = 1e-6;
/// The greatest exponent, and the greatest base, whose three decimals a float gets right.
const GREATEST: f64 = 1e6;

/// An exponent that is no smaller, and is not positive by less than [`LEAST`].
pub fn visible(exponent: f64) -> f64 {
    if exponent > 0.0 { exponent.max(LEAST) } else { exponent }
}

pub fn is_printable(term: &Term) -> bool {
    term.values().all(|rate| rate[EXPONENTIAL].exp2() <= GREATEST && rate.iter().all(|x| x.abs() <= GREATEST))
}

pub fn single(name: &str, kind: usize, exponent: f64) -> Term {
    let mut rate = Rate::default();
    rate[kind] = exponent;
    Term::from([(name.to_owned(), rate)])
}

pub fn logarithm(term: &Term) -> Vec<Term> {
    let of = |(name, rate): (&String, &Rate)| match rate.iter().position(|exponent| *exponent > CLOSE)? {
        FACTORIAL => Some(Term::from([(name.clone(), [0.0, 0.0, 1.0, 1.0, 0.0])])),
        kind => Some(single(name, (kind + 1).min(LOG_LOG), 1.0)),
    };
    term.iter().filter_map(of).collect()
}

pub fn raised(terms: Vec<Term>, exponent: f64) -> Vec<Term> {
    let scaled = |x: f64| if x.abs() <= CLOSE { 0.0 } else { visible(x * exponent) };
    terms
        .into_iter()
        .map(|term| term.into_iter().map(|(name, rate)| (name, rate.map(scaled))).collect())
        .collect()
}

pub fn times(left: &[Term], right: &[Term]) -> Vec<Term> {
    let product = |a: &Term, b: &Term| {
        let mut product = a.clone();
        b.iter().for_each(|(name, rate)| multiply(&mut product, name, rate));
        product
    };
    reduced(left.iter().flat_map(|a| right.iter().map(move |b| product(a, b))).collect())
}

/// The term with one size for all. A size that only divides may be 1 while the others grow, so it is left out.
pub fn merged(term: &Term, name: &str) -> Term {
    let rises =
        |rate: &&Rate| rate.iter().find(|exponent| exponent.abs() > CLOSE).is_some_and(|first| *first > 0.0);
    let mut merged = Term::new();
    term.values().filter(rises).for_each(|rate| multiply(&mut merged, name, rate));
    merged
}

fn multiply(term: &mut Term, name: &str, rate: &Rate) {
    term.entry(name.to_owned()).or_default().iter_mut().zip(rate).for_each(|(known, added)| *known += added);
}

pub fn at_most(left: &Term, right: &Term) -> bool {
    left.keys().chain(right.keys()).all(|name| {
        let (a, b) =
            (left.get(name).copied().unwrap_or_default(), right.get(name).copied().unwrap_or_default());
        a.iter().zip(b).find(|(x, y)| (*x - y).abs() > CLOSE).is_none_or(|(x, y)| *x < y)
    })
}

pub fn reduced(terms: Vec<Term>) -> Vec<Term> {
    let mut kept: Vec<Term> = Vec::new();
    for term in terms {
        if !kept.iter().any(|known| at_most(&term, known)) {
            kept.retain(|known| !at_most(known, &term));
            kept.push(term);
        }
    }
    kept
}
