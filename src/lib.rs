//! Image compression and erasure recovery with the spline wavelets and frames of Averbuch and Zheludev.
//!
//! A picture is compressed to an exact size, a PSNR or a quality. The file is embedded: cut
//! anywhere after its header, it still decodes, to nearly the quality of a file made for that size.
//!
//! ```
//! use splinewave::{CompressOptions, DecompressOptions, Picture, Target, compress, decompress, psnr};
//!
//! let picture = Picture::open("testdata/coffee.png")?;
//! let file = compress(&picture, &CompressOptions::new(Target::Bytes(20_000)))?;
//! assert_eq!(file.len(), 20_000);
//!
//! let whole = decompress(&file, &DecompressOptions::default())?.picture;
//! let early = decompress(&file[..2_000], &DecompressOptions::default())?.picture;
//! assert!(psnr(&picture, &whole)? > psnr(&picture, &early)?);
//! # Ok::<(), splinewave::Error>(())
//! ```
//!
//! | To | Call |
//! |---|---|
//! | Read or write ordinary picture files | [`Picture`] |
//! | Compress, decompress or inspect | [`compress`], [`decompress`], [`info`] |
//! | Send a picture as packets, and receive it | [`Sender`], [`Receiver`], [`Scanner`], [`PacketLink`] |
//! | Measure quality | [`psnr`], [`compare`] |
//! | Transform your own arrays | [`analyse`], [`synthesise`], [`Framelets`] |
//! | Recover erased framelet coefficients | [`recover`], or [`simulate`] for a whole experiment |
//! | Subdivide sequences, or enlarge pictures | [`refine`], [`zoom`] |
//! | Look at filters, or prove a scheme smooth | [`FilterBank`], [`Mask`] |
//!
//! The library never prints. It shares its work over the current [`rayon`] thread pool, and its
//! results depend neither on the number of threads nor on the CPU.

mod buffer;
mod channel;
mod codec;
mod error;
mod filter;
mod inspection;
mod limits;
mod metrics;
mod names;
mod packet;
mod picture;
mod polyline;
mod progress;
mod recovery;
mod simd;
mod simulation;
mod spiht;
mod spline;
mod subdivision;
mod transform;
mod varint;

pub use channel::{Loss, Probability};
#[cfg(feature = "train")]
#[doc(hidden)]
pub use codec::training;
pub use codec::{
    CompressOptions, DecompressOptions, Decompressed, Info, Integrity, SIGNATURE, Target,
    WaveletChoice, compress, compress_with_progress, decompress, decompress_with_progress, info,
};
pub use error::{Error, Result};
pub use inspection::{Filter, FilterBank, Predictor, Taps};
pub use limits::Limits;
pub use metrics::{Comparison, compare, psnr};
pub use ndarray;
pub use packet::{
    Arrival, Noise, PackOptions, PacketLink, PictureId, Receiver, Reception, Scanner, Sender,
    Transmission,
};
pub use picture::{Format, Layout, Loaded, Metadata, Picture, Shape};
pub use recovery::{
    Estimate, Received, RecoverOptions, Recovered, Solver, recover, recover_with_progress,
};
pub use simulation::{
    Link, Milestone, SimulateOptions, Simulation, simulate, simulate_with_progress,
};
pub use spiht::Effort;
pub use subdivision::{
    Ends, Form, Mask, RefineOptions, Scheme, Smoothness, ZoomOptions, refine, zoom,
};
pub use transform::{Frame, FrameBand, Framelets, Wavelet, analyse, synthesise};
