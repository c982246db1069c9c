//! The promises of the command line.

#![cfg(feature = "cli")]

mod bench;
mod codec;
#[path = "../common/mod.rs"]
mod common;
mod desk;
#[cfg(unix)]
mod faults;
mod filters;
mod manual;
mod packets;
mod simulate;
