//! Measures the rates at which the calls of equations use up their sizes, and gathers what the proposers offer.

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding};

use super::defined::{Axis, axes};
use super::group::{Group, Member, distinct, is_formula};
use super::probe::{Value, agree};
use super::rates::Gauge;
use crate::proposers::{Levels, Offer, Order, Proposer, RecursionRate, Role, Split, is_whole, propose};
use crate::prover::{float, round_up};

/// The most axes along which rates are measured.
const MAX_AXES: usize = 8;
/// A size at which rounding and shifts no longer show.
const HUGE: f64 = 1e12;
/// A size at which they do, and small constants do not.
const LARGE: f64 = 1e5;
/// A size at which an exponential is measured, beyond the numbers in the guards.
const MODERATE: f64 = 48.0;
/// A size whose logarithm is large, and divisible by small numbers.
const ASTRONOMICAL: i32 = 960;
/// A first recursive call beyond this size shifts the exponents. A call at more than this is not at a constant.
const LATE: f64 = 20.0;
/// How far a measured rate may lie from the true one.
const ERROR: f64 = 1e-6;
/// A call keeps a fraction of a huge size if it keeps between these shares. Above it subtracts; below it takes a root.
const LEAST_FRACTION: f64 = 1e-4;
const MOST_FRACTION: f64 = 0.9999;
/// The greatest denominator of such a fraction.
const MAX_DENOMINATOR: u64 = 1000;
/// The highest degree of a root at which a call is made, and of the logarithm that such calls lead to.
const MAX_ROOT: u8 = 4;
const MAX_LOGARITHMS: f64 = 8.0;
/// The largest whole root of a characteristic equation that is looked for.
const MAX_WHOLE_ROOT: u8 = 16;
/// The highest power of the other arguments that a solution is tried with.
const MAX_OTHERS: u32 = 2;
/// A base that grows by this factor when the size doubles is not that of an exponential.
const RISING: f64 = 1.2;
/// One that changes by less than this share is steady.
const STEADY: f64 = 0.05;

/// An offer, with its factors for each member.
#[derive(PartialEq)]
pub(super) struct Scale {
    pub proposer: Proposer,
    pub role: Role,
    pub factors: Vec<Vec<Expr>>,
}

/// What the calls of a group say of its bound.
pub(super) struct Recursion<'a> {
    group: &'a Group<'a>,
    /// The offers. The first is for the plain sizes.
    pub scales: Vec<Scale>,
    /// Whether a leading factor may be no faster than the toll, so that sizes may have to multiply it.
    pub resonant: bool,
    /// No slower bound is worth trying.
    pub least: Order,
}

