//! Works through the checker's obligations: for a proof, or for the constraints on a template's unknowns.

use recurra_certify::kernel::{self, Context, Event, Path, Table};
use recurra_certify::{Claim, Proof};
use recurra_recurrence::{Condition, Definition, Variable};

use super::branch::{Branch, Role};
use super::budget::Budget;
use super::leaf::Leaf;
use super::search::Search;
use super::{Failure, Fit, Prover, TABLE_WORK, Template, sketch};

impl Prover<'_> {
    /// Finds the least values of the unknowns at which the claims can be proved. Nothing is kept.
    pub fn fit(&mut self, template: &Template) -> Result<Fit, Failure> {
        let context = self.context_for(&template.claims, &template.variants);
        let (mut leaves, mut places) = (Vec::new(), Vec::new());
        for (at, claim) in template.claims.iter().enumerate() {
            let evaluated = template.evaluated.get(at).copied().unwrap_or(0);
            self.search(&context, at, claim, evaluated, Some((&mut leaves, &mut places)))?;
        }
        template.solve(&mut leaves, &self.budget).map_err(|leaf| Failure {
            exhausted: self.budget.left() == 0,
            ..places.get(leaf).cloned().unwrap_or_default()
        })
    }

    /// Whether `goal` can be shown to follow from `given`, for all values of the variables and constants.
    pub fn implies(&mut self, variables: &[Variable], given: &Condition, goal: &Condition) -> bool {
        let mut table = Table::new(TABLE_WORK);
        let path = kernel::implication(&mut table, &self.context, variables, [given, goal]);
        self.follow(&mut table, &path, &mut Vec::new(), &mut None, Failure::default()).is_ok()
            && table.fault().is_none()
    }

    /// Works through the obligations of a claim: for a proof, or for a template's leaves and the place of each.
    pub(super) fn search<'c>(
        &self,
        context: &Context<'c>,
        at: usize,
        claim: &'c Claim,
        evaluated: u32,
        mut leaves: Leaves,
    ) -> Result<Proof, Failure> {
        let allowed = TABLE_WORK.min(self.budget.left() / Budget::EXACT as u64);
        let mut table = Table::new(allowed);
        let mut steps = Vec::new();
        let paths = kernel::obligations(&mut table, context, claim, evaluated);
        self.budget.spend(Budget::EXACT * (allowed - table.work_left()) as usize);
        let outcome = paths.iter().try_for_each(|path| {
            let span = path.clause.and_then(|clause| match &self.function(&claim.function)?.definition {
                Definition::Equations(equations) => equations.get(clause)?.span,
                Definition::Procedure(procedure) => procedure.clauses.get(clause)?.span,
                _ => None,
            });
            let place = Failure { claim: at, clause: path.clause, span, ..Failure::default() };
            self.follow(&mut table, path, &mut steps, &mut leaves, place)
        });
        let exhausted = self.budget.left() == 0 || table.work_left() == 0;
        match outcome {
            Err(failure) => Err(Failure { exhausted, ..failure }),
            Ok(()) if table.fault().is_some() => Err(Failure { claim: at, exhausted, ..Failure::default() }),
            Ok(()) => Ok(sketch::compact(&table, steps, evaluated)),
        }
    }

    fn follow(
        &self,
        table: &mut Table,
        path: &Path,
        steps: &mut Vec<kernel::Inference>,
        leaves: &mut Leaves,
        place: Failure,
    ) -> Result<(), Failure> {
        let mut branch = Branch::default();
        let end = path
            .events
            .iter()
            .rposition(|event| matches!(event, Event::Prove(..)))
            .map_or(0, |last| last + 1);
        for event in &path.events[..end] {
            let before = table.work_left();
            match *event {
                _ if table.fault().is_some() || !self.budget.spend(50 * branch.facts.len()) => {
                    return Err(place);
                }
                Event::Assume(formula) => branch.take(table, formula, Role::Given),
                Event::Prove(goal, need, span) => {
                    let place = Failure { span: span.or(place.span), need: Some(need), ..place };
                    let (found, places) =
                        leaves.as_mut().map(|(found, places)| (&mut **found, &mut **places)).unzip();
                    let mut search = Search { table, budget: &self.budget, leaves: found, need };
                    let sketch = search.prove(branch.clone(), goal).ok_or_else(|| place.clone())?;
                    match places.zip(search.leaves) {
                        Some((places, found)) => places.resize(found.len(), place),
                        None => steps.extend(sketch.steps),
                    }
                }
            }
            self.budget.spend(Budget::EXACT * (before - table.work_left()) as usize);
        }
        Ok(())
    }
}

/// Where the leaves of a template go, and the place of each.
type Leaves<'a> = Option<(&'a mut Vec<Leaf>, &'a mut Vec<Failure>)>;
