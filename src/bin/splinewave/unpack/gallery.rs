//! Naming and writing the pictures that come out of a stream of packets.

use std::collections::HashMap;

use anyhow::{Result, bail};
use splinewave::packet::{PictureId, Reception};
use splinewave::{DecompressOptions, Info, Limits};

use crate::input::Input;
use crate::output::{InputFiles, Output, PictureOutput};

/// A picture as it was last written.
#[derive(Clone)]
pub struct Written {
    pub output: Output,
    pub info: Info,
    pub warnings: Vec<String>,
}

pub struct Gallery<'a> {
    /// The output of the first picture. The others are named after it.
    first: Output,
    /// The format for a name without an extension. `None` if the `.spw` file itself is wanted.
    fallback: Option<&'a str>,
    inputs: InputFiles,
    options: DecompressOptions,
    written: HashMap<PictureId, Written>,
}

impl<'a> Gallery<'a> {
    pub fn new(first: Output, fallback: &'a str, inputs: &[Input], limits: Limits) -> Result<Self> {
        let extension = first.path().and_then(|path| path.extension()).unwrap_or_default();
        let fallback = (!extension.eq_ignore_ascii_case("spw")).then_some(fallback);
        if let Some(fallback) = fallback {
            // A name of no known format must fail before a pipe has been read and lost.
            PictureOutput::new(first.clone(), fallback)?;
        }
        let options = DecompressOptions::default().with_limits(limits);
        Ok(Self {
            first,
            fallback,
            inputs: InputFiles::new(inputs),
            options,
            written: HashMap::new(),
        })
    }

    /// Writes the picture unless it has been written as well before, and tells whether it did.
    pub fn write(&mut self, reception: &Reception) -> Result<(Written, bool)> {
        let (file, id) = (reception.file()?, reception.id());
        let info = splinewave::info(&file)?;
        let output = match self.written.get(&id) {
            Some(old) if old.info.present_bytes >= info.present_bytes => {
                return Ok((old.clone(), false));
            }
            Some(Written { output: Output::File { path, .. }, .. }) => {
                Output::File { path: path.clone(), overwrite: true }
            }
            _ => self.name(id)?,
        };
        let warnings = match self.fallback {
            None => output.write(|sink| Ok(sink.write_all(&file)?)).map(|()| Vec::new())?,
            Some(fallback) => PictureOutput::new(output.clone(), fallback)?
                .write(&splinewave::decompress(&file, &self.options)?.picture)?,
        };
        let written = Written { output, info, warnings };
        self.written.insert(id, written.clone());
        Ok((written, true))
    }

    fn name(&self, id: PictureId) -> Result<Output> {
        if self.written.is_empty() {
            return Ok(self.first.clone());
        }
        let Output::File { path, overwrite } = &self.first else {
            bail!("standard output takes only one picture: name a file or a folder with -o");
        };
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{id}"));
        if let Some(extension) = path.extension() {
            name.extend([".".as_ref(), extension]);
        }
        self.inputs.output(path.with_file_name(name), *overwrite)
    }
}
