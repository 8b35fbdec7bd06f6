//! From a path over values to clauses over sizes.

use recurra_ir::{Comparison, Literal, Span, deep};
use recurra_recurrence::Sort;
use recurra_sized_domains::Combine;
use rustc_hash::FxHashMap;

use super::facts::Facts;
use super::linear::{Linear, Operation, Variable};
use super::{Call, Clause, Signature, is_modelled};
use crate::demand::{Demands, Need, occurrences};
use crate::paths::{Constant, Path, ProcedureId, Specialised, Step, Value, ValueId};
use crate::size::Size;
use crate::types::{DataId, Leaf};

/// How many signs and comparisons inside expressions may split the clause of one path.
const MAX_DECISIONS: usize = 3;
/// The greatest weight of an expression. A larger one is taken to be unknown.
pub(super) const MAX_WEIGHT: usize = 250;

/// Gives the signature of a callee whose results these symbols take.
pub(super) type Callees<'c> = dyn FnMut(ProcedureId, &[ValueId]) -> Signature + 'c;

pub(super) struct Writer<'w, 'a> {
    out: &'w Specialised<'a>,
    demands: &'w Demands,
    pub(super) facts: Facts,
    /// The sizes that have been worked out.
    sizes: FxHashMap<ValueId, Vec<(Size, Linear)>>,
    shares: Vec<Share>,
    /// The symbols of types without recursion that have been matched, with their constructors and fields.
    opened: FxHashMap<ValueId, (usize, Vec<ValueId>)>,
    /// The answer to each question that the facts did not settle, and how many have been asked.
    answers: Vec<bool>,
    asked: usize,
}

/// Some sizes of a value that together are at most one of its pools.
struct Share {
    value: ValueId,
    pool: Size,
    sizes: Vec<Size>,
    /// The pool less those sizes.
    left: Linear,
}

/// The clauses for one path of a procedure: one for each answer to the questions that its arithmetic raises.
pub(super) fn write(
    out: &Specialised,
    demands: &Demands,
    own: &Signature,
    path: &Path,
    callees: &mut Callees,
) -> Vec<Clause> {
    let (mut clauses, mut answers) = (Vec::new(), Vec::new());
    loop {
        let (facts, sizes, shares, opened) = Default::default();
        let mut writer = Writer { out, demands, facts, sizes, shares, opened, answers, asked: 0 };
        clauses.push(writer.path(own, path, callees));
        answers = writer.answers;
        let Some(last) = answers.iter().rposition(|answer| *answer) else { return clauses };
        answers.truncate(last);
        answers.push(false);
    }
}

impl Writer<'_, '_> {
    fn path(&mut self, own: &Signature, path: &Path, callees: &mut Callees) -> Clause {
        let parameters = &self.out.procedures[own.procedure].parameters;
        for (index, ((position, size), _)) in own.parameters.iter().enumerate() {
            self.facts.parameters.push(self.out.types.sort(size, self.out.leaf(parameters[*position])));
            self.record(parameters[*position], size, Linear::variable(Variable::Parameter(index)));
        }
        let (mut charges, mut calls) = (Vec::new(), Vec::new());
        let mut charge: (Linear, Option<Span>) = Default::default();
        for step in &path.steps {
            match step {
                Step::Charge(amount, span) => {
                    charge = (charge.0 + self.size(*amount, &Size::Value), charge.1.or(*span))
                }
                Step::Test(comparison, operands) => self.test(*comparison, *operands),
                Step::Guess(..) | Step::Interference => {}
                Step::Match { symbol, constructor, fields } => self.open(*symbol, *constructor, fields),
                Step::Exclude { symbol, constructors } => self.exclude(*symbol, constructors),
                Step::Choose { symbols, bound } => bound.iter().for_each(|bound| self.bound(symbols, *bound)),
                Step::Call { callee, arguments, results, span } => {
                    let callee = callees(*callee, results.as_deref().unwrap_or_default());
                    let arguments: Vec<Linear> = callee
                        .parameters
                        .iter()
                        .map(|((at, size), _)| self.argument(arguments[*at], size))
                        .collect();
                    if let Some((cost, sizes)) = &callee.formula {
                        charge = (charge.0 + at_arguments(cost, &arguments), charge.1.or(*span));
                        for (((position, size), _), found) in callee.results.iter().zip(sizes) {
                            let found = at_arguments(found, &arguments);
                            if let Some(symbols) = results.as_ref().filter(|_| found.weight() <= MAX_WEIGHT) {
                                self.record(symbols[*position], size, found);
                            }
                        }
                        continue;
                    }
                    let results = results.as_ref().map(|symbols| {
                        let locals = self.receive(symbols, &callee);
                        if callee.procedure != own.procedure {
                            symbols.iter().for_each(|symbol| self.bound_height(*symbol));
                        }
                        locals
                    });
                    charges.push(std::mem::take(&mut charge));
                    calls.push((Call { callee: callee.function, arguments, results }, *span));
                }
            }
        }
        charges.push(charge);
        let sizes = |values: &Vec<ValueId>| {
            own.results.iter().map(|((at, size), _)| self.size(values[*at], size)).collect()
        };
        let results = path.results.as_ref().map(sizes);
        for share in &self.shares {
            self.facts.assume(share.left.clone(), Comparison::Ge, Linear::default());
        }
        let (calls, call_spans) = calls.into_iter().unzip();
        Clause {
            facts: std::mem::take(&mut self.facts),
            charges,
            calls,
            call_spans,
            results,
            span: path.span,
        }
    }

