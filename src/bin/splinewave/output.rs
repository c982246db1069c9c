//! Deciding where each result goes, and writing it so that a failure harms nothing.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::fs::{self, OpenOptions};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, anyhow, bail, ensure};
use splinewave::{Format, Picture, Shape};

use crate::input::{Input, check_one_pipe};
use crate::interrupt::Guard;
use crate::usage::Usage;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Output {
    Pipe,
    File { path: PathBuf, overwrite: bool },
}

impl fmt::Display for Output {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pipe => formatter.write_str("standard output"),
            Self::File { path, .. } => path.display().fmt(formatter),
        }
    }
}

/// How outputs are named.
pub struct Naming<'a> {
    /// What `-o` says: a file, a folder or `-`.
    pub option: Option<&'a Path>,
    /// The extension of a name that is made from the input's.
    pub extension: &'a str,
    pub overwrite: bool,
    /// Whether standard output is needed for JSON.
    pub json: bool,
}

impl Naming<'_> {
    /// An output for each input, or the reason why that input cannot have one.
    pub fn plan(&self, inputs: &[Input]) -> Result<Vec<Result<Output>>> {
        let paths = inputs.iter().map(|input| self.path(input.path(), inputs.len() > 1));
        self.check(paths.collect::<Result<_>>()?, inputs)
    }

    /// One output for all `inputs`. It is named after the first, or in a folder after `unnamed`.
    pub fn plan_one(&self, inputs: &[Input], unnamed: &Path) -> Result<Result<Output>> {
        let first = inputs.first().and_then(Input::path).or(self.option.map(|_| unnamed));
        Ok(self.check(vec![self.path(first, false)?], inputs)?.remove(0))
    }

    /// One output that is `name`d so in a folder, whatever the `inputs` are called.
    pub fn plan_named(&self, inputs: &[Input], name: &Path) -> Result<Output> {
        self.check(vec![self.path(Some(name), false)?], inputs)?.remove(0)
    }

    fn check(&self, paths: Vec<Option<PathBuf>>, inputs: &[Input]) -> Result<Vec<Result<Output>>> {
        check_one_pipe(inputs)?;
        ensure!(
            !(self.json && paths.contains(&None)),
            Usage("--json and the output cannot both go to standard output: name a file".into())
        );
        let (input_files, mut taken) = (InputFiles::new(inputs), HashMap::new());
        let plan = |(index, path): (usize, Option<PathBuf>)| {
            let Some(path) = path else {
                ensure!(
                    !io::stdout().is_terminal(),
                    "standard output is a terminal: redirect it, or name a file with -o"
                );
                return Ok(Output::Pipe);
            };
            let (place, name) = (resolve(&path), path.display().to_string());
            let output = input_files.output(path, self.overwrite)?;
            if let Some(&first) = taken.get(&place) {
                let first: &Input = &inputs[first];
                bail!("its output {name} is also that of {first}: run it apart, with -o");
            }
            taken.insert(place, index);
            Ok(output)
        };
        Ok(paths.into_iter().enumerate().map(plan).collect())
    }

    /// `None` stands for standard output.
    fn path(&self, input: Option<&Path>, is_batch: bool) -> Result<Option<PathBuf>> {
        let usage = |message: String| Err(anyhow!(Usage(message)));
        let Some(option) = self.option else {
            return Ok(input.map(|path| path.with_extension(self.extension)));
        };
        let is_pipe = option == Path::new("-");
        let names_folder =
            option.is_dir() || option.to_string_lossy().ends_with(path::is_separator);
        let could_be_folder = !option.exists() && option.extension().is_none();
        if !is_pipe && (names_folder || (is_batch && could_be_folder)) {
            let Some(path) = input else {
                return usage(
                    "standard input has no name to use in a folder: name a file with -o".into(),
                );
            };
            let name = Path::new(path.file_name().unwrap_or("picture".as_ref()));
            return Ok(Some(option.join(name.with_extension(self.extension))));
        }
        if is_batch {
            return usage(format!(
                "several inputs need a folder after -o, and {} is none",
                option.display()
            ));
        }
        Ok((!is_pipe).then(|| option.into()))
    }
}

/// The files that no output may replace.
pub struct InputFiles(HashSet<PathBuf>);

impl InputFiles {
    pub fn new(inputs: &[Input]) -> Self {
        Self(inputs.iter().filter_map(|input| input.path()?.canonicalize().ok()).collect())
    }

