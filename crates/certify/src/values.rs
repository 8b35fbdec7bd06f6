//! The first values of a function of one natural, at which a claim may be checked by evaluation.

use dashu_int::IBig;
use recurra_recurrence::{Evaluator, Stuck, System};

use crate::table::Table;

/// The budgets that an evaluation is given in turn. The evaluator does not say what it spent, so all is counted.
const BUDGETS: [u64; 5] = [200, 1_600, 12_800, 102_400, 819_200];

/// Evaluates the equations of one system, and remembers their values.
#[derive(Default)]
pub struct Values<'a>(Option<Evaluator<'a>>);

impl<'a> Values<'a> {
    /// The values of a valid system.
    pub fn new(system: &'a System) -> Values<'a> {
        Values(Some(Evaluator::new(system)))
    }

    /// The value at `argument`, if it is finite and the table's work allows finding it.
    pub fn at(&mut self, table: &mut Table, function: &str, argument: u32) -> Option<IBig> {
        for budget in BUDGETS {
            table.spend(budget / 4).then_some(())?;
            let mut evaluator = self.0.take()?.with_budget(budget);
            let value = evaluator.call(function, &[argument.into()]);
            self.0 = Some(evaluator);
            if value != Err(Stuck::Budget) {
                return value.ok();
            }
        }
        None
    }
}
