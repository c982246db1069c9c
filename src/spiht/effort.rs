//! The choice between the two probability models.

use std::fmt;
use std::str::FromStr;

use crate::error::Error;
use crate::names::find_by_name;

/// How hard to work for a small file. Parses from and prints as `fast` or `best`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Effort {
    /// Probabilities come from adaptive contexts.
    #[default]
    Fast,
    /// Probabilities come from networks that learn while they code. The decoder also restores the
    /// picture. Files are about a tenth smaller, and take several times as long each way.
    Best,
}

impl Effort {
    /// In the order of their numbers in files.
    pub(crate) const ALL: [Self; 2] = [Self::Fast, Self::Best];
}

impl fmt::Display for Effort {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(["fast", "best"][*self as usize])
    }
}

impl FromStr for Effort {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        find_by_name("effort", name, Self::ALL)
    }
}
