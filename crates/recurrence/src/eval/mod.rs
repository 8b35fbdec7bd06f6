//! Exact evaluation of formulas, equations and procedures, within a budget of work.

mod arithmetic;
mod choices;
mod runs;

use dashu_int::IBig;
use dashu_ratio::RBig;
use recurra_ir::deep;
use rustc_hash::FxHashMap;

use crate::{Bound, Condition, Definition, Expr, Fold, Function, Sort, System};

/// Evaluates the functions of one system, and remembers what it has computed.
pub struct Evaluator<'a> {
    functions: FxHashMap<&'a str, &'a Function>,
    constants: Scope<'a>,
    /// `None` marks a call that is under way.
    values: FxHashMap<(&'a str, Vec<IBig>), Option<RBig>>,
    runs: runs::Runs<'a>,
    work: Work,
    budget: u64,
}

/// Why there is no number.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stuck {
    /// The value is the paper's infinity.
    #[error("the value is infinite")]
    Infinite,
    /// The value of this call needs itself, so it is infinite.
    #[error("{0} depends on itself")]
    Circular(String),
    /// No equation applies to this call.
    #[error("no clause applies to {0}")]
    NoCase(String),
    /// The first call makes the second, which has a negative argument.
    #[error("{0} calls {1}, at a negative argument")]
    Negative(String, String),
    /// Something that the value depends on is not known.
    #[error("{0}")]
    Unknown(String),
    /// The budget of work, depth or number size ran out.
    #[error("evaluating it takes too much work")]
    Budget,
}

impl Stuck {
    /// Whether the value is known to be infinite.
    pub fn is_infinite(&self) -> bool {
        matches!(self, Stuck::Infinite | Stuck::Circular(_))
    }
}

type Scope<'a> = Vec<(&'a str, RBig)>;

/// What is left of the budget.
struct Work {
    steps: u64,
    depth: usize,
}

impl Work {
    fn spend(&mut self, steps: usize) -> Result<(), Stuck> {
        self.steps = self.steps.checked_sub(steps as u64).ok_or(Stuck::Budget)?;
        Ok(())
    }

    fn descend(&mut self) -> Result<(), Stuck> {
        self.depth = self.depth.checked_sub(1).ok_or(Stuck::Budget)?;
        self.spend(CALL_STEPS)
    }
}

/// The work that one evaluation may do unless it is given another budget: about one step for each node visited.
const DEFAULT_BUDGET: u64 = 12_000_000;
/// How many calls may be under way at once.
const MAX_DEPTH: usize = 110_000;
/// What a new call costs, which bounds the memory for remembered values.
const CALL_STEPS: usize = 16;

static EMPTY: System = System { constants: Vec::new(), functions: Vec::new() };

impl<'a> Evaluator<'a> {
    /// An evaluator for a valid system.
    pub fn new(system: &'a System) -> Evaluator<'a> {
        Evaluator {
            functions: system.functions.iter().map(|function| (function.name.as_str(), function)).collect(),
            constants: Vec::new(),
            values: FxHashMap::default(),
            runs: runs::Runs::default(),
            work: Work { steps: DEFAULT_BUDGET, depth: MAX_DEPTH },
            budget: DEFAULT_BUDGET,
        }
    }

    /// Sets how much work each later [`Evaluator::call`] may do.
    pub fn with_budget(self, budget: u64) -> Evaluator<'a> {
        Evaluator { budget, ..self }
    }

