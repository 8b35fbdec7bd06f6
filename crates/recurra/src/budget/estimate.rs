//! Encloses a formula over the naturals between two orders of growth.
//!
//! A bound is read from above and a budget from below. What has no rule is infinite above and unknown below.

use dashu_int::UBig;
use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding};

use super::order::{Order, Scale};

/// An order of more terms than this is given up.
const MAX_TERMS: usize = 128;
/// Past this, in a numerator or a denominator, a base or an exponent is too fine for the floats of an [`Order`].
const MAX_PRECISION: u32 = 1_000_000;

/// What is known of a formula, up to constant factors.
#[derive(Clone, Debug)]
pub(super) struct Estimate {
    /// It is at least this where every size is large; `None` if it may be negative there.
    pub lower: Option<Order>,
    /// It is at most this everywhere, with small sizes counted as large ones.
    pub upper: Order,
    /// Likewise, minus the formula is at most this.
    pub deficit: Order,
}

/// Reads tidy formulas whose variables are naturals.
pub(super) struct Estimator<'a> {
    /// The variables that grow. The others are constants.
    pub sizes: &'a [String],
}

impl Estimator<'_> {
    pub fn estimate(&self, expr: &Expr) -> Estimate {
        match expr {
            Expr::Number(value) if value.is_zero() => Estimate::exactly(Order::zero()),
            Expr::Number(value) if *value < RBig::ZERO => Estimate::exactly(Order::one()).negated(),
            _ if self.is_size(expr) => Estimate::exactly(Order::of(expr, Scale::Linear)),
            Expr::Number(_) | Expr::Variable(_) => Estimate::exactly(Order::one()),
            Expr::Sum(terms) => self.sum(terms),
            Expr::Product(factors) if !factors.is_empty() => self.fold(factors, Estimate::times),
            Expr::Max(parts) => self.fold(parts, Estimate::greatest),
            Expr::Min(parts) => self.fold(parts, Estimate::least),
            Expr::If(_, yes, no) => self.estimate(yes).either(&self.estimate(no)),
            Expr::Binary(Binary::FloorDiv, left, right) => self.quotient(left, right, Rounding::Down),
            Expr::Binary(Binary::CeilDiv, left, right) => self.quotient(left, right, Rounding::Up),
            Expr::Binary(Binary::Mod, _, divisor) => self.estimate(divisor).either(&Estimate::zero()),
            Expr::Binary(Binary::Power, base, exponent) => {
                self.power(base, exponent).unwrap_or_else(Estimate::unknown)
            }
            Expr::Root(degree, _, operand) => {
                let (operand, exponent) = (self.estimate(operand), 1.0 / f64::from(*degree));
                let lower = operand.lower_or_zero().raised(exponent).unbounded_part();
                Estimate::between(lower, rounded_up(operand.upper.raised(exponent)))
            }
            Expr::Log(_, _, operand) => {
                let operand = self.estimate(operand);
                Estimate::between(operand.lower_or_zero().log_below(), operand.upper.log_above())
            }
            Expr::Factorial(operand) => self.factorial(expr, operand),
            _ => Estimate::unknown(),
        }
        .limited()
    }

    fn fold(&self, parts: &[Expr], join: fn(&Estimate, &Estimate) -> Estimate) -> Estimate {
        let estimates = parts.iter().map(|part| self.estimate(part));
        estimates.reduce(|all, next| join(&all, &next).limited()).unwrap_or_else(Estimate::zero)
    }

    /// What is taken away must vanish beside what is added: `n^2 - 5n` is at least `n^2`, and `n - m` is unknown.
    fn sum(&self, terms: &[Expr]) -> Estimate {
        let (mut total, mut taken) = (Estimate::zero(), Vec::new());
        for term in terms.iter().map(|term| self.estimate(term)) {
            taken.extend(term.lower.is_none().then(|| term.deficit.clone()));
            let (lower, deficit) = (total.greatest(&term).lower, total.deficit.plus(&term.deficit));
            total = Estimate { lower, upper: total.upper.plus(&term.upper), deficit }.limited();
        }
        total.lower = total.lower.filter(|lower| taken.iter().all(|it| it.is_negligible_beside(lower)));
        total
    }

    fn quotient(&self, left: &Expr, right: &Expr, rounding: Rounding) -> Estimate {
        let (dividend, divisor) = (self.estimate(left), self.estimate(right));
        let inverse = match &divisor.lower {
            Some(lower) if self.is_steady(right) => lower.reciprocal(),
            _ if may_be_tiny(right) => Order::INFINITE,
            _ => Order::one(),
        };
        if !divisor.deficit.is_zero() {
            let upper = rounded_up(dividend.upper.plus(&dividend.deficit).times(&inverse));
            return Estimate { lower: None, deficit: upper.clone(), upper };
        }
        let lower = dividend.lower.map(|lower| match lower.times(&divisor.upper.reciprocal()) {
            _ if divisor.lower_or_zero().is_zero() => Order::zero(),
            exact if rounding == Rounding::Up => exact,
            exact => exact.unbounded_part(),
        });
        let [upper, deficit] = [dividend.upper, dividend.deficit].map(|it| rounded_up(it.times(&inverse)));
        Estimate { lower, upper, deficit }
    }

    /// Whether a divisor, where it is not 0, keeps to its lower order at small sizes too. `m*n + 1` does not.
    fn is_steady(&self, divisor: &Expr) -> bool {
        let is_linear = |(coefficient, term): &(RBig, Expr)| {
            *coefficient > RBig::ZERO && (self.is_size(term) || matches!(term, Expr::Number(_)))
        };
        match divisor {
            Expr::Product(factors) => factors.iter().all(|factor| self.is_steady(factor)),
            Expr::Log(_, _, operand) | Expr::Root(_, _, operand) | Expr::Factorial(operand) => {
                self.is_size(operand)
            }
            Expr::Binary(Binary::Power, base, exponent) => {
                self.is_steady(base) && matches!(**exponent, Expr::Number(_))
            }
            _ => divisor.terms().iter().all(is_linear),
        }
    }

    fn power(&self, base: &Expr, exponent: &Expr) -> Option<Estimate> {
        let of_base = self.estimate(base);
        match (base, exponent) {
            (_, Expr::Number(count)) if count.is_int() && *count > RBig::ZERO => {
                let count = float(count)?;
                let [upper, deficit] = [of_base.upper, of_base.deficit].map(|order| order.raised(count));
                let lower = of_base.lower.map(|lower| lower.raised(count));
                Some(match count % 2.0 == 0.0 {
                    true => Estimate::between(lower.unwrap_or_else(Order::zero), upper.plus(&deficit)),
                    false => Estimate { lower, upper, deficit },
                })
            }
            (_, Expr::Number(_)) => None,
            (Expr::Number(base), _) if *base > RBig::ZERO => self.exponential(float(base)?.log2(), exponent),
            _ if of_base.deficit.is_zero() => {
                let of_exponent = self.estimate(exponent);
                if of_base.is_bounded() && of_exponent.is_bounded() {
                    return Some(Estimate::between(Order::zero(), Order::one()));
                }
                let [lower_base, lower_exponent] = [&of_base, &of_exponent].map(Estimate::lower_or_zero);
                if lower_base.is_zero() || lower_exponent.is_zero() {
                    return None;
                }
                let atom = Expr::binary(Binary::Power, base.clone(), exponent.clone());
                let mut estimate = Estimate::exactly(Order::of(&atom, Scale::Linear));
                if lower_base.is_unbounded() {
                    // From a base of 2 and an exponent of 1 on, `b^e >= b * 2^(e - 1)`.
                    let doubling = self.exponential(1.0, exponent)?.lower_or_zero();
                    estimate.lower = Some(estimate.upper.plus(&lower_base.times(&doubling)));
                }
                Some(estimate)
            }
            _ => None,
        }
    }

    /// `2^(bits * exponent)`.
    fn exponential(&self, bits: f64, exponent: &Expr) -> Option<Estimate> {
        let mut product = Estimate::exactly(Order::one());
        for (coefficient, term) in exponent.terms() {
            if matches!(term, Expr::Number(_)) || bits == 0.0 {
                continue;
            }
            let bits = bits * float(&coefficient)?;
            let mut factor = self.exponential_of_term(bits.abs(), &term)?;
            if bits < 0.0 {
                let upper = match self.estimate(&term).deficit.is_zero() {
                    _ if self.is_size(&term) => factor.upper.reciprocal(),
                    true => Order::one(),
                    false => Order::INFINITE,
                };
                factor = Estimate::between(factor.upper.reciprocal(), upper);
            }
            product = product.times(&factor).limited();
        }
        Some(product)
    }

    /// The same, for positive `bits` and one term.
    fn exponential_of_term(&self, bits: f64, term: &Expr) -> Option<Estimate> {
        let each = |parts: &[Expr], join: fn(&Estimate, &Estimate) -> Estimate| {
            let powers: Option<Vec<Estimate>> = parts.iter().map(|it| self.exponential(bits, it)).collect();
            powers?.into_iter().reduce(|all, next| join(&all, &next).limited())
        };
        match term {
            _ if self.is_size(term) => {
                Some(Estimate::exactly(Order::of(term, Scale::Exponential).raised(bits)))
            }
            Expr::Max(parts) => each(parts, Estimate::greatest),
            Expr::Min(parts) => each(parts, Estimate::least),
            Expr::Log(base, _, operand) => {
                let (operand, exponent) = (self.estimate(operand), bits / float(base)?.log2());
                let power = |order: &Order| order.raised(exponent).plus(&Order::one());
                Some(Estimate::between(power(&operand.lower_or_zero()), power(&operand.upper)))
            }
            Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, right)
                if let Expr::Number(divisor) = &**right
                    && !divisor.is_zero() =>
            {
                self.exponential(bits / float(divisor)?, left)
            }
            _ => match self.estimate(term) {
                of_term if of_term.is_bounded() => Some(Estimate::exactly(Order::one())),
                of_term if of_term.lower_or_zero().is_unbounded() => {
                    let atom = Expr::binary(Binary::Power, Expr::int(2), term.clone());
                    let upper = Order::of(&atom, Scale::Linear).raised(bits);
                    Some(Estimate::between(upper.plus(&of_term.lower_or_zero()), upper))
                }
                _ => None,
            },
        }
    }

    /// `(n + k)!` is `n! * n^k`.
    fn factorial(&self, whole: &Expr, operand: &Expr) -> Estimate {
        let of_operand = self.estimate(operand);
        let shifted = |size: &Expr| {
            let Expr::Number(offset) = (operand.clone() - size.clone()).tidy() else { return None };
            let power = Order::of(size, Scale::Linear).raised(float(&offset)?.abs());
            let power = if offset < RBig::ZERO { power.reciprocal() } else { power };
            Some(Order::of(size, Scale::Factorial).times(&power))
        };
        match self.sizes.iter().find_map(|size| shifted(&Expr::variable(size))) {
            Some(order) => Estimate::exactly(order),
            None if of_operand.is_bounded() => Estimate::exactly(Order::one()),
            None if of_operand.lower_or_zero().is_unbounded() => {
                let upper = Order::of(whole, Scale::Linear);
                let doubling =
                    self.exponential(1.0, operand).map_or_else(Order::zero, |it| it.lower_or_zero());
                Estimate::between(upper.plus(&doubling), upper)
            }
            None => Estimate::between(Order::zero(), Order::INFINITE),
        }
    }

    fn is_size(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Variable(name) if self.sizes.contains(name))
    }
}

