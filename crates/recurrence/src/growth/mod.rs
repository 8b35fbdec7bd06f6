//! How fast a formula grows, as one writes it inside `O(...)`.

mod reader;
mod term;

use std::fmt;

use crate::{Binary, Bound, Expr, Variable};
use reader::Reader;
use term::{CLOSE, EXPONENTIAL, FACTORIAL, LOG, LOG_LOG, POWER, Term, at_most, merged, reduced};

/// A sum of products, none of which outgrows another. It describes a bound; no proof rests on it.
///
/// For any values of its constants, the formula is at most some multiple of this sum, in which a size below 4 counts
/// as 4.
#[derive(Clone, Debug, PartialEq)]
pub struct Growth {
    terms: Vec<Term>,
    /// The parts that no term describes, such as `2^(n^2)` and `c^n`. Each stands for itself, and may be known to
    /// outgrow some term.
    beyond: Vec<(Expr, Option<Term>)>,
}

impl Growth {
    /// The growth of a formula in `sizes`. Any other variable is a constant, and a signed size is its magnitude.
    pub fn of(formula: &Expr, sizes: &[Variable]) -> Growth {
        let mut growth = Growth { terms: Vec::new(), beyond: Vec::new() };
        growth.add(&formula.tidy(), &Reader { sizes });
        let mut terms = reduced(std::mem::take(&mut growth.terms));
        terms.retain(|term| !growth.covers(term));
        growth.terms = terms;
        if growth.terms.is_empty() && growth.beyond.is_empty() {
            growth.terms.push(Term::new());
        }
        growth
    }

    /// The growth of all the pieces of a bound.
    pub fn of_bound(bound: &Bound, sizes: &[Variable]) -> Growth {
        Growth::of(&Expr::Max(bound.pieces.iter().map(|piece| piece.value.clone()).collect()), sizes)
    }

    /// Whether this is shown to grow no faster than `other`.
    pub fn at_most(&self, other: &Growth) -> bool {
        // A product of degree d in several sizes is at most the sum of their dth powers.
        let spread = |term: &Term| term.keys().all(|name| other.covers(&merged(term, name)));
        self.beyond.iter().all(|part| other.beyond.contains(part))
            && self.terms.iter().all(|term| other.covers(term) || (term.len() > 1 && spread(term)))
    }

    /// The growth when every size is the same one, called `name`.
    pub fn in_one_size(&self, name: &str) -> Growth {
        Growth { terms: reduced(self.terms.iter().map(|term| merged(term, name)).collect()), ..self.clone() }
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
            .filter(|_| self.beyond.is_empty())
    }

    /// Takes in a tidy formula. Each part of a sum or a maximum is described if it can be, and else kept.
    fn add(&mut self, formula: &Expr, reader: &Reader<'_>) {
        if let Expr::Sum(parts) | Expr::Max(parts) = formula {
            return parts.iter().for_each(|part| self.add(part, reader));
        }
        let sides = reader.sides(formula);
        if let Some(terms) = sides.above.filter(|terms| terms.iter().all(term::is_printable)) {
            return self.terms.extend(terms);
        }
        let part = match formula.terms().as_slice() {
            [(coefficient, term)] if *coefficient > 0.into() => term.clone(),
            _ => formula.clone(),
        };
        let outgrown = reader.at_least(&part);
        // A part that may be negative must not cancel another.
        let is_natural = sides.below.is_some_and(|terms| terms.is_empty());
        let part = if is_natural { part } else { Expr::binary(Binary::Monus, part, Expr::int(0)) };
        if self.beyond.iter().all(|(known, _)| *known != part) {
            self.beyond.push((part, outgrown));
        }
    }

    fn covers(&self, term: &Term) -> bool {
        let outgrown = self.beyond.iter().filter_map(|(_, term)| term.as_ref());
        self.terms.iter().chain(outgrown).any(|other| at_most(term, other))
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts = self.beyond.iter().map(|(part, _)| part.clone());
        let beyond = (!self.beyond.is_empty()).then(|| Expr::Sum(parts.collect()).to_string());
        let plus = if beyond.is_some() { " + " } else { "+" };
        formatter
            .write_str(&beyond.into_iter().chain(self.terms.iter().map(show)).collect::<Vec<_>>().join(plus))
    }
}

fn show(term: &Term) -> String {
    let (mut above, mut below): (Vec<String>, Vec<String>) = (Vec::new(), Vec::new());
    for kind in [POWER, LOG, LOG_LOG, EXPONENTIAL, FACTORIAL] {
        for (name, rate) in term.iter().filter(|(_, rate)| rate[kind].abs() > CLOSE) {
            let (base, exponent) = match kind {
                EXPONENTIAL => (format!("{}^{name}", rounded_up(rate[kind].exp2())), 1.0),
                FACTORIAL => (format!("{name}!"), rate[kind]),
                LOG => (format!("log({name})"), rate[kind]),
                LOG_LOG => (format!("log(log({name}))"), rate[kind]),
                _ => (name.clone(), rate[kind]),
            };
            let power = rounded_up(exponent).abs();
            let side = if exponent > 0.0 { &mut above } else { &mut below };
            side.extend((power > 0.0).then(|| if power == 1.0 { base } else { format!("{base}^{power}") }));
        }
    }
    let above = if above.is_empty() { "1".to_owned() } else { above.join("*") };
    std::iter::once(above).chain(below).collect::<Vec<String>>().join("/")
}

/// Three decimals, rounded up, so that what is printed is still an upper bound.
fn rounded_up(value: f64) -> f64 {
    ((value - CLOSE) * 1000.0).ceil() / 1000.0
}
