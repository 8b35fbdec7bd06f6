//! Whether a function keeps to its declared budget, and to the growth that it had before.

mod baseline;
mod estimate;
mod growth;
mod meaning;
mod names;
mod order;

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Bound, Expr, Piece, Variable};
use recurra_report::{Finding, Proof};
use recurra_syntax::{Body, Strategy};

use crate::{Analysis, FunctionSummary};
use meaning::Meaning;
use names::{Parameter, Resolved};

/// The outcome of a check.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// It is proved.
    Kept,
    /// It is not proved, for this reason.
    Broken(String),
}

/// The checks of one function.
pub struct Gate<'a> {
    finding: &'a Finding,
    /// Its sizes, less those that are only ever 0 or 1.
    sizes: Vec<(&'a Variable, Meaning)>,
    /// Its parameters as written.
    patterns: &'a [String],
    parameters: Vec<Parameter>,
    /// How many arguments it takes, if that is known.
    arguments: Option<usize>,
    /// The `param`s of its file.
    constants: &'a [String],
    is_data: bool,
}

/// [`Gate::against_budget`], knowing of the parameters only what the finding says.
pub fn against_budget(finding: &Finding, budget: &str) -> Verdict {
    Gate::of(finding).against_budget(budget)
}

/// [`Gate::against_baseline`], knowing of the parameters only what the finding says.
pub fn against_baseline(finding: &Finding, before: &FunctionSummary) -> Verdict {
    Gate::of(finding).against_baseline(before)
}

impl<'a> Gate<'a> {
    /// A gate for each of the findings of an analysis's report.
    pub fn all(analysis: &'a Analysis, findings: &'a [Finding]) -> Vec<Gate<'a>> {
        let program = &analysis.compiled.program;
        let gate = |(finding, id): (&'a Finding, &recurra_syntax::DefinitionId)| {
            let definition = &program[*id];
            let (parameters, arguments) = names::parameters(program, definition);
            let is_value = program.strategy == Strategy::Cbv && matches!(definition.body, Body::Term(_));
            Gate {
                patterns: &definition.interface.parameters,
                parameters,
                arguments: Some(arguments),
                constants: &program.params,
                is_data: is_value && arguments == 0,
                ..Gate::of(finding)
            }
        };
        findings.iter().zip(&analysis.definitions).map(gate).collect()
    }

    /// Whether the definition is data, which may have a budget but is in no baseline.
    pub fn is_data(&self) -> bool {
        self.is_data
    }

    /// Checks a budget: a growth such as `n*log(n)` or `O(n^2)`, or a formula with constants such as `3n + 2`.
    ///
    /// Its variables are the names of parameters, or else those of the finding. A single one that is neither, and in
    /// a growth a lone `n`, stands for the largest size.
    pub fn against_budget(&self, budget: &str) -> Verdict {
        self.check(budget).map_or_else(Verdict::Broken, |()| Verdict::Kept)
    }

    fn of(finding: &'a Finding) -> Gate<'a> {
        let sizes = finding.variables.iter().filter(|variable| finding.sizes.contains(&variable.name));
        Gate {
            finding,
            sizes: sizes.filter_map(|size| Some((size, Meaning::of(size)?))).collect(),
            patterns: &[],
            parameters: Vec::new(),
            arguments: None,
            constants: &[],
            is_data: false,
        }
    }

    fn check(&self, budget: &str) -> Result<(), String> {
        let written = self.read(budget).map_err(|reason| format!("the budget cannot be read: {reason}"))?;
        let proof = self.total_proof()?;
        let is_order = |mark: &&str| {
            budget
                .trim_start()
                .strip_prefix(*mark)
                .is_some_and(|rest| rest.trim_start().starts_with(['(', '[', '{']))
        };
        let is_growth = ["O", "Θ", "Theta"].iter().any(is_order) || is_growth(&written);
        let Resolved { formula, unused } = self.resolve(&written, is_growth).map_err(|name| {
            format!("the budget names `{name}`, which is not a size here; {}", self.has(proof))
        })?;
        let kept = if is_growth {
            growth::grows_within(&proof.bound, &formula, &self.growing(unused.clone()))
        } else {
            let absent = self
                .constants
                .iter()
                .filter(|it| self.finding.variables.iter().all(|known| known.name != **it));
            let variables =
                [self.finding.variables.clone(), absent.map(Variable::natural).collect(), unused.clone()];
            let is_within = |bound: &Bound| recurra_solve::within(bound, &formula, &variables.concat());
            is_within(&proof.bound) || rounded_down(&proof.bound).as_ref().is_some_and(is_within)
        };
        let hint = |size: &Variable| format!("; it does not depend on `{}`", size.meaning);
        if kept { Ok(()) } else { Err(self.has(proof) + &unused.iter().map(hint).collect::<String>()) }
    }

    /// The finding's sizes that can be large, and these others.
    fn growing(&self, others: Vec<Variable>) -> Vec<Variable> {
        let grows = |it: &&Variable| self.finding.sizes.contains(&it.name) && !meaning::is_flag(it);
        self.finding.variables.iter().filter(grows).cloned().chain(others).collect()
    }

    /// The bound, if it holds of every input.
    fn total_proof(&self) -> Result<&'a Proof, String> {
        match (self.finding.proof(), self.finding.answer.obstacle()) {
            (Some(Proof { condition: Some(condition), bound, .. }), _) => {
                Err(format!("its bound {bound} says nothing unless {condition}"))
            }
            (Some(proof), _) => Ok(proof),
            (None, obstacle) => {
                Err(format!("it has no bound: {}", obstacle.map_or("", |(reason, _)| reason)))
            }
        }
    }

    fn has(&self, proof: &Proof) -> String {
        let explained = self.finding.variables.iter().filter(|variable| !variable.meaning.is_empty());
        let meanings: String =
            explained.map(|variable| format!(", {} = {}", variable.name, variable.meaning)).collect();
        format!("its bound is {}, {}{}", proof.bound, proof.order(), meanings.replacen(',', ", where", 1))
    }
}

