//! PCF with costs, through its public interface.

mod language;
mod notation;
mod order;
