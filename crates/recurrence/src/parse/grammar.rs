//! The grammar of typed-in clauses and formulas.

use dashu_ratio::RBig;
use recurra_ir::{Comparison, Diagnostic, Span};

use super::tokens::Token;
use crate::Fold;

/// An expression as it was typed. What `/` and a name mean is decided later.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Kind,
    pub span: Span,
    depth: usize,
}

#[derive(Clone, Debug)]
pub enum Kind {
    Number(RBig),
    Name(String),
    /// Terms, each with whether it is subtracted.
    Sum(Vec<(bool, Term)>),
    /// `*`, `/`, `mod`, `^`, `and` or `or`.
    Operator(&'static str, Box<Term>, Box<Term>),
    Compare(Box<Term>, Comparison, Box<Term>),
    /// A function of the recurrence, or a built-in one such as `ceil`, `!`, `not` or `if`.
    Apply(String, Vec<Term>),
    Log(RBig, Box<Term>),
    Range(Fold, String, Vec<Term>),
}

/// `heads = value if guard`.
pub struct Clause {
    pub heads: Vec<Term>,
    pub value: Term,
    pub guard: Option<Term>,
    /// Whether it was written with `<=`.
    pub inequality: bool,
    pub span: Span,
}

pub const BUILT_IN: &[&str] =
    &["floor", "ceil", "max", "min", "sum", "sqrt", "root", "cost", "O", "Θ", "Theta"];

/// The deepest nesting that is read. Lowering may add levels, so this is well inside `Expr::MAX_DEPTH`.
const MAX_NESTING: usize = 50;

pub struct Parser<'a> {
    tokens: &'a [(Token, Span)],
    functions: &'a [String],
    position: usize,
    nesting: usize,
}

type Parsed = Result<Term, Diagnostic>;

