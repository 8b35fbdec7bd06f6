//! Values as they pass between crates: what an evaluator takes and returns, and what a size is measured on.

use std::fmt;

use crate::{Literal, deep};

/// A value of any IR, with functions left opaque. It prints as OCaml prints it.
#[derive(Debug)]
pub enum Datum {
    /// A value of a base type.
    Literal(Literal),
    /// A tuple.
    Tuple(Vec<Datum>),
    /// A list.
    List(Vec<Datum>),
    /// A constructor of a datatype, with its fields. A record's is named after them, as in `{left; right}`.
    Constructor(String, Vec<Datum>),
    /// A function or a suspended computation.
    Function,
}

impl Datum {
    /// The value's direct parts.
    pub fn parts(&self) -> &[Datum] {
        match self {
            Datum::Tuple(parts) | Datum::List(parts) | Datum::Constructor(_, parts) => parts,
            Datum::Literal(_) | Datum::Function => &[],
        }
    }

    /// Whether the printed value needs parentheses as an argument.
    pub fn needs_parentheses(&self) -> bool {
        match self {
            Datum::Constructor(name, fields) => !fields.is_empty() && !name.starts_with('{'),
            Datum::Literal(Literal::Nat(_) | Literal::String(_)) => false,
            Datum::Literal(literal) => literal.to_string().starts_with('-'),
            _ => false,
        }
    }
}

impl Clone for Datum {
    fn clone(&self) -> Datum {
        deep(|| match self {
            Datum::Literal(literal) => Datum::Literal(literal.clone()),
            Datum::Tuple(parts) => Datum::Tuple(parts.clone()),
            Datum::List(parts) => Datum::List(parts.clone()),
            Datum::Constructor(name, parts) => Datum::Constructor(name.clone(), parts.clone()),
            Datum::Function => Datum::Function,
        })
    }
}

impl PartialEq for Datum {
    fn eq(&self, other: &Datum) -> bool {
        deep(|| match (self, other) {
            (Datum::Literal(a), Datum::Literal(b)) => a == b,
            (Datum::Tuple(a), Datum::Tuple(b)) | (Datum::List(a), Datum::List(b)) => a == b,
            (Datum::Constructor(m, a), Datum::Constructor(n, b)) => m == n && a == b,
            (Datum::Function, Datum::Function) => true,
            _ => false,
        })
    }
}

impl Eq for Datum {}

impl Drop for Datum {
    fn drop(&mut self) {
        if let Datum::Tuple(parts) | Datum::List(parts) | Datum::Constructor(_, parts) = self {
            deep(|| parts.clear());
        }
    }
}

impl fmt::Display for Datum {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        deep(|| match self {
            Datum::Literal(literal) => literal.fmt(formatter),
            Datum::Tuple(parts) => sequence(formatter, ["(", ", ", ")"], parts),
            Datum::List(parts) => sequence(formatter, ["[", "; ", "]"], parts),
            Datum::Constructor(name, fields) if name.starts_with('{') => {
                for (index, (label, field)) in
                    name.trim_matches(['{', '}']).split("; ").zip(fields).enumerate()
                {
                    write!(formatter, "{}{label} = {field}", if index == 0 { "{" } else { "; " })?;
                }
                formatter.write_str("}")
            }
            Datum::Constructor(name, fields) => match fields.as_slice() {
                [] => formatter.write_str(name),
                [field] if !field.needs_parentheses() => write!(formatter, "{name} {field}"),
                _ => {
                    write!(formatter, "{name} ")?;
                    sequence(formatter, ["(", ", ", ")"], fields)
                }
            },
            Datum::Function => formatter.write_str("<fun>"),
        })
    }
}

fn sequence(
    formatter: &mut fmt::Formatter<'_>,
    [open, between, close]: [&str; 3],
    parts: &[Datum],
) -> fmt::Result {
    formatter.write_str(open)?;
    for (index, part) in parts.iter().enumerate() {
        write!(formatter, "{}{part}", if index == 0 { "" } else { between })?;
    }
    formatter.write_str(close)
}
