//! The terms that a bound may have, for equations and procedures alike.
//!
//! A search measures how the recursive calls use up each size, as a [`RecursionRate`]. Each proposer knows some rates,
//! and offers the factors that count such calls. The search multiplies those by the work of one call, and fits the
//! candidates from slow growth to fast. An offer proves nothing, so a wrong one only costs time.

mod binomial;
mod constant;
mod exponential;
mod factorial;
mod logarithm;
mod minimum;
mod order;
mod polynomial;
mod power;
mod quotient;
mod rate;
mod root;
mod term;
#[cfg(test)]
mod tests;

use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr};

pub(crate) use self::order::{LINEAR, Order};
pub(crate) use self::rate::{Levels, RecursionRate, Split, is_whole, least_base, least_exponent};
pub(crate) use self::term::{Term, Terms, one, products, terms_of, with_divisors};
use crate::prover::{Failure, Prover};
use crate::{Attempt, StopReason};

/// The factors for one rate and the size that it is of, the best first. None if the rate is of another kind.
type Propose = fn(&RecursionRate, &Expr) -> Vec<(Role, Expr)>;

/// The proposers by name, from slow growth to fast.
const PROPOSERS: [(&str, Propose); 10] = [
    ("constant", constant::propose),
    ("polynomial", polynomial::propose),
    ("minimum", minimum::propose),
    ("quotient", quotient::propose),
    ("root", root::propose),
    ("logarithm", logarithm::propose),
    ("power", power::propose),
    ("exponential", exponential::propose),
    ("binomial", binomial::propose),
    ("factorial", factorial::propose),
];

/// A position in the list of proposers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Proposer(usize);

/// A factor that a proposer offers.
#[derive(Clone, Debug)]
pub(crate) struct Offer {
    pub proposer: Proposer,
    pub role: Role,
    pub factor: Expr,
}

/// How a factor enters the candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// It counts the rounds of a loop. It multiplies the work once for each loop that is nested.
    Rank,
    /// It counts the levels of a recursion, and multiplies the work once.
    Levels,
    /// It may count the calls in place of a rank.
    Count,
    /// It solves the recurrence without its work, and leads a candidate of its own.
    Leading,
    /// It is slower than the leading term, and makes a bound closer or exact.
    Minor,
    /// It makes up for the steps of a logarithm, in a sum over a range.
    Stair,
}

/// What all the proposers offer for calls that use up `size` at this rate.
pub(crate) fn propose(rate: &RecursionRate, size: &Expr) -> Vec<Offer> {
    let offers = PROPOSERS.iter().enumerate().flat_map(|(at, (_, propose))| {
        propose(rate, size).into_iter().map(move |(role, factor)| Offer {
            proposer: Proposer(at),
            role,
            factor,
        })
    });
    offers.collect()
}

/// Records that the proposers other than these had nothing to offer.
pub(crate) fn record_others(prover: &mut Prover, offering: &[Proposer]) {
    for (_, (name, _)) in PROPOSERS.iter().enumerate().filter(|(at, _)| !offering.contains(&Proposer(*at))) {
        prover.attempts.push(Attempt { proposer: (*name).into(), stop: StopReason::NotRecognised, work: 0 });
    }
}

impl Proposer {
    /// Records the outcome of one of its candidates, which began when the prover had spent `start`.
    pub fn record<T>(self, prover: &mut Prover, start: u64, outcome: &Result<T, Failure>) {
        let stop = match outcome {
            Ok(_) => StopReason::Proved,
            Err(_) if prover.is_cancelled() => StopReason::Cancelled,
            Err(failure) if failure.exhausted => StopReason::OutOfWork,
            Err(_) => StopReason::NoFit,
        };
        let work = prover.spent() - start;
        prover.attempts.push(Attempt { proposer: PROPOSERS[self.0].0.into(), stop, work });
    }
}

fn raised(base: impl Into<RBig>, exponent: Expr) -> Expr {
    Expr::binary(Binary::Power, Expr::Number(base.into()), exponent)
}

fn plus(size: &Expr, offset: i64) -> Expr {
    if offset == 0 { size.clone() } else { (size.clone() + Expr::int(offset)).tidy() }
}
