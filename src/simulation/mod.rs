//! A picture's framelet coefficients, sent over a simulated link and recovered.

mod link;
mod simulate;

pub use link::CoefficientLink;
pub use simulate::{Milestone, SimulateOptions, Simulation, simulate, simulate_with_progress};
