//! Linear relations between the sizes in procedures, by abstract interpretation with convex polyhedra.
//!
//! Nothing here is trusted: [`infer`] proposes relations for the prover, and [`trace`] only guides the search.

mod cone;
mod fixpoint;
mod linear;
#[cfg(test)]
pub(crate) mod notation;
mod path;
mod polyhedron;
mod splits;
#[cfg(test)]
mod tests;
mod walk;
mod wording;

use std::collections::{BTreeMap, BTreeSet};

use recurra_recurrence::{
    Binary, Clause, Condition, Definition, Exit, Expr, Function, Procedure, Sort, Step, Variable,
};
use rustc_hash::FxHashMap;

pub(crate) use cone::{Row, TooLarge, gcd, negated};
pub(crate) use fixpoint::is_gentle;
use fixpoint::{Component, Member};
use path::Path;
pub(crate) use path::{Place, Seed};
pub(crate) use polyhedron::{Polyhedron, is_constant, opposite, tightened, unit};
pub(crate) use walk::Fuel;
pub(crate) use wording::{all, expression, inequality, region};

/// The work that the search for cases may always take.
const CASES_WORK: u64 = 3_000_000;
/// How many times the work on the hulls it may take besides. Divisions that take longer end in too many cases.
const CASES_PER_HULL: u64 = 3;

/// A procedure, and the numbers that its sizes depend on.
#[derive(Clone, Debug)]
pub(crate) struct Frame<'a> {
    pub function: &'a Function,
    pub procedure: &'a Procedure,
    /// The parameters, then the constants of the system that occur in a size.
    pub inputs: Vec<Variable>,
}

/// What the runs of a procedure that return have in common.
#[derive(Clone, Debug)]
pub(crate) struct Summary<'a> {
    pub frame: Frame<'a>,
    /// A conjunction that is inductive alone.
    pub hull: Condition,
    /// A disjunction that is inductive together with the hull, and says more.
    pub cases: Option<Condition>,
    /// Forms in the inputs, beyond their sorts, that are at least 0 if the run returns.
    pub returns_on: Vec<Row>,
    /// The results that are not known to equal a linear form in the inputs.
    pub loose: Vec<usize>,
    /// Those that callers follow by name: no linear form is known to bound them, or a logarithm or a root does.
    pub curved: Vec<usize>,
}

/// The constants of a system, by name.
pub(crate) type Constants<'a> = FxHashMap<&'a str, &'a Variable>;

/// The summaries of the procedures so far, by name.
pub(crate) type Summaries<'a> = BTreeMap<&'a str, Summary<'a>>;

/// The places that one clause can reach.
pub(crate) struct Trace {
    pub seeds: Vec<Seed>,
    /// Each place, and what the inputs, the seeds and the place's own values can be there, in that order.
    pub places: Vec<(Place, Vec<Polyhedron>)>,
}

/// Proposes a summary for each procedure of a component of the call graph, with cases if they are wanted.
pub(crate) fn infer<'a>(
    frames: &[Frame<'a>],
    known: &Summaries,
    wants_cases: bool,
    fuel: &mut Fuel,
) -> Vec<Summary<'a>> {
    let has_results = frames.iter().any(|frame| !frame.procedure.results.is_empty());
    let found = has_results.then(|| summarise(frames, known, wants_cases, fuel).ok()).flatten();
    found.unwrap_or_else(|| frames.iter().map(Summary::empty).collect())
}

/// Follows a clause from the inputs where each form of `domain` is at least 0.
pub(crate) fn trace(
    frame: &Frame,
    clause: &Clause,
    domain: &[Row],
    known: &Summaries,
    fuel: &mut Fuel,
) -> Result<Trace, TooLarge> {
    let path = Path::new(frame, clause, &[], known)?;
    let mut places = Vec::new();
    path.walk(domain, &[], fuel, &mut |place, values, states, fuel| {
        let forms = [&path.anchors, values].concat();
        let image = |state: &walk::State| fuel.spend(&state.points).and_then(|()| state.points.image(&forms));
        places.push((place.clone(), states.iter().map(image).collect::<Result<_, _>>()?));
        Ok(())
    })?;
    Ok(Trace { seeds: path.seeds, places })
}

/// The names of the variables in some expressions.
pub(crate) fn names_in<'a>(exprs: impl IntoIterator<Item = &'a Expr>) -> BTreeSet<&'a str> {
    let mut names = BTreeSet::new();
    for expr in exprs {
        expr.walk(&mut |part| {
            if let Expr::Variable(name) = part {
                names.insert(name.as_str());
            }
        });
    }
    names
}

/// The values that the sorts of these variables allow.
pub(crate) fn space(variables: &[Variable]) -> Result<Polyhedron, TooLarge> {
    let naturals = variables.iter().zip(1..).filter(|(variable, _)| variable.sort == Sort::Natural);
    let forms: Vec<Row> = naturals.map(|(_, column)| unit(variables.len(), column)).collect();
    Polyhedron::universe(variables.len()).within(&forms)?.ok_or(TooLarge)
}

