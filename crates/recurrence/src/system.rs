//! Systems of recurrences.

use recurra_ir::Span;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::{Condition, Expr};

/// Functions over integers that may call one another. Names are unique.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct System {
    /// Unknown naturals that any expression may use, such as `c` or `cost(f)`. No other variable has their names.
    pub constants: Vec<Variable>,
    /// The functions, in any order.
    pub functions: Vec<Function>,
}

/// A named number.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Variable {
    /// The name that expressions use.
    pub name: String,
    /// The values that it ranges over.
    #[serde(default)]
    pub sort: Sort,
    /// What it stands for, such as `length of xs`; may be empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub meaning: String,
}

/// The range of a variable.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Sort {
    /// 0, 1, 2 and so on.
    #[default]
    Natural,
    /// All integers.
    Integer,
}

/// One function of a system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Function {
    /// The name that calls use.
    pub name: String,
    /// The code that it comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
    /// Its parameters.
    pub parameters: Vec<Variable>,
    /// What it is.
    pub definition: Definition,
}

/// How a function is given.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Definition {
    /// A number at each argument: that of the first equation whose guard holds. A value that needs itself,
    /// or an endless chain of others, is infinite. A bound on the function is a bound on this number.
    Equations(Vec<Equation>),
    /// A program over sizes. A bound on the function is a bound on the cost of its runs.
    Procedure(Procedure),
    /// Nothing is known of the function, for this reason, so neither it nor a caller has a bound.
    Unknown(String),
}

/// `f(parameters) = value if guard`. A pattern such as `T(0)` is the guard `n = 0`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Equation {
    /// Where the equation applies, unless an earlier one does.
    pub guard: Condition,
    /// The right side.
    pub value: Expr,
    /// The text that it comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// A function as a choice among clauses, each of which pays, calls and returns sizes.
///
/// A run picks any clause and any values for its locals, and takes the steps in order. It may stop at any
/// point: at an assumption that fails, at a call that does not return, or because it never ends. What it has
/// paid until then counts. The procedure's cost at some arguments is the supremum over all runs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Procedure {
    /// The sizes that a run returns.
    pub results: Vec<Variable>,
    /// The choices.
    pub clauses: Vec<Clause>,
}

/// One path through a procedure. Its expressions hold no calls, ranges or infinities.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
pub struct Clause {
    /// Every variable of the clause that is not a parameter or a constant, the results of calls included.
    pub locals: Vec<Variable>,
    /// What happens, in order.
    pub steps: Vec<Step>,
    /// How the path ends.
    pub exit: Exit,
    /// The branch that it comes from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub span: Option<Span>,
}

/// One step of a clause.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Step {
    /// The run goes on only if the condition holds.
    Assume(Condition),
    /// The run pays an amount that is never negative.
    Charge {
        /// What is paid.
        amount: Expr,
        /// The code that causes it.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        span: Option<Span>,
    },
    /// The run pays for a run of a procedure.
    Call {
        /// The procedure.
        function: String,
        /// Its arguments, which have its parameters' sorts.
        arguments: Vec<Expr>,
        /// Locals, not used before this step, that take what it returns. With `None` the run goes on after a
        /// call that stopped anywhere, as a handler of exceptions does, and learns nothing from it.
        results: Option<Vec<String>>,
        /// The call in the source.
        #[serde(default, skip_serializing_if = "Option::is_none")]
        span: Option<Span>,
    },
}

/// How a clause ends.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Exit {
    /// It returns one value for each result.
    Return(Vec<Expr>),
    /// It stops without returning: an exception, or a match that misses.
    Raise,
}

impl Variable {
    /// A natural without a stated meaning.
    pub fn natural(name: impl Into<String>) -> Variable {
        Variable { name: name.into(), sort: Sort::Natural, meaning: String::new() }
    }
}

impl System {
    /// The function of this name.
    pub fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }
}
