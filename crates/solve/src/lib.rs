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
mod equations;
mod procedures;
mod prover;
mod relate;
mod size_kinds;
mod solution;
mod trace;

use std::collections::BTreeMap;

use recurra_certify::{Certificate, Statement, Theorem, check, kernel};
use recurra_recurrence::{Condition, Definition, Function, System};
use rustc_hash::FxHashSet;

pub use budgets::within;
use prover::{ClaimId, Prover};
pub use size_kinds::{SizeKind, SizeKinds};
pub use solution::{Answer, Obstacle, Options, Proved, Solution};
pub use trace::{Attempt, StopReason};

/// For each function, the claim that is its bound, or what stood in the way.
type Outcomes = BTreeMap<String, Result<ClaimId, Obstacle>>;

/// Searches for a bound on each function that `roots` reach.
pub fn solve(system: &System, roots: &[&str], options: &Options) -> Solution {
    let system = readable_part(system, roots);
    let lifted = kernel::without_sums(&system);
    let kinds = options.size_kinds.clone().unwrap_or_else(|| size_kinds::from_meanings(&system));
    let mut prover = Prover::new(&lifted, options.work);
    prover.size_kinds = Some(&kinds);
    let (mut outcomes, mut procedures) = (Outcomes::new(), Vec::new());
    let mut equations = equations::Solver::new(&lifted);
    for component in lifted.components() {
        let members: Vec<&Function> = component.iter().map(|&at| &lifted.functions[at]).collect();
        match &members[0].definition {
            Definition::Procedure(_) => procedures.push(members),
            Definition::Unknown(reason) => {
                let Function { name, span, .. } = members[0];
                outcomes.insert(
                    name.clone(),
                    Err(Obstacle { reason: reason.clone(), function: name.clone(), span: *span }),
                );
            }
            _ => equations.solve(&mut prover, &members, &mut outcomes),
        }
    }
    outcomes.extend(procedures::solve(&mut prover, &procedures, roots, options.work));
    let work = prover.spent();
    let (claims, in_use): (Vec<_>, Vec<_>) =
        prover.into_claims().map(|(claim, proof, used)| ((claim, proof), used)).unzip();
    let mut certificate = Certificate::new(system, claims);
    let theorems = accepted(&mut certificate);
    Solution { functions: answers(&certificate.system, outcomes, &theorems, &in_use), certificate, work }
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
fn answers(
    system: &System,
    mut outcomes: Outcomes,
    theorems: &[Option<Theorem>],
    in_use: &[bool],
) -> BTreeMap<String, Answer> {
    let mut relations: BTreeMap<&str, Vec<&Condition>> = BTreeMap::new();
    for theorem in
        theorems.iter().zip(in_use).filter_map(|(theorem, used)| theorem.as_ref().filter(|_| *used))
    {
        if let Statement::Relation(relation) = &theorem.claim.statement {
            relations.entry(&theorem.claim.function).or_default().push(relation);
        }
    }
    let answer = |function: &Function| {
        let unproved = || Obstacle {
            reason: "the checker refused the proof that the search found".into(),
            function: function.name.clone(),
            span: function.span,
        };
        let outcome = outcomes.remove(&function.name).unwrap_or_else(|| Err(unproved()));
        let bound = outcome.and_then(|id| theorems[id.0].as_ref().and_then(Proved::of).ok_or_else(unproved));
        let relations = relations.remove(&*function.name).unwrap_or_default();
        let relations = relations.into_iter().map(|relation| kernel::with_call(relation, function)).collect();
        (function.name.clone(), Answer { bound, relations })
    };
    system.functions.iter().map(answer).collect()
}
