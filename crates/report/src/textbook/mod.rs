//! Turns the functions of a system into the lines that a textbook would print.
//!
//! The lines are for reading. The certificate speaks of the system itself.

mod cases;
mod clause;
mod halves;
mod locals;

use recurra_recurrence::{Bound, Condition, Definition, Expr, Function, Line, Piece, System};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Induction;

/// What has been proved of one function of a system.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Solved {
    /// Its bound.
    pub bound: Option<Bound>,
    /// Whether it equals its bound.
    pub exact: bool,
    /// What holds of its parameters and results when it returns.
    pub relations: Vec<Condition>,
}

/// A system with what is known of it.
pub struct Textbook<'a> {
    system: &'a System,
    index: FxHashMap<&'a str, usize>,
    /// For each function, the number of its group in the call graph, if that group is recursive.
    recursion: Vec<Option<usize>>,
    solved: FxHashMap<&'a str, Solved>,
}

/// The most functions whose lines are printed for one entry.
const MAX_FUNCTIONS: usize = 8;

impl<'a> Textbook<'a> {
    /// Prepares a valid system, given what is solved by function name.
    pub fn new(system: &'a System, solved: impl IntoIterator<Item = (&'a str, Solved)>) -> Textbook<'a> {
        let mut recursion = vec![None; system.functions.len()];
        for (number, group) in system.components().into_iter().enumerate() {
            let first = &system.functions[group[0]];
            if group.len() > 1 || first.callees().contains(&first.name.as_str()) {
                group.into_iter().for_each(|member| recursion[member] = Some(number));
            }
        }
        Textbook { system, index: system.index(), recursion, solved: solved.into_iter().collect() }
    }

    /// The function of this name.
    pub fn function(&self, name: &str) -> Option<&'a Function> {
        self.index.get(name).map(|position| &self.system.functions[*position])
    }

    /// The lines of `entry`, and of what they call unless it is `shown_elsewhere`. The entry is called `T`.
    ///
    /// With `put_back`, a recursive function has the solved formulas of its helpers in place of their calls.
    pub fn lines(&self, entry: &str, put_back: bool, shown_elsewhere: &dyn Fn(&str) -> bool) -> Vec<Line> {
        let mut queue: Vec<&Function> = self.function(entry).into_iter().collect();
        let mut seen: FxHashSet<String> = FxHashSet::from_iter([entry.to_owned()]);
        let (mut lines, mut next) = (Vec::new(), 0);
        while let Some(function) = queue.get(next).copied().filter(|_| next < MAX_FUNCTIONS) {
            next += 1;
            for line in self.own_lines(function, put_back) {
                for expr in [vec![&line.value], line.guard.operands()].concat() {
                    expr.walk(&mut |part| {
                        if let Expr::Call(name, ..) = part
                            && (self.together(entry, name) || !shown_elsewhere(name))
                            && seen.insert(name.clone())
                        {
                            queue.extend(self.function(name));
                        }
                    });
                }
                lines.push(line);
            }
        }
        let short = |name: &str| short_name(entry, name).filter(|short| !seen.contains(short));
        lines.into_iter().map(|line| renamed(line, &short)).collect()
    }

    /// The induction that proves the bound of `entry`, if it and the functions that it recurses with have one.
    pub fn induction(&self, entry: &str) -> Option<Induction> {
        let members = self
            .system
            .functions
            .iter()
            .filter(|function| function.name == entry || self.together(entry, &function.name));
        let claimed = |name: &str| {
            let bounded = name == entry || self.together(entry, name);
            bounded.then(|| {
                if name == entry { "B".to_owned() } else { format!("B{}", name.trim_start_matches('T')) }
            })
        };
        let mut induction = Induction::default();
        for function in members.take(MAX_FUNCTIONS) {
            let bound = self.solved.get(function.name.as_str())?.bound.as_ref()?;
            let claim = |piece: &Piece| {
                Line::new(function, &piece.guard, piece.value.collected(&self.system.constants), None)
            };
            induction.claims.extend(bound.pieces.iter().map(|piece| renamed(claim(piece), &claimed)));
            for mut line in self.own_lines(function, false) {
                line.value = self.tidy(&self.put_back(function, &line.value, true));
                let limit = self.tidy(&instance(function, bound, &line.arguments).unwrap_or(Expr::Infinity));
                induction.cases.push((renamed(line, &claimed), limit));
            }
        }
        Some(induction)
    }

    fn own_lines(&self, function: &Function, put_back: bool) -> Vec<Line> {
        let put_back = put_back && self.recursion[self.index[function.name.as_str()]].is_some();
        let finish = |value: &Expr| {
            self.tidy(&if put_back { self.put_back(function, value, false) } else { value.clone() })
        };
        match &function.definition {
            Definition::Procedure(procedure) => {
                let paths = procedure
                    .clauses
                    .iter()
                    .filter_map(|clause| clause::path(self, function, clause, &finish));
                cases::lines(function, paths.collect(), &|value| self.tidy(value))
            }
            _ => {
                let mut lines = function.lines();
                lines.iter_mut().for_each(|line| line.value = finish(&line.value));
                lines
            }
        }
    }

    /// Replaces the calls outside the caller's recursion by their formulas, where those are plain.
    fn put_back(&self, caller: &Function, value: &Expr, any_bound: bool) -> Expr {
        let inside = any_bound && !matches!(value, Expr::Call(..));
        let value = value.map(&mut |child| self.put_back(caller, child, inside));
        let Expr::Call(name, arguments, _) = &value else { return value };
        let Some(callee) = self.function(name).filter(|_| !self.together(&caller.name, name)) else {
            return value;
        };
        let solved = self.solved.get(name.as_str());
        let formula = match (&callee.definition, solved.and_then(|solved| solved.bound.as_ref())) {
            (Definition::Equations(equations), _)
                if let [only] = equations.as_slice()
                    && !only.value.has_call() =>
            {
                Some(substituted(callee, &only.value, arguments))
            }
            // A size may stand inside another call, so only its exact value can replace it.
            (Definition::Equations(_), _) if !solved.is_some_and(|solved| solved.exact) && !any_bound => None,
            (_, Some(bound)) if bound.pieces.len() == 1 || any_bound => instance(callee, bound, arguments),
            _ => None,
        };
        formula.unwrap_or(value)
    }

    fn tidy(&self, value: &Expr) -> Expr {
        halves::joined(value).collected(&self.system.constants)
    }

    fn together(&self, first: &str, second: &str) -> bool {
        let group = |name: &str| self.recursion[*self.index.get(name)?];
        group(first).is_some() && group(first) == group(second)
    }
}

