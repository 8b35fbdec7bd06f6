//! Bounds on functions that equations define.
//!
//! For each group of functions that call one another: show where they are defined, read from their calls and tolls
//! which terms a bound may need, and fit the bases from slow growth to fast until one is proved.

mod bases;
mod defined;
mod fitting;
mod group;
mod nested;
mod obstacle;
mod order;
mod pieces;
mod polish;
mod probe;
mod rates;
mod scales;
mod search;
mod toll;

use recurra_certify::Statement;
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Expr, Function, Piece, System};
use rustc_hash::FxHashSet;

use crate::Outcomes;
use crate::prover::{ClaimId, Failure, Prover};
use fitting::Fitter;
use group::Group;
use nested::Values;
use search::search;

/// The search through the groups of one system, callees first.
pub(crate) struct Solver<'a> {
    /// The functions whose values are used as sizes, where it matters that they are not negative.
    sizes: FxHashSet<&'a str>,
    /// How many groups have been solved.
    level: usize,
}

impl<'a> Solver<'a> {
    pub fn new(system: &'a System) -> Solver<'a> {
        let (index, mut sizes, mut waiting) = (system.index(), FxHashSet::default(), Vec::new());
        system
            .functions
            .iter()
            .flat_map(Function::expressions)
            .for_each(|expr| used_as_sizes(expr, false, &mut waiting));
        while let Some(name) = waiting.pop() {
            if sizes.insert(name) {
                waiting.extend(system.functions[index[name]].callees());
            }
        }
        Solver { sizes, level: 0 }
    }

    /// Bounds functions that call one another, once those that they call have their outcomes.
    pub fn solve(&mut self, prover: &mut Prover<'a>, functions: &[&'a Function], outcomes: &mut Outcomes) {
        prover.refuel();
        self.level += 1;
        let mut group = Group::new(prover, functions);
        let start = prover.next_claim();
        let found = prover
            .with_share(2, |prover| self.bounds(prover, &mut group))
            .map_err(|failure| obstacle::explain(prover.system, &group, &failure, outcomes));
        if found.is_err() && group.members.iter().any(|member| !is_defined(prover, member.function)) {
            prover.forget_from(start);
        }
        for (at, function) in functions.iter().enumerate() {
            outcomes.insert(function.name.clone(), found.as_ref().map(|ids| ids[at]).map_err(Clone::clone));
        }
    }

    fn bounds(&self, prover: &mut Prover<'a>, group: &mut Group<'a>) -> Result<Vec<ClaimId>, Failure> {
        let feeds_itself =
            |expr: &Expr| group.called(expr).is_some() && expr.children().iter().any(|it| group.recurs(it));
        if group.has(&feeds_itself) {
            return self.nested(prover, group);
        }
        if self.sizes.contains(&*group.members[0].function.name) {
            let natural =
                (0..group.members.len()).map(|at| (at, nested::value_is(Comparison::Ge, Expr::int(0))));
            nested::relate(prover, group, natural.collect());
        }
        defined::establish(prover, group, self.level, &mut |_, _| 0.0)?;
        let found = search(prover, group)?;
        hide_what_exactness_says(prover, &found);
        Ok(found)
    }

    /// Bounds a group in which a value is an argument of a recursive call.
    fn nested(&self, prover: &mut Prover<'a>, group: &mut Group<'a>) -> Result<Vec<ClaimId>, Failure> {
        let mut values = Values::new(prover, group);
        let guesses = nested::guesses(&mut Fitter::new(prover, group), &mut values);
        let equalities = guesses.iter().flatten().map(nested::equals).enumerate().collect();
        let guessed = !nested::relate(prover, group, equalities).is_empty();
        let related = nested::relate(prover, group, nested::comparisons(group, &mut values));
        defined::establish(prover, group, self.level, &mut |member, point| values.at(member, point))?;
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
fn used_as_sizes<'a>(expr: &'a Expr, is_size: bool, found: &mut Vec<&'a str>) {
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
    expr.children().into_iter().for_each(|child| used_as_sizes(child, inner, found));
}
