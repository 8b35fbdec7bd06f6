//! What must be shown for a claim to hold.
//!
//! All claims of a certificate are proved together, by induction on the length of a finite run. So every claim
//! about a callee may be assumed of a call, whose value or cost is an atom of which nothing else is known.

use recurra_ir::{Comparison, Span};
use recurra_recurrence::{
    Bound, Clause, Condition, Definition, Equation, Exit, Function, Sort, Step, Variable,
};

use crate::context::Context;
use crate::lower::{Scope, Source};
use crate::poly::Poly;
use crate::signs::integers;
use crate::table::{Id, Node, Table};
use crate::values::Values;
use crate::{Claim, Statement, VALUE};

/// One way through a function: what is learnt and what must be shown along it, in order.
#[derive(Clone, Debug)]
pub struct Path {
    /// The clause or equation that it follows.
    pub clause: Option<usize>,
    /// The events.
    pub events: Vec<Event>,
}

/// A point of a path.
#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// The formula holds from here on.
    Assume(Id),
    /// The formula must follow from those assumed so far. The span is that of the call in question.
    Prove(Id, Need, Option<Span>),
}

/// What an obligation is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[allow(missing_docs, reason = "the messages say it")]
pub enum Need {
    #[error("the claim holds")]
    Claim,
    #[error("a bound, a charge or a potential is not negative")]
    NonNegative,
    #[error("an argument or an exponent is not negative")]
    Natural,
    #[error("the value is finite")]
    Finite,
    #[error("some equation applies")]
    Covered,
    #[error("the function is defined there")]
    Defined,
    #[error("the recursion ends")]
    Smaller,
}

/// The paths whose obligations together show the claim, unless the table has a fault afterwards.
///
/// They leave out the first `evaluated` arguments, which [`first_values`] checks.
pub fn obligations<'a>(
    table: &mut Table,
    context: &Context<'a>,
    claim: &'a Claim,
    evaluated: u32,
) -> Vec<Path> {
    let Some(function) = context.function(&claim.function) else {
        return table.refuse("the system has no such function", Vec::new());
    };
    let mut generator = Generator::new(table, context);
    let parameters = generator.declare(&function.parameters);
    let scope = Scope::default().with(&function.parameters, &parameters);
    let start = std::mem::take(&mut generator.events);
    let mut own = Subject { function, statement: &claim.statement, scope, start };
    match (&function.definition, own.statement) {
        (Definition::Equations(equations), Statement::Relation(_) | Statement::Defined { .. })
        | (Definition::Equations(equations), Statement::Bound { potential: None, .. }) => {
            generator.entry(&own);
            if let ([size], 1..) = (&parameters[..], evaluated) {
                own.start.push(Event::Assume(generator.table.at_most(&Poly::constant(evaluated), size)));
            }
            generator.equations(&own, equations);
        }
        (
            Definition::Procedure(procedure),
            Statement::Relation(_) | Statement::Bound { exact: false, .. },
        ) => {
            generator.entry(&own);
            for (at, clause) in procedure.clauses.iter().enumerate() {
                if !generator.table.spend(parameters.len() as u64) {
                    break;
                }
                generator.clause(&own, clause, &procedure.results);
                generator.finish(Some(at));
            }
        }
        _ => generator.table.refuse("the claim does not fit the kind of function", ()),
    }
    generator.paths
}

/// Checks a bound on equations of one natural at each argument below `count` where they are claimed to be defined.
pub fn first_values<'a>(
    table: &mut Table,
    context: &Context<'a>,
    claim: &'a Claim,
    values: &mut Values,
    count: u32,
) -> Result<(), String> {
    let parameters = match (context.function(&claim.function), &claim.statement) {
        _ if count == 0 => return Ok(()),
        (
            Some(Function { parameters, definition: Definition::Equations(_), .. }),
            Statement::Bound { .. },
        ) if matches!(parameters[..], [Variable { sort: Sort::Natural, .. }]) => parameters,
        _ => return Err("only a bound on equations of one natural is checked by evaluation".into()),
    };
    let mut generator = Generator::new(table, context);
    for argument in 0..count {
        let scope = Scope::default().with(parameters, &[Poly::constant(argument)]);
        let holds = generator.definedness(&claim.function, &scope).0 == Id::FALSE
            || values.at(generator.table, &claim.function, argument).is_some_and(|value| {
                generator.statement(&claim.statement, &scope, &Poly::constant(value), None) == Id::TRUE
            });
        if !(holds && generator.table.spend(1)) {
            return Err(format!("evaluation does not confirm it at {argument}"));
        }
    }
    Ok(())
}

