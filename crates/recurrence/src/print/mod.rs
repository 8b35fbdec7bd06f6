//! Printing. One printer decides the order and the parentheses; a [`Notation`] decides the marks.

mod lines;
mod text;

use dashu_base::{Abs, Signed};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use recurra_ir::{Comparison, Span};

use crate::{Binary, Condition, Expr, Fold, Rounding};
pub use lines::Line;
pub use text::Text;

/// The marks of one written form, such as plain text or LaTeX. Operands come already written.
pub trait Notation {
    /// Whether a quotient is set on two lines, so that its operands need no parentheses.
    fn stacks_quotients(&self) -> bool;
    /// Whether an exponent is raised, so that it needs no parentheses.
    fn raises_exponents(&self) -> bool;
    /// A number without a sign, in decimal.
    fn number(&self, digits: &str) -> String;
    /// The name of a variable or a function.
    fn name(&self, name: &str) -> String;
    /// An operator, a comparison, a word such as `if`, or `inf`, as it is written in plain text with its spaces.
    fn symbol(&self, symbol: &str) -> String;
    /// Parentheses.
    fn group(&self, inner: &str) -> String;
    /// An exact quotient.
    fn quotient(&self, numerator: &str, denominator: &str) -> String;
    /// A power.
    fn power(&self, base: &str, exponent: &str) -> String;
    /// A value rounded.
    fn rounded(&self, rounding: Rounding, inner: &str) -> String;
    /// An exact logarithm; the operand is a name or has its parentheses.
    fn log(&self, base: &str, operand: &str) -> String;
    /// An exact root.
    fn root(&self, degree: u32, operand: &str) -> String;
    /// A sum, maximum or minimum of `body` over the values that `over` describes.
    fn fold(&self, fold: Fold, over: &str, body: &str) -> String;
    /// A term that comes from this place in the source.
    fn linked(&self, _span: Span, term: &str) -> String {
        term.to_owned()
    }
}

/// Writes expressions, conditions and lines in a notation.
#[derive(Clone, Copy)]
pub struct Printer<'a> {
    notation: &'a dyn Notation,
    /// Whether `n/2` stands for the quotient rounded down, as it does in a recurrence.
    bare_floors: bool,
    /// Whether a line marks every rounding too.
    marks_lines: bool,
}

/// How tightly a written expression holds together.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Choice,
    Sum,
    Quotient,
    Product,
    Power,
    Atom,
}

impl<'a> Printer<'a> {
    /// A printer that marks every rounding.
    pub fn new(notation: &'a dyn Notation) -> Printer<'a> {
        Printer { notation, bare_floors: false, marks_lines: false }
    }

    /// The same printer, for a line that stands beside exact quotients: there `n/2` is never rounded.
    pub fn marking_lines(self) -> Printer<'a> {
        Printer { marks_lines: true, ..self }
    }

    /// An expression.
    pub fn expr(&self, expr: &Expr) -> String {
        self.at(Level::Choice, expr)
    }

    /// A condition.
    pub fn condition(&self, condition: &Condition) -> String {
        fn has_alternatives(part: &Condition) -> bool {
            matches!(part, Condition::Any(parts) if parts.len() > 1 || parts.iter().any(has_alternatives))
        }
        let nested = |part: &Condition| {
            if has_alternatives(part) {
                self.notation.group(&self.condition(part))
            } else {
                self.condition(part)
            }
        };
        match condition {
            Condition::Compare(left, comparison, right) => {
                [self.at(Level::Sum, left), self.comparison(*comparison), self.at(Level::Sum, right)].concat()
            }
            Condition::All(parts) if parts.is_empty() => self.notation.symbol("true"),
            Condition::Any(parts) if parts.is_empty() => self.notation.symbol("false"),
            Condition::All(parts) => self.join(" and ", parts.iter().map(nested)),
            Condition::Any(parts) => self.join(" or ", parts.iter().map(|part| self.condition(part))),
        }
    }

    fn comparison(&self, comparison: Comparison) -> String {
        self.notation.symbol(&format!(" {} ", comparison.symbol()))
    }

    fn at(&self, needed: Level, expr: &Expr) -> String {
        let (text, level) = self.write(expr);
        if level < needed { self.notation.group(&text) } else { text }
    }

