//! The polynomials that are non-negative combinations of some facts and their products.

use std::borrow::Cow;
use std::collections::BTreeMap;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Monomial, Poly, Product};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::branch::Fact;
use super::budget::Budget;
use super::cone::{Cone, Matrix, Place};
use super::number::{Number, Sparse, collected};

/// A product of facts, by their positions, in order.
pub(super) type Factors = SmallVec<[usize; 4]>;

/// A cone whose coordinates are monomials, the constant first.
pub(super) struct ConicHull {
    facts: Vec<Fact>,
    generators: Vec<Factors>,
    rows: Monomials,
    origin: Origin,
    pub cone: Cone,
}

/// Numbers for monomials, 0 for the constant. Each other is known by the one that lacks its last atom.
#[derive(Default)]
struct Monomials {
    /// That shorter monomial and the last atom, for each number from 1 on.
    parts: Vec<(u32, Id)>,
    /// The number of a monomial times an atom.
    products: FxHashMap<(u32, Id), u32>,
}

impl Monomials {
    fn len(&self) -> usize {
        1 + self.parts.len()
    }

    fn find(&self, atoms: &[Id]) -> Option<usize> {
        atoms
            .iter()
            .try_fold(0, |row, &atom| self.products.get(&(row, atom)).copied())
            .map(|row| row as usize)
    }

    /// The number of a monomial times some atoms, which is added if it is new.
    fn times(&mut self, row: usize, atoms: &[Id]) -> usize {
        atoms.iter().fold(row as u32, |row, &atom| {
            if let Some(&known) = self.products.get(&(row, atom)) {
                return known;
            }
            let product = match row.checked_sub(1).map(|at| self.parts[at as usize]) {
                Some((shorter, last)) if atom < last => self.times(shorter as usize, &[atom, last]) as u32,
                _ => {
                    self.parts.push((row, atom));
                    self.parts.len() as u32
                }
            };
            self.products.insert((row, atom), product);
            product
        }) as usize
    }
}

/// The value from which each atom is measured, where that is not 0.
///
/// With `n >= 256` written as `x >= 0`, products have few terms and small coefficients, which floating point needs.
#[derive(Default)]
pub(super) struct Origin(Vec<(Id, RBig)>);

impl Origin {
    /// The corner that the facts about single atoms give.
    pub fn of(facts: &[Fact]) -> Origin {
        let least = |fact: &Fact| match fact.poly().terms() {
            [(none, offset), (atom, factor)] if none.is_empty() && atom.len() == 1 && factor.is_one() => {
                Some((atom[0], -offset))
            }
            _ => None,
        };
        Origin(facts.iter().filter_map(least).collect())
    }

    fn start(&self, atom: Id) -> Option<&RBig> {
        self.0.iter().find(|entry| entry.0 == atom).map(|entry| &entry.1)
    }

    /// The polynomial in the distances of its atoms from here.
    pub fn measure<'a>(&self, poly: &'a Poly) -> Cow<'a, Poly> {
        let start = |atom: Id| self.start(atom);
        if self.0.is_empty() || poly.atoms().all(|atom| start(atom).is_none()) {
            return Cow::Borrowed(poly);
        }
        let mut terms = Vec::with_capacity(2 * poly.terms().len());
        for (monomial, value) in poly.terms() {
            let first = terms.len();
            terms.push((Monomial::new(), value.clone()));
            for &atom in monomial {
                for at in first..terms.len() {
                    let moved = start(atom).map(|by| (Monomial::from_slice(&terms[at].0), &terms[at].1 * by));
                    terms.extend(moved);
                    terms[at].0.push(atom);
                }
            }
        }
        Cow::Owned(Poly::from_iter(terms))
    }
}

/// Past this a value counts as unbounded.
const UNBOUNDED: f64 = 1e15;

impl ConicHull {
    /// The combinations of the facts themselves, in which each monomial counts as a variable.
    pub fn linear(facts: Vec<Fact>, budget: &Budget) -> ConicHull {
        let generators = (0..facts.len()).map(|at| Factors::from_slice(&[at])).collect();
        ConicHull::new(facts, generators, [], Origin::default(), budget)
    }

