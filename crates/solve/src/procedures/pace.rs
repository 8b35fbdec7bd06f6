//! How fast a recursion goes through its sizes: by steps or by factors, in one call or in several.

use dashu_base::Inverse;
use dashu_ratio::RBig;
use recurra_recurrence::{Binary, Expr, Rounding, Step};

use super::descent::Norms;
use super::estimate::{Estimator, Sizes, excess};
use super::survey::{Site, Survey, combined, shifted};
use super::term::{Term, Terms};
use crate::relate::{Place, Polyhedron, Row, is_constant, negated, unit};

/// Weights for a pair of sizes that shrinks only together, as in Euclid's algorithm.
const BLENDS: [(i64, i64); 3] = [(1, 1), (2, 1), (5, 3)];
/// The denominator of the base of an exponential that is not whole.
const BASE_PRECISION: u32 = 10_000;
/// The largest base of an exponential that is tried.
const MAX_BASE: u32 = 64;
/// Degrees from this one on are tried even if the calls outgrow them.
const MAX_OUTGROWN: isize = 4;

/// Terms that count the calls of a recursion.
#[derive(Default)]
pub(super) struct Pace {
    /// Sizes that some call makes smaller.
    pub ranks: Terms,
    /// Terms that may count the calls alone, such as the least of two sizes.
    pub counts: Terms,
    /// Logarithms that some call makes smaller.
    pub logarithms: Terms,
    /// Powers with a fractional exponent, from several calls on a fraction of a size.
    pub fractional: Terms,
    pub exponentials: Terms,
    /// Whether some clause counts for more than one call.
    pub branches: bool,
    /// Whether some clause makes several calls that each take only a constant from every size.
    pub explodes: bool,
    /// Whether small sizes break the pattern, so that they need a piece of their own.
    pub is_uneven: bool,
    /// Whether a root is among the ranks.
    pub has_root: bool,
    /// The highest degree that is too low, since the calls of some clause together have more of it than their caller.
    pub outgrown: u32,
    /// Set if two sizes shrink only together.
    pub blend: Option<Blend>,
}

