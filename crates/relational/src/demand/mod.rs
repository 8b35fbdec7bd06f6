//! Slicing: which sizes of which values the cost depends on.
//!
//! Demand starts at tests, matches, charges and wanted results, and flows backwards along each path to the parameters.
//! It affects only precision: a size that is not demanded is unknown, which is always sound.

mod contents;
mod descents;
mod occurrences;
mod pooling;
mod seeds;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use recurra_ir::{Prim, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::sweep;
use crate::paths::{ProcedureId, Specialised, Step, Value, ValueId};
use crate::size::{Field, Size};
use crate::types::Leaf;
use crate::write::is_modelled;
pub(crate) use contents::Contents;
pub(crate) use occurrences::occurrences;
use pooling::{MAX_FIELDS, Pooling};
use seeds::Seeds;

/// The most sizes that a procedure takes.
const MAX_PARAMETERS: usize = 10;
/// The most sizes that a procedure returns.
const MAX_RESULTS: usize = 8;
/// The most that it takes or returns, where the further ones are direct and the cost depends on each, as it does on the
/// lengths in `l1 @ l2 @ ... @ l30`.
const MAX_DIRECT: usize = 256;
/// The most sizes that it returns only for the reader.
const MAX_SHOWN: usize = 3;
/// The most sizes of one value, beside pools and the direct sizes that the cost depends on.
const MAX_SIZES: usize = 8;

/// How much depends on a size.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Need {
    /// Only which branch is taken. That is not worth following into the elements of a list.
    Branch,
    /// A maximum. Over a list, that follows the largest of the elements' sizes.
    Peak,
    /// How long something runs. Over a list, that follows the total of the elements' sizes.
    Cost,
    /// How long nested loops run. Over a list, the largest size matters too.
    Nested,
}

impl Need {
    /// The least need that covers both.
    fn and(self, other: Need) -> Need {
        match (self.min(other), self.max(other)) {
            (Need::Peak, Need::Cost) => Need::Nested,
            (_, greater) => greater,
        }
    }

    /// The need as another procedure sees it, whose loops are not this one's.
    pub(crate) fn passed_on(self) -> Need {
        if self == Need::Branch { self } else { Need::Cost }
    }
}

/// A size of one of a procedure's parameters or results, by position.
pub(crate) type Slot = (usize, Size);

/// The sizes that a procedure takes or returns, in order.
pub(crate) type Slots = Vec<(Slot, Need)>;

/// The sizes in demand in one procedure.
#[derive(Default)]
pub(crate) struct Demands {
    values: FxHashMap<ValueId, BTreeMap<Size, Need>>,
    /// The integers that need a bound from below, such as the start of a counter that rises.
    floors: FxHashSet<ValueId>,
    results: BTreeMap<Slot, Need>,
}

/// Gives the parameters that a finished procedure takes if it is to return certain sizes beyond its main ones,
/// and the positions of those that need a bound from below.
pub(crate) type Callees<'c> = dyn FnMut(ProcedureId, Slots) -> (Slots, Vec<usize>) + 'c;

/// The demands in procedures that are recursive together, if one of them is to return the `wanted` sizes.
pub(crate) fn analyse(
    out: &Specialised,
    contents: &Contents,
    component: &[ProcedureId],
    wanted: Option<&(ProcedureId, Slots)>,
    callees: &mut Callees,
) -> Vec<Demands> {
    let (seeds, mut pooling) = (seeds::find(out, contents, component), Pooling::default());
    // Once a pool is taken, the sizes that it replaces must go, and so must all that they have asked for.
    loop {
        let demands = component.iter().map(|_| Demands::default()).collect();
        let mut flow = Flow {
            out,
            contents,
            component,
            demands,
            pooling: pooling.clone(),
            current: 0,
            has_changed: false,
        };
        flow.run(&seeds, wanted, callees);
        if flow.pooling == pooling {
            return flow.demands;
        }
        pooling = flow.pooling;
    }
}

/// The lengths and the numbers of nodes of what a procedure returns. They are always worked out, for the reader.
fn main_results(out: &Specialised, id: ProcedureId) -> Slots {
    let leaves = out.procedures[id].result.leaves().into_iter().map(|(_, leaf)| leaf).enumerate();
    let is_shown = |leaf: Leaf| leaf.data().is_some() && out.types.closures_in(leaf).is_none();
    let sizes =
        |(index, leaf)| out.types.main_sizes(leaf).into_iter().map(move |size| ((index, size), Need::Cost));
    leaves.filter(|(_, leaf)| is_shown(*leaf)).flat_map(sizes).take(MAX_SHOWN).collect()
}

impl Demands {
    pub(crate) fn of(&self, value: ValueId) -> impl Iterator<Item = (&Size, Need)> {
        self.values.get(&value).into_iter().flatten().map(|(size, need)| (size, *need))
    }

    pub(crate) fn parameters(&self, out: &Specialised, id: ProcedureId) -> Slots {
        let symbols = &out.procedures[id].parameters;
        let mut slots = self.slots(symbols);
        slots.retain(|((position, size), _)| !out.is_absent(symbols[*position], size));
        most_needed(out, slots, MAX_PARAMETERS)
    }

