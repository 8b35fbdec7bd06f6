//! Checks at small sizes that the lines of some procedures cost no less than their runs.
//!
//! Two liberties of a plain reading can lose a run. `T(n - 2)` stands for any `T(a)` with `a <= n - 2`, which is too
//! little if `T(0)` is above `T(1)`. And what holds of a callee's result is assumed, though it may never return.

use dashu_base::{Abs, Signed};
use dashu_int::IBig;
use recurra_recurrence::{
    Binary, Condition, Definition, Equation, Evaluator, Expr, Fold, Function, Line, Sort, Stuck, System,
    Variable,
};

use super::Textbook;
use super::instance::domain;
use super::linear::{isolate, slacks, upper_limit};
use super::names::callees;
use super::view::{Detail, View};

/// The value of every constant.
const CONSTANT: u8 = 2;
/// The work allowed for the procedure, and for the lines, at one point.
const WORK: u64 = 6_000;
/// After this many points that take more, larger ones are not tried.
const MAX_EXHAUSTED: usize = 2;
/// The most points for one function.
const MAX_POINTS: usize = 32;
/// The sizes tried first.
const SMALL: [i32; 8] = [0, 1, 2, 3, -1, 4, -2, 5];
/// At sizes up to this, the work runs out only where a run goes on for ever.
const TINY: u8 = 2;
/// The most functions whose lines are evaluated together.
const MAX_FUNCTIONS: usize = 32;
/// How far past the parameters a variable is followed, if they set it no limit.
const REACH: u8 = 3;

/// An evaluator for this check.
pub fn evaluator(system: &System) -> Evaluator<'_> {
    let evaluator = Evaluator::new(system).with_budget(WORK);
    system
        .constants
        .iter()
        .fold(evaluator, |all, constant| all.with_constant(&constant.name, CONSTANT.into()))
}

/// Whether the group's brief lines are compared with its runs somewhere, and are nowhere below them.
pub fn holds<'a>(textbook: &Textbook<'a>, group: &[usize], runs: &mut Evaluator<'a>) -> bool {
    let printed = printed(textbook, group);
    let mut lines = evaluator(&printed);
    let mut is_compared = false;
    for member in group {
        let function = &textbook.system.functions[*member];
        let is_sharp = textbook.manner[*member].is_some_and(|manner| manner.is_sharp());
        let domain = textbook.bound(&function.name).filter(|_| is_sharp).map_or(Condition::TRUE, domain);
        let mut exhausted = 0;
        for point in points(textbook, function) {
            let named: Vec<(&str, IBig)> =
                function.parameters.iter().map(|it| it.name.as_str()).zip(point.iter().cloned()).collect();
            if exhausted >= MAX_EXHAUSTED || domain.at(&named) == Ok(false) {
                continue;
            }
            let shown = function.parameters.iter().zip(&point).filter(|(it, _)| textbook.shows(function, it));
            let said =
                lines.call(&function.name, &shown.map(|(_, size)| size.clone()).collect::<Vec<IBig>>());
            match (said, runs.call(&function.name, &point)) {
                (Err(Stuck::Negative(..)), _) => return false,
                (Ok(said), Ok(cost)) if said < cost => return false,
                (Ok(_), Err(stuck)) if stuck.is_infinite() => return false,
                (Ok(_), Err(_)) if may_be_endless(textbook, function, &named) => return false,
                (Ok(_), Ok(_)) => is_compared = true,
                (Err(Stuck::Budget), _) | (_, Err(Stuck::Budget)) => exhausted += 1,
                _ => {}
            }
        }
    }
    is_compared
}

/// Whether a procedure that cannot be evaluated here may have a run without end, and is not just large.
fn may_be_endless(textbook: &Textbook<'_>, function: &Function, sizes: &[(&str, IBig)]) -> bool {
    let is_bounded = textbook.bound(&function.name).is_some_and(|bound| domain(bound).at(sizes) != Ok(false));
    let terminates = textbook.solved(&function.name).is_some_and(|solved| solved.terminates);
    !is_bounded || (!terminates && sizes.iter().all(|(_, size)| size.clone().abs() <= TINY.into()))
}

