//! Putting the system together: what is unknown and why, which functions are alike, and what each is called.

use recurra_ir::Nat;
use recurra_recurrence::{Definition, Equation, Function, System, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cases::Cases;
use super::describe::Description;
use super::entry::Call;
use super::number::{Form, Num, Obstacle};
use super::reduce::{Liveness, liveness, select};
use super::shape::{Kind, Shape};
use super::specialise::{Role, Specialiser};
use super::write::Writer;
use crate::{Entry, Measure, Model, Size};

/// How many times functions of one name are told apart by their callees, before all are kept.
const MAX_REFINEMENTS: usize = 16;

pub(super) struct Assembly<'a> {
    table: Specialiser<'a>,
    cases: Vec<Option<Cases>>,
    live: Liveness,
    descriptions: Vec<Description>,
    obstacles: Vec<Option<Obstacle>>,
    /// For each call, the function that gives its cost, and which of the call's sizes its live parameters are.
    targets: Vec<(usize, Vec<usize>)>,
}

impl<'a> Assembly<'a> {
    pub fn new(mut table: Specialiser<'a>, cases: Vec<Option<Cases>>, calls: &[Call]) -> Assembly<'a> {
        let roots: Vec<usize> = calls.iter().map(|call| call.function).collect();
        let live = liveness(&table, &roots, |function| expressions(&cases[function]));
        let mut describe = |function: usize| match live[function] {
            Some(_) => Description::new(&mut table, calls, function),
            None => Description::default(),
        };
        let descriptions = (0..live.len()).map(&mut describe).collect();
        let obstacles = vec![None; live.len()];
        let mut assembly = Assembly { table, cases, live, descriptions, obstacles, targets: Vec::new() };
        let mut claimed = FxHashSet::default();
        assembly.targets = calls.iter().map(|call| assembly.target(call, &mut claimed)).collect();
        assembly.find_obstacles();
        assembly
    }

    pub fn model(&self, calls: &[Call]) -> Model {
        let kept = self.kept();
        let representatives = self.representatives(&kept);
        let names = self.names(&kept, &representatives);
        let written = kept.iter().filter(|function| representatives[**function] == **function);
        let functions: Vec<Function> = written.map(|function| self.function(*function, &names)).collect();
        let mut used = FxHashSet::default();
        for expr in functions.iter().flat_map(Function::expressions) {
            expr.walk(&mut |part| {
                if let recurra_recurrence::Expr::Variable(name) = part {
                    used.insert(name);
                }
            });
        }
        let constants = self.table.constants.iter().filter(|it| used.contains(&it.name)).cloned().collect();
        let entries = calls.iter().zip(&self.targets).map(|(call, target)| self.entry(call, target, &names));
        Model { entries: entries.collect(), system: System { constants, functions } }
    }

    /// A call's cost is often just another function at the call's sizes. That function then stands for the call.
    fn target(&mut self, call: &Call, claimed: &mut FxHashSet<usize>) -> (usize, Vec<usize>) {
        let all: Vec<usize> = (0..call.sizes.len()).collect();
        let own = (call.function, select(&self.live[call.function], &all).copied().collect());
        let numbers = &self.table.numbers;
        let [body] = expressions(&self.cases[call.function])[..] else { return own };
        let Form::Call(callee, arguments, _) = &numbers[body] else { return own };
        let parameter =
            |num: &Num| if let Form::Parameter(index) = numbers[*num] { Some(index) } else { None };
        let sizes: Option<Vec<usize>> = select(&self.live[*callee], arguments).map(parameter).collect();
        let Some(sizes) = sizes.filter(|sizes| sizes.len() == own.1.len()) else { return own };
        let mut described = self.descriptions[call.function].clone();
        if self.descriptions[*callee].name != described.name || !claimed.insert(*callee) {
            return own;
        }
        let label = |argument: &Num| parameter(argument).map(|index| described.parameters[index].clone());
        described.parameters = arguments.iter().map(|argument| label(argument).unwrap_or_default()).collect();
        self.descriptions[*callee] = described;
        (*callee, sizes)
    }

    /// The parts that a function's value depends on.
    fn live_parts(&self, function: usize) -> Vec<Num> {
        let (mut parts, mut seen, mut next) = (expressions(&self.cases[function]), FxHashSet::default(), 0);
        while let Some(part) = parts.get(next) {
            let children = match &self.table.numbers[*part] {
                Form::Call(callee, arguments, _) => select(&self.live[*callee], arguments).copied().collect(),
                form => form.children(),
            };
            parts.extend(children.into_iter().filter(|child| seen.insert(*child)));
            next += 1;
        }
        parts
    }

    /// Whatever calls a function without equations has none, for the same reason.
    fn find_obstacles(&mut self) {
        let (mut callers, mut pending) = (vec![Vec::new(); self.live.len()], Vec::new());
        for function in (0..self.live.len()).filter(|function| self.live[*function].is_some()) {
            let parts = self.live_parts(function);
            for part in &parts {
                if let Form::Call(callee, ..) = self.table.numbers[*part] {
                    callers[callee].push(function);
                }
            }
            self.obstacles[function] = self.own_obstacle(function, &parts);
            pending.extend(self.obstacles[function].is_some().then_some(function));
        }
        while let Some(callee) = pending.pop() {
            for caller in &callers[callee] {
                if self.obstacles[*caller].is_none() {
                    self.obstacles[*caller] = self.obstacles[callee].clone();
                    pending.push(*caller);
                }
            }
        }
    }

    /// A function that is infinite because an argument has no size is better explained than written out.
    fn own_obstacle(&self, function: usize, parts: &[Num]) -> Option<Obstacle> {
        let (numbers, description) = (&self.table.numbers, &self.descriptions[function]);
        let all: Vec<usize> = (0..self.table.functions[function].arity).collect();
        let shrinks = |arguments: &[Num]| {
            select(&self.live[function], &all).any(|index| {
                let parameter = numbers.find(&Form::Parameter(*index));
                parameter
                    .is_some_and(|parameter| !numbers.difference(arguments[*index], parameter).is_plain())
            })
        };
        parts.iter().find_map(|part| {
            let span = match &numbers[*part] {
                Form::Stuck(obstacle) => return Some((**obstacle).clone()),
                Form::Infinity => None,
                Form::Call(callee, arguments, span) if *callee == function && !shrinks(arguments) => *span,
                Form::Call(callee, _, span) if self.is_closed_cycle(function, *callee) => *span,
                _ => return None,
            };
            let reason = format!("{}; use `--sizes relational`", description.sizeless.as_ref()?);
            Some(Obstacle { reason, span })
        })
    }

    /// Whether two functions without parameters call each other.
    fn is_closed_cycle(&self, function: usize, callee: usize) -> bool {
        let is_closed = |function: usize| !self.live[function].iter().flatten().any(|is_live| *is_live);
        let calls_back =
            |part: &Num| matches!(self.table.numbers[*part], Form::Call(back, ..) if back == function);
        is_closed(function) && is_closed(callee) && self.live_parts(callee).iter().any(calls_back)
    }

    /// The functions of the system: those that stand for calls, and then what their equations need.
    fn kept(&self) -> Vec<usize> {
        let mut kept: Vec<usize> = self.targets.iter().map(|target| target.0).collect();
        let (mut seen, mut next): (FxHashSet<usize>, _) = (kept.iter().copied().collect(), 0);
        while let Some(&function) = kept.get(next) {
            for part in self.live_parts(function).into_iter().filter(|_| self.obstacles[function].is_none()) {
                if let Form::Call(callee, ..) = self.table.numbers[part] {
                    kept.extend(seen.insert(callee).then_some(callee));
                }
            }
            next += 1;
        }
        kept
    }

    /// For each function, the first that comes from the same text and has the same equations. Copies of one
    /// definition at several types are alike in this way.
    fn representatives(&self, kept: &[usize]) -> Vec<usize> {
        let identity: Vec<usize> = (0..self.live.len()).collect();
        let (mut classes, mut firsts) = (identity.clone(), FxHashMap::default());
        for &function in kept.iter().filter(|function| self.obstacles[**function].is_none()) {
            let Description { name, home, span, .. } = &self.descriptions[function];
            let arity = self.live[function].iter().flatten().filter(|is_live| **is_live).count();
            classes[function] = *firsts.entry((name, home, span, arity)).or_insert(function);
        }
        let shared: FxHashSet<usize> =
            kept.iter().filter(|it| classes[**it] != **it).map(|it| classes[*it]).collect();
        let rivals: Vec<usize> = kept.iter().copied().filter(|it| shared.contains(&classes[*it])).collect();
        for _ in 0..MAX_REFINEMENTS {
            let names: Vec<String> = classes.iter().map(usize::to_string).collect();
            let (mut refined, mut firsts) = (classes.clone(), FxHashMap::default());
            for &function in &rivals {
                let equations = self.equations(function, &names).into_iter().map(|it| (it.guard, it.value));
                let key = (classes[function], equations.collect::<Vec<_>>());
                refined[function] = *firsts.entry(key).or_insert(function);
            }
            if refined == classes {
                return classes;
            }
            classes = refined;
        }
        identity
    }

    /// The name of each function; empty for one that is not in the system.
    fn names(&self, kept: &[usize], representatives: &[usize]) -> Vec<String> {
        let mut names = vec![String::new(); self.live.len()];
        let (mut taken, mut counts) = (FxHashSet::default(), FxHashMap::default());
        for &function in kept {
            let Description { name, home, .. } = &self.descriptions[function];
            let wanted = home.as_ref().map_or_else(|| name.clone(), |home| format!("{name}_in_{home}"));
            let mut name = wanted.clone();
            if representatives[function] != function {
                name = names[representatives[function]].clone();
            } else {
                let count = counts.entry(wanted.clone()).or_insert(1);
                while !taken.insert(name.clone()) {
                    *count += 1;
                    name = format!("{wanted}_{count}");
                }
            }
            names[function] = name;
        }
        names
    }

    /// A letter for each parameter of a function; empty for one that is not live.
    fn letters(&self, function: usize) -> Vec<String> {
        let supply = |letters: &'static str| {
            let numbered = (1..).map(move |number| format!("{}{number}", &letters[..1]));
            letters
                .chars()
                .map(String::from)
                .chain(numbered)
                .filter(|name| !self.table.program.params.contains(name))
        };
        let (mut sizes, mut costs) = (supply("nmkjpq"), supply("cde"));
        let labels = self.descriptions[function].parameters.iter().zip(self.live[function].iter().flatten());
        let letter = labels.map(|(label, is_live)| match (is_live, label.is_cost) {
            (false, _) => None,
            (true, true) => costs.next(),
            (true, false) => sizes.next(),
        });
        letter.map(Option::unwrap_or_default).collect()
    }

