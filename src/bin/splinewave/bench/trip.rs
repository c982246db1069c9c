//! A picture through a codec and back.

use std::time::Instant;

use anyhow::Result;
use splinewave::{CompressOptions, DecompressOptions, Limits, Picture, compress, decompress, info};

/// The picture has passed the user's limit already.
pub const UNLIMITED: Limits = Limits::max_pixels(u64::MAX);

pub struct Trip {
    pub bytes: u64,
    pub decoded: Picture,
    /// To encode, and to decode.
    pub seconds: [f64; 2],
    /// The levels that one of our transforms took.
    pub levels: Option<u8>,
    /// A peer's command line.
    pub command: Option<String>,
}

pub fn decode(file: &[u8]) -> Result<Picture> {
    Ok(decompress(file, &DecompressOptions::default().with_limits(UNLIMITED))?.picture)
}

pub fn ours(picture: &Picture, options: &CompressOptions) -> Result<Trip> {
    let (file, encoding) = timed(|| Ok(compress(picture, options)?))?;
    let (decoded, decoding) = timed(|| decode(&file))?;
    Ok(Trip {
        bytes: file.len() as u64,
        decoded,
        seconds: [encoding, decoding],
        levels: Some(info(&file)?.levels),
        command: None,
    })
}

pub fn timed<T>(job: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let start = Instant::now();
    Ok((job()?, start.elapsed().as_secs_f64()))
}
