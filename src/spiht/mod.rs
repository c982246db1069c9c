//! Set partitioning in hierarchical trees, with adaptive arithmetic coding.
//!
//! One region of the picture goes in as [`BitPlanes`], and comes out as an embedded stream of
//! bytes. [`Encoder`] and [`decode`] share one traversal, so they cannot drift apart.

mod arithmetic;
mod bitplanes;
mod bits;
mod clues;
mod decoder;
mod effort;
mod encoder;
mod learned;
mod model;
mod schedule;
mod side;
mod state;
#[cfg(test)]
mod tests;
#[cfg(feature = "train")]
pub(crate) mod training;
mod traversal;
mod tree;
mod triples;

pub(crate) use bitplanes::{BitPlanes, MAX_PLANES};
pub(crate) use decoder::{Decoded, decode};
pub use effort::Effort;
pub(crate) use encoder::Encoder;
#[cfg(feature = "train")]
pub(crate) use learned::training::fit as fit_networks;
pub(crate) use schedule::Schedule;
pub(crate) use tree::{Forest, Patch};
