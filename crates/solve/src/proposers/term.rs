//! The products that a bound is a sum of.

use std::collections::BTreeSet;

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Variable};

use super::Order;

/// A product of factors that are never negative, in sorted order. The empty one is 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Term(Vec<Expr>);

/// The terms that a sum may have.
pub(crate) type Terms = BTreeSet<Term>;

/// The most terms that a product of sums is multiplied out to.
const MAX_PRODUCTS: usize = 400;

impl Term {
    /// The term with one factor.
    pub fn of(factor: Expr) -> Term {
        Term(vec![factor])
    }

    pub fn factors(&self) -> &[Expr] {
        &self.0
    }

    pub fn times(&self, other: &Term) -> Term {
        let mut factors = [&self.0[..], &other.0].concat();
        factors.sort();
        Term(factors)
    }

    /// The term without the factor at this position.
    pub fn without(&self, position: usize) -> Term {
        Term([&self.0[..position], &self.0[position + 1..]].concat())
    }

    pub fn expr(&self) -> Expr {
        match self.0.as_slice() {
            [] => Expr::int(1),
            [factor] => factor.clone(),
            factors => Expr::Product(factors.to_vec()),
        }
    }

    /// Whether `whole` is this term times one more factor.
    pub fn divides(&self, whole: &Term) -> bool {
        whole.0.len() == self.0.len() + 1
            && (0..whole.0.len()).any(|position| whole.without(position) == *self)
    }

    pub fn order(&self, sizes: &[Variable]) -> Order {
        self.0.iter().map(|factor| Order::of(factor, sizes)).fold(Order::default(), Order::times)
    }

    /// The term as two: its factors without any of the sizes, and the others.
    pub fn split(&self, sizes: &[Variable]) -> (Term, Term) {
        let is_constant = |factor: &Expr| !sizes.iter().any(|size| factor.mentions(&size.name));
        let (constant, sized) = self.0.iter().cloned().partition(is_constant);
        (Term(constant), Term(sized))
    }
}

/// The set of the term 1.
pub(crate) fn one() -> Terms {
    Terms::from([Term::default()])
}

/// Each term of `left` times each of `right`.
pub(crate) fn products(left: &Terms, right: &Terms) -> Terms {
    left.iter().flat_map(|a| right.iter().map(move |b| a.times(b))).take(MAX_PRODUCTS).collect()
}

/// The terms and all that divide them.
pub(crate) fn with_divisors(terms: Terms) -> Terms {
    let mut all = one();
    let mut pending: Vec<Term> = terms.into_iter().collect();
    while let Some(term) = pending.pop() {
        if !all.contains(&term) {
            pending.extend((0..term.0.len()).map(|position| term.without(position)));
            all.insert(term);
        }
    }
    all
}

/// The terms of a formula that have a positive coefficient.
pub(crate) fn terms_of(formula: &Expr) -> Terms {
    fn spread(expr: Expr) -> Vec<Expr> {
        match expr {
            Expr::Number(_) => Vec::new(),
            Expr::Product(factors) => factors.into_iter().flat_map(spread).collect(),
            Expr::Binary(Binary::Power, base, exponent)
                if let Expr::Number(count) = &*exponent
                    && let Ok(count) = u8::try_from(count.numerator()) =>
            {
                vec![*base; count.into()]
            }
            factor => vec![factor],
        }
    }
    let positive = formula.terms().into_iter().filter(|(coefficient, _)| *coefficient > RBig::ZERO);
    positive.map(|(_, term)| Term(spread(term)).times(&Term::default())).collect()
}
