//! The cases of a template's obligations, which are split only as far as the values of its unknowns call for.
//!
//! A template that is too weak fails on its first few leaves, and the others are never made. A goal with room to
//! spare holds before its case is split by disjunctions that have no bearing on it.

use recurra_certify::kernel::{Need, Table};

use super::Failure;
use super::branch::Branch;
use super::budget::Budget;
use super::leaf::Leaf;
use super::master::Cut;
use super::search::Search;

/// Cases that together cover the obligations of some claims.
#[derive(Default)]
pub(super) struct Cases {
    /// The table of each claim.
    pub tables: Vec<Table>,
    cases: Vec<Case>,
}

struct Case {
    /// The obligation that it is part of.
    place: Failure,
    stage: Stage,
}

enum Stage {
    /// Nothing has been concluded from the branch yet.
    Fresh(Branch),
    /// The branch has disjunctions left. They stay whole for as long as the values suit the leaf.
    Open(Branch, Option<Leaf>),
    /// It cannot be split further.
    Last(Leaf),
    /// It holds whatever the values are.
    Closed,
    /// No values can be shown to suit it.
    Stuck,
}

impl Cases {
    pub fn len(&self) -> usize {
        self.cases.len()
    }

    /// Adds a branch in which the goal of an obligation fails.
    pub fn push(&mut self, branch: Branch, place: Failure) {
        self.cases.push(Case { place, stage: Stage::Fresh(branch) });
    }

    /// The obligation that a case is part of.
    pub fn place(&self, at: usize) -> Failure {
        self.cases.get(at).map(|case| case.place.clone()).unwrap_or_default()
    }

    /// A constraint that all solutions meet and these values break, if they break one in this case. That may
    /// split it, and leave all but one part at the end. An error if no values can suit it, or the work runs out.
    pub fn cut(&mut self, at: usize, values: &[f64], budget: &Budget) -> Result<Option<Cut>, ()> {
        loop {
            match &mut self.cases[at].stage {
                Stage::Last(leaf) => return leaf.cut(values, budget),
                Stage::Open(_, Some(leaf)) => {
                    if leaf.cut(values, budget)?.is_none() {
                        return Ok(None);
                    }
                }
                Stage::Closed => return Ok(None),
                Stage::Stuck => return Err(()),
                Stage::Fresh(_) | Stage::Open(_, None) => {}
            }
            self.cases[at].stage = self.advance(at, budget).unwrap_or(Stage::Stuck);
        }
    }

    /// The next stage of a case.
    fn advance(&mut self, at: usize, budget: &Budget) -> Option<Stage> {
        let (place, stage) = (self.place(at), std::mem::replace(&mut self.cases[at].stage, Stage::Stuck));
        let (table, need) = (&mut self.tables[place.claim], place.need.unwrap_or(Need::Claim));
        let before = table.work_left();
        let mut search = Search { table, budget, is_fit: true };
        let next = match stage {
            Stage::Fresh(mut branch) => {
                search.saturate(&mut branch)?;
                if branch.is_absurd() || (branch.pending.is_empty() && search.conclude(&mut branch)) {
                    Stage::Closed
                } else if branch.pending.is_empty() {
                    Stage::Last(Leaf::new(&mut branch, need, search.table, budget)?)
                } else {
                    let may_hold = !search.prefer_goal(&mut branch) && branch.templated_denial().is_some();
                    let leaf = may_hold.then(|| Leaf::new(&mut branch, need, search.table, budget)).flatten();
                    Stage::Open(branch, leaf)
                }
            }
            Stage::Open(branch, _) => {
                for part in 1..search.table.node(branch.pending[0].0).formulas().len() {
                    let stage = Stage::Fresh(search.case(&branch, part).0);
                    self.cases.push(Case { place: place.clone(), stage });
                }
                Stage::Fresh(search.case(&branch, 0).0)
            }
            settled => settled,
        };
        budget.spend(Budget::EXACT * (before - table.work_left()) as usize);
        table.fault().is_none().then_some(next)
    }
}
