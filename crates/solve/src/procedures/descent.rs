//! The sizes that a recursion may use up, and whether it always uses up one.

use std::collections::BTreeSet;

use super::survey::{Site, Survey, combined, shifted};
use super::weights::is_of_elements;
use crate::relate::{Polyhedron, Row, tightened, unit};

/// The most differences that are taken from the guards of one procedure.
const MAX_GAPS: usize = 3;
/// The most paths of calls that the test of descent compares.
const MAX_GRAPHS: usize = 400;
/// The most sums of two norms that it looks at.
const MAX_SUMS: usize = 10;

/// The sizes of one procedure, as forms in its inputs.
pub(super) struct Norms {
    /// The parameters that are never negative.
    pub naturals: Vec<Row>,
    /// Differences that a guard keeps positive, such as `high - low`, and that a recursive call narrows.
    pub gaps: Vec<Row>,
    /// A weighted sum of those that every call of itself makes smaller, if there is one.
    weighted_sum: Option<Row>,
    /// The norms that every call makes smaller, if it calls only itself.
    pub steady: Vec<Row>,
}

/// How the norms of a callee compare with those of its caller, along some calls.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Graph {
    from: usize,
    to: usize,
    /// For each norm of the caller, for each of the callee.
    changes: Vec<Vec<Change>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Change {
    Unknown,
    NoLarger,
    Smaller,
}

impl Norms {
    /// The norms of the member of a component that has this position.
    pub fn of(survey: &Survey, member: usize) -> Norms {
        let columns = (1..=survey.parameters().len()).filter(|column| survey.is_natural(*column));
        let naturals = columns.map(|column| unit(survey.width(), column)).collect();
        let mut gaps: Vec<Row> = Vec::new();
        for (site, callee) in survey.recursions() {
            for case in &site.cases {
                let guards = case.shadow(survey.width()).map_or(Vec::new(), |guard| guard.half_spaces());
                for gap in guards
                    .iter()
                    .filter_map(|guard| gap(survey, site, case, &tightened(guard), callee == member))
                {
                    match gaps.iter_mut().find(|known| known[1..] == gap[1..]) {
                        Some(known) => known[0] = known[0].max(gap[0]),
                        None => gaps.push(gap),
                    }
                }
            }
        }
        gaps.sort_by_key(|gap| gap[1..].iter().map(|factor| factor.unsigned_abs()).sum::<u64>());
        let mut norms = Norms { naturals, gaps, weighted_sum: None, steady: Vec::new() };
        if survey.recursions().all(|(_, callee)| callee == member) && survey.recursions().next().is_some() {
            let always_falls = |norm: &&Row| {
                survey.recursions().all(|(site, _)| {
                    let (old, new) = (site.before(norm), site.after(norm, survey));
                    site.cases.iter().all(|case| change(case, &old, &new) == Change::Smaller)
                })
            };
            norms.steady = norms.all().filter(always_falls).cloned().collect();
            norms.weighted_sum = norms.falling_sum(survey);
        }
        if norms.naturals.iter().any(|natural| norms.steady.contains(natural)) {
            let is_plain = |gap: &Row| {
                survey
                    .frame
                    .inputs
                    .iter()
                    .zip(&gap[1..])
                    .all(|(size, factor)| *factor == 0 || !is_of_elements(size))
            };
            norms.steady.retain(|norm| norms.naturals.contains(norm) || is_plain(norm));
        }
        if norms.has_rank() {
            norms.gaps.retain(|gap| norms.steady.contains(gap));
        }
        norms.gaps.truncate(MAX_GAPS);
        norms
    }

    /// Whether one linear form falls at every call, so that no size need be set afresh for the recursion to end.
    pub fn has_rank(&self) -> bool {
        !self.steady.is_empty() || self.weighted_sum.is_some()
    }

    fn falling_sum(&self, survey: &Survey) -> Option<Row> {
        let count = Some(self.naturals.len()).filter(|count| *count > 1)?;
        let signs: Vec<Row> = (1..=count).map(|column| unit(count, column)).collect();
        let mut weights = Polyhedron::universe(count).within(&signs).ok()??;
        for (site, _) in survey.recursions() {
            let growth = |norm: &Row| combined(1, &site.after(norm, survey), -1, &site.before(norm));
            let growths: Vec<Row> = self.naturals.iter().map(growth).collect();
            for case in &site.cases {
                weights = weights.within(&case.weights_that_sink(&growths).ok()?).ok()??;
            }
        }
        let weighted = weights.scaled_vertex()?.iter().zip(&self.naturals).filter(|(weight, _)| **weight > 0);
        let parts: Vec<Row> = weighted.map(|(weight, norm)| combined(*weight, norm, 0, norm)).collect();
        parts.into_iter().reduce(|sum, part| combined(1, &sum, 1, &part))
    }

    pub fn all(&self) -> impl Iterator<Item = &Row> {
        self.naturals.iter().chain(&self.gaps)
    }

