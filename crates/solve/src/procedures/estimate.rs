//! Turns a formula in the values at a site into terms in the parameters, whose sum can bound it.

use std::collections::BTreeMap;

use recurra_recurrence::{Binary, Expr};

use super::survey::{Site, Survey, combined, shifted};
use super::weights::is_of_elements;
use crate::proposers::{Term, Terms, one, products, terms_of};
use crate::relate::{Place, Polyhedron, Row, is_constant, names_in, negated, tightened, unit};

/// The most upper bounds on one value that are followed up, in each case of a site.
const MAX_CEILINGS: usize = 3;
/// The longest chain of non-linear sizes, each made from the last, that is followed.
const MAX_CHAIN: usize = 6;

/// Formulas in a function's parameters that bound its results, by the function's name and the result's position.
pub(super) type Sizes<'a> = BTreeMap<(&'a str, usize), Expr>;

/// Estimates in one procedure.
#[derive(Clone, Copy)]
pub(super) struct Estimator<'s, 'a> {
    survey: &'s Survey<'a>,
    sizes: &'s Sizes<'a>,
    chain: usize,
}

/// A linear upper bound: `divisor * value <= form`, in the inputs and the seeds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Ceiling {
    pub form: Row,
    pub divisor: i64,
}

impl<'s, 'a> Estimator<'s, 'a> {
    pub fn new(survey: &'s Survey<'a>, sizes: &'s Sizes<'a>) -> Estimator<'s, 'a> {
        Estimator { survey, sizes, chain: 0 }
    }

    /// Terms for a sum of terms in the names of a site. A term that nothing bounds is left out.
    pub fn sum(&self, site: &Site, terms: &Terms) -> Terms {
        terms.iter().filter_map(|term| self.term(site, term)).flatten().collect()
    }

    /// Terms for one term in the names of a site; none if nothing bounds it.
    pub fn term(&self, site: &Site, term: &Term) -> Option<Terms> {
        term.factors().iter().try_fold(one(), |all, factor| Some(products(&all, &self.factor(site, factor)?)))
    }

    /// The linear upper bounds on a form in all cases of a site; none if some case has none.
    pub fn ceilings(&self, site: &Site, value: &[i64]) -> Option<Vec<Ceiling>> {
        let mut ceilings = Vec::new();
        for case in &site.cases {
            for ceiling in self.ceilings_in(site, case, value)? {
                if !ceilings.contains(&ceiling) {
                    ceilings.push(ceiling);
                }
            }
        }
        Some(ceilings)
    }

    /// The linear upper bounds on a form in one case of a site, first those without seeds, if it has any.
    pub fn ceilings_in(&self, site: &Site, case: &Polyhedron, value: &[i64]) -> Option<Vec<Ceiling>> {
        let width = self.survey.width();
        let anchors = width + self.survey.seeds[site.clause].len();
        let within = |count: usize| {
            let columns = (1..=count).map(|column| unit(site.dimension(), column));
            let image = case.image(&columns.chain([value.to_vec()]).collect::<Vec<Row>>());
            let mut forms = image.map_or(Vec::new(), |image| image.half_spaces());
            forms.retain(|form| form[count + 1] < 0);
            forms.retain(|form| count == width || form[width + 1..=count].iter().any(|factor| *factor > 0));
            forms.sort_by_key(|form| form[1..].iter().filter(|factor| **factor != 0).count());
            forms.into_iter().take(MAX_CEILINGS).map(move |mut form| {
                let divisor = -std::mem::take(&mut form[count + 1]);
                form.resize(anchors + 1, 0);
                Ceiling { form, divisor }
            })
        };
        let counts = [width].into_iter().chain((anchors > width).then_some(anchors));
        Some(counts.flat_map(within).collect::<Vec<Ceiling>>()).filter(|ceilings| !ceilings.is_empty())
    }

