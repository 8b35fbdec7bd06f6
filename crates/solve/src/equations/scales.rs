//! The functions beyond polynomials that the calls of a recurrence suggest for its bound.

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding};

use super::defined::{Axis, axes};
use super::group::{Group, distinct, is_formula};
use super::order::Order;
use super::probe::{Value, agree};
use super::rates::{Gauge, is_inner_sum};
use crate::prover::{float, round_up};

/// The most axes along which rates are measured.
const MAX_AXES: usize = 8;
/// A size at which rounding and shifts no longer show.
const HUGE: f64 = 1e12;

/// For each member, factors that the terms of its bound may have.
pub(super) type Scale = Vec<Vec<Expr>>;

/// What the calls say of the bound.
#[derive(Default)]
pub(super) struct Scales {
    /// Logarithms, which may multiply any term.
    pub logs: Vec<Scale>,
    /// Solutions of the recurrence without its toll: fractional powers, exponentials and factorials.
    pub leading: Vec<Scale>,
    /// Slower solutions of that kind, which an exact bound needs.
    pub minor: Vec<Scale>,
    /// No slower bound is worth trying.
    pub least: Order,
}

impl Scales {
    pub fn of(group: &Group, subtracts: bool) -> Scales {
        let mut scales = Scales::default();
        let mut axes = axes(group);
        axes.truncate(MAX_AXES);
        let exponents: Vec<f64> = axes.iter().filter_map(|axis| scales.dividing(group, axis)).collect();
        let exponent = exponents.into_iter().reduce(f64::min);
        let mut bases = Vec::new();
        if exponent.is_none() || subtracts {
            bases.extend(axes.iter().filter_map(|axis| scales.subtracting(group, axis, subtracts)));
        }
        let rate = bases.into_iter().reduce(f64::min).map_or(0.0, f64::ln);
        let degree = exponent.unwrap_or(0.0).max(toll_degree(group));
        scales.least =
            if rate > 0.0 { Order::new(0.99 * rate, 0.0, 0.0) } else { Order::new(0.0, degree - 1e-3, 0.0) };
        scales.irregular(group);
        scales
    }

    /// Adds what calls at a fraction of the measure suggest, and gives the exponent that they lead to.
    fn dividing(&mut self, group: &Group, axis: &Axis) -> Option<f64> {
        let gauge = Gauge::new(group, axis, HUGE);
        let ratios: Vec<f64> = gauge.steps().iter().map(|(caller, callee)| callee / caller).collect();
        (!ratios.is_empty() && ratios.iter().all(|ratio| *ratio < 1.0 + 1e-6)).then_some(())?;
        let largest = ratios.iter().copied().filter(|ratio| *ratio < 0.9999).fold(0.0, f64::max);
        if ratios.iter().all(|ratio| *ratio < 2e-4) && gauge.steps().iter().any(|(_, callee)| *callee > 20.0)
        {
            self.rooting(group, axis);
        }
        let exponents =
            (0..if axis.len() == 1 && group.members[0].function.parameters.len() > 1 { 3 } else { 1 })
                .map(|j| gauge.exponent(j));
        let exponents: Vec<f64> = exponents.flatten().collect();
        if largest > 1e-4 {
            let simple =
                (1..=1000).map(|below| round_up(largest - 1e-8, below)).find(|it| float(it) - largest < 1e-8);
            let ratio = simple.filter(|_| !group.has(&is_range) || ratios.iter().all(|it| *it < 0.9999));
            let base = RBig::ONE / ratio.unwrap_or(RBig::ONE / RBig::from(2));
            let shift = shift(group, axis, float(&base));
            let size = |measure: &Expr| (measure.clone() - Expr::int(shift)).tidy();
            let log = |measure: &Expr| match shift {
                1 if base.is_int() => Expr::Log(base.clone(), Rounding::Up, measure.clone().into()),
                _ => Expr::Log(base.clone(), Rounding::Down, size(measure).into()),
            };
            self.logs.push(along(group, axis, &log));
            for &p in exponents.iter().filter(|p| (*p - p.round()).abs() > 1e-6) {
                let root = |p: RBig| along(group, axis, &|measure| root(size(measure), &p));
                let (count, quarters) = (float(&base).powf(p), round_up(p - 1e-6, 12));
                self.leading.extend((float(&quarters) - p < 1e-6).then(|| root(quarters)));
                if (count - count.round()).abs() < 1e-5 {
                    self.leading.push(along(group, axis, &|measure| {
                        power(RBig::from(count.round() as u64), log(measure))
                    }));
                }
                self.leading.extend([round_up(p + 1e-4, 1000), round_up(p + 1e-2, 50)].map(root));
            }
        }
        exponents.into_iter().reduce(f64::min)
    }

