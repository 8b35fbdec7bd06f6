//! The checker, and the rules that have premises.

use std::collections::BTreeSet;

use recurra_ir::{Document, Prim};

use super::axioms::{axiom, is_arithmetic, need};
use super::terms::{Checked, Terms, children, form};
use super::{Derivation, Refusal, Relation, Rule, RuleSet, Step};
use crate::{BinderId, NodeId, Term};

impl Derivation {
    /// Checks the types of the terms and every step. Gives the sets of rules that were used.
    pub fn check(&self) -> Result<Vec<RuleSet>, Refusal> {
        self.checked().map(|(sets, _)| sets)
    }

    /// As [`Derivation::check`], and gives the table of terms too.
    pub(crate) fn checked(&self) -> Result<(Vec<RuleSet>, Terms), Refusal> {
        self.terms.validate().map_err(|error| Refusal::at(error.place, error.message))?;
        let terms = Terms::new(self.terms.clone());
        let mut checker = Checker { terms, steps: &self.steps, open: Vec::new(), sets: BTreeSet::new() };
        for (position, step) in self.steps.iter().enumerate() {
            let open = checker.step(step, self.terms.nodes.len());
            checker.open.push(open.map_err(|reason| Refusal::of_step(position, step, reason))?);
        }
        for &position in &self.conclusions {
            let Some(open) = checker.open.get(position) else {
                return Err(Refusal::at("conclusions", format!("there is no step {position}")));
            };
            if let Some(hypothesis) = open.first() {
                let reason = format!("it is a conclusion, but rests on the hypothesis of step {hypothesis}");
                return Err(Refusal::of_step(position, &self.steps[position], reason));
            }
        }
        Ok((checker.sets.into_iter().collect(), checker.terms))
    }
}

/// The positions of the hypotheses that a step rests on.
type Hypotheses = BTreeSet<usize>;

struct Checker<'a> {
    terms: Terms,
    steps: &'a [Step],
    /// One entry for each step that has been checked.
    open: Vec<Hypotheses>,
    sets: BTreeSet<RuleSet>,
}

impl<'a> Checker<'a> {
    fn step(&mut self, step: &Step, nodes: usize) -> Checked<Hypotheses> {
        need(step.left.index() < nodes && step.right.index() < nodes, "a side is not a node of the table")?;
        let [left, right] = [step.left, step.right].map(|side| self.terms[side].ty);
        if left != right {
            let [left, right] = [left, right].map(|ty| self.terms.show_type(ty));
            return Err(format!("the left side has type {left}, and the right side {right}"));
        }
        let (mut open, mut premises) = (Hypotheses::new(), Vec::new());
        for &premise in &step.premises {
            let rests_on =
                self.open.get(premise).ok_or_else(|| format!("premise {premise} is not an earlier step"))?;
            self.terms.spend(rests_on.len())?;
            open.extend(rests_on);
            premises.push(&self.steps[premise]);
        }
        let is_equality = step.relation == Relation::Equal;
        let has_equalities = premises.iter().all(|premise| premise.relation == Relation::Equal);
        let set = match (&step.rule, &premises[..]) {
            (Rule::Ctx { .. } | Rule::Cpind { .. } | Rule::Hypothesis, _) if is_equality => {
                return Err("the rule gives no equality".to_owned());
            }
            (Rule::Symmetry | Rule::Congruence, _) if !has_equalities => {
                return Err("its premises must be equalities".to_owned());
            }
            (Rule::Trans, [_, ..]) => {
                need(has_equalities || !is_equality, "an equality needs premises that are equalities")?;
                self.trans(step, &premises)?
            }
            (Rule::Ctx { path }, [premise]) => self.ctx(step, path, premise, &open)?,
            (Rule::Cpind { approximant }, [base, hypothesis, induction]) => {
                if !self.open[step.premises[0]].contains(&step.premises[1]) {
                    open.remove(&step.premises[1]);
                }
                self.cpind(step, *approximant, [base, hypothesis, induction], &open)?
            }
            (Rule::Hypothesis, []) => return Ok(Hypotheses::from([self.open.len()])),
            (Rule::Symmetry, [premise]) => {
                self.proves(premise, step.right, step.left).map(|()| RuleSet::Congruence)?
            }
            (Rule::Antisymmetry, [forth, back]) => {
                self.proves(forth, step.left, step.right)?;
                self.proves(back, step.right, step.left).map(|()| RuleSet::Congruence)?
            }
            (Rule::Congruence, _) => self.congruence(step, &premises, &open)?,
            (rule, []) => axiom(&mut self.terms, rule, step.left, step.relation, step.right)?,
            _ => return Err(format!("the rule does not take {} premises", premises.len())),
        };
        self.sets.insert(set);
        Ok(open)
    }

