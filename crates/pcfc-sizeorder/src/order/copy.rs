//! Writing terms out as trees in which each variable has one binder.

use std::collections::BTreeSet;

use recurra_ir::deep;
use rustc_hash::{FxHashMap, FxHashSet};

use super::terms::{children, with_children};
use crate::{BinderId, Builder, Node, NodeId, Program, Term};

/// The most nodes of a term that is written out in full for a search.
pub(super) const MAX_WRITTEN: usize = 100_000;

/// The two sides of a judgement, written so that a model can evaluate them: no binder hides another.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sides {
    /// The program that they came from, with the new nodes.
    pub program: Program,
    /// The two terms.
    pub terms: [NodeId; 2],
    /// Their free variables, other than those that name definitions.
    pub free: Vec<BinderId>,
}

impl Sides {
    /// Writes out two terms of a valid program, unless sharing makes one too large for that.
    pub fn new(program: &Program, terms: [NodeId; 2]) -> Option<Sides> {
        if !terms
            .iter()
            .all(|term| term.index() < program.nodes.len() && written_size(program, *term).is_some())
        {
            return None;
        }
        let mut out = Builder::extend(program.clone());
        let terms = terms.map(|term| copy(&mut out, None, term, &mut FxHashMap::default()));
        let defined: FxHashSet<BinderId> = program.definitions.iter().map(|it| it.binder).collect();
        let free = out.nodes[program.nodes.len()..].iter().filter_map(|node| match node.term {
            Term::Var(it) if it.index() < program.binders.len() && !defined.contains(&it) => Some(it),
            _ => None,
        });
        let free = free.collect::<BTreeSet<_>>().into_iter().collect();
        Some(Sides { program: out.finish(), terms, free })
    }
}

/// Writes a term out in full, with a new variable for each binder. It comes from `source`, or else from `out`
/// itself. `names` renames free variables, and is left as it was found.
pub(crate) fn copy(
    out: &mut Builder,
    source: Option<&Program>,
    node: NodeId,
    names: &mut FxHashMap<BinderId, BinderId>,
) -> NodeId {
    let Node { mut term, span, .. } = source.unwrap_or(out)[node].clone();
    let old_children = children(&term);
    if let Term::Var(binder) = &mut term {
        *binder = *names.get(binder).unwrap_or(binder);
    }
    for binder in term.binders_mut() {
        let old = source.unwrap_or(out)[*binder].clone();
        *binder = out.add_binder(old);
    }
    let mut parts = Vec::new();
    for ((child, old), (_, new)) in old_children.into_iter().zip(children(&term)) {
        let hidden: Vec<_> = old.iter().zip(new).map(|(old, new)| (*old, names.insert(*old, new))).collect();
        parts.push(deep(|| copy(out, source, child, names)));
        for (binder, outer) in hidden.into_iter().rev() {
            match outer {
                Some(outer) => names.insert(binder, outer),
                None => names.remove(&binder),
            };
        }
    }
    out.add_at(with_children(&term, parts), span)
}

/// The nodes of a term when its shared parts are written out, unless they are too many.
pub(super) fn written_size(program: &Program, root: NodeId) -> Option<usize> {
    let mut pending = vec![root];
    for size in 0..MAX_WRITTEN {
        let Some(node) = pending.pop() else { return Some(size) };
        program[node].term.for_each_child(|child, _| pending.push(child));
    }
    None
}
