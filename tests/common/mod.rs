//! Pictures for the tests.

use std::path::{Path, PathBuf};

use splinewave::Picture;

pub fn photo_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(name).with_extension("png")
}

pub fn photo(name: &str) -> Picture {
    Picture::open(photo_path(name)).unwrap()
}
