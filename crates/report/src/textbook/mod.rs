//! Turns the functions of a system into the lines that a textbook would print.
//!
//! The certificate speaks of the system itself. The lines are for reading, and are checked to lie between the system
//! and its bounds.

mod cases;
mod clause;
mod coverage;
mod elimination;
mod facts;
mod halves;
mod induction;
mod instance;
mod linear;
mod locals;
mod manner;
mod names;
mod results;
mod step;
mod view;

use recurra_recurrence::{Bound, Condition, Definition, Exit, Expr, Function, Line, Step, System, Variable};
use rustc_hash::{FxHashMap, FxHashSet};

use manner::Manner;
use names::{callees, original, renamed, short_name};
pub use results::Returned;
use view::{Detail, Reading, View};

/// What has been proved of one function of a system.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solved {
    /// Its bound.
    pub bound: Option<Bound>,
    /// Whether it equals its bound.
    pub exact: bool,
    /// Whether its bound shows that it ends.
    pub terminates: bool,
    /// What holds of its parameters and results when it returns.
    pub relations: Vec<Condition>,
    /// A bound, and the amount over parameters and results that a run which returns leaves of it.
    pub amortised: Option<(Bound, Expr)>,
    /// Every bound that is proved, those made for one caller included, each with the amount that it leaves.
    pub claims: Vec<(Bound, Expr)>,
}

/// A system with what is known of it.
pub struct Textbook<'a> {
    system: &'a System,
    index: FxHashMap<&'a str, usize>,
    /// For each function, the number of its group in the call graph, if that group is recursive.
    recursion: Vec<Option<usize>>,
    solved: FxHashMap<&'a str, Solved>,
    /// For each function, the parameters that its brief lines do without.
    hidden: Vec<Vec<&'a Variable>>,
    brief: Vec<Reading>,
    /// For each function, how its brief lines read it; `None` if its bound solves no reading.
    manner: Vec<Option<Manner>>,
    /// For each function, the claims that its brief lines keep to.
    upheld: Vec<Vec<Bound>>,
    /// For each function, whether a call of it may raise or never end.
    stops: Vec<bool>,
    /// The copies of a function that read as it does.
    aliases: FxHashMap<&'a str, &'a str>,
}

/// The most functions whose lines are printed for one entry.
const MAX_FUNCTIONS: usize = 8;

pub(crate) const OVERLAP: &str = "Where several lines of the recurrence apply, the largest counts.";
const AMORTISED: &str = "The bound is amortised: besides its cost, each call is charged what its result saves up for later calls.";
const WITHHELD: &str = "No recurrence is shown: the bound rests on more than plain lines can say. The certificate has the procedures.";