impl<'a> Parser<'a> {
    pub fn new(tokens: &'a [(Token, Span)], functions: &'a [String]) -> Parser<'a> {
        Parser { tokens, functions, position: 0, nesting: 0 }
    }

    pub fn formula(mut self) -> Parsed {
        let term = self.sum()?;
        if *self.peek() == Token::End { Ok(term) } else { Err(self.unexpected("an operator")) }
    }

    pub fn clauses(mut self) -> Result<Vec<Clause>, Diagnostic> {
        let mut clauses = Vec::new();
        loop {
            while self.eat(&[";", ",", "with", "and"]).is_some() {}
            if *self.peek() == Token::End && !clauses.is_empty() {
                return Ok(clauses);
            }
            clauses.push(self.clause()?);
            if !matches!(self.peek(), Token::End | Token::Mark(";" | "," | "with" | "and")) {
                return Err(self.unexpected("an operator, `if` or `;`"));
            }
        }
    }

    fn clause(&mut self) -> Result<Clause, Diagnostic> {
        if !matches!(self.peek(), Token::Name(_)) {
            return Err(self
                .unexpected("a clause")
                .with_hint("write clauses such as `T(0) = 0; T(n) = 3 + T(n/2)`"));
        }
        let mut heads = vec![self.sum()?];
        let inequality = self.eat(&["=", "<="]).ok_or_else(|| self.unexpected("`=`"))? == "<=";
        let mut value = self.sum()?;
        while self.eat(&["="]).is_some() {
            heads.push(std::mem::replace(&mut value, self.sum()?));
        }
        let comma = self.eat(&[","]).is_some();
        let guarded = self.eat(&["if", "for", "when"]).is_some() || (comma && self.starts_condition(0));
        let guard = if guarded { Some(self.condition()?) } else { None };
        if !guarded && self.eat(&["otherwise", "else"]).is_none() && comma {
            self.position -= 1;
        }
        let span = heads[0].span.cover(self.tokens[self.position - 1].1);
        Ok(Clause { heads, value, guard, inequality, span })
    }

    fn starts_condition(&self, ahead: usize) -> bool {
        match self.tokens.get(self.position + ahead) {
            Some((Token::Name(name), _)) => !self.functions.contains(name),
            Some((token, _)) => matches!(token, Token::Number(_) | Token::Mark("(" | "not")),
            None => false,
        }
    }

    fn condition(&mut self) -> Parsed {
        let mut left = self.conjunction()?;
        while self.eat(&["or"]).is_some() {
            left = operator("or", left, self.conjunction()?)?;
        }
        Ok(left)
    }

    fn conjunction(&mut self) -> Parsed {
        let mut left = self.comparison()?;
        while self.eat(&["and"]).is_some() {
            left = operator("and", left, self.comparison()?)?;
        }
        Ok(left)
    }

    /// A chain such as `1 <= n < 4`, a parity such as `n is even`, or a plain expression.
    fn comparison(&mut self) -> Parsed {
        if self.eat(&["not"]).is_some() {
            return apply("not", vec![self.nested(Parser::comparison)?]);
        }
        let mut left = self.sum()?;
        self.eat(&["is"]);
        if let Some(parity) = self.eat(&["even", "odd"]) {
            return apply(parity, vec![left]);
        }
        let mut chain: Option<Term> = None;
        let all =
            [Comparison::Eq, Comparison::Ne, Comparison::Lt, Comparison::Le, Comparison::Gt, Comparison::Ge];
        while let Some(comparison) =
            all.into_iter().find(|comparison| self.eat(&[comparison.symbol()]).is_some())
        {
            let right = self.sum()?;
            let link = node(Kind::Compare(left.into(), comparison, right.clone().into()))?;
            chain = Some(if let Some(chain) = chain { operator("and", chain, link)? } else { link });
            left = right;
        }
        Ok(chain.unwrap_or(left))
    }

    fn sum(&mut self) -> Parsed {
        let mut terms = vec![(self.eat(&["-", "+"]) == Some("-"), self.product()?)];
        while let Some(sign) = self.eat(&["+", "-"]) {
            terms.push((sign == "-", self.product()?));
        }
        if let [(false, _)] = terms.as_slice() { Ok(terms.remove(0).1) } else { node(Kind::Sum(terms)) }
    }

    fn product(&mut self) -> Parsed {
        let mut left = self.power()?;
        loop {
            let written = self.eat(&["*", "/", "mod"]);
            let juxtaposed = matches!(
                &self.tokens[self.position..],
                [(Token::Name(_) | Token::Mark("(" | "⌊" | "⌈" | "√"), _), ..]
                    | [(Token::Number(_), _), (Token::Mark("^"), _), ..]
            );
            let Some(sign) = written.or(juxtaposed.then_some("*")) else { return Ok(left) };
            left = operator(sign, left, self.power()?)?;
        }
    }

    fn power(&mut self) -> Parsed {
        let mut base = self.nested(Parser::atom)?;
        while self.eat(&["!"]).is_some() {
            base = apply("!", vec![base])?;
        }
        if self.eat(&["^"]).is_some() { operator("^", base, self.nested(Parser::power)?) } else { Ok(base) }
    }

    fn atom(&mut self) -> Parsed {
        let (token, start) = self.tokens[self.position].clone();
        if matches!(token, Token::End)
            || matches!(token, Token::Mark(mark) if !["(", "⌊", "⌈", "√", "if", "-"].contains(&mark))
        {
            return Err(self.unexpected("a number, a name or `(`"));
        }
        self.position += 1;
        let mut term = match token {
            Token::Number(value) => leaf(Kind::Number(value), start),
            Token::Name(name)
                if !self.functions.contains(&name)
                    && let Some(base) = log_base(&name) =>
            {
                self.log(&name, base)?
            }
            Token::Name(name) if self.functions.contains(&name) || BUILT_IN.contains(&name.as_str()) => {
                self.call(name, start)?
            }
            Token::Name(name) => leaf(Kind::Name(name), start),
            Token::Mark("⌊") => apply("floor", vec![self.closed_by("⌋")?])?,
            Token::Mark("⌈") => apply("ceil", vec![self.closed_by("⌉")?])?,
            Token::Mark("√") => apply("sqrt", vec![self.power()?])?,
            Token::Mark("-") => node(Kind::Sum(vec![(true, self.power()?)]))?,
            Token::Mark("if") => {
                apply("if", vec![self.closed_by("then")?, self.closed_by("else")?, self.sum()?])?
            }
            _ => self.closed_by(")")?,
        };
        term.span = start.cover(self.tokens[self.position - 1].1);
        Ok(term)
    }

    /// `log n`, `log2(n)`, `log_1.5 n` or `log^2 n`.
    fn log(&mut self, name: &str, mut base: RBig) -> Parsed {
        if name == "log_" {
            base = self.nested(Parser::atom)?.constant().unwrap_or_default();
        }
        if base <= RBig::ONE {
            return Err(Diagnostic::error(
                "Bad logarithm",
                self.tokens[self.position - 1].1,
                "the base must be a number above 1",
            ));
        }
        let exponent = if self.eat(&["^"]).is_some() { Some(self.nested(Parser::atom)?) } else { None };
        let operand =
            if *self.peek() == Token::Mark("(") { self.nested(Parser::atom)? } else { self.power()? };
        let log = node(Kind::Log(base, operand.into()))?;
        exponent.map_or(Ok(log.clone()), |exponent| operator("^", log, exponent))
    }

    fn call(&mut self, name: String, start: Span) -> Parsed {
        if self.eat(&["("]).is_none() {
            return if name == "sqrt" {
                apply("sqrt", vec![self.power()?])
            } else {
                Ok(leaf(Kind::Name(name), start))
            };
        }
        let fold = [Fold::Sum, Fold::Max, Fold::Min].into_iter().find(|fold| fold.name() == name);
        if let (Some(fold), [(Token::Name(variable), _), (Token::Mark("in" | "="), _), ..]) =
            (fold, &self.tokens[self.position..])
        {
            self.position += 2;
            let parts = vec![self.closed_by("..")?, self.closed_by(",")?, self.closed_by(")")?];
            return node(Kind::Range(fold, variable.clone(), parts));
        }
        let mut arguments = vec![self.sum()?];
        while self.eat(&[","]).is_some() {
            arguments.push(self.sum()?);
        }
        self.eat(&[")"]).ok_or_else(|| self.unexpected("`,` or `)`"))?;
        node(Kind::Apply(name, arguments))
    }

    fn closed_by(&mut self, mark: &'static str) -> Parsed {
        let term = self.condition()?;
        self.eat(&[mark]).map(|_| term).ok_or_else(|| self.unexpected(&format!("`{mark}`")))
    }

    fn nested(&mut self, parse: fn(&mut Parser<'a>) -> Parsed) -> Parsed {
        if self.nesting > MAX_NESTING {
            return Err(too_deep(self.tokens[self.position].1));
        }
        self.nesting += 1;
        let term = parse(self);
        self.nesting -= 1;
        term
    }

    fn peek(&self) -> &Token {
        &self.tokens[self.position].0
    }

    fn eat(&mut self, marks: &[&str]) -> Option<&'static str> {
        let Token::Mark(mark) = *self.peek() else { return None };
        marks.contains(&mark).then(|| {
            self.position += 1;
            mark
        })
    }

    fn unexpected(&self, expected: &str) -> Diagnostic {
        let (token, span) = &self.tokens[self.position];
        let found = match token {
            Token::End => "the text ends".to_owned(),
            Token::Mark(";") => "the clause ends".to_owned(),
            Token::Mark(mark) => format!("found `{mark}`"),
            Token::Name(name) => format!("found `{name}`"),
            Token::Number(_) => "found a number".to_owned(),
        };
        Diagnostic::error("Syntax error", *span, format!("expected {expected}, but {found}"))
    }
}