/// The path that shows `goal` from `given`, for all values of the variables.
pub fn implication<'a>(
    table: &mut Table,
    context: &Context<'a>,
    variables: &'a [Variable],
    [given, goal]: [&'a Condition; 2],
) -> Path {
    let mut generator = Generator::new(table, context);
    let values = generator.declare(variables);
    let scope = Scope::default().with(variables, &values);
    let [given, goal] = [given, goal].map(|condition| generator.condition(condition, &scope));
    generator.assume(given);
    generator.prove(goal, Need::Claim, None);
    Path { clause: None, events: generator.events }
}

/// The claim under proof, at parameters of which only the sorts are known.
struct Subject<'a> {
    function: &'a Function,
    statement: &'a Statement,
    scope: Scope<'a>,
    start: Vec<Event>,
}

pub(crate) struct Generator<'a, 't> {
    pub table: &'t mut Table,
    pub context: &'t Context<'a>,
    pub events: Vec<Event>,
    /// The conditions under which the expression at hand is evaluated.
    pub branch: Vec<Id>,
    /// Whether the claim says that evaluation succeeds, rather than what holds if it does.
    pub must_return: bool,
    /// Whether the claim is an equality.
    pub exact: bool,
    /// How many ranges have been read.
    pub ranges: usize,
    /// The caller's rank, while equations are shown to be defined.
    rank: Option<Vec<Poly>>,
    paths: Vec<Path>,
}

impl<'a, 't> Generator<'a, 't> {
    pub fn new(table: &'t mut Table, context: &'t Context<'a>) -> Self {
        let (events, branch, paths) = Default::default();
        Generator {
            table,
            context,
            events,
            branch,
            must_return: false,
            exact: false,
            ranges: 0,
            rank: None,
            paths,
        }
    }

    pub fn prove(&mut self, goal: Id, need: Need, span: Option<Span>) {
        if goal != Id::TRUE {
            self.events.push(Event::Prove(goal, need, span));
        }
    }

    /// The value of a call in an equation, of which the callee's claims then hold.
    pub fn value_of_call(&mut self, name: &str, arguments: Vec<Poly>, span: Option<Span>) -> Poly {
        let is_procedure = |callee: &&Function| matches!(callee.definition, Definition::Procedure(_));
        let Some(callee) = self.context.function(name).filter(|callee| !is_procedure(callee)) else {
            return self.table.refuse(format!("no equations define `{name}`"), Poly::default());
        };
        let sorts = self.sorts(&callee.parameters, &arguments);
        self.need(sorts, Need::Natural, span);
        let scope = Scope::default().with(&callee.parameters, &arguments);
        if let Some(own) = self.rank.clone() {
            let (domain, rank) = self.definedness(name, &scope);
            self.need(domain, Need::Defined, span);
            let smaller = self.smaller(&rank, &own);
            self.need(smaller, Need::Smaller, span);
        }
        let value = self.table.atom(Node::Call(name.into(), arguments));
        let mut returned = scope.clone();
        returned.values.insert(VALUE, value.clone());
        self.assume_claims(name, &scope, &value, Some(&returned));
        value
    }

    /// What a bound needs whatever the function does: each piece can be evaluated; and it is not negative for a
    /// procedure, which may stop at once, or lies where equations are defined.
    fn entry(&mut self, own: &Subject<'a>) {
        let Statement::Bound { bound, .. } = own.statement else { return };
        let scope = Scope { source: Source::Formula, ..own.scope.clone() };
        self.must_return = true;
        self.events = own.start.clone();
        for (piece, applies) in bound.pieces.iter().zip(self.regions(bound, &scope)) {
            let value = self.under(applies, |this| this.expr(&piece.value, &scope));
            let (goal, need) = match own.function.definition {
                Definition::Procedure(_) => (self.table.sign(value, false), Need::NonNegative),
                _ => (self.definedness(&own.function.name, &own.scope).0, Need::Defined),
            };
            let goal = self.table.implies(&[applies], goal);
            self.prove(goal, need, None);
        }
        self.finish(None);
    }

