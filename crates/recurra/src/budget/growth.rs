//! Whether a bound grows no faster than a budget.
//!
//! Orders of growth cannot express a difference. So the sizes are divided into regions, in each of which a change
//! of variables removes one: `hi - lo` is `d` where `hi = lo + d`, and negative where `lo = hi + d + 1`.

use dashu_ratio::RBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Bound, Condition, Expr, Sort, Variable};

use super::estimate::Estimator;
use super::order::Order;

/// The most regions that are looked at.
const MAX_REGIONS: usize = 4096;
/// The most times that a region is divided, after each integer has a sign.
const MAX_DIVISIONS: usize = 6;

/// The question, over variables that range over all the naturals.
#[derive(Clone)]
struct Region {
    bound: Expr,
    budget: Expr,
    /// The variables that have no limit here.
    sizes: Vec<String>,
    /// The integers that have no sign yet.
    signed: Vec<String>,
    divisions: usize,
}

/// A constant, and a whole coefficient for each of some variables.
struct Linear {
    constant: RBig,
    terms: Vec<(RBig, String)>,
}

/// Whether `bound` is shown to be at most a constant times `budget`, or times 1 if that is more. Each size counts as
/// at least some constant. A variable that is not among `sizes` is a constant.
pub(super) fn grows_within(bound: &Bound, budget: &Expr, sizes: &[Variable]) -> bool {
    let bound = bound.pieces.iter().rfold(Expr::int(0), |later, piece| {
        Expr::If(piece.guard.clone().into(), piece.value.clone().into(), later.into())
    });
    let signed: Vec<String> = sizes
        .iter()
        .filter(|size| {
            size.sort == Sort::Integer && (bound.mentions(&size.name) || budget.mentions(&size.name))
        })
        .map(|size| size.name.clone())
        .collect();
    let (budget, sizes) = (magnitudes(budget, &signed), sizes.iter().map(|it| it.name.clone()).collect());
    let mut regions = vec![Region { bound, budget, sizes, signed, divisions: 0 }];
    for _ in 0..MAX_REGIONS {
        let Some(mut region) = regions.pop() else { return true };
        if let Some(name) = region.signed.pop() {
            let negative = -Expr::variable(&name) - Expr::int(1);
            regions.extend([region.with(&|it| (it == name).then(|| negative.clone())), region]);
        } else if !region.is_kept() {
            let Some(boundary) = region.boundary() else { return false };
            regions.extend([region.side(&boundary.opposite()), region.side(&boundary)]);
        }
    }
    false
}

/// An integer counts by its magnitude, as in the growths that are printed, unless the budget speaks of its sign.
fn magnitudes(budget: &Expr, signed: &[String]) -> Expr {
    let is_number = |part: &Expr| matches!(part, Expr::Number(_));
    let is_subtracted =
        |term: &Expr| term.terms().iter().any(|(sign, it)| *sign < RBig::ZERO && !is_number(it));
    match budget {
        Expr::Variable(name) if signed.contains(name) => Expr::Max(vec![budget.clone(), -budget.clone()]),
        Expr::Sum(terms) if terms.iter().any(is_subtracted) => budget.clone(),
        Expr::Max(parts) if parts.iter().any(is_number) => budget.clone(),
        Expr::If(..) => budget.clone(),
        _ => budget.map(&mut |part| magnitudes(part, signed)),
    }
}

impl Region {
    fn is_kept(&self) -> bool {
        // Rounding a whole term changes it by a constant, which the 1 that is added makes up for.
        let unrounded = |(coefficient, term): (RBig, Expr)| match term {
            Expr::Binary(Binary::FloorDiv, left, right) if coefficient > RBig::ZERO => {
                Expr::Number(coefficient) * Expr::Binary(Binary::CeilDiv, left, right)
            }
            term => Expr::Number(coefficient) * term,
        };
        let budget = Expr::Sum(self.resolved(&self.budget).terms().into_iter().map(unrounded).collect());
        let limit = self.estimator().estimate(&budget).lower_or_zero().plus(&Order::one());
        self.estimator().estimate(&self.resolved(&self.bound).tidy()).upper.is_within(&limit)
    }