impl Estimate {
    pub fn lower_or_zero(&self) -> Order {
        self.lower.clone().unwrap_or_else(Order::zero)
    }

    /// A formula that is never negative.
    fn between(lower: Order, upper: Order) -> Estimate {
        Estimate { lower: Some(lower), upper, deficit: Order::zero() }
    }

    fn exactly(order: Order) -> Estimate {
        Estimate::between(order.clone(), order)
    }

    fn zero() -> Estimate {
        Estimate::exactly(Order::zero())
    }

    fn unknown() -> Estimate {
        Estimate { lower: None, upper: Order::INFINITE, deficit: Order::INFINITE }
    }

    fn is_bounded(&self) -> bool {
        self.upper.is_within(&Order::one()) && self.deficit.is_within(&Order::one())
    }

    fn negated(self) -> Estimate {
        Estimate { lower: None, upper: self.deficit, deficit: self.upper }
    }

    fn times(&self, other: &Estimate) -> Estimate {
        Estimate {
            lower: self.lower.as_ref().zip(other.lower.as_ref()).map(|(left, right)| left.times(right)),
            upper: self.upper.times(&other.upper).plus(&self.deficit.times(&other.deficit)),
            deficit: self.upper.times(&other.deficit).plus(&self.deficit.times(&other.upper)),
        }
    }

