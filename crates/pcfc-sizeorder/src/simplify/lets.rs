//! Writing a normal form as a tree again, with a `let` for each part that is shared or is a step of the run.

use std::collections::BTreeMap;

use recurra_ir::deep;
use rustc_hash::FxHashMap;

use super::normal::{Layout, is_leaf};
use crate::order::axioms::redex;
use crate::order::terms::is_infinity;
use crate::{Binder, BinderId, Builder, NodeId, Program, Term};

/// A term that unfolds to the normal form `root`, and whether a function in it is applied where it stands.
pub(super) fn with_lets(out: &mut Builder, root: NodeId, layout: &Layout) -> (NodeId, bool) {
    let mut variables = FxHashMap::default();
    for node in named_nodes(out, root, layout) {
        let ty = out[node].ty;
        let user = layout.names.get(&node).map(|binder| &out[*binder]);
        let source = user.filter(|user| user.ty == ty).and_then(|user| user.source);
        let name = user.map_or_else(String::new, |user| user.name.clone());
        variables.insert(node, out.add_binder(Binder { name, ty, source }));
    }
    let mut writer = Writer { out, layout, variables, has_redex: false };
    (writer.definition(root), writer.has_redex)
}

/// The nodes that get a `let`. Parents are visited first, so a node's count of uses is complete when it is met.
fn named_nodes(program: &Program, root: NodeId, layout: &Layout) -> Vec<NodeId> {
    let (mut uses, mut named) = (BTreeMap::from([(root, 1_usize)]), Vec::new());
    while let Some((node, mut count)) = uses.pop_last() {
        if !is_short(program, node, layout) && (count > 1 || layout.pinned.contains(&node)) {
            named.push(node);
            count = 1;
        }
        program[node].term.for_each_child(|child, _| *uses.entry(child).or_default() += count);
    }
    named.reverse();
    named
}

/// Whether a node is as short as a name for it: a leaf, infinity, or one or two projections of a name.
fn is_short(program: &Program, node: NodeId, layout: &Layout) -> bool {
    let subject =
        |node: NodeId| if let Term::Project(_, tuple) = program[node].term { Some(tuple) } else { None };
    let is_projection = subject(node).is_some_and(|inner| subject(inner).and_then(subject).is_none());
    is_leaf(program, node)
        || is_infinity(program, node)
        || (is_projection && !layout.blocks.contains_key(&node))
}

struct Writer<'a> {
    out: &'a mut Builder,
    layout: &'a Layout,
    variables: FxHashMap<NodeId, BinderId>,
    has_redex: bool,
}

impl Writer<'_> {
    /// A node itself, inside the lets of the block whose result it is.
    fn definition(&mut self, node: NodeId) -> NodeId {
        let members = self.layout.blocks.get(&node).into_iter().flatten();
        let mut members: Vec<NodeId> =
            members.copied().filter(|it| self.variables.contains_key(it)).collect();
        members.sort_unstable();
        let bounds: Vec<NodeId> = members.iter().map(|member| deep(|| self.definition(*member))).collect();
        let (mut term, span) = (self.out[node].term.clone(), self.out[node].span);
        for child in term.children_mut() {
            *child = match self.variables.get(child) {
                Some(variable) => self.out.var(*variable),
                None => deep(|| self.definition(*child)),
            };
        }
        let body = self.out.add_at(term, span);
        self.has_redex |= redex(self.out, body).is_some();
        members
            .iter()
            .zip(bounds)
            .rfold(body, |body, (member, bound)| self.out.add(Term::Let(self.variables[member], bound, body)))
    }
}
