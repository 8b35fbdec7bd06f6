//! The inputs and results of the runs that return, as a fixed point over a component of the call graph.

use std::collections::BTreeMap;

use super::cone::{Row, TooLarge, negated};
use super::path::{Operation, Path, Place};
use super::polyhedron::{Polyhedron, opposite, tightened, unit};
use super::walk::{Fuel, State};

/// How many times a case grows by plain joins before it is widened.
const JOINS: usize = 2;
/// How many times a case may grow before its widening loses the thresholds.
const THRESHOLDS: usize = 8;
/// The most rounds over a component.
const MAX_ROUNDS: usize = 30;
/// The most cases of one function during the search.
const MAX_OPEN_CASES: usize = 16;
/// The most cases in a relation.
const MAX_CASES: usize = 4;
/// The most values of a result that is taken for a constructor's tag.
const MAX_TAGS: i64 = 4;
/// The largest coefficient in a case, or in what narrowing adds. Larger ones only trace the first few runs.
const MAX_GENTLE: i64 = 2;

/// The paths of each member of a component.
pub(super) struct Component {
    pub members: Vec<Member>,
}

/// One function of a component.
pub(super) struct Member {
    pub inputs: usize,
    /// The inputs and results that the sorts allow.
    pub space: Polyhedron,
    pub paths: Vec<Path>,
}

/// What tells the cases of a function apart: the base case that ends the recursion, whether there was any
/// recursion before it, and the region of each split.
type Label = (Option<usize>, bool, Vec<usize>);

/// Regions that are kept apart, each as forms that are at least 0.
type Split = Vec<Vec<Row>>;

type Cases = BTreeMap<Label, Polyhedron>;

/// Which runs are kept apart.
#[derive(Clone, Copy)]
struct Partition<'a> {
    by_origin: bool,
    /// Whether runs of even and of odd depth are, in place of those with and without recursion.
    by_parity: bool,
    /// For each member that has one, a form in its inputs whose sign tells runs apart.
    tests: &'a [Option<Row>],
    /// The hull of each member, whose results of a small range are tags.
    hulls: Option<&'a [Option<Polyhedron>]>,
}

impl Component {
    /// One polyhedron for each member; none if it never returns.
    pub fn hulls(&self, fuel: &mut Fuel) -> Result<Vec<Option<Polyhedron>>, TooLarge> {
        let whole = Partition { by_origin: false, by_parity: false, tests: &[], hulls: None };
        let mut all = self.solve(whole, fuel)?;
        if let Ok(Some(plain)) = self.without_tangents(&all, whole, fuel) {
            all = plain;
        }
        Ok(all.into_iter().map(|cases| cases.into_values().next()).collect())
    }

    /// A few polyhedra for each member, within its hull.
    pub fn cases(&self, hulls: &[Option<Polyhedron>], fuel: &mut Fuel) -> Option<Vec<Vec<Polyhedron>>> {
        if let Some(cases) = self.alternating(hulls, fuel) {
            return Some(cases);
        }
        let tests = |test: &dyn Fn(usize) -> Option<Row>| -> Option<(bool, Vec<Option<Row>>)> {
            let tests: Vec<Option<Row>> = (0..self.members.len()).map(test).collect();
            tests.iter().any(Option::is_some).then_some((false, tests))
        };
        let partitions = [
            tests(&|index| self.members[index].swapped(index)),
            tests(&|index| self.members[index].rivals(index, hulls[index].as_ref()?)),
            Some((true, Vec::new())),
            Some((false, Vec::new())),
            tests(&|index| self.members[index].in_step(index)),
            tests(&|index| self.members[index].drained(index, hulls[index].as_ref()?)),
        ];
        partitions.into_iter().flatten().find_map(|(by_origin, tests)| {
            let all = self
                .solve(Partition { by_origin, by_parity: false, tests: &tests, hulls: Some(hulls) }, fuel)
                .ok()?;
            let is_simple = |case: &Polyhedron| case.inequalities().all(|form| is_gentle(form));
            let few = |cases| {
                coalesced(cases, fuel)
                    .ok()
                    .filter(|cases| cases.len() <= MAX_CASES && cases.iter().all(is_simple))
            };
            let all: Vec<Vec<Polyhedron>> = all.into_iter().map(few).collect::<Option<_>>()?;
            all.iter().any(|cases| cases.len() > 1).then_some(all)
        })
    }

