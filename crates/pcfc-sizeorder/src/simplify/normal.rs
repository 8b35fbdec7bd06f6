//! The normal form of a term: every `let` substituted away, by sharing and not by copying, and then rewritten.
//!
//! Every rewrite is an equality that holds both in the paper's model and when the term is read exactly.

use recurra_ir::{Literal, Nat, Span, deep};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::order::Rule;
use crate::order::axioms::{branches, component, constant, numerals, redex};
use crate::order::proofs::{Proof, Proofs};
use crate::order::terms::{children, numeral, with_children};
use crate::{BinderId, NodeId, Program, Term};

/// A term without lets, and what is needed to put some back.
pub(crate) struct Normal {
    pub node: NodeId,
    /// That it equals the term that it was made from.
    pub proof: Proof,
    /// Whether a function in it is applied where it stands.
    pub has_redex: bool,
    pub layout: Layout,
}

/// Where the parts of a normal form were made.
#[derive(Default)]
pub(crate) struct Layout {
    /// For the result of each body and branch, the nodes that were made on the way to it.
    pub blocks: FxHashMap<NodeId, Vec<NodeId>>,
    /// The calls and matches that a `let` named. They keep one, and so their order.
    pub pinned: FxHashSet<NodeId>,
    /// The user's variable for a node.
    pub names: FxHashMap<NodeId, BinderId>,
    /// Parameters, each with a variable that it was passed on to, whose name it takes if it has none.
    pub renamed: Vec<(BinderId, BinderId)>,
}

pub(crate) struct Normaliser<'a> {
    proofs: &'a mut Proofs,
    lets: FxHashMap<BinderId, Done>,
    /// The variables that occur other than under a projection.
    whole: FxHashSet<BinderId>,
    /// The nodes of the blocks that are open, in order.
    made: Vec<NodeId>,
    last_pinned: Option<NodeId>,
    has_redex: bool,
    layout: Layout,
}

/// A term with its lets substituted, its normal form, and a proof of `normal = unfolded`.
#[derive(Clone, Copy)]
struct Done {
    unfolded: NodeId,
    normal: NodeId,
    proof: Proof,
}

/// The start of a block: how many nodes were open, and the first that is made in it.
#[derive(Clone, Copy)]
struct Mark(usize, NodeId);