    fn write(&self, expr: &Expr) -> (String, Level) {
        let notation = self.notation;
        match expr {
            Expr::Number(_) | Expr::Product(_) => self.sum(std::slice::from_ref(expr)),
            Expr::Sum(terms) => self.sum(terms),
            Expr::Variable(name) => (notation.name(name), Level::Atom),
            Expr::Infinity => (notation.symbol("inf"), Level::Atom),
            Expr::Max(parts) => (self.apply(notation.symbol("max"), parts), Level::Atom),
            Expr::Min(parts) => (self.apply(notation.symbol("min"), parts), Level::Atom),
            Expr::Binary(operation, left, right) => self.binary(*operation, left, right),
            Expr::Log(base, rounding, operand) => {
                let operand = match &**operand {
                    Expr::Variable(name) => notation.name(name),
                    other => notation.group(&self.expr(other)),
                };
                let log = notation.log(&self.at(Level::Atom, &Expr::Number(base.clone())), &operand);
                (notation.rounded(*rounding, &log), Level::Atom)
            }
            Expr::Root(degree, rounding, operand) => {
                let root = notation.root(*degree, &self.expr(operand));
                let bare = self.bare_floors && *rounding == Rounding::Down;
                (if bare { root } else { notation.rounded(*rounding, &root) }, Level::Atom)
            }
            Expr::Factorial(operand) => (self.at(Level::Atom, operand) + &notation.symbol("!"), Level::Power),
            Expr::Range { fold, variable, from, to, body } => {
                let range = [
                    notation.name(variable),
                    notation.symbol(" in "),
                    self.expr(from),
                    notation.symbol(".."),
                    self.expr(to),
                ];
                // Where the range is set under the sign, an exponent after it would seem to be the body's.
                let level = if notation.raises_exponents() { Level::Power } else { Level::Atom };
                (notation.fold(*fold, &range.concat(), &self.expr(body)), level)
            }
            Expr::If(condition, yes, no) => {
                let test = notation.symbol("if ") + &self.condition(condition);
                (
                    [
                        test,
                        notation.symbol(" then "),
                        self.expr(yes),
                        notation.symbol(" else "),
                        self.expr(no),
                    ]
                    .concat(),
                    Level::Choice,
                )
            }
            Expr::Call(name, arguments, origin) => {
                let call = self.call(name, arguments);
                (origin.0.map_or(call.clone(), |span| notation.linked(span, &call)), Level::Atom)
            }
        }
    }

    fn binary(&self, operation: Binary, left: &Expr, right: &Expr) -> (String, Level) {
        let notation = self.notation;
        let quotient = || match notation.stacks_quotients() {
            true => notation.quotient(&self.expr(left), &self.expr(right)),
            false => notation.quotient(&self.at(Level::Product, left), &self.at(Level::Power, right)),
        };
        match operation {
            Binary::Monus => {
                let (difference, mut is_finite) = (left.clone() - right.clone(), true);
                difference.walk(&mut |part| is_finite &= *part != Expr::Infinity);
                self.write(&Expr::Max(vec![
                    if is_finite { difference.tidy() } else { difference },
                    Expr::int(0),
                ]))
            }
            // A quotient of numbers reads as a fraction, as in `n^(3/2)`.
            Binary::FloorDiv
                if self.bare_floors && !matches!((left, right), (Expr::Number(_), Expr::Number(_))) =>
            {
                (quotient(), Level::Quotient)
            }
            Binary::FloorDiv => (notation.rounded(Rounding::Down, &quotient()), Level::Atom),
            Binary::CeilDiv => (notation.rounded(Rounding::Up, &quotient()), Level::Atom),
            Binary::Mod => (
                [self.at(Level::Product, left), notation.symbol(" mod "), self.at(Level::Power, right)]
                    .concat(),
                Level::Quotient,
            ),
            Binary::Power => {
                let exponent =
                    self.at(if notation.raises_exponents() { Level::Choice } else { Level::Atom }, right);
                (notation.power(&self.at(Level::Atom, left), &exponent), Level::Power)
            }
        }
    }

