//! The products that a bound is a sum of, and how fast each grows.

use std::collections::BTreeSet;

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Sort, Variable};

/// A product of factors that are never negative, in sorted order. The empty one is 1.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Term(Vec<Expr>);

/// The terms that a sum may have.
pub(super) type Terms = BTreeSet<Term>;

/// How fast a term grows when all sizes grow together. The fields are in the order in which they decide.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Order {
    /// The binary logarithm of the base of its exponential, in thousandths.
    pub exponential: u32,
    /// Its degree, in thousandths.
    pub degree: u32,
    pub logarithms: u32,
    /// How many of the system's constants it has.
    pub constants: u32,
}

/// The degree of a size.
pub(super) const LINEAR: u32 = 1000;

/// The most terms that a product of sums is multiplied out to.
const MAX_PRODUCTS: usize = 400;

/// The weight of a plain size.
const PLAIN: u64 = 6;
/// The most factors that count towards the weight of a term.
const MAX_WEIGHED: usize = 4;

/// Words in the meaning of a size that is the greatest of some parts, and so below the size that adds them up.
const GREATEST: [&str; 3] = ["height", "longest", "largest"];
/// The word in the meaning of that other size.
const TOTAL: &str = "total";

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

    pub fn order(&self, sizes: &[Variable]) -> Order {
        Order::of_product(&self.0, sizes)
    }

    /// The order among which its coefficient is made small, and how large it is beside the other terms there.
    ///
    /// A base that is rounded up leaves room for any polynomial factor, but only behind a huge coefficient. So
    /// `n * 1.62^n` does not wait for `1.62^n`: it only weighs more.
    pub fn priority(&self, sizes: &[Variable]) -> (Order, u64) {
        let order = self.order(sizes);
        let sized = self.0.iter().filter(|factor| Order::of(factor, sizes).degree > 0);
        let weights = sized.take(MAX_WEIGHED).map(|factor| weight(factor, sizes));
        let is_rounded = |factor: &Expr| matches!(factor, Expr::Binary(Binary::Power, base, _) if matches!(&**base, Expr::Number(it) if !it.is_int()));
        if order.exponential > 0 && self.0.iter().any(is_rounded) {
            return (Order { degree: 0, ..order }, weights.map(|weight| 4 * weight).product());
        }
        (order, weights.chain(std::iter::repeat(PLAIN)).take(MAX_WEIGHED).product())
    }
}

impl Order {
    fn of(expr: &Expr, sizes: &[Variable]) -> Order {
        let of = |expr| Order::of(expr, sizes);
        let bits = |base: &RBig| base.to_f64().value().log2();
        let scaled = |degree: u32, factor: f64| (f64::from(degree) * factor).round() as u32;
        let none = Order::default();
        match expr {
            Expr::Variable(name) if sizes.iter().any(|size| size.name == *name) => {
                Order { degree: LINEAR, ..none }
            }
            Expr::Variable(_) => Order { constants: 1, ..none },
            Expr::Product(factors) => Order::of_product(factors, sizes),
            Expr::Log(_, _, operand) if of(operand).exponential > 0 => Order { degree: LINEAR, ..none },
            Expr::Log(..) => Order { logarithms: 1, ..none },
            Expr::Root(degree, _, operand) => Order { degree: of(operand).degree / degree, ..none },
            Expr::Factorial(_) => Order { exponential: u32::from(u16::MAX), ..none },
            Expr::Binary(Binary::Mod, _, modulus) => of(modulus),
            Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, _) => of(left),
            Expr::Binary(Binary::Monus, left, right) if of(left).degree == 0 => of(right),
            Expr::Binary(Binary::Monus, left, _) => of(left),
            Expr::Binary(Binary::Power, base, exponent) => match (&**base, &**exponent) {
                (_, Expr::Number(power)) => {
                    Order { degree: scaled(of(base).degree, power.to_f64().value()), ..none }
                }
                (Expr::Number(base), Expr::Log(other, _, operand)) => {
                    Order { degree: scaled(of(operand).degree, bits(base) / bits(other)), ..none }
                }
                (Expr::Number(_), Expr::Sum(levels)) if matches!(levels[..], [Expr::Log(..), _]) => {
                    Order::of(&Expr::binary(Binary::Power, (**base).clone(), levels[0].clone()), sizes)
                }
                (Expr::Number(base), _) => Order { exponential: scaled(LINEAR, bits(base)), ..none },
                _ => Order { exponential: u32::from(u16::MAX), ..none },
            },
            _ => expr.children().into_iter().map(of).max().unwrap_or(none),
        }
    }

    fn of_product(factors: &[Expr], sizes: &[Variable]) -> Order {
        factors.iter().map(|factor| Order::of(factor, sizes)).fold(Order::default(), |a, b| Order {
            exponential: a.exponential.saturating_add(b.exponential),
            degree: a.degree.saturating_add(b.degree),
            logarithms: a.logarithms + b.logarithms,
            constants: a.constants + b.constants,
        })
    }
}

/// The set of the term 1.
pub(super) fn one() -> Terms {
    Terms::from([Term::default()])
}

/// Each term of `left` times each of `right`.
pub(super) fn products(left: &Terms, right: &Terms) -> Terms {
    left.iter().flat_map(|a| right.iter().map(move |b| a.times(b))).take(MAX_PRODUCTS).collect()
}

/// The terms and all that divide them.
pub(super) fn with_divisors(terms: Terms) -> Terms {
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
pub(super) fn terms_of(formula: &Expr) -> Terms {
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

/// Whether a size is the total or the greatest of the sizes of some elements.
pub(super) fn is_of_elements(size: &Variable) -> bool {
    [TOTAL].iter().chain(&GREATEST).any(|word| size.meaning.starts_with(word))
}

/// Whether the formula holds a logarithm or a root.
pub(super) fn is_concave(formula: &Expr) -> bool {
    matches!(formula, Expr::Log(..) | Expr::Root(..)) || formula.children().into_iter().any(is_concave)
}

/// The weight of one factor: about how large it is on a typical input.
fn weight(factor: &Expr, sizes: &[Variable]) -> u64 {
    let means = |words: &[&str]| {
        let has_word = |size: &Variable| words.iter().any(|word| size.meaning.starts_with(word));
        sizes.iter().any(|size| factor.mentions(&size.name) && has_word(size))
    };
    match factor {
        Expr::Variable(_) if means(&GREATEST) => PLAIN - 1,
        Expr::Variable(_) if means(&[TOTAL]) => 3 * PLAIN,
        Expr::Min(_) => PLAIN - 2,
        Expr::Binary(Binary::Power, ..) => PLAIN + 1,
        Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, _) => {
            2 + u64::from(!matches!(**left, Expr::Variable(_)))
        }
        Expr::Binary(Binary::Monus, left, _) => {
            let added = left.terms().into_iter().filter(|(_, term)| !matches!(term, Expr::Number(_)));
            let count: u64 =
                added.map(|(times, _)| u64::from(u8::try_from(times.ceil()).unwrap_or(u8::MAX))).sum();
            let is_signed =
                sizes.iter().any(|size| size.sort == Sort::Integer && factor.mentions(&size.name));
            count.clamp(1, 8) * if is_signed { PLAIN + 1 } else { PLAIN - 2 }
        }
        _ => PLAIN,
    }
}
