//! The sizes that a procedure's own tests and matches ask for.

use std::collections::{BTreeMap, BTreeSet};

use recurra_ir::Comparison;
use rustc_hash::{FxHashMap, FxHashSet};

use super::descents::{Descents, Matched};
use super::occurrences::{Occurrence, is_square, scaled};
use super::{Contents, Need, occurrences};
use crate::paths::{Path, Procedure, ProcedureId, Specialised, Step, Value, ValueId};
use crate::size::{Field, Size};
use crate::types::{Kind, Leaf};

#[derive(Default)]
pub(super) struct Seeds {
    pub(super) sizes: Vec<(ValueId, Size, Need)>,
    /// The lower ends of the ranges that it walks: counters that rise, and the limits of those that fall.
    pub(super) lower_ends: Vec<ValueId>,
    /// For each path, the symbols of which it uses one element and no other part.
    pub(super) picks: Vec<FxHashSet<ValueId>>,
    /// Whether it is a loop that returns one of the things that it meets, as `maximum` does, and adds nothing up.
    pub(super) is_selector: bool,
    /// What it gets back from calls, if it calls itself several times and rotates, as a `filter` of balanced trees
    /// does. Each rotation may make a tree higher, so their heights are known no better than their nodes.
    pub(super) rebalanced: FxHashSet<ValueId>,
}

struct Finder<'f, 'a> {
    out: &'f Specialised<'a>,
    contents: &'f Contents,
    component: &'f [ProcedureId],
    procedure: &'f Procedure,
    /// The symbols in the arguments of recursive calls.
    passed: FxHashMap<ValueId, Occurrence>,
    /// The parameters that some recursive call does not pass on.
    replaced: FxHashSet<ValueId>,
    seeds: Seeds,
}

/// The seeds of each of some procedures that are recursive together.
pub(super) fn find(out: &Specialised, contents: &Contents, component: &[ProcedureId]) -> Vec<Seeds> {
    let descents = Descents::new(out, component);
    (0..component.len()).map(|index| find_one(out, contents, component, &descents, index)).collect()
}

fn find_one(
    out: &Specialised,
    contents: &Contents,
    component: &[ProcedureId],
    descents: &Descents,
    index: usize,
) -> Seeds {
    let id = component[index];
    let (passed, replaced, seeds) = Default::default();
    let mut finder =
        Finder { out, contents, component, procedure: &out.procedures[id], passed, replaced, seeds };
    for arguments in finder.procedure.paths.iter().flat_map(|path| recursive_calls(path, component)) {
        for (symbol, how) in occurrences(out, arguments) {
            let known = finder.passed.entry(symbol).or_insert(how);
            *known = how.max(*known);
        }
        finder.replaced.extend(finder.procedure.parameters.iter().filter(|it| !arguments.contains(it)));
    }
    finder.tests();
    finder.descents(descents, index);
    finder.tags();
    if contents.is_unpacker(id) {
        finder.elements();
    }
    finder.seeds.is_selector = finder.is_selector();
    let forks = |path: &Path| recursive_calls(path, component).count() > 1;
    let is_helper = |it: ProcedureId| component.binary_search(&it).is_err() && contents.is_rotator(it);
    if finder.procedure.paths.iter().any(forks) && finder.procedure.callees().any(is_helper) {
        finder.seeds.rebalanced.extend(finder.procedure.calls().flat_map(|(_, results)| results));
    }
    finder.seeds
}

pub(super) fn recursive_calls<'p>(
    path: &'p Path,
    component: &'p [ProcedureId],
) -> impl Iterator<Item = &'p [ValueId]> {
    path.arguments(|callee| component.binary_search(&callee).is_ok())
}

