//! The polynomials that are non-negative combinations of some facts and their products.

use std::borrow::Cow;
use std::collections::BTreeMap;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Id, Monomial, Poly, Product};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::branch::Fact;
use super::budget::Budget;
use super::cone::{Cone, Place};
use super::number::{Number, Sparse, dot};

/// A product of facts, by their positions, in order.
pub(super) type Recipe = SmallVec<[usize; 4]>;

/// A cone whose coordinates are monomials, the constant first.
pub(super) struct Hull {
    facts: Vec<Fact>,
    recipes: Vec<Recipe>,
    rows: FxHashMap<Monomial, usize>,
    origin: Origin,
    pub cone: Cone,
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

    /// The polynomial in the distances of its atoms from here.
    pub fn measure<'a>(&self, poly: &'a Poly) -> Cow<'a, Poly> {
        let start = |atom: Id| self.0.iter().find(|entry| entry.0 == atom).map(|entry| &entry.1);
        if poly.atoms().all(|atom| start(atom).is_none()) {
            return Cow::Borrowed(poly);
        }
        let expanded = poly.terms().iter().flat_map(|(monomial, value)| {
            monomial.iter().fold(vec![(Monomial::new(), value.clone())], |mut terms, &atom| {
                let moved: Vec<_> = start(atom)
                    .iter()
                    .flat_map(|by| terms.iter().map(move |it| (it.0.clone(), &it.1 * *by)))
                    .collect();
                terms.iter_mut().for_each(|term| term.0.push(atom));
                terms.extend(moved);
                terms
            })
        });
        Cow::Owned(expanded.collect())
    }
}

/// Past this a value counts as unbounded.
const UNBOUNDED: f64 = 1e15;

impl Hull {
    /// The combinations of the facts themselves, in which each monomial counts as a variable.
    pub fn linear(facts: Vec<Fact>, budget: &Budget) -> Hull {
        let recipes = (0..facts.len()).map(|at| Recipe::from_slice(&[at])).collect();
        Hull::new(facts, recipes, [], Origin::default(), budget)
    }

