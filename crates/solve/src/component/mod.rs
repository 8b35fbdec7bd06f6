//! The solving of one component of the call graph, and of a system as so many components.

mod assemble;
mod canonical;
mod names;
mod schedule;
#[cfg(test)]
mod tests;

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use recurra_certify::kernel::Context;
use recurra_certify::{Claim, Proof};
use recurra_recurrence::{Definition, Function, Variable};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

pub(crate) use assemble::{Assembly, assemble};
pub(crate) use canonical::{Canonical, Component};
pub(crate) use names::{Names, Place};
pub(crate) use schedule::outcomes;

use crate::obstacle::{Cause, Kind};
use crate::procedures::{self, Facts, Want};
use crate::prover::Prover;
use crate::relate::Constants;
use crate::{Attempt, Obstacle, Options, equations};

/// Solves one component. The result depends only on its key, on `want` and on the work allowed.
fn solve_component<'a>(component: &'a Component, callees: &Knowledge<'a>, want: &Want) -> Known<'a> {
    let members = callees.members(component);
    match members[0].definition {
        Definition::Procedure(_) => procedures::solve(component, callees, want),
        Definition::Equations(_) => {
            Known { outcome: equations::solve(component, callees), facts: FxHashMap::default() }
        }
        _ => {
            let obstacle = Obstacle::new(Kind::Unknown(String::new()), &members[0].name, None);
            let facts = [(&*members[0].name, Facts::none(obstacle.clone()))].into_iter().collect();
            Known { outcome: Outcome { cause: Some(obstacle.into()), ..Outcome::default() }, facts }
        }
    }
}

/// What the search of a component comes to. It is all that a certificate and a cache need.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Outcome {
    /// Claims about the members, and any new ones about callees that their proofs need.
    pub proved: Vec<Proven>,
    /// Why the members have no bound, if they have none.
    pub cause: Option<Cause>,
    pub attempts: Vec<Attempt>,
    pub work: u64,
}

/// A claim with its proof.
#[derive(Serialize, Deserialize)]
pub(crate) struct Proven {
    pub claim: Claim,
    pub proof: Proof,
    pub role: Role,
}

/// What a claim is for.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Role {
    /// It is the bound on a member, which callers assume.
    Bound,
    /// It says something else of a member that callers assume, and that is shown if it is a relation.
    Assumed,
    /// It only serves to prove others.
    Support,
}

/// What a caller's search knows of a component: its outcome, and what guides the search about each procedure.
pub(crate) struct Known<'a> {
    pub outcome: Outcome,
    pub facts: FxHashMap<&'a str, Facts<'a>>,
}

/// The answer to one query, which the first thread to need it finds.
type Memo<'a> = Arc<OnceLock<Arc<Known<'a>>>>;

/// [`solve_component`] on a canonical system, with each answer remembered.
pub(crate) struct Knowledge<'a> {
    pub canonical: &'a Canonical,
    pub options: &'a Options,
    pub constants: Constants<'a>,
    context: Arc<Context<'a>>,
    /// The position of each function's component.
    homes: FxHashMap<&'a str, usize>,
    memos: Vec<Mutex<Vec<(Want, Memo<'a>)>>>,
}

impl<'a> Knowledge<'a> {
    fn new(canonical: &'a Canonical, options: &'a Options) -> Knowledge<'a> {
        let Canonical { system, components, .. } = canonical;
        let homes = components.iter().enumerate().flat_map(|(at, component)| {
            system.functions[component.members.clone()].iter().map(move |function| (&*function.name, at))
        });
        Knowledge {
            canonical,
            options,
            constants: system.constants.iter().map(|constant| (&*constant.name, constant)).collect(),
            context: Arc::new(Context::new(system)),
            homes: homes.collect(),
            memos: components.iter().map(|_| Mutex::default()).collect(),
        }
    }

    /// The answer to a query about a function's component.
    pub fn of(&self, function: &str, want: &Want) -> Arc<Known<'a>> {
        self.at(self.homes[function], want)
    }

    /// A query waits only for others that are lower in the call graph, so threads cannot wait in a circle.
    fn at(&self, component: usize, want: &Want) -> Arc<Known<'a>> {
        let memo = {
            let mut memos = self.memos[component].lock().unwrap_or_else(PoisonError::into_inner);
            let at = memos.iter().position(|(asked, _)| asked == want).unwrap_or_else(|| {
                memos.push((want.clone(), Memo::default()));
                memos.len() - 1
            });
            memos[at].1.clone()
        };
        let component = &self.canonical.components[component];
        memo.get_or_init(|| Arc::new(solve_component(component, self, want))).clone()
    }

    pub fn members(&self, component: &Component) -> &'a [Function] {
        &self.canonical.system.functions[component.members.clone()]
    }

    /// The function of a canonical name.
    pub fn function(&self, name: &str) -> Option<&'a Function> {
        self.context.function(name)
    }

    /// The constants that a function's component uses, or one below it.
    pub fn constants_below(&self, function: &str) -> Vec<Variable> {
        let used = &self.canonical.components[self.homes[function]].constants;
        used.iter().map(|&at| self.canonical.system.constants[at].clone()).collect()
    }

    /// Whether a function calls itself, and is called back by no other.
    pub fn is_lone_loop(&self, function: &str) -> bool {
        let members = self.members(&self.canonical.components[self.homes[function]]);
        matches!(members, [only] if only.callees().contains(&function))
    }

    /// A prover for procedures, without claims, that allows this much work.
    pub fn prover(&self, work: u64) -> Prover<'a> {
        Prover::sharing(&self.canonical.system, self.context.clone(), work).until(self.options.cancel.clone())
    }
}

impl Outcome {
    /// What callers assume of a member.
    pub fn assumed<'o>(&'o self, function: &'o str) -> impl Iterator<Item = &'o Proven> {
        self.proved.iter().filter(move |it| it.role != Role::Support && it.claim.function == function)
    }
}
