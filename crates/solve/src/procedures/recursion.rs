//! Measures the rates at which the calls of a procedure use up its sizes, and gathers what the proposers offer.

use dashu_base::Inverse;
use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding, Step};

use super::candidates::Offers;
use super::descent::Norms;
use super::estimate::{Estimator, Sizes, excess};
use super::survey::{Site, Survey, combined, shifted};
use crate::proposers::{Levels, RecursionRate, Term, least_base, propose, terms_of};
use crate::prover::float;
use crate::relate::{Place, Polyhedron, Row, gcd, is_constant, negated, unit};

/// The largest weight in a sum of two sizes that shrink only together.
const MAX_WEIGHT: i64 = 5;
/// The most that a call is known to take from an exponent. The prover's lemmas on powers go no further.
const MAX_FALL: i64 = 64;
/// The furthest that an exponent may reach past the end of its size. The coefficient has to undo that.
const MAX_HEAD_START: i64 = 7;

/// Two sizes whose weighted sum falls by a factor at each call, as in Euclid's algorithm.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct WeightedPair {
    /// The first size less the second. The sum falls where this is at least 0, as it is after one call.
    pub ordered: Row,
    /// The second size, which is at least each of the two after one call.
    pub second: Expr,
    /// The total of the weights.
    pub weight: i64,
}

/// A recursive procedure under study.
pub(super) struct Recursion<'s, 'a> {
    pub survey: &'s Survey<'a>,
    pub member: usize,
    /// The norms of each member of the component.
    pub norms: &'s [Norms],
    pub sizes: &'s Sizes<'a>,
    /// How many times each call counts.
    pub multiplicity: usize,
}

impl Recursion<'_, '_> {
    pub fn offers(&self) -> Offers {
        let mut offers = Offers { branches: self.most_calls() > 1, ..Offers::default() };
        let is_mutual = self.survey.recursions().any(|(_, callee)| callee != self.member);
        let norms = &self.norms[self.member];
        let is_rank = |norm: &&Row| match norms.steady.is_empty() {
            true => is_mutual || self.may_fall(norm),
            false => norms.steady.contains(norm),
        };
        let ranks: Vec<&Row> = norms.all().filter(is_rank).collect();
        ranks.iter().for_each(|rank| offers.add(RecursionRate::Falls, &excess(self.survey, rank)));
        for norm in ranks.iter().filter(|norm| !is_mutual || !self.is_above_another(norm, &ranks)) {
            self.dividing(norm, &mut offers);
        }
        if !is_mutual && !ranks.iter().any(|rank| self.own_calls().all(|site| self.divides(site, rank))) {
            for norm in norms.naturals.iter().filter(|norm| !ranks.contains(norm)) {
                self.dividing(norm, &mut offers);
            }
        }
        for gap in &norms.gaps {
            self.multiplying(gap, &mut offers);
        }
        if offers.logarithms.is_empty() && !is_mutual {
            self.swapping(&mut offers);
        }
        self.rooting(&mut offers);
        if let [first, others @ ..] = &self.in_step()[..]
            && !others.is_empty()
        {
            offers.add(RecursionRate::FallsWith(others.to_vec()), first);
        }
        for rank in ranks.iter().filter(|_| !is_mutual && self.most_calls() <= 1) {
            self.stepping(rank, &mut offers);
        }
        if !offers.logarithms.is_empty() {
            self.alternating(&mut offers);
        }
        self.branching(&ranks, is_mutual, &mut offers);
        let strides = |rank: &&Row| {
            self.own_calls().any(|site| self.stride(site, rank).is_some_and(|stride| stride > 1))
        };
        offers.is_uneven = !offers.logarithms.is_empty() || (!offers.branches && ranks.iter().any(strides));
        offers
    }