    /// Terms for a linear upper bound. The results of recursive calls that have no formula yet are left out.
    pub fn of_ceiling(&self, site: &Site, ceiling: &Ceiling) -> Option<Terms> {
        let (inputs, seeds) = ceiling.form.split_at(self.survey.width() + 1);
        let mut terms = self.of_form(inputs);
        for seed in (0..seeds.len()).filter(|seed| seeds[*seed] > 0) {
            match self.seed(site, seed) {
                Some(formula) => terms.extend(self.of_formula(&formula)),
                None if self.source(site, seed)?.member.is_some() => {}
                None => return None,
            }
        }
        Some(terms)
    }

    /// Terms for a form in the inputs: the sizes that it adds, and itself if it is a difference of two.
    pub fn of_form(&self, form: &[i64]) -> Terms {
        let survey = self.survey;
        let columns = || (1..form.len()).filter(|column| form[*column] != 0);
        let mut terms = one();
        let all_natural = columns().all(|column| survey.is_natural(column));
        if all_natural {
            let added = columns().filter(|column| form[*column] > 0);
            terms.extend(added.map(|column| Term::of(Expr::variable(&survey.frame.inputs[column - 1].name))));
        }
        let is_difference = columns().count() == 2
            && [1, -1].iter().all(|sign| form[1..].contains(sign))
            && !columns().any(|column| is_of_elements(&survey.frame.inputs[column - 1]));
        if !all_natural || is_difference {
            let lowest = tightened(form);
            let plain = if lowest == form { lowest } else { shifted(&lowest, 0) };
            terms.insert(Term::of(excess(survey, &plain)));
        }
        terms
    }

    /// The site that makes a seed of the clause of `site`.
    pub fn source(&self, site: &Site, seed: usize) -> Option<&'s Site<'a>> {
        let place = &self.survey.seeds[site.clause][seed].place;
        self.survey.sites.iter().find(|other| other.clause == site.clause && other.place == *place)
    }

    fn factor(&self, site: &Site, factor: &Expr) -> Option<Terms> {
        if site.names.iter().all(|name| !factor.mentions(name)) {
            return Some(Terms::from([Term::of(factor.clone())]));
        }
        let inner = match factor {
            Expr::Binary(Binary::Monus, left, right) => (**left).clone() - (**right).clone(),
            _ => factor.clone(),
        };
        if let Some(form) = self.survey.form_at(site, &inner) {
            let each =
                self.ceilings(site, &form)?.into_iter().filter_map(|ceiling| self.of_ceiling(site, &ceiling));
            return each.reduce(|all, terms| &all | &terms);
        }
        let all = |parts: &[Expr]| {
            parts.iter().map(|part| self.formula(site, part)).collect::<Vec<Option<Terms>>>()
        };
        match factor {
            Expr::Max(parts) => {
                Some(all(parts).into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
            }
            Expr::Min(parts) => {
                let mut terms = all(parts).into_iter().flatten().reduce(|all, terms| &all | &terms)?;
                let size = |part: &Expr| {
                    let form = shifted(&self.survey.form(part)?, 0);
                    Some(self.survey.expression(&form)).filter(|size| matches!(size, Expr::Variable(_)))
                };
                if let Some(Expr::Min(parts)) = self.formulas(site, factor).and_then(|mut all| all.pop())
                    && let Some(mut sizes) = parts.iter().map(size).collect::<Option<Vec<Expr>>>()
                {
                    sizes.sort_by_key(|size| self.survey.form(size).map(std::cmp::Reverse));
                    sizes.dedup();
                    terms.extend((sizes.len() > 1).then(|| Term::of(Expr::Min(sizes))));
                }
                Some(terms)
            }
            Expr::Log(_, _, operand) if let Expr::Max(parts) = &**operand => {
                let each = parts.iter().map(|part| factor.map(&mut |_| part.clone()));
                self.factor(site, &Expr::Max(each.collect()))
            }
            Expr::If(_, yes, no) => self.factor(site, &Expr::Max(vec![(**yes).clone(), (**no).clone()])),
            Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, _) => {
                let same = self.exactly(site, factor).filter(
                    |same| matches!(same, Expr::Binary(_, _, divisor) if matches!(**divisor, Expr::Variable(_))),
                );
                Some(self.formula(site, left)?.into_iter().chain(same.map(Term::of)).collect())
            }
            Expr::Binary(Binary::Mod, _, modulus) => self.formula(site, modulus),
            Expr::Binary(Binary::Monus, left, _) => self.formula(site, left),
            _ => Some(
                self.formulas(site, factor)?.iter().flat_map(|formula| self.of_formula(formula)).collect(),
            ),
        }
    }

