//! A search for derivations. It brings both terms to a normal form and then compares them part by part.

use recurra_ir::{Literal, Nat, Prim, deep};
use rustc_hash::FxHashMap;

use super::axioms::{axiom, branches, constant, summands};
use super::check::monotone;
use super::copy::{MAX_WRITTEN, copy, written_size};
use super::proofs::{Proof, Proofs};
use super::terms::{children, form, is_infinity, with_children};
use super::{Derivation, Relation, Rule};
use crate::simplify::{MAX_ROUNDS, Normaliser, open_redexes};
use crate::{NodeId, Program, Term, Type};

/// The goals that one search may try.
const MAX_GOALS: usize = 20_000;
/// The most summands of a sum that is compared with another.
const MAX_SUMMANDS: usize = 64;
/// How many inductions may be under way at once.
const MAX_INDUCTIONS: usize = 2;

/// Looks for a derivation of `left <= right`, for two terms of a valid program. Free variables, those that name
/// definitions too, stand for any value. `None` does not mean that the judgement is false.
///
/// The derivation has been checked. Its one conclusion is about the same two nodes.
pub fn derive(program: &Program, left: NodeId, right: NodeId) -> Option<Derivation> {
    if program.nodes.get(left.index())?.ty != program.nodes.get(right.index())?.ty {
        return None;
    }
    let mut search =
        Search { proofs: Proofs::new(program.clone()), hypotheses: Vec::new(), goals: MAX_GOALS };
    let conclusion = search.by_axiom(left, right).or_else(|| search.by_normal_forms(left, right))?;
    let Proofs { terms, steps } = search.proofs;
    let derivation = Derivation { terms: terms.builder.finish(), steps, conclusions: vec![conclusion] };
    derivation.check().is_ok().then_some(derivation)
}

struct Search {
    proofs: Proofs,
    /// The positions of the hypotheses that may be used.
    hypotheses: Vec<usize>,
    goals: usize,
}

/// A way to show that one term is below another. It gives the position of the step that says so.
type Tactic = fn(&mut Search, NodeId, NodeId) -> Option<usize>;

const TACTICS: [Tactic; 8] = [
    Search::by_axiom,
    Search::by_hypothesis,
    Search::by_parts,
    Search::by_sum,
    Search::by_eta,
    Search::by_branch,
    Search::by_operand,
    Search::by_induction,
];

impl Search {
    fn below(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        self.goals = self.goals.checked_sub(1).filter(|_| self.proofs.terms.spend(1).is_ok())?;
        let steps = self.proofs.steps.len();
        TACTICS.iter().find_map(|tactic| {
            let found = deep(|| tactic(self, left, right));
            self.proofs.steps.truncate(if found.is_some() { usize::MAX } else { steps });
            found
        })
    }

    fn term(&self, node: NodeId) -> Term {
        self.proofs.terms[node].term.clone()
    }

    fn make(&mut self, term: Term) -> Option<NodeId> {
        self.proofs.terms.make(term).ok()
    }

    fn same(&mut self, left: NodeId, right: NodeId) -> bool {
        self.proofs.terms.same(left, right) == Ok(true)
    }

    fn by_normal_forms(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        let ((left, to_left), (right, to_right)) = (self.normal_form(left), self.normal_form(right));
        let (from_left, middle) = (self.proofs.flip(to_left), self.below(left, right)?);
        self.proofs.chain([from_left, Some(middle), to_right])
    }

    /// A term without lets and, within reason, without redexes; and a proof that it equals `node`.
    fn normal_form(&mut self, mut node: NodeId) -> (NodeId, Proof) {
        let mut proof = None;
        for _ in 0..MAX_ROUNDS {
            let size = written_size(&self.proofs.terms, node);
            if self.proofs.terms.spend(size.unwrap_or(MAX_WRITTEN)).is_err() || size.is_none() {
                break;
            }
            let written = copy(&mut self.proofs.terms.builder, None, node, &mut FxHashMap::default());
            let renamed = Some(self.proofs.equal(Rule::Refl, written, node, Vec::new()));
            let (opened, to_written) = open_redexes(&mut self.proofs, written);
            let normal = Normaliser::run(&mut self.proofs, opened);
            (node, proof) = (normal.node, self.proofs.chain([normal.proof, to_written, renamed, proof]));
            if !normal.has_redex {
                break;
            }
        }
        (node, proof)
    }

    /// One rule without premises; or that anything is below infinity, in an eliminative context too.
    fn by_axiom(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        let rules = [
            Rule::Refl,
            Rule::Zero,
            Rule::Assoc,
            Rule::BetaArrow,
            Rule::BetaProduct,
            Rule::IfZero,
            Rule::IfPositive,
            Rule::Numerals,
            Rule::Mod,
            Rule::PlusOne,
            Rule::Unit,
            Rule::Least,
        ];
        let terms = &mut self.proofs.terms;
        if let Some(rule) =
            rules.into_iter().find(|rule| axiom(terms, rule, left, Relation::Below, right).is_ok())
        {
            return Some(self.proofs.below(rule, left, right, Vec::new()));
        }
        let (context, hole) = terms.eliminative(right).ok().filter(|(_, hole)| is_infinity(terms, *hole))?;
        let ty = terms[left].ty;
        let (unused, infinity) = (terms.builder.binder("", ty), terms.builder.infinity(ty));
        let fix = self.make(Term::Fix(unused, left))?;
        let top = if context.is_empty() { hole } else { infinity };
        let rat = self.proofs.below(Rule::Rat { fix, unfoldings: 0 }, left, top, Vec::new());
        let efix = (top != right).then(|| self.proofs.below(Rule::Efix, top, right, Vec::new()));
        self.proofs.chain([Some(rat), efix])
    }

