//! One clause of a procedure as a cost, a guard on the parameters, and limits on what is left to choose.

use recurra_ir::Span;
use recurra_recurrence::{Clause, Condition, Definition, Expr, Origin, Step};

use super::locals::Choice;
use super::view::{View, instance};

/// A clause, ready to be printed.
pub struct Path {
    pub guard: Vec<Condition>,
    pub over: Vec<Condition>,
    pub value: Expr,
    pub span: Option<Span>,
    /// Whether each local of the value has an upper limit.
    pub limited: bool,
}

/// The clause's path, unless its assumptions plainly cannot hold.
pub fn path(view: &View<'_>, clause: &Clause) -> Option<Path> {
    let (mut facts, mut terms) = (Vec::new(), Vec::new());
    let mut charged: Option<Span> = None;
    for step in &clause.steps {
        match step {
            Step::Assume(condition) => {
                facts.extend(condition.conjuncts().into_iter().map(|fact| (fact.clone(), true)))
            }
            Step::Charge { amount, span } => {
                terms.push(amount.clone());
                charged = [charged, *span].into_iter().flatten().reduce(Span::cover);
            }
            Step::Call { function, arguments, results, span } => {
                let returned =
                    results.as_ref().and_then(|results| returned(view, function, arguments, results));
                let (learnt, paid) = returned.unwrap_or_default();
                let call =
                    || Expr::Call(function.clone(), view.shown_arguments(function, arguments), Origin(*span));
                terms.push(paid.unwrap_or_else(call));
                facts.extend(learnt.into_iter().map(|fact| (fact, false)));
            }
            _ => {}
        }
    }
    let locals = view.hidden.iter().copied().chain(&clause.locals).collect();
    let path = Choice { view, locals, facts, value: Expr::Sum(terms) }.settled()?;
    Some(Path { span: clause.span.or(charged).or(view.head.span), ..path })
}

/// What the callee's relations say of a call that returns, and its cost where that is put back as amortised.
fn returned(
    view: &View<'_>,
    name: &str,
    arguments: &[Expr],
    results: &[String],
) -> Option<(Vec<Condition>, Option<Expr>)> {
    let (callee, solved) = (view.textbook.function(name)?, view.textbook.solved(name)?);
    let Definition::Procedure(procedure) = &callee.definition else { return None };
    let formal = || callee.parameters.iter().chain(&procedure.results);
    let actual: Vec<Expr> = arguments.iter().cloned().chain(results.iter().map(Expr::variable)).collect();
    let value = |name: &str| {
        formal().zip(&actual).find(|(variable, _)| variable.name == name).map(|(_, value)| value.clone())
    };
    let conjuncts = solved.relations.iter().flat_map(Condition::conjuncts);
    let learnt = conjuncts.map(|relation| relation.map(&mut |operand| operand.substitute(&value)));
    let amortised = solved.amortised.as_ref().filter(|_| view.puts_back(name) && !view.is_amortised());
    let paid = amortised
        .and_then(|(bound, spare)| Some(instance(callee, bound, arguments)? - spare.substitute(&value)));
    Some((learnt.collect(), paid))
}
