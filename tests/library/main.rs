//! The promises of the library.

mod codec;
#[path = "../common/mod.rs"]
mod common;
mod effort;
mod filters;
mod helpers;
mod kinds;
mod packets;
mod pictures;
mod recovery;
mod reference;
mod subdivision;
