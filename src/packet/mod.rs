//! A picture as packets, of which any that arrive give it back.
//!
//! A [`Sender`] makes the packets, and a [`Receiver`] collects them. `docs/packets.md` has the
//! format.

mod erasure;
mod layers;
mod link;
mod odds;
mod plan;
mod receiver;
mod reception;
mod scanner;
mod sender;
#[cfg(test)]
mod tests;
mod wire;

pub use link::{PacketLink, Transmission};
pub use receiver::{Arrival, Receiver};
pub use reception::Reception;
pub use scanner::{Noise, Scanner};
pub use sender::{PackOptions, Sender};
pub use wire::PictureId;
