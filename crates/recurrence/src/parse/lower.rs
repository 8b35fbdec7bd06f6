//! Gives typed-in terms their meaning as expressions.

use dashu_base::Signed;
use dashu_int::IBig;
use dashu_ratio::RBig;
use recurra_ir::{Comparison, Diagnostic};

use super::grammar::{Kind, Term};
use crate::{Binary, Condition, Expr, Origin, Rounding};

/// What names mean, and what has been assumed so far.
#[derive(Default)]
pub struct Lowering {
    /// In a recurrence `/` rounds down; in a formula a quotient by a number is exact.
    pub rounds: bool,
    /// Each function with the number of its parameters.
    pub functions: Vec<(String, usize)>,
    /// The clause's variables, innermost last.
    pub scope: Vec<(String, Expr)>,
    /// Names that a new constant or range variable must avoid.
    pub taken: Vec<String>,
    pub constants: Vec<String>,
    pub notes: Vec<String>,
}

type Lowered = Result<Expr, Diagnostic>;

/// The greatest denominator of an exponent, as in `n^1.585`.
const MAX_ROOT: u32 = 1000;

impl Lowering {
    pub fn expr(&mut self, term: &Term) -> Lowered {
        Ok(match &term.kind {
            Kind::Number(value) if !self.rounds || value.is_int() => Expr::Number(value.clone()),
            Kind::Number(_) | Kind::Operator("*" | "/", ..) if self.rounds && has_decimal(term) => {
                self.note("A product with a decimal is rounded down.".to_owned());
                self.rounded(term, Rounding::Down)?
            }
            Kind::Name(name) => self.name(name, term)?,
            Kind::Sum(terms) => {
                let signed = |(negative, term): &(bool, Term)| {
                    self.expr(term).map(|expr| if *negative { -expr } else { expr })
                };
                Expr::Sum(terms.iter().map(signed).collect::<Result<_, _>>()?)
            }
            Kind::Operator("*", left, right) => self.expr(left)? * self.expr(right)?,
            Kind::Operator("/", left, right) => self.quotient(term, left, right)?,
            Kind::Operator("mod", left, right) => {
                Expr::binary(Binary::Mod, self.expr(left)?, self.expr(right)?)
            }
            Kind::Operator("^", base, exponent) => self.power(base, exponent, Rounding::Down)?,
            Kind::Log(base, operand) => Expr::Log(base.clone(), Rounding::Down, self.expr(operand)?.into()),
            Kind::Apply(name, arguments) => self.apply(name, arguments, term)?,
            Kind::Range(fold, name, parts) => {
                let (from, to) = (self.expr(&parts[0])?.into(), self.expr(&parts[1])?.into());
                let mut variable = name.clone();
                while self.scope.iter().any(|(_, bound)| bound.mentions(&variable))
                    || self.constants.contains(&variable)
                {
                    variable.push('\'');
                }
                self.scope.push((name.clone(), Expr::variable(&variable)));
                let body = self.expr(&parts[2])?.into();
                self.scope.pop();
                Expr::Range { fold: *fold, variable, from, to, body }
            }
            _ => return Err(misplaced(term, "this is a condition, where a number is expected")),
        })
    }

