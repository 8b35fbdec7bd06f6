//! Linear combinations of symbolic numbers.

use dashu_int::IBig;

use super::number::Num;

/// A constant plus multiples of atoms. The atoms are in order, each once, and no coefficient is 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Linear {
    pub constant: IBig,
    pub terms: Vec<(Num, IBig)>,
}

impl Linear {
    pub fn constant(value: impl Into<IBig>) -> Linear {
        Linear { constant: value.into(), terms: Vec::new() }
    }

    pub fn atom(atom: Num) -> Linear {
        Linear { constant: IBig::ZERO, terms: vec![(atom, IBig::ONE)] }
    }

    /// `self + factor * other`.
    pub fn plus_times(&self, factor: &IBig, other: &Linear) -> Linear {
        let mut terms = self.terms.clone();
        for (atom, coefficient) in &other.terms {
            match terms.binary_search_by_key(atom, |(atom, _)| *atom) {
                Ok(position) => terms[position].1 += factor * coefficient,
                Err(position) => terms.insert(position, (*atom, factor * coefficient)),
            }
        }
        terms.retain(|(_, coefficient)| !coefficient.is_zero());
        Linear { constant: &self.constant + factor * &other.constant, terms }
    }

    pub fn plus(&self, other: &Linear) -> Linear {
        self.plus_times(&IBig::ONE, other)
    }

    pub fn minus(&self, other: &Linear) -> Linear {
        self.plus_times(&IBig::NEG_ONE, other)
    }

    pub fn times(&self, factor: &IBig) -> Linear {
        Linear::default().plus_times(factor, self)
    }

    pub fn negated(&self) -> Linear {
        self.times(&IBig::NEG_ONE)
    }

    /// The combination with `value` in the place of an atom.
    pub fn replacing(&self, atom: Num, value: &Linear) -> Linear {
        self.plus_times(&self.coefficient(atom), &value.minus(&Linear::atom(atom)))
    }

    pub fn coefficient(&self, atom: Num) -> IBig {
        self.terms.iter().find(|term| term.0 == atom).map_or(IBig::ZERO, |term| term.1.clone())
    }

    /// What is added and what is taken away: `self` is the first less the second, and neither has a minus sign.
    pub fn sides(&self) -> (Linear, Linear) {
        let added = Linear {
            constant: self.constant.clone().max(IBig::ZERO),
            terms: self.terms.iter().filter(|(_, coefficient)| *coefficient > IBig::ZERO).cloned().collect(),
        };
        let taken = added.minus(self);
        (added, taken)
    }

    /// The most that can be taken from both without bringing in a minus sign.
    pub fn common(&self, other: &Linear) -> Linear {
        let terms = self.terms.iter().map(|(atom, own)| (*atom, other.coefficient(*atom).min(own.clone())));
        Linear { constant: (&self.constant).min(&other.constant).clone(), terms: terms.collect() }.sides().0
    }

    /// Whether it has no minus sign, so that it is a natural whatever the atoms are.
    pub fn is_plain(&self) -> bool {
        self.constant >= IBig::ZERO && self.terms.iter().all(|(_, coefficient)| *coefficient > IBig::ZERO)
    }

    pub fn is_zero(&self) -> bool {
        self.terms.is_empty() && self.constant.is_zero()
    }
}