    /// The positions of the parameters that need a bound from below.
    pub(crate) fn floors(&self, out: &Specialised, id: ProcedureId) -> Vec<usize> {
        let symbols = &out.procedures[id].parameters;
        (0..symbols.len()).filter(|position| self.floors.contains(&symbols[*position])).collect()
    }

    pub(crate) fn results(&self, out: &Specialised) -> Slots {
        most_needed(out, self.results.clone().into_iter().collect(), MAX_RESULTS)
    }

    /// What a call must return beyond its main sizes, if these symbols take its results.
    pub(crate) fn extra_results(&self, out: &Specialised, callee: ProcedureId, symbols: &[ValueId]) -> Slots {
        let (main, mut slots) = (main_results(out, callee), self.slots(symbols));
        slots.retain(|(slot, _)| main.iter().all(|(given, _)| given != slot));
        slots.into_iter().map(|(slot, need)| (slot, need.passed_on())).collect()
    }

    fn slots(&self, symbols: &[ValueId]) -> Slots {
        let sizes = |(index, symbol): (usize, &ValueId)| {
            self.of(*symbol).map(move |(size, need)| ((index, size.clone()), need))
        };
        symbols.iter().enumerate().flat_map(sizes).collect()
    }
}

fn most_needed(out: &Specialised, mut slots: Slots, limit: usize) -> Slots {
    slots.sort_by_key(|((_, size), need)| {
        (Reverse(need.passed_on()), !size.is_plain(), !size.is_pool(), matches!(size, Size::Largest(..)))
    });
    let rest = slots.split_off(limit.min(slots.len()));
    slots.extend(rest.into_iter().filter(|((_, size), need)| is_essential(out, size, *need)));
    slots.truncate(MAX_DIRECT);
    slots.sort();
    slots
}

/// Whether no other size can stand in for this one, so that there is no bound without it.
fn is_essential(out: &Specialised, size: &Size, need: Need) -> bool {
    need > Need::Branch && (size.is_pool() || out.types.is_direct(size))
}

struct Flow<'f, 'a> {
    out: &'f Specialised<'a>,
    contents: &'f Contents,
    component: &'f [ProcedureId],
    demands: Vec<Demands>,
    pooling: Pooling,
    /// The position in the component of the procedure at hand.
    current: usize,
    has_changed: bool,
}

impl Flow<'_, '_> {
    fn run(&mut self, seeds: &[Seeds], wanted: Option<&(ProcedureId, Slots)>, callees: &mut Callees) {
        let (out, component) = (self.out, self.component);
        for (index, id) in component.iter().enumerate() {
            self.current = index;
            seeds[index].sizes.iter().for_each(|(value, size, need)| self.demand(*value, size, *need));
            seeds[index].lower_ends.iter().for_each(|end| self.demand_floor(*end));
            self.want(index, main_results(out, *id));
            self.want(index, wanted.iter().filter(|it| it.0 == *id).flat_map(|it| it.1.clone()).collect());
        }
        let is_recursive =
            component.len() > 1 || out.procedures[component[0]].callees().any(|it| it == component[0]);
        sweep(component.len(), |index| {
            self.has_changed = false;
            self.backwards(index, &seeds[index], callees);
            self.has_changed && is_recursive
        });
    }

    fn backwards(&mut self, index: usize, seeds: &Seeds, callees: &mut Callees) {
        self.current = index;
        for (path, picks) in self.out.procedures[self.component[index]].paths.iter().zip(&seeds.picks) {
            if let Some(results) = &path.results {
                for ((position, size), need) in self.demands[index].results(self.out) {
                    let is_peak = seeds.is_selector && need > Need::Branch;
                    self.demand(results[position], &size, if is_peak { Need::Peak } else { need });
                }
            }
            for step in path.steps.iter().rev() {
                match step {
                    Step::Charge(amount, _) => self.demand(*amount, &Size::Value, Need::Cost),
                    Step::Choose { symbols, bound: Some(bound) } => {
                        if let Some(need) = self.demands[index].slots(symbols).iter().map(|it| it.1).max() {
                            self.demand(*bound, &Size::Value, need);
                        }
                    }
                    Step::Match { symbol, constructor, fields } => {
                        self.lift(*symbol, *constructor, fields, picks.contains(symbol));
                    }
                    Step::Call { callee, arguments, results, .. } => {
                        let results = results.as_deref().unwrap_or_default();
                        let extra = self.demands[index].extra_results(self.out, *callee, results);
                        let (parameters, floors) = match self.component.binary_search(callee) {
                            Ok(position) => {
                                self.want(position, extra);
                                let demands = &self.demands[position];
                                (demands.parameters(self.out, *callee), demands.floors(self.out, *callee))
                            }
                            Err(_) => {
                                let is_peak = |(_, need): &(Slot, Need)| *need == Need::Peak;
                                let (mut parameters, floors) = callees(*callee, extra);
                                if self.demands[index].slots(results).iter().any(is_peak) {
                                    parameters.iter_mut().for_each(|(_, need)| *need = need.and(Need::Peak));
                                }
                                (parameters, floors)
                            }
                        };
                        for ((position, size), need) in parameters {
                            if size == Size::Height && seeds.rebalanced.contains(&arguments[position]) {
                                self.demand_main(&[arguments[position]], need);
                            } else {
                                self.demand(arguments[position], &size, need);
                            }
                        }
                        floors.into_iter().for_each(|position| self.demand_floor(arguments[position]));
                    }
                    _ => {}
                }
            }
        }
    }

