//! The promises of the command line.

#![cfg(feature = "cli")]

mod codec;
#[path = "../common/mod.rs"]
mod common;
mod desk;
mod filters;
mod packets;
mod simulate;
