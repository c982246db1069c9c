//! The separable 2-D wavelet and framelet transforms.

mod array;
mod bank;
mod dyadic;
mod expansion;
mod frame;
mod framelet;
mod grid;
mod lifting;
mod line;
mod multilevel;
mod norms;
mod plane;
mod response;
mod separable;
mod subband;
#[cfg(test)]
mod tests;
mod triadic;
mod wavelet;

pub use array::{analyse, synthesise};
pub(crate) use expansion::{Expansion, Return, Stack};
pub use expansion::{FrameBand, Framelets};
pub use frame::Frame;
pub(crate) use grid::Grid;
pub(crate) use lifting::Lifting;
pub(crate) use multilevel::{forward, inverse};
pub(crate) use norms::BandNorms;
pub(crate) use plane::{Plane, Rows, row_blocks};
pub(crate) use response::Responses;
pub(crate) use separable::divide_out;
pub(crate) use subband::{Factor, MAX_LEVELS, Orientation, Pyramid, Rect, Subband};
pub use wavelet::Wavelet;