impl Term {
    pub fn children(&self) -> Vec<&Term> {
        match &self.kind {
            Kind::Number(_) | Kind::Name(_) => Vec::new(),
            Kind::Sum(terms) => terms.iter().map(|(_, term)| term).collect(),
            Kind::Operator(_, left, right) | Kind::Compare(left, _, right) => vec![left, right],
            Kind::Apply(_, parts) | Kind::Range(_, _, parts) => parts.iter().collect(),
            Kind::Log(_, operand) => vec![operand],
        }
    }

    /// The exact value of a number or of a quotient of numbers.
    pub fn constant(&self) -> Option<RBig> {
        match &self.kind {
            Kind::Number(value) => Some(value.clone()),
            Kind::Operator("/", left, right) => {
                Some(left.constant()? / right.constant().filter(|value| !value.is_zero())?)
            }
            _ => None,
        }
    }
}

/// The base that the name of a logarithm gives: 2 for `log` and `lg`, 10 for `log10` and `log_10`.
pub fn log_base(name: &str) -> Option<RBig> {
    match name.strip_prefix("log").map(|rest| rest.strip_prefix('_').unwrap_or(rest)) {
        Some("") => Some(2.into()),
        Some(digits) => digits.parse::<u32>().ok().map(RBig::from),
        None => (name == "lg").then(|| 2.into()),
    }
}

fn leaf(kind: Kind, span: Span) -> Term {
    Term { kind, span, depth: 0 }
}

fn node(kind: Kind) -> Parsed {
    let mut term = leaf(kind, Span::default());
    term.span = term.children().iter().map(|child| child.span).reduce(Span::cover).unwrap_or_default();
    term.depth = 1 + term.children().iter().map(|child| child.depth).max().unwrap_or(0);
    if term.depth > MAX_NESTING { Err(too_deep(term.span)) } else { Ok(term) }
}

fn operator(sign: &'static str, left: Term, right: Term) -> Parsed {
    node(Kind::Operator(sign, left.into(), right.into()))
}

fn apply(name: &str, arguments: Vec<Term>) -> Parsed {
    node(Kind::Apply(name.to_owned(), arguments))
}

fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(
        "Nested too deeply",
        span,
        format!("an expression may be nested at most {MAX_NESTING} deep"),
    )
}
