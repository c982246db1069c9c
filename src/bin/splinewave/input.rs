//! Reading a file or standard input.

use std::ffi::OsString;
use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Cursor, IsTerminal, Read, Seek};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use splinewave::{Limits, Loaded, Picture};

use crate::usage::Usage;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Input {
    Pipe,
    File(PathBuf),
}

impl From<OsString> for Input {
    fn from(name: OsString) -> Self {
        if name == "-" { Self::Pipe } else { Self::File(name.into()) }
    }
}

impl fmt::Display for Input {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pipe => formatter.write_str("standard input"),
            Self::File(path) => path.display().fmt(formatter),
        }
    }
}

/// Something that a picture can be read from.
pub trait Source: BufRead + Seek {}
impl<T: BufRead + Seek> Source for T {}

impl Input {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Pipe => None,
            Self::File(path) => Some(path),
        }
    }

    pub fn json(&self) -> serde_json::Value {
        self.path().map_or("-".into(), Path::to_string_lossy).into()
    }

    /// Reads up to `most` bytes.
    pub fn bytes(&self, most: u64) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.stream()?.take(most).read_to_end(&mut bytes).context("cannot read it")?;
        Ok(bytes)
    }

    /// The bytes as they come.
    pub fn stream(&self) -> Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::Pipe => {
                ensure!(
                    !io::stdin().is_terminal(),
                    "it is a terminal: pipe a file in, or name one"
                );
                Box::new(io::stdin())
            }
            Self::File(path) => Box::new(open(path)?),
        })
    }

    /// A regular file is read in place. A pipe cannot seek, so it is taken in whole first.
    pub fn open(&self) -> Result<Box<dyn Source>> {
        Ok(match self.path().filter(|path| path.is_file()) {
            Some(path) => Box::new(BufReader::with_capacity(1 << 16, open(path)?)),
            None => Box::new(Cursor::new(self.bytes(u64::MAX)?)),
        })
    }

    /// Reads an ordinary picture file.
    pub fn picture(&self, limits: Limits) -> Result<Loaded> {
        let mut source = self.open()?;
        if is_compressed(&mut source)? {
            bail!("it is already a .spw file: `splinewave decompress` turns it into a picture");
        }
        Ok(Picture::read(source, limits)?)
    }
}

/// Whether `source` starts as a `.spw` file does.
pub fn is_compressed(source: &mut impl BufRead) -> Result<bool> {
    let start = source.fill_buf().context("cannot read it")?;
    ensure!(!start.is_empty(), "the file is empty");
    Ok(start.starts_with(&splinewave::SIGNATURE))
}

/// Standard input can be read only once.
pub fn check_one_pipe<'a>(inputs: impl IntoIterator<Item = &'a Input>) -> Result<()> {
    let pipes = inputs.into_iter().filter(|input| **input == Input::Pipe).count();
    ensure!(pipes <= 1, Usage("`-` can stand for only one input".into()));
    Ok(())
}

fn open(path: &Path) -> Result<File> {
    ensure!(
        !path.is_dir(),
        "it is a folder: name the files in it, as in {}",
        path.join("*").display()
    );
    File::open(path).context("cannot open it")
}