    pub fn condition(&mut self, term: &Term) -> Result<Condition, Diagnostic> {
        Ok(match &term.kind {
            Kind::Compare(left, comparison, right) => {
                Condition::Compare(self.expr(left)?, *comparison, self.expr(right)?)
            }
            Kind::Operator("and", left, right) => {
                Condition::All(vec![self.condition(left)?, self.condition(right)?])
            }
            Kind::Operator("or", left, right) => {
                Condition::Any(vec![self.condition(left)?, self.condition(right)?])
            }
            Kind::Apply(name, operand) if name == "not" => self.condition(&operand[0])?.negated(),
            Kind::Apply(name, operand) if name == "even" || name == "odd" => {
                let parity = Expr::binary(Binary::Mod, self.expr(&operand[0])?, Expr::int(2));
                Condition::Compare(parity, Comparison::Eq, Expr::int(name == "odd"))
            }
            _ => {
                return Err(misplaced(
                    term,
                    "this is a number, where a condition such as `n <= 1` is expected",
                ));
            }
        })
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    fn name(&mut self, name: &str, term: &Term) -> Lowered {
        if let Some((_, bound)) = self.scope.iter().rev().find(|(known, _)| known == name) {
            return Ok(bound.clone());
        }
        if self.functions.iter().any(|(known, _)| known == name) {
            return Err(misplaced(term, &format!("`{name}` is a function, and needs its arguments")));
        }
        if name == "ln" {
            return Err(misplaced(term, "`ln` has no exact value")
                .with_hint("write `log2`, which differs by a constant factor"));
        }
        if self.taken.iter().any(|known| known == name) {
            return Err(misplaced(term, &format!("`{name}` is not a parameter of this clause")));
        }
        if !self.constants.iter().any(|known| known == name) {
            self.constants.push(name.to_owned());
        }
        Ok(Expr::variable(name))
    }

    fn quotient(&mut self, whole: &Term, left: &Term, right: &Term) -> Lowered {
        match (whole.constant(), right.constant()) {
            (Some(value), _) if self.rounds && !value.is_int() => {
                self.note(format!(
                    "{value} rounds down to {}; multiply first to keep the fraction.",
                    value.floor()
                ));
            }
            (None, None) if self.rounds && left.constant().is_some() => {
                let (number, divisor) = (self.expr(left)?, self.expr(right)?);
                let quotient = Expr::binary(Binary::FloorDiv, number.clone(), divisor);
                self.note(format!(
                    "{quotient} is 0 once its divisor is above {number}; multiply first to keep the fraction."
                ));
                return Ok(quotient);
            }
            (_, Some(divisor)) if !self.rounds && !divisor.is_zero() => {
                return Ok(Expr::Number(RBig::ONE / divisor) * self.expr(left)?);
            }
            _ => {}
        }
        Ok(Expr::binary(Binary::FloorDiv, self.expr(left)?, self.expr(right)?))
    }

    fn power(&mut self, base: &Term, exponent: &Term, rounding: Rounding) -> Lowered {
        let Some(fraction) = exponent.constant().filter(|value| !value.is_int()) else {
            let exponent = self.expr(exponent)?;
            return Ok(
                match base.constant().filter(|value| self.rounds && has_decimal(base) && !value.is_int()) {
                    Some(value) => {
                        let raised =
                            |part: IBig| Expr::binary(Binary::Power, Expr::int(part), exponent.clone());
                        divide(
                            raised(value.numerator().clone()),
                            raised(value.denominator().clone().into()),
                            rounding,
                        )
                    }
                    None => Expr::binary(Binary::Power, self.expr(base)?, exponent),
                },
            );
        };
        let degree = u32::try_from(fraction.denominator())
            .ok()
            .filter(|degree| *degree <= MAX_ROOT && fraction.is_positive());
        let degree = degree.ok_or_else(|| misplaced(exponent, "an exponent has at most three decimals"))?;
        let raised = Expr::binary(Binary::Power, self.expr(base)?, Expr::int(fraction.numerator().clone()));
        Ok(Expr::Root(degree, rounding, raised.tidy().into()))
    }

    fn apply(&mut self, name: &str, arguments: &[Term], term: &Term) -> Lowered {
        if let Some((_, count)) = self.functions.iter().find(|(known, _)| known == name) {
            if *count != arguments.len() {
                return Err(misplaced(
                    term,
                    &format!("`{name}` takes {count} argument(s), not {}", arguments.len()),
                ));
            }
            return Ok(Expr::Call(name.to_owned(), self.all(arguments)?, Origin(Some(term.span))));
        }
        Ok(match (name, arguments) {
            ("floor", [operand]) => self.rounded(operand, Rounding::Down)?,
            ("ceil", [operand]) => self.rounded(operand, Rounding::Up)?,
            ("sqrt" | "root", _) => self.root(term, arguments, Rounding::Down)?,
            ("max", _) => Expr::Max(self.all(arguments)?),
            ("min", _) => Expr::Min(self.all(arguments)?),
            ("sum", _) => Expr::Sum(self.all(arguments)?),
            ("!", [operand]) => Expr::Factorial(self.expr(operand)?.into()),
            ("if", [test, yes, no]) => {
                Expr::If(self.condition(test)?.into(), self.expr(yes)?.into(), self.expr(no)?.into())
            }
            ("cost", [Term { kind: Kind::Name(inner), .. }]) => self.name(&format!("cost({inner})"), term)?,
            ("O" | "Θ" | "Theta", [operand]) => self.order(name, operand)?,
            ("not" | "even" | "odd", _) => {
                return Err(misplaced(term, "this is a condition, where a number is expected"));
            }
            _ => return Err(misplaced(term, &format!("`{name}` takes one argument"))),
        })
    }

    /// `O(e)` is `c * e` for a new constant.
    fn order(&mut self, written: &str, operand: &Term) -> Lowered {
        let operand = self.expr(operand)?;
        if !self.rounds {
            return Ok(operand);
        }
        let used = |name: &String| self.taken.contains(name) || self.constants.contains(name);
        let candidates =
            ["c", "d"].map(String::from).into_iter().chain((1..).map(|index| format!("c{index}")));
        let constant = candidates.into_iter().find(|name| !used(name)).unwrap_or_default();
        let product = if operand == Expr::int(1) {
            Expr::variable(&constant)
        } else {
            Expr::variable(&constant) * operand.clone()
        };
        self.note(format!("{written}({operand}) is read as {product}, for an unknown constant {constant}."));
        self.taken.push(constant.clone());
        self.constants.push(constant);
        Ok(product)
    }

    fn root(&mut self, term: &Term, arguments: &[Term], rounding: Rounding) -> Lowered {
        let degree = |degree: &Term| {
            u32::try_from(degree.constant()?.floor()).ok().filter(|degree| (2..=MAX_ROOT).contains(degree))
        };
        match arguments {
            [operand] => Ok(Expr::Root(2, rounding, self.expr(operand)?.into())),
            [first, operand] if let Some(degree) = degree(first) => {
                Ok(Expr::Root(degree, rounding, self.expr(operand)?.into()))
            }
            _ => Err(misplaced(term, "write a root as `sqrt(n)` or `root(3, n)`")),
        }
    }

    /// The exact value of a term, rounded once.
    fn rounded(&mut self, term: &Term, rounding: Rounding) -> Lowered {
        match &term.kind {
            Kind::Log(base, operand) => Ok(Expr::Log(base.clone(), rounding, self.expr(operand)?.into())),
            Kind::Apply(name, arguments) if name == "sqrt" || name == "root" => {
                self.root(term, arguments, rounding)
            }
            Kind::Operator("^", base, exponent) => self.power(base, exponent, rounding),
            Kind::Sum(terms) if terms.iter().filter(|(_, term)| is_inexact(term)).count() == 1 => {
                let opposite = if rounding == Rounding::Up { Rounding::Down } else { Rounding::Up };
                let signed = |(negative, term): &(bool, Term)| match negative {
                    true => self.rounded(term, opposite).map(|expr| -expr),
                    false => self.rounded(term, rounding),
                };
                Ok(Expr::Sum(terms.iter().map(signed).collect::<Result<_, _>>()?))
            }
            _ => Ok(match self.fraction(term)? {
                (numerator, None) => numerator,
                (numerator, Some(denominator)) => divide(numerator.tidy(), denominator.tidy(), rounding),
            }),
        }
    }

    /// The term as a whole numerator over a whole denominator.
    fn fraction(&mut self, term: &Term) -> Result<(Expr, Option<Expr>), Diagnostic> {
        let times =
            |expr: Expr, factor: &Option<Expr>| factor.clone().map_or(expr.clone(), |factor| expr * factor);
        let both = |a: Option<Expr>, b: Option<Expr>| a.clone().map(|a| times(a, &b).tidy()).or(b);
        Ok(match &term.kind {
            Kind::Number(value) if !value.is_int() => {
                (Expr::int(value.numerator().clone()), Some(Expr::int(value.denominator().clone())))
            }
            Kind::Operator(sign @ ("*" | "/"), left, right) => {
                let ((a, b), (c, d)) = (self.fraction(left)?, self.fraction(right)?);
                if *sign == "*" { (a * c, both(b, d)) } else { (times(a, &d), both(b, Some(c))) }
            }
            Kind::Sum(terms) => {
                let mut total = (Expr::int(0), None);
                for (negative, term) in terms {
                    let (numerator, denominator) = self.fraction(term)?;
                    let added = times(if *negative { -numerator } else { numerator }, &total.1);
                    total = ((times(total.0, &denominator) + added).tidy(), both(total.1, denominator));
                    if size(&total.0) > 1000 {
                        return Err(misplaced(term, "this sum of fractions is too long to round as one"));
                    }
                }
                total
            }
            _ => (self.expr(term)?, None),
        })
    }

    fn all(&mut self, terms: &[Term]) -> Result<Vec<Expr>, Diagnostic> {
        terms.iter().map(|term| self.expr(term)).collect()
    }
}

fn divide(numerator: Expr, denominator: Expr, rounding: Rounding) -> Expr {
    Expr::binary(
        if rounding == Rounding::Up { Binary::CeilDiv } else { Binary::FloorDiv },
        numerator,
        denominator,
    )
}

fn size(expr: &Expr) -> usize {
    1 + expr.children().into_iter().map(size).sum::<usize>()
}

fn has_decimal(term: &Term) -> bool {
    match &term.kind {
        Kind::Number(value) => !value.is_int(),
        Kind::Operator("*" | "/", left, right) => has_decimal(left) || has_decimal(right),
        _ => false,
    }
}

/// Whether the term's exact value may be a fraction.
fn is_inexact(term: &Term) -> bool {
    match &term.kind {
        Kind::Number(value) => !value.is_int(),
        Kind::Operator("/", ..) | Kind::Log(..) => true,
        Kind::Apply(name, _) => name == "sqrt" || name == "root",
        Kind::Operator(..) | Kind::Sum(_) => term.children().into_iter().any(is_inexact),
        _ => false,
    }
}

pub fn misplaced(term: &Term, message: &str) -> Diagnostic {
    Diagnostic::error("Cannot read this", term.span, message)
}