    fn equations(&self, function: usize, names: &[String]) -> Vec<Equation> {
        let (numbers, constants, parameters) =
            (&self.table.numbers, &self.table.constants, &self.letters(function));
        let writer = Writer { numbers, live: &self.live, constants, parameters, names };
        self.cases[function]
            .iter()
            .flat_map(|cases| writer.equations(cases, self.descriptions[function].span))
            .collect()
    }

    fn function(&self, function: usize, names: &[String]) -> Function {
        let (description, letters, live) =
            (&self.descriptions[function], self.letters(function), &self.live[function]);
        let parameters = select(live, &letters)
            .zip(select(live, &description.parameters))
            .map(|(letter, label)| Variable { meaning: label.meaning.clone(), ..Variable::natural(letter) })
            .collect();
        let (span, definition) = match &self.obstacles[function] {
            Some(obstacle) => {
                (obstacle.span.or(description.span), Definition::Unknown(obstacle.reason.clone()))
            }
            None => (description.span, Definition::Equations(self.equations(function, names))),
        };
        Function { name: names[function].clone(), span, parameters, definition }
    }

    fn entry(&self, call: &Call, (function, sizes): &(usize, Vec<usize>), names: &[String]) -> Entry {
        let program = self.table.program;
        let sizes: Vec<Size> = sizes.iter().map(|index| call.sizes[*index].0.clone()).collect();
        let size = self.size_function(*function).filter(|size| !names[*size].is_empty());
        let (phrase, measure) =
            if call.returns_list { ("length", Measure::Length) } else { ("value", Measure::Value) };
        Entry {
            interface: call.interface(program),
            arguments: call.arguments,
            function: names[*function].clone(),
            sizes,
            overhead: Nat(Nat::from(program.application_cost).0 * call.arguments),
            results: size.map(|size| (names[size].clone(), phrase.to_owned())).into_iter().collect(),
            result_measures: size.map(|_| measure).into_iter().collect(),
            size_kinds: Default::default(),
        }
    }

    /// The function that gives the size of the call whose cost `function` gives, if it has the same parameters.
    fn size_function(&self, function: usize) -> Option<usize> {
        let Role::Copy { shape, .. } = self.table.functions[function].role else { return None };
        let shape = self.table.shapes.get(shape);
        let Kind::Project(ty, 0) = shape.kind else { return None };
        let size = self.table.copy_of(&Shape { kind: Kind::Project(ty, 1), parts: shape.parts.clone() })?;
        (self.live[size] == self.live[function]).then_some(size)
    }
}

/// The right sides of a function, and the atoms of its guards.
fn expressions(cases: &Option<Cases>) -> Vec<Num> {
    let mut found = Vec::new();
    for leaf in cases.iter().flat_map(Cases::leaves) {
        found.extend(leaf.guard.iter().flat_map(|test| &test.difference.terms).map(|(atom, _)| *atom));
        found.push(leaf.value);
    }
    found
}