    fn proves(&mut self, premise: &Step, left: NodeId, right: NodeId) -> Checked<()> {
        let fits = self.terms.same(premise.left, left)? && self.terms.same(premise.right, right)?;
        need(fits, "a premise is not about the terms that the rule needs")
    }

    fn trans(&mut self, step: &Step, premises: &[&Step]) -> Checked<RuleSet> {
        let ends = [step.left].into_iter().chain(premises.iter().map(|premise| premise.right));
        let starts = premises.iter().map(|premise| premise.left).chain([step.right]);
        for (end, start) in ends.zip(starts) {
            need(self.terms.same(end, start)?, "the premises do not lead from the left side to the right")?;
        }
        Ok(RuleSet::Paper)
    }

    fn ctx(&mut self, step: &Step, path: &[usize], premise: &Step, open: &Hypotheses) -> Checked<RuleSet> {
        let (mut left, mut right) = (step.left, step.right);
        for &position in path {
            let pairs = self.paired_children(left, right)?;
            let (pair, binders) = pairs.get(position).ok_or("the path leads out of the terms")?;
            self.sets.insert(monotone(&self.terms[left].term, position)?);
            self.stays_outside(binders, open)?;
            for (_, (other, _)) in pairs.iter().enumerate().filter(|(at, _)| *at != position) {
                need(self.terms.same(other[0], other[1])?, "the two sides differ outside the hole")?;
            }
            [left, right] = *pair;
        }
        self.proves(premise, left, right).map(|()| RuleSet::Paper)
    }

    fn congruence(&mut self, step: &Step, premises: &[&Step], open: &Hypotheses) -> Checked<RuleSet> {
        let mut premises = premises.iter().peekable();
        for ([left, right], binders) in self.paired_children(step.left, step.right)? {
            match premises.peek() {
                Some(premise)
                    if self.terms.first(premise.left) == self.terms.first(left)
                        && self.terms.first(premise.right) == self.terms.first(right) =>
                {
                    self.stays_outside(&binders, open)?;
                    premises.next();
                }
                _ => need(
                    self.terms.same(left, right)?,
                    "two children differ, and the next premise is not about them",
                )?,
            }
        }
        need(premises.next().is_none(), "a premise is not about two children").map(|()| RuleSet::Congruence)
    }

