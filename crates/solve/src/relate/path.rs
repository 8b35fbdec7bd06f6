//! A clause as operations on the columns of a polyhedron.
//!
//! A variable holds a column only from its first use to its last, so a long clause needs few columns.

use std::collections::BTreeMap;

use recurra_recurrence::{Clause, Condition, Exit, Expr, Step, Variable};

use super::cone::{Row, TooLarge};
use super::linear::{Formula, Linear, Translator};
use super::{Frame, Summaries};

/// The most variables of a clause that may be alive at once.
const MAX_COLUMNS: usize = 64;

/// A clause, ready to be run on polyhedra.
pub(super) struct Path {
    pub columns: usize,
    /// Each operation, and the columns that are free after it.
    pub operations: Vec<(Operation<Row>, Vec<usize>)>,
    /// The forms of the frame's inputs, then those of the seeds.
    pub anchors: Vec<Row>,
    pub seeds: Vec<Seed>,
}

/// One thing that a path does.
pub(super) enum Operation<Form> {
    /// It learns a fact.
    Assume(Formula<Form>),
    /// It returns from a call of a member of the component. The forms are that member's inputs and results.
    Recur(usize, Vec<Form>),
    /// It reaches a place of interest, with these values.
    Reach(Place, Vec<Form>),
}

/// A place in a clause where some values matter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Place {
    /// The call at this step. The values are its arguments.
    Call(usize),
    /// A payment of this amount. The values are those of the names.
    Charge(Expr, Vec<String>),
    /// The first use of this expression, which is not linear. The values are those of the names.
    Curve(Expr, Vec<String>),
    /// The end of a clause that returns. The values are its results.
    Return,
}

/// A value that a formula may bound where no linear form in the parameters does, or more closely.
#[derive(Clone, Debug)]
pub(crate) struct Seed {
    /// The call or curve that makes it.
    pub place: Place,
    /// Which result of the call it is.
    pub result: usize,
}

impl Path {
    /// Translates a clause. Calls of the functions in `open` are left to whoever runs the path.
    pub fn new(frame: &Frame, clause: &Clause, open: &[Frame], known: &Summaries) -> Result<Path, TooLarge> {
        let variables = frame.inputs.iter().chain(&clause.locals);
        let sorts = variables.map(|variable| (variable.name.as_str(), variable.sort)).collect();
        let mut builder =
            PathBuilder { translator: Translator::new(sorts), operations: Vec::new(), seeds: Vec::new() };
        for input in &frame.inputs {
            builder.translator.named(&input.name);
        }
        for (index, step) in clause.steps.iter().enumerate() {
            match step {
                Step::Assume(condition) => builder.assume(condition),
                Step::Charge { amount: Expr::Number(_), .. } => {}
                Step::Charge { amount, .. } => {
                    let (names, values) = builder.variables_of(amount);
                    builder.push(Operation::Reach(Place::Charge(amount.clone(), names), values));
                }
                Step::Call { function, arguments, results, .. } => {
                    builder.reach(Place::Call(index), arguments);
                    let Some(results) = results else { continue };
                    let values: Vec<Expr> = results.iter().map(Expr::variable).collect();
                    if let Some(member) = open.iter().position(|frame| frame.function.name == *function) {
                        let constants =
                            open[member].constants().iter().map(|input| Expr::variable(&input.name));
                        let all = arguments.iter().cloned().chain(constants).chain(values);
                        let forms = all.map(|value| builder.translator.form(&value)).collect();
                        builder.push(Operation::Recur(member, forms));
                    } else if let Some(summary) = known.get(function.as_str()) {
                        builder.assume(&summary.at(arguments, &values));
                        for result in summary.curved.iter().copied() {
                            let number = builder.translator.named(&results[result]);
                            builder.seeds.push((number, Seed { place: Place::Call(index), result }));
                        }
                    }
                }
                _ => return Err(TooLarge),
            }
        }
        if let Exit::Return(results) = &clause.exit {
            builder.reach(Place::Return, results);
        }
        builder.finish(&frame.inputs)
    }
}

