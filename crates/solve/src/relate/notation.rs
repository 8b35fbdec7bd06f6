//! A short way to write procedures in tests.
//!
//! ```text
//! append(n, m) -> r
//! | if n = 0; return m
//! | if n >= 1; pay 2; a = append(n - 1, m); return a + 1
//! ```
//!
//! Names are single letters. Capitals range over all integers, `c` is a constant, and `h` is a height.

use std::collections::BTreeSet;

use recurra_recurrence::{
    Clause, Definition, Equation, Exit, Expr, Function, Procedure, Sort, Step, System, Variable, parse_system,
};

pub(crate) fn system(text: &str) -> System {
    let mut functions: Vec<Function> = Vec::new();
    for line in text.lines().map(str::trim).filter(|line| !line.is_empty()) {
        match (line.strip_prefix('|'), functions.last_mut()) {
            (
                Some(steps),
                Some(Function { parameters, definition: Definition::Procedure(procedure), .. }),
            ) => {
                procedure.clauses.push(clause(steps, parameters));
            }
            _ => functions.push(heading(line)),
        }
    }
    let system = System { constants: vec![Variable::natural("c")], functions };
    system.validate().unwrap();
    system
}

fn heading(line: &str) -> Function {
    let (name, rest) = line.split_once('(').unwrap();
    let (parameters, results) = rest.split_once(')').unwrap();
    let definition = match results.trim() {
        "unknown" => Definition::Unknown("it uses a reference".into()),
        _ => Definition::Procedure(Procedure {
            results: letters(results).map(variable).collect(),
            clauses: Vec::new(),
        }),
    };
    Function {
        name: name.into(),
        span: None,
        parameters: letters(parameters).map(variable).collect(),
        definition,
    }
}

fn clause(text: &str, parameters: &[Variable]) -> Clause {
    let (mut steps, mut exit) = (Vec::new(), Exit::Return(Vec::new()));
    for step in text.split(';').map(str::trim) {
        match step.split_once(' ').unwrap_or((step, "")) {
            ("if", condition) => steps.push(Step::Assume(equation(&format!("0 if {condition}")).guard)),
            ("pay", amount) => steps.push(Step::Charge { amount: equation(amount).value, span: None }),
            ("return", results) => exit = Exit::Return(list(results)),
            ("raise", _) => exit = Exit::Raise,
            _ => {
                let (results, call) = step.split_once(" = ").unwrap_or(("", step));
                let (function, arguments) = call.strip_suffix(')').unwrap().split_once('(').unwrap();
                let results = Some(letters(results).map(String::from).collect());
                steps.push(Step::Call {
                    function: function.into(),
                    arguments: list(arguments),
                    results,
                    span: None,
                });
            }
        }
    }
    let names: BTreeSet<&str> = letters(text).collect();
    let is_local = |local: &Variable| local.name != "c" && !parameters.contains(local);
    Clause { locals: names.into_iter().map(variable).filter(is_local).collect(), steps, exit, span: None }
}

fn list(text: &str) -> Vec<Expr> {
    let mut depth = 0;
    let parts = text.split(|symbol| {
        depth += i32::from(symbol == '(') - i32::from(symbol == ')');
        symbol == ',' && depth == 0
    });
    parts.filter(|part| !part.is_empty()).map(|part| equation(part).value).collect()
}

/// The right side of a typed-in equation.
fn equation(text: &str) -> Equation {
    let names: BTreeSet<&str> = letters(text).chain(["n"]).collect();
    let heading = names.into_iter().collect::<Vec<_>>().join(", ");
    match parse_system(&format!("Value({heading}) = {text}")).unwrap().system.functions.remove(0).definition {
        Definition::Equations(mut equations) => equations.pop().unwrap(),
        _ => unreachable!(),
    }
}

fn letters(text: &str) -> impl Iterator<Item = &str> {
    text.split(|symbol: char| !symbol.is_alphabetic()).filter(|word| word.len() == 1)
}

fn variable(name: &str) -> Variable {
    let sort = if name.starts_with(char::is_uppercase) { Sort::Integer } else { Sort::Natural };
    Variable {
        name: name.into(),
        sort,
        meaning: if name == "h" { "height of t".into() } else { String::new() },
    }
}