impl Finder<'_, '_> {
    /// A test of what recursion changes may be what ends it.
    fn tests(&mut self) {
        let (written, scaled) = (self.written_digits(), self.scaled());
        let (in_rounds, has_root) = (self.tested_in_rounds(), self.ends_at_root());
        for path in &self.procedure.paths {
            let is_last = path.results.is_some() && recursive_calls(path, self.component).next().is_none();
            for step in &path.steps {
                let Step::Test(comparison, operands) = step else { continue };
                let is_content = operands.iter().any(|operand| self.contents.has(self.out, *operand));
                let mut symbols: Vec<ValueId> = occurrences(self.out, operands).into_keys().collect();
                symbols.sort();
                let is =
                    |symbol: &ValueId, how: Occurrence| self.passed.get(symbol).is_some_and(|it| *it >= how);
                if in_rounds.contains(&operands[0]) && !is_content {
                    let has_fall = symbols.iter().any(|it| is(it, Occurrence::Reduced));
                    let is_lower_end = |it: &&ValueId| {
                        !is(it, Occurrence::Reduced) && (has_fall || is(it, Occurrence::Changed))
                    };
                    self.seeds.lower_ends.extend(symbols.iter().filter(is_lower_end));
                }
                let (values, need) = if !in_rounds.contains(&operands[0]) {
                    (if is_content { Vec::new() } else { operands.to_vec() }, Need::Branch)
                } else if !is_content {
                    let is_stepped =
                        symbols.iter().any(|it| is(it, Occurrence::Changed) || self.replaced.contains(it));
                    let need = match is_stepped {
                        true if has_root || symbols.iter().any(|it| scaled.contains(it)) => Need::Peak,
                        true => Need::Cost,
                        false => Need::Branch,
                    };
                    (operands.to_vec(), need)
                } else if !matches!(comparison, Comparison::Eq | Comparison::Ne)
                    && symbols.iter().any(|it| is(it, Occurrence::Changed) && !self.contents.has_symbol(*it))
                {
                    // A counter runs up to an element.
                    (operands.to_vec(), Need::Cost)
                } else if is_last && symbols.len() == 1 && written.contains(&self.out.leaf(symbols[0])) {
                    (symbols, Need::Cost)
                } else {
                    (symbols.into_iter().filter(|it| is(it, Occurrence::Reduced)).collect(), Need::Cost)
                };
                for value in values {
                    self.seed(value, self.out.types.main_sizes(self.out.leaf(value)), need);
                }
            }
        }
    }

    /// The paths that make a recursive call.
    fn rounds(&self) -> impl Iterator<Item = &Path> {
        self.procedure.paths.iter().filter(|path| recursive_calls(path, self.component).count() > 0)
    }

    /// The left sides of the tests on those paths. Any other test comes after the recursion has ended.
    fn tested_in_rounds(&self) -> FxHashSet<ValueId> {
        let left = |step: &Step| if let Step::Test(_, [left, _]) = step { Some(*left) } else { None };
        self.rounds().flat_map(|path| &path.steps).filter_map(left).collect()
    }

    /// Whether it compares a square with a limit. A sum of roots too is better bounded by the largest element.
    fn ends_at_root(&self) -> bool {
        let mut steps = self.rounds().flat_map(|path| &path.steps);
        steps.any(
            |step| matches!(step, Step::Test(_, sides) if sides.iter().any(|it| is_square(self.out, *it))),
        )
    }

    /// The numbers that a plain loop divides or multiplies. Its cost is then a logarithm, and the sum of logarithms
    /// over a list is better bounded by the largest element than by the total.
    fn scaled(&self) -> FxHashSet<ValueId> {
        let mut symbols = FxHashSet::default();
        for path in &self.procedure.paths {
            match recursive_calls(path, self.component).collect::<Vec<_>>()[..] {
                [] => {}
                [arguments] => symbols.extend(scaled(self.out, arguments)),
                _ => return FxHashSet::default(),
            }
        }
        symbols
    }

    /// Where elements are taken apart on the way to a recursive call, it may be only their total size that shrinks.
    fn elements(&mut self) {
        let (out, mut lists) = (self.out, BTreeSet::new());
        for arguments in self.procedure.paths.iter().flat_map(|path| recursive_calls(path, self.component)) {
            lists.extend(occurrences(out, arguments).into_keys());
        }
        let results: FxHashSet<&ValueId> = self.procedure.calls().flat_map(|(_, results)| results).collect();
        for list in lists.into_iter().filter(|it| results.contains(it)) {
            let Some(data) = out.leaf(list).data().filter(|it| out.types.data[*it].kind == Kind::List) else {
                continue;
            };
            for (leaf, element) in out.types.data[data].constructors[1].leaves.iter().enumerate() {
                if out.types.is_container(*element) && !out.types.data[data].is_subtree(*element) {
                    let total = |size: Size| Size::Total(Field { data, constructor: 1, leaf }, size.into());
                    self.seed(
                        list,
                        out.types.main_sizes(*element).into_iter().map(total).collect(),
                        Need::Cost,
                    );
                }
            }
        }
    }

