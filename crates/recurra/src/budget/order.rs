//! Orders of growth: amounts up to a constant factor, where every size is large.

use std::collections::BTreeMap;

use recurra_recurrence::Expr;

/// The least of some sums of terms, such as `min(n + m^2, k)`. The least of none is infinite, and the sum of none is 0.
#[derive(Clone, Debug)]
pub(super) struct Order(Vec<Vec<Term>>);

/// A rate for each atom. An atom is a size, or a formula such as `n^n` that is too fast to have a rate.
type Term = BTreeMap<Expr, Rate>;

/// An exponent for each [`Scale`].
type Rate = [f64; 5];

/// The functions of an atom `n`, each of which outgrows every power of the next.
#[derive(Clone, Copy)]
pub(super) enum Scale {
    Factorial,
    /// `2^n`.
    Exponential,
    Linear,
    Log,
    LogLog,
}

/// Exponents this close are equal: they differ by the rounding of a logarithm.
const CLOSE: f64 = 1e-11;

impl Order {
    pub const INFINITE: Order = Order(Vec::new());

    pub fn zero() -> Order {
        Order(vec![Vec::new()])
    }

    pub fn one() -> Order {
        Order(vec![vec![Term::new()]])
    }

    pub fn of(atom: &Expr, scale: Scale) -> Order {
        Order(vec![vec![term(atom, &[scale])]])
    }

    pub fn is_zero(&self) -> bool {
        self.0.iter().any(Vec::is_empty)
    }

    /// Whether it passes every constant.
    pub fn is_unbounded(&self) -> bool {
        Order::one().is_negligible_beside(self)
    }

    /// How many terms it is written with.
    pub fn length(&self) -> usize {
        self.0.iter().map(Vec::len).sum()
    }

    pub fn plus(&self, other: &Order) -> Order {
        self.paired(other, |left, right| [left, right].concat())
    }

    pub fn times(&self, other: &Order) -> Order {
        if self.is_zero() || other.is_zero() {
            return Order::zero();
        }
        let product = |left: &Term, right: &Term| {
            let mut product = left.clone();
            right.iter().for_each(|(atom, rate)| multiply(&mut product, atom, rate));
            product
        };
        self.paired(other, |left, right| {
            left.iter().flat_map(|first| right.iter().map(move |second| product(first, second))).collect()
        })
    }

    pub fn least(&self, other: &Order) -> Order {
        Order::reduced(self.0.iter().chain(&other.0).cloned())
    }

    /// The order to a positive power.
    pub fn raised(&self, exponent: f64) -> Order {
        self.map(|term| vec![raised(term, exponent)])
    }

    /// One over the first sum. That is exact for a single sum, and otherwise too small.
    pub fn reciprocal(&self) -> Order {
        let inverse = |sum: &Vec<Term>| Order(sum.iter().map(|term| vec![raised(term, -1.0)]).collect());
        self.0.first().map_or_else(Order::zero, inverse)
    }

    /// The terms that pass every constant, which rounding down cannot turn into 0.
    pub fn unbounded_part(&self) -> Order {
        self.map(|term| is_below(&Term::new(), term).then(|| term.clone()).into_iter().collect())
    }

    /// At least the order of the logarithm.
    pub fn log_above(&self) -> Order {
        self.logarithm(&[Scale::LogLog]).plus(&Order::one())
    }

    /// At most the order of the logarithm.
    pub fn log_below(&self) -> Order {
        self.unbounded_part().logarithm(&[])
    }

    pub fn is_within(&self, other: &Order) -> bool {
        other.0.iter().all(|limit| self.0.iter().any(|sum| is_within(sum, limit)))
    }

    /// Whether the ratio to `other` tends to 0, however the sizes grow.
    pub fn is_negligible_beside(&self, other: &Order) -> bool {
        let is_negligible =
            |sum: &[Term], limit: &[Term]| sum.iter().all(|term| limit.iter().any(|it| is_below(term, it)));
        other.0.iter().all(|limit| self.0.iter().any(|sum| is_negligible(sum, limit)))
    }