    fn by_hypothesis(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        self.hypotheses.clone().into_iter().find_map(|hypothesis| {
            let (low, high) = (self.proofs.steps[hypothesis].left, self.proofs.steps[hypothesis].right);
            self.same(high, right).then_some(())?;
            let to_low = if self.same(left, low) { None } else { Some(self.below(left, low)?) };
            self.proofs.chain([to_low, Some(hypothesis)])
        })
    }

    /// Two terms of one form: each child may grow in a monotone position, and must stay equal elsewhere.
    fn by_parts(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        let renamed = self.with_binder_of(left, right)?;
        let (term, target) = (self.term(left), self.term(renamed));
        (form(&term) == form(&target)).then_some(())?;
        let mut parts: Vec<NodeId> = children(&term).into_iter().map(|child| child.0).collect();
        let (mut current, mut steps) = (left, Vec::new());
        for (position, (goal, _)) in children(&target).into_iter().enumerate() {
            let part = std::mem::replace(&mut parts[position], goal);
            if self.same(part, goal) {
                parts[position] = part;
                continue;
            }
            let (up, next) = (self.below(part, goal)?, self.make(with_children(&term, parts.clone()))?);
            steps.push(if monotone(&term, position).is_ok() {
                Some(self.proofs.below(Rule::Ctx { path: vec![position] }, current, next, vec![up]))
            } else {
                let down = self.below(goal, part)?;
                let equal = self.proofs.equal(Rule::Antisymmetry, part, goal, vec![up, down]);
                self.proofs.congruence(current, next, [Some(equal)])
            });
            current = next;
        }
        self.proofs.chain(steps)
    }

    /// `node`, binding the variable that `model` binds if both are functions or both fixed points.
    fn with_binder_of(&mut self, model: NodeId, node: NodeId) -> Option<NodeId> {
        let ((Term::Lambda(new, _), Term::Lambda(old, body)) | (Term::Fix(new, _), Term::Fix(old, body))) =
            (self.term(model), self.term(node))
        else {
            return Some(node);
        };
        let variable = self.make(Term::Var(new))?;
        let body = self.proofs.terms.substitute(body, old, variable).ok()?;
        self.make(with_children(&self.term(model), [body])).filter(|renamed| self.same(*renamed, node))
    }

    /// Each summand on the left is below one of its own on the right, and 0 is below what is left over there.
    fn by_sum(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        summands(&self.proofs.terms, right).map(drop).or(constant(&self.proofs.terms, right).map(drop))?;
        let ((mut own, smalls), (mut spare, mut larges)) = (self.flatten(left)?, self.flatten(right)?);
        let shared = own.clone().min(spare.clone());
        (own.0, spare.0) = (own.0 - &shared.0, spare.0 - &shared.0);
        let is_cost = self.proofs.terms[self.proofs.terms[left].ty] == Type::Cost;
        let number =
            |value: Nat| if is_cost { Term::Cost(value) } else { Term::Literal(Literal::Nat(value)) };
        let plus = |a: NodeId, b: NodeId| {
            if is_cost { Term::Plus(a, b) } else { Term::Prim(Prim::NatAdd, vec![a, b]) }
        };
        let (zero, start) = (self.make(number(Nat::default()))?, self.make(number(shared))?);
        let excess = if own.0.is_zero() { None } else { Some(self.make(number(own))?) };
        larges.extend(if spare.0.is_zero() { None } else { Some(self.make(number(spare))?) });
        let mut pairs = Vec::new();
        for small in smalls.into_iter().chain(excess) {
            let mut candidates =
                larges.iter().enumerate().filter(|(_, large)| (small, **large) != (left, right));
            let (index, step) = candidates.find_map(|(index, large)| {
                let is_constant = constant(&self.proofs.terms, *large).is_some();
                Some((
                    index,
                    if is_constant { self.by_axiom(small, *large) } else { self.below(small, *large) }?,
                ))
            })?;
            pairs.push((small, larges.remove(index), step));
        }
        pairs.extend(
            larges.into_iter().map(|it| (zero, it, self.proofs.below(Rule::Least, zero, it, Vec::new()))),
        );
        let (mut low, mut high, mut proof) = (start, start, None);
        for (small, large, step) in pairs {
            let [from, over, to] =
                [(low, small), (high, small), (high, large)].map(|(a, b)| self.make(plus(a, b)));
            let (from, over, to) = (from?, over?, to?);
            let first = proof.map(|it| self.proofs.below(Rule::Ctx { path: vec![0] }, from, over, vec![it]));
            let second = self.proofs.below(Rule::Ctx { path: vec![1] }, over, to, vec![step]);
            (low, high, proof) = (from, to, self.proofs.chain([first, Some(second)]));
        }
        let [before, after] =
            [(left, low), (high, right)].map(|(a, b)| self.proofs.equal(Rule::Sum, a, b, Vec::new()));
        self.proofs.chain([Some(before), proof, Some(after)])
    }

