//! Bounds on functions that equations define.
//!
//! For each group of functions that call one another: show where they are defined, read from their calls and tolls
//! which terms a bound may need, and fit the bases from slow growth to fast until one is proved.

mod candidates;
mod defined;
mod fitting;
mod group;
mod nested;
mod obstacle;
mod pieces;
mod polish;
mod probe;
mod rates;
mod recursion;
mod search;
mod toll;

use recurra_certify::Statement;
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Definition, Expr, Function, Piece, System};
use rustc_hash::FxHashSet;

use crate::component::{Component, Knowledge, Outcome};
use crate::limits::LIMITS;
use crate::procedures::Want;
use crate::prover::{ClaimId, Failure, Prover};
use fitting::Fitter;
use group::Group;
use nested::Values;
pub(crate) use obstacle::{Fault, explain};
use search::search;

/// Bounds functions that call one another, from the claims about those that they call.
pub(crate) fn solve(component: &Component, callees: &Knowledge) -> Outcome {
    let members = callees.members(component);
    let system = surroundings(members, callees);
    let mut prover = Prover::new(&system, callees.options.work).until(callees.options.cancel.clone());
    let mut seen: FxHashSet<&str> = members.iter().map(|function| &*function.name).collect();
    for callee in members.iter().flat_map(Function::callees).filter(|callee| seen.insert(callee)) {
        for proven in callees.of(callee, &Want::default()).outcome.assumed(callee) {
            prover.assume(proven.claim.clone());
        }
    }
    let mut group = Group::new(&prover, &system.functions[..members.len()].iter().collect::<Vec<_>>());
    let start = prover.next_claim();
    let found = prover.with_share(LIMITS.equations_share, |prover| bounds(prover, &mut group, component));
    if found.is_err() && group.members.iter().any(|member| !is_defined(&prover, member.function)) {
        prover.forget_from(start);
    }
    prover.take_outcome(found.map_err(|failure| obstacle::of(&group, &failure)))
}

/// The members, then the nearest of the functions below them, for evaluation, and the constants that all those use.
fn surroundings(members: &[Function], callees: &Knowledge) -> System {
    let mut near: Vec<&Function> = members.iter().collect();
    let mut seen: FxHashSet<&str> = near.iter().map(|function| &*function.name).collect();
    let (mut opened, mut limit) = (0, usize::MAX);
    while opened < near.len().min(limit) {
        let new = near[opened].callees().into_iter().filter(|callee| seen.insert(callee));
        near.extend(new.filter_map(|callee| callees.function(callee)));
        opened += 1;
        if opened == members.len() {
            limit = near.len() + LIMITS.horizon;
        }
    }
    let copy = |(at, function): (usize, &&Function)| match at < opened {
        true => (*function).clone(),
        false => Function {
            name: function.name.clone(),
            span: None,
            parameters: function.parameters.clone(),
            definition: Definition::Unknown(String::new()),
        },
    };
    let constants = callees.constants_below(&members[0].name);
    System { constants, functions: near.iter().enumerate().map(copy).collect() }
}

/// The functions whose values are used as sizes, where it matters that they are not negative.
pub(crate) fn used_as_sizes(system: &System) -> FxHashSet<&str> {
    let (index, mut sizes, mut waiting) = (system.index(), FxHashSet::default(), Vec::new());
    let equations = system.functions.iter().filter(|it| matches!(it.definition, Definition::Equations(_)));
    equations.flat_map(Function::expressions).for_each(|expr| calls_for_sizes(expr, false, &mut waiting));
    while let Some(name) = waiting.pop() {
        if sizes.insert(name) {
            waiting.extend(system.functions[index[name]].callees());
        }
    }
    sizes
}

fn bounds<'a>(
    prover: &mut Prover<'a>,
    group: &mut Group<'a>,
    component: &Component,
) -> Result<Vec<ClaimId>, Failure> {
    let feeds_itself =
        |expr: &Expr| group.called(expr).is_some() && expr.children().iter().any(|it| group.recurs(it));
    if group.has(&feeds_itself) {
        return nested(prover, group, component.level);
    }
    if component.is_size {
        let natural = (0..group.members.len()).map(|at| (at, nested::value_is(Comparison::Ge, Expr::int(0))));
        nested::relate(prover, group, natural.collect());
    }
    defined::establish(prover, group, component.level, &mut |_, _| 0.0)?;
    let found = search(prover, group)?;
    hide_what_exactness_says(prover, &found);
    Ok(found)
}

/// Bounds a group in which a value is an argument of a recursive call.
fn nested<'a>(prover: &mut Prover<'a>, group: &mut Group<'a>, level: usize) -> Result<Vec<ClaimId>, Failure> {
    let mut values = Values::new(prover, group);
    let guesses = nested::guesses(&mut Fitter::new(prover, group), &mut values);
    let equalities = guesses.iter().flatten().map(nested::equals).enumerate().collect();
    let guessed = !nested::relate(prover, group, equalities).is_empty();
    let related = nested::relate(prover, group, nested::comparisons(group, &mut values));
    defined::establish(prover, group, level, &mut |member, point| values.at(member, point))?;
    // A relation that bounds the value from above is a bound, if every member has one.
    let above = |member: &group::Member| {
        related.iter().map(|id| prover.claim(*id)).find_map(|claim| match &claim.statement {
            Statement::Relation(Condition::Compare(_, Comparison::Le, value))
                if claim.function == member.function.name =>
            {
                Some(Bound { pieces: vec![Piece { guard: member.domain.clone(), value: value.clone() }] })
            }
            _ => None,
        })
    };
    let bounds = guesses.filter(|_| guessed).or_else(|| group.members.iter().map(above).collect());
    let mut fitter = Fitter::new(prover, group);
    let found = match bounds.and_then(|bounds| fitter.establish(&fitter.draft(bounds)).ok()) {
        Some(found) => found,
        None => search(prover, group)?,
    };
    hide_what_exactness_says(prover, &found);
    Ok(found)
}

/// Takes out of use the relations of functions whose value is known exactly everywhere.
fn hide_what_exactness_says(prover: &mut Prover, bounds: &[ClaimId]) {
    for &id in bounds {
        let Statement::Bound { bound, exact: true, .. } = &prover.claim(id).statement else { continue };
        if bound.pieces.last().is_some_and(|piece| piece.guard == Condition::TRUE) {
            for other in prover.claims_of(&prover.claim(id).function) {
                prover.set_in_use(other, !matches!(prover.claim(other).statement, Statement::Relation(_)));
            }
        }
    }
}

fn is_defined(prover: &Prover, function: &Function) -> bool {
    prover
        .claims_of(&function.name)
        .iter()
        .any(|id| matches!(prover.claim(*id).statement, Statement::Defined { .. }))
}

/// Lists the functions that are called where more than an upper bound on the value matters.
fn calls_for_sizes<'a>(expr: &'a Expr, is_size: bool, found: &mut Vec<&'a str>) {
    let inner = match expr {
        Expr::Call(name, ..) => {
            found.extend(is_size.then_some(&**name));
            true
        }
        Expr::Product(factors) => {
            is_size
                || factors.iter().filter(|factor| factor.has_call()).count() > 1
                || factors.contains(&Expr::int(-1))
        }
        Expr::Sum(_) | Expr::Max(_) | Expr::Min(_) | Expr::If(..) | Expr::Range { .. } => is_size,
        _ => true,
    };
    expr.children().into_iter().for_each(|child| calls_for_sizes(child, inner, found));
}
