//! All that the program says: results on standard output, and everything else on standard error.

use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::{Map, Value};
use splinewave::Error;

use crate::input::Input;
use crate::usage::Usage;

/// What a command has to say about one input.
pub struct Report {
    pub text: String,
    pub json: Map<String, Value>,
    pub warnings: Vec<String>,
    /// Set if the input is at fault, although there is something to report on it.
    pub failure: Option<anyhow::Error>,
    /// Whether the text is what was asked for, rather than a remark on a file that was written.
    is_result: bool,
}

impl Report {
    /// A remark on work done. `json` must be an object.
    pub fn summary(text: String, json: Value) -> Self {
        let Value::Object(json) = json else { unreachable!("reports are JSON objects") };
        Self { text, json, warnings: Vec::new(), failure: None, is_result: false }
    }

    /// An answer, which goes to standard output.
    pub fn result(text: String, json: Value) -> Self {
        Self { is_result: true, ..Self::summary(text, json) }
    }
}

#[derive(Clone, Copy)]
pub struct Verbosity {
    pub json: bool,
    pub quiet: bool,
}

pub struct Console {
    pub verbosity: Verbosity,
    failed: AtomicBool,
}

impl Console {
    pub fn new(verbosity: Verbosity) -> Self {
        Self { verbosity, failed: AtomicBool::new(false) }
    }

    /// Tells how the work on `input` went.
    pub fn tell(&self, input: &Input, outcome: anyhow::Result<Report>) {
        let mut object = Map::from_iter([("input".into(), input.json())]);
        let failure = outcome.map_or_else(Some, |report| {
            report.warnings.iter().for_each(|warning| self.warn(input, warning));
            match (self.verbosity, report.is_result) {
                (Verbosity { json: false, .. }, true) => self.answer(&report.text),
                (Verbosity { json: false, quiet: false }, false) => remark(&report.text),
                _ => {}
            }
            object.extend(report.json);
            object.insert("warnings".into(), report.warnings.into());
            report.failure
        });
        if let Some(error) = failure {
            self.fail(&format!("{input}: {}", explain(&error)));
            object.insert("error".into(), explain(&error).into());
        }
        if self.verbosity.json {
            self.answer(&Value::Object(object).to_string());
        }
    }

    /// Gives an answer that concerns no input: as text, or as one JSON object per line.
    pub fn show(&self, text: &str, objects: impl IntoIterator<Item = Value>) {
        let lines = || objects.into_iter().map(|object| object.to_string()).collect::<Vec<_>>();
        self.answer(&if self.verbosity.json { lines().join("\n") } else { text.into() });
    }

    pub fn warn(&self, input: &Input, warning: &str) {
        self.note(&format!("warning: {input}: {warning}"));
    }

    /// Says something that `--quiet` leaves out.
    pub fn note(&self, line: &str) {
        if !self.verbosity.quiet {
            remark(line);
        }
    }

    /// Reports an error that stopped the whole command, and gives the exit status.
    pub fn finish(self, outcome: anyhow::Result<()>) -> ExitCode {
        if let Err(error) = outcome {
            self.fail(&explain(&error));
            if error.is::<Usage>() {
                return ExitCode::from(2);
            }
        }
        ExitCode::from(u8::from(self.failed.into_inner()))
    }

    fn answer(&self, line: &str) {
        if let Err(error) = writeln!(io::stdout(), "{line}") {
            self.fail(&format!("cannot write to standard output: {error}"));
        }
    }

    fn fail(&self, message: &str) {
        self.failed.store(true, Ordering::Relaxed);
        remark(&format!("error: {message}"));
    }
}

/// Unlike `eprintln!`, this does not panic when standard error is closed.
fn remark(line: &str) {
    let _ = writeln!(io::stderr(), "{line}");
}

/// The error with its causes, and the flag that gets past it, if there is one.
fn explain(error: &anyhow::Error) -> String {
    let hint = match error.downcast_ref() {
        Some(Error::Damaged) => "; `decompress --salvage` decodes it anyway",
        Some(Error::TooLarge { .. }) => "; --max-pixels raises the limit",
        _ => "",
    };
    format!("{error:#}{hint}")
}

/// A heading, and below it values beside their aligned names.
pub fn listing(heading: impl std::fmt::Display, rows: &[(&str, String)]) -> String {
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0);
    let line = |text, (name, value): &(&str, String)| format!("{text}\n  {name:width$}  {value}");
    rows.iter().fold(heading.to_string(), line)
}
