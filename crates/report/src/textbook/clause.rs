//! One clause of a procedure as a cost, a guard on the parameters, and limits on what is left to choose.

use recurra_ir::Span;
use recurra_recurrence::{Bound, Clause, Condition, Definition, Exit, Expr, Origin, Step};

use super::instance::{instance, is_finite, substituted};
use super::locals::Choice;
use super::manner::Helpers;
use super::view::View;

/// A clause, ready to be printed.
pub struct Path {
    pub guard: Vec<Condition>,
    pub over: Vec<Condition>,
    /// The locals that may be negative.
    pub integers: Vec<String>,
    pub value: Expr,
    pub span: Option<Span>,
    /// Whether each local of the value has an upper limit.
    pub limited: bool,
}

/// The clause's path, unless its assumptions plainly cannot hold. A literal reading also has a path up to each call
/// that may not return.
pub fn paths(view: &View<'_>, clause: &Clause) -> Vec<Path> {
    let locals = view.hidden.iter().copied().chain(&clause.locals).collect();
    let facts = view.domain.conjuncts().into_iter().map(|fact| (fact.clone(), true)).collect();
    let mut choice = Choice { view, locals, facts, value: Expr::Sum(Vec::new()) };
    let (mut stopped, mut charged): (Vec<Choice<'_>>, Option<Span>) = (Vec::new(), None);
    for step in &clause.steps {
        match step {
            Step::Assume(condition) => {
                choice.facts.extend(condition.conjuncts().into_iter().map(|fact| (fact.clone(), true)))
            }
            Step::Charge { amount, span } => {
                choice.value = choice.value + amount.clone();
                charged = [charged, *span].into_iter().flatten().reduce(Span::cover);
            }
            Step::Call { function, arguments, results, span } => {
                let call = Call { view, function, arguments, results: None, span: *span };
                let returned = Call { results: results.as_deref(), ..call };
                let learnt = returned.learnt();
                let is_told = !learnt.is_empty() || returned.leaves_potential();
                if is_told && view.textbook.may_stop(function) && view.must_be_literal() {
                    let cost = call.cost(&choice);
                    stopped.push(Choice { value: choice.value.clone() + cost, ..choice.clone() });
                }
                choice.facts.extend(learnt.into_iter().map(|fact| (fact, view.manner.literal)));
                choice.value = choice.value.clone() + returned.cost(&choice);
            }
            _ => {}
        }
    }
    if let (Exit::Return(values), true) = (&clause.exit, view.manner.amortised) {
        let own =
            view.textbook.function(&view.head.name).into_iter().flat_map(|function| &function.parameters);
        let actual: Vec<Expr> =
            own.map(|it| Expr::variable(&it.name)).chain(values.iter().cloned()).collect();
        let potential = view.textbook.solved(&view.head.name).and_then(|solved| solved.amortised.as_ref());
        if let Some((_, potential)) = potential {
            choice.value = choice.value + at(view, &view.head.name, potential, &actual);
        }
    }
    let span = clause.span.or(charged).or(view.head.span);
    stopped
        .into_iter()
        .chain([choice])
        .filter_map(Choice::settled)
        .map(|path| Path { span, ..path })
        .collect()
}

#[derive(Clone, Copy)]
struct Call<'c> {
    view: &'c View<'c>,
    function: &'c str,
    arguments: &'c [Expr],
    /// What takes the results, if the call returns.
    results: Option<&'c [String]>,
    span: Option<Span>,
}

impl Call<'_> {
    /// What the callee's relations say.
    fn learnt(&self) -> Vec<Condition> {
        let solved = self.view.textbook.solved(self.function).filter(|_| self.results.is_some());
        let conjuncts =
            solved.into_iter().flat_map(|solved| &solved.relations).flat_map(Condition::conjuncts);
        conjuncts.map(|relation| relation.map(&mut |operand| self.at(operand))).collect()
    }

    fn leaves_potential(&self) -> bool {
        let solved = self.view.textbook.solved(self.function);
        self.results.is_some() && solved.is_some_and(|solved| solved.amortised.is_some())
    }

    /// The least of the claims that the reading uses and that apply here, or else the call itself.
    fn cost(&self, choice: &Choice<'_>) -> Expr {
        let (view, name) = (self.view, self.function);
        let call = Expr::Call(name.to_owned(), view.shown_arguments(name, self.arguments), Origin(self.span));
        let (Some(callee), Some(solved)) = (view.textbook.function(name), view.textbook.solved(name)) else {
            return call;
        };
        let left = |potential: &Expr| if self.results.is_some() { self.at(potential) } else { Expr::int(0) };
        let claims: Vec<&(Bound, Expr)> = match &solved.amortised {
            Some((_, potential))
                if view.manner.amortised && view.textbook.together(&view.head.name, name) =>
            {
                return call - left(potential);
            }
            _ if !view.puts_back(name) => return call,
            _ if view.manner.is_sharp() => solved.claims.iter().collect(),
            claim => claim.iter().filter(|_| self.results.is_some() && !view.is_amortised()).collect(),
        };
        if claims.is_empty() {
            return call;
        }
        let facts = choice.known(|_| true);
        let paid = |(bound, potential): &(Bound, Expr)| {
            let paid = facts.decided(&instance(&callee.parameters, bound, self.arguments)?);
            is_finite(&paid).then(|| paid - left(potential))
        };
        let wanted = if view.manner.helpers == Helpers::Least { claims.len() } else { 1 };
        let costs: Vec<Expr> = claims.into_iter().rev().filter_map(paid).take(wanted).collect();
        if costs.is_empty() { call } else { Expr::Min(costs).tidy() }
    }

    fn at(&self, expr: &Expr) -> Expr {
        let results = self.results.into_iter().flatten().map(Expr::variable);
        at(
            self.view,
            self.function,
            expr,
            &self.arguments.iter().cloned().chain(results).collect::<Vec<Expr>>(),
        )
    }
}

/// An expression over a procedure's parameters and results, at these values of them.
fn at(view: &View<'_>, name: &str, expr: &Expr, actual: &[Expr]) -> Expr {
    let formal = view.textbook.function(name).map(|function| match &function.definition {
        Definition::Procedure(procedure) => [&function.parameters[..], &procedure.results].concat(),
        _ => function.parameters.clone(),
    });
    substituted(&formal.unwrap_or_default(), expr, actual)
}
