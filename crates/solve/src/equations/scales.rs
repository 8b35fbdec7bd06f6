//! The functions beyond polynomials that the calls of a recurrence suggest for its bound.

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding};

use super::defined::{Axis, axes};
use super::group::{Group, contains, distinct, is_formula};
use super::order::Order;
use super::probe::{Value, agree};
use super::rates::Gauge;
use crate::prover::{float, round_up};

/// The most axes along which rates are measured.
const MAX_AXES: usize = 8;
/// A size at which rounding and shifts no longer show.
const HUGE: f64 = 1e12;
/// A first recursive call beyond this size shifts the exponents.
const LATE: f64 = 20.0;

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
    /// Powers of a logarithm, which make up for its steps in a sum.
    pub stairs: Vec<Scale>,
    /// Whether a leading factor may be no faster than the toll, so that sizes may have to multiply it.
    pub resonant: bool,
    /// No slower bound is worth trying.
    pub least: Order,
}

impl Scales {
    pub fn of(group: &Group, subtracts: bool) -> Scales {
        let mut scales = Scales::default();
        let mut axes = axes(group);
        axes.truncate(MAX_AXES);
        let toll = toll_degree(group);
        let exponent = axes.iter().filter_map(|axis| scales.dividing(group, axis, toll)).reduce(f64::min);
        let several = group.members[0].varying.len() > 1;
        let mut rate = 0.0;
        if (exponent.is_none() || subtracts || several) && !group.has(&|expr| has_unknown_factor(group, expr))
        {
            let base =
                axes.iter().filter_map(|axis| scales.subtracting(group, axis, subtracts)).reduce(f64::min);
            rate = base.filter(|_| exponent.is_none() || subtracts).map_or(0.0, f64::ln);
        }
        let degree = exponent.unwrap_or(0.0).max(toll);
        scales.least =
            if rate > 0.0 { Order::new(0.99 * rate, 0.0, 0.0) } else { Order::new(0.0, degree - 1e-3, 0.0) };
        scales.irregular(group);
        if let Some(axis) = axes.first() {
            scales.averaging(group, axis);
            scales.multiplying(group, axis);
        }
        scales
    }