    fn equations(&mut self, own: &Subject<'a>, equations: &'a [Equation]) {
        let scope = Scope { source: Source::Equation, ..own.scope.clone() };
        self.events = own.start.clone();
        self.exact = matches!(own.statement, Statement::Bound { exact: true, .. });
        self.must_return = matches!(own.statement, Statement::Defined { .. });
        if let Statement::Defined { domain, rank } = own.statement {
            let domain = self.condition(domain, &own.scope);
            self.assume(domain);
            self.rank = Some(self.exprs(rank, &own.scope));
        }
        for (at, equation) in equations.iter().enumerate() {
            let guard = self.condition(&equation.guard, &scope);
            let before =
                self.events.iter().filter(|event| matches!(event, Event::Assume(_))).copied().collect();
            self.assume(guard);
            let value = self.expr(&equation.value, &scope);
            let mut returned = own.scope.clone();
            returned.values.insert(VALUE, value.clone());
            let goal = self.statement(own.statement, &own.scope, &value, Some(&returned));
            self.prove(goal, Need::Claim, None);
            self.finish(Some(at));
            if !self.table.spend(scope.values.len() as u64) {
                return;
            }
            self.events = before;
            let passed = self.table.not(guard);
            self.assume(passed);
        }
        self.need(Id::FALSE, Need::Covered, None);
        self.finish(None);
    }

    /// A run may stop anywhere, so a bound is checked wherever cost has grown and the run might not go on.
    fn clause(&mut self, own: &Subject<'a>, clause: &'a Clause, results: &'a [Variable]) {
        self.events = own.start.clone();
        self.must_return = matches!(own.statement, Statement::Bound { .. });
        let locals = self.declare(&clause.locals);
        let scope = Scope { source: Source::Formula, ..own.scope.clone() }.with(&clause.locals, &locals);
        let (mut paid, mut unchecked, signed) = (Poly::default(), false, integers(&clause.locals));
        for (at, step) in clause.steps.iter().enumerate() {
            match step {
                _ if !self.table.spend(paid.weight()) => return,
                Step::Assume(condition) => {
                    if std::mem::take(&mut unchecked) {
                        self.stop(own, &paid, None);
                    }
                    let condition = self.condition(condition, &scope);
                    self.assume(condition);
                }
                Step::Charge { amount, span } => {
                    let amount = self.expr(amount, &scope);
                    if self.must_return {
                        let natural = self.table.sign(amount.clone(), false);
                        self.prove(natural, Need::NonNegative, *span);
                    }
                    (paid, unchecked) = (&paid + amount, true);
                }
                Step::Call { function, arguments, results, span } => {
                    let Some(Function { parameters, definition, .. }) = self.context.function(function)
                    else {
                        return self.table.refuse(format!("the system has no `{function}`"), ());
                    };
                    let arguments = self.exprs(arguments, &scope);
                    let sorts = self.sorts(parameters, &arguments);
                    let callee = Scope::default().with(parameters, &arguments);
                    let cost = self.table.atom(Node::Cost(at));
                    let natural = self.table.sign(cost.clone(), false);
                    self.assume(natural);
                    (paid, unchecked) = (&paid + &cost, false);
                    let Definition::Procedure(procedure) = definition else {
                        self.stop(own, &paid, *span);
                        continue;
                    };
                    self.under(sorts, |this| this.assume_claims(function, &callee, &cost, None));
                    self.stop(own, &paid, *span);
                    if let Some(names) = results {
                        let mut taken = procedure.results.iter().zip(names);
                        if taken.any(|(it, name)| it.sort != Sort::Natural && !signed.contains(&**name)) {
                            return self
                                .table
                                .refuse(format!("a natural takes an integer from `{function}`"), ());
                        }
                        let values: Vec<Poly> =
                            names.iter().map(|name| self.variable(name, &scope)).collect();
                        self.sorts(&procedure.results, &values);
                        let returned = callee.clone().with(&procedure.results, &values);
                        self.under(sorts, |this| {
                            this.assume_claims(function, &callee, &cost, Some(&returned))
                        });
                    }
                }
                _ => return self.table.refuse("the checker does not know a step", ()),
            }
        }
        match &clause.exit {
            Exit::Return(values) => {
                let values = self.exprs(values, &scope);
                self.sorts(results, &values);
                let returned = own.scope.clone().with(results, &values);
                if let Statement::Bound { bound, potential: Some(potential), .. } = own.statement {
                    let within = self.in_bound(&own.scope);
                    let regions = self.regions(bound, &within);
                    let (outside, potential) = (regions[bound.pieces.len()], self.expr(potential, &returned));
                    let cases = [outside, self.table.sign(potential, false)];
                    let goal = self.table.any(&cases);
                    self.prove(goal, Need::NonNegative, None);
                }
                let goal = self.statement(own.statement, &own.scope, &paid, Some(&returned));
                self.prove(goal, Need::Claim, None);
            }
            _ if unchecked => self.stop(own, &paid, None),
            _ => {}
        }
    }

