//! The search for certified bounds on recurrence systems.
//!
//! Nothing here is trusted: a bound is reported only after [`recurra_certify::check`] has accepted its proof.
//!
//! ```
//! use recurra_recurrence::parse_system;
//! use recurra_solve::{Options, solve};
//!
//! let system = parse_system("T(0) = 0; T(n) = 2T(n - 1) + 1")?.system;
//! let solution = solve(&system, &["T"], &Options::default());
//! let proved = solution.functions["T"].bound.clone()?;
//! assert_eq!((proved.bound.to_string(), proved.exact), ("2^n - 1".to_owned(), true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod budgets;
mod cache;
mod cancel;
mod component;
mod equations;
mod limits;
mod obstacle;
mod procedures;
mod proposers;
mod prover;
mod relate;
mod size_kinds;
mod solution;
mod trace;

use std::collections::BTreeMap;

use recurra_certify::{Certificate, Statement, Theorem, check, kernel};
use recurra_recurrence::{Definition, Function, System};
use rustc_hash::{FxHashMap, FxHashSet};

pub use budgets::within;
pub use cache::Cache;
pub use cancel::CancelToken;
use component::{Assembly, Canonical, Role};
use obstacle::Kind;
pub use obstacle::Obstacle;
pub use size_kinds::{SizeKind, SizeKinds};
pub use solution::{Answer, Options, Proved, Solution};
pub use trace::{Attempt, ComponentTrace, Reuse, StopReason};

/// Searches for a bound on each function that `roots` reach.
///
/// It runs on the current [`rayon`] pool. The answers and the certificate do not depend on the pool or on the cache.
pub fn solve(system: &System, roots: &[&str], options: &Options) -> Solution {
    let system = readable_part(system, roots);
    let lifted = kernel::without_sums(&system);
    let kinds = options.size_kinds.clone().unwrap_or_else(|| size_kinds::from_meanings(&system));
    let canonical = Canonical::new(&lifted, roots, &kinds);
    let mut certificate = Certificate::new(system, []);
    let mut may_read = true;
    while let Some(outcomes) = component::outcomes(&canonical, options, may_read) {
        let Assembly { claims, roles, obstacles, trace } =
            component::assemble(&lifted, &canonical, &outcomes);
        certificate = Certificate::new(certificate.system, claims);
        let is_cached = outcomes.iter().any(|(_, reuse)| reuse.is_some());
        let theorems = match is_cached.then(|| check(&certificate)) {
            Some(Ok(theorems)) => theorems.into_iter().map(Some).collect(),
            // Claims lean on one another, so the entry at fault need not be the one that is refused.
            Some(Err(_)) => {
                may_read = false;
                continue;
            }
            None => accepted(&mut certificate),
        };
        let work = outcomes.iter().fold(0, |sum, (outcome, _)| outcome.work.saturating_add(sum));
        let functions = answers(&certificate.system, obstacles, theorems.iter().zip(roles));
        return Solution { functions, certificate, work, trace };
    }
    let cancelled = |function: &Function| {
        (
            function.name.clone(),
            Answer { bound: Err(Obstacle::of(Kind::Cancelled, function)), relations: Vec::new() },
        )
    };
    let functions = certificate.system.functions.iter().map(cancelled).collect();
    Solution { functions, certificate: Certificate::new(certificate.system, []), work: 0, trace: Vec::new() }
}

/// The functions that the roots reach. One that the checker cannot read becomes unknown, and all do if the system
/// is malformed.
fn readable_part(system: &System, roots: &[&str]) -> System {
    let index = system.index();
    let (mut reached, mut waiting) = (FxHashSet::default(), roots.to_vec());
    let malformed = system.validate().err().map(|error| error.to_string());
    while let Some(name) = waiting.pop() {
        if let Some(&at) = index.get(name).filter(|&&at| reached.insert(at) && malformed.is_none()) {
            waiting.extend(system.functions[at].callees());
        }
    }
    let functions =
        system.functions.iter().enumerate().filter(|(at, _)| reached.contains(at)).map(|(_, function)| {
            match malformed.clone().or_else(|| kernel::unreadable(function)) {
                Some(reason) => Function { definition: Definition::Unknown(reason), ..function.clone() },
                None => function.clone(),
            }
        });
    System { constants: system.constants.clone(), functions: functions.collect() }
}

/// Checks the certificate, taking out any claim that is refused. It gives the theorem of each original claim.
fn accepted(certificate: &mut Certificate) -> Vec<Option<Theorem>> {
    let mut theorems = vec![None; certificate.claims.len()];
    let mut positions: Vec<usize> = (0..theorems.len()).collect();
    loop {
        match check(certificate).map_err(|refusal| refusal.claim) {
            Ok(all) => {
                positions.into_iter().zip(all).for_each(|(at, theorem)| theorems[at] = Some(theorem));
                return theorems;
            }
            Err(Some(at)) => {
                certificate.claims.remove(at);
                certificate.proofs.remove(at);
                positions.remove(at);
            }
            Err(None) => {
                (certificate.claims, certificate.proofs) = Default::default();
                return theorems;
            }
        }
    }
}

/// The answers, read from what the checker has accepted.
fn answers<'a>(
    system: &System,
    mut obstacles: FxHashMap<String, Obstacle>,
    theorems: impl Iterator<Item = (&'a Option<Theorem>, Role)>,
) -> BTreeMap<String, Answer> {
    let (mut bounds, mut relations) = (FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
    for (theorem, role) in theorems.filter_map(|(theorem, role)| Some((theorem.as_ref()?, role))) {
        let function = &*theorem.claim.function;
        match (role, &theorem.claim.statement) {
            (Role::Bound, _) => bounds.extend(Proved::of(theorem).map(|proved| (function, proved))),
            (Role::Assumed, Statement::Relation(relation)) => {
                relations.entry(function).or_default().push(relation)
            }
            _ => {}
        }
    }
    let answer = |function: &Function| {
        let bound = bounds.remove(&*function.name).ok_or_else(|| {
            obstacles.remove(&function.name).unwrap_or_else(|| Obstacle::of(Kind::Refused, function))
        });
        let relations = relations.remove(&*function.name).unwrap_or_default();
        let relations = relations.into_iter().map(|relation| kernel::with_call(relation, function)).collect();
        (function.name.clone(), Answer { bound, relations })
    };
    system.functions.iter().map(answer).collect()
}