impl Normaliser<'_> {
    /// Normalises a term in which no binder hides another.
    pub fn run(proofs: &mut Proofs, term: NodeId) -> Normal {
        let mut normaliser = Normaliser {
            whole: used_whole(&proofs.terms, term),
            proofs,
            lets: FxHashMap::default(),
            made: Vec::new(),
            last_pinned: None,
            has_redex: false,
            layout: Layout::default(),
        };
        let done = normaliser.block(term);
        let Normaliser { proofs, has_redex, layout, lets, .. } = normaliser;
        let unfold = (!lets.is_empty()).then(|| proofs.equal(Rule::Unfold, done.unfolded, term, Vec::new()));
        Normal { node: done.normal, proof: proofs.chain([done.proof, unfold]), has_redex, layout }
    }

    fn add(&mut self, term: Term, span: Option<Span>) -> NodeId {
        let node = self.proofs.terms.builder.add_at(term, span);
        self.made.push(node);
        node
    }

    fn mark(&self) -> Mark {
        Mark(self.made.len(), NodeId(self.proofs.terms.nodes.len() as u32))
    }

    fn block(&mut self, node: NodeId) -> Done {
        let mark = self.mark();
        let done = self.visit(node);
        self.close(mark, done.normal);
        done
    }

    /// A result that was made outside the block needs nothing that was made inside.
    fn close(&mut self, Mark(open, first): Mark, result: NodeId) {
        let made = self.made.split_off(open);
        if result >= first {
            self.layout.pinned.remove(&result);
            self.layout.blocks.entry(result).or_default().extend(made.into_iter().filter(|it| *it != result));
        }
    }

    fn visit(&mut self, node: NodeId) -> Done {
        deep(|| match self.proofs.terms[node].term {
            Term::Var(binder) if self.lets.contains_key(&binder) => self.lets[&binder],
            Term::Let(binder, bound, body) => {
                self.define(binder, bound);
                self.visit(body)
            }
            _ => self.visit_children(node),
        })
    }

    /// A complexity that is used whole may never run, as a shared arm of a match. Its calls stay inside it.
    fn define(&mut self, binder: BinderId, bound: NodeId) {
        let mark = self.mark();
        let done = self.visit(bound);
        self.lets.insert(binder, done);
        let program: &Program = &self.proofs.terms;
        let (ty, mut named) = (program[binder].ty, done.normal);
        let is_step = matches!(
            program[named].term,
            Term::Apply(..)
                | Term::IfZero(..)
                | Term::If(..)
                | Term::ListCase { .. }
                | Term::Case { .. }
                | Term::Outcome { .. }
        );
        let is_complexity = program.potential_of(ty).is_some();
        if is_complexity
            && self.whole.contains(&binder)
            && self.last_pinned >= Some(mark.1)
            && named >= mark.1
        {
            self.close(mark, named);
            self.made.push(named);
        } else if is_complexity && is_step && named >= mark.1 {
            self.layout.pinned.insert(named);
            self.last_pinned = Some(named);
        }
        let program: &Program = &self.proofs.terms;
        match program[named].term {
            Term::Var(parameter) => return self.layout.renamed.push((parameter, binder)),
            _ if program[binder].name.is_empty() => return,
            Term::Project(1, call) if program.potential_of(program[call].ty).is_some() => named = call,
            _ => {}
        }
        self.layout.names.entry(named).or_insert(binder);
    }

    fn visit_children(&mut self, node: NodeId) -> Done {
        let (term, span) = (self.proofs.terms[node].term.clone(), self.proofs.terms[node].span);
        let branches =
            matches!(term, Term::IfZero(..) | Term::If(..) | Term::ListCase { .. } | Term::Case { .. });
        let mut parts: Vec<Done> = Vec::new();
        term.for_each_child(|child, binders| {
            let is_chosen = matches!((&term, &parts[..]), (Term::IfZero(..), [test])
                if numeral(&self.proofs.terms, test.normal).is_some_and(|it| it.0.is_zero()));
            let is_block = !binders.is_empty() || (branches && !parts.is_empty() && !is_chosen);
            parts.push(if is_block { self.block(child) } else { self.visit(child) });
        });
        let rebuilt = self.add(with_children(&term, parts.iter().map(|part| part.normal)), span);
        let unfolded = match parts.iter().any(|part| part.proof.is_some()) {
            true => {
                self.proofs.terms.builder.add(with_children(&term, parts.iter().map(|part| part.unfolded)))
            }
            false => rebuilt,
        };
        let congruence = self.proofs.congruence(rebuilt, unfolded, parts.iter().map(|part| part.proof));
        let (normal, rewrite) =
            self.rewrite(rebuilt).map_or((rebuilt, None), |(node, step)| (node, Some(step)));
        Done { unfolded, normal, proof: self.proofs.chain([rewrite, congruence]) }
    }

    /// What a node whose children are normal rewrites to, and the step that says the two are equal.
    fn rewrite(&mut self, node: NodeId) -> Option<(NodeId, usize)> {
        let program: &Program = &self.proofs.terms;
        self.has_redex |= redex(program, node).is_some();
        let (rule, result) = match &program[node].term {
            Term::Project(_, tuple) if self.layout.blocks.contains_key(tuple) => return None,
            Term::Project(index, tuple) => match component(program, node) {
                Some(part) => (Rule::BetaProduct, part),
                None => return self.commute(node, *index, *tuple),
            },
            Term::Tuple(_) | Term::Plus(..) if self.proofs.terms.may_be_raised(node) => return None,
            Term::Tuple(parts) => (Rule::EtaProduct, whole_complexity(program, parts)?),
            Term::IfZero(..) => match branches(program, node)? {
                (true, zero, _) => (Rule::IfZero, zero),
                (_, zero, other) if is_leaf(program, zero) && program[zero].term == program[other].term => {
                    let leaf = program[zero].term.clone();
                    (Rule::IfSame, self.add(leaf, None))
                }
                _ => return None,
            },
            Term::Plus(left, right) => (Rule::Sum, self.gather(*left, *right)?),
            _ => match numerals(program, node)? {
                (Literal::Nat(value), true) if u128::try_from(&value.0).is_ok() => {
                    (Rule::Numerals, self.add(Term::Literal(Literal::Nat(value)), None))
                }
                _ => return None,
            },
        };
        Some((result, self.proofs.equal(rule, result, node, Vec::new())))
    }

    /// A component of the join of two tuples of leaves is the join of two leaves.
    fn commute(&mut self, node: NodeId, index: usize, tuple: NodeId) -> Option<(NodeId, usize)> {
        let program: &Program = &self.proofs.terms;
        let (Term::IfZero(test, ..), (_, zero, other)) = (&program[tuple].term, branches(program, tuple)?)
        else {
            return None;
        };
        let leaf = |branch: NodeId| match &program[branch].term {
            Term::Tuple(parts) if parts.iter().all(|part| is_leaf(program, *part)) => Some(parts[index]),
            _ => None,
        };
        let (test, leaves) = (*test, [leaf(zero)?, leaf(other)?]);
        let projected =
            [zero, other].map(|branch| self.proofs.terms.builder.add(Term::Project(index, branch)));
        let betas = [0, 1]
            .map(|at| Some(self.proofs.equal(Rule::BetaProduct, leaves[at], projected[at], Vec::new())));
        let commuted = self.proofs.terms.builder.add(Term::IfZero(test, projected[0], projected[1]));
        let joined = self.add(Term::IfZero(test, leaves[0], leaves[1]), None);
        let (result, same) = self.rewrite(joined).map_or((joined, None), |(node, step)| (node, Some(step)));
        let congruence = self.proofs.congruence(joined, commuted, betas);
        let commute = self.proofs.equal(Rule::Commute, commuted, node, Vec::new());
        Some((result, self.proofs.chain([same, congruence, Some(commute)])?))
    }

    /// A normal cost is a constant, a rest without one, or `constant + rest`. The rests keep their order.
    fn gather(&mut self, left: NodeId, right: NodeId) -> Option<NodeId> {
        let program: &Program = &self.proofs.terms;
        let split = |node: NodeId| match program[node].term {
            Term::Cost(_) => (Some(node), None),
            Term::Plus(first, rest) if constant(program, first).is_some() => (Some(first), Some(rest)),
            _ => (None, Some(node)),
        };
        let ((first, left_rest), (second, right_rest)) = (split(left), split(right));
        let paid: Vec<NodeId> = first.into_iter().chain(second).collect();
        let value = |node: &NodeId| constant(program, *node).map(|value| &value.0);
        let total = Nat(paid.iter().filter_map(value).sum());
        if second.is_none() && (first.is_none() || (left_rest.is_none() && !total.0.is_zero())) {
            return None;
        }
        let span = paid.iter().find_map(|node| program[*node].span);
        let rest = left_rest.into_iter().chain(right_rest).reduce(|a, b| self.add(Term::Plus(a, b), None));
        if total.0.is_zero() && rest.is_some() {
            return rest;
        }
        let total = self.add(Term::Cost(total), span);
        Some(rest.map_or(total, |rest| self.add(Term::Plus(total, rest), None)))
    }
}

