//! Canonical names and places for one component, and the way back to the user's.

use std::collections::BTreeSet;

use recurra_certify::kernel::Node;
use recurra_certify::{Claim, Proof, Statement};
use recurra_ir::Span;
use recurra_recurrence::{Condition, Definition, Exit, Expr, Function, Origin, Step, Variable};

/// What the canonical name of a variable starts with; its rank follows.
const VARIABLE: char = 'x';
/// What that of a constant starts with. Components share their constants, so its own name follows.
const CONSTANT: char = 'c';

/// The variables of a component, sorted. Their canonical names keep that order, which is that of a formula's terms.
pub(crate) struct Names(Vec<String>);

/// A place in a function, which stands in for a span while a component is solved.
#[derive(Clone, Copy, Default)]
pub(crate) struct Place {
    /// The clause or equation; none for the whole function.
    pub clause: Option<usize>,
    /// The step of that clause, or the call in that equation, counted from the left.
    part: Option<usize>,
}

impl Names {
    pub fn of<'a>(members: impl Iterator<Item = &'a Function>) -> Names {
        let mut names = BTreeSet::new();
        for function in members {
            names.extend(function.parameters.iter().map(|it| &it.name));
            if let Definition::Procedure(procedure) = &function.definition {
                let locals = procedure.clauses.iter().flat_map(|clause| &clause.locals);
                names.extend(procedure.results.iter().chain(locals).map(|it| &it.name));
                continue;
            }
            for expr in function.expressions() {
                expr.walk(&mut |part| {
                    if let Expr::Range { variable, .. } = part {
                        names.insert(variable);
                    }
                });
            }
        }
        Names(names.into_iter().cloned().collect())
    }

    /// The canonical name of a constant of the system.
    pub fn constant(name: &str) -> String {
        format!("{CONSTANT}{name}")
    }

    /// The canonical name of a variable of the component, or of a constant.
    pub fn canonical(&self, name: &str) -> String {
        let width = self.0.len().max(1).ilog10() as usize + 1;
        let rank = self.0.binary_search_by(|other| other.as_str().cmp(name));
        rank.map_or_else(|_| Names::constant(name), |rank| format!("{VARIABLE}{rank:0width$}"))
    }

    /// A member with canonical names and places, and without meanings. `callee` renames functions.
    pub fn function(&self, function: &Function, callee: &dyn Fn(&str) -> String) -> Function {
        let mut function = Function { name: callee(&function.name), span: None, ..function.clone() };
        let declare = |variables: &mut [Variable]| {
            for it in variables {
                *it = Variable { sort: it.sort, ..Variable::natural(self.canonical(&it.name)) };
            }
        };
        let span = |clause, part| Place { clause: Some(clause), part }.span();
        declare(&mut function.parameters);
        match &mut function.definition {
            Definition::Equations(equations) => {
                for (at, equation) in equations.iter_mut().enumerate() {
                    let mut calls = 0..;
                    let mut call = |name: &str| (callee(name), Origin(span(at, calls.next())));
                    equation.guard = equation.guard.map(&mut |side| self.expr(side, &mut call));
                    (equation.value, equation.span) = (self.expr(&equation.value, &mut call), span(at, None));
                }
            }
            Definition::Procedure(procedure) => {
                let expr = |expr: &Expr| expr.substitute(&|name| Some(Expr::variable(self.canonical(name))));
                let each = |exprs: &mut [Expr]| exprs.iter_mut().for_each(|it| *it = expr(it));
                declare(&mut procedure.results);
                for (at, clause) in procedure.clauses.iter_mut().enumerate() {
                    declare(&mut clause.locals);
                    clause.span = span(at, None);
                    for (part, step) in clause.steps.iter_mut().enumerate() {
                        match step {
                            Step::Assume(condition) => *condition = condition.map(&mut |side| expr(side)),
                            Step::Charge { amount, span: own } => {
                                (*amount, *own) = (expr(amount), span(at, Some(part)));
                            }
                            Step::Call { function, arguments, results, span: own } => {
                                (*function, *own) = (callee(function), span(at, Some(part)));
                                each(arguments);
                                results.iter_mut().flatten().for_each(|name| *name = self.canonical(name));
                            }
                            _ => {}
                        }
                    }
                    if let Exit::Return(values) = &mut clause.exit {
                        each(values);
                    }
                }
            }
            _ => function.definition = Definition::Unknown(String::new()),
        }
        function
    }

    fn expr(&self, expr: &Expr, call: &mut dyn FnMut(&str) -> (String, Origin)) -> Expr {
        let called = if let Expr::Call(name, ..) = expr { Some(call(name)) } else { None };
        let mut expr = expr.map(&mut |child| self.expr(child, call));
        match (&mut expr, called) {
            (Expr::Variable(name) | Expr::Range { variable: name, .. }, _) => *name = self.canonical(name),
            (Expr::Call(name, _, origin), Some(called)) => (*name, *origin) = called,
            _ => {}
        }
        expr
    }

    /// The user's name for a canonical one. Any other stays, such as the checker's name for a value.
    pub fn restore(&self, name: &str) -> String {
        let own = || Some(self.0.get(name.strip_prefix(VARIABLE)?.parse::<usize>().ok()?)?.as_str());
        own().or(name.strip_prefix(CONSTANT)).unwrap_or(name).to_owned()
    }

    pub fn restore_in(&self, expr: &Expr) -> Expr {
        expr.substitute(&|name| Some(Expr::variable(self.restore(name))))
    }

    /// A canonical claim as one about `function`, with its proof. `callee` gives the user's name of a function.
    pub fn restore_claim(
        &self,
        function: &str,
        (claim, proof): (&Claim, &Proof),
        callee: &dyn Fn(&str) -> String,
    ) -> (Claim, Proof) {
        let expr = |expr: &mut Expr| *expr = self.restore_in(expr);
        let condition = |it: &mut Condition| *it = it.map(&mut |side| self.restore_in(side));
        let (mut statement, mut proof) = (claim.statement.clone(), proof.clone());
        match &mut statement {
            Statement::Relation(relation) => condition(relation),
            Statement::Bound { bound, potential, .. } => {
                for piece in &mut bound.pieces {
                    condition(&mut piece.guard);
                    expr(&mut piece.value);
                }
                potential.iter_mut().for_each(expr);
            }
            Statement::Defined { domain, rank } => {
                condition(domain);
                rank.iter_mut().for_each(expr);
            }
        }
        for node in &mut proof.nodes {
            match node {
                Node::Variable(name) => *name = self.restore(name),
                Node::Call(name, _) => *name = callee(name),
                _ => {}
            }
        }
        (Claim { function: function.to_owned(), statement }, proof)
    }
}

