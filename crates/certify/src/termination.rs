//! When a bound on a procedure's cost shows that it ends.

use std::cmp::Ordering;

use recurra_recurrence::{Definition, Step, System};

use crate::signs::{integers, sign};

/// For each function, whether it reaches a cycle of calls on which nothing need be paid.
///
/// An endless run is an endless chain of nested calls. If every cycle pays, that chain has no finite cost.
pub(crate) fn may_loop_for_free(system: &System) -> Vec<bool> {
    let (index, constants) = (system.index(), integers(&system.constants));
    // The callers of each function, and whether the call may come before any positive charge.
    let mut callers = vec![Vec::new(); index.len()];
    let mut free_calls = vec![0; index.len()];
    for (caller, function) in system.functions.iter().enumerate() {
        let Definition::Procedure(procedure) = &function.definition else { continue };
        let parameters = integers(&function.parameters);
        for clause in &procedure.clauses {
            let locals = integers(&clause.locals);
            let signed = |name: &str| [&constants, &parameters, &locals].iter().any(|it| it.contains(name));
            let mut free = true;
            for step in &clause.steps {
                match step {
                    Step::Charge { amount, .. } if sign(amount, &signed) == Some(Ordering::Greater) => {
                        free = false
                    }
                    Step::Call { function, .. } => {
                        callers[index[&**function]].push((caller, free));
                        free_calls[caller] += usize::from(free);
                    }
                    _ => {}
                }
            }
        }
    }
    // Peel off the functions whose free calls all lead to a dead end. What is left leads to a free cycle.
    let mut peeled: Vec<usize> = (0..index.len()).filter(|&at| free_calls[at] == 0).collect();
    while let Some(callee) = peeled.pop() {
        for &(caller, _) in callers[callee].iter().filter(|(_, free)| *free) {
            free_calls[caller] -= 1;
            peeled.extend((free_calls[caller] == 0).then_some(caller));
        }
    }
    let mut loops: Vec<bool> = free_calls.iter().map(|&count| count > 0).collect();
    let mut waiting: Vec<usize> = (0..index.len()).filter(|&at| loops[at]).collect();
    while let Some(callee) = waiting.pop() {
        for &(caller, _) in &callers[callee] {
            waiting.extend((!std::mem::replace(&mut loops[caller], true)).then_some(caller));
        }
    }
    loops
}
