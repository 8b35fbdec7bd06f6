//! How the inputs of a procedure are divided among the pieces of its bound.

use recurra_recurrence::Expr;

use super::candidates::{Candidates, Offers, Work};
use super::recursion::WeightedPair;
use super::survey::{Site, Survey, shifted};
use crate::proposers::{Term, Terms, with_divisors};
use crate::relate::{Polyhedron, Row, opposite, tightened};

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
    pub pair: Option<WeightedPair>,
}

impl Candidates<'_, '_> {
    /// The ways to divide the inputs among formulas with these terms, the fewest pieces first.
    pub(super) fn shapes(
        &self,
        terms: Vec<Terms>,
        work: &[Work],
        offers: &[Offers],
        is_first: bool,
    ) -> Vec<Vec<Shape>> {
        // A difference of powers, as in `2^n - 2^i`, is negative past the end of its loop.
        let has_power = |term: &Term| term.order(self.surveys[0].parameters()).exponential > 0;
        let sums_powers = !self.norms[0].gaps.is_empty() && work[0].terms.iter().any(has_power);
        let is_uneven = sums_powers
            || (2..=MAX_PIECED_MEMBERS).contains(&offers.len())
            || offers.iter().any(|it| it.is_uneven);
        let all = |is_uneven: bool| -> Vec<Shape> {
            let shape = |(member, terms): (usize, &Terms)| {
                self.in_pieces(member, terms.clone(), &work[member], &offers[member], is_uneven)
            };
            terms.iter().enumerate().map(shape).collect()
        };
        let mut shapes = vec![all(is_uneven)];
        if is_first && offers.iter().any(|it| it.branches || offers.len() > 1) {
            shapes.push(all(true));
        }
        if let ([norms], [shape], true) = (self.norms, shapes[0].as_slice(), is_first)
            && !norms.has_rank()
            && shape.pair.is_none()
        {
            shapes.push(vec![Shape {
                phases: phases(&self.surveys[0], self.surveys[0].recursions().map(|(site, _)| site)),
                ..shape.clone()
            }]);
        }
        shapes.dedup();
        shapes
    }

    /// A shape with one formula where the procedure recurs and one where it does not, unless it evenly counts
    /// one size down to 0.
    fn in_pieces(&self, member: usize, terms: Terms, work: &Work, offers: &Offers, is_uneven: bool) -> Shape {
        let region =
            self.thresholds(member, self.surveys[member].recursions().flat_map(|(site, _)| &site.cases));
        let ends_at_zero =
            |form: &Row| self.norms[member].all().any(|norm| shifted(norm, norm[0] - 1) == *form);
        let has_least = offers.counts.iter().any(|count| matches!(count.factors(), [Expr::Min(_)]));
        if region.is_empty()
            || offers.has_root
            || (!is_uneven && (region.len() == 1 || has_least) && region.iter().all(ends_at_zero))
        {
            return Shape::plain(terms);
        }
        let phases = offers.pair.iter().map(|pair| vec![pair.ordered.clone()]).collect();
        let mut small = with_divisors(work.terms.clone());
        small.extend(terms.iter().filter(|term| matches!(term.factors(), [Expr::Variable(_)])).cloned());
        Shape { terms, region, small, phases, pair: offers.pair.clone() }
    }

    /// The least values that a member's norms have in any of these cases of its sites, as forms that are at least 0.
    pub(super) fn thresholds<'c>(
        &self,
        member: usize,
        cases: impl Iterator<Item = &'c Polyhedron>,
    ) -> Vec<Row> {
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
        Shape { terms, region: Vec::new(), small: Terms::new(), phases: Vec::new(), pair: None }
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