    /// The cases of a procedure that swaps two inputs at each call, if the parity of its depth settles its results.
    fn alternating(&self, hulls: &[Option<Polyhedron>], fuel: &mut Fuel) -> Option<Vec<Vec<Polyhedron>>> {
        let [member] = self.members.as_slice() else { return None };
        member.swapped(0)?;
        let partition = Partition { by_origin: true, by_parity: true, tests: &[], hulls: Some(hulls) };
        let cases = coalesced(self.solve(partition, fuel).ok()?.pop()?, fuel).ok()?;
        let is_settled = cases.iter().all(|case| super::is_function(case, member.inputs));
        (is_settled && (2..=MAX_CASES).contains(&cases.len())).then_some(vec![cases])
    }

    fn solve(&self, partition: Partition, fuel: &mut Fuel) -> Result<Vec<Cases>, TooLarge> {
        let mut all = vec![Cases::new(); self.members.len()];
        let mut operations =
            self.members.iter().flat_map(|member| &member.paths).flat_map(|path| &path.operations);
        if !operations.any(|(operation, _)| matches!(operation, Operation::Recur(..))) {
            return (0..all.len()).map(|member| self.step(member, &all, partition, fuel)).collect();
        }
        let mut growths: BTreeMap<(usize, Label), usize> = BTreeMap::new();
        for _ in 0..MAX_ROUNDS {
            let mut grown = false;
            let mut latest = Vec::new();
            for member in 0..all.len() {
                let reached = self.step(member, &all, partition, fuel)?;
                for (label, points) in &reached {
                    let larger = match all[member].get(label) {
                        Some(old) if old.contains(points) => continue,
                        Some(old) => {
                            let count = growths.entry((member, label.clone())).or_default();
                            *count += 1;
                            let hull = partition.hulls.and_then(|hulls| hulls[member].as_ref());
                            grow(old, points, *count, hull.unwrap_or(&self.members[member].space))?
                        }
                        None => points.clone(),
                    };
                    all[member].insert(label.clone(), larger);
                    grown = true;
                }
                if all[member].len() > MAX_OPEN_CASES {
                    return Err(TooLarge);
                }
                latest.push(reached);
            }
            if !grown {
                return all.iter().zip(latest).map(|(wide, latest)| narrowed(wide, latest)).collect();
            }
        }
        Err(TooLarge)
    }

    /// The hulls without their steep lower bounds on results, if they have some and are inductive without.
    ///
    /// Such bounds only trace the first few values of a result that is not linear.
    fn without_tangents(
        &self,
        all: &[Cases],
        whole: Partition,
        fuel: &mut Fuel,
    ) -> Result<Option<Vec<Cases>>, TooLarge> {
        let mut plain = all.to_vec();
        let mut has_changed = false;
        for (member, hull) in self
            .members
            .iter()
            .zip(&mut plain)
            .flat_map(|(member, cases)| cases.values_mut().map(move |hull| (member, hull)))
        {
            let is_capped = |column: usize| hull.half_spaces().iter().any(|form| form[column] < 0);
            let is_tangent = |form: &Row| {
                let is_steep = form[1..].iter().any(|value| value.abs() > 1);
                is_steep
                    && (member.inputs + 1..form.len()).any(|column| form[column] > 0 && !is_capped(column))
            };
            let (tangents, kept): (Vec<Row>, Vec<Row>) = hull.half_spaces().into_iter().partition(is_tangent);
            has_changed |= !tangents.is_empty();
            *hull = member.space.within(&kept)?.ok_or(TooLarge)?;
        }
        for index in (0..plain.len()).filter(|_| has_changed) {
            let reached = self.step(index, &plain, whole, fuel)?;
            if !reached
                .iter()
                .all(|(label, points)| plain[index].get(label).is_some_and(|hull| hull.contains(points)))
            {
                return Ok(None);
            }
        }
        Ok(has_changed.then_some(plain))
    }

    /// What one member returns if the members that it calls return as `all` says.
    fn step(
        &self,
        index: usize,
        all: &[Cases],
        partition: Partition,
        fuel: &mut Fuel,
    ) -> Result<Cases, TooLarge> {
        let state =
            |(label, points): (&Label, &Polyhedron)| State { origin: label.0, points: points.clone() };
        let returns: Vec<Vec<State>> = all.iter().map(|cases| cases.iter().map(state).collect()).collect();
        let member = &self.members[index];
        let hull = partition.hulls.and_then(|hulls| hulls[index].as_ref());
        let limits = hull.unwrap_or(&member.space).half_spaces();
        let mut splits = hull.map_or(Vec::new(), |hull| tags(hull, member.inputs));
        let test = partition.tests.get(index).cloned().flatten();
        splits.extend(test.map(|form| vec![vec![opposite(&form)], vec![form]]));
        let mut reached = Cases::new();
        let mut origins = (2 * index * MAX_OPEN_CASES..).step_by(2);
        for path in &member.paths {
            path.walk(&[], &returns, fuel, &mut |place, results, states, fuel| {
                for state in states.iter().filter(|_| *place == Place::Return) {
                    fuel.spend(&state.points)?;
                    let points = state.points.image(&[&path.anchors[..member.inputs], results].concat())?;
                    let origin = state.origin.map(|origin| origin ^ usize::from(partition.by_parity));
                    let origin = origin.or_else(|| origins.next()).filter(|_| partition.by_origin);
                    let has_recurred = partition.by_origin && !partition.by_parity && state.origin.is_some();
                    // Rounding the sides of the image gives `r <= n` from `2r <= 2n + 1`.
                    let sides =
                        points.inequalities().map(|form| tightened(form)).chain(limits.iter().cloned());
                    for (values, part) in parts(points.within(&sides.collect::<Vec<Row>>())?, &splits)? {
                        let label = (origin, has_recurred, values);
                        let part = reached.get(&label).map_or(Ok(part.clone()), |other| other.join(&part))?;
                        reached.insert(label, part);
                    }
                }
                Ok(())
            })?;
        }
        Ok(reached)
    }
}