impl<'a> Textbook<'a> {
    /// Prepares a valid system, given what is solved by function name.
    pub fn new(system: &'a System, solved: impl IntoIterator<Item = (&'a str, Solved)>) -> Textbook<'a> {
        let count = system.functions.len();
        let mut textbook = Textbook {
            system,
            index: system.index(),
            recursion: vec![None; count],
            solved: solved.into_iter().collect(),
            hidden: vec![Vec::new(); count],
            brief: vec![Reading::default(); count],
            manner: vec![None; count],
            upheld: vec![Vec::new(); count],
            stops: vec![true; count],
            aliases: FxHashMap::default(),
        };
        let mut runs = coverage::evaluator(system);
        let groups = system.components();
        for (number, group) in groups.iter().enumerate() {
            let first = &system.functions[group[0]];
            if group.len() > 1 || first.callees().contains(&first.name.as_str()) {
                group.iter().for_each(|member| textbook.recursion[*member] = Some(number));
            }
            textbook.find_stops(group);
            textbook.choose_manner(group, &mut runs);
        }
        groups.into_iter().flatten().for_each(|position| textbook.merge_copy(position));
        textbook
    }

    /// The function of this name.
    pub fn function(&self, name: &str) -> Option<&'a Function> {
        self.index.get(name).map(|position| &self.system.functions[*position])
    }

    /// The lines of `entry`, which is called `T`, and of what they call unless it is `shown_elsewhere`; then
    /// sentences on how to read them. They have only the sizes that matter, and solved helpers are put back.
    pub fn recurrence(
        &self,
        entry: &str,
        shown_elsewhere: &dyn Fn(&str) -> bool,
    ) -> (Vec<Line>, Vec<String>) {
        let brief = |function: &Function| {
            let mut reading = self.brief[self.index[function.name.as_str()]].clone();
            let alias =
                |name: &str| self.aliases.get(name).filter(|_| name != entry).map(|name| (*name).to_owned());
            let sizes =
                if function.name == entry { self.solved_sizes(function, &reading.lines) } else { Vec::new() };
            for lines in [&mut reading.lines, &mut reading.explicit] {
                *lines = lines.drain(..).map(|line| renamed(line, &alias)).chain(sizes.clone()).collect();
            }
            reading
        };
        let Some(manner) = self.manner(entry) else { return (Vec::new(), vec![WITHHELD.to_owned()]) };
        let reading = self.gathered(entry, &brief, shown_elsewhere);
        let notes = [reading.overlaps.then_some(OVERLAP), manner.amortised.then_some(AMORTISED)];
        (reading.lines, notes.into_iter().flatten().map(str::to_owned).collect())
    }

    /// Like the lines of [`Textbook::recurrence`], with every size and every call kept.
    pub fn extracted(&self, entry: &str, shown_elsewhere: &dyn Fn(&str) -> bool) -> Vec<Line> {
        let whole = |function: &'a Function| {
            let read = |manner: Manner| View::new(self, function, Detail::Whole, manner).read();
            let (plain, checked) = (read(Manner::PLAIN), &self.brief[self.index[function.name.as_str()]]);
            if plain.doubtful && plain.lines != checked.lines { read(Manner::LITERAL) } else { plain }
        };
        self.gathered(entry, &whole, shown_elsewhere).lines
    }

    /// Notes whether the calls of a group, whose callees are done, are all known to return.
    fn find_stops(&mut self, group: &[usize]) {
        let returns = |member: &usize| {
            let function = &self.system.functions[*member];
            let Definition::Procedure(procedure) = &function.definition else { return false };
            let name = function.name.as_str();
            let is_total = self.bound(name).is_some_and(|bound| instance::domain(bound) == Condition::TRUE);
            let ends =
                !self.together(name, name) || (is_total && self.solved(name).is_some_and(|it| it.terminates));
            ends && procedure.clauses.iter().all(|clause| matches!(clause.exit, Exit::Return(_)))
                && function
                    .callees()
                    .iter()
                    .all(|callee| self.together(name, callee) || !self.may_stop(callee))
        };
        let stops = !group.iter().all(returns);
        group.iter().for_each(|member| self.stops[*member] = stops);
    }

    /// Reads a group of functions with as few of their parameters as their lines can do with.
    fn abridge(&mut self, group: &[usize], manner: Manner) {
        let functions = &self.system.functions;
        for member in group {
            let function = &functions[*member];
            self.hidden[*member] = function
                .parameters
                .iter()
                .filter(|parameter| !manner.every_size && !self.matters(function, &parameter.name))
                .collect();
        }
        let hidden = |textbook: &Textbook<'_>| {
            group.iter().map(|member| textbook.hidden[*member].len()).sum::<usize>()
        };
        loop {
            let before = hidden(self);
            for member in group {
                let reading = View::new(self, &functions[*member], Detail::Brief, manner).read();
                let needs = |name: &str| reading.lines.iter().any(|line| line.value.mentions(name));
                let hidden = &mut self.hidden[*member];
                let complete = reading.limited || hidden.iter().any(|parameter| needs(&parameter.name));
                hidden.retain(|parameter| complete && !needs(&parameter.name));
                self.brief[*member] = reading;
            }
            if hidden(self) == before {
                return;
            }
        }
    }

    /// Whether a parameter is in a bound that shows termination or, without such a bound, in a test.
    fn matters(&self, function: &Function, name: &str) -> bool {
        let Definition::Procedure(procedure) = &function.definition else { return true };
        let solved = self.solved(&function.name);
        let mut steps = procedure.clauses.iter().flat_map(|clause| &clause.steps);
        self.bound(&function.name).is_some_and(|bound| instance::mentions(bound, name))
            || (solved.is_none_or(|solved| !solved.terminates)
                && steps.any(|step| matches!(step, Step::Assume(test) if test.mentions(name))))
    }

    /// Gives a copy of a function the name of the original, if their lines are the same.
    fn merge_copy(&mut self, position: usize) {
        let copy = self.system.functions[position].name.as_str();
        let Some((name, other)) = original(copy).and_then(|name| self.index.get_key_value(name)) else {
            return;
        };
        let alias = |called: &str| {
            if called == copy { Some(name) } else { self.aliases.get(called) }.map(|name| (*name).to_owned())
        };
        let lines =
            |position: usize| self.brief[position].lines.iter().map(|line| renamed(line.clone(), &alias));
        if !self.brief[position].lines.is_empty() && lines(position).eq(lines(*other)) {
            self.aliases.insert(copy, name);
        }
    }

    /// The lines of `entry`, and of what they lead to.
    fn gathered(
        &self,
        entry: &str,
        read: &dyn Fn(&'a Function) -> Reading,
        shown_elsewhere: &dyn Fn(&str) -> bool,
    ) -> Reading {
        let mut queue: Vec<&Function> = self.function(entry).into_iter().collect();
        let mut seen: FxHashSet<String> = FxHashSet::from_iter([entry.to_owned()]);
        let (mut all, mut next) = (Reading::default(), 0);
        while let Some(function) = queue.get(next).copied().filter(|_| next < MAX_FUNCTIONS) {
            next += 1;
            let reading = read(function);
            for name in reading.lines.iter().flat_map(callees) {
                if (self.together(entry, name) || !shown_elsewhere(name)) && seen.insert(name.to_owned()) {
                    queue.extend(self.function(name));
                }
            }
            all.lines.extend(reading.lines);
            all.explicit.extend(reading.explicit);
            all.overlaps |= reading.overlaps;
        }
        // Where the largest line counts, and not the first, a guard cannot lean on the lines before it.
        if all.overlaps {
            all.lines = std::mem::take(&mut all.explicit);
        }
        let short = |name: &str| short_name(entry, name).filter(|short| !seen.contains(short));
        all.lines = all.lines.into_iter().map(|line| renamed(line, &short)).collect();
        all
    }

    /// `S(n) = n`, where the size of the function's own result has been put back into its lines.
    fn solved_sizes(&self, function: &'a Function, lines: &[Line]) -> Vec<Line> {
        let solved_line =
            |head: &Function, guard: &Condition, value: &Expr| Line::new(head, guard, self.tidy(value), None);
        let mut view = View::new(self, function, Detail::Brief, Manner::PLAIN);
        if results::feeds_back(&view, function) {
            view.head.name = "S".to_owned();
            return match self.returns(&function.name).as_slice() {
                [only] if view.hidden.iter().all(|parameter| !only.value.mentions(&parameter.name)) => {
                    vec![solved_line(&view.head, &Condition::TRUE, &only.value)]
                }
                _ => Vec::new(),
            };
        }
        let kept: Vec<&str> = lines.iter().flat_map(callees).collect();
        let mut gone = function.callees();
        gone.retain(|name| {
            !kept.contains(name) && *name != function.name && short_name(&function.name, name).is_some()
        });
        gone.sort_unstable();
        gone.dedup();
        let line = |name: &str| match self.bound(name)?.pieces.as_slice() {
            [only] => Some(solved_line(self.function(name)?, &only.guard, &only.value)),
            _ => None,
        };
        gone.into_iter().filter_map(line).collect()
    }

    fn shows(&self, function: &Function, parameter: &Variable) -> bool {
        !self.hidden[self.index[function.name.as_str()]].contains(&parameter)
    }

    fn manner(&self, name: &str) -> Option<Manner> {
        self.manner[*self.index.get(name)?]
    }

    fn may_stop(&self, name: &str) -> bool {
        self.index.get(name).is_none_or(|position| self.stops[*position])
    }

    fn solved(&self, name: &str) -> Option<&Solved> {
        self.solved.get(name)
    }

    fn bound(&self, name: &str) -> Option<&Bound> {
        self.solved(name)?.bound.as_ref()
    }

    fn tidy(&self, value: &Expr) -> Expr {
        halves::joined(value).collected(&self.system.constants)
    }

    fn together(&self, first: &str, second: &str) -> bool {
        let group = |name: &str| self.recursion[*self.index.get(name)?];
        group(first).is_some() && group(first) == group(second)
    }
}