    /// The paper asks for `M <= E[fix_n]` at every `n`. The base is the case 0, and the step goes from any
    /// approximant to the next, so it must know nothing else of the variable that stands for it.
    fn cpind(
        &mut self,
        step: &Step,
        z: BinderId,
        premises: [&Step; 3],
        open: &Hypotheses,
    ) -> Checked<RuleSet> {
        let (context, fix) = self.terms.eliminative(step.right)?;
        let Term::Fix(binder, body) = self.terms[fix].term else {
            return Err("the right side is not a fixed point in an eliminative context".to_owned());
        };
        let fits = self.terms.binders.get(z.index()).is_some_and(|z| z.ty == self.terms[binder].ty);
        need(fits, "the approximant is not a variable of the fixed point's type")?;
        need(premises[1].rule == Rule::Hypothesis, "the second premise is not a hypothesis")?;
        let others = open.iter().map(|position| &self.steps[*position]);
        for side in others.chain([step]).flat_map(|step| [step.left, step.right]) {
            if self.terms.is_free(z, side)? {
                let name = self.terms.name(z);
                return Err(format!(
                    "the approximant {name} is free in the conclusion or in an open hypothesis"
                ));
            }
        }
        let (first, any) = (self.terms.infinity(binder)?, self.terms.make(Term::Var(z))?);
        let next = self.terms.substitute(body, binder, any)?;
        for (premise, approximant) in premises.into_iter().zip([first, any, next]) {
            let right = self.terms.plug(&context, approximant)?;
            self.proves(premise, step.left, right)?;
        }
        let subtracts = context.iter().any(|node| matches!(self.terms[*node].term, Term::SubtractBy(..)));
        self.sets.extend(subtracts.then_some(RuleSet::Lists));
        Ok(RuleSet::Paper)
    }

    /// The children of two terms of one form, with the variables that are bound in them.
    fn paired_children(&mut self, left: NodeId, right: NodeId) -> Checked<Vec<([NodeId; 2], Vec<BinderId>)>> {
        let [left, right] = [left, right].map(|node| &self.terms[node].term);
        need(form(left) == form(right), "the two sides differ in form, or in the variable that they bind")?;
        let pairs = children(left).into_iter().zip(children(right));
        let pairs: Vec<_> = pairs.map(|(left, right)| ([left.0, right.0], left.1)).collect();
        self.terms.spend(pairs.iter().map(|(_, binders)| 1 + binders.len()).sum()).map(|()| pairs)
    }

    /// A hypothesis is about one value of each of its variables, so no binder may capture one.
    fn stays_outside(&mut self, binders: &[BinderId], open: &Hypotheses) -> Checked<()> {
        for (&binder, &position) in binders.iter().flat_map(|binder| open.iter().map(move |at| (binder, at)))
        {
            let hypothesis: &'a Step = &self.steps[position];
            self.terms.spend(1)?;
            if self.terms.is_free(binder, hypothesis.left)? || self.terms.is_free(binder, hypothesis.right)? {
                let name = self.terms.name(binder);
                return Err(format!(
                    "the variable {name} of the hypothesis of step {position} would be captured"
                ));
            }
        }
        Ok(())
    }
}

/// The set by which a child of a term is a monotone position.
pub(super) fn monotone(term: &Term, position: usize) -> Checked<RuleSet> {
    let place = match (term, position) {
        (Term::Plus(..) | Term::Lambda(..) | Term::Tuple(_) | Term::Project(..), _)
        | (Term::Apply(..) | Term::IfZero(..) | Term::SubtractBy(..) | Term::DivideBy(..), 0)
        | (Term::Prim(Prim::NatAdd | Prim::NatMul, _), _) => return Ok(RuleSet::Paper),
        (Term::Prim(prim, _), 0) if is_arithmetic(*prim) => return Ok(RuleSet::Paper),
        (Term::Let(..), 1) => return Ok(RuleSet::Let),
        (Term::CostOf(_), _) => return Ok(RuleSet::Arithmetic),
        (Term::Apply(..), _) => "in an argument".to_owned(),
        (Term::IfZero(..), _) => "in a branch".to_owned(),
        (Term::Prim(prim, _), _) if is_arithmetic(*prim) => format!("to the right of `{}`", prim.symbol()),
        (Term::Fix(..) | Term::LetRec(..), _) => "under a fixed point".to_owned(),
        (Term::Let(..), _) => "in what a `let` names".to_owned(),
        _ => "in a form that the paper's model lacks".to_owned(),
    };
    Err(format!("the context is not monotone: its hole is {place}"))
}