    /// The expression in the inputs, if each name in it equals a linear form in them.
    fn exactly(&self, site: &Site, expr: &Expr) -> Option<Expr> {
        let mut values = BTreeMap::new();
        for name in names_in([expr]) {
            let value = self.survey.form_at(site, &Expr::variable(name))?;
            let is_met = |ceiling: &Ceiling| {
                ceiling.divisor == 1
                    && site.maximum(&combined(1, &site.before(&ceiling.form), -1, &value)) == Some(0)
            };
            values.insert(name, self.written(site, &self.ceilings(site, &value)?.into_iter().find(is_met)?)?);
        }
        Some(expr.substitute(&|name| values.get(name).cloned()).tidy())
    }

    fn formula(&self, site: &Site, formula: &Expr) -> Option<Terms> {
        let each = terms_of(formula).into_iter().map(|term| self.term(site, &term));
        Some(each.collect::<Option<Vec<Terms>>>()?.into_iter().flatten().chain(one()).collect())
    }

    /// Terms for a formula in the inputs. A factor that may be negative gives way to its positive part.
    fn of_formula(&self, formula: &Expr) -> Terms {
        let factor = |factor: &Expr| {
            let inner = match factor {
                Expr::Binary(Binary::Monus, left, right) => (**left).clone() - (**right).clone(),
                Expr::Max(parts) if parts.len() == 2 && parts[1] == Expr::int(0) => parts[0].clone(),
                Expr::Binary(Binary::FloorDiv | Binary::CeilDiv, left, divisor)
                    if matches!(**divisor, Expr::Number(_)) =>
                {
                    return self.of_formula(left);
                }
                _ => factor.clone(),
            };
            match self.survey.form(&inner) {
                Some(form) => self.of_form(&form),
                None => Terms::from([Term::of(plain_factor(self.survey, factor))]),
            }
        };
        let is_signed = |it: &&Expr| self.survey.form(it).is_some_and(|it| !self.survey.space.entails(&it));
        let term = |term: &Term| {
            let mut terms = term.factors().iter().fold(one(), |all, next| products(&all, &factor(next)));
            // Two negative factors make a positive product.
            if term.factors().iter().filter(is_signed).count() > 1 {
                terms = Terms::from([Term::of(Expr::binary(Binary::Monus, term.expr(), Expr::int(0)))]);
            }
            terms
        };
        terms_of(formula).iter().flat_map(term).chain(one()).collect()
    }

    /// Formulas in the inputs, one of which is at least an expression that grows with its linear parts.
    fn formulas(&self, site: &Site, expr: &Expr) -> Option<Vec<Expr>> {
        if site.names.iter().all(|name| !expr.mentions(name)) {
            return Some(vec![expr.clone()]);
        }
        if let Some(form) = self.survey.form_at(site, expr) {
            let mut ceilings = self.ceilings(site, &form)?;
            ceilings.sort_by_key(|ceiling| is_constant(&ceiling.form));
            let formulas: Vec<Expr> =
                ceilings.iter().filter_map(|ceiling| self.written(site, ceiling)).collect();
            return (!formulas.is_empty()).then_some(formulas);
        }
        if let Expr::Binary(Binary::Monus, left, right) = expr {
            let differences = self.formulas(site, &((**left).clone() - (**right).clone()))?;
            let cut = |difference: Expr| match self.survey.form(&difference) {
                Some(form) => excess(self.survey, &form),
                None => difference,
            };
            return Some(differences.into_iter().map(cut).collect());
        }
        let choices = expr.children().into_iter().map(|child| self.formulas(site, child));
        let choices = choices.collect::<Option<Vec<Vec<Expr>>>>()?;
        let most = choices.iter().map(Vec::len).max()?.min(MAX_CEILINGS);
        let with_choice = |choice: usize| {
            let mut children = choices.iter().map(|all| all[choice.min(all.len() - 1)].clone());
            expr.map(&mut |child| children.next().unwrap_or_else(|| child.clone())).tidy()
        };
        Some((0..most).map(with_choice).collect())
    }

