//! A rough order of growth, by which terms and bases are sorted.

use recurra_recurrence::{Binary, Expr, Variable};

use crate::prover::float;

/// The growth `e^(rate n) n^degree log(n)^logs` when every size is `n`, each part in millionths.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Order([i64; 3]);

impl Order {
    /// The order given to a count of lattice paths. It is exponential, and is tried before any power.
    pub const PATHS: Order = Order([1, 0, 0]);

    pub fn new(rate: f64, degree: f64, logs: f64) -> Order {
        Order([rate, degree, logs].map(|part| (part.clamp(-1e9, 1e9) * 1e6).round() as i64))
    }

    /// The order of a formula. Variables that are not `sizes` count as constants.
    pub fn of(expr: &Expr, sizes: &[Variable]) -> Order {
        let of = |expr: &Expr| Order::of(expr, sizes);
        match expr {
            Expr::Variable(name) => {
                Order::new(0.0, f64::from(sizes.iter().any(|size| size.name == *name)), 0.0)
            }
            Expr::Product(factors) => factors.iter().map(of).fold(Order::default(), Order::times),
            Expr::Log(_, _, operand) => Order::new(
                0.0,
                0.0,
                if of(operand).parts()[1] > 0.0 || of(operand).is_exponential() { 1.0 } else { 1e-3 },
            ),
            Expr::Root(degree, _, operand) => of(operand).raised(1.0 / f64::from(*degree)),
            Expr::Factorial(_) => Order::new(100.0, 0.0, 0.0),
            Expr::Binary(Binary::Power, base, exponent) => match (&**base, &**exponent) {
                (_, Expr::Number(exponent)) => of(base).raised(float(exponent)),
                (Expr::Number(base), Expr::Log(other, _, operand)) => {
                    of(operand).raised(float(base).log(float(other)))
                }
                (Expr::Number(base), _) if of(exponent).parts()[1] <= 1.0 => {
                    let at = |place: usize, size: f64| {
                        let point: Vec<f64> =
                            (0..sizes.len()).map(|at| if at == place { size } else { 0.0 }).collect();
                        super::probe::value(exponent, sizes, &point)
                    };
                    let slope: f64 = (0..sizes.len())
                        .map(|place| ((at(place, 1.2e7) - at(place, 0.0)) / 1.2e7).max(0.0))
                        .sum();
                    Order::new(float(base).ln() * slope, 0.0, 0.0)
                }
                _ => Order::new(90.0 * of(exponent).parts()[1].powi(2), 0.0, 0.0),
            },
            Expr::Binary(Binary::FloorDiv, top, _) if matches!(**top, Expr::Factorial(_)) => Order::PATHS,
            // A quotient of sizes lies below a size.
            Expr::Binary(Binary::FloorDiv, top, divisor) if of(divisor) > Order::default() => {
                of(top).raised(0.5)
            }
            Expr::Binary(Binary::Mod, _, divisor) => of(divisor),
            _ => expr.children().into_iter().map(of).max().unwrap_or_default(),
        }
    }

    pub fn times(self, other: Order) -> Order {
        Order([0, 1, 2].map(|at| self.0[at] + other.0[at]))
    }

    pub fn is_exponential(self) -> bool {
        self.0[0] > 0
    }

    /// Whether the growth is polynomial, and differs from the other by no more than a rounded exponent does.
    pub fn rivals(self, other: Order) -> bool {
        !self.is_exponential()
            && (self.0[1] - other.0[1]).abs() <= 2_000
            && (self.0[2] - other.0[2]).abs() <= 10
    }

    /// The degree, leaving out the rest.
    pub fn degree(self) -> f64 {
        self.parts()[1]
    }

    fn raised(self, exponent: f64) -> Order {
        let [rate, degree, logs] = self.parts().map(|part| part * exponent);
        Order::new(rate, degree, logs)
    }

    fn parts(self) -> [f64; 3] {
        self.0.map(|part| part as f64 / 1e6)
    }
}
