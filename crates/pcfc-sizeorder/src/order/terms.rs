//! What the rules need of terms: equality up to bound names, free variables and substitution.
//!
//! Terms share their parts, so a short table can stand for a huge term. Whatever walks one pays from a budget.

use std::collections::BTreeSet;
use std::ops::Deref;
use std::rc::Rc;

use recurra_ir::{Literal, Nat, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{BinderId, Builder, NodeId, Program, Sizes, Term, TypeId};

/// The nodes that may be visited, beyond [`WORK_PER_NODE`] for each node of the table.
const WORK: usize = 500_000;
const WORK_PER_NODE: usize = 64;

/// A result, or the reason why a step is refused.
pub(crate) type Checked<T> = Result<T, String>;

/// A table of well-typed terms.
pub(crate) struct Terms {
    pub builder: Builder,
    /// For each node so far, the first that is written in the same way.
    firsts: Vec<NodeId>,
    by_term: FxHashMap<Term, NodeId>,
    free: FxHashMap<NodeId, Rc<BTreeSet<BinderId>>>,
    /// The types of the potentials, if terms are read exactly.
    potentials: FxHashSet<TypeId>,
    spent: usize,
    budget: usize,
}

/// The bound variables on the way down two terms, each with the depth of its binder.
#[derive(Default)]
struct Renaming {
    depths: [FxHashMap<BinderId, Vec<usize>>; 2],
    depth: usize,
    /// How many of the pairs have two different names.
    renamed: usize,
}

/// The variables on the way down a term whose `let`s are being substituted.
#[derive(Default)]
struct Unfolding {
    /// Those in scope, with the terms of those that a `let` binds.
    scope: FxHashMap<BinderId, Option<NodeId>>,
    bound: FxHashSet<BinderId>,
    free: BTreeSet<BinderId>,
}

impl Deref for Terms {
    type Target = Program;

    fn deref(&self) -> &Program {
        &self.builder
    }
}

/// A term's children, each with the variables that are bound in it.
pub(crate) fn children(term: &Term) -> Vec<(NodeId, Vec<BinderId>)> {
    let mut children = Vec::new();
    term.for_each_child(|child, binders| children.push((child, binders.to_vec())));
    children
}

/// The same form over other children.
pub(crate) fn with_children(term: &Term, children: impl IntoIterator<Item = NodeId>) -> Term {
    let mut term = term.clone();
    term.children_mut().into_iter().zip(children).for_each(|(slot, child)| *slot = child);
    term
}

/// A term without its children.
pub(crate) fn form(term: &Term) -> Term {
    with_children(term, std::iter::repeat(NodeId(0)))
}

/// The natural that a node is the numeral of.
pub(crate) fn numeral(program: &Program, node: NodeId) -> Option<&Nat> {
    if let Term::Literal(Literal::Nat(value)) = &program[node].term { Some(value) } else { None }
}

/// Whether a node is `fix x -> x`.
pub(crate) fn is_infinity(program: &Program, node: NodeId) -> bool {
    matches!(program[node].term, Term::Fix(binder, body) if program[body].term == Term::Var(binder))
}

impl Terms {
    /// Takes over a valid program's tables.
    pub fn new(program: Program) -> Terms {
        let types =
            (0..program.types.len() as u32).map(TypeId).filter(|_| program.sizes == Sizes::Relational);
        Terms {
            potentials: types.filter_map(|ty| program.potential_of(ty)).collect(),
            budget: WORK + WORK_PER_NODE * program.nodes.len(),
            builder: Builder::extend(Program { definitions: Vec::new(), ..program }),
            firsts: Vec::new(),
            by_term: FxHashMap::default(),
            free: FxHashMap::default(),
            spent: 0,
        }
    }

    pub fn spend(&mut self, work: usize) -> Checked<()> {
        self.spent += work;
        if self.spent > self.budget { Err("checking it takes too much work".to_owned()) } else { Ok(()) }
    }

    /// Whether a term, by its type, may be a potential that stands for a raised exception.
    pub fn may_be_raised(&self, node: NodeId) -> bool {
        self.potentials.contains(&self[node].ty)
    }

    /// A variable as a message names it.
    pub fn name(&self, binder: BinderId) -> String {
        match self[binder].name.as_str() {
            "" => format!("number {}", binder.0),
            name => format!("`{name}`"),
        }
    }

    /// The first node that is written exactly as this one is.
    pub fn first(&mut self, node: NodeId) -> NodeId {
        while self.firsts.len() <= node.index() {
            let next = NodeId(self.firsts.len() as u32);
            let mut term = self.builder[next].term.clone();
            term.children_mut().into_iter().for_each(|child| *child = self.firsts[child.index()]);
            self.firsts.push(*self.by_term.entry(term).or_insert(next));
        }
        self.firsts[node.index()]
    }

    /// A node for a term, if it is well typed.
    pub fn make(&mut self, mut term: Term) -> Checked<NodeId> {
        self.spend(1)?;
        term.children_mut().into_iter().for_each(|child| *child = self.first(*child));
        match self.by_term.get(&term) {
            Some(node) => Ok(*node),
            None => {
                self.builder.try_add(term, None).map_err(|_| "it needs a term that is ill-typed".to_owned())
            }
        }
    }

    /// Whether two terms differ at most in the names of bound variables.
    pub fn same(&mut self, left: NodeId, right: NodeId) -> Checked<bool> {
        self.same_under([left, right], &mut Renaming::default())
    }

    fn same_under(&mut self, nodes: [NodeId; 2], renaming: &mut Renaming) -> Checked<bool> {
        if renaming.renamed == 0 && self.first(nodes[0]) == self.first(nodes[1]) {
            return Ok(true);
        }
        self.spend(1)?;
        let terms = nodes.map(|node| &self[node].term);
        if let [Term::Var(left), Term::Var(right)] = terms {
            let depth = |side: usize, binder| renaming.depths[side].get(binder).and_then(|it| it.last());
            return Ok(depth(0, left) == depth(1, right) && (depth(0, left).is_some() || left == right));
        }
        let [left, right] = terms.map(|term| {
            let mut form = form(term);
            form.binders_mut().into_iter().for_each(|binder| *binder = BinderId(self[*binder].ty.0));
            form
        });
        if left != right {
            return Ok(false);
        }
        for (left, right) in children(terms[0]).into_iter().zip(children(terms[1])) {
            self.spend(left.1.len())?;
            let pairs = || left.1.iter().zip(&right.1).map(|(left, right)| [*left, *right]);
            pairs().for_each(|pair| renaming.bind(pair));
            if !deep(|| self.same_under([left.0, right.0], renaming))? {
                return Ok(false);
            }
            pairs().for_each(|pair| renaming.unbind(pair));
        }
        Ok(true)
    }

    pub fn is_free(&mut self, binder: BinderId, node: NodeId) -> Checked<bool> {
        Ok(self.free(node)?.contains(&binder))
    }

    fn free(&mut self, node: NodeId) -> Checked<Rc<BTreeSet<BinderId>>> {
        if let Some(known) = self.free.get(&node) {
            return Ok(known.clone());
        }
        let mut free = BTreeSet::new();
        if let Term::Var(binder) = self[node].term {
            free.insert(binder);
        }
        for (child, binders) in children(&self[node].term) {
            let inner = deep(|| self.free(child))?;
            self.spend(1 + inner.len() * (1 + binders.len()))?;
            free.extend(inner.iter().filter(|binder| !binders.contains(binder)));
        }
        Ok(self.free.entry(node).or_insert(Rc::new(free)).clone())
    }

    /// `body[value/variable]`. It is refused if a binder in `body` would capture a variable of `value`.
    pub fn substitute(&mut self, body: NodeId, variable: BinderId, value: NodeId) -> Checked<NodeId> {
        self.substitute_once(body, (variable, value), &mut FxHashMap::default())
    }

    fn substitute_once(
        &mut self,
        node: NodeId,
        (variable, value): (BinderId, NodeId),
        done: &mut FxHashMap<NodeId, NodeId>,
    ) -> Checked<NodeId> {
        let term = self[node].term.clone();
        if let Some(result) = done.get(&node).or((term == Term::Var(variable)).then_some(&value)) {
            return Ok(*result);
        }
        let mut parts = Vec::new();
        for (child, binders) in children(&term) {
            self.spend(1 + binders.len())?;
            if binders.contains(&variable) || !self.is_free(variable, child)? {
                parts.push(child);
                continue;
            }
            for binder in binders {
                if self.is_free(binder, value)? {
                    return Err(format!("the variable {} would be captured", self.name(binder)));
                }
            }
            parts.push(deep(|| self.substitute_once(child, (variable, value), done))?);
        }
        let result = self.make(with_children(&term, parts))?;
        done.insert(node, result);
        Ok(result)
    }

    /// A term with every `let` substituted away, in one pass. Nothing can be captured if no binder hides
    /// another variable of the term, so such a term is refused.
    pub fn unfold(&mut self, node: NodeId) -> Checked<NodeId> {
        let mut unfolding = Unfolding::default();
        let result = self.unfold_under(node, &mut unfolding)?;
        match unfolding.free.iter().find(|binder| unfolding.bound.contains(binder)) {
            Some(binder) => Err(self.hidden(*binder)),
            None => Ok(result),
        }
    }

    fn unfold_under(&mut self, node: NodeId, unfolding: &mut Unfolding) -> Checked<NodeId> {
        let term = self[node].term.clone();
        if let Term::Var(binder) = term {
            let value = unfolding.scope.get(&binder).copied();
            unfolding.free.extend(value.is_none().then_some(binder));
            return Ok(value.flatten().unwrap_or(node));
        }
        let (is_let, mut parts) = (matches!(term, Term::Let(..)), Vec::new());
        for (child, binders) in children(&term) {
            self.spend(1 + binders.len())?;
            for binder in &binders {
                unfolding.bound.insert(*binder);
                if unfolding.scope.insert(*binder, parts.first().copied().filter(|_| is_let)).is_some() {
                    return Err(self.hidden(*binder));
                }
            }
            parts.push(deep(|| self.unfold_under(child, unfolding))?);
            binders.iter().for_each(|binder| _ = unfolding.scope.remove(binder));
        }
        if is_let { Ok(parts[1]) } else { self.make(with_children(&term, parts)) }
    }

    fn hidden(&self, binder: BinderId) -> String {
        format!("the variable {} could be captured, since a binder of that name hides it", self.name(binder))
    }

    /// The nodes of the longest eliminative context around a part of `node`, from the outside in, and that part.
    pub fn eliminative(&mut self, mut node: NodeId) -> Checked<(Vec<NodeId>, NodeId)> {
        let mut context = Vec::new();
        loop {
            self.spend(1)?;
            let inner = match &self[node].term {
                Term::Apply(inner, _) | Term::Project(_, inner) => *inner,
                Term::SubtractBy(inner, amount) if amount.0.is_one() => *inner,
                _ => return Ok((context, node)),
            };
            context.push(std::mem::replace(&mut node, inner));
        }
    }

    /// An eliminative context around another term.
    pub fn plug(&mut self, context: &[NodeId], hole: NodeId) -> Checked<NodeId> {
        context.iter().try_rfold(hole, |inner, outer| self.make(with_children(&self[*outer].term, [inner])))
    }

    /// `fix x -> x` for a given `x`.
    pub fn infinity(&mut self, binder: BinderId) -> Checked<NodeId> {
        let body = self.make(Term::Var(binder))?;
        self.make(Term::Fix(binder, body))
    }
}

impl Renaming {
    fn bind(&mut self, pair: [BinderId; 2]) {
        self.depth += 1;
        self.renamed += usize::from(pair[0] != pair[1]);
        for (depths, binder) in self.depths.iter_mut().zip(pair) {
            depths.entry(binder).or_default().push(self.depth);
        }
    }

    fn unbind(&mut self, pair: [BinderId; 2]) {
        self.renamed -= usize::from(pair[0] != pair[1]);
        for (depths, binder) in self.depths.iter_mut().zip(pair) {
            depths.entry(binder).or_default().pop();
        }
    }
}
