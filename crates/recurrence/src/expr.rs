//! Arithmetic expressions and conditions.

use std::hash::{Hash, Hasher};

use dashu_int::IBig;
use dashu_ratio::RBig;
use recurra_ir::{Comparison, Span};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An expression over the rationals. In a system it takes whole values; a bound may have fractions.
///
/// A condition is an expression too on disk, where both are a flat table of nodes, children first.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Expr {
    /// A rational constant.
    Number(RBig),
    /// A parameter, a local or range variable, or a constant of the system.
    Variable(String),
    /// The paper's infinite size or cost. Every operation but `min` and an untaken branch passes it on.
    Infinity,
    /// The sum of the terms.
    Sum(Vec<Expr>),
    /// The product of the factors.
    Product(Vec<Expr>),
    /// The greatest operand; 0 if there is none.
    Max(Vec<Expr>),
    /// The least operand; 0 if there is none.
    Min(Vec<Expr>),
    /// An operation on two operands.
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// The logarithm to a rational base above 1, rounded; 0 at arguments up to 1.
    Log(RBig, Rounding, Box<Expr>),
    /// The root of a degree of at least 2, rounded; 0 at arguments up to 0.
    Root(u32, Rounding, Box<Expr>),
    /// The factorial of a natural.
    Factorial(Box<Expr>),
    /// A sum, maximum or minimum as `variable` goes from `from` to `to`, both included; 0 if the range is empty.
    Range {
        /// How the values are combined.
        fold: Fold,
        /// The variable that `body` may use.
        variable: String,
        /// The first value.
        from: Box<Expr>,
        /// The last value.
        to: Box<Expr>,
        /// The expression at each value.
        body: Box<Expr>,
    },
    /// The first expression where the condition holds, else the second.
    If(Box<Condition>, Box<Expr>, Box<Expr>),
    /// The value of a function that is defined by equations.
    Call(String, Vec<Expr>, Origin),
}

/// An operation on two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Binary {
    /// `max(a - b, 0)`.
    Monus,
    /// `a / b` rounded down; 0 if `b` is 0.
    FloorDiv,
    /// `a / b` rounded up; 0 if `b` is 0.
    CeilDiv,
    /// `a - b * floor(a / b)`; 0 if `b` is 0.
    Mod,
    /// `a` to the power of the natural `b`.
    Power,
}

/// Which way a logarithm or a root is rounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Rounding {
    /// To the whole number below.
    Down,
    /// To the whole number above.
    Up,
}

/// How the values over a range are combined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Fold {
    /// Their sum.
    Sum,
    /// The greatest.
    Max,
    /// The least.
    Min,
}

/// A condition on numbers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Condition {
    /// A comparison.
    Compare(Expr, Comparison, Expr),
    /// Every part holds; true if there is none.
    All(Vec<Condition>),
    /// Some part holds; false if there is none.
    Any(Vec<Condition>),
}

/// Where in the user's text a call comes from. All origins are equal, so that two like calls are one term.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin(pub Option<Span>);

impl PartialEq for Origin {
    fn eq(&self, _: &Origin) -> bool {
        true
    }
}

impl Eq for Origin {}

impl PartialOrd for Origin {
    fn partial_cmp(&self, other: &Origin) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Origin {
    fn cmp(&self, _: &Origin) -> std::cmp::Ordering {
        std::cmp::Ordering::Equal
    }
}

impl Hash for Origin {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

impl Expr {
    /// The deepest nesting that a system may have, so that plain recursion over an expression is safe.
    pub const MAX_DEPTH: usize = 200;

    /// A whole number.
    pub fn int(value: impl Into<IBig>) -> Expr {
        Expr::Number(RBig::from(value.into()))
    }

    /// A variable.
    pub fn variable(name: impl Into<String>) -> Expr {
        Expr::Variable(name.into())
    }

    /// An operation on two operands.
    pub fn binary(operation: Binary, left: Expr, right: Expr) -> Expr {
        Expr::Binary(operation, Box::new(left), Box::new(right))
    }

    /// The direct subexpressions, those in a condition included.
    pub fn children(&self) -> Vec<&Expr> {
        match self {
            Expr::Number(_) | Expr::Variable(_) | Expr::Infinity => Vec::new(),
            Expr::Sum(parts) | Expr::Product(parts) | Expr::Max(parts) | Expr::Min(parts) => {
                parts.iter().collect()
            }
            Expr::Call(_, arguments, _) => arguments.iter().collect(),
            Expr::Binary(_, left, right) => vec![left, right],
            Expr::Log(_, _, operand) | Expr::Root(_, _, operand) | Expr::Factorial(operand) => vec![operand],
            Expr::Range { from, to, body, .. } => vec![from, to, body],
            Expr::If(condition, yes, no) => [condition.operands(), vec![yes, no]].concat(),
        }
    }