impl<'a> Recursion<'a> {
    pub fn of(group: &'a Group<'a>, subtracts: bool) -> Recursion<'a> {
        let mut recursion = Recursion { group, scales: Vec::new(), resonant: false, least: Order::default() };
        let recurs = group.has(&|expr| group.called(expr).is_some());
        let sizes: Vec<Vec<Expr>> = group.members.iter().map(Member::sizes).collect();
        recursion.add(if recurs { RecursionRate::Falls } else { RecursionRate::NoCalls }, &sizes);
        let mut axes = axes(group);
        axes.truncate(MAX_AXES);
        let toll = toll_degree(group);
        let exponent = axes.iter().filter_map(|axis| recursion.dividing(axis, toll)).reduce(f64::min);
        let several = group.members[0].varying.len() > 1;
        let mut rate = 0.0;
        if (exponent.is_none() || subtracts || several) && !group.has(&|expr| has_unknown_factor(group, expr))
        {
            let base = axes.iter().filter_map(|axis| recursion.subtracting(axis, subtracts)).reduce(f64::min);
            rate = base.filter(|_| exponent.is_none() || subtracts).map_or(0.0, f64::ln);
        }
        let degree = exponent.unwrap_or(0.0).max(toll);
        recursion.least =
            if rate > 0.0 { Order::new(0.99 * rate, 0.0, 0.0) } else { Order::new(0.0, degree - 1e-3, 0.0) };
        recursion.irregular();
        if let Some(axis) = axes.first() {
            recursion.averaging(axis);
            recursion.multiplying(axis);
        }
        recursion
    }

    /// Adds the offers for a rate of a size, which in each member some expressions stand for.
    fn add(&mut self, rate: RecursionRate, sizes: &[Vec<Expr>]) {
        let offers: Vec<Vec<Vec<Offer>>> =
            sizes.iter().map(|sizes| sizes.iter().map(|size| propose(&rate, size)).collect()).collect();
        let first = offers.iter().flatten().next().cloned().unwrap_or_else(|| propose(&rate, &Expr::int(0)));
        for (at, Offer { proposer, role, .. }) in first.into_iter().enumerate() {
            let factor = |offers: &Vec<Offer>| Some(offers.get(at)?.factor.clone());
            let factors = offers.iter().map(|member| member.iter().filter_map(factor).collect()).collect();
            let scale = Scale { proposer, role, factors };
            self.scales.extend((!self.scales.contains(&scale)).then_some(scale));
        }
    }

    /// Adds calls at a fraction of the measure, as in `T(n/2) + T(n/3)`, and gives the exponent that they lead to.
    fn dividing(&mut self, axis: &Axis, toll: f64) -> Option<f64> {
        let (group, gauge) = (self.group, Gauge::new(self.group, axis, HUGE));
        let steps = gauge.steps();
        let ratios: Vec<f64> = steps.iter().map(|(caller, callee)| callee / caller).collect();
        (!ratios.is_empty() && ratios.iter().all(|ratio| *ratio < 1.0 + ERROR)).then_some(())?;
        if ratios.iter().all(|ratio| *ratio < LEAST_FRACTION)
            && steps.iter().any(|(_, callee)| *callee > LATE)
        {
            self.rooting(axis);
            return Some(0.0);
        }
        let others = if axis.len() == 1 && group.members[0].varying.len() > 1 { MAX_OTHERS } else { 0 };
        let exponents: Vec<f64> = (0..=others).filter_map(|j| gauge.exponent(j)).collect();
        let largest = ratios.iter().copied().filter(|ratio| *ratio < MOST_FRACTION).fold(0.0, f64::max);
        if largest > LEAST_FRACTION {
            let mut fractions = (1..=MAX_DENOMINATOR).map(|below| round_up(largest - 1e-8, below));
            let ratio = fractions.find(|it| float(it) - largest < 1e-8);
            let is_range = |expr: &Expr| matches!(expr, Expr::Range { .. });
            let ratio =
                ratio.filter(|_| !group.has(&is_range) || ratios.iter().all(|it| *it < MOST_FRACTION));
            let base = ratio.map_or(RBig::from(2), |ratio| RBig::ONE / ratio);
            let shift = shift(group, axis, float(&base));
            let levels = match shift {
                1 if base.is_int() => Levels { base, rounding: Rounding::Up, offset: 0 },
                _ => Levels::down(base, -shift),
            };
            let (sizes, in_step) = (along(group, axis), levels.are_in_step(&ratios));
            self.add(RecursionRate::Divides(levels.clone()), &sizes);
            let first = first_call(group, axis).map(|first| first - shift as f64);
            // A toll that grows faster hides these solutions, and one that grows as fast takes a logarithm.
            let shows = |p: f64| p > toll + ERROR || (p > toll - ERROR && !is_whole(p));
            for &exponent in exponents.iter().filter(|p| shows(**p) || (exponents.len() > 1 && **p > ERROR)) {
                let split =
                    Split { levels: levels.clone(), exponent, in_step, shift, first, may_evaluate: true };
                self.add(RecursionRate::Splits(split), &sizes);
            }
        }
        exponents.into_iter().reduce(f64::min)
    }

    /// Adds calls at a root of the measure, as in `2T(sqrt(n))`. They divide its logarithm.
    fn rooting(&mut self, axis: &Axis) {
        let log2 =
            |offset: i64| axis.iter().map(|measure| Levels::down(2, offset).of(measure)).collect::<Axis>();
        let (group, plain) = (self.group, log2(0));
        let gauge = Gauge::new(group, &plain, 2_f64.powi(ASTRONOMICAL));
        let largest = gauge.steps().iter().map(|(caller, callee)| callee / caller).fold(0.0, f64::max);
        let base = (2..=MAX_ROOT).find(|&base| agree(largest * f64::from(base), 1.0)).unwrap_or(2);
        // A root that is rounded up takes `n` to `root(n - 1) + 1`.
        let shift = i64::from(group.has(&|expr| matches!(expr, Expr::Root(_, Rounding::Up, _))));
        let (levels, logs) = (Levels::down(base, 0), along(group, &log2(-shift)));
        self.add(RecursionRate::Divides(levels.clone()), &logs);
        match gauge.exponent(0).filter(|p| *p < MAX_LOGARITHMS) {
            Some(p) if is_whole(p) => {
                let sizes = axis.iter().map(|measure| (measure.clone() - Expr::int(shift)).tidy()).collect();
                self.add(RecursionRate::Flattens(p.round() as u8), &along(group, &sizes));
            }
            Some(exponent) => {
                let split =
                    Split { levels, exponent, in_step: true, shift: 0, first: None, may_evaluate: true };
                self.add(RecursionRate::Splits(split), &logs);
            }
            None => {}
        }
    }

    /// Adds an average over smaller arguments, as in quicksort's expected cost.
    fn averaging(&mut self, axis: &Axis) {
        let group = self.group;
        let is_average = |expr: &Expr| matches!(expr, Expr::Binary(Binary::FloorDiv, total, count) if group.recurs(total) && !matches!(**count, Expr::Number(_)));
        if group.members.iter().any(Member::is_sum) && group.has(&is_average) {
            self.add(RecursionRate::Averages, &along(group, axis));
        }
    }

    /// Adds calls a fixed way below the measure, as in `T(n - 1) + T(n - 2)`, and gives the base that they lead to.
    fn subtracting(&mut self, axis: &Axis, subtracts: bool) -> Option<f64> {
        let group = self.group;
        let start = MODERATE + 2.0 * group.members.iter().map(Member::reach).fold(0.0, f64::max);
        let [gauge, further] = [start, 2.0 * start].map(|size| Gauge::new(group, axis, size));
        let steps = gauge.steps();
        steps.iter().any(|(caller, callee)| callee < caller).then_some(())?;
        // A recursion that starts late is measured from there, which keeps the coefficient near 1.
        let offset = Expr::int(first_call(group, axis).filter(|first| *first > LATE).unwrap_or(0.0) as u64);
        let sizes = along(group, axis);
        let late =
            |sizes: &Vec<Expr>| sizes.iter().map(|size| (size.clone() - offset.clone()).tidy()).collect();
        let late: Vec<Vec<Expr>> = sizes.iter().map(late).collect();
        let mut double_root = 1.0;
        for root in (2..=MAX_WHOLE_ROOT).filter(|&base| agree(gauge.gain_at_base(base.into()), 1.0)) {
            self.add(RecursionRate::HasRoot(root), &late);
            double_root = root.into();
        }
        if subtracts {
            self.add(RecursionRate::Alternates(Expr::int(2)), &sizes);
        }
        let base = gauge.base(subtracts, 0).map(|base| base.max(double_root));
        let later = base.and_then(|_| further.base(subtracts, 0)).map(|later| later.max(double_root));
        let Some((base, later)) = base.zip(later).filter(|(base, later)| *later < RISING * base) else {
            if steps.iter().all(|(caller, callee)| callee < caller) {
                self.add(RecursionRate::Repeats(base.map(|base| base / start)), &sizes);
            }
            return None;
        };
        self.add(RecursionRate::Branches { base, is_sampled: true }, &late);
        // Another argument that is multiplied at each call makes a base of its own: `T(n - 1, 2m)`.
        for degree in (1..=MAX_OTHERS).filter(|_| axis.len() == 1 && group.members[0].varying.len() > 1) {
            let [faster, later] = [&gauge, &further].map(|it| it.base(false, degree).unwrap_or(0.0));
            if faster > base * RISING && (later / faster - 1.0).abs() < STEADY {
                self.add(RecursionRate::Branches { base: faster.round().max(2.0), is_sampled: false }, &late);
            }
        }
        Some(if later > base * 0.999 { base } else { 1.0 })
    }

    /// Adds the coefficients of calls that are not numbers, as in `k*T(n - 1)`.
    fn multiplying(&mut self, axis: &Axis) {
        let group = self.group;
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
            self.resonant = true;
            self.add(RecursionRate::Scales(coefficient.clone()), &[vec![measure.clone()]]);
        }
    }

    /// Adds calls in several variables: `T(n - k, k)`, `T(m, n mod m)` and `T(n - 1, m) + T(n, m - 1)`.
    fn irregular(&mut self) {
        let group = self.group;
        let [member] = &group.members[..] else { return };
        let parameters = member.parameters();
        let mut moves: Vec<Vec<Expr>> = Vec::new();
        for expr in member.function.expressions().into_iter().filter(|_| member.varying.len() > 1) {
            expr.walk(&mut |part| {
                if let (Expr::Call(_, arguments, _), Some(_)) = (part, group.called(part)) {
                    let drop = |(new, old): (&Expr, &Expr)| (old.clone() - new.clone()).tidy();
                    moves.push(arguments.iter().zip(&parameters).map(drop).collect());
                }
            });
        }
        for (drop, parameter) in moves.iter().flat_map(|drops| drops.iter().zip(&parameters)) {
            if parameters.contains(drop) && drop != parameter {
                self.add(RecursionRate::FallsBy(drop.clone(), Rounding::Down), &[vec![parameter.clone()]]);
            }
        }
        if moves.iter().flatten().any(|drop| !matches!(drop, Expr::Number(_))) {
            for offset in [0, 1] {
                self.add(RecursionRate::Divides(Levels::down(2, offset)), &[member.sizes()]);
            }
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
            self.add(RecursionRate::Lattice(natural(b)), &[vec![natural(a)]]);
        }
    }
}

/// The measure of each member. A sum has one for each argument that it passes on, too.
fn along(group: &Group, axis: &Axis) -> Vec<Vec<Expr>> {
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
    (0..group.members.len()).map(measures).collect()
}

/// The least `s` such that each dividing call takes the measure less `s` to at most `1 / base` of it.
fn shift(group: &Group, axis: &Axis, base: f64) -> i64 {
    let steps = (0..6).flat_map(|at| Gauge::new(group, axis, LARGE + f64::from(2 * at)).steps());
    let shifts = steps
        .filter(|(caller, callee)| callee * base < caller * 1.01)
        .map(|(caller, callee)| (callee * base - caller) / (base - 1.0));
    (shifts.fold(0.0, f64::max) - ERROR).ceil() as i64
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
