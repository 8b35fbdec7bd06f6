//! How recursive calls go down into the values that a procedure matches.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::occurrences;
use super::seeds::recursive_calls;
use crate::paths::{Path, Procedure, ProcedureId, Specialised, Step, ValueId};
use crate::types::{DataId, Leaf};

/// The descents of procedures that are recursive together.
pub(super) struct Descents {
    /// For each procedure, the symbols that it matches.
    pub(super) matched: Vec<BTreeMap<ValueId, Matched>>,
    /// The types of which some path goes into several subtrees, and those that are recursive with them.
    traversed: FxHashSet<DataId>,
}

/// A symbol that is matched.
pub(super) struct Matched {
    pub(super) data: DataId,
    /// Whether some part of it reaches a recursive call.
    pub(super) is_descended: bool,
    /// The symbol that it is a field of.
    pub(super) whole: Option<ValueId>,
}

impl Descents {
    pub(super) fn new(out: &Specialised, component: &[ProcedureId]) -> Descents {
        let mut descents = Descents { matched: Vec::new(), traversed: FxHashSet::default() };
        for id in component {
            let mut matched = BTreeMap::new();
            for path in &out.procedures[*id].paths {
                descents.follow(out, component, path, &mut matched);
            }
            descents.matched.push(matched);
        }
        descents
    }

    pub(super) fn is_traversed(&self, data: DataId) -> bool {
        self.traversed.contains(&data)
    }

    /// The symbols of which a path uses one element and no more. The largest element then bounds that one.
    pub(super) fn picks(&self, out: &Specialised, procedure: usize, path: &Path) -> FxHashSet<ValueId> {
        let mut used = symbols(out, path.results.iter().flatten().copied());
        let mut picks = FxHashSet::default();
        for step in path.steps.iter().rev() {
            if let Step::Call { arguments, .. } = step {
                used.extend(symbols(out, arguments.iter().copied()));
            }
            let Some((symbol, data, subtrees)) = opened(out, step) else { continue };
            // A traversal comes to every tip of a tree, and a descent to one. So too to the lists of children.
            let is_pick = match (subtrees.as_slice(), out.types.spine(data)) {
                ([], _) => !self.is_traversed(data),
                (_, None) if out.types.data[data].group.len() > 1 => {
                    self.matched[procedure][&symbol].is_descended && !self.is_traversed(data)
                }
                _ => !subtrees.iter().any(|subtree| used.contains(subtree)),
            };
            picks.extend(is_pick.then_some(symbol));
            used.insert(symbol);
        }
        picks
    }

    fn follow(
        &mut self,
        out: &Specialised,
        component: &[ProcedureId],
        path: &Path,
        matched: &mut BTreeMap<ValueId, Matched>,
    ) {
        let mut reached = symbols(out, recursive_calls(path, component).flatten().copied());
        // A closure that is passed on as data may go on to visit what it has captured.
        let passed = path.arguments(|_| true).chain(path.results.as_deref()).flatten().copied();
        let captured = symbols(out, passed.filter(|it| out.types.closures_in(out.leaf(*it)).is_some()));
        for step in path.steps.iter().rev() {
            let (Some((symbol, data, subtrees)), Step::Match { fields, .. }) = (opened(out, step), step)
            else {
                continue;
            };
            if subtrees.iter().filter(|it| reached.contains(it) || captured.contains(it)).count() > 1 {
                self.traversed.extend(out.types.data[data].group.iter());
            }
            let own = matched.entry(symbol).or_insert(Matched { data, is_descended: false, whole: None });
            if subtrees.iter().any(|subtree| reached.contains(subtree)) {
                own.is_descended = true;
                reached.insert(symbol);
            }
            for field in fields {
                matched.entry(*field).and_modify(|field| field.whole = Some(symbol));
            }
        }
    }
}

/// Whether a procedure builds a tree from the subtrees of a subtree, as a double rotation does.
pub(super) fn rotates(out: &Specialised, procedure: &Procedure) -> bool {
    let results = procedure.result.leaves();
    let moves_grandchildren = |path: &Path| {
        let (mut children, mut grandchildren) = (FxHashSet::default(), Vec::new());
        for (symbol, data, subtrees) in path.steps.iter().filter_map(|step| opened(out, step)) {
            let is_built = results.iter().any(|(_, leaf)| out.types.data[data].is_subtree(*leaf));
            let (is_child, is_fork) = (children.contains(&symbol), is_built && subtrees.len() > 1);
            grandchildren.extend(subtrees.iter().filter(|_| is_child && is_fork));
            children.extend(subtrees.into_iter().filter(|_| is_child || is_fork));
        }
        let mut uses = path.arguments(|_| true).chain(path.results.as_deref());
        !grandchildren.is_empty()
            && uses.any(|values| occurrences(out, values).keys().any(|it| grandchildren.contains(it)))
    };
    procedure.paths.iter().any(moves_grandchildren)
}

/// The symbol that a step matches, its type, and its subtrees.
fn opened(out: &Specialised, step: &Step) -> Option<(ValueId, DataId, Vec<ValueId>)> {
    let Step::Match { symbol, constructor, fields } = step else { return None };
    let Leaf::Data(data) = out.leaf(*symbol) else { return None };
    Some((*symbol, data, out.types.data[data].subtrees(*constructor).map(|leaf| fields[leaf]).collect()))
}

fn symbols(out: &Specialised, values: impl Iterator<Item = ValueId>) -> FxHashSet<ValueId> {
    occurrences(out, &values.collect::<Vec<_>>()).into_keys().collect()
}
