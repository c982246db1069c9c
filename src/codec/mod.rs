//! From a picture to the bytes of a `.spw` file, and back.

mod analysis;
mod axes;
mod colour;
mod compress;
mod curve;
mod decompress;
mod draft;
mod extras;
mod file;
mod header;
mod interleave;
mod mixing;
mod quantiser;
mod rate;
mod rebuild;
mod regions;
mod restore;
mod search;
mod source;
mod survey;
mod synthesis;
mod target;
#[cfg(test)]
mod tests;
#[cfg(feature = "train")]
pub mod training;
mod weights;

pub use compress::{CompressOptions, WaveletChoice, compress, compress_with_progress};
pub(crate) use curve::{Curve, Traced, trace};
pub use decompress::{
    DecompressOptions, Decompressed, Info, Integrity, decompress, decompress_with_progress, info,
};
pub(crate) use extras::Extras;
pub(crate) use file::{metadata, shorten};
pub use header::SIGNATURE;
pub(crate) use header::header_len;
pub use target::Target;