    /// Gives a value to a constant of the system.
    pub fn with_constant(mut self, name: &'a str, value: IBig) -> Evaluator<'a> {
        self.constants.push((name, value.into()));
        self
    }

    /// The value of a function's equations, or the cost of a procedure's costliest run, rounded down.
    pub fn call(&mut self, name: &str, arguments: &[IBig]) -> Result<IBig, Stuck> {
        self.work = Work { steps: self.budget, depth: MAX_DEPTH };
        let function = self.function(name)?;
        if function.parameters.len() != arguments.len() {
            return Err(Stuck::Unknown(format!("{name} takes {} arguments", function.parameters.len())));
        }
        match &function.definition {
            Definition::Procedure(_) => self.costliest_run(function, arguments),
            _ => self.apply(function, arguments.to_vec()).map(|value| value.floor()),
        }
    }

    /// The exact value of an expression that may call equations.
    pub fn at(&mut self, expr: &'a Expr, values: &[(&'a str, IBig)]) -> Result<RBig, Stuck> {
        self.work = Work { steps: self.budget, depth: MAX_DEPTH };
        self.value(expr, &mut scope_of(values))
    }

    fn function(&self, name: &str) -> Result<&'a Function, Stuck> {
        let function =
            self.functions.get(name).ok_or_else(|| Stuck::Unknown(format!("{name} is not defined")))?;
        match &function.definition {
            Definition::Unknown(reason) => Err(Stuck::Unknown(reason.clone())),
            _ => Ok(function),
        }
    }

    fn apply(&mut self, function: &'a Function, arguments: Vec<IBig>) -> Result<RBig, Stuck> {
        let key = (function.name.as_str(), arguments);
        match self.values.get(&key) {
            Some(Some(value)) => return Ok(value.clone()),
            Some(None) => return Err(Stuck::Circular(show_call(key.0, &key.1))),
            None => {}
        }
        let negative = |(parameter, value): (&crate::Variable, &IBig)| {
            parameter.sort == Sort::Natural && *value < IBig::ZERO
        };
        if function.parameters.iter().zip(&key.1).any(negative) {
            return Err(Stuck::Negative(String::new(), show_call(key.0, &key.1)));
        }
        self.work.descend()?;
        self.values.insert(key.clone(), None);
        let value = deep(|| self.first_equation(function, &key.1));
        self.work.depth += 1;
        match value {
            Ok(value) => {
                self.values.insert(key, Some(value.clone()));
                Ok(value)
            }
            Err(stuck) => {
                self.values.remove(&key);
                Err(match stuck {
                    Stuck::Negative(caller, callee) if caller.is_empty() => {
                        Stuck::Negative(show_call(key.0, &key.1), callee)
                    }
                    other => other,
                })
            }
        }
    }

    fn first_equation(&mut self, function: &'a Function, arguments: &[IBig]) -> Result<RBig, Stuck> {
        let names = function.parameters.iter().map(|parameter| parameter.name.as_str());
        let mut scope: Scope<'a> = names.zip(arguments.iter().cloned().map(RBig::from)).collect();
        if let Definition::Equations(equations) = &function.definition {
            for equation in equations {
                if self.holds(&equation.guard, &mut scope)? {
                    return self.value(&equation.value, &mut scope);
                }
            }
        }
        Err(Stuck::NoCase(show_call(&function.name, arguments)))
    }

    fn holds(&mut self, condition: &'a Condition, scope: &mut Scope<'a>) -> Result<bool, Stuck> {
        let (parts, decisive) = match condition {
            Condition::Compare(left, comparison, right) => {
                return Ok(comparison.holds(self.value(left, scope)?.cmp(&self.value(right, scope)?)));
            }
            Condition::All(parts) => (parts, false),
            Condition::Any(parts) => (parts, true),
        };
        for part in parts {
            if self.holds(part, scope)? == decisive {
                return Ok(decisive);
            }
        }
        Ok(!decisive)
    }

    fn value(&mut self, expr: &'a Expr, scope: &mut Scope<'a>) -> Result<RBig, Stuck> {
        let value = match expr {
            Expr::Number(value) => value.clone(),
            Expr::Variable(name) => {
                let found = scope.iter().rev().chain(&self.constants).find(|(known, _)| known == name);
                found.ok_or_else(|| Stuck::Unknown(format!("the constant {name} has no value")))?.1.clone()
            }
            Expr::Infinity => return Err(Stuck::Infinite),
            Expr::Sum(parts) => self.fold_parts(Fold::Sum, parts, scope)?,
            Expr::Max(parts) => self.fold_parts(Fold::Max, parts, scope)?,
            Expr::Min(parts) => self.fold_parts(Fold::Min, parts, scope)?,
            Expr::Product(factors) => {
                let mut product = RBig::ONE;
                for factor in factors {
                    product *= self.value(factor, scope)?;
                    self.work.spend(arithmetic::weight(&product)?)?;
                }
                product
            }
            Expr::Binary(operation, left, right) => {
                arithmetic::binary(*operation, &self.value(left, scope)?, &self.value(right, scope)?)?
            }
            Expr::Log(base, rounding, operand) => {
                arithmetic::log(base, *rounding, &self.value(operand, scope)?)?
            }
            Expr::Root(degree, rounding, operand) => {
                arithmetic::root(*degree, *rounding, &self.value(operand, scope)?)
            }
            Expr::Factorial(operand) => arithmetic::factorial(&self.value(operand, scope)?)?,
            Expr::Range { fold, variable, from, to, body } => {
                let (from, to) = (self.value(from, scope)?.ceil(), self.value(to, scope)?.floor());
                let count =
                    usize::try_from((to - &from + IBig::ONE).max(IBig::ZERO)).map_err(|_| Stuck::Budget)?;
                self.work.spend(count)?;
                combine(
                    *fold,
                    (0..count).map(|offset| {
                        scope.push((variable, RBig::from(&from + offset)));
                        let value = self.value(body, scope);
                        scope.pop();
                        value
                    }),
                )?
            }
            Expr::If(condition, yes, no) => {
                let branch = if self.holds(condition, scope)? { yes } else { no };
                self.value(branch, scope)?
            }
            Expr::Call(name, arguments, _) => {
                let arguments = arguments.iter().map(|argument| Ok(self.value(argument, scope)?.floor()));
                let arguments = arguments.collect::<Result<Vec<IBig>, Stuck>>()?;
                self.apply(self.function(name)?, arguments)?
            }
        };
        self.work.spend(arithmetic::weight(&value)?)?;
        Ok(value)
    }

    fn fold_parts(&mut self, fold: Fold, parts: &'a [Expr], scope: &mut Scope<'a>) -> Result<RBig, Stuck> {
        combine(fold, parts.iter().map(|part| self.value(part, scope)))
    }
}