    /// Adds what calls at a root of the measure suggest: they divide its logarithm.
    fn rooting(&mut self, group: &Group, axis: &Axis) {
        let axis: Axis = axis.iter().map(|measure| log2(measure.clone())).collect();
        let gauge = Gauge::new(group, &axis, 2_f64.powi(960));
        let largest = gauge.steps().iter().map(|(caller, callee)| callee / caller).fold(0.0, f64::max);
        let base = [3_u8, 4].into_iter().find(|&base| agree(largest * f64::from(base), 1.0)).unwrap_or(2);
        let log = |measure: &Expr| Expr::Log(base.into(), Rounding::Down, measure.clone().into());
        self.logs.push(along(group, &axis, &log));
        if let Some(p) = gauge.exponent(0).filter(|p| (*p - p.round()).abs() > 1e-6) {
            let count = round_up(f64::from(base).powf(p) - 1e-5, 100);
            self.leading.push(along(group, &axis, &|measure| power(count.clone(), log(measure))));
        }
    }

    /// Adds what calls a fixed way below the measure suggest, and gives the base that they lead to.
    fn subtracting(&mut self, group: &Group, axis: &Axis, subtracts: bool) -> Option<f64> {
        let start = 48.0
            + 2.0
                * group
                    .members
                    .iter()
                    .flat_map(|it| it.points.iter().flatten())
                    .fold(0.0, |a: f64, b| a.max(*b));
        let [gauge, further] = [start, 2.0 * start].map(|size| Gauge::new(group, axis, size));
        gauge.steps().iter().any(|(caller, callee)| callee < caller).then_some(())?;
        let exponential = |base: RBig| along(group, axis, &|measure| power(base.clone(), measure.clone()));
        let whole_roots =
            (2..=16_u8).filter(|&base| subtracts && agree(gauge.gain_at_base(base.into()), 1.0));
        let whole_roots: Vec<u8> = whole_roots.collect();
        self.minor.extend(whole_roots.iter().map(|&base| exponential(base.into())));
        let double_root = f64::from(whole_roots.last().copied().unwrap_or(1));
        let base = gauge.base(subtracts).map(|base| base.max(double_root));
        let later = base.and_then(|_| further.base(subtracts)).map(|later| later.max(double_root));
        match base.zip(later) {
            Some((base, later)) if later < 1.2 * base => {
                let ladder = [
                    (base - 1e-6, 1000),
                    (base * 1.005, 100),
                    (base * 1.05, 4),
                    (base * 1.2, 1),
                    (base + 1.5, 1),
                ];
                let ladder = distinct(ladder.map(|(least, denominator)| round_up(least, denominator)));
                self.leading.extend(
                    ladder.into_iter().filter(|it| base > 1.0001 && *it > RBig::ONE).map(exponential),
                );
                Some(if later > base * 0.999 { base } else { 1.0 })
            }
            _ if gauge.steps().iter().all(|(caller, callee)| callee < caller) => {
                self.beyond_exponential(group, axis, base.map(|base| base / start));
                None
            }
            _ => None,
        }
    }

    /// Adds what a coefficient that grows with the arguments suggests. It is about `slope` times the measure.
    fn beyond_exponential(&mut self, group: &Group, axis: &Axis, slope: Option<f64>) {
        let factorial = |measure: &Expr| Expr::Factorial(measure.clone().into());
        self.leading.push(along(group, axis, &factorial));
        self.leading.push(along(group, axis, &|measure| factorial(measure) * factorial(measure)));
        if let Some(slope) = slope.filter(|slope| (1.3..9.0).contains(slope)) {
            let base = RBig::from(slope.round().max(2.0) as u8);
            self.leading.push(along(group, axis, &|measure| {
                factorial(measure) * power(base.clone(), measure.clone())
            }));
        }
        let mut coefficients = Vec::new();
        for expr in group.members.iter().flat_map(|member| member.function.expressions()) {
            expr.walk(&mut |part| match part {
                Expr::Product(factors) if group.recurs(part) => {
                    coefficients.extend(factors.iter().filter(|it| is_formula(it)))
                }
                _ => {}
            });
        }
        for coefficient in distinct(coefficients).into_iter().filter(|_| group.members.len() == 1) {
            let measure = &axis[0];
            self.leading.push(vec![vec![match coefficient {
                Expr::Binary(Binary::Power, base, _) if matches!(**base, Expr::Number(_)) => {
                    let pairs = measure.clone() * (measure.clone() + Expr::int(1));
                    Expr::binary(
                        Binary::Power,
                        (**base).clone(),
                        Expr::binary(Binary::FloorDiv, pairs, Expr::int(2)),
                    )
                }
                Expr::Number(_) => continue,
                _ => Expr::binary(Binary::Power, coefficient.clone(), measure.clone()),
            }]]);
        }
    }

