//! The shapes of factorial bounds: a procedure starts a loop, which calls it on one less for each unit of its size.

use recurra_recurrence::Expr;

use super::estimate::{Estimator, excess};
use super::ladder::{Ladder, Shape};
use super::survey::shifted;
use super::term::{Term, Terms, one, products, with_divisors};
use crate::relate::{Row, is_constant};

impl Ladder<'_, '_> {
    /// A shape for each member, if the component is such a procedure with its loop. `slower` has their other terms.
    pub(super) fn factorials(&self, slower: &[Terms]) -> Option<Vec<Shape>> {
        let members = Some(0..self.surveys.len()).filter(|members| members.len() == 2)?;
        let is_loop =
            |member: &usize| self.surveys[*member].recursions().any(|(_, callee)| callee == *member);
        let outer = members.clone().find(|member| !is_loop(member))?;
        let inner = members.clone().find(is_loop)?;
        let (size, smaller) = self.norms[outer].all().find_map(|size| {
            let size = shifted(size, 0);
            self.passed_on(inner, outer, &size).map(|smaller| (size, smaller))
        })?;
        let has_factorial =
            |term: &Term| term.factors().iter().any(|factor| matches!(factor, Expr::Factorial(_)));
        // Work that is factorial itself is done once at each level.
        let is_repeated = slower.iter().flatten().any(has_factorial);
        let shape = |member: usize| {
            let survey = &self.surveys[member];
            let operand = excess(survey, if member == outer { &size } else { &smaller });
            let plain = Terms::from([Term::of(operand.clone())]);
            let mut terms = Terms::from([Term::of(Expr::Factorial(operand.into()))]);
            if is_repeated {
                terms.extend(products(&terms, &plain));
            }
            let mut rest = with_divisors(&slower[member] | &plain);
            rest.retain(|term| !has_factorial(term));
            terms.extend(rest.iter().cloned());
            // The lower terms cancel the loop's own work, which they cannot do for a loop of one round.
            if member == outer {
                return Shape { region: vec![shifted(&size, -2)], small: rest, ..Shape::plain(terms) };
            }
            let in_rounds = |terms: &Terms| &products(terms, &self.rounds(member)) | &rest;
            Shape {
                region: vec![shifted(&smaller, smaller[0] - 1)],
                small: in_rounds(&one()),
                ..Shape::plain(in_rounds(&terms))
            }
        };
        Some(members.map(shape).collect())
    }

    /// A form in the inputs of a loop that bounds a size of `outer` at its calls of it.
    fn passed_on(&self, member: usize, outer: usize, size: &[i64]) -> Option<Row> {
        let survey = &self.surveys[member];
        let calls = survey.recursions().filter(|(_, callee)| *callee == outer);
        let ceilings = calls.filter_map(|(site, _)| {
            Estimator::new(survey, self.sizes).ceilings(site, &site.after(size, survey))
        });
        let mut forms = ceilings
            .flatten()
            .filter(|ceiling| ceiling.divisor == 1)
            .map(|ceiling| ceiling.form[..=survey.width()].to_vec());
        forms.find(|form| !is_constant(form))
    }

    /// The sizes that each call of a loop to itself makes smaller.
    fn rounds(&self, member: usize) -> Terms {
        let recursion = self.recursion(member);
        let falling = self.norms[member].all().filter(|norm| recursion.always_falls(norm));
        falling.map(|norm| Term::of(excess(&self.surveys[member], norm))).collect()
    }
}
