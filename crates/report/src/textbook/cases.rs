//! Gathers the paths of a procedure into cases: one line for each guard, base cases first.

use dashu_base::Signed;
use dashu_int::IBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Expr, Function, Line, Sort};

use super::clause::Path;
use super::facts::Facts;
use super::view::Reading;

/// What a guard says of each parameter alone, and the rest of it.
#[derive(Clone, PartialEq)]
struct Guard {
    ranges: Vec<Range>,
    rest: Vec<Condition>,
}

/// The least and the greatest value of a parameter.
type Range = (Option<IBig>, Option<IBig>);

/// Lines are compared in pairs only up to this many.
const MAX_COMPARED: usize = 24;

/// The lines of a procedure. Where several apply, the largest counts.
///
/// The locals of a `literal` path may have no values that meet their limits.
pub fn reading(
    function: &Function,
    paths: Vec<Path>,
    literal: bool,
    tidy: &dyn Fn(&Expr) -> Expr,
) -> Reading {
    let dominated = |path: &Path, other: &Path| {
        (has_same_locals(path, other) || (path.over.is_empty() && !literal)) && costs_at_most(path, other)
    };
    let limited = paths.iter().all(|path| path.limited);
    let mut cases: Vec<(Guard, Vec<Path>)> = Vec::new();
    for mut path in paths {
        let Some(guard) = Guard::new(function, &path.guard) else { continue };
        path.value = tidy(&guard.simplified(function, &path.value));
        path.over = path
            .over
            .iter()
            .map(|fact| fact.map(&mut |operand| guard.simplified(function, operand)).tidy())
            .collect();
        match cases.iter_mut().find(|(known, others)| {
            *known == guard
                && (has_same_locals(&others[0], &path)
                    || others.iter().any(|other| dominated(&path, other))
                    || others.iter().all(|other| dominated(other, &path)))
        }) {
            Some((_, others)) if others.iter().any(|other| dominated(&path, other)) => {}
            Some((_, others)) => {
                others.retain(|other| !dominated(other, &path));
                others.push(path);
            }
            None => cases.push((guard, vec![path])),
        }
    }
    let overlaps = cases.len() > MAX_COMPARED || separate(function, &mut cases, &dominated);
    cases.sort_by_key(|(guard, paths)| {
        (guard.ranges.iter().all(|(_, high)| high.is_none()), paths.iter().any(|path| path.value.has_call()))
    });
    let mut reading = Reading { overlaps, limited, ..Reading::default() };
    for (position, (guard, paths)) in cases.iter().enumerate() {
        let earlier: Vec<&Guard> = cases[..position].iter().map(|(guard, _)| guard).collect();
        let value = tidy(&greatest(paths.iter().map(|path| path.value.clone()).collect()));
        let line = |earlier: &[&Guard]| {
            let mut line =
                Line::new(function, &guard.condition(function, earlier), value.clone(), paths[0].span);
            (line.over, line.integers) = (Condition::All(paths[0].over.clone()), paths[0].integers.clone());
            line
        };
        reading.lines.push(line(&earlier));
        reading.explicit.push(line(&[]));
    }
    reading
}

/// Takes from each case the arguments at which another plainly costs as much. Says whether two cases that
/// differ may still apply at once.
fn separate(
    function: &Function,
    cases: &mut Vec<(Guard, Vec<Path>)>,
    dominated: &dyn Fn(&Path, &Path) -> bool,
) -> bool {
    // Narrowing one case may put it inside another, so each is looked at twice.
    for position in (0..cases.len()).rev().chain((0..cases.len()).rev()) {
        if position >= cases.len() {
            continue;
        }
        let (own, paths) = cases.remove(position);
        let beats =
            |others: &[Path]| paths.iter().all(|path| others.iter().any(|other| dominated(path, other)));
        let mut stronger = cases.iter().filter(|(_, others)| beats(others));
        let same =
            |others: &[Path]| others.iter().all(|other| paths.iter().any(|path| dominated(other, path)));
        let left = stronger.try_fold(own, |own, (other, others)| {
            own.without(other).map(|narrower| if same(others) { own } else { narrower })
        });
        cases.splice(position..position, left.map(|guard| (guard, paths)));
    }
    let condition = |case: &(Guard, Vec<Path>)| case.0.condition(function, &[]);
    let clash = |first: &(Guard, Vec<Path>), second: &(Guard, Vec<Path>)| {
        let alike = matches!((&first.1[..], &second.1[..]), ([a], [b]) if a.value == b.value && has_same_locals(a, b));
        let apart =
            first.0.ranges.iter().zip(&second.0.ranges).any(|(a, b)| is_below(a, b) || is_below(b, a));
        !alike
            && !apart
            && !Facts::new(&function.parameters, vec![condition(first)]).exclude(&condition(second))
    };
    cases.iter().enumerate().any(|(position, case)| cases[..position].iter().any(|other| clash(case, other)))
}

fn is_below(range: &Range, other: &Range) -> bool {
    matches!((range, other), ((_, Some(high)), (Some(low), _)) if high < low)
}

fn is_inside(range: &Range, other: &Range) -> bool {
    other.0 <= range.0 && (other.1.is_none() || (range.1.is_some() && other.1 >= range.1))
}

fn has_same_locals(path: &Path, other: &Path) -> bool {
    path.over == other.over && path.integers == other.integers
}

/// Whether the second path plainly costs at least as much as the first, at the same locals.
fn costs_at_most(path: &Path, other: &Path) -> bool {
    let grows = |term: &Expr| {
        matches!(term, Expr::Number(_) | Expr::Call(..))
            || matches!(term, Expr::Variable(name) if name.contains('('))
    };
    (other.value.clone() - path.value.clone())
        .terms()
        .iter()
        .all(|(coefficient, term)| coefficient.is_positive() && grows(term))
}

