//! Sets of integers: an interval, less a few points.

use std::collections::BTreeSet;

use dashu_base::DivEuclid;
use dashu_int::IBig;
use recurra_ir::Comparison;

/// The integers from `low` to `high` that are not `except`ed. The exceptions lie strictly between the ends.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Range {
    pub(super) low: Option<IBig>,
    pub(super) high: Option<IBig>,
    pub(super) except: BTreeSet<IBig>,
}

impl Range {
    pub(super) fn between(low: Option<IBig>, high: Option<IBig>) -> Range {
        Range { low, high, except: BTreeSet::new() }
    }

    pub(super) fn at_least(low: impl Into<IBig>) -> Range {
        Range::between(Some(low.into()), None)
    }

    pub(super) fn point(value: IBig) -> Range {
        Range::between(Some(value.clone()), Some(value))
    }

    /// The integers that compare so with 0.
    pub(super) fn of(comparison: Comparison) -> Range {
        match comparison {
            Comparison::Eq => Range::point(IBig::ZERO),
            Comparison::Ne => Range { except: [IBig::ZERO].into(), ..Range::default() },
            Comparison::Lt => Range::between(None, Some(IBig::NEG_ONE)),
            Comparison::Le => Range::between(None, Some(IBig::ZERO)),
            Comparison::Gt => Range::at_least(1),
            Comparison::Ge => Range::at_least(0),
        }
    }

    pub(super) fn as_point(&self) -> Option<&IBig> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }

    pub(super) fn is_empty(&self) -> bool {
        matches!((&self.low, &self.high), (Some(low), Some(high)) if low > high)
    }

    pub(super) fn is_natural(&self) -> bool {
        self.low.as_ref().is_some_and(|low| *low >= IBig::ZERO)
    }

    pub(super) fn includes(&self, other: &Range) -> bool {
        self.intersection(other) == *other
    }

    pub(super) fn intersection(&self, other: &Range) -> Range {
        let mut low = self.low.clone().max(other.low.clone());
        let mut high = self.high.iter().chain(&other.high).min().cloned();
        let mut except: BTreeSet<IBig> = self.except.union(&other.except).cloned().collect();
        for (end, step) in [(&mut low, 1), (&mut high, -1)] {
            while let Some(end) = end.as_mut().filter(|end| except.remove(end)) {
                *end += step;
            }
        }
        let ends = Range::between(low, high);
        except.retain(|point| ends.contains(point));
        Range { except, ..ends }
    }

    /// How many integers lie between the two ranges.
    pub(super) fn gap(&self, other: &Range) -> IBig {
        let ends = [(&self.high, &other.low), (&other.high, &self.low)].into_iter();
        let gaps = ends.filter_map(|(below, above)| Some(above.as_ref()? - below.as_ref()? - IBig::ONE));
        gaps.fold(IBig::ZERO, IBig::max)
    }

    /// The union, with the gap filled.
    pub(super) fn hull(&self, other: &Range) -> Range {
        let mut except: BTreeSet<IBig> = self.except.union(&other.except).cloned().collect();
        except.retain(|point| !self.contains(point) && !other.contains(point));
        let high = self.high.clone().zip(other.high.clone()).map(|(a, b)| a.max(b));
        Range { low: self.low.clone().min(other.low.clone()), high, except }
    }

    fn contains(&self, point: &IBig) -> bool {
        self.low.as_ref().is_none_or(|low| low <= point)
            && self.high.as_ref().is_none_or(|high| point <= high)
            && !self.except.contains(point)
    }

    /// An interval that holds `a + k * b` for every `a` in this range and `b` in the other.
    pub(super) fn plus_multiple(&self, k: &IBig, other: &Range) -> Range {
        let (low, high) = if *k > IBig::ZERO { (&other.low, &other.high) } else { (&other.high, &other.low) };
        let end = |a: &Option<IBig>, b: &Option<IBig>| Some(a.as_ref()? + k * b.as_ref()?);
        Range::between(end(&self.low, low), end(&self.high, high))
    }

    /// The `x` for which `k * x + constant` is in the range, where `k` is not 0.
    pub(super) fn solve(&self, k: &IBig, constant: &IBig) -> Range {
        let (sign, size) = if *k > IBig::ZERO { (IBig::ONE, k.clone()) } else { (IBig::NEG_ONE, -k) };
        let moved = Range::point(-constant * &sign).plus_multiple(&sign, self);
        let low = moved.low.map(|low| -(-low).div_euclid(&size));
        let high = moved.high.map(|high| high.div_euclid(&size));
        let except =
            self.except.iter().map(|point| point - constant).filter(|it| (it % k).is_zero()).map(|it| it / k);
        Range::between(low, high).intersection(&Range { except: except.collect(), ..Range::default() })
    }
}