impl<Form> Operation<Form> {
    fn map<Other>(&self, change: &mut impl FnMut(&Form) -> Other) -> Operation<Other> {
        match self {
            Operation::Assume(formula) => Operation::Assume(formula.map(change)),
            Operation::Recur(member, forms) => Operation::Recur(*member, forms.iter().map(change).collect()),
            Operation::Reach(place, forms) => {
                Operation::Reach(place.clone(), forms.iter().map(change).collect())
            }
        }
    }
}

/// A path whose variables have numbers but no columns yet.
struct PathBuilder<'a> {
    translator: Translator<'a>,
    operations: Vec<Operation<Linear>>,
    seeds: Vec<(usize, Seed)>,
}

impl PathBuilder<'_> {
    fn assume(&mut self, condition: &Condition) {
        let formula = self.translator.formula(condition);
        self.translator.facts.push(formula);
        self.flush();
    }

    fn reach(&mut self, place: Place, values: &[Expr]) {
        let forms = values.iter().map(|value| self.translator.form(value)).collect();
        self.push(Operation::Reach(place, forms));
    }

    fn push(&mut self, operation: Operation<Linear>) {
        self.flush();
        self.operations.push(operation);
    }

    /// Writes down what the translator has learnt.
    fn flush(&mut self) {
        let mut curves = Vec::new();
        for (number, expr) in std::mem::take(&mut self.translator.curves) {
            let (names, values) = self.variables_of(&expr);
            let place = Place::Curve(expr, names);
            self.seeds.push((number, Seed { place: place.clone(), result: 0 }));
            curves.push(Operation::Reach(place, values));
        }
        if !self.translator.facts.is_empty() {
            self.operations.push(Operation::Assume(Formula::All(std::mem::take(&mut self.translator.facts))));
        }
        self.operations.extend(curves);
    }

    fn variables_of(&mut self, expr: &Expr) -> (Vec<String>, Vec<Linear>) {
        let names = super::names_in([expr]).into_iter().filter(|name| self.translator.knows(name));
        let names: Vec<String> = names.map(String::from).collect();
        let values = names.iter().map(|name| Linear::variable(self.translator.named(name))).collect();
        (names, values)
    }

    /// Gives each variable a column. Inputs and seeds keep theirs throughout.
    fn finish(self, inputs: &[Variable]) -> Result<Path, TooLarge> {
        let anchors: Vec<usize> =
            (0..inputs.len()).chain(self.seeds.iter().map(|(number, _)| *number)).collect();
        let mut uses: Vec<Vec<usize>> = Vec::new();
        let mut last_use = vec![0; self.translator.count()];
        for (index, operation) in self.operations.iter().enumerate() {
            let mut used = Vec::new();
            operation.map(&mut |form| used.extend(form.terms.keys()));
            used.sort_unstable();
            used.dedup();
            used.iter().for_each(|variable| last_use[*variable] = index);
            uses.push(used);
        }
        let mut column: BTreeMap<usize, usize> = anchors.iter().copied().zip(1..).collect();
        let (mut columns, mut free, mut freed) = (anchors.len(), Vec::new(), Vec::new());
        for (index, used) in uses.iter().enumerate() {
            for variable in used {
                column.entry(*variable).or_insert_with(|| {
                    free.pop().unwrap_or_else(|| {
                        columns += 1;
                        columns
                    })
                });
            }
            let ended = used.iter().filter(|variable| last_use[**variable] == index);
            let ended: Vec<usize> =
                ended.map(|variable| column[variable]).filter(|at| *at > anchors.len()).collect();
            free.extend(&ended);
            freed.push(ended);
        }
        if columns > MAX_COLUMNS {
            return Err(TooLarge);
        }
        let mut row = |form: &Linear| {
            let mut row = vec![0; columns + 1];
            row[0] = form.constant;
            form.terms.iter().for_each(|(variable, value)| row[column[variable]] = *value);
            row
        };
        Ok(Path {
            columns,
            operations: self.operations.iter().map(|operation| operation.map(&mut row)).zip(freed).collect(),
            anchors: anchors.iter().map(|variable| row(&Linear::variable(*variable))).collect(),
            seeds: self.seeds.into_iter().map(|(_, seed)| seed).collect(),
        })
    }
}
