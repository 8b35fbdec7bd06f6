//! From a basis to bounds: which pieces they have, their coefficients, and whether they are exact.

use std::collections::BTreeMap;

use recurra_certify::{Claim, Statement};
use recurra_ir::Comparison;
use recurra_recurrence::{Binary, Bound, Condition, Definition, Expr, Fold, Function, Piece};

use super::bases::{Basis, Term};
use super::group::{Group, Member, distinct, is_formula};
use super::order::Order;
use super::probe::{Value, agree, bound_at};
use crate::prover::{ClaimId, Failure, Prover, Template};

/// How much larger a bound may be for having fewer pieces.
const PRICE_OF_ONE_PIECE: f64 = 1.02;
/// How much smaller a bound must be somewhere to be worth a `min` or a `max`.
const WORTH_A_CHOICE: f64 = 1.2;

/// How the arguments are divided among pieces.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Layout {
    /// One formula.
    Whole,
    /// The base cases, and one formula for the rest.
    Bases,
    /// As that, with a formula for each recursive case, or for each order of two parameters.
    Cases,
}

/// A search for the bounds of a group.
pub(super) struct Fitter<'a, 'p, 's> {
    pub prover: &'p mut Prover<'s>,
    pub group: &'a Group<'a>,
    /// Whether a call is subtracted, so that only an exact claim can stand in for it.
    pub exact: bool,
    /// The members with each `min` replaced by one of its operands.
    pub variants: Vec<Function>,
}

