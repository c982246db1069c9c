//! The promises of the library.

mod codec;
#[path = "../common/mod.rs"]
mod common;
mod pictures;
mod recovery;
