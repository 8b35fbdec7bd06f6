//! What a certificate says.

use recurra_recurrence::{Bound, Condition, Definition, Expr, Function, Origin};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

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
    /// A sentence that says the claim, which is about `function`. Equations are defined on `domain`.
    pub(crate) fn sentence(&self, function: &Function, domain: Option<&Condition>) -> String {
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
            Statement::Relation(condition) => match domain {
                Some(domain) => format!("{}{}", with_call(condition, function), only(domain)),
                None => format!("where {call} {returns}, {condition}"),
            },
            Statement::Defined { domain, .. } => format!("{call} is finite{}", only(domain)),
            Statement::Bound { bound, potential, exact } => {
                let pieces =
                    bound.pieces.iter().map(|piece| format!("{}{}", piece.value, only(&piece.guard)));
                let pieces = pieces.collect::<Vec<_>>().join(", else ");
                let spare = potential.iter().map(|rest| format!(", with {rest} to spare where it {returns}"));
                format!("{subject} {} {pieces}{}", if *exact { "=" } else { "<=" }, spare.collect::<String>())
            }
        }
    }
}

/// A relation with the function's value written as a call at its parameters.
pub fn with_call(relation: &Condition, function: &Function) -> Condition {
    relation.map(&mut |side| side.substitute(&|name| (name == VALUE).then(|| call_of(function))))
}

fn call_of(function: &Function) -> Expr {
    let parameters = function.parameters.iter().map(|parameter| Expr::variable(&parameter.name));
    Expr::Call(function.name.clone(), parameters.collect(), Origin::default())
}
