//! Tallies: how many elements of a list pass a test.
//!
//! Taken apart, `filter (fun x -> x < p) xs` and `filter (fun x -> x >= p) xs` may each keep all of `xs`. Where one
//! path sends one list through several such loops, each gets a copy with one more parameter: the number of elements
//! that pass its test. The caller chooses those numbers together, in every way that the tests allow.
//!
//! Unknown code may change the elements, or what they are compared with. So tests of changeable values are related only
//! where none runs, from the start of the first loop to the end of the last.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use dashu_int::IBig;
use recurra_ir::{Comparison, Literal, Prim};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::components;
use crate::paths::{Compared, Path, Procedure, ProcedureId, Specialised, Step, Value, ValueId};
use crate::types::{Kind, Leaf};

/// How deep the operands of a test may be nested.
const MAX_DEPTH: usize = 6;
/// How many loops over one list are tallied together.
const MAX_LOOPS: usize = 4;

/// A procedure that builds data, calls itself only on the tail of one list, and tests each element in one way.
#[derive(Clone)]
struct Loop {
    /// The position of the list among the parameters.
    list: usize,
    test: Test,
    /// The copy that takes the tally, once it is needed.
    tallied: Option<ProcedureId>,
}

/// A comparison whose left side depends on the element.
#[derive(Clone, PartialEq)]
struct Test {
    comparison: Comparison,
    sides: [Term; 2],
    /// Whether the sides may be neither less, equal nor greater, as floats may.
    is_partial: bool,
    /// Whether unknown code may change its outcome.
    is_changeable: bool,
}

/// A side of a test. Equal terms have equal values.
#[derive(Clone, PartialEq)]
enum Term {
    /// A leaf of the element.
    Element(usize),
    Symbol(ValueId),
    Literal(Literal),
    Prim(Prim, Vec<Term>),
    /// The `compare` of two values, and whether they are changeable.
    Order(Vec<Term>, bool),
    Length(Vec<Term>),
}

/// A call of a loop, with its test in the caller's terms.
struct Pass {
    step: usize,
    list: ValueId,
    test: Test,
}

/// Adds tallies wherever a path sends one list through loops with related tests.
pub(crate) fn add(out: &mut Specialised) {
    let procedures = (0..out.procedures.len()).map(ProcedureId);
    let mut loops: FxHashMap<ProcedureId, Loop> =
        procedures.clone().filter_map(|id| Some((id, Loop::of(out, id)?))).collect();
    let interfering = interfering(out);
    for id in procedures {
        for index in 0..out.procedures[id].paths.len() {
            let groups = groups(out, &loops, &interfering, id, &out.procedures[id].paths[index]);
            if groups.is_empty() {
                continue;
            }
            let mut steps = out.procedures[id].paths[index].steps.clone();
            let choices: Vec<_> = groups.iter().map(|it| tally(out, &mut loops, it, &mut steps)).collect();
            for (group, choice) in groups.iter().zip(choices).rev() {
                steps.splice(group[0].step..group[0].step, choice);
            }
            out.procedures[id].paths[index].steps = steps;
        }
    }
}

/// The procedures that may run unknown code.
fn interfering(out: &Specialised) -> FxHashSet<ProcedureId> {
    let mut found = FxHashSet::default();
    let callees = |index: usize| out.procedures[index].callees().map(|it| it.0).collect();
    for component in components(0..out.procedures.len(), callees) {
        let mut paths = component.iter().flat_map(|index| &out.procedures[*index].paths);
        if paths.any(|path| path.steps.iter().any(|step| interferes(step, &found))) {
            found.extend(component.into_iter().map(ProcedureId));
        }
    }
    found
}

fn interferes(step: &Step, interfering: &FxHashSet<ProcedureId>) -> bool {
    match step {
        Step::Call { callee, .. } => interfering.contains(callee),
        _ => matches!(step, Step::Interference),
    }
}