    /// The combinations of 1 and the given products, each of which follows the one that lacks its last factor.
    /// The monomials in `more` get coordinates too.
    pub fn new<'a>(
        facts: Vec<Fact>,
        mut generators: Vec<Factors>,
        more: impl IntoIterator<Item = &'a Monomial>,
        origin: Origin,
        budget: &Budget,
    ) -> ConicHull {
        generators.insert(0, Factors::new());
        let (mut rows, mut columns, mut column) = (Monomials::default(), Matrix::default(), Sparse::new());
        rows.products.reserve(generators.len());
        let polys: Vec<Cow<Poly>> = facts.iter().map(|fact| origin.measure(fact.poly())).collect();
        let numbers = facts.iter().zip(&polys).map(|(fact, poly)| match poly {
            Cow::Borrowed(_) => fact.numbers.clone(),
            Cow::Owned(poly) => poly.terms().iter().map(|term| Number::of(&term.1)).collect(),
        });
        let numbers: Vec<_> = numbers.collect();
        columns.push(&[(0, Number::ONE)]);
        // The last column of each length, which the next longer one extends.
        let mut last = vec![0];
        for factors in &generators[1..] {
            last.truncate(factors.len());
            let (at, shorter) = (factors[factors.len() - 1], columns.get(last[factors.len() - 1]));
            column.clear();
            for ((atoms, _), &value) in polys[at].terms().iter().zip(&*numbers[at]) {
                for &(row, other) in shorter {
                    column.push((rows.times(row, atoms), if other.is_one() { value } else { value * other }));
                }
            }
            if let shift @ 1.. = facts[at].repeats(factors) {
                let shift = -Number::of(&shift.into());
                column.extend(shorter.iter().map(|&(row, other)| (row, shift * other)));
            }
            budget.spend(100 + 40 * column.len());
            column = collected(column);
            last.push(columns.len());
            columns.push(&column);
        }
        for monomial in more {
            let mut reached: SmallVec<[usize; 8]> = SmallVec::from_slice(&[0]);
            for &atom in monomial {
                for at in 0..reached.len() {
                    reached.extend(origin.start(atom).map(|_| reached[at]));
                    reached[at] = rows.times(reached[at], &[atom]);
                }
            }
        }
        if !budget.spend(20 * rows.len()) || rows.len() > ConicHull::MAX_ROWS {
            (rows, columns) = Default::default();
        }
        ConicHull { facts, generators, origin, cone: Cone::new(rows.len(), columns), rows }
    }

    /// A hull with more monomials than this is left empty.
    const MAX_ROWS: usize = 2_000;

    /// Whether it was made of just these facts.
    pub fn is_of(&self, facts: &[Fact]) -> bool {
        self.facts.iter().map(|fact| fact.id).eq(facts.iter().map(|fact| fact.id))
    }

    /// Whether `poly + offset` is a combination, and so is not negative.
    pub fn contains(&mut self, poly: &Poly, offset: f64, budget: &Budget) -> bool {
        self.entries(poly).is_some_and(|target| self.cone.contains(target, offset, budget))
    }

    /// The greatest `t` for which `poly - t unit` is a combination; none if there is no such `t`, or no greatest.
    pub fn greatest(&mut self, poly: &Poly, unit: &Poly, budget: &Budget) -> Option<f64> {
        self.cone.aim(vec![self.entries(poly)?, self.entries(unit)?]);
        let mut t = UNBOUNDED;
        for _ in 0..50 {
            t = match self.cone.locate(&[1.0, -t], budget) {
                Place::Inside => return (t < UNBOUNDED).then_some(t),
                Place::Outside(values) if values[1].real > 0.0 => values[0].real / values[1].real,
                _ => return None,
            };
        }
        None
    }

    /// Exact multipliers that give `poly`, if it is a combination.
    pub fn combination(&mut self, poly: &Poly, budget: &Budget) -> Option<Vec<Product>> {
        self.contains(poly, 0.0, budget).then_some(())?;
        let basis: Vec<&Factors> = self.cone.support().map(|column| &self.generators[column]).collect();
        let mut equations = vec![BTreeMap::new(); self.rows.len()];
        let products = basis.iter().map(|factors| self.product(factors));
        for (at, product) in products.chain([self.origin.measure(poly).into_owned()]).enumerate() {
            budget.spend(2 * Budget::EXACT * product.terms().len());
            for (monomial, value) in product.terms() {
                equations[self.rows.find(monomial)?].insert(at, value.clone());
            }
        }
        let multipliers = solve_exactly(equations, basis.len(), budget)?;
        let used = basis.into_iter().zip(multipliers).filter(|(_, multiplier)| !multiplier.is_zero());
        used.map(|(factors, multiplier)| {
            let facts = factors.iter().map(|&at| self.facts[at].id).collect();
            (multiplier > RBig::ZERO).then(|| Product { times: Poly::constant(multiplier), facts })
        })
        .collect()
    }

    fn product(&self, factors: &Factors) -> Poly {
        (1..=factors.len()).fold(Poly::constant(1), |product, length| {
            let fact = &self.facts[factors[length - 1]];
            &product * &self.origin.measure(fact.poly()).plus(-(fact.repeats(&factors[..length]) as i64))
        })
    }

    /// The coordinates of a polynomial, if the hull has all its monomials.
    pub fn entries(&self, poly: &Poly) -> Option<Sparse> {
        let poly = self.origin.measure(poly);
        let mut entries = Vec::with_capacity(poly.terms().len());
        for (monomial, value) in poly.terms() {
            entries.push((self.rows.find(monomial)?, Number::of(value)));
        }
        Some(entries)
    }
}

/// Solves sparse linear equations, each with its right side at position `unknowns`, shortest first.
fn solve_exactly(
    mut equations: Vec<BTreeMap<usize, RBig>>,
    unknowns: usize,
    budget: &Budget,
) -> Option<Vec<RBig>> {
    let mut pivots = Vec::new();
    loop {
        equations.retain(|equation| !equation.is_empty());
        let Some(shortest) = (0..equations.len()).min_by_key(|&at| equations[at].len()) else { break };
        let mut lead = equations.swap_remove(shortest);
        let (unknown, pivot) = lead.pop_first().filter(|first| first.0 < unknowns)?;
        lead.values_mut().for_each(|value| *value /= &pivot);
        for equation in &mut equations {
            let Some(factor) = equation.remove(&unknown) else { continue };
            budget.spend(2 * Budget::EXACT * lead.len()).then_some(())?;
            for (at, value) in &lead {
                let rest = equation.remove(at).unwrap_or_default() - &factor * value;
                equation.extend((!rest.is_zero()).then_some((*at, rest)));
            }
        }
        pivots.push((unknown, lead));
    }
    let mut values = vec![RBig::ZERO; unknowns];
    values.push(RBig::NEG_ONE);
    for (unknown, lead) in pivots.into_iter().rev() {
        values[unknown] = lead.iter().fold(RBig::ZERO, |sum, (at, value)| sum - value * &values[*at]);
    }
    values.pop();
    Some(values)
}