    /// A linear upper bound as a formula in the inputs.
    fn written(&self, site: &Site, ceiling: &Ceiling) -> Option<Expr> {
        let (inputs, seeds) = ceiling.form.split_at(self.survey.width() + 1);
        let mut sum = self.survey.expression(inputs);
        for seed in (0..seeds.len()).filter(|seed| seeds[*seed] > 0) {
            sum = sum + Expr::int(seeds[seed]) * self.seed(site, seed)?;
        }
        Some(match ceiling.divisor {
            1 => sum.tidy(),
            divisor => Expr::binary(Binary::FloorDiv, sum.tidy(), Expr::int(divisor)),
        })
    }

    /// A formula in the inputs that bounds a seed.
    fn seed(&self, site: &Site, seed: usize) -> Option<Expr> {
        let source = self.source(site, seed).filter(|_| self.chain < MAX_CHAIN)?;
        let formula = match &source.place {
            Place::Curve(expr, _) => expr,
            _ => self.sizes.get(&(source.callee?, self.survey.seeds[site.clause][seed].result))?,
        };
        let deeper = Estimator { chain: self.chain + 1, ..*self };
        let mut values = BTreeMap::new();
        for name in names_in([formula]) {
            values.insert(name, deeper.formulas(source, &Expr::variable(name))?.swap_remove(0));
        }
        Some(formula.substitute(&|name| values.get(name).cloned()).tidy())
    }
}

/// The form where it is positive, and 0 elsewhere.
pub(super) fn excess(survey: &Survey, form: &[i64]) -> Expr {
    if survey.space.entails(form) {
        return survey.expression(form);
    }
    let positive =
        |form: &[i64]| survey.expression(&form.iter().map(|value| *value.max(&0)).collect::<Row>());
    Expr::binary(Binary::Monus, positive(form), positive(&negated(form)))
}

/// The factor, but `2^n` for `2^(n - 1)` and `log n` for `log(n/2)`: the coefficients make up the difference.
fn plain_factor(survey: &Survey, factor: &Expr) -> Expr {
    match factor {
        Expr::Binary(Binary::Power, base, exponent)
            if let (Expr::Number(_), Some(form)) = (&**base, survey.form(exponent)) =>
        {
            Expr::binary(Binary::Power, (**base).clone(), excess(survey, &shifted(&form, 0)))
        }
        Expr::Binary(Binary::Power, _, exponent) if matches!(**exponent, Expr::Log(..)) => {
            factor.map(&mut |part| plain_factor(survey, part))
        }
        Expr::Log(..) => factor.map(&mut |operand| match operand {
            Expr::Binary(Binary::FloorDiv, ..) if let Some(form) = survey.form(&undivided(operand)) => {
                survey.expression(&shifted(&form, 0))
            }
            _ => undivided(operand).tidy(),
        }),
        _ => factor.clone(),
    }
}

/// The sum with the dividend in the place of each quotient by a number.
fn undivided(sum: &Expr) -> Expr {
    match sum {
        Expr::Sum(_) => sum.map(&mut undivided),
        Expr::Binary(Binary::FloorDiv, dividend, divisor) if matches!(**divisor, Expr::Number(_)) => {
            undivided(dividend)
        }
        _ => sum.clone(),
    }
}
