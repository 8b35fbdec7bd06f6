//! Tests of the recurrence crate through its public items.

mod formulas;
mod procedures;
mod random_formulas;
mod typed_in;
