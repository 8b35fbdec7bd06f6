//! The sets of terms to try for the bounds of a component, from slow growth to fast.

use std::collections::{BTreeMap, BTreeSet};

use recurra_recurrence::{Binary, Expr};

use super::carried::{extend, operand};
use super::descent::Norms;
use super::estimate::{Sizes, excess};
use super::recursion::{Recursion, WeightedPair};
use super::shape::Shape;
use super::survey::Survey;
use crate::proposers::{
    LINEAR, Offer, Order, Proposer, RecursionRate, Role, Term, Terms, one, products, propose, with_divisors,
};
use crate::relate::{Polyhedron, Row, names_in};

/// The highest degree of a polynomial bound that recursion may bring about.
pub(super) const MAX_DEGREE: i64 = 6;
/// How many degrees above that of its own work a recursion is tried at.
const MAX_CLIMB: i64 = 3;
/// The most terms in the bound of one procedure.
pub(super) const MAX_TERMS: usize = 90;
/// How far a computed degree may lie above the true one.
const ERROR: f64 = 1e-6;

/// A shape for each member, and the proposer of the fastest terms that count their calls.
pub(super) struct Candidate {
    pub proposer: Proposer,
    pub shapes: Vec<Shape>,
}

/// What the proposers offer for one member, and what else its calls say of its bound.
#[derive(Default)]
pub(super) struct Offers {
    /// Sizes that some call makes smaller.
    pub ranks: Terms,
    /// Terms that may count the calls alone, such as the least of two sizes.
    pub counts: Terms,
    /// Logarithms that some call makes smaller.
    pub logarithms: Terms,
    /// The terms that lead a candidate of their own: the best of each proposer, its second best, and so on.
    pub leading: BTreeMap<(Proposer, usize), Terms>,
    /// The proposers of the other terms.
    pub proposers: BTreeSet<Proposer>,
    /// Whether some clause counts for more than one call.
    pub branches: bool,
    /// Whether some clause makes several calls that each take only a constant from every size.
    pub explodes: bool,
    /// Whether small sizes break the pattern, so that they need a piece of their own.
    pub is_uneven: bool,
    /// Whether a root is among the ranks.
    pub has_root: bool,
    /// Whether those calls step far past the end of a size, so that a proof has many cases.
    pub has_long_steps: bool,
    /// Any lower degree is too low, since the calls of some clause together have more of it than their caller.
    pub least_degree: f64,
    /// Set if two sizes shrink only together.
    pub pair: Option<WeightedPair>,
}

/// What one run of a procedure adds to the quantity to bound, apart from its recursive calls.
#[derive(Clone, Default)]
pub(super) struct Work {
    pub terms: Terms,
    /// The least degree that bounds it.
    pub degree: i64,
    /// Where it calls a procedure within the main piece of a logarithmic bound.
    pub uneven: Vec<Polyhedron>,
}

/// What the terms of a component are made from.
pub(super) struct Candidates<'s, 'a> {
    pub surveys: &'s [Survey<'a>],
    pub norms: &'s [Norms],
    pub sizes: &'s Sizes<'a>,
    /// How many times each recursive call counts.
    pub multiplicity: usize,
    /// Whether each recursive call is sure to add something.
    pub counts_calls: bool,
}

impl Work {
    /// Adds a part that any one of these terms may bound.
    pub fn add(&mut self, terms: Terms, survey: &Survey) {
        let greatest = terms.iter().filter(|term| !terms.iter().any(|other| term.divides(other)));
        let degree = greatest.map(|term| term.order(survey.parameters()).degree).min();
        self.degree = self.degree.max(degree.unwrap_or(0));
        self.terms.extend(terms);
    }
}

impl Offers {
    /// Adds what the proposers offer for calls that use up a size at this rate.
    pub fn add(&mut self, rate: RecursionRate, size: &Expr) {
        for (tier, offer) in propose(&rate, size).into_iter().enumerate() {
            self.take(offer, tier, &Term::default());
        }
    }

    /// Adds one offer, times a term.
    pub fn take(&mut self, Offer { proposer, role, factor }: Offer, tier: usize, times: &Term) {
        self.proposers.extend((role != Role::Leading).then_some(proposer));
        let terms = match role {
            Role::Rank => &mut self.ranks,
            Role::Levels => &mut self.logarithms,
            Role::Count | Role::Minor | Role::Stair => &mut self.counts,
            Role::Leading => self.leading.entry((proposer, tier)).or_default(),
        };
        terms.insert(Term::of(factor).times(times));
    }
}

/// What leads a candidate.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lead {
    /// The work times ranks and logarithms, up to this degree.
    Degree(i64),
    /// The leading offers of this proposer and tier.
    Offer(Proposer, usize),
}