/// A case that has grown for the `count`th time, within `limit`.
fn grow(
    old: &Polyhedron,
    new: &Polyhedron,
    count: usize,
    limit: &Polyhedron,
) -> Result<Polyhedron, TooLarge> {
    let joined = old.join(new)?;
    if count <= JOINS {
        return Ok(joined);
    }
    old.widen(&joined, count <= THRESHOLDS)?.within(&limit.half_spaces())?.ok_or(TooLarge)
}

/// A fixed point with the simple constraints of the step after it. Anything between the two is inductive.
fn narrowed(wide: &Cases, latest: Cases) -> Result<Cases, TooLarge> {
    let mut cases = Cases::new();
    for (label, points) in latest {
        let mut simple = points.half_spaces();
        simple.retain(|form| is_gentle(form));
        cases.extend(wide[&label].within(&simple)?.map(|points| (label, points)));
    }
    Ok(cases)
}

/// Whether the form has only small coefficients.
pub(crate) fn is_gentle(form: &[i64]) -> bool {
    form[1..].iter().all(|value| value.abs() <= MAX_GENTLE)
}

/// A split by value for each of the first results that take only a few.
fn tags(hull: &Polyhedron, inputs: usize) -> Vec<Split> {
    let results = (inputs + 1..=hull.dimension()).map(|column| unit(hull.dimension(), column));
    let ranges = results.filter_map(|form| Some((hull.minimum(&form)?, hull.maximum(&form)?, form)));
    let few = ranges.filter(|(least, most, _)| (1..MAX_TAGS).contains(&most.saturating_sub(*least)));
    let split = |(least, most, form): (i64, i64, Row)| {
        let differences = (least..=most).map(|value| [&[-value], &form[1..]].concat());
        differences.map(|difference| vec![negated(&difference), difference]).collect()
    };
    few.map(split).take(2).collect()
}

/// The parts of a polyhedron, each with the region of each split that it lies in.
fn parts(points: Option<Polyhedron>, splits: &[Split]) -> Result<Vec<(Vec<usize>, Polyhedron)>, TooLarge> {
    let mut parts: Vec<_> = points.map(|points| (Vec::new(), points)).into_iter().collect();
    for split in splits {
        for (regions, points) in std::mem::take(&mut parts) {
            for (index, region) in split.iter().enumerate() {
                parts.extend(points.within(region)?.map(|part| ([&regions[..], &[index]].concat(), part)));
            }
        }
    }
    Ok(parts)
}

/// Joins cases for as long as that adds no whole point.
fn coalesced(cases: Cases, fuel: &mut Fuel) -> Result<Vec<Polyhedron>, TooLarge> {
    let mut pending: Vec<Polyhedron> = cases.into_values().rev().collect();
    let mut apart: Vec<Polyhedron> = Vec::new();
    'cases: while let Some(case) = pending.pop() {
        for (index, other) in apart.iter().enumerate() {
            let hull = other.join(&case)?;
            fuel.spend(&hull)?;
            if is_union(&hull, other, &case)? {
                apart.remove(index);
                pending.push(hull);
                continue 'cases;
            }
        }
        apart.push(case);
    }
    Ok(apart)
}

/// Whether each whole point of `hull` lies in `first` or in `second`.
fn is_union(hull: &Polyhedron, first: &Polyhedron, second: &Polyhedron) -> Result<bool, TooLarge> {
    for form in first.half_spaces().iter().filter(|form| !hull.entails(form)) {
        let Some(outside) = hull.within(&[opposite(form)])? else { continue };
        if second.half_spaces().iter().any(|form| outside.minimum(form).is_none_or(|least| least < 0)) {
            return Ok(false);
        }
    }
    Ok(true)
}
