//! Answers do not depend on names, threads or the cache.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use recurra_recurrence::{Expr, System, parse_system};
use rstest::rstest;

use super::{Canonical, Role};
use crate::relate::notation;
use crate::{Cache, CancelToken, Options, Reuse, SizeKinds, Solution, cache, solve};

/// Two copies of a loop under other names, a caller that meets their condition, and one that may not.
const PROCEDURES: &str = "
    up(I, J)
    | if I = J
    | if I <> J; pay 3; up(I, J - 1)
    copy(A, B)
    | if A = B
    | if A <> B; pay 3; copy(A, B - 1)
    g(I, J)
    | if I <= J; up(I, J); copy(I, J)
    spin(n)
    | pay 1; spin(n)
    f(I, J)
    | g(I, J); spin(0)";

/// A cache that may cancel the search at its first entry.
#[derive(Debug, Default)]
struct Memory(Mutex<BTreeMap<u128, Vec<u8>>>, Option<CancelToken>);

impl Cache for Memory {
    fn get(&self, key: u128) -> Option<Vec<u8>> {
        self.0.lock().unwrap().get(&key).cloned()
    }

    fn put(&self, key: u128, entry: &[u8]) {
        self.0.lock().unwrap().insert(key, entry.to_vec());
        self.1.iter().for_each(CancelToken::cancel);
    }
}

fn cached(memory: &Arc<Memory>) -> Options {
    Options { cache: Some(memory.clone()), cancel: memory.1.clone(), ..Options::default() }
}

fn on_threads(threads: usize, system: &System, options: &Options) -> Solution {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
    pool.install(|| solve(system, &["f"], options))
}

/// The answers and the certificate.
fn output(solution: &Solution) -> String {
    format!("{:?} {:?}", solution.functions, solution.certificate)
}

fn count(solution: &Solution, reuse: Option<Reuse>) -> usize {
    solution.trace.iter().filter(|component| component.reuse == reuse).count()
}

#[test]
fn equal_components_are_solved_once_and_keep_their_names() {
    let solution = solve(&notation::system(PROCEDURES), &["f"], &Options::default());
    let bound =
        |name: &str| solution.functions[name].bound.as_ref().map(|it| it.bound.pieces[0].value.to_string());
    assert_eq!(
        ["up", "copy", "g"].map(|name| bound(name).unwrap()),
        ["3J - 3I", "3B - 3A", "6*max(J - I, 0)"]
    );
    assert_eq!(bound("f").unwrap_err().function, "spin");
    assert_eq!((count(&solution, None), count(&solution, Some(Reuse::Equal))), (4, 1));
}

#[rstest]
#[case::procedures(notation::system(PROCEDURES))]
#[case::equal_callees(
    parse_system("f(n) = U(n) + V(n); U(0) = 0; U(n) = U(n - 1) + c; V(0) = 0; V(k) = V(k - 1) + c").unwrap().system
)]
fn threads_and_caches_change_nothing(#[case] system: System) {
    let (plain, memory) = (on_threads(1, &system, &Options::default()), Arc::default());
    assert!(
        plain.functions.values().all(|it| it.bound.as_ref().err().is_none_or(|it| it.function == "spin"))
    );
    let [cold, warm] = [4, 2].map(|threads| on_threads(threads, &system, &cached(&memory)));
    assert_eq!((count(&cold, Some(Reuse::Cached)), count(&warm, None)), (0, 0));
    memory.0.lock().unwrap().values_mut().for_each(|entry| entry[20] ^= 1);
    let damaged = on_threads(2, &system, &cached(&memory));
    assert_eq!(count(&damaged, Some(Reuse::Cached)), 0);
    assert_eq!([&cold, &warm, &damaged].map(output), [&plain; 3].map(output));
    let poorer = Options { work: Options::DEFAULT_WORK / 2, ..cached(&memory) };
    assert_eq!(count(&on_threads(2, &system, &poorer), Some(Reuse::Cached)), 0);
}

#[test]
fn a_false_entry_with_a_true_checksum_is_replaced() {
    let system = parse_system("f(0) = 0; f(n) = f(n - 1) + n").unwrap().system;
    let options = cached(&Arc::default());
    let honest = solve(&system, &["f"], &options);
    let component = &Canonical::new(&system, &["f"], &SizeKinds::new()).components[0];
    let mut outcome = cache::read(component, &options).unwrap();
    for proven in outcome.proved.iter_mut().filter(|proven| proven.role == Role::Bound) {
        let recurra_certify::Statement::Bound { bound, .. } = &mut proven.claim.statement else { continue };
        bound.pieces.iter_mut().for_each(|piece| piece.value = Expr::int(7));
    }
    cache::write(component, &options, &outcome);
    let [again, later] = [(); 2].map(|()| solve(&system, &["f"], &options));
    assert_eq!((output(&again), count(&again, None), count(&later, None)), (output(&honest), 1, 0));
}

#[test]
fn a_cancelled_search_claims_nothing_and_caches_only_what_it_finished() {
    let system = notation::system(PROCEDURES);
    let memory = Arc::new(Memory(Mutex::default(), Some(CancelToken::default())));
    let stopped = on_threads(1, &system, &cached(&memory));
    assert!(stopped.functions.values().all(|it| it.bound.is_err()) && stopped.certificate.claims.is_empty());
    let entries = memory.0.lock().unwrap().clone();
    assert_eq!(entries.len(), 1);
    let resumed = on_threads(1, &system, &cached(&Arc::new(Memory(Mutex::new(entries), None))));
    assert_eq!(output(&resumed), output(&on_threads(1, &system, &Options::default())));
}
