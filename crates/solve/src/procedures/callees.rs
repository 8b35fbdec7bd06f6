//! What a search knows of the procedures that it calls, and how it asks for other bounds on them.

use std::collections::VecDeque;
use std::ops::Index;
use std::sync::Arc;

use recurra_certify::Statement;
use recurra_recurrence::{Expr, Function};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Solver;
use super::cost::{Reach, Solved};
use crate::Obstacle;
use crate::component::Role;
use crate::limits::LIMITS;
use crate::relate::{Row, Summary};

/// Which bound on a component is wanted. The default is the sharpest on all its inputs.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Want {
    /// For a loop, one that holds only where these forms in its inputs are at least 0, and how fast it may grow.
    pub(super) within: Option<(Vec<Row>, Reach)>,
    /// Whether it is to be one formula without cases.
    pub(super) is_coarse: bool,
}

/// What guides the search for a bound on the callers of a procedure.
pub(crate) struct Facts<'a> {
    summary: Option<Summary<'a>>,
    /// Formulas that bound its results, by their positions.
    sizes: Vec<(usize, Expr)>,
    solved: Arc<Result<Solved<'a>, Obstacle>>,
}

/// The bound on each procedure, or its obstacle. Those of callees are shared with other searches.
#[derive(Default)]
pub(super) struct Bounds<'a>(FxHashMap<&'a str, Arc<Result<Solved<'a>, Obstacle>>>);

impl Facts<'_> {
    /// The facts about a function of which nothing is known.
    pub fn none(obstacle: Obstacle) -> Self {
        Facts { summary: None, sizes: Vec::new(), solved: Arc::new(Err(obstacle)) }
    }
}

impl<'a> Solver<'_, 'a> {
    /// Learns of what the members call, and of what is called by those that may be given a potential.
    pub(super) fn learn_callees(&mut self, members: &'a [Function]) {
        let own: FxHashSet<&str> = members.iter().map(|function| &*function.name).collect();
        let mut opened: VecDeque<&Function> = members.iter().collect();
        let mut further = 0..LIMITS.horizon;
        while let Some(function) = opened.pop_front() {
            for callee in function.callees() {
                if own.contains(callee) || self.solved.get(callee).is_some() {
                    continue;
                }
                self.learn(callee, |_| true);
                let lends = self.summaries.get(callee).filter(|summary| !summary.loose.is_empty());
                opened.extend(lends.filter(|_| further.next().is_some()).map(|it| it.frame.function));
            }
        }
    }

    /// Takes over the facts about a function, and assumes its claims in some roles.
    pub(super) fn learn(&mut self, name: &'a str, is_taken: fn(Role) -> bool) {
        let known = self.callees.of(name, &Want::default());
        let Facts { summary, sizes, solved } = &known.facts[name];
        let cases = summary.as_ref().and_then(|summary| summary.cases.as_ref());
        for proven in known.outcome.assumed(name).filter(|proven| is_taken(proven.role)) {
            let id = self.prover.assume(proven.claim.clone());
            if matches!(&proven.claim.statement, Statement::Relation(relation) if Some(relation) == cases) {
                self.case_claims.insert(name, id);
            }
        }
        self.summaries.extend(summary.clone().map(|summary| (name, summary)));
        self.sizes.extend(sizes.iter().map(|(result, formula)| ((name, *result), formula.clone())));
        self.solved.0.extend(is_taken(Role::Bound).then(|| (name, solved.clone())));
    }

    /// Asks for a bound on a callee, and assumes it in the place of the present one. None if it gives nothing new.
    pub(super) fn ask(&mut self, callee: &'a str, want: Want) -> Option<()> {
        let known = self.callees.of(callee, &want);
        if want != Want::default() && !self.asked.iter().any(|other| Arc::ptr_eq(other, &known)) {
            // It counts as this search's own, whether or not another has asked before.
            self.prover.include(&known.outcome);
            self.asked.push(known.clone());
        }
        let solved = &known.facts[callee].solved;
        let is_new = match (&**solved, &self.solved[callee]) {
            (Ok(new), Ok(old)) => new.version.bound != old.version.bound,
            (Ok(_), Err(_)) => true,
            (Err(_), _) => want == Want::default(),
        };
        is_new.then_some(())?;
        for id in self.prover.claims_of(callee) {
            self.prover.set_in_use(id, !matches!(self.prover.claim(id).statement, Statement::Bound { .. }));
        }
        for proven in known.outcome.assumed(callee).filter(|proven| proven.role == Role::Bound) {
            self.prover.assume(proven.claim.clone());
        }
        self.solved.0.insert(callee, solved.clone());
        self.wants.insert(callee, want);
        Some(())
    }

    /// Which bound on a callee is assumed at present.
    pub(super) fn want(&self, callee: &str) -> Want {
        self.wants.get(callee).cloned().unwrap_or_default()
    }

    /// What has been found about a member, for its callers.
    pub(super) fn facts(&mut self, name: &'a str) -> Facts<'a> {
        let sizes = self.sizes.range((name, 0)..(name, usize::MAX));
        Facts {
            sizes: sizes.map(|((_, result), formula)| (*result, formula.clone())).collect(),
            summary: self.summaries.remove(name),
            solved: self.solved.0[name].clone(),
        }
    }
}

impl<'a> Bounds<'a> {
    pub fn get(&self, name: &str) -> Option<&Result<Solved<'a>, Obstacle>> {
        self.0.get(name).map(|solved| &**solved)
    }

    pub fn insert(&mut self, name: &'a str, solved: Result<Solved<'a>, Obstacle>) {
        self.0.insert(name, Arc::new(solved));
    }

    /// Takes out the bound on a member, which no other search has yet.
    pub fn remove(&mut self, name: &str) -> Option<Result<Solved<'a>, Obstacle>> {
        Arc::into_inner(self.0.remove(name)?)
    }
}

impl<'a, Name: AsRef<str>> Index<Name> for Bounds<'a> {
    type Output = Result<Solved<'a>, Obstacle>;

    fn index(&self, name: Name) -> &Self::Output {
        &self.0[name.as_ref()]
    }
}
