//! Which symbols are contents rather than sizes: the elements of a list, and what is computed from them.
//!
//! A test of contents, such as the comparison in a sort, is a free choice. Following it would add sizes that no
//! bound can use.

use rustc_hash::FxHashSet;

use super::descents::rotates;
use super::occurrences;
use crate::graph::sweep;
use crate::paths::{Constant, Path, ProcedureId, Specialised, Step, Value, ValueId};
use crate::types::Leaf;

#[derive(Default)]
pub(crate) struct Contents {
    symbols: FxHashSet<ValueId>,
    /// The procedures whose results depend on contents.
    procedures: FxHashSet<ProcedureId>,
    /// The procedures that take elements apart and use the pieces, or call one that does.
    unpackers: FxHashSet<ProcedureId>,
    /// The procedures that rotate trees, or call one that does.
    rotators: FxHashSet<ProcedureId>,
}

impl Contents {
    /// Adds the symbols of procedures that are recursive together. Their callees have been added.
    pub(crate) fn add(&mut self, out: &Specialised, component: &[ProcedureId]) {
        sweep(component.len(), |index| {
            let before = (self.symbols.len(), self.procedures.len());
            for path in &out.procedures[component[index]].paths {
                if self.follow(out, component, path) {
                    self.procedures.insert(component[index]);
                }
            }
            before != (self.symbols.len(), self.procedures.len())
        });
        let procedures = || component.iter().map(|id| &out.procedures[*id]);
        if procedures().flat_map(|it| it.callees()).any(|callee| self.is_unpacker(callee))
            || procedures().flat_map(|it| &it.paths).any(|path| self.unpacks(out, path))
        {
            self.unpackers.extend(component);
        }
        if procedures().flat_map(|it| it.callees()).any(|callee| self.is_rotator(callee))
            || procedures().any(|procedure| rotates(out, procedure))
        {
            self.rotators.extend(component);
        }
    }

    pub(super) fn is_rotator(&self, id: ProcedureId) -> bool {
        self.rotators.contains(&id)
    }

    pub(crate) fn is_unpacker(&self, id: ProcedureId) -> bool {
        self.unpackers.contains(&id)
    }

    fn unpacks(&self, out: &Specialised, path: &Path) -> bool {
        let mut pieces = Vec::new();
        for step in &path.steps {
            if let Step::Match { symbol, constructor, fields } = step
                && let Some(data) = out.leaf(*symbol).data().filter(|_| self.has_symbol(*symbol))
            {
                pieces.extend(out.types.data[data].subtrees(*constructor).map(|leaf| fields[leaf]));
            }
        }
        let mut uses = path.arguments(|_| true).chain(path.results.as_deref());
        !pieces.is_empty() && uses.any(|values| occurrences(out, values).keys().any(|it| pieces.contains(it)))
    }

    pub(crate) fn has_symbol(&self, symbol: ValueId) -> bool {
        self.symbols.contains(&symbol)
    }

    /// Whether a number or a truth value is computed from contents, or from what has no size.
    pub(crate) fn has(&self, out: &Specialised, value: ValueId) -> bool {
        let is_unsized = |symbol: ValueId| out.leaf(symbol) == Leaf::Opaque;
        !matches!(out.values[value], Value::Construct(..))
            && occurrences(out, &[value]).into_keys().any(|it| self.has_symbol(it) || is_unsized(it))
    }

    /// Marks the symbols of a path. Returns whether its choice or its result depends on contents.
    fn follow(&mut self, out: &Specialised, component: &[ProcedureId], path: &Path) -> bool {
        let is_container = |value: ValueId| out.types.is_container(out.leaf(value));
        let is_scalar = |value: ValueId| out.leaf(value).is_number() || out.leaf(value) == Leaf::Bool;
        let mut depends = false;
        for step in &path.steps {
            match step {
                Step::Charge(..) | Step::Interference => {}
                Step::Guess(..) => depends = true,
                Step::Test(_, operands) => depends |= operands.iter().any(|operand| self.has(out, *operand)),
                Step::Exclude { symbol, .. } => depends |= self.has_symbol(*symbol),
                Step::Match { symbol, fields, .. } => {
                    let Leaf::Data(data) = out.leaf(*symbol) else { continue };
                    let (data, inherited) = (&out.types.data[data], self.has_symbol(*symbol));
                    let is_element =
                        |field: ValueId| data.is_recursive() && !data.is_subtree(out.leaf(field));
                    self.symbols.extend(fields.iter().filter(|field| inherited || is_element(**field)));
                    depends |= inherited;
                }
                Step::Choose { symbols, bound } => {
                    if bound.is_none_or(|it| matches!(out.values[it], Value::Constant(Constant::Size(_)))) {
                        self.symbols.extend(symbols);
                    }
                }
                Step::Call { callee, arguments, results, .. } => {
                    let passed = (0..arguments.len())
                        .filter(|it| is_scalar(arguments[*it]) && self.has(out, arguments[*it]));
                    let passed: Vec<ValueId> =
                        passed.map(|it| out.procedures[*callee].parameters[it]).collect();
                    if self.procedures.contains(callee) || !passed.is_empty() {
                        self.symbols
                            .extend(results.iter().flatten().filter(|result| !is_container(**result)));
                    }
                    if component.binary_search(callee).is_ok() {
                        self.symbols.extend(passed);
                    }
                }
            }
        }
        depends || path.results.iter().flatten().any(|result| is_scalar(*result) && self.has(out, *result))
    }
}
