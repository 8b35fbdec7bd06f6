//! One clause of a procedure as a cost, a guard on the parameters, and limits on what is left to choose.

use recurra_ir::Span;
use recurra_recurrence::{Clause, Condition, Definition, Expr, Function, Origin, Step};

use super::Textbook;
use super::locals::Choice;

/// A clause, ready to be printed.
pub struct Path {
    pub guard: Vec<Condition>,
    pub over: Vec<Condition>,
    pub value: Expr,
    pub span: Option<Span>,
}

/// The clause's path, unless its assumptions plainly cannot hold. `finish` tidies its cost.
pub fn path(
    textbook: &Textbook<'_>,
    function: &Function,
    clause: &Clause,
    finish: &dyn Fn(&Expr) -> Expr,
) -> Option<Path> {
    let (mut facts, mut learnt, mut terms) = (Vec::new(), Vec::new(), Vec::new());
    let mut charged: Option<Span> = None;
    for step in &clause.steps {
        match step {
            Step::Assume(condition) => facts.extend(condition.conjuncts().into_iter().cloned()),
            Step::Charge { amount, span } => {
                terms.push(amount.clone());
                charged = [charged, *span].into_iter().flatten().reduce(Span::cover);
            }
            Step::Call { function, arguments, results, span } => {
                terms.push(Expr::Call(function.clone(), arguments.clone(), Origin(*span)));
                learnt.extend(
                    results.iter().flat_map(|results| relations(textbook, function, arguments, results)),
                );
            }
            _ => {}
        }
    }
    let choice = Choice::new(function, &clause.locals, facts, learnt, Expr::Sum(terms)).settled(finish)?;
    Some(Path { span: clause.span.or(charged).or(function.span), ..choice })
}

/// What the callee's relations say of this call.
fn relations(textbook: &Textbook<'_>, name: &str, arguments: &[Expr], results: &[String]) -> Vec<Condition> {
    let (Some(callee), Some(solved)) = (textbook.function(name), textbook.solved.get(name)) else {
        return Vec::new();
    };
    let Definition::Procedure(procedure) = &callee.definition else { return Vec::new() };
    let formal = || callee.parameters.iter().chain(&procedure.results);
    let actual: Vec<Expr> = arguments.iter().cloned().chain(results.iter().map(Expr::variable)).collect();
    let value = |name: &str| {
        formal().zip(&actual).find(|(variable, _)| variable.name == name).map(|(_, value)| value.clone())
    };
    let conjuncts = solved.relations.iter().flat_map(Condition::conjuncts);
    conjuncts.map(|relation| relation.map(&mut |operand| operand.substitute(&value))).collect()
}