    /// The types of the literals that a recursive procedure returns as elements. Where such an element also ends
    /// the recursion, as a digit of a counter does, their sum can pay for later calls.
    fn written_digits(&self) -> FxHashSet<Leaf> {
        let results =
            self.rounds().flat_map(|path| path.results.iter().flatten()).map(|it| &self.out.values[*it]);
        let fields = results.filter(|result| matches!(result, Value::Construct(..))).flat_map(Value::parts);
        fields
            .filter(|it| matches!(self.out.values[**it], Value::Literal(_)))
            .map(|it| self.out.leaf(*it))
            .collect()
    }

    /// Recursion into one subtree at a time is bounded by the height, and into several by the number of nodes.
    /// A walk along a list of subtrees is bounded by the length of that list.
    fn descents(&mut self, descents: &Descents, index: usize) {
        let (types, matched) = (&self.out.types, &descents.matched[index]);
        let builds = self.procedure.result.leaves().iter().any(|(_, leaf)| types.is_container(*leaf));
        for (&symbol, &Matched { data, is_descended, whole }) in matched {
            let (counts, is_one_way) =
                (types.main_sizes(Leaf::Data(data)), is_descended && !descents.is_traversed(data));
            // A loop that looks into an element of a list that it replaces may be using the elements up.
            let is_used_up =
                whole.is_some_and(|it| self.replaced.contains(&it) && !matched[&it].is_descended);
            let (sizes, need) = match types.spine(data) {
                Some(_) if is_one_way => (vec![Size::Length], Need::Cost),
                // What `map` makes of a list of subtrees is as long as that list, however many nodes they have.
                Some(_) if is_descended && builds => ([counts, vec![Size::Length]].concat(), Need::Cost),
                _ if is_one_way && types.has_height(data) => (vec![Size::Height], Need::Cost),
                _ if is_descended || types.closures_in(Leaf::Data(data)).is_some() => (counts, Need::Cost),
                _ if types.has_height(data) && types.data[data].group.len() == 1 => continue,
                _ => (counts, if is_used_up { Need::Peak } else { Need::Branch }),
            };
            self.seed(symbol, sizes, need);
        }
        self.seeds.picks =
            self.procedure.paths.iter().map(|path| descents.picks(self.out, index, path)).collect();
    }

    /// The elements with each constructor are counted if the constructor decides what is called.
    fn tags(&mut self) {
        let mut callees: BTreeMap<ValueId, BTreeMap<Option<usize>, BTreeSet<ProcedureId>>> = BTreeMap::new();
        let mut elements: FxHashSet<ValueId> = FxHashSet::default();
        for path in &self.procedure.paths {
            let mut later = BTreeSet::new();
            for step in path.steps.iter().rev() {
                let (symbol, constructor) = match step {
                    Step::Call { callee, .. } => {
                        later.insert(*callee);
                        continue;
                    }
                    Step::Match { symbol, constructor, fields } => {
                        elements.extend(fields);
                        (*symbol, Some(*constructor))
                    }
                    Step::Exclude { symbol, .. } => (*symbol, None),
                    _ => continue,
                };
                if path.results.is_some() {
                    callees.entry(symbol).or_default().entry(constructor).or_default().extend(&later);
                }
            }
        }
        for (symbol, callees) in callees {
            let Leaf::Data(data) = self.out.leaf(symbol) else { continue };
            let decides = callees.values().any(|it| Some(it) != callees.values().next());
            let is_element = elements.contains(&symbol);
            self.seed(
                symbol,
                self.out.types.tags(data),
                if decides && is_element { Need::Cost } else { Need::Branch },
            );
        }
    }

    /// What one round hands to another is never an operand, a field, or an argument of another procedure.
    fn is_selector(&self) -> bool {
        let is_recursive = |callee: ProcedureId| self.component.binary_search(&callee).is_ok();
        let mut carried = self.replaced.clone();
        carried.extend(self.procedure.calls().filter(|it| is_recursive(it.0)).flat_map(|it| it.1));
        let is_built = |value: &ValueId| !matches!(self.out.values[*value], Value::Symbol(_));
        let mut operands: Vec<ValueId> = Vec::new();
        for path in &self.procedure.paths {
            let handed = path.arguments(is_recursive).chain(path.results.as_deref());
            operands.extend(handed.flatten().copied().filter(is_built));
            operands.extend(path.arguments(|callee| !is_recursive(callee)).flatten());
        }
        self.procedure.callees().any(is_recursive)
            && !occurrences(self.out, &operands).keys().any(|symbol| carried.contains(symbol))
    }

    fn seed(&mut self, value: ValueId, sizes: Vec<Size>, need: Need) {
        self.seeds.sizes.extend(sizes.into_iter().map(|size| (value, size, need)));
    }
}
