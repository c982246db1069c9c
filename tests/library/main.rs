//! The promises of the library.

mod codec;
#[path = "../common/mod.rs"]
mod common;
mod packets;
mod pictures;
mod recovery;