    fn sum(&self, terms: &[Expr]) -> (String, Level) {
        let mut split: Vec<(RBig, Vec<&Expr>)> = Vec::new();
        terms.iter().for_each(|term| flatten_sum(term, &mut split));
        let is_simple = |coefficient: &RBig| *coefficient.denominator() <= UBig::from(12_u8);
        let lone_fraction = matches!(split.as_slice(), [(coefficient, factors)] if !factors.is_empty() && is_simple(coefficient));
        let decimals = !lone_fraction && split.iter().all(|(coefficient, _)| decimal(coefficient).is_some());
        let (mut text, mut level) = (String::new(), Level::Atom);
        for (index, (coefficient, factors)) in split.iter().enumerate() {
            let (term, own) = self.term(&coefficient.clone().abs(), factors, decimals);
            match (index, coefficient.is_negative()) {
                (0, false) => {}
                (0, true) => text += &self.notation.symbol("-"),
                (_, negative) => text += &self.notation.symbol(if negative { " - " } else { " + " }),
            }
            level = if index > 0 || coefficient.is_negative() { Level::Sum } else { own };
            text += &term;
        }
        (if split.is_empty() { self.notation.number("0") } else { text }, level)
    }

    fn term(&self, coefficient: &RBig, factors: &[&Expr], decimals: bool) -> (String, Level) {
        let notation = self.notation;
        let (digits, below) = match decimal(coefficient) {
            Some(digits) if decimals || coefficient.is_int() => (digits, None),
            _ => (
                coefficient.numerator().to_string(),
                Some(notation.number(&coefficient.denominator().to_string())),
            ),
        };
        let (text, level) = match factors {
            [] => (notation.number(&digits), Level::Atom),
            [factor]
                if digits == "1" && below.is_none() && !matches!(factor, Expr::Sum(_) | Expr::If(..)) =>
            {
                self.write(factor)
            }
            _ => {
                let mut text = if digits == "1" { String::new() } else { notation.number(&digits) };
                let mut before: Option<&Expr> = None;
                for factor in factors {
                    if !text.is_empty() && !adjacent(before, factor) {
                        text += &notation.symbol("*");
                    }
                    text += &self.at(Level::Power, factor);
                    before = Some(factor);
                }
                (text, Level::Product)
            }
        };
        below.map_or((text.clone(), level), |below| (notation.quotient(&text, &below), Level::Quotient))
    }

    fn call(&self, name: &str, arguments: &[Expr]) -> String {
        if arguments.is_empty() {
            self.notation.name(name)
        } else {
            self.apply(self.notation.name(name), arguments)
        }
    }

    fn apply(&self, head: String, arguments: &[Expr]) -> String {
        head + &self.notation.group(&self.join(", ", arguments.iter().map(|argument| self.expr(argument))))
    }

    fn join(&self, separator: &str, parts: impl Iterator<Item = String>) -> String {
        parts.collect::<Vec<String>>().join(&self.notation.symbol(separator))
    }
}

/// Whether a factor may follow another, or the coefficient, with no sign between: `3n`, `2T(n)`, `(c + d)n`.
fn adjacent(before: Option<&Expr>, factor: &Expr) -> bool {
    let letter = |expr: &Expr| matches!(expr, Expr::Variable(name) if name.len() == 1);
    let leads_with_letter =
        letter(factor) || matches!(factor, Expr::Binary(Binary::Power, base, _) if letter(base));
    match before {
        None => leads_with_letter || matches!(factor, Expr::Sum(_) | Expr::Call(..)),
        Some(Expr::Sum(_)) => leads_with_letter || matches!(factor, Expr::Sum(_)),
        Some(before) => letter(before) && matches!(factor, Expr::Sum(_)),
    }
}

fn flatten_sum<'e>(expr: &'e Expr, terms: &mut Vec<(RBig, Vec<&'e Expr>)>) {
    match expr {
        Expr::Sum(parts) => parts.iter().for_each(|part| flatten_sum(part, terms)),
        _ => {
            let mut term = (RBig::ONE, Vec::new());
            flatten_product(expr, &mut term);
            terms.push(term);
        }
    }
}

fn flatten_product<'e>(expr: &'e Expr, term: &mut (RBig, Vec<&'e Expr>)) {
    match expr {
        Expr::Number(value) => term.0 *= value,
        Expr::Product(factors) => factors.iter().for_each(|factor| flatten_product(factor, term)),
        _ => term.1.push(expr),
    }
}

/// The digits of a number's magnitude, if it needs at most four places.
fn decimal(value: &RBig) -> Option<String> {
    const SCALE: u32 = 10_000;
    let scaled = value.clone().abs() * RBig::from(SCALE);
    if !scaled.is_int() {
        return None;
    }
    let (whole, places) = (scaled.numerator() / IBig::from(SCALE), scaled.numerator() % IBig::from(SCALE));
    let places = UBig::try_from(places).unwrap_or_default();
    Some(format!("{whole}.{places:04}").trim_end_matches('0').trim_end_matches('.').to_owned())
}
