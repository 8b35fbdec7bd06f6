//! The checker on certificates that are written by hand.

mod forged;
mod hostile;
mod refusals;

use recurra_certify::kernel::Inference;
use recurra_certify::{Certificate, Claim, Proof, Statement, check};
use recurra_recurrence::{Bound, Condition, Piece, parse_formula, parse_system};

/// A certificate that `T` is finite everywhere, and of more claims about it.
fn certificate(system: &str, more: Vec<(Statement, Proof)>) -> Certificate {
    let defined =
        (Statement::Defined { domain: Condition::TRUE, rank: Vec::new() }, steps(vec![Inference::Absurd]));
    let claim = |(statement, proof)| (Claim { function: "T".into(), statement }, proof);
    Certificate::new(parse_system(system).unwrap().system, [defined].into_iter().chain(more).map(claim))
}

fn at_most(formula: &str) -> Statement {
    let piece = Piece { guard: Condition::TRUE, value: parse_formula(formula, &["n"]).unwrap() };
    Statement::Bound { bound: Bound { pieces: vec![piece] }, potential: None, exact: false }
}

fn steps(steps: Vec<Inference>) -> Proof {
    Proof { steps, ..Proof::default() }
}

fn refusal(certificate: &Certificate) -> String {
    check(certificate).unwrap_err().to_string()
}
