//! Tests of the recurrence crate through its public items.

mod formulas;
mod procedures;
mod typed_in;