impl Candidates<'_, '_> {
    /// The proposers that offer something, and the candidates in turn. Each is made when it is asked for.
    pub fn list(&self, work: &[Work]) -> (Vec<Proposer>, Box<dyn Iterator<Item = Candidate> + '_>) {
        if self.surveys[0].recursions().next().is_none() && self.surveys.len() == 1 {
            let proposer = propose(&RecursionRate::NoCalls, &Expr::int(0))[0].proposer;
            let shapes = self.without_recursion(&work[0]).into_iter();
            return (
                vec![proposer],
                Box::new(shapes.map(move |shape| Candidate { proposer, shapes: vec![shape] })),
            );
        }
        let mut offers: Vec<Offers> = (0..self.surveys.len()).map(|member| self.offers(member)).collect();
        let carried = self.carried(work, &offers);
        self.share(&mut offers, |offers| &mut offers.ranks);
        self.share(&mut offers, |offers| &mut offers.logarithms);
        let leaders: BTreeSet<_> = offers.iter().flat_map(|it| it.leading.keys().copied()).collect();
        for leader in &leaders {
            self.share(&mut offers, |offers| offers.leading.entry(*leader).or_default());
        }
        let mut proposers: Vec<Proposer> =
            offers.iter().flat_map(|it| it.proposers.iter().copied()).collect();
        let counting = proposers.iter().max().copied().unwrap_or_default();
        let factorial = self.factorials(&carried);
        proposers.extend(leaders.iter().map(|it| it.0).chain(factorial.as_ref().map(|it| it.proposer)));

        let (work, mut last) = (work.to_vec(), None);
        let least = work.iter().map(|work| (work.degree + LINEAR - 1) / LINEAR).max().unwrap_or(0);
        let candidates = self.leads(&work, least, &offers).into_iter().filter_map(move |lead| {
            let terms = |member: usize| match lead {
                Lead::Degree(degree) => self.polynomial(member, &carried, &offers, degree, degree - least),
                Lead::Offer(proposer, tier) => {
                    self.led_by(member, (proposer, tier), &carried[member], &offers[member])
                }
            };
            let all = (0..offers.len()).map(|member| self.few(member, terms(member)));
            let all = all.collect::<Option<Vec<Terms>>>().filter(|all| last.as_ref() != Some(all))?;
            let is_first = last.replace(all.clone()).is_none();
            let proposer = if let Lead::Offer(proposer, _) = lead { proposer } else { counting };
            Some(
                self.shapes(all, &work, &offers, is_first)
                    .into_iter()
                    .map(move |shapes| Candidate { proposer, shapes }),
            )
        });
        (proposers, Box::new(candidates.flatten().chain(factorial)))
    }

    /// The work itself; and else with each size, which may bound it more loosely.
    fn without_recursion(&self, work: &Work) -> Vec<Shape> {
        let terms = with_divisors(work.terms.clone());
        let (fallback, region) =
            (Shape::plain(&terms | &self.sizes_of(0)), self.thresholds(0, work.uneven.iter()));
        let small = if region.is_empty() { Terms::new() } else { terms.clone() };
        let mut shapes = vec![Shape { small, region, ..Shape::plain(terms) }, fallback];
        shapes.dedup();
        shapes
    }

    /// The degrees from `least` on that may fit, and the leading offers, from slow growth to fast.
    fn leads(&self, work: &[Work], least: i64, offers: &[Offers]) -> Vec<Lead> {
        let halves = offers.iter().any(|it| !it.logarithms.is_empty());
        let needed =
            offers.iter().filter(|_| self.counts_calls).map(|it| it.least_degree).fold(0.0, f64::max);
        let first = least.max(i64::from(!halves)).max((needed - ERROR).ceil() as i64);
        let degrees = first..=(least + MAX_CLIMB).max(first).min(MAX_DEGREE.max(least));
        let order = |degree: i64| Order { degree: degree * LINEAR, ..Order::default() };
        let mut leads: BTreeMap<Lead, Order> =
            degrees.map(|degree| (Lead::Degree(degree), order(degree))).collect();
        for ((offers, survey), work) in offers.iter().zip(self.surveys).zip(work) {
            for ((proposer, tier), terms) in &offers.leading {
                // Work that is faster than the offer is tried alone first.
                let slowest = Order { degree: work.degree + 1, ..Order::default() };
                let known = leads.entry(Lead::Offer(*proposer, *tier)).or_default();
                *known = terms
                    .iter()
                    .map(|term| term.order(survey.parameters()))
                    .fold(slowest.max(*known), Order::max);
            }
        }
        let explodes = offers.iter().any(|it| it.explodes);
        let mut leads: Vec<_> =
            leads.into_iter().filter(|(_, order)| !explodes || order.is_exponential()).collect();
        leads.sort_by_key(|(_, order)| *order);
        leads.into_iter().map(|(lead, _)| lead).collect()
    }

