//! Works through the checker's obligations: for a proof, or for the constraints on a template's unknowns.

use std::ops::Range;

use recurra_certify::kernel::{self, Context, Event, Id, Node, Path, Table};
use recurra_certify::{Claim, Proof, Statement};
use recurra_recurrence::{Condition, Definition, Variable};

use super::branch::{Branch, Role, mentions};
use super::budget::Budget;
use super::cases::Cases;
use super::search::Search;
use super::{Failure, Fit, Prover, TABLE_WORK, Template, sketch};

impl Prover<'_> {
    /// Finds the least values of the unknowns at which the claims can be proved. Nothing is kept.
    pub fn fit(&mut self, template: &Template) -> Result<Fit, Failure> {
        let context = self.context_for(&template.claims, &template.variants);
        let mut cases = Cases::default();
        for (at, claim) in template.claims.iter().enumerate() {
            let evaluated = template.evaluated.get(at).copied().unwrap_or(0);
            self.search(&context, at, claim, evaluated, Some(&mut cases))?;
        }
        let fit = template.solve(&mut cases, &self.budget);
        let exhausted = self.budget.left() == 0 || cases.tables.iter().any(|table| table.work_left() == 0);
        fit.map_err(|case| Failure { exhausted, ..cases.place(case) })
    }

    /// Whether `goal` can be shown to follow from `given`, for all values of the variables and constants.
    pub fn implies(&mut self, variables: &[Variable], given: &Condition, goal: &Condition) -> bool {
        let mut table = Table::new(TABLE_WORK);
        let path = kernel::implication(&mut table, &self.context, variables, [given, goal]);
        self.follow(&mut table, &path, &mut Vec::new(), None, Failure::default()).is_ok()
            && table.fault().is_none()
    }

    /// Works through the obligations of a claim: for a proof, or to add them to the cases of a template.
    pub(super) fn search<'c>(
        &self,
        context: &Context<'c>,
        at: usize,
        claim: &'c Claim,
        evaluated: u32,
        mut cases: Option<&mut Cases>,
    ) -> Result<Proof, Failure> {
        let allowed = TABLE_WORK.min(self.budget.left() / Budget::EXACT as u64);
        let mut table = Table::new(allowed);
        let mut steps = Vec::new();
        let mut paths = kernel::obligations(&mut table, context, claim, evaluated);
        self.budget.spend(Budget::EXACT * (allowed - table.work_left()) as usize);
        if matches!(claim.statement, Statement::Relation(_)) {
            // What calls cost says nothing of sizes, and would only add cases.
            let is_cost = |atom| matches!(**table.node(atom), Node::Cost(_));
            for path in &mut paths {
                path.events
                    .retain(|event| !matches!(*event, Event::Assume(it) if mentions(&table, it, &is_cost)));
            }
        }
        let outcome = paths.iter().try_for_each(|path| {
            let span = path.clause.and_then(|clause| match &self.function(&claim.function)?.definition {
                Definition::Equations(equations) => equations.get(clause)?.span,
                Definition::Procedure(procedure) => procedure.clauses.get(clause)?.span,
                _ => None,
            });
            let place = Failure { claim: at, clause: path.clause, span, ..Failure::default() };
            self.follow(&mut table, path, &mut steps, cases.as_deref_mut(), place)
        });
        let exhausted = self.budget.left() == 0 || table.work_left() == 0;
        match outcome {
            Err(failure) => Err(Failure { exhausted, ..failure }),
            Ok(()) if table.fault().is_some() => Err(Failure { claim: at, exhausted, ..Failure::default() }),
            Ok(()) => {
                let proof = sketch::compact(&table, steps, evaluated);
                if let Some(cases) = cases {
                    cases.tables.push(table);
                }
                Ok(proof)
            }
        }
    }

    fn follow(
        &self,
        table: &mut Table,
        path: &Path,
        steps: &mut Vec<kernel::Inference>,
        mut cases: Option<&mut Cases>,
        place: Failure,
    ) -> Result<(), Failure> {
        let mut branch = Branch::default();
        // Each goal so far, and the steps of its proof, which serve again if it comes back.
        let mut proved: Vec<(Id, Range<usize>)> = Vec::new();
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
                Event::Prove(goal, ..) if let Some((_, known)) = proved.iter().find(|it| it.0 == goal) => {
                    steps.extend_from_within(known.clone());
                }
                Event::Prove(goal, need, span) => {
                    let place = Failure { span: span.or(place.span), need: Some(need), ..place };
                    let mut search = Search { table, budget: &self.budget, is_fit: cases.is_some() };
                    let (denied, start) = (search.deny(branch.clone(), goal), steps.len());
                    match &mut cases {
                        Some(cases) => cases.push(denied, place),
                        None => steps.extend(search.refute(denied).ok_or(place)?.steps),
                    }
                    proved.push((goal, start..steps.len()));
                }
            }
            self.budget.spend(Budget::EXACT * (before - table.work_left()) as usize);
        }
        Ok(())
    }
}
