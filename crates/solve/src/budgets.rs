//! Whether a bound keeps within a budget that a user has declared.

use recurra_certify::{Certificate, Claim, Statement, check};
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Definition, Equation, Expr, Function, Sort, System, Variable};

use crate::Options;
use crate::prover::Prover;

/// The most regions that the arguments are divided into.
const MAX_REGIONS: usize = 400;
/// No region starts beyond this.
const MAX_SIZE: u64 = 1 << 40;

/// The values of one natural in a region: from `low` on, and up to `high` if there is one.
#[derive(Clone, Copy, Default)]
struct Interval {
    low: u64,
    high: Option<u64>,
}

/// Whether the checker accepts that `bound` is at most `budget` wherever it applies. Both are over `variables`.
///
/// Small sizes are split off until each region has a proof, since a budget may outgrow the lower terms only late.
pub fn within(bound: &Bound, budget: &Expr, variables: &[Variable]) -> bool {
    // Each claim is a relation of a function that is 0 everywhere, and does not mention its value.
    let definition =
        Definition::Equations(vec![Equation { guard: Condition::TRUE, value: Expr::int(0), span: None }]);
    let function = Function { name: "budget".into(), span: None, parameters: variables.to_vec(), definition };
    let system = System { constants: Vec::new(), functions: vec![function] };
    let claim = |statement| vec![Claim { function: "budget".into(), statement }];
    let fits = bound.pieces.iter().rev().fold(Condition::TRUE, |later, piece| {
        let below = Condition::Compare(piece.value.clone(), Comparison::Le, budget.clone());
        Condition::All(vec![
            Condition::Any(vec![piece.guard.negated(), below]),
            Condition::Any(vec![piece.guard.clone(), later]),
        ])
    });
    let mentioned = |it: &&Variable| it.sort == Sort::Natural && fits.mentions(&it.name);
    let sizes: Vec<&str> = variables.iter().filter(mentioned).map(|it| &*it.name).collect();
    let mut prover = Prover::new(&system, Options::DEFAULT_WORK);
    let mut regions = vec![vec![Interval::default(); sizes.len()]];
    for _ in 0..MAX_REGIONS {
        let Some(region) = regions.pop() else {
            let defined =
                prover.establish(claim(Statement::Defined { domain: Condition::TRUE, rank: Vec::new() }));
            let claims = prover.into_claims().map(|(claim, proof, _)| (claim, proof));
            return defined.is_ok() && check(&Certificate::new(system.clone(), claims)).is_ok();
        };
        let outside = sizes.iter().zip(&region).flat_map(|(name, interval)| interval.outside(name));
        let relation = Condition::Any(outside.chain([fits.clone()]).collect());
        if prover.with_share(10, |prover| prover.establish(claim(Statement::Relation(relation)))).is_ok() {
            continue;
        }
        let corner: Vec<_> = sizes.iter().zip(&region).map(|(name, it)| (*name, it.low.into())).collect();
        let is_wide = |at: &usize| region[*at].high != Some(region[*at].low) && region[*at].low < MAX_SIZE;
        let lowest = (0..region.len()).filter(is_wide).min_by_key(|&at| region[at].low);
        let Some(at) = lowest.filter(|_| fits.at(&corner) != Ok(false)) else { return false };
        regions.extend(region[at].halves().map(|half| [&region[..at], &[half], &region[at + 1..]].concat()));
    }
    false
}

impl Interval {
    /// The ways in which a variable may lie outside.
    fn outside(self, name: &str) -> impl Iterator<Item = Condition> {
        let limits = [(Comparison::Lt, Some(self.low)), (Comparison::Gt, self.high)].into_iter();
        limits.filter_map(move |(side, limit)| {
            Some(Condition::Compare(Expr::variable(name), side, Expr::int(limit?)))
        })
    }

    /// The upper part and the lower.
    fn halves(self) -> [Interval; 2] {
        let middle = self.high.map_or(2 * self.low, |high| self.low.midpoint(high));
        [Interval { low: middle + 1, ..self }, Interval { high: Some(middle), ..self }]
    }
}
