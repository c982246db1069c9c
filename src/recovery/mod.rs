//! Recovering an array from those of its framelet coefficients that arrive.

mod channels;
mod descent;
mod form;
mod level;
mod plain;
mod prior;
mod received;
mod recover;
mod schedule;
mod smoothness;
mod system;
#[cfg(test)]
mod tests;
mod variance;
mod vector;

pub use received::Received;
pub use recover::{Estimate, RecoverOptions, Recovered, Solver, recover, recover_with_observer};
