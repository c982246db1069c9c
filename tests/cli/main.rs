//! The promises of the command line.

#![cfg(feature = "cli")]

mod codec;
#[path = "../common/mod.rs"]
mod common;
mod desk;
#[cfg(unix)]
mod faults;
mod filters;
mod packets;
mod simulate;
