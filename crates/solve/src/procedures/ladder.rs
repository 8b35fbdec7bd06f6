//! The sets of terms to try for the bounds of a component, from slow growth to fast.

use recurra_recurrence::{Binary, Expr};

use super::descent::Norms;
use super::estimate::{Estimator, Sizes, excess};
use super::pace::{Blend, Pace, Recursion};
use super::survey::{Site, Survey, combined, shifted};
use super::term::{LINEAR, Term, Terms, one, products, with_divisors};
use crate::relate::{Polyhedron, Row, opposite, tightened};

/// The highest degree of a polynomial bound that recursion may bring about.
const MAX_DEGREE: u32 = 6;
/// How many degrees above that of its own work a recursion is tried at.
const MAX_CLIMB: u32 = 3;
/// The most terms in the bound of one procedure.
const MAX_TERMS: usize = 90;
/// How many times terms are carried from callees to callers around a component.
const FLOW_ROUNDS: usize = 3;
/// The most procedures in a component that get a piece for small sizes before they are tried without.
const MAX_PIECED_MEMBERS: usize = 6;
/// The most tests whose outcomes divide a recursion into phases.
const MAX_PHASE_TESTS: usize = 2;

/// The shape of a bound on one procedure.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Shape {
    pub terms: Terms,
    /// Forms that are at least 0 wherever those terms apply.
    pub region: Vec<Row>,
    /// The terms for the small sizes outside that region.
    pub small: Terms,
    /// Parts of the region with coefficients of their own, each as forms that are at least 0. The first applies.
    pub phases: Vec<Vec<Row>>,
    pub blend: Option<Blend>,
}

/// What one run of a procedure adds to the quantity to bound, apart from its recursive calls.
#[derive(Clone, Default)]
pub(super) struct Work {
    pub terms: Terms,
    /// The least degree that bounds it.
    pub degree: u32,
    /// Where it calls a procedure within the main piece of a logarithmic bound.
    pub uneven: Vec<Polyhedron>,
}

/// What the terms of a component are made from.
pub(super) struct Ladder<'s, 'a> {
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
        let greatest = terms.iter().filter(|term| !terms.iter().any(|other| divides(term, other)));
        let degree = greatest.map(|term| term.order(survey.parameters()).degree).min();
        self.degree = self.degree.max(degree.unwrap_or(0));
        self.terms.extend(terms);
    }
}

impl Ladder<'_, '_> {
    /// The shapes to try in turn, one for each member at each rung.
    pub fn rungs(&self, work: &[Work]) -> Vec<Vec<Shape>> {
        let members = 0..self.surveys.len();
        if self.surveys[0].recursions().next().is_none() && self.surveys.len() == 1 {
            let terms = with_divisors(work[0].terms.clone());
            let fallback = Shape::plain(&terms | &self.sizes_of(0));
            let region = self.thresholds(0, work[0].uneven.iter());
            let shape = Shape { small: terms.clone(), region, ..Shape::plain(terms) };
            let shape = if shape.region.is_empty() { Shape::plain(shape.terms) } else { shape };
            let mut rungs = vec![vec![shape], vec![fallback]];
            rungs.dedup();
            return rungs;
        }
        let mut paces: Vec<Pace> = members.clone().map(|member| self.pace(member)).collect();
        let carried = self.carried(work, &paces);
        self.share(&mut paces, |pace| &mut pace.ranks);
        self.share(&mut paces, |pace| &mut pace.logarithms);
        self.share(&mut paces, |pace| &mut pace.exponentials);
        let least = work.iter().map(|work| work.degree.div_ceil(LINEAR)).max().unwrap_or(0);
        let halves = paces.iter().any(|pace| !pace.logarithms.is_empty());
        let first = if halves { least } else { least.max(1) };
        let mut rungs: Vec<Vec<Terms>> = Vec::new();
        let mut fractional = paces.iter().flat_map(|pace| &pace.fractional).next().map(|_| {
            members.clone().map(|member| self.fractional(member, &carried[member], &paces[member])).collect()
        });
        let outgrown =
            paces.iter().map(|pace| pace.outgrown).max().filter(|_| self.counts_calls).unwrap_or(0);
        let degrees = first..=(least + MAX_CLIMB).min(MAX_DEGREE.max(least));
        for degree in degrees.filter(|_| !paces.iter().any(|pace| pace.explodes)) {
            rungs.extend(fractional.take_if(|_| degree > least.max(1)));
            let terms = |member| self.polynomial(member, &carried, &paces, degree, degree - least);
            if outgrown == 0 || degree > outgrown {
                rungs.push(members.clone().map(terms).collect());
            }
        }
        if paces.iter().any(|pace| !pace.exponentials.is_empty()) {
            rungs.push(
                members.clone().map(|member| self.exponential(member, &carried[member], &paces)).collect(),
            );
        }
        rungs.dedup();
        for (member, terms) in rungs.iter_mut().flat_map(|rung| rung.iter_mut().enumerate()) {
            if terms.len() > MAX_TERMS {
                terms.retain(|term| self.is_essential(member, term));
            }
        }
        rungs.retain(|rung| rung.iter().all(|terms| terms.len() <= MAX_TERMS));
        let shaped = rungs.into_iter().enumerate().map(|(at, rung)| self.shapes(rung, work, &paces, at == 0));
        shaped.flatten().chain(self.factorials(&carried)).collect()
    }

