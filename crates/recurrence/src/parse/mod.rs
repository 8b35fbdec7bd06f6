//! Typed-in recurrences and formulas.

mod base_cases;
mod grammar;
mod lower;
mod names;
mod tokens;

use dashu_base::Signed;
use dashu_ratio::RBig;
use recurra_ir::{Comparison, Diagnostic, Span};

use crate::{Binary, Condition, Definition, Equation, Expr, Function, System, Variable};
use grammar::{Clause, Kind, Parser, Term};
use lower::{Lowering, misplaced};
use names::Declared;

/// A recurrence that a person typed.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypedIn {
    /// The recurrence. Its first function is the entry.
    pub system: System,
    /// What was assumed in reading it, as sentences.
    pub notes: Vec<String>,
}

/// Reads clauses such as `T(0) = 0; T(n) = 2T(n/2) + n`.
pub fn parse_system(text: &str) -> Result<TypedIn, Diagnostic> {
    let tokens = tokens::tokens(text)?;
    let declared = Declared::of(&tokens);
    let clauses = Parser::new(&declared.split(tokens)?, &declared.functions).clauses()?;
    let mut functions = signatures(&clauses, &declared)?;
    let parameters =
        functions.iter().flat_map(|function| &function.parameters).map(|parameter| parameter.name.clone());
    let mut lowering = Lowering {
        rounds: true,
        functions: functions
            .iter()
            .map(|function| (function.name.clone(), function.parameters.len()))
            .collect(),
        taken: parameters.chain(declared.variables.iter().cloned()).collect(),
        ..Lowering::default()
    };
    for clause in &clauses {
        for head in &clause.heads {
            let (name, patterns) = left_side(head, &declared)?;
            let Some(function) = functions.iter_mut().find(|function| function.name == name) else {
                continue;
            };
            let equation = equation(clause, patterns, &function.parameters, &mut lowering)?;
            if let Definition::Equations(equations) = &mut function.definition {
                equations.push(equation);
            }
        }
    }
    lowering.notes.extend(functions.iter_mut().filter_map(base_cases::complete));
    let system =
        System { constants: lowering.constants.into_iter().map(Variable::natural).collect(), functions };
    system.validate().map_err(|error| {
        Diagnostic::error("Cannot read this", Span::new(0, text.len()), error.to_string())
    })?;
    Ok(TypedIn { system, notes: lowering.notes })
}

/// Reads a formula such as `n(n - 1)/2` or `2.5 n log n`, in which a quotient by a number is exact.
///
/// The `variables` tell `mn` from `m*n`; any other name is read as a variable too.
pub fn parse_formula(text: &str, variables: &[&str]) -> Result<Expr, Diagnostic> {
    let declared = Declared {
        functions: Vec::new(),
        variables: variables.iter().map(|name| (*name).to_owned()).collect(),
    };
    Lowering::default().expr(&Parser::new(&declared.split(tokens::tokens(text)?)?, &[]).formula()?)
}

/// The functions without their equations, each parameter named after the last clause that names it.
fn signatures(clauses: &[Clause], declared: &Declared) -> Result<Vec<Function>, Diagnostic> {
    let mut found: Vec<(&str, Span, Vec<Option<&str>>)> = Vec::new();
    for head in clauses.iter().flat_map(|clause| &clause.heads) {
        let (name, patterns) = left_side(head, declared)?;
        if found.iter().all(|(known, ..)| *known != name) {
            found.push((name, head.span, vec![None; patterns.len()]));
        }
        for (_, _, names) in found.iter_mut().filter(|(known, ..)| *known == name) {
            if names.len() != patterns.len() {
                return Err(misplaced(
                    head,
                    &format!("`{name}` has {} argument(s) in an earlier clause", names.len()),
                ));
            }
            names.iter_mut().zip(patterns).for_each(|(name, pattern)| *name = variable_of(pattern).or(*name));
        }
    }
    let function = |(name, span, names): (&str, Span, Vec<Option<&str>>)| {
        let mut parameters: Vec<Variable> = Vec::new();
        for name in names {
            let mut name = name.unwrap_or("n").to_owned();
            while parameters.iter().any(|known| known.name == name) {
                name.push('\'');
            }
            parameters.push(Variable::natural(name));
        }
        Function {
            name: name.to_owned(),
            span: Some(span),
            parameters,
            definition: Definition::Equations(Vec::new()),
        }
    };
    Ok(found.into_iter().map(function).collect())
}