    /// Adds what calls at a fraction of the measure suggest, and gives the exponent that they lead to.
    fn dividing(&mut self, group: &Group, axis: &Axis, toll: f64) -> Option<f64> {
        let gauge = Gauge::new(group, axis, HUGE);
        let ratios: Vec<f64> = gauge.steps().iter().map(|(caller, callee)| callee / caller).collect();
        (!ratios.is_empty() && ratios.iter().all(|ratio| *ratio < 1.0 + 1e-6)).then_some(())?;
        let largest = ratios.iter().copied().filter(|ratio| *ratio < 0.9999).fold(0.0, f64::max);
        if ratios.iter().all(|ratio| *ratio < 2e-4) && gauge.steps().iter().any(|(_, callee)| *callee > 20.0)
        {
            self.rooting(group, axis);
            return Some(0.0);
        }
        let exponents = (0..if axis.len() == 1 && group.members[0].varying.len() > 1 { 3 } else { 1 })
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
            let is_whole = |value: f64| (value - value.round()).abs() < 1e-5;
            let in_step = ratios.iter().all(|ratio| is_whole(ratio.log(float(&base))));
            // The levels of the recursion count from the least size that makes a call, which a power may miss.
            let unit = first_call(group, axis).map(|first| first - shift as f64);
            let unit = unit
                .filter(|unit| base.is_int() && *unit > 1.0 && !is_whole(unit.log(float(&base))))
                .map(|it| it as u64);
            // A toll that grows faster hides these solutions, and one that grows as fast takes a logarithm.
            let shows = |p: f64| p > toll + 1e-6 || (p > toll - 1e-6 && !is_whole(p));
            for &p in exponents.iter().filter(|p| shows(**p) || (exponents.len() > 1 && **p > 1e-6)) {
                let root = |p: RBig| along(group, axis, &|measure| root(size(measure), &p));
                let stairs = |count: RBig| along(group, axis, &|measure| power(count.clone(), log(measure)));
                let (count, twelfths) = (float(&base).powf(p), round_up(p - 1e-6, 12));
                self.leading.extend((float(&twelfths) - p < 1e-6 && !is_whole(p)).then(|| root(twelfths)));
                self.leading
                    .extend((in_step || is_whole(count)).then(|| stairs(round_up(count - 1e-5, 1000))));
                if let Some(unit) = unit.filter(|_| in_step && is_whole(count)) {
                    let levels = |measure: &Expr| match log(measure) {
                        Expr::Log(base, Rounding::Up, size) => Expr::Log(
                            base,
                            Rounding::Up,
                            Expr::binary(Binary::CeilDiv, *size, Expr::int(unit)).into(),
                        ),
                        down => down
                            .map(&mut |size| Expr::binary(Binary::FloorDiv, size.clone(), Expr::int(unit))),
                    };
                    self.leading.push(along(group, axis, &|measure| {
                        power(round_up(count - 1e-5, 1), levels(measure))
                    }));
                }
                if !is_whole(p) {
                    let fine = (!in_step || !base.is_int()).then(|| round_up(p + 1e-4, 1000));
                    self.leading.extend(fine.into_iter().chain([round_up(p + 1e-2, 50)]).map(root));
                }
            }
        }
        exponents.into_iter().reduce(f64::min)
    }

    /// Adds what calls at a root of the measure suggest: they divide its logarithm.
    fn rooting(&mut self, group: &Group, axis: &Axis) {
        let plain: Axis = axis.iter().map(|measure| log2(measure.clone())).collect();
        let gauge = Gauge::new(group, &plain, 2_f64.powi(960));
        let largest = gauge.steps().iter().map(|(caller, callee)| callee / caller).fold(0.0, f64::max);
        let base = [3_u8, 4].into_iter().find(|&base| agree(largest * f64::from(base), 1.0)).unwrap_or(2);
        // A root that is rounded up takes `n` to `root(n - 1) + 1`.
        let shift = u8::from(group.has(&|expr| matches!(expr, Expr::Root(_, Rounding::Up, _))));
        let axis: Axis =
            axis.iter().map(|measure| log2((measure.clone() - Expr::int(shift)).tidy())).collect();
        let log = |measure: &Expr| Expr::Log(base.into(), Rounding::Down, measure.clone().into());
        self.logs.push(along(group, &axis, &log));
        match gauge.exponent(0).filter(|p| *p < 8.0) {
            Some(p) if (p - p.round()).abs() > 1e-6 => {
                let count = round_up(f64::from(base).powf(p) - 1e-5, 100);
                self.leading.push(along(group, &axis, &|measure| power(count.clone(), log(measure))));
            }
            Some(p) => self.minor.extend((1..=p.round() as u8).map(|degree| {
                along(group, &axis, &|measure| {
                    Expr::binary(Binary::Power, measure.clone(), Expr::int(degree)).tidy()
                })
            })),
            None => {}
        }
    }

    /// Adds what an average over smaller arguments suggests, as in quicksort's expected cost.
    fn averaging(&mut self, group: &Group, axis: &Axis) {
        let is_average = |expr: &Expr| matches!(expr, Expr::Binary(Binary::FloorDiv, total, count) if group.recurs(total) && !matches!(**count, Expr::Number(_)));
        if group.members.iter().any(|member| member.is_sum()) && group.has(&is_average) {
            self.logs.push(along(group, axis, &|measure| log2(measure.clone())));
            for count in [2, 4] {
                let mut stairs = along(group, axis, &|measure| power(count.into(), log2(measure.clone())));
                stairs
                    .iter_mut()
                    .zip(&group.members)
                    .filter(|(_, it)| !it.is_sum())
                    .for_each(|(it, _)| it.clear());
                self.stairs.push(stairs);
            }
        }
    }

    /// Adds what calls a fixed way below the measure suggest, and gives the base that they lead to.
    fn subtracting(&mut self, group: &Group, axis: &Axis, subtracts: bool) -> Option<f64> {
        let start = 48.0 + 2.0 * group.members.iter().map(|member| member.reach()).fold(0.0, f64::max);
        let [gauge, further] = [start, 2.0 * start].map(|size| Gauge::new(group, axis, size));
        gauge.steps().iter().any(|(caller, callee)| callee < caller).then_some(())?;
        // A recursion that starts late is measured from there, which keeps the coefficient near 1.
        let offset = Expr::int(first_call(group, axis).filter(|first| *first > LATE).unwrap_or(0.0) as u64);
        let exponential = |base: RBig| {
            along(group, axis, &|measure| power(base.clone(), (measure.clone() - offset.clone()).tidy()))
        };
        let whole_roots = (2..=16_u8).filter(|&base| agree(gauge.gain_at_base(base.into()), 1.0));
        let whole_roots: Vec<u8> = whole_roots.collect();
        self.minor.extend(whole_roots.iter().map(|&base| exponential(base.into())));
        self.minor.extend(subtracts.then(|| {
            along(group, axis, &|measure| Expr::binary(Binary::Mod, measure.clone(), Expr::int(2)))
        }));
        let double_root = f64::from(whole_roots.last().copied().unwrap_or(1));
        let base = gauge.base(subtracts, 0).map(|base| base.max(double_root));
        let later = base.and_then(|_| further.base(subtracts, 0)).map(|later| later.max(double_root));
        match base.zip(later) {
            Some((base, later)) if later < 1.2 * base => {
                let ladder = [
                    (base - 1e-6, 1000),
                    (base + 1e-3, 1000),
                    (base * 1.005, 100),
                    (base * 1.05, 4),
                    (base * 1.2, 1),
                    (base + 1.5, 1),
                ];
                let ladder = distinct(ladder.map(|(least, denominator)| round_up(least, denominator)));
                self.leading.extend(
                    ladder.into_iter().filter(|it| base > 1.0001 && *it > RBig::ONE).map(exponential),
                );
                // Another argument that is multiplied at each call makes a base of its own.
                for degree in (1..=2).filter(|_| axis.len() == 1 && group.members[0].varying.len() > 1) {
                    let [faster, later] = [&gauge, &further].map(|it| it.base(false, degree).unwrap_or(0.0));
                    let is_steady = faster > base * 1.2 && (later / faster - 1.0).abs() < 0.05;
                    self.leading.extend(
                        is_steady
                            .then(|| exponential(faster.round().max(2.0).try_into().unwrap_or_default())),
                    );
                }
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
    }

    /// Adds what a coefficient that is not a number suggests: its product over all the steps.
    fn multiplying(&mut self, group: &Group, axis: &Axis) {
        let ([member], [measure]) = (&group.members[..], &axis[..]) else { return };
        let mut coefficients = Vec::new();
        for expr in member.function.expressions() {
            expr.walk(&mut |part| match part {
                Expr::Product(factors) if group.recurs(part) => coefficients
                    .extend(factors.iter().filter(|it| is_formula(it) && !matches!(it, Expr::Number(_)))),
                _ => {}
            });
        }
        for coefficient in distinct(coefficients) {
            let raised = |base: Expr, exponent: Expr| Expr::binary(Binary::Power, base, exponent);
            let factor = match (coefficient, (coefficient.clone() - measure.clone()).tidy()) {
                (Expr::Binary(Binary::Power, base, _), _) if matches!(**base, Expr::Number(_)) => {
                    let pairs = measure.clone() * (measure.clone() + Expr::int(1));
                    Some(raised((**base).clone(), Expr::binary(Binary::FloorDiv, pairs, Expr::int(2))))
                }
                (_, Expr::Number(shift)) if shift > RBig::ZERO => {
                    Some(Expr::Factorial(coefficient.tidy().into()))
                }
                _ if contains(coefficient, &|part| part == measure) => None,
                _ => Some(raised(Expr::Max(vec![coefficient.clone(), Expr::int(1)]), measure.clone())),
            };
            self.resonant = true;
            self.leading.extend(factor.map(|factor| vec![vec![factor]]));
        }
    }

    /// Adds what calls in several variables suggest: logarithms of all, quotients, and counts of lattice paths.
    fn irregular(&mut self, group: &Group) {
        let [member] = &group.members[..] else { return };
        let parameters = member.parameters();
        let mut moves: Vec<Vec<Expr>> = Vec::new();
        for expr in member.function.expressions().into_iter().filter(|_| member.varying.len() > 1) {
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
            self.logs.push(vec![member.sizes().into_iter().map(log2).collect()]);
            self.logs.push(vec![member.sizes().into_iter().map(|size| log2(size + Expr::int(1))).collect()]);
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
        // Two measures span a lattice if some call steps down each alone, and no call steps further in either.
        let spans = |(a, b): &(&Expr, &Expr)| {
            let steps: Vec<[Expr; 2]> = drops(a).into_iter().zip(drops(b)).map(<[Expr; 2]>::from).collect();
            let allowed = [[1, 0], [0, 1], [1, 1]].map(|step: [u8; 2]| step.map(Expr::int));
            allowed[..2].iter().all(|step| steps.contains(step))
                && steps.iter().all(|step| allowed.contains(step))
        };
        if let Some((a, b)) = measures.iter().flat_map(|a| measures.iter().map(move |b| (a, b))).find(spans) {
            let natural = |size: &Expr| {
                if parameters.contains(size) {
                    size.clone()
                } else {
                    Expr::Max(vec![size.clone(), Expr::int(0)])
                }
            };
            let (a, b) = (natural(a), natural(b));
            let [total, a, b] = [(a.clone() + b.clone()).tidy(), a, b].map(|it| Expr::Factorial(it.into()));
            self.leading.push(vec![vec![Expr::binary(Binary::FloorDiv, total, Expr::Product(vec![a, b]))]]);
        }
    }
}

/// The factor for each member at its measure. A sum has it at each argument that it passes on, too.
fn along(group: &Group, axis: &Axis, factor: &dyn Fn(&Expr) -> Expr) -> Scale {
    let measures = |at: usize| {
        let member = &group.members[at];
        if !group.is_inner_sum(&group.members[at]) {
            return vec![axis[at].clone()];
        }
        let mut measures: Vec<Expr> = member
            .sizes()
            .into_iter()
            .filter(|it| axis.contains(it))
            .skip_while(|it| *it == member.parameters()[0])
            .collect();
        for expr in member.function.expressions() {
            expr.walk(&mut |part| match (part, group.called(part)) {
                (Expr::Call(_, arguments, _), Some(callee))
                    if !group.is_inner_sum(&group.members[callee]) =>
                {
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

/// The least measure of a small point at which a lone member calls itself.
fn first_call(group: &Group, axis: &Axis) -> Option<f64> {
    let [member] = &group.members[..] else { return None };
    member
        .points
        .iter()
        .filter(|point| group.recurs_at(0, point))
        .map(|point| member.value(&axis[0], point))
        .reduce(f64::min)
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
    let members = (0..group.members.len()).filter(|&at| !group.is_inner_sum(&group.members[at]));
    let slopes =
        members.map(|at| (toll(at, HUGE) / toll(at, 1e6)).log(1e6)).filter(|slope| slope.is_finite());
    (2.0 * slopes.fold(0.0, f64::max) + 0.01).floor() / 2.0
}

/// Whether an expression is a recursive call times an unknown constant, so that no number is its base.
fn has_unknown_factor(group: &Group, expr: &Expr) -> bool {
    let is_unknown = |factor: &Expr| {
        matches!(factor, Expr::Variable(_))
            && !group.members.iter().any(|member| member.varying.iter().any(|it| factor.mentions(&it.name)))
    };
    matches!(expr, Expr::Product(factors) if factors.iter().any(is_unknown) && group.recurs(expr))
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
