//! Which components need a search, and running those on all cores, each as soon as its callees are done.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::{Canonical, Knowledge, Outcome};
use crate::procedures::Want;
use crate::{Options, Reuse, cache};

/// The outcome of each component, and whether it is from the cache; none if the search was cancelled.
///
/// Without `may_read` every component is searched, and its entry replaced.
pub(crate) fn outcomes(
    canonical: &Canonical,
    options: &Options,
    may_read: bool,
) -> Option<Vec<(Outcome, Option<Reuse>)>> {
    let components = &canonical.components;
    let read = |component| (may_read && !options.is_cancelled()).then(|| cache::read(component, options))?;
    let cached: Vec<Option<Outcome>> = components.par_iter().map(read).collect();
    // A search needs more of its callees than their claims, which is all that the cache has.
    let mut is_searched: Vec<bool> = cached.iter().map(Option::is_none).collect();
    let mut callers = vec![Vec::new(); components.len()];
    for (at, component) in components.iter().enumerate().rev() {
        for &callee in if is_searched[at] { &component.callees[..] } else { &[] } {
            is_searched[callee] = true;
            callers[callee].push(at);
        }
    }
    let waiting = components.iter().map(|component| AtomicUsize::new(component.callees.len())).collect();
    let run = Run { knowledge: Knowledge::new(canonical, options), cached: &cached, callers, waiting };
    rayon::scope(|scope| {
        let leaves = (0..components.len()).filter(|&at| is_searched[at] && components[at].callees.is_empty());
        leaves.for_each(|at| run.start(at, scope));
    });
    (!options.is_cancelled()).then_some(())?;

    let known = |at: usize| is_searched[at].then(|| run.knowledge.at(at, &Want::default()));
    let searched: Vec<_> = (0..components.len()).map(known).collect();
    drop(run);
    let outcome = |(known, cached): (Option<Arc<super::Known>>, Option<Outcome>)| match known {
        Some(known) => Some((Arc::into_inner(known)?.outcome, None)),
        None => Some((cached?, Some(Reuse::Cached))),
    };
    searched.into_iter().zip(cached).map(outcome).collect()
}

struct Run<'a, 'c> {
    knowledge: Knowledge<'a>,
    cached: &'c [Option<Outcome>],
    /// The callers of each component that are searched.
    callers: Vec<Vec<usize>>,
    /// How many callees each component still waits for.
    waiting: Vec<AtomicUsize>,
}

impl Run<'_, '_> {
    fn start<'s>(&'s self, at: usize, scope: &rayon::Scope<'s>) {
        scope.spawn(move |scope| {
            let Knowledge { canonical, options, .. } = self.knowledge;
            let known = (!options.is_cancelled()).then(|| self.knowledge.at(at, &Want::default()));
            // A search that was cancelled midway looks like one that ran out of work.
            let Some(known) = known.filter(|_| !options.is_cancelled()) else { return };
            for &caller in &self.callers[at] {
                if self.waiting[caller].fetch_sub(1, Ordering::AcqRel) == 1 {
                    self.start(caller, scope);
                }
            }
            if self.cached[at].is_none() {
                cache::write(&canonical.components[at], options, &known.outcome);
            }
        });
    }
}
