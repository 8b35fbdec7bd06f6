//! From functions over sizes to a recurrence system, with names that people can read.

use std::collections::{BTreeMap, BTreeSet};

use dashu_int::IBig;
use recurra_ir::Comparison;
use recurra_pcfc_sizeorder::Program;
use recurra_recurrence::{
    self as recurrence, Binary, Condition, Definition, Exit, Expr, Rounding, Sort, Step, System,
};
use recurra_sized_domains::SizeKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::linear::{Factor, Linear, Operation, Variable};
use super::range::Range;
use super::{Clause, Function, FunctionId, Functions, Signature};
use crate::graph::components;
use crate::paths::Constant;
use crate::size::Size;
use crate::types::Types;

/// What an entry says of a root.
pub(crate) struct Root {
    /// Its name in the system.
    pub(crate) name: String,
    /// The kinds of the parameters of the functions that no earlier root calls, unless all are plain.
    pub(crate) kinds: BTreeMap<String, Vec<SizeKind>>,
}

/// The system of all that the roots call.
pub(crate) fn system(program: &Program, written: &Functions, roots: &[Signature]) -> (System, Vec<Root>) {
    let roots: Vec<FunctionId> = roots.iter().map(|root| root.function).collect();
    let callees = |index: usize| -> Vec<usize> {
        written.functions[index].clauses.iter().flat_map(|it| &it.calls).map(|call| call.callee.0).collect()
    };
    let reached: Vec<FunctionId> =
        components(roots.iter().map(|it| it.0), callees).into_iter().flatten().map(FunctionId).collect();
    let mut emitter = Emitter { program, written, names: FxHashMap::default(), constants: BTreeSet::new() };
    // The roots are named first, so that a definition's own function has the plain name.
    let (mut taken, mut copies) = (FxHashSet::default(), FxHashMap::<&str, usize>::default());
    for id in roots.iter().chain(&reached) {
        let stem = written.out.procedures[written.functions[*id].procedure].name.as_str();
        while !emitter.names.contains_key(id) {
            let copy = *copies.entry(stem).and_modify(|copy| *copy += 1).or_insert(1);
            let name = if copy == 1 { format!("T_{stem}") } else { format!("T_{stem}_{copy}") };
            emitter.names.extend(taken.insert(name.clone()).then_some((*id, name)));
        }
    }
    let functions = reached.iter().map(|id| emitter.function(*id)).collect();
    let constants = emitter.constants.iter().map(|constant| declare(program, constant)).collect();
    let mut seen = FxHashSet::default();
    let root = |root: &FunctionId| {
        let (mut pending, mut kinds) = (vec![root.0], BTreeMap::new());
        while let Some(index) = pending.pop() {
            if !seen.insert(index) {
                continue;
            }
            pending.extend(callees(index));
            let sizes = written.functions[index].parameters.iter();
            let own: Vec<SizeKind> = sizes.map(|(_, size)| written.out.types.kind(size)).collect();
            if own.iter().any(|kind| *kind != SizeKind::Plain) {
                kinds.insert(emitter.names[&FunctionId(index)].clone(), own);
            }
        }
        Root { name: emitter.names[root].clone(), kinds }
    };
    (System { constants, functions }, roots.iter().map(root).collect())
}

fn declare(program: &Program, constant: &Constant) -> recurrence::Variable {
    let (name, meaning) = match constant {
        Constant::Param(index) => (program.params[*index].clone(), String::new()),
        Constant::Cost(f) => {
            (format!("cost({f})"), format!("a bound on the cost of the body of one call of {f}"))
        }
        Constant::Size(f) => (format!("size({f})"), format!("a bound on the size of what {f} returns")),
    };
    recurrence::Variable { name, sort: Sort::Natural, meaning }
}

/// The customary letters for a size.
fn letters(types: &Types, size: &Size) -> &'static str {
    match size {
        Size::Total(field, inner) if !types.data[field.data].is_recursive() => letters(types, inner),
        Size::Total(..) | Size::TotalLength | Size::Whole => "stpq",
        Size::Largest(..) | Size::LargestLength => "wz",
        Size::Height => "hg",
        _ => "nmkpqlj",
    }
}

/// Whether a name from the source can stand in a formula without being taken for something else.
fn is_word(name: &str) -> bool {
    name.starts_with(char::is_alphabetic)
        && name.chars().all(|it| it.is_alphanumeric() || it == '_')
        && !["max", "min", "sum", "log", "log2", "lg", "ln", "sqrt", "ceil", "floor", "inf"].contains(&name)
}

