//! The induction behind a bound, as a student would write it.

use recurra_recurrence::{Bound, Expr, Function, Line, Piece, Rounding};

use super::facts::Facts;
use super::instance::{domain, has, instance};
use super::manner::Manner;
use super::names::renamed;
use super::step::Assumed;
use super::view::{Detail, View};
use super::{AMORTISED, MAX_FUNCTIONS, Textbook, step};
use crate::{Case, Induction};

/// A right side with the claim written out is shown only up to this many characters.
const MAX_EXPANSION: usize = 140;

const HALVING_UP: &str =
    "The logarithm falls with each halving: if n ≥ 2 and 2a ≤ n + 1, then ⌈log₂ a⌉ ≤ ⌈log₂ n⌉ − 1.";
const HALVING_DOWN: &str =
    "The logarithm falls with each halving: if n ≥ 2 and 2a ≤ n, then ⌊log₂ a⌋ ≤ ⌊log₂ n⌋ − 1.";
const NO_STEPS: &str =
    "The steps are not shown: they use more than plain lines can say. The certificate has them in full.";
const OTHER_CLAIM: &str =
    "The claim is not the bound, which is too weak to induct on. The bound follows by one more step.";

impl Textbook<'_> {
    /// The induction that proves the bound of `entry`, if it and the functions that it recurses with have one.
    pub fn induction(&self, entry: &str) -> Option<Induction> {
        let is_member = |name: &str| name == entry || self.together(entry, name);
        let claimed = |name: &str| {
            let suffix = if name == entry { "" } else { name.trim_start_matches('T') };
            is_member(name).then(|| format!("B{suffix}"))
        };
        let group: Vec<usize> = (0..self.system.functions.len())
            .filter(|it| is_member(&self.system.functions[*it].name))
            .collect();
        let members = || group.iter().map(|member| &self.system.functions[*member]);
        let bounds: Vec<&Bound> =
            members().map(|function| self.bound(&function.name)).collect::<Option<_>>()?;
        // The claims that the certificate makes at one time, which may be stronger than the bounds that it ends with.
        let earlier = (0..).map_while(|round| {
            let claims = members().map(|function| Some(&self.solved(&function.name)?.claims.get(round)?.0));
            claims.collect::<Option<Vec<&Bound>>>()
        });
        let is_rival = |claims: &Vec<&Bound>| {
            *claims != bounds
                && claims.iter().zip(&bounds).all(|(claim, bound)| domain(claim) == domain(bound))
        };
        let hypotheses: Vec<Vec<&Bound>> =
            std::iter::once(bounds.clone()).chain(earlier.filter(is_rival)).collect();
        // A manner whose brief lines may lose a run is not tried again.
        let is_literal = self.manner(entry).is_none_or(|manner| manner.literal);
        let manners = self.manners(&group).into_iter().filter(|manner| manner.literal || !is_literal);
        let mut attempts = manners.flat_map(|manner| hypotheses.iter().map(move |claims| (manner, claims)));
        let proved = attempts.find_map(|(manner, claims)| {
            let assumed = |name: &str| match members().position(|function| function.name == name) {
                Some(position) => std::slice::from_ref(claims[position]),
                None => self.solved(name).map_or(&[][..], |solved| solved.bound.as_slice()),
            };
            let cases = members().take(MAX_FUNCTIONS).map(|function| self.cases(function, manner, &assumed));
            Some((manner, claims, cases.collect::<Option<Vec<Vec<Case>>>>()?.concat()))
        });

        let mut induction = Induction::default();
        let claims = proved.as_ref().map_or(&bounds, |(_, claims, _)| claims);
        for (function, claim) in members().zip(claims).take(MAX_FUNCTIONS) {
            let line = |piece: &Piece| Line::new(function, &piece.guard, self.tidy(&piece.value), None);
            induction.claims.extend(claim.pieces.iter().map(|piece| renamed(line(piece), &claimed)));
        }
        let Some((manner, claims, cases)) = proved else {
            induction.remarks.push(NO_STEPS.to_owned());
            return Some(induction);
        };
        induction.cases =
            cases.into_iter().map(|case| Case { line: renamed(case.line, &claimed), ..case }).collect();
        induction.remarks.extend(manner.amortised.then(|| AMORTISED.to_owned()));
        induction.remarks.extend((*claims != bounds).then(|| OTHER_CLAIM.to_owned()));
        let mut halving = None;
        induction.claims.iter().for_each(|claim| {
            claim.value.walk(&mut |part| match part {
                Expr::Log(base, Rounding::Up, _) if *base == 2.into() => halving = Some(HALVING_UP),
                Expr::Log(base, Rounding::Down, _) if *base == 2.into() => halving = Some(HALVING_DOWN),
                _ => {}
            });
        });
        induction.remarks.extend(halving.filter(|_| self.together(entry, entry)).map(str::to_owned));
        Some(induction)
    }

    /// An inequality for each line of a function, if all are within its claim and within its bound.
    fn cases(&self, function: &Function, manner: Manner, assumed: Assumed<'_, '_>) -> Option<Vec<Case>> {
        let (view, bound) = (View::new(self, function, Detail::Bounded, manner), self.bound(&function.name)?);
        let claim = assumed(&function.name).first()?;
        let case = |line: Line| {
            let variables = view.variables(&line);
            let facts = Facts::new(&variables, vec![line.guard.clone(), line.over.clone()]);
            let written_out = |expr: &Expr| {
                let expr = self.tidy(&facts.decided(expr));
                let is_plain =
                    !has(&expr, &|part| matches!(part, Expr::If(..) | Expr::Call(..) | Expr::Infinity));
                Some(expr).filter(|expr| is_plain && expr.to_string().len() <= MAX_EXPANSION)
            };
            let calls_helper =
                |part: &Expr| matches!(part, Expr::Call(name, ..) if !self.together(&function.name, name));
            let expanded = Some(&line.value).filter(|value| value.has_call() && !has(value, &calls_helper));
            let expanded = expanded.and_then(|value| written_out(&step::bounded(&view, value, assumed)));
            let limit = written_out(&instance(&function.parameters, claim, &line.arguments)?);
            let is_within = |limit: &Bound| step::holds(&view, &line, limit, assumed);
            (is_within(claim) && (claim == bound || is_within(bound))).then_some(Case {
                line,
                expanded,
                limit,
            })
        };
        view.read().explicit.into_iter().map(case).collect()
    }
}