    /// The output at `path`, if that may be written.
    pub fn output(&self, path: PathBuf, overwrite: bool) -> Result<Output> {
        let name = path.display();
        ensure!(
            !self.0.contains(&resolve(&path)),
            "its output {name} is one of the inputs: choose another name"
        );
        ensure!(
            overwrite || !path.is_file(),
            "{name} exists: use -f to overwrite it, or choose another name"
        );
        Ok(Output::File { path, overwrite })
    }
}

impl Output {
    pub fn path(&self) -> Option<&Path> {
        match self {
            Self::Pipe => None,
            Self::File { path, .. } => Some(path),
        }
    }

    pub fn json(&self) -> serde_json::Value {
        self.path().map_or("-".into(), Path::to_string_lossy).into()
    }

    pub fn is_same_as(&self, other: &Self) -> bool {
        self.path().map(resolve) == other.path().map(resolve)
    }

    /// Fails if no file can be made where it goes, which is worth knowing before a long job.
    pub fn probe(&self) -> Result<()> {
        let Some(path) = self.path().filter(|path| path.is_file() || !path.exists()).map(resolve)
        else {
            return Ok(());
        };
        let folder = path.ancestors().skip(1).find(|folder| folder.exists()).unwrap_or(&path);
        tempfile::tempfile_in(folder).map(drop).with_context(|| format!("cannot write {self}"))
    }

    /// Writes what `fill` produces. A file appears only once it is complete.
    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> Result<()>) -> Result<()> {
        let fill = |sink: &mut dyn Write| {
            let mut sink = BufWriter::with_capacity(1 << 16, sink);
            fill(&mut sink)?;
            Ok(sink.flush()?)
        };
        let written = match self {
            Self::Pipe => fill(&mut io::stdout().lock()),
            // A device or a named pipe must be written to, not replaced.
            Self::File { path, .. } if path.exists() && !path.is_file() => OpenOptions::new()
                .write(true)
                .open(path)
                .map_err(Into::into)
                .and_then(|mut file| fill(&mut file)),
            Self::File { path, overwrite } => replace(&resolve(path), *overwrite, fill),
        };
        written.with_context(|| format!("cannot write {self}"))
    }
}

/// The `--format` of a command that writes pictures.
#[derive(clap::Args)]
pub struct FormatArguments {
    /// The format for a pipe, a folder or a name without an extension
    #[arg(long = "format", value_name = "EXT", default_value = "png", value_parser = ["png", "tif", "tiff", "ppm", "pgm", "pnm", "bmp", "jpg", "jpeg"])]
    pub extension: String,
}

/// An output for a picture.
pub struct PictureOutput {
    pub output: Output,
    format: Format,
}

impl PictureOutput {
    /// The name's extension chooses the format. Without one, it is the `fallback`.
    pub fn new(output: Output, fallback: &str) -> Result<Self> {
        let extension = output.path().and_then(Path::extension);
        let format = extension.map_or(fallback.into(), |name| name.to_string_lossy()).parse()?;
        Ok(Self { output, format })
    }

    /// Fails if a picture of `shape` could not be written, so that no work is wasted on it.
    pub fn check(&self, shape: Shape) -> Result<()> {
        self.format.check(shape).with_context(|| format!("cannot write {}", self.output))
    }

    /// Gives a warning for each thing that the format changes.
    pub fn write(&self, picture: &Picture) -> Result<Vec<String>> {
        self.output.write(|sink| Ok(picture.write(sink, self.format)?))?;
        Ok(self.format.warnings(picture))
    }
}

/// Writes beside `path`, and then renames into place.
fn replace(
    path: &Path,
    overwrite: bool,
    fill: impl FnOnce(&mut dyn Write) -> Result<()>,
) -> Result<()> {
    let folder = path.parent().context("it has no folder")?;
    fs::create_dir_all(folder)?;
    // Made like any other new file, not private as a temporary file would be.
    let create = |path: &Path| Guard::new(path, || fs::File::create_new(path));
    let mut file = tempfile::Builder::new().prefix(".splinewave-").make_in(folder, create)?;
    fill(&mut file.as_file_mut().0)?;
    if let Ok(old) = fs::metadata(path) {
        // Some file systems have no permissions to keep.
        let _ = file.as_file().0.set_permissions(old.permissions());
    }
    if overwrite { file.persist(path) } else { file.persist_noclobber(path) }
        .map_err(|failure| failure.error)?;
    Ok(())
}

/// The absolute path with its links followed, as far as it exists.
fn resolve(path: &Path) -> PathBuf {
    let path = path::absolute(path).unwrap_or_else(|_| path.into());
    let existing = path
        .ancestors()
        .find_map(|start| Some((start.canonicalize().ok()?, path.strip_prefix(start).ok()?)));
    existing
        .map_or(path.clone(), |(start, rest)| start.components().chain(rest.components()).collect())
}