    /// The ways to divide the inputs among formulas with these terms, the fewest pieces first.
    fn shapes(&self, rung: Vec<Terms>, work: &[Work], paces: &[Pace], is_first: bool) -> Vec<Vec<Shape>> {
        // A difference of powers, as in `2^n - 2^i`, is negative past the end of its loop.
        let has_power = |term: &Term| term.order(self.surveys[0].parameters()).exponential > 0;
        let sums_powers = !self.norms[0].gaps.is_empty() && work[0].terms.iter().any(has_power);
        let is_uneven = sums_powers
            || (2..=MAX_PIECED_MEMBERS).contains(&paces.len())
            || paces.iter().any(|pace| pace.is_uneven);
        let all = |is_uneven: bool| -> Vec<Shape> {
            let shape = |(member, terms): (usize, &Terms)| {
                self.in_pieces(member, terms.clone(), &work[member], &paces[member], is_uneven)
            };
            rung.iter().enumerate().map(shape).collect()
        };
        let mut shapes = vec![all(is_uneven)];
        if is_first && paces.iter().any(|pace| pace.branches || paces.len() > 1) {
            shapes.push(all(true));
        }
        if let ([norms], [shape], true) = (self.norms, shapes[0].as_slice(), is_first)
            && !norms.has_rank()
            && shape.blend.is_none()
        {
            shapes.push(vec![Shape {
                phases: phases(&self.surveys[0], self.surveys[0].recursions().map(|(site, _)| site)),
                ..shape.clone()
            }]);
        }
        shapes.dedup();
        shapes
    }

    /// The work, and the powers with a fractional exponent that outgrow it.
    fn fractional(&self, member: usize, carried: &Terms, pace: &Pace) -> Terms {
        let work = with_divisors(carried.clone());
        let is_flat = |term: &&Term| term.order(self.surveys[member].parameters()).degree == 0;
        let flat: Terms = work.iter().filter(is_flat).cloned().collect();
        let counts = &(&pace.fractional | &pace.counts) | &(&pace.logarithms | &self.sizes_of(member));
        &work | &products(&flat, &counts)
    }

    /// The work times the exponentials. Work that is exponential itself is instead counted once at each level.
    fn exponential(&self, member: usize, carried: &Terms, paces: &[Pace]) -> Terms {
        let parameters = self.surveys[member].parameters();
        let (fast, slow): (Terms, Terms) = with_divisors(carried.clone())
            .into_iter()
            .partition(|term| term.order(parameters).exponential > 0);
        let mut terms = products(&paces[member].exponentials, &slow);
        terms.extend(products(&fast, &paces[member].ranks));
        terms.extend(with_divisors(carried | &self.sizes_of(member)));
        terms
    }

    /// Whether the term has no difference that a plain size could stand in for.
    fn is_essential(&self, member: usize, term: &Term) -> bool {
        let survey = &self.surveys[member];
        let is_natural =
            |form: Row| (1..form.len()).all(|column| form[column] == 0 || survey.is_natural(column));
        !term.factors().iter().any(|factor| {
            matches!(factor, Expr::Binary(Binary::Monus, ..))
                && survey.form(&operand(factor)).is_some_and(is_natural)
        })
    }

    /// Whether a logarithm or a root may count the calls.
    pub fn has_concave_counts(&self) -> bool {
        let mut paces = (0..self.surveys.len()).map(|member| self.recursion(member).pace());
        paces.any(|pace| !pace.logarithms.is_empty() || pace.has_root)
    }