    /// A size that a callee takes. The number of nodes may be in demand in place of the height.
    fn argument(&mut self, value: ValueId, size: &Size) -> Linear {
        let is_replaced = *size == Size::Height && self.demands.of(value).all(|(it, _)| it != size);
        let found = self.size(value, size);
        if is_replaced {
            self.bound_height(value);
        }
        found
    }

    /// The locals that take the results of a call.
    fn receive(&mut self, symbols: &[ValueId], callee: &Signature) -> Vec<usize> {
        let first = self.facts.locals.len();
        for ((position, size), _) in &callee.results {
            let local = self.facts.local(self.out.types.sort(size, self.out.leaf(symbols[*position])));
            self.record(symbols[*position], size, local);
        }
        (first..self.facts.locals.len()).collect()
    }

    /// A tree is no higher than it has nodes. A callee cannot show that, since it knows it of none of its arguments.
    fn bound_height(&mut self, tree: ValueId) {
        let Some(height) = self.recorded(tree, &Size::Height) else { return };
        let counts = self.out.types.main_sizes(self.out.leaf(tree));
        if let Some(nodes) =
            counts.iter().try_fold(Linear::default(), |sum, it| Some(sum + self.recorded(tree, it)?))
        {
            self.facts.assume(height, Comparison::Le, nodes);
        }
    }

    /// A test is a guard if all that it looks at has a size in demand, and otherwise a free choice.
    fn test(&mut self, comparison: Comparison, operands: [ValueId; 2]) {
        if occurrences(self.out, &operands).into_keys().all(|symbol| self.demands.of(symbol).count() > 0) {
            let [left, right] = operands.map(|operand| self.size(operand, &Size::Value));
            self.facts.assume(left, comparison, right);
        }
    }

    /// A sum is the sum of its parts. A maximum is at least each part, which keeps the guard linear.
    fn open(&mut self, symbol: ValueId, constructor: usize, fields: &[ValueId]) {
        let Leaf::Data(data) = self.out.leaf(symbol) else { return };
        for (size, whole) in self.sizes_in_play(symbol) {
            let recipe = self.out.types.recipe(&size, data, constructor);
            let rest = whole - Linear::number(recipe.weight);
            let parts: Vec<Linear> =
                recipe.parts.iter().map(|(leaf, size)| self.field(fields[*leaf], size)).collect();
            if recipe.combine == Combine::Sum || parts.len() <= 1 {
                self.facts.assume(rest, Comparison::Eq, parts.into_iter().sum());
            } else {
                parts.into_iter().for_each(|part| self.facts.assume(part, Comparison::Le, rest.clone()));
            }
        }
        if !self.out.types.data[data].is_recursive() {
            self.opened.insert(symbol, (constructor, fields.to_vec()));
        }
    }

