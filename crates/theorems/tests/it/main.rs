//! The quick batch. `cargo xtask theorems` runs larger ones.

use recurra_theorems::{Report, Suite};

fn passing(suite: Suite, programs: u64) -> Report {
    let report = suite.run(0..programs, 1);
    assert!(report.failures.is_empty(), "{report}");
    report
}

/// A property that is never tried passes too easily.
fn assert_tried(report: &Report, properties: &[&str]) {
    for property in properties {
        assert!(report.checks.get(property).is_some_and(|count| *count >= 5), "{property}\n{report}");
    }
}

#[test]
fn the_theorems_hold() {
    let report = passing(Suite::Theorems, 300);
    assert!(3 * report.recursed_and_finite >= report.programs, "{report}");
    assert!(10 * report.higher_order >= report.programs && report.endless > 0, "{report}");
    assert_tried(
        &report,
        &[
            "a JSON round trip changes nothing",
            "printing then parsing changes nothing",
            "the embedding preserves value and cost",
            "weak-head reduction preserves value and cost",
            "the exact reading equals the run",
            "a run costs no more than the model says",
            "a function is within its potential",
            "the direct extraction agrees in the model",
            "the model is adequate",
            "the sized-domain axioms hold",
            "the cost algebras are lawful",
            "the simplifier's derivation checks",
        ],
    );
}

#[test]
fn a_result_that_sharing_makes_huge_is_no_failure() {
    let report = Suite::Theorems.run([20_952], 1);
    assert!(report.failures.is_empty() && report.endless == 1, "{report}");
}

#[test]
fn no_recurrence_is_below_a_run() {
    let report = passing(Suite::Recurrences, 100);
    assert!(3 * report.recursed_and_finite >= report.programs, "{report}");
    assert_tried(&report, &["no prediction is below a run", "each run is a run of its procedure"]);
}

#[test]
fn no_bound_is_below_a_run() {
    let report = passing(Suite::Bounds, 20);
    assert_tried(&report, &["no bound is below a run", "each size relation holds of a run"]);
}
