//! Bounds in the magnitudes of signed sizes, for a recursion that treats both signs alike.
//!
//! OCaml's `a mod b` has the magnitude of `|a| mod |b|`, so Euclid's algorithm takes as long on integers as on
//! their magnitudes. Its logarithm is found on the naturals, and then proved for all integers.

use recurra_certify::{Claim, Statement};
use recurra_recurrence::{Binary, Bound, Condition, Expr, Piece, Sort};

use super::cost::{Reach, Solved, Version};
use super::domain::Guess;
use super::pieces::{bound, corollaries};
use super::{SIDE_SHARE, Solver, norms_of};
use crate::relate::{self, Frame, Row, unit};

impl<'a> Solver<'_, 'a> {
    /// Replaces the bound on a loop that takes remainders of signed sizes, if one in their magnitudes grows less.
    pub(super) fn improve_by_magnitudes(&mut self, frames: &[Frame<'a>]) -> Option<()> {
        let [frame] = frames else { return None };
        let name = frame.function.name.as_str();
        let signed = frame.inputs.iter().zip(1..).filter(|(size, _)| size.sort == Sort::Integer);
        let naturals: Vec<Row> = signed.map(|(_, column)| unit(frame.inputs.len(), column)).collect();
        let known = self.solved.get(name)?.as_ref().ok()?;
        let is_open = known.domain.is_empty() && known.version.order.degree > 0;
        (is_open && !naturals.is_empty() && self.callees.is_lone_loop(name) && recurs_on_remainder(frame))
            .then_some(())?;
        let surveys = self.survey(frames, &Guess::exactly(vec![naturals.clone()])).ok()?;

        let general = self.solved.remove(name)?.ok()?;
        self.prover.set_in_use(general.version.claim, false);
        let found = self.bound_costs(&surveys, &norms_of(&surveys), Reach::First);
        let special = found.ok().and_then(|()| self.solved.remove(name)?.ok());
        special.iter().for_each(|special| self.prover.set_in_use(special.version.claim, false));
        let slower = special.filter(|special| special.version.order < general.version.order);
        let best = slower.and_then(|special| self.on_all_signs(frame, special)).unwrap_or(general);
        self.prover.set_in_use(best.version.claim, true);
        self.solved.insert(name, Ok(best));
        Some(())
    }

    /// Proves the claims of a bound on the naturals again, with the magnitude in the place of each signed size.
    fn on_all_signs(&mut self, frame: &Frame<'a>, mut solved: Solved<'a>) -> Option<Solved<'a>> {
        let domain: Vec<Condition> =
            solved.domain.iter().map(|form| relate::inequality(form, &frame.inputs)).collect();
        let reflect = |claim: &Claim| {
            let piece = |piece: &Piece| Piece {
                guard: without(&piece.guard, &domain).map(&mut |side| in_magnitudes(side, frame)).tidy(),
                value: in_magnitudes(&piece.value, frame),
            };
            let bound = Bound { pieces: bound(claim).iter().map(piece).collect() };
            Claim {
                function: claim.function.clone(),
                statement: Statement::Bound { bound, potential: None, exact: false },
            }
        };
        let shown = reflect(self.prover.claim(solved.version.claim));
        let inductive = reflect(self.prover.claim(*solved.support.last().unwrap_or(&solved.version.claim)));
        let (support, shown) = self.prover.with_share(SIDE_SHARE, |prover| {
            let support = prover.establish(vec![inductive]).ok()?;
            let shown = corollaries(prover, vec![shown], &support).ok()?;
            Some((support, shown))
        })?;
        solved.version = Version::of(self.prover, shown[0], &frame.function.parameters);
        (solved.support, solved.domain) = (support, Vec::new());
        Some(solved)
    }
}

/// Whether some call gets a remainder by a size.
fn recurs_on_remainder(frame: &Frame) -> bool {
    let mut found = false;
    for expr in frame.function.expressions() {
        expr.walk(&mut |part| {
            found |= matches!(part, Expr::Binary(Binary::Mod, _, by) if !matches!(**by, Expr::Number(_)));
        });
    }
    found
}

/// The condition where these parts of it are true.
fn without(condition: &Condition, parts: &[Condition]) -> Condition {
    let each = |inner: &[Condition]| inner.iter().map(|inner| without(inner, parts)).collect();
    match condition {
        Condition::All(inner) => Condition::All(each(inner)),
        Condition::Any(inner) => Condition::Any(each(inner)),
        _ if parts.iter().any(|part| part.tidy() == condition.tidy()) => Condition::TRUE,
        _ => condition.clone(),
    }
}

fn in_magnitudes(formula: &Expr, frame: &Frame) -> Expr {
    formula.substitute(&|name| {
        let is_signed = frame.inputs.iter().any(|size| size.name == name && size.sort == Sort::Integer);
        is_signed.then(|| Expr::Max(vec![Expr::variable(name), -Expr::variable(name)]))
    })
}