    /// The work, and leading offers times the part of it that is paid at each call.
    ///
    /// Work that is exponential itself is instead counted once at each level. Work that the calls divide only follows
    /// a fractional power, as `n` follows `3^log2(n)` in `3f(n/2) + n`.
    fn led_by(&self, member: usize, leader: (Proposer, usize), carried: &Terms, offers: &Offers) -> Terms {
        let order = |term: &Term| term.order(self.surveys[member].parameters());
        let (leading, work) =
            (offers.leading.get(&leader).cloned().unwrap_or_default(), with_divisors(carried.clone()));
        let top = leading.iter().map(order).max();
        if top.is_none_or(Order::is_exponential) {
            let (fast, slow): (Terms, Terms) =
                work.into_iter().partition(|term| order(term).is_exponential());
            let counted = &products(&leading, &slow) | &products(&fast, &offers.ranks);
            let sizes = if offers.has_long_steps { Terms::new() } else { self.sizes_of(member) };
            return &counted | &with_divisors(carried | &sizes);
        }
        let recursion = self.recursion(member);
        let is_steady = |term: &&Term| {
            order(term).degree == 0 || names_in(term.factors()).into_iter().all(|name| recursion.keeps(name))
        };
        let steady: Terms = work.iter().filter(is_steady).cloned().collect();
        let mut lower = &(&offers.counts | &offers.logarithms) | &self.sizes_of(member);
        lower.retain(|term| Some(order(term)) <= top);
        &work | &products(&steady, &(&leading | &lower))
    }

    /// The terms, without the differences that a plain size could stand in for if they are many. None if still too many.
    fn few(&self, member: usize, mut terms: Terms) -> Option<Terms> {
        let survey = &self.surveys[member];
        let is_natural =
            |form: Row| (1..form.len()).all(|column| form[column] == 0 || survey.is_natural(column));
        let is_spare = |factor: &Expr| {
            matches!(factor, Expr::Binary(Binary::Monus, ..))
                && survey.form(&operand(factor)).is_some_and(is_natural)
        };
        if terms.len() > MAX_TERMS {
            terms.retain(|term| !term.factors().iter().any(is_spare));
        }
        (terms.len() <= MAX_TERMS).then_some(terms)
    }

    /// Whether a logarithm or a root may count the calls.
    pub fn has_concave_counts(&self) -> bool {
        let mut offers = (0..self.surveys.len()).map(|member| self.recursion(member).offers());
        offers.any(|it| !it.logarithms.is_empty() || it.has_root)
    }

    pub fn recursion(&self, member: usize) -> Recursion<'_, '_> {
        let Candidates { surveys, norms, sizes, multiplicity, .. } = *self;
        Recursion { survey: &surveys[member], member, norms, sizes, multiplicity }
    }

    /// The offers for a member. A rank that some call sets afresh, as an outer loop does, brings in what it is set to.
    fn offers(&self, member: usize) -> Offers {
        let recursion = self.recursion(member);
        let mut offers = recursion.offers();
        for site in recursion.own_calls().filter(|_| !self.norms[member].has_rank()) {
            let resets = offers.ranks.iter().flat_map(|rank| self.moved(member, site, rank, false)).collect();
            extend(&mut offers.ranks, resets, &self.surveys[member]);
        }
        offers
    }

    /// Each norm of a member as a term, and each difference that its domain keeps from being negative.
    fn sizes_of(&self, member: usize) -> Terms {
        let survey = &self.surveys[member];
        let differences = survey.domain.iter().filter(|form| form[1..].iter().any(|factor| *factor < 0));
        self.norms[member].all().chain(differences).map(|form| Term::of(excess(survey, form))).collect()
    }

    /// The terms up to a degree: the work times at most `climb` counts of calls, and times their logarithms.
    fn polynomial(
        &self,
        member: usize,
        carried: &[Terms],
        offers: &[Offers],
        degree: i64,
        climb: i64,
    ) -> Terms {
        let parameters = self.surveys[member].parameters();
        let fits = |term: &Term| term.order(parameters).degree <= degree * LINEAR;
        let ranks = &offers[member].ranks | &one();
        let work = with_divisors(carried[member].clone());
        // Work that is the lesser of a rank and another size falls only in the last so many calls.
        let caps = |term: &&Term| matches!(term.factors(), [Expr::Min(parts)] if parts.iter().any(|part| ranks.contains(&Term::of(part.clone()))));
        let ranks: Terms = work.iter().filter(caps).chain(&ranks).cloned().collect();
        let flat: Terms = work.iter().filter(|term| term.order(parameters).degree == 0).cloned().collect();
        let mut terms = &work | &products(&flat, &(&self.sizes_of(member) | &offers[member].counts));
        let mut counted = work.clone();
        for _ in 0..climb.max(1) {
            counted = products(&counted, &ranks).into_iter().filter(fits).collect();
        }
        let by_level = if offers.iter().any(|it| it.branches) && climb > 0 { &counted } else { &work };
        terms.extend(products(by_level, &offers[member].logarithms));
        terms.extend(counted);
        terms.retain(fits);
        terms
    }
}
