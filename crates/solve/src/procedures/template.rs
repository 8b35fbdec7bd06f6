//! Claims with unknown coefficients, and the order in which to make those small.

use std::collections::BTreeMap;

use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Bound, Condition, Expr, Piece, Variable};

use super::shape::Shape;
use super::weights::priority;
use crate::proposers::{Order, Term, Terms};
use crate::prover::Template;
use crate::relate::{self, Frame, Row, gcd, names_in, opposite};

/// A template under construction.
#[derive(Default)]
pub(super) struct Draft {
    template: Template,
    /// The weighted unknowns of each order and number of constants: first those of main formulas, then those for special regions.
    aims: BTreeMap<(bool, Order, usize), Vec<(u64, Expr)>>,
}

/// What a formula is for, which says whether and when its coefficients are made small.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// It is the answer.
    Main,
    /// It is the answer for small or unusual inputs.
    Special,
    /// It only serves the proof of another.
    Helper,
}

impl Draft {
    /// A sum of the terms with unknown coefficients. Only a term that another outgrows may be subtracted, and the
    /// square of a minimum, as in `2n*min(n, m) - min(n, m)^2`.
    pub fn sum(&mut self, terms: &Terms, sizes: &[Variable], role: Role) -> Expr {
        self.sum_below_limits(terms, sizes, role, &[])
    }

    /// The same where each of the `counters` is below some other size.
    fn sum_below_limits(&mut self, terms: &Terms, sizes: &[Variable], role: Role, counters: &[&str]) -> Expr {
        let top = terms.iter().map(|term| term.order(sizes)).max().unwrap_or_default();
        let has_power = top.is_exponential() || top.is_fractional();
        let constants = |term: &Term| term.split(sizes).0.factors().len();
        let most = terms.iter().filter(|term| term.order(sizes) == top).map(constants).max().unwrap_or(0);
        let mut parts = Vec::new();
        for term in terms {
            let order = term.order(sizes);
            let outgrows = |other: &Term| term.divides(other) && constants(other) == constants(term);
            let is_signed = match term.factors() {
                [Expr::Sum(_)] => false,
                [.., first @ Expr::Min(_), second] if first == second => true,
                _ => (has_power && (order, constants(term)) < (top, most)) || terms.iter().any(outgrows),
            };
            let unknown = self.template.unknown(is_signed);
            if role != Role::Helper {
                let (order, weight) = priority(term, sizes);
                // A counter weighs less than its limit, or any multiple of their difference would come for nothing.
                let is_counter =
                    |factor: &Expr| names_in([factor]).iter().all(|name| counters.contains(name));
                let weight =
                    if matches!(term.factors(), [only] if is_counter(only)) { weight } else { 2 * weight };
                self.aims
                    .entry((role == Role::Main, order, constants(term)))
                    .or_default()
                    .push((weight, unknown.clone()));
            }
            parts.push(unknown * term.expr());
        }
        Expr::Sum(parts)
    }

    /// A bound of this shape on the inputs where each form of `domain` is at least 0.
    pub fn bound(&mut self, frame: &Frame, domain: &[Row], shape: &Shape, role: Role) -> Bound {
        let sizes = &frame.function.parameters;
        let special = if role == Role::Main { Role::Special } else { role };
        let guard = |forms: &[Row]| relate::region(&[domain, forms].concat(), &frame.inputs);
        let mut pieces = Vec::new();
        if !shape.region.is_empty() {
            let outside = Condition::Any(shape.region.iter().map(|form| guard(&[opposite(form)])).collect());
            pieces.push(Piece { guard: outside.tidy(), value: self.sum(&shape.small, sizes, special) });
        }
        for phase in &shape.phases {
            pieces.push(Piece { guard: guard(phase), value: self.sum(&shape.terms, sizes, role) });
        }
        let is_counter = |column: usize| shape.region.iter().any(|form| form[column] < 0);
        let counters = sizes.iter().zip(1..).filter(|(_, column)| is_counter(*column));
        let counters: Vec<&str> = counters.map(|(size, _)| size.name.as_str()).collect();
        pieces.push(Piece {
            guard: guard(&[]),
            value: self.sum_below_limits(&shape.terms, sizes, role, &counters),
        });
        Bound { pieces }
    }

    /// What a run may leave over for its caller: any linear form and what is left of a difference, times each product of constants in `terms`.
    pub fn potential(&mut self, frame: &Frame, terms: &Terms) -> Expr {
        let parameters = &frame.function.parameters;
        let mut parts = Vec::new();
        for scale in terms.iter().filter(|term| term.order(parameters) == Order::default()) {
            parts.push(self.template.unknown(true) * scale.expr());
            for gap in frame.gaps_left(terms.iter().flat_map(Term::factors)) {
                parts.push(self.template.unknown(false) * gap * scale.expr());
            }
            for size in parameters.iter().chain(&frame.procedure.results) {
                parts.push(self.template.unknown(true) * Expr::variable(&size.name) * scale.expr());
            }
        }
        Expr::Sum(parts)
    }

    pub fn claim(&mut self, frame: &Frame, statement: Statement) {
        self.template.claims.push(Claim { function: frame.function.name.clone(), statement });
    }

    /// The template, which makes the fastest terms small first.
    pub fn finish(mut self) -> Template {
        // With whole weights in lowest terms, tidy coefficients give a tidy sum, which the prover does not round.
        for ((_, order, _), aim) in self.aims.into_iter().rev() {
            let common = aim.iter().fold(0, |common, (weight, _)| gcd(common, *weight));
            let parts = aim.iter().map(|(weight, unknown)| Expr::int(weight / common) * unknown.clone());
            self.template.objectives.push(Expr::Sum(parts.collect()));
            // Beside a rounded base no coefficient is tidy by itself, so each is rounded in its turn.
            if order.exponential > 0 && aim.len() > 1 {
                self.template.objectives.extend(aim.into_iter().map(|(_, unknown)| unknown));
            }
        }
        self.template
    }
}
