//! The separable 2-D wavelet transform.

mod array;
mod lifting;
mod norms;
mod plane;
mod separable;
mod subband;
#[cfg(test)]
mod tests;
mod wavelet;

pub use array::{analyse, synthesise};
pub(crate) use lifting::Lifting;
pub(crate) use norms::BandNorms;
pub(crate) use plane::Plane;
pub(crate) use separable::{Rows, forward, inverse};
pub(crate) use subband::{MAX_LEVELS, Orientation, Pyramid, Rect, Subband};
pub use wavelet::Wavelet;
