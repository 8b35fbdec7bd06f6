//! Checks the step of an induction: a line, with bounds in place of its calls, is within its own function's bound.
//!
//! Linear reasoning proves most steps. The others are tried at sampled sizes, which finds a line that has lost what
//! the certificate used. No bound rests on either.

use dashu_base::Signed;
use dashu_int::IBig;
use dashu_ratio::RBig;
use fastrand::Rng;
use recurra_ir::Comparison;
use recurra_recurrence::{
    Binary, Bound, Condition, Definition, Evaluator, Expr, Line, Sort, Stuck, Variable,
};
use rustc_hash::FxHashSet;

use super::facts::{Facts, compare};
use super::instance::{domain, has, instance, is_finite, substituted};
use super::linear::{isolate, leaves, not_negative, slacks};
use super::view::View;

/// How many points are drawn for one step.
const TRIALS: usize = 96;
/// The greatest size at each draw, in turn. Powers of two are where logarithms step.
const SCALES: [i64; 8] = [2, 3, 5, 9, 17, 33, 129, 1025];
/// The greatest size where a step has an exponential or a range, which are slow to evaluate.
const SLOW_SCALE: i64 = 33;
/// The work allowed at one point for the calls of equations that remain.
const CALL_WORK: u64 = 20_000;

/// The bounds that may stand for the calls of each function.
pub type Assumed<'a, 'b> = &'a dyn Fn(&str) -> &'b [Bound];

/// Whether a line, which has its whole guard, is found to be within a bound wherever that applies.
pub fn holds(view: &View<'_>, line: &Line, bound: &Bound, assumed: Assumed<'_, '_>) -> bool {
    let Some(limit) = instance(&view.head.parameters, bound, &line.arguments) else { return true };
    let (variables, conditions) = (view.variables(line), vec![line.guard.clone(), line.over.clone()]);
    let fixed = |operand: &Expr| substituted(&view.head.parameters, operand, &line.arguments);
    let conditions = [conditions, vec![domain(bound).map(&mut |operand| fixed(operand))]].concat();
    let facts = Facts::new(&variables, conditions.clone());
    let slack = (facts.decided(&limit) - facts.decided(&bounded(view, &line.value, assumed))).tidy();
    (is_finite(&slack) && facts.imply(&not_negative(slack.clone())))
        || !is_ever_negative(view, &slack, &variables, &Condition::All(conditions))
}

/// The expression with a bound in place of each call of a procedure or of the line's own recursion. Where no bound
/// applies, it is infinite.
pub fn bounded(view: &View<'_>, expr: &Expr, assumed: Assumed<'_, '_>) -> Expr {
    let expr = expr.map(&mut |child| bounded(view, child, assumed));
    let Expr::Call(name, arguments, _) = &expr else { return expr };
    let Some(callee) = view.textbook.function(name) else { return Expr::Infinity };
    if matches!(callee.definition, Definition::Equations(_)) && !view.textbook.together(&view.head.name, name)
    {
        return expr;
    }
    let parameters = view.shown_parameters(callee);
    let naturals = parameters.iter().zip(arguments).filter(|(parameter, _)| parameter.sort == Sort::Natural);
    let fits = naturals.map(|(_, argument)| compare(argument, Comparison::Ge, &Expr::int(0)));
    let mut values: Vec<Expr> =
        assumed(name).iter().filter_map(|bound| instance(&parameters, bound, arguments)).collect();
    let least = if values.len() > 1 { Expr::Min(values) } else { values.pop().unwrap_or(Expr::Infinity) };
    Expr::If(Condition::All(fits.collect()).into(), least.into(), Expr::Infinity.into())
}

fn is_ever_negative(view: &View<'_>, slack: &Expr, variables: &[Variable], region: &Condition) -> bool {
    let mut sampler = Sampler::new(variables, region, slack);
    let is_slow = has(slack, &|part| match part {
        Expr::Binary(Binary::Power, _, exponent) => !matches!(**exponent, Expr::Number(_) | Expr::Log(..)),
        _ => matches!(part, Expr::Factorial(_) | Expr::Range { .. } | Expr::Call(..)),
    });
    let mut seen = FxHashSet::default();
    SCALES.into_iter().cycle().take(TRIALS).any(|scale| {
        let point = sampler.draw(if is_slow { scale.min(SLOW_SCALE) } else { scale });
        if !seen.insert(point.clone()) || region.at(&point) != Ok(true) {
            return false;
        }
        let value = if slack.has_call() { with_calls(view, slack, &point) } else { slack.at(&point) };
        value.map_or_else(|stuck| stuck.is_infinite(), |value| value < RBig::ZERO)
    })
}