    pub fn recursion(&self, member: usize) -> Recursion<'_, '_> {
        let Ladder { surveys, norms, sizes, multiplicity, .. } = *self;
        Recursion { survey: &surveys[member], member, norms, sizes, multiplicity }
    }

    /// The pace of a member. A rank that some call sets afresh, as an outer loop does, brings in what it is set to.
    fn pace(&self, member: usize) -> Pace {
        let recursion = self.recursion(member);
        let mut pace = recursion.pace();
        for site in recursion.own_calls().filter(|_| !self.norms[member].has_rank()) {
            let resets = pace.ranks.iter().flat_map(|rank| self.moved(member, site, rank, false)).collect();
            extend(&mut pace.ranks, resets, &self.surveys[member]);
        }
        pace
    }

    /// Each norm of a member as a term, and each difference that its domain keeps from being negative.
    fn sizes_of(&self, member: usize) -> Terms {
        let survey = &self.surveys[member];
        let differences = survey.domain.iter().filter(|form| form[1..].iter().any(|factor| *factor < 0));
        self.norms[member].all().chain(differences).map(|form| Term::of(excess(survey, form))).collect()
    }

    /// The terms up to a degree: the work times at most `climb` counts of calls, and times their logarithms.
    fn polynomial(&self, member: usize, carried: &[Terms], paces: &[Pace], degree: u32, climb: u32) -> Terms {
        let parameters = self.surveys[member].parameters();
        let fits = |term: &Term| term.order(parameters).degree <= degree * LINEAR;
        let ranks = &paces[member].ranks | &one();
        let work = with_divisors(carried[member].clone());
        // Work that is the lesser of a rank and another size falls only in the last so many calls.
        let caps = |term: &&Term| matches!(term.factors(), [Expr::Min(parts)] if parts.iter().any(|part| ranks.contains(&Term::of(part.clone()))));
        let ranks: Terms = work.iter().filter(caps).chain(&ranks).cloned().collect();
        let flat: Terms = work.iter().filter(|term| term.order(parameters).degree == 0).cloned().collect();
        let mut terms = &work | &products(&flat, &(&self.sizes_of(member) | &paces[member].counts));
        let mut counted = work.clone();
        for _ in 0..climb.max(1) {
            counted = products(&counted, &ranks).into_iter().filter(fits).collect();
        }
        let by_level = if paces.iter().any(|pace| pace.branches) && climb > 0 { &counted } else { &work };
        terms.extend(products(by_level, &paces[member].logarithms));
        terms.extend(counted);
        terms.retain(fits);
        terms
    }

    /// Gives a member without terms of some kind what those of the members that it calls come to, and any member
    /// the plain sizes among them.
    fn share(&self, paces: &mut [Pace], kind: impl Fn(&mut Pace) -> &mut Terms) {
        for _ in 0..FLOW_ROUNDS.min(paces.len() - 1) {
            for (caller, survey) in self.surveys.iter().enumerate() {
                let is_bare = kind(&mut paces[caller]).is_empty();
                for (site, callee) in survey.recursions().filter(|(_, callee)| *callee != caller) {
                    let mut terms = Estimator::new(survey, self.sizes).sum(site, kind(&mut paces[callee]));
                    terms.retain(|term| is_bare || matches!(term.factors(), [Expr::Variable(_)]));
                    terms.remove(&Term::default());
                    extend(kind(&mut paces[caller]), terms, survey);
                }
            }
        }
    }

    /// For each member, its work and what the work of later calls comes to in its parameters.
    fn carried(&self, work: &[Work], paces: &[Pace]) -> Vec<Terms> {
        let mut all: Vec<Terms> = self
            .surveys
            .iter()
            .enumerate()
            .map(|(member, survey)| {
                let mut terms = &one() | &paces[member].ranks;
                extend(&mut terms, work[member].terms.clone(), survey);
                terms.retain(|term| {
                    !paces[member].ranks.contains(term)
                        || work[member].terms.iter().any(|own| alike(own, term, survey))
                });
                terms
            })
            .collect();
        for _ in 0..FLOW_ROUNDS {
            for (member, survey) in self.surveys.iter().enumerate() {
                for (site, callee) in survey.recursions() {
                    let moved: Terms = if callee == member {
                        all[member].iter().flat_map(|term| self.moved(member, site, term, false)).collect()
                    } else {
                        Estimator::new(survey, self.sizes).sum(site, &all[callee])
                    };
                    extend(&mut all[member], moved, survey);
                }
            }
        }
        for (member, survey) in self.surveys.iter().enumerate() {
            let recursion = self.recursion(member);
            let depth = all[member].iter().map(|term| term.factors().len()).max().unwrap_or(0);
            for _ in 0..depth.min(FLOW_ROUNDS) {
                for site in recursion.own_calls() {
                    let grown =
                        all[member].iter().flat_map(|term| self.moved(member, site, term, true)).collect();
                    extend(&mut all[member], grown, survey);
                }
            }
        }
        all
    }

