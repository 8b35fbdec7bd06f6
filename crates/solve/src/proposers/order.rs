//! A rough order of growth, by which terms and candidates are sorted.

use recurra_recurrence::{Binary, Expr, Variable};

use crate::prover::float;

/// One whole in each part of an order: the degree of a size.
pub(crate) const LINEAR: i64 = 1_000_000;

/// What a logarithm of a logarithm counts as, in logarithms.
const NESTED_LOGARITHM: f64 = 1e-3;
/// The rates that stand for a factorial, and for `n^n`. Both exceed that of every base which is tried.
const FACTORIAL_RATE: f64 = 100.0;
const TOWER_RATE: f64 = 90.0;
/// The most that rounding an exponent up adds to a degree.
const ROUNDING: i64 = LINEAR / 500;
/// The most by which two computations of one part differ.
const ERROR: i64 = 10;

/// The growth `e^(exponential n) n^degree log(n)^logarithms` when every size is `n`. The first field decides first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Order {
    pub exponential: i64,
    pub degree: i64,
    pub logarithms: i64,
}

impl Order {
    /// The order given to a count of lattice paths. It is exponential, and is tried before any power.
    pub const PATHS: Order = Order { exponential: 1, degree: 0, logarithms: 0 };
    /// The order of a size.
    pub const SIZE: Order = Order { exponential: 0, degree: LINEAR, logarithms: 0 };

    pub fn new(rate: f64, degree: f64, logarithms: f64) -> Order {
        let [exponential, degree, logarithms] =
            [rate, degree, logarithms].map(|part| (part.clamp(-1e9, 1e9) * LINEAR as f64).round() as i64);
        Order { exponential, degree, logarithms }
    }

    /// The order of a formula. Variables that are not `sizes` count as constants.
    pub fn of(expr: &Expr, sizes: &[Variable]) -> Order {
        let of = |expr: &Expr| Order::of(expr, sizes);
        match expr {
            Expr::Variable(name) if sizes.iter().any(|size| size.name == *name) => Order::SIZE,
            Expr::Product(factors) => factors.iter().map(of).fold(Order::default(), Order::times),
            Expr::Log(_, _, operand) | Expr::Factorial(operand) if of(operand) == Order::default() => {
                Order::default()
            }
            Expr::Log(_, _, operand) => match of(operand) {
                Order { exponential: 1.., .. } => Order::SIZE,
                Order { degree: 1.., .. } => Order::new(0.0, 0.0, 1.0),
                _ => Order::new(0.0, 0.0, NESTED_LOGARITHM),
            },
            Expr::Root(degree, _, operand) => of(operand).raised(1.0 / f64::from(*degree)),
            Expr::Factorial(_) => Order::new(FACTORIAL_RATE, 0.0, 0.0),
            Expr::Binary(Binary::Power, base, exponent) => Order::of_power(base, exponent, sizes),
            Expr::Binary(Binary::FloorDiv, top, _) if matches!(**top, Expr::Factorial(_)) => Order::PATHS,
            // A quotient of sizes lies just below its dividend.
            Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, top, divisor) => {
                let (top, is_below) = (of(top), of(divisor) > Order::default());
                Order { logarithms: top.logarithms - i64::from(is_below && top.degree > 0), ..top }
            }
            Expr::Binary(Binary::Mod, _, divisor) => of(divisor),
            Expr::Binary(Binary::Monus, left, _) if of(left).degree > 0 => of(left),
            _ => expr.children().into_iter().map(of).max().unwrap_or_default(),
        }
    }

    fn of_power(base: &Expr, exponent: &Expr, sizes: &[Variable]) -> Order {
        let degree = Order::of(exponent, sizes).power();
        match (base, exponent) {
            (_, Expr::Number(exponent)) => Order::of(base, sizes).raised(float(exponent)),
            (Expr::Number(base), Expr::Log(other, _, operand)) => {
                Order::of(operand, sizes).raised(float(base).log(float(other)))
            }
            (Expr::Number(_), Expr::Sum(levels)) if let [first @ Expr::Log(..), _] = &levels[..] => {
                Order::of_power(base, first, sizes)
            }
            (Expr::Number(base), _) if degree <= 1.0 => {
                Order::new(float(base).ln() * slope(exponent, sizes), 0.0, 0.0)
            }
            _ => Order::new(TOWER_RATE * degree.powi(2), 0.0, 0.0),
        }
    }

    pub fn times(self, other: Order) -> Order {
        Order {
            exponential: self.exponential.saturating_add(other.exponential),
            degree: self.degree.saturating_add(other.degree),
            logarithms: self.logarithms.saturating_add(other.logarithms),
        }
    }

    pub fn is_exponential(self) -> bool {
        self.exponential > 0
    }

    pub fn is_fractional(self) -> bool {
        self.degree % LINEAR != 0
    }

    /// Whether the growth is polynomial, and differs from the other by no more than a rounded exponent does.
    pub fn rivals(self, other: Order) -> bool {
        !self.is_exponential()
            && (self.degree - other.degree).abs() <= ROUNDING
            && (self.logarithms - other.logarithms).abs() <= ERROR
    }

    /// The degree as a number.
    pub fn power(self) -> f64 {
        self.degree as f64 / LINEAR as f64
    }

    fn raised(self, exponent: f64) -> Order {
        let scaled = |part: i64| part as f64 / LINEAR as f64 * exponent;
        Order::new(scaled(self.exponential), scaled(self.degree), scaled(self.logarithms))
    }
}

/// The most that an exponent gains when each size moves by 1: 2 for `2n - m`, and 1 for `max(3 - i, 0)`.
fn slope(exponent: &Expr, sizes: &[Variable]) -> f64 {
    let of = |expr: &Expr| slope(expr, sizes);
    match exponent {
        Expr::Sum(parts) => parts.iter().map(|part| of(part).max(0.0)).sum(),
        Expr::Product(factors) if let [Expr::Number(times), rest] = &factors[..] => float(times) * of(rest),
        Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, top, by) if let Expr::Number(by) = &**by => {
            of(top) / float(by).max(1.0)
        }
        Expr::Binary(Binary::Monus, left, right) => {
            if of(left) > 0.0 {
                of(left)
            } else {
                of(right)
            }
        }
        Expr::Max(parts) => parts.iter().map(of).fold(0.0, f64::max),
        // `2^sqrt(n)` is above every power of `n`, and below every exponential.
        _ => match Order::of(exponent, sizes).power() {
            0.0 => 0.0,
            ..1.0 => NESTED_LOGARITHM,
            _ => 1.0,
        },
    }
}
