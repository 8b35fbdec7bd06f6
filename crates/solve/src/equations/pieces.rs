//! How the arguments of a function are divided among the pieces of its bound.

use dashu_int::IBig;
use recurra_ir::Comparison;
use recurra_recurrence::{Bound, Condition, Expr, Piece};

use super::fitting::Fitter;
use super::group::{Member, is_formula};
use super::probe::{agree, bound_at};

/// How the arguments are divided among pieces.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// One formula.
    Whole,
    /// The base cases, and one formula for the rest.
    Bases,
    /// As that, with a formula for each recursive case, or for each order of two parameters.
    Cases,
    /// One number for the arguments below this, and one formula for the rest.
    Flat(u32),
    /// The bound found before for the arguments below this, and one formula for the rest.
    Late(u32),
}

impl Fitter<'_, '_, '_> {
    /// The pieces of a member, and whether each holds recursive cases. A value that is no formula is to be found.
    pub fn pieces(&mut self, member: &Member, layout: Layout) -> Vec<(Piece, bool)> {
        let (mut pieces, mut passed) = (Vec::new(), Vec::new());
        let (variables, domain) = (&member.function.parameters, &member.domain);
        let cases = member.cases.iter().take_while(|case| case.guard.operands().into_iter().all(is_formula));
        for case in cases.filter(|_| matches!(layout, Layout::Bases | Layout::Cases) || member.is_sum()) {
            let guard = Condition::All([&passed[..], std::slice::from_ref(&case.guard)].concat()).tidy();
            if self.group.recurs(&case.value) {
                passed.push(case.guard.negated());
            } else if *domain == Condition::TRUE || self.prover.implies(variables, &guard, domain) {
                pieces.push((Piece { guard, value: case.value.tidy() }, false));
            } else {
                pieces.push((
                    Piece {
                        guard: Condition::All(vec![guard, domain.clone()]).tidy(),
                        value: case.value.tidy(),
                    },
                    false,
                ));
            }
        }
        if let (Layout::Flat(end), Some(values)) = (layout, member.first_values(self.prover)) {
            let below = Condition::Compare(member.parameters().remove(0), Comparison::Lt, Expr::int(end));
            let most = values.iter().filter(|it| it.0 < end.into()).fold(0.0, |most, it| it.1.max(most));
            let value = Expr::int(IBig::try_from(most).unwrap_or_default());
            pieces.push((Piece { guard: Condition::All(vec![below, domain.clone()]).tidy(), value }, false));
        }
        if let (Layout::Late(end), Some([before])) = (layout, self.ceiling.as_deref()) {
            let below = Condition::Compare(member.parameters().remove(0), Comparison::Lt, Expr::int(end));
            let guard = Condition::All(vec![below, domain.clone()]).tidy();
            let last = before
                .pieces
                .iter()
                .position(|piece| piece.guard == guard)
                .unwrap_or(before.pieces.len() - 1);
            pieces.extend(before.pieces[..last].iter().map(|piece| (piece.clone(), false)));
            pieces.push((Piece { guard, value: before.pieces[last].value.clone() }, false));
        }
        let divisions = if layout == Layout::Cases { self.divisions(member) } else { Vec::new() };
        for guard in divisions.into_iter().chain([Condition::TRUE]) {
            if pieces.last().is_none_or(|(piece, _)| piece.guard != *domain) {
                pieces.push((
                    Piece {
                        guard: Condition::All(vec![guard, domain.clone()]).tidy(),
                        value: Expr::Infinity,
                    },
                    true,
                ));
            }
        }
        pieces
    }

    /// The guards that divide the recursive cases of a member further.
    pub fn divisions(&self, member: &Member) -> Vec<Condition> {
        let recursive = member.cases.iter().filter(|case| self.group.recurs(&case.value));
        let mut guards: Vec<Condition> = recursive.map(|case| case.guard.clone()).collect();
        guards.pop();
        guards.retain(|guard| guard.operands().into_iter().all(is_formula));
        let swaps = |expr: &Expr| matches!(expr, Expr::Call(_, arguments, _) if self.group.called(expr).is_some() && arguments.first() == member.parameters().get(1));
        if let ([first, second], true) =
            (&member.parameters()[..], guards.is_empty() && self.group.has(&swaps))
        {
            guards.push(Condition::Compare(first.clone(), Comparison::Lt, second.clone()));
        }
        if guards.len() > 3 { Vec::new() } else { guards }
    }

    /// The bounds without the pieces that the later ones agree with, and with like base cases joined.
    pub fn without_spare_pieces(&self, bounds: &[Bound]) -> Vec<Bound> {
        let trim = |(member, bound): (&Member, &Bound)| {
            let (mut kept, variables) = (bound.clone(), &member.function.parameters);
            let points = [member.points.clone(), member.large_points(20.0)].concat();
            for at in (0..bound.pieces.len() - 1).rev() {
                let mut fewer = kept.clone();
                let guard = fewer.pieces.remove(at).guard;
                let mut inside = points.iter().filter(|point| member.holds(&guard, point));
                if inside
                    .all(|point| agree(bound_at(&kept, variables, point), bound_at(&fewer, variables, point)))
                {
                    kept = fewer;
                }
            }
            joined(kept)
        };
        self.group.members.iter().zip(bounds).map(trim).collect()
    }
}

/// The bound with `n = 0`, `n = 1` and so on written as `n <= k`, as far as they have one value.
fn joined(mut bound: Bound) -> Bound {
    while let [first, second, ..] = &bound.pieces[..]
        && let Condition::Compare(size @ Expr::Variable(_), comparison, last @ Expr::Number(_)) = &first.guard
        && (*comparison == Comparison::Le || (*comparison == Comparison::Eq && *last == Expr::int(0)))
        && let next = (last.clone() + Expr::int(1)).tidy()
        && second.guard == Condition::Compare(size.clone(), Comparison::Eq, next.clone())
        && first.value == second.value
    {
        bound.pieces[1].guard = Condition::Compare(size.clone(), Comparison::Le, next);
        bound.pieces.remove(0);
    }
    bound
}