/// The sets of two or more passes over one list with related tests, in the order of their first steps.
fn groups(
    out: &Specialised,
    loops: &FxHashMap<ProcedureId, Loop>,
    interfering: &FxHashSet<ProcedureId>,
    caller: ProcedureId,
    path: &Path,
) -> Vec<Vec<Pass>> {
    let mut by_list: FxHashMap<ValueId, Vec<Vec<Pass>>> = FxHashMap::default();
    let is_own = |step: &Step| matches!(step, Step::Call { callee, .. } if *callee == caller);
    let steps = path.steps.iter().enumerate().filter(|(_, step)| !is_own(step));
    for pass in steps.filter_map(|(at, step)| Pass::of(out, loops, at, step)) {
        let groups = by_list.entry(pass.list).or_default();
        let is_related = |first: &Pass| {
            let is_disturbed =
                || path.steps[first.step..=pass.step].iter().any(|it| interferes(it, interfering));
            first.test.is_related(&pass.test) && !(pass.test.is_changeable && is_disturbed())
        };
        match groups.iter_mut().rev().take(MAX_LOOPS).find(|it| is_related(&it[0])) {
            Some(group) if group.len() < MAX_LOOPS => group.push(pass),
            _ => groups.push(vec![pass]),
        }
    }
    let mut groups: Vec<_> = by_list.into_values().flatten().filter(|group| group.len() > 1).collect();
    groups.sort_by_key(|group| group[0].step);
    groups
}

/// Gives each pass its tally. Returns the steps that choose the tallies: each element is in one class, and a class
/// says which of the tests its elements pass.
fn tally(
    out: &mut Specialised,
    loops: &mut FxHashMap<ProcedureId, Loop>,
    group: &[Pass],
    steps: &mut [Step],
) -> [Step; 2] {
    let mut classes = classes(&group.iter().map(|pass| &pass.test).collect::<Vec<_>>());
    let may_fail_all = classes.remove(&vec![false; group.len()]);
    let counts: Vec<ValueId> = classes.iter().map(|_| out.value(Value::Symbol(Leaf::Natural))).collect();
    for (index, pass) in group.iter().enumerate() {
        if let Step::Call { callee, arguments, .. } = &mut steps[pass.step]
            && let Some(Loop { list, test, tallied }) = loops.get_mut(callee)
        {
            *callee = *tallied.get_or_insert_with(|| copy(out, *callee, *list, test));
            let passing = classes.iter().zip(&counts).filter(|(class, _)| class[index]);
            arguments.push(sum(out, passing.map(|(_, count)| *count)));
        }
    }
    let (total, length) = (sum(out, counts.iter().copied()), out.value(Value::Length(group[0].list)));
    let comparison = if may_fail_all { Comparison::Le } else { Comparison::Eq };
    [Step::Choose { symbols: counts, bound: Some(length) }, Step::Test(comparison, [total, length])]
}

/// Every way in which one element may pass and fail related tests.
fn classes(tests: &[&Test]) -> BTreeSet<Vec<bool>> {
    let passed = |order: &dyn Fn(usize) -> Ordering| -> Vec<bool> {
        tests.iter().enumerate().map(|(index, test)| test.comparison.holds(order(index))).collect()
    };
    if let Some(limits) = tests.iter().map(|test| test.sides[1].number()).collect::<Option<Vec<IBig>>>() {
        let samples = limits.iter().flat_map(|limit| [limit - 1, limit.clone(), limit + 1]);
        return samples.map(|sample: IBig| passed(&|index| sample.cmp(&limits[index]))).collect();
    }
    let ordered = [Ordering::Less, Ordering::Equal, Ordering::Greater].map(|order| passed(&|_| order));
    let unordered = tests.iter().map(|test| test.comparison == Comparison::Ne).collect();
    ordered.into_iter().chain(tests[0].is_partial.then_some(unordered)).collect()
}

