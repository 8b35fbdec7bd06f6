//! The value of printed lines, as a reader of the page would work it out.

use std::collections::HashMap;

use dashu_int::IBig;
use dashu_int::ops::Abs;
use dashu_ratio::RBig;
use recurra::report::Finding;
use recurra_recurrence::{Condition, Expr, Fold, Line};

pub type Values = Vec<(String, IBig)>;

/// The most values of a line's own variables, and the most calls, that are tried for one function.
const WORK: usize = 20_000;
const MAX_DEPTH: usize = 30;

pub fn borrowed(values: &Values) -> Vec<(&str, IBig)> {
    values.iter().map(|(name, value)| (name.as_str(), value.clone())).collect()
}

/// The value of an expression, given those of calls.
pub fn value(
    expr: &Expr,
    values: &Values,
    call: &mut dyn FnMut(&str, Vec<IBig>) -> Option<RBig>,
) -> Option<RBig> {
    match expr {
        _ if !expr.has_call() => expr.at(&borrowed(values)).ok(),
        Expr::Call(name, arguments, _) => {
            let arguments =
                arguments.iter().map(|it| Some(value(it, values, call)?.floor())).collect::<Option<_>>()?;
            call(name, arguments)
        }
        Expr::If(test, yes, no) => value(if holds(test, values, call)? { yes } else { no }, values, call),
        Expr::Range { fold, variable, from, to, body } => {
            let mut end = |end: &Expr| i16::try_from(value(end, values, call)?.floor()).ok();
            let each = (end(from)?..=end(to)?).map(|index| {
                value(body, &[&values[..], &[(variable.clone(), index.into())]].concat(), call)
                    .map(Expr::Number)
            });
            let parts = each.collect::<Option<Vec<Expr>>>()?;
            let folded = match fold {
                Fold::Sum => Expr::Sum(parts),
                Fold::Max => Expr::Max(parts),
                Fold::Min => Expr::Min(parts),
            };
            folded.at(&[]).ok()
        }
        _ => expr.map(&mut |child| value(child, values, call).map_or(UNKNOWN, Expr::Number)).at(&[]).ok(),
    }
}

/// A variable that has no value.
const UNKNOWN: Expr = Expr::Variable(String::new());

pub fn holds(
    test: &Condition,
    values: &Values,
    call: &mut dyn FnMut(&str, Vec<IBig>) -> Option<RBig>,
) -> Option<bool> {
    test.map(&mut |operand| value(operand, values, call).map_or(UNKNOWN, Expr::Number)).at(&[]).ok()
}

/// The parameters of a line at these arguments, if its left side matches them.
pub fn matched(line: &Line, arguments: &[IBig]) -> Option<Values> {
    let mut values = Values::new();
    for (pattern, argument) in line.arguments.iter().zip(arguments) {
        match pattern {
            Expr::Variable(name) => values.push((name.clone(), argument.clone())),
            number => (*number == Expr::int(argument.clone())).then_some(())?,
        }
    }
    Some(values)
}

/// The values of a line's own variables that meet their limits, up to some magnitude; `None` if there are too many.
pub fn choices(line: &Line, known: &Values, reach: i64, work: &mut usize) -> Option<Vec<Values>> {
    let mut names: Vec<&String> = Vec::new();
    for expr in [line.over.operands(), vec![&line.value]].concat() {
        expr.walk(&mut |part| match part {
            Expr::Variable(name) if expr.mentions(name) && !names.contains(&name) => names.push(name),
            _ => {}
        });
    }
    names.retain(|name| known.iter().all(|(known, _)| known != *name));
    let mut found = vec![known.clone()];
    for name in names {
        let range = if line.integers.contains(name) { -reach..=reach } else { 0..=reach };
        *work = work.checked_sub(found.len() * range.clone().count())?;
        let extended = |values: &Values| {
            range
                .clone()
                .map(|size| [&values[..], &[(name.clone(), size.into())]].concat())
                .collect::<Vec<Values>>()
        };
        found = found.iter().flat_map(extended).collect();
        found.retain(|values| {
            line.over.conjuncts().iter().all(|fact| fact.at(&borrowed(values)) != Ok(false))
        });
    }
    found.retain(|values| line.over.at(&borrowed(values)) == Ok(true));
    Some(found)
}

/// Works out the recurrences of a report, in which one finding may call another's function.
pub struct Reader<'a> {
    pages: &'a [(&'a str, &'a Finding)],
    constants: &'a Values,
    /// Each value, with whether it is complete.
    known: HashMap<(usize, String, Vec<IBig>), (RBig, bool)>,
    work: usize,
}

impl<'a> Reader<'a> {
    pub fn new(pages: &'a [(&'a str, &'a Finding)], constants: &'a Values) -> Reader<'a> {
        Reader { pages, constants, known: HashMap::new(), work: WORK }
    }

    /// A number that a finding's recurrence reaches, and whether it is known to reach no more.
    pub fn recurrence(&mut self, page: usize, arguments: &[IBig]) -> Option<(RBig, bool)> {
        self.call(page, &self.pages[page].1.recurrence.first()?.function, arguments.to_vec(), 0)
    }

    fn call(&mut self, page: usize, name: &str, arguments: Vec<IBig>, depth: usize) -> Option<(RBig, bool)> {
        let finding = self.pages[page].1;
        let lines: Vec<&Line> = finding.recurrence.iter().filter(|line| line.function == name).collect();
        if lines.is_empty() {
            let other =
                self.pages.iter().position(|(function, _)| *function == name).filter(|it| *it != page)?;
            return self.call(other, &self.pages[other].1.recurrence.first()?.function, arguments, depth);
        }
        let key = (page, name.to_owned(), arguments.clone());
        match self.known.get(&key) {
            Some(known) => return Some(known.clone()),
            None if depth > MAX_DEPTH => return Some((RBig::ZERO, false)),
            None => self.known.insert(key.clone(), (RBig::ZERO, false)),
        };
        self.work = self.work.checked_sub(10)?;
        let takes_largest = finding.notes.iter().any(|note| note.contains("the largest counts"));
        let reach =
            i64::try_from(arguments.iter().map(|it| it.clone().abs()).sum::<IBig>()).ok()?.min(50) + 4;
        let (mut most, mut is_complete) = (RBig::ZERO, true);
        for line in lines {
            let Some(values) =
                matched(line, &arguments).map(|values| [&self.constants[..], &values].concat())
            else {
                continue;
            };
            let all = choices(line, &values, reach, &mut self.work)?;
            let is_at_edge = |choice: &Values| {
                choice[values.len()..].iter().any(|(_, it)| it.clone().abs() == reach.into())
            };
            let is_cut = all.is_empty() || all.iter().any(is_at_edge);
            let mut call = |name: &str, arguments: Vec<IBig>| {
                let (value, complete) = self.call(page, name, arguments, depth + 1)?;
                is_complete &= complete;
                Some(value)
            };
            if holds(&line.guard, &values, &mut call)? {
                for choice in &all {
                    most = most.max(value(&line.value, choice, &mut call)?);
                }
                is_complete &= !is_cut;
                if !takes_largest {
                    break;
                }
            }
        }
        self.known.insert(key, (most.clone(), is_complete));
        Some((most, is_complete))
    }
}
