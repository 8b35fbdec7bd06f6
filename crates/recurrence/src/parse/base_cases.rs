//! Base cases that people leave out, or write after the general clause.

use dashu_int::IBig;
use recurra_ir::Comparison;

use crate::{Condition, Definition, Equation, Expr, Function, Line};

/// How far to look for the size from which every recursive call shrinks.
const SEARCHED: u32 = 300;

/// Repairs one function, and says what was assumed.
pub fn complete(function: &mut Function) -> Option<String> {
    let Definition::Equations(equations) = &function.definition else { return None };
    let recursive = |equation: &Equation| !own_calls(&equation.value, &function.name).is_empty();
    let mut equations = equations.clone();
    let general =
        equations.iter().position(|equation| equation.guard == Condition::TRUE && recursive(equation));
    let note = if equations.iter().all(recursive) {
        let base = Equation { guard: small(function, &equations)?, value: Expr::int(1), span: None };
        let note = format!(
            "No base case was given, so {} is assumed.",
            Line::new(function, &base.guard, Expr::int(1), None)
        );
        equations.insert(0, base);
        note
    } else {
        let general = general.filter(|general| equations[..*general].iter().all(recursive))?;
        equations[general..].rotate_left(1);
        "The base cases are tried before the general clause, which is written first.".to_owned()
    };
    function.definition = Definition::Equations(equations);
    Some(note)
}

/// The arguments of the calls of `name` that an expression always makes.
fn own_calls<'e>(expr: &'e Expr, name: &str) -> Vec<&'e [Expr]> {
    match expr {
        Expr::Call(callee, arguments, _) if callee == name => vec![arguments],
        Expr::Range { .. } | Expr::If(..) => Vec::new(),
        _ => expr.children().into_iter().flat_map(|child| own_calls(child, name)).collect(),
    }
}

/// The sizes at which some recursive call would go negative or fail to shrink.
fn small(function: &Function, equations: &[Equation]) -> Option<Condition> {
    let calls: Vec<&[Expr]> =
        equations.iter().flat_map(|equation| own_calls(&equation.value, &function.name)).collect();
    let mut cases = Vec::new();
    for (position, parameter) in function.parameters.iter().enumerate() {
        let variable = Expr::variable(&parameter.name);
        let last_failure = |argument: &Expr| {
            let fails = |size: &u32| {
                let value = argument.at(&[(&parameter.name, IBig::from(*size))]).map(|value| value.floor());
                !value.is_ok_and(|value| IBig::ZERO <= value && value < IBig::from(*size))
            };
            let last = (0..=SEARCHED).rev().find(fails).filter(|size| *size < SEARCHED)?;
            // A size that is divided customarily stops at 1.
            Some(
                last.max(u32::from(!matches!((argument.clone() - variable.clone()).tidy(), Expr::Number(_)))),
            )
        };
        if let Some(last) = calls.iter().filter_map(|arguments| last_failure(&arguments[position])).max() {
            let comparison = if last == 0 { Comparison::Eq } else { Comparison::Le };
            cases.push(Condition::Compare(variable, comparison, Expr::int(last)));
        }
    }
    (!cases.is_empty()).then(|| Condition::Any(cases).tidy())
}
