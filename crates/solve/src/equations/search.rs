//! The climb through the bases of a group, from slow growth to fast.

use std::iter::Peekable;

use dashu_ratio::RBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Bound, Condition, Expr, Fold, Function, Piece};

use super::candidates::{Basis, Candidate, candidates};
use super::fitting::{Draft, Fitter, Plan, Start};
use super::group::{Group, Member, contains, distinct, is_choice, is_formula, with_values};
use super::pieces::Layout;
use super::probe::bound_at;
use super::recursion::Recursion;
use crate::proposers::{self, Order};
use crate::prover::{ClaimId, Failure, Prover};

/// The least gain for which a later start of the induction is taken.
const WORTH_EVALUATING: f64 = 1.25;
/// The least gain for which a longer formula is taken.
const WORTH_MORE_TERMS: f64 = 1.5;
/// The least gain for which a less familiar form is taken, such as `8^floor(log2 n)` for `n^3`.
const WORTH_ANOTHER_FORM: f64 = 1.8;
/// The largest number that may bound all small arguments, if a formula for them is known.
const MAX_FLAT: f64 = 1000.0;
/// The most bases of about the same growth that are compared.
const MAX_RIVALS: usize = 6;
/// The size from which a rough fit tells whether a basis grows enough.
const FAR: u32 = 256;
const FAR_EXPONENT: u32 = 24;

/// Tries the callees' bounds in place of the calls, if there is no recursion, and the bases in turn.
pub(super) fn search(prover: &mut Prover, group: &Group) -> Result<Vec<ClaimId>, Failure> {
    let is_negative = |factor: &Expr| matches!(factor, Expr::Number(number) if *number < RBig::ZERO);
    let subtracts = group.has(&|expr| match expr {
        Expr::Product(factors) => factors.iter().any(is_negative) && group.recurs(expr),
        Expr::Binary(Binary::Monus, _, right) => group.recurs(right),
        _ => false,
    });
    let mut fitter = Fitter { exact: subtracts, ..Fitter::new(prover, group) };
    let [short, whole] = [false, true].map(|whole| fitter.inlined(whole));
    let is_plain = |draft: &&Draft| {
        group.callees.is_empty() || !draft.bounds[0].pieces.iter().any(|it| contains(&it.value, &is_choice))
    };
    if let Some(found) = short.as_ref().filter(is_plain).and_then(|draft| fitter.establish(draft).ok()) {
        return Ok(found);
    }
    let outcome = match group.callees.values().all(|callee| callee.bound.is_some()) {
        true => fitter.climb(),
        false => Err(Failure::default()),
    };
    outcome.or_else(|failure| {
        [short, whole].iter().flatten().find_map(|it| fitter.establish(it).ok()).ok_or(failure)
    })
}