    /// The positive or negative part of a field is a variable of its own that bounds the field, which keeps the guard linear.
    fn field(&mut self, field: ValueId, size: &Size) -> Linear {
        if matches!(size, Size::Positive | Size::Negative) && self.recorded(field, size).is_none() {
            let (part, value) = (self.facts.local(Sort::Natural), self.signed(field, size));
            self.facts.assume(value, Comparison::Le, part.clone());
            self.record(field, size, part);
        }
        self.size(field, size)
    }

    /// The value of an integer, negated if the size is its negative part.
    fn signed(&mut self, integer: ValueId, part: &Size) -> Linear {
        let value = self.size(integer, &Size::Value);
        if *part == Size::Negative { -value } else { value }
    }

    fn exclude(&mut self, symbol: ValueId, constructors: &[usize]) {
        for (size, value) in self.sizes_in_play(symbol) {
            if matches!(size, Size::Count(tag) if constructors.contains(&tag))
                && self.out.types.is_flag(&size, self.out.leaf(symbol))
            {
                self.facts.assume(value, Comparison::Eq, Linear::default());
            }
        }
    }

    /// An unknown function's bound covers every size of its result; an assumed one's, the length or the value.
    fn bound(&mut self, symbols: &[ValueId], bound: ValueId) {
        let covers_all = matches!(self.out.values[bound], Value::Constant(Constant::Size(_)));
        for symbol in symbols {
            let leaf = self.out.leaf(*symbol);
            let is_list = leaf.data().is_some_and(|data| self.out.types.data[data].group.len() == 1);
            for (size, need) in self.demands.of(*symbol) {
                let is_covered = match size {
                    _ if size.is_negative() => false,
                    _ if covers_all => need > Need::Branch && !self.out.types.is_flag(size, leaf),
                    Size::Value => true,
                    _ => *size == Size::Nodes && is_list,
                };
                if is_covered {
                    let (size, bound) = (self.size(*symbol, size), self.size(bound, &Size::Value));
                    self.facts.assume(size, Comparison::Le, bound);
                }
            }
        }
    }

    fn sizes_in_play(&mut self, symbol: ValueId) -> Vec<(Size, Linear)> {
        for (size, _) in self.demands.of(symbol) {
            self.size(symbol, size);
        }
        self.sizes.get(&symbol).cloned().unwrap_or_default()
    }

    fn size(&mut self, value: ValueId, size: &Size) -> Linear {
        if let Some(known) = self.recorded(value, size) {
            return known;
        }
        let found = deep(|| self.work_out(value, size)).filter(|found| found.weight() <= MAX_WEIGHT);
        let found = found.unwrap_or_else(|| self.unknown(value, size));
        self.record(value, size, found.clone());
        found
    }

    fn work_out(&mut self, value: ValueId, size: &Size) -> Option<Linear> {
        let out = self.out;
        Some(match &out.values[value] {
            _ if matches!(size, Size::Positive | Size::Negative) => {
                let value = self.signed(value, size);
                self.monus(value, Linear::default())
            }
            Value::Symbol(_) if out.is_absent(value, size) => Linear::default(),
            Value::Symbol(Leaf::Data(data)) => {
                let (constructor, fields) = self.opened.get(&value)?.clone();
                self.of_node(size, *data, constructor, &fields)
            }
            Value::Literal(Literal::Nat(number)) => Linear::number(number.0.clone()),
            Value::Literal(Literal::Int(number)) => Linear::number(number.0.clone()),
            Value::Literal(Literal::Bool(truth)) => Linear::number(*truth),
            Value::Literal(Literal::String(text)) => Linear::number(text.len()),
            Value::Constant(constant) => Linear::variable(Variable::Constant(constant.clone())),
            Value::Length(operand) => self.magnitude(*operand)?,
            _ if let Some(radicand) = out.radicand(value) => {
                let radicand = self.magnitude(radicand)?;
                self.float_root(radicand)
            }
            Value::Prim(prim, operands) => {
                let operands = operands.iter().filter(|_| is_modelled(*prim));
                let operands: Vec<Linear> =
                    operands.map(|it| self.magnitude(*it).unwrap_or_default()).collect();
                self.primitive(*prim, &operands)?
            }
            Value::Compare(comparison, [left, right]) if out.leaf(*left).is_number() => {
                let difference = self.size(*left, size) - self.size(*right, size);
                Linear::number(self.decide(&difference, *comparison)?)
            }
            Value::Construct(data, constructor, leaves) => self.of_node(size, *data, *constructor, leaves),
            _ => return None,
        })
    }