/// Whether a node has no parts, so that it may be written as often as it is used.
pub(super) fn is_leaf(program: &Program, node: NodeId) -> bool {
    match &program[node].term {
        Term::Literal(literal) => !matches!(literal, Literal::String(_)),
        term => matches!(term, Term::Var(_) | Term::Cost(_) | Term::Param(_) | Term::Nil(_)),
    }
}

/// `M` from `<M.c, M.p>`. Other tuples are left alone, since a potential that was raised has no components.
fn whole_complexity(program: &Program, parts: &[NodeId]) -> Option<NodeId> {
    let [cost, potential] = parts else { return None };
    let (&Term::Project(0, first), &Term::Project(1, second)) =
        (&program[*cost].term, &program[*potential].term)
    else {
        return None;
    };
    let is_same = first == second || (is_leaf(program, first) && program[first].term == program[second].term);
    (is_same && program.potential_of(program[first].ty).is_some()).then_some(first)
}

fn used_whole(program: &Program, root: NodeId) -> FxHashSet<BinderId> {
    let (mut whole, mut pending) = (FxHashSet::default(), vec![root]);
    while let Some(node) = pending.pop() {
        match &program[node].term {
            Term::Project(_, tuple) if is_leaf(program, *tuple) => {}
            Term::Var(binder) => _ = whole.insert(*binder),
            term => term.for_each_child(|child, _| pending.push(child)),
        }
    }
    whole
}

/// The term with a `let` for each function that is applied where it stands, and a proof that it equals `node`.
pub(crate) fn open_redexes(proofs: &mut Proofs, node: NodeId) -> (NodeId, Proof) {
    let (term, span) = (proofs.terms[node].term.clone(), proofs.terms[node].span);
    let parts: Vec<_> =
        children(&term).into_iter().map(|child| deep(|| open_redexes(proofs, child.0))).collect();
    let rebuilt = match parts.iter().any(|part| part.1.is_some()) {
        true => proofs.terms.builder.add_at(with_children(&term, parts.iter().map(|part| part.0)), span),
        false => node,
    };
    let congruence = proofs.congruence(rebuilt, node, parts.iter().map(|part| part.1));
    let Some((binder, body, argument)) = redex(&proofs.terms, rebuilt) else { return (rebuilt, congruence) };
    let named = proofs.terms.builder.add(Term::Let(binder, argument, body));
    let beta = proofs.equal(Rule::BetaLet, named, rebuilt, Vec::new());
    (named, proofs.chain([Some(beta), congruence]))
}