    fn greatest(&self, other: &Estimate) -> Estimate {
        Estimate {
            lower: self.lower.iter().chain(&other.lower).cloned().reduce(|left, right| left.plus(&right)),
            upper: self.upper.plus(&other.upper),
            deficit: self.deficit.least(&other.deficit),
        }
    }

    fn least(&self, other: &Estimate) -> Estimate {
        Estimate { upper: self.upper.least(&other.upper), ..self.either(other) }
    }

    /// One of the two, or anything between them.
    fn either(&self, other: &Estimate) -> Estimate {
        Estimate {
            lower: self.lower.as_ref().zip(other.lower.as_ref()).map(|(left, right)| left.least(right)),
            upper: self.upper.plus(&other.upper),
            deficit: self.deficit.plus(&other.deficit),
        }
    }

    fn limited(self) -> Estimate {
        let or = |order: Order, coarser: Order| if order.length() > MAX_TERMS { coarser } else { order };
        let lower = self.lower.or_else(|| self.deficit.is_zero().then(Order::zero));
        Estimate {
            lower: lower.map(|lower| or(lower, Order::zero())),
            upper: or(self.upper, Order::INFINITE),
            deficit: or(self.deficit, Order::INFINITE),
        }
    }
}

fn rounded_up(order: Order) -> Order {
    if order.is_zero() { order } else { order.plus(&Order::one()) }
}

/// Whether a formula can come ever closer to 0 without being 0, as `0.5^n` does.
fn may_be_tiny(expr: &Expr) -> bool {
    let mut fractions = false;
    expr.walk(&mut |part| {
        if let Expr::Binary(Binary::Power, base, _) = part {
            base.walk(&mut |inner| fractions |= matches!(inner, Expr::Number(value) if !value.is_int()));
        }
    });
    fractions
}

fn float(value: &RBig) -> Option<f64> {
    let limit = UBig::from(MAX_PRECISION);
    (value.numerator().clone().into_parts().1 <= limit && *value.denominator() <= limit)
        .then(|| value.to_f64().value())
}
