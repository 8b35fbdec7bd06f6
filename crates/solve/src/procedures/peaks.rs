//! Bounds on a result that is a running maximum, such as the largest element of a range.
//!
//! Over signed sizes `r <= max(b, 0)` is not convex, and a fitted formula would add the rounds up. So the greater of
//! one or two inputs is proposed instead, and the prover decides.

use recurra_ir::Comparison;
use recurra_recurrence::{Condition, Exit, Expr, Sort};

use super::Solver;
use super::sizes::relation;
use super::survey::Survey;

/// The most inputs that are tried in pairs.
const MAX_INPUTS: usize = 6;

impl<'a> Solver<'_, 'a> {
    /// Bounds one result of a lone procedure, if some clause returns a maximum for it.
    pub(super) fn bound_peak(&mut self, surveys: &[Survey<'a>], result: usize) -> Option<()> {
        let [survey] = surveys else { return None };
        let (inputs, procedure) = (&survey.frame.inputs, survey.frame.procedure);
        let is_peak =
            |exit: &Exit| matches!(exit, Exit::Return(values) if matches!(values[result], Expr::Max(_)));
        let is_signed = inputs.iter().any(|input| input.sort == Sort::Integer);
        (is_signed
            && inputs.len() <= MAX_INPUTS
            && procedure.clauses.iter().any(|clause| is_peak(&clause.exit)))
        .then_some(())?;
        let mut ends: Vec<Expr> = Vec::new();
        for input in inputs {
            let size = Expr::variable(&input.name);
            ends.extend((input.sort == Sort::Integer).then(|| -size.clone()).into_iter().chain([size]));
        }
        let singles = ends.iter().map(|end| vec![end.clone(), Expr::int(0)]);
        let pairs = (0..ends.len())
            .flat_map(|last| (0..last).map(move |first| [first, last]))
            .map(|pair| pair.iter().map(|at| ends[*at].clone()).chain([Expr::int(0)]).collect());
        let name = Expr::variable(&procedure.results[result].name);
        let formula = singles.chain(pairs).map(|ends| Expr::Max(ends).tidy()).find(|formula| {
            let below = Condition::Compare(name.clone(), Comparison::Le, formula.clone());
            self.establish_aside(vec![relation(&survey.frame, below)]).is_ok()
        })?;
        self.sizes.insert((survey.name(), result), formula);
        Some(())
    }
}
