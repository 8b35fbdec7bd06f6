//! A recurrence as the lines that a textbook prints.

use std::fmt;

use recurra_ir::{Comparison, Span};

use super::{Level, Printer, Text};
use crate::{Binary, Condition, Definition, Expr, Fold, Function, Rounding};

/// `function(arguments) = max(over, value) if guard`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Line {
    /// The function's name.
    pub function: String,
    /// Its parameters, or the numbers that they equal on this line.
    pub arguments: Vec<Expr>,
    /// What limits the variables of `value` that are not parameters; each takes its worst value.
    pub over: Condition,
    /// Those of these variables that may be negative.
    pub integers: Vec<String>,
    /// The right side.
    pub value: Expr,
    /// Where the line applies.
    pub guard: Condition,
    /// The code that causes the terms that are not calls.
    pub span: Option<Span>,
}

impl Line {
    /// The line for `function(parameters) = value if guard`, with each `parameter = number` of the guard moved
    /// into the left side.
    pub fn new(function: &Function, guard: &Condition, value: Expr, span: Option<Span>) -> Line {
        let mut line = Line {
            function: function.name.clone(),
            arguments: function.parameters.iter().map(|parameter| Expr::variable(&parameter.name)).collect(),
            over: Condition::TRUE,
            integers: Vec::new(),
            value,
            guard: Condition::TRUE,
            span,
        };
        let mut parts = guard.conjuncts();
        let mut fixed: Vec<(&str, &Expr)> = Vec::new();
        parts.retain(|part| {
            let Condition::Compare(variable @ Expr::Variable(name), Comparison::Eq, number @ Expr::Number(_)) = part else {
                return true;
            };
            let Some(argument) = line.arguments.iter_mut().find(|argument| *argument == variable) else { return true };
            *argument = number.clone();
            fixed.push((name, number));
            false
        });
        line.guard = Condition::All(parts.into_iter().cloned().collect());
        if fixed.iter().any(|(name, _)| line.value.mentions(name) || line.guard.mentions(name)) {
            let value = |name: &str| {
                fixed.iter().find(|(known, _)| *known == name).map(|(_, number)| (*number).clone())
            };
            line.value = line.value.substitute(&value).tidy();
            line.guard = line.guard.map(&mut |operand| operand.substitute(&value)).tidy();
        }
        line
    }
}

impl Function {
    /// The lines of a function that is defined by equations; a procedure has none of its own.
    pub fn lines(&self) -> Vec<Line> {
        let Definition::Equations(equations) = &self.definition else { return Vec::new() };
        equations
            .iter()
            .map(|equation| Line::new(self, &equation.guard, equation.value.clone(), equation.span))
            .collect()
    }
}

impl Printer<'_> {
    /// The left side of a line, its right side, and its guard if it has one.
    pub fn line(&self, line: &Line) -> (String, String, Option<String>) {
        let mut rounds_both_ways = false;
        for expr in [vec![&line.value], line.guard.operands(), line.over.operands()].concat() {
            expr.walk(&mut |part| {
                rounds_both_ways |=
                    matches!(part, Expr::Binary(Binary::CeilDiv, ..) | Expr::Root(_, Rounding::Up, _))
                        || matches!(part, Expr::Number(value) if !value.is_int());
            });
        }
        let is_marked = rounds_both_ways || self.marks_lines || self.notation.stacks_quotients();
        let printer = Printer { bare_floors: !is_marked, ..*self };
        let mut value = printer.linked_terms(&line.value, line.span);
        let signed =
            line.integers.iter().map(|name| self.notation.name(name) + &self.notation.symbol(" of any sign"));
        let limits = (line.over != Condition::TRUE).then(|| printer.condition(&line.over));
        let over = self.join(", ", signed.chain(limits));
        if !over.is_empty() {
            value = self.notation.fold(Fold::Max, &over, &value);
        }
        let guard = (line.guard != Condition::TRUE).then(|| printer.condition(&line.guard));
        (printer.call(&line.function, &line.arguments), value, guard)
    }

    /// A right side whose leading terms, those before the first call, are linked to `span`.
    fn linked_terms(&self, value: &Expr, span: Option<Span>) -> String {
        let terms = if let Expr::Sum(terms) = value { terms.as_slice() } else { std::slice::from_ref(value) };
        let own = &terms[..terms.iter().position(Expr::has_call).unwrap_or(terms.len())];
        let (whole, head) = (self.expr(value), self.at(Level::Choice, &Expr::Sum(own.to_vec())));
        match (span, whole.strip_prefix(&head)) {
            (Some(span), Some(rest)) if !own.is_empty() => self.notation.linked(span, &head) + rest,
            _ => whole,
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (head, value, guard) = Printer::new(&Text).line(self);
        write!(formatter, "{head} = {value}")?;
        guard.map_or(Ok(()), |guard| write!(formatter, " if {guard}"))
    }
}
