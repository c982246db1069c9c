//! A wrong use of the command line that the argument parser cannot see.

/// Exits with status 2.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(pub String);