    /// What a term becomes when one factor takes its value after a call of itself, or after many.
    fn moved(&self, member: usize, site: &Site, term: &Term, many: bool) -> Terms {
        let (survey, recursion) = (&self.surveys[member], self.recursion(member));
        let estimator = Estimator::new(survey, self.sizes);
        let mut terms = Terms::new();
        for (position, factor) in term.factors().iter().enumerate() {
            let is_curve = is_root_or_exponential(factor);
            let inner = if is_curve { factor.children().pop().unwrap_or(factor) } else { factor };
            let Some(form) = survey.form(&operand(inner)) else { continue };
            let growth = recursion.growth(site, &form);
            let most = site.maximum(&growth);
            if most.is_some_and(|most| most <= 0) {
                continue;
            }
            let falling = self.norms[member]
                .all()
                .filter(|norm| site.maximum(&recursion.growth(site, norm)).is_some_and(|most| most < 0));
            let values: Terms = match (factor, most) {
                (Expr::Log(base, rounding, _), Some(step)) if many => {
                    let last = falling.map(|rank| survey.expression(&combined(1, &form, step, rank)));
                    last.map(|last| Term::of(Expr::Log(base.clone(), *rounding, last.into()))).collect()
                }
                (_, Some(step)) if many && is_curve => {
                    let last = falling.map(|rank| shifted(&combined(1, &form, step, rank), 0));
                    let at = |last: Row| match factor {
                        Expr::Binary(power, base, _) => {
                            Expr::binary(*power, (**base).clone(), excess(survey, &last))
                        }
                        _ => factor.map(&mut |_| survey.expression(&last)),
                    };
                    last.map(|last| Term::of(at(last))).collect()
                }
                (Expr::Log(..), _) => continue,
                _ if is_curve => continue,
                _ if many => {
                    let each = estimator.ceilings(site, &growth).into_iter().flatten();
                    let mut steps: Terms =
                        each.filter_map(|ceiling| estimator.of_ceiling(site, &ceiling)).flatten().collect();
                    steps.retain(|step| !step.factors().contains(factor));
                    let ranks: Vec<&Row> = falling.collect();
                    let mut grown =
                        products(&steps, &ranks.iter().map(|rank| Term::of(excess(survey, rank))).collect());
                    // A signed counter ends at its limit, which the sum of its start and its steps may far exceed.
                    let limits = ranks.iter().map(|rank| shifted(&combined(1, &form, 1, rank), 0));
                    let limits =
                        limits.filter(|limit| limit.iter().filter(|factor| **factor != 0).count() == 1);
                    if most == Some(1) && !survey.space.entails(&form) {
                        grown.extend(limits.map(|limit| Term::of(excess(survey, &limit))));
                    }
                    grown
                }
                _ => estimator.term(site, &Term::of(factor.clone())).unwrap_or_default(),
            };
            terms.extend(products(&values, &Terms::from([term.without(position)])));
        }
        terms.retain(|term| term.order(survey.parameters()).degree <= MAX_DEGREE * LINEAR);
        terms
    }

    /// A shape with one formula where the procedure recurs and one where it does not, unless it evenly counts
    /// one size down to 0.
    fn in_pieces(&self, member: usize, terms: Terms, work: &Work, pace: &Pace, is_uneven: bool) -> Shape {
        let region =
            self.thresholds(member, self.surveys[member].recursions().flat_map(|(site, _)| &site.cases));
        let ends_at_zero =
            |form: &Row| self.norms[member].all().any(|norm| shifted(norm, norm[0] - 1) == *form);
        let has_least = pace.counts.iter().any(|count| matches!(count.factors(), [Expr::Min(_)]));
        if region.is_empty()
            || pace.has_root
            || (!is_uneven && (region.len() == 1 || has_least) && region.iter().all(ends_at_zero))
        {
            return Shape::plain(terms);
        }
        let phases = pace.blend.iter().map(|blend| vec![blend.ordered.clone()]).collect();
        let mut small = with_divisors(work.terms.clone());
        small.extend(terms.iter().filter(|term| matches!(term.factors(), [Expr::Variable(_)])).cloned());
        Shape { terms, region, small, phases, blend: pace.blend.clone() }
    }

