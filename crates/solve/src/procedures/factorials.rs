//! The shapes of factorial bounds: a procedure starts a loop, which calls it on one less for each unit of its size.

use recurra_recurrence::Expr;

use super::candidates::{Candidate, Candidates};
use super::estimate::{Estimator, excess};
use super::shape::Shape;
use super::survey::shifted;
use crate::proposers::{RecursionRate, Term, Terms, one, products, propose, with_divisors};
use crate::relate::{Row, is_constant};

/// The most procedures that one round of such a recursion goes through.
const MAX_MEMBERS: usize = 6;

/// What a member hands to the head of its component, which starts a loop and is not one.
#[derive(Clone)]
struct Handed {
    /// A form in its inputs that bounds the size of the head at those calls.
    size: Row,
    /// Terms that count them.
    rounds: Terms,
}

impl Candidates<'_, '_> {
    /// The candidate, if the component is such a procedure with its loops and helpers. `slower` has their other terms.
    pub(super) fn factorials(&self, slower: &[Terms]) -> Option<Candidate> {
        let members = 0..self.surveys.len();
        let is_loop = |member: &usize| self.recursion(*member).own_calls().next().is_some();
        let starts_loop =
            |member: &usize| self.surveys[*member].recursions().any(|(_, callee)| is_loop(&callee));
        (members.len() <= MAX_MEMBERS).then_some(())?;
        let (head, handed) =
            members.clone().filter(|member| !is_loop(member) && starts_loop(member)).find_map(|head| {
                self.norms[head].all().find_map(|size| Some((head, self.handed(head, size)?)))
            })?;
        let has_factorial =
            |term: &Term| term.factors().iter().any(|factor| matches!(factor, Expr::Factorial(_)));
        // Work that is factorial itself is done once at each level.
        let is_repeated = slower.iter().flatten().any(has_factorial);
        let mut proposer = Default::default();
        let shape = |member: usize| {
            let Handed { size, rounds } = &handed[member];
            let operand = excess(&self.surveys[member], size);
            let offer = propose(&RecursionRate::Repeats(None), &operand).swap_remove(0);
            proposer = offer.proposer;
            let (plain, mut terms) =
                (Terms::from([Term::of(operand)]), Terms::from([Term::of(offer.factor)]));
            if is_repeated {
                terms.extend(products(&terms, &plain));
            }
            let mut rest = with_divisors(&slower[member] | &plain);
            rest.retain(|term| !has_factorial(term));
            terms.extend(rest.iter().cloned());
            // The lower terms cancel the loop's own work, which they cannot do for a loop of one round.
            if member == head {
                return Shape { region: vec![shifted(size, -2)], small: rest, ..Shape::plain(terms) };
            }
            let in_rounds = |terms: &Terms| &products(terms, rounds) | &rest;
            Shape {
                region: vec![shifted(size, size[0] - 1)],
                small: in_rounds(&one()),
                ..Shape::plain(in_rounds(&terms))
            }
        };
        let shapes = members.map(shape).collect();
        Some(Candidate { proposer, shapes })
    }

    /// What each member hands on, found from callees to callers.
    fn handed(&self, head: usize, size: &[i64]) -> Option<Vec<Handed>> {
        let mut all: Vec<Option<Handed>> = vec![None; self.surveys.len()];
        all[head] = Some(Handed { size: shifted(size, 0), rounds: one() });
        for member in (0..all.len()).cycle().take(all.len().pow(2)) {
            let (survey, known) = (&self.surveys[member], all[member].take());
            let estimator = Estimator::new(survey, self.sizes);
            all[member] = known.or_else(|| {
                survey.recursions().find_map(|(site, callee)| {
                    let Handed { size, rounds } = all[callee].as_ref()?;
                    let ceilings = estimator.ceilings(site, &site.after(size, survey))?.into_iter();
                    let mut forms =
                        ceilings.filter(|it| it.divisor == 1).map(|it| it.form[..=survey.width()].to_vec());
                    let size = forms.find(|form| !is_constant(form))?;
                    Some(Handed {
                        size,
                        rounds: products(&estimator.sum(site, rounds), &self.rounds(member)),
                    })
                })
            });
        }
        all.into_iter().collect()
    }

    /// The sizes that each call of a loop to itself makes smaller, or 1 for a member that is not a loop.
    fn rounds(&self, member: usize) -> Terms {
        let recursion = self.recursion(member);
        if recursion.own_calls().next().is_none() {
            return one();
        }
        let falling = self.norms[member].all().filter(|norm| recursion.always_falls(norm));
        falling.map(|norm| Term::of(excess(&self.surveys[member], norm))).collect()
    }
}