/// The loop with a tally as its last parameter. It is 0 at the end of the list, and falls at each element that passes.
fn copy(out: &mut Specialised, id: ProcedureId, list: usize, test: &Test) -> ProcedureId {
    let (mut procedure, tallied) = (out.procedures[id].clone(), ProcedureId(out.procedures.len()));
    let (list, count) = (procedure.parameters[list], out.value(Value::Symbol(Leaf::Natural)));
    let (zero, one) = (natural(out, 0), natural(out, 1));
    let less = out.value(Value::Prim(Prim::NatSub, vec![count, one]));
    for path in std::mem::take(&mut procedure.paths) {
        let ways = match opening(&path, list) {
            None => vec![(None, count)],
            Some([]) => vec![(Some(Comparison::Eq), count)],
            Some(fields) => match test.outcome(out, &path, &fields[..fields.len() - 1]) {
                Some(true) => vec![(Some(Comparison::Gt), less)],
                Some(false) => vec![(None, count)],
                None => vec![(Some(Comparison::Gt), less), (None, count)],
            },
        };
        for (comparison, rest) in ways {
            let mut path = path.clone();
            for step in &mut path.steps {
                if let Step::Call { callee, arguments, .. } = step
                    && *callee == id
                {
                    *callee = tallied;
                    arguments.push(rest);
                }
            }
            path.steps.splice(..0, comparison.map(|it| Step::Test(it, [count, zero])));
            procedure.paths.push(path);
        }
    }
    out.meanings
        .insert(count, format!("number of elements of {} that pass the test", out.labels[&list].text));
    procedure.parameters.push(count);
    ProcedureId::push(&mut out.procedures, procedure)
}

impl Loop {
    fn of(out: &Specialised, id: ProcedureId) -> Option<Loop> {
        let Procedure { parameters, paths, result, .. } = &out.procedures[id];
        result.leaves().iter().find(|(_, leaf)| out.types.is_container(*leaf))?;
        let calls: Vec<(&Path, &[ValueId])> =
            paths.iter().flat_map(|path| path.arguments(|it| it == id).map(move |it| (path, it))).collect();
        let is_list = |symbol: ValueId| {
            let data = out.leaf(symbol).data().map(|data| &out.types.data[data]);
            data.is_some_and(|data| data.kind == Kind::List && data.group.len() == 1)
        };
        let is_walked = |at: usize| {
            let tail = |path| opening(path, parameters[at]).and_then(<[_]>::last);
            calls.iter().all(|(path, arguments)| tail(path) == Some(&arguments[at]))
        };
        let list = (0..parameters.len()).find(|at| is_list(parameters[*at]) && is_walked(*at))?;
        let is_fixed = |symbol: ValueId| {
            let position = parameters.iter().position(|it| *it == symbol);
            position.is_some_and(|at| calls.iter().all(|(_, arguments)| arguments[at] == symbol))
        };
        let (path, _) = calls.first()?;
        let (_, element) = opening(path, parameters[list])?.split_last()?;
        let mut tests = path.steps.iter().filter_map(|step| Test::of(out, step, element));
        let (test, _) = tests.find(|(test, _)| {
            test.sides.iter().all(|side| !side.any(&|it| matches!(it, Term::Symbol(it) if !is_fixed(*it))))
        })?;
        Some(Loop { list, test, tallied: None })
    }
}

impl Pass {
    fn of(out: &Specialised, loops: &FxHashMap<ProcedureId, Loop>, at: usize, step: &Step) -> Option<Pass> {
        let Step::Call { callee, arguments, .. } = step else { return None };
        let Loop { list, test, .. } = loops.get(callee)?;
        let argument = |symbol: ValueId| {
            let position = out.procedures[*callee].parameters.iter().position(|it| *it == symbol)?;
            Term::of(out, arguments[position], &[], 0)
        };
        let sides = [test.sides[0].substitute(&argument)?, test.sides[1].substitute(&argument)?];
        Some(Pass { step: at, list: arguments[*list], test: Test { sides, ..*test } })
    }
}

impl Test {
    /// The test that a step makes of the element with these leaves, and whether it is passed.
    fn of(out: &Specialised, step: &Step, element: &[ValueId]) -> Option<(Test, bool)> {
        let Compared { comparison, operands: [left, right], era, holds } = match *step {
            Step::Test(comparison, operands) => Compared { comparison, operands, era: None, holds: true },
            Step::Guess(compared) => compared,
            _ => return None,
        };
        let is_partial = !out.leaf(left).is_totally_ordered();
        let (left, right) = (Term::of(out, left, element, 0)?, Term::of(out, right, element, 0)?);
        let is_changeable = era.is_some() || left.is_changeable() || right.is_changeable();
        let has_element = |side: &Term| side.any(&|it| matches!(it, Term::Element(_)));
        let (comparison, sides) = match comparison {
            _ if has_element(&left) => (comparison, [left, right]),
            _ if !has_element(&right) => return None,
            Comparison::Eq | Comparison::Ne => (comparison, [right, left]),
            Comparison::Lt => (Comparison::Gt, [right, left]),
            Comparison::Le => (Comparison::Ge, [right, left]),
            Comparison::Gt => (Comparison::Lt, [right, left]),
            Comparison::Ge => (Comparison::Le, [right, left]),
        };
        Some((Test { comparison, sides, is_partial, is_changeable }, holds))
    }

