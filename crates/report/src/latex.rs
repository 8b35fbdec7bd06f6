//! Recurrences and bounds for a paper. The output needs `amsmath`.

use recurra_recurrence::{Condition, Fold, Notation, Printer, Rounding};

use crate::Finding;
use crate::textbook::OVERLAP;

/// An `align*` environment for each finding.
pub fn latex(findings: &[Finding]) -> String {
    findings.iter().map(environment).collect::<Vec<String>>().join("\n")
}

fn environment(finding: &Finding) -> String {
    let printer = Printer::new(&Latex);
    let row = |left: &str, right: &str, guard: Option<String>| match guard {
        Some(guard) => format!("  {left} &{right} && \\text{{if }} {guard}"),
        None => format!("  {left} &{right}"),
    };
    let equation = |line| {
        let (head, value, guard) = printer.line(line);
        row(&head, &format!("= {value}"), guard)
    };
    let mut rows: Vec<String> = finding.recurrence.iter().map(equation).collect();
    let name = format!("\\mathrm{{cost}}(\\texttt{{{}}})", escaped(&finding.name));
    if let Some(proof) = finding.proof() {
        let head = if finding.signature.is_empty() { typed_in_head(finding) } else { name.clone() };
        let relation = if proof.exact { "=" } else { "\\le" };
        for (index, piece) in proof.bound.pieces.iter().enumerate() {
            let guard = (piece.guard != Condition::TRUE).then(|| printer.condition(&piece.guard));
            let otherwise = if index > 0 && guard.is_none() { " && \\text{otherwise}" } else { "" };
            rows.push(row(&head, &format!("{relation} {}", printer.expr(&piece.value)), guard) + otherwise);
        }
    }
    if let Some((reason, _)) = finding.answer.obstacle() {
        rows.push(row(&name, &format!("\\text{{ has no bound: {}}}", escaped(reason)), None));
    }
    let explained = finding.variables.iter().filter(|variable| !variable.meaning.is_empty());
    rows.extend(explained.map(|variable| {
        row(&Latex.name(&variable.name), &format!("= \\text{{{}}}", escaped(&variable.meaning)), None)
    }));
    // Of the notes, only this one changes what the lines mean.
    let sentences = finding.notes.iter().filter(|note| *note == OVERLAP).chain(&finding.assumptions);
    rows.extend(sentences.map(|sentence| row("", &format!("\\text{{{}}}", escaped(sentence)), None)));
    format!("\\begin{{align*}}\n{}\n\\end{{align*}}\n", rows.join(" \\\\\n"))
}

/// A typed-in recurrence is named by its own left side, such as `T(n)`.
fn typed_in_head(finding: &Finding) -> String {
    finding
        .name
        .split_inclusive(['(', ',', ')'])
        .map(|part| {
            let name = part.trim_end_matches(['(', ',', ')']);
            Latex.name(name.trim()) + &part[name.len()..]
        })
        .collect()
}

/// Text for `\text` or `\texttt`, with nothing left that TeX would obey.
fn escaped(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' => "\\textbackslash{}".to_owned(),
        '^' => "\\textasciicircum{}".to_owned(),
        '~' => "\\textasciitilde{}".to_owned(),
        '<' => "\\textless{}".to_owned(),
        '>' => "\\textgreater{}".to_owned(),
        '|' => "\\textbar{}".to_owned(),
        '{' | '}' | '$' | '&' | '#' | '_' | '%' => format!("\\{c}"),
        _ if c.is_control() => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().map(escape).collect()
}

struct Latex;

impl Notation for Latex {
    fn stacks_quotients(&self) -> bool {
        true
    }

    fn raises_exponents(&self) -> bool {
        true
    }

    fn number(&self, digits: &str) -> String {
        digits.to_owned()
    }

    fn name(&self, name: &str) -> String {
        match split_name(name) {
            (Some(letter), "") => letter.to_string(),
            (Some(letter), index) => format!("{letter}_{{\\text{{{}}}}}", escaped(index)),
            (None, _) => format!("\\text{{{}}}", escaped(name)),
        }
    }

    fn symbol(&self, symbol: &str) -> String {
        match symbol.trim() {
            "*" => " \\cdot ".to_owned(),
            "<=" => " \\le ".to_owned(),
            ">=" => " \\ge ".to_owned(),
            "<>" => " \\ne ".to_owned(),
            "in" => " = ".to_owned(),
            ".." => ", \\dots, ".to_owned(),
            "mod" => " \\bmod ".to_owned(),
            "inf" => "\\infty ".to_owned(),
            word @ ("max" | "min") => format!("\\{word}"),
            word if word.starts_with(char::is_alphabetic) => format!("\\text{{{symbol}}}"),
            _ => symbol.to_owned(),
        }
    }

    fn group(&self, inner: &str) -> String {
        if inner.contains("\\frac") { format!("\\left({inner}\\right)") } else { format!("({inner})") }
    }

    fn quotient(&self, numerator: &str, denominator: &str) -> String {
        format!("\\frac{{{numerator}}}{{{denominator}}}")
    }

    fn power(&self, base: &str, exponent: &str) -> String {
        format!("{base}^{{{exponent}}}")
    }

    fn rounded(&self, rounding: Rounding, inner: &str) -> String {
        let mark = if rounding == Rounding::Up { "ceil" } else { "floor" };
        format!("\\left\\l{mark} {inner} \\right\\r{mark} ")
    }

    fn log(&self, base: &str, operand: &str) -> String {
        format!("\\log_{{{base}}} {operand}")
    }

    fn root(&self, degree: u32, operand: &str) -> String {
        if degree == 2 { format!("\\sqrt{{{operand}}}") } else { format!("\\sqrt[{degree}]{{{operand}}}") }
    }

    fn fold(&self, fold: Fold, over: &str, body: &str) -> String {
        format!("\\{}_{{{over}}} \\bigl({body}\\bigr)", fold.name())
    }
}

/// A name as a letter and its subscript: `T_sort` and `n1` have one, `cost(f)` is a word.
pub(crate) fn split_name(name: &str) -> (Option<char>, &str) {
    let Some(letter) = name.chars().next().filter(char::is_ascii_alphabetic) else { return (None, name) };
    match &name[1..] {
        rest if rest.bytes().all(|byte| byte.is_ascii_digit()) => (Some(letter), rest),
        rest if rest.len() > 1 && rest.starts_with('_') => (Some(letter), &rest[1..]),
        rest if rest.starts_with(|c: char| c.is_ascii_digit()) => (Some(letter), rest),
        _ => (None, name),
    }
}
