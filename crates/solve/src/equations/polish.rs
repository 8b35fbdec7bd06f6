//! From bounds that fit to those that read best: exact if they can be, and else short.

use std::collections::BTreeMap;

use recurra_recurrence::{Binary, Bound, Expr};

use super::candidates::Basis;
use super::fitting::{Draft, Fitter, Plan};
use super::group::{Member, distinct, is_formula};
use super::pieces::Layout;
use super::probe::{Value, bound_at};
use crate::proposers::{Order, Term};
use crate::prover::{ClaimId, Failure, Template, float};

/// How much larger a bound may be for each small term that it drops.
const PRICE_OF_A_TERM: f64 = 1.04;
/// How much larger a bound may be for having one piece. A term that changes it by less is small.
const PRICE_OF_BREVITY: f64 = 1.02;
/// How much smaller a bound must be somewhere to be worth a `min` or a `max`.
const WORTH_A_CHOICE: f64 = 1.2;
/// A size at which the lower terms of a bound still show.
const MODERATE: f64 = 200.0;
const MODERATE_EXPONENT: f64 = 30.0;
/// The largest divisor of a size that an exact bound may round.
const MAX_DIVISOR: u8 = 4;
/// The most sizes among which the least or the greatest of two is tried.
const MAX_CHOSEN: usize = 3;

