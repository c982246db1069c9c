//! Pictures in memory, and their ordinary file formats.

mod array;
mod convert;
mod metadata;
mod read;
mod shape;
mod write;

use std::fmt;

use bytemuck::Pod;

pub(crate) use convert::repack;
pub use metadata::Metadata;
pub(crate) use metadata::Record;
pub use read::Loaded;
pub use shape::{Layout, Shape};
pub use write::Format;

use crate::buffer::Buffer;
use crate::error::{Error, Result};

/// A picture of at least one pixel: rows from the top, with the channels of each pixel together.
///
/// Two pictures are equal if their shapes and samples are, whatever their metadata.
#[derive(Clone)]
pub struct Picture {
    shape: Shape,
    samples: Samples,
    metadata: Metadata,
}

#[derive(Clone)]
pub(crate) enum Samples {
    Narrow(Buffer<u8>),
    Wide(Buffer<u16>),
}

/// A type that samples are stored in.
pub(crate) trait Sample: Pod + Into<f32> + Into<u32> + Eq + Send + Sync {
    /// The low bits of `value`.
    fn truncate(value: u32) -> Self;

    /// The nearest whole number from 0 to `peak`. Unlike a cast, this vectorises.
    #[inline(always)]
    fn nearest(value: f32, peak: u16) -> Self {
        /// Adding this rounds a value, and leaves it in the low bits of the float.
        const ROUNDER: f32 = (1 << 23) as f32;
        let (value, peak) = (if value > 0.0 { value } else { 0.0 }, f32::from(peak));
        Self::truncate((if value < peak { value } else { peak } + ROUNDER).to_bits())
    }
}

impl Sample for u8 {
    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value as Self
    }
}

impl Sample for u16 {
    #[inline(always)]
    fn truncate(value: u32) -> Self {
        value as Self
    }
}

/// Evaluates the expression with `$buffer` bound to the samples, whichever type they have.
macro_rules! with_samples {
    ($samples:expr, $buffer:ident => $body:expr) => {
        match $samples {
            $crate::picture::Samples::Narrow($buffer) => $body,
            $crate::picture::Samples::Wide($buffer) => $body,
        }
    };
}
pub(crate) use with_samples;

impl Picture {
    /// The longest side that a picture may have.
    pub const MAX_SIDE: usize = 1 << 24;

    /// A picture with 8-bit samples.
    ///
    /// # Errors
    /// If a side is zero or over [`Self::MAX_SIDE`], or the number of samples does not fit.
    pub fn from_u8(width: usize, height: usize, layout: Layout, samples: Vec<u8>) -> Result<Self> {
        Self::new(Shape::new(width, height, layout, 8), Samples::Narrow(Buffer::Given(samples)))
    }

    /// A picture with 16-bit samples.
    ///
    /// # Errors
    /// As for [`Self::from_u8`].
    pub fn from_u16(
        width: usize,
        height: usize,
        layout: Layout,
        samples: Vec<u16>,
    ) -> Result<Self> {
        Self::new(Shape::new(width, height, layout, 16), Samples::Wide(Buffer::Given(samples)))
    }

    fn new(shape: Shape, samples: Samples) -> Result<Self> {
        check_sides(shape.width, shape.height).map_err(Error::InvalidArgument)?;
        let (given, needed) = (with_samples!(&samples, buffer => buffer.len()), shape.samples());
        if given as u64 != needed {
            return Err(Error::InvalidArgument(format!(
                "a picture of {shape} has {needed} samples, not {given}"
            )));
        }
        Ok(Self { shape, samples, metadata: Metadata::default() })
    }

    /// A black picture. The caller has checked the sides.
    pub(crate) fn zeroed(shape: Shape) -> Self {
        let len = shape.samples() as usize;
        let samples = if shape.bits == 8 {
            Samples::Narrow(Buffer::zeroed(len))
        } else {
            Samples::Wide(Buffer::zeroed(len))
        };
        Self { shape, samples, metadata: Metadata::default() }
    }

    /// Declares that samples go up to `peak` only, such as 4095 for 12 bits. They keep their values.
    ///
    /// # Errors
    /// If a sample is larger, or `peak` is not 1 to 255 for 8 bits, or above that for 16.
    pub fn with_peak(self, peak: u16) -> Result<Self> {
        let (shape, largest) = (self.shape.with_peak(peak), self.largest());
        let problem = if peak == 0 || shape.bits != self.shape.bits {
            format!("samples of {} bits cannot have a maximum of {peak}", self.shape.bits)
        } else if largest > peak.into() {
            format!("it has a sample of {largest}, above its maximum of {peak}")
        } else {
            return Ok(Self { shape, ..self });
        };
        Err(Error::InvalidArgument(problem))
    }

    fn largest(&self) -> u32 {
        with_samples!(&self.samples, samples => samples.iter().copied().fold(0, Ord::max).into())
    }

    /// What is said of the picture besides its samples. Compression keeps it.
    pub fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    /// As [`Self::metadata`], to change it.
    pub fn metadata_mut(&mut self) -> &mut Metadata {
        &mut self.metadata
    }

    /// The size, channels and depth.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The samples, if they have 8 bits.
    pub fn as_u8(&self) -> Option<&[u8]> {
        match &self.samples {
            Samples::Narrow(buffer) => Some(buffer),
            Samples::Wide(_) => None,
        }
    }

    /// The samples, if they have 16 bits.
    pub fn as_u16(&self) -> Option<&[u16]> {
        match &self.samples {
            Samples::Narrow(_) => None,
            Samples::Wide(buffer) => Some(buffer),
        }
    }

    pub(crate) fn samples(&self) -> &Samples {
        &self.samples
    }

    pub(crate) fn samples_mut(&mut self) -> &mut Samples {
        &mut self.samples
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        with_samples!(&mut self.samples, buffer => bytemuck::cast_slice_mut(buffer))
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        with_samples!(&self.samples, buffer => bytemuck::cast_slice(buffer))
    }
}

/// Says what is wrong with a width and height that no picture may have.
pub(crate) fn check_sides(width: usize, height: usize) -> Result<(), String> {
    let allowed = 1..=Picture::MAX_SIDE;
    if allowed.contains(&width) && allowed.contains(&height) {
        return Ok(());
    }
    Err(format!(
        "the picture is {width}×{height}, but each side must be from 1 to {}",
        Picture::MAX_SIDE
    ))
}

impl PartialEq for Picture {
    fn eq(&self, other: &Self) -> bool {
        self.shape == other.shape && self.bytes() == other.bytes()
    }
}

impl Eq for Picture {}

impl fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "Picture({})", self.shape)
    }
}
