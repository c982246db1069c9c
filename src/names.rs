//! Finding a choice by the name that it prints as.

use std::fmt::Display;

use crate::error::{Error, Result};

/// The one of `choices` that prints as `name`, in either case. The error lists them all.
pub(crate) fn find_by_name<T: Display>(
    kind: &str,
    name: &str,
    choices: impl IntoIterator<Item = T>,
) -> Result<T> {
    let mut names = Vec::new();
    for choice in choices {
        let own = choice.to_string();
        if own.eq_ignore_ascii_case(name.trim()) {
            return Ok(choice);
        }
        names.push(own);
    }
    let names = names.join(", ");
    Err(Error::InvalidArgument(format!("no {kind} is named {name:?}: use one of {names}")))
}