/// Arguments for a function, smallest first: some from [`SMALL`], then some around the numbers that it tests.
fn points(textbook: &Textbook<'_>, function: &Function) -> Vec<Vec<IBig>> {
    let count = function.parameters.len() as u32;
    let side =
        (1..=SMALL.len()).rfind(|side| side.saturating_pow(count) <= 4 * MAX_POINTS).unwrap_or(1).max(2);
    let fits = |(parameter, size): (&Variable, &IBig)| {
        parameter.sort == Sort::Integer || !size.is_negative() || size.is_zero()
    };
    let point = |index: usize| {
        (0..count).map(|place| SMALL[index / side.saturating_pow(place) % side].into()).collect()
    };
    let mut points: Vec<Vec<IBig>> = (0..side.saturating_pow(count).min(4 * MAX_POINTS)).map(point).collect();
    points.retain(|point| function.parameters.iter().zip(point).all(fits));
    points.sort_by_cached_key(|point| point.iter().map(|size| size.clone().abs()).sum::<IBig>());
    points.truncate(MAX_POINTS);

    let relations = function.callees().into_iter().filter_map(|name| textbook.solved(name));
    let relations = relations.flat_map(|solved| &solved.relations).flat_map(Condition::operands);
    let guards = textbook.brief[textbook.index[function.name.as_str()]].explicit.iter();
    let guards = guards.flat_map(|line| line.guard.operands().into_iter().chain(&line.arguments));
    let mut numbers: Vec<IBig> = Vec::new();
    for operand in relations.chain(guards) {
        operand.walk(&mut |part| {
            if let Expr::Number(number) = part {
                numbers.extend((-1..=3).map(|offset| number.floor().abs() + IBig::from(offset)));
            }
        });
    }
    numbers.sort();
    numbers.dedup();
    let diagonal = numbers.into_iter().filter(|number| *number > IBig::ONE).take(MAX_POINTS);
    points.extend(diagonal.map(|number| vec![number; count as usize]));
    points
}

/// The brief lines of a group and of what they call, as equations.
fn printed(textbook: &Textbook<'_>, group: &[usize]) -> System {
    let (mut queue, mut functions) = (group.to_vec(), Vec::new());
    while let Some(position) = queue.get(functions.len()).copied().filter(|_| functions.len() < MAX_FUNCTIONS)
    {
        let (function, lines) = (&textbook.system.functions[position], &textbook.brief[position].explicit);
        for callee in lines.iter().flat_map(callees).filter_map(|name| textbook.index.get(name)) {
            if !queue.contains(callee) && textbook.manner[*callee].is_some() {
                queue.push(*callee);
            }
        }
        let view = View::new(textbook, function, Detail::Brief, Default::default());
        let value = Expr::Max(lines.iter().map(|line| worst(&view, line)).collect());
        let definition = Definition::Equations(vec![Equation { guard: Condition::TRUE, value, span: None }]);
        functions.push(Function { definition, ..view.head });
    }
    System { constants: textbook.system.constants.clone(), functions }
}

/// A line at the worst values of its own variables, or 0 where it does not apply. Values that are missed can only
/// make the check fail.
fn worst(view: &View<'_>, line: &Line) -> Expr {
    let parameters = &view.head.parameters;
    let provided = |test: Condition, value: Expr| Expr::If(test.into(), value.into(), Expr::int(0).into());
    let magnitude = |it: &Variable| Expr::Max(vec![Expr::variable(&it.name), -Expr::variable(&it.name)]);
    let reach = Expr::Sum(parameters.iter().map(magnitude).collect()) + Expr::int(REACH);
    let locals = view.locals(line);
    let ranged = |body: Expr, (position, local): (usize, &Variable)| {
        let later = &locals[position + 1..];
        // `a + b = n` limits `a` to `n`, and then `b` to just `n - a`.
        let only_lowers = |limit: &Expr, other: &Variable| {
            !limit.mentions(&other.name)
                || (other.sort == Sort::Natural
                    && isolate(limit, &other.name).is_some_and(|(sign, _)| sign.is_negative()))
        };
        let facts = line.over.conjuncts();
        let limits = facts.iter().filter_map(|fact| upper_limit(fact, &local.name));
        let limits = limits.filter(|limit| later.iter().all(|other| only_lowers(limit, other)));
        let at_zero = |name: &str| later.iter().any(|other| other.name == name).then(|| Expr::int(0));
        let limits: Vec<Expr> = limits.map(|limit| limit.substitute(&at_zero)).collect();
        let isolated =
            facts.iter().flat_map(|fact| slacks(fact)).filter_map(|slack| isolate(&slack, &local.name));
        let floors = isolated
            .filter(|(factor, rest)| factor.is_positive() && later.iter().all(|it| !rest.mentions(&it.name)))
            .map(|(factor, rest)| Expr::binary(Binary::CeilDiv, -rest, Expr::Number(factor)));
        let least = if local.sort == Sort::Natural { Expr::int(0) } else { -reach.clone() };
        Expr::Range {
            fold: Fold::Max,
            variable: local.name.clone(),
            from: Expr::Max(floors.chain([least]).collect()).into(),
            to: if limits.is_empty() { reach.clone() } else { Expr::Min(limits) }.into(),
            body: body.into(),
        }
    };
    let value = locals.iter().enumerate().rev().fold(provided(line.over.clone(), line.value.clone()), ranged);
    let matches = parameters.iter().zip(&line.arguments).map(|(parameter, argument)| {
        Condition::Compare(Expr::variable(&parameter.name), recurra_ir::Comparison::Eq, argument.clone())
    });
    provided(Condition::All(matches.chain([line.guard.clone()]).collect()).tidy(), value)
}