fn with_calls(view: &View<'_>, expr: &Expr, point: &[(&str, IBig)]) -> Result<RBig, Stuck> {
    let system = view.textbook.system;
    let constant = |(name, _): &&(&str, IBig)| system.constants.iter().any(|constant| constant.name == *name);
    let evaluator = Evaluator::new(system).with_budget(CALL_WORK);
    let mut evaluator = point
        .iter()
        .filter(constant)
        .fold(evaluator, |all, (name, value)| all.with_constant(name, value.clone()));
    evaluator.at(expr, point)
}

/// Draws values for variables in turn, often at the edges that linear facts set them.
struct Sampler<'v> {
    variables: Vec<(&'v Variable, Vec<Edge>)>,
    rng: Rng,
}

/// The value of a variable at which a comparison changes, if the variables after it are 0.
struct Edge {
    value: Expr,
    /// Whether the region ends there: from above, from below, or not at all.
    side: Option<Comparison>,
}

impl<'v> Sampler<'v> {
    fn new(variables: &'v [Variable], region: &Condition, slack: &Expr) -> Sampler<'v> {
        let required = region.conjuncts();
        let mut tests = leaves(region);
        slack.walk(&mut |part| {
            if let Expr::If(test, ..) = part {
                tests.extend(leaves(test));
            }
        });
        let used: Vec<&Variable> =
            variables.iter().filter(|it| slack.mentions(&it.name) || region.mentions(&it.name)).collect();
        let edges = |(position, variable): (usize, &&'v Variable)| {
            let later =
                |name: &str| used[position + 1..].iter().any(|it| it.name == name).then(|| Expr::int(0));
            let edge = |test: &Condition, slack: Expr| {
                let (coefficient, rest) = isolate(&slack, &variable.name)?;
                let side = if coefficient.is_positive() { Comparison::Ge } else { Comparison::Le };
                let is_settled = used[position + 1..].iter().all(|it| !rest.mentions(&it.name));
                let value = Expr::Number(-RBig::ONE / coefficient) * rest.substitute(&later);
                Some(Edge { value, side: (is_settled && required.contains(&test)).then_some(side) })
            };
            let about = tests.iter().filter(|test| test.mentions(&variable.name));
            let edges = about.flat_map(|test| slacks(test).into_iter().filter_map(|slack| edge(test, slack)));
            (*variable, edges.collect())
        };
        Sampler { variables: used.iter().enumerate().map(edges).collect(), rng: Rng::with_seed(0) }
    }

    fn draw(&mut self, scale: i64) -> Vec<(&'v str, IBig)> {
        let mut point: Vec<(&str, IBig)> = Vec::new();
        for (variable, edges) in &self.variables {
            let edges: Vec<(RBig, Option<Comparison>)> =
                edges.iter().filter_map(|edge| Some((edge.value.at(&point).ok()?, edge.side))).collect();
            let limits = |side| edges.iter().filter(move |edge| edge.1 == Some(side)).map(|edge| &edge.0);
            let floor = (variable.sort == Sort::Natural).then_some(IBig::ZERO);
            let low = limits(Comparison::Ge).map(RBig::ceil).chain(floor).max();
            let high = limits(Comparison::Le).map(RBig::floor).min();
            let edge = edges.get(self.rng.u32(..=edges.len() as u32) as usize).map(|edge| edge.0.floor());
            let start = low.clone().unwrap_or_else(|| high.clone().unwrap_or_default() - scale);
            let width = if low.is_none() && high.is_none() { 2 * scale } else { scale };
            let value = match (self.rng.u32(..6), edge) {
                (0, Some(edge)) => edge,
                (1, Some(edge)) => edge / self.rng.i64(1..=3) + self.rng.i64(-1..=1),
                (2, _) => start + width,
                _ => start + self.rng.i64(0..=width),
            };
            let value = high.into_iter().fold(low.into_iter().fold(value, IBig::max), IBig::min);
            let value = if variable.sort == Sort::Natural { value.max(IBig::ZERO) } else { value };
            point.push((&variable.name, value));
        }
        point
    }
}
