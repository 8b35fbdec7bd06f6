//! Runs a path on sets of polyhedra.

use super::cone::{Row, Rows, TooLarge};
use super::linear::Formula;
use super::path::{Operation, Path, Place};
use super::polyhedron::{Polyhedron, tightened};

/// The most polyhedra that are kept apart along a path. Beyond it, they are joined.
const MAX_STATES: usize = 12;

/// Work that may still be spent on polyhedra.
pub(crate) struct Fuel(pub u64);

/// Some of the points that a run can reach.
#[derive(Clone, Debug)]
pub(super) struct State {
    /// Where the first recursive call of these runs bottomed out, if they made one.
    pub origin: Option<usize>,
    pub points: Polyhedron,
}

/// What to do with the states at a place, given the forms of its values.
pub(super) type Visit<'a> = dyn FnMut(&Place, &[Row], &[State], &mut Fuel) -> Result<(), TooLarge> + 'a;

impl Fuel {
    /// Pays for one operation on a polyhedron.
    pub fn spend(&mut self, on: &Polyhedron) -> Result<(), TooLarge> {
        self.0 = self.0.checked_sub(on.work()).ok_or(TooLarge)?;
        Ok(())
    }
}

impl Path {
    /// Runs the path from the inputs where each form of `domain` is at least 0. `returns` has, for each member
    /// of the component, the inputs and results of its runs.
    pub(super) fn walk(
        &self,
        domain: &[Row],
        returns: &[Vec<State>],
        fuel: &mut Fuel,
        visit: &mut Visit,
    ) -> Result<(), TooLarge> {
        let domain = domain.iter().map(|form| compose(form, &self.anchors, self.columns));
        let start = Polyhedron::universe(self.columns).within(&domain.collect::<Result<Vec<_>, _>>()?)?;
        let mut states: Vec<State> = start.map(|points| State { origin: None, points }).into_iter().collect();
        for (operation, freed) in &self.operations {
            match operation {
                Operation::Assume(formula) => states = assume(states, formula, fuel)?,
                Operation::Recur(member, forms) => {
                    states = self.recur(&states, &returns[*member], forms, fuel)?
                }
                Operation::Reach(place, forms) => visit(place, forms, &states, fuel)?,
            }
            if !freed.is_empty() && !matches!(operation, Operation::Reach(Place::Return, _)) {
                for State { origin, points } in std::mem::take(&mut states) {
                    fuel.spend(&points)?;
                    states.push(State { origin, points: points.forget(freed)? });
                }
                states = pruned(states, fuel)?;
            }
            if states.is_empty() {
                break;
            }
        }
        Ok(())
    }

    fn recur(
        &self,
        states: &[State],
        cases: &[State],
        forms: &[Row],
        fuel: &mut Fuel,
    ) -> Result<Vec<State>, TooLarge> {
        let place = |row: &Row| compose(row, forms, self.columns);
        let mut after = Vec::new();
        for case in cases {
            let both_ways = case.points.equalities().iter().map(place).collect::<Result<_, _>>()?;
            let one_way = case.points.inequalities().map(place).collect::<Result<_, _>>()?;
            let facts = Rows { both_ways, one_way };
            for state in states {
                fuel.spend(&state.points)?;
                let origin = state.origin.or(case.origin);
                after.extend(state.points.clone().meet(&facts)?.map(|points| State { origin, points }));
            }
        }
        pruned(after, fuel)
    }
}

/// The form `outer` at the values of the forms `inner`, which are over this many columns.
pub(crate) fn compose(outer: &[i64], inner: &[Row], columns: usize) -> Result<Row, TooLarge> {
    let mut row = vec![0; columns + 1];
    row[0] = outer[0];
    for (factor, form) in outer[1..].iter().zip(inner) {
        for (sum, value) in row.iter_mut().zip(form) {
            *sum = factor.checked_mul(*value).and_then(|term| term.checked_add(*sum)).ok_or(TooLarge)?;
        }
    }
    Ok(row)
}

/// The parts of the states where the formula holds.
fn assume(states: Vec<State>, formula: &Formula<Row>, fuel: &mut Fuel) -> Result<Vec<State>, TooLarge> {
    let (mut facts, mut choices) = (Rows::default(), Vec::new());
    separate(formula, &mut facts, &mut choices);
    let mut kept = Vec::new();
    for State { origin, points } in states {
        fuel.spend(&points)?;
        kept.extend(points.meet(&facts)?.map(|points| State { origin, points }));
    }
    for choice in choices {
        let mut split = Vec::new();
        for branch in choice {
            split.extend(assume(kept.clone(), branch, fuel)?);
        }
        kept = pruned(split, fuel)?;
    }
    Ok(kept)
}

/// Sorts the parts of a conjunction into constraints and disjunctions.
fn separate<'a>(formula: &'a Formula<Row>, facts: &mut Rows, choices: &mut Vec<&'a [Formula<Row>]>) {
    match formula {
        Formula::AtLeastZero(form) => facts.one_way.push(tightened(form)),
        Formula::Zero(form) => facts.both_ways.push(form.clone()),
        Formula::All(parts) => parts.iter().for_each(|part| separate(part, facts, choices)),
        Formula::Any(parts) => choices.push(parts),
    }
}

/// Drops each state that lies in another of its origin, and joins those of one origin if too many are left.
fn pruned(states: Vec<State>, fuel: &mut Fuel) -> Result<Vec<State>, TooLarge> {
    let covers =
        |outer: &State, inner: &State| outer.origin == inner.origin && outer.points.contains(&inner.points);
    let mut kept: Vec<State> = Vec::new();
    for state in states {
        if !kept.iter().any(|other| covers(other, &state)) {
            kept.retain(|other| !covers(&state, other));
            kept.push(state);
        }
    }
    if kept.len() <= MAX_STATES {
        return Ok(kept);
    }
    let mut joined: Vec<State> = Vec::new();
    for state in kept {
        fuel.spend(&state.points)?;
        match joined.iter_mut().find(|other| other.origin == state.origin) {
            Some(other) => other.points = other.points.join(&state.points)?,
            None => joined.push(state),
        }
    }
    Ok(joined)
}