    /// The constant of a sum, and its other summands.
    fn flatten(&self, sum: NodeId) -> Option<(Nat, Vec<NodeId>)> {
        let (mut total, mut others, mut pending) = (Nat::default(), Vec::new(), vec![sum]);
        for _ in 0..2 * MAX_SUMMANDS {
            let Some(node) = pending.pop() else { return Some((total, others)) };
            match (summands(&self.proofs.terms, node), constant(&self.proofs.terms, node)) {
                (Some([first, second]), _) => pending.extend([second, first]),
                (_, Some(value)) => total.0 += &value.0,
                _ => others.push(node),
            }
        }
        None
    }

    /// Where just one side is a tuple or a function, the other is expanded to match it.
    fn by_eta(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        let is_built =
            |node: NodeId| matches!(self.proofs.terms[node].term, Term::Tuple(_) | Term::Lambda(..));
        let (plain, built) = match (is_built(left), is_built(right)) {
            (false, true) => (left, right),
            (true, false) => (right, left),
            _ => return None,
        };
        let (rule, expanded) = match self.term(built) {
            Term::Lambda(binder, _) => {
                let argument = self.make(Term::Var(binder))?;
                (Rule::EtaArrow, Term::Lambda(binder, self.make(Term::Apply(plain, argument))?))
            }
            tuple => {
                let parts = (0..children(&tuple).len()).map(|index| self.make(Term::Project(index, plain)));
                (Rule::EtaProduct, Term::Tuple(parts.collect::<Option<_>>()?))
            }
        };
        let expanded = self.make(expanded)?;
        let eta = Some(self.proofs.equal(rule, plain, expanded, Vec::new()));
        let steps = if plain == left {
            [eta, Some(self.below(expanded, right)?)]
        } else {
            [Some(self.below(left, expanded)?), self.proofs.flip(eta)]
        };
        self.proofs.chain(steps)
    }

    /// A conditional is above its first branch, and above its second if it tests a positive numeral.
    fn by_branch(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        let Term::IfZero(test, first, second) = self.term(right) else { return None };
        if branches(&self.proofs.terms, right).is_some_and(|(is_zero, ..)| !is_zero)
            && let Some(step) = self.below(left, second)
        {
            let positive = self.proofs.below(Rule::IfPositive, second, right, Vec::new());
            return self.proofs.chain([Some(step), Some(positive)]);
        }
        let (step, zero) = (self.below(left, first)?, self.proofs.terms.builder.nat(0));
        let at_zero = self.make(Term::IfZero(zero, first, second))?;
        let chosen = self.proofs.below(Rule::IfZero, first, at_zero, Vec::new());
        let least = self.proofs.below(Rule::Least, zero, test, Vec::new());
        let grown = self.proofs.below(Rule::Ctx { path: vec![0] }, at_zero, right, vec![least]);
        self.proofs.chain([step, chosen, grown].map(Some))
    }

    /// `M <= N - #1` if `M + 1 <= N`.
    fn by_operand(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        let Term::SubtractBy(operand, amount) = self.term(right) else { return None };
        let one = amount.0.is_one().then(|| self.proofs.terms.builder.nat(1))?;
        let successor = self.make(Term::Prim(Prim::NatAdd, vec![left, one]))?;
        let (step, back) = (self.below(successor, operand)?, self.make(Term::SubtractBy(successor, amount))?);
        let plus_one = self.proofs.below(Rule::PlusOne, left, back, Vec::new());
        let grown = self.proofs.below(Rule::Ctx { path: vec![0] }, back, right, vec![step]);
        self.proofs.chain([Some(plus_one), Some(grown)])
    }

    fn by_induction(&mut self, left: NodeId, right: NodeId) -> Option<usize> {
        let terms = &mut self.proofs.terms;
        let (context, fix) =
            terms.eliminative(right).ok().filter(|_| self.hypotheses.len() < MAX_INDUCTIONS)?;
        let Term::Fix(binder, body) = terms[fix].term else { return None };
        let ty = terms[fix].ty;
        let approximant = terms.builder.binder("z", ty);
        let (first, any) = (terms.infinity(binder).ok()?, terms.builder.var(approximant));
        let next = terms.substitute(body, binder, any).ok()?;
        let [first, any, next] = [first, any, next].map(|hole| terms.plug(&context, hole).ok());
        let (base, next) = (self.by_axiom(left, first?)?, next?);
        let hypothesis = self.proofs.below(Rule::Hypothesis, left, any?, Vec::new());
        self.hypotheses.push(hypothesis);
        let step = self.by_normal_forms(left, next);
        self.hypotheses.pop();
        Some(self.proofs.below(Rule::Cpind { approximant }, left, right, vec![base, hypothesis, step?]))
    }
}
