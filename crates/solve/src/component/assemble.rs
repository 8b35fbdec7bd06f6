//! The outcomes of canonical components, as claims and obstacles about the user's functions.

use recurra_certify::{Claim, Proof};
use recurra_recurrence::{Definition, Step, System};
use rustc_hash::{FxHashMap, FxHashSet};

use super::canonical::{Canonical, Instance};
use super::{Outcome, Place, Role};
use crate::obstacle::{Cause, Kind};
use crate::{ComponentTrace, Obstacle, Reuse, equations};

/// What was found for a system, before it is checked.
#[derive(Default)]
pub(crate) struct Assembly {
    pub claims: Vec<(Claim, Proof)>,
    /// The role of each claim.
    pub roles: Vec<Role>,
    /// The obstacles, by the name of the function that they leave without a bound.
    pub obstacles: FxHashMap<String, Obstacle>,
    pub trace: Vec<ComponentTrace>,
}

/// Gives each instance the outcome of its component. The order is the system's, whichever search ended first.
pub(crate) fn assemble(
    system: &System,
    canonical: &Canonical,
    outcomes: &[(Outcome, Option<Reuse>)],
) -> Assembly {
    let index = system.index();
    let callees = system.functions.iter().map(|it| it.callees().iter().map(|name| index[name]).collect());
    let originals = Originals { system, canonical, callees: callees.collect(), index };
    let mut all = Assembly::default();
    let mut is_met = vec![false; outcomes.len()];
    let mut said: Vec<Vec<&Claim>> = vec![Vec::new(); system.functions.len()];
    for instance in &canonical.instances {
        let (outcome, reuse) = &outcomes[instance.component];
        let subjects = originals.subjects(instance, outcome);
        for proven in &outcome.proved {
            for &at in subjects.get(&*proven.claim.function).into_iter().flatten() {
                // Several callers may have needed the same claim about one callee.
                if proven.role != Role::Support || !said[at].contains(&&proven.claim) {
                    said[at].push(&proven.claim);
                    all.claims.push(originals.claim(at, (&proven.claim, &proven.proof)));
                    all.roles.push(proven.role);
                }
            }
        }
        let functions: Vec<String> =
            instance.members.iter().map(|&at| system.functions[at].name.clone()).collect();
        if let Some(cause) = &outcome.cause {
            let obstacle = originals.obstacle(instance, cause, &all.obstacles);
            all.obstacles.extend(functions.iter().map(|name| (name.clone(), obstacle.clone())));
        }
        let is_repeat = std::mem::replace(&mut is_met[instance.component], true);
        let reuse = if is_repeat { Some(Reuse::Equal) } else { *reuse };
        all.trace.push(ComponentTrace {
            functions,
            reuse,
            attempts: outcome.attempts.clone(),
            work: outcome.work,
        });
    }
    all
}

/// The user's functions, which go by their positions.
struct Originals<'a> {
    system: &'a System,
    canonical: &'a Canonical,
    index: FxHashMap<&'a str, usize>,
    callees: Vec<Vec<usize>>,
}

impl<'a> Originals<'a> {
    /// The functions that an outcome has claims about, by their canonical name: the members, and what they reach
    /// through such functions. Two copies of a callee have one canonical name, and both need its claims.
    fn subjects(&self, instance: &Instance, outcome: &Outcome) -> FxHashMap<&'a str, Vec<usize>> {
        let named: FxHashSet<&str> = outcome.proved.iter().map(|it| &*it.claim.function).collect();
        let mut seen: FxHashSet<usize> = instance.members.iter().copied().collect();
        let (mut subjects, mut waiting) = (FxHashMap::<_, Vec<_>>::default(), instance.members.clone());
        while let Some(at) = waiting.pop() {
            subjects.entry(self.canonical.name_of(at)).or_default().push(at);
            let is_new = |&&it: &&usize| named.contains(self.canonical.name_of(it)) && seen.insert(it);
            waiting.extend(self.callees[at].iter().filter(is_new));
        }
        subjects
    }

    fn claim(&self, function: usize, proved: (&Claim, &Proof)) -> (Claim, Proof) {
        let name = |at: usize| &self.system.functions[at].name;
        let callee = |canonical: &str| {
            let found = self.callees[function].iter().find(|&&at| self.canonical.name_of(at) == canonical);
            name(*found.unwrap_or(&function)).clone()
        };
        self.canonical.instance_of(function).names.restore_claim(name(function), proved, &callee)
    }

    /// The obstacle of an instance, given those of the components before it. A caller passes on its callee's.
    fn obstacle(&self, instance: &Instance, cause: &Cause, known: &FxHashMap<String, Obstacle>) -> Obstacle {
        let (functions, place) = (&self.system.functions, Place::of(cause.span));
        let member = instance.members.iter().find(|&&at| self.canonical.name_of(at) == cause.function);
        let function = &functions[*member.unwrap_or(&instance.members[0])];
        let callee = match place.step_in(function) {
            Some(Step::Call { function, .. }) => Some(self.index[&**function]),
            _ => None,
        };
        let name = |at: &usize| &functions[*at].name;
        let inherited = match (&function.definition, &cause.kind) {
            (Definition::Unknown(reason), _) => return Obstacle::of(Kind::Unknown(reason.clone()), function),
            (_, Kind::Callee) => callee.as_ref().map(name),
            (_, Kind::Equations(_)) => {
                let called = instance.members.iter().flat_map(|&at| &self.callees[at]);
                called.map(name).filter(|name| known.contains_key(*name)).min()
            }
            _ => None,
        };
        match inherited.and_then(|name| known.get(name)) {
            Some(obstacle) => {
                Obstacle { span: obstacle.span.or(place.span_in(function)), ..obstacle.clone() }
            }
            None if let Kind::Equations(fault) = &cause.kind => {
                equations::explain(self.system, [&functions[instance.members[0]], function], place, fault)
            }
            None => {
                let callee = callee.map(|at| (&functions[at], &self.canonical.instance_of(at).names));
                Obstacle::at(&cause.kind, self.system, function, place, callee)
            }
        }
    }
}