fn left_side<'t>(head: &'t Term, declared: &Declared) -> Result<(&'t str, &'t [Term]), Diagnostic> {
    match &head.kind {
        Kind::Apply(name, patterns) if declared.functions.contains(name) => Ok((name, patterns)),
        _ => {
            Err(misplaced(head, "the left side of a clause is a function and its arguments, such as `T(n)`"))
        }
    }
}

fn variable_of(pattern: &Term) -> Option<&str> {
    match &pattern.kind {
        Kind::Name(name) => Some(name),
        _ => pattern.children().into_iter().find_map(variable_of),
    }
}

fn equation(
    clause: &Clause,
    patterns: &[Term],
    parameters: &[Variable],
    lowering: &mut Lowering,
) -> Result<Equation, Diagnostic> {
    lowering.scope.clear();
    let mut guard = Vec::new();
    for (pattern, parameter) in patterns.iter().zip(parameters) {
        guard.extend(bind(pattern, Expr::variable(&parameter.name), &mut lowering.scope)?);
    }
    if let Some(condition) = &clause.guard {
        guard.push(lowering.condition(condition)?);
    }
    if clause.inequality {
        lowering.note("`<=` is read as `=`, the costliest case.".to_owned());
    }
    let guard = if guard.len() == 1 { guard.remove(0) } else { Condition::All(guard) };
    Ok(Equation { guard, value: lowering.expr(&clause.value)?, span: Some(clause.span) })
}

/// Matches a pattern `k`, `n` or `a*n + b` with a parameter: binds `n`, and gives what the parameter must satisfy.
fn bind(
    pattern: &Term,
    parameter: Expr,
    scope: &mut Vec<(String, Expr)>,
) -> Result<Vec<Condition>, Diagnostic> {
    let refused = || {
        misplaced(pattern, "an argument on the left is a number, a name, or a form such as `n + 1` or `2n`")
    };
    let (mut offset, mut named) = (RBig::ZERO, None);
    for (coefficient, term) in Lowering::default().expr(pattern)?.terms() {
        match term {
            _ if !coefficient.is_int() || coefficient.is_negative() => return Err(refused()),
            Expr::Number(_) => offset = coefficient,
            Expr::Variable(name) if named.is_none() => named = Some((name, coefficient)),
            _ => return Err(refused()),
        }
    }
    let compare = |left: &Expr, comparison, right: Expr| Condition::Compare(left.clone(), comparison, right);
    let Some((name, step)) = named else {
        return Ok(vec![compare(&parameter, Comparison::Eq, Expr::Number(offset))]);
    };
    let (mut guard, mut value) = (Vec::new(), parameter.clone());
    if !offset.is_zero() {
        guard.push(compare(&parameter, Comparison::Ge, Expr::Number(offset.clone())));
        value = parameter - Expr::Number(offset);
    }
    if !step.is_one() {
        guard.push(compare(
            &Expr::binary(Binary::Mod, value.clone(), Expr::Number(step.clone())),
            Comparison::Eq,
            Expr::int(0),
        ));
        value = Expr::binary(Binary::FloorDiv, value, Expr::Number(step));
    }
    match scope.iter().find(|(known, _)| *known == name) {
        Some((_, earlier)) => guard.push(compare(&value, Comparison::Eq, earlier.clone())),
        None => scope.push((name, value)),
    }
    Ok(guard)
}
