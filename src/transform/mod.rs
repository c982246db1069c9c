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
mod pass;
mod plane;
mod response;
mod separable;
mod stripes;
mod subband;
#[cfg(test)]
mod tests;
mod triadic;
mod trip;
mod wavelet;

pub use array::{analyse, synthesise};
pub(crate) use expansion::{Expansion, Return, Stack};
pub use expansion::{FrameBand, Framelets};
pub use frame::Frame;
pub(crate) use grid::Grid;
pub(crate) use lifting::Lifting;
pub(crate) use multilevel::{forward, inverse, inverse_but_last};
pub(crate) use norms::BandNorms;
pub(crate) use plane::{Plane, Rows, row_blocks};
pub(crate) use response::Responses;
pub(crate) use separable::{Level, divide_out};
pub(crate) use stripes::Stripe;
pub(crate) use subband::{Factor, MAX_LEVELS, Orientation, Pyramid, Rect, Subband};
pub(crate) use trip::{Change, Strips, Trip};
pub use wavelet::Wavelet;