    fn estimator(&self) -> Estimator<'_> {
        Estimator { sizes: &self.sizes }
    }

    /// The formula without the branches and operands that cannot count here.
    fn resolved(&self, expr: &Expr) -> Expr {
        let extremes = |parts: &[Expr], side: Comparison| {
            let mut kept: Vec<Expr> = Vec::new();
            for part in parts.iter().map(|part| self.resolved(part)) {
                if !kept.iter().any(|known| self.always(known, side, &part)) {
                    kept.retain(|known| !self.always(&part, side, known));
                    kept.push(part);
                }
            }
            kept
        };
        match expr {
            Expr::If(condition, yes, _) if self.holds(condition) => self.resolved(yes),
            Expr::If(condition, _, no) if self.holds(&condition.negated()) => self.resolved(no),
            Expr::Binary(Binary::Monus, left, right) => {
                self.resolved(&Expr::Max(vec![*left.clone() - *right.clone(), Expr::int(0)]))
            }
            Expr::Max(parts) => Expr::Max(extremes(parts, Comparison::Ge)),
            Expr::Min(parts) => Expr::Min(extremes(parts, Comparison::Le)),
            _ => expr.map(&mut |part| self.resolved(part)),
        }
    }

    /// Whether the signs of its terms show that a condition holds in all of the region.
    fn holds(&self, condition: &Condition) -> bool {
        match condition {
            Condition::All(parts) => parts.iter().all(|part| self.holds(part)),
            Condition::Any(parts) => parts.iter().any(|part| self.holds(part)),
            Condition::Compare(left, comparison, right) => {
                self.always(&self.resolved(left), *comparison, &self.resolved(right))
            }
        }
    }

    fn always(&self, left: &Expr, comparison: Comparison, right: &Expr) -> bool {
        let excess = || (left.clone() - right.clone()).tidy();
        let is_positive =
            |(coefficient, term): &(RBig, Expr)| *coefficient > RBig::ZERO && *term == Expr::int(1);
        match comparison {
            Comparison::Ge => self.estimator().estimate(&excess()).deficit.is_zero(),
            Comparison::Gt => {
                excess().terms().iter().any(is_positive) && self.always(left, Comparison::Ge, right)
            }
            Comparison::Le => self.always(right, Comparison::Ge, left),
            Comparison::Lt => self.always(right, Comparison::Gt, left),
            Comparison::Eq => excess() == Expr::int(0),
            Comparison::Ne => {
                self.always(left, Comparison::Gt, right) || self.always(right, Comparison::Gt, left)
            }
        }
    }

    /// A linear form of unknown sign on which the budget, or else the bound, depends.
    fn boundary(&self) -> Option<Linear> {
        let mut differences: Vec<Expr> = Vec::new();
        for whole in [&self.budget, &self.bound].into_iter().filter(|_| self.divisions < MAX_DIVISIONS) {
            whole.walk(&mut |part| match part {
                Expr::Sum(_) if self.linear(part).is_some_and(|form| form.has_both_signs()) => {
                    differences.push(part.clone());
                }
                Expr::Binary(Binary::Monus, left, right) => differences.push(*left.clone() - *right.clone()),
                Expr::Min(parts) => {
                    differences.extend(parts.windows(2).map(|it| it[0].clone() - it[1].clone()))
                }
                Expr::If(condition, ..) => {
                    for sides in condition.operands().chunks_exact(2) {
                        let difference = sides[0].clone() - sides[1].clone();
                        differences.extend([difference.clone(), -difference]);
                    }
                }
                _ => {}
            });
        }
        differences
            .iter()
            .filter_map(|it| self.linear(it))
            .find(|it| it.may_be_negative() && it.opposite().may_be_negative())
    }

    /// The formula as a linear form with a size in it, scaled to whole coefficients.
    fn linear(&self, expr: &Expr) -> Option<Linear> {
        let terms = self.resolved(expr).terms();
        let scale: RBig = terms.iter().fold(RBig::ONE, |scale, (it, _)| scale * it.denominator());
        let mut form = Linear { constant: RBig::ZERO, terms: Vec::new() };
        for (coefficient, term) in terms {
            match term {
                Expr::Number(_) => form.constant = coefficient * &scale,
                Expr::Variable(name) => form.terms.push((coefficient * &scale, name)),
                _ => return None,
            }
        }
        form.terms.iter().any(|(_, name)| self.sizes.contains(name)).then_some(form)
    }

    /// The part of the region where a form is at least 0. One of its sizes gives way to the form's value.
    fn side(&self, form: &Linear) -> Region {
        let sizes = || form.terms.iter().filter(|(_, name)| self.sizes.contains(name));
        let rising = sizes().find(|(coefficient, _)| *coefficient > RBig::ZERO);
        let Some((coefficient, pivot)) = rising.or(sizes().next()) else { return self.clone() };
        let others = form.terms.iter().filter(|(_, name)| name != pivot);
        let rest = others.fold(Expr::Number(form.constant.clone()), |sum, (coefficient, name)| {
            sum + Expr::Number(coefficient.clone()) * Expr::variable(name)
        });
        let solved = (Expr::Number(RBig::ONE / coefficient) * (Expr::variable(pivot) - rest)).tidy();
        let is_origin = form.constant.is_zero() && form.terms.iter().all(|(it, _)| *it < RBig::ZERO);
        let mut region = self.with(&|name| match is_origin {
            true => form.terms.iter().any(|(_, it)| it == name).then(|| Expr::int(0)),
            false => (name == pivot).then(|| solved.clone()),
        });
        // Where `5 - m - n >= 0`, neither size can grow.
        region.sizes.retain(|size| rising.is_some() || sizes().all(|(_, name)| name != size));
        region.divisions += 1;
        region
    }

    fn with(&self, value: &dyn Fn(&str) -> Option<Expr>) -> Region {
        Region { bound: self.bound.substitute(value), budget: self.budget.substitute(value), ..self.clone() }
    }
}

impl Linear {
    /// The form that is at least 0 exactly where this one is negative.
    fn opposite(&self) -> Linear {
        let terms = self.terms.iter().map(|(coefficient, name)| (-coefficient, name.clone())).collect();
        Linear { constant: -&self.constant - RBig::ONE, terms }
    }

    fn may_be_negative(&self) -> bool {
        self.constant < RBig::ZERO || self.terms.iter().any(|(coefficient, _)| *coefficient < RBig::ZERO)
    }

    fn has_both_signs(&self) -> bool {
        self.terms.windows(2).any(|pair| pair[0].0.sign() != pair[1].0.sign())
    }
}