impl Fitter<'_, '_, '_> {
    /// Establishes the tidiest bounds that the basis allows.
    pub fn bounds(&mut self, basis: &Basis) -> Result<Vec<ClaimId>, Failure> {
        let has_paths = |term: &Term| matches!(&term.expr, Expr::Binary(Binary::FloorDiv, top, _) if matches!(**top, Expr::Factorial(_)));
        let first = if basis[0].iter().any(has_paths) { Layout::Whole } else { Layout::Bases };
        let found = self.fit(basis, first, self.exact).or_else(|failure| {
            let divisible = self.group.members.iter().any(|member| !self.divisions(member).is_empty());
            if divisible { self.fit(basis, Layout::Cases, self.exact) } else { Err(failure) }
        })?;
        let mut candidates = vec![self.without_spare_pieces(&found), found];
        if !self.is_exact(&candidates[0]) {
            if candidates[0].iter().any(|bound| bound.pieces.len() > 1) && !self.exact {
                let whole = self.fit(basis, Layout::Whole, false).ok();
                candidates.splice(
                    ..0,
                    whole
                        .filter(|whole| self.excess(whole, &candidates[0]) <= PRICE_OF_ONE_PIECE)
                        .into_iter()
                        .collect::<Vec<_>>(),
                );
            }
            let finer = self
                .with_roundings(basis, &candidates[0])
                .or_else(|| self.with_choices(basis, &candidates[0]));
            candidates.splice(..0, finer);
        }
        let mut outcome = Err(Failure::default());
        for bounds in distinct(candidates) {
            outcome = outcome.or_else(|_| self.establish(&bounds));
        }
        outcome
    }

    /// Establishes the bounds, as exact if they are.
    pub fn establish(&mut self, bounds: &[Bound]) -> Result<Vec<ClaimId>, Failure> {
        let exact =
            if self.is_exact(bounds) { self.prover.establish(self.claims(bounds, true)).ok() } else { None };
        exact.map_or_else(|| self.prover.establish(self.claims(bounds, false)), Ok)
    }

    /// The least bounds in a basis, not yet proved.
    fn fit(&mut self, basis: &Basis, layout: Layout, exact: bool) -> Result<Vec<Bound>, Failure> {
        let mut template = Template::default();
        let mut levels: BTreeMap<(bool, Order), Vec<Expr>> = BTreeMap::new();
        let mut bounds = Vec::new();
        for (member, terms) in self.group.members.iter().zip(basis) {
            let mut pieces = self.pieces(member, layout);
            for (piece, recursive) in pieces.iter_mut().rev().filter(|(piece, _)| !is_formula(&piece.value)) {
                let with_unknown = |term: &Term| {
                    let unknown = template.unknown(true);
                    levels
                        .entry((*recursive, term.order))
                        .or_default()
                        .push(unknown.clone() * weight(member, term));
                    unknown * term.expr.clone()
                };
                piece.value = Expr::Sum(terms.iter().map(with_unknown).collect());
            }
            bounds.push(Bound { pieces: pieces.into_iter().map(|(piece, _)| piece).collect() });
        }
        template.claims = self.claims(&bounds, exact);
        template.objectives = levels.into_values().rev().map(Expr::Sum).collect();
        template.variants = self.variants.clone();
        self.group.pay(self.prover);
        let fit = self.prover.with_share(3, |prover| prover.fit(&template))?;
        bounds
            .iter_mut()
            .flat_map(|bound| &mut bound.pieces)
            .for_each(|piece| piece.value = fit.apply(&piece.value).tidy());
        Ok(bounds)
    }

    /// The pieces of a member, and whether each holds recursive cases. A value that is no formula is to be found.
    pub fn pieces(&mut self, member: &Member, layout: Layout) -> Vec<(Piece, bool)> {
        let (mut pieces, mut passed) = (Vec::new(), Vec::new());
        let (variables, domain) = (&member.function.parameters, &member.domain);
        let cases = member.cases.iter().take_while(|case| case.guard.operands().into_iter().all(is_formula));
        for case in cases.filter(|_| layout != Layout::Whole || member.is_sum()) {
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
    fn divisions(&self, member: &Member) -> Vec<Condition> {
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

    /// The bounds without the pieces that the later ones agree with.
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
            kept
        };
        self.group.members.iter().zip(bounds).map(trim).collect()
    }

    /// Exact bounds with floors and ceilings, where a linear one has a fraction for a coefficient.
    fn with_roundings(&mut self, basis: &Basis, found: &[Bound]) -> Option<Vec<Bound>> {
        let linear = Order::new(0.0, 1.0, 0.0);
        let terms = found.iter().flat_map(|bound| &bound.pieces).flat_map(|piece| piece.value.terms());
        let divisor = terms
            .filter(|(_, term)| matches!(term, Expr::Variable(_)))
            .map(|(value, _)| value.denominator().clone())
            .max()?;
        let divisor = u8::try_from(divisor).ok().filter(|divisor| {
            (2..=4).contains(divisor) && basis.iter().flatten().all(|term| term.order <= linear)
        })?;
        let rounded = |term: &Term| {
            let part = |shift: u8| match shift {
                _ if shift + 1 == divisor => {
                    Expr::binary(Binary::CeilDiv, term.expr.clone(), Expr::int(divisor))
                }
                _ => Expr::binary(
                    Binary::FloorDiv,
                    (term.expr.clone() + Expr::int(shift)).tidy(),
                    Expr::int(divisor),
                ),
            };
            let is_size = term.order == linear && matches!(term.expr, Expr::Variable(_));
            if is_size {
                (0..divisor).map(|shift| Term { expr: part(shift), ..term.clone() }).collect()
            } else {
                vec![term.clone()]
            }
        };
        let basis = basis.iter().map(|terms| terms.iter().flat_map(rounded).collect()).collect();
        let bounds = self.fit(&basis, Layout::Bases, false).ok()?;
        Some(self.without_spare_pieces(&bounds)).filter(|bounds| self.is_exact(bounds))
    }

    /// Bounds with the lesser or the greater of two sizes, where that is worth it.
    fn with_choices(&mut self, basis: &Basis, found: &[Bound]) -> Option<Vec<Bound>> {
        let linear = Order::new(0.0, 1.0, 0.0);
        let ([member], [terms]) = (&self.group.members[..], &basis[..]) else { return None };
        let sizes = member.parameters();
        ((2..=3).contains(&sizes.len()) && terms.first()?.order == linear && !member.is_sum())
            .then_some(())?;
        let pairs = || {
            (0..sizes.len()).flat_map(|at| {
                sizes[..at].iter().map(move |first| vec![first.clone(), member.parameters()[at].clone()])
            })
        };
        let mut best: Option<Vec<Bound>> = None;
        for choice in [Expr::Min, Expr::Max] {
            let choices =
                pairs().map(choice).map(|expr| Term { monomial: expr.clone(), expr, order: linear });
            let bounds = self
                .fit(&vec![choices.chain(terms.iter().cloned()).collect()], Layout::Bases, self.exact)
                .ok()?;
            let bounds = self.without_spare_pieces(&bounds);
            (self.is_exact(&bounds) || self.excess(found, &bounds) >= WORTH_A_CHOICE).then_some(())?;
            let length = |bounds: &[Bound]| {
                bounds[0].pieces.iter().map(|piece| piece.value.terms().len()).sum::<usize>()
            };
            best = best.filter(|best| length(best) <= length(&bounds)).or(Some(bounds));
        }
        best
    }

    /// Whether the bounds solve the equations at the sample points.
    fn is_exact(&self, bounds: &[Bound]) -> bool {
        let at = |member: usize, point: &[f64]| {
            bound_at(&bounds[member], &self.group.members[member].function.parameters, point)
        };
        let solves = |member: usize, point: &[f64]| {
            let value =
                self.group.step(member, point, &mut |callee, arguments| Value::plain(at(callee, arguments)));
            let bound = at(member, point);
            !bound.is_finite()
                || value.is_none_or(|value| !value.plain.is_finite() || agree(value.plain, bound))
        };
        self.group
            .members
            .iter()
            .enumerate()
            .all(|(at, member)| member.points.iter().all(|point| solves(at, point)))
    }

    /// The greatest ratio of some bounds to others at large points.
    pub fn excess(&self, bounds: &[Bound], others: &[Bound]) -> f64 {
        let mut most = 0.0_f64;
        for (member, pair) in self.group.members.iter().zip(bounds.iter().zip(others)) {
            for point in member.large_points(200.0) {
                let [bound, other] =
                    [pair.0, pair.1].map(|it| bound_at(it, &member.function.parameters, &point) + 1.0);
                most = most.max(bound / other);
            }
        }
        most
    }

    fn claims(&self, bounds: &[Bound], exact: bool) -> Vec<Claim> {
        let claim = |(member, bound): (&Member, &Bound)| Claim {
            function: member.function.name.clone(),
            statement: Statement::Bound { bound: bound.clone(), potential: None, exact },
        };
        self.group.members.iter().zip(bounds).map(claim).collect()
    }
}

/// The ways to replace each `min` that holds a recursive call by one operand, which is never less.
pub(super) fn variants(group: &Group) -> Vec<Vec<Function>> {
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
        let mut function = member.function.clone();
        if let Definition::Equations(equations) = &mut function.definition {
            equations.iter_mut().for_each(|equation| equation.value = pick(group, &equation.value, choice));
        }
        Some(function).filter(|function| function != member.function)
    };
    distinct((0..3).map(|choice| group.members.iter().filter_map(|member| variant(choice, member)).collect()))
}

/// How much a term counts among those of its order: its monomial, summed over directions in the domain.
fn weight(member: &Member, term: &Term) -> Expr {
    let points = member.large_points(4000.0);
    let degree = Order::of(&term.monomial, &member.function.parameters).degree();
    let sum: f64 =
        points.iter().map(|point| member.value(&term.monomial, point) / 1000_f64.powf(degree)).sum();
    let mean = if member.function.parameters.len() > 1 { sum / points.len() as f64 } else { 1.0 };
    Expr::int((mean.round() as u64).max(1))
}