    /// The combinations of 1 and the given products, each of which follows the one that lacks its last factor.
    /// The monomials in `more` get coordinates too.
    pub fn new<'a>(
        facts: Vec<Fact>,
        mut recipes: Vec<Recipe>,
        more: impl IntoIterator<Item = &'a Monomial>,
        origin: Origin,
        budget: &Budget,
    ) -> Hull {
        recipes.insert(0, Recipe::new());
        let mut monomials = vec![Monomial::new()];
        let mut rows = FxHashMap::from_iter([(Monomial::new(), 0)]);
        let mut row = |monomials: &mut Vec<Monomial>, monomial: Monomial| {
            *rows.entry(monomial).or_insert_with_key(|monomial| {
                monomials.push(monomial.clone());
                monomials.len() - 1
            })
        };
        let polys: Vec<Cow<Poly>> = facts.iter().map(|fact| origin.measure(fact.poly())).collect();
        let numbers = facts.iter().zip(&polys).map(|(fact, poly)| match poly {
            Cow::Borrowed(_) => fact.numbers.clone(),
            Cow::Owned(poly) => poly.terms().iter().map(|term| Number::of(&term.1)).collect(),
        });
        let numbers: Vec<_> = numbers.collect();
        let mut columns = vec![Hull::ONE.to_vec()];
        // The last column of each length, which the next longer one extends.
        let mut last = vec![0];
        for recipe in &recipes[1..] {
            last.truncate(recipe.len());
            let at = recipe[recipe.len() - 1];
            let shift = facts[at].repeats(recipe);
            let factor = polys[at].terms().iter().map(|term| &term.0[..]).zip(numbers[at].iter().copied());
            let mut column = Sparse::new();
            for (atoms, value) in factor.chain((shift > 0).then(|| (&[][..], -Number::of(&shift.into())))) {
                for &(at, other) in &columns[last[recipe.len() - 1]] {
                    let mut monomial: Monomial = monomials[at].iter().chain(atoms).copied().collect();
                    monomial.sort_unstable();
                    column.push((row(&mut monomials, monomial), value * other));
                }
            }
            budget.spend(100 + 40 * column.len());
            column.sort_by_key(|entry| entry.0);
            column.dedup_by(|later, earlier| {
                if later.0 == earlier.0 {
                    earlier.1 = earlier.1 + later.1;
                }
                later.0 == earlier.0
            });
            column.retain(|entry| !entry.1.is_zero());
            last.push(columns.len());
            columns.push(column);
        }
        for monomial in more {
            for term in origin.measure(&Poly::from_iter([(monomial.clone(), RBig::ONE)])).terms() {
                row(&mut monomials, term.0.clone());
            }
        }
        if !budget.spend(2 * rows.len() * rows.len()) || rows.len() > Hull::MAX_ROWS {
            return Hull {
                facts,
                recipes,
                origin,
                rows: FxHashMap::default(),
                cone: Cone::new(0, Vec::new()),
            };
        }
        Hull { facts, recipes, origin, cone: Cone::new(rows.len(), columns), rows }
    }

    /// A hull with more monomials than this is left empty.
    const MAX_ROWS: usize = 1_500;
    /// The polynomial 1.
    const ONE: [(usize, Number); 1] = [(0, Number::ONE)];

    fn row(&self, monomial: &Monomial) -> Option<usize> {
        self.rows.get(monomial).copied()
    }

    /// Whether `poly + offset` is a combination, and so is not negative.
    pub fn contains(&mut self, poly: &Poly, offset: f64, budget: &Budget) -> bool {
        let Some(target) = self.entries(poly) else { return false };
        matches!(self.cone.locate(&[(1.0, &target), (offset, &Hull::ONE)], budget), Place::Inside)
    }

    /// The greatest `t` for which `poly - t unit` is a combination; none if there is no such `t`, or no greatest.
    pub fn greatest(&mut self, poly: &Poly, unit: &Poly, budget: &Budget) -> Option<f64> {
        let (fixed, moving) = (self.entries(poly)?, self.entries(unit)?);
        let mut t = UNBOUNDED;
        for _ in 0..50 {
            let form = match self.cone.locate(&[(1.0, &fixed), (-t, &moving)], budget) {
                Place::Inside => return (t < UNBOUNDED).then_some(t),
                Place::Outside(form) => form,
                Place::Unsettled => return None,
            };
            let [top, slope] = [&fixed, &moving].map(|all| dot(&form, all).real);
            t = (slope > 0.0).then(|| top / slope)?;
        }
        None
    }

    /// Exact multipliers that give `poly`, if it is a combination.
    pub fn combination(&mut self, poly: &Poly, budget: &Budget) -> Option<Vec<Product>> {
        self.contains(poly, 0.0, budget).then_some(())?;
        let basis: Vec<&Recipe> = self.cone.basis().map(|column| &self.recipes[column]).collect();
        let mut equations = vec![BTreeMap::new(); self.rows.len()];
        let products = basis.iter().map(|recipe| self.product(recipe));
        for (at, product) in products.chain([self.origin.measure(poly).into_owned()]).enumerate() {
            budget.spend(2 * Budget::EXACT * product.terms().len());
            for (monomial, value) in product.terms() {
                equations[self.row(monomial)?].insert(at, value.clone());
            }
        }
        let multipliers = solve_exactly(equations, basis.len(), budget)?;
        let used = basis.into_iter().zip(multipliers).filter(|(_, multiplier)| !multiplier.is_zero());
        used.map(|(recipe, multiplier)| {
            let facts = recipe.iter().map(|&at| self.facts[at].id).collect();
            (multiplier > RBig::ZERO).then(|| Product { times: Poly::constant(multiplier), facts })
        })
        .collect()
    }

    fn product(&self, recipe: &Recipe) -> Poly {
        (1..=recipe.len()).fold(Poly::constant(1), |product, length| {
            let fact = &self.facts[recipe[length - 1]];
            &product * &self.origin.measure(fact.poly()).plus(-(fact.repeats(&recipe[..length]) as i64))
        })
    }

    /// The coordinates of a polynomial, if the hull has all its monomials.
    pub fn entries(&self, poly: &Poly) -> Option<Sparse> {
        self.row(&Monomial::new())?;
        self.origin
            .measure(poly)
            .terms()
            .iter()
            .map(|(monomial, value)| Some((self.row(monomial)?, Number::of(value))))
            .collect()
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