    /// The least values that a member's norms have in any of these cases of its sites, as forms that are at least 0.
    fn thresholds<'c>(&self, member: usize, cases: impl Iterator<Item = &'c Polyhedron>) -> Vec<Row> {
        let survey = &self.surveys[member];
        let shadows = cases.map(|case| case.shadow(survey.width()));
        let hull = shadows.reduce(|all, next| all?.join(&next?)).and_then(Result::ok);
        let is_of_a_norm = |form: &Row| self.norms[member].all().any(|norm| norm[1..] == form[1..]);
        let guards = hull.iter().flat_map(Polyhedron::half_spaces).map(|form| tightened(&form));
        guards.filter(|form| !survey.space.entails(form) && is_of_a_norm(form)).collect()
    }
}

impl Shape {
    pub fn plain(terms: Terms) -> Shape {
        Shape { terms, region: Vec::new(), small: Terms::new(), phases: Vec::new(), blend: None }
    }
}

/// The regions that the tests between some sites divide the inputs into, but for the last.
pub(super) fn phases<'s>(survey: &Survey, sites: impl Iterator<Item = &'s Site<'s>>) -> Vec<Vec<Row>> {
    let cases = sites.flat_map(|site| &site.cases);
    let guards: Vec<Polyhedron> = cases.filter_map(|case| case.shadow(survey.width()).ok()).collect();
    let mut tests: Vec<Row> = Vec::new();
    for test in guards.iter().flat_map(Polyhedron::half_spaces).map(|side| tightened(&side)) {
        let other_side = opposite(&test);
        let is_new = !tests.contains(&test) && !tests.contains(&other_side);
        if is_new && guards.iter().any(|guard| guard.entails(&other_side)) {
            tests.push(test);
        }
    }
    tests.truncate(MAX_PHASE_TESTS);
    let both = (tests.len() > 1 && matches!(survey.space.within(&tests), Ok(Some(_)))).then(|| tests.clone());
    both.into_iter().chain(tests.into_iter().map(|test| vec![test])).collect()
}

/// Adds the terms that differ from those already there by more than the offset of a difference.
fn extend(terms: &mut Terms, new: Terms, survey: &Survey) {
    for term in new {
        if terms.len() < MAX_TERMS && !terms.iter().any(|known| alike(known, &term, survey)) {
            terms.insert(term);
        }
    }
}

fn alike(first: &Term, second: &Term, survey: &Survey) -> bool {
    let direction = |factor: &Expr| survey.form(&operand(factor)).map(|form| shifted(&form, 0));
    let same = |(a, b): (&Expr, &Expr)| match (a, b) {
        _ if a == b => true,
        (Expr::Binary(Binary::Monus, ..), Expr::Binary(Binary::Monus, ..)) => {
            direction(a).is_some() && direction(a) == direction(b)
        }
        _ => false,
    };
    first.factors().len() == second.factors().len() && first.factors().iter().zip(second.factors()).all(same)
}

/// What a logarithm or a cut-off difference is taken of.
fn operand(factor: &Expr) -> Expr {
    match factor {
        Expr::Binary(Binary::Monus, left, right) => (**left).clone() - (**right).clone(),
        Expr::Log(_, _, operand) => (**operand).clone(),
        _ => factor.clone(),
    }
}

fn is_root_or_exponential(factor: &Expr) -> bool {
    match factor {
        Expr::Binary(Binary::Power, base, exponent) => {
            matches!(**base, Expr::Number(_)) && !matches!(**exponent, Expr::Log(..))
        }
        _ => matches!(factor, Expr::Root(..)),
    }
}

/// Whether `whole` is `part` times one more factor.
pub(super) fn divides(part: &Term, whole: &Term) -> bool {
    let count = whole.factors().len();
    count == part.factors().len() + 1 && (0..count).any(|position| whole.without(position) == *part)
}
