//! Expressions and conditions on disk: a flat table of nodes, children before parents, the root last.

use std::borrow::Cow;

use dashu_ratio::RBig;
use recurra_ir::{Comparison, Span};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::{Binary, Condition, Expr, Fold, Origin, Rounding};

/// A node of an expression or a condition. Children are positions in the table, and each is used once.
/// Numbers are strings such as `"-3"` or `"5/2"`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
#[schemars(rename = "ExpressionNode")]
enum Node {
    Number(String),
    Variable(String),
    Infinity,
    Sum(Vec<usize>),
    Product(Vec<usize>),
    Max(Vec<usize>),
    Min(Vec<usize>),
    Binary { operation: Binary, left: usize, right: usize },
    Log { base: String, rounding: Rounding, operand: usize },
    Root { degree: u32, rounding: Rounding, operand: usize },
    Factorial(usize),
    Range { fold: Fold, variable: String, from: usize, to: usize, body: usize },
    If { condition: usize, then: usize, otherwise: usize },
    Call { function: String, arguments: Vec<usize>, span: Option<Span> },
    Compare { left: usize, comparison: Comparison, right: usize },
    All(Vec<usize>),
    Any(Vec<usize>),
}

const MAX_NUMBER_LENGTH: usize = 20_000;

#[derive(Default)]
struct Writer(Vec<Node>);

impl Writer {
    fn expr(&mut self, expr: &Expr) -> usize {
        let node = match expr {
            Expr::Number(value) => Node::Number(value.to_string()),
            Expr::Variable(name) => Node::Variable(name.clone()),
            Expr::Infinity => Node::Infinity,
            Expr::Sum(parts) => Node::Sum(self.exprs(parts)),
            Expr::Product(parts) => Node::Product(self.exprs(parts)),
            Expr::Max(parts) => Node::Max(self.exprs(parts)),
            Expr::Min(parts) => Node::Min(self.exprs(parts)),
            Expr::Binary(operation, left, right) => {
                Node::Binary { operation: *operation, left: self.expr(left), right: self.expr(right) }
            }
            Expr::Log(base, rounding, operand) => {
                Node::Log { base: base.to_string(), rounding: *rounding, operand: self.expr(operand) }
            }
            Expr::Root(degree, rounding, operand) => {
                Node::Root { degree: *degree, rounding: *rounding, operand: self.expr(operand) }
            }
            Expr::Factorial(operand) => Node::Factorial(self.expr(operand)),
            Expr::Range { fold, variable, from, to, body } => Node::Range {
                fold: *fold,
                variable: variable.clone(),
                from: self.expr(from),
                to: self.expr(to),
                body: self.expr(body),
            },
            Expr::If(condition, yes, no) => Node::If {
                condition: self.condition(condition),
                then: self.expr(yes),
                otherwise: self.expr(no),
            },
            Expr::Call(function, arguments, origin) => {
                Node::Call { function: function.clone(), arguments: self.exprs(arguments), span: origin.0 }
            }
        };
        self.push(node)
    }

    fn exprs(&mut self, parts: &[Expr]) -> Vec<usize> {
        parts.iter().map(|part| self.expr(part)).collect()
    }

    fn condition(&mut self, condition: &Condition) -> usize {
        let node = match condition {
            Condition::Compare(left, comparison, right) => {
                Node::Compare { left: self.expr(left), comparison: *comparison, right: self.expr(right) }
            }
            Condition::All(parts) => Node::All(parts.iter().map(|part| self.condition(part)).collect()),
            Condition::Any(parts) => Node::Any(parts.iter().map(|part| self.condition(part)).collect()),
        };
        self.push(node)
    }

    fn push(&mut self, node: Node) -> usize {
        self.0.push(node);
        self.0.len() - 1
    }
}

/// The nodes that no parent has taken yet.
struct Reader(Vec<Option<Node>>);

/// The position of the node being read, and how deep it lies.
#[derive(Clone, Copy)]
struct Parent {
    index: usize,
    depth: usize,
}

impl Reader {
    fn take(&mut self, index: usize, parent: Parent) -> Result<(Node, Parent), String> {
        if parent.depth > Expr::MAX_DEPTH {
            return Err(format!("node {} is nested more than {} deep", parent.index, Expr::MAX_DEPTH));
        }
        if index >= parent.index {
            return Err(format!(
                "node {} refers to node {index}, which does not come before it",
                parent.index
            ));
        }
        let node = self.0[index].take().ok_or_else(|| format!("node {index} is used twice"))?;
        Ok((node, Parent { index, depth: parent.depth + 1 }))
    }