impl Fitter<'_, '_, '_> {
    /// Establishes bounds in the first basis that has any, or in a rival of that basis if those are far less.
    fn climb(&mut self) -> Result<Vec<ClaimId>, Failure> {
        let (mut outcome, variants) = (Err(Failure::default()), variants(self.group));
        let recursion = Recursion::of(self.group, self.exact);
        proposers::record_others(
            self.prover,
            &recursion.scales.iter().map(|it| it.proposer).collect::<Vec<_>>(),
        );
        let mut candidates = candidates(self.group, &recursion, self.exact).peekable();
        while let Some(candidate) = candidates.next() {
            let start = self.prover.spent();
            for variant in &variants {
                self.variants.clone_from(variant);
                outcome = outcome.or_else(|_| self.best_of(&candidate, &mut candidates));
            }
            let has_work = self.group.pay(self.prover);
            candidate.proposer.record(self.prover, start, &outcome);
            if outcome.is_ok() || !has_work {
                break;
            }
        }
        outcome
    }

    /// Establishes bounds in a candidate, or in one of the same growth among those next.
    fn best_of(
        &mut self,
        Candidate { top, basis, .. }: &Candidate,
        next: &mut Peekable<impl Iterator<Item = Candidate>>,
    ) -> Result<Vec<ClaimId>, Failure> {
        let mut found: Vec<_> =
            self.least(*top, basis)?.into_iter().map(|draft| (basis.clone(), draft)).collect();
        for _ in 0..MAX_RIVALS {
            let best = &found[found.len() - 1].1;
            let is_open = !best.exact && self.slack(best).is_none_or(|slack| slack > WORTH_MORE_TERMS);
            let Some(rival) = next.next_if(|rival| is_open && rival.top.rivals(*top)) else { break };
            let draft = self.least(rival.top, &rival.basis).ok().and_then(|mut drafts| drafts.pop());
            let better = draft.filter(|draft| self.gain(*top, best, draft) >= WORTH_ANOTHER_FORM);
            found.extend(better.map(|draft| (rival.basis, draft)));
        }
        let mut outcome = Err(Failure::default());
        for (basis, draft) in found.iter().rev() {
            outcome = outcome.or_else(|_| self.finish(basis, draft));
        }
        outcome
    }

    /// The least bounds in a basis by ever less simple plans, each far less than those before. There is at least one.
    fn least(&mut self, top: Order, basis: &Basis) -> Result<Vec<Draft>, Failure> {
        // No lemma gives the first values of these, so the base cases must keep to the formula too.
        let is_open_power = |part: &Expr| matches!(part, Expr::Binary(Binary::Power, base, _) if matches!(**base, Expr::Max(_)));
        let is_open =
            top == Order::PATHS || basis[0].iter().any(|term| contains(&term.expr(), &is_open_power));
        let layout = if is_open { Layout::Whole } else { Layout::Bases };
        let is_unary =
            self.group.members[0].function.parameters.len() == 1 && self.prover.system.constants.is_empty();
        let far = if top.is_exponential() { FAR_EXPONENT } else { FAR };
        // Where one formula for all cases may not do, a failure far out says too little.
        let has_cases = self.group.members.iter().any(|member| !self.divisions(member).is_empty());
        if is_unary && !has_cases && !self.exact && self.group.members[0].reach() < far.into() {
            self.fit(basis, Plan { layout, start: Start::Far(far) })?;
        }
        let mut best = self.fit(basis, Plan { layout, start: Start::AtZero });
        if best.is_err() && has_cases {
            best = self.fit(basis, Plan { layout: Layout::Cases, start: Start::AtZero });
        }
        let mut drafts: Vec<Draft> = best.iter().cloned().collect();
        // Where the recursion covers few arguments, their greatest value would pass for a constant bound.
        let is_finite =
            !self.group.members[0].large_points(1e9).iter().any(|point| self.group.recurs_at(0, point));
        let is_settled = self.exact || is_finite || drafts.iter().any(|draft| draft.exact);
        let values = if is_settled { None } else { self.group.members[0].first_values(self.prover) };
        let first = values.map_or(&[][..], |values| &values[..values.len() / 8]);
        let is_steep = first.iter().any(|(_, value)| *value > MAX_FLAT);
        let split = match is_steep && drafts.len() == 1 && self.group.members.len() == 1 {
            true => Layout::Late(first.len() as u32),
            false => Layout::Flat(first.len() as u32),
        };
        self.ceiling = drafts.first().map(|draft| draft.bounds.clone());
        for (layout, worth) in [(layout, WORTH_EVALUATING), (split, WORTH_ANOTHER_FORM)] {
            if values.is_none() || drafts.last().is_some_and(|old| self.slack(old) < Some(worth)) {
                break;
            }
            let Ok(draft) = self.fit(basis, Plan { layout, start: Start::AfterValues }) else { break };
            let worth = |old: &Draft| {
                if self.length(&draft) > self.length(old) + 1 { worth.max(WORTH_MORE_TERMS) } else { worth }
            };
            if drafts.last().is_none_or(|old| self.gain(top, old, &draft) >= worth(old)) {
                drafts.push(draft);
            }
        }
        if drafts.is_empty() { best.map(|draft| vec![draft]) } else { Ok(drafts) }
    }

    /// By what factor new bounds improve on old ones at large arguments, less what they lose elsewhere.
    fn gain(&self, top: Order, old: &Draft, new: &Draft) -> f64 {
        let size = if top.is_exponential() { 25.0 } else { 2_f64.powi(40) - 100.0 };
        self.excess(old, new, size) / self.excess(new, old, size).max(1.0)
    }

    /// How far the first member's bound lies above the later of its first values, if it has those.
    fn slack(&mut self, draft: &Draft) -> Option<f64> {
        let member = &self.group.members[0];
        let values = member.first_values(self.prover)?;
        let bound = |size: f64| bound_at(&draft.bounds[0], &member.function.parameters, &[size]);
        let ratios =
            values[values.len() / 4..].iter().map(|&(size, value)| (bound(size) + 1.0) / (value + 1.0));
        Some(ratios.fold(1.0, f64::max))
    }

    /// The equations of a function without recursion, with bounds in place of the calls.
    fn inlined(&mut self, whole: bool) -> Option<Draft> {
        let group = self.group;
        (!group.has(&|expr| group.called(expr).is_some())).then_some(())?;
        let piece = |(piece, _): (Piece, bool)| {
            Some(Piece {
                value: Some(group.inlined(&piece.value, whole)?.tidy()).filter(is_formula)?,
                ..piece
            })
        };
        let pieces =
            self.pieces(&group.members[0], Layout::Bases).into_iter().map(piece).collect::<Option<_>>()?;
        Some(self.draft(vec![Bound { pieces }]))
    }
}

/// The ways to replace each `min` that holds a recursive call by one operand, which is never less.
fn variants(group: &Group) -> Vec<Vec<Function>> {
    fn pick(group: &Group, expr: &Expr, choice: usize) -> Expr {
        match expr.map(&mut |child| pick(group, child, choice)) {
            Expr::Min(mut parts) if group.recurs(expr) => parts.swap_remove(choice.min(parts.len() - 1)),
            Expr::Range { fold: Fold::Min, variable, from, to, body } => {
                let middle = Expr::binary(Binary::FloorDiv, *from.clone() + *to.clone(), Expr::int(2));
                let index = [&middle, &from, &to][choice];
                let body = body.substitute(&|name| (name == variable).then(|| index.clone()));
                Expr::If(
                    Condition::Compare(*from, Comparison::Le, *to).into(),
                    body.into(),
                    Expr::int(0).into(),
                )
            }
            other => other,
        }
    }
    let variant = |choice: usize, member: &Member| {
        let function = with_values(&member.direct, &|value| pick(group, value, choice));
        Some(function).filter(|function| function != member.function)
    };
    distinct((0..3).map(|choice| group.members.iter().filter_map(|member| variant(choice, member)).collect()))
}