/// Folds values. Only a minimum survives an infinite one.
fn combine(fold: Fold, values: impl Iterator<Item = Result<RBig, Stuck>>) -> Result<RBig, Stuck> {
    let (mut total, mut infinite): (Option<RBig>, Option<Stuck>) = (None, None);
    for value in values {
        total = match (value, total) {
            (Err(stuck), total) if fold == Fold::Min && stuck.is_infinite() => {
                infinite = Some(stuck);
                total
            }
            (value, None) => Some(value?),
            (value, Some(total)) => Some(match fold {
                Fold::Sum => total + value?,
                Fold::Max => total.max(value?),
                Fold::Min => total.min(value?),
            }),
        };
    }
    match (total, infinite) {
        (None, Some(stuck)) => Err(stuck),
        (total, _) => Ok(total.unwrap_or_default()),
    }
}

fn show_call(name: &str, arguments: &[impl ToString]) -> String {
    format!("{name}({})", arguments.iter().map(ToString::to_string).collect::<Vec<String>>().join(", "))
}

fn scope_of<'a>(values: &[(&'a str, IBig)]) -> Scope<'a> {
    values.iter().map(|(name, value)| (*name, RBig::from(value.clone()))).collect()
}

impl Expr {
    /// The exact value of an expression without calls.
    pub fn at(&self, values: &[(&str, IBig)]) -> Result<RBig, Stuck> {
        Evaluator::new(&EMPTY).value(self, &mut scope_of(values))
    }
}

impl Condition {
    /// Whether a condition without calls holds.
    pub fn at(&self, values: &[(&str, IBig)]) -> Result<bool, Stuck> {
        Evaluator::new(&EMPTY).holds(self, &mut scope_of(values))
    }
}

impl Bound {
    /// The bound's value, rounded down; `None` where no piece applies or the value cannot be computed.
    pub fn at(&self, values: &[(&str, IBig)]) -> Option<IBig> {
        for piece in &self.pieces {
            if piece.guard.at(values).ok()? {
                return piece.value.at(values).ok().map(|value| value.floor());
            }
        }
        None
    }
}
