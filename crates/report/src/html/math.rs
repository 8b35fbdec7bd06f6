//! MathML, with terms that link to the source.

use std::cell::RefCell;

use maud::{Markup, PreEscaped, html};
use recurra_ir::Span;
use recurra_recurrence::{Condition, Fold, Line, Notation, Printer, Rounding};

use super::source::anchor;
use crate::latex::split_name;
use crate::{Case, Proof};

/// Typesets the formulas of one function, and remembers the places that they link to.
pub struct Math<'a> {
    section: Option<&'a str>,
    targets: RefCell<Vec<Span>>,
}

const LINK_OPENS: &str = "<mtext><a ";

impl<'a> Math<'a> {
    pub fn new(section: &'a str) -> Math<'a> {
        Math { section: Some(section), targets: RefCell::default() }
    }

    pub fn unlinked() -> Math<'a> {
        Math { section: None, targets: RefCell::default() }
    }

    pub fn targets(&self) -> Vec<Span> {
        self.targets.borrow().clone()
    }

    /// The address of a place in this section's source.
    pub fn link(&self, span: Span) -> String {
        self.targets.borrow_mut().push(span);
        format!("#{}", anchor(self.section.unwrap_or_default(), span))
    }

    pub fn variable(&self, name: &str) -> Markup {
        html! { math { (PreEscaped(self.name(name))) } }
    }

    pub fn line(&self, line: &Line) -> Markup {
        let (head, value, guard) = Printer::new(self).line(line);
        row(&[head, self.symbol("="), value].concat(), guard)
    }

    /// `value = expanded <= limit = B(arguments)`.
    pub fn case(&self, case: &Case) -> Markup {
        let printer = Printer::new(self).marking_lines();
        let (head, mut formula, guard) = printer.line(&case.line);
        if let Some(expanded) = &case.expanded {
            let mut line = case.line.clone();
            line.value = expanded.clone();
            formula += &(self.symbol("=") + &printer.line(&line).1);
        }
        formula += &self.symbol("<=");
        if let Some(limit) = &case.limit {
            formula += &(printer.expr(limit) + &self.symbol("="));
        }
        row(&(formula + &head), guard)
    }

    pub fn bound(&self, proof: &Proof) -> Markup {
        let printer = Printer::new(self);
        let head = self.name("cost") + &self.symbol(if proof.exact { "=" } else { "<=" });
        html! {
            div.lines.bound {
                @for piece in &proof.bound.pieces {
                    (row(&(head.clone() + &printer.expr(&piece.value)), (piece.guard != Condition::TRUE).then(|| printer.condition(&piece.guard))))
                }
            }
        }
    }
}

fn row(formula: &str, guard: Option<String>) -> Markup {
    html! {
        div.row {
            math.wraps { (PreEscaped(formula)) }
            @if let Some(guard) = guard { span.guard { "if " math.wraps { (PreEscaped(guard)) } } }
        }
    }
}

fn element(tag: &str, text: &str) -> String {
    format!("<{tag}>{}</{tag}>", html! { (text) }.into_string())
}

fn fenced(open: &str, inner: &str, close: &str) -> String {
    format!(
        "<mo class=\"fence\" stretchy=\"false\">{open}</mo>{inner}<mo class=\"fence\" stretchy=\"false\">{close}</mo>"
    )
}

impl Notation for Math<'_> {
    fn stacks_quotients(&self) -> bool {
        false
    }

    fn raises_exponents(&self) -> bool {
        true
    }

    fn number(&self, digits: &str) -> String {
        element("mn", digits)
    }

    fn name(&self, name: &str) -> String {
        match split_name(name) {
            (Some(letter), index) if !index.is_empty() => {
                format!("<msub><mi>{letter}</mi>{}</msub>", element("mtext", index))
            }
            _ => element("mi", name),
        }
    }

    fn symbol(&self, symbol: &str) -> String {
        let mark = match symbol.trim() {
            "*" => return "<mo class=\"times\">·</mo>".to_owned(),
            "," => return "<mo class=\"comma\">,</mo>".to_owned(),
            "-" => "−",
            "<=" => "≤",
            ">=" => "≥",
            "<>" => "≠",
            "in" => "∈",
            ".." => "…",
            "inf" => return element("mi", "∞"),
            word @ ("max" | "min") => return element("mi", word),
            word if word.starts_with(char::is_alphabetic) => {
                return element("mtext", &symbol.replace(' ', "\u{a0}"));
            }
            mark => mark,
        };
        element("mo", mark)
    }

    fn group(&self, inner: &str) -> String {
        format!("<mrow>{}</mrow>", fenced("(", inner, ")"))
    }

    fn quotient(&self, numerator: &str, denominator: &str) -> String {
        format!("<mrow>{numerator}<mo class=\"fence\">/</mo>{denominator}</mrow>")
    }

    fn power(&self, base: &str, exponent: &str) -> String {
        format!("<msup><mrow>{base}</mrow><mrow>{exponent}</mrow></msup>")
    }

    fn rounded(&self, rounding: Rounding, inner: &str) -> String {
        let (open, close) = if rounding == Rounding::Up { ("⌈", "⌉") } else { ("⌊", "⌋") };
        format!("<mrow>{}</mrow>", fenced(open, inner, close))
    }

    fn log(&self, base: &str, operand: &str) -> String {
        format!("<msub><mi>log</mi><mrow>{base}</mrow></msub><mspace width=\"0.15em\"></mspace>{operand}")
    }

    fn root(&self, degree: u32, operand: &str) -> String {
        if degree == 2 {
            format!("<msqrt>{operand}</msqrt>")
        } else {
            format!("<mroot><mrow>{operand}</mrow><mn>{degree}</mn></mroot>")
        }
    }

    fn fold(&self, fold: Fold, over: &str, body: &str) -> String {
        let name = if fold == Fold::Sum { "∑" } else { fold.name() };
        format!("<munder><mi>{name}</mi><mrow>{over}</mrow></munder>{}", fenced("(", body, ")"))
    }

    fn linked(&self, span: Span, term: &str) -> String {
        // MathML has no links of its own, and HTML's do not nest: an inner call keeps its link.
        if self.section.is_none() || term.contains(LINK_OPENS) {
            return term.to_owned();
        }
        format!("{LINK_OPENS}class=\"term\" href=\"{}\"><math>{term}</math></a></mtext>", self.link(span))
    }
}