/// The maximum, with the terms that all the values share taken out of it.
fn greatest(values: Vec<Expr>) -> Expr {
    let shared = values[0]
        .terms()
        .into_iter()
        .filter(|term| values[1..].iter().all(|other| other.terms().contains(term)));
    let shared = Expr::Sum(shared.map(|(coefficient, term)| Expr::Number(coefficient) * term).collect());
    let rest = values.iter().map(|value| value.clone() - shared.clone()).collect();
    if values.len() == 1 { values[0].clone() } else { shared + Expr::Max(rest) }
}

impl Guard {
    /// `None` if no argument satisfies the facts.
    fn new(function: &Function, facts: &[Condition]) -> Option<Guard> {
        let start = |sort: Sort| ((sort == Sort::Natural).then_some(IBig::ZERO), None);
        let mut guard = Guard {
            ranges: function.parameters.iter().map(|parameter| start(parameter.sort)).collect(),
            rest: Vec::new(),
        };
        let (unequal, others): (Vec<&Condition>, Vec<&Condition>) =
            facts.iter().partition(|fact| matches!(fact, Condition::Compare(_, Comparison::Ne, _)));
        for fact in others.into_iter().chain(unequal) {
            if guard.narrow(function, fact).is_none() && !guard.rest.contains(fact) {
                guard.rest.push(fact.clone());
            }
        }
        guard
            .ranges
            .iter()
            .all(|range| !matches!(range, (Some(low), Some(high)) if low > high))
            .then_some(guard)
    }

    /// The guard less the arguments of another, as far as one guard can say it; `None` if none is left.
    fn without(&self, other: &Guard) -> Option<Guard> {
        let mut narrower = self.clone();
        if other.rest.iter().all(|fact| self.rest.contains(fact)) {
            let mut outside =
                narrower.ranges.iter_mut().zip(&other.ranges).filter(|(own, wide)| !is_inside(own, wide));
            if let ((own, (Some(low), None)), None) = (outside.next()?, outside.next()) {
                own.1 = [own.1.take(), Some(low - 1)].into_iter().flatten().min();
            }
        }
        Some(narrower)
    }

    /// Takes in a comparison of a parameter with a number.
    fn narrow(&mut self, function: &Function, fact: &Condition) -> Option<()> {
        let Condition::Compare(Expr::Variable(name), comparison, Expr::Number(number)) = fact else {
            return None;
        };
        let (low, high) =
            &mut self.ranges[function.parameters.iter().position(|parameter| parameter.name == *name)?];
        let number = number.is_int().then(|| number.floor())?;
        let (least, most) = match comparison {
            Comparison::Eq => (Some(number.clone()), Some(number)),
            Comparison::Ge => (Some(number), None),
            Comparison::Le => (None, Some(number)),
            Comparison::Gt => (Some(number + 1), None),
            Comparison::Lt => (None, Some(number - 1)),
            Comparison::Ne if low.as_ref()? >= &number => (Some(number + 1), None),
            Comparison::Ne => return None,
        };
        *low = low.take().max(least);
        *high = [high.take(), most].into_iter().flatten().min();
        Some(())
    }

    /// The expression with fixed parameters filled in.
    fn simplified(&self, function: &Function, expr: &Expr) -> Expr {
        let range = |name: &str| {
            Some(&self.ranges[function.parameters.iter().position(|parameter| parameter.name == name)?])
        };
        match expr.map(&mut |child| self.simplified(function, child)) {
            Expr::Variable(name)
                if let Some((Some(low), Some(high))) = range(&name)
                    && low == high =>
            {
                Expr::int(low.clone())
            }
            other => other,
        }
    }

    /// The guard, less the lower limits that earlier lines make plain.
    fn condition(&self, function: &Function, earlier: &[&Guard]) -> Condition {
        let mut parts = Vec::new();
        for (position, (parameter, range)) in function.parameters.iter().zip(&self.ranges).enumerate() {
            let compare = |comparison, number: &IBig| {
                Condition::Compare(Expr::variable(&parameter.name), comparison, Expr::int(number.clone()))
            };
            match range {
                (Some(low), Some(high)) if low == high => parts.push(compare(Comparison::Eq, low)),
                (low, high) => {
                    let plain = |low: &&IBig| {
                        parameter.sort == Sort::Natural && self.covered_below(position, low, earlier)
                    };
                    parts.extend(
                        low.as_ref().filter(|low| !plain(low)).map(|low| compare(Comparison::Ge, low)),
                    );
                    parts.extend(high.as_ref().map(|high| compare(Comparison::Le, high)));
                }
            }
        }
        Condition::All([parts, self.rest.clone()].concat())
    }

    /// Whether earlier lines take every value of one parameter below `low`, wherever the rest of this guard holds.
    fn covered_below(&self, position: usize, low: &IBig, earlier: &[&Guard]) -> bool {
        let wider = |other: &&&Guard| {
            let mut others =
                other.ranges.iter().zip(&self.ranges).enumerate().filter(|(index, _)| *index != position);
            other.rest.iter().all(|fact| self.rest.contains(fact))
                && others.all(|(_, (wide, own))| is_inside(own, wide))
        };
        let mut next = IBig::ZERO;
        while next < *low {
            let takes = |other: &&Guard| match &other.ranges[position] {
                (Some(from), Some(to)) if *from <= next && next <= *to => Some(to + 1),
                _ => None,
            };
            let Some(after) = earlier.iter().filter(wider).find_map(takes) else { return false };
            next = after;
        }
        true
    }
}