/// A bound at some arguments, as one expression.
fn instance(function: &Function, bound: &Bound, arguments: &[Expr]) -> Option<Expr> {
    let (last, earlier) = bound.pieces.split_last()?;
    let choose = |rest: Expr, piece: &Piece| {
        Expr::If(piece.guard.clone().into(), piece.value.clone().into(), rest.into())
    };
    Some(substituted(function, &earlier.iter().rev().fold(last.value.clone(), choose), arguments))
}

fn substituted(function: &Function, value: &Expr, arguments: &[Expr]) -> Expr {
    value.substitute(&|name| {
        arguments.get(function.parameters.iter().position(|parameter| parameter.name == name)?).cloned()
    })
}

/// `T` for `T_sort` and `S1` for `S1_sort`, in the lines of `T_sort`.
fn short_name(entry: &str, name: &str) -> Option<String> {
    let owner = entry.strip_prefix("T_")?;
    let (kind, rest) = name.split_once('_')?;
    (rest == owner).then(|| kind.to_owned())
}

fn renamed(mut line: Line, new_name: &dyn Fn(&str) -> Option<String>) -> Line {
    fn inside(expr: &Expr, new_name: &dyn Fn(&str) -> Option<String>) -> Expr {
        match expr.map(&mut |child| inside(child, new_name)) {
            Expr::Call(name, arguments, origin) => {
                Expr::Call(new_name(&name).unwrap_or(name), arguments, origin)
            }
            other => other,
        }
    }
    line.function = new_name(&line.function).unwrap_or(line.function);
    line.value = inside(&line.value, new_name);
    line.guard = line.guard.map(&mut |operand| inside(operand, new_name));
    line
}
