//! The polynomials that are non-negative combinations of some facts and their products.

use std::collections::BTreeMap;

use dashu_ratio::RBig;
use recurra_certify::kernel::{Monomial, Poly, Product};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::branch::Fact;
use super::budget::Budget;
use super::cone::{Cone, Entry, Place};

/// A product of facts, by their positions, in order.
pub(super) type Recipe = SmallVec<[usize; 4]>;

/// A cone whose coordinates are monomials, the constant first.
pub(super) struct Hull {
    facts: Vec<Fact>,
    recipes: Vec<Recipe>,
    rows: FxHashMap<Monomial, usize>,
    pub cone: Cone,
}

/// Past this a value counts as unbounded.
const UNBOUNDED: f64 = 1e15;

impl Hull {
    /// The combinations of the facts themselves, in which each monomial counts as a variable.
    pub fn linear(facts: Vec<Fact>, budget: &Budget) -> Hull {
        let recipes = (0..facts.len()).map(|at| Recipe::from_slice(&[at])).collect();
        Hull::new(facts, recipes, [], budget)
    }

    /// The combinations of 1 and the given products, each of which follows the one that lacks its last factor.
    /// The monomials in `more` get coordinates too.
    pub fn new<'a>(
        facts: Vec<Fact>,
        mut recipes: Vec<Recipe>,
        more: impl IntoIterator<Item = &'a Monomial>,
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
        let mut columns = vec![vec![(0, 1.0)]];
        // The last column of each length, which the next longer one extends.
        let mut last = vec![0];
        for recipe in &recipes[1..] {
            last.truncate(recipe.len());
            let fact = &facts[recipe[recipe.len() - 1]];
            let shift = fact.repeats(recipe) as f64;
            let factor = fact.poly().terms().iter().map(|term| &term.0[..]).zip(fact.floats.iter().copied());
            let mut column = Vec::new();
            for (atoms, value) in factor.chain((shift > 0.0).then_some((&[][..], -shift))) {
                for &(at, other) in &columns[last[recipe.len() - 1]] {
                    let mut monomial: Monomial = monomials[at].iter().chain(atoms).copied().collect();
                    monomial.sort_unstable();
                    column.push((row(&mut monomials, monomial), value * other));
                }
            }
            budget.spend(100 + 40 * column.len());
            column.sort_by_key(|entry| entry.0);
            column.dedup_by(|later, earlier| {
                earlier.1 += if later.0 == earlier.0 { later.1 } else { 0.0 };
                later.0 == earlier.0
            });
            column.retain(|entry| entry.1 != 0.0);
            last.push(columns.len());
            columns.push(column);
        }
        for monomial in more {
            row(&mut monomials, monomial.clone());
        }
        if !budget.spend(2 * rows.len() * rows.len()) || rows.len() > Hull::MAX_ROWS {
            return Hull { facts, recipes, rows: FxHashMap::default(), cone: Cone::new(0, Vec::new()) };
        }
        Hull { facts, recipes, cone: Cone::new(rows.len(), columns), rows }
    }

    /// A hull with more monomials than this is left empty.
    const MAX_ROWS: usize = 1_500;

    /// The coordinate of a monomial.
    pub fn row(&self, monomial: &Monomial) -> Option<usize> {
        self.rows.get(monomial).copied()
    }

    /// Whether `poly + offset` is a combination, and so is not negative.
    pub fn contains(&mut self, poly: &Poly, offset: f64, budget: &Budget) -> bool {
        let Some(mut target) = self.entries(poly) else { return false };
        target.push(Entry { row: 0, value: offset, size: offset.abs() });
        matches!(self.cone.locate(&target, budget), Place::Inside)
    }

    /// The greatest `t` for which `poly - t unit` is a combination; none if there is no such `t`, or no greatest.
    pub fn greatest(&mut self, poly: &Poly, unit: &Poly, budget: &Budget) -> Option<f64> {
        let (fixed, moving) = (self.entries(poly)?, self.entries(unit)?);
        let mut t = UNBOUNDED;
        for _ in 0..50 {
            let moved =
                moving.iter().map(|it| Entry { value: -t * it.value, size: t.abs() * it.size, ..*it });
            let target: Vec<Entry> = fixed.iter().copied().chain(moved).collect();
            let form = match self.cone.locate(&target, budget) {
                Place::Inside => return (t < UNBOUNDED).then_some(t),
                Place::Outside(form) => form,
                Place::Unsettled => return None,
            };
            let [top, slope] =
                [&fixed, &moving].map(|all| all.iter().map(|it| form[it.row] * it.value).sum::<f64>());
            t = (slope > 1e-12).then(|| top / slope)?;
        }
        None
    }

    /// Exact multipliers that give `poly`, if it is a combination.
    pub fn combination(&mut self, poly: &Poly, budget: &Budget) -> Option<Vec<Product>> {
        self.contains(poly, 0.0, budget).then_some(())?;
        let basis: Vec<&Recipe> = self.cone.basis().map(|column| &self.recipes[column]).collect();
        let mut equations = vec![BTreeMap::new(); self.rows.len()];
        let products = basis.iter().map(|recipe| self.product(recipe));
        for (at, product) in products.chain([poly.clone()]).enumerate() {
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
            &product * &fact.poly().plus(-(fact.repeats(&recipe[..length]) as i64))
        })
    }

    fn entries(&self, poly: &Poly) -> Option<Vec<Entry>> {
        self.row(&Monomial::new())?;
        let entry = |(monomial, value): &(Monomial, RBig)| {
            let value = float(value);
            Some(Entry { row: self.row(monomial)?, value, size: value.abs() })
        };
        poly.terms().iter().map(entry).collect()
    }
}

/// A rational as a float.
pub(crate) fn float(value: &RBig) -> f64 {
    match (i64::try_from(value.numerator()), u64::try_from(value.denominator())) {
        (Ok(above), Ok(below)) => above as f64 / below as f64,
        _ => value.to_f64().value(),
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