    /// `slowest` stands for `log(log(log(n)))`, which has no scale.
    fn logarithm(&self, slowest: &[Scale]) -> Order {
        let logs: [&[Scale]; 5] =
            [&[Scale::Linear, Scale::Log], &[Scale::Linear], &[Scale::Log], &[Scale::LogLog], slowest];
        self.map(|whole| rising(whole).map(|(atom, _, leading)| term(atom, logs[leading])).collect())
    }

    fn map(&self, change: impl Fn(&Term) -> Vec<Term>) -> Order {
        Order::reduced(self.0.iter().map(|sum| sum.iter().flat_map(&change).collect()))
    }

    fn paired(&self, other: &Order, join: impl Fn(&[Term], &[Term]) -> Vec<Term>) -> Order {
        let pairs = self.0.iter().flat_map(|left| other.0.iter().map(move |right| (left, right)));
        Order::reduced(pairs.map(|(left, right)| join(left, right)))
    }

    /// Keeps the greatest terms of each sum, and the least sums.
    fn reduced(sums: impl Iterator<Item = Vec<Term>>) -> Order {
        let sums = sums.map(|sum| maximal(sum.into_iter(), is_at_most));
        Order(maximal(sums, |sum, other| is_within(other, sum)))
    }
}

fn maximal<T>(items: impl Iterator<Item = T>, yields_to: impl Fn(&T, &T) -> bool) -> Vec<T> {
    let mut kept: Vec<T> = Vec::new();
    for item in items {
        if !kept.iter().any(|known| yields_to(&item, known)) {
            kept.retain(|known| !yields_to(known, &item));
            kept.push(item);
        }
    }
    kept
}

/// A product is at most the same product of its greatest atom, so `m*n` is within `m^2 + n^2`.
fn is_within(sum: &[Term], limit: &[Term]) -> bool {
    let is_covered = |term: &Term| limit.iter().any(|other| is_at_most(term, other));
    let all_in = |whole: &Term, atom: &Expr| {
        let mut merged = Term::new();
        rising(whole).for_each(|(_, rate, _)| multiply(&mut merged, atom, rate));
        merged
    };
    sum.iter().all(|term| {
        is_covered(term)
            || (rising(term).count() > 1 && rising(term).all(|(atom, ..)| is_covered(&all_in(term, atom))))
    })
}

fn is_at_most(left: &Term, right: &Term) -> bool {
    left.keys().chain(right.keys()).all(|atom| {
        let [left, right] = [left, right].map(|term| term.get(atom).copied().unwrap_or_default());
        left.iter().zip(right).find(|(x, y)| (*x - y).abs() > CLOSE).is_none_or(|(x, y)| *x < y)
    })
}

fn is_below(left: &Term, right: &Term) -> bool {
    is_at_most(left, right) && !is_at_most(right, left)
}

/// The factors that grow with their atom, each with the position of its leading scale.
fn rising(term: &Term) -> impl Iterator<Item = (&Expr, &Rate, usize)> {
    term.iter().filter_map(|(atom, rate)| {
        let leading = rate.iter().position(|exponent| exponent.abs() > CLOSE)?;
        (rate[leading] > 0.0).then_some((atom, rate, leading))
    })
}

fn term(atom: &Expr, scales: &[Scale]) -> Term {
    let mut rate = Rate::default();
    scales.iter().for_each(|scale| rate[*scale as usize] = 1.0);
    Term::from([(atom.clone(), rate)])
}

fn raised(term: &Term, exponent: f64) -> Term {
    term.iter().map(|(atom, rate)| (atom.clone(), rate.map(|known| known * exponent))).collect()
}

fn multiply(term: &mut Term, atom: &Expr, rate: &Rate) {
    term.entry(atom.clone()).or_default().iter_mut().zip(rate).for_each(|(known, added)| *known += added);
}