    /// The norms, and sums that may fall where no part always does.
    pub fn with_sums(&self) -> Vec<Row> {
        let all: Vec<&Row> = self.all().collect();
        let pairs = (0..all.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        let sums = pairs.take(MAX_SUMS).map(|(first, second)| combined(1, all[first], 1, all[second]));
        let total = all.iter().map(|norm| (*norm).clone()).reduce(|sum, norm| combined(1, &sum, 1, &norm));
        let mut norms: Vec<Row> =
            self.all().cloned().chain(sums).chain(total.filter(|_| all.len() > 2)).collect();
        norms.extend(self.weighted_sum.clone().filter(|weighted_sum| !norms.contains(weighted_sum)));
        norms
    }
}

/// A call on a cycle along which no norm is known to fall, by the size-change principle, and its caller.
pub(super) fn stall<'s, 'a>(surveys: &'s [Survey<'a>], norms: &[Norms]) -> Option<(usize, &'s Site<'a>)> {
    let norms: Vec<Vec<Row>> = norms.iter().map(Norms::with_sums).collect();
    let mut calls: Vec<(Graph, &Site)> = Vec::new();
    for (from, survey) in surveys.iter().enumerate() {
        for (site, to) in survey.recursions() {
            for case in &site.cases {
                let row = |old: &Row| {
                    norms[to]
                        .iter()
                        .map(|new| change(case, &site.before(old), &site.after(new, survey)))
                        .collect()
                };
                calls.push((Graph { from, to, changes: norms[from].iter().map(row).collect() }, site));
            }
        }
    }
    let mut seen: BTreeSet<Graph> = BTreeSet::new();
    let mut paths: Vec<(Graph, &Site)> =
        calls.iter().filter(|(graph, _)| seen.insert(graph.clone())).cloned().collect();
    let steps = paths.len();
    for index in 0..MAX_GRAPHS {
        let (path, site) = paths.get(index)?.clone();
        let falls = |norm: usize| path.changes[norm][norm] == Change::Smaller;
        if path.from == path.to && !(0..path.changes.len()).any(falls) && path.then(&path, &norms) == path {
            return Some((path.from, site));
        }
        let longer = paths[..steps]
            .iter()
            .filter(|(step, _)| step.from == path.to)
            .map(|(step, _)| path.then(step, &norms));
        let new: Vec<Graph> = longer.filter(|graph| seen.insert(graph.clone())).collect();
        paths.extend(new.into_iter().map(|graph| (graph, site)));
    }
    None
}

impl Graph {
    fn then(&self, next: &Graph, norms: &[Vec<Row>]) -> Graph {
        let row = |first: &Vec<Change>| {
            let mut row = vec![Change::Unknown; norms[next.to].len()];
            for (a, second) in first.iter().zip(&next.changes).filter(|(a, _)| **a != Change::Unknown) {
                for (best, b) in row.iter_mut().zip(second).filter(|(_, b)| **b != Change::Unknown) {
                    *best = (*best).max(*a).max(*b);
                }
            }
            row
        };
        Graph { from: self.from, to: next.to, changes: self.changes.iter().map(row).collect() }
    }
}

fn change(case: &Polyhedron, old: &[i64], new: &[i64]) -> Change {
    match case.maximum(&combined(1, new, -1, old)) {
        Some(..0) if case.minimum(old).is_some() => Change::Smaller,
        Some(..=0) => Change::NoLarger,
        _ => Change::Unknown,
    }
}

/// The difference that a guard stands for, offset so that the last call leaves none of it.
fn gap(survey: &Survey, site: &Site, case: &Polyhedron, guard: &[i64], calls_itself: bool) -> Option<Row> {
    let columns = || (1..guard.len()).filter(|column| guard[*column] != 0);
    let is_equality = case.maximum(&site.before(guard)) == Some(0);
    if is_equality || columns().all(|column| guard[column] > 0 && survey.is_natural(column)) {
        return None;
    }
    if !calls_itself {
        let rises = |column: usize| {
            let own = site.before(&unit(survey.width(), column));
            let arguments = site.dimension() + 1 - site.names.len()..=site.dimension();
            let mut steps =
                arguments.map(|argument| combined(1, &unit(site.dimension(), argument), -1, &own));
            steps.any(|step| {
                case.minimum(&step).is_some_and(|least| least >= 0) && case.maximum(&step).is_some()
            })
        };
        let is_plain = columns().count() <= 2 && columns().filter(|column| guard[*column] < 0).all(rises);
        return is_plain.then(|| shifted(guard, guard[0].saturating_add(1)));
    }
    let growth = |form: &[i64]| combined(1, &site.after(form, survey), -1, &site.before(form));
    let fall = -case.maximum(&growth(guard)).filter(|most| *most < 0)?;
    let mut subtracted = columns().filter(|column| guard[*column] < 0);
    let holds_ground = subtracted.all(|column| case.entails(&growth(&unit(survey.width(), column))));
    holds_ground.then(|| shifted(guard, guard[0].saturating_add(fall)))
}