    /// Adds what calls in several variables suggest: logarithms of all, quotients, and counts of lattice paths.
    fn irregular(&mut self, group: &Group) {
        let [member] = &group.members[..] else { return };
        let parameters = member.parameters();
        let mut moves: Vec<Vec<Expr>> = Vec::new();
        for expr in member.function.expressions().into_iter().filter(|_| parameters.len() > 1) {
            expr.walk(&mut |part| match part {
                Expr::Call(_, arguments, _) if group.called(part).is_some() => {
                    moves.push(
                        arguments
                            .iter()
                            .zip(&parameters)
                            .map(|(new, old)| (old.clone() - new.clone()).tidy())
                            .collect(),
                    );
                }
                _ => {}
            });
        }
        for (drop, parameter) in moves.iter().flat_map(|drops| drops.iter().zip(&parameters)) {
            if parameters.contains(drop) && drop != parameter {
                self.leading.push(vec![vec![Expr::binary(
                    Binary::FloorDiv,
                    parameter.clone(),
                    drop.clone(),
                )]]);
            }
        }
        if moves.iter().flatten().any(|drop| !matches!(drop, Expr::Number(_))) {
            self.logs.push(vec![parameters.iter().cloned().map(log2).collect()]);
        }
        let measures = member.measures();
        let drops = |measure: &Expr| {
            let drop = |drops: &Vec<Expr>| {
                measure.substitute(&|name| {
                    Some(drops[parameters.iter().position(|it| *it == Expr::variable(name))?].clone())
                })
            };
            moves.iter().map(|it| drop(it).tidy()).collect::<Vec<_>>()
        };
        let with = |wanted: [i8; 2]| measures.iter().find(|measure| drops(measure) == wanted.map(Expr::int));
        if let (Some(a), Some(b)) = (with([1, 0]), with([0, 1])) {
            let [total, a, b] =
                [(a.clone() + b.clone()).tidy(), a.clone(), b.clone()].map(|it| Expr::Factorial(it.into()));
            self.leading.push(vec![vec![Expr::binary(Binary::FloorDiv, total, Expr::Product(vec![a, b]))]]);
        }
    }
}

/// The factor for each member at its measure. A sum has it at each argument that it passes on, too.
fn along(group: &Group, axis: &Axis, factor: &dyn Fn(&Expr) -> Expr) -> Scale {
    let measures = |at: usize| {
        let member = &group.members[at];
        if !is_inner_sum(group, at) {
            return vec![axis[at].clone()];
        }
        let mut measures: Vec<Expr> = member
            .parameters()
            .into_iter()
            .filter(|it| axis.contains(it))
            .skip_while(|it| *it == member.parameters()[0])
            .collect();
        for expr in member.function.expressions() {
            expr.walk(&mut |part| match (part, group.called(part)) {
                (Expr::Call(_, arguments, _), Some(callee)) if !is_inner_sum(group, callee) => {
                    let names = group.members[callee].parameters();
                    let argument = |name: &str| {
                        Some(arguments[names.iter().position(|it| *it == Expr::variable(name))?].clone())
                    };
                    measures.extend(Some(axis[callee].substitute(&argument).tidy()).filter(is_formula));
                }
                _ => {}
            });
        }
        distinct(measures)
    };
    (0..group.members.len()).map(|at| measures(at).iter().map(factor).collect()).collect()
}

/// The least `s` such that each dividing call takes the measure less `s` to at most `1 / base` of it.
fn shift(group: &Group, axis: &Axis, base: f64) -> u64 {
    let steps = (0..6).flat_map(|at| Gauge::new(group, axis, 100_000.0 + f64::from(2 * at)).steps());
    let shifts = steps
        .filter(|(caller, callee)| callee * base < caller * 1.01)
        .map(|(caller, callee)| (callee * base - caller) / (base - 1.0));
    (shifts.fold(0.0, f64::max) - 1e-6).ceil() as u64
}

/// A degree that the right sides reach even if the members are 0, rounded down to a half.
fn toll_degree(group: &Group) -> f64 {
    let toll = |at: usize, size: f64| {
        let points = group.members[at].large_points(size);
        points
            .iter()
            .filter_map(|point| group.step(at, point, &mut |_, _| Value::default()))
            .map(|it| it.plain)
            .fold(1.0, f64::max)
    };
    let members = (0..group.members.len()).filter(|&at| !is_inner_sum(group, at));
    let slopes =
        members.map(|at| (toll(at, HUGE) / toll(at, 1e6)).log(1e6)).filter(|slope| slope.is_finite());
    (2.0 * slopes.fold(0.0, f64::max) + 0.01).floor() / 2.0
}

fn is_range(expr: &Expr) -> bool {
    matches!(expr, Expr::Range { .. })
}

fn log2(operand: Expr) -> Expr {
    Expr::Log(2.into(), Rounding::Down, operand.into())
}

fn power(base: RBig, exponent: Expr) -> Expr {
    Expr::binary(Binary::Power, Expr::Number(base), exponent)
}

/// `floor(size^exponent)`.
fn root(size: Expr, exponent: &RBig) -> Expr {
    let raised = if exponent.numerator().is_one() {
        size
    } else {
        Expr::binary(Binary::Power, size, Expr::int(exponent.numerator().clone()))
    };
    Expr::Root(u32::try_from(exponent.denominator()).unwrap_or(u32::MAX), Rounding::Down, raised.into())
}