impl<'a> Frame<'a> {
    /// The frames of the procedures in a component. They share their constants.
    pub fn of(component: &[&'a Function], constants: &Constants, known: &Summaries) -> Vec<Frame<'a>> {
        let procedures = component.iter().filter_map(|function| match &function.definition {
            Definition::Procedure(procedure) => Some((*function, procedure)),
            _ => None,
        });
        let mut sizes: Vec<&Expr> = Vec::new();
        let mut inherited: Vec<&Variable> = Vec::new();
        for clause in procedures.clone().flat_map(|(_, procedure)| &procedure.clauses) {
            for step in &clause.steps {
                match step {
                    Step::Assume(condition) => sizes.extend(condition.operands()),
                    Step::Call { function, arguments, .. } => {
                        sizes.extend(arguments);
                        let callee = known.get(function.as_str());
                        inherited.extend(callee.into_iter().flat_map(|callee| callee.frame.constants()));
                    }
                    _ => {}
                }
            }
            if let Exit::Return(results) = &clause.exit {
                sizes.extend(results);
            }
        }
        let mut names = names_in(sizes);
        names.extend(inherited.iter().map(|constant| constant.name.as_str()));
        let used: Vec<&Variable> = names.iter().filter_map(|name| constants.get(name).copied()).collect();
        let frame = |(function, procedure): (&'a Function, _)| {
            let inputs = function.parameters.iter().chain(used.iter().copied()).cloned().collect();
            Frame { function, procedure, inputs }
        };
        procedures.map(frame).collect()
    }

    /// The inputs that are constants of the system.
    pub fn constants(&self) -> &[Variable] {
        &self.inputs[self.function.parameters.len()..]
    }

    /// The most calls in one clause.
    pub fn most_calls(&self) -> usize {
        let calls =
            |clause: &Clause| clause.steps.iter().filter(|step| matches!(step, Step::Call { .. })).count();
        self.procedure.clauses.iter().map(calls).max().unwrap_or(0)
    }

    /// What a run may leave of the differences among `factors`, if a result says where their counter stopped.
    ///
    /// A scan that moves `i` up to `n` and returns its last `i` as `r` leaves `max(n - r, 0)` of `max(n - i, 0)`.
    pub fn gaps_left<'e>(&self, factors: impl Iterator<Item = &'e Expr>) -> BTreeSet<Expr> {
        let Procedure { clauses, results } = self.procedure;
        let own_arguments = |step: &'a Step| match step {
            Step::Call { function, arguments, .. } if *function == self.function.name => Some(arguments),
            _ => None,
        };
        let calls: Vec<_> =
            clauses.iter().flat_map(|clause| &clause.steps).filter_map(own_arguments).collect();
        let mut gaps = BTreeSet::new();
        for gap in factors {
            let difference = match gap {
                Expr::Binary(Binary::Monus, high, low) => ((**high).clone() - (**low).clone()).terms(),
                Expr::Max(parts) => parts.iter().flat_map(Expr::terms).collect(),
                _ => continue,
            };
            for (at, parameter) in self.function.parameters.iter().enumerate() {
                let counter = Expr::variable(&parameter.name);
                let Some((sign, _)) = difference.iter().find(|(_, term)| *term == counter) else { continue };
                // Without a loop of its own, it is taken to hand the subtracted size to one.
                let moves = calls.iter().any(|arguments| arguments[at] != counter)
                    || (calls.is_empty() && *sign < 0.into());
                for result in results.iter().filter(|result| moves && result.sort == parameter.sort) {
                    gaps.insert(
                        gap.substitute(&|name| {
                            (name == parameter.name).then(|| Expr::variable(&result.name))
                        }),
                    );
                }
            }
        }
        gaps
    }

    /// The inputs, then the results.
    fn variables(&self) -> Vec<Variable> {
        [&self.inputs[..], &self.procedure.results].concat()
    }
}