    fn of_node(&mut self, size: &Size, data: DataId, constructor: usize, leaves: &[ValueId]) -> Linear {
        let recipe = self.out.types.recipe(size, data, constructor);
        let mut parts: Vec<Linear> =
            recipe.parts.iter().map(|(at, size)| self.size(leaves[*at], size)).collect();
        if recipe.combine == Combine::Max {
            parts.retain(|part| *part != Linear::default());
            parts = vec![Linear::operation(Operation::Max, parts)];
        }
        Linear::number(recipe.weight) + parts.into_iter().sum()
    }

    /// The value of a number, or the length of a string or a list.
    fn magnitude(&mut self, value: ValueId) -> Option<Linear> {
        let size = match self.out.leaf(value) {
            Leaf::Opaque => return None,
            Leaf::Text => Size::Length,
            // The nodes of a list that is recursive with its elements are not its cells.
            Leaf::Data(data) if self.out.types.data[data].group.len() > 1 => return None,
            Leaf::Data(_) => Size::Nodes,
            _ => Size::Value,
        };
        Some(self.size(value, &size))
    }

    /// A size of which only what its type and the value's pools say is known.
    fn unknown(&mut self, value: ValueId, size: &Size) -> Linear {
        let (types, leaf) = (&self.out.types, self.out.leaf(value));
        let local = self.facts.local(types.sort(size, leaf));
        for pool in &Size::POOLS {
            if let Some(limit) = self.recorded(value, pool).filter(|_| types.is_within(size, pool, leaf)) {
                let is_open = |it: &&mut Share| {
                    (it.value, &it.pool) == (value, pool)
                        && *pool != Size::LargestLength
                        && it.sizes.iter().all(|other| other.is_apart_from(size))
                };
                if let Some(share) = self.shares.iter_mut().find(is_open) {
                    share.sizes.push(size.clone());
                    share.left = share.left.clone() - local.clone();
                } else {
                    let (pool, sizes) = (pool.clone(), vec![size.clone()]);
                    self.shares.push(Share { value, pool, sizes, left: limit - local.clone() });
                }
            }
        }
        if types.is_flag(size, leaf) {
            self.facts.assume(local.clone(), Comparison::Le, Linear::number(1));
        } else if *size == Size::Nodes && types.has_node(leaf) {
            self.facts.assume(local.clone(), Comparison::Ge, Linear::number(1));
        }
        local
    }

    /// Whether the value compares so with 0 in this clause. Another clause takes the other answer.
    pub(super) fn decide(&mut self, value: &Linear, comparison: Comparison) -> Option<bool> {
        if let settled @ Some(_) = self.facts.settles(value, comparison) {
            return settled;
        }
        if self.asked == self.answers.len() && self.asked < MAX_DECISIONS {
            self.answers.push(true);
        }
        let answer = *self.answers.get(self.asked)?;
        self.asked += 1;
        self.facts.assume(
            value.clone(),
            if answer { comparison } else { comparison.negated() },
            Linear::default(),
        );
        Some(answer)
    }

    fn recorded(&self, value: ValueId, size: &Size) -> Option<Linear> {
        self.sizes.get(&value)?.iter().find(|(known, _)| known == size).map(|(_, found)| found.clone())
    }

    fn record(&mut self, value: ValueId, size: &Size, found: Linear) {
        self.sizes.entry(value).or_default().push((size.clone(), found));
    }
}

fn at_arguments(value: &Linear, arguments: &[Linear]) -> Linear {
    value.substitute(&|it| {
        if let Variable::Parameter(index) = it { Some(arguments[*index].clone()) } else { None }
    })
}
