//! Plain text, and the `Display` forms that use it.

use std::fmt;

use super::{Notation, Printer};
use crate::{
    Bound, Condition, Definition, Exit, Expr, Fold, Function, Procedure, Rounding, Step, System, Variable,
};

/// The notation of the terminal and of typed-in recurrences.
#[derive(Clone, Copy, Debug)]
pub struct Text;

impl Notation for Text {
    fn stacks_quotients(&self) -> bool {
        false
    }

    fn raises_exponents(&self) -> bool {
        false
    }

    fn number(&self, digits: &str) -> String {
        digits.to_owned()
    }

    fn name(&self, name: &str) -> String {
        name.to_owned()
    }

    fn symbol(&self, symbol: &str) -> String {
        symbol.to_owned()
    }

    fn group(&self, inner: &str) -> String {
        format!("({inner})")
    }

    fn quotient(&self, numerator: &str, denominator: &str) -> String {
        format!("{numerator}/{denominator}")
    }

    fn power(&self, base: &str, exponent: &str) -> String {
        format!("{base}^{exponent}")
    }

    fn rounded(&self, rounding: Rounding, inner: &str) -> String {
        format!("{}({inner})", if rounding == Rounding::Up { "ceil" } else { "floor" })
    }

    fn log(&self, base: &str, operand: &str) -> String {
        let joint = if base.bytes().all(|byte| byte.is_ascii_digit()) { "" } else { "_" };
        format!("log{joint}{base}{}{operand}", if operand.starts_with('(') { "" } else { " " })
    }

    fn root(&self, degree: u32, operand: &str) -> String {
        if degree == 2 { format!("sqrt({operand})") } else { format!("root({degree}, {operand})") }
    }

    fn fold(&self, fold: Fold, over: &str, body: &str) -> String {
        format!("{}({over}, {body})", fold.name())
    }
}

impl Fold {
    /// `sum`, `max` or `min`.
    pub fn name(self) -> &'static str {
        match self {
            Fold::Sum => "sum",
            Fold::Max => "max",
            Fold::Min => "min",
        }
    }
}

impl fmt::Display for Expr {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Printer::new(&Text).expr(self))
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&Printer::new(&Text).condition(self))
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, piece) in self.pieces.iter().enumerate() {
            write!(formatter, "{}{}", if index == 0 { "" } else { "; " }, piece.value)?;
            if piece.guard != Condition::TRUE {
                write!(formatter, " if {}", piece.guard)?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.functions.iter().try_for_each(|function| function.fmt(formatter))
    }
}

impl fmt::Display for Function {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let head = format!("{}({})", self.name, names(&self.parameters));
        match &self.definition {
            Definition::Equations(_) => {
                self.lines().iter().try_for_each(|line| writeln!(formatter, "{line}"))
            }
            Definition::Procedure(procedure) => write_procedure(formatter, &head, procedure),
            Definition::Unknown(reason) => writeln!(formatter, "{head} is unknown: {reason}"),
        }
    }
}

fn write_procedure(formatter: &mut fmt::Formatter<'_>, head: &str, procedure: &Procedure) -> fmt::Result {
    let list = |values: &[Expr]| values.iter().map(Expr::to_string).collect::<Vec<String>>().join(", ");
    writeln!(formatter, "{head} -> ({})", names(&procedure.results))?;
    for clause in &procedure.clauses {
        formatter.write_str("  | ")?;
        for step in &clause.steps {
            match step {
                Step::Assume(condition) => write!(formatter, "assume {condition}; "),
                Step::Charge { amount, .. } => write!(formatter, "pay {amount}; "),
                Step::Call { function, arguments, results: Some(results), .. } => {
                    write!(formatter, "({}) = {function}({}); ", results.join(", "), list(arguments))
                }
                Step::Call { function, arguments, .. } => {
                    write!(formatter, "try {function}({}); ", list(arguments))
                }
            }?;
        }
        match &clause.exit {
            Exit::Return(values) => writeln!(formatter, "return ({})", list(values)),
            Exit::Raise => writeln!(formatter, "raise"),
        }?;
    }
    Ok(())
}

fn names(variables: &[Variable]) -> String {
    variables.iter().map(|variable| variable.name.as_str()).collect::<Vec<&str>>().join(", ")
}