/// A cost is a whole number, so the bound `n/2` keeps the budget `floor(n/2)`. `None` if the bound has no fraction.
fn rounded_down(bound: &Bound) -> Option<Bound> {
    let rounded = |piece: &Piece| {
        let terms = piece.value.terms();
        let scale = terms.iter().fold(RBig::ONE, |scale, (it, _)| (it * &scale).denominator() * scale);
        if scale.is_one() {
            return piece.clone();
        }
        let whole = (Expr::Number(scale.clone()) * piece.value.clone()).tidy();
        Piece { value: Expr::binary(Binary::FloorDiv, whole, Expr::Number(scale)), ..piece.clone() }
    };
    Some(Bound { pieces: bound.pieces.iter().map(rounded).collect() }).filter(|rounded| rounded != bound)
}

/// Whether a formula has no coefficient and no added number at any depth, as `ceil(n/2)` and `10^3` have.
fn is_growth(formula: &Expr) -> bool {
    let is_constant = |part: &Expr| names::variables(part).is_empty();
    let is_factor = |part: &Expr| !is_constant(part) && is_growth(part);
    // In `2^(n/2)` or `(2n)!` a coefficient is part of the growth.
    let is_exponent = |part: &Expr| part.terms().iter().all(|(_, term)| is_factor(term));
    match formula {
        Expr::Number(value) => value.is_one(),
        _ if is_constant(formula) => false,
        Expr::Binary(Binary::Power, base, exponent) => {
            (is_constant(base) || is_growth(base)) && (is_constant(exponent) || is_exponent(exponent))
        }
        Expr::Factorial(operand) => is_exponent(operand),
        Expr::Max(parts) => parts.iter().all(is_growth),
        Expr::If(_, yes, no) => is_growth(yes) && is_growth(no),
        Expr::Range { .. } => false,
        _ => formula.children().into_iter().all(is_factor),
    }
}