    /// The same node over changed children.
    pub fn map(&self, change: &mut dyn FnMut(&Expr) -> Expr) -> Expr {
        match self {
            Expr::Number(_) | Expr::Variable(_) | Expr::Infinity => self.clone(),
            Expr::Sum(parts) => Expr::Sum(parts.iter().map(change).collect()),
            Expr::Product(parts) => Expr::Product(parts.iter().map(change).collect()),
            Expr::Max(parts) => Expr::Max(parts.iter().map(change).collect()),
            Expr::Min(parts) => Expr::Min(parts.iter().map(change).collect()),
            Expr::Call(name, arguments, origin) => {
                Expr::Call(name.clone(), arguments.iter().map(change).collect(), *origin)
            }
            Expr::Binary(operation, left, right) => Expr::binary(*operation, change(left), change(right)),
            Expr::Log(base, rounding, operand) => Expr::Log(base.clone(), *rounding, change(operand).into()),
            Expr::Root(degree, rounding, operand) => Expr::Root(*degree, *rounding, change(operand).into()),
            Expr::Factorial(operand) => Expr::Factorial(change(operand).into()),
            Expr::Range { fold, variable, from, to, body } => Expr::Range {
                fold: *fold,
                variable: variable.clone(),
                from: change(from).into(),
                to: change(to).into(),
                body: change(body).into(),
            },
            Expr::If(condition, yes, no) => {
                Expr::If(condition.map(change).into(), change(yes).into(), change(no).into())
            }
        }
    }

    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        for child in self.children() {
            child.walk(visit);
        }
    }

    /// Whether a call occurs in the expression.
    pub fn has_call(&self) -> bool {
        matches!(self, Expr::Call(..)) || self.children().into_iter().any(Expr::has_call)
    }

    /// Whether the variable occurs free.
    pub fn mentions(&self, name: &str) -> bool {
        match self {
            Expr::Variable(variable) => variable == name,
            Expr::Range { variable, from, to, .. } if variable == name => {
                from.mentions(name) || to.mentions(name)
            }
            _ => self.children().iter().any(|child| child.mentions(name)),
        }
    }

    /// Replaces, all at once, each free variable that `value` answers for. A range variable that would
    /// capture a replacement is renamed.
    pub fn substitute(&self, value: &dyn Fn(&str) -> Option<Expr>) -> Expr {
        match self {
            Expr::Variable(name) => value(name).unwrap_or_else(|| self.clone()),
            Expr::Range { fold, variable, from, to, body } => {
                let outer =
                    body.substitute(&|name| if name == variable { Some(Expr::int(0)) } else { value(name) });
                let mut fresh = variable.clone();
                while outer.mentions(&fresh) {
                    fresh.push('\'');
                }
                let inner =
                    |name: &str| if name == variable { Some(Expr::variable(&fresh)) } else { value(name) };
                let body = body.substitute(&inner).into();
                let (from, to) = (from.substitute(value).into(), to.substitute(value).into());
                Expr::Range { fold: *fold, variable: fresh, from, to, body }
            }
            _ => self.map(&mut |child| child.substitute(value)),
        }
    }
}

impl std::ops::Add for Expr {
    type Output = Expr;

    fn add(self, other: Expr) -> Expr {
        match self {
            Expr::Sum(mut terms) => {
                terms.push(other);
                Expr::Sum(terms)
            }
            first => Expr::Sum(vec![first, other]),
        }
    }
}

impl std::ops::Mul for Expr {
    type Output = Expr;

    fn mul(self, other: Expr) -> Expr {
        match self {
            Expr::Product(mut factors) => {
                factors.push(other);
                Expr::Product(factors)
            }
            first => Expr::Product(vec![first, other]),
        }
    }
}

impl std::ops::Neg for Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        match self {
            Expr::Number(value) => Expr::Number(-value),
            other => Expr::Product(vec![Expr::int(-1), other]),
        }
    }
}

impl std::ops::Sub for Expr {
    type Output = Expr;

    fn sub(self, other: Expr) -> Expr {
        self + -other
    }
}

impl Condition {
    /// The condition that always holds.
    pub const TRUE: Condition = Condition::All(Vec::new());

    /// The condition that holds exactly where this one does not.
    pub fn negated(&self) -> Condition {
        match self {
            Condition::Compare(left, comparison, right) => {
                Condition::Compare(left.clone(), comparison.negated(), right.clone())
            }
            Condition::All(parts) => Condition::Any(parts.iter().map(Condition::negated).collect()),
            Condition::Any(parts) => Condition::All(parts.iter().map(Condition::negated).collect()),
        }
    }

    /// The conditions that must all hold, with nested lists flattened.
    pub fn conjuncts(&self) -> Vec<&Condition> {
        match self {
            Condition::All(parts) => parts.iter().flat_map(Condition::conjuncts).collect(),
            _ => vec![self],
        }
    }

    /// Whether the variable occurs free.
    pub fn mentions(&self, name: &str) -> bool {
        self.operands().iter().any(|operand| operand.mentions(name))
    }

    /// Both sides of every comparison.
    pub fn operands(&self) -> Vec<&Expr> {
        match self {
            Condition::Compare(left, _, right) => vec![left, right],
            Condition::All(parts) | Condition::Any(parts) => {
                parts.iter().flat_map(Condition::operands).collect()
            }
        }
    }

    /// The same condition over changed operands.
    pub fn map(&self, change: &mut dyn FnMut(&Expr) -> Expr) -> Condition {
        match self {
            Condition::Compare(left, comparison, right) => {
                Condition::Compare(change(left), *comparison, change(right))
            }
            Condition::All(parts) => Condition::All(parts.iter().map(|part| part.map(change)).collect()),
            Condition::Any(parts) => Condition::Any(parts.iter().map(|part| part.map(change)).collect()),
        }
    }
}