impl Place {
    /// The place that a span in a canonical function stands for.
    pub fn of(span: Option<Span>) -> Place {
        span.map_or_else(Place::default, |Span { start, end }| Place {
            clause: Some(start as usize),
            part: (end as usize).checked_sub(1),
        })
    }

    fn span(self) -> Option<Span> {
        Some(Span { start: self.clause? as u32, end: self.part.map_or(0, |part| part as u32 + 1) })
    }

    /// The step here, in a procedure.
    pub fn step_in(self, function: &Function) -> Option<&Step> {
        let Definition::Procedure(procedure) = &function.definition else { return None };
        procedure.clauses.get(self.clause?)?.steps.get(self.part?)
    }

    /// The call here, in equations.
    pub fn call_in(self, function: &Function) -> Option<&Expr> {
        let Definition::Equations(equations) = &function.definition else { return None };
        let (equation, mut calls) = (equations.get(self.clause?)?, Vec::new());
        for expr in equation.guard.operands().into_iter().chain([&equation.value]) {
            expr.walk(&mut |part| calls.extend(matches!(part, Expr::Call(..)).then_some(part)));
        }
        calls.get(self.part?).copied()
    }

    /// The narrowest span that the user's function has for this place.
    pub fn span_in(self, function: &Function) -> Option<Span> {
        let part = match (self.step_in(function), self.call_in(function)) {
            (Some(Step::Charge { span, .. } | Step::Call { span, .. }), _) => *span,
            (_, Some(Expr::Call(.., origin))) => origin.0,
            _ => None,
        };
        let clause = || match &function.definition {
            Definition::Equations(equations) => equations.get(self.clause?)?.span,
            Definition::Procedure(procedure) => procedure.clauses.get(self.clause?)?.span,
            _ => None,
        };
        part.or_else(clause).or(function.span)
    }
}
