//! Writing derivations. Nothing here is trusted: the checker has the last word.

use super::terms::Terms;
use super::{Relation, Rule, Step};
use crate::{NodeId, Program};

/// The step that relates two terms; `None` if they are written alike and need none.
pub(crate) type Proof = Option<usize>;

/// A derivation under construction.
pub(crate) struct Proofs {
    pub terms: Terms,
    pub steps: Vec<Step>,
}

impl Proofs {
    pub fn new(program: Program) -> Proofs {
        Proofs { terms: Terms::new(program), steps: Vec::new() }
    }

    pub fn equal(&mut self, rule: Rule, left: NodeId, right: NodeId, premises: Vec<usize>) -> usize {
        self.steps.push(Step { rule, left, relation: Relation::Equal, right, premises });
        self.steps.len() - 1
    }

    pub fn below(&mut self, rule: Rule, left: NodeId, right: NodeId, premises: Vec<usize>) -> usize {
        self.steps.push(Step { rule, left, relation: Relation::Below, right, premises });
        self.steps.len() - 1
    }

    /// Joins proofs, each of which starts where the last ended.
    pub fn chain(&mut self, proofs: impl IntoIterator<Item = Proof>) -> Proof {
        let premises: Vec<usize> = proofs.into_iter().flatten().collect();
        let [first, .., last] = premises[..] else { return premises.first().copied() };
        let is_equality = premises.iter().all(|premise| self.steps[*premise].relation == Relation::Equal);
        let add = if is_equality { Proofs::equal } else { Proofs::below };
        Some(add(self, Rule::Trans, self.steps[first].left, self.steps[last].right, premises))
    }

    /// Turns an equality round.
    pub fn flip(&mut self, proof: Proof) -> Proof {
        proof
            .map(|step| self.equal(Rule::Symmetry, self.steps[step].right, self.steps[step].left, vec![step]))
    }

    /// The equality of two terms of one form, from those of their children.
    pub fn congruence(
        &mut self,
        left: NodeId,
        right: NodeId,
        children: impl IntoIterator<Item = Proof>,
    ) -> Proof {
        let premises: Vec<usize> = children.into_iter().flatten().collect();
        (!premises.is_empty()).then(|| self.equal(Rule::Congruence, left, right, premises))
    }
}