/// Two sizes whose weighted sum falls by a factor at each call, as in Euclid's algorithm.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Blend {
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
    pub fn pace(&self) -> Pace {
        let mut pace = Pace { branches: self.most_calls() > 1, ..Pace::default() };
        let is_mutual = self.survey.recursions().any(|(_, callee)| callee != self.member);
        let norms = &self.norms[self.member];
        let is_rank = |norm: &&Row| match norms.steady.is_empty() {
            true => is_mutual || self.may_fall(norm),
            false => norms.steady.contains(norm),
        };
        let ranks: Vec<&Row> = norms.all().filter(is_rank).collect();
        pace.ranks = ranks.iter().map(|rank| Term::of(excess(self.survey, rank))).collect();
        for norm in ranks.iter().filter(|norm| !is_mutual || !self.is_above_another(norm, &ranks)) {
            self.add_logarithm(norm, &mut pace);
        }
        if !is_mutual && !ranks.iter().any(|rank| self.own_calls().all(|site| self.divides(site, rank))) {
            for norm in norms.naturals.iter().filter(|norm| !ranks.contains(norm)) {
                self.add_logarithm(norm, &mut pace);
            }
        }
        for gap in &norms.gaps {
            let Some(levels) = self.doublings(gap) else { continue };
            if pace.branches {
                let calls = Expr::int(self.most_calls());
                pace.counts.insert(Term::of(Expr::binary(Binary::Power, calls, levels.clone())));
            }
            pace.logarithms.insert(Term::of(levels));
        }
        if pace.logarithms.is_empty() && !is_mutual {
            self.add_blend(&mut pace);
        }
        let roots = self.roots();
        pace.has_root = !roots.is_empty();
        pace.ranks.extend(roots);
        pace.counts.extend(self.least(&norms.steady).map(Term::of));
        if !is_mutual && !pace.branches {
            pace.counts.extend(ranks.iter().filter_map(|rank| self.quotient(rank)).map(Term::of));
        }
        if !pace.logarithms.is_empty() {
            pace.counts.extend(self.remainders().map(Term::of));
        }
        self.add_exponentials(&ranks, is_mutual, &mut pace);
        let strides = |rank: &&Row| {
            self.own_calls().any(|site| self.stride(site, rank).is_some_and(|stride| stride > 1))
        };
        pace.is_uneven = !pace.logarithms.is_empty() || (!pace.branches && ranks.iter().any(strides));
        pace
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
    fn clauses(&self) -> Vec<Vec<&Site<'_>>> {
        let calls: Vec<&Site> = self.survey.recursions().map(|(site, _)| site).collect();
        calls.chunk_by(|a, b| a.clause == b.clause).map(<[&Site]>::to_vec).collect()
    }

    fn most_calls(&self) -> usize {
        self.clauses().iter().map(Vec::len).max().unwrap_or(0) * self.multiplicity
    }

    /// Adds the logarithm of a norm that calls divide by a factor, and the powers that several such calls give.
    fn add_logarithm(&self, norm: &[i64], pace: &mut Pace) {
        let size = shifted(norm, 0);
        let mut parts: Vec<(&Site, Row, RBig)> = Vec::new();
        for (site, callee) in self.survey.recursions() {
            let others = self.norms[callee].all().filter(|other| callee != self.member || *other == norm);
            let mut shares = others.filter_map(|other| {
                let part = site.after(&shifted(other, 0), self.survey);
                let share = share(site, &part, &site.before(&size)).filter(|share| *share < RBig::ONE)?;
                Some((site, part, share)).filter(|(.., share)| !share.is_zero())
            });
            parts.extend(shares.next());
        }
        let Some(base) = parts.iter().map(|(.., share)| share.clone().inv()).min() else { return };
        for calls in parts.chunk_by(|a, b| a.0.clause == b.0.clause) {
            let least = |(site, part, _): &(&Site, Row, RBig)| {
                share(site, &site.before(&size), part).filter(|share| !share.is_zero()).map(RBig::inv)
            };
            let total = |degree: isize| {
                calls.iter().filter_map(least).fold(RBig::ZERO, |sum, it| sum + it.pow(degree))
            };
            let too_low = (1..MAX_OUTGROWN).take_while(|degree| total(*degree) > RBig::ONE).count();
            pace.outgrown = pace.outgrown.max(too_low as u32);
        }
        let Some((above, below)) = fraction(&base) else { return };
        let slack = |(site, part, _): &(&Site, Row, RBig)| {
            site.maximum(&combined(above, part, -below, &site.before(&size)))
        };
        let Some(slack) = parts.iter().filter_map(slack).max() else { return };
        let room = above - below;
        // The logarithm rounded down is 0 on all of `0..base`, so it misses a call there. This one does not.
        let recurs_below_base = |offset: i64| {
            let below_base =
                |site: &Site| site.maximum(&negated(&site.before(&shifted(&size, offset - above))));
            below == 1 && parts.iter().any(|(site, ..)| below_base(site).is_some_and(|short| short > 0))
        };
        let (rounding, offset) = match slack {
            ..=0 if recurs_below_base(-slack / room) => (Rounding::Up, -slack / room + 1),
            ..=0 => (Rounding::Down, -slack / room),
            _ if below == 1 => (Rounding::Up, -((slack - 1) / room)),
            _ => (Rounding::Down, -((slack + room - 1) / room)),
        };
        let logarithm =
            Expr::Log(base.clone(), rounding, self.survey.expression(&shifted(&size, offset)).into());
        let power = |base: RBig| Term::of(Expr::binary(Binary::Power, Expr::Number(base), logarithm.clone()));
        let calls = RBig::from(self.most_calls());
        if calls > base && (2..=4).all(|degree| base.pow(degree) != calls) {
            let others = self.norms[self.member].naturals.iter().filter(|other| *other != norm);
            let scaled =
                others.map(|other| Term::of(self.survey.expression(other)).times(&power(&calls / &base)));
            pace.fractional.extend(scaled.chain([power(calls.clone())]));
        }
        if calls >= base && self.multiplicity > 1 {
            pace.counts.insert(power(base));
        }
        pace.logarithms.insert(Term::of(logarithm));
    }

    /// `log(limit) - log(counter)`, if the gap is `limit - counter` and every call multiplies the counter.
    fn doublings(&self, gap: &[i64]) -> Option<Expr> {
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
        let log =
            |form: &Row| Expr::Log(most.clone().inv(), Rounding::Down, self.survey.expression(form).into());
        Some(log(&limit) - log(&counter))
    }

    /// Adds the logarithm of a weighted sum of two sizes that shrinks once the first is above the second.
    fn add_blend(&self, pace: &mut Pace) {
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
            let shrinking = |(p, q): (i64, i64)| {
                let blend = combined(p, a, q, b);
                let mut most = RBig::ZERO;
                for site in self.own_calls() {
                    let steady = site
                        .cases
                        .iter()
                        .filter_map(|case| case.within(&[shifted(&site.before(&ordered), -1)]).ok()?);
                    for case in steady {
                        most = most.max(
                            case.greatest_share(&site.after(&blend, self.survey), &site.before(&blend))?,
                        );
                    }
                }
                (most < RBig::ONE && !most.is_zero()).then_some((most, blend))
            };
            if let Some((most, blend)) = BLENDS.into_iter().filter_map(shrinking).min() {
                let operand = self.survey.expression(&blend).into();
                pace.logarithms.insert(Term::of(Expr::Log(most.inv(), Rounding::Down, operand)));
                let weight = blend[1..].iter().sum();
                pace.blend = Some(Blend { ordered, second: self.survey.expression(b), weight });
                return;
            }
        }
    }

    /// `sqrt(n) + 1 - d`, if a guard keeps `d * d` at most `n`; and likewise for higher powers.
    fn roots(&self) -> Terms {
        let estimator = Estimator::new(self.survey, self.sizes);
        let mut roots = Terms::new();
        for site in self.own_calls() {
            for (index, seed) in self.survey.seeds[site.clause].iter().enumerate() {
                let Place::Curve(curve, _) = &seed.place else { continue };
                let factors: Vec<Expr> = match curve {
                    Expr::Product(factors) => factors.clone(),
                    _ => super::term::terms_of(curve)
                        .first()
                        .map_or(Vec::new(), |term| term.factors().to_vec()),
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
                        let root = Expr::Root(
                            factors.len() as u32,
                            Rounding::Down,
                            self.survey.expression(inputs).into(),
                        );
                        roots.insert(Term::of(Expr::binary(
                            Binary::Monus,
                            root + Expr::int(1),
                            counter.clone(),
                        )));
                    }
                }
            }
        }
        roots
    }

    /// The least of the sizes that every call takes 1 from, if they have nothing else to do with each other.
    fn least(&self, steady: &[Row]) -> Option<Expr> {
        let in_step = |norm: &&Row| self.own_calls().all(|site| self.stride(site, norm) == Some(1));
        let sizes: Vec<&Row> = steady.iter().filter(in_step).collect();
        let site = self.own_calls().next()?;
        let exceeds =
            |a: &Row, b: &Row| a == b || site.maximum(&site.before(&combined(1, a, -1, b))).is_none();
        let is_free = sizes.len() > 1 && sizes.iter().all(|a| sizes.iter().all(|b| exceeds(a, b)));
        is_free.then(|| Expr::Min(sizes.into_iter().map(|size| excess(self.survey, size)).collect()))
    }

    /// `norm / step`, if every call takes the same unchanged parameter from the norm, or all that is left of it.
    fn quotient(&self, norm: &[i64]) -> Option<Expr> {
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
        let step = self.norms[self.member].naturals.iter().find(is_step)?;
        let spare = combined(1, norm, -1, step);
        let fits_whole =
            self.own_calls().all(|site| site.cases.iter().all(|case| case.entails(&site.before(&spare))));
        let division = if fits_whole { Binary::FloorDiv } else { Binary::CeilDiv };
        Some(Expr::binary(division, excess(self.survey, norm), self.survey.expression(step)))
    }

    /// The remainders of parameters that a guard tests, if some call only subtracts: an odd size costs more.
    fn remainders(&self) -> impl Iterator<Item = Expr> {
        let subtracts = |site: &&Site| {
            self.norms[self.member].all().any(|norm| self.stride(site, norm).is_some_and(|stride| stride > 0))
        };
        let mut found = Vec::new();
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
                        found.push(part.clone());
                    }
                    _ => {}
                });
            }
        }
        found.into_iter()
    }

    /// Adds exponentials in each size that all calls reduce: for the branching, and for a size that they multiply.
    fn add_exponentials(&self, ranks: &[&Row], is_mutual: bool, pace: &mut Pace) {
        let power = |base: RBig, form: &Row| {
            Term::of(Expr::binary(Binary::Power, Expr::Number(base), excess(self.survey, form)))
        };
        if is_mutual {
            let base = RBig::from(self.most_calls().max(2));
            pace.exponentials.extend(ranks.iter().map(|rank| power(base.clone(), rank)));
            return;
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
        let factor = multiplied.max().unwrap_or(RBig::ONE).max(RBig::ONE);
        for form in &falling {
            let base =
                self.clauses().iter().filter_map(|calls| self.base(calls, form)).max().unwrap_or(RBig::ONE)
                    * &factor;
            pace.exponentials.extend((base > RBig::ONE).then(|| power(base, form)));
        }
        let keeps_nearly_all = |site: &&&Site| ranks.iter().all(|rank| self.stride(site, rank).is_some());
        let explodes =
            |calls: &Vec<&Site>| calls.iter().filter(keeps_nearly_all).count() * self.multiplicity > 1;
        pace.explodes = !pace.exponentials.is_empty() && self.clauses().iter().any(explodes);
    }

    /// The least base `b` at which the calls of a clause have no more of `b^form` together than their caller.
    fn base(&self, calls: &[&Site], form: &[i64]) -> Option<RBig> {
        let falls = calls.iter().map(|site| Some(-site.maximum(&self.growth(site, form))?.max(-64) as i32));
        let falls = falls.collect::<Option<Vec<i32>>>()?;
        let is_enough = |numerator: u32| {
            let base = f64::from(numerator) / f64::from(BASE_PRECISION);
            self.multiplicity as f64 * falls.iter().map(|fall| base.powi(-fall)).sum::<f64>() <= 1.0 + 1e-12
        };
        let (mut low, mut high) = (BASE_PRECISION - 1, MAX_BASE * BASE_PRECISION);
        while high - low > 1 {
            let middle = low.midpoint(high);
            if is_enough(middle) { high = middle } else { low = middle }
        }
        Some(RBig::from(high) / RBig::from(BASE_PRECISION))
    }
}

/// The most that `part` grows for each unit of `whole` at a site.
fn share(site: &Site, part: &[i64], whole: &[i64]) -> Option<RBig> {
    site.cases.iter().try_fold(RBig::ZERO, |most, case| Some(most.max(case.greatest_share(part, whole)?)))
}

/// The numerator and the denominator, if they are small.
fn fraction(value: &RBig) -> Option<(i64, i64)> {
    Some((i32::try_from(value.numerator()).ok()?.into(), i32::try_from(value.denominator()).ok()?.into()))
}