    /// The claim must hold of a run that stops here.
    fn stop(&mut self, own: &Subject<'a>, paid: &Poly, span: Option<Span>) {
        let goal = self.statement(own.statement, &own.scope, paid, None);
        self.prove(goal, Need::Claim, span);
    }

    fn assume_claims(
        &mut self,
        callee: &str,
        scope: &Scope<'a>,
        amount: &Poly,
        returned: Option<&Scope<'a>>,
    ) {
        for statement in self.context.statements(callee) {
            if self.table.spend(1) {
                let formula = self.statement(statement, scope, amount, returned);
                self.assume(formula);
            }
        }
    }

    /// What a statement says of a call with this cost or value. `returned` has the results, if it returns.
    fn statement(
        &mut self,
        said: &'a Statement,
        scope: &Scope<'a>,
        amount: &Poly,
        returned: Option<&Scope<'a>>,
    ) -> Id {
        match (said, returned) {
            (Statement::Relation(condition), Some(returned)) => self.condition(condition, returned),
            (Statement::Relation(_) | Statement::Defined { .. }, _) => Id::TRUE,
            (Statement::Bound { bound, potential, exact }, _) => {
                let left_over =
                    potential.as_ref().zip(returned).map(|(potential, at)| self.expr(potential, at));
                let total = amount + left_over.unwrap_or_default();
                let scope = &self.in_bound(scope);
                let mut cases = self.regions(bound, scope);
                for (piece, case) in bound.pieces.iter().zip(&mut cases) {
                    let value = self.expr(&piece.value, scope);
                    let holds = self.table.compare(
                        &total,
                        if *exact { Comparison::Eq } else { Comparison::Le },
                        &value,
                    );
                    *case = self.table.all(&[*case, holds]);
                }
                self.table.any(&cases)
            }
        }
    }

    /// The scope for the pieces of a bound, of which [`Generator::entry`] shows that they can be evaluated.
    fn in_bound(&mut self, scope: &Scope<'a>) -> Scope<'a> {
        self.table.spend(scope.values.len() as u64);
        Scope { source: Source::Bound, ..scope.clone() }
    }

    /// Where each piece is the first to apply, and last where none does.
    fn regions(&mut self, bound: &'a Bound, scope: &Scope<'a>) -> Vec<Id> {
        let (mut regions, mut passed) = (Vec::new(), Id::TRUE);
        for piece in &bound.pieces {
            let guard = self.under(passed, |this| this.condition(&piece.guard, scope));
            regions.push(self.table.all(&[passed, guard]));
            let fails = self.table.not(guard);
            passed = self.table.all(&[passed, fails]);
        }
        regions.push(passed);
        regions
    }

    /// Where a function is claimed to be defined, and its rank.
    fn definedness(&mut self, function: &str, scope: &Scope<'a>) -> (Id, Vec<Poly>) {
        match self.context.definedness(function) {
            Some((domain, rank)) => (self.condition(domain, scope), self.exprs(rank, scope)),
            None => (Id::FALSE, Vec::new()),
        }
    }

    /// In some place the caller's rank is not negative and the callee's is less by 1 or more, and none before grows.
    fn smaller(&mut self, callee: &[Poly], caller: &[Poly]) -> Id {
        callee.iter().zip(caller).rev().fold(Id::FALSE, |later, (new, old)| {
            let falls = [self.table.at_most(&new.plus(1), old), self.table.sign(old.clone(), false)];
            let stays = [self.table.at_most(new, old), later];
            let cases = [self.table.all(&falls), self.table.all(&stays)];
            self.table.any(&cases)
        })
    }

    /// Atoms for variables, of which only the sorts are known.
    fn declare(&mut self, variables: &[Variable]) -> Vec<Poly> {
        let values: Vec<Poly> =
            variables.iter().map(|it| self.table.atom(Node::Variable(it.name.clone()))).collect();
        let sorts = self.sorts(variables, &values);
        self.assume(sorts);
        values
    }

    fn finish(&mut self, clause: Option<usize>) {
        self.table.spend(self.events.len() as u64);
        self.paths.push(Path { clause, events: std::mem::take(&mut self.events) });
    }
}
