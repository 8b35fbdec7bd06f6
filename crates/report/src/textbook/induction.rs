//! The induction behind a bound, as a student would write it.

use recurra_recurrence::{Expr, Line, Piece, Rounding};

use super::facts::Facts;
use super::names::renamed;
use super::view::{Detail, View, instance};
use super::{MAX_FUNCTIONS, Textbook};
use crate::{Case, Induction};

/// A right side with the claim written out is shown only up to this many characters.
const MAX_EXPANSION: usize = 140;

const HALVING_UP: &str =
    "The logarithm falls with each halving: if n ≥ 2 and 2a ≤ n + 1, then ⌈log₂ a⌉ ≤ ⌈log₂ n⌉ − 1.";
const HALVING_DOWN: &str =
    "The logarithm falls with each halving: if n ≥ 2 and 2a ≤ n, then ⌊log₂ a⌋ ≤ ⌊log₂ n⌋ − 1.";

impl Textbook<'_> {
    /// The induction that proves the bound of `entry`, if it and the functions that it recurses with have one.
    pub fn induction(&self, entry: &str) -> Option<Induction> {
        let is_member = |name: &str| name == entry || self.together(entry, name);
        let claimed = |name: &str| {
            let suffix = if name == entry { "" } else { name.trim_start_matches('T') };
            is_member(name).then(|| format!("B{suffix}"))
        };
        let mut induction = Induction::default();
        for function in
            self.system.functions.iter().filter(|function| is_member(&function.name)).take(MAX_FUNCTIONS)
        {
            let bound = self.bound(&function.name)?;
            let claim = |piece: &Piece| Line::new(function, &piece.guard, self.tidy(&piece.value), None);
            induction.claims.extend(bound.pieces.iter().map(|piece| renamed(claim(piece), &claimed)));
            let reading = View::new(self, function, Detail::Bounded).read();
            for (line, guard) in reading.lines.into_iter().zip(reading.guards) {
                let facts = Facts::new(&function.parameters, vec![guard, line.over.clone()]);
                let written_out = |expr: &Expr| {
                    let mut plain = true;
                    let expr = self.tidy(&facts.decided(expr));
                    expr.walk(&mut |part| plain &= !matches!(part, Expr::If(..) | Expr::Call(..)));
                    Some(expr).filter(|expr| plain && expr.to_string().len() <= MAX_EXPANSION)
                };
                let expanded = written_out(&self.expanded(&line.value)).filter(|_| line.value.has_call());
                let limit = written_out(&instance(function, bound, &line.arguments)?);
                induction.cases.push(Case { line: renamed(line, &claimed), expanded, limit });
            }
        }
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

    /// The expression with each call's bound in its place.
    fn expanded(&self, expr: &Expr) -> Expr {
        let expr = expr.map(&mut |child| self.expanded(child));
        let Expr::Call(name, arguments, _) = &expr else { return expr };
        self.function(name)
            .zip(self.bound(name))
            .and_then(|(callee, bound)| instance(callee, bound, arguments))
            .unwrap_or(expr)
    }
}
