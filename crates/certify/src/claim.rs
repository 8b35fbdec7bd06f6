//! What a certificate says.

use std::collections::HashSet;

use recurra_recurrence::{Bound, Condition, Definition, Expr, Function, Origin, Sort, Variable};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::context::Context;
use crate::signs::{clamped, integers};

/// The variable by which a relation speaks of the value of a function that is defined by equations.
pub const VALUE: &str = "#value";

/// A statement about one function, for all values of its parameters and of the system's constants.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Claim {
    /// The function.
    pub function: String,
    /// What is said of it. Its expressions hold no calls, ranges or infinities.
    pub statement: Statement,
}

/// What a claim says.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Statement {
    /// The condition holds of the parameters and results of every call that returns. For equations, it holds of
    /// the parameters and the value wherever they are claimed to be [`Statement::Defined`].
    Relation(Condition),
    /// Wherever a piece applies, it is at least 0, and no run of a procedure costs more, whether it returns or
    /// not. For equations, the value there is defined and at most the piece.
    Bound {
        /// The pieces, over the parameters.
        bound: Bound,
        /// For a procedure, an amount over parameters and results that is never negative, and that is left
        /// over when a run returns: `cost + potential <= bound`.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        potential: Option<Expr>,
        /// For equations, that the value equals the piece.
        #[serde(default)]
        exact: bool,
    },
    /// Equations give a finite value wherever `domain` holds. Only a function's first such claim is used.
    Defined {
        /// The arguments.
        domain: Condition,
        /// Expressions over the parameters that fall lexicographically from caller to callee.
        rank: Vec<Expr>,
    },
}

impl Claim {
    /// A name in the claim that is a result of `function` and something else too, so that no sentence could say it.
    pub(crate) fn ambiguous_name<'a>(&'a self, function: &Function, context: &Context) -> Option<&'a str> {
        let about_results = match &self.statement {
            Statement::Relation(condition) => condition.operands(),
            Statement::Bound { potential, .. } => potential.iter().collect(),
            Statement::Defined { .. } => Vec::new(),
        };
        let mut names: HashSet<&str> = function.parameters.iter().map(|it| &*it.name).collect();
        let results = results_of(function).iter().map(|it| &*it.name);
        let clashes: HashSet<&str> =
            results.filter(|name| !names.insert(name) || context.constant(name).is_some()).collect();
        let mut found = None;
        for expr in about_results {
            expr.walk(&mut |part| match part {
                Expr::Variable(name) if clashes.contains(&**name) => found = Some(&**name),
                _ => {}
            });
        }
        found
    }

    /// A sentence that says the claim, which is about `function`.
    pub(crate) fn sentence(&self, function: &Function, context: &Context) -> String {
        // Nothing shows that a result is a natural, and only the pieces of a bound are shown to have a value.
        let mut signed = integers(&function.parameters);
        signed.extend(results_of(function).iter().map(|result| &*result.name).chain([VALUE]));
        let is_signed = |name: &str| {
            signed.contains(name) || context.constant(name).is_some_and(|it| it.sort != Sort::Natural)
        };
        let read = |condition: &Condition| condition.map(&mut |side| clamped(side, &is_signed));
        let (call, mut subject) = (call_of(function), call_of(function).to_string());
        let mut returns = String::new();
        if let Definition::Procedure(procedure) = &function.definition {
            let names: Vec<&str> = procedure.results.iter().map(|result| &*result.name).collect();
            (subject, returns) = (format!("the cost of {call}"), format!("returns ({})", names.join(", ")));
        }
        let only = |guard: &Condition| {
            if *guard == Condition::TRUE { String::new() } else { format!(" if {guard}") }
        };
        match &self.statement {
            Statement::Relation(condition) => match context.definedness(&self.function) {
                Some((domain, _)) => {
                    format!("{}{}", with_call(&read(condition), function), only(&read(domain)))
                }
                None => format!("where {call} {returns}, {}", read(condition)),
            },
            Statement::Defined { domain, .. } => format!("{call} is finite{}", only(&read(domain))),
            Statement::Bound { bound, potential, exact } => {
                let pieces =
                    bound.pieces.iter().map(|piece| format!("{}{}", piece.value, only(&piece.guard)));
                let pieces = pieces.collect::<Vec<_>>().join(", else ");
                let spare = potential.iter().map(|rest| clamped(rest, &is_signed));
                let spare = spare.map(|rest| format!(", with {rest} to spare where it {returns}"));
                format!("{subject} {} {pieces}{}", if *exact { "=" } else { "<=" }, spare.collect::<String>())
            }
        }
    }
}

/// A relation with the function's value written as a call at its parameters.
pub fn with_call(relation: &Condition, function: &Function) -> Condition {
    relation.map(&mut |side| side.substitute(&|name| (name == VALUE).then(|| call_of(function))))
}

fn results_of(function: &Function) -> &[Variable] {
    if let Definition::Procedure(procedure) = &function.definition { &procedure.results } else { &[] }
}

fn call_of(function: &Function) -> Expr {
    let parameters = function.parameters.iter().map(|parameter| Expr::variable(&parameter.name));
    Expr::Call(function.name.clone(), parameters.collect(), Origin::default())
}