struct Emitter<'e, 'a> {
    program: &'e Program,
    written: &'e Functions<'e, 'a>,
    names: FxHashMap<FunctionId, String>,
    constants: BTreeSet<Constant>,
}

/// The variables in scope.
#[derive(Clone)]
struct Scope {
    taken: FxHashSet<String>,
    parameters: Vec<recurrence::Variable>,
    locals: Vec<recurrence::Variable>,
}

impl Scope {
    /// The first of the letters that is free, or else the first of them with a number.
    fn name(&mut self, letters: &str) -> String {
        let numbered = (self.locals.len().max(2)..).map(|number| format!("{}{number}", &letters[..1]));
        let mut names = letters.chars().map(String::from).chain(numbered);
        names.find(|name| self.taken.insert(name.clone())).expect("there is no end of numbers")
    }
}

impl Emitter<'_, '_> {
    fn function(&mut self, id: FunctionId) -> recurrence::Function {
        let (out, function) = (self.written.out, &self.written.functions[id]);
        let procedure = &out.procedures[function.procedure];
        let mut scope = self.parameters(function);
        let results = function.result_meanings(out).into_iter();
        let results = results.map(|it| it.named(scope.name("ruvxyz")));
        let results = results.collect();
        let clauses = function.clauses.iter().map(|clause| self.clause(clause, scope.clone())).collect();
        let definition = match &procedure.refusal {
            Some(reason) => Definition::Unknown(reason.clone()),
            None => Definition::Procedure(recurrence::Procedure { results, clauses }),
        };
        let name = self.names[&id].clone();
        recurrence::Function { name, span: procedure.span, parameters: scope.parameters, definition }
    }

    /// A number keeps its name from the source. Other sizes get the customary letters.
    fn parameters(&self, function: &Function) -> Scope {
        let out = self.written.out;
        let mut scope = Scope {
            taken: self.program.params.iter().cloned().collect(),
            parameters: Vec::new(),
            locals: Vec::new(),
        };
        for ((position, size), meaning) in function.parameters.iter().zip(function.parameter_meanings(out)) {
            let label =
                out.labels.get(&out.procedures[function.procedure].parameters[*position]).map(|it| &it.text);
            let name =
                label.filter(|it| *size == Size::Value && is_word(it) && scope.taken.insert((*it).clone()));
            scope.parameters.push(meaning.named(name.cloned().unwrap_or_default()));
        }
        for (index, (_, size)) in function.parameters.iter().enumerate() {
            if scope.parameters[index].name.is_empty() {
                scope.parameters[index].name = scope.name(letters(&out.types, size));
            }
        }
        scope
    }

    fn clause(&mut self, clause: &Clause, mut scope: Scope) -> recurrence::Clause {
        for sort in &clause.facts.locals {
            let name = scope.name("abcdeijxy");
            scope.locals.push(recurrence::Variable { name, sort: *sort, meaning: String::new() });
        }
        let mut set_by = vec![0; scope.locals.len()];
        for (index, call) in clause.calls.iter().enumerate() {
            call.results.iter().flatten().for_each(|local| set_by[*local] = index + 1);
        }
        let mut guards = vec![Vec::new(); clause.charges.len()];
        for (sum, range) in &clause.facts.ranges {
            let after = sum.locals().into_iter().map(|local| set_by[local]).max().unwrap_or(0);
            guards[after].extend(self.conditions(sum, range, &clause.facts.implied(sum), &scope));
        }
        let mut steps = Vec::new();
        for (index, (mut guard, (amount, span))) in guards.into_iter().zip(&clause.charges).enumerate() {
            match guard.len() {
                0 | 1 => steps.extend(guard.pop().map(Step::Assume)),
                _ => steps.push(Step::Assume(Condition::All(guard))),
            }
            if *amount != Linear::default() {
                steps.push(Step::Charge { amount: self.expr(amount, &scope), span: *span });
            }
            steps.extend(clause.calls.get(index).map(|call| {
                Step::Call {
                    function: self.names[&call.callee].clone(),
                    arguments: self.exprs(&call.arguments, &scope),
                    results: call
                        .results
                        .as_ref()
                        .map(|it| it.iter().map(|local| scope.locals[*local].name.clone()).collect()),
                    span: clause.call_spans[index],
                }
            }));
        }
        let exit =
            clause.results.as_ref().map_or(Exit::Raise, |results| Exit::Return(self.exprs(results, &scope)));
        recurrence::Clause { locals: scope.locals, steps, exit, span: clause.span }
    }

