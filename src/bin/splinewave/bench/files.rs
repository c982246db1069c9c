//! Finding the pictures in files and folders.

use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow};

use crate::input::{Input, check_one_pipe};

const EXTENSIONS: [&str; 13] =
    ["png", "jpg", "jpeg", "tif", "tiff", "pnm", "ppm", "pgm", "pbm", "pam", "bmp", "webp", "gif"];

/// Puts each folder's pictures in its place, and names no file twice. Beside each input stands
/// whether it can be tried: a folder that gives nothing stays, with the reason.
pub fn expand(paths: &[Input]) -> Result<(Vec<Input>, Vec<Result<()>>)> {
    check_one_pipe(paths)?;
    let mut found = Vec::new();
    for input in paths {
        let before = found.len();
        match input.path().filter(|path| path.is_dir()) {
            Some(folder) => search(folder, &mut found),
            None => found.push((input.clone(), Ok(()))),
        }
        if found.len() == before {
            let problem = anyhow!("no file in this folder ends in .{}", EXTENSIONS.join(", ."));
            found.push((input.clone(), Err(problem)));
        }
    }
    let mut seen = HashSet::new();
    let place = |input: &Input| input.path()?.canonicalize().ok();
    Ok(found.into_iter().filter(|it| place(&it.0).is_none_or(|place| seen.insert(place))).unzip())
}

/// In the order of their names. Hidden entries and links to folders are passed over.
fn search(folder: &Path, found: &mut Vec<(Input, Result<()>)>) {
    let list = || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>();
    let mut paths: Vec<PathBuf> = list().context("cannot list it").unwrap_or_else(|error| {
        found.push((Input::File(folder.into()), Err(error)));
        Vec::new()
    });
    paths
        .retain(|path| path.file_name().is_some_and(|it| !it.as_encoded_bytes().starts_with(b".")));
    paths.sort();
    for path in paths {
        let extension = path.extension().unwrap_or_default();
        if path.is_dir() {
            if !path.is_symlink() {
                search(&path, found);
            }
        } else if EXTENSIONS.iter().any(|known| extension.eq_ignore_ascii_case(known)) {
            found.push((Input::File(path.strip_prefix(".").unwrap_or(&path).into()), Ok(())));
        }
    }
}