    fn expr(&mut self, index: usize, parent: Parent) -> Result<Expr, String> {
        let (node, here) = self.take(index, parent)?;
        Ok(match node {
            Node::Number(text) => Expr::Number(number(&text, index)?),
            Node::Variable(name) => Expr::Variable(name),
            Node::Infinity => Expr::Infinity,
            Node::Sum(parts) => Expr::Sum(self.exprs(parts, here)?),
            Node::Product(parts) => Expr::Product(self.exprs(parts, here)?),
            Node::Max(parts) => Expr::Max(self.exprs(parts, here)?),
            Node::Min(parts) => Expr::Min(self.exprs(parts, here)?),
            Node::Binary { operation, left, right } => {
                Expr::binary(operation, self.expr(left, here)?, self.expr(right, here)?)
            }
            Node::Log { base, rounding, operand } => {
                Expr::Log(number(&base, index)?, rounding, self.expr(operand, here)?.into())
            }
            Node::Root { degree, rounding, operand } => {
                Expr::Root(degree, rounding, self.expr(operand, here)?.into())
            }
            Node::Factorial(operand) => Expr::Factorial(self.expr(operand, here)?.into()),
            Node::Range { fold, variable, from, to, body } => Expr::Range {
                fold,
                variable,
                from: self.expr(from, here)?.into(),
                to: self.expr(to, here)?.into(),
                body: self.expr(body, here)?.into(),
            },
            Node::If { condition, then, otherwise } => Expr::If(
                self.condition(condition, here)?.into(),
                self.expr(then, here)?.into(),
                self.expr(otherwise, here)?.into(),
            ),
            Node::Call { function, arguments, span } => {
                Expr::Call(function, self.exprs(arguments, here)?, Origin(span))
            }
            Node::Compare { .. } | Node::All(_) | Node::Any(_) => {
                return Err(format!("node {index} is a condition, where a number is expected"));
            }
        })
    }

    fn exprs(&mut self, parts: Vec<usize>, parent: Parent) -> Result<Vec<Expr>, String> {
        parts.into_iter().map(|part| self.expr(part, parent)).collect()
    }

    fn condition(&mut self, index: usize, parent: Parent) -> Result<Condition, String> {
        let (node, here) = self.take(index, parent)?;
        let mut conditions = |parts: Vec<usize>| -> Result<Vec<Condition>, String> {
            parts.into_iter().map(|part| self.condition(part, here)).collect()
        };
        match node {
            Node::All(parts) => conditions(parts).map(Condition::All),
            Node::Any(parts) => conditions(parts).map(Condition::Any),
            Node::Compare { left, comparison, right } => {
                Ok(Condition::Compare(self.expr(left, here)?, comparison, self.expr(right, here)?))
            }
            _ => Err(format!("node {index} is a number, where a condition is expected")),
        }
    }
}

fn number(text: &str, index: usize) -> Result<RBig, String> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    if text.len() <= MAX_NUMBER_LENGTH
        && let (Ok(numerator), Ok(denominator)) = (numerator.parse(), denominator.parse::<dashu_int::UBig>())
        && !denominator.is_zero()
    {
        return Ok(RBig::from_parts(numerator, denominator));
    }
    Err(format!("node {index} is not a whole number or a fraction of at most {MAX_NUMBER_LENGTH} characters"))
}

macro_rules! stored_as_table {
    ($name:ident, $method:ident) => {
        impl Serialize for $name {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut writer = Writer::default();
                writer.$method(self);
                writer.0.serialize(serializer)
            }
        }

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<$name, D::Error> {
                let nodes = Vec::<Node>::deserialize(deserializer)?;
                let above = Parent { index: nodes.len(), depth: 0 };
                let root = nodes
                    .len()
                    .checked_sub(1)
                    .ok_or_else(|| serde::de::Error::custom("the table has no nodes"))?;
                Reader(nodes.into_iter().map(Some).collect())
                    .$method(root, above)
                    .map_err(serde::de::Error::custom)
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(generator: &mut SchemaGenerator) -> Schema {
                Vec::<Node>::json_schema(generator)
            }
        }
    };
}

stored_as_table!(Expr, expr);
stored_as_table!(Condition, condition);
