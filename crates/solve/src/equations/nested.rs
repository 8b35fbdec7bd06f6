//! Relations between a function's value and its arguments, for values that are used as sizes.
//!
//! Where a function feeds its own arguments, a template would not be linear. Its values suggest claims instead.

use dashu_int::IBig;
use recurra_certify::{Claim, Statement, VALUE};
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Bound, Condition, Evaluator, Expr, Piece, Stuck};

use super::fitting::Fitter;
use super::group::{Group, Member, is_formula};
use super::pieces::Layout;
use super::probe;
use crate::limits::LIMITS;
use crate::prover::{ClaimId, Prover, Template};

/// The evaluator's budget for one value.
const VALUE_BUDGET: u64 = 30_000;
/// The largest constant in a guessed relation.
const MAX_OFFSET: f64 = 16.0;
/// The most values of a first parameter that each get a formula.
const MAX_ROWS: u8 = 4;

/// The values of the members at their sample points, where they were found.
pub(super) struct Values<'a> {
    evaluator: Evaluator<'a>,
    names: Vec<&'a str>,
    /// The calls that ran out of budget. None at larger arguments is tried.
    failures: Vec<(usize, Vec<f64>)>,
}

impl<'a> Values<'a> {
    /// How many values may run out of budget before no more are asked for.
    const MAX_FAILURES: usize = 24;

    pub fn new(prover: &Prover<'a>, group: &Group<'a>) -> Values<'a> {
        let names = group.members.iter().map(|member| &*member.function.name).collect();
        Values {
            evaluator: Evaluator::new(prover.system).with_budget(VALUE_BUDGET),
            names,
            failures: Vec::new(),
        }
    }

    /// The value of a member; not a number if it was not found.
    pub fn at(&mut self, member: usize, point: &[f64]) -> f64 {
        let arguments = point.iter().map(|value| IBig::try_from(*value).ok()).collect::<Option<Vec<IBig>>>();
        let is_below = |(other, failed): &(usize, Vec<f64>)| {
            *other == member && failed.iter().zip(point).all(|(a, b)| a <= b)
        };
        let arguments = arguments
            .filter(|_| self.failures.len() < Values::MAX_FAILURES && !self.failures.iter().any(is_below));
        let value = arguments.map(|arguments| self.evaluator.call(self.names[member], &arguments));
        self.failures.extend((value == Some(Err(Stuck::Budget))).then(|| (member, point.to_vec())));
        value.and_then(Result::ok).map_or(f64::NAN, |value| value.to_f64().value())
    }

    fn table(&mut self, at: usize, member: &Member) -> Vec<(Vec<f64>, f64)> {
        let rows = member.points.iter().map(|point| (point.clone(), self.at(at, point)));
        rows.filter(|(_, value)| value.abs() < 1e12).collect()
    }
}

/// Establishes as many of the relations as hold by induction, each given with its member.
pub(super) fn relate(prover: &mut Prover, group: &Group, relations: Vec<(usize, Condition)>) -> Vec<ClaimId> {
    let claim = |(at, relation): (usize, Condition)| Claim {
        function: group.members[at].function.name.clone(),
        statement: Statement::Relation(relation),
    };
    let mut claims: Vec<Claim> = relations.into_iter().map(claim).collect();
    loop {
        match prover.with_share(LIMITS.guess_share, |prover| prover.establish(claims.clone())) {
            Ok(ids) => return ids,
            Err(failure) if !failure.exhausted => drop(claims.remove(failure.claim)),
            Err(_) => return Vec::new(),
        }
    }
}

/// The relation that compares the value with a formula.
pub(super) fn value_is(comparison: Comparison, formula: Expr) -> Condition {
    Condition::Compare(Expr::variable(VALUE), comparison, formula)
}

