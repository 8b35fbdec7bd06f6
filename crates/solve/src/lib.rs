//! The search for certified bounds on recurrence systems.
#![allow(dead_code)]

mod procedures;
mod prover;
mod relate;
mod solution;

use recurra_recurrence::System;

pub use solution::{Answer, Obstacle, Options, Proved, Solution};

/// Searches for a bound on each function that `roots` reach.
pub fn solve(system: &System, _roots: &[&str], _options: &Options) -> Solution {
    let answer = |name: &String| {
        let obstacle = Obstacle { reason: "no bound was found".into(), function: name.clone(), span: None };
        (name.clone(), Answer { bound: Err(obstacle), relations: Vec::new() })
    };
    let functions = system.functions.iter().map(|function| answer(&function.name)).collect();
    Solution { functions, certificate: Default::default(), work: 0 }
}