    /// Whether the element passes on this path, if the path says.
    fn outcome(&self, out: &Specialised, path: &Path, element: &[ValueId]) -> Option<bool> {
        let tests = path.steps.iter().filter_map(|step| Test::of(out, step, element));
        tests.filter(|(test, _)| test.sides == self.sides).find_map(|(test, holds)| match test.comparison {
            same if same == self.comparison => Some(holds),
            other => (other == self.comparison.negated() && !self.is_partial).then_some(!holds),
        })
    }

    /// Whether both compare one thing with the same limit, or with numerals.
    fn is_related(&self, other: &Test) -> bool {
        let ([left, right], [other_left, other_right]) = (&self.sides, &other.sides);
        left == other_left && (right == other_right || right.number().and(other_right.number()).is_some())
    }
}

impl Term {
    fn of(out: &Specialised, value: ValueId, element: &[ValueId], depth: usize) -> Option<Term> {
        let parts = out.values[value].parts().iter();
        let parts = || parts.map(|part| Term::of(out, *part, element, depth + 1)).collect::<Option<_>>();
        Some(match &out.values[value] {
            _ if depth > MAX_DEPTH => return None,
            _ if let Some(leaf) = element.iter().position(|it| *it == value) => Term::Element(leaf),
            Value::Symbol(_) => Term::Symbol(value),
            Value::Literal(literal) => Term::Literal(literal.clone()),
            Value::Prim(prim, _) => Term::Prim(*prim, parts()?),
            // The caller may have compared these values long before.
            Value::Order(_) if element.is_empty() && out.eras.contains_key(&value) => Term::Symbol(value),
            Value::Order(_) => Term::Order(parts()?, out.eras.contains_key(&value)),
            Value::Length(_) => Term::Length(parts()?),
            _ => return None,
        })
    }

    fn substitute(&self, value: &dyn Fn(ValueId) -> Option<Term>) -> Option<Term> {
        let all = |parts: &[Term]| parts.iter().map(|part| part.substitute(value)).collect::<Option<_>>();
        Some(match self {
            Term::Symbol(symbol) => value(*symbol)?,
            Term::Prim(prim, parts) => Term::Prim(*prim, all(parts)?),
            Term::Order(parts, is_changeable) => Term::Order(all(parts)?, *is_changeable),
            Term::Length(parts) => Term::Length(all(parts)?),
            Term::Element(_) | Term::Literal(_) => self.clone(),
        })
    }

    /// Whether the term or one inside it is as wanted.
    fn any(&self, is_wanted: &dyn Fn(&Term) -> bool) -> bool {
        match self {
            _ if is_wanted(self) => true,
            Term::Prim(_, parts) | Term::Order(parts, _) | Term::Length(parts) => {
                parts.iter().any(|part| part.any(is_wanted))
            }
            _ => false,
        }
    }

    fn is_changeable(&self) -> bool {
        self.any(&|it| matches!(it, Term::Order(_, true)))
    }

    fn number(&self) -> Option<IBig> {
        match self {
            Term::Literal(Literal::Nat(number)) => Some(number.0.clone().into()),
            Term::Literal(Literal::Int(number)) => Some(number.0.clone()),
            _ => None,
        }
    }
}

/// The fields that a path finds in a list: none, or the leaves of the head and then the tail.
fn opening(path: &Path, list: ValueId) -> Option<&[ValueId]> {
    path.steps.iter().find_map(|step| match step {
        Step::Match { symbol, fields, .. } if *symbol == list => Some(fields.as_slice()),
        _ => None,
    })
}

fn natural(out: &mut Specialised, number: u64) -> ValueId {
    out.value(Value::Literal(Literal::Nat(number.into())))
}

fn sum(out: &mut Specialised, parts: impl Iterator<Item = ValueId>) -> ValueId {
    parts.fold(natural(out, 0), |sum, part| out.value(Value::Prim(Prim::NatAdd, vec![sum, part])))
}