    /// The calls of the procedure to itself.
    pub fn own_calls(&self) -> impl Iterator<Item = &Site<'_>> {
        self.survey.recursions().filter(|(_, callee)| *callee == self.member).map(|(site, _)| site)
    }

    /// What a call of itself adds to a form.
    pub fn growth(&self, site: &Site, form: &[i64]) -> Row {
        combined(1, &site.after(form, self.survey), -1, &site.before(form))
    }

    /// Whether every call of itself makes the form smaller.
    pub fn always_falls(&self, form: &[i64]) -> bool {
        self.own_calls().all(|site| site.maximum(&self.growth(site, form)).is_some_and(|most| most < 0))
    }

    /// Whether it calls only itself, and never with less of this input.
    pub fn keeps(&self, input: &str) -> bool {
        self.survey.recursions().all(|(_, callee)| callee == self.member)
            && self.survey.form(&Expr::variable(input)).is_some_and(|form| !self.may_fall(&form))
    }

    /// Whether some other norm is at most this one wherever the procedure recurs, and not the other way round.
    fn is_above_another(&self, norm: &Row, norms: &[&Row]) -> bool {
        let at_most = |low: &Row, high: &Row| {
            let room = combined(1, high, -1, low);
            self.survey
                .recursions()
                .all(|(site, _)| site.cases.iter().all(|case| case.entails(&site.before(&room))))
        };
        norms.iter().any(|other| at_most(other, norm) && !at_most(norm, other))
    }

    /// Whether a call of itself leaves at most a fraction of the form.
    fn divides(&self, site: &Site, form: &[i64]) -> bool {
        share(site, &site.after(form, self.survey), &site.before(form)).is_some_and(|share| share < RBig::ONE)
    }

    fn may_fall(&self, form: &[i64]) -> bool {
        self.own_calls()
            .any(|site| site.maximum(&negated(&self.growth(site, form))).is_none_or(|most| most > 0))
    }

    /// The most that a call of itself takes from a form, if there is a most.
    fn stride(&self, site: &Site, form: &[i64]) -> Option<i64> {
        site.maximum(&negated(&self.growth(site, form)))
    }

    /// The recursive calls of each clause.
    pub fn clauses(&self) -> Vec<Vec<&Site<'_>>> {
        let calls: Vec<&Site> = self.survey.recursions().map(|(site, _)| site).collect();
        calls.chunk_by(|a, b| a.clause == b.clause).map(<[&Site]>::to_vec).collect()
    }

    pub fn most_calls(&self) -> usize {
        self.clauses().iter().map(Vec::len).max().unwrap_or(0) * self.multiplicity
    }

    /// Adds calls that all multiply the counter of a gap `limit - counter`, as in `f(2i, n)`.
    fn multiplying(&self, gap: &[i64], offers: &mut Offers) -> Option<()> {
        let counter: Row = shifted(&gap.iter().map(|factor| -factor.min(&0)).collect::<Row>(), 0);
        let shares = self
            .own_calls()
            .map(|site| share(site, &site.before(&counter), &site.after(&counter, self.survey)));
        let most = shares.collect::<Option<Vec<RBig>>>()?.into_iter().max()?;
        if is_constant(&counter) || most >= RBig::ONE || most.is_zero() {
            return None;
        }
        let guard = shifted(gap, 0);
        let reach = self.own_calls().map(|site| site.maximum(&negated(&site.before(&guard)))).max()??;
        let limit = shifted(&combined(1, gap, 1, &counter), reach);
        let (counter, base, calls) = (self.survey.expression(&counter), most.inv(), self.most_calls());
        offers.add(RecursionRate::Multiplies { counter, base, calls }, &self.survey.expression(&limit));
        Some(())
    }

    /// Adds calls that swap two sizes and divide a weighted sum of them, as in `f(b, a mod b)`.
    fn swapping(&self, offers: &mut Offers) {
        let naturals = &self.norms[self.member].naturals;
        let pairs =
            naturals.iter().flat_map(|a| naturals.iter().map(move |b| (a, b))).filter(|(a, b)| a != b);
        for (a, b) in pairs {
            let ordered = combined(1, a, -1, b);
            let swaps = |site: &Site| {
                let moved = combined(1, &site.after(a, self.survey), -1, &site.before(b));
                site.maximum(&moved) == Some(0)
                    && site.cases.iter().all(|case| case.entails(&site.after(&ordered, self.survey)))
            };
            if !self.own_calls().all(swaps) {
                continue;
            }
            let mut steady: Vec<(&Site, Polyhedron)> = Vec::new();
            for site in self.own_calls() {
                let above = [shifted(&site.before(&ordered), -1)];
                steady.extend(site.cases.iter().filter_map(|case| Some((site, case.within(&above).ok()??))));
            }
            let shrinking = |(p, q): (i64, i64)| {
                let sum = combined(p, a, q, b);
                let most = steady.iter().try_fold(RBig::ZERO, |most, (site, case)| {
                    Some(most.max(case.greatest_share(&site.after(&sum, self.survey), &site.before(&sum))?))
                })?;
                (most < RBig::ONE && !most.is_zero()).then_some((most, sum))
            };
            let weights = (1..=MAX_WEIGHT).flat_map(|p| (1..=MAX_WEIGHT).map(move |q| (p, q)));
            let weights = weights.filter(|(p, q)| gcd(p.unsigned_abs(), q.unsigned_abs()) == 1);
            if let Some((most, sum)) = weights.filter_map(shrinking).min() {
                offers
                    .add(RecursionRate::Divides(Levels::down(most.inv(), 0)), &self.survey.expression(&sum));
                let weight = sum[1..].iter().sum();
                offers.pair = Some(WeightedPair { ordered, second: self.survey.expression(b), weight });
                return;
            }
        }
    }

    /// Adds calls under a guard that limits a power of a counter, as in `f(d + 1, n)` if `d*d <= n`.
    fn rooting(&self, offers: &mut Offers) {
        let estimator = Estimator::new(self.survey, self.sizes);
        for site in self.own_calls() {
            for (index, seed) in self.survey.seeds[site.clause].iter().enumerate() {
                let Place::Curve(curve, _) = &seed.place else { continue };
                let factors: Vec<Expr> = match curve {
                    Expr::Product(factors) => factors.clone(),
                    _ => terms_of(curve).first().map_or(Vec::new(), |term| term.factors().to_vec()),
                };
                let [counter, rest @ ..] = factors.as_slice() else { continue };
                let is_power = !rest.is_empty() && rest.iter().all(|other| other == counter);
                let Some(counter) = self.survey.form(counter).filter(|_| is_power) else { continue };
                let counter = self.survey.expression(&shifted(&counter, 0));
                let limits =
                    estimator.ceilings(site, &unit(site.dimension(), self.survey.width() + 1 + index));
                for limit in limits.iter().flatten().filter(|limit| limit.divisor == 1) {
                    let (inputs, seeds) = limit.form.split_at(self.survey.width() + 1);
                    if seeds.iter().all(|factor| *factor == 0) {
                        let rate =
                            RecursionRate::Roots { counter: counter.clone(), degree: factors.len() as u32 };
                        offers.add(rate, &self.survey.expression(inputs));
                        offers.has_root = true;
                    }
                }
            }
        }
    }

    /// The sizes that every call takes 1 from, as in `f(n - 1, m - 1)`, if they have nothing else to do with each other.
    pub fn in_step(&self) -> Vec<Expr> {
        let in_step = |norm: &&Row| self.own_calls().all(|site| self.stride(site, norm) == Some(1));
        let sizes: Vec<&Row> = self.norms[self.member].steady.iter().filter(in_step).collect();
        let Some(site) = self.own_calls().next() else { return Vec::new() };
        let exceeds =
            |a: &Row, b: &Row| a == b || site.maximum(&site.before(&combined(1, a, -1, b))).is_none();
        let is_free = sizes.iter().all(|a| sizes.iter().all(|b| exceeds(a, b)));
        sizes.into_iter().filter(|_| is_free).map(|size| excess(self.survey, size)).collect()
    }

    /// Adds calls that all take one unchanged parameter from a norm, or all that is left of it: `f(n - k, k)`.
    fn stepping(&self, norm: &[i64], offers: &mut Offers) {
        let is_zero = |case: &Polyhedron, form: &Row| case.entails(form) && case.entails(&negated(form));
        let is_step = |step: &&Row| {
            self.own_calls().all(|site| {
                let rest = combined(1, &self.growth(site, norm), 1, &site.before(step));
                let (drift, left) = (self.growth(site, step), site.after(norm, self.survey));
                site.cases.iter().any(|case| !is_zero(case, &left))
                    && (site.cases.iter())
                        .all(|case| is_zero(case, &drift) && (is_zero(case, &rest) || is_zero(case, &left)))
            })
        };
        let Some(step) = self.norms[self.member].naturals.iter().find(is_step) else { return };
        let spare = combined(1, norm, -1, step);
        let fits_whole =
            self.own_calls().all(|site| site.cases.iter().all(|case| case.entails(&site.before(&spare))));
        let rounding = if fits_whole { Rounding::Down } else { Rounding::Up };
        offers
            .add(RecursionRate::FallsBy(self.survey.expression(step), rounding), &excess(self.survey, norm));
    }

    /// Adds the remainders that the guard of a subtracting call tests, as in `f(n - 1)` if `n mod 2 = 1`.
    fn alternating(&self, offers: &mut Offers) {
        let subtracts = |site: &&Site| {
            self.norms[self.member].all().any(|norm| self.stride(site, norm).is_some_and(|stride| stride > 0))
        };
        for site in self.own_calls().filter(subtracts) {
            let guards = self.survey.frame.procedure.clauses[site.clause]
                .steps
                .iter()
                .filter(|step| matches!(step, Step::Assume(_)));
            for side in guards.flat_map(Step::expressions) {
                side.walk(&mut |part| match part {
                    Expr::Binary(Binary::Mod, size, modulus)
                        if self.survey.form(size).is_some() && matches!(**modulus, Expr::Number(_)) =>
                    {
                        offers.add(RecursionRate::Alternates((**modulus).clone()), size);
                    }
                    _ => {}
                });
            }
        }
    }

    /// Adds calls that branch, as in `f(n - 1); f(n - 2)`, or multiply another size, as in `f(n - 1, 2m)`.
    fn branching(&self, ranks: &[&Row], is_mutual: bool, offers: &mut Offers) {
        let rate = |base: f64| RecursionRate::Branches { base, is_sampled: false };
        if is_mutual {
            let calls = self.most_calls().max(2) as f64;
            return ranks.iter().for_each(|rank| offers.add(rate(calls), &excess(self.survey, rank)));
        }
        let norms = &self.norms[self.member];
        let mut falling: Vec<Row> = norms.all().filter(|norm| self.always_falls(norm)).cloned().collect();
        if falling.is_empty() {
            falling.extend(norms.with_sums().into_iter().find(|sum| self.always_falls(sum)));
        }
        let multiplied = self.own_calls().flat_map(|site| {
            norms
                .naturals
                .iter()
                .filter_map(move |size| share(site, &site.after(size, self.survey), &site.before(size)))
        });
        let factor = multiplied.max().map_or(1.0, |factor| float(&factor).max(1.0));
        for form in &falling {
            // `f(max(n - 5, 0))` takes 5 from a large size, and may take only 1 from a small one.
            let [far, everywhere] = [true, false].map(|is_far| {
                factor
                    * self
                        .clauses()
                        .iter()
                        .filter_map(|calls| self.base(calls, form, is_far))
                        .fold(1.0, f64::max)
            });
            // The offset of a gap covers the longest step past its end, which the piece for small sizes does too.
            let is_long = far > 1.0 && form[0] > MAX_HEAD_START;
            let first = self.own_calls().filter_map(|site| site.maximum(&negated(&site.before(form)))).max();
            let size = match first.filter(|_| is_long) {
                Some(first) => self.survey.expression(&shifted(form, form[0] + first + 1)),
                None => excess(self.survey, form),
            };
            let mut all = propose(&rate(far), &size);
            all.extend(propose(&rate(everywhere), &size).into_iter().take(usize::from(everywhere > far)));
            for (tier, offer) in all.into_iter().enumerate() {
                offers.take(offer, tier, &Term::default());
            }
            offers.has_long_steps |= is_long;
        }
        let keeps_nearly_all = |site: &&&Site| ranks.iter().all(|rank| self.stride(site, rank).is_some());
        let explodes =
            |calls: &Vec<&Site>| calls.iter().filter(keeps_nearly_all).count() * self.multiplicity > 1;
        offers.explodes = !falling.is_empty() && self.clauses().iter().any(explodes);
    }

    /// The least base `b` at which the calls of a clause have no more of `b^form` together than their caller.
    ///
    /// If `is_far`, the cases of a call in which the form is small do not count.
    fn base(&self, calls: &[&Site], form: &[i64], is_far: bool) -> Option<f64> {
        let gains = calls.iter().map(|site| {
            let (before, growth) = (site.before(form), self.growth(site, form));
            let mut cases = site.cases.iter().filter(|case| !is_far || case.maximum(&before).is_none());
            cases
                .try_fold(-MAX_FALL, |most, case| Some(most.max(case.maximum(&growth)?)))
                .map(|most| most as i32)
        });
        let gains = gains.collect::<Option<Vec<i32>>>()?;
        least_base(1.0, |base| {
            self.multiplicity as f64 * gains.iter().map(|gain| base.powi(*gain)).sum::<f64>() <= 1.0
        })
    }
}

/// The most that `part` grows for each unit of `whole` at a site.
pub(super) fn share(site: &Site, part: &[i64], whole: &[i64]) -> Option<RBig> {
    site.cases.iter().try_fold(RBig::ZERO, |most, case| Some(most.max(case.greatest_share(part, whole)?)))
}
