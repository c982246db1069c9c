//! What the options that all commands share come to.

use std::path::Path;

use splinewave::Limits;

use crate::console::Console;
use crate::output::Naming;

pub struct Settings {
    pub console: Console,
    pub limits: Limits,
    pub overwrite: bool,
}

impl Settings {
    /// How outputs are named, given what `-o` says and the extension of a name that is made up.
    pub fn naming<'a>(&self, option: Option<&'a Path>, extension: &'a str) -> Naming<'a> {
        Naming { option, extension, overwrite: self.overwrite, json: self.console.verbosity.json }
    }
}