    /// A demand on a field is a demand on the value that it was taken from.
    fn lift(&mut self, symbol: ValueId, constructor: usize, fields: &[ValueId], is_picked: bool) {
        let (types, Leaf::Data(data)) = (&self.out.types, self.out.leaf(symbol)) else { return };
        for ((leaf, size), need) in self.demands[self.current].slots(fields) {
            let is_other_list = size == Size::Length && types.spine(data) != Some(leaf);
            if types.data[data].is_subtree(self.out.leaf(fields[leaf])) && !is_other_list {
                self.demand(symbol, &size, need);
            } else if need > Need::Branch || !types.data[data].is_recursive() {
                let field = Field { data, constructor, leaf };
                let has_floor = types.data[data].is_recursive()
                    && self.demands[self.current].floors.contains(&fields[leaf]);
                let is_peak = is_picked || has_floor || need == Need::Peak;
                let mut sizes = types.covering(field, &size, !is_peak, is_peak || need == Need::Nested);
                if has_floor {
                    sizes.extend(types.covering(field, &Size::Negative, false, true));
                }
                sizes.iter().for_each(|size| self.demand(symbol, size, need));
            }
        }
    }

    fn want(&mut self, index: usize, results: Slots) {
        for (slot, need) in results {
            let results = &mut self.demands[index].results;
            if results.get(&slot).is_none_or(|known| *known < need) {
                results.insert(slot, need);
                self.has_changed = true;
            }
        }
    }

    fn demand(&mut self, value: ValueId, size: &Size, need: Need) {
        let out = self.out;
        if *size == Size::Negative {
            self.demand_floor(value);
        }
        let size = if matches!(size, Size::Positive | Size::Negative) { &Size::Value } else { size };
        if matches!(out.values[value], Value::Literal(_))
            || (need == Need::Branch && self.contents.has_symbol(value))
        {
            return;
        }
        let sizes = self.demands[self.current].values.entry(value).or_default();
        let is_symbol = matches!(out.values[value], Value::Symbol(_));
        if is_symbol && need > Need::Branch && sizes.get(size).is_none_or(|known| *known == Need::Branch) {
            self.pooling.notice(&out.types, size, out.leaf(value), sizes);
        }
        let pool = self.pooling.replacement(&out.types, size, out.leaf(value)).filter(|_| is_symbol);
        let size = pool.as_ref().unwrap_or(size);
        let need = sizes.get(size).map_or(need, |known| known.and(need));
        let limit = if is_essential(out, size, need) { MAX_SIZES + 2 * MAX_FIELDS } else { MAX_SIZES };
        if sizes.get(size).map_or(sizes.len() >= limit, |known| *known == need) {
            return;
        }
        sizes.insert(size.clone(), need);
        self.has_changed = true;
        deep(|| match &out.values[value] {
            Value::Construct(data, constructor, leaves) => {
                let is_container = out.types.data[*data].is_recursive();
                let need = match (size, need) {
                    (Size::Largest(..) | Size::LargestLength, Need::Cost | Need::Nested) => Need::Peak,
                    (Size::Total(..) | Size::TotalLength | Size::Whole, Need::Peak) if is_container => {
                        Need::Cost
                    }
                    _ => need,
                };
                for (leaf, size) in out.types.recipe(size, *data, *constructor).parts {
                    self.demand(leaves[leaf], &size, need);
                }
            }
            Value::Prim(prim, operands) if is_modelled(*prim) => {
                self.demand_main(operands, need);
                if *prim == Prim::IntSub && need > Need::Branch {
                    self.demand_floor(operands[1]);
                }
            }
            _ if let Some(radicand) = out.radicand(value) => self.demand_main(&[radicand], need),
            Value::Length(operand) => self.demand_main(&[*operand], need),
            Value::Compare(_, operands)
                if out.leaf(operands[0]).is_number() && !self.contents.has(out, value) =>
            {
                self.demand_main(operands, Need::Branch);
            }
            _ => {}
        });
    }

    fn demand_floor(&mut self, value: ValueId) {
        let out = self.out;
        if out.leaf(value) != Leaf::Integer || !self.demands[self.current].floors.insert(value) {
            return;
        }
        self.has_changed = true;
        let operands = match &out.values[value] {
            Value::Prim(Prim::IntSub, operands) => &operands[..1],
            Value::Prim(_, operands) => &operands[..],
            _ => &[],
        };
        deep(|| operands.iter().for_each(|operand| self.demand_floor(*operand)));
    }

    fn demand_main(&mut self, values: &[ValueId], need: Need) {
        for value in values {
            for size in self.out.types.main_sizes(self.out.leaf(*value)) {
                self.demand(*value, &size, need);
            }
        }
    }
}