impl<'a> Summary<'a> {
    /// The summary that says nothing.
    pub fn empty(frame: &Frame<'a>) -> Summary<'a> {
        let all: Vec<usize> = (0..frame.procedure.results.len()).collect();
        let (hull, returns_on) = (Condition::TRUE, Vec::new());
        Summary { frame: frame.clone(), hull, cases: None, returns_on, loose: all.clone(), curved: all }
    }

    /// What holds after a call with these arguments and results.
    fn at(&self, arguments: &[Expr], results: &[Expr]) -> Condition {
        let formal = self.frame.function.parameters.iter().chain(&self.frame.procedure.results);
        let actual: BTreeMap<&str, &Expr> =
            formal.map(|variable| variable.name.as_str()).zip(arguments.iter().chain(results)).collect();
        let relation = Condition::All([self.hull.clone()].into_iter().chain(self.cases.clone()).collect());
        relation.map(&mut |side| side.substitute(&|name| actual.get(name).map(|value| (*value).clone())))
    }
}

fn summarise<'a>(
    frames: &[Frame<'a>],
    known: &Summaries,
    wants_cases: bool,
    fuel: &mut Fuel,
) -> Result<Vec<Summary<'a>>, TooLarge> {
    let member = |frame: &Frame| {
        let returning =
            frame.procedure.clauses.iter().filter(|clause| matches!(clause.exit, Exit::Return(_)));
        let paths =
            returning.map(|clause| Path::new(frame, clause, frames, known)).collect::<Result<_, _>>()?;
        Ok(Member { inputs: frame.inputs.len(), space: space(&frame.variables())?, paths })
    };
    let component = Component { members: frames.iter().map(member).collect::<Result<_, TooLarge>>()? };
    let before = fuel.0;
    let hulls = component.hulls(fuel)?;
    let is_settled = |(frame, hull): (&Frame, &Option<Polyhedron>)| {
        hull.as_ref().is_none_or(|hull| is_function(hull, frame.inputs.len()))
    };
    let wants_cases = wants_cases && !frames.iter().zip(&hulls).all(is_settled);
    let mut share = Fuel(fuel.0.min(CASES_WORK + CASES_PER_HULL * (before - fuel.0)));
    fuel.0 -= share.0;
    let cases = wants_cases.then(|| component.cases(&hulls, &mut share)).flatten();
    fuel.0 += share.0;
    let mut summaries = Vec::new();
    for (index, (frame, hull)) in frames.iter().zip(&hulls).enumerate() {
        let Some(hull) = hull else {
            summaries.push(Summary {
                hull: Condition::Any(Vec::new()),
                loose: Vec::new(),
                curved: Vec::new(),
                ..Summary::empty(frame)
            });
            continue;
        };
        let cases = cases.as_ref().map_or(std::slice::from_ref(hull), |cases| &cases[index]);
        summaries.push(summary(frame, hull, cases, &component.members[index].space)?);
    }
    Ok(summaries)
}

fn summary<'a>(
    frame: &Frame<'a>,
    hull: &Polyhedron,
    cases: &[Polyhedron],
    space: &Polyhedron,
) -> Result<Summary<'a>, TooLarge> {
    let (variables, inputs) = (frame.variables(), frame.inputs.len());
    let beyond = |points, given| wording::beyond(points, given, &variables, inputs).map(all);
    let alternatives = cases.iter().map(|case| beyond(case, hull)).collect::<Result<Vec<_>, _>>()?;

    let (mut loose, mut unbounded) = (Vec::new(), Vec::new());
    for result in 0..frame.procedure.results.len() {
        let columns = (1..=inputs).chain([inputs + 1 + result]);
        let forms: Vec<Row> = columns.map(|column| unit(variables.len(), column)).collect();
        if !is_function(&hull.image(&forms)?, inputs) {
            loose.push(result);
        }
        let images = cases.iter().map(|case| case.image(&forms)).collect::<Result<Vec<_>, _>>()?;
        if images.iter().any(|image| image.half_spaces().iter().all(|form| form[inputs + 1] >= 0)) {
            unbounded.push(result);
        }
    }
    let bounded = (0..frame.procedure.results.len()).filter(|result| !unbounded.contains(result));
    let bounded: Vec<usize> = bounded.map(|result| inputs + 1 + result).collect();
    let mut is_sharper = false;
    for case in cases {
        is_sharper |= caps(case, hull, inputs, &bounded)?;
    }
    let extreme = wording::extreme(cases, hull, &variables, inputs);
    let sorts = space.shadow(inputs)?;
    let sides = hull.shadow(inputs)?.half_spaces().into_iter().map(|form| tightened(&form));
    Ok(Summary {
        frame: frame.clone(),
        hull: beyond(hull, space)?,
        cases: extreme.or(is_sharper.then_some(Condition::Any(alternatives))),
        returns_on: sides.filter(|form| !sorts.entails(form)).collect(),
        loose,
        curved: unbounded,
    })
}

/// Whether a case has a lower upper bound on one of the columns than the hull has at the same inputs.
fn caps(case: &Polyhedron, hull: &Polyhedron, inputs: usize, columns: &[usize]) -> Result<bool, TooLarge> {
    let results: Vec<usize> = (inputs + 1..=case.dimension()).collect();
    let Some(alike) = hull.within(&case.clone().forget(&results)?.half_spaces())? else { return Ok(false) };
    let is_cap = |form: &Row| columns.iter().any(|column| form[*column] < 0);
    Ok(case
        .half_spaces()
        .iter()
        .any(|form| is_cap(form) && alike.minimum(form).is_none_or(|least| least < 0)))
}

/// Whether the first `inputs` coordinates settle the others.
fn is_function(points: &Polyhedron, inputs: usize) -> bool {
    let solved = points.equalities().iter().filter(|row| row[inputs + 1..].iter().any(|value| *value != 0));
    solved.count() == points.dimension() - inputs
}