    /// The comparisons that confine a sum to a range, but for those that go without saying.
    fn conditions(&mut self, sum: &Linear, range: &Range, implied: &Range, scope: &Scope) -> Vec<Condition> {
        let limits: Vec<(Comparison, &IBig)> = match range.as_point() {
            Some(point) => vec![(Comparison::Eq, point)],
            None => (range.low.iter().filter(|_| range.low != implied.low).map(|low| (Comparison::Ge, low)))
                .chain(
                    range
                        .high
                        .iter()
                        .filter(|_| range.high != implied.high)
                        .map(|high| (Comparison::Le, high)),
                )
                .chain(range.except.iter().map(|point| (Comparison::Ne, point)))
                .collect(),
        };
        limits.into_iter().map(|(comparison, limit)| self.comparison(sum, comparison, limit, scope)).collect()
    }

    /// `sum` compared with `limit`, with no negative term, and with any locals on the left.
    fn comparison(&mut self, sum: &Linear, comparison: Comparison, limit: &IBig, scope: &Scope) -> Condition {
        let (left, right) =
            sum.terms.clone().into_iter().partition(|(_, coefficient)| *coefficient > IBig::ZERO);
        let [left, right] = [left, right].map(|terms| Linear { terms, constant: IBig::ZERO });
        let (right, limit) = (-right, Linear::number(limit.clone()));
        let (left, mut comparison, mut right) = match comparison {
            _ if !left.locals().is_empty() || right.locals().is_empty() => (left, comparison, right + limit),
            Comparison::Ge => (right, Comparison::Le, left - limit),
            Comparison::Le => (right, Comparison::Ge, left - limit),
            _ => (right, comparison, left - limit),
        };
        if !right.terms.is_empty() {
            if comparison == Comparison::Le && right.constant == IBig::NEG_ONE {
                (comparison, right.constant) = (Comparison::Lt, IBig::ZERO);
            } else if comparison == Comparison::Ge && right.constant == IBig::ONE {
                (comparison, right.constant) = (Comparison::Gt, IBig::ZERO);
            }
        }
        Condition::Compare(self.expr(&left, scope), comparison, self.expr(&right, scope))
    }

    fn expr(&mut self, value: &Linear, scope: &Scope) -> Expr {
        let mut terms: Vec<&(Factor, IBig)> = value.terms.iter().collect();
        terms.sort_by_key(|(_, coefficient)| *coefficient < IBig::ZERO);
        let terms = terms.into_iter().map(|(factor, coefficient)| match self.factor(factor, scope) {
            factor if coefficient.is_one() => factor,
            factor => Expr::int(coefficient.clone()) * factor,
        });
        let mut terms: Vec<Expr> = terms.collect();
        if terms.is_empty() || !value.constant.is_zero() {
            terms.push(Expr::int(value.constant.clone()));
        }
        if terms.len() == 1 { terms.remove(0) } else { Expr::Sum(terms) }
    }

    fn exprs(&mut self, values: &[Linear], scope: &Scope) -> Vec<Expr> {
        values.iter().map(|value| self.expr(value, scope)).collect()
    }

    fn factor(&mut self, factor: &Factor, scope: &Scope) -> Expr {
        let (operation, mut operands) = match factor {
            Factor::Variable(Variable::Parameter(index)) => {
                return Expr::variable(&scope.parameters[*index].name);
            }
            Factor::Variable(Variable::Local(index)) => return Expr::variable(&scope.locals[*index].name),
            Factor::Variable(Variable::Constant(constant)) => {
                self.constants.insert(constant.clone());
                return Expr::variable(declare(self.program, constant).name);
            }
            Factor::Operation(operation, operands) => (operation, self.exprs(operands, scope)),
        };
        let binary = match operation {
            Operation::Product => return Expr::Product(operands),
            Operation::Max => return Expr::Max(operands),
            Operation::SquareRoot => return Expr::Root(2, Rounding::Down, operands.remove(0).into()),
            Operation::Monus => Binary::Monus,
            Operation::Quotient => Binary::FloorDiv,
            Operation::Remainder => Binary::Mod,
            Operation::Power => Binary::Power,
        };
        Expr::binary(binary, operands.remove(0), operands.remove(0))
    }
}