impl Fitter<'_, '_, '_> {
    /// Establishes the best form of a draft that can be proved.
    pub fn finish(&mut self, basis: &Basis, draft: &Draft) -> Result<Vec<ClaimId>, Failure> {
        let mut drafts = vec![draft.clone()];
        self.ceiling = Some(draft.bounds.clone());
        if !draft.exact {
            let finer = self.with_roundings(basis, draft).or_else(|| self.with_stairs(basis));
            let finer = finer.or_else(|| self.with_choices(basis, draft));
            if let Some(found) = finer.and_then(|finer| self.establish(&finer).ok()) {
                return Ok(found);
            }
            drafts.extend(self.without_small_terms(basis, draft));
            drafts.extend(self.in_one_piece(basis, &drafts[drafts.len() - 1]));
        }
        let shorter = drafts[1..].iter().rev().find_map(|shorter| self.establish(shorter).ok());
        shorter.map_or_else(|| self.establish(draft), Ok)
    }

    /// The greatest ratio of some bounds to others at arguments from `size` to about six times that.
    pub fn excess(&self, draft: &Draft, other: &Draft, size: f64) -> f64 {
        let mut most = 0.0_f64;
        for (at, member) in
            self.group.members.iter().enumerate().filter(|(_, it)| !self.group.is_inner_sum(it))
        {
            for point in (0..12).flat_map(|step| member.large_points((size * 1.17_f64.powi(step)).floor())) {
                let [bound, other] = [draft, other]
                    .map(|it| bound_at(&it.bounds[at], &member.function.parameters, &point).max(0.0) + 1.0);
                most = most.max(Some(bound / other).filter(|ratio| ratio.is_finite()).unwrap_or(0.0));
            }
        }
        most
    }

    /// Bounds without the terms that add next to nothing, if those are shorter: all such terms, or else the fastest.
    fn without_small_terms(&mut self, basis: &Basis, found: &Draft) -> Option<Draft> {
        let size = self.moderate(basis);
        let shares = self.shares(found, size);
        let is_small = |order: &Order| *order > Order::default() && shares[order] < PRICE_OF_BREVITY - 1.0;
        let small: Vec<Order> = shares.keys().copied().filter(is_small).collect();
        distinct([0, small.len().checked_sub(1)?]).into_iter().find_map(|from| {
            let fewer =
                self.narrowed(basis, &|order| shares.contains_key(&order) && !small[from..].contains(&order));
            let draft = self.fit(&fewer, found.plan).ok()?;
            let dropped = self.length(found).checked_sub(self.length(&draft)).filter(|count| *count > 0)?;
            (self.excess(&draft, found, size) <= PRICE_OF_A_TERM.powi(dropped as i32)).then_some(draft)
        })
    }

    /// Bounds without pieces for the base cases, if they are hardly larger or longer.
    fn in_one_piece(&mut self, basis: &Basis, found: &Draft) -> Option<Draft> {
        let pieces = self.without_spare_pieces(&found.bounds).iter().map(|bound| bound.pieces.len()).max()?;
        (pieces > 1 && !self.exact && found.plan.layout == Layout::Bases).then_some(())?;
        let size = self.moderate(basis);
        let shares = self.shares(found, size);
        let used = self.narrowed(basis, &|order| shares.contains_key(&order));
        let whole = self.fit(&used, Plan { layout: Layout::Whole, ..found.plan }).ok()?;
        let is_close = [size, 1e12].iter().all(|size| self.excess(&whole, found, *size) <= PRICE_OF_BREVITY);
        (is_close && self.length(&whole) <= self.length(found)).then_some(whole)
    }

    /// For each order of growth in the formulas that a user sees, the greatest share of one that a term has at `size`.
    fn shares(&self, draft: &Draft, size: f64) -> BTreeMap<Order, f64> {
        let mut shares = BTreeMap::new();
        for (member, bound) in self.shown(&draft.bounds) {
            let points = member.large_points(size);
            for (formula, point) in
                bound.pieces.iter().flat_map(|piece| points.iter().map(move |it| (&piece.value, it)))
            {
                for (coefficient, term) in formula.terms() {
                    let share =
                        float(&coefficient) * member.value(&term, point) / member.value(formula, point);
                    let most = shares.entry(Order::of(&term, &member.varying)).or_insert(0.0);
                    *most = share.abs().max(*most);
                }
            }
        }
        shares
    }

    /// The basis with only constants and terms of the wanted orders. A sum keeps all, since no user sees its bound.
    fn narrowed(&self, basis: &Basis, wanted: &dyn Fn(Order) -> bool) -> Basis {
        let narrowed = |(member, terms): (&Member, &Vec<Term>)| {
            let is_wanted = |order: Order| order == Order::default() || wanted(order);
            let is_kept =
                |term: &&Term| self.group.is_inner_sum(member) || is_wanted(term.order(&member.varying));
            terms.iter().filter(is_kept).cloned().collect()
        };
        self.group.members.iter().zip(basis).map(narrowed).collect()
    }

    /// The members that a user sees, each with its bound.
    fn shown<'b>(&self, bounds: &'b [Bound]) -> impl Iterator<Item = (&Member<'_>, &'b Bound)> {
        self.group.members.iter().zip(bounds).filter(|(member, _)| !self.group.is_inner_sum(member))
    }

    /// Exact bounds with a power of the logarithm, which makes up for its steps: `n L - 2^L + 1` for merge sort.
    fn with_stairs(&mut self, basis: &Basis) -> Option<Draft> {
        let ([member], [terms]) = (&self.group.members[..], &basis[..]) else { return None };
        let is_known =
            self.group.callees.values().all(|callee| callee.exact) && self.prover.system.constants.is_empty();
        let logs = terms.iter().filter_map(|term| match term.factors() {
            [log @ Expr::Log(base, ..)] if *base == 2.into() => Some(log),
            _ => None,
        });
        let [log] = logs.collect::<Vec<_>>()[..] else { return None };
        (is_known
            && terms[0].order(&member.varying) == Order::new(0.0, 1.0, 1.0)
            && member.parameters().len() == 1)
            .then_some(())?;
        let stair = Term::of(Expr::binary(Binary::Power, Expr::int(2), log.clone()));
        let basis = vec![terms.iter().cloned().chain([stair]).collect()];
        self.solved(&basis).filter(|draft| draft.exact)
    }

    /// The combination that solves a lone member's equations at its sample points, if there is one.
    ///
    /// It takes no proof, so it is a cheap way to learn whether an exact bound is worth proving.
    fn solved(&mut self, basis: &Basis) -> Option<Draft> {
        let (member, terms) = (&self.group.members[0], &basis[0]);
        let mut bound =
            Bound { pieces: self.pieces(member, Layout::Bases).into_iter().map(|it| it.0).collect() };
        let (last, mut template) = (bound.pieces.len() - 1, Template::default());
        let formula = Expr::Sum(terms.iter().map(|term| template.unknown(true) * term.expr()).collect());
        let points =
            [member.points.clone(), (6..40).step_by(3).map(|size| vec![size.into()]).collect()].concat();
        for point in points
            .iter()
            .filter(|it| bound.pieces.iter().position(|piece| member.holds(&piece.guard, it)) == Some(last))
            .collect::<Vec<_>>()
        {
            // How far the right side exceeds the bound when its formula is this.
            let mut error = |formula: &Expr| {
                bound.pieces[last].value = formula.clone();
                let at = |point: &[f64]| bound_at(&bound, &member.function.parameters, point);
                Some(
                    self.group.step(0, point, &mut |_, arguments| Value::plain(at(arguments)))?.plain
                        - at(point),
                )
            };
            let rest = error(&Expr::int(0))?;
            let factors: Vec<f64> =
                terms.iter().map(|term| Some(error(&term.expr())? - rest)).collect::<Option<_>>()?;
            template.require(&factors, -rest);
            template.require(&factors.iter().map(|factor| -factor).collect::<Vec<_>>(), rest);
        }
        bound.pieces[last].value = self.prover.fit(&template).ok()?.apply(&formula).tidy();
        bound.pieces.iter().all(|piece| is_formula(&piece.value)).then(|| self.draft(vec![bound]))
    }

    /// How many terms the bounds have in all.
    pub fn length(&self, draft: &Draft) -> usize {
        let bounds = self.without_spare_pieces(&draft.bounds);
        self.shown(&bounds)
            .flat_map(|(_, bound)| &bound.pieces)
            .map(|piece| piece.value.terms().len().max(1))
            .sum()
    }

    /// Exact bounds with floors and ceilings, where a linear one has a fraction for a coefficient.
    fn with_roundings(&mut self, basis: &Basis, found: &Draft) -> Option<Draft> {
        let terms = found.bounds.iter().flat_map(|bound| &bound.pieces).flat_map(|piece| piece.value.terms());
        let divisor = terms
            .filter(|(_, term)| matches!(term, Expr::Variable(_)))
            .map(|(value, _)| value.denominator().clone())
            .max()?;
        let is_linear = self.top(basis) <= Order::SIZE;
        let divisor = u8::try_from(divisor).ok().filter(|it| is_linear && (2..=MAX_DIVISOR).contains(it))?;
        let is_size = |term: &Term| self.group.members.iter().any(|it| it.sizes().contains(&term.expr()));
        let rounded = |term: &Term| {
            let part = |shift: u8| match shift + 1 == divisor {
                true => Expr::binary(Binary::CeilDiv, term.expr(), Expr::int(divisor)),
                false => Expr::binary(
                    Binary::FloorDiv,
                    (term.expr() + Expr::int(shift)).tidy(),
                    Expr::int(divisor),
                ),
            };
            if is_size(term) { (0..divisor).map(part).map(Term::of).collect() } else { vec![term.clone()] }
        };
        let basis = basis.iter().map(|terms| terms.iter().flat_map(rounded).collect()).collect();
        self.fit(&basis, Plan::PLAIN).ok().filter(|draft| draft.exact)
    }

    /// Bounds with the lesser or the greater of two sizes, where that is worth it.
    fn with_choices(&mut self, basis: &Basis, found: &Draft) -> Option<Draft> {
        let ([member], [terms]) = (&self.group.members[..], &basis[..]) else { return None };
        let sizes = member.sizes();
        ((2..=MAX_CHOSEN).contains(&sizes.len()) && self.top(basis) == Order::SIZE && !member.is_sum())
            .then_some(())?;
        let pairs = || {
            (0..sizes.len()).flat_map(|at| {
                sizes[..at].iter().map(move |first| vec![first.clone(), member.sizes()[at].clone()])
            })
        };
        let mut best: Option<Draft> = None;
        for choice in [Expr::Min, Expr::Max] {
            let choices = pairs().map(choice).map(Term::of);
            let draft = self.fit(&vec![choices.chain(terms.iter().cloned()).collect()], Plan::PLAIN).ok()?;
            (draft.exact || self.excess(found, &draft, MODERATE) >= WORTH_A_CHOICE).then_some(())?;
            best = best.filter(|best| self.length(best) <= self.length(&draft)).or(Some(draft));
        }
        best
    }

    /// The growth of the fastest term.
    fn top(&self, basis: &Basis) -> Order {
        let first = |(member, terms): (&Member, &Vec<Term>)| Some(terms.first()?.order(&member.varying));
        self.group.members.iter().zip(basis).filter_map(first).max().unwrap_or_default()
    }

    /// A size at which the lower terms of the basis still show.
    fn moderate(&self, basis: &Basis) -> f64 {
        if self.top(basis).is_exponential() { MODERATE_EXPONENT } else { MODERATE }
    }
}