/// The tightest comparisons of each value with 0 and with each parameter that the sample values allow.
pub(super) fn comparisons(group: &Group, values: &mut Values) -> Vec<(usize, Condition)> {
    let mut found = Vec::new();
    for (at, member) in group.members.iter().enumerate() {
        let table = values.table(at, member);
        for size in [Expr::int(0)].into_iter().chain(member.parameters()) {
            let gaps = || table.iter().map(|(point, value)| value - member.value(&size, point));
            let limits = [
                (Comparison::Ge, gaps().fold(f64::NAN, f64::min)),
                (Comparison::Le, gaps().fold(f64::NAN, f64::max)),
            ];
            let limits = limits.into_iter().filter(|(_, gap)| gap.abs() <= MAX_OFFSET);
            found
                .extend(limits.map(|(order, gap)| {
                    (at, value_is(order, (size.clone() + Expr::int(gap as i64)).tidy()))
                }));
        }
        // Where the value is not below the argument only at the start, the later sizes have a tighter limit.
        if let [size] = &member.parameters()[..] {
            let start = Condition::Compare(size.clone(), Comparison::Eq, Expr::int(0));
            found.push((at, Condition::Any(vec![start, value_is(Comparison::Le, size.clone())])));
        }
    }
    found
}

/// Formulas that give the sample values exactly: one for all recursive cases, or one for each small first argument.
pub(super) fn guesses(fitter: &mut Fitter, values: &mut Values) -> Option<Vec<Bound>> {
    let group = fitter.group;
    let guess = |(at, member): (usize, &Member)| {
        let mut pieces: Vec<Piece> =
            fitter.pieces(member, Layout::Bases).into_iter().map(|(piece, _)| piece).collect();
        pieces.pop();
        pieces.iter().all(|piece| is_formula(&piece.value)).then_some(())?;
        let mut table = values.table(at, member);
        table.retain(|(point, _)| pieces.iter().all(|piece| !member.holds(&piece.guard, point)));
        let sizes = member.parameters();
        let mut piece = |guard: Condition, sizes: &[Expr]| {
            let rows: Vec<_> = table.iter().filter(|(point, _)| member.holds(&guard, point)).collect();
            Some(Piece { value: interpolate(fitter.prover, member, sizes, &rows)?, guard })
        };
        let first = sizes.first()?;
        let rows =
            (0..=MAX_ROWS).map(|row| Condition::Compare(first.clone(), Comparison::Eq, Expr::int(row)));
        let found: Vec<Piece> = match piece(Condition::TRUE, &sizes) {
            Some(whole) => vec![whole],
            None => rows.filter_map(|guard| piece(guard, &sizes[1..])).collect(),
        };
        (!found.is_empty()).then(|| Bound { pieces: [pieces, found].concat() })
    };
    group.members.iter().enumerate().map(guess).collect()
}

/// The relation that the value equals the bound wherever that applies.
pub(super) fn equals(bound: &Bound) -> Condition {
    bound.pieces.iter().rev().fold(Condition::TRUE, |later, Piece { guard, value }| {
        let here = Condition::All(vec![guard.clone(), value_is(Comparison::Eq, value.clone())]);
        Condition::Any(vec![here, Condition::All(vec![guard.negated(), later])])
    })
}

/// The combination of the sizes, their squares and their powers of 2 that gives more values than it has terms.
fn interpolate(
    prover: &mut Prover,
    member: &Member,
    sizes: &[Expr],
    rows: &[&(Vec<f64>, f64)],
) -> Option<Expr> {
    let squares = sizes.iter().map(|size| size.clone() * size.clone());
    let powers = sizes.iter().map(|size| Expr::binary(Binary::Power, Expr::int(2), size.clone()));
    [Vec::new(), squares.collect(), powers.collect()].into_iter().find_map(|more: Vec<Expr>| {
        let terms = [&more[..], sizes, &[Expr::int(1)]].concat();
        let mut template = Template::default();
        let unknowns: Vec<Expr> = terms.iter().map(|_| template.unknown(true)).collect();
        let combined = |term: &dyn Fn(&Expr) -> Expr| {
            Expr::Sum(unknowns.iter().zip(&terms).map(|(it, of)| it.clone() * term(of)).collect())
        };
        for (point, value) in
            rows.iter().filter(|(point, _)| more.is_empty() || point.iter().all(|it| *it < 20.0))
        {
            let at = |term: &Expr| Expr::int(probe::value(term, &member.function.parameters, point) as i64);
            template.constraints.push(Condition::Compare(
                combined(&at),
                Comparison::Eq,
                Expr::int(*value as i64),
            ));
        }
        (template.constraints.len() > terms.len()).then_some(())?;
        Some(prover.fit(&template).ok()?.apply(&combined(&Expr::clone)).tidy())
    })
}
